//! The checked arithmetic that the macro puts in place of the operators in a closure.
//!
//! The macro sees no types. So each operation is a method on a wrapper: an inherent one that is
//! checked, where the operands are primitive numbers, and otherwise one from [`fallbacks`] that
//! does what the user wrote. Rust prefers the inherent method whenever its bounds can hold.

mod methods;
mod number;
mod operators;
mod terms;
pub(crate) mod witness;

pub use crate::base::fault::Fault;
pub use methods::receiver;
pub use number::Number;
pub use operators::{operands, update};
pub use terms::terms;

use crate::problem::cost::Cost;
use core::cell::Cell;

/// The traits that generated code imports. They have no names, so that they hide none of the user's.
pub mod fallbacks {
    pub use super::methods::PlainReceiver as _;
    pub use super::operators::{PlainOperands as _, PlainUpdate as _};
    pub use super::terms::{IntoTerms as _, NotTerms as _, PlainSource as _, PlainTerms as _};
    pub use super::witness::DifferentTypes as _;
    pub use crate::problem::named::PlainBase as _;
    // Even without the prelude, no other trait may take over a name that the curvature rules know.
    pub use core::cmp::Ord as _;
    pub use core::convert::From as _;
    pub use core::iter::{IntoIterator as _, Iterator as _};
}

/// Remembers the first fault of one evaluation. An operation inside a nested closure cannot
/// return early, so it saturates and leaves the fault here for the next [`Guard::check`].
#[derive(Debug, Default)]
pub struct Guard {
    fault: Cell<Option<Fault>>,
    lacks_sizes: bool,
}

impl Guard {
    /// A guard that has seen no fault.
    #[inline(always)]
    pub fn new() -> Self {
        Self { fault: Cell::new(None), lacks_sizes: false }
    }

    /// The same for a closure that sees a part, in a declaration without `sizes`.
    #[inline(always)]
    pub fn without_sizes() -> Self {
        Self { lacks_sizes: true, ..Self::new() }
    }

    /// `value`, unless a fault came before it.
    #[inline(always)]
    pub fn check<T>(&self, value: T) -> Result<T, Fault> {
        match self.fault.get() {
            None => Ok(value),
            Some(fault) => Err(fault),
        }
    }

    /// The fault, if there was one, without the value.
    #[inline(always)]
    pub fn ignore<T>(&self, _: T) -> Result<(), Fault> {
        self.check(())
    }

    /// Like [`Guard::check`], and NaN is a fault too.
    #[inline(always)]
    pub fn cost<C: Cost>(&self, cost: C) -> Result<C, Fault> {
        if cost.is_nan() {
            self.fail(Fault::NotANumber, ());
        }
        self.check(cost)
    }

    #[inline(always)]
    fn fail<T>(&self, fault: Fault, substitute: T) -> T {
        unlikely();
        let fault = if self.lacks_sizes { fault.without_sizes() } else { fault };
        self.fault.set(self.fault.get().or(Some(fault)));
        substitute
    }
}

/// Marks the path that calls it as seldom taken.
#[cold]
#[inline]
const fn unlikely() {}
