//! The entry in the planner's list.

use super::super::driver::engine;
use super::super::{check, flow, is_sparse};
use super::Augmentation;
use crate::base::method::Method;
use crate::problem::Shape;
use crate::search::Profile;
use crate::search::engine::{Forecast, Listed, Prepared, Task};
use alloc::boxed::Box;

/// A search that is unlikely to end gets this share of a turn.
const LONG_SHOT_PROMISE: f64 = 0.0625;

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
    };

    fn prepare(task: Task<'_>) -> Prepared<'_> {
        let (input, method) = (task.input, Self::PROFILE.method);
        check(input)?;
        let promise = match input {
            _ if flow::estimate(input).is_ok() => 0.0,
            _ if is_sparse(input) => LONG_SHOT_PROMISE,
            _ => 1.0,
        };
        let estimate = super::estimate(input);
        let forecast = Forecast { estimate, is_reliable: false, promise, opens: promise > 0.0 };
        match task.oracle.is_real() {
            true => engine(task, method, forecast, Box::new(Augmentation::<f64>::new(input))),
            false => engine(task, method, forecast, Box::new(Augmentation::<i128>::new(input))),
        }
    }
}
