//! Algorithm selection: which construction rules suit a problem, the quickest first.

use super::gauge::{capacities, linear_loss, loss_form};
use super::greedy::Rule;
use super::{Builder, cheapest_part, colouring, first_fit, most_shares};
use crate::base::error::Error;
use crate::model::Share;
use crate::search::allocation::sizes_for;
use crate::search::linearization::Linearization;

/// Differencing is tried up to this many agents times parts. Beyond, largest first leaves little.
const MOST_DIFFERENCED: u64 = 1 << 16;
/// And the earliest finish up to this many. Beyond, local search gains more in the same time.
const MOST_FINISHES: u64 = 1 << 25;
/// Counted input can need far more shares than it has rows and parts. Beyond this many more, even
/// the first good partition obeys the limits, and a crude one comes before it.
const MOST_UNMETERED_SHARES: u64 = 1 << 21;
/// Up to this many shares times sums, the greedy for several attributes comes before largest first.
const MOST_UNMETERED_RATINGS: u64 = 1 << 18;

impl Builder<'_, '_, '_> {
    pub(super) fn offer_all(&mut self) -> Result<(), Error> {
        let (input, p) = (self.task.input, self.task.input.parts());
        let shares = most_shares(input);
        let is_vast = shares > MOST_UNMETERED_SHARES + 4 * (input.counts.len() + p) as u64;
        if is_vast {
            if let Some(sizes) = sizes_for(input, p, &mut self.run.meter.rng()) {
                self.offer(&|builder| builder.runs(&sizes))?;
            }
            if self
                .run
                .meter
                .limits()
                .admit(2.0 * shares as f64 * size_of::<Share>() as f64)
                .is_err()
            {
                return Ok(());
            }
        }
        let machines = self.machines().unwrap_or_default();
        let (order, quotas) = (&self.by_value(), &self.quotas(&machines));
        if input.rules.is_near() {
            self.offer_nearby(order, quotas)?;
        }
        // The first rule runs whatever the limits, so it is the one that a practitioner would write.
        let ratings = shares.saturating_mul((p * input.attributes) as u64);
        let is_balanced_first = !self.has_load
            && !self.packs()
            && input.structure.grows_with_imbalance
            && ratings <= MOST_UNMETERED_RATINGS;
        if self.packs() {
            self.offer_packings()?;
        } else if cheapest_part::applies(input) && !is_vast {
            self.offer_cheapest_parts(order)?;
        } else {
            if is_balanced_first {
                self.offer(&|builder| builder.greedy(order, Rule::Balance, p))?;
            }
            self.offer(&|builder| builder.largest_first(order, quotas))?;
        }
        if self.has_load && input.attributes > 1 && !self.run.best.exists() && !self.packs() {
            // An agent who is large in anything may not fit once the parts are nearly full.
            let by_magnitude = self.ordered(|kind| self.gauge.magnitude(input.row(kind)));
            self.offer(&|builder| builder.largest_first(&by_magnitude, quotas))?;
        }
        if !machines.is_empty() && self.gauge.units.saturating_mul(p as u64) <= MOST_FINISHES {
            self.offer(&|builder| builder.earliest_finish(order, &machines))?;
        }
        // A sum that does not want even parts may want few full ones.
        let may_pack = input.shape.is_sum() && !input.structure.grows_with_imbalance && !is_vast;
        let mut unpacked = first_fit::applies(input) && !self.packs();
        if may_pack {
            if core::mem::take(&mut unpacked) {
                self.offer_packings()?;
            }
            self.offer_fewer_parts(order)?;
        }
        if let Some(mut linearization) = Linearization::new(self.task) {
            if !self.run.is_proven() {
                linearization.construct(self.run)?;
            }
        } else if !is_vast {
            self.offer_refined(order, is_balanced_first)?;
        }
        if !self.run.best.exists() && !input.rules.is_empty() {
            self.offer(&|builder| builder.largest_first(&builder.by_difficulty(order), quotas))?;
        }
        if !self.run.best.exists() && colouring::applies(input) {
            self.offer(&|builder| builder.colouring(order, quotas))?;
        }
        if !self.run.best.exists() && unpacked {
            self.offer_packings()?;
        }
        let is_read = loss_form(input, 0).is_some() || input.structure.grows_with_imbalance;
        if is_read && self.run.best.exists() || is_vast {
            return Ok(());
        }
        // Fewer parts spend less of most budgets, and are large enough to clear gaps in the sizes.
        while self.used > 0 && !self.run.is_proven() {
            if let Some(sizes) = sizes_for(input, self.used, &mut self.run.meter.rng()) {
                self.offer(&|builder| builder.runs(&sizes))?;
                if input.rules.is_empty() {
                    self.offer(&|builder| builder.proportional(&sizes))?;
                } else if self.used < p {
                    self.offer(&|builder| builder.largest_first(order, quotas))?;
                }
            }
            let is_stuck = !self.run.best.exists() && !input.sizes.are_intervals();
            self.used = if input.shape.has_budget || is_stuck { self.used * 2 / 3 } else { 0 };
        }
        Ok(())
    }

    fn offer_nearby(&mut self, order: &[u32], quotas: &[i64]) -> Result<(), Error> {
        let present = self.present(order, quotas)?;
        self.submit(&present)?;
        if !self.run.best.exists() {
            // In case a limit ends the rebalancing.
            let is_metered = core::mem::take(&mut self.is_metered);
            self.offer(&|builder| builder.largest_first(order, quotas))?;
            self.is_metered &= is_metered;
        }
        if !self.run.is_proven() || self.run.best.get().is_some_and(|best| best.moves > 0) {
            let rebalanced = self.rebalance(&present, quotas, self.levels())?;
            self.submit(&rebalanced)?;
        }
        Ok(())
    }

    fn offer_packings(&mut self) -> Result<(), Error> {
        let (input, order) = (self.task.input, self.by_worth(|a, b| a + b));
        self.offer(&|builder| builder.first_fit(&order))?;
        if capacities(input, first_fit::first_limited(input)).len() > 1 {
            self.offer(&|builder| builder.first_fit(&builder.by_worth(f64::max)))
        } else if self.are_parts_alike() && input.rules.is_empty() {
            self.offer(&|builder| builder.best_fit(&order))
        } else {
            Ok(())
        }
    }

    /// The slower rules, which may beat largest first.
    fn offer_refined(&mut self, order: &[u32], has_balanced: bool) -> Result<(), Error> {
        let (input, p) = (self.task.input, self.task.input.parts());
        let (shape, is_balanced) = (input.shape, input.structure.grows_with_imbalance);
        // A convex type problem is a flow, which is solved exactly in less time than these take.
        let is_flow = shape.counts_types && shape.is_complete() && shape.is_convex();
        if is_flow && !shape.has_conditions() && input.rules.is_empty() && self.run.best.exists() {
            return Ok(());
        }
        // That a term rises with the load settles nothing in a sum, which may have steps.
        let is_read =
            if shape.is_sum() { linear_loss(input, 0) } else { loss_form(input, 0) }.is_some();
        let is_plain = self.are_parts_alike() && input.rules.is_empty();
        if self.has_load
            && is_plain
            && (self.levels() || loss_form(input, 0).is_none())
            && self.gauge.units.saturating_mul(p as u64) <= MOST_DIFFERENCED
            && self.gauge.units > p as u64
        {
            let is_even = input.sizes.rules[0].most < input.agents.div_ceil(p as u64) * 3 / 2;
            self.offer(&|builder| builder.differencing(order, is_even))?;
        }
        if !self.has_load && (is_balanced || !is_read) && !has_balanced {
            self.offer_greedy(order, Rule::Balance)?;
        }
        let is_settled =
            is_balanced || is_read && (shape.symmetric || self.levels()) && self.run.best.exists();
        if !shape.is_separable() || is_settled || self.run.is_proven() {
            return Ok(());
        }
        if !shape.symmetric
            && shape.is_sum()
            && let Some(order) = self.by_regret()?
        {
            self.offer_greedy(&order, Rule::CostThenBalance)?;
        }
        if shape.is_sum() && !is_read && !shape.is_convex() {
            let may_be_empty = input.sizes.rules[0].least == 0;
            if is_plain && may_be_empty && self.gauge.units <= MOST_UNMETERED_SHARES {
                self.offer(&|builder| builder.best_fit(order))?;
            }
            self.offer_greedy(order, Rule::CostThenFill)?;
        }
        self.offer_greedy(order, Rule::CostThenBalance)
    }
}
