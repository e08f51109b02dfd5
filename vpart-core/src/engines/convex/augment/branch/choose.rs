//! Variable selection by pseudocosts. Every choice leaves both sides smaller than the node.

use super::super::super::score::Score;
use super::tree::Tree;
use crate::base::pseudocosts::Pseudocosts;
use crate::presolve::Presolved;

/// A value this near to a whole number is one.
const INTEGRALITY: f64 = 1e-6;

/// A wary tree branches first on a variable with fewer values than this. More pins more sums down
/// for the test of residues, in a larger tree.
const FEW_VALUES: u64 = 16;

impl<S: Score> Tree<S> {
    /// A variable, the last value of one side and the first of the other; none if all are fixed.
    pub fn choose(
        &self,
        input: &Presolved,
        pseudocosts: &Pseudocosts,
    ) -> Option<(usize, i64, i64)> {
        let (domain, values) = (&self.domain, &self.simplex.values);
        let mut best = None;
        for (variable, (&value, &(low, high))) in values.iter().zip(&domain.spans).enumerate() {
            let Some((below, above)) = domain.neighbours(input, variable, value + INTEGRALITY)
            else {
                continue;
            };
            if value - (below as f64) < INTEGRALITY || below < low || above > high {
                continue;
            }
            let distances = [value - below as f64, above as f64 - value];
            let merit = pseudocosts.merit(variable, distances, domain.weight(variable));
            if best.is_none_or(|(most, _)| merit > most) {
                best = Some((merit, (variable, below, above)));
            }
        }
        // A whole solution may break `require`, or lie within the margin. Then any count will do.
        best.map(|(_, split)| split)
            .or_else(|| Some(self.split_near_value(domain.open_count(input)?)))
    }

    pub fn choose_narrowest(&self) -> Option<(usize, i64, i64)> {
        let widths = self.domain.spans.iter().map(|span| span.1.abs_diff(span.0)).zip(0..);
        let (_, variable) = widths.filter(|(width, _)| (1..FEW_VALUES).contains(width)).min()?;
        Some(self.split_near_value(variable))
    }

    fn split_near_value(&self, variable: usize) -> (usize, i64, i64) {
        let (low, high) = self.domain.spans[variable];
        let below = (libm::round(self.simplex.values[variable]) as i64).clamp(low, high - 1);
        (variable, below, below + 1)
    }
}
