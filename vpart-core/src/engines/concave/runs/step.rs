//! The addition of one part to one layer of the table: the best start for each end of its run.

use super::blocks::{Block, Blocks, LEAF, ROUNDING, is_in_hull};
use super::line::Line;
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::engines::concave::load::{is_integer, loss, part_loss, with_part};
use crate::engines::concave::shapes::Shapes;
use crate::model::Model;
use crate::problem::Problem;
use alloc::vec::Vec;
use core::ops::Range;

/// A lower cost at some end, and the start that gives it.
pub(super) type Gain<C> = Option<(C, usize)>;

pub(super) struct Step<'a, Pr: Problem<D>, const D: usize> {
    pub model: &'a Model<'a, Pr, D>,
    pub line: &'a Line,
    pub part: usize,
    /// The layer's costs, at the cuts from `first` on.
    pub known: &'a [Option<Pr::Cost>],
    pub first: usize,
    pub blocks: Option<&'a Blocks>,
}

impl<Pr: Problem<D>, const D: usize> Step<'_, Pr, D> {
    /// What it gains on each of `costs`, which are those at the ends from `first_end` on.
    pub fn gains(
        &self,
        shapes: &Shapes,
        first_end: usize,
        costs: &[Option<Pr::Cost>],
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Gain<Pr::Cost>>, Error> {
        let (mut gains, mut hint) = (Vec::with_capacity(costs.len()), None);
        for (mut best, end) in costs.iter().copied().zip(first_end..) {
            let start = self.improve(shapes, end, hint, &mut best, meter)?;
            gains.push(best.zip(start));
            hint = start.or(hint);
        }
        Ok(gains)
    }

    /// Lowers `best` by a run that ends at `end`, if one can, and returns its start. `hint` is the
    /// best start for an end before, which is often as good for this one.
    fn improve(
        &self,
        shapes: &Shapes,
        end: usize,
        hint: Option<usize>,
        best: &mut Option<Pr::Cost>,
        meter: &mut Meter<'_>,
    ) -> Result<Option<usize>, Error> {
        let (agents, mut chosen) = (self.line.cuts[end], None);
        for &(least, most) in shapes.set(self.part).0.iter().take_while(|range| range.0 <= agents) {
            meter.spend(20)?;
            let allowed = self.line.between(agents.saturating_sub(most), agents - least);
            let mut start = allowed.start.max(self.first);
            let stop = allowed.end.min(self.first + self.known.len());
            if self.blocks.is_some() && start + LEAF < stop {
                // Blocks are skipped only once there is a good start to beat.
                if let Some(hint) = hint.map(|hint| hint.clamp(start, stop - 1)) {
                    meter.spend(5)?;
                    chosen = self.scan(hint..hint + 1, end, best)?.or(chosen);
                } else if best.is_none() {
                    let stride = (stop - start).isqrt();
                    meter.spend(5 * ((stop - start) / stride) as u64)?;
                    chosen = self.scan((start..stop).step_by(stride), end, best)?.or(chosen);
                }
            }
            while start < stop {
                let (skipped, tried) = self.skip(start..stop, end, hint, *best);
                meter.spend(30 * tried + if skipped == 0 { 5 * LEAF as u64 } else { 0 })?;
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
        best: &mut Option<Pr::Cost>,
    ) -> Result<Option<usize>, Error> {
        let mut chosen = None;
        for start in starts {
            let Some(before) = self.known[start - self.first] else { continue };
            let cost = with_part(self.model, before, self.part, &self.line.load(start, end, 0))?;
            if Model::<Pr, D>::improves(cost, *best) {
                (*best, chosen) = (Some(cost), Some(start));
            }
        }
        Ok(chosen)
    }

    /// How many starts from `start` on cannot beat `best`, and how many blocks it took to see.
    #[inline]
    fn skip(
        &self,
        Range { start, end: stop }: Range<usize>,
        end: usize,
        hint: Option<usize>,
        best: Option<Pr::Cost>,
    ) -> (usize, u64) {
        let Some(blocks) = self.blocks.filter(|_| start + LEAF < stop) else { return (0, 0) };
        let offset = start - self.first;
        let (mut len, mut tried) =
            (1 << offset.trailing_zeros().min((stop - 1 - start).ilog2()), 0);
        // A block that holds the hint will hardly be beaten by it.
        while len >= LEAF && hint.is_some_and(|hint| (start..=start + len).contains(&hint)) {
            len /= 2;
        }
        while len >= LEAF {
            tried += 1;
            let is_beaten = match (blocks.get(offset, len), best) {
                (Block::Empty, _) => true,
                (Block::Bounded { lift, longest, shortest, apex }, Some(best)) => {
                    let clears = |floor, start, lift| self.clears(floor, start, end, lift, best);
                    clears(shortest, start + len, 0)
                        && clears(longest, start, 0)
                        && is_in_hull(self.line, start, end, lift)
                        && clears(apex, start, lift)
                }
                _ => false,
            };
            if is_beaten {
                return (len, tried);
            }
            len /= 2;
        }
        (0, tried)
    }

    /// Whether a corner is certainly no better than `best`. One that cannot be evaluated is not.
    #[inline(always)]
    fn clears(&self, floor: f64, start: usize, end: usize, lift: i64, best: Pr::Cost) -> bool {
        let to_beat = loss(&Pr::SHAPE, best) - if is_integer(best) { 0.5 } else { 0.0 };
        part_loss(self.model, self.part, &self.line.load(start, end, lift)).is_ok_and(|cost| {
            floor + cost - ROUNDING * (floor.abs() + cost.abs() + to_beat.abs()) >= to_beat
        })
    }
}
