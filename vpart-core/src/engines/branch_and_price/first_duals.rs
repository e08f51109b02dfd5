//! Duals in closed form, which need no master: by volume for packing, and by slope for balancing.

use super::duals::{Certificate, Duals};
use super::formulation::Objective;
use super::residual::Path;
use super::solver::Solver;
use crate::base::integer::gcd;
use crate::base::tolerance::rounding_error;
use crate::search::engine::Task;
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
        let (shape, part) = (&input.shape, class.parts[0]);
        let is_convex = shape.is_convex() || input.structure.grows_with_imbalance;
        let is_free = !shape.has_conditions() && !input.rules.has_weights();
        if !(shape.is_complete() && shape.is_sum() && is_convex && is_free) {
            return None;
        }
        let residual = self.residual(&Path::default());
        let mut duals = Duals::zero(&residual);
        for i in 0..input.attributes {
            let (intercept, slope) = tangent(problem.task, part, i)?;
            duals.classes[0] += intercept;
            for (dual, value) in duals.kinds.iter_mut().zip(input.column(i)) {
                *dual += slope * value as f64;
            }
        }
        let least = duals.classes.clone();
        let bound = duals.bound(problem, &residual, &least, problem.cutoff());
        let is_sane = bound.is_finite() && duals.kinds.iter().all(|dual| dual.abs() < 1e280);
        is_sane.then_some(Certificate { duals, least, bound })
    }
}

/// The intercept and the slope of a line that touches a term's loss at the average sum. It asks only
/// about sums within the part's reach.
fn tangent(Task { input, oracle, .. }: Task<'_>, part: usize, i: usize) -> Option<(f64, f64)> {
    let unit = input.column(i).fold(0, |unit, value| gcd(value.unsigned_abs(), unit));
    let (unit, p) = (i64::try_from(unit.max(1)).ok()?, input.parts() as i64);
    let (least, most) = input.sizes.set(part).hull()?;
    let (lowest, highest) = input.reach(i).of_sizes(least, most.min(input.agents));
    let total = input.total(i) / unit;
    // The multiples of the unit below the average, up to it, and above it.
    let [below, middle, above] = [(-1, 0), (0, 0), (0, 1)].map(|(less, more)| {
        let units = total.saturating_add(less).div_euclid(p).saturating_add(more);
        units.saturating_mul(unit).max(lowest).min(highest)
    });
    let sign = if input.shape.maximize { -1.0 } else { 1.0 };
    let loss = |sum| Some(sign * oracle.term(part, i, sum).ok()?.to_f64());
    let slope = (loss(above)? - loss(below)?) / above.abs_diff(below).max(1) as f64;
    Some((loss(middle)? - slope * middle as f64, slope))
}
