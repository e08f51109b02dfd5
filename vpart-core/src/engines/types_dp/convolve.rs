//! The (min, +) or (min, max) convolution of a dense table with a sparse list, on vectors. Each cell
//! gets its best split between the two.

use super::grid::{Cell, Grid, Odometer, Pattern};
use super::lane::Lane;
use super::storage::{Entry, List, Table, VECTOR_BYTES};
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::base::simd_level;
use crate::base::threads::for_each_piece;
use alloc::vec;
use alloc::vec::Vec;
use fearless_simd::dispatch;

/// The cells that a worker takes at once. Fewer balance the workers better.
const CELLS_PER_PIECE: usize = 512;
/// The places of a period are the bits of a mask.
const MOST_PLACES: usize = u32::BITS as usize;

/// Sets each cell of `joined` whose size is in `band` to its best split between the operands.
pub(super) fn convolve<L: Lane>(
    (grid, pattern): (&Grid, &Pattern),
    operands: (&Table<L>, &List<L>),
    sum: bool,
    band: (u64, u64),
    joined: &mut Table<L>,
    meter: &mut Meter<'_>,
) -> Result<(), Limit> {
    let (stride, padding) = (joined.stride, joined.padding);
    let floors = &floors(pattern, VECTOR_BYTES / size_of::<L>());
    let rows_per_piece = CELLS_PER_PIECE.div_ceil(stride);
    let pieces = joined
        .scores
        .chunks_mut(rows_per_piece * stride)
        .zip(joined.row_is_reached.chunks_mut(rows_per_piece));
    let steps = grid.rows * operands.1.entries.len() as f64;
    for_each_piece(
        pieces.zip((0..).step_by(rows_per_piece)),
        steps,
        meter,
        &|((scores, is_reached), first), meter| {
            let target =
                Target { scores, is_reached, first, stride, padding, band, pattern, floors };
            macro_rules! with_lanes {
            ($lanes:literal) => {
                dispatch!(simd_level(), _ => match sum {
                    true => rows::<L, $lanes, true>(grid, operands, target, meter),
                    false => rows::<L, $lanes, false>(grid, operands, target, meter),
                })
            };
        }
            if const { VECTOR_BYTES / size_of::<L>() == 32 } {
                with_lanes!(32)
            } else if const { VECTOR_BYTES / size_of::<L>() == 16 } {
                with_lanes!(16)
            } else if const { VECTOR_BYTES / size_of::<L>() == 8 } {
                with_lanes!(8)
            } else {
                with_lanes!(4)
            }
        },
    )
}

/// Some rows of the joined table, from row `first` on.
struct Target<'a, L> {
    scores: &'a mut [L],
    is_reached: &'a mut [bool],
    first: usize,
    stride: usize,
    padding: usize,
    band: (u64, u64),
    pattern: &'a Pattern,
    floors: &'a [L],
}

#[inline(always)]
fn rows<L: Lane, const LANES: usize, const SUM: bool>(
    grid: &Grid,
    (table, list): (&Table<L>, &List<L>),
    Target { scores, is_reached, first, stride, padding, band, pattern, floors }: Target<'_, L>,
    meter: &mut Meter<'_>,
) -> Result<(), Limit> {
    let mut target = Odometer::new(grid.outer_axes(), u64::MAX);
    target.seek(first);
    let mut below = Odometer::new(target.axes(), list.most);
    // Where a row of the table starts, and the entries that complete it to the target row.
    let mut pairs: Vec<(usize, &[Entry<L>])> = vec![];
    let period = grid.period;
    let mut aligned = Floors([[L::LEAST; LANES]; MOST_PLACES]);
    for (scores, is_reached) in scores.chunks_mut(stride).zip(is_reached) {
        let start =
            band.0.saturating_sub(target.size + pattern.sizes[period - 1]) as usize * period;
        let end = (stride - padding)
            .min(((band.1 + 1).saturating_sub(target.size) as usize).saturating_mul(period));
        let mut work = 0;
        pairs.clear();
        if start < end {
            below.restart(target.axes());
            loop {
                let (row, entries) = (target.row - below.row, list.row(below.row));
                if table.row_is_reached[row] && !entries.is_empty() {
                    pairs.push((table.index(Cell { row, inner: 0 }), entries));
                    work += 1 + entries.len();
                }
                meter.spend(4)?;
                if !below.advance() {
                    break;
                }
            }
        }
        meter.spend(8)?;
        for start in (start..end).step_by(LANES).take_while(|_| !pairs.is_empty()) {
            meter.spend((work + period) as u64)?;
            let (stop, place) = (end.min(start + LANES), start % period);
            if period > 1 {
                for (aligned, floors) in
                    aligned.0.iter_mut().zip(floors.chunks_exact(period + LANES))
                {
                    aligned.copy_from_slice(&floors[place..][..LANES]);
                }
            }
            let cells = &mut scores[padding + start..padding + stop];
            let lowest = lowest::<L, LANES, SUM>(&table.scores, &pairs, &aligned, start, stop);
            cells.copy_from_slice(&lowest[..stop - start]);
            if period > 1 {
                keep_to_band(cells, band, pattern, target.size + (start / period) as u64, place);
            }
            *is_reached |= cells.iter().any(|score| score.is_reached());
        }
        target.advance();
    }
    Ok(())
}

/// Clears the cells outside `band`. They start at `place` in a period that starts with `size`.
#[inline(always)]
fn keep_to_band<L: Lane>(
    cells: &mut [L],
    band: (u64, u64),
    pattern: &Pattern,
    mut size: u64,
    mut place: usize,
) {
    for score in cells {
        if !(band.0..=band.1).contains(&(size + pattern.sizes[place])) {
            *score = L::UNREACHED;
        }
        (size, place) =
            if place + 1 == pattern.sizes.len() { (size + 1, 0) } else { (size, place + 1) };
    }
}

/// For an entry at each place, a floor on the scores of a vector of cells. It is unreached where the
/// entry has more of some kind than the cell, and would borrow from the next axis.
#[repr(align(64))]
struct Floors<L, const LANES: usize>([[L; LANES]; MOST_PLACES]);

/// The same for a period and `lanes` more cells, so that a vector can start at any place.
fn floors<L: Lane>(pattern: &Pattern, lanes: usize) -> Vec<L> {
    let period = pattern.fitting.len();
    let of_entry = |&fitting: &u32| {
        let places = (0..period).cycle().take(period + lanes);
        places.map(move |place| if fitting >> place & 1 == 1 { L::LEAST } else { L::UNREACHED })
    };
    pattern.fitting.iter().flat_map(of_entry).collect()
}

/// The best scores of the cells from `start` on. Lanes from `stop` on are meaningless.
#[inline(always)]
fn lowest<L: Lane, const LANES: usize, const SUM: bool>(
    scores: &[L],
    pairs: &[(usize, &[Entry<L>])],
    floors: &Floors<L, LANES>,
    start: usize,
    stop: usize,
) -> [L; LANES] {
    let mut lowest = [L::UNREACHED; LANES];
    for &(row_start, entries) in pairs {
        for entry in entries.iter().take_while(|entry| (entry.inner as usize) < stop) {
            let rest = &scores[row_start + start - entry.inner as usize..][..LANES];
            let floors = &floors.0[usize::from(entry.place) % MOST_PLACES];
            for lane in 0..LANES {
                let score = rest[lane].combine::<SUM>(entry.score).combine::<false>(floors[lane]);
                lowest[lane] = if score < lowest[lane] { score } else { lowest[lane] };
            }
        }
    }
    lowest
}
