//! Size sets at compile time, for the assertions that the macro emits.

use crate::base::ceilings::MAX_FIXED_AGENTS;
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

/// The sizes of `even`.
pub const fn even_span(n: usize, p: usize) -> Span {
    let p = if p == 0 { 1 } else { p };
    span_of((n / p) as i128, n.div_ceil(p) as i128, true)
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
    /// The largest total, with no range followed above n.
    pub most: i128,
    /// False if it is proven that no total is n.
    pub may_reach: bool,
}

/// Whether `p` parts can hold `n` agents. Part k has the set `sets[k % sets.len()]`. A set that is
/// empty has an assertion of its own, so here it passes. Gaps are followed while n and p are below
/// 128; beyond that the solve checks them.
pub const fn sum_of_sizes(sets: &[&[Span]], p: usize, n: usize) -> SumOfSizes {
    let mut sum = SumOfSizes { least: 0, most: 0, may_reach: true };
    if !is_well_formed(sets, p, n) {
        return sum;
    }
    let follows_gaps = n < 128 && p < 128;
    let (n, mut totals, mut k) = (n as i128, 1_u128, 0);
    while k < p {
        let (mut least, mut most, mut next) = (i128::MAX, -1, 0);
        let mut spans = sets[k % sets.len()];
        while let [span, rest @ ..] = spans {
            spans = rest;
            if !span.holds_a_size() {
                continue;
            }
            let mut size = if span.low < 0 { 0 } else { span.low };
            let high = if span.high > n { n } else { span.high };
            least = if size < least { size } else { least };
            let top = if size > high { size } else { high };
            most = if top > most { top } else { most };
            while follows_gaps && size <= high {
                next |= totals << size;
                size += 1;
            }
        }
        if most < 0 {
            return sum;
        }
        (sum.least, sum.most, totals) =
            (sum.least.saturating_add(least), sum.most.saturating_add(most), next);
        k += 1;
    }
    sum.may_reach = sum.least <= n && n <= sum.most && (!follows_gaps || totals >> n & 1 == 1);
    sum
}

/// Whether no other assertion fails already, and a loop over the parts stays within the compiler's
/// limit on constant evaluation.
const fn is_well_formed(sets: &[&[Span]], p: usize, n: usize) -> bool {
    p >= 1 && p <= 4096 && n <= MAX_FIXED_AGENTS && (sets.len() == 1 || sets.len() == p)
}

/// The size in `set` that is nearest to `wanted` and at most `most`.
pub(crate) const fn nearest_size(mut set: &[Span], wanted: usize, most: usize) -> Option<usize> {
    let mut nearest: Option<usize> = None;
    while let [span, rest @ ..] = set {
        set = rest;
        if span.holds_a_size() && span.low <= most as i128 {
            let size = if (wanted as i128) < span.low { span.low } else { wanted as i128 };
            let size = if size > span.high { span.high } else { size } as usize;
            if !matches!(nearest, Some(known) if known.abs_diff(wanted) <= size.abs_diff(wanted)) {
                nearest = Some(size);
            }
        }
    }
    nearest
}

/// An enumeration of ten to this power partitions takes days.
pub const HOPELESS_DIGITS: u32 = 13;

/// There are at least ten to this power partitions, not counting mirror images. It counts those with
/// one choice of sizes, as even as a greedy choice gets.
pub const fn partition_digits(sets: &[&[Span]], p: usize, n: usize, symmetric: bool) -> u32 {
    if !is_well_formed(sets, p, n) {
        return 0;
    }
    let (mut ways, mut digits, mut placed, mut filled, mut k) = (1.0_f64, 0, 0, 0, 0);
    while k < p {
        let left = n - placed;
        let Some(size) = nearest_size(sets[k % sets.len()], left.div_ceil(p - k), left) else {
            return 0;
        };
        if symmetric && size > 0 {
            filled += 1;
            ways /= filled as f64;
        }
        let mut taken = 0;
        while taken < size {
            (placed, taken) = (placed + 1, taken + 1);
            ways = ways * placed as f64 / taken as f64;
        }
        // One part's choices may pass the range of `f64`, and infinity must not loop.
        ways = ways.min(1e300);
        while ways >= 10.0 {
            (ways, digits) = (ways / 10.0, digits + 1);
        }
        k += 1;
    }
    while ways < 1.0 && digits > 0 {
        (ways, digits) = (ways * 10.0, digits - 1);
    }
    if placed == n { digits } else { 0 }
}
