//! The largest table that a declaration with `agents` and `values` can need, at compile time.

use crate::problem::sizes::constant::{Span, nearest_size};

/// 8 GiB. A declaration whose table is larger, and whose enumeration is hopeless, does not compile.
const MOST_USABLE_WORDS: u64 = 1 << 30;

/// The size of a table. Every number saturates.
#[derive(Clone, Copy, Debug)]
pub struct WorstTable {
    /// The number of indices.
    pub states: u64,
    /// The width of an index.
    pub key_bits: u32,
    /// The length of the workspace.
    pub words: usize,
}

impl WorstTable {
    /// Whether a machine may well have the memory.
    pub const fn is_usable(self) -> bool {
        self.states / 32 <= MOST_USABLE_WORDS
    }
}

/// The table that no layout exceeds. Part k has the set `sets[k % sets.len()]`, or any size if the
/// sets are not known.
pub const fn worst_table(
    sets: &[&[Span]],
    p: usize,
    d: usize,
    n: usize,
    (low, high): (i64, i64),
    needs_sizes: bool,
) -> WorstTable {
    let (mut states, mut k) = (1_u64, 0);
    while k + 1 < p && n > 0 && states < u64::MAX {
        let most = if sets.is_empty() { None } else { nearest_size(sets[k % sets.len()], n, n) };
        let agents = capacity(if let Some(most) = most { most } else { n } as u64, n as u64);
        let sums = digits(agents, high.abs_diff(low), d);
        states = states.saturating_mul(sums).saturating_mul(agents.saturating_add(1));
        k += 1;
    }
    if !needs_sizes && low >= 0 {
        let without_sizes =
            digits(n as u64, high.unsigned_abs(), d.saturating_mul(p.saturating_sub(1)));
        states = if without_sizes < states { without_sizes } else { states };
    }
    WorstTable {
        states,
        key_bits: u64::BITS - (states - 1).leading_zeros(),
        words: words_for(states),
    }
}

/// The agents that the table has room for in a part: one beyond its largest size.
const fn capacity(most: u64, n: u64) -> u64 {
    if most < n { most + 1 } else { n }
}

/// The combinations of `count` sums, each of `agents` values up to `largest`.
const fn digits(agents: u64, largest: u64, count: usize) -> u64 {
    let count = if count > 64 { 64 } else { count as u32 };
    agents.saturating_mul(largest).saturating_add(1).saturating_pow(count)
}

/// Two tables, since finding the partition takes two.
pub(super) const fn words_for(states: u64) -> usize {
    let words = 2 * states.div_ceil(64);
    if states == u64::MAX || words > usize::MAX as u64 { usize::MAX } else { words as usize }
}
