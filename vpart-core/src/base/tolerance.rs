//! Tolerances and running error bounds for proofs in floating point. Integer costs need none.
//!
//! A proof may forgive only what is small against the terms of the optimum itself. An error that
//! grows with other values, such as duals or the costs of bad partitions, must be taken off the
//! bound instead, as [`SafeSum`] does.

use super::wide::Wide;

/// A search drops what cannot beat a real cost by more than this share of it. Less makes it walk
/// through ties that only rounding tells apart.
pub(crate) const RELATIVE_TOLERANCE: f64 = 1e-12;

/// The most that any proof forgives, as a share of the optimum's terms. Bounds that come out of
/// linear algebra fall short of a tie by more than [`RELATIVE_TOLERANCE`], and may use this.
pub(crate) const OPTIMALITY_GAP: f64 = 1e-10;

/// A bound on the rounding error of `operations` on numbers whose magnitudes add up to `magnitude`.
#[inline]
pub(crate) const fn rounding_error(operations: usize, magnitude: f64) -> f64 {
    operations as f64 * f64::EPSILON * magnitude
}

/// Whether two evaluations of one partition agree. `std` does not promise that `ln`, `exp` and
/// `powi` give the same bits twice.
#[inline]
pub(crate) fn agree(a: Wide, b: Wide) -> bool {
    a == b
        || matches!((a, b), (Wide::Real(a), Wide::Real(b))
            if (a - b).abs() <= OPTIMALITY_GAP * a.abs().min(b.abs()))
}

/// Neumaier's compensated summation, whose error does not grow with the number of terms.
#[cfg(feature = "alloc")]
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SafeSum {
    sum: f64,
    lost: f64,
    magnitude: f64,
}

#[cfg(feature = "alloc")]
impl SafeSum {
    #[inline]
    pub fn add(&mut self, term: f64) {
        let (sum, next) = (self.sum, self.sum + term);
        self.lost +=
            if sum.abs() >= term.abs() { (sum - next) + term } else { (term - next) + sum };
        self.sum = next;
        self.magnitude += term.abs();
    }

    /// Allows for the rounding of a number that went into a term and is larger than it.
    #[inline]
    pub fn doubt(&mut self, magnitude: f64) {
        self.magnitude += magnitude.abs();
    }

    /// At most the exact sum, if each term came from no more than `operations` roundings.
    pub fn lower_bound(&self, operations: usize) -> f64 {
        let bound = self.sum + self.lost - rounding_error(operations + 2, self.magnitude);
        if bound.is_finite() { bound } else { f64::NEG_INFINITY }
    }
}
