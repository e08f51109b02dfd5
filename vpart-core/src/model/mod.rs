//! The evaluation of partitions: a problem bound to the totals of one input. Once a [`Model`] exists,
//! no subset of the agents overflows a sum.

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
pub(crate) mod pieces;
#[cfg(feature = "alloc")]
pub(crate) mod rules;
pub(crate) mod verify;
#[cfg(feature = "alloc")]
mod workers;

pub(crate) use fixed_sizes::FixedSizes;

use crate::base::ceilings::MAX_PARTS;
use crate::base::error::{Error, Why};
use crate::problem::checked::{Fault, Guard, Number};
use crate::problem::cost::Cost;
use crate::problem::parts::PartCount;
use crate::problem::sizes::SizeSink;
use crate::problem::{Problem, Whole, combine};

pub(crate) type PerPart<Pr, T, const D: usize> = <<Pr as Problem<D>>::Parts as PartCount>::Array<T>;

/// Some agents of one kind in one part. A partition is a list of these, in any order.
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

    #[inline(always)]
    fn on_base(&self, k: usize, sums: &[i64; D], size: i64) -> ([i64; D], i64) {
        let base = &self.base.sums.as_ref()[k];
        (
            core::array::from_fn(|i| sums[i].wrapping_add(base[i])),
            size.wrapping_add(self.base.sizes.as_ref()[k]),
        )
    }

    /// Whether `require` holds in part `k`.
    #[inline(always)]
    pub fn allows(&self, k: usize, sums: &[i64; D], size: i64) -> Result<bool, Error> {
        self.allows_at(k, 0, sums, size)
    }

    /// The same for a part that starts at agent `first`, which only `consecutive` can ask for.
    #[inline(always)]
    pub fn allows_at(
        &self,
        k: usize,
        first: usize,
        sums: &[i64; D],
        size: i64,
    ) -> Result<bool, Error> {
        if const { !Pr::SHAPE.has_require } {
            return Ok(true);
        }
        let ((sums, size), whole) = (self.on_base(k, sums, size), Whole { first, ..self.whole });
        let whole = if const { Pr::SHAPE.reads_first } { &whole } else { &self.whole };
        self.problem.allows(&sums, size, k, whole).map_err(|fault| locate(fault, sums))
    }

    /// For a separable or completely separable cost.
    #[inline(always)]
    pub fn part_cost(&self, k: usize, sums: &[i64; D], size: i64) -> Result<Pr::Cost, Error> {
        self.part_cost_at(k, 0, sums, size)
    }

    #[inline(always)]
    pub fn part_cost_at(
        &self,
        k: usize,
        first: usize,
        sums: &[i64; D],
        size: i64,
    ) -> Result<Pr::Cost, Error> {
        let ((sums, size), whole) = (self.on_base(k, sums, size), Whole { first, ..self.whole });
        let whole = if const { Pr::SHAPE.reads_first } { &whole } else { &self.whole };
        self.problem.part_cost(&sums, size, k, whole).map_err(|fault| locate(fault, sums))
    }

    /// For a completely separable cost.
    #[inline(always)]
    pub fn term(&self, k: usize, i: usize, sum: i64) -> Result<Pr::Cost, Error> {
        let sum = sum.wrapping_add(self.base.sums.as_ref()[k][i]);
        self.problem.term(sum, k, i, &self.whole).map_err(|fault| locate(fault, [sum]))
    }

    /// What part `k` spends of the budget.
    #[inline(always)]
    pub fn spend(&self, k: usize, sums: &[i64; D], size: i64) -> Result<Pr::Spend, Error> {
        self.spend_at(k, 0, sums, size)
    }

    #[inline(always)]
    pub fn spend_at(
        &self,
        k: usize,
        first: usize,
        sums: &[i64; D],
        size: i64,
    ) -> Result<Pr::Spend, Error> {
        if const { !Pr::SHAPE.has_budget } {
            return Ok(Pr::Spend::ZERO);
        }
        let ((sums, size), whole) = (self.on_base(k, sums, size), Whole { first, ..self.whole });
        let whole = if const { Pr::SHAPE.reads_first } { &whole } else { &self.whole };
        self.problem.spend(&sums, size, k, whole).map_err(|fault| locate(fault, sums))
    }

    /// The most that all parts may spend, with the allowance for rounding that an `f64` gets.
    #[inline(always)]
    pub fn spend_limit(&self) -> Result<Pr::Spend, Error> {
        let limit = self.problem.spend_limit();
        Ok(limit.map_err(|fault| Why::ClauseFault { fault, clause: "limit" })?.with_allowance())
    }

    /// What the parts spend together, if that passes the limit.
    #[inline(always)]
    pub fn overspend(&self, state: &State<Pr, D>) -> Result<Option<Pr::Spend>, Error> {
        if const { !Pr::SHAPE.has_budget } {
            return Ok(None);
        }
        let (guard, mut spent, mut first) = (Guard::new(), Pr::Spend::ZERO, 0_usize);
        for (k, (sums, &size)) in state.parts().enumerate() {
            let sum = spent.add(self.spend_at(k, first, sums, size)?, &guard);
            first = first.wrapping_add(size as usize);
            spent = guard.cost(sum).map_err(|fault| locate(fault, *sums))?;
        }
        Ok((spent > self.spend_limit()?).then_some(spent))
    }

    /// Whether the budget holds, and `require` in the parts from `from` on.
    #[inline(always)]
    pub fn admits(&self, state: &State<Pr, D>, from: usize) -> Result<bool, Error> {
        if const { !Pr::SHAPE.has_conditions() } {
            return Ok(true);
        }
        Ok(self.violation(state, from)?.is_none() && self.overspend(state)?.is_none())
    }

    /// The first part, from `from` on, in which `require` fails.
    #[inline(always)]
    pub fn violation(&self, state: &State<Pr, D>, from: usize) -> Result<Option<usize>, Error> {
        if const { Pr::SHAPE.has_require } {
            let (sums, sizes) = (state.sums.as_ref(), state.sizes.as_ref());
            let mut first = match const { Pr::SHAPE.reads_first } {
                true => sizes[..from].iter().sum::<i64>() as usize,
                false => 0,
            };
            for k in from..self.parts() {
                if !self.allows_at(k, first, &sums[k], sizes[k])? {
                    return Ok(Some(k));
                }
                first = first.wrapping_add(sizes[k] as usize);
            }
        }
        Ok(None)
    }

    #[inline(always)]
    pub fn cost(&self, state: &State<Pr, D>) -> Result<Pr::Cost, Error> {
        if const { Pr::SHAPE.is_separable() } {
            let (sums, sizes) = (state.sums.as_ref(), state.sizes.as_ref());
            let (mut cost, mut first) = (Pr::Cost::ZERO, 0_usize);
            for k in 0..sums.len() {
                let term = self.part_cost_at(k, first, &sums[k], sizes[k])?;
                let combined = if k == 0 { Ok(term) } else { combine(&Pr::SHAPE, cost, term) };
                cost = combined.map_err(|fault| locate(fault, sums[k]))?;
                first = first.wrapping_add(sizes[k] as usize);
            }
            return Ok(cost);
        }
        let mut full = self.base.clone();
        for (k, (sums, &size)) in state.parts().enumerate() {
            (full.sums.as_mut()[k], full.sizes.as_mut()[k]) = self.on_base(k, sums, size);
        }
        let cost = self.problem.cost(&full.sums, &full.sizes, &self.whole);
        cost.map_err(|fault| locate_among(fault, full.sums.clone().as_ref().as_flattened()))
    }

    /// The cost, unless `require` or the budget fails. For callers outside inner loops, which can
    /// share one copy of the closures.
    #[inline(never)]
    pub fn cost_if_admitted(&self, state: &State<Pr, D>) -> Result<Option<Pr::Cost>, Error> {
        if self.admits(state, 0)? { self.cost(state).map(Some) } else { Ok(None) }
    }

    /// Whether `cost` is strictly better than `best`, or the first.
    #[inline(always)]
    pub fn improves(cost: Pr::Cost, best: Option<Pr::Cost>) -> bool {
        best.is_none_or(|best| if Pr::SHAPE.maximize { cost > best } else { cost < best })
    }
}

// By value, so that on the hot path the sums need no address and can stay in registers.
#[cold]
#[inline(never)]
fn locate<const D: usize>(fault: Fault, sums: [i64; D]) -> Error {
    locate_among(fault, &sums)
}

#[cold]
#[inline(never)]
fn locate_among(fault: Fault, sums: &[i64]) -> Error {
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
