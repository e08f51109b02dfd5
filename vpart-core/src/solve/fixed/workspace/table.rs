//! The set of reachable states as bits, and the way back from a state to a partition.

use super::layout::Layout;
use crate::base::error::Limit;
use crate::base::meter::Meter;
use core::ops::Range;

/// The words that may hold a reachable state.
pub(super) struct Table<'a>(&'a mut [u64]);

impl<'a> Table<'a> {
    /// The states that `rows` reach, complete up to the index `last`.
    pub fn fill<const P: usize, const D: usize>(
        words: &'a mut [u64],
        layout: &Layout<P, D>,
        rows: &[[i64; D]],
        last: u64,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Limit> {
        let (mut top, mut len) = (0_u64, 1);
        words[0] = 1;
        for row in rows {
            let steps = layout.steps(row);
            top = last.min(top + steps.iter().max().unwrap_or(&0));
            let grown = (top / 64) as usize + 1;
            words[len..grown].fill(0);
            len = grown;
            // Downwards, so that every word is read before it is written.
            for at in (0..len).rev() {
                meter.spend(P as u64)?;
                words[at] |=
                    steps[..P - 1].iter().fold(0, |bits, &step| bits | shifted(words, at, step));
            }
            words[len - 1] &= u64::MAX >> (63 - top % 64);
            for run in layout.overfull(top) {
                meter.spend(2)?;
                clear(words, run);
            }
        }
        Ok(Self(&mut words[..len]))
    }

    pub fn indices(&self) -> impl Iterator<Item = u64> {
        self.0.iter().zip((0..).step_by(64)).flat_map(|(&word, base): (_, u64)| {
            let rest = |&bits: &u64| Some(bits & (bits - 1)).filter(|&rest| rest != 0);
            let tails = core::iter::successors(Some(word).filter(|&word| word != 0), rest);
            tails.map(move |bits| base + u64::from(bits.trailing_zeros()))
        })
    }

    fn contains(&self, index: u64) -> bool {
        self.0.get((index / 64) as usize).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }
}

/// Word `at` of the set moved up by `step`.
#[inline(always)]
fn shifted(words: &[u64], at: usize, step: u64) -> u64 {
    let word = |back: u64| at.checked_sub(back as usize).map_or(0, |from| words[from]);
    let pair = u128::from(word(step / 64)) << 64 | u128::from(word(step / 64 + 1));
    (pair << (step % 64) >> 64) as u64
}

fn clear(words: &mut [u64], run: Range<u64>) {
    let (first, last) = ((run.start / 64) as usize, ((run.end - 1) / 64) as usize);
    let (from_start, to_end) =
        (u64::MAX << (run.start % 64), u64::MAX >> (63 - (run.end - 1) % 64));
    if first == last {
        words[first] &= !(from_start & to_end);
    } else {
        words[first] &= !from_start;
        words[first + 1..last].fill(0);
        words[last] &= !to_end;
    }
}

/// Finds parts for `rows` that reach `target`, by meeting in the middle and halving, so that two
/// tables do the work of one per agent. `assignment` starts with every agent in the last part.
pub(super) fn recover<const P: usize, const D: usize>(
    [first, second]: [&mut [u64]; 2],
    layout: &Layout<P, D>,
    rows: &[[i64; D]],
    target: u64,
    assignment: &mut [usize],
    meter: &mut Meter<'_>,
) -> Result<(), Limit> {
    if target == 0 {
        return Ok(());
    }
    if let [row] = rows {
        assignment[0] = layout.steps(row).iter().position(|&step| step == target).unwrap_or(P - 1);
        return Ok(());
    }
    let (early_rows, late_rows) = rows.split_at(rows.len() / 2);
    let early = Table::fill(first, layout, early_rows, target, meter)?;
    let late = Table::fill(second, layout, late_rows, target, meter)?;
    let mut middle = 0;
    for index in early.indices() {
        meter.spend(2)?;
        if late.contains(target - index) && layout.adds_up(index, target - index) {
            middle = index;
            break;
        }
    }
    let (early_parts, late_parts) = assignment.split_at_mut(early_rows.len());
    recover([first, second], layout, early_rows, middle, early_parts, meter)?;
    recover([first, second], layout, late_rows, target - middle, late_parts, meter)
}
