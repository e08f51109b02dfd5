//! A small revised simplex method for min c·x subject to Ax = b and x ≥ 0.
//!
//! It only suggests prices and partitions. Both are checked elsewhere, so its rounding errors can
//! weaken a result and cannot falsify one.

use super::oracle::Oracle;
use crate::base::error::Error;
use alloc::vec;
use alloc::vec::Vec;

const PIVOT_TOLERANCE: f64 = 1e-7;
const VALUE_TOLERANCE: f64 = 1e-9;

#[derive(Clone)]
pub(super) struct Column {
    pub cost: f64,
    /// A row and its coefficient.
    pub entries: Vec<(usize, f64)>,
    /// Whether it may be used.
    pub open: bool,
}

#[derive(Clone)]
pub(super) struct Simplex {
    pub columns: Vec<Column>,
    pub targets: Vec<f64>,
    /// The cost of an artificial variable.
    pub penalty: f64,
    /// The column at each place of the basis, or `None` for an artificial one.
    pub basis: Vec<Option<usize>>,
    pub values: Vec<f64>,
    pub duals: Vec<f64>,
    inverse: Vec<f64>,
}

impl Simplex {
    pub fn new(targets: Vec<f64>, penalty: f64) -> Self {
        let rows = targets.len();
        let mut inverse = vec![0.0; rows * rows];
        inverse.iter_mut().step_by(rows + 1).for_each(|one| *one = 1.0);
        let (basis, values, duals) = (vec![None; rows], vec![0.0; rows], vec![0.0; rows]);
        Self { columns: Vec::new(), targets, penalty, basis, values, duals, inverse }
    }

    /// Adds a row, given its entry in each column, and returns its index.
    pub fn add_row(&mut self, entries: impl Iterator<Item = f64>, target: f64) -> usize {
        let (row, entries) = (self.targets.len(), entries.collect::<Vec<_>>());
        for (column, &entry) in self.columns.iter_mut().zip(&entries) {
            column.entries.extend((entry != 0.0).then_some((row, entry)));
        }
        let (mut inverse, mut last) = (Vec::with_capacity((row + 1) * (row + 1)), vec![0.0; row]);
        for (column, old) in self.basis.iter().zip(self.inverse.chunks_exact(row)) {
            let entry = column.map_or(0.0, |column| entries[column]);
            last.iter_mut().zip(old).for_each(|(sum, term)| *sum -= entry * term);
            inverse.extend(old.iter().chain(&[0.0]));
        }
        inverse.extend(last.iter().chain(&[1.0]));
        self.inverse = inverse;
        self.targets.push(target);
        self.basis.push(None);
        self.values.push(0.0);
        self.duals.push(0.0);
        row
    }

    /// Removes a column unless it is in the basis, and returns whether it did.
    pub fn remove_idle(&mut self, column: usize) -> bool {
        let is_idle = !self.basis.contains(&Some(column));
        if is_idle {
            self.columns.remove(column);
            self.basis
                .iter_mut()
                .flatten()
                .filter(|later| **later > column)
                .for_each(|later| *later -= 1);
        }
        is_idle
    }

    /// The columns in use, with their values.
    pub fn solution(&self) -> impl Iterator<Item = (usize, f64)> {
        let basic = self.basis.iter().zip(&self.values);
        basic.filter_map(|(&column, &value)| Some((column?, value)))
    }

    pub fn is_feasible(&self) -> bool {
        self.basis.iter().zip(&self.values).all(|(column, &value)| column.is_some() || value < 1e-6)
    }

    /// How much one unit of `column` would save, or zero if that is within rounding.
    #[inline]
    pub fn saving(&self, column: &Column) -> f64 {
        let (mut saving, mut magnitude) = (-column.cost, 1.0 + column.cost.abs());
        for &(row, coefficient) in &column.entries {
            let term = self.duals[row] * coefficient;
            saving += term;
            magnitude += term.abs();
        }
        if saving > 1e-10 * magnitude { saving } else { 0.0 }
    }

