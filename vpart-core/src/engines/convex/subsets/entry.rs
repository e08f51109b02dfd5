//! The entry in the planner's list.

use crate::base::method::Method;
use crate::problem::Shape;
use crate::search::Profile;
use crate::search::engine::{Forecast, Listed, Prepared, Task, stateless};

use super::super::{prepare, solve};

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
        is_portable: true,
    };

    fn prepare(task: Task<'_>) -> Prepared<'_> {
        let estimate = prepare(Self::PROFILE.method, task.input)?;
        let forecast = Forecast { estimate, is_reliable: true, promise: 1.0, opens: false };
        stateless(forecast, move |run| solve(Self::PROFILE.method, task, run))
    }
}
