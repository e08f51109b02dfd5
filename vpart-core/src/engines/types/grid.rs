//! The grid of counts. The most numerous kind runs along each row, and the others pick the row.

use crate::engines::enumeration::binomial;
use crate::presolve::Presolved;
use alloc::vec::Vec;
use smallvec::SmallVec;

#[derive(Clone, Copy, Default)]
pub(super) struct GridAxis {
    pub kind: usize,
    pub count: u64,
    /// In rows. It saturates on a grid that is only being estimated.
    pub stride: usize,
}

pub(super) struct Grid {
    pub inner: GridAxis,
    pub outer: Vec<GridAxis>,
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
        let mut outer: Vec<_> = input.counts.iter().enumerate().map(axis).collect();
        let longest = (0..outer.len()).max_by_key(|&kind| outer[kind].count);
        let inner = longest.map(|kind| outer.remove(kind)).unwrap_or_default();
        let mut rows = 1.0;
        for axis in &mut outer {
            axis.stride = rows as usize;
            rows *= axis.count as f64 + 1.0;
        }
        Self { inner, outer, rows }
    }

    pub fn row_len(&self) -> f64 {
        self.inner.count as f64 + 1.0
    }

    /// The cell that holds every agent.
    pub fn full(&self) -> Cell {
        Cell { row: self.rows as usize - 1, inner: self.inner.count as usize }
    }

    /// An upper bound on the rows that start with at most `most` agents.
    pub fn rows_up_to(&self, most: u64) -> f64 {
        self.rows.min(binomial(self.outer.len() as f64, most as f64))
    }

    /// An upper bound on the cells with at most `most` agents.
    pub fn loads(&self, most: u64) -> f64 {
        let by_size = binomial(self.outer.len() as f64 + 1.0, most as f64);
        // A little over, so that rounding cannot make it fall short.
        (self.rows * self.row_len()).min(by_size * 1.000_001)
    }

    /// The count and the stride of each outer axis.
    pub fn outer_axes(&self) -> impl Iterator<Item = (u64, usize)> {
        self.outer.iter().map(|axis| (axis.count, axis.stride))
    }

    /// The same, with the counts of `row`.
    pub fn axes_at(&self, row: usize) -> impl Iterator<Item = (u64, usize)> {
        self.outer_axes().map(move |(count, stride)| ((row / stride) as u64 % (count + 1), stride))
    }
}

/// Visits in ascending order the rows within given counts that have at most `most` agents.
pub(super) struct Walk {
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

impl Walk {
    pub fn new(axes: impl Iterator<Item = (u64, usize)>, most: u64) -> Self {
        let mut walk = Self { digits: SmallVec::new(), most, row: 0, size: 0 };
        walk.restart(axes);
        walk
    }

    /// Starts again at row zero. Axes with a count of zero are left out.
    #[inline(always)]
    pub fn restart(&mut self, axes: impl Iterator<Item = (u64, usize)>) {
        let moving = axes.filter(|&(limit, _)| limit > 0);
        self.digits.clear();
        self.digits.extend(moving.map(|(limit, stride)| Digit { value: 0, limit, stride }));
        (self.row, self.size) = (0, 0);
    }

    /// Jumps to a row, on a walk over the whole grid.
    pub fn seek(&mut self, row: usize) {
        for digit in &mut self.digits {
            digit.value = (row / digit.stride) as u64 % (digit.limit + 1);
        }
        (self.row, self.size) = (row, self.counts().sum());
    }

    pub fn counts(&self) -> impl Iterator<Item = u64> {
        self.digits.iter().map(|digit| digit.value)
    }

    /// The current counts and the strides, to bound another walk.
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
