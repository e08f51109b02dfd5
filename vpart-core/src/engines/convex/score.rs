//! The objective of a minimization: a cost, negated if it is maximized, as an `i128` or an `f64`.
//!
//! Integer scores are exact. Real ones count as equal within the relative tolerance.

use crate::base::tolerance::RELATIVE_TOLERANCE;
use crate::base::wide::Wide;
use core::ops::{Add, Neg, Sub};

pub(super) trait Score:
    Copy
    + Default
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Neg<Output = Self>
    + Send
    + Sync
    + 'static
{
    const ZERO: Self;
    const EXACT: bool;
    /// The magnitudes of all terms together stay below this, which leaves room for their sums.
    const MOST: f64;
    /// And below this where they are evaluated, which leaves a float room to be extended.
    const MOST_TRUSTED: f64;
    /// Above every sum of slopes, and safe to add to one.
    const BLOCKED: Self;

    fn of(cost: Wide) -> Self;
    fn wide(self) -> Wide;
    fn real(self) -> f64;
    /// The least score that is `value` or more.
    fn at_least(value: f64) -> Self;
    fn whole(value: i128) -> Self;
    fn times(self, factor: i128) -> Self;
    /// The highest score that still counts as better than this one.
    fn just_below(self) -> Self;
    fn halfway(self, higher: Self) -> Self;
    /// The score that has as many others between it and either.
    fn halfway_in_rank(self, higher: Self) -> Self;

    fn of_cost(cost: Wide, maximize: bool) -> Self {
        if maximize { Self::of(cost).times(-1) } else { Self::of(cost) }
    }

    fn larger(self, other: Self) -> Self {
        if other > self { other } else { self }
    }

    fn smaller(self, other: Self) -> Self {
        if other < self { other } else { self }
    }
}

impl Score for i128 {
    const ZERO: Self = 0;
    const EXACT: bool = true;
    const MOST: f64 = 1e37;
    const MOST_TRUSTED: f64 = Self::MOST;
    const BLOCKED: Self = 1 << 126;

    fn of(cost: Wide) -> Self {
        crate::problem::cost::Cost::narrow(cost, false)
    }

    fn wide(self) -> Wide {
        Wide::Integer(self)
    }

    fn real(self) -> f64 {
        // The conversion of 128 bits is a library call.
        i64::try_from(self).map_or_else(|_| self as f64, |small| small as f64)
    }

    fn at_least(value: f64) -> Self {
        libm::ceil(value) as Self
    }

    fn whole(value: i128) -> Self {
        value
    }

    fn times(self, factor: i128) -> Self {
        self.saturating_mul(factor)
    }

    fn just_below(self) -> Self {
        self.saturating_sub(1)
    }

    fn halfway_in_rank(self, higher: Self) -> Self {
        self.halfway(higher)
    }

    fn halfway(self, higher: Self) -> Self {
        self + (higher.abs_diff(self) / 2) as Self
    }
}

impl Score for f64 {
    const ZERO: Self = 0.0;
    const EXACT: bool = false;
    const MOST: f64 = 1e300;
    const MOST_TRUSTED: f64 = 1e280;
    const BLOCKED: Self = Self::INFINITY;

    fn of(cost: Wide) -> Self {
        crate::problem::cost::Cost::narrow(cost, false)
    }

    fn wide(self) -> Wide {
        Wide::Real(self)
    }

    fn real(self) -> f64 {
        self
    }

    fn at_least(value: f64) -> Self {
        value
    }

    fn whole(value: i128) -> Self {
        value as Self
    }

    fn times(self, factor: i128) -> Self {
        self * factor as Self
    }

    fn just_below(self) -> Self {
        if self.is_finite() { self - self.abs() * RELATIVE_TOLERANCE } else { self }.next_down()
    }

    fn halfway_in_rank(self, higher: Self) -> Self {
        let rank = |x: Self| (x.abs().to_bits() as i64) * if x < 0.0 { -1 } else { 1 };
        let middle = rank(self).midpoint(rank(higher));
        Self::from_bits(middle.unsigned_abs()).copysign(middle as Self)
    }

    fn halfway(self, higher: Self) -> Self {
        self.midpoint(higher)
    }
}
