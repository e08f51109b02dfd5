//! The entry in the planner's list.

use super::super::hopeless;
use crate::base::error::Why;
use crate::base::method::Method;
use crate::model::Model;
use crate::problem::Problem;
use crate::problem::Shape;
use crate::search::Profile;
use crate::search::engine::{Forecast, Listed, Prepared, Task, stateless};

pub(crate) const fn applies(_: &Shape, _: usize) -> bool {
    true
}

pub(crate) struct Entry;

impl Listed for Entry {
    const PROFILE: Profile = Profile {
        method: Method::HashedTable,
        description: "",
        strength: "the reachable sums are few and spread over a wide range",
        is_table: true,
        is_exact: true,
        keeps_rules: false,
        is_portable: false,
    };

    fn prepare_inlined<'a, Pr: Problem<D>, const D: usize>(
        model: &'a Model<'a, Pr, D>,
        task: Task<'a>,
    ) -> Prepared<'a> {
        if let Some(estimate) = hopeless(task.input) {
            let refusal = Why::Needs {
                method: Self::PROFILE.method,
                what: "fewer rows or agents, to end in reasonable time",
            };
            return stateless(Forecast::table(estimate), move |_| Err(refusal.clone().into()));
        }
        let (estimate, space) = super::prepare(task.input)?;
        stateless(Forecast::table(estimate), move |run| {
            super::solve(model, task.input, &space, run)
        })
    }
}
