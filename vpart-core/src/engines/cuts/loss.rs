//! Costs of every type and direction as one totally ordered integer, of which less is better.

use crate::base::error::{Error, Why};
use crate::base::fault::Fault;
use crate::base::wide::Wide;

/// An integer cost, or the bits of a real one in the order of their values. Where more is better,
/// all bits are inverted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(Rust, packed(8))]
pub(crate) struct Loss(i128);

impl Loss {
    pub const LEAST: Self = Self(i128::MIN);
    pub const MOST: Self = Self(i128::MAX);

    #[inline(always)]
    pub fn new(cost: Wide, maximize: bool) -> Self {
        let key = match cost {
            Wide::Integer(value) => value,
            // Adding zero turns -0.0 into 0.0.
            Wide::Real(value) => in_order((value + 0.0).to_bits() as i64).into(),
        };
        Self(if maximize { !key } else { key })
    }

    /// The same cost with the opposite direction.
    #[inline]
    pub fn reversed(self) -> Self {
        Self(!self.0)
    }

    /// A loss in `self..above`, halfway in the order.
    pub fn halfway_to(self, above: Self) -> Self {
        Self(self.0.wrapping_add_unsigned(above.0.abs_diff(self.0) / 2))
    }

    pub fn next(self) -> Self {
        Self(self.0.saturating_add(1))
    }
}

/// Its own inverse.
#[inline(always)]
fn in_order(bits: i64) -> i64 {
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

/// What it takes to calculate with losses.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    pub is_real: bool,
    pub maximize: bool,
}

impl Scale {
    #[inline]
    pub fn cost(self, loss: Loss) -> Wide {
        let key = if self.maximize { !loss.0 } else { loss.0 };
        match self.is_real {
            true => Wide::Real(f64::from_bits(in_order(key as i64) as u64)),
            false => Wide::Integer(key),
        }
    }

    pub fn zero(self) -> Loss {
        Loss::new(Wide::Integer(0), self.maximize)
    }

    #[inline(always)]
    pub fn add(self, a: Loss, b: Loss) -> Result<Loss, Error> {
        self.checked(match (self.cost(a), self.cost(b)) {
            (Wide::Integer(a), Wide::Integer(b)) => a.checked_add(b).map(Wide::Integer),
            (a, b) => Some(Wide::Real(a.to_f64() + b.to_f64())),
        })
    }

    #[inline]
    pub fn subtract(self, a: Loss, b: Loss) -> Result<Loss, Error> {
        self.checked(match (self.cost(a), self.cost(b)) {
            (Wide::Integer(a), Wide::Integer(b)) => a.checked_sub(b).map(Wide::Integer),
            (a, b) => Some(Wide::Real(a.to_f64() - b.to_f64())),
        })
    }

    #[inline(always)]
    fn checked(self, result: Option<Wide>) -> Result<Loss, Error> {
        let fault = match result {
            Some(Wide::Real(value)) if value.is_nan() => Fault::NotANumber,
            Some(cost) => return Ok(Loss::new(cost, self.maximize)),
            None => Fault::Overflow { signed: true, bits: 128 },
        };
        Err(Why::ClauseFault { fault, clause: "combine" }.into())
    }
}
