//! Resource allocation by selection: each class of parts offers steps at keys that never fall, and
//! the steps with the smallest keys are taken. The weighted median of the middle keys rules out a
//! quarter of the open steps in each round.

use super::super::graph::Exhausted;
use crate::base::sort::SharedSort;
use crate::base::wide::Wide;
use alloc::vec::Vec;

/// Enough to settle 2^128 steps. Keys that rounding has put out of order may never settle.
const MOST_ROUNDS: usize = 320;

/// The sums that the parts of one class can have. They climb it together, one part at a time.
#[derive(Clone, Copy)]
pub(super) struct Ladder {
    pub count: i128,
    /// The sum at rung 0, the distance between rungs, and the last rung.
    pub base: i128,
    pub step: i128,
    pub top: i128,
    /// The fewest and the most steps of all its parts together.
    pub steps: (i128, i128),
}

impl Ladder {
    pub fn sum(&self, rung: i128) -> i64 {
        (self.base + rung * self.step) as i64
    }

    /// The highest rung that `steps` reach.
    pub fn rung(&self, steps: i128) -> i128 {
        (steps + self.count - 1) / self.count
    }
}

/// The key of the step onto a rung of a ladder, if it has one.
pub(super) type Key<'a> = dyn FnMut(usize, i128) -> Result<Option<Wide>, Exhausted> + 'a;

/// The steps that each ladder takes, `need` in all.
pub(super) fn allocate(
    ladders: &[Ladder],
    need: i128,
    key: &mut Key<'_>,
) -> Result<Option<Vec<i128>>, Exhausted> {
    let (mut low, mut high): (Vec<i128>, Vec<i128>) =
        ladders.iter().map(|ladder| ladder.steps).unzip();
    let total = |steps: &[i128]| steps.iter().sum::<i128>();
    if total(&low) > need
        || total(&high) < need
        || low.iter().zip(&high).any(|(low, high)| low > high)
    {
        return Ok(None);
    }
    for _ in 0..MOST_ROUNDS {
        let open: Vec<usize> = (0..ladders.len()).filter(|&at| low[at] < high[at]).collect();
        if open.len() <= 1 || total(&low) == need || total(&high) == need {
            return Ok(Some(fill(low, &high, need)));
        }
        let mut middles = Vec::with_capacity(open.len());
        for &at in &open {
            let Some(middle) = key(at, ladders[at].rung(low[at] + (high[at] - low[at] + 1) / 2))?
            else {
                return Ok(None);
            };
            middles.push((middle, high[at] - low[at]));
        }
        middles.sort_with(|a, b| a.0.partial_cmp(&b.0).unwrap_or(core::cmp::Ordering::Equal));
        let (mut median, mut half) = (0, (total(&high) - total(&low)) / 2);
        while half >= middles[median].1 {
            half -= middles[median].1;
            median += 1;
        }
        let pivot = middles[median].0;

        let Some(below) = steps_while(ladders, (&low, &high), key, &|key| key < pivot)? else {
            return Ok(None);
        };
        if total(&below) >= need {
            high = below;
            continue;
        }
        let Some(through) = steps_while(ladders, (&below, &high), key, &|key| key <= pivot)? else {
            return Ok(None);
        };
        if total(&through) >= need {
            return Ok(Some(fill(below, &through, need)));
        }
        low = through;
    }
    Ok(None)
}

/// Takes the steps that are still needed in any order.
fn fill(mut steps: Vec<i128>, most: &[i128], need: i128) -> Vec<i128> {
    let mut left = need - steps.iter().sum::<i128>();
    for (steps, most) in steps.iter_mut().zip(most) {
        let taken = left.min(most - *steps);
        (*steps, left) = (*steps + taken, left - taken);
    }
    steps
}

/// How far each ladder gets, from `low` to at most `high`, on keys that are `wanted`.
fn steps_while(
    ladders: &[Ladder],
    (low, high): (&[i128], &[i128]),
    key: &mut Key<'_>,
    wanted: &dyn Fn(Wide) -> bool,
) -> Result<Option<Vec<i128>>, Exhausted> {
    let mut steps = low.to_vec();
    for (at, ladder) in ladders.iter().enumerate().filter(|&(at, _)| low[at] < high[at]) {
        let (mut good, mut last) = (low[at] / ladder.count, ladder.rung(high[at]));
        // The first try is the next rung, where the second search of a round mostly ends.
        let mut rung = good + 1;
        while good < last {
            let Some(key) = key(at, rung)? else { return Ok(None) };
            (good, last) = if wanted(key) { (rung, last) } else { (good, rung - 1) };
            rung = last - (last - good) / 2;
        }
        steps[at] = (good * ladder.count).clamp(low[at], high[at]);
    }
    Ok(Some(steps))
}
