//! The entry in the planner's list.

use crate::base::method::Method;
use crate::problem::Shape;
use crate::search::Profile;
use crate::search::engine::{Listed, Prepared, Task};

pub(crate) const fn applies(_: &Shape, _: usize) -> bool {
    false
}

pub(crate) struct Entry;

impl Listed for Entry {
    const PROFILE: Profile = Profile {
        method: Method::MeetInTheMiddle,
        description: "",
        strength: "",
        is_table: false,
        is_exact: true,
        keeps_rules: false,
        is_portable: true,
    };

    fn prepare(_: Task<'_>) -> Prepared<'_> {
        Err("another declaration")
    }
}
