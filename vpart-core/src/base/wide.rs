//! A cost of any type, for code that is compiled once rather than for each declaration.

/// The costs of one problem are all of one variant, and only those can be compared.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Wide {
    Integer(i128),
    Real(f64),
}

impl Wide {
    #[inline]
    pub(crate) fn rounded(self, up: bool) -> i128 {
        match self {
            Self::Integer(value) => value,
            Self::Real(value) if up => libm::ceil(value) as i128,
            Self::Real(value) => libm::floor(value) as i128,
        }
    }

    #[inline]
    pub(crate) fn to_f64(self) -> f64 {
        match self {
            // The conversion of 128 bits is a library call.
            Self::Integer(value) if value as i64 as i128 == value => value as i64 as f64,
            Self::Integer(value) => value as f64,
            Self::Real(value) => value,
        }
    }
}
