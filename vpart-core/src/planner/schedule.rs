//! Time slicing among the engines of a portfolio.
//!
//! A *table* takes about as long as its estimate says. A *search* may end at once or never. So the
//! searches get growing slices of work, until that would pass a share of what the cheapest table
//! needs; then the table runs.

use super::field::{Candidate, Field, GROWTH, NEGLIGIBLE_STEPS, SHORTEST_SLICE};
use super::list;
use super::{Goal, Plan};
use crate::base::error::{Error, Why};
use crate::base::meter::Limits;
use crate::base::method::Method;
use crate::model::oracle::Oracle;
use crate::presolve::Presolved;
use crate::search::construct::construct;
use crate::search::engine::{Engine, Prepared, Task};
use crate::search::fewest_moves;
use crate::search::{Profile, Run};
use alloc::boxed::Box;

/// In case a limit ends the table, `best_effort` first spends up to this share on a partition.
const FALLBACK_SHARE: f64 = 1.0 / 8.0;
/// For `plan`: searches seldom end before a table of fewer steps is due.
const QUICK_TABLE: f64 = 2e6;
/// With no exact engine left, `solve` gives the heuristics this long to meet the bound.
const LAST_CHANCE_STEPS: u64 = 1 << 28;

/// Under `near`, an optimal partition is final once this much work saves no move.
const STEPS_TO_SAVE_A_MOVE: u64 = 1 << 27;

/// The engines that a task can have.
pub(crate) struct Portfolio<'a> {
    pub task: Task<'a>,
    pub prepare: &'a dyn Fn(&Profile) -> Prepared<'a>,
    /// For a task with rules: the search that stands in for every engine that does not keep them.
    pub branching: Option<&'a dyn Fn() -> Box<dyn Engine + 'a>>,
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
    Portfolio { task, prepare: &prepare, branching: None, method: None, goal: Goal::Proof }
        .solve(run)
}

impl<'a> Portfolio<'a> {
    fn forced(&self, method: Method, limits: &Limits<'_>) -> Result<Box<dyn Engine + 'a>, Error> {
        let profile = list::profile(method);
        let prepared = match self.goal {
            Goal::Proof if !profile.is_exact => Err("`best_effort`, since it proves nothing"),
            _ => match self.branching.filter(|_| !profile.keeps_rules) {
                Some(branching) => Ok(branching()),
                None => (self.prepare)(&profile),
            },
        };
        let engine = prepared.map_err(|what| Why::Needs { method, what })?;
        limits.admit(engine.forecast().estimate.bytes)?;
        Ok(engine)
    }

    /// Only if the cost `has_bound` can a heuristic end a solve.
    pub fn plan(&self, limits: Limits<'_>, has_bound: bool) -> Result<Plan, Error> {
        if let Some(method) = self.method {
            let estimate = self.forced(method, &limits)?.forecast().estimate;
            return Ok(Plan::new(method, "`method` asks for it", estimate));
        }
        let mut field = Field::new(limits);
        field.enter(self, false);
        let opens = |candidate: &Candidate<'_>| candidate.is_exact() && candidate.forecast().opens;
        let opening = field.candidates.iter().position(opens);
        let first = opening.filter(|_| !field.has_negligible_table()).or_else(|| {
            field.enter(self, true);
            let is_search = |candidate: &Candidate<'_>| {
                candidate.is_exact() && candidate.forecast().promise > 0.0
            };
            let is_quick = |&table: &usize| field.candidates[table].steps() < QUICK_TABLE;
            let search = field.candidates.iter().position(is_search);
            let heuristic = field.candidates.iter().position(|c| has_bound && !c.is_exact());
            field.table().filter(is_quick).or(search).or(field.table()).or(heuristic)
        });
        let first = &field.candidates[first.ok_or_else(|| field.refusal())?];
        let profile = first.profile.ok_or_else(|| field.refusal())?;
        Ok(Plan::new(profile.method, profile.strength, first.forecast().estimate))
    }

