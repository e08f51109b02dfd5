//! The contract between a declaration and the engines.

pub(crate) mod checked;
pub(crate) mod cost;
pub(crate) mod formula;
pub(crate) mod generated;
pub(crate) mod named;
pub(crate) mod parts;
pub(crate) mod sharing;
pub(crate) mod sizes;
#[cfg(feature = "alloc")]
pub mod source;
pub(crate) mod spread;

use crate::problem::checked::{Fault, Guard, Number};
use crate::problem::cost::Cost;
use crate::problem::formula::Arithmetic;
use crate::problem::parts::PartCount;
use crate::problem::sharing::Sharing;
use crate::problem::sizes::SizeSink;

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
    /// Convex.
    Convex,
    /// Concave.
    Concave,
    /// Both.
    Affine,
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
    /// The declared or derived curvature.
    pub curvature: Curvature,
    /// Whether parts with the same size set are interchangeable.
    pub symmetric: bool,
    /// Whether the cost, `require` or `spend` asks for `size`.
    pub reads_size: bool,
    /// Whether there is a `require` clause.
    pub has_require: bool,
    /// Whether there is a `budget` clause.
    pub has_budget: bool,
    /// Whether the macro proved the curvature, so that it does not rest on the user's word.
    pub curvature_is_derived: bool,
    /// Whether the symmetry rests on the user's word.
    pub symmetry_is_declared: bool,
    /// Whether each part takes the next agents of the input.
    pub consecutive: bool,
    /// Whether the cost, `require` or `spend` asks for `first`.
    pub reads_first: bool,
    /// Under `combine: spread` the cost counts as general, and this is the level of its terms.
    pub spread_of: Option<Separability>,
    /// The `values` clause, inclusive.
    pub values: Option<(i64, i64)>,
    /// Whether the attributes are counts of types.
    pub counts_types: bool,
    /// The length of the `sizes` list, if that form was used.
    pub listed_sizes: Option<usize>,
    /// The attribute names, or none.
    pub names: &'static [&'static str],
}

impl Shape {
    /// Whether the cost, as something to minimize, is convex.
    pub const fn is_convex(&self) -> bool {
        self.bends(!self.maximize)
    }

    /// Whether the cost, as something to minimize, is concave.
    pub const fn is_concave(&self) -> bool {
        self.bends(self.maximize)
    }

    const fn bends(&self, upwards: bool) -> bool {
        match self.curvature {
            Curvature::Unknown => false,
            Curvature::Convex => upwards,
            Curvature::Concave => !upwards,
            Curvature::Affine => true,
        }
    }

    /// Whether the cost is made of one term per part, or finer ones.
    pub const fn is_separable(&self) -> bool {
        !matches!(self.separability, Separability::General)
    }

    /// Whether the cost is made of one term per part and attribute.
    pub const fn is_complete(&self) -> bool {
        matches!(self.separability, Separability::Complete)
    }

    /// Whether the terms are added up.
    pub const fn is_sum(&self) -> bool {
        matches!(self.combine, Combine::Sum)
    }

    /// Whether anything but the sizes can make a partition inadmissible.
    pub const fn has_conditions(&self) -> bool {
        self.has_require || self.has_budget
    }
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
    /// Under `consecutive`, the first agent of the part that is being evaluated.
    pub first: usize,
}

/// A declared problem. The macro writes the cost method that [`Shape::separability`] names.
pub trait Problem<const D: usize> {
    /// The closure's return type.
    type Cost: Cost;
    /// The return type of the budget's `spend`, or `i64` without one.
    type Spend: Cost;
    /// Whether p is known at compile time.
    type Parts: PartCount;
    /// Engines branch on this constant, so those that cannot apply are never compiled.
    const SHAPE: Shape;

    /// Whether the macro wrote [`Problem::formula`].
    const HAS_FORMULA: bool = false;

    /// p as the user gave it, before any range check.
    fn parts(&self) -> Result<i128, Fault>;

    /// Reports the allowed sizes of part `k`.
    fn sizes(&self, k: usize, whole: &Whole<D>, sink: &mut impl SizeSink) -> Result<(), Fault>;

    /// Does `work`, on several threads if the declared struct is `Sync`.
    fn share<W: Sharing<Self>>(&self, work: W) -> W::Output {
        work.alone()
    }

    /// The closures as data. A wrapper that does not forward this makes them black boxes.
    #[cfg(feature = "alloc")]
    fn source(&self) -> Option<&dyn source::Source> {
        None
    }

    /// The `require` clause.
    #[inline(always)]
    fn allows(&self, _: &[i64; D], _: i64, _: usize, _: &Whole<D>) -> Result<bool, Fault> {
        Ok(true)
    }

    /// What one part spends of the budget, given its sums, size and index.
    #[inline(always)]
    fn spend(&self, _: &[i64; D], _: i64, _: usize, _: &Whole<D>) -> Result<Self::Spend, Fault> {
        Ok(Number::ZERO)
    }

    /// The budget's `limit`.
    #[inline(always)]
    fn spend_limit(&self) -> Result<Self::Spend, Fault> {
        Ok(Number::ZERO)
    }

    /// The cost of one sum, given its part and attribute.
    fn term(&self, _: i64, _: usize, _: usize, _: &Whole<D>) -> Result<Self::Cost, Fault> {
        unreachable!("engines ask only a completely separable cost for its terms")
    }

    /// [`Problem::term`] for any number type, where it is plain arithmetic on the sum.
    fn formula<A: Arithmetic>(&self, _: A, _: usize, _: usize, _: &Whole<D>) -> Result<A, Fault> {
        Err(Fault::Domain)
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

    /// The general cost, given the sums and size of every part.
    fn cost(
        &self,
        _: &<Self::Parts as PartCount>::Array<[i64; D]>,
        _: &<Self::Parts as PartCount>::Array<i64>,
        _: &Whole<D>,
    ) -> Result<Self::Cost, Fault> {
        unreachable!("a separable cost is put together from its parts")
    }
}

#[inline(always)]
pub(crate) fn combine<C: Cost>(shape: &Shape, a: C, b: C) -> Result<C, Fault> {
    match shape.combine {
        Combine::Sum => {
            let guard = Guard::new();
            guard.cost(a.add(b, &guard))
        }
        Combine::Worst if (a < b) == shape.maximize => Ok(a),
        Combine::Worst => Ok(b),
    }
}
