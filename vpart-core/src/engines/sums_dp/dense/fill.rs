//! The bitset programme for subset sum, in several dimensions and in place.
//!
//! Each axis is measured from the lowest sum that the bundles so far can reach. So every shift goes
//! upwards, and a sweep from the top reads each word before anything is shifted onto it.

use super::super::items::{Bundle, MAX_PARTS};
use super::super::size_goal::SizeGoal;
use super::super::space::Space;
use super::kernel::or_shifted;
use super::table::{Memory, Table, locate};
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::base::simd_level;

/// The words that one step shifts, with the vectors of a common machine.
pub(super) const WORDS_PER_STEP: usize = 3;
/// Setting up the shift of one tile.
const STEPS_PER_SHIFT: usize = 24;
/// A tile stays in the first-level cache while it is shifted for every part.
pub(super) const TILE_WORDS: usize = 1024;
/// More pieces balance the workers better, and each looks at every tile.
#[cfg(feature = "alloc")]
const PIECES: usize = 8;

/// Bits that are shifted alike.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tile {
    pub(super) start: usize,
    pub(super) end: usize,
    /// Where its words are in the buffer.
    pub(super) offset: usize,
    /// The parts that take the bundle.
    pub(super) parts: u32,
}

impl Tile {
    #[inline(always)]
    pub(super) fn words(&self) -> core::ops::Range<usize> {
        self.start / 64..self.end.div_ceil(64)
    }

    /// The bits of its first and of its last word that are not its own.
    fn margins(&self) -> [u64; 2] {
        [!(u64::MAX << (self.start % 64)), !(u64::MAX >> (self.end.wrapping_neg() % 64))]
    }
}

/// Tiles are copied here before they are shifted, which lets the shifts overlap their source. The
/// more it holds beyond one tile, the more workers can share.
pub(crate) struct Staging<'a> {
    pub buffer: &'a mut [u64],
    pub tiles: &'a mut [Tile],
}

/// One bundle's pass over a table.
struct Sweep<'a, 's> {
    staging: &'a mut Staging<'s>,
    distances: &'a [usize],
    /// Whether no state stays where it is.
    clears: bool,
    /// What is in the staging: tiles, words, and the steps that they stand for.
    tiles: usize,
    words: usize,
    steps: usize,
}

impl<'a> Table<'a> {
    /// The table of all admissible states of a numbered space, and of some that are not.
    pub fn of_all(
        space: Space<'a>,
        bundles: &[Bundle],
        (memory, staging): (Memory<'a>, &mut Staging<'_>),
        meter: &mut Meter<'_>,
    ) -> Result<Self, Limit> {
        let mut table = Self::new(space, memory);
        table.fill(bundles, &SizeGoal::admissible(space), staging, meter).map(|()| table)
    }

