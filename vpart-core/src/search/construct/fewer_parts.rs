//! Largest first into only some of the parts, with a bisection on their number, as in MULTIFIT.
//!
//! Where a part costs something for being in use, or pays only from a threshold on, the loads
//! should be even, but over the right number of parts. What a number promises is its loss if every
//! part in use could have the average sums.

use super::gauge::capacities;
use super::{Builder, most_shares};
use crate::base::error::Error;
use crate::base::integer::farthest;
use alloc::vec::Vec;

/// The numbers of parts whose promise is computed in one sweep. More find a narrower optimum.
const SAMPLES: usize = 16;
/// More trials come closer to the best number, and each takes as long as largest first.
const MOST_TRIALS: usize = 10;
/// The work of all trials: this much, and this much for each share. One that finds no room is slow.
const STEPS: (u64, u64) = (1 << 21, 1000);

impl Builder<'_, '_, '_> {
    pub(super) fn offer_fewer_parts(&mut self, order: &[u32]) -> Result<(), Error> {
        let (input, p) = (self.task.input, self.task.input.parts());
        let is_sum = input.shape.is_separable() && input.shape.is_sum() && input.shape.symmetric;
        let applies = is_sum
            && input.sizes.rules[0].least == 0
            && !input.structure.grows_with_imbalance
            && self.are_parts_alike();
        let most = self.gauge.units.min(p as u64) as usize;
        if !applies || most == 0 || self.run.is_proven() {
            return Ok(());
        }
        let outer =
            self.run.meter.begin_slice(STEPS.0 + STEPS.1.saturating_mul(most_shares(input)));
        let ended = self.bisect_parts(most, order);
        self.run.meter.end_slice(outer, ended).map(drop)
    }

    fn bisect_parts(&mut self, most: usize, order: &[u32]) -> Result<(), Error> {
        let Some(ideal) = self.most_promising(most)? else { return Ok(()) };
        self.try_parts(ideal, order)?;
        for (sign, reach) in [(1, most - ideal), (-1, ideal - 1)] {
            let at = |distance: usize| ideal.wrapping_add_signed(sign * distance as isize);
            let (mut near, mut far) = (1, reach);
            // A number that falls short of its promise is too near the ideal. The farthest that could
            // gain comes first, since it mostly shows that none beats the incumbent.
            for trial in 0..MOST_TRIALS {
                far = farthest(0, far as i64, |far| self.could_gain(at(far as usize))) as usize;
                if far < near {
                    break;
                }
                let distance =
                    if trial == 0 && self.run.best.exists() { far } else { near.midpoint(far) };
                self.try_parts(at(distance), order)?;
                if self.could_gain(at(distance)) {
                    near = distance + 1;
                }
            }
        }
        Ok(())
    }

    fn try_parts(&mut self, used: usize, order: &[u32]) -> Result<(), Error> {
        if !self.could_gain(used) {
            return Ok(());
        }
        let all = core::mem::replace(&mut self.used, used);
        let offered = self.offer(&|builder| builder.largest_first(order, &[]));
        self.used = all;
        offered
    }

    fn could_gain(&self, used: usize) -> bool {
        let best = self.run.best.cost().map_or(f64::INFINITY, |best| self.sign() * best.to_f64());
        self.promise(used).is_some_and(|loss| loss < best)
    }

    fn sign(&self) -> f64 {
        if self.task.input.shape.maximize { -1.0 } else { 1.0 }
    }

    /// By sweeps that close in on the best number of the last.
    fn most_promising(&mut self, most: usize) -> Result<Option<usize>, Error> {
        let (mut low, mut high) = (1, most);
        loop {
            self.spend((SAMPLES * (300 + 20 * self.gauge.total.len())) as u64)?;
            let stride = (high - low).div_ceil(SAMPLES).max(1);
            let numbers = (low..high).step_by(stride).chain([high]);
            let rated = numbers.filter_map(|used| Some((self.promise(used)?, used)));
            let Some((_, best)) = rated.min_by(|a, b| a.0.total_cmp(&b.0)) else { return Ok(None) };
            if stride == 1 {
                return Ok(Some(best));
            }
            (low, high) = (best.saturating_sub(stride).max(low), (best + stride).min(high));
        }
    }

    /// `None` if the average part breaks a limit. It asks the analysis, since the closure need not
    /// be defined on sums that no agents have.
    fn promise(&self, used: usize) -> Option<f64> {
        let input = self.task.input;
        let loss = |sums: &[i64], size: i64| {
            let points: Vec<_> = sums.iter().map(|&sum| (sum, sum)).collect();
            let cost = input.structure.bounds.as_ref()?.best_part_cost(0, &points, (size, size))?;
            Some(self.sign() * cost.to_f64())
        };
        let mut sums: Vec<i64> = self.gauge.total.iter().map(|total| total / used as i64).collect();
        let size = input.agents.div_ceil(used as u64);
        let fits = capacities(input, 0).iter().all(|c| c.form.of(&sums, size as i64) <= c.limit);
        let in_use =
            loss(&sums, size as i64).filter(|_| fits && size <= input.sizes.rules[0].most)?;
        sums.fill(0);
        Some(used as f64 * in_use + (input.parts() - used) as f64 * loss(&sums, 0)?)
    }
}
