//! The engines behind the `vpart` crate. Depend on `vpart`, not on this crate: only
//! what `vpart` re-exports is a stable API.

#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod audit;
mod checked;
mod cost;
mod decimal;
mod describe;
mod engines;
mod error;
mod formula;
#[cfg(feature = "alloc")]
mod heap;
mod inline;
mod input;
mod instance;
mod integer;
mod links;
mod meter;
mod model;
mod named;
mod parts;
mod plan;
#[cfg(feature = "alloc")]
mod planner;
#[cfg(feature = "alloc")]
mod presolve;
mod problem;
mod progress;
mod sizes;
mod solution;
mod threads;
mod verify;
mod workspace;

pub use api::*;

/// What `vpart` re-exports.
pub mod api {
    pub use crate::cost::Cost;
    pub use crate::decimal::fixed;
    pub use crate::error::{Error, Limit, Reason};
    #[cfg(feature = "alloc")]
    pub use crate::input::{CountedRow, TypeCounts};
    pub use crate::input::{Placed, Row};
    pub use crate::instance::{FixedInstance, Instance};
    pub use crate::plan::{Method, Plan};
    pub use crate::progress::Progress;
    pub use crate::sizes::{SizeSet, Sizes};
    pub use crate::solution::{FixedSolution, Group, Groups, Solution};
}

/// What generated code calls.
#[doc(hidden)]
pub mod __private {
    pub use crate::checked::{Fault, Guard, fallbacks, operands, receiver, update};
    pub use crate::describe::*;
    pub use crate::formula::{Arithmetic, Coefficient, NoCoefficient};
    pub use crate::inline::MAX_FIXED_AGENTS;
    pub use crate::named::base;
    #[cfg(feature = "alloc")]
    pub use crate::parts::RunTime;
    pub use crate::parts::{
        Const, MAX_FIXED_PARTS, MAX_FIXED_SUMS, MAX_GENERAL_SUMS, MAX_PARTS, PartCount,
    };
    pub use crate::problem::{
        Combine, Curvature, MAX_ATTRIBUTES, Problem, Separability, Shape, Whole,
    };
    pub use crate::sizes::constant::{ConstantSet, Span, span_of, sum_of_sizes};
    pub use crate::sizes::{Count, SizeSink, allow, allow_between, allow_even};
    pub use crate::threads::{Sharing, Threads, Unshared};
    pub use crate::workspace::*;

    /// The ways into an [`Instance`](crate::api::Instance).
    pub mod entry {
        #[cfg(feature = "alloc")]
        pub use crate::heap::{counted, evaluate_rows, evaluate_types, rows, types};
        pub use crate::inline::{evaluate_fixed, fixed_rows};
    }
}
