//! What the convex engines share: the terms, and the incumbent and the bound as scores.

use super::score::Score;
use super::terms::{STEPS_PER_TERM, Term, Terms, Windows};
use super::{augment, flow, subsets};
use crate::base::error::{Error, Limit, Why};
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::model::Share;
use crate::model::oracle::Oracle;
use crate::presolve::Presolved;
use crate::search::Run;
use crate::search::engine::Task;

pub(super) struct Solver<'a, 'm, S> {
    pub input: &'a Presolved,
    pub terms: &'a Terms<'a, S>,
    oracle: &'a dyn Oracle,
    pub run: &'a mut Run<'m>,
    method: Method,
}

pub(super) fn solve(
    method: Method,
    task: Task<'_>,
    term: &Term<'_>,
    run: &mut Run<'_>,
) -> Result<(), Error> {
    if task.oracle.is_real() {
        solve_as::<f64>(method, task, term, run)
    } else {
        solve_as::<i128>(method, task, term, run)
    }
}

fn solve_as<S: Score>(
    method: Method,
    Task { input, oracle, .. }: Task<'_>,
    term: &Term<'_>,
    run: &mut Run<'_>,
) -> Result<(), Error> {
    let unusable = Why::Needs {
        method,
        what: "terms that are finite, and far from overflow, around the average sum",
    };
    let terms = &Terms::<S>::new(input, term, &mut run.meter)?.ok_or(unusable.clone())?;
    run.meter.charge((20 * input.attributes * input.counts.len()) as u64);
    let mut solver = Solver { input, terms, oracle, run, method };
    let ended = match method {
        Method::ConvexFlow => flow::solve(&mut solver),
        Method::SubsetSearch => subsets::solve(&mut solver),
        _ => augment::solve(&mut solver),
    };
    match terms.soundness() {
        // `require` may exist to keep the cost away from just that sum.
        Err(_) if input.shape.has_conditions() => Err(unusable.into()),
        Err(fault) => Err(fault),
        // The ranges leave out partitions of infinite cost, and one of those may be all there is.
        Ok(()) if ended.is_ok() && solver.best().is_none() && !S::EXACT => Err(unusable.into()),
        Ok(()) => ended,
    }
}

impl<'m, S: Score> Solver<'_, 'm, S> {
    pub fn meter(&mut self) -> &mut Meter<'m> {
        &mut self.run.meter
    }

    pub fn offer(&mut self, shares: &[Share]) -> Result<(), Error> {
        let (p, d) = (self.input.parts(), self.input.attributes);
        self.run.meter.charge((shares.len() * (2 + d) + 2 + p * d) as u64);
        self.run.offer(self.oracle, self.input, shares, self.method).map(drop)
    }

    pub fn best(&self) -> Option<S> {
        self.run.best.cost().map(|cost| S::of_cost(cost, self.input.shape.maximize))
    }

    pub fn bound(&self) -> Option<S> {
        self.run.bound().map(|cost| S::of_cost(cost, self.input.shape.maximize))
    }

    /// The highest score that is still worth finding, if there is a partition to beat.
    pub fn cutoff(&self) -> Option<S> {
        self.best().map(S::just_below)
    }

    /// Whether nothing with a score of `bound` or more is worth finding.
    pub fn prunes(&self, bound: S) -> bool {
        self.cutoff().is_some_and(|cutoff| bound > cutoff)
    }

    pub fn is_proven(&self) -> bool {
        self.bound().is_some_and(|bound| self.prunes(bound))
    }

    /// Records that no partition scores less than `bound` or, if that is lower, than the best one.
    pub fn tighten(&mut self, bound: S) -> Result<(), Error> {
        self.terms.soundness()?;
        let bound = self.best().map_or(bound, |best| bound.smaller(best));
        self.run.tighten(if self.input.shape.maximize { bound.times(-1) } else { bound }.wide());
        Ok(())
    }

    /// The sum or the larger of two scores, as the declaration combines them.
    pub fn combine(&self, a: S, b: S) -> S {
        if self.input.shape.is_sum() { a + b } else { a.larger(b) }
    }

    pub fn give_up(&self, what: &'static str) -> Error {
        Why::Needs { method: self.method, what }.into()
    }

    /// Runs `work` for at most `steps`, and says whether it finished.
    pub fn within(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<bool, Error> {
        let outer = self.meter().begin_slice(steps);
        let ended = work(self);
        self.meter().end_slice(outer, ended)
    }

    /// Minimizes the worst term by bisection, from a bound that is known already. `search` must
    /// offer a partition whose sums lie in the windows of a limit, if there is one.
    pub fn bisect(
        &mut self,
        mut search: impl FnMut(&mut Self, &Windows, S) -> Result<(), Error>,
    ) -> Result<(), Error> {
        // The bound itself is the most likely answer, and the quickest to refute.
        let mut is_first = true;
        while !self.is_proven() {
            let bound = self.bound().ok_or_else(|| self.give_up("a finite bound"))?;
            let limit = match self.cutoff() {
                _ if is_first => bound,
                Some(cutoff) if cutoff.real() < 1e290 => bound.halfway(cutoff).smaller(cutoff),
                _ => S::at_least(1e290),
            };
            is_first = false;
            self.charge_terms(300 * self.input.parts() * self.input.attributes)?;
            if let Some(windows) = self.terms.windows(limit) {
                search(self, &windows, limit)?;
            }
            if self.best().is_none_or(|best| best > limit) {
                if limit.real() >= 1e37 {
                    return if self.best().is_none() {
                        Ok(())
                    } else {
                        Err(self.give_up("a finite optimum"))
                    };
                }
                self.tighten(limit.just_above())?;
            }
        }
        Ok(())
    }

    pub fn charge_terms(&mut self, terms: usize) -> Result<(), Limit> {
        self.meter().spend(terms as u64 * STEPS_PER_TERM)
    }
}
