//! The number types of [`Problem::formula`](crate::problem::Problem::formula).

use crate::checked::Fault;

/// What a formula may do with its sum.
#[allow(missing_docs)]
pub trait Arithmetic: Copy {
    fn constant(value: i64) -> Self;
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
    fn constant(value: i64) -> Self {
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

/// A float that stands for an integer. Every CPU has vectors of these, with all the operations.
pub(crate) trait Exact: Arithmetic + PartialOrd {
    /// Integers up to this magnitude are exact.
    const LIMIT: u64;
    const INFINITY: Self;
    fn whole(self) -> i64;
}

macro_rules! floats {
    ($($Float:ty)*) => {$(
        impl Arithmetic for $Float {
            floats_operations! {
                plus(a, b) a + b;
                minus(a, b) a - b;
                times(a, b) a * b;
                negated(a) -a;
                magnitude(a) a.abs();
                larger(a, b) if a > b { a } else { b };
                smaller(a, b) if a < b { a } else { b };
            }

            #[inline(always)]
            fn constant(value: i64) -> Self {
                value as Self
            }
        }

        impl Exact for $Float {
            const LIMIT: u64 = 1 << Self::MANTISSA_DIGITS;
            const INFINITY: Self = Self::INFINITY;

            #[inline(always)]
            fn whole(self) -> i64 {
                self as i64
            }
        }
    )*};
}

macro_rules! floats_operations {
    ($($name:ident($a:ident $(, $b:ident)?) $value:expr;)*) => {$(
        #[inline(always)]
        fn $name(self $(, $b: Self)?) -> Self {
            let $a = self;
            $value
        }
    )*};
}

floats!(f32 f64);
