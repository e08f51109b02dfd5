//! The entry in the planner's list.

use crate::base::method::Method;
use crate::model::Model;
use crate::problem::Problem;
use crate::problem::Shape;
use crate::search::Profile;
use crate::search::engine::{Forecast, Listed, Prepared, Task, stateless};

pub(crate) const fn applies(shape: &Shape, _: usize) -> bool {
    super::applies(shape)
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
        is_portable: false,
    };

    fn prepare_inlined<'a, Pr: Problem<D>, const D: usize>(
        model: &'a Model<'a, Pr, D>,
        task: Task<'a>,
    ) -> Prepared<'a> {
        let estimate = super::prepare(task.input)?;
        let forecast = Forecast { promise: 1.0, ..Forecast::table(estimate) };
        match const { applies(&Pr::SHAPE, D) } {
            true => stateless(forecast, move |run| super::solve(model, task.input, run)),
            false => Err("a declaration that shows its structure"),
        }
    }
}
