//! The bitset of reachable states, and the walk over its lines.

use super::super::size_goal::SizeGoal;
use super::super::space::StateSpace;
use super::layout::Layout;
use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::{ControlFlow, Range};

/// A longer line is cut into pieces, so that the meter is heard in between.
const LONGEST_LINE: usize = 1 << 14;
/// A shifted word may start before the first state and end after the last.
pub(super) const GUARD_BITS: usize = 64;

pub(super) fn bytes(words: f64, blocks: f64) -> f64 {
    8.0 * (words + 3.0) + blocks * size_of::<[usize; 2]>() as f64
}

pub(super) struct Bits {
    pub words: Vec<u64>,
    /// For each block, the start and the end of the states in reach.
    pub spans: Vec<[usize; 2]>,
}

impl Bits {
    pub fn new(layout: &Layout, meter: &Meter<'_>) -> Result<Self, Limit> {
        let words = layout.blocks * layout.block_bits / 64 + 3;
        Ok(Self {
            words: meter.limits().zeroed(words)?,
            spans: meter.limits().zeroed(layout.blocks)?,
        })
    }

    pub fn widen(&mut self, block_bits: usize, start: usize, end: usize) {
        let span = &mut self.spans[start / block_bits];
        *span = if span[1] == 0 { [start, end] } else { [span[0].min(start), span[1].max(end)] };
    }
}

pub(super) struct Table {
    pub layout: Layout,
    pub bits: Bits,
}

/// States that differ only on the first axis, starting at a reachable one.
pub(super) struct Line<'a> {
    pub origin: &'a [i64],
    words: &'a [u64],
    bits: Range<usize>,
}

type Visit<'v> = dyn FnMut(&Line<'_>, &mut Meter<'_>) -> Result<ControlFlow<()>, Error> + 'v;

impl Table {
    #[inline]
    pub fn has_bit(&self, bit: usize) -> bool {
        self.bits.words[(bit + GUARD_BITS) / 64] >> (bit % 64) & 1 == 1
    }

    pub fn len(&self) -> usize {
        self.layout.blocks * self.layout.block_bits
    }

    /// Visits, among `bits`, the lines that hold a state and whose sizes meet `goal`.
    pub fn for_each_line(
        &self,
        bits: Range<usize>,
        space: &StateSpace,
        goal: &SizeGoal,
        meter: &mut Meter<'_>,
        visit: &mut Visit<'_>,
    ) -> Result<(), Error> {
        let (layout, words) = (&self.layout, &self.bits.words[GUARD_BITS / 64..]);
        let mut origin = vec![0; space.axes.len()];
        let blocks =
            bits.start / layout.block_bits..bits.end.div_ceil(layout.block_bits).min(layout.blocks);
        meter.spend(blocks.len() as u64)?;
        let spans = self.bits.spans[blocks]
            .iter()
            .map(|span| [span[0].max(bits.start), span[1].min(bits.end)]);
        for [mut start, end] in spans.filter(|span| span[0] < span[1]) {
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
