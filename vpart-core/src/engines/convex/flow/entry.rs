//! The entry in the planner's list.

use super::super::driver::engine;
use super::FlowSearch;
use crate::base::method::Method;
use crate::problem::Shape;
use crate::search::Profile;
use crate::search::engine::{Forecast, Listed, Prepared, Task};
use alloc::boxed::Box;

pub(crate) const fn applies(shape: &Shape, attributes: usize) -> bool {
    super::super::applies(shape, attributes) && shape.counts_types
}

pub(crate) struct Entry;

impl Listed for Entry {
    const PROFILE: Profile = Profile {
        method: Method::ConvexFlow,
        description: "\n- convex flow: polynomial in p, d and log n, where the sizes are intervals",
        strength: "a convex type problem is a flow problem",
        is_table: false,
        is_exact: true,
        keeps_rules: false,
    };

    fn prepare(task: Task<'_>) -> Prepared<'_> {
        super::super::check(task.input)?;
        let (estimate, method) = (super::estimate(task.input)?, Self::PROFILE.method);
        let forecast = Forecast { estimate, is_reliable: false, promise: 1.0, opens: true };
        match task.oracle.is_real() {
            true => engine(task, method, forecast, Box::<FlowSearch<f64>>::default()),
            false => engine(task, method, forecast, Box::<FlowSearch<i128>>::default()),
        }
    }
}
