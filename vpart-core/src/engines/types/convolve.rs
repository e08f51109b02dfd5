//! The two forms of a node, and the vectorized convolution of one with the other.

use super::grid::{Cell, Grid, Walk};
use super::lane::Lane;
use crate::engines::simd_level;
use crate::error::Limit;
use crate::meter::Meter;
use crate::threads::for_each_piece;
use alloc::vec;
use alloc::vec::Vec;
use fearless_simd::dispatch;

pub(super) const VECTOR_BYTES: usize = 64;
const CELLS_PER_PIECE: usize = 512;

/// A score for every cell. Unreached cells pad the start of each row, so that a vector may be read
/// from before it.
pub(super) struct Table<L> {
    scores: Vec<L>,
    row_is_reached: Vec<bool>,
    padding: usize,
    stride: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Load<L> {
    pub inner: u32,
    pub score: L,
}

/// The reached cells, row by row.
pub(super) struct List<L> {
    loads: Vec<Load<L>>,
    starts: Vec<u32>,
    /// No load has more agents.
    pub most: u64,
}

impl<L> Default for Table<L> {
    fn default() -> Self {
        Self { scores: Vec::new(), row_is_reached: Vec::new(), padding: 0, stride: 0 }
    }
}

impl<L> Default for List<L> {
    fn default() -> Self {
        Self { loads: Vec::new(), starts: Vec::new(), most: 0 }
    }
}

impl<L: Lane> Table<L> {
    pub fn unreached(grid: &Grid, meter: &mut Meter<'_>) -> Result<Self, Limit> {
        let (lanes, rows) = (VECTOR_BYTES / size_of::<L>(), grid.rows as usize);
        let padding = (lanes - 1).min(grid.inner.count as usize);
        let stride = padding + grid.row_len() as usize;
        let scores = meter.filled(rows * stride + lanes, L::UNREACHED)?;
        Ok(Self { scores, row_is_reached: meter.limits().zeroed(rows)?, padding, stride })
    }

    #[inline(always)]
    fn index(&self, cell: Cell) -> usize {
        cell.row * self.stride + self.padding + cell.inner
    }

    pub fn get(&self, cell: Cell) -> L {
        self.scores[self.index(cell)]
    }

    pub fn set(&mut self, cell: Cell, score: L) {
        let index = self.index(cell);
        self.scores[index] = score;
        self.row_is_reached[cell.row] = true;
    }

    pub fn loads(&self) -> impl Iterator<Item = (Cell, L)> {
        let rows = (0..self.row_is_reached.len()).filter(|&row| self.row_is_reached[row]);
        let cells = rows
            .flat_map(|row| (0..self.stride - self.padding).map(move |inner| Cell { row, inner }));
        cells.map(|cell| (cell, self.get(cell))).filter(|(_, score)| score.is_reached())
    }
}

impl<L: Lane> List<L> {
    pub fn new(
        grid: &Grid,
        most: u64,
        ascending: impl Iterator<Item = (Cell, L)>,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Limit> {
        let (mut list, rows) = (Self { most, ..Self::default() }, grid.rows as usize);
        meter.limits().reserve(&mut list.loads, grid.loads(most) as usize)?;
        meter.limits().reserve(&mut list.starts, rows + 1)?;
        for (cell, score) in ascending {
            meter.spend(3)?;
            list.starts.resize(cell.row + 1, list.loads.len() as u32);
            list.loads.push(Load { inner: cell.inner as u32, score });
        }
        list.starts.resize(rows + 1, list.loads.len() as u32);
        Ok(list)
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[Load<L>] {
        &self.loads[self.starts[row] as usize..self.starts[row + 1] as usize]
    }
}

/// Sets each cell of `joined` whose size is in `band` to its best split between the operands.
pub(super) fn convolve<L: Lane>(
    grid: &Grid,
    operands: (&Table<L>, &List<L>),
    sum: bool,
    band: (u64, u64),
    joined: &mut Table<L>,
    meter: &mut Meter<'_>,
) -> Result<(), Limit> {
    let (stride, padding) = (joined.stride, joined.padding);
    let rows_per_piece = CELLS_PER_PIECE.div_ceil(stride);
    let pieces = joined
        .scores
        .chunks_mut(rows_per_piece * stride)
        .zip(joined.row_is_reached.chunks_mut(rows_per_piece));
    let steps = grid.rows * operands.1.loads.len() as f64;
    for_each_piece(
        pieces.zip((0..).step_by(rows_per_piece)),
        steps,
        meter,
        &|((scores, is_reached), first), meter| {
            let target = Target { scores, is_reached, first, stride, padding, band };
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
}

#[inline(always)]
fn rows<L: Lane, const LANES: usize, const SUM: bool>(
    grid: &Grid,
    (table, list): (&Table<L>, &List<L>),
    Target { scores, is_reached, first, stride, padding, band }: Target<'_, L>,
    meter: &mut Meter<'_>,
) -> Result<(), Limit> {
    let mut target = Walk::new(grid.outer_axes(), u64::MAX);
    target.seek(first);
    let mut below = Walk::new(target.axes(), list.most);
    // Where a row of the table starts, and the loads that complete it to the target row.
    let mut pairs: Vec<(usize, &[Load<L>])> = vec![];
    for (scores, is_reached) in scores.chunks_mut(stride).zip(is_reached) {
        let start = band.0.saturating_sub(target.size) as usize;
        let end = (grid.inner.count + 1).min((band.1 + 1).saturating_sub(target.size)) as usize;
        let mut work = 0;
        pairs.clear();
        if start < end {
            below.restart(target.axes());
            loop {
                let (row, loads) = (target.row - below.row, list.row(below.row));
                if table.row_is_reached[row] && !loads.is_empty() {
                    pairs.push((table.index(Cell { row, inner: 0 }), loads));
                    work += 1 + loads.len();
                }
                meter.spend(4)?;
                if !below.advance() {
                    break;
                }
            }
        }
        meter.spend(8)?;
        for start in (start..end).step_by(LANES).take_while(|_| !pairs.is_empty()) {
            meter.spend(work as u64)?;
            let stop = end.min(start + LANES);
            let lowest =
                &lowest::<L, LANES, SUM>(&table.scores, &pairs, start, stop)[..stop - start];
            scores[padding + start..padding + stop].copy_from_slice(lowest);
            *is_reached |= lowest.iter().any(|score| score.is_reached());
        }
        target.advance();
    }
    Ok(())
}

/// The best scores of the cells from `start` on. Lanes from `stop` on are meaningless.
#[inline(always)]
fn lowest<L: Lane, const LANES: usize, const SUM: bool>(
    scores: &[L],
    pairs: &[(usize, &[Load<L>])],
    start: usize,
    stop: usize,
) -> [L; LANES] {
    let mut lowest = [L::UNREACHED; LANES];
    for &(row_start, loads) in pairs {
        for load in loads.iter().take_while(|load| (load.inner as usize) < stop) {
            let rest = &scores[row_start + start - load.inner as usize..][..LANES];
            for lane in 0..LANES {
                let score = rest[lane].combine::<SUM>(load.score);
                lowest[lane] = if score < lowest[lane] { score } else { lowest[lane] };
            }
        }
    }
    lowest
}
