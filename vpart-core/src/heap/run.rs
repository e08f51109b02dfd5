//! What engines share during one solve: the meter and the best partition so far.

use crate::cost::Cost;
use crate::error::Error;
use crate::meter::Meter;
use crate::model::{Model, State};
use crate::plan::Method;
use crate::presolve::Presolved;
use crate::problem::Problem;
use alloc::vec::Vec;

/// Some agents of one kind in one part. A partition is a list of these, in any order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Share {
    pub kind: usize,
    pub part: usize,
    pub agents: u64,
}

pub(crate) struct Found<C> {
    pub cost: C,
    pub shares: Vec<Share>,
    pub method: Method,
}

/// The best admissible partition so far.
pub(crate) struct Incumbent<C>(Option<Found<C>>);

pub(crate) struct Run<'a, C> {
    pub meter: Meter<'a>,
    pub best: Incumbent<C>,
    bound: Option<C>,
    maximize: bool,
}

impl<'a, C: Cost> Run<'a, C> {
    pub fn new(meter: Meter<'a>, maximize: bool) -> Self {
        Self { meter, best: Incumbent(None), bound: None, maximize }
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
        if !sizes.all(|(k, &size)| input.sizes.allows(k, size as u64))
            || !model.admits(&state, 0)?
        {
            return Ok(None);
        }
        let cost = model.cost(&state)?;
        if Model::<Pr, D>::improves(cost, self.best.cost()) {
            self.best.replace(cost, shares.iter().copied(), method);
        }
        Ok(Some(cost))
    }

    /// Records that no admissible partition is better than `bound`.
    pub fn tighten(&mut self, bound: C) {
        let is_tighter = |known: C| if self.maximize { bound < known } else { bound > known };
        if !bound.is_nan() && self.bound.is_none_or(is_tighter) {
            self.bound = Some(bound);
        }
    }

    pub fn bound(&self) -> Option<C> {
        self.bound
    }

    /// Whether the best partition meets the bound.
    pub fn is_proven(&self) -> bool {
        let meets = |(cost, bound)| if self.maximize { cost >= bound } else { cost <= bound };
        self.best.cost().zip(self.bound).is_some_and(meets)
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

impl<C: Copy> Incumbent<C> {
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
    }

    pub fn take(&mut self) -> Option<Found<C>> {
        self.0.take()
    }
}
