//! Time slicing among the engines of a portfolio.
//!
//! A *table* takes about as long as its estimate says. A *search* may end at once or never. So the
//! searches get growing slices of work, until that would pass a share of what the cheapest table
//! needs; then the table runs.

use super::list::{self, PROFILES};
use super::{Goal, Plan};
use crate::base::error::{Error, Limit, Why};
use crate::base::meter::Limits;
use crate::base::method::Method;
use crate::model::oracle::Oracle;
use crate::presolve::Presolved;
use crate::search::construct::construct;
use crate::search::engine::{Engine, Forecast, Prepared, Task};
use crate::search::{Profile, Run};
use alloc::boxed::Box;
use alloc::vec::Vec;

/// Faster growth switches engines less often, and lets an unlucky one hold up the others longer.
const GROWTH: u64 = 2;
const SHORTEST_SLICE: u64 = 1 << 18;
/// Searches may use this share of a table's estimate.
const SEARCH_SHARE: f64 = 0.25;
/// In case a limit ends the table, `best_effort` first spends up to this share on a partition.
const FALLBACK_SHARE: f64 = 1.0 / 32.0;
/// Estimating another engine would take longer than this many steps.
const NEGLIGIBLE_STEPS: f64 = 2e4;
/// Estimates are upper bounds more often than not, so a table is tried up to this many times the
/// time limit. Beyond that, the refusal of a faster table is the more useful answer.
const HOPE_FACTOR: f64 = 10.0;
/// With no exact engine left, `solve` gives the heuristics this long to meet the bound.
const LAST_CHANCE_STEPS: u64 = 1 << 28;

/// The engines that a task can have.
pub(crate) struct Portfolio<'a> {
    pub task: Task<'a>,
    pub prepare: &'a dyn Fn(&Profile) -> Prepared<'a>,
    pub method: Option<Method>,
    pub goal: Goal,
}

/// The [`ExactSolver`](crate::search::engine::ExactSolver).
pub(crate) fn solve_exactly(
    input: &Presolved,
    oracle: &dyn Oracle,
    run: &mut Run<'_>,
) -> Result<(), Error> {
    let task = Task { input, oracle, solve_exactly };
    let prepare = |profile: &Profile| match profile {
        Profile { is_exact: false, .. } => Err("a problem of its own"),
        Profile { keeps_rules: false, .. } if !input.rules.is_empty() => Err("no rules"),
        _ => list::prepare(profile.method, task),
    };
    Portfolio { task, prepare: &prepare, method: None, goal: Goal::Proof }.solve(run)
}

struct Candidate<'a> {
    profile: &'static Profile,
    engine: Box<dyn Engine + 'a>,
}

impl Candidate<'_> {
    fn forecast(&self) -> Forecast {
        self.engine.forecast()
    }

    fn steps(&self) -> f64 {
        self.forecast().estimate.steps
    }
}

/// The engines that are prepared and still in the solve.
struct Field<'a> {
    candidates: Vec<Candidate<'a>>,
    limits: Limits<'static>,
    /// The least memory that an engine asked for in vain.
    least_refused: f64,
}

impl<'a> Field<'a> {
    fn new(limits: Limits<'_>) -> Self {
        let limits = limits.without_flag();
        Self { candidates: Vec::new(), limits, least_refused: f64::INFINITY }
    }

    fn enter(&mut self, portfolio: &Portfolio<'a>, tables: bool) {
        for profile in PROFILES.iter().filter(|profile| profile.is_table == tables) {
            if self.has_negligible_table() {
                return;
            }
            let Ok(engine) = (portfolio.prepare)(profile) else { continue };
            let bytes = engine.forecast().estimate.bytes;
            match self.limits.admit(bytes) {
                Ok(()) => self.candidates.push(Candidate { profile, engine }),
                Err(_) => self.least_refused = self.least_refused.min(bytes),
            }
        }
    }

    /// The reliable engine with the least estimated work, if there is hope for it.
    fn table(&self) -> Option<usize> {
        let most = HOPE_FACTOR * self.limits.patience();
        let steps = |&index: &usize| self.candidates[index].steps();
        (0..self.candidates.len())
            .filter(|index| self.candidates[*index].forecast().is_reliable && steps(index) <= most)
            .min_by(|a, b| steps(a).total_cmp(&steps(b)))
    }

    fn has_negligible_table(&self) -> bool {
        self.table().is_some_and(|table| self.candidates[table].steps() < NEGLIGIBLE_STEPS)
    }

    fn refusal(&self) -> Error {
        self.limits.refusal(self.least_refused).into()
    }

