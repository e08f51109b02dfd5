//! The entry in the planner's list.

use super::Search;
use crate::base::method::Method;
use crate::problem::Shape;
use crate::search::Profile;
use crate::search::engine::{Listed, Prepared, Task};
use alloc::boxed::Box;

/// Walks prove nothing, so more than two parts with fewer partitions are left to engines that do.
const FEW_PARTITIONS: f64 = 1e9;

pub(crate) const fn applies(shape: &Shape, _: usize) -> bool {
    shape.is_complete() && shape.is_convex() && !shape.counts_types
}

pub(crate) struct Entry;

impl Listed for Entry {
    const PROFILE: Profile = Profile {
        method: Method::MeetInTheMiddle,
        description: "\n- meet in the middle: about 2^(n/2) steps for two parts, for values of any magnitude",
        strength: "only sums near the ideal ones can be optimal",
        is_table: false,
        is_exact: true,
        keeps_rules: false,
    };

    fn prepare(task: Task<'_>) -> Prepared<'_> {
        let input = task.input;
        if !super::window::has_convex_terms(input) && !input.structure.grows_with_imbalance {
            return Err("a cost with convex terms, or one that grows with the imbalance");
        }
        if input.shape.counts_types || input.shape.consecutive || input.agents == 0 {
            return Err("agents with attributes, which may go to any part");
        }
        if input.parts() != 2 && input.partitions() < FEW_PARTITIONS {
            return Err("two parts, or more partitions than can be enumerated");
        }
        Ok(Box::new(Search::new(task)))
    }
}
