//! Dynamic programming over the reachable sums (Theorem 2.2): find every matrix of sums that the
//! agents can form, one bundle of agents after another, and then evaluate each.
//!
//! One part is dropped from the state, since the totals imply it. The set of states is kept in a
//! [`dense`] table, which needs no allocator, or in a hashed one.

mod axis;
pub(crate) mod dense;
#[cfg(feature = "alloc")]
mod estimate;
#[cfg(feature = "alloc")]
pub(crate) mod hashed;
mod items;
#[cfg(feature = "alloc")]
mod presolved;
mod size_goal;
mod space;

pub(crate) use axis::Axis;
pub(crate) use items::{Bundle, Freedom, Items, MAX_PARTS};
pub(crate) use space::Space;
