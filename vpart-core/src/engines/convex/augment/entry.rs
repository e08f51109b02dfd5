//! The entry in the planner's list.

use crate::base::method::Method;
use crate::problem::Shape;
use crate::search::Profile;
use crate::search::engine::{Forecast, Listed, Prepared, Task, stateless};

use super::super::{prepare, solve};

pub(crate) const fn applies(shape: &Shape, attributes: usize) -> bool {
    super::super::applies(shape, attributes)
}

pub(crate) struct Entry;

impl Listed for Entry {
    const PROFILE: Profile = Profile {
        method: Method::Augmentation,
        description: "\n- augmentation: ends at once where a bound is met, exponential at worst",
        strength: "a convex cost has bounds that a partition can often meet at once",
        is_table: false,
        is_exact: true,
        keeps_rules: false,
        is_portable: true,
    };

    fn prepare(task: Task<'_>) -> Prepared<'_> {
        let estimate = prepare(Self::PROFILE.method, task.input)?;
        let promise = match task.input {
            input if super::super::flow::estimate(input).is_ok() => 0.0,
            input if is_long_shot(input) => LONG_SHOT_PROMISE,
            _ => 1.0,
        };
        let forecast = Forecast { estimate, is_reliable: false, promise, opens: promise > 0.0 };
        stateless(forecast, move |run| solve(Self::PROFILE.method, task, run))
    }
}

/// A search that is unlikely to end gets this share of a turn.
const LONG_SHOT_PROMISE: f64 = 0.0625;

/// Whether the parts are interchangeable and their partitions too few for one to hit given sums.
/// Augmentation then meets its bound only by luck, and its relaxation is no stronger than that.
fn is_long_shot(input: &crate::presolve::Presolved) -> bool {
    if !input.shape.is_convex() || !input.sizes.rules[0].only_twins_follow || input.agents > 256 {
        return false;
    }
    let (n, p) = (input.agents as f64, input.parts() as f64);
    let likely_sums = |i: usize| input.range_in_units(i) as f64 * libm::sqrt(n / p / 2.0) + 1.0;
    let choices = n * libm::log(p) - libm::lgamma(p + 1.0);
    (p - 1.0) * (0..input.attributes).map(|i| libm::log(likely_sums(i))).sum::<f64>() > choices
}
