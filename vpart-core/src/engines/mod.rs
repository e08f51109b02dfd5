//! The engines, one to a module and unaware of each other. An engine that returns `Ok` has
//! finished: the best partition that it reported is optimal, and if it reported none, none exists.

#[cfg(feature = "alloc")]
pub(crate) mod budget;
#[cfg(feature = "alloc")]
pub(crate) mod convex;
pub(crate) mod enumeration;
pub(crate) mod local;
#[cfg(feature = "alloc")]
pub(crate) mod sums;
#[cfg(feature = "alloc")]
pub(crate) mod types;
#[cfg(feature = "alloc")]
pub(crate) mod vertices;

/// The widest vector instructions that this CPU has; without `std`, those that the build assumes.
#[inline]
fn simd_level() -> fearless_simd::Level {
    fearless_simd::Level::try_detect().unwrap_or(fearless_simd::Level::baseline())
}
