//! The declared closures on one part and on a whole partition, inlined into their callers. A fault
//! becomes an error that names the largest sum.

use super::{Model, State};
use crate::base::error::{Error, Why};
use crate::problem::checked::{Fault, Guard, Number};
use crate::problem::cost::Cost;
use crate::problem::{Problem, Whole, combine};

impl<Pr: Problem<D>, const D: usize> Model<'_, Pr, D> {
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
