//! Duals in closed form, which need no master: by volume for packing, and by slope for balancing.

use super::duals::{Certificate, Duals};
use super::formulation::Objective;
use super::residual::Path;
use super::solver::Solver;
use crate::base::integer::gcd;
use crate::base::tolerance::rounding_error;
use alloc::vec::Vec;

/// A capacity counts towards the volume duals if its total needs within this of the most parts.
const NEARLY_TIGHTEST: f64 = 0.05;

impl Solver<'_> {
    /// For packing into identical parts: each agent pays for its share of the tightest capacities.
    /// These duals are optimal where the parts can be filled to the brim.
    pub fn volume_duals(&self) -> Option<Certificate> {
        let (problem, residual) = (&self.problem, self.residual(&Path::default()));
        let [class] = &problem.classes[..] else { return None };
        let is_threshold = matches!(problem.objective, Objective::Below(_));
        let charge = problem.least_charge.or(is_threshold.then_some(1.0))?;
        let (linear, mut duals) = (class.linear.as_ref()?, Duals::zero(&residual));
        let share = |amount: i64, limit: i64| amount as f64 / limit.max(1) as f64;
        let parts = class.capacities().map(|capacity| {
            let uses = capacity.uses.iter().zip(&residual.counts);
            (capacity, uses.map(|(&amount, &n)| share(amount, capacity.limit) * n as f64).sum())
        });
        let mut tightest: Vec<(_, f64)> = parts.collect();
        let most = tightest.iter().map(|pair| pair.1).reduce(f64::max)?;
        tightest.retain(|pair| pair.1 >= most - NEARLY_TIGHTEST);
        for (kind, dual) in duals.kinds.iter_mut().enumerate() {
            let shares: f64 = tightest.iter().map(|(c, _)| share(c.uses[kind], c.limit)).sum();
            *dual = linear.costs[kind] as f64 + charge * shares / tightest.len() as f64;
        }
        // The shares of a column add up to one at most, but for their rounding.
        let rounding = rounding_error(2 * tightest.len() + 8, charge);
        duals.classes[0] = (linear.charge as f64 - charge - rounding).next_down();
        let least = duals.classes.clone();
        let bound = duals.bound(problem, &residual, &least, problem.cutoff());
        Some(Certificate { duals, least, bound })
    }

    /// For convex terms in identical parts: each agent pays for its attributes at the slopes that the
    /// terms have at the average sums. These duals are optimal where all parts can come that close.
    /// The bound is only a guess, until pricing has confirmed it.
    pub fn tangent_duals(&self) -> Option<Certificate> {
        let (problem, input) = (&self.problem, self.problem.input);
        let [class] = &problem.classes[..] else { return None };
        let is_convex = input.shape.is_convex() && !input.shape.maximize;
        if !(input.shape.is_complete() && input.shape.is_sum())
            || !(is_convex || input.structure.grows_with_imbalance)
            || input.shape.has_conditions()
            || input.rules.has_weights()
        {
            return None;
        }
        let (residual, part) = (self.residual(&Path::default()), class.parts[0]);
        let (mut duals, sign) =
            (Duals::zero(&residual), if input.shape.maximize { -1.0 } else { 1.0 });
        let (least_size, most_size) = input.sizes.set(part).hull()?;
        for i in 0..input.attributes {
            let unit = input.column(i).fold(0, |unit, value| gcd(value.unsigned_abs(), unit));
            let (unit, reach) = (i64::try_from(unit.max(1)).ok()?, input.reach(i));
            let (total, p) =
                (reach.of_sizes(input.agents, input.agents).0 / unit, input.parts() as i64);
            let (lowest, highest) = reach.of_sizes(least_size, most_size.min(input.agents));
            // The nearest sums on each side of the average.
            let below = total.saturating_sub(1).div_euclid(p).saturating_mul(unit).max(lowest);
            let above = total.div_euclid(p).saturating_add(1).saturating_mul(unit).min(highest);
            let middle = total.div_euclid(p) * unit;
            let term = |sum| Some(sign * problem.task.oracle.term(part, i, sum).ok()?.to_f64());
            let slope = (term(above)? - term(below)?) / above.abs_diff(below).max(1) as f64;
            duals
                .kinds
                .iter_mut()
                .zip(input.column(i))
                .for_each(|(dual, x)| *dual += slope * x as f64);
            duals.classes[0] += term(middle)? - slope * middle as f64;
        }
        let least = duals.classes.clone();
        let bound = duals.bound(problem, &residual, &least, problem.cutoff());
        let is_sane = bound.is_finite() && duals.kinds.iter().all(|dual| dual.abs() < 1e280);
        is_sane.then_some(Certificate { duals, least, bound })
    }
}
