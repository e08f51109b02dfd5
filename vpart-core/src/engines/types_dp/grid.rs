//! Mixed-radix numbering of the vectors of counts, so that adding vectors adds their numbers.
//!
//! The most numerous kind runs along each *line*. A *row* is as many lines as
//! fill a vector, and the kinds that are left pick the row.

use crate::base::combinatorics::binomial;
use crate::base::sort::SharedSort;
use crate::presolve::Presolved;
use alloc::vec::Vec;
use core::cmp::Reverse;
use smallvec::SmallVec;

/// A shorter row takes in another axis. Longer rows fill vectors better, and mask more of their lanes.
const SHORTEST_ROW: u64 = 32;

#[derive(Clone, Copy, Default)]
pub(super) struct GridAxis {
    pub kind: usize,
    pub count: u64,
    /// In lines. It saturates on a grid that is only being estimated.
    stride: usize,
}

pub(super) struct Grid {
    pub first: GridAxis,
    pub others: Vec<GridAxis>,
    /// How many of the `others` run within a row.
    folded: usize,
    lines_per_row: usize,
    /// The cells from one count of a row's last axis to the next. It is below [`SHORTEST_ROW`].
    pub period: usize,
    pub rows: f64,
}

/// A place in the grid.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub row: usize,
    pub inner: usize,
}

impl Grid {
    pub fn new(input: &Presolved) -> Self {
        let axis = |(kind, &count)| GridAxis { kind, count, stride: 0 };
        let mut others: Vec<_> = input.counts.iter().enumerate().map(axis).collect();
        others.sort_by_word(|axis| Reverse(axis.count));
        let first = if others.is_empty() { GridAxis::default() } else { others.remove(0) };
        let (mut lines, mut lines_per_row, mut folded, mut period) = (1.0, 1, 0, 1);
        for axis in &mut others {
            axis.stride = lines as usize;
            lines *= axis.count as f64 + 1.0;
            let row_len = (first.count + 1) * lines_per_row as u64;
            if row_len < SHORTEST_ROW {
                (lines_per_row, folded, period) = (lines as usize, folded + 1, row_len as usize);
            }
        }
        Self { first, others, folded, lines_per_row, period, rows: lines / lines_per_row as f64 }
    }

    pub fn row_len(&self) -> f64 {
        (self.first.count as f64 + 1.0) * self.lines_per_row as f64
    }

    /// The cell that holds every agent.
    pub fn full(&self) -> Cell {
        Cell { row: self.rows as usize - 1, inner: self.row_len() as usize - 1 }
    }

    /// Where a line starts.
    #[inline]
    pub fn start_of(&self, line: usize) -> Cell {
        let inner = line % self.lines_per_row * (self.first.count as usize + 1);
        Cell { row: line / self.lines_per_row, inner }
    }

    /// Each kind, with its count in `cell`.
    pub fn counts_at(&self, cell: Cell) -> impl Iterator<Item = (usize, u64)> {
        let line_len = self.first.count as usize + 1;
        let line = cell.row * self.lines_per_row + cell.inner / line_len;
        let digit =
            move |axis: &GridAxis| (axis.kind, (line / axis.stride) as u64 % (axis.count + 1));
        [(self.first.kind, (cell.inner % line_len) as u64)]
            .into_iter()
            .chain(self.others.iter().map(digit))
    }

    /// An upper bound on the rows that start with at most `most` agents.
    pub fn rows_up_to(&self, most: u64) -> f64 {
        self.rows.min(binomial((self.others.len() - self.folded) as f64, most as f64))
    }

    /// An upper bound on the cells with at most `most` agents.
    pub fn entries(&self, most: u64) -> f64 {
        let by_size = binomial(self.others.len() as f64 + 1.0, most as f64);
        // A little over, so that rounding cannot make it fall short.
        (self.rows * self.row_len()).min(by_size * 1.000_001)
    }

    /// The count and the stride of each axis that picks the line.
    pub fn line_axes(&self) -> impl Iterator<Item = (u64, usize)> {
        self.others.iter().map(|axis| (axis.count, axis.stride))
    }

    /// The same for those that pick the row.
    pub fn outer_axes(&self) -> impl Iterator<Item = (u64, usize)> {
        self.line_axes()
            .skip(self.folded)
            .map(|(count, stride)| (count, stride / self.lines_per_row))
    }

    /// The same, with the counts of `row`.
    pub fn axes_at(&self, row: usize) -> impl Iterator<Item = (u64, usize)> {
        self.outer_axes().map(move |(count, stride)| ((row / stride) as u64 % (count + 1), stride))
    }

    pub fn pattern(&self) -> Pattern {
        let counts =
            |inner| self.counts_at(Cell { row: 0, inner }).take(self.folded).map(|held| held.1);
        let fitting = |entry| {
            let fits =
                |&cell: &usize| counts(entry).zip(counts(cell)).all(|(entry, cell)| entry <= cell);
            (0..self.period).filter(fits).map(|cell| 1 << cell).sum()
        };
        Pattern {
            sizes: (0..self.period).map(|inner| counts(inner).sum()).collect(),
            fitting: (0..self.period).map(fitting).collect(),
        }
    }
}

/// What repeats along a row, for each place in the period.
pub(super) struct Pattern {
    /// Without the agents of the row's last axis.
    pub sizes: Vec<u64>,
    /// A bit for each place that has no lower count than this one.
    pub fitting: Vec<u32>,
}

/// Visits in ascending order the rows within given counts that have at most `most` agents.
pub(super) struct Odometer {
    digits: SmallVec<[Digit; 8]>,
    most: u64,
    pub row: usize,
    pub size: u64,
}

struct Digit {
    value: u64,
    limit: u64,
    stride: usize,
}

impl Odometer {
    pub fn new(axes: impl Iterator<Item = (u64, usize)>, most: u64) -> Self {
        let mut odometer = Self { digits: SmallVec::new(), most, row: 0, size: 0 };
        odometer.restart(axes);
        odometer
    }

    /// Starts again at row zero. Axes with a count of zero are left out.
    #[inline(always)]
    pub fn restart(&mut self, axes: impl Iterator<Item = (u64, usize)>) {
        let moving = axes.filter(|&(limit, _)| limit > 0);
        self.digits.clear();
        self.digits.extend(moving.map(|(limit, stride)| Digit { value: 0, limit, stride }));
        (self.row, self.size) = (0, 0);
    }

    /// Jumps to a row, if it runs over the whole grid.
    pub fn seek(&mut self, row: usize) {
        for digit in &mut self.digits {
            digit.value = (row / digit.stride) as u64 % (digit.limit + 1);
        }
        (self.row, self.size) = (row, self.counts().sum());
    }

    pub fn counts(&self) -> impl Iterator<Item = u64> {
        self.digits.iter().map(|digit| digit.value)
    }

    /// The current counts and the strides, to limit another odometer.
    #[inline(always)]
    pub fn axes(&self) -> impl Iterator<Item = (u64, usize)> {
        self.digits.iter().map(|digit| (digit.value, digit.stride))
    }

    /// Moves to the next row, if there is one.
    #[inline(always)]
    pub fn advance(&mut self) -> bool {
        for digit in &mut self.digits {
            if digit.value < digit.limit && self.size < self.most {
                digit.value += 1;
                self.size += 1;
                self.row += digit.stride;
                return true;
            }
            self.size -= digit.value;
            self.row -= digit.value as usize * digit.stride;
            digit.value = 0;
        }
        false
    }
}
