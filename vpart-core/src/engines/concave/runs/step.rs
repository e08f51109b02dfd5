//! One step of Bellman's recurrence: the best start for a run of one part with a given end.

use super::blocks::{Block, Blocks, LEAF, ROUNDING, is_in_hull};
use super::line::Line;
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::wide::Wide;
use crate::engines::concave::loss::{Losses, add};
use crate::problem::sizes::Sizes;
use core::ops::Range;

/// The work of trying one start.
const STEPS_PER_START: u64 = 10;

pub(super) struct Step<'a> {
    pub losses: Losses<'a>,
    pub line: &'a Line,
    pub part: usize,
    pub sizes: &'a Sizes,
    /// The least losses up to the cuts from `first` on.
    pub known: &'a [Option<Wide>],
    pub first: usize,
    pub blocks: Option<&'a Blocks>,
}

impl Step<'_> {
    #[inline(always)]
    fn rounded(&self, start: usize, end: usize, lift: i64) -> f64 {
        let (sums, size) = self.line.run(start, end, lift);
        self.losses.rounded(self.part, &sums[..self.line.attributes()], size)
    }

    /// Lowers `best` by a run that ends at `end`, if one can, and returns its start. `hint` is the
    /// best start for an end before, which is often as good for this one.
    pub fn improve(
        &self,
        end: usize,
        hint: Option<usize>,
        best: &mut Option<Wide>,
        meter: &mut Meter<'_>,
    ) -> Result<Option<usize>, Error> {
        let (agents, mut chosen, mut corner) = (self.line.cuts[end], None, (usize::MAX, 0.0));
        for &(least, most) in self.sizes.ranges().iter().take_while(|range| range.0 <= agents) {
            meter.spend(20)?;
            let allowed = self.line.between(agents.saturating_sub(most), agents - least);
            let mut start = allowed.start.max(self.first);
            let stop = allowed.end.min(self.first + self.known.len());
            if self.blocks.is_some() && start + LEAF < stop {
                // Blocks are skipped only once there is a good start to beat.
                if let Some(hint) = hint.map(|hint| hint.clamp(start, stop - 1)) {
                    meter.spend(STEPS_PER_START)?;
                    chosen = self.scan(hint..hint + 1, end, best)?.or(chosen);
                } else if best.is_none() {
                    let stride = (stop - start).isqrt();
                    meter.spend(STEPS_PER_START * ((stop - start) / stride) as u64)?;
                    chosen = self.scan((start..stop).step_by(stride), end, best)?.or(chosen);
                }
            }
            while start < stop {
                let (skipped, tried) = self.skip(start..stop, end, hint, best, &mut corner);
                meter.spend(
                    3 * STEPS_PER_START * tried
                        + if skipped == 0 { STEPS_PER_START * LEAF as u64 } else { 0 },
                )?;
                if skipped > 0 {
                    start += skipped;
                } else {
                    let next = stop.min(start + LEAF - (start - self.first) % LEAF);
                    chosen = self.scan(start..next, end, best)?.or(chosen);
                    start = next;
                }
            }
        }
        Ok(chosen)
    }

    #[inline]
    fn scan(
        &self,
        starts: impl Iterator<Item = usize>,
        end: usize,
        best: &mut Option<Wide>,
    ) -> Result<Option<usize>, Error> {
        let (mut chosen, mut least) = (None, best.map_or(f64::INFINITY, Wide::to_f64));
        for start in starts {
            let Some(before) = &self.known[start - self.first] else { continue };
            // For reals this is the very sum that is compared below.
            if matches!(before, Wide::Real(before) if before + self.rounded(start, end, 0) > least)
            {
                continue;
            }
            let (sums, size) = self.line.run(start, end, 0);
            let loss =
                add(*before, self.losses.part(self.part, &sums[..self.line.attributes()], size)?)?;
            if best.is_none_or(|best| loss < best) {
                (*best, chosen, least) = (Some(loss), Some(start), loss.to_f64());
            }
        }
        Ok(chosen)
    }

    /// How many starts from `start` on cannot beat `best`, and how many blocks it took to see.
    /// `corner` is the start and the loss of a run, which neighbouring blocks share.
    #[inline]
    fn skip(
        &self,
        Range { start, end: stop }: Range<usize>,
        end: usize,
        hint: Option<usize>,
        best: &Option<Wide>,
        corner: &mut (usize, f64),
    ) -> (usize, u64) {
        let Some(blocks) = self.blocks.filter(|_| start + LEAF < stop) else { return (0, 0) };
        let offset = start - self.first;
        let (mut len, mut tried) =
            (1 << offset.trailing_zeros().min((stop - 1 - start).ilog2()), 0);
        // A block that holds the hint will hardly be beaten by it.
        while len >= LEAF && hint.is_some_and(|hint| (start..=start + len).contains(&hint)) {
            len /= 2;
        }
        let to_beat = match best {
            Some(Wide::Real(best)) => *best,
            Some(integer) => integer.to_f64() - 0.5,
            None => f64::NAN,
        };
        // Whether a corner is certainly no better than `best`. One that has no value is not.
        let clears = |floor: f64, loss: f64| {
            floor + loss - ROUNDING * (floor.abs() + loss.abs() + to_beat.abs()) >= to_beat
        };
        while len >= LEAF {
            tried += 1;
            match *blocks.get(offset, len) {
                Block::Empty => return (len, tried),
                Block::Bounded { lift, longest, shortest, apex } if best.is_some() => {
                    if corner.0 != start {
                        *corner = (start, self.rounded(start, end, 0));
                    }
                    let last = self.rounded(start + len, end, 0);
                    if clears(shortest, last)
                        && clears(longest, corner.1)
                        && is_in_hull(self.line, start, end, lift)
                        && clears(apex, self.rounded(start, end, lift))
                    {
                        *corner = (start + len, last);
                        return (len, tried);
                    }
                }
                _ => {}
            }
            len /= 2;
        }
        (0, tried)
    }
}
