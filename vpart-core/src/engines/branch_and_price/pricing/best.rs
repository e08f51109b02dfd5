//! Pricing for the master: greedy columns, and then the best column for each first item.
//!
//! The search may stop early only once it has a column. If it ends, it knows the least value;
//! otherwise the tables bound it.

use super::super::column::ColumnList;
use super::depth_first::{Event, Walk};
use super::greedy::Greedy;
use super::scan::Scan;
use super::subproblem::Subproblem;
use super::{Pricer, Query};
use crate::base::error::Error;

/// A search that has a column goes on for at least this many steps, for better ones and a bound.
const LINGER_STEPS: u64 = 1 << 15;
/// A search that takes this many times the work of its tables gets finer ones.
const IMBALANCE: u64 = 3;
/// From a new first item, columns are sought that save at least this share of the best saving.
/// Less gives more columns for a longer search.
const WORTHWHILE: f64 = 0.25;
/// A column that saves this many ties will enter the master, so another round follows.
const CLEAR_SAVING: f64 = 1e6;

#[derive(Clone, Copy)]
pub(in super::super) struct Target {
    /// Columns at or below this value are wanted.
    pub ceiling: f64,
    /// Columns within this of one that is found are not sought.
    pub tie: f64,
    /// The search may go on for this long after it has a column.
    pub steps: u64,
}

/// The columns so far, and what they leave to be sought.
struct Harvest<'h> {
    target: Target,
    found: &'h mut ColumnList,
    least: f64,
    /// The first item of the last column from the search, and that column's value.
    last: Option<(usize, f64)>,
}

impl Harvest<'_> {
    /// For columns that start with `first`. It is never below `least` by more than a tie.
    fn ceiling(&self, first: usize) -> f64 {
        let Target { ceiling, tie, .. } = self.target;
        let value = match self.last {
            _ if self.least == f64::INFINITY => return ceiling,
            Some((item, value)) if item == first => value,
            _ => (WORTHWHILE * self.least + (1.0 - WORTHWHILE) * ceiling).max(self.least),
        };
        (value - tie).next_down().max(f64::MIN)
    }

    /// Once every column has been seen, a value that none is below.
    fn floor(&self) -> f64 {
        (self.least - self.target.tie).next_down().min(self.target.ceiling)
    }

    /// Whether this round of pricing may be the last, which must end with a bound.
    fn may_be_last(&self) -> bool {
        let Target { ceiling, tie, .. } = self.target;
        tie.is_finite() && self.least >= ceiling - CLEAR_SAVING * tie
    }

    /// Takes the best column of each cursor in each round.
    async fn scan(&mut self, query: Query<'_>, mut scan: Scan<'_>) -> Result<f64, Error> {
        let pacer = &query.problem.link.pacer;
        let deadline = pacer.spent() + LINGER_STEPS + self.target.steps;
        while !scan.is_finished() {
            if self.least < f64::INFINITY && pacer.spent() > deadline && !self.may_be_last() {
                return Ok(f64::NEG_INFINITY);
            }
            let ceiling = self.ceiling(usize::MAX);
            for columns in scan.advance(ceiling).await? {
                let valued =
                    columns.iter().filter_map(|column| Some((query.value(column)?, column)));
                if let Some((value, column)) = valued.min_by(|a, b| a.0.total_cmp(&b.0))
                    && value <= self.ceiling(usize::MAX)
                {
                    self.found.push(column);
                    self.least = self.least.min(value);
                }
            }
        }
        Ok(self.floor())
    }
}

impl Pricer {
    /// Adds wanted columns to `found`, at least one if there is one. Returns a value that no column
    /// is below.
    pub async fn price(
        &mut self,
        query: Query<'_>,
        target: Target,
        found: &mut ColumnList,
    ) -> Result<f64, Error> {
        loop {
            let harvest = Harvest { target, found, least: f64::INFINITY, last: None };
            if let Some(least) = self.try_to_price(query, harvest).await? {
                return Ok(least);
            }
        }
    }

    /// `None` if it has given up for finer tables.
    async fn try_to_price(
        &mut self,
        query: Query<'_>,
        mut harvest: Harvest<'_>,
    ) -> Result<Option<f64>, Error> {
        let Query { problem, residual, duals, class, .. } = query;
        let (pacer, guide) = (&problem.link.pacer, &mut self.guides[class]);
        let (began, Target { ceiling: wanted, tie, steps }) = (pacer.spent(), harvest.target);
        let sub = Subproblem::new(problem, residual, duals, class, guide, &mut self.tables).await;
        let (mut walk, table_steps) = (Walk::new(&sub), pacer.spent() - began);
        let bound = if sub.items.is_empty() { f64::INFINITY } else { walk.bound(0) };
        if bound > wanted {
            return Ok(Some(bound));
        }
        let mut greedy = Greedy::new(&sub, &mut walk, wanted);
        while !greedy.is_finished() {
            if let Some(rating) = greedy.descend(&sub, &mut walk, wanted)?
                && let Some(value) = query.value(walk.column(rating)).filter(|&v| v <= wanted)
            {
                harvest.found.push(walk.column(rating));
                harvest.least = harvest.least.min(value);
            }
            pacer.spend(core::mem::take(&mut walk.steps)).await;
        }
        if let Some(scan) = Scan::new(&sub) {
            return harvest.scan(query, scan).await.map(Some);
        }
        walk.clear();
        let (searched, mut may_refine) = (pacer.spent(), true);
        while bound <= harvest.least - tie || harvest.least == f64::INFINITY {
            let first = walk.first();
            let ceiling = harvest.ceiling(first);
            let event = walk.advance(ceiling)?;
            pacer.spend(core::mem::take(&mut walk.steps)).await;
            match event {
                Event::Candidate(rating) => {
                    if let Some(value) = query.value(walk.column(rating)).filter(|&v| v <= ceiling)
                    {
                        if harvest.last.replace((first, value)).is_some_and(|last| last.0 == first)
                        {
                            harvest.found.pop();
                        }
                        harvest.found.push(walk.column(rating));
                        harvest.least = harvest.least.min(value);
                    }
                }
                Event::Paused => {}
                Event::Finished => {
                    return Ok(Some(harvest.floor().max(bound)));
                }
            }
            let spent = pacer.spent() - searched;
            if harvest.least < f64::INFINITY {
                let needs_bound = bound == f64::NEG_INFINITY && harvest.may_be_last();
                if spent > LINGER_STEPS + steps + table_steps && !needs_bound {
                    break;
                }
            } else if may_refine && spent > LINGER_STEPS + IMBALANCE * table_steps {
                if guide.refine() {
                    return Ok(None);
                }
                may_refine = false;
            }
        }
        Ok(Some(bound))
    }
}
