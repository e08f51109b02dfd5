//! Gaussian elimination with Markowitz's ordering and threshold pivoting.
//!
//! Singletons go first, since they cause no fill. After them the shortest column is eliminated on
//! its shortest row that is stable. Columns that depend on earlier ones get no pivot.

use super::factor::{Factor, NEGLIGIBLE, Pivot};
use super::{Entry, Pacer};
use alloc::vec;
use alloc::vec::Vec;

/// A pivot is at least this share of its column's largest entry. Less is sparser and less stable.
const STABILITY: f64 = 0.1;
/// A column whose entries have all fallen below this is taken as dependent.
const DEPENDENT: f64 = 1e-9;

/// The submatrix that is still to be eliminated.
#[derive(Default)]
pub(super) struct Elimination {
    columns: Vec<Vec<Entry>>,
    /// The slots with an entry in each row, and some that are eliminated and so empty.
    patterns: Vec<Vec<u32>>,
    row_lengths: Vec<u32>,
    single_rows: Vec<usize>,
    single_slots: Vec<usize>,
    open_slots: Vec<usize>,
    multipliers: Vec<Entry>,
    /// Where each row is in the column that is being updated, counted from one.
    places: Vec<u32>,
    steps: usize,
}

impl Elimination {
    pub async fn factorize(&mut self, rows: usize, basis: &[&[Entry]], pacer: &Pacer) -> Factor {
        self.load(rows, basis);
        let mut factor = Factor::default();
        while let Some((row, slot)) = self.choose_pivot() {
            self.eliminate(row, slot, &mut factor);
            factor.credit += self.steps;
            pacer.spend(core::mem::take(&mut self.steps)).await;
        }
        factor
    }

    fn load(&mut self, rows: usize, basis: &[&[Entry]]) {
        self.columns.resize(basis.len(), Vec::new());
        self.patterns.resize(rows, Vec::new());
        self.patterns.iter_mut().for_each(Vec::clear);
        for (slot, (column, entries)) in self.columns.iter_mut().zip(basis).enumerate() {
            column.clear();
            column.extend(*entries);
            entries.iter().for_each(|entry| self.patterns[entry.0 as usize].push(slot as u32));
            self.steps += 40 + 8 * entries.len();
        }
        self.row_lengths = self.patterns.iter().map(|slots| slots.len() as u32).collect();
        self.single_rows = (0..rows).filter(|&row| self.row_lengths[row] == 1).collect();
        self.single_slots = (0..basis.len()).filter(|&slot| basis[slot].len() == 1).collect();
        self.open_slots = (0..basis.len()).collect();
        self.places = vec![0; rows];
    }

    /// The rows of a column that are fit to be its pivot.
    fn stable_rows(&self, slot: usize) -> impl Iterator<Item = usize> {
        let column = &self.columns[slot];
        let largest = column.iter().fold(0.0, |largest, entry| entry.1.abs().max(largest));
        let least = DEPENDENT.max(STABILITY * largest);
        column.iter().filter(move |entry| entry.1.abs() >= least).map(|entry| entry.0 as usize)
    }

    fn choose_pivot(&mut self) -> Option<(usize, usize)> {
        while let Some(slot) = self.single_slots.pop() {
            if let Some(row) = self.stable_rows(slot).next() {
                return Some((row, slot));
            }
        }
        while let Some(row) = self.single_rows.pop() {
            let mut slots = self.patterns[row].iter().map(|&slot| slot as usize);
            if let Some(slot) = slots.find(|&slot| self.stable_rows(slot).any(|fit| fit == row)) {
                return Some((row, slot));
            }
        }
        loop {
            self.open_slots.retain(|&slot| !self.columns[slot].is_empty());
            self.steps += 3 * self.open_slots.len();
            let slot = *self.open_slots.iter().min_by_key(|&&slot| self.columns[slot].len())?;
            if let Some(row) = self.stable_rows(slot).min_by_key(|&row| self.row_lengths[row]) {
                return Some((row, slot));
            }
            for (row, _) in self.columns[slot].drain(..) {
                self.row_lengths[row as usize] -= 1;
            }
        }
    }

    fn eliminate(&mut self, row: usize, slot: usize, factor: &mut Factor) {
        let inverse = 1.0 / take_entry(&mut self.columns[slot], row).unwrap_or(1.0);
        self.multipliers.clear();
        for (other, value) in self.columns[slot].drain(..) {
            self.row_lengths[other as usize] -= 1;
            if self.row_lengths[other as usize] == 1 {
                self.single_rows.push(other as usize);
            }
            self.multipliers.extend((value.abs() > NEGLIGIBLE).then_some((other, value * inverse)));
        }
        let mut pattern = core::mem::take(&mut self.patterns[row]);
        factor.upper.push(pattern.drain(..).filter_map(|other| self.update(other, row)));
        self.patterns[row] = pattern;
        factor.entries += self.multipliers.len() + factor.upper.get(factor.pivots.len()).len();
        factor.pivots.push(Pivot { row, slot, inverse });
        if !self.multipliers.is_empty() {
            factor.lower.push(self.multipliers.iter().copied());
            factor.lower_rows.push(row);
        }
        self.steps += 60;
    }

    /// Clears the pivot row out of a column, and returns the entry of U that this leaves.
    fn update(&mut self, slot: u32, pivot_row: usize) -> Option<Entry> {
        let column = &mut self.columns[slot as usize];
        let value = take_entry(column, pivot_row)?;
        let matters = value.abs() > NEGLIGIBLE;
        if matters && !self.multipliers.is_empty() {
            (1..).zip(&*column).for_each(|(place, entry)| self.places[entry.0 as usize] = place);
            for &(row, multiplier) in &self.multipliers {
                match self.places[row as usize] {
                    0 => {
                        column.push((row, -multiplier * value));
                        self.patterns[row as usize].push(slot);
                        self.row_lengths[row as usize] += 1;
                    }
                    place => column[place as usize - 1].1 -= multiplier * value,
                }
            }
            column.iter().for_each(|entry| self.places[entry.0 as usize] = 0);
        }
        if column.len() == 1 {
            self.single_slots.push(slot as usize);
        }
        self.steps += 20 + 2 * (column.len() + self.multipliers.len());
        matters.then_some((slot, value))
    }
}

fn take_entry(column: &mut Vec<Entry>, row: usize) -> Option<f64> {
    let place = column.iter().position(|entry| entry.0 as usize == row)?;
    Some(column.swap_remove(place).1)
}
