//! The search as an anytime algorithm: it takes turns until the incumbent is proven, and asks for
//! less of the work the longer it has gained nothing.

use super::portfolio::{Portfolio, TURN, bytes};
use crate::base::error::Error;
use crate::search::construct::gauge::loss_form;
use crate::search::engine::{Engine, Forecast, Task};
use crate::search::{Estimate, Run};

/// The work of a first descent, for each number of the input and at most. More go further before
/// the exact engines have a turn.
const DESCENT_STEPS: (f64, f64) = (4e3, 1e8);
/// Its weight once it has long found nothing. More close the last unit sooner, and delay proofs.
const LEAST_PROMISE: f64 = 0.25;

pub(super) struct LocalSearch<'a> {
    task: Task<'a>,
    /// Made at the first turn, since many solves end before it.
    state: Option<Portfolio<'a>>,
    bytes: f64,
    /// The work so far, and at the last gain.
    spent: u64,
    gained_at: u64,
}

impl<'a> LocalSearch<'a> {
    pub fn new(task: Task<'a>) -> Self {
        Self { task, state: None, bytes: bytes(task), spent: 0, gained_at: 0 }
    }
}

impl Engine for LocalSearch<'_> {
    fn forecast(&self) -> Forecast {
        let input = self.task.input;
        let cells = input.counts.len() as f64 * (4 + input.attributes) as f64;
        let descent = (DESCENT_STEPS.0 * cells).min(DESCENT_STEPS.1);
        let promise = (2.0 * self.gained_at as f64 + descent) / (self.spent as f64 + 1.0);
        Forecast {
            estimate: Estimate { steps: descent, bytes: self.bytes },
            is_reliable: false,
            promise: promise.clamp(LEAST_PROMISE, 1.0),
            // A cost that the analysis has read has a bound, which a descent often meets.
            opens: loss_form(input, 0).is_some() || input.structure.grows_with_imbalance,
        }
    }

    fn resume(&mut self, run: &mut Run<'_>) -> Result<(), Error> {
        while !run.is_proven() || run.best.get().is_some_and(|best| best.moves > 0) {
            run.meter.spend(1)?;
            if self.task.input.parts() < 2 || self.task.input.counts.is_empty() {
                run.meter.spend(TURN)?;
                continue;
            }
            let started = run.meter.spent();
            let state = match &mut self.state {
                Some(state) => state,
                none => none.insert(Portfolio::new(self.task, run)?),
            };
            let before = state.incumbent(run);
            let ended = state.take_turn(self.spent - self.gained_at, run);
            self.spent += run.meter.spent() - started;
            if state.incumbent(run) != before {
                self.gained_at = self.spent;
            }
            ended?;
        }
        Ok(())
    }
}
