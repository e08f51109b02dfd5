//! The incumbent and the bound of a branch and bound, as scores, with the terms beside them.
//!
//! No bound is posted once a term has faulted.

use super::score::Score;
use super::terms::{STEPS_PER_TERM, Terms};
use crate::base::error::{Error, Limit, Why};
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::model::Share;
use crate::model::oracle::Oracle;
use crate::presolve::Presolved;
use crate::search::Run;

pub(super) struct Solver<'a, 'm, S> {
    pub input: &'a Presolved,
    pub terms: &'a Terms<'a, S>,
    pub oracle: &'a dyn Oracle,
    pub run: &'a mut Run<'m>,
    pub method: Method,
}

impl<'m, S: Score> Solver<'_, 'm, S> {
    pub fn meter(&mut self) -> &mut Meter<'m> {
        &mut self.run.meter
    }

    pub fn offer(&mut self, shares: &[Share]) -> Result<(), Error> {
        let (p, d) = (self.input.parts(), self.input.attributes);
        self.run.meter.charge((shares.len() as u64 + p as u64) * (2 + d as u64));
        self.run.offer(self.oracle, self.input, shares, self.method).map(drop)
    }

    /// Offers a partition on which no proof rests. Its cost may overflow where the optimum's does not.
    pub fn suggest(&mut self, shares: &[Share]) -> Result<(), Error> {
        match self.offer(shares) {
            Err(Error::Overflow { .. }) => Ok(()),
            offered => offered,
        }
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

    pub fn charge_terms(&mut self, terms: usize) -> Result<(), Limit> {
        self.meter().spend(terms as u64 * STEPS_PER_TERM)
    }
}
