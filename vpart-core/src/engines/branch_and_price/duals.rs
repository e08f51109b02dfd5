//! Lagrangian bounds that are safe in floating point.
//!
//! Take any dual π for each kind, λ ≥ 0 for the budget and one of the right sign for each limit on a
//! tally, and call loss + λ·spend − π·units − duals·tallies the *value* of a column. An admissible
//! partition loses at least the duals' worth of the right-hand sides plus the values of its columns.
//! The duals need not be good or accurate for that to hold, so no error of the simplex method can
//! falsify a bound.

use super::column::Column;
use super::formulation::Formulation;
use super::residual::Residual;
use crate::base::tolerance::{SafeSum, rounding_error};
use crate::model::oracle::Rating;
use alloc::vec;
use alloc::vec::Vec;

/// Values stay within this, so that sums of them do not overflow.
const LARGEST_VALUE: f64 = 1e290;

#[derive(Clone)]
pub(super) struct Duals {
    /// One, or zero for Farkas's lemma: a bound above zero then shows that there is no partition.
    pub loss: f64,
    pub kinds: Vec<f64>,
    pub spend: f64,
    pub limits: Vec<f64>,
    /// A column improves the master if its value is below this. No bound depends on it.
    pub classes: Vec<f64>,
}

impl Duals {
    pub fn zero(residual: &Residual) -> Self {
        Self {
            loss: 1.0,
            kinds: vec![0.0; residual.counts.len()],
            spend: 0.0,
            limits: vec![0.0; residual.limits.len()],
            classes: vec![0.0; residual.parts.len()],
        }
    }

    /// The point that lies `share` of the way to `other`.
    pub fn towards(&self, other: &Self, share: f64) -> Self {
        let mix = |a: f64, b: f64| (1.0 - share) * a + share * b;
        let all = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(&a, &b)| mix(a, b)).collect();
        Self {
            loss: self.loss,
            kinds: all(&self.kinds, &other.kinds),
            spend: mix(self.spend, other.spend),
            limits: all(&self.limits, &other.limits),
            classes: all(&self.classes, &other.classes),
        }
    }

    /// The priced loss and spend, never NaN. It is low by enough to cover their rounding, here and
    /// in the user's sums over the parts.
    #[inline(always)]
    pub fn price(&self, rating: Rating, rounding: f64) -> f64 {
        let loss = if self.loss > 0.0 { rating.loss } else { 0.0 };
        let spend = if self.spend > 0.0 { self.spend * rating.spend } else { 0.0 };
        match loss + spend - rounding * (loss.abs() + spend.abs()) {
            price if price.abs() <= LARGEST_VALUE => price,
            _ if spend.min(loss) > -LARGEST_VALUE / 4.0 => LARGEST_VALUE / 4.0,
            _ => f64::NEG_INFINITY,
        }
    }

    #[inline]
    pub fn value(
        &self,
        problem: &Formulation<'_>,
        residual: &Residual,
        column: Column<'_>,
        id: Option<u32>,
    ) -> f64 {
        let mut value = self.price(column.rating, problem.rounding);
        for &(kind, units) in column.held {
            value -= self.kinds[kind as usize] * units as i64 as f64;
        }
        for (limit, dual) in residual.limits.iter().zip(&self.limits).filter(|pair| *pair.1 != 0.0)
        {
            value -= dual * limit.tally.of(problem, column, id) as i64 as f64;
        }
        value
    }

    /// The least value of any part of a class, given that of its columns.
    pub fn least_or_empty(&self, problem: &Formulation<'_>, class: usize, least: f64) -> f64 {
        let empty = problem.classes[class].empty;
        empty.map_or(least, |empty| least.min(self.price(empty, problem.rounding)))
    }

    /// A loss that no partition at this node beats, unless it reaches `cutoff`, if no column of a
    /// class has a value below its `least`.
    pub fn bound(
        &self,
        problem: &Formulation<'_>,
        residual: &Residual,
        least: &[f64],
        cutoff: f64,
    ) -> f64 {
        let (mut sum, most_used) = (SafeSum::default(), most_used(problem, residual, cutoff));
        for (class, &parts) in residual.parts.iter().enumerate().filter(|pair| *pair.1 > 0) {
            let lowest = self.least_or_empty(problem, class, least[class]);
            if lowest == f64::INFINITY {
                return lowest;
            }
            let idle = self.least_or_empty(problem, class, f64::INFINITY);
            let used = if idle.is_finite() { parts.min(most_used) } else { parts };
            sum.add(lowest * used as f64);
            sum.add(if used < parts { idle * (parts - used) as f64 } else { 0.0 });
            // Pricing adds up a linear loss agent by agent.
            if let Some(linear) = &problem.classes[class].linear {
                let costs = linear.costs.iter().zip(&residual.counts);
                costs.for_each(|(&cost, &count)| sum.doubt(cost as f64 * count as f64));
                sum.doubt(linear.charge as f64 * used as f64);
            }
        }
        sum.add(self.price(residual.paid, problem.rounding));
        sum.add(-self.spend * problem.budget.unwrap_or(0.0));
        let mut additions = 16 + residual.limits.len();
        for (dual, &count) in self.kinds.iter().zip(&residual.counts).filter(|pair| *pair.1 > 0) {
            sum.add(dual * count as f64);
            additions += 1 + count.ilog2() as usize;
        }
        for (dual, limit) in self.limits.iter().zip(&residual.limits) {
            sum.add(dual * limit.target as f64);
            // No tally passes the number of agents.
            sum.doubt(dual * problem.input.agents as f64);
        }
        // This also covers the rounding of each column's value, whose terms add up to no more.
        sum.lower_bound(2 * additions)
    }
}

