//! Sets of allowed part sizes.

pub(crate) mod constant;
mod forms;
mod ranges;
mod rules;

pub use forms::{Count, SizeSet, SizeSink, allow, allow_between, allow_even};
#[cfg(feature = "alloc")]
pub(crate) use rules::mark_last_twins;
pub(crate) use rules::{PartRule, SizeRules, link_rules};

use core::fmt::{self, Debug, Formatter};
use core::ops::{BitOr, Range, RangeFrom, RangeFull, RangeInclusive, RangeTo, RangeToInclusive};
use ranges::Ranges;

/// A set of part sizes that may have gaps, for a `sizes` closure to return or `params` to hold.
///
/// Build one from an integer or a range with `from`, join more with `|`, or `collect` it. Negative
/// sizes are dropped. Up to eight separate ranges need no allocation, and without the `alloc`
/// feature a solve that meets more is an error.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Sizes(Ranges);

impl Sizes {
    /// Whether a part may have `size` agents.
    #[inline]
    pub fn contains(&self, size: u64) -> bool {
        self.at_least(size) == Some(size)
    }

    /// The smallest allowed size that is `size` or more.
    #[inline]
    pub(crate) fn at_least(&self, size: u64) -> Option<u64> {
        let ranges = self.ranges();
        let (low, _) = ranges.get(ranges.partition_point(|&(_, high)| high < size))?;
        Some(size.max(*low))
    }

    /// The inclusive ranges, ascending, with a gap between any two.
    #[inline]
    pub(crate) fn ranges(&self) -> &[(u64, u64)] {
        self.0.as_slice()
    }
}

#[cfg(feature = "alloc")]
impl Sizes {
    pub(crate) fn within(&self, least: u64, most: u64) -> Self {
        let clip = |&(low, high): &(u64, u64)| low.max(least)..=high.min(most);
        self.ranges().iter().map(clip).collect()
    }

    /// The largest allowed size that is `size` or less.
    #[inline]
    pub(crate) fn at_most(&self, size: u64) -> Option<u64> {
        let ranges = self.ranges();
        Some(size.min(ranges[..ranges.partition_point(|&(low, _)| low <= size)].last()?.1))
    }

    /// The smallest and the largest size.
    pub(crate) fn hull(&self) -> Option<(u64, u64)> {
        Some((self.ranges().first()?.0, self.ranges().last()?.1))
    }
}

impl SizeSink for Sizes {
    fn allow(&mut self, low: u64, high: u64) {
        let ranges = self.ranges();
        let start = ranges.partition_point(|&(_, end)| end.saturating_add(1) < low);
        let end = ranges.partition_point(|&(begin, _)| begin <= high.saturating_add(1));
        let merged = ranges[start..end]
            .iter()
            .fold((low, high), |(low, high), range| (low.min(range.0), high.max(range.1)));
        self.0.replace(start..end, merged);
    }
}

impl<S: SizeSet> BitOr<S> for Sizes {
    type Output = Self;

    fn bitor(mut self, other: S) -> Self {
        if !other.add_to(&mut self) {
            self.0.mark_incomplete();
        }
        self
    }
}

impl<S: SizeSet> FromIterator<S> for Sizes {
    fn from_iter<I: IntoIterator<Item = S>>(sets: I) -> Self {
        sets.into_iter().fold(Self::default(), BitOr::bitor)
    }
}

macro_rules! from_sets {
    ($([$($T:ident)?] $Set:ty),*) => {$(
        impl<$($T: Count)?> From<$Set> for Sizes {
            fn from(set: $Set) -> Self {
                Self::default() | set
            }
        }
    )*};
}

impl<T: Count + SizeSet> From<T> for Sizes {
    fn from(size: T) -> Self {
        Self::default() | size
    }
}

from_sets!([T] Range<T>, [T] RangeInclusive<T>, [T] RangeFrom<T>);
from_sets!([T] RangeTo<T>, [T] RangeToInclusive<T>, [] RangeFull);

impl Debug for Sizes {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.ranges().iter().map(|&(low, high)| low..=high)).finish()
    }
}
