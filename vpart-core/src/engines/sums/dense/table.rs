//! The bitset of reachable states: filling it, and walking it line by line.

use super::super::estimate::volume;
use super::super::size_goal::SizeGoal;
use super::super::space::{Bundle, Extent, StateSpace};
use super::kernel::or_shifted;
use super::layout::Layout;
use crate::engines::simd_level;
use crate::error::{Error, Limit};
use crate::meter::Meter;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::{ControlFlow, Range};

pub(super) const WORDS_PER_STEP: usize = 3;
/// A tile stays in the first-level cache while it is shifted for every part.
const TILE_WORDS: usize = 1024;
/// A longer line is cut into pieces, so that the meter is heard in between.
const LONGEST_LINE: usize = 1 << 14;
/// A shifted word may start before the first state and end after the last.
const GUARD_BITS: usize = 64;

pub(super) fn bytes(words: f64, blocks: f64) -> f64 {
    8.0 * (words + 3.0) + blocks * size_of::<[usize; 2]>() as f64
}

struct Bits {
    words: Vec<u64>,
    /// For each block, the start and the end of the states in reach.
    spans: Vec<[usize; 2]>,
}

impl Bits {
    fn new(layout: &Layout, meter: &Meter<'_>) -> Result<Self, Limit> {
        let words = layout.blocks * layout.block_bits / 64 + 3;
        Ok(Self {
            words: meter.limits().zeroed(words)?,
            spans: meter.limits().zeroed(layout.blocks)?,
        })
    }

    fn widen(&mut self, block_bits: usize, start: usize, end: usize) {
        let span = &mut self.spans[start / block_bits];
        *span = if span[1] == 0 { [start, end] } else { [span[0].min(start), span[1].max(end)] };
    }
}

pub(super) struct Table {
    pub layout: Layout,
    bits: Bits,
}

/// States that differ only on the first axis, starting at a reachable one.
pub(super) struct Line<'a> {
    pub origin: &'a [i64],
    words: &'a [u64],
    bits: Range<usize>,
}

type Visit<'v> = dyn FnMut(&Line<'_>, &mut Meter<'_>) -> Result<ControlFlow<()>, Error> + 'v;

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

        let level = simd_level();
        let (mut sizes, mut placed) = (vec![0; space.size_axes().len()], 0);
        let (mut shifts, mut open) = (vec![0_isize; space.parts], Vec::new());
        for &bundle in bundles {
            shifts.fill(0);
            for (axis, &stride) in space.axes.iter().zip(&layout.strides) {
                // It wraps only for a bundle that is too large for the part, and never goes there.
                let shift = (axis.stride_of(input, bundle) as isize).wrapping_mul(stride as isize);
                shifts[axis.part] = shifts[axis.part].wrapping_add(shift);
            }
            // `next` still holds the states of two bundles ago. They remain reachable, so it needs
            // no clearing.
            for slab in current.spans.chunks(layout.blocks_per_slab) {
                meter.spend(slab.len() as u64)?;
                let mut spans = slab.iter().filter(|span| span[1] > 0).peekable();
                let Some(first) = spans.peek() else { continue };
                layout.decode(first[0], &mut sizes);
                let moves = goal.moves(&sizes, placed, bundle.agents);
                open.clear();
                open.extend((0..space.parts).filter(|k| moves >> k & 1 == 1).map(|k| shifts[k]));
                for &[start, end] in spans {
                    for &shift in &open {
                        let moved = |bit: usize| bit.wrapping_add_signed(shift);
                        next.widen(layout.block_bits, moved(start), moved(end));
                    }
                    let words = (start + GUARD_BITS) / 64..(end + GUARD_BITS).div_ceil(64);
                    let tiles = current.words[words.clone()].chunks(TILE_WORDS);
                    for (tile, word) in tiles.zip(words.step_by(TILE_WORDS)) {
                        meter.spend((open.len() * (8 + tile.len() / WORDS_PER_STEP)) as u64)?;
                        for &shift in &open {
                            let bit = (word * 64).wrapping_add_signed(shift);
                            let target = &mut next.words[bit / 64..][..=tile.len()];
                            or_shifted(level, target, tile, (bit % 64) as u32);
                        }
                    }
                }
            }
            core::mem::swap(&mut current, &mut next);
            placed += bundle.agents;
        }
        Ok(Self { layout, bits: current })
    }

    #[inline]
    pub fn has_bit(&self, bit: usize) -> bool {
        self.bits.words[(bit + GUARD_BITS) / 64] >> (bit % 64) & 1 == 1
    }

    /// Visits the lines that hold a state and whose sizes meet `goal`.
    pub fn for_each_line(
        &self,
        space: &StateSpace,
        goal: &SizeGoal,
        meter: &mut Meter<'_>,
        visit: &mut Visit<'_>,
    ) -> Result<(), Error> {
        let (layout, words) = (&self.layout, &self.bits.words[GUARD_BITS / 64..]);
        let mut origin = vec![0; space.axes.len()];
        for &[mut start, end] in self.bits.spans.iter().filter(|span| span[1] > 0) {
            meter.spend(16)?;
            layout.decode(start, &mut origin[space.sum_axes..]);
            if !goal.is_met(&origin[space.sum_axes..]) {
                continue;
            }
            while start < end {
                let horizon = end.min(start + LONGEST_LINE);
                let Some(first) = SetBits::new(words, start..horizon).next() else {
                    meter.spend((horizon - start) as u64 / 64)?;
                    start = horizon;
                    continue;
                };
                layout.decode(first, &mut origin);
                let to_edge = layout.widths[0] - (origin[0] - layout.lows[0]) as usize;
                start = end.min(first + to_edge.min(LONGEST_LINE));
                if visit(&Line { origin: &origin, words, bits: first..start }, meter)?.is_break() {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}

impl Line<'_> {
    pub fn len(&self) -> usize {
        self.bits.len()
    }

    /// The distances from the origin, among `offsets`, of the reachable states.
    #[inline(always)]
    pub fn offsets(&self, offsets: Range<usize>) -> impl Iterator<Item = usize> {
        let start = self.bits.start;
        SetBits::new(self.words, start + offsets.start..start + offsets.end)
            .map(move |bit| bit - start)
    }

    pub fn coordinates(&self, offset: usize, coordinates: &mut Vec<i64>) {
        coordinates.clear();
        coordinates.extend(self.origin);
        coordinates[0] += offset as i64;
    }
}

struct SetBits<'a> {
    words: &'a [u64],
    /// The bits of the word at `base` that are still to come.
    pending: u64,
    base: usize,
    end: usize,
}

impl<'a> SetBits<'a> {
    #[inline(always)]
    fn new(words: &'a [u64], bits: Range<usize>) -> Self {
        let pending = words[bits.start / 64] & (u64::MAX << (bits.start % 64));
        Self { words, pending, base: bits.start / 64 * 64, end: bits.end }
    }
}

impl Iterator for SetBits<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.pending == 0 {
            self.base += 64;
            if self.base >= self.end {
                return None;
            }
            self.pending = self.words[self.base / 64];
        }
        let bit = self.base + self.pending.trailing_zeros() as usize;
        self.pending &= self.pending - 1;
        (bit < self.end).then_some(bit)
    }
}
