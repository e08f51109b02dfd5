//! The rule for unrelated machines: each agent goes to the part that it burdens least, at a price
//! that grows exponentially with the part's load (Aspnes, Azar, Fiat, Plotkin and Waarts).

use super::gauge::{linear_loss, loss_form};
use super::{Builder, Shares};
use crate::base::error::Error;
use crate::presolve::Presolved;
use crate::presolve::structure::LinearForm;
use alloc::vec::Vec;
use core::cell::RefCell;

/// The logarithm of what an average load does to a price, pass by pass. A steep price levels the
/// parts, and a flat one gives each agent its best part. Each pass starts from the last one's prices.
const STEEPNESS: [f64; 3] = [16.0, 4.0, 1.0];
/// A pass may rate this many placements, and this many more for each number of the input. The first
/// runs whatever the limits.
const RATINGS: (u64, u64) = (1 << 18, 4);
/// A numerous kind is placed in about this many portions for each part.
const PORTIONS: u64 = 16;

/// Whether the parts' costs rise with different forms, and are no plain sum of those.
pub(super) fn applies(input: &Presolved) -> bool {
    let (parts, p) = (0..input.parts(), input.parts() as u64);
    let placements = || input.counts.iter().map(|&count| count.min(PORTIONS * p)).sum::<u64>();
    (!input.shape.is_sum() || linear_loss(input, 0).is_none())
        && p <= RATINGS.1 * input.attributes as u64
        && parts.clone().all(|k| loss_form(input, k).is_some())
        && parts.clone().any(|k| loss_form(input, k) != loss_form(input, 0))
        && placements().saturating_mul(p) <= RATINGS.0 + RATINGS.1 * input.values().len() as u64
}

impl Builder<'_, '_, '_> {
    pub(super) fn offer_cheapest_parts(&mut self, order: &[u32]) -> Result<(), Error> {
        let (input, p) = (self.task.input, self.task.input.parts());
        let parts: Vec<_> = (0..p).filter_map(|k| Some((loss_form(input, k)?, 1.0))).collect();
        let least = |(kind, &count): (usize, &u64)| {
            let burdens = parts.iter().map(|part| input.adds(kind, part.0) as f64);
            count as f64 * burdens.fold(f64::INFINITY, f64::min).abs()
        };
        let load = (input.counts.iter().enumerate().map(least).sum::<f64>() / p as f64).max(1.0);
        self.spend(4 * (input.counts.len() * p) as u64)?;
        let parts = RefCell::new(parts);
        STEEPNESS.iter().try_for_each(|steepness| {
            self.offer(&|builder| {
                builder.cheapest_parts(order, &mut parts.borrow_mut(), steepness / load)
            })
        })
    }

    /// `parts` has the form and the price of each.
    fn cheapest_parts(
        &mut self,
        order: &[u32],
        parts: &mut [(&LinearForm, f64)],
        rate: f64,
    ) -> Result<Shares, Error> {
        let (input, mut draft) = (self.task.input, self.draft()?);
        for &kind in input.read_ahead(order, |&kind| kind as usize).flatten() {
            let (kind, mut left) = (kind as usize, input.counts[kind as usize]);
            let portion = left.div_ceil(PORTIONS * parts.len() as u64);
            while left > 0 {
                self.spend(40 + 4 * parts.len() as u64)?;
                let mut best = (f64::INFINITY, draft.last_resort(kind), left);
                for (k, &(form, price)) in parts.iter().enumerate() {
                    let charge = price * input.adds(kind, form) as f64;
                    if charge < best.0 && draft.fit(kind, k) > 0 {
                        best = (charge, k, draft.fit(kind, k).min(portion).min(left));
                    }
                }
                let (_, k, units) = best;
                draft.place(kind, k, units);
                let growth = libm::exp(rate * input.adds(kind, parts[k].0) as f64 * units as f64);
                parts[k].1 = (parts[k].1 * growth).clamp(1e-250, 1e250);
                left -= units;
            }
        }
        Ok(draft.shares)
    }
}
