//! The three cost types.

use crate::checked::Number;
#[cfg(feature = "alloc")]
use crate::{
    error::Error,
    heap::{Answer, Job},
};
use core::fmt::{Debug, Display};

/// A search drops what cannot beat a real cost by more than this share of it.
#[cfg(feature = "alloc")]
pub(crate) const RELATIVE_TOLERANCE: f64 = 1e-12;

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
        match self.widen() {
            Wide::Integer(value) => value as f64,
            Wide::Real(value) => value,
        }
    }

    /// The nearest cost. A real is rounded up or down as asked, and integers saturate.
    #[doc(hidden)]
    fn narrow(value: Wide, up: bool) -> Self;

    /// Each type has its own, so that the solve is compiled here and not in the user's crate.
    #[cfg(feature = "alloc")]
    #[doc(hidden)]
    fn run(job: Job<'_, Self>) -> Result<Answer<Self>, Error>;

    /// A budget's limit, loosened so that the order in which floats are added cannot matter.
    #[doc(hidden)]
    fn with_allowance(self) -> Self {
        self
    }
}

/// A cost of any type, for code that is compiled once rather than per declaration.
#[derive(Clone, Copy, Debug)]
pub enum Wide {
    Integer(i128),
    Real(f64),
}

macro_rules! compiled_here {
    () => {
        #[cfg(feature = "alloc")]
        #[inline(never)]
        fn run(job: Job<'_, Self>) -> Result<Answer<Self>, Error> {
            job.run()
        }
    };
}

impl Wide {
    #[inline]
    fn rounded(self, up: bool) -> i128 {
        match self {
            Self::Integer(value) => value,
            Self::Real(value) if up => libm::ceil(value) as i128,
            Self::Real(value) => libm::floor(value) as i128,
        }
    }
}

impl Cost for i64 {
    compiled_here!();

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
    compiled_here!();

    fn narrow(value: Wide, up: bool) -> Self {
        value.rounded(up)
    }

    #[inline]
    fn widen(self) -> Wide {
        Wide::Integer(self)
    }
}

impl Cost for f64 {
    compiled_here!();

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
