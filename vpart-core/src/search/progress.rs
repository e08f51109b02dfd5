//! The observer of a running solve. Engines post to a board, and the meter passes on what is new.

use crate::base::meter::{Effort, Observer};
use crate::problem::cost::Cost;
use core::cell::{Cell, RefCell};

/// Even if nothing has changed, a report goes out after this many steps: some milliseconds. Fewer
/// keep a display livelier, and call the listener more often.
const STEPS_BETWEEN_REPORTS: u64 = 1 << 23;

/// The state of a running solve, for [`Instance::on_progress`](crate::Instance::on_progress).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress<C> {
    cost: Option<C>,
    bound: Option<C>,
    effort: Effort,
}

impl<C: Copy> Progress<C> {
    /// The cost of the best admissible partition so far.
    pub fn cost(&self) -> Option<C> {
        self.cost
    }

    /// A cost that no admissible partition beats, if one is known.
    pub fn bound(&self) -> Option<C> {
        self.bound
    }

    /// The steps so far, as `work_limit` counts them.
    pub fn work(&self) -> u64 {
        self.effort.steps
    }

    /// The time since the solve began.
    #[cfg(feature = "std")]
    pub fn elapsed(&self) -> core::time::Duration {
        self.effort.elapsed
    }
}

/// The user's callback, or `()` for none.
pub trait Listener<C> {
    const LISTENS: bool;
    fn hear(&self, progress: &Progress<C>);
}

impl<C> Listener<C> for () {
    const LISTENS: bool = false;
    fn hear(&self, _: &Progress<C>) {}
}

/// A cell, because solving borrows the instance without `mut`.
#[derive(Debug)]
pub struct Callback<F>(pub(crate) RefCell<F>);

impl<C, F: FnMut(&Progress<C>)> Listener<C> for Callback<F> {
    const LISTENS: bool = true;

    fn hear(&self, progress: &Progress<C>) {
        if let Ok(mut callback) = self.0.try_borrow_mut() {
            callback(progress);
        }
    }
}

/// Where a solve posts its best cost and bound, for the meter to pass on when it checks the limits.
pub struct Board<'a, C> {
    pub(crate) cost: Cell<Option<C>>,
    pub(crate) bound: Cell<Option<C>>,
    last: Cell<Option<Progress<C>>>,
    listener: &'a dyn Fn(&Progress<C>),
}

impl<'a, C: Copy + PartialEq> Board<'a, C> {
    pub(crate) fn new(listener: &'a dyn Fn(&Progress<C>)) -> Self {
        Self { cost: Cell::new(None), bound: Cell::new(None), last: Cell::new(None), listener }
    }

    /// Reports the result, so that the last report is never behind it.
    pub(crate) fn conclude(&self, cost: C, bound: Option<C>, effort: Effort) {
        (self.listener)(&Progress { cost: Some(cost), bound, effort });
    }
}

impl<C: Cost> Observer for Board<'_, C> {
    #[cfg(feature = "alloc")]
    fn post(&self, cost: crate::base::wide::Wide) {
        self.cost.set(Some(C::narrow(cost, false)));
    }

    #[cfg(feature = "alloc")]
    fn post_bound(&self, bound: crate::base::wide::Wide) {
        self.bound.set(Some(C::narrow(bound, false)));
    }

    fn observe(&self, effort: Effort) {
        let now = Progress { cost: self.cost.get(), bound: self.bound.get(), effort };
        let is_news = |last: Progress<C>| {
            (last.cost, last.bound) != (now.cost, now.bound)
                || effort.steps - last.effort.steps >= STEPS_BETWEEN_REPORTS
        };
        if self.last.get().is_none_or(is_news) {
            self.last.set(Some(now));
            (self.listener)(&now);
        }
    }
}
