//! The three cost types.

use crate::checked::Number;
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
}

/// A cost of any type, for code that is compiled once rather than per declaration.
#[derive(Clone, Copy, Debug)]
pub enum Wide {
    Integer(i128),
    Real(f64),
}

impl Cost for i64 {
    #[inline]
    fn widen(self) -> Wide {
        Wide::Integer(self.into())
    }
}

impl Cost for i128 {
    #[inline]
    fn widen(self) -> Wide {
        Wide::Integer(self)
    }
}

impl Cost for f64 {
    #[inline(always)]
    fn is_nan(self) -> bool {
        f64::is_nan(self)
    }

    #[inline]
    fn widen(self) -> Wide {
        Wide::Real(self)
    }
}
