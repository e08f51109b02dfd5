//! Exact arithmetic for the sweep, in three widths. The narrowest that does not overflow is used.

use super::big::Big;
use core::cmp::Ordering;

/// `None` is an overflow, after which the sweep starts again in a wider type.
pub(super) trait Exact: Clone + From<i64> {
    /// About what one `minor` costs in a space of this dimension.
    fn steps(dimension: usize) -> usize;

    /// About the memory of one number in a space of this dimension.
    fn bytes(_dimension: usize) -> usize {
        size_of::<Self>()
    }

    fn sign(&self) -> Ordering;

    /// Right to a few units in the last place, or infinite.
    fn approximate(&self) -> f64;

    /// `a * b - c * d`.
    fn minor(a: &Self, b: &Self, c: &Self, d: &Self) -> Option<Self>;

    /// The sign of `a * b - c * d`, however large.
    fn minor_sign(a: &Self, b: &Self, c: &Self, d: &Self) -> Ordering;

    /// The quotient by a known divisor.
    fn divided(self, divisor: &Self) -> Option<Self>;
}

macro_rules! machine_integer {
    ($Narrow:ty, $steps:literal, $approximate:expr, $minor_sign:ident) => {
        impl Exact for $Narrow {
            fn steps(_: usize) -> usize {
                $steps
            }

            #[inline]
            fn sign(&self) -> Ordering {
                self.cmp(&0)
            }

            #[inline]
            fn approximate(&self) -> f64 {
                $approximate(*self)
            }

            #[inline]
            fn minor(a: &Self, b: &Self, c: &Self, d: &Self) -> Option<Self> {
                a.checked_mul(*b)?.checked_sub(c.checked_mul(*d)?)
            }

            #[inline]
            fn minor_sign(a: &Self, b: &Self, c: &Self, d: &Self) -> Ordering {
                $minor_sign([*a, *b, *c, *d])
            }

            #[inline]
            fn divided(self, divisor: &Self) -> Option<Self> {
                self.checked_div(*divisor)
            }
        }
    };
}

machine_integer!(i64, 2, |value| value as f64, narrow_minor_sign);
machine_integer!(i128, 8, approximate_wide, wide_minor_sign);

#[inline]
fn narrow_minor_sign(entries: [i64; 4]) -> Ordering {
    let [a, b, c, d] = entries.map(i128::from);
    (a * b).cmp(&(c * d))
}

fn wide_minor_sign(entries: [i128; 4]) -> Ordering {
    let [a, b, c, d] = &entries;
    let unbounded = || {
        let [a, b, c, d] = &entries.map(Big::from_wide);
        Big::minor_sign(a, b, c, d)
    };
    i128::minor(a, b, c, d).map_or_else(unbounded, |minor| minor.sign())
}

/// Several times as fast as `as f64`, which rounds only once.
#[inline]
fn approximate_wide(value: i128) -> f64 {
    let size = value.unsigned_abs();
    let size = (size >> 64) as u64 as f64 * (1_u128 << 64) as f64 + size as u64 as f64;
    if value < 0 { -size } else { size }
}
