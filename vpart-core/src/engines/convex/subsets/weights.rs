//! A surrogate constraint for exact covers: a weight that is linear in a subset's size and sum.
//!
//! The weights of the parts add up to that of all agents, so some part has at most the average. Most
//! listed subsets have far more agents than the average part, and lie towards the far end of a
//! lopsided window. The weight rises with both, so few subsets are that light.

use super::super::subset_sums::Subset;
use super::super::terms::Span;

/// One agent weighs as much as so many times the distance from the average to the window's near
/// end. It is about the logarithm of the factor by which subsets multiply with each agent more.
const AGENT_WEIGHT: i128 = 2;

/// A subset in a list that is ordered by weight.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Column {
    pub weight: i64,
    pub sum: i64,
    pub members: u128,
}

#[derive(Clone, Copy)]
pub(super) struct Weights {
    per_agent: i64,
    per_unit: i64,
    /// What is taken off each part's weight, to keep the numbers small.
    origin: i64,
}

impl Weights {
    /// For `parts` that share `everyone`, with sums in `window`.
    pub fn new(everyone: Subset, parts: usize, window: Span) -> Self {
        let average = everyone.sum.div_euclid(parts as i64);
        let [below, above] = [window.0, window.1].map(|end| i128::from(end.abs_diff(average)));
        let per_agent = AGENT_WEIGHT * below.min(above) + 1;
        // Then the weights of any parts together fit an `i64`.
        let largest = (per_agent * 128 + below.max(above)) * (parts as i128 + 1);
        if largest > i128::from(i64::MAX / 4) {
            return Self { per_agent: 1, per_unit: 0, origin: 0 };
        }
        let per_unit = if above < below { -1 } else { 1 };
        Self { per_agent: per_agent as i64, per_unit, origin: average.wrapping_mul(per_unit) }
    }

    /// The total weight of `parts` that hold just these agents.
    pub fn of(&self, Subset { sum, members }: Subset, parts: usize) -> Column {
        let of_sum =
            sum.wrapping_mul(self.per_unit).wrapping_sub(self.origin.wrapping_mul(parts as i64));
        let weight = of_sum.wrapping_add(self.per_agent * i64::from(members.count_ones()));
        Column { weight, sum, members }
    }
}