    /// Ends with `Ok` once the incumbent is optimal, or it is proven that there is none.
    pub fn solve(&self, run: &mut Run<'_>) -> Result<(), Error> {
        let field = &mut Field::new(*run.meter.limits());
        self.prove(field, run)?;
        let Some(cost) = run.best.get().filter(|best| best.moves > 0).map(|best| best.cost) else {
            return Ok(());
        };
        run.tighten(cost);
        let method = run.best.get().map(|best| best.method);
        let ended = self.cut_moves(field, run);
        method.inspect(|&method| run.best.credit(method));
        ended
    }

    /// Looks for fewer moves at the proven cost: exactly if that is quick, and otherwise for as
    /// long as the heuristics find some.
    fn cut_moves(&self, field: &mut Field<'a>, run: &mut Run<'_>) -> Result<(), Error> {
        if fewest_moves::search(self.task, run)? {
            return Ok(());
        }
        if field.candidates.iter().all(Candidate::is_exact) {
            field.enter(self, false);
        }
        let moves = |run: &Run<'_>| run.best.get().map_or(0, |best| best.moves);
        for candidate in field.candidates.iter_mut().filter(|candidate| !candidate.is_exact()) {
            let mut before = u64::MAX;
            while moves(run) < core::mem::replace(&mut before, moves(run))
                && !run.within(STEPS_TO_SAVE_A_MOVE, |run| candidate.engine.resume(run))?
            {
            }
        }
        Ok(())
    }

    fn prove(&self, field: &mut Field<'a>, run: &mut Run<'_>) -> Result<(), Error> {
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
        field.enter(self, false);
        // Estimating the tables takes longer than meeting a bound often does.
        if field.open(self.task.input, run)? {
            return Ok(());
        }
        field.enter(self, true);
        self.take_turns(field, run)
    }

    fn take_turns(&self, field: &mut Field<'a>, run: &mut Run<'_>) -> Result<(), Error> {
        let (mut steps, mut unaided) = (SHORTEST_SLICE, 0_u64);
        loop {
            let promise = |exact: bool| -> f64 {
                let of_kind = field.candidates.iter().filter(|c| c.is_exact() == exact);
                of_kind.map(|candidate| candidate.forecast().promise).sum()
            };
            let (exact, heuristic) = (promise(true), promise(false));
            let has_bound = run.bound().is_some();
            let table = field.table().map(|table| &field.candidates[table]);
            let table_steps = table.map_or(f64::INFINITY, Candidate::steps);
            let left =
                |search: &Candidate<'_>| search.share(has_bound) * table_steps - search.spent;
            let slice = |candidate: &Candidate<'_>| {
                let scale = steps as f64 / if exact == 0.0 { heuristic } else { 1.0 };
                let turn = scale * candidate.forecast().promise;
                if table_steps.is_finite() { turn.min(left(candidate)) } else { turn }
            };
            let is_due = |_: &&Candidate<'_>| {
                field.candidates.iter().all(|candidate| left(candidate) < NEGLIGIBLE_STEPS)
            };
            if let Some(table) = table.filter(is_due) {
                let (method, likely) = (table.method(), table.steps().min(field.limits.patience()));
                let fallback = match self.goal {
                    Goal::Proof => 0.0,
                    Goal::BestEffort => FALLBACK_SHARE * run.meter.steps_at_risk(likely),
                };
                if field.round(run, |c| if c.is_exact() { 0.0 } else { fallback })?
                    || field.round(run, |c| if c.method() == method { f64::MAX } else { 0.0 })?
                {
                    return Ok(());
                }
                continue;
            }
            if table.is_none() && exact == 0.0 {
                unaided += steps;
                let is_futile = !has_bound || unaided > LAST_CHANCE_STEPS;
                if heuristic == 0.0 || self.goal == Goal::Proof && is_futile {
                    return Err(field.refusal());
                }
            }
            if field.round(run, slice)? {
                return Ok(());
            }
            steps = steps.saturating_mul(GROWTH);
        }
    }
}
