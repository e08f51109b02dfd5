//! The oracle of one declaration. With the scan and its walk, it is all that is compiled for each.

use super::amount::Amount;
use super::oracle::{Keep, Oracle, Quote};
use super::prices::Prices;
use super::scan;
use crate::base::error::Error;
use crate::base::method::Method;
use crate::base::wide::Wide;
use crate::model::Model;
use crate::model::Share;
use crate::presolve::Presolved;
use crate::problem::Problem;
use crate::problem::cost::Cost;
use crate::search::Run;

pub(super) struct Closures<'a, 'm, 'r, Pr: Problem<D>, const D: usize> {
    pub model: &'a Model<'m, Pr, D>,
    pub input: &'a Presolved,
    pub run: &'a mut Run<'r>,
    pub spent: u64,
    /// The estimate for a scan of every class.
    pub scan_steps: f64,
}

/// The work that the cost and the spend of one load stand for.
pub(super) const fn steps_per_quote(attributes: usize) -> u64 {
    8 + 2 * attributes as u64
}

impl<Pr: Problem<D>, const D: usize> Closures<'_, '_, '_, Pr, D> {
    const SIGN: f64 = if Pr::SHAPE.maximize { -1.0 } else { 1.0 };

    #[inline(always)]
    pub fn rounded(cost: Pr::Cost, spend: Pr::Spend) -> Quote {
        Quote { cost: Self::SIGN * cost.to_f64(), spend: spend.to_f64() }
    }
}

impl<Pr: Problem<D>, const D: usize> Oracle for Closures<'_, '_, '_, Pr, D> {
    fn quote(&mut self, part: usize, sums: &[i64], size: u64) -> Result<Option<Quote>, Error> {
        self.work(20 + steps_per_quote(D))?;
        let (sums, size) = (&core::array::from_fn(|i| sums[i]), size as i64);
        if !self.model.allows(part, sums, size)? {
            return Ok(None);
        }
        let cost = self.model.part_cost(part, sums, size)?;
        Ok(Some(Self::rounded(cost, self.model.spend(part, sums, size)?)))
    }

    fn scan(
        &mut self,
        part: usize,
        prices: &Prices,
        ceiling: f64,
        keep: &mut Keep<'_>,
    ) -> Result<Option<f64>, Error> {
        scan::all_loads(self, part, prices, ceiling, keep)
    }

    fn offer(&mut self, shares: &[Share]) -> Result<bool, Error> {
        let cost = self.run.offer(self.model, self.input, shares, Method::Pricing)?;
        self.work((shares.len() + self.input.parts()) as u64 * steps_per_quote(D))?;
        Ok(cost.is_some())
    }

    fn best_cost(&self) -> Result<Option<Amount>, Error> {
        let amount = |cost: Pr::Cost| Amount::of_cost(cost.widen(), Pr::SHAPE.maximize);
        self.run.best.cost_as().map(amount).transpose()
    }

    fn best_shares(&self) -> Option<&[Share]> {
        self.run.best.shares()
    }

    fn tighten(&mut self, floor: f64) {
        if floor > f64::NEG_INFINITY {
            let bound = Pr::Cost::narrow(Wide::Real(Self::SIGN * floor), !Pr::SHAPE.maximize);
            self.run.tighten(bound.widen());
        }
    }

    fn is_proven(&self) -> bool {
        self.run.is_proven()
    }

    #[inline(always)]
    fn work(&mut self, steps: u64) -> Result<(), Error> {
        self.spent += steps;
        Ok(self.run.meter.spend(steps)?)
    }

    fn worked(&self) -> u64 {
        self.spent
    }
}
