//! The primal simplex method, with Devex pricing and Harris's ratio test.
//!
//! The values stay feasible up to the tolerance. When pivots stall at a degenerate vertex, the
//! targets are moved so that every basic value is a little above zero.

use super::{
    DUAL_TOLERANCE, LEAST_PIVOT, PERTURBATION, PIVOTS_PER_ROW, PRIMAL_TOLERANCE, Pacer, Program,
};
use alloc::vec;

/// Degenerate pivots in a row before a perturbation, which costs a clean-up afterwards.
const PATIENCE: usize = 20;

impl Program {
    /// Returns the number of pivots.
    pub(super) async fn primal_simplex(&mut self, pacer: &Pacer) -> usize {
        let (mut weights, mut stalled) = (vec![1.0; self.costs.len()], 0);
        let most = PIVOTS_PER_ROW * self.rows();
        for pivots in 0..most {
            let Some(entering) = self.entering_column(&weights) else { return pivots };
            self.compute_pivot_column(entering);
            let Some((slot, step)) = self.primal_ratio_test() else { return pivots };
            self.compute_pivot_row(slot);
            let pivot = self.pivot_column[slot];
            let reference = (weights[entering] / (pivot * pivot)).min(1e12);
            for (weight, entry) in weights.iter_mut().zip(&self.pivot_row) {
                let other = entry * entry * reference;
                *weight = if other > *weight { other } else { *weight };
            }
            weights[self.basis[slot]] = reference.max(1.0);
            self.pivot(slot, entering, step, pacer).await;
            stalled = if step > PRIMAL_TOLERANCE { 0 } else { stalled + 1 };
            if stalled == PATIENCE {
                self.perturb_values();
                stalled = 0;
            }
        }
        most
    }

    fn entering_column(&self, weights: &[f64]) -> Option<usize> {
        let (mut best, mut best_score) = (None, 0.0);
        for (column, (&reduced, &weight)) in self.reduced_costs.iter().zip(weights).enumerate() {
            if -reduced * reduced.abs() > best_score * weight
                && reduced < -DUAL_TOLERANCE
                && !(self.is_basic[column] || self.is_fixed[column])
            {
                (best, best_score) = (Some(column), reduced * reduced / weight);
            }
        }
        best
    }

    /// The slot that blocks first, or nearly so and with a larger pivot, and the step up to it.
    fn primal_ratio_test(&self) -> Option<(usize, f64)> {
        let blocking = (0..self.rows()).filter_map(|slot| match self.pivot_column[slot] {
            entry if entry.abs() <= LEAST_PIVOT => None,
            entry if self.is_fixed[self.basis[slot]] => Some((slot, 0.0, entry.abs())),
            entry => (entry > 0.0).then(|| (slot, self.values[slot].max(0.0), entry)),
        });
        let ratios = blocking.clone().map(|(_, room, entry)| (room + PRIMAL_TOLERANCE) / entry);
        let longest = ratios.fold(f64::INFINITY, f64::min);
        let near = blocking.filter(|&(_, room, entry)| room <= longest * entry);
        near.max_by(|a, b| a.2.total_cmp(&b.2)).map(|(slot, room, entry)| (slot, room / entry))
    }

    fn perturb_values(&mut self) {
        for (value, &column) in self.values.iter_mut().zip(&self.basis) {
            if *value < PERTURBATION && !self.is_fixed[column] {
                let shift = PERTURBATION * (1.0 + self.rng.f64());
                *value += shift;
                for &(row, entry) in self.columns.get(column) {
                    self.working_targets[row as usize] += shift * entry;
                }
            }
        }
    }
}
