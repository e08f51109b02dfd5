//! The entry in the planner's list.

use super::dynamic;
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
        method: Method::Enumeration,
        description: "\n- enumeration: O(p^n) partitions, with no table",
        strength: "no table that fits would be faster than trying every partition",
        is_table: false,
        is_exact: true,
        keeps_rules: false,
        is_portable: false,
    };

    fn prepare_inlined<'a, Pr: Problem<D>, const D: usize>(
        model: &'a Model<'a, Pr, D>,
        task: Task<'a>,
    ) -> Prepared<'a> {
        stateless(Forecast::table(dynamic::estimate(task.input)), move |run| {
            dynamic::solve(model, task.input, run)
        })
    }
}
