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
use crate::search::fewest_moves;
use crate::search::{Profile, Run};
use alloc::boxed::Box;
use alloc::vec::Vec;

/// Faster growth switches engines less often, and lets an unlucky one hold up the others longer.
const GROWTH: u64 = 2;
const SHORTEST_SLICE: u64 = 1 << 18;
/// The first turn of a search that opens, which is enough on most real data: at least, and for each
/// number of the input.
const FIRST_TRY: (f64, f64) = (1.5e6, 100.0);
/// No opening holds up the other engines for longer than this many first turns.
const LONGEST_OPENING: f64 = 32.0;
/// The shares of a table's estimate that others may use first, for each unit of their promise: an
/// exact search that opens or has raised the bound, any other, and a heuristic. More find more short
/// cuts, and delay the table where there is none.
const FAVOURITE_SHARE: f64 = 0.5;
const SEARCH_SHARE: f64 = 1.0 / 20.0;
const HEURISTIC_SHARE: f64 = 1.0 / 64.0;
/// In case a limit ends the table, `best_effort` first spends up to this share on a partition.
const FALLBACK_SHARE: f64 = 1.0 / 32.0;
/// Estimating another engine would take longer than this many steps.
const NEGLIGIBLE_STEPS: f64 = 2e4;
/// Estimates are upper bounds more often than not, so a table is tried up to this many times the
/// time limit. Beyond that, the refusal of a faster table is the more useful answer.
const HOPE_FACTOR: f64 = 10.0;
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

struct Candidate<'a> {
    /// `None` for the branching on rules.
    profile: Option<&'static Profile>,
    engine: Box<dyn Engine + 'a>,
    spent: f64,
    has_raised_bound: bool,
}

impl<'a> Candidate<'a> {
    fn new(profile: Option<&'static Profile>, engine: Box<dyn Engine + 'a>) -> Self {
        Self { profile, engine, spent: 0.0, has_raised_bound: false }
    }

    fn forecast(&self) -> Forecast {
        self.engine.forecast()
    }

    fn method(&self) -> Option<Method> {
        self.profile.map(|profile| profile.method)
    }

    fn is_exact(&self) -> bool {
        self.profile.is_none_or(|profile| profile.is_exact)
    }

    fn steps(&self) -> f64 {
        self.forecast().estimate.steps
    }

    /// The share of a table's estimate that it may use before the table runs. A heuristic can spare
    /// the table only by meeting a bound.
    fn share(&self, has_bound: bool) -> f64 {
        let Forecast { opens, promise, .. } = self.forecast();
        match (self.is_exact(), opens || self.has_raised_bound) {
            (true, true) => FAVOURITE_SHARE * promise.min(1.0),
            (true, false) => SEARCH_SHARE * promise,
            (false, _) if has_bound => HEURISTIC_SHARE * promise,
            (false, _) => 0.0,
        }
    }
}

/// The engines that are prepared and still in the solve.
struct Field<'a> {
    candidates: Vec<Candidate<'a>>,
    limits: Limits<'static>,
    /// The least memory that an engine asked for in vain.
    least_refused: f64,
    /// The engine that last raised the bound.
    prover: Option<Method>,
}

impl<'a> Field<'a> {
    fn new(limits: Limits<'_>) -> Self {
        let limits = limits.without_flag();
        Self { candidates: Vec::new(), limits, least_refused: f64::INFINITY, prover: None }
    }

    fn enter(&mut self, portfolio: &Portfolio<'a>, tables: bool) {
        if let Some(branching) = portfolio.branching.filter(|_| !tables) {
            self.candidates.push(Candidate::new(None, branching()));
        }
        for profile in PROFILES.iter().filter(|profile| profile.is_table == tables) {
            if self.has_negligible_table() {
                return;
            }
            let Ok(engine) = (portfolio.prepare)(profile) else { continue };
            let bytes = engine.forecast().estimate.bytes;
            match self.limits.admit(bytes) {
                Ok(()) => self.candidates.push(Candidate::new(Some(profile), engine)),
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

    /// Gives growing turns to the searches that open, up to their estimates, and says whether one
    /// had a proof.
    fn open(&mut self, input: &Presolved, run: &mut Run<'_>) -> Result<bool, Error> {
        let first = FIRST_TRY.0.max(FIRST_TRY.1 * input.values().len() as f64);
        let (mut turn, longest) = (first, LONGEST_OPENING * first);
        let allowance = |candidate: &Candidate<'_>| match candidate.forecast() {
            Forecast { opens: false, .. } => 0.0,
            Forecast { promise: 0.5.., estimate, .. } => {
                let least = if candidate.is_exact() { first } else { SHORTEST_SLICE as f64 };
                estimate.steps.clamp(least, longest)
            }
            _ => SHORTEST_SLICE as f64,
        };
        while !self.has_negligible_table() && turn < longest {
            if self.round(run, |candidate| (allowance(candidate) - candidate.spent).min(turn))? {
                return Ok(true);
            }
            turn *= GROWTH as f64;
        }
        Ok(false)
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
            let (bound, began) = (run.bound(), run.meter.spent());
            let ended = run.within(steps, |run| candidate.engine.resume(run));
            candidate.spent += (run.meter.spent() - began) as f64;
            if candidate.is_exact() && (run.bound() != bound || ended == Ok(true)) {
                (self.prover, candidate.has_raised_bound) = (candidate.method(), true);
            }
            match ended {
                Ok(true) | Ok(false) | Err(Error::Limit { .. } | Error::Method { .. })
                    if ended == Ok(true) || run.is_proven() =>
                {
                    self.prover.inspect(|&method| run.best.credit(method));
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
            let is_quick = |&table: &usize| {
                SEARCH_SHARE * field.candidates[table].steps() < SHORTEST_SLICE as f64
            };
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
            let hope = exact + if run.bound().is_some() { heuristic } else { 0.0 };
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
                let is_futile = hope == 0.0 || unaided > LAST_CHANCE_STEPS;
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