    /// Marks every state that `bundles` reach on the way to `goal`, and some that they reach in vain.
    pub(super) fn fill(
        &mut self,
        bundles: &[Bundle],
        goal: &SizeGoal<'_>,
        staging: &mut Staging<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Limit> {
        let (space, items) = (self.space, self.space.items);
        let (mut sizes, mut placed) = ([0; MAX_PARTS], 0);
        let sizes = &mut sizes[..space.size_axes().len()];
        self.words[0] = 1;
        self.widen(0, 1);
        for &bundle in bundles {
            meter.spend(16 + 4 * space.axes.len() as u64)?;
            let (mut distances, mut lift) = ([0_usize; MAX_PARTS], 0);
            for axis in space.axes {
                // It wraps only for a bundle that is too large for the part, and never goes there.
                let step = axis.step(items, bundle);
                let distance = (step as usize).wrapping_mul(axis.stride);
                distances[axis.part] = distances[axis.part].wrapping_add(distance);
                lift += if step < 0 { distance.wrapping_neg() } else { 0 };
            }
            let distances = &mut distances[..items.parts()];
            distances.iter_mut().for_each(|distance| *distance = distance.wrapping_add(lift));
            let allowed = items.allowed.get(bundle.kind).copied().unwrap_or(u32::MAX);
            let clears = lift > 0 || allowed >> space.dropped & 1 == 0;
            let shifted = if clears { allowed } else { allowed & !(1 << space.dropped) };
            let mut sweep = Sweep { staging, distances, clears, tiles: 0, words: 0, steps: 0 };
            let (mut slab_start, mut parts) = (usize::MAX, 0);
            for block in (0..self.end.div_ceil(self.block_bits)).rev() {
                let span = self.span(block);
                meter.spend(1)?;
                if span.is_empty() {
                    continue;
                }
                if span.start < slab_start {
                    meter.charge(16 + 4 * sizes.len() as u64);
                    slab_start = span.start - span.start % self.slab_bits;
                    locate(space.axes, span.start, sizes);
                    parts = shifted & goal.moves(sizes, placed, items.size(bundle));
                }
                if clears {
                    self.forget_span(block);
                } else if parts == 0 {
                    continue;
                }
                for (_, distance) in
                    distances.iter().enumerate().filter(|(k, _)| parts >> k & 1 == 1)
                {
                    self.widen(span.start + distance, span.end + distance);
                }
                sweep.push(
                    Tile { start: span.start, end: span.end, offset: 0, parts },
                    self.words,
                    meter,
                )?;
            }
            sweep.flush(self.words, meter)?;
            placed += items.size(bundle);
        }
        Ok(())
    }
}

impl Sweep<'_, '_> {
    /// Cuts `span` into tiles, from the top.
    fn push(
        &mut self,
        mut span: Tile,
        words: &mut [u64],
        meter: &mut Meter<'_>,
    ) -> Result<(), Limit> {
        let room = self.staging.buffer.len();
        while span.start < span.end {
            let first_word = span.end.div_ceil(64).saturating_sub(TILE_WORDS.min(room));
            let tile = Tile { start: span.start.max(64 * first_word), ..span };
            let len = tile.words().len();
            if self.words + len > room || self.tiles == self.staging.tiles.len() {
                self.flush(words, meter)?;
            }
            self.staging.tiles[self.tiles] = Tile { offset: self.words, ..tile };
            (self.tiles, self.words, span.end) = (self.tiles + 1, self.words + len, tile.start);
            self.steps +=
                (1 + tile.parts.count_ones() as usize) * (STEPS_PER_SHIFT + len / WORDS_PER_STEP);
        }
        Ok(())
    }

    fn flush(&mut self, words: &mut [u64], meter: &mut Meter<'_>) -> Result<(), Limit> {
        let tiles = &self.staging.tiles[..core::mem::take(&mut self.tiles)];
        let buffer = &mut self.staging.buffer[..core::mem::take(&mut self.words)];
        let (steps, distances) = (core::mem::take(&mut self.steps), self.distances);
        meter.spend(steps as u64)?;
        let (Some(highest), Some(lowest)) = (tiles.first(), tiles.last()) else { return Ok(()) };
        let source = &*words;
        in_stretches((buffer, 0), steps, meter, &|stretch, first| {
            for tile in tiles {
                let (from, to) = (
                    tile.offset.max(first),
                    (tile.offset + tile.words().len()).min(first + stretch.len()),
                );
                if from < to {
                    let start = tile.words().start + from - tile.offset;
                    stretch[from - first..to - first]
                        .copy_from_slice(&source[start..][..to - from]);
                }
            }
        })?;
        for tile in tiles {
            let (own, margins) = (&mut buffer[tile.offset..][..tile.words().len()], tile.margins());
            own[0] &= !margins[0];
            own[own.len() - 1] &= !margins[1];
            if self.clears {
                words[tile.words()].iter_mut().zip(own).for_each(|(word, own)| *word &= !*own);
            }
        }
        let used = tiles.iter().fold(0, |parts, tile| parts | tile.parts);
        let farthest =
            (0..distances.len()).filter(|k| used >> k & 1 == 1).map(|k| distances[k]).max();
        let first = lowest.words().start;
        let end = words.len().min(highest.words().end + farthest.unwrap_or(0) / 64 + 1);
        let (level, buffer) = (simd_level(), &*buffer);
        in_stretches((&mut words[first..end], first), steps, meter, &|stretch, first| {
            or_shifted(level, (stretch, first), (buffer, tiles), distances);
        })
    }
}

/// Does `work` on stretches that cover `words`, each with the index of its first word, on all
/// workers if `steps` make that worth while.
#[inline]
fn in_stretches(
    (words, first): (&mut [u64], usize),
    steps: usize,
    meter: &mut Meter<'_>,
    work: &(dyn Fn(&mut [u64], usize) + Sync),
) -> Result<(), Limit> {
    #[cfg(feature = "alloc")]
    if meter.may_share(steps as f64) {
        let len = words.len().div_ceil(PIECES);
        let stretches = words.chunks_mut(len).zip((first..).step_by(len));
        return crate::base::threads::for_each_piece(
            stretches,
            steps as f64,
            meter,
            &|(stretch, first), _| {
                work(stretch, first);
                Ok(())
            },
        );
    }
    let _ = (steps, meter);
    work(words, first);
    Ok(())
}
