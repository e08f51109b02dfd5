//! The evaluation of partitions: a problem bound to the totals of one input. Once a [`Model`] exists,
//! no subset of the agents overflows a sum.

mod closures;
pub(crate) mod count;
pub(crate) mod evaluator;
pub(crate) mod fixed_rules;
mod fixed_sizes;
pub(crate) mod kernel;
pub(crate) mod links;
pub(crate) mod moves;
#[cfg(feature = "alloc")]
pub(crate) mod oracle;
#[cfg(feature = "alloc")]
pub(crate) mod rules;
pub(crate) mod verify;

pub(crate) use fixed_sizes::FixedSizes;

use crate::base::ceilings::MAX_PARTS;
use crate::base::error::{Error, Why};
use crate::problem::parts::PartCount;
use crate::problem::sizes::SizeSink;
use crate::problem::{Problem, Whole};

pub(crate) type PerPart<Pr, T, const D: usize> = <<Pr as Problem<D>>::Parts as PartCount>::Array<T>;

/// Some agents of one kind in one part. A partition is a list of these, in any order.
#[cfg(feature = "alloc")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Share {
    pub kind: usize,
    pub part: usize,
    pub agents: u64,
}

/// The sums and the size of every part: all that a cost can see of a partition.
pub(crate) struct State<Pr: Problem<D>, const D: usize> {
    pub sums: PerPart<Pr, [i64; D], D>,
    pub sizes: PerPart<Pr, i64, D>,
}

impl<Pr: Problem<D>, const D: usize> Clone for State<Pr, D> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self { sums: self.sums.clone(), sizes: self.sizes.clone() }
    }
}

impl<Pr: Problem<D>, const D: usize> State<Pr, D> {
    #[inline(always)]
    pub fn parts(&self) -> impl Iterator<Item = (&[i64; D], &i64)> {
        self.sums.as_ref().iter().zip(self.sizes.as_ref())
    }

    /// Puts `agents` copies of `row` into `part`, or takes them out if negative. The totals were
    /// checked, so wrapping gives the exact result.
    #[inline(always)]
    pub fn add(&mut self, part: usize, row: &[i64; D], agents: i64) {
        for (sum, value) in self.sums.as_mut()[part].iter_mut().zip(row) {
            *sum = sum.wrapping_add(value.wrapping_mul(agents));
        }
        self.sizes.as_mut()[part] += agents;
    }
}

pub(crate) struct Model<'a, Pr: Problem<D>, const D: usize> {
    pub problem: &'a Pr,
    pub whole: Whole<D>,
    /// What the parts hold already. Every evaluation adds it, so an engine that places the other
    /// agents need not know.
    pub base: State<Pr, D>,
}

impl<'a, Pr: Problem<D>, const D: usize> Model<'a, Pr, D> {
    /// Checks p, and that no subset of the agents overflows a sum. Engines rely on both.
    #[inline(always)]
    pub fn new<'r>(
        problem: &'a Pr,
        rows: impl Iterator<Item = (&'r [i64; D], u64)> + Clone,
    ) -> Result<Self, Error> {
        let p = problem.parts().map_err(|fault| Why::ClauseFault { fault, clause: "parts" })?;
        if !(1..=MAX_PARTS as i128).contains(&p) {
            return Err(Why::PartCount { p }.into());
        }
        if let Some(found) = Pr::SHAPE.listed_sizes {
            expect_length("the `sizes` list", found, p as usize, "part")?;
        }
        let (mut n, mut total, mut magnitude) = (0_u128, [0_i64; D], 0_u64);
        for (index, (row, count)) in rows.clone().enumerate() {
            if let Some((low, high)) = Pr::SHAPE.values
                && let Some(&value) =
                    row.iter().find(|value| count > 0 && !(low..=high).contains(value))
            {
                return Err(Why::OutsideValues { row: index, value, low, high }.into());
            }
            n += u128::from(count);
            for (sum, &value) in total.iter_mut().zip(row) {
                *sum = sum.wrapping_add(value.wrapping_mul(count as i64));
                magnitude |= value.unsigned_abs();
            }
        }
        let n = i64::try_from(n).map_err(|_| Why::CountOverflow { n })?;
        if u128::from(magnitude) * n as u128 > i64::MAX as u128 {
            check_extreme_sums(rows)?;
        }
        Ok(Self::with_empty_parts(problem, Whole { total, n, p: p as i64, first: 0 }))
    }

    #[inline(always)]
    pub fn with_empty_parts(problem: &'a Pr, whole: Whole<D>) -> Self {
        let p = whole.p as usize;
        Self {
            problem,
            whole,
            base: State { sums: Pr::Parts::array(p, [0; D]), sizes: Pr::Parts::array(p, 0) },
        }
    }

    #[inline(always)]
    pub fn parts(&self) -> usize {
        Pr::Parts::count(self.whole.p) as usize
    }

    /// The work that one evaluation of a whole partition stands for.
    #[inline(always)]
    pub fn steps_per_cost(&self) -> u64 {
        2 + (self.parts() * D) as u64
    }

    #[inline(always)]
    pub fn per_part<T: Copy + Sync>(&self, value: T) -> PerPart<Pr, T, D> {
        Pr::Parts::array(self.parts(), value)
    }

    #[inline(always)]
    pub fn empty_state(&self) -> State<Pr, D> {
        State { sums: self.per_part([0; D]), sizes: self.per_part(0) }
    }

    #[inline(always)]
    pub fn read_sizes(&self, k: usize, sink: &mut impl SizeSink) -> Result<(), Error> {
        let read = self.problem.sizes(k, &self.whole, sink);
        read.map_err(|fault| Why::ClauseFault { fault, clause: "sizes" }.into())
    }
}

#[cold]
fn check_extreme_sums<'r, const D: usize>(
    rows: impl Iterator<Item = (&'r [i64; D], u64)>,
) -> Result<(), Error> {
    let mut extremes = [[0_i128; 2]; D];
    for (row, count) in rows {
        for (extreme, &value) in extremes.iter_mut().zip(row) {
            extreme[usize::from(value < 0)] += i128::from(value) * i128::from(count);
        }
    }
    let sums = extremes.as_flattened();
    match sums.iter().position(|&sum| i64::try_from(sum).is_err()) {
        Some(index) => Err(Why::SumOverflow { attribute: index / 2, sum: sums[index] }.into()),
        None => Ok(()),
    }
}

#[inline(always)]
pub(crate) fn expect_length(
    what: &'static str,
    found: usize,
    expected: usize,
    per: &'static str,
) -> Result<(), Error> {
    if found == expected { Ok(()) } else { Err(Why::Length { what, found, expected, per }.into()) }
}
