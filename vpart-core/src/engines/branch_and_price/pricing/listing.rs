//! Column enumeration: all columns of a class up to some value, or as many of the best as there is
//! room for. Every column that is left out has a value of at least the *horizon*.

use super::super::column::{Column, ColumnList};
use super::depth_first::{Event, Walk};
use super::scan::Scan;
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
    /// Keeps a column that is below the horizon, and returns the steps of making room for it.
    fn take(&mut self, query: Query<'_>, column: Column<'_>, bytes: f64) -> usize {
        let Some(value) = query.value(column).filter(|&value| value < self.horizon) else {
            return 0;
        };
        self.columns.push(column);
        self.values.push(value);
        self.least = self.least.min(value);
        if self.columns.bytes() <= 2.0 * bytes {
            return 0;
        }
        let steps = 40 * self.values.len();
        self.halve();
        steps
    }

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
        let (mut walk, mut scan, horizon) = (Walk::new(&sub), Scan::new(&sub), wanted.ceiling);
        let (columns, values) = (ColumnList::default(), Vec::new());
        let mut listing = Listing { columns, values, least: horizon, horizon };
        while listing.horizon >= wanted.least_horizon && pacer.spent() <= wanted.deadline {
            let ceiling = listing.horizon.clamp(f64::MIN, f64::MAX);
            let is_finished = match &mut scan {
                Some(scan) => {
                    for column in scan.advance(ceiling).await?.flat_map(ColumnList::iter) {
                        walk.steps += listing.take(query, column, wanted.bytes);
                    }
                    scan.is_finished()
                }
                None => match walk.advance(ceiling)? {
                    Event::Candidate(rating) => {
                        let steps = listing.take(query, walk.column(rating), wanted.bytes);
                        walk.steps += steps;
                        false
                    }
                    Event::Paused => false,
                    Event::Finished => true,
                },
            };
            pacer.spend(core::mem::take(&mut walk.steps)).await;
            if is_finished {
                return Ok(Some(listing));
            }
        }
        Ok(None)
    }
}
