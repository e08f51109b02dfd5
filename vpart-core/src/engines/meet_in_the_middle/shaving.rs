//! Shaving, as in constraint programming: a slice of the box of sums is cut off if interval
//! arithmetic finds no better cost in it.

use super::is_better;
use super::window::Window;
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::base::wide::Wide;
use crate::presolve::Presolved;
use crate::presolve::structure::{BoxBounds, Interval};
use alloc::vec::Vec;

/// The boxes that interval arithmetic may try for one face. More prove narrower windows for sums of
/// spreads, where each attribute doubles the boxes.
const MOST_BOXES: u32 = 1 << 10;
/// The work of one bound on a box, for each sum.
const STEPS_PER_INTERVAL: u64 = 60;

pub(super) struct Shaver<'a> {
    pub input: &'a Presolved,
    pub bounds: &'a dyn BoxBounds,
    pub to_beat: Wide,
    /// The ideal sums of both parts.
    pub ideal: &'a [i64],
    pub boxes: u32,
}

impl Shaver<'_> {
    /// Each face starts at its guess, and moves outwards until all beyond it is excluded.
    pub fn shave(
        &mut self,
        window: &mut Window,
        guesses: &[[(i64, bool); 2]],
        meter: &mut Meter<'_>,
    ) -> Result<(), Limit> {
        self.boxes = 0;
        window.is_empty = self.excludes(&mut window.sums, 0, meter)?;
        for (i, guess) in guesses.iter().enumerate() {
            for (side, step) in [-1, 1].into_iter().enumerate() {
                let (mut end, mut margin) =
                    (guess[side].0, 1 + guess[1].0.abs_diff(guess[0].0) / 16);
                let whole @ (least, most) = window.sums[i];
                while (least..=most).contains(&end) && end != [least, most][side] {
                    window.sums[i] = [(least, end + step), (end + step, most)][side];
                    self.boxes = 0;
                    if self.excludes(&mut window.sums, 0, meter)? {
                        window.sums[i] = [(end, most), (least, end)][side];
                        break;
                    }
                    window.sums[i] = whole;
                    end =
                        [end.saturating_sub_unsigned(margin), end.saturating_add_unsigned(margin)]
                            [side];
                    margin = margin.saturating_mul(4);
                }
            }
        }
        Ok(())
    }

    /// Intervals lose most where they hold the ideal, so the box is cut there, from attribute `first`.
    fn excludes(
        &mut self,
        sums: &mut [Interval],
        first: usize,
        meter: &mut Meter<'_>,
    ) -> Result<bool, Limit> {
        let (d, ideal) = (sums.len(), self.ideal);
        meter.spend(2 * d as u64 * STEPS_PER_INTERVAL)?;
        self.boxes += 1;
        let rest = |i: usize, sum: i64| ideal[i].wrapping_add(ideal[d + i]).wrapping_sub(sum);
        let second = sums.iter().enumerate().map(|(i, &(low, high))| (rest(i, high), rest(i, low)));
        let both: Vec<Interval> = sums.iter().copied().chain(second).collect();
        let sizes =
            [0, 1].map(|k| &self.input.sizes.rules[k]).map(|r| (r.least as i64, r.most as i64));
        let bound = self.bounds.best_cost(&both, &sizes);
        if bound.is_some_and(|bound| !is_better(self.input.shape.maximize, bound, self.to_beat)) {
            return Ok(true);
        }
        let straddles = |&i: &usize| sums[i].0 < ideal[i] && ideal[i] <= sums[i].1;
        let Some(i) = (first..d).find(straddles).filter(|_| self.boxes < MOST_BOXES) else {
            return Ok(false);
        };
        let (whole, mut is_excluded) = (sums[i], true);
        for half in [(whole.0, ideal[i] - 1), (ideal[i], whole.1)] {
            sums[i] = half;
            is_excluded = is_excluded && self.excludes(sums, i + 1, meter)?;
        }
        sums[i] = whole;
        Ok(is_excluded)
    }
}
