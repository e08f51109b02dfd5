//! Column enumeration: all columns of a class up to some value, or as many of the best as there is
//! room for. Every column that is left out has a value of at least the *horizon*.

use super::super::column::ColumnList;
use super::depth_first::{Event, Walk};
use super::subproblem::Subproblem;
use super::{Pricer, Query};
use crate::base::error::Error;
use alloc::vec::Vec;

pub(in super::super) struct Wanted {
    pub ceiling: f64,
    /// A lower horizon would be of no use.
    pub least_horizon: f64,
    /// The bytes for the columns that are kept. Twice as many are gathered before half are dropped.
    pub bytes: f64,
    pub deadline: u64,
}

pub(in super::super) struct Listing {
    pub columns: ColumnList,
    pub values: Vec<f64>,
    /// No column has a lower value.
    pub least: f64,
    pub horizon: f64,
}

impl Listing {
    /// Keeps the better half, and lowers the horizon to the rest.
    fn halve(&mut self) {
        let mut sorted = self.values.clone();
        self.horizon = *sorted.select_nth_unstable_by(self.values.len() / 2, f64::total_cmp).1;
        let (mut columns, mut values) = (ColumnList::default(), Vec::new());
        for (column, &value) in self.columns.iter().zip(&self.values) {
            if value < self.horizon {
                columns.push(column);
                values.push(value);
            }
        }
        (self.columns, self.values) = (columns, values);
    }
}

impl Pricer {
    /// `None` if the wanted columns take too much memory or time.
    pub async fn list(
        &mut self,
        query: Query<'_>,
        wanted: Wanted,
    ) -> Result<Option<Listing>, Error> {
        let Query { problem, residual, duals, class, .. } = query;
        let (pacer, guide) = (&problem.link.pacer, &self.guides[class]);
        let sub = Subproblem::new(problem, residual, duals, class, guide, &mut self.tables).await;
        let (mut walk, horizon) = (Walk::new(&sub), wanted.ceiling);
        let (columns, values) = (ColumnList::default(), Vec::new());
        let mut listing = Listing { columns, values, least: horizon, horizon };
        while listing.horizon >= wanted.least_horizon && pacer.spent() <= wanted.deadline {
            match walk.advance(listing.horizon.clamp(f64::MIN, f64::MAX))? {
                Event::Candidate(rating) => match query.value(&mut walk, rating) {
                    Some(value) if value < listing.horizon => {
                        listing.columns.push(walk.column(rating));
                        listing.values.push(value);
                        listing.least = listing.least.min(value);
                    }
                    _ => {}
                },
                Event::Paused => {}
                Event::Finished => {
                    pacer.spend(walk.steps).await;
                    return Ok(Some(listing));
                }
            }
            if listing.columns.bytes() > 2.0 * wanted.bytes {
                walk.steps += 40 * listing.values.len();
                listing.halve();
            }
            pacer.spend(core::mem::take(&mut walk.steps)).await;
        }
        Ok(None)
    }
}
