//! The revised simplex method, primal and dual, for the masters of column generation.
//!
//! It minimizes c·x subject to A·x = b and x ≥ 0. Every row is *elastic*: it has two logical
//! columns that make up for a shortfall and for an excess, each at its own cost. So every program is
//! feasible, any list of columns can be completed to a basis, and there is no first phase. The
//! results are as good as floating point leaves them, and a caller that proves anything must derive
//! its own bound from the duals.

mod dual;
mod elimination;
mod factor;
mod pacer;
mod primal;
#[cfg(test)]
mod tests;

pub(crate) use pacer::{PORTION, Pacer};

use crate::base::lists::Lists;
use crate::base::random::Rng;
use alloc::vec;
use alloc::vec::Vec;
use elimination::Elimination;
use factor::{Factor, dot};

/// A row, or a slot of the basis, and a coefficient.
pub(crate) type Entry = (u32, f64);

/// A value may be this far below zero. Callers scale their rows to entries of about one.
const PRIMAL_TOLERANCE: f64 = 1e-8;
/// A reduced cost may be this far below zero. Callers scale their costs to about one.
pub(crate) const DUAL_TOLERANCE: f64 = 1e-10;
/// A smaller pivot would make the basis nearly singular, and ignoring a larger one infeasible.
const LEAST_PIVOT: f64 = 1e-7;
/// Perturbations break ties. Larger ones do it better, and leave more to clean up.
const PERTURBATION: f64 = 1e-6;
/// Each method perturbs what the other must then restore. They take at most this many turns.
const TURNS: usize = 4;
/// A method that takes this many pivots for each row is taken to be cycling.
const PIVOTS_PER_ROW: usize = 200;

/// A right-hand side, and the costs of falling short of it and of exceeding it by one.
#[derive(Clone, Copy)]
pub(crate) struct Row {
    pub target: f64,
    pub shortfall: f64,
    pub excess: f64,
}

#[derive(Default)]
pub(crate) struct Program {
    targets: Vec<f64>,
    /// The logical columns of row r are 2r and 2r + 1, and the caller's follow.
    columns: Lists<Entry>,
    entries: usize,
    costs: Vec<f64>,
    /// Columns that are fixed at zero. They only serve to keep a former basis whole.
    is_fixed: Vec<bool>,
    is_basic: Vec<bool>,
    basis: Vec<usize>,
    /// `None` until the basis is decomposed.
    factor: Option<Factor>,
    elimination: Elimination,
    /// The targets and the costs with their perturbations.
    working_targets: Vec<f64>,
    working_costs: Vec<f64>,
    /// By slot.
    values: Vec<f64>,
    duals: Vec<f64>,
    reduced_costs: Vec<f64>,
    /// The entering column by slot, and the leaving row of the inverse and of the tableau.
    pivot_column: Vec<f64>,
    inverse_row: Vec<f64>,
    pivot_row: Vec<f64>,
    scratch: Vec<f64>,
    rng: Rng,
}

impl Program {
    pub fn new(rows: &[Row], seed: u64) -> Self {
        let mut program = Self { rng: Rng::with_seed(seed), ..Self::default() };
        for (index, row) in (0..).zip(rows) {
            program.targets.push(row.target);
            program.push(row.shortfall, [(index, 1.0)], false);
            program.push(row.excess, [(index, -1.0)], false);
        }
        let Self { values, duals, pivot_column, inverse_row, scratch, .. } = &mut program;
        for vector in [values, duals, pivot_column, inverse_row, scratch] {
            *vector = vec![0.0; rows.len()];
        }
        program
    }

    pub fn rows(&self) -> usize {
        self.targets.len()
    }

    /// Adds a column, with at most one entry for a row, and returns its index.
    pub fn push(
        &mut self,
        cost: f64,
        entries: impl IntoIterator<Item = Entry>,
        is_fixed: bool,
    ) -> usize {
        let index = self.costs.len();
        self.columns.push(entries);
        self.entries += self.columns.get(index).len();
        self.costs.push(cost);
        self.is_fixed.push(is_fixed);
        self.is_basic.push(false);
        self.reduced_costs.push(0.0);
        index
    }

    /// Warm starts from any distinct columns: dependent ones are dropped, and logical ones added.
    pub fn start_from(&mut self, columns: Vec<usize>) {
        (self.basis, self.factor) = (columns, None);
    }

    /// The basic columns with their values.
    pub fn solution(&self) -> impl Iterator<Item = (usize, f64)> {
        self.basis.iter().copied().zip(self.values.iter().copied())
    }

    pub fn objective(&self) -> f64 {
        self.solution().map(|(column, value)| self.costs[column] * value).sum()
    }

    pub fn cost(&self, column: usize) -> f64 {
        self.costs[column]
    }

    pub fn duals(&self) -> &[f64] {
        &self.duals
    }

    /// `None` for a basic column, and zero for one that is newer than the solution.
    pub fn reduced_cost(&self, column: usize) -> Option<f64> {
        (!self.is_basic[column]).then(|| self.reduced_costs[column])
    }

    /// Goes on from the present basis to an optimal one, unless rounding gets in the way.
    pub async fn optimize(&mut self, pacer: &Pacer) {
        self.restore(pacer).await;
        for turn in 0..TURNS {
            if (0..self.rows()).any(|slot| self.infeasibility(slot) != 0.0) {
                self.dual_simplex(pacer).await;
                self.restore(pacer).await;
            } else if turn > 0 {
                return;
            }
            if self.primal_simplex(pacer).await > 0 {
                self.restore(pacer).await;
            }
        }
    }

