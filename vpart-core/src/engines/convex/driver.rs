//! The adapter between the planner and a convex algorithm.
//!
//! It sets the terms up, voids a result that rests on a faulted term, and lowers the promise of a
//! search that has stopped improving the incumbent and the bound.

use super::score::Score;
use super::solver::Solver;
use super::terms::Terms;
use crate::base::error::{Error, Why};
use crate::base::method::Method;
use crate::search::Run;
use crate::search::engine::{Engine, Forecast, Prepared, Task};
use alloc::boxed::Box;

/// The promise halves after this many steps without progress, or `PATIENCE_FACTOR` times those
/// that the last progress took if that is more. Less hands the time to other engines sooner.
const PATIENCE: u64 = 1 << 25;
const PATIENCE_FACTOR: u64 = 2;

/// The state of a search between two slices.
pub(super) trait Algorithm<S> {
    /// As [`Engine::resume`].
    fn resume(&mut self, solver: &mut Solver<'_, '_, S>) -> Result<(), Error>;

    /// The share of its first promise that it keeps however long it shows no progress.
    fn tenacity(&self) -> f64;
}

struct Driver<'a, S> {
    task: Task<'a>,
    method: Method,
    forecast: Forecast,
    terms: Terms<'a, S>,
    algorithm: Box<dyn Algorithm<S> + 'a>,
    /// Its own steps up to the end of the last slice that made progress, and since then.
    fruitful: u64,
    idle: u64,
}

pub(super) fn engine<'a, S: Score>(
    task: Task<'a>,
    method: Method,
    forecast: Forecast,
    algorithm: Box<dyn Algorithm<S> + 'a>,
) -> Prepared<'a> {
    let terms = Terms::new(task.input, task.oracle);
    Ok(Box::new(Driver { task, method, forecast, terms, algorithm, fruitful: 0, idle: 0 }))
}

impl<S: Score> Driver<'_, S> {
    fn work(&mut self, run: &mut Run<'_>) -> Result<(), Error> {
        let (Task { input, oracle, .. }, method) = (self.task, self.method);
        let what = "terms that are finite, and far from overflow and from rounding, around the \
                    average sum";
        let unusable = || Err(Why::Needs { method, what }.into());
        if !self.terms.set_up(&mut run.meter)? {
            return unusable();
        }
        let ended =
            self.algorithm.resume(&mut Solver { input, terms: &self.terms, oracle, run, method });
        match self.terms.soundness() {
            // `require` may exist to keep the cost away from just that sum.
            Err(_) if input.shape.has_conditions() => unusable(),
            Err(fault) => Err(fault),
            // The ranges leave out partitions of infinite cost, and one of those may be all there is.
            Ok(()) if ended.is_ok() && !run.best.exists() && !S::EXACT => unusable(),
            Ok(()) => ended,
        }
    }
}

impl<S: Score> Engine for Driver<'_, S> {
    fn forecast(&self) -> Forecast {
        let patience = PATIENCE.max(PATIENCE_FACTOR.saturating_mul(self.fruitful)) as f64;
        let hope = (patience / (patience + self.idle as f64)).max(self.algorithm.tenacity());
        Forecast { promise: self.forecast.promise * hope, ..self.forecast }
    }

    fn resume(&mut self, run: &mut Run<'_>) -> Result<(), Error> {
        let (before, started) = ((run.best.cost(), run.bound()), run.meter.spent());
        let ended = self.work(run);
        self.idle += run.meter.spent() - started;
        if before != (run.best.cost(), run.bound()) {
            self.fruitful += core::mem::take(&mut self.idle);
        }
        ended
    }
}
