//! What `vpart` re-exports.

mod decimal;
#[cfg(feature = "alloc")]
mod dynamic;
pub(crate) mod fixed;
mod input;
mod instance;
#[cfg(feature = "alloc")]
pub(crate) mod read;
mod solution;
mod workspace;

pub use crate::base::error::{Error, Limit, Reason};
pub use crate::base::method::Method;
pub use crate::planner::Plan;
pub use crate::problem::cost::Cost;
pub use crate::problem::sizes::{SizeSet, Sizes};
pub use crate::search::progress::Progress;
pub use decimal::fixed;
#[cfg(feature = "alloc")]
pub use input::{CountedRow, TypeCounts};
pub use input::{Placed, Row};
pub use instance::{FixedInstance, Instance};
pub use solution::{FixedSolution, Group, Groups, Solution};
