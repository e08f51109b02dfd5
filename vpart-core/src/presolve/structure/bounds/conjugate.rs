//! The convex conjugate of a function of one sum, by branch and bound on its range: the least that
//! the function can be, less a price for each unit of the sum.

use super::super::graph::{Band, Program};
use crate::base::sort::Word;
use crate::base::tolerance::{RELATIVE_TOLERANCE, rounding_error};
use alloc::collections::BinaryHeap;
use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;

/// A bound on the least, and about the sum that has it.
#[derive(Clone, Copy, Default)]
pub(super) struct Least {
    pub value: f64,
    pub sum: f64,
}

struct Cell {
    range: (i64, i64),
    band: Band,
    floor: f64,
}

impl Cell {
    fn new(program: &Program, range: (i64, i64)) -> Self {
        let (band, interval) = program.band(range);
        Self { range, band, floor: interval.ends().0 }
    }

    fn width(&self) -> f64 {
        self.range.1.abs_diff(self.range.0) as f64
    }

    fn is_tight(&self) -> bool {
        let thickness = self.band.high - self.band.low;
        self.range.0 == self.range.1
            || thickness.is_finite()
                && thickness <= RELATIVE_TOLERANCE * self.band.magnitude(self.width())
    }

    fn least(&self, price: f64) -> Least {
        let (start, end) = (self.range.0 as f64, self.range.1 as f64);
        let above = |low: f64, slope: f64| {
            let (rise, sum) =
                if slope < price { (slope * self.width(), end) } else { (0.0, start) };
            let paid = price.abs() * start.abs().max(end.abs());
            let error = rounding_error(8, low.abs() + rise.abs() + paid);
            let value = low + rise - price * sum - error;
            Least { value: if value.is_finite() { value } else { f64::NEG_INFINITY }, sum }
        };
        let (sloped, level) = (above(self.band.low, self.band.slope), above(self.floor, 0.0));
        if sloped.value > level.value { sloped } else { level }
    }
}

/// The cells are kept from one price to the next.
pub(super) struct Conjugate {
    program: Program,
    cells: Vec<Cell>,
}

/// What all conjugates of a bound may still split, and the steps that they have not yet reported.
pub(super) struct Work {
    pub splits: u64,
    pub steps: u64,
}

impl Conjugate {
    pub fn new(program: Program, range: (i64, i64)) -> Self {
        Self { cells: vec![Cell::new(&program, range)], program }
    }

    /// One price may use a quarter of the splits that are left, since the first are far off.
    pub fn at(&mut self, price: f64, work: &mut Work) -> Least {
        let rank = |at: usize, cell: &Cell| Reverse((cell.least(price).value.word(), at));
        let ranks = || self.cells.iter().enumerate().map(|(at, cell)| rank(at, cell));
        let mut lowest = ranks().max().map_or(0, |first| first.0.1);
        work.steps += 15 * self.cells.len() as u64;
        if work.splits > 0 && !self.cells[lowest].is_tight() {
            let (mut heap, reserve) = (ranks().collect::<BinaryHeap<_>>(), work.splits * 3 / 4);
            while let Some(Reverse((_, at))) = heap.pop() {
                lowest = at;
                if work.splits == reserve || self.cells[at].is_tight() {
                    break;
                }
                let (start, end) = self.cells[at].range;
                let middle = start + (end.abs_diff(start) / 2) as i64;
                self.cells[at] = Cell::new(&self.program, (start, middle));
                self.cells.push(Cell::new(&self.program, (middle + 1, end)));
                heap.extend([at, self.cells.len() - 1].map(|at| rank(at, &self.cells[at])));
                work.splits -= 1;
                work.steps += 50 + 10 * self.program.steps();
            }
        }
        self.cells[lowest].least(price)
    }
}
