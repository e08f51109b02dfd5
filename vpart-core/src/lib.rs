//! The engines behind the `vpart` crate. Depend on `vpart`, not on this crate: only
//! what `vpart` re-exports is a stable API.

#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

// Each layer imports only from those above it.
mod base;

mod problem;

mod model;

mod presolve;

mod search;

mod engines;

mod planner;

mod solve;

pub mod api;

pub use api::*;

/// What generated code calls.
#[doc(hidden)]
pub mod __private {
    pub use crate::base::ceilings::*;
    pub use crate::planner::describe::*;
    pub use crate::problem::generated::*;
    pub use crate::solve::fixed::workspace::*;

    /// The ways into an [`Instance`](crate::api::Instance).
    pub mod entry {
        pub use crate::api::fixed::{evaluate_fixed, fixed_rows};
        #[cfg(feature = "alloc")]
        pub use crate::api::read::{counted, evaluate_rows, evaluate_types, rows, types};
    }
}
