//! A problem bound to the totals of one input: how engines evaluate partitions.

use crate::checked::Fault;
use crate::error::{Error, Why};
use crate::parts::{MAX_PARTS, PartCount};
use crate::problem::{Problem, Whole};
use crate::sizes::SizeSink;

type PerPart<Pr, T, const D: usize> = <<Pr as Problem<D>>::Parts as PartCount>::Array<T>;

/// The sums and the size of every part: all that a cost can see of a partition.
pub(crate) struct State<Pr: Problem<D>, const D: usize> {
    pub sums: PerPart<Pr, [i64; D], D>,
    pub sizes: PerPart<Pr, i64, D>,
}

impl<Pr: Problem<D>, const D: usize> State<Pr, D> {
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

pub(crate) struct Model<'a, Pr, const D: usize> {
    pub problem: &'a Pr,
    pub whole: Whole<D>,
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
        for (row, count) in rows.clone() {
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
        Ok(Self { problem, whole: Whole { total, n, p: p as i64 } })
    }

    #[inline(always)]
    pub fn parts(&self) -> usize {
        Pr::Parts::count(self.whole.p) as usize
    }

    #[inline(always)]
    pub fn agents(&self) -> u64 {
        self.whole.n as u64
    }

    /// The work that one evaluation of a whole partition stands for.
    #[inline(always)]
    pub fn steps_per_cost(&self) -> u64 {
        2 + (self.parts() * D) as u64
    }

    #[inline(always)]
    pub fn per_part<T: Copy>(&self, value: T) -> PerPart<Pr, T, D> {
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

    /// Whether `require` holds in part `k`.
    #[inline(always)]
    pub fn allows(&self, k: usize, sums: &[i64; D], size: i64) -> Result<bool, Error> {
        self.problem.allows(sums, size, k, &self.whole).map_err(|fault| locate(fault, sums))
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub fn part_cost(&self, k: usize, sums: &[i64; D], size: i64) -> Result<Pr::Cost, Error> {
        self.problem.part_cost(sums, size, k, &self.whole).map_err(|fault| locate(fault, sums))
    }

    /// The first part, from `from` on, in which `require` fails.
    #[inline(always)]
    pub fn violation(&self, state: &State<Pr, D>, from: usize) -> Result<Option<usize>, Error> {
        if Pr::SHAPE.has_require {
            for k in from..self.parts() {
                if !self.allows(k, &state.sums.as_ref()[k], state.sizes.as_ref()[k])? {
                    return Ok(Some(k));
                }
            }
        }
        Ok(None)
    }

    #[inline(always)]
    pub fn cost(&self, state: &State<Pr, D>) -> Result<Pr::Cost, Error> {
        let cost = self.problem.cost(&state.sums, &state.sizes, &self.whole);
        cost.map_err(|fault| locate(fault, state.sums.as_ref().as_flattened()))
    }

    /// Whether `cost` is strictly better than `best`, or the first.
    #[inline(always)]
    pub fn improves(cost: Pr::Cost, best: Option<Pr::Cost>) -> bool {
        best.is_none_or(|best| if Pr::SHAPE.maximize { cost > best } else { cost < best })
    }
}

// Inlined so that the sums need no address, and can stay in registers on the hot path.
#[inline(always)]
fn locate(fault: Fault, sums: &[i64]) -> Error {
    let sum = sums.iter().copied().max_by_key(|sum| sum.unsigned_abs()).unwrap_or(0);
    Why::CostFault { fault, sum }.into()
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
