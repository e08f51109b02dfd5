//! Horowitz and Sahni's meet in the middle: the sorted subset sums of two halves, and the pair of
//! them that is nearest to a target.

use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::problem::sizes::Sizes;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::BitOr;

const STEPS_PER_MERGE: u64 = 4;
const STEPS_PER_SWEEP: u64 = 4;
/// Entries between two looks at the meter.
const METERED_RUN: usize = 4096;

/// Bit j of `members` stands for value j.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Subset<Mask = u128> {
    pub sum: i64,
    pub members: Mask,
}

/// A subset of one half, which has at most 64 values.
type Entry = Subset<u64>;

pub(super) struct SubsetSums {
    /// For each half, a list per size, or a single list if sizes do not matter.
    halves: [Vec<Vec<Entry>>; 2],
    sizes: Option<Sizes>,
    first_len: usize,
}

impl SubsetSums {
    /// The subsets of `values` with one of `sizes`. The caller admits the memory.
    pub fn new(values: &[i64], sizes: Option<Sizes>, meter: &mut Meter<'_>) -> Result<Self, Limit> {
        let first_len = values.len() / 2;
        let most = sizes.as_ref().map(|sizes| sizes.hull().map_or(0, |hull| hull.1 as usize));
        let mut half = |values: &[i64]| {
            let mut lists = vec![Vec::new(); most.map_or(1, |most| most.min(values.len()) + 1)];
            lists[0].push(Entry::default());
            for (index, &value) in values.iter().enumerate() {
                let joining = Entry { sum: value, members: 1 << index };
                for size in (usize::from(most.is_some())..lists.len()).rev() {
                    let (smaller, rest) = lists.split_at_mut(size);
                    let source = smaller.last().map(Vec::as_slice);
                    let new = source.unwrap_or(&rest[0]).len();
                    extend(&mut rest[0], source, new, joining, meter)?;
                }
            }
            Ok(lists)
        };
        let halves = [half(&values[..first_len])?, half(&values[first_len..])?];
        Ok(Self { halves, sizes, first_len })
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
}

/// Merges into `list` the first `new` entries of `source`, or of `list` itself, with `joining` added.
pub(super) fn extend<Mask: Copy + Default + BitOr<Output = Mask>>(
    list: &mut Vec<Subset<Mask>>,
    source: Option<&[Subset<Mask>]>,
    mut new: usize,
    joining: Subset<Mask>,
    meter: &mut Meter<'_>,
) -> Result<(), Limit> {
    let mut old = list.len();
    meter.limits().reserve(list, old + new)?;
    for start in (old..old + new).step_by(METERED_RUN) {
        let end = (old + new).min(start + METERED_RUN);
        meter.spend((end - start) as u64 * STEPS_PER_MERGE)?;
        list.resize(end, Subset::default());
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
                Subset { sum: entry.sum + joining.sum, members: entry.members | joining.members };
            let kept = list[old.saturating_sub(1)];
            let keeps = old > 0 && kept.sum > joined.sum;
            list[old + new - 1] = core::hint::select_unpredictable(keeps, kept, joined);
            (old, new) = (old - usize::from(keeps), new - usize::from(!keeps));
        }
    }
    Ok(())
}
