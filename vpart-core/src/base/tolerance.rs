//! How close two `f64` costs must be for a proof to treat them as equal.

use super::wide::Wide;

/// A search drops what cannot beat a real cost by more than this share of it.
pub(crate) const RELATIVE_TOLERANCE: f64 = 1e-12;

/// Whether two evaluations of one partition agree. `std` does not promise that `ln`, `exp` and
/// `powi` give the same bits twice.
#[inline]
pub(crate) fn agree(a: Wide, b: Wide) -> bool {
    a == b
        || matches!((a, b), (Wide::Real(a), Wide::Real(b))
            if (a - b).abs() <= RELATIVE_TOLERANCE * a.abs().min(b.abs()))
}
