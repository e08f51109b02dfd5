//! Dense and sparse storage of a node's scores. A convolution reads one operand in each form. An
//! *entry* is a vector of counts that some parts can take, with its score.

use super::grid::{Cell, Grid};
use super::lane::Lane;
use crate::base::error::Limit;
use crate::base::meter::Meter;
use alloc::vec::Vec;

/// The scores that are computed together. Wider vectors waste more on short rows.
pub(super) const VECTOR_BYTES: usize = 64;

/// A score for every cell. Unreached cells pad the start of each row, so that a vector may be read
/// from before it.
pub(super) struct Table<L> {
    pub scores: Vec<L>,
    pub row_is_reached: Vec<bool>,
    pub padding: usize,
    pub stride: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Entry<L> {
    pub inner: u32,
    /// In the grid's period.
    pub place: u8,
    pub score: L,
}

/// The reached cells, row by row.
pub(super) struct List<L> {
    pub entries: Vec<Entry<L>>,
    starts: Vec<u32>,
    /// No entry has more agents.
    pub most: u64,
}

impl<L> Default for Table<L> {
    fn default() -> Self {
        Self { scores: Vec::new(), row_is_reached: Vec::new(), padding: 0, stride: 0 }
    }
}

impl<L> Default for List<L> {
    fn default() -> Self {
        Self { entries: Vec::new(), starts: Vec::new(), most: 0 }
    }
}

impl<L: Lane> Table<L> {
    pub fn unreached(grid: &Grid, meter: &mut Meter<'_>) -> Result<Self, Limit> {
        let (lanes, rows) = (VECTOR_BYTES / size_of::<L>(), grid.rows as usize);
        let padding = (lanes - 1).min(grid.row_len() as usize - 1);
        let stride = padding + grid.row_len() as usize;
        let scores = meter.filled(rows * stride + lanes, L::UNREACHED)?;
        Ok(Self { scores, row_is_reached: meter.limits().zeroed(rows)?, padding, stride })
    }

    #[inline(always)]
    pub fn index(&self, cell: Cell) -> usize {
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

    pub fn entries(&self) -> impl Iterator<Item = (Cell, L)> {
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
        meter.limits().reserve(&mut list.entries, grid.entries(most) as usize)?;
        meter.limits().reserve(&mut list.starts, rows + 1)?;
        for (cell, score) in ascending {
            meter.spend(3)?;
            list.starts.resize(cell.row + 1, list.entries.len() as u32);
            list.entries.push(Entry {
                inner: cell.inner as u32,
                place: (cell.inner % grid.period) as u8,
                score,
            });
        }
        list.starts.resize(rows + 1, list.entries.len() as u32);
        Ok(list)
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[Entry<L>] {
        &self.entries[self.starts[row] as usize..self.starts[row + 1] as usize]
    }
}
