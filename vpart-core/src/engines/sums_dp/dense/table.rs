//! The bitset of reachable states, in row-major order with the first axis fastest.
//!
//! The first axes merge into a *block*, for which a table remembers the range of bits that may be
//! set. Size axes stay outside, so that the blocks of one *slab* share their sizes.

use super::super::axis::Axis;
use super::super::size_goal::SizeGoal;
use super::super::space::Space;
use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use core::ops::{ControlFlow, Range};

/// Below this, the bookkeeping of a block costs more than the words that it saves.
const LEAST_BLOCK_BITS: f64 = 2048.0;
/// A longer line is cut into pieces, so that the meter is heard in between.
const LONGEST_LINE: usize = 1 << 12;

/// All zero, whenever no table is in it.
pub(crate) struct Memory<'a> {
    pub words: &'a mut [u64],
    /// One for each block. A table does without, more slowly, if there are too few.
    pub spans: &'a mut [[usize; 2]],
}

impl Memory<'_> {
    pub fn halves(&mut self) -> [Memory<'_>; 2] {
        let words = self.words.split_at_mut(self.words.len() / 2);
        let spans = self.spans.split_at_mut(self.spans.len() / 2);
        [Memory { words: words.0, spans: spans.0 }, Memory { words: words.1, spans: spans.1 }]
    }
}

/// How many of the first axes make a block.
pub(super) fn block_axes(space: &Space<'_>) -> usize {
    let mut bits = 1.0;
    let is_enough = |axis: &Axis| {
        bits *= axis.width() as f64;
        bits >= LEAST_BLOCK_BITS
    };
    space.axes[..space.sum_axes].iter().position(is_enough).map_or(space.sum_axes, |last| last + 1)
}

pub(crate) struct Table<'a> {
    pub(super) space: Space<'a>,
    pub(super) words: &'a mut [u64],
    /// For each block, the start and the end of its states, or none at all.
    spans: &'a mut [[usize; 2]],
    /// No state lies beyond.
    pub(super) end: usize,
    pub(super) len: usize,
    pub(super) block_bits: usize,
    pub(super) slab_bits: usize,
}

/// States that differ only on the first axis, starting at a reachable one.
pub(super) struct Line<'a> {
    pub origin: &'a [i64],
    pub bits: Range<usize>,
}

type Visit<'v> = dyn FnMut(&Line<'_>, &mut Meter<'_>) -> Result<ControlFlow<()>, Error> + 'v;

impl<'a> Space<'a> {
    /// The same space on `axes`, whose strides it sets. Their box must have fewer than 2^(w − 1)
    /// points, on a machine with words of w bits.
    pub(super) fn numbered(self, axes: &'a mut [Axis]) -> Self {
        let mut len = 1;
        for axis in &mut *axes {
            (axis.stride, len) = (len, len * axis.width() as usize);
        }
        Self { axes, ..self }
    }

    /// A numbered copy in `room`, unless the states are too many to number.
    pub fn for_dense_table(self, room: &'a mut [Axis]) -> Option<Self> {
        let axes = &mut room[..self.axes.len()];
        axes.copy_from_slice(self.axes);
        (self.states() < isize::MAX as u64).then(|| self.numbered(axes))
    }
}

impl<'a> Table<'a> {
    /// An empty table for a numbered space. `memory` must have a bit for each of its states.
    pub(super) fn new(space: Space<'a>, memory: Memory<'a>) -> Self {
        let len = space.states() as usize;
        let bits = |axes: usize| space.axes.get(axes).map_or(len, |axis| axis.stride);
        let (block_bits, slab_bits) = (bits(block_axes(&space)), bits(space.sum_axes));
        let spans = memory.spans.get_mut(..len / block_bits).unwrap_or_default();
        let words = &mut memory.words[..len.div_ceil(64)];
        Self { space, words, spans, end: 0, len, block_bits, slab_bits }
    }

    /// The bits of a block that may be set.
    #[inline]
    pub(super) fn span(&self, block: usize) -> Range<usize> {
        let whole = || block * self.block_bits..self.end.min((block + 1) * self.block_bits);
        self.spans.get(block).map_or_else(whole, |span| span[0]..span[1])
    }

    pub(super) fn forget_span(&mut self, block: usize) {
        self.spans.get_mut(block).into_iter().for_each(|span| *span = [0; 2]);
    }

