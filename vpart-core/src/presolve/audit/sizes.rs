//! Random sampling of the sizes that a partition may have, with the extremes drawn often.

use crate::base::random::Rng;
use crate::problem::sizes::PartRule;

/// A size within a part's limits that leaves the later parts a number that they can take.
pub(super) fn draw_size(rng: &mut Rng, rule: &PartRule, left: u64, parts_left: usize) -> u64 {
    let most = rule.most.min(left.saturating_sub(rule.later_least));
    let least = rule.least.max(left.saturating_sub(rule.later_most)).min(most);
    let fair = left.div_ceil(parts_left as u64);
    match rng.up_to(7) {
        0 => least,
        1 => most,
        2 | 3 => least + rng.up_to(most - least),
        _ => rng.up_to(2 * fair.min(u64::MAX / 2)).clamp(least, most),
    }
}
