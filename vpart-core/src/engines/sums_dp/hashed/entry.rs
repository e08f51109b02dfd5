//! The entry in the planner's list.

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
        method: Method::HashedTable,
        description: "",
        strength: "the reachable sums are few and spread over a wide range",
        is_table: true,
        is_exact: true,
        keeps_rules: false,
    };

    fn prepare<'a>(input: &'a Presolved, kernel: TaskKernel<'a>) -> Prepared<'a> {
        let (estimate, counts_all) = super::forecast(input, kernel.get().steps())?;
        stateless(Forecast::table(estimate), move |run| {
            super::solve(input, counts_all, kernel.get(), run)
        })
    }
}