    #[inline]
    pub(super) fn widen(&mut self, start: usize, end: usize) {
        self.end = self.end.max(end).min(self.len);
        if let Some(span) = self.spans.get_mut(start / self.block_bits) {
            *span =
                if span[1] == 0 { [start, end] } else { [span[0].min(start), span[1].max(end)] };
        }
    }

    /// Hands the memory back as zeros. Pages that were never touched stay so.
    pub fn clear(&mut self, meter: &mut Meter<'_>) -> Result<(), Limit> {
        for block in 0..self.end.div_ceil(self.block_bits) {
            let span = self.span(block);
            meter.spend(2)?;
            for words in self.words[span.start / 64..span.end.div_ceil(64)].chunks_mut(LONGEST_LINE)
            {
                meter.spend(words.len() as u64 / 2)?;
                words.fill(0);
            }
            self.forget_span(block);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn has(&self, bit: usize) -> bool {
        self.words[bit / 64] >> (bit % 64) & 1 == 1
    }

    /// The bit of a state, if it lies in the box.
    pub(super) fn bit(&self, coordinates: impl Iterator<Item = i64>) -> Option<usize> {
        bit_in(self.space.axes, coordinates)
    }

    /// The set bits among `bits`.
    #[inline(always)]
    pub(super) fn states(&self, bits: Range<usize>) -> impl Iterator<Item = usize> {
        let words = &*self.words;
        let first =
            words.get(bits.start / 64).map_or(0, |word| word & u64::MAX << (bits.start % 64));
        let (mut pending, mut base) = (first, bits.start / 64 * 64);
        core::iter::from_fn(move || {
            while pending == 0 {
                base += 64;
                pending = *words.get(base / 64).filter(|_| base < bits.end)?;
            }
            let bit = base + pending.trailing_zeros() as usize;
            pending &= pending - 1;
            (bit < bits.end).then_some(bit)
        })
    }

    /// Visits, among `bits`, the lines that hold a state and whose sizes meet `goal`. `origin` is
    /// scratch, one for each axis.
    pub(super) fn for_each_line(
        &self,
        (bits, goal): (Range<usize>, &SizeGoal<'_>),
        origin: &mut [i64],
        meter: &mut Meter<'_>,
        visit: &mut Visit<'_>,
    ) -> Result<(), Error> {
        let (axes, sum_axes) = (self.space.axes, self.space.sum_axes);
        for block in bits.start / self.block_bits..bits.end.min(self.end).div_ceil(self.block_bits)
        {
            let span = self.span(block);
            let (mut start, end) = (span.start.max(bits.start), span.end.min(bits.end));
            meter.spend(if start < end { 16 } else { 1 })?;
            if start >= end {
                continue;
            }
            locate(axes, start, &mut origin[sum_axes..]);
            let is_met = goal.is_met(&origin[sum_axes..]);
            while is_met && start < end {
                let horizon = end.min(start + LONGEST_LINE);
                let Some(first) = self.states(start..horizon).next() else {
                    meter.spend((horizon - start) as u64 / 64)?;
                    start = horizon;
                    continue;
                };
                locate(axes, first, origin);
                let to_edge = (axes[0].high as i64 - origin[0]) as usize + 1;
                start = end.min(first + to_edge.min(LONGEST_LINE));
                if visit(&Line { origin, bits: first..start }, meter)?.is_break() {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}

pub(super) fn bit_in(axes: &[Axis], coordinates: impl Iterator<Item = i64>) -> Option<usize> {
    let mut bit = 0;
    for (axis, coordinate) in axes.iter().zip(coordinates) {
        (axis.low as i64..=axis.high as i64).contains(&coordinate).then_some(())?;
        bit += axis.stride * (coordinate - axis.low as i64) as usize;
    }
    Some(bit)
}

/// Writes the last axes of the state at `bit`, as many as `coordinates` has room for.
#[inline]
pub(super) fn locate(axes: &[Axis], mut bit: usize, coordinates: &mut [i64]) {
    for (coordinate, axis) in coordinates.iter_mut().rev().zip(axes.iter().rev()) {
        *coordinate = axis.low as i64 + (bit / axis.stride) as i64;
        bit %= axis.stride;
    }
}
