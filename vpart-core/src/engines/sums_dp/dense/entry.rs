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
        method: Method::DenseTable,
        description: "\n- dense or hashed table: O(n p) steps for each of O((n a)^((d+1)(p-1))) states, for values up to a",
        strength: "the sums lie in a range that is small against the partitions",
        is_table: true,
        is_exact: true,
        keeps_rules: false,
    };

    fn prepare<'a>(input: &'a Presolved, kernel: TaskKernel<'a>) -> Prepared<'a> {
        let (estimate, counts_all) = super::dynamic::forecast(input, kernel.get().steps())?;
        stateless(Forecast::table(estimate), move |run| {
            super::dynamic::solve(input, counts_all, kernel.get(), run)
        })
    }
}
