//! What is proven about the cost, `require` and `spend` on the sums that this input can reach.
//! Every fact is optional, and the default knows nothing.

use crate::base::wide::Wide;
use alloc::boxed::Box;
use alloc::vec::Vec;

/// A weighted sum of one part's sums and its size. It fits `i64` for every subset of the agents.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct LinearForm {
    /// Attributes in ascending order, each with a factor that is not zero.
    pub terms: Vec<(usize, i64)>,
    pub per_agent: i64,
}

impl LinearForm {
    /// Its value for a part, or what a row that stands for `size` agents adds to it.
    #[inline]
    pub fn of(&self, sums: &[i64], size: i64) -> i64 {
        let add = |value: i64, &(i, factor): &(usize, i64)| {
            value.wrapping_add(sums[i].wrapping_mul(factor))
        };
        self.terms.iter().fold(self.per_agent.wrapping_mul(size), add)
    }
}

/// A knapsack constraint: `require` fails wherever `form` is above `limit`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Capacity {
    pub form: LinearForm,
    pub limit: i64,
}

/// One part's *loss*: its term of a separable cost, negated if that is maximized.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum PartLoss {
    #[default]
    Unknown,
    /// Exactly `if_empty` for an empty part, and otherwise `charge + form`. For integer costs.
    Affine { form: LinearForm, charge: i64, if_empty: i64 },
    /// A function of this form alone that never falls as the form grows.
    Rising(LinearForm),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PartFacts {
    pub capacities: Vec<Capacity>,
    /// Whether `require` holds wherever the capacities do. So it is if there is no `require`.
    pub capacities_suffice: bool,
    pub loss: PartLoss,
    /// Forms whose values alone decide the part's cost and spend, given whether it is empty.
    pub cost_reads: Option<Vec<LinearForm>>,
}

/// Inclusive.
pub(crate) type Interval = (i64, i64);

/// Bounds on the cost over a box of partitions, by interval arithmetic.
pub(crate) trait BoxBounds: Send + Sync {
    /// A cost that no partition with these sums, part after part, and sizes beats.
    fn best_cost(&self, sums: &[Interval], sizes: &[Interval]) -> Option<Wide>;

    /// The same for the term of part `k` of a separable cost.
    fn best_part_cost(&self, k: usize, sums: &[Interval], size: Interval) -> Option<Wide>;

    fn boxed(&self) -> Box<dyn BoxBounds>;
}

impl Clone for Box<dyn BoxBounds> {
    fn clone(&self) -> Self {
        self.boxed()
    }
}

#[derive(Clone, Default)]
pub(crate) struct Structure {
    /// One for each part, or one for all, or none.
    pub parts: Vec<PartFacts>,
    /// Whether the cost treats all parts alike and never gets worse as two of them move towards
    /// each other, so that it is best where all have the average sums (Schur convexity).
    pub grows_with_imbalance: bool,
    pub bounds: Option<Box<dyn BoxBounds>>,
}

impl Structure {
    #[inline]
    pub fn part(&self, k: usize) -> Option<&PartFacts> {
        self.parts.get(if self.parts.len() == 1 { 0 } else { k })
    }
}
