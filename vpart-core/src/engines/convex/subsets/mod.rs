//! Multi-way number partitioning, the hard case of Proposition 2.4: one large attribute, identical
//! parts and a convex cost.
//!
//! By convexity a good partition has every sum in a window around the average. The subsets in a
//! window are listed by meeting in the middle ([`listing`]), and their exact covers are searched
//! ([`cover`]). The window widens until what lies outside it cannot beat the best ([`weakening`]).

mod agents;
mod cover;
pub(crate) mod entry;
mod even_split;
mod halves;
mod join;
mod listing;
mod matrix;
mod node;
mod remainder;
mod sweep;
mod two_parts;
mod weakening;
mod weights;
mod workers;

use super::allocation::{self, Allocation};
use super::driver::Algorithm;
use super::score::Score;
use super::solver::Solver;
use super::{is_sparse, terms};
use crate::base::error::Error;
use crate::presolve::Presolved;
use crate::search::Estimate;
use crate::search::engine::Forecast;
use agents::{Agents, MOST_AGENTS};
use two_parts::TwoParts;
use weakening::Weakening;

/// Beyond so many subsets in the halves, or with just the average sum, the search is a long shot.
const MOST_PAIRS: f64 = 1e11;
const MOST_DENSITY: f64 = 1e6;

/// Its promise as a long shot, as one search among others, and where values are so wide that no
/// other is likely to end.
const PROMISES: [f64; 3] = [1.0 / 64.0, 1.0, 4.0];

/// From this ratio of the range of the values to their number they count as wide. Below it, tables
/// over the sums compete.
const WIDE: u64 = 1 << 14;

/// The share of its promise that it keeps while a search of covers drags on.
const TENACITY: f64 = 1.0 / 16.0;

fn is_two_way(input: &Presolved) -> bool {
    input.parts() == 2 && !input.shape.has_conditions()
}

fn forecast(input: &Presolved, agents: &Agents) -> Forecast {
    let census = agents.census(0, agents.total.div_euclid(input.parts() as i64));
    let is_wide = is_sparse(input) && input.range_in_units(0) / input.agents >= WIDE;
    let is_long_shot = census.pairs() > MOST_PAIRS || census.density > MOST_DENSITY;
    let promise = PROMISES[if is_long_shot { 0 } else { 1 + usize::from(is_wide) }];
    let mut estimate = match is_two_way(input) {
        true => two_parts::estimate(input),
        // The covers decide how long the search takes, and it admits its memory as it goes.
        false => Estimate { steps: f64::INFINITY, bytes: 1024.0 },
    };
    estimate.bytes += terms::bytes(input) + allocation::bytes(input);
    Forecast { estimate, is_reliable: true, promise, opens: false }
}

struct SubsetSearch<S> {
    agents: Agents,
    allocation: Allocation<S>,
    two_parts: TwoParts,
    weakening: Weakening<S>,
    is_two_way: bool,
}

impl<S: Score> SubsetSearch<S> {
    fn new(agents: Agents) -> Self {
        let (allocation, two_parts, is_two_way) = Default::default();
        Self { agents, allocation, two_parts, weakening: Weakening::new(), is_two_way }
    }
}

impl<S: Score> Algorithm<S> for SubsetSearch<S> {
    fn resume(&mut self, solver: &mut Solver<'_, '_, S>) -> Result<(), Error> {
        if !self.allocation.resume(solver)? || solver.is_proven() {
            return Ok(());
        }
        self.is_two_way = is_two_way(solver.input);
        match self.is_two_way {
            true => self.two_parts.resume(solver, &self.agents),
            false => self.weakening.resume(solver, &self.agents),
        }
    }

    /// A listing shows nothing before it ends, and is sure to end.
    fn tenacity(&self) -> f64 {
        if self.is_two_way || self.weakening.is_listing() { 1.0 } else { TENACITY }
    }
}
