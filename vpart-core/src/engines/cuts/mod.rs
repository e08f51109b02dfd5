//! Dynamic programming over the cuts of a sequence, for `consecutive: true`.
//!
//! A partition is a path in a layered graph, and for a separable cost the optimum is a shortest or
//! a bottleneck path. If that path breaks the budget or `max_moves`, or the cost is general, such
//! paths only bound a search. All but the labels works in memory that the caller provides.

mod branch;
mod chain;
mod closures;
mod construct;
#[cfg(feature = "alloc")]
pub(crate) mod entry;
mod incumbent;
#[cfg(feature = "alloc")]
mod labels;
mod layer;
mod loss;
mod outlook;
mod recursion;

pub(crate) use branch::{Path, Prefix};
#[cfg(feature = "alloc")]
pub(crate) use chain::Trend;
pub(crate) use chain::{Chain, Facts, Position, mark_links, stretches};
pub(crate) use closures::{Closures, Prefixed, accumulate};
pub(crate) use incumbent::{Incumbent, Report};
pub(crate) use loss::Loss;
pub(crate) use outlook::Prospect;
pub(crate) use recursion::{Node, Tables};

use crate::base::error::{Error, Why};
use crate::base::meter::Meter;
use crate::base::method::Method;
use recursion::Measure;

/// Why `plan` names this engine.
pub(crate) const STRENGTH: &str = "the parts are consecutive";

/// In case a limit ends the exact method, this share of its work first goes into a good partition.
const HEURISTIC_SHARE: f64 = 1.0 / 16.0;

pub(crate) struct Search<'a> {
    pub chain: &'a Chain<'a>,
    pub best: Incumbent<'a>,
    /// Scratch, one for each part.
    pub ends: &'a mut [u32],
    pub sizes: &'a mut [u64],
    pub tables: Tables<'a>,
}

/// Fails unless `method` leaves the choice to this engine.
pub(crate) fn check_method(method: Option<Method>) -> Result<(), Error> {
    match method.filter(|&method| method != Method::Cuts) {
        Some(method) => {
            Err(Why::Needs { method, what: "a declaration without `consecutive`" }.into())
        }
        None => Ok(()),
    }
}

/// The measure of a separable cost.
fn combined(chain: &Chain<'_>, ceiling: Loss) -> Measure {
    if chain.shape.is_sum() { Measure::Sum } else { Measure::Worst { floor: Loss::LEAST, ceiling } }
}

impl Chain<'_> {
    /// The work of a solve. With a budget or `max_moves` it is that of the first bound.
    pub fn steps(&self) -> f64 {
        if self.shape.is_separable() {
            return combined(self, Loss::MOST).steps(self);
        }
        let p = self.parts();
        let choices = |k: usize| self.starts(k).len() as f64;
        let by_cut: f64 = (1..p).map(choices).product();
        let paths = crate::base::combinatorics::binomial(self.agents() as f64, (p - 1) as f64);
        by_cut.min(paths) * (2 * p as u64 * self.steps_per_part()) as f64
    }
}

impl Search<'_> {
    /// Offers a partition that is known to be consecutive.
    pub fn start_from(&mut self, assignment: &[usize], meter: &mut Meter<'_>) -> Result<(), Error> {
        for (k, end) in self.ends.iter_mut().enumerate() {
            *end = assignment.partition_point(|&part| part <= k) as u32;
        }
        self.best.offer(self.ends, meter).map(drop)
    }

    /// The heuristics, and the best path. Says whether that settles the problem: the incumbent is
    /// optimal, or there is no admissible partition.
    pub fn relax(&mut self, meter: &mut Meter<'_>) -> Result<bool, Error> {
        let (chain, shape) = (self.chain, self.chain.shape);
        self.start(meter)?;
        let is_settled = |best: &Incumbent<'_>| !best.may_yield_to(Loss::LEAST, 0);
        if is_settled(&self.best) {
            return Ok(true);
        }
        if !shape.is_sum() || shape.spread_of.is_some() || shape.has_require {
            self.probe_greedily(meter)?;
        }
        if self.best.value.is_none() && self.pass(Measure::Moves, true, meter)?.is_none() {
            return Ok(true);
        }
        self.descend(HEURISTIC_SHARE * chain.steps(), meter)?;
        if is_settled(&self.best) || !shape.is_separable() {
            return Ok(is_settled(&self.best));
        }
        let is_near = chain.homes.is_some();
        if shape.is_sum() || !self.best.is_proven() {
            let measure = combined(chain, self.best.ceiling());
            let Some(root) = self.pass(measure, is_near && shape.is_sum(), meter)? else {
                return Ok(true);
            };
            // The terms are added up in another order here, which a real cost may notice.
            let own = chain.closures.partition(self.ends)?;
            self.best.tighten(own.unwrap_or(root.loss), meter);
            // An infinite term hides the others, so the path's moves need not be the fewest.
            let is_finite = chain.closures.scales()[0].cost(root.loss).to_f64().is_finite();
            let has_fewest_moves = shape.is_sum() && is_finite && root.moves <= chain.most_moves();
            if own.is_some() && (!is_near || has_fewest_moves) {
                return Ok(true);
            }
        }
        if shape.is_sum() || shape.has_budget {
            return Ok(false);
        }
        self.bisect_for_moves(meter).map(|()| true)
    }

    /// Finds the least worst loss at which the fewest moves are few enough.
    fn bisect_for_moves(&mut self, meter: &mut Meter<'_>) -> Result<(), Error> {
        if self.best.value.is_none() {
            self.pass(Measure::Moves, true, meter)?;
        }
        let mut threshold = self.best.bound.min(self.best.ceiling());
        while self.best.value.is_some() {
            let within = Measure::Worst { floor: threshold, ceiling: threshold };
            let root = self.pass(within, true, meter)?;
            if root.is_none_or(|root| root.moves > self.chain.most_moves()) {
                self.best.tighten(threshold.next(), meter);
            }
            let (bound, ceiling) = (self.best.bound, self.best.ceiling());
            if bound >= ceiling && threshold == ceiling {
                break;
            }
            threshold = bound.min(ceiling).halfway_to(ceiling);
        }
        Ok(())
    }

    fn pass(
        &mut self,
        measure: Measure,
        counts_moves: bool,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Node>, Error> {
        let (pass, keep) = ((measure, counts_moves), &mut |_, _, _: &[Node]| ());
        let root = self.tables.shortest_path(self.chain, pass, self.ends, keep, meter)?;
        if root.is_some() {
            self.best.offer(self.ends, meter)?;
        }
        Ok(root)
    }

    /// Settles what [`Search::relax`] has left open. `room` must be all unreached, and may be empty.
    /// Labels are used if `held` gives the bytes that are in use already.
    pub fn finish(
        &mut self,
        room: &mut [Prospect],
        path: Path<'_>,
        held: Option<f64>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        let has_room = room.len() >= self.chain.prospects();
        let Some(outlook) = self.look_ahead(room, meter)? else { return Ok(()) };
        self.descend(HEURISTIC_SHARE * self.chain.steps(), meter)?;
        #[cfg(feature = "alloc")]
        if let Some(held) = held.filter(|_| has_room && self.chain.shape.is_separable()) {
            match self.set_labels(&outlook, held, meter) {
                Err(Error::Limit { limit: crate::base::error::Limit::Memory { .. }, .. }) => {}
                ended => return ended,
            }
        }
        let _ = (has_room, held);
        self.branch(path, &outlook, meter)
    }
}
