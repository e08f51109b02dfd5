//! The contract between a declaration and the engines.

use crate::checked::{Fault, Guard};
use crate::cost::Cost;
use crate::parts::PartCount;
use crate::sizes::SizeSink;

/// The most attributes or types. Rows are passed by value, so they must suit the stack.
pub const MAX_ATTRIBUTES: usize = 1024;

/// Which of the three cost methods of [`Problem`] the user wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separability {
    /// [`Problem::cost`].
    General,
    /// [`Problem::part_cost`].
    Separable,
    /// [`Problem::term`].
    Complete,
}

/// How separable terms make one cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Combine {
    /// Their sum.
    Sum,
    /// The largest when minimizing, the smallest when maximizing.
    Worst,
}

/// The curvature of the cost closure as written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curvature {
    /// Nothing is known.
    Unknown,
    /// Declared convex.
    Convex,
    /// Declared concave.
    Concave,
}

/// What the macro learned from a declaration.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// Whether a larger cost is better.
    pub maximize: bool,
    /// The level at which the cost is written.
    pub separability: Separability,
    /// How terms make one cost.
    pub combine: Combine,
    /// The declared curvature.
    pub curvature: Curvature,
    /// Whether parts with the same size set are interchangeable.
    pub symmetric: bool,
    /// Whether the cost or `require` asks for `size`.
    pub reads_size: bool,
    /// Whether there is a `require` clause.
    pub has_require: bool,
    /// Whether the attributes are counts of types.
    pub counts_types: bool,
    /// The length of the `sizes` list, if that form was used.
    pub listed_sizes: Option<usize>,
    /// The attribute names, or none.
    pub names: &'static [&'static str],
}

/// The closure inputs that no partition changes.
#[derive(Clone, Copy, Debug)]
pub struct Whole<const D: usize> {
    /// Each attribute, summed over all agents.
    pub total: [i64; D],
    /// The number of agents.
    pub n: i64,
    /// The number of parts.
    pub p: i64,
}

/// A declared problem. The macro writes the cost method that [`Shape::separability`] names, and
/// the coarser ones follow from it.
pub trait Problem<const D: usize> {
    /// The closure's return type.
    type Cost: Cost;
    /// Whether p is known at compile time.
    type Parts: PartCount;
    /// Engines branch on this constant, so those that cannot apply are never compiled.
    const SHAPE: Shape;

    /// p as the user gave it, before any range check.
    fn parts(&self) -> Result<i128, Fault>;

    /// Reports the allowed sizes of part `k`.
    fn sizes(&self, k: usize, whole: &Whole<D>, sink: &mut impl SizeSink) -> Result<(), Fault>;

    /// The `require` clause.
    #[inline(always)]
    fn allows(&self, _: &[i64; D], _: i64, _: usize, _: &Whole<D>) -> Result<bool, Fault> {
        Ok(true)
    }

    /// The cost of one sum, given its part and attribute.
    fn term(&self, _: i64, _: usize, _: usize, _: &Whole<D>) -> Result<Self::Cost, Fault> {
        unreachable!("engines ask only a completely separable cost for its terms")
    }

    /// The cost of one part, given its sums, size and index.
    #[inline(always)]
    fn part_cost(
        &self,
        sums: &[i64; D],
        _: i64,
        k: usize,
        whole: &Whole<D>,
    ) -> Result<Self::Cost, Fault> {
        let mut cost = self.term(sums[0], k, 0, whole)?;
        for (i, &sum) in sums.iter().enumerate().skip(1) {
            cost = combine(&Self::SHAPE, cost, self.term(sum, k, i, whole)?)?;
        }
        Ok(cost)
    }

    /// The cost of a partition, given the sums and size of every part.
    #[inline(always)]
    fn cost(
        &self,
        sums: &<Self::Parts as PartCount>::Array<[i64; D]>,
        sizes: &<Self::Parts as PartCount>::Array<i64>,
        whole: &Whole<D>,
    ) -> Result<Self::Cost, Fault> {
        let (sums, sizes) = (sums.as_ref(), sizes.as_ref());
        let mut cost = self.part_cost(&sums[0], sizes[0], 0, whole)?;
        for k in 1..sums.len() {
            let part_cost = self.part_cost(&sums[k], sizes[k], k, whole)?;
            cost = combine(&Self::SHAPE, cost, part_cost)?;
        }
        Ok(cost)
    }
}

#[inline(always)]
fn combine<C: Cost>(shape: &Shape, a: C, b: C) -> Result<C, Fault> {
    match shape.combine {
        Combine::Sum => {
            let guard = Guard::new();
            guard.cost(a.add(b, &guard))
        }
        Combine::Worst if (a < b) == shape.maximize => Ok(a),
        Combine::Worst => Ok(b),
    }
}
