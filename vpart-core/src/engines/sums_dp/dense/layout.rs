//! Where a state's bit is.
//!
//! The first axes merge into a *block* of whole words, the unit for which a table remembers what is
//! in reach. Size axes stay outside, so that the blocks of one *slab* share their sizes.

use super::super::estimate::volume;
use super::super::space::{Extent, StateSpace};
use alloc::vec::Vec;

/// Below this, the bookkeeping of a block costs more than the words that it saves.
const LEAST_BLOCK_BITS: f64 = 2048.0;

pub(super) struct Layout {
    pub lows: Vec<i64>,
    pub widths: Vec<usize>,
    pub strides: Vec<usize>,
    pub block_bits: usize,
    pub blocks: usize,
    pub blocks_per_slab: usize,
}

fn block_axes(space: &StateSpace, extents: &[Extent]) -> usize {
    (1..space.sum_axes)
        .find(|&axes| volume(&extents[..axes]) >= LEAST_BLOCK_BITS)
        .unwrap_or(space.sum_axes)
}

/// The words and the blocks of the full table.
pub(super) fn estimate(space: &StateSpace) -> (f64, f64) {
    let (inner, outer) = space.extents.split_at(block_axes(space, &space.extents));
    ((volume(inner) / 64.0 + 1.0) * volume(outer), volume(outer))
}

impl Layout {
    /// `None` if the bits cannot be counted in an `isize`.
    pub fn new(space: &StateSpace, extents: &[Extent]) -> Option<Self> {
        let width = |extent: &Extent| usize::try_from(extent.width()).ok();
        let widths: Vec<usize> = extents.iter().map(width).collect::<Option<_>>()?;
        let inner = block_axes(space, extents);
        let (mut strides, mut bits, mut block_bits) =
            (Vec::with_capacity(widths.len()), 1_usize, 0);
        for (axis, &width) in widths.iter().enumerate() {
            strides.push(bits);
            bits = bits.checked_mul(width).filter(|&bits| bits < usize::MAX / 4)?;
            if axis + 1 == inner {
                bits = bits.next_multiple_of(64);
                block_bits = bits;
            }
        }
        Some(Self {
            lows: extents.iter().map(|extent| extent.low as i64).collect(),
            blocks_per_slab: widths[inner..space.sum_axes].iter().product(),
            blocks: bits / block_bits,
            block_bits,
            widths,
            strides,
        })
    }

    /// The bit of a state, if it lies in the box.
    pub fn bit(&self, coordinates: impl Iterator<Item = i64>) -> Option<usize> {
        let mut bit = 0;
        for (axis, coordinate) in coordinates.enumerate() {
            let index = usize::try_from(coordinate - self.lows[axis]).ok()?;
            bit += self.strides[axis] * Some(index).filter(|&index| index < self.widths[axis])?;
        }
        Some(bit)
    }

    /// Writes the last axes of the state at `bit`, as many as `coordinates` has room for.
    #[inline]
    pub fn decode(&self, mut bit: usize, coordinates: &mut [i64]) {
        let axes = self.strides.iter().zip(&self.lows).rev();
        for (coordinate, (&stride, &low)) in coordinates.iter_mut().rev().zip(axes) {
            *coordinate = low + (bit / stride) as i64;
            bit %= stride;
        }
    }
}
