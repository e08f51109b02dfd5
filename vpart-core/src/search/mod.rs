//! What engines share: their interface, the incumbent and the bound, and first partitions.

pub(crate) mod allocation;
#[cfg(feature = "alloc")]
pub(crate) mod construct;
#[cfg(feature = "alloc")]
pub(crate) mod discrepancy;
#[cfg(feature = "alloc")]
pub(crate) mod engine;
#[cfg(feature = "alloc")]
pub(crate) mod fewest_moves;
#[cfg(feature = "alloc")]
pub(crate) mod linear_program;
#[cfg(feature = "alloc")]
pub(crate) mod linearization;
mod profile;
pub(crate) mod progress;
#[cfg(feature = "alloc")]
pub(crate) mod rounds;
#[cfg(feature = "alloc")]
mod run;

pub(crate) use profile::Estimate;
#[cfg(feature = "alloc")]
pub(crate) use profile::Profile;
#[cfg(feature = "alloc")]
pub(crate) use run::{Found, Run};
