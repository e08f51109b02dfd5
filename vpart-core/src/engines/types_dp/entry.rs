//! The entry in the planner's list.

use crate::base::method::Method;
use crate::problem::Shape;
use crate::search::Profile;
use crate::search::engine::{Forecast, Listed, Prepared, Task, stateless};

pub(crate) const fn applies(shape: &Shape, _: usize) -> bool {
    shape.is_separable() && !shape.has_budget
}

pub(crate) struct Entry;

impl Listed for Entry {
    const PROFILE: Profile = Profile {
        method: Method::TypesTable,
        description: "\n- types table: O(p n^(2t)) steps, for t distinct rows",
        strength: "the cost is separable and the distinct rows are few",
        is_table: true,
        is_exact: true,
        keeps_rules: false,
    };

    fn prepare(task: Task<'_>) -> Prepared<'_> {
        let (estimate, schedule) = super::prepare(task.input)?;
        stateless(Forecast::table(estimate), move |run| super::solve(task, schedule.as_ref(), run))
    }
}
