//! The ways to write a size set, each reduced to inclusive ranges.

use super::Sizes;
use crate::problem::Whole;
use crate::problem::checked::Fault;
use core::ops::{Range, RangeFrom, RangeFull, RangeInclusive, RangeTo, RangeToInclusive};

/// Receives a size set range by range, so that reading one needs no storage.
pub trait SizeSink {
    /// Allows `low..=high`, which is not empty.
    fn allow(&mut self, low: u64, high: u64);
}

/// A primitive integer that counts agents or parts.
#[diagnostic::on_unimplemented(message = "expected an integer, found `{Self}`")]
pub trait Count: Copy {
    /// The value, saturated.
    fn wide(self) -> i128;
}

macro_rules! counts {
    ($($integer:ty)*) => {$(
        impl Count for $integer {
            #[inline(always)]
            fn wide(self) -> i128 {
                i128::try_from(self).unwrap_or(i128::MAX)
            }
        }

        impl SizeSet for $integer {
            #[inline(always)]
            fn add_to(&self, sink: &mut impl SizeSink) -> bool {
                allow_between(sink, self.wide(), self.wide(), true);
                true
            }
        }
    )*};
}

counts!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

/// A set of part sizes: an integer of any type, a range of them, or a [`Sizes`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a set of sizes",
    note = "give an integer, a range or a `vpart::Sizes`; for a set per part, write `|k| self.sets[k].clone()`"
)]
pub trait SizeSet {
    /// Reports the set, and whether that was all of it.
    #[doc(hidden)]
    fn add_to(&self, sink: &mut impl SizeSink) -> bool;
}

macro_rules! ranges {
    ($([$($T:ident)?] $Range:ty: |$range:pat_param| $low:expr, $high:expr, $inclusive:expr;)*) => {$(
        impl<$($T: Count)?> SizeSet for $Range {
            #[inline(always)]
            fn add_to(&self, sink: &mut impl SizeSink) -> bool {
                let $range = self;
                allow_between(sink, $low, $high, $inclusive);
                true
            }
        }
    )*};
}

ranges! {
    [T] Range<T>: |range| range.start.wide(), range.end.wide(), false;
    [T] RangeInclusive<T>: |range| range.start().wide(), range.end().wide(), true;
    [T] RangeFrom<T>: |range| range.start.wide(), i128::MAX, true;
    [T] RangeTo<T>: |range| 0, range.end.wide(), false;
    [T] RangeToInclusive<T>: |range| 0, range.end.wide(), true;
    [] RangeFull: |_| 0, i128::MAX, true;
}

impl SizeSet for Sizes {
    fn add_to(&self, sink: &mut impl SizeSink) -> bool {
        for &(low, high) in self.ranges() {
            sink.allow(low, high);
        }
        self.0.is_complete()
    }
}

impl<S: SizeSet> SizeSet for &S {
    #[inline(always)]
    fn add_to(&self, sink: &mut impl SizeSink) -> bool {
        (**self).add_to(sink)
    }
}

/// Allows the sizes in `set`.
#[inline(always)]
pub fn allow(sink: &mut impl SizeSink, set: &impl SizeSet) -> Result<(), Fault> {
    if set.add_to(sink) { Ok(()) } else { Err(Fault::TooManyRanges) }
}

/// Allows the sizes from `low` to `high` that a part can have at all.
#[inline(always)]
pub fn allow_between(sink: &mut impl SizeSink, low: i128, high: i128, inclusive: bool) {
    let high = if inclusive { high } else { high.saturating_sub(1) };
    let (low, high) = (low.max(0), high.min(u64::MAX.into()));
    if low <= high {
        sink.allow(low as u64, high as u64);
    }
}

/// Allows n/p, rounded either way.
#[inline(always)]
pub fn allow_even<const D: usize>(sink: &mut impl SizeSink, whole: &Whole<D>) {
    let (n, p) = (whole.n as u64, whole.p as u64);
    sink.allow(n / p, n.div_ceil(p));
}
