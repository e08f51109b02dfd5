//! The explicit inverse of the working basis, dense, and updated by Gauss–Jordan pivots.

use alloc::vec;
use alloc::vec::Vec;

pub(super) struct Inverse {
    rows: usize,
    /// Row after row.
    entries: Vec<f64>,
}

impl Inverse {
    /// The inverse of the basis of the rows' own variables, whose columns are minus the axes.
    pub fn of_slacks(rows: usize) -> Self {
        let mut entries = vec![0.0; rows * rows];
        entries.iter_mut().step_by(rows + 1).for_each(|entry| *entry = -1.0);
        Self { rows, entries }
    }

    pub fn row(&self, index: usize) -> &[f64] {
        &self.entries[index * self.rows..][..self.rows]
    }

    /// The coefficients of `column` in the basis.
    pub fn solve(&self, column: &[f64]) -> Vec<f64> {
        self.entries.chunks_exact(self.rows).map(|row| dot(row, column)).collect()
    }

    /// Puts the column with these coefficients in place `index`.
    pub fn replace(&mut self, index: usize, coefficients: &[f64]) {
        let pivot: Vec<f64> =
            self.row(index).iter().map(|entry| entry / coefficients[index]).collect();
        for (row, &factor) in self
            .entries
            .chunks_exact_mut(self.rows)
            .zip(coefficients)
            .filter(|(_, factor)| **factor != 0.0)
        {
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
        }
        self.entries[index * self.rows..][..self.rows].copy_from_slice(&pivot);
    }

    /// Makes row `index` minus the sum of `members`, which is what a kind's change of key does.
    pub fn rekey(&mut self, index: usize, members: &[usize]) {
        for column in 0..self.rows {
            let sum: f64 =
                members.iter().map(|member| self.entries[member * self.rows + column]).sum();
            self.entries[index * self.rows + column] = -sum;
        }
    }
}

#[inline]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
