//! The entry in the planner's list.

use super::engine::LocalSearch;
use crate::base::method::Method;
use crate::problem::Shape;
use crate::search::Profile;
use crate::search::engine::{Listed, Prepared, Task};
use alloc::boxed::Box;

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
        keeps_rules: true,
    };

    fn prepare(task: Task<'_>) -> Prepared<'_> {
        Ok(Box::new(LocalSearch::new(task)))
    }
}
