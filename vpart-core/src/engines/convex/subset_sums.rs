//! Meet in the middle: the sorted subset sums of two halves, and the pairs that add up to a range.

use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::base::threads::for_each_piece;
use crate::problem::sizes::Sizes;
use alloc::vec;
use alloc::vec::Vec;

/// A mask holds a half in 64 bits.
pub(super) const MOST_VALUES: usize = 128;

const STEPS_PER_MERGE: u64 = 6;
const STEPS_PER_SWEEP: u64 = 4;
const METERED_RUN: usize = 4096;

#[derive(Clone, Copy, Default)]
struct Entry {
    sum: i64,
    members: u64,
}

/// Bit j of `members` stands for value j.
#[derive(Clone, Copy)]
pub(super) struct Subset {
    pub members: u128,
    pub sum: i64,
}

pub(super) struct SubsetSums {
    /// For each half, a list per size, or a single list if sizes do not matter.
    halves: [Vec<Vec<Entry>>; 2],
    sizes: Option<Sizes>,
    first_len: usize,
}

impl SubsetSums {
    /// The subsets of `values` with one of `sizes`, less some whose sum is above `ceiling`.
    pub fn new(
        values: &[i64],
        sizes: Option<Sizes>,
        ceiling: i64,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Limit> {
        let first_len = values.len() / 2;
        let most = sizes.as_ref().map(|sizes| sizes.hull().map_or(0, |hull| hull.1 as usize));
        let ceiling = if values.iter().any(|&value| value < 0) { i64::MAX } else { ceiling };
        let mut halves = [Vec::new(), Vec::new()];
        let [first, second] = &mut halves;
        let pieces = [(&values[..first_len], first), (&values[first_len..], second)];
        let entries = |values: &[i64]| libm::exp2(values.len() as f64);
        let all = entries(pieces[0].0) + entries(pieces[1].0);
        for_each_piece(
            pieces.into_iter(),
            STEPS_PER_MERGE as f64 * all,
            meter,
            &|(values, lists), meter| {
                let mut memory = Memory { entries: 0, share: entries(values) / all };
                *lists = vec![Vec::new(); most.map_or(1, |most| most.min(values.len()) + 1)];
                lists[0].push(Entry::default());
                for (index, &value) in values.iter().enumerate() {
                    let joining = Entry { sum: value, members: 1 << index };
                    for size in (usize::from(most.is_some())..lists.len()).rev() {
                        let (smaller, rest) = lists.split_at_mut(size);
                        let source = smaller.last().map(Vec::as_slice);
                        extend(&mut rest[0], source, joining, ceiling, &mut memory, meter)?;
                    }
                }
                Ok(())
            },
        )?;
        Ok(Self { halves, sizes, first_len })
    }

    pub fn bytes(&self) -> usize {
        self.halves.iter().flatten().map(|list| size_of_val(&list[..])).sum()
    }

    fn pairs_of_lists(&self) -> impl Iterator<Item = (&[Entry], &[Entry])> {
        let [first, second] = &self.halves;
        let pairs = (0..first.len()).flat_map(|a| (0..second.len()).map(move |b| (a, b)));
        let allowed = |&(a, b): &(usize, usize)| {
            self.sizes.as_ref().is_none_or(|sizes| sizes.contains((a + b) as u64))
        };
        pairs.filter(allowed).map(|(a, b)| (&first[a][..], &second[b][..]))
    }

    fn join(&self, a: Entry, b: Entry) -> Subset {
        Subset {
            members: u128::from(a.members) | u128::from(b.members) << self.first_len,
            sum: a.sum + b.sum,
        }
    }

    /// A subset whose doubled sum is nearest to `doubled`. `prefer` decides each tie, given how
    /// many there have been.
    pub fn nearest(
        &self,
        doubled: i128,
        mut prefer: impl FnMut(u64) -> bool,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Subset>, Limit> {
        let (mut best, mut least, mut ties) = (None, u128::MAX, 0);
        for (first, second) in self.pairs_of_lists() {
            let (mut a, mut b) = (0, second.len());
            while a < first.len() && b > 0 {
                if (a + second.len() - b) % METERED_RUN == 0 {
                    meter.spend((first.len() - a + b).min(METERED_RUN) as u64 * STEPS_PER_SWEEP)?;
                }
                let excess = 2 * i128::from(first[a].sum + second[b - 1].sum) - doubled;
                if excess.unsigned_abs() <= least {
                    ties = if excess.unsigned_abs() < least { 1 } else { ties + 1 };
                    if ties == 1 || prefer(ties) {
                        (best, least) =
                            (Some(self.join(first[a], second[b - 1])), excess.unsigned_abs());
                    }
                }
                (a, b) = (a + usize::from(excess < 0), b - usize::from(excess >= 0));
            }
        }
        Ok(best)
    }

    /// Every subset with a sum from `low` to `high`.
    pub fn between(
        &self,
        (low, high): (i64, i64),
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Subset>, Limit> {
        let (mut subsets, held) = (Vec::new(), self.bytes());
        for (first, second) in self.pairs_of_lists() {
            let mut end = second.len();
            for &a in first {
                let before = (end, subsets.len());
                while end > 0 && a.sum + second[end - 1].sum > high {
                    end -= 1;
                }
                for &b in second[..end].iter().rev().take_while(|b| a.sum + b.sum >= low) {
                    if subsets.len() == subsets.capacity() {
                        // The search keeps shorter lists beside this one.
                        let room = 2 * subsets.len() + 16;
                        meter.limits().admit((held + 2 * room * size_of::<Subset>()) as f64)?;
                        meter.limits().reserve(&mut subsets, room)?;
                    }
                    subsets.push(self.join(a, b));
                }
                meter.spend(
                    STEPS_PER_SWEEP * (1 + before.0 - end + 4 * (subsets.len() - before.1)) as u64,
                )?;
            }
        }
        Ok(subsets)
    }
}

/// What one half holds, and its share of the limit.
struct Memory {
    entries: usize,
    share: f64,
}

/// Merges into `list` each entry of `source`, or of `list` itself, with `joining` added.
fn extend(
    list: &mut Vec<Entry>,
    source: Option<&[Entry]>,
    joining: Entry,
    ceiling: i64,
    memory: &mut Memory,
    meter: &mut Meter<'_>,
) -> Result<(), Limit> {
    let mut new =
        source.unwrap_or(list).partition_point(|entry| entry.sum + joining.sum <= ceiling);
    let mut old = list.len();
    memory.entries += new;
    meter.limits().admit((memory.entries * size_of::<Entry>()) as f64 / memory.share)?;
    meter.limits().reserve(list, old + new)?;
    for start in (old..old + new).step_by(METERED_RUN) {
        let end = (old + new).min(start + METERED_RUN);
        meter.spend((end - start) as u64 * STEPS_PER_MERGE)?;
        list.resize(end, Entry::default());
    }
    // From the back, so that no entry is overwritten before both cursors have passed it.
    while new > 0 {
        let run = METERED_RUN.min(old + new);
        meter.spend(run as u64 * STEPS_PER_MERGE)?;
        for _ in 0..run {
            let Some(entry) = new.checked_sub(1).map(|index| source.unwrap_or(list)[index]) else {
                break;
            };
            let joined =
                Entry { sum: entry.sum + joining.sum, members: entry.members | joining.members };
            let kept = list[old.saturating_sub(1)];
            let keeps = old > 0 && kept.sum > joined.sum;
            list[old + new - 1] = core::hint::select_unpredictable(keeps, kept, joined);
            (old, new) = (old - usize::from(keeps), new - usize::from(!keeps));
        }
    }
    Ok(())
}
