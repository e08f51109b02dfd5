//! Size sets at compile time, for the assertions that the macro emits.

use core::ops::{Range, RangeFrom, RangeFull, RangeInclusive, RangeTo, RangeToInclusive};

/// An inclusive range of sizes, as written.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    /// The first size.
    pub low: i128,
    /// The last size.
    pub high: i128,
}

impl Span {
    /// Whether any part can have one of these sizes.
    pub const fn holds_a_size(self) -> bool {
        self.low <= self.high && self.high >= 0
    }
}

/// The span between two bounds.
pub const fn span_of(low: i128, high: i128, inclusive: bool) -> Span {
    Span { low, high: if inclusive { high } else { high.saturating_sub(1) } }
}

/// A named constant that is a size set. Trait methods cannot be `const`, so each type has an
/// inherent `span` of its own.
pub struct ConstantSet<T>(pub T);

macro_rules! spans {
    ($($Set:ty: |$set:pat_param| $low:expr, $high:expr, $inclusive:expr;)*) => {$(
        impl ConstantSet<$Set> {
            /// The sizes in the set.
            pub const fn span(self) -> Span {
                let $set = self.0;
                span_of($low as i128, $high as i128, $inclusive)
            }
        }
    )*};
}

macro_rules! integer_spans {
    ($($T:ty)*) => {$(
        spans! {
            $T: |size| size, size, true;
            Range<$T>: |set| set.start, set.end, false;
            RangeInclusive<$T>: |set| *set.start(), *set.end(), true;
            RangeFrom<$T>: |set| set.start, i128::MAX, true;
            RangeTo<$T>: |set| 0, set.end, false;
            RangeToInclusive<$T>: |set| 0, set.end, true;
        }
    )*};
}

integer_spans!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
spans! { RangeFull: |_| 0, i128::MAX, true; }

/// What the size sets of all parts can add up to.
#[derive(Clone, Copy, Debug)]
pub struct SumOfSizes {
    /// The smallest total.
    pub least: i128,
    /// The largest total, with no part counted above n.
    pub most: i128,
    /// False if it is proven that no total is n.
    pub may_reach: bool,
}

/// Whether `p` parts can hold `n` agents. Part k has the set `sets[k % sets.len()]`. A set that is
/// empty has an assertion of its own, so here it passes. Gaps are followed while n is below 128;
/// beyond that the solve checks them.
pub const fn sum_of_sizes(sets: &[&[Span]], p: usize, n: usize) -> SumOfSizes {
    let mut sum = SumOfSizes { least: 0, most: 0, may_reach: true };
    // More parts than this would run into the compiler's limit on constant evaluation.
    if p == 0 || p > 128 || (sets.len() != 1 && sets.len() != p) {
        return sum;
    }
    let (n, mut totals, mut k) = (n as i128, 1_u128, 0);
    while k < p {
        let (mut least, mut most, mut next) = (i128::MAX, -1, 0);
        let mut spans = sets[k % sets.len()];
        while let [span, rest @ ..] = spans {
            spans = rest;
            if !span.holds_a_size() {
                return sum;
            }
            let mut size = if span.low < 0 { 0 } else { span.low };
            let high = if span.high > n { n } else { span.high };
            least = if size < least { size } else { least };
            most = if high > most { high } else { most };
            while n < 128 && size <= high {
                next |= totals << size;
                size += 1;
            }
        }
        (sum.least, sum.most, totals) = (sum.least.saturating_add(least), sum.most + most, next);
        k += 1;
    }
    sum.may_reach = sum.least <= n && n <= sum.most && (n >= 128 || totals >> n & 1 == 1);
    sum
}
