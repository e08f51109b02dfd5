//! Pricing: the columns of least value in one class, and a bound on all the others.
//!
//! The exact method is a depth-first search with a completion bound: knapsack tables for a linear
//! loss, or an exact table for a black box whose sums have a small range. Where nothing prunes it,
//! a parallel scan takes its place.

mod best;
mod depth_first;
mod descent;
mod greedy;
mod guide;
mod listed;
mod listing;
mod scan;
mod subproblem;
mod table;
mod tabulation;

pub(super) use best::Target;
pub(super) use descent::Descent;
pub(super) use guide::scan_steps;
pub(super) use listed::price_listed;
pub(super) use listing::Wanted;
pub(super) use tabulation::{MOST_STATES, count_states, ranges};

use super::column::{Column, Pool};
use super::duals::Duals;
use super::formulation::Formulation;
use super::residual::Residual;
use crate::base::error::Error;
use alloc::vec::Vec;
use guide::{Bounds, Guide};
use table::Table;

/// What pricing is asked.
#[derive(Clone, Copy)]
pub(super) struct Query<'q> {
    pub problem: &'q Formulation<'q>,
    pub residual: &'q Residual,
    pub pool: &'q Pool,
    pub duals: &'q Duals,
    pub class: usize,
}

impl Query<'_> {
    /// The exact value of a column, unless the node rules it out.
    fn value(&self, column: Column<'_>) -> Option<f64> {
        let Self { problem, residual, .. } = *self;
        let is_named = !(residual.banned_columns.is_empty() && residual.limits.is_empty());
        let id = is_named.then(|| self.pool.find(column)).flatten();
        residual
            .admits(problem, column, id)
            .then(|| self.duals.value(problem, residual, column, id))
    }
}

pub(super) struct Pricer {
    guides: Vec<Guide>,
    tables: Vec<Table>,
    /// The work of pricing all classes that have no tables exactly.
    pub scan_steps: f64,
}

impl Pricer {
    pub async fn new(problem: &Formulation<'_>) -> Result<Self, Error> {
        let mut guides = Vec::with_capacity(problem.classes.len());
        for class in &problem.classes {
            guides.push(Guide::new(problem, class).await?);
        }
        let scanned = problem
            .classes
            .iter()
            .zip(&guides)
            .filter(|pair| matches!(pair.1.bounds, Bounds::None));
        let steps = scanned.map(|(class, _)| scan_steps(problem.input, class.most_units())).sum();
        Ok(Self { guides, tables: Vec::new(), scan_steps: steps })
    }

    /// Whether exact pricing of `class` evaluates all of its columns.
    pub fn scans(&self, class: usize) -> bool {
        matches!(self.guides[class].bounds, Bounds::None)
    }
}
