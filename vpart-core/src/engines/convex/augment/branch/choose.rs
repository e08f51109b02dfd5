//! What to branch on.

use super::super::super::score::Score;
use super::super::super::solver::Solver;
use super::{Experience, Search};

/// A value this near to a whole number is one.
const INTEGRALITY: f64 = 1e-6;

const FEW_VALUES: u64 = 16;

impl<S: Score> Search<'_, S> {
    /// A variable, the last value of one side and the first of the other; none if all are fixed.
    pub fn choose(
        &self,
        solver: &Solver<'_, '_, S>,
        experience: &Experience,
    ) -> Option<(usize, i64, i64)> {
        let (input, domain, values) = (solver.input, &self.domain, &self.simplex.values);
        let known = experience
            .iter()
            .flatten()
            .fold((1e-9, 1e-9), |sum, seen| (sum.0 + seen.0, sum.1 + seen.1));
        let mut best = None;
        for (variable, (&value, &(low, high))) in values.iter().zip(&domain.spans).enumerate() {
            let Some((below, above)) = domain.neighbours(input, variable, value + INTEGRALITY)
            else {
                continue;
            };
            if value - (below as f64) < INTEGRALITY || below < low || above > high {
                continue;
            }
            let rise = |side: usize, distance: f64| {
                let (total, observations) = experience[variable][side];
                let per_unit =
                    (total + known.0 / known.1 * domain.weight(variable)) / (observations + 1.0);
                (per_unit * distance).max(1e-9 * known.0 / known.1)
            };
            let merit = rise(0, value - below as f64) * rise(1, above as f64 - value);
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
