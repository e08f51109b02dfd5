//! What engines share during one solve: the meter and the best partition so far.

use crate::meter::Meter;
use crate::plan::Method;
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
}

impl<'a, C> Run<'a, C> {
    pub fn new(meter: Meter<'a>) -> Self {
        Self { meter, best: Incumbent(None) }
    }
}

impl<C: Copy> Incumbent<C> {
    pub fn exists(&self) -> bool {
        self.0.is_some()
    }

    pub fn cost(&self) -> Option<C> {
        self.0.as_ref().map(|found| found.cost)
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
