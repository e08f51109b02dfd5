//! The entry in the planner's list. A consecutive declaration has a pipeline of its own, which
//! calls this engine directly, so the entry only describes it and refuses all others.

use crate::base::method::Method;
use crate::problem::Shape;
use crate::search::Profile;
use crate::search::engine::{Listed, Prepared, Task};

pub(crate) const fn applies(shape: &Shape, _: usize) -> bool {
    shape.consecutive
}

pub(crate) struct Entry;

impl Listed for Entry {
    const PROFILE: Profile = Profile {
        method: Method::Cuts,
        description: "\n- table of cuts: O(p n^2) steps for a separable cost, or O(p n log n) if \
                      it is monotone or convex; O(n^(p-1)) for a general one",
        strength: super::STRENGTH,
        is_table: false,
        is_exact: true,
        keeps_rules: true,
    };

    fn prepare(_: Task<'_>) -> Prepared<'_> {
        Err("`consecutive: true`")
    }
}
