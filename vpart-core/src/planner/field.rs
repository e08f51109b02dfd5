//! The engines that are in a solve: which may enter, what each has spent, and one round of turns.

use super::Portfolio;
use super::list::PROFILES;
use crate::base::error::{Error, Limit};
use crate::base::meter::Limits;
use crate::base::method::Method;
use crate::presolve::Presolved;
use crate::search::engine::{Engine, Forecast};
use crate::search::{Profile, Run};
use alloc::boxed::Box;
use alloc::vec::Vec;

/// Faster growth switches engines less often, and lets an unlucky one hold up the others longer.
pub(super) const GROWTH: u64 = 2;
pub(super) const SHORTEST_SLICE: u64 = 1 << 18;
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
/// Estimating another engine would take longer than this many steps.
pub(super) const NEGLIGIBLE_STEPS: f64 = 2e4;
/// Estimates are upper bounds more often than not, so a table is tried up to this many times the
/// time limit. Beyond that, the refusal of a faster table is the more useful answer.
const HOPE_FACTOR: f64 = 10.0;

pub(super) struct Candidate<'a> {
    /// `None` for the branching on rules.
    pub profile: Option<&'static Profile>,
    pub engine: Box<dyn Engine + 'a>,
    pub spent: f64,
    has_raised_bound: bool,
}

impl<'a> Candidate<'a> {
    fn new(profile: Option<&'static Profile>, engine: Box<dyn Engine + 'a>) -> Self {
        Self { profile, engine, spent: 0.0, has_raised_bound: false }
    }

    pub fn forecast(&self) -> Forecast {
        self.engine.forecast()
    }

    pub fn method(&self) -> Option<Method> {
        self.profile.map(|profile| profile.method)
    }

    pub fn is_exact(&self) -> bool {
        self.profile.is_none_or(|profile| profile.is_exact)
    }

    pub fn steps(&self) -> f64 {
        self.forecast().estimate.steps
    }

    /// The share of a table's estimate that it may use before the table runs. A heuristic can spare
    /// the table only by meeting a bound.
    pub fn share(&self, has_bound: bool) -> f64 {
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
pub(super) struct Field<'a> {
    pub candidates: Vec<Candidate<'a>>,
    pub limits: Limits<'static>,
    /// The least memory that an engine asked for in vain.
    least_refused: f64,
    /// The engine that last raised the bound.
    prover: Option<Method>,
}

impl<'a> Field<'a> {
    pub fn new(limits: Limits<'_>) -> Self {
        let limits = limits.without_flag();
        Self { candidates: Vec::new(), limits, least_refused: f64::INFINITY, prover: None }
    }

    pub fn enter(&mut self, portfolio: &Portfolio<'a>, tables: bool) {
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
    pub fn table(&self) -> Option<usize> {
        let most = HOPE_FACTOR * self.limits.patience();
        let steps = |&index: &usize| self.candidates[index].steps();
        (0..self.candidates.len())
            .filter(|index| self.candidates[*index].forecast().is_reliable && steps(index) <= most)
            .min_by(|a, b| steps(a).total_cmp(&steps(b)))
    }

    pub fn has_negligible_table(&self) -> bool {
        self.table().is_some_and(|table| self.candidates[table].steps() < NEGLIGIBLE_STEPS)
    }

    pub fn refusal(&self) -> Error {
        self.limits.refusal(self.least_refused).into()
    }

    /// Gives growing turns to the searches that open, up to their estimates, and says whether one
    /// had a proof.
    pub fn open(&mut self, input: &Presolved, run: &mut Run<'_>) -> Result<bool, Error> {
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
    pub fn round(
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
