//! The factored basis: a sparse LU decomposition, and updates in product form.
//!
//! The basis is L·U·E₁·…·Eₖ up to the order of the pivots. A *slot* is a position in the basis.

use super::Entry;
use crate::base::lists::Lists;
use alloc::vec::Vec;

/// Smaller entries are taken for the noise of a cancellation.
pub(super) const NEGLIGIBLE: f64 = 1e-13;

/// More updates postpone the next decomposition, and let rounding errors pile up.
const MOST_UPDATES: usize = 100;

#[derive(Clone, Copy)]
pub(super) struct Pivot {
    pub row: usize,
    pub slot: usize,
    pub inverse: f64,
}

#[derive(Default)]
pub(super) struct Factor {
    pub pivots: Vec<Pivot>,
    /// The columns of L that are not empty, and the pivot row of each.
    pub lower: Lists<Entry>,
    pub lower_rows: Vec<usize>,
    /// For each pivot, the rest of its row of U, by slot.
    pub upper: Lists<Entry>,
    /// The entries that one solve reads.
    pub entries: usize,
    /// The steps that the decomposition took, less those that updates have added to solves.
    pub credit: usize,
    updates: Lists<Entry>,
    update_pivots: Vec<(usize, f64)>,
    update_entries: usize,
}

#[inline]
pub(super) fn dot(entries: &[Entry], dense: &[f64]) -> f64 {
    entries.iter().map(|&(index, value)| value * dense[index as usize]).sum()
}

#[inline]
fn subtract(dense: &mut [f64], entries: &[Entry], times: f64) {
    if times.abs() > NEGLIGIBLE {
        entries.iter().for_each(|&(index, value)| dense[index as usize] -= value * times);
    }
}

impl Factor {
    pub fn steps_per_solve(&self) -> usize {
        4 * self.pivots.len() + self.entries + self.update_entries
    }

    pub fn is_fresh(&self) -> bool {
        self.update_pivots.is_empty()
    }

    /// Whether the updates have cost more than a new decomposition would.
    pub fn is_stale(&self) -> bool {
        !self.is_fresh() && self.credit == 0 || self.update_pivots.len() >= MOST_UPDATES
    }

    /// Solves B·x = b (FTRAN). It uses `by_row` up.
    pub fn solve(&self, by_row: &mut [f64], by_slot: &mut [f64]) {
        for (index, &row) in self.lower_rows.iter().enumerate() {
            subtract(by_row, self.lower.get(index), by_row[row]);
        }
        for (index, pivot) in self.pivots.iter().enumerate().rev() {
            let rest = dot(self.upper.get(index), by_slot);
            by_slot[pivot.slot] = (by_row[pivot.row] - rest) * pivot.inverse;
        }
        for (index, &(slot, inverse)) in self.update_pivots.iter().enumerate() {
            by_slot[slot] *= inverse;
            subtract(by_slot, self.updates.get(index), by_slot[slot]);
        }
    }

    /// Solves y·B = c (BTRAN). It uses `by_slot` up.
    pub fn solve_transposed(&self, by_slot: &mut [f64], by_row: &mut [f64]) {
        for (index, &(slot, inverse)) in self.update_pivots.iter().enumerate().rev() {
            by_slot[slot] = (by_slot[slot] - dot(self.updates.get(index), by_slot)) * inverse;
        }
        for (index, pivot) in self.pivots.iter().enumerate() {
            by_row[pivot.row] = by_slot[pivot.slot] * pivot.inverse;
            subtract(by_slot, self.upper.get(index), by_row[pivot.row]);
        }
        for (index, &row) in self.lower_rows.iter().enumerate().rev() {
            by_row[row] -= dot(self.lower.get(index), by_row);
        }
    }

    /// Puts into `slot` the column for which `solve` gave `solved`.
    pub fn replace(&mut self, slot: usize, solved: &[f64]) {
        let others = (0..).zip(solved.iter().copied());
        self.updates.push(others.filter(|&(i, x)| x.abs() > NEGLIGIBLE && i as usize != slot));
        self.update_entries += self.updates.get(self.update_pivots.len()).len();
        self.update_pivots.push((slot, 1.0 / solved[slot]));
        self.credit = self.credit.saturating_sub(2 * self.update_entries);
    }
}
