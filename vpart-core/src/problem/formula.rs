//! The number types of [`Problem::formula`](crate::problem::Problem::formula).

use crate::problem::checked::Fault;
use fearless_simd::{Simd, SimdBase, i32x16};

/// What a formula may do with its sum.
#[allow(missing_docs)]
pub trait Arithmetic: Copy {
    /// `value` as a number of this type. A vector needs `self` to know its instruction set.
    fn with_value(self, value: i64) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn negated(self) -> Self;
    fn magnitude(self) -> Self;
    fn larger(self, other: Self) -> Self;
    fn smaller(self, other: Self) -> Self;

    #[inline(always)]
    fn power(self, exponent: u32) -> Self {
        (1..exponent).fold(self, |power, _| power.times(self))
    }
}

/// A part of a formula that does not depend on the sum.
pub struct Coefficient<'a, T>(pub &'a T);

impl Coefficient<'_, i64> {
    /// The number.
    #[inline(always)]
    pub fn value(self) -> Result<i64, Fault> {
        Ok(*self.0)
    }
}

/// A coefficient of another type brings its own operators, so the formula says nothing.
pub trait NoCoefficient: Sized {
    /// A fault, which sends the solve to the closure itself.
    #[inline(always)]
    fn value(self) -> Result<i64, Fault> {
        Err(Fault::Domain)
    }
}

impl<T> NoCoefficient for Coefficient<'_, T> {}

/// At least the magnitude of a value and of every value that it was computed from.
#[derive(Clone, Copy)]
pub(crate) struct Peak(pub u64);

impl Arithmetic for Peak {
    #[inline(always)]
    fn with_value(self, value: i64) -> Self {
        Self(value.unsigned_abs().max(1))
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self.plus(other)
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        Self(self.0.saturating_mul(other.0))
    }

    #[inline(always)]
    fn negated(self) -> Self {
        self
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        self
    }

    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        self.larger(other)
    }
}

/// A number in a vector lane, which holds integers exactly up to a limit. Beyond 32 bits it is a
/// float, since few CPUs multiply vectors of wider integers.
pub(crate) trait Exact: Arithmetic + PartialOrd {
    const LIMIT: u64;
    /// Above every value within the limit.
    const INFINITY: Self;
    fn whole(self) -> i64;

    #[inline(always)]
    fn constant(value: i64) -> Self {
        Self::INFINITY.with_value(value)
    }
}

macro_rules! arithmetic {
    (impl$(<$S:ident>)? for $Type:ty { $($name:ident($a:ident $(, $b:ident: $B:ty)?) $value:expr;)* }) => {
        impl$(<$S: Simd>)? Arithmetic for $Type {
            $(#[inline(always)]
            fn $name(self $(, $b: $B)?) -> Self {
                let $a = self;
                $value
            })*
        }
    };
}

// Only a lane that pads a vector can wrap.
arithmetic!(impl for i32 {
    with_value(_a, value: i64) value as Self;
    plus(a, b: Self) a.wrapping_add(b);
    minus(a, b: Self) a.wrapping_sub(b);
    times(a, b: Self) a.wrapping_mul(b);
    negated(a) a.wrapping_neg();
    magnitude(a) a.wrapping_abs();
    larger(a, b: Self) a.max(b);
    smaller(a, b: Self) a.min(b);
});

arithmetic!(impl for f64 {
    with_value(_a, value: i64) value as Self;
    plus(a, b: Self) a + b;
    minus(a, b: Self) a - b;
    times(a, b: Self) a * b;
    negated(a) -a;
    magnitude(a) a.abs();
    larger(a, b: Self) if a > b { a } else { b };
    smaller(a, b: Self) if a < b { a } else { b };
});

arithmetic!(impl<S> for i32x16<S> {
    with_value(a, value: i64) Self::splat(a.simd, value as i32);
    plus(a, b: Self) a + b;
    minus(a, b: Self) a - b;
    times(a, b: Self) a * b;
    negated(a) -a;
    magnitude(a) a.abs();
    larger(a, b: Self) a.max(b);
    smaller(a, b: Self) a.min(b);
});

impl Exact for i32 {
    const LIMIT: u64 = Self::MAX as u64 - 1;
    const INFINITY: Self = Self::MAX;

    #[inline(always)]
    fn whole(self) -> i64 {
        self.into()
    }
}

impl Exact for f64 {
    const LIMIT: u64 = 1 << Self::MANTISSA_DIGITS;
    const INFINITY: Self = Self::INFINITY;

    #[inline(always)]
    fn whole(self) -> i64 {
        self as i64
    }
}
