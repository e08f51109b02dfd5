//! Column enumeration within the gap (Baldacci, Christofides and Mingozzi).
//!
//! A column whose value exceeds the least of its class by more than the gap is in no better
//! partition. Where the others are few, they are listed, and the search needs no more pricing. Where
//! they are too many, the best are listed, and a partition with any other loses at least the *horizon*.

use super::duals::Certificate;
use super::pricing::{Query, Wanted};
use super::residual::Path;
use super::solver::Solver;
use crate::base::error::Error;
use alloc::vec::Vec;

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
}
