//! A cost as something to minimize, in a type that has room for differences.

use crate::base::tolerance::RELATIVE_TOLERANCE;
use crate::base::wide::Wide;
use core::ops::{Add, Neg, Sub};

pub(super) trait Score:
    Copy + PartialOrd + Add<Output = Self> + Sub<Output = Self> + Neg<Output = Self>
{
    const ZERO: Self;
    const EXACT: bool;

    fn of(cost: Wide) -> Self;
    fn wide(self) -> Wide;
    fn real(self) -> f64;
    /// The least score that is `value` or more.
    fn at_least(value: f64) -> Self;
    fn whole(value: i128) -> Self;
    fn times(self, factor: i128) -> Self;
    /// The highest score that still counts as better than this one.
    fn just_below(self) -> Self;
    /// The least score that is known to be higher than this one.
    fn just_above(self) -> Self;
    fn halfway(self, higher: Self) -> Self;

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

    fn just_above(self) -> Self {
        self.saturating_add(1)
    }

    fn halfway(self, higher: Self) -> Self {
        self + (higher.abs_diff(self) / 2) as Self
    }
}

impl Score for f64 {
    const ZERO: Self = 0.0;
    const EXACT: bool = false;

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

    fn just_above(self) -> Self {
        self.next_up()
    }

    fn halfway(self, higher: Self) -> Self {
        self.midpoint(higher)
    }
}
