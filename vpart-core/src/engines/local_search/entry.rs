//! The entry in the planner's list.

use crate::base::method::Method;
use crate::model::Model;
use crate::problem::Problem;
use crate::problem::Shape;
use crate::search::Estimate;
use crate::search::Profile;
use crate::search::engine::{Forecast, Listed, Prepared, Task, stateless};

pub(crate) const fn applies(_: &Shape, _: usize) -> bool {
    true
}

pub(crate) struct Entry;

impl Listed for Entry {
    const PROFILE: Profile = Profile {
        method: Method::LocalSearch,
        description: "\n- local search, in `best_effort`: proves nothing",
        strength: "no exact engine fits",
        is_table: false,
        is_exact: false,
        keeps_rules: false,
        is_portable: false,
    };

    fn prepare_inlined<'a, Pr: Problem<D>, const D: usize>(
        model: &'a Model<'a, Pr, D>,
        task: Task<'a>,
    ) -> Prepared<'a> {
        let estimate = Estimate { steps: f64::INFINITY, bytes: 0.0 };
        let forecast = Forecast { estimate, is_reliable: false, promise: 0.125, opens: false };
        let mut steps = 1 << 16;
        stateless(forecast, move |run| {
            while !run.is_proven() {
                super::dynamic::improve(model, task.input, steps, run)?;
                steps = steps.saturating_add(steps / 2);
            }
            Ok(())
        })
    }
}
