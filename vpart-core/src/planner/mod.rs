//! An algorithm portfolio: the list of engines, and the schedule that shares the work among them.

pub(crate) mod describe;
#[cfg(feature = "alloc")]
mod field;
#[cfg(feature = "alloc")]
pub(crate) mod list;
mod plan;
#[cfg(feature = "alloc")]
mod schedule;

pub use plan::Plan;
#[cfg(feature = "alloc")]
pub(crate) use schedule::{Portfolio, solve_exactly};

/// What the caller will accept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Proof,
    BestEffort,
}
