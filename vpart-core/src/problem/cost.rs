//! The three cost types.

use crate::base::wide::Wide;
use crate::problem::checked::Number;
use core::fmt::{Debug, Display};

/// A type that a cost closure may return: `i64`, `i128` or `f64`.
#[diagnostic::on_unimplemented(message = "a cost is `i64`, `i128` or `f64`, not `{Self}`")]
pub trait Cost: Number + PartialOrd + Debug + Display + Send + Sync + 'static {
    #[doc(hidden)]
    fn is_nan(self) -> bool {
        false
    }

    #[doc(hidden)]
    fn widen(self) -> Wide;

    #[doc(hidden)]
    fn to_f64(self) -> f64 {
        self.widen().to_f64()
    }

    /// The nearest cost. A real is rounded up or down as asked, and integers saturate.
    #[doc(hidden)]
    fn narrow(value: Wide, up: bool) -> Self;

    /// A budget's limit, loosened so that the order in which floats are added cannot matter.
    #[doc(hidden)]
    fn with_allowance(self) -> Self {
        self
    }
}

/// The type of a closure that declares none. With one implementation, inference still finds it.
#[diagnostic::on_unimplemented(
    message = "this closure gives `{T}`, and one without a return type must give `i64`",
    label = "this is `{T}`",
    note = "for an `f64` or an `i128`, say so: `|x| -> f64 {{ ... }}`; convert other numbers with `as i64`"
)]
pub trait DefaultCost<T> {
    /// The value.
    fn of(value: T) -> i64;
}

impl DefaultCost<i64> for i64 {
    #[inline(always)]
    fn of(value: i64) -> i64 {
        value
    }
}

/// The value of such a closure. A function would infer `i64` before it saw its argument.
pub struct Returned<T>(pub T);

impl<T> Returned<T> {
    /// The value, which must be an `i64`.
    #[inline(always)]
    pub fn default_cost(self) -> i64
    where
        i64: DefaultCost<T>,
    {
        i64::of(self.0)
    }
}

impl Cost for i64 {
    #[inline]
    fn to_f64(self) -> f64 {
        self as f64
    }

    #[inline]
    fn narrow(value: Wide, up: bool) -> Self {
        value.rounded(up).clamp(Self::MIN.into(), Self::MAX.into()) as Self
    }

    #[inline]
    fn widen(self) -> Wide {
        Wide::Integer(self.into())
    }
}

impl Cost for i128 {
    fn narrow(value: Wide, up: bool) -> Self {
        value.rounded(up)
    }

    #[inline]
    fn widen(self) -> Wide {
        Wide::Integer(self)
    }
}

impl Cost for f64 {
    fn narrow(value: Wide, _: bool) -> Self {
        match value {
            Wide::Integer(value) => value as f64,
            Wide::Real(value) => value,
        }
    }

    #[inline(always)]
    fn with_allowance(self) -> Self {
        if self.is_finite() { self + self.abs() * 1e-12 } else { self }
    }

    #[inline(always)]
    fn is_nan(self) -> bool {
        f64::is_nan(self)
    }

    #[inline]
    fn widen(self) -> Wide {
        Wide::Real(self)
    }
}
