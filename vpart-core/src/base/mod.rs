//! What every layer uses: errors, limits and the meter, threads, random numbers and arithmetic.

pub(crate) mod ceilings;
#[cfg(feature = "std")]
mod clock;
pub(crate) mod combinatorics;
#[cfg(feature = "alloc")]
pub(crate) mod concave;
pub(crate) mod error;
pub(crate) mod fault;
pub(crate) mod integer;
pub(crate) mod link;
#[cfg(feature = "alloc")]
pub(crate) mod lists;
pub(crate) mod meter;
pub(crate) mod method;
#[cfg(feature = "rayon")]
mod pool;
#[cfg(feature = "alloc")]
pub(crate) mod pseudocosts;
pub(crate) mod random;
#[cfg(feature = "alloc")]
pub(crate) mod sort;
#[cfg(feature = "alloc")]
pub(crate) mod threads;
pub(crate) mod tolerance;
pub(crate) mod wide;

/// The widest vector instructions that this CPU has; without `std`, those that the build assumes.
#[inline]
pub(crate) fn simd_level() -> fearless_simd::Level {
    fearless_simd::Level::try_detect().unwrap_or(fearless_simd::Level::baseline())
}
