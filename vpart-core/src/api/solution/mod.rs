//! The answer to a solve.

mod display;
mod groups;
mod storage;
#[cfg(feature = "serde")]
mod stored;

pub use groups::{Group, Groups};
pub(crate) use storage::{Heap, Inline, Storage};

use crate::base::method::Method;
use crate::problem::cost::Cost;

/// An admissible partition, its cost, and what is proven about it.
///
/// `C` is the cost type and `D` the number of attributes. Leave `S` to its default, or use
/// [`FixedSolution`] for a declaration with `agents`. `Display` prints a table of the parts.
/// Equality ignores the names of the attributes.
///
/// With the `serde` feature a solution can be stored and read back, in a versioned format.
#[derive(Clone, Debug)]
pub struct Solution<C, const D: usize, S = Heap<D>> {
    pub(crate) cost: C,
    pub(crate) bound: Option<C>,
    pub(crate) optimal: bool,
    pub(crate) method: Method,
    pub(crate) names: &'static [&'static str],
    pub(crate) storage: S,
}

/// The [`Solution`] of a declaration with `P` parts, `D` attributes and `agents: N`. It holds only
/// arrays.
pub type FixedSolution<C, const P: usize, const D: usize, const N: usize> =
    Solution<C, D, Inline<P, D, N>>;

impl<C: PartialEq, const D: usize, S: PartialEq> PartialEq for Solution<C, D, S> {
    fn eq(&self, other: &Self) -> bool {
        (&self.cost, &self.bound, self.optimal, self.method, &self.storage)
            == (&other.cost, &other.bound, other.optimal, other.method, &other.storage)
    }
}

impl<C: Cost, const D: usize, S: Storage<D>> Solution<C, D, S> {
    fn name(&self, attribute: usize) -> Option<&str> {
        self.names.get(attribute).copied().or_else(|| self.storage.stored_name(attribute))
    }

    /// The cost of the partition, recomputed from the input.
    pub fn cost(&self) -> C {
        self.cost
    }

    /// Whether it is proven that no admissible partition is better. Always true after `solve`.
    ///
    /// With `f64` the proof is about the terms that the closure returns. A rival can be better by
    /// at most 10⁻¹⁰ of the sum of the magnitudes of its terms and this partition's.
    pub fn is_optimal(&self) -> bool {
        self.optimal
    }

    /// A cost that no admissible partition beats, if one is known. It equals
    /// [`cost`](Self::cost) when the solution is optimal.
    pub fn bound(&self) -> Option<C> {
        self.bound
    }

    /// The engine that gave the partition, or its proof.
    pub fn method(&self) -> Method {
        self.method
    }

    /// Each agent's part, in input order. It is empty for counted and type input, which has
    /// `counts` instead.
    pub fn assignment(&self) -> &[usize] {
        self.storage.assignment()
    }

    /// The attribute sums of each part.
    pub fn sums(&self) -> &[[i64; D]] {
        self.storage.sums()
    }

    /// The number of agents in each part.
    pub fn sizes(&self) -> &[u64] {
        self.storage.sizes()
    }

    /// Deals the caller's own items, one per input row, into the parts.
    ///
    /// For counted and type input a group repeats an item once for each agent of that row in it.
    /// As with `zip`, items beyond the rows and rows beyond the items are left out. Nothing is
    /// allocated, and walking a group takes one pass over the rows.
    pub fn groups<'a, T>(&'a self, items: &'a [T]) -> Groups<'a, T> {
        Groups::new(self.storage.membership(), self.sizes().len(), items)
    }
}

#[cfg(feature = "alloc")]
impl<C, const D: usize> Solution<C, D> {
    /// For counted and type input, `counts()[k][j]` agents of row `j` are in part `k`. It is empty
    /// for plain rows, which have an [`assignment`](Self::assignment) instead.
    pub fn counts(&self) -> &[alloc::vec::Vec<u64>] {
        &self.storage.counts
    }
}
