//! The entry in the planner's list.

use super::dynamic;
use crate::base::method::Method;
use crate::model::kernel::TaskKernel;
use crate::presolve::Presolved;
use crate::problem::Shape;
use crate::search::Profile;
use crate::search::engine::{Forecast, ListedWithKernel, Prepared, stateless};

pub(crate) const fn applies(_: &Shape, _: usize) -> bool {
    true
}

pub(crate) struct Entry;

impl ListedWithKernel for Entry {
    const PROFILE: Profile = Profile {
        method: Method::Enumeration,
        description: "\n- enumeration: O(p^n) partitions, with no table",
        strength: "no table that fits would be faster than trying every partition",
        is_table: false,
        is_exact: true,
        keeps_rules: false,
    };

    fn prepare<'a>(input: &'a Presolved, kernel: TaskKernel<'a>) -> Prepared<'a> {
        let estimate = dynamic::estimate(input, kernel.get());
        stateless(Forecast::table(estimate), move |run| dynamic::solve(input, kernel.get(), run))
    }
}