    /// How far the value in `slot` lies beyond its bounds, with the sign of the value.
    #[inline]
    fn infeasibility(&self, slot: usize) -> f64 {
        let value = self.values[slot];
        let is_beyond = value < 0.0 || self.is_fixed[self.basis[slot]];
        if is_beyond && value.abs() > 10.0 * PRIMAL_TOLERANCE { value } else { 0.0 }
    }

    /// Takes the perturbations back.
    async fn restore(&mut self, pacer: &Pacer) {
        self.working_targets.clone_from(&self.targets);
        self.working_costs.clone_from(&self.costs);
        self.recompute(pacer).await;
    }

    /// Computes the values, the duals and the reduced costs afresh.
    async fn recompute(&mut self, pacer: &Pacer) {
        let factor = match self.factor.take() {
            Some(factor) if !factor.is_stale() => factor,
            _ => self.factorize(pacer).await,
        };
        self.scratch.copy_from_slice(&self.working_targets);
        factor.solve(&mut self.scratch, &mut self.values);
        for (cost, &column) in self.scratch.iter_mut().zip(&self.basis) {
            *cost = self.working_costs[column];
        }
        factor.solve_transposed(&mut self.scratch, &mut self.duals);
        let costs = self.columns.iter().zip(&self.working_costs);
        self.reduced_costs.clear();
        self.reduced_costs.extend(costs.map(|(column, cost)| cost - dot(column, &self.duals)));
        self.factor = Some(factor);
        pacer.spend(self.steps_per_pivot()).await;
    }

    /// Decomposes the basis, after mending it if it is singular or has the wrong length.
    async fn factorize(&mut self, pacer: &Pacer) -> Factor {
        let rows = self.rows();
        for attempt in 0.. {
            let basis: Vec<_> = self.basis.iter().map(|&column| self.columns.get(column)).collect();
            let factor = self.elimination.factorize(rows, &basis, pacer).await;
            if factor.pivots.len() == rows && basis.len() == rows {
                self.is_basic.fill(false);
                self.basis.iter().for_each(|&column| self.is_basic[column] = true);
                return factor;
            }
            let logical = |row: usize| 2 * row + usize::from(self.targets[row] < 0.0);
            let mut mended: Vec<usize> = (0..rows).map(logical).collect();
            for pivot in factor.pivots.iter().filter(|_| attempt < TURNS) {
                mended[pivot.row] = self.basis[pivot.slot];
            }
            self.basis = mended;
        }
        unreachable!("the logical columns are a basis")
    }

    fn steps_per_pivot(&self) -> usize {
        let solve = self.factor.as_ref().map_or(0, Factor::steps_per_solve);
        100 + 2 * solve + 8 * self.rows() + self.entries + 5 * self.costs.len()
    }

    fn compute_pivot_column(&mut self, entering: usize) {
        let Some(factor) = &self.factor else { return };
        self.scratch.fill(0.0);
        self.columns.get(entering).iter().for_each(|&(row, a)| self.scratch[row as usize] = a);
        factor.solve(&mut self.scratch, &mut self.pivot_column);
    }

    /// Basic and fixed columns get a zero.
    fn compute_pivot_row(&mut self, slot: usize) {
        let Some(factor) = &self.factor else { return };
        self.scratch.fill(0.0);
        self.scratch[slot] = 1.0;
        factor.solve_transposed(&mut self.scratch, &mut self.inverse_row);
        self.pivot_row.clear();
        self.pivot_row.extend(self.inverse_row.iter().flat_map(|&entry| [entry, -entry]));
        let own = self.pivot_row.len()..self.costs.len();
        self.pivot_row.extend(own.map(|column| match self.is_fixed[column] {
            true => 0.0,
            false => dot(self.columns.get(column), &self.inverse_row),
        }));
        self.basis.iter().for_each(|&column| self.pivot_row[column] = 0.0);
    }

    /// Exchanges a basic column for `entering`, which takes the value `step`.
    async fn pivot(&mut self, slot: usize, entering: usize, step: f64, pacer: &Pacer) {
        let (pivot, leaving) = (self.pivot_column[slot], self.basis[slot]);
        let has_drifted = (pivot - self.pivot_row[entering]).abs() > 1e-7 * pivot.abs();
        let dual_step = self.reduced_costs[entering] / pivot;
        self.values.iter_mut().zip(&self.pivot_column).for_each(|(x, a)| *x -= step * a);
        self.reduced_costs.iter_mut().zip(&self.pivot_row).for_each(|(d, a)| *d -= dual_step * a);
        (self.values[slot], self.basis[slot]) = (step, entering);
        (self.reduced_costs[entering], self.reduced_costs[leaving]) = (0.0, -dual_step);
        (self.is_basic[entering], self.is_basic[leaving]) = (true, false);
        pacer.spend(self.steps_per_pivot()).await;
        self.factor.take_if(|_| has_drifted);
        self.factor.iter_mut().for_each(|factor| factor.replace(slot, &self.pivot_column));
        if self.factor.as_ref().is_none_or(Factor::is_stale) {
            self.recompute(pacer).await;
        }
    }
}
