//! The evaluation oracle: a problem's closures behind a trait object, for algorithms that are
//! compiled once. Sums are slices of d numbers, and those of a partition lie part after part.

use super::{Model, State};
use crate::base::error::Error;
use crate::base::wide::Wide;
use crate::problem::Problem;
use crate::problem::cost::Cost;
use crate::problem::sharing::Sharing;

/// What one part of a separable cost contributes, rounded. The cost is negated if it is maximized.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rating {
    pub loss: f64,
    pub spend: f64,
}

pub(crate) trait Oracle {
    /// Whether the cost is an `f64`.
    fn is_real(&self) -> bool;

    /// Whether `require` holds in part `k`.
    fn allows(&self, k: usize, sums: &[i64], size: i64) -> Result<bool, Error>;

    /// For a separable or completely separable cost.
    fn part_cost(&self, k: usize, sums: &[i64], size: i64) -> Result<Wide, Error>;

    /// For a completely separable cost.
    fn term(&self, k: usize, i: usize, sum: i64) -> Result<Wide, Error>;

    fn spend(&self, k: usize, sums: &[i64], size: i64) -> Result<Wide, Error>;

    /// The most that all parts may spend, with the allowance for rounding that an `f64` gets.
    fn spend_limit(&self) -> Result<Wide, Error>;

    /// `require`, the cost and the spend of a part in one call, for inner loops. `None` if
    /// `require` fails. The loss of a general cost is zero.
    fn rate(&self, k: usize, sums: &[i64], size: i64) -> Result<Option<Rating>, Error>;

    /// The cost of a partition, whether or not it is admissible.
    fn cost(&self, sums: &[i64], sizes: &[i64]) -> Result<Wide, Error>;

    /// The same, unless `require` or the budget fails.
    fn cost_if_admitted(&self, sums: &[i64], sizes: &[i64]) -> Result<Option<Wide>, Error>;

    /// This oracle, if other threads may call it.
    fn shared(&self) -> Option<&(dyn Oracle + Sync)>;
}

#[inline(always)]
fn row<const D: usize>(sums: &[i64]) -> &[i64; D] {
    sums.first_chunk().expect("a part has d sums")
}

impl<Pr: Problem<D>, const D: usize> Model<'_, Pr, D> {
    #[inline(always)]
    fn state(&self, sums: &[i64], sizes: &[i64]) -> State<Pr, D> {
        let mut state = self.empty_state();
        state.sums.as_mut().as_flattened_mut().copy_from_slice(sums);
        state.sizes.as_mut().copy_from_slice(sizes);
        state
    }
}

impl<Pr: Problem<D>, const D: usize> Oracle for Model<'_, Pr, D> {
    fn is_real(&self) -> bool {
        matches!(Pr::Cost::narrow(Wide::Integer(0), false).widen(), Wide::Real(_))
    }

    fn allows(&self, k: usize, sums: &[i64], size: i64) -> Result<bool, Error> {
        Model::allows(self, k, row(sums), size)
    }

    fn part_cost(&self, k: usize, sums: &[i64], size: i64) -> Result<Wide, Error> {
        Model::part_cost(self, k, row(sums), size).map(Cost::widen)
    }

    fn term(&self, k: usize, i: usize, sum: i64) -> Result<Wide, Error> {
        Model::term(self, k, i, sum).map(Cost::widen)
    }

    fn spend(&self, k: usize, sums: &[i64], size: i64) -> Result<Wide, Error> {
        Model::spend(self, k, row(sums), size).map(Cost::widen)
    }

    fn spend_limit(&self) -> Result<Wide, Error> {
        Model::spend_limit(self).map(Cost::widen)
    }

    fn rate(&self, k: usize, sums: &[i64], size: i64) -> Result<Option<Rating>, Error> {
        let sums = row(sums);
        if !Model::allows(self, k, sums, size)? {
            return Ok(None);
        }
        let cost = match const { Pr::SHAPE.is_separable() } {
            true => Model::part_cost(self, k, sums, size)?.to_f64(),
            false => 0.0,
        };
        let spend = Model::spend(self, k, sums, size)?.to_f64();
        Ok(Some(Rating { loss: if Pr::SHAPE.maximize { -cost } else { cost }, spend }))
    }

    fn cost(&self, sums: &[i64], sizes: &[i64]) -> Result<Wide, Error> {
        Model::cost(self, &self.state(sums, sizes)).map(Cost::widen)
    }

    fn cost_if_admitted(&self, sums: &[i64], sizes: &[i64]) -> Result<Option<Wide>, Error> {
        Ok(Model::cost_if_admitted(self, &self.state(sums, sizes))?.map(Cost::widen))
    }

    fn shared(&self) -> Option<&(dyn Oracle + Sync)> {
        self.problem.share(IfSync(self))
    }
}

struct IfSync<'a, 'm, Pr: Problem<D>, const D: usize>(&'a Model<'m, Pr, D>);

impl<'a, Pr: Problem<D>, const D: usize> Sharing<Pr> for IfSync<'a, '_, Pr, D> {
    type Output = Option<&'a (dyn Oracle + Sync)>;

    fn alone(self) -> Self::Output {
        None
    }

    fn shared(self, _: &Pr) -> Self::Output
    where
        Pr: Sync,
    {
        Some(self.0)
    }
}
