//! The engines, one to a module. None imports another, and the planner has the list of them.

#[cfg(feature = "alloc")]
pub(crate) mod branch_and_price;
#[cfg(feature = "alloc")]
pub(crate) mod concave;
#[cfg(feature = "alloc")]
pub(crate) mod convex;
pub(crate) mod cuts;
pub(crate) mod enumeration;
pub(crate) mod local_search;
#[cfg(feature = "alloc")]
pub(crate) mod meet_in_the_middle;
pub(crate) mod sums_dp;
#[cfg(feature = "alloc")]
pub(crate) mod types_dp;
