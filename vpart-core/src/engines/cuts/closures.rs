//! The closures on stretches of agents, by differences of prefix sums. Nothing else in this engine
//! is compiled for each declaration.

use super::loss::{Loss, Scale};
use crate::base::error::Error;
use crate::base::wide::Wide;
use crate::model::Model;
use crate::problem::checked::Number;
use crate::problem::cost::Cost;
use crate::problem::{Problem, Separability};

/// What one part adds to the cost and to the spend.
#[derive(Clone, Copy)]
pub(crate) struct Terms {
    /// Zero for a general cost. Under `combine: spread` it is the part's first term.
    pub loss: Loss,
    pub spend: Loss,
}

pub(crate) trait Closures {
    /// Of the cost, and of the spend.
    fn scales(&self) -> [Scale; 2];

    /// Part `k` with the agents `first..end`, unless `require` fails there.
    fn part(&self, k: usize, first: usize, end: usize) -> Result<Option<Terms>, Error>;

    /// Its term for one attribute, under the spread of a completely separable cost.
    fn term(&self, k: usize, attribute: usize, first: usize, end: usize) -> Result<Loss, Error>;

    /// The partition whose parts end at `ends`, unless `require` or the budget fails.
    fn partition(&self, ends: &[u32]) -> Result<Option<Loss>, Error>;

    fn spend_limit(&self) -> Result<Loss, Error>;
}

pub(crate) struct Prefixed<'a, Pr: Problem<D>, const D: usize> {
    pub model: &'a Model<'a, Pr, D>,
    /// From [`accumulate`].
    pub prefix: &'a [[i64; D]],
}

/// Writes the sums of the first 0, 1, 2, … rows of `d` values.
pub(crate) fn accumulate(values: &[i64], d: usize, prefix: &mut [i64]) {
    prefix[..d].fill(0);
    for (index, value) in values.iter().enumerate() {
        prefix[index + d] = prefix[index].wrapping_add(*value);
    }
}

impl<Pr: Problem<D>, const D: usize> Prefixed<'_, Pr, D> {
    #[inline(always)]
    fn sums(&self, first: usize, end: usize) -> [i64; D] {
        let (before, after) = (&self.prefix[first], &self.prefix[end]);
        core::array::from_fn(|i| after[i].wrapping_sub(before[i]))
    }
}

impl<Pr: Problem<D>, const D: usize> Closures for Prefixed<'_, Pr, D> {
    fn scales(&self) -> [Scale; 2] {
        let scale = |zero, maximize| Scale { is_real: matches!(zero, Wide::Real(_)), maximize };
        [scale(Pr::Cost::ZERO.widen(), Pr::SHAPE.maximize), scale(Pr::Spend::ZERO.widen(), false)]
    }

    fn part(&self, k: usize, first: usize, end: usize) -> Result<Option<Terms>, Error> {
        let (model, sums, size) = (self.model, &self.sums(first, end), (end - first) as i64);
        if !model.allows_at(k, first, sums, size)? {
            return Ok(None);
        }
        let cost = if const { matches!(Pr::SHAPE.spread_of, Some(Separability::Complete)) } {
            model.term(k, 0, sums[0])?
        } else if const { Pr::SHAPE.is_separable() || Pr::SHAPE.spread_of.is_some() } {
            model.part_cost_at(k, first, sums, size)?
        } else {
            Pr::Cost::ZERO
        };
        Ok(Some(Terms {
            loss: Loss::new(cost.widen(), Pr::SHAPE.maximize),
            spend: Loss::new(model.spend_at(k, first, sums, size)?.widen(), false),
        }))
    }

    fn term(&self, k: usize, attribute: usize, first: usize, end: usize) -> Result<Loss, Error> {
        if const { !matches!(Pr::SHAPE.spread_of, Some(Separability::Complete)) } {
            return Ok(Loss::default());
        }
        let sum = self.prefix[end][attribute].wrapping_sub(self.prefix[first][attribute]);
        Ok(Loss::new(self.model.term(k, attribute, sum)?.widen(), false))
    }

    fn partition(&self, ends: &[u32]) -> Result<Option<Loss>, Error> {
        let (mut state, mut first) = (self.model.empty_state(), 0);
        for (k, &end) in ends.iter().enumerate() {
            state.sums.as_mut()[k] = self.sums(first, end as usize);
            state.sizes.as_mut()[k] = i64::from(end) - first as i64;
            first = end as usize;
        }
        let cost = self.model.cost_if_admitted(&state)?;
        Ok(cost.map(|cost| Loss::new(cost.widen(), Pr::SHAPE.maximize)))
    }

    fn spend_limit(&self) -> Result<Loss, Error> {
        Ok(Loss::new(self.model.spend_limit()?.widen(), false))
    }
}
