//! An error estimate: how far apart two `f64` costs can be through rounding alone.
//!
//! A closure can cancel large numbers, so its error is not bounded by the size of its result. This
//! gathers three signs of such numbers from all the values that an audit sees.

use crate::base::tolerance::{OPTIMALITY_GAP, RELATIVE_TOLERANCE, rounding_error};

/// The roundings that a closure is taken to make. More spares longer closures, and hides more.
const OPERATIONS: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Rounding {
    largest: f64,
    /// The fastest change of the cost for one unit of a sum.
    slope: f64,
    /// The exponent of the lowest bit set in any value. Cancellation leaves the low bits empty.
    lowest_bit: i32,
}

impl Rounding {
    pub const NONE: Self = Self { largest: 0.0, slope: 0.0, lowest_bit: 1024 };

    #[inline]
    pub fn see(&mut self, value: f64) {
        if value.is_normal() {
            let bits = value.to_bits();
            let exponent = (bits >> 52 & 0x7ff) as i32 - 1075;
            let lowest_bit = exponent + (bits | 1 << 52).trailing_zeros() as i32;
            self.lowest_bit = self.lowest_bit.min(lowest_bit);
            self.largest = self.largest.max(value.abs());
        }
    }

    #[cfg(feature = "alloc")]
    #[inline]
    pub fn see_slope(&mut self, rise: f64, run: f64) {
        if rise.abs() > self.slope * run && rise.is_finite() {
            self.slope = rise.abs() / run;
        }
    }

    /// The allowance for costs near `cost`, where no sum is larger than `reach`.
    pub fn allowance(&self, cost: f64, reach: f64) -> f64 {
        const NOISE: f64 = rounding_error(OPERATIONS, 1.0);
        // Whole numbers have empty low bits too, so those count only up to the rounding of a square.
        let cancelled = libm::scalbn(32.0, self.lowest_bit).min(NOISE * reach * reach);
        let near = if cost.is_finite() { OPTIMALITY_GAP * cost.abs() } else { 0.0 };
        near + RELATIVE_TOLERANCE * self.largest
            + NOISE * self.slope * reach
            + cancelled
            + f64::MIN_POSITIVE
    }
}
