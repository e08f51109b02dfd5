//! The dual simplex method, with steepest-edge pricing and Harris's ratio test.
//!
//! It starts by shifting the costs until every reduced cost is a little above zero, which makes any
//! basis dual feasible and breaks ties. It ends when the values are feasible.

use super::{DUAL_TOLERANCE, LEAST_PIVOT, PERTURBATION, PIVOTS_PER_ROW, Pacer, Program};
use alloc::vec;

impl Program {
    pub(super) async fn dual_simplex(&mut self, pacer: &Pacer) {
        for column in (0..self.costs.len()).filter(|&column| !self.is_basic[column]) {
            let shift = PERTURBATION * (1.0 + self.rng.f64()) - self.reduced_costs[column].min(0.0);
            self.working_costs[column] += shift;
            self.reduced_costs[column] += shift;
        }
        let (mut weights, mut products) = (vec![1.0; self.rows()], vec![0.0; self.rows()]);
        for _ in 0..PIVOTS_PER_ROW * self.rows() {
            let Some(slot) = self.leaving_slot(&weights) else { return };
            self.compute_pivot_row(slot);
            let Some(entering) = self.dual_ratio_test(self.values[slot].signum()) else { return };
            self.compute_pivot_column(entering);
            let pivot = self.pivot_column[slot];
            if pivot.is_nan() || pivot.abs() < LEAST_PIVOT / 2.0 {
                self.factor = None;
                return;
            }
            let steps = self.update_edge_weights(slot, &mut weights, &mut products);
            pacer.spend(steps + 2 * self.costs.len()).await;
            let shift = -self.reduced_costs[entering].min(0.0);
            self.working_costs[entering] += shift;
            self.reduced_costs[entering] += shift;
            self.pivot(slot, entering, self.values[slot] / pivot, pacer).await;
        }
    }

    fn leaving_slot(&self, weights: &[f64]) -> Option<usize> {
        let (mut best, mut best_score) = (None, 0.0);
        for (slot, weight) in weights.iter().enumerate() {
            let infeasibility = self.infeasibility(slot);
            if infeasibility * infeasibility > best_score * weight {
                (best, best_score) = (Some(slot), infeasibility * infeasibility / weight);
            }
        }
        best
    }

    /// The column whose reduced cost reaches zero first, or nearly so and with a larger pivot.
    fn dual_ratio_test(&self, sign: f64) -> Option<usize> {
        let (mut longest, mut best, mut best_entry) = (f64::INFINITY, None, LEAST_PIVOT);
        let pairs = self.pivot_row.iter().zip(&self.reduced_costs);
        for (entry, reduced) in pairs.clone() {
            let (entry, room) = (sign * entry, reduced.max(0.0) + DUAL_TOLERANCE);
            if room < longest * entry && entry > LEAST_PIVOT {
                longest = room / entry;
            }
        }
        for (column, (entry, &reduced)) in pairs.enumerate() {
            if reduced <= longest * sign * entry && sign * entry > best_entry {
                (best, best_entry) = (Some(column), sign * entry);
            }
        }
        best
    }

    /// Forrest and Goldfarb's update of the squared norms of the inverse's rows. Returns its steps.
    fn update_edge_weights(
        &mut self,
        slot: usize,
        weights: &mut [f64],
        products: &mut [f64],
    ) -> usize {
        let Some(factor) = &self.factor else { return 0 };
        let norm: f64 = self.inverse_row.iter().map(|entry| entry * entry).sum();
        self.scratch.copy_from_slice(&self.inverse_row);
        factor.solve(&mut self.scratch, products);
        let inverse = 1.0 / self.pivot_column[slot];
        for ((weight, entry), product) in weights.iter_mut().zip(&self.pivot_column).zip(products) {
            let ratio = entry * inverse;
            *weight = (*weight + ratio * (ratio * norm - 2.0 * *product)).max(0.1);
        }
        weights[slot] = (norm * inverse * inverse).max(0.1);
        factor.steps_per_solve()
    }
}