    /// Goes on from the last basis, whatever has happened to the targets and the columns since.
    pub fn optimize(&mut self, oracle: &mut dyn Oracle) -> Result<(), Error> {
        let rows = self.targets.len();
        oracle.work((rows * rows) as u64)?;
        for (place, row) in self.inverse.chunks_exact_mut(rows).enumerate() {
            let value: f64 = row.iter().zip(&self.targets).map(|(a, b)| a * b).sum();
            // The opposite of a column that went negative serves as an artificial one.
            let is_negative = value < -VALUE_TOLERANCE;
            if is_negative {
                row.iter_mut().for_each(|entry| *entry = -*entry);
            }
            self.basis[place].take_if(|&mut column| is_negative || !self.columns[column].open);
            self.values[place] = value.abs();
        }
        let (mut cursor, mut direction) = (0, vec![0.0; rows]);
        // The cap ends a cycle of degenerate pivots.
        for _ in 0..200 + 50 * rows {
            self.update_duals();
            oracle.work(50 + (rows * rows) as u64)?;
            let Some(entering) = self.choose_column(&mut cursor, oracle)? else { return Ok(()) };
            let entries = &self.columns[entering].entries;
            for (step, row) in direction.iter_mut().zip(self.inverse.chunks_exact(rows)) {
                *step = entries.iter().map(|&(index, coefficient)| row[index] * coefficient).sum();
            }
            let Some(leaving) = self.choose_place(&direction) else { return Ok(()) };
            self.pivot(leaving, &direction);
            self.basis[leaving] = Some(entering);
        }
        self.update_duals();
        Ok(())
    }

    fn update_duals(&mut self) {
        self.duals.fill(0.0);
        for (column, row) in self.basis.iter().zip(self.inverse.chunks_exact(self.targets.len())) {
            let cost = column.map_or(self.penalty, |column| self.columns[column].cost);
            self.duals.iter_mut().zip(row).for_each(|(dual, entry)| *dual += cost * entry);
        }
    }

    /// The best column of the first batch after `cursor` that has a useful one.
    fn choose_column(
        &self,
        cursor: &mut usize,
        oracle: &mut dyn Oracle,
    ) -> Result<Option<usize>, Error> {
        let batch = 200 + 8 * self.targets.len();
        let batches = self.columns.len().div_ceil(batch);
        for _ in 0..batches {
            *cursor = (*cursor + 1) % batches;
            let (mut best, mut most, mut steps) = (None, 0.0, 0);
            for (index, column) in self.columns.iter().enumerate().skip(*cursor * batch).take(batch)
            {
                let saving = if column.open { self.saving(column) } else { 0.0 };
                steps += 3 + column.entries.len() as u64;
                if saving > most && !self.basis.contains(&Some(index)) {
                    (best, most) = (Some(index), saving);
                }
            }
            oracle.work(steps)?;
            if best.is_some() {
                return Ok(best);
            }
        }
        Ok(None)
    }

    /// Harris's ratio test: the largest pivot among the places that nearly tie.
    fn choose_place(&self, direction: &[f64]) -> Option<usize> {
        let falling = (0..direction.len()).filter(|&place| direction[place] > PIVOT_TOLERANCE);
        let loose = |place: usize| (self.values[place] + VALUE_TOLERANCE) / direction[place];
        let longest = falling.clone().map(loose).fold(f64::INFINITY, f64::min);
        let tied = falling.filter(|&place| self.values[place] / direction[place] <= longest);
        tied.max_by(|&a, &b| direction[a].total_cmp(&direction[b]))
    }

    fn pivot(&mut self, leaving: usize, direction: &[f64]) {
        let (rows, pivot) = (direction.len(), direction[leaving]);
        let scaled: Vec<_> =
            self.inverse[leaving * rows..][..rows].iter().map(|e| e / pivot).collect();
        let amount = self.values[leaving] / pivot;
        for (place, row) in self.inverse.chunks_exact_mut(rows).enumerate() {
            let step = direction[place];
            if place == leaving {
                row.copy_from_slice(&scaled);
                self.values[place] = amount;
            } else if step != 0.0 {
                row.iter_mut().zip(&scaled).for_each(|(entry, by)| *entry -= step * by);
                self.values[place] = (self.values[place] - step * amount).max(0.0);
            }
        }
    }
}
