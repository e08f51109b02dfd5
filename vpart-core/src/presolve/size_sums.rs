//! Whether size sets with gaps can add up to n. That is subset sum, so the effort is capped.

use super::SizeSets;
use crate::base::sort::SharedSort;
use alloc::vec;
use alloc::vec::Vec;

/// The pairs of ranges that may be added over all parts: some tens of milliseconds at worst.
const PAIR_BUDGET: usize = 1 << 21;

/// Whether it is proven that no choice of sizes adds up to `n`. Past the budget, gaps between the
/// reachable totals are closed, which can only turn a yes into a no and leave it to the engine.
pub(super) fn rule_out(sizes: &SizeSets, n: u64) -> bool {
    if sizes.are_intervals() {
        return false;
    }
    let mut totals = vec![(0, 0)];
    for (k, rule) in sizes.rules.iter().enumerate() {
        let ranges = sizes.set(k).ranges();
        coarsen(&mut totals, PAIR_BUDGET / sizes.rules.len() / ranges.len().max(1));
        let wanted = (n.saturating_sub(rule.later_most), n - rule.later_least);
        totals = add(&totals, ranges, wanted);
    }
    totals.is_empty()
}

/// Every sum of one member of each, as far as it lies in `wanted`.
fn add(left: &[(u64, u64)], right: &[(u64, u64)], wanted: (u64, u64)) -> Vec<(u64, u64)> {
    let pairs = right.iter().flat_map(|b| left.iter().map(move |a| (a.0 + b.0, a.1 + b.1)));
    let clipped = pairs.map(|(low, high)| (low.max(wanted.0), high.min(wanted.1)));
    let mut sums: Vec<_> = clipped.filter(|(low, high)| low <= high).collect();
    sums.sort_ascending();
    merge(&mut sums, 1);
    sums
}

fn coarsen(ranges: &mut Vec<(u64, u64)>, most: usize) {
    let mut reach = 1_u64;
    while ranges.len() > most.max(1) {
        reach = reach.saturating_mul(2);
        merge(ranges, reach);
    }
}

/// Joins sorted ranges that start within `reach` of the end of the one before.
fn merge(ranges: &mut Vec<(u64, u64)>, reach: u64) {
    ranges.dedup_by(|next, kept| {
        let joins = next.0 <= kept.1.saturating_add(reach);
        if joins {
            kept.1 = kept.1.max(next.1);
        }
        joins
    });
}
