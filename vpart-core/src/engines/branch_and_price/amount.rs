//! Costs and spends of any of the three types, exactly, in code that is compiled once.

use crate::base::error::{Error, Why};
use crate::base::wide::Wide;
use crate::problem::cost::Cost;

/// An integer as it is, or the bits of a real arranged so that they compare as it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Amount(i128);

impl Amount {
    pub const ZERO: Self = Self(0);
    pub const LEAST: Self = Self(i128::MIN);

    #[inline]
    pub fn new(value: Wide) -> Self {
        match value {
            Wide::Integer(value) => Self(value),
            // Adding zero turns -0.0 into 0.0.
            Wide::Real(value) => Self(reflect((value + 0.0).to_bits() as i64).into()),
        }
    }

    /// A cost, as something to minimize.
    #[inline]
    pub fn of_cost(cost: Wide, maximize: bool) -> Result<Self, Error> {
        Ok(Self::new(match cost {
            _ if !maximize => cost,
            Wide::Integer(cost) => Wide::Integer(cost.checked_neg().ok_or(Why::CostSpread)?),
            Wide::Real(cost) => Wide::Real(-cost),
        }))
    }
}

/// Reverses the order of the negative floats. It is its own inverse.
#[inline]
fn reflect(bits: i64) -> i64 {
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

/// What the [`Amount`]s of one clause stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Arithmetic {
    Integer,
    Real,
}

impl Arithmetic {
    pub fn of<C: Cost>() -> Self {
        Self::like(C::ZERO.widen())
    }

    pub fn like(value: Wide) -> Self {
        match value {
            Wide::Integer(_) => Self::Integer,
            Wide::Real(_) => Self::Real,
        }
    }

    #[inline]
    pub fn to_f64(self, amount: Amount) -> f64 {
        match self {
            Self::Integer => amount.0 as f64,
            Self::Real => f64::from_bits(reflect(amount.0 as i64) as u64),
        }
    }

    /// Opposite infinities add up to the best value, so that such a partition reaches the model,
    /// which reports it.
    #[inline]
    pub fn add(self, a: Amount, b: Amount) -> Result<Amount, Error> {
        match self {
            Self::Integer => a.0.checked_add(b.0).map(Amount).ok_or_else(|| Why::CostSpread.into()),
            Self::Real => {
                let sum = self.to_f64(a) + self.to_f64(b);
                Ok(Amount::new(Wide::Real(if sum.is_nan() { f64::NEG_INFINITY } else { sum })))
            }
        }
    }
}
