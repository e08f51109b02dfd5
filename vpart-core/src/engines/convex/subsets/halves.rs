//! The four lists of Schroeppel and Shamir, as two halves.
//!
//! A half's subsets are the sums of an entry of its short list and one of its long list. They are
//! never stored: each short entry makes a *row*, which runs through the long list in sorted order.

use super::super::subset_sums::{Subset, extend};
use super::agents::Agents;
use crate::base::error::Limit;
use crate::base::meter::Meter;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

/// The long list stays within this if it can, so that its keys stay in the cache.
const USUAL_LENGTH: f64 = (1 << 21) as f64;

/// Making an entry of the long list, and finding a row's run in a slab.
const STEPS_PER_ENTRY: f64 = 30.0;
pub(super) const STEPS_PER_RUN: u64 = 25;

/// An entry and its key, and as much again while the list grows or is grouped.
const BYTES_PER_ENTRY: usize = 2 * size_of::<Subset>() + 8;

/// Each half may take one part in this many of the memory limit.
const MEMORY_SHARE: u64 = 4;

pub(super) struct Half {
    short: Vec<Subset>,
    long: Vec<Subset>,
    /// The sums of `long`, negated in the second half. They ascend within each group.
    pub keys: Vec<i64>,
    /// The entries of `long` of each size, or all as one if sizes do not matter.
    groups: Vec<Range<usize>>,
    /// The complemented agents of the short list.
    negative: u128,
    is_second: bool,
    pub most_sum: i64,
}

/// The keys of a group, each with `base` added.
#[derive(Clone)]
pub(super) struct Row {
    pub base: i64,
    pub group: Range<usize>,
    /// The keys that lie in the current slab.
    pub run: Range<usize>,
    short: usize,
}

impl Half {
    /// Of the agents in `range`, for a sweep in about so many `slabs`.
    pub fn new(
        agents: &Agents,
        (range, slabs): (Range<usize>, f64),
        ceiling: i64,
        [is_second, is_grouped]: [bool; 2],
        meter: &mut Meter<'_>,
    ) -> Result<Self, Limit> {
        let room = meter.limits().memory / MEMORY_SHARE / BYTES_PER_ENTRY as u64;
        let lengths = agents.prefix_counts(range.clone(), ceiling);
        let longest = USUAL_LENGTH.min(room as f64 / 2.0);
        // More rows make the long list shorter, and the runs through it too.
        let cost = |long: usize| {
            let rows = libm::exp2((range.len() - long) as f64);
            let steps =
                STEPS_PER_ENTRY * (lengths[long] + rows) + STEPS_PER_RUN as f64 * rows * slabs;
            (lengths[long].max(rows).max(longest), steps)
        };
        let better = |a: usize, b: usize| if cost(b) < cost(a) { b } else { a };
        let middle = range.start + (1..=range.len()).fold(0, better);
        let short = list(agents, middle..range.end, ceiling, meter)?;
        let mut long = list(agents, range.start..middle, ceiling, meter)?;
        if is_second {
            long.reverse();
        }
        let bits = |range: Range<usize>| range.map(|agent| 1_u128 << agent).sum::<u128>();
        let mut groups = Vec::from_iter(Some(0..long.len()));
        if is_grouped {
            let negative = agents.negative & bits(range.start..middle);
            (long, groups) = group_by_size(&long, negative, meter)?;
        }
        let mut keys = meter.filled(long.len(), 0)?;
        let sign = if is_second { -1 } else { 1 };
        keys.iter_mut().zip(&long).for_each(|(key, entry)| *key = sign * entry.sum);
        let (negative, most_sum) =
            (agents.negative & bits(middle..range.end), agents.magnitudes[range].iter().sum());
        Ok(Self { short, long, keys, groups, negative, is_second, most_sum })
    }

    pub fn bytes(&self) -> usize {
        (self.short.len() + self.long.len()) * (size_of::<Subset>() + 8)
    }

    pub fn rows_len(&self) -> usize {
        self.short.len() * self.groups.len()
    }

    /// The rows whose size is `allowed`. A key of the second half is `origin` less the sum.
    pub fn rows(&self, origin: i64, allowed: &dyn Fn(usize) -> bool) -> Vec<Row> {
        let mut rows = Vec::new();
        for (short, entry) in self.short.iter().enumerate() {
            let size = (entry.members ^ self.negative).count_ones() as usize;
            let base = if self.is_second { origin - entry.sum } else { entry.sum };
            for (more, group) in self.groups.iter().enumerate() {
                if !group.is_empty() && allowed(size + more) {
                    rows.push(Row {
                        base,
                        group: group.clone(),
                        run: group.start..group.start,
                        short,
                    });
                }
            }
        }
        rows
    }

    /// Its sum is that of the magnitudes, and its complemented agents are not flipped yet.
    pub fn subset(&self, row: &Row, index: usize) -> Subset {
        let (short, long) = (self.short[row.short], self.long[index]);
        Subset { sum: short.sum + long.sum, members: short.members | long.members }
    }
}

/// The subsets of `range` that do not pass `ceiling`, in ascending order.
fn list(
    agents: &Agents,
    range: Range<usize>,
    ceiling: i64,
    meter: &mut Meter<'_>,
) -> Result<Vec<Subset>, Limit> {
    let mut list = vec![Subset::default()];
    for agent in range {
        let joining = Subset { sum: agents.magnitudes[agent], members: 1 << agent };
        let new = list.partition_point(|entry| entry.sum + joining.sum <= ceiling);
        let bytes = (list.len() + new) as f64 * BYTES_PER_ENTRY as f64;
        meter.limits().admit(MEMORY_SHARE as f64 * bytes)?;
        extend(&mut list, None, new, joining, meter)?;
    }
    Ok(list)
}

/// A stable counting sort.
fn group_by_size(
    list: &[Subset],
    negative: u128,
    meter: &mut Meter<'_>,
) -> Result<(Vec<Subset>, Vec<Range<usize>>), Limit> {
    let size = |entry: &Subset| (entry.members ^ negative).count_ones() as usize;
    let (mut lengths, mut groups) = (Vec::new(), Vec::new());
    for entry in list {
        meter.spend(4)?;
        lengths.resize(lengths.len().max(size(entry) + 1), 0);
        lengths[size(entry)] += 1;
    }
    lengths.iter().fold(0, |start, length| {
        groups.push(start..start);
        start + length
    });
    let mut grouped = meter.filled(list.len(), Subset::default())?;
    for entry in list {
        meter.spend(6)?;
        let group = &mut groups[size(entry)];
        grouped[group.end] = *entry;
        group.end += 1;
    }
    Ok((grouped, groups))
}
