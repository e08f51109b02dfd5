//! Lagrangian bounds that are safe in floating point.
//!
//! Take any price π for each kind and λ ≥ 0 for the budget, and call cost + λ·spend − π·load the
//! *value* of a load. An admissible partition costs at least π·counts − λ·limit plus the values of
//! its loads. The prices need not be good or accurate for that to hold.

use super::oracle::{Oracle, Quote, Sighting};
use super::setup::Setup;
use crate::base::error::Error;
use alloc::vec;
use alloc::vec::Vec;

/// Values beyond this could overflow when they are added up.
const LARGEST_VALUE: f64 = 1e290;

#[derive(Clone)]
pub(super) struct Prices {
    /// Without the cost, a bound above zero shows that no partition is admissible.
    pub counts_cost: bool,
    pub kinds: Vec<f64>,
    pub spend: f64,
    rounding: f64,
}

impl Prices {
    pub fn new(setup: &Setup<'_>, counts_cost: bool, kinds: Vec<f64>, spend: f64) -> Self {
        Self { counts_cost, kinds, spend: spend.max(0.0), rounding: setup.rounding() }
    }

    pub fn zero(setup: &Setup<'_>, counts_cost: bool) -> Self {
        Self::new(setup, counts_cost, vec![0.0; setup.kinds()], 0.0)
    }

    /// The value of a load whose agents are priced at `worth`, never NaN. It is low by enough to
    /// cover the rounding of the cost and the spend, here and in their sums over the parts.
    #[inline(always)]
    pub fn value(&self, quote: Quote, worth: f64) -> f64 {
        let cost = if self.counts_cost { quote.cost } else { 0.0 };
        let charge = if self.spend > 0.0 { self.spend * quote.spend } else { 0.0 };
        let value = cost + charge - self.rounding * (cost.abs() + charge.abs()) - worth;
        if value.abs() <= LARGEST_VALUE { value } else { extreme_value(cost, charge) }
    }

    /// The bound, given a sum of values and the sum of their magnitudes, of `terms` terms.
    pub fn floor(&self, setup: &Setup<'_>, values: f64, magnitude: f64, terms: usize) -> f64 {
        let allowance = if self.spend > 0.0 { self.spend * setup.rounded_limit() } else { 0.0 };
        let (mut floor, mut magnitude) = (values - allowance, magnitude + allowance.abs());
        for (price, &count) in self.kinds.iter().zip(&setup.input.counts) {
            floor += price * count as f64;
            magnitude += price.abs() * count as f64;
        }
        // Half of this covers the rounding above, and half that of each load's `worth`.
        let safe = floor - 2.0 * (setup.kinds() + terms + 8) as f64 * f64::EPSILON * magnitude;
        if magnitude <= LARGEST_VALUE / 4.0 { safe } else { f64::NEG_INFINITY }
    }
}

#[cold]
fn extreme_value(cost: f64, charge: f64) -> f64 {
    match cost.min(charge) {
        least if least < -LARGEST_VALUE / 4.0 => f64::NEG_INFINITY,
        _ if cost == f64::INFINITY => f64::INFINITY,
        _ if cost.max(charge) > LARGEST_VALUE => LARGEST_VALUE / 4.0,
        _ => f64::NEG_INFINITY,
    }
}

/// Prices with what a scan proved of them. A load's *excess* is its value less the least of its
/// class, and an admissible partition costs at least `floor` plus the excess of its loads.
#[derive(Clone)]
pub(super) struct Certificate {
    pub prices: Prices,
    pub least: Vec<f64>,
    pub floor: f64,
}

impl Certificate {
    /// It is valid if no load's value is below the `least` of its class.
    pub fn new(setup: &Setup<'_>, prices: Prices, least: Vec<f64>) -> Self {
        let (sum, magnitude) = setup.over_parts(&least);
        Self { floor: prices.floor(setup, sum, magnitude, least.len()), prices, least }
    }

    /// One that rules out nothing.
    pub fn blank(setup: &Setup<'_>) -> Self {
        let least = vec![0.0; setup.classes.len()];
        Self { prices: Prices::zero(setup, false), least, floor: f64::NEG_INFINITY }
    }

    /// Scans every class, or returns `None` if one has no admissible load. `show` sees each load
    /// that is the best of its class so far.
    pub fn scan(
        setup: &Setup<'_>,
        oracle: &mut dyn Oracle,
        prices: Prices,
        show: &mut dyn FnMut(usize, Sighting<'_>),
    ) -> Result<Option<Self>, Error> {
        let mut least = Vec::with_capacity(setup.classes.len());
        for (class, parts) in setup.classes.iter().enumerate() {
            let mut best = None;
            oracle.scan(parts[0], &prices, f64::INFINITY, &mut |sighting| {
                let value = *best.insert(sighting.value.min(best.unwrap_or(f64::INFINITY)));
                show(class, sighting);
                Ok(value.next_down())
            })?;
            let Some(best) = best else { return Ok(None) };
            least.push(best);
        }
        Ok(Some(Self::new(setup, prices, least)))
    }

    /// The least cost of a partition whose loads have this much excess.
    pub fn floor_with(&self, setup: &Setup<'_>, excess: f64) -> f64 {
        match excess {
            _ if self.floor == f64::NEG_INFINITY => self.floor,
            f64::INFINITY => excess,
            _ => (self.floor + excess * (1.0 - setup.rounding())).next_down(),
        }
    }
}
