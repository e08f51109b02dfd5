//! Chooses engines, and shares the work among them.
//!
//! A *table* engine takes about as long as its estimate says. A *search* may end at once or never.
//! So the searches get growing slices of work, until that would pass a share of what the cheapest
//! table needs; then the table runs.

mod choice;
mod engine;

use crate::engines::local;
use crate::error::{Error, Limit};
use crate::heap::{Declared, Run};
use crate::instance::{Goal, Settings};

use crate::cost::Cost;
use crate::plan::{Method, Plan};
use crate::presolve::Presolved;
use alloc::vec::Vec;
pub(crate) use engine::Engine;

/// A search starts again with each slice, so slices grow fast enough for that to cost a third.
const GROWTH: u64 = 4;
const SHORTEST_SLICE: u64 = 1 << 18;
/// Searches may use this share of a table's estimate.
const SEARCH_SHARE: f64 = 0.25;
/// A search that is unlikely to end gets this share of a slice.
const LONG_SHOT_SHARE: f64 = 0.0625;
/// In case a limit ends the table, `best_effort` first spends up to this share on a partition.
const FALLBACK_SHARE: f64 = 1.0 / 32.0;

pub(crate) fn plan(input: &Presolved, settings: &Settings<'_>) -> Result<Plan, Error> {
    if let Some(method) = settings.method {
        let estimate = choice::forced(method, input, &settings.limits)?.estimate;
        return Ok(Plan { method, reason: "`method` asks for it", estimate });
    }
    let first = match choice::opening(input, &settings.limits) {
        Some(search) => search,
        None => {
            let table = choice::table(input, &settings.limits);
            choice::searches(input, &settings.limits, &table)
                .into_iter()
                .next()
                .map_or(table, Ok)?
        }
    };
    Ok(Plan { method: first.method, reason: first.strength(), estimate: first.estimate })
}

/// Ends with `Ok` once the incumbent is optimal, or it is proven that there is none.
pub(crate) fn solve<C: Cost>(
    declared: &dyn Declared<C>,
    input: &Presolved,
    method: Option<Method>,
    goal: Goal,
    run: &mut Run<'_, C>,
) -> Result<(), Error> {
    let mut session = Session { declared, input, goal, run };
    session.fall_back(0)?;
    match method {
        None => session.portfolio(),
        Some(Method::LocalSearch) if goal == Goal::BestEffort => session.improve_until_limit(),
        Some(method) => declared.run(
            &choice::forced(method, input, session.run.meter.limits())?,
            input,
            session.run,
        ),
    }
}

struct Session<'a, 'm, C> {
    declared: &'a dyn Declared<C>,
    input: &'a Presolved,
    goal: Goal,
    run: &'a mut Run<'m, C>,
}

/// How an engine's turn ended, short of ending the solve.
enum Turn {
    Proven,
    Unfinished,
    Dropped(Option<Limit>),
}

impl<C: Cost> Session<'_, '_, C> {
    fn portfolio(&mut self) -> Result<(), Error> {
        let (input, limits) = (self.input, *self.run.meter.limits());
        let is_long_shot = choice::augmentation_is_long_shot(input);
        let mut steps = SHORTEST_SLICE;
        // Estimating the tables takes longer than meeting a bound often does.
        if let Some(search) = choice::opening(input, &limits) {
            let rivals = choice::other_searches(input, &limits).count();
            if !is_long_shot {
                let patience = if rivals == 0 { GROWTH } else { 1 };
                steps = steps.max((search.estimate.steps as u64).saturating_mul(patience));
            }
            // Where it does not, a search that has no rival is spared a second start.
            let is_alone = rivals == 0
                && choice::estimates_are_cheap(input, steps)
                && choice::table(input, &limits).is_err();
            if let Turn::Proven = self.turn(&search, if is_alone { u64::MAX } else { steps })? {
                return Ok(());
            }
        }
        let mut table = choice::table(input, &limits);
        let mut searches: Vec<Engine> = choice::searches(input, &limits, &table);
        let share = |search: &Engine| match search.method {
            Method::Augmentation if is_long_shot => LONG_SHOT_SHARE,
            _ => 1.0,
        };
        loop {
            steps = steps.saturating_mul(GROWTH);
            let is_due = |table: &&Engine| {
                searches.is_empty()
                    || steps as f64 * searches.iter().map(share).sum::<f64>()
                        > SEARCH_SHARE * table.estimate.steps
            };
            if let Some(engine) = table.as_ref().ok().filter(is_due) {
                let likely = engine.estimate.steps.min(limits.patience());
                let at_risk = self.run.meter.steps_at_risk(likely);
                self.fall_back((FALLBACK_SHARE * at_risk) as u64)?;
                match self.turn(engine, u64::MAX)? {
                    Turn::Dropped(limit) => {
                        table = Err(limit.unwrap_or(limits.refusal(engine.estimate.bytes)))
                    }
                    _ => return Ok(()),
                }
            }
            if let (Err(refusal), true) = (&table, searches.is_empty()) {
                return if self.goal == Goal::Proof {
                    Err((*refusal).into())
                } else {
                    self.improve_until_limit()
                };
            }
            let is_alone = table.is_err() && searches.len() == 1;
            for search in core::mem::take(&mut searches) {
                let slice =
                    if is_alone { u64::MAX } else { (steps as f64 * share(&search)) as u64 };
                match self.turn(&search, slice)? {
                    Turn::Proven => return Ok(()),
                    Turn::Unfinished => searches.push(search),
                    Turn::Dropped(_) => {}
                }
            }
        }
    }

    fn turn(&mut self, engine: &Engine, steps: u64) -> Result<Turn, Error> {
        let outer = self.run.meter.begin_slice(steps);
        let ended = self.declared.run(engine, self.input, self.run);
        match self.run.meter.end_slice(outer, ended) {
            Ok(true) => Ok(Turn::Proven),
            Ok(false) => Ok(if self.run.is_proven() { Turn::Proven } else { Turn::Unfinished }),
            Err(Error::Limit { limit: limit @ Limit::Memory { .. }, .. }) => {
                Ok(Turn::Dropped(Some(limit)))
            }
            Err(Error::Method { .. }) => Ok(Turn::Dropped(None)),
            Err(error) => Err(error),
        }
    }

    /// Gives `best_effort` a partition to return. Whether an overflow matters is left to the engine.
    fn fall_back(&mut self, steps: u64) -> Result<(), Error> {
        match self.goal {
            Goal::Proof => Ok(()),
            Goal::BestEffort => {
                local::despite_overflow(self.declared.improve(self.input, steps, self.run))
            }
        }
    }

    fn improve_until_limit(&mut self) -> Result<(), Error> {
        let mut steps = 1 << 16;
        while !self.run.is_proven() {
            self.declared.improve(self.input, steps, self.run)?;
            steps = steps.saturating_add(steps / 2);
        }
        Ok(())
    }
}
