//! The last level of a scan as a flat loop. It meets the same columns as the walk would.

use super::{Subproblem, Walk};
use crate::base::error::Error;
use crate::model::oracle::Rating;

/// A sweep cannot pause, so it is not started on more copies of an item than this.
const LONGEST_SWEEP: u64 = 1 << 10;

impl Walk<'_> {
    /// Whether all that is left of a scan here adds units of a single item.
    #[inline(always)]
    pub(super) fn is_flat(&self) -> bool {
        let room = self.most_size - self.size;
        self.is_plain
            && (room <= 1 || self.next + 1 >= self.sub.items.len() && room < LONGEST_SWEEP)
    }

    /// Evaluates those columns without entering them, and enters the first that is a candidate. Most
    /// of a scan is spent here.
    pub(super) fn sweep(&mut self, ceiling: f64) -> Result<Option<Rating>, Error> {
        // A loop of unknown length costs more than a few additions do.
        match self.sums.len() {
            1 => self.sweep_rows(1, ceiling),
            2 => self.sweep_rows(2, ceiling),
            3 => self.sweep_rows(3, ceiling),
            4 => self.sweep_rows(4, ceiling),
            width => self.sweep_rows(width, ceiling),
        }
    }

    #[inline(always)]
    fn sweep_rows(&mut self, width: usize, ceiling: f64) -> Result<Option<Rating>, Error> {
        let (sums, scratch) = (&self.sums[..width], &mut self.scratch[..width]);
        let Subproblem { problem, duals, class, ref items, .. } = *self.sub;
        let (part, input) = (problem.classes[class].parts[0], problem.input);
        let (sizes, room) = (input.sizes.set(part), self.most_size - self.size);
        let surely_allowed = sizes.ranges().last().map_or(0, |range| range.0);
        for (index, item) in items.iter().enumerate().skip(self.next).filter(|_| room > 0) {
            let (row, mut size) = (&input.row(item.kind as usize)[..width], self.size);
            scratch.iter_mut().zip(sums).zip(row).for_each(|((to, sum), x)| *to = sum + x);
            let most = room.min(item.copies - self.units[index]);
            for copies in 1..=most {
                size += 1;
                self.steps += 6 + row.len() / 4;
                if (size >= surely_allowed || sizes.contains(size))
                    && let Some(rating) = problem.rate(part, scratch, size)?
                {
                    self.steps += 2 + width;
                    let value = self.value - item.gain * copies as i64 as f64;
                    if value + duals.price(rating, problem.rounding) <= ceiling {
                        self.extend(index, copies, 0.0);
                        return Ok(Some(rating));
                    }
                }
                if copies < most {
                    scratch.iter_mut().zip(row).for_each(|(sum, x)| *sum += x);
                }
            }
        }
        Ok(None)
    }
}
