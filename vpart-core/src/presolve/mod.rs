//! Presolve: the input as engines want it, what is known of the cost, and tests of what the user
//! declared.

pub(crate) mod audit;
#[cfg(feature = "alloc")]
pub(crate) mod contraction;
#[cfg(feature = "alloc")]
mod input;
#[cfg(feature = "alloc")]
mod kinds;
#[cfg(feature = "alloc")]
pub(crate) mod projection;
#[cfg(feature = "alloc")]
mod reach;
#[cfg(feature = "alloc")]
pub(crate) mod ruled_kinds;
#[cfg(feature = "alloc")]
pub(crate) mod rules;
#[cfg(feature = "alloc")]
mod size_sets;
#[cfg(feature = "alloc")]
mod size_sums;
#[cfg(feature = "alloc")]
pub(crate) mod structure;

#[cfg(feature = "alloc")]
pub(crate) use {input::Presolved, reach::Reach, size_sets::SizeSets};
