//! What engines share during one solve: the meter and the best partition so far.

use crate::cost::Cost;
use crate::error::Error;
use crate::meter::Meter;
use crate::model::{Model, Share, State};
use crate::plan::Method;
use crate::presolve::Presolved;
use crate::problem::Problem;
use crate::progress::Board;
use alloc::vec::Vec;

pub(crate) struct Found<C> {
    pub cost: C,
    pub shares: Vec<Share>,
    pub method: Method,
}

/// The best admissible partition so far.
pub(crate) struct Incumbent<'a, C>(Option<Found<C>>, Option<&'a Board<'a, C>>);

/// What a run knew before a subproblem took its place.
pub(super) struct Outer<'a, C>(Incumbent<'a, C>, Option<C>);

pub(crate) struct Run<'a, C> {
    pub meter: Meter<'a>,
    pub best: Incumbent<'a, C>,
    bound: Option<C>,
    maximize: bool,
}

impl<'a, C: Cost> Run<'a, C> {
    pub fn new(meter: Meter<'a>, maximize: bool) -> Self {
        Self { meter, best: Incumbent(None, None), bound: None, maximize }
    }

    pub(super) fn posting_to(mut self, board: Option<&'a Board<'a, C>>) -> Self {
        self.best.1 = board;
        self
    }

    /// Starts afresh, from a known `bound`, with nothing posted.
    pub(super) fn begin_subproblem(&mut self, bound: Option<C>) -> Outer<'a, C> {
        self.meter.is_on_subproblem = true;
        Outer(
            core::mem::replace(&mut self.best, Incumbent(None, None)),
            core::mem::replace(&mut self.bound, bound),
        )
    }

    /// Returns the subproblem's best partition and bound.
    pub(super) fn end_subproblem(&mut self, outer: Outer<'a, C>) -> (Option<Found<C>>, Option<C>) {
        self.meter.is_on_subproblem = false;
        (
            core::mem::replace(&mut self.best, outer.0).0,
            core::mem::replace(&mut self.bound, outer.1),
        )
    }

    /// Evaluates a partition, keeps it if it is the best so far, and returns its cost if it is
    /// admissible.
    pub fn offer<Pr: Problem<D, Cost = C>, const D: usize>(
        &mut self,
        model: &Model<'_, Pr, D>,
        input: &Presolved,
        shares: &[Share],
        method: Method,
    ) -> Result<Option<C>, Error> {
        let state = State::of(model, input, shares);
        let mut sizes = state.sizes.as_ref().iter().enumerate();
        if !sizes.all(|(k, &size)| input.sizes.allows(k, size as u64)) {
            return Ok(None);
        }
        let Some(cost) = model.cost_if_admitted(&state)? else { return Ok(None) };
        if self.is_beaten_by(cost) {
            self.best.replace(cost, shares.iter().copied(), method);
        }
        Ok(Some(cost))
    }

    /// Records that no admissible partition is better than `bound`.
    pub fn tighten(&mut self, bound: C) {
        let is_tighter = |known: C| if self.maximize { bound < known } else { bound > known };
        if !bound.is_nan() && self.bound.is_none_or(is_tighter) {
            self.bound = Some(bound);
            self.best.1.inspect(|board| board.bound.set(self.bound));
        }
    }

    pub fn bound(&self) -> Option<C> {
        self.bound
    }

    /// Whether `cost` is better than the best so far, or the first.
    pub fn is_beaten_by(&self, cost: C) -> bool {
        self.best.cost().is_none_or(|best| if self.maximize { cost > best } else { cost < best })
    }

    /// Whether the best partition meets the bound.
    pub fn is_proven(&self) -> bool {
        self.bound.is_some_and(|bound| !self.is_beaten_by(bound))
    }
}

impl<Pr: Problem<D>, const D: usize> State<Pr, D> {
    pub fn of(model: &Model<'_, Pr, D>, input: &Presolved, shares: &[Share]) -> Self {
        let mut state = model.empty_state();
        for &Share { kind, part, agents } in shares {
            state.add(part, &input.rows()[kind], agents as i64);
        }
        state
    }
}

impl<C: Copy> Incumbent<'_, C> {
    pub fn exists(&self) -> bool {
        self.0.is_some()
    }

    pub fn cost(&self) -> Option<C> {
        self.0.as_ref().map(|found| found.cost)
    }

    pub fn shares(&self) -> Option<&[Share]> {
        self.0.as_ref().map(|found| &found.shares[..])
    }

    pub fn replace(&mut self, cost: C, shares: impl IntoIterator<Item = Share>, method: Method) {
        let mut kept = self.0.take().map(|found| found.shares).unwrap_or_default();
        kept.clear();
        kept.extend(shares.into_iter().filter(|share| share.agents > 0));
        self.0 = Some(Found { cost, shares: kept, method });
        self.1.inspect(|board| board.cost.set(Some(cost)));
    }

    /// Names the engine that proved it, whichever found it.
    pub fn credit(&mut self, method: Method) {
        if let Some(found) = &mut self.0 {
            found.method = method;
        }
    }

    pub fn take(&mut self) -> Option<Found<C>> {
        self.0.take()
    }
}
