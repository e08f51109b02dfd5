//! The Hermite form of a lattice, modulo a number: a triangular basis.
//!
//! The lattice holds a multiple of each axis, which keeps numbers small.

use crate::base::integer::bezout;
use alloc::vec::Vec;

pub(super) struct Echelon {
    /// Upper triangular, with a positive diagonal.
    pub basis: Vec<Vec<i128>>,
    /// At most 2^60.
    pub modulus: i128,
}

impl Echelon {
    pub fn new(axes: usize, modulus: i128) -> Self {
        let axis = |i| (0..axes).map(|j| if i == j { modulus } else { 0 }).collect();
        Self { basis: (0..axes).map(axis).collect(), modulus }
    }

    /// Whether it holds every integer point.
    pub fn is_full(&self) -> bool {
        self.basis.iter().enumerate().all(|(i, row)| row[i] == 1)
    }

    pub fn insert(&mut self, point: impl Iterator<Item = i128>) {
        let modulus = self.modulus;
        let mut point: Vec<i128> = point.map(|entry| entry.rem_euclid(modulus)).collect();
        for (i, row) in self.basis.iter_mut().enumerate() {
            if point[i] == 0 {
                continue;
            }
            let (divisor, [x, y]) = bezout(row[i], point[i]);
            let (u, v) = (row[i] / divisor, point[i] / divisor);
            for (pivot, entry) in row.iter_mut().zip(&mut point).skip(i + 1) {
                (*pivot, *entry) = (
                    (x * *pivot + y * *entry).rem_euclid(modulus),
                    (u * *entry - v * *pivot).rem_euclid(modulus),
                );
            }
            row[i] = divisor;
        }
    }

    /// The least multiple of `point` that is in the lattice.
    pub fn period(&self, point: impl Iterator<Item = i128>) -> i128 {
        let modulus = self.modulus;
        let mut point: Vec<i128> = point.map(|entry| entry.rem_euclid(modulus)).collect();
        let mut period = 1;
        for (i, row) in self.basis.iter().enumerate() {
            let factor = row[i] / bezout(row[i], point[i]).0;
            let multiple = factor * point[i] / row[i];
            for (entry, step) in point.iter_mut().zip(row) {
                *entry = (factor * *entry - multiple * step).rem_euclid(modulus);
            }
            period = (period * factor).min(modulus);
        }
        period
    }
}
