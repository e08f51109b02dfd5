//! Fills a table bundle by bundle, alternating between two bitsets.

use super::super::estimate::volume;
use super::super::size_goal::SizeGoal;
use super::super::space::{Bundle, Extent, StateSpace};
use super::kernel::{Shift, or_shifted};
use super::layout::Layout;
use super::table::{Bits, GUARD_BITS, Table};
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::base::simd_level;
use crate::base::threads::for_each_piece;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

pub(super) const WORDS_PER_STEP: usize = 3;
/// A tile stays in the first-level cache while it is shifted for every part.
const TILE_WORDS: usize = 1024;
/// Shifts are gathered until they are this much work, which threads can then share.
const BATCH_STEPS: usize = 1 << 19;
const STEPS_PER_SHIFT: usize = 64;
const PIECES_PER_BATCH: usize = 8;

impl Table {
    /// Every state that `bundles` reach on the way to `goal`, and some that they reach in vain.
    pub fn fill(
        input: &Presolved,
        space: &StateSpace,
        extents: &[Extent],
        bundles: &[Bundle],
        goal: &SizeGoal,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Limit> {
        let too_large = || meter.limits().refusal(volume(extents) / 8.0);
        let layout = Layout::new(space, extents).ok_or_else(too_large)?;
        let (mut current, mut next) = (Bits::new(&layout, meter)?, Bits::new(&layout, meter)?);
        let start = layout.bit(extents.iter().map(|_| 0)).expect("every extent holds zero");
        current.words[(start + GUARD_BITS) / 64] = 1 << (start % 64);
        current.widen(layout.block_bits, start, start + 1);

        let (mut sizes, mut placed) = (vec![0; space.size_axes().len()], 0);
        let (mut distances, mut open) = (vec![0_isize; space.parts], Vec::new());
        for &bundle in bundles {
            distances.fill(0);
            for (axis, &stride) in space.axes.iter().zip(&layout.strides) {
                // It wraps only for a bundle that is too large for the part, and never goes there.
                let distance =
                    (axis.stride_of(input, bundle) as isize).wrapping_mul(stride as isize);
                distances[axis.part] = distances[axis.part].wrapping_add(distance);
            }
            // `next` still holds the states of two bundles ago. They remain reachable, so it needs
            // no clearing.
            let mut batch = Batch::default();
            for slab in current.spans.chunks(layout.blocks_per_slab) {
                meter.spend(slab.len() as u64)?;
                let mut spans = slab.iter().filter(|span| span[1] > 0).peekable();
                let Some(first) = spans.peek() else { continue };
                layout.decode(first[0], &mut sizes);
                let moves = goal.moves(&sizes, placed, bundle.agents);
                open.clear();
                open.extend((0..space.parts).filter(|k| moves >> k & 1 == 1).map(|k| distances[k]));
                for &[start, end] in spans {
                    for &distance in &open {
                        let moved = |bit: usize| bit.wrapping_add_signed(distance);
                        next.widen(layout.block_bits, moved(start), moved(end));
                    }
                    let words = (start + GUARD_BITS) / 64..(end + GUARD_BITS).div_ceil(64);
                    for (source, word) in current.words[words.clone()]
                        .chunks(TILE_WORDS)
                        .zip(words.step_by(TILE_WORDS))
                    {
                        batch.shifts.extend(open.iter().map(|&distance| Shift {
                            source,
                            bit: (word * 64).wrapping_add_signed(distance),
                        }));
                        batch.steps +=
                            open.len() * (STEPS_PER_SHIFT + source.len() / WORDS_PER_STEP);
                        if batch.steps >= BATCH_STEPS.min(meter.steps_left() as usize) {
                            batch.apply(&mut next.words, meter)?;
                        }
                    }
                }
            }
            batch.apply(&mut next.words, meter)?;
            core::mem::swap(&mut current, &mut next);
            placed += bundle.agents;
        }
        Ok(Self { layout, bits: current })
    }
}

#[derive(Default)]
struct Batch<'a> {
    shifts: Vec<Shift<'a>>,
    steps: usize,
}

impl Batch<'_> {
    /// Each thread takes stretches of the target, and the part of every shift that falls there.
    fn apply(&mut self, words: &mut [u64], meter: &mut Meter<'_>) -> Result<(), Limit> {
        let steps = core::mem::take(&mut self.steps);
        meter.spend(steps as u64)?;
        let reach = self
            .shifts
            .iter()
            .map(|shift| (shift.bit / 64, shift.bit / 64 + shift.source.len() + 1));
        let Some((first, end)) = reach.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else {
            return Ok(());
        };
        let pieces = if meter.may_share(steps as f64) { PIECES_PER_BATCH } else { 1 };
        let (len, level) = ((end - first).div_ceil(pieces), simd_level());
        let stretches = words[first..end].chunks_mut(len).zip((first..).step_by(len));
        for_each_piece(stretches, steps as f64, meter, &|(stretch, first), _| {
            or_shifted(level, stretch, first, &self.shifts);
            Ok(())
        })?;
        self.shifts.clear();
        Ok(())
    }
}