/// The most parts that are in use in a partition that beats `cutoff`. With it the bound is as strong
/// as Farley's, and parts that stay empty cost it nothing.
fn most_used(problem: &Formulation<'_>, residual: &Residual, cutoff: f64) -> u64 {
    let Some(charge) = problem.least_charge else { return residual.units() };
    let idle = problem.classes.iter().zip(&residual.parts);
    let idle: f64 = idle.map(|(class, &n)| class.empty.map_or(0.0, |e| e.loss) * n as f64).sum();
    let doubt = 1e-9 * (cutoff.abs() + residual.paid.loss.abs() + idle.abs());
    match (cutoff - residual.paid.loss - idle + doubt) / charge {
        most if most.is_finite() => residual.units().min(most as u64),
        _ => residual.units(),
    }
}

/// Duals, and what pricing found at them.
#[derive(Clone)]
pub(super) struct Certificate {
    pub duals: Duals,
    /// For each class, a value that none of its columns is below.
    pub least: Vec<f64>,
    pub bound: f64,
}

impl Certificate {
    /// For each class, a value such that a partition with a column from there up loses `cutoff`.
    pub fn ceilings(&self, problem: &Formulation<'_>, cutoff: f64) -> Vec<f64> {
        let ceiling = |(class, &least): (usize, &f64)| {
            let lowest = self.duals.least_or_empty(problem, class, least);
            let doubt = rounding_error(8, lowest.abs() + cutoff.abs() + self.bound.abs());
            let ceiling = (lowest + (cutoff - self.bound) + doubt).next_up();
            if ceiling.is_finite() { ceiling } else { f64::INFINITY }
        };
        self.least.iter().enumerate().map(ceiling).collect()
    }

    /// The converse: the least loss of a partition with a column of `class` that has `value`.
    pub fn bound_with(&self, problem: &Formulation<'_>, class: usize, value: f64) -> f64 {
        let mut sum = SafeSum::default();
        let lowest = self.duals.least_or_empty(problem, class, self.least[class]);
        [self.bound, value, -lowest].into_iter().for_each(|term| sum.add(term));
        if value == f64::INFINITY { value } else { sum.lower_bound(0) }
    }
}