    /// Gives a turn to each engine that `slice` has steps for, and says whether one had a proof.
    fn round(
        &mut self,
        run: &mut Run<'_>,
        slice: impl Fn(&Candidate<'_>) -> f64,
    ) -> Result<bool, Error> {
        let mut index = 0;
        while let Some(candidate) = self.candidates.get_mut(index) {
            let steps = slice(candidate) as u64;
            if steps == 0 {
                index += 1;
                continue;
            }
            run.meter.expect_to_hold(candidate.forecast().estimate.bytes);
            match run.within(steps, |run| candidate.engine.resume(run)) {
                Ok(is_finished) if is_finished || run.is_proven() => {
                    if candidate.profile.is_exact {
                        run.best.credit(candidate.profile.method);
                    }
                    return Ok(true);
                }
                Ok(_) => index += 1,
                Err(Error::Limit { limit: Limit::Memory { needed, .. }, .. }) => {
                    self.least_refused = self.least_refused.min(needed as f64);
                    self.candidates.remove(index);
                }
                Err(Error::Method { .. }) => drop(self.candidates.remove(index)),
                Err(error) => return Err(error),
            }
        }
        Ok(false)
    }
}

impl<'a> Portfolio<'a> {
    fn forced(&self, method: Method, limits: &Limits<'_>) -> Result<Box<dyn Engine + 'a>, Error> {
        let profile = list::profile(method);
        let prepared = match self.goal {
            Goal::Proof if !profile.is_exact => Err("`best_effort`, since it proves nothing"),
            _ => (self.prepare)(&profile),
        };
        let engine = prepared.map_err(|what| Why::Needs { method, what })?;
        limits.admit(engine.forecast().estimate.bytes)?;
        Ok(engine)
    }

    pub fn plan(&self, limits: Limits<'_>) -> Result<Plan, Error> {
        if let Some(method) = self.method {
            let estimate = self.forced(method, &limits)?.forecast().estimate;
            return Ok(Plan::new(method, "`method` asks for it", estimate));
        }
        let mut field = Field::new(limits);
        field.enter(self, false);
        let opens = |candidate: &Candidate<'_>| candidate.forecast().opens;
        let opening = field.candidates.iter().position(opens);
        let first = opening.filter(|_| !field.has_negligible_table()).or_else(|| {
            field.enter(self, true);
            let is_search = |candidate: &Candidate<'_>| {
                candidate.profile.is_exact && candidate.forecast().promise > 0.0
            };
            let is_quick = |&table: &usize| {
                SEARCH_SHARE * field.candidates[table].steps() < SHORTEST_SLICE as f64
            };
            let search = field.candidates.iter().position(is_search);
            field.table().filter(is_quick).or(search).or(field.table())
        });
        let first = &field.candidates[first.ok_or_else(|| field.refusal())?];
        Ok(Plan::new(first.profile.method, first.profile.strength, first.forecast().estimate))
    }

    /// Ends with `Ok` once the incumbent is optimal, or it is proven that there is none.
    pub fn solve(&self, run: &mut Run<'_>) -> Result<(), Error> {
        match construct(self.task, run) {
            // The optimum may well fit, and whether it does is left to the engines.
            Err(Error::Overflow { .. }) => {}
            constructed => constructed?,
        }
        let limits = *run.meter.limits();
        if let Some(method) = self.method {
            let mut engine = self.forced(method, &limits)?;
            run.meter.expect_to_hold(engine.forecast().estimate.bytes);
            engine.resume(run)?;
            run.best.credit(method);
            return Ok(());
        }
        if run.is_proven() {
            return Ok(());
        }
        let mut field = Field::new(limits);
        field.enter(self, false);
        // Estimating the tables takes longer than meeting a bound often does.
        let opening = |candidate: &Candidate<'_>| match candidate.forecast() {
            Forecast { opens: false, .. } => 0.0,
            Forecast { estimate, promise, .. } if promise >= 1.0 => {
                estimate.steps.max(SHORTEST_SLICE as f64)
            }
            _ => SHORTEST_SLICE as f64,
        };
        if !field.has_negligible_table() && field.round(run, opening)? {
            return Ok(());
        }
        field.enter(self, true);
        self.take_turns(&mut field, run)
    }

    fn take_turns(&self, field: &mut Field<'a>, run: &mut Run<'_>) -> Result<(), Error> {
        let (mut steps, mut unaided) = (SHORTEST_SLICE, 0_u64);
        loop {
            let promise = |exact: bool| -> f64 {
                let of_kind = field.candidates.iter().filter(|c| c.profile.is_exact == exact);
                of_kind.map(|candidate| candidate.forecast().promise).sum()
            };
            let (exact, heuristic) = (promise(true), promise(false));
            let hope = exact + if run.bound().is_some() { heuristic } else { 0.0 };
            let table = field.table().map(|table| &field.candidates[table]);
            let is_due = |table: &&Candidate<'_>| {
                hope == 0.0 || 2.0 * steps as f64 * hope > SEARCH_SHARE * table.steps()
            };
            if let Some(table) = table.filter(is_due) {
                let (method, likely) =
                    (table.profile.method, table.steps().min(field.limits.patience()));
                let fallback = match self.goal {
                    Goal::Proof => 0.0,
                    Goal::BestEffort => FALLBACK_SHARE * run.meter.steps_at_risk(likely),
                };
                if field.round(run, |c| if c.profile.is_exact { 0.0 } else { fallback })?
                    || field
                        .round(run, |c| if c.profile.method == method { f64::MAX } else { 0.0 })?
                {
                    return Ok(());
                }
                continue;
            }
            if table.is_none() && exact == 0.0 {
                unaided += steps;
                let is_futile = hope == 0.0 || unaided > LAST_CHANCE_STEPS;
                if heuristic == 0.0 || self.goal == Goal::Proof && is_futile {
                    return Err(field.refusal());
                }
            }
            let scale = steps as f64 / if exact == 0.0 { heuristic } else { 1.0 };
            if field.round(run, |candidate| scale * candidate.forecast().promise)? {
                return Ok(());
            }
            steps = steps.saturating_mul(GROWTH);
        }
    }
}
