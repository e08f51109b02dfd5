//! Column enumeration within the gap (Baldacci, Christofides and Mingozzi).
//!
//! A column whose value exceeds the least of its class by more than the gap is in no better
//! partition. Where the others are few, they are listed, and the search needs no more pricing. Where
//! they are too many, the best are listed, and a partition with any other loses at least the *horizon*.

use super::duals::{Certificate, Duals};
use super::formulation::Objective;
use super::pricing::{Query, Wanted};
use super::residual::Path;
use super::solver::Solver;
use crate::base::error::Error;
use crate::base::tolerance::rounding_error;
use alloc::vec::Vec;

/// A capacity counts towards the volume duals if its total needs within this of the most parts.
const NEARLY_TIGHTEST: f64 = 0.05;

pub(super) struct Enumeration {
    /// Ascending.
    pub columns: Vec<u32>,
    pub horizon: f64,
    /// It is valid for all partitions, even if the duals came with a guess.
    pub certificate: Certificate,
}

/// What an enumeration is for, and what it may take.
pub(super) struct Scope {
    /// The horizon that would be ideal, and the least that is of use.
    pub horizons: [f64; 2],
    pub bytes: f64,
    pub steps: u64,
}

impl Solver<'_> {
    /// `None` if the least useful horizon is out of reach.
    pub async fn enumerate(
        &mut self,
        guide: &Certificate,
        scope: Scope,
    ) -> Result<Option<Enumeration>, Error> {
        let residual = &self.residual(&Path::default());
        let (Self { problem, pool, pricer, .. }, duals) = (self, &guide.duals);
        let deadline = problem.link.pacer.spent().saturating_add(scope.steps);
        let [ceilings, floors] = scope.horizons.map(|horizon| guide.ceilings(problem, horizon));
        let (mut listings, mut bytes) = (Vec::new(), scope.bytes);
        for (class, &ceiling) in ceilings.iter().enumerate() {
            let wanted = Wanted {
                ceiling,
                least_horizon: if scope.horizons[1].is_finite() {
                    floors[class]
                } else {
                    f64::NEG_INFINITY
                },
                bytes: bytes.max(0.0) / (ceilings.len() - class) as f64,
                deadline,
            };
            let query = Query { problem, residual, pool, duals, class };
            let Some(listing) = pricer.list(query, wanted).await? else { return Ok(None) };
            bytes -= listing.columns.bytes() / 2.0;
            listings.push(listing);
        }
        let (least, cutoff): (Vec<f64>, _) =
            (listings.iter().map(|l| l.least).collect(), problem.cutoff());
        let bound = duals.bound(problem, residual, &least, cutoff);
        let certificate = Certificate { duals: duals.clone(), least, bound };
        let horizons = listings.iter().enumerate();
        let horizons =
            horizons.map(|(class, list)| certificate.bound_with(problem, class, list.horizon));
        let horizon = horizons.fold(f64::INFINITY, f64::min);
        let mut columns = Vec::new();
        for (listing, ceiling) in listings.into_iter().zip(certificate.ceilings(problem, cutoff)) {
            for (column, &value) in listing.columns.iter().zip(&listing.values) {
                columns.extend((value < ceiling).then(|| pool.insert(column)));
                problem.link.pacer.spend(120).await;
            }
        }
        problem.link.admit(pool.bytes(), 0.5)?;
        columns.sort_unstable();
        Ok(Some(Enumeration { columns, horizon, certificate }))
    }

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
}
