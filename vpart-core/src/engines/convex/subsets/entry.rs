//! The entry in the planner's list.

use super::super::driver::engine;
use super::super::{check, has_identical_parts};
use super::{Agents, MOST_AGENTS, SubsetSearch};
use crate::base::method::Method;
use crate::problem::Shape;
use crate::search::Profile;
use crate::search::engine::{Listed, Prepared, Task};
use alloc::boxed::Box;

pub(crate) const fn applies(shape: &Shape, attributes: usize) -> bool {
    super::super::applies(shape, attributes)
        && attributes == 1
        && shape.symmetric
        && !shape.counts_types
}

pub(crate) struct Entry;

impl Listed for Entry {
    const PROFILE: Profile = Profile {
        method: Method::SubsetSearch,
        description: "\n- subset search: exponential in n, for values of any magnitude",
        strength: "one large attribute goes into interchangeable parts",
        is_table: false,
        is_exact: true,
        keeps_rules: false,
    };

    fn prepare(task: Task<'_>) -> Prepared<'_> {
        let (input, method) = (task.input, Self::PROFILE.method);
        check(input)?;
        if input.attributes != 1 || !has_identical_parts(input) {
            return Err("one attribute and interchangeable parts");
        } else if input.agents > MOST_AGENTS as u64 {
            return Err("at most 128 agents");
        }
        // The lists hold magnitudes. Where those overflow, the other convex search takes over.
        let Some(agents) = Agents::new(input) else {
            return super::super::augment::entry::Entry::prepare(task);
        };
        let forecast = super::forecast(input, &agents);
        match task.oracle.is_real() {
            true => engine(task, method, forecast, Box::new(SubsetSearch::<f64>::new(agents))),
            false => engine(task, method, forecast, Box::new(SubsetSearch::<i128>::new(agents))),
        }
    }
}
