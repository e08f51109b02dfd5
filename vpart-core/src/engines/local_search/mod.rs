//! Local search by exchanges between two parts. It proves nothing, but often meets a bound.
//!
//! `portfolio` shares out the work, and `walker` is one trajectory, which `cycle` steers. Each step
//! is an `exchange` of `bundles`, rated by `energy`. `in_place` needs no allocator.

#[cfg(feature = "alloc")]
mod aim;
#[cfg(feature = "alloc")]
mod bandit;
#[cfg(feature = "alloc")]
mod bundles;
#[cfg(feature = "alloc")]
mod cycle;
#[cfg(feature = "alloc")]
mod decomposition;
#[cfg(feature = "alloc")]
mod energy;
#[cfg(feature = "alloc")]
mod engine;
#[cfg(feature = "alloc")]
pub(crate) mod entry;
#[cfg(feature = "alloc")]
mod exchange;
pub(crate) mod in_place;
#[cfg(feature = "alloc")]
mod judgement;
#[cfg(feature = "alloc")]
mod landscape;
#[cfg(feature = "alloc")]
mod partition;
#[cfg(feature = "alloc")]
mod perturbation;
#[cfg(feature = "alloc")]
mod portfolio;
#[cfg(feature = "alloc")]
mod selection;
#[cfg(feature = "alloc")]
mod standing;
#[cfg(feature = "alloc")]
mod subproblem;
#[cfg(feature = "alloc")]
mod surrogate;
#[cfg(feature = "alloc")]
mod walker;
