//! The entry in the planner's list.

use super::{Vertices, route};
use crate::base::method::Method;
use crate::problem::Shape;
use crate::search::Profile;
use crate::search::engine::{Listed, Prepared, Task};
use alloc::boxed::Box;

pub(crate) const fn applies(shape: &Shape, _: usize) -> bool {
    shape.is_concave() && shape.is_sum() && !shape.has_conditions() && !shape.consecutive
}

pub(crate) struct Entry;

impl Listed for Entry {
    const PROFILE: Profile = Profile {
        method: Method::Vertices,
        description: "\n- vertex search: O(n^((d+1) p (p-1) / 2)) vertices at most, for values of any magnitude",
        strength: "a concave cost is least at a vertex",
        is_table: false,
        is_exact: true,
        keeps_rules: false,
    };

    fn prepare(task: Task<'_>) -> Prepared<'_> {
        let input = task.input;
        if !input.shape.is_concave() {
            return Err(
                "`curvature: concave` with `minimize`, or `curvature: convex` with `maximize`",
            );
        }
        if !applies(&input.shape, input.attributes) {
            return Err("a declaration without `require`, `budget` or `combine: max` or `min`");
        }
        let (route, forecast) = route::choose(input);
        Ok(Box::new(Vertices { task, route, forecast, started: None }))
    }
}
