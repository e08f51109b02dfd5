//! The abstract domain of the proof of monotonicity: an interval, and whether a number never falls
//! or never rises as its part grows. A truth value is the number 0 or 1.

use crate::problem::source::{NumberType, Operation};

/// Up to here every integer is an `f64`. Ends beyond are widened, since they may have been rounded.
const EXACT: f64 = (1_u64 << 52) as f64;

#[derive(Clone, Copy)]
pub(super) struct Number {
    pub low: f64,
    pub high: f64,
    /// It never falls.
    pub rises: bool,
    /// It never rises.
    pub falls: bool,
}

impl Number {
    pub const UNKNOWN: Self =
        Self { low: f64::NEG_INFINITY, high: f64::INFINITY, rises: false, falls: false };

    /// The hull of `ends`, widened.
    fn new(ends: &[f64], (rises, falls): (bool, bool)) -> Self {
        if ends.iter().any(|end| end.is_nan()) {
            return Self { rises: rises && falls, falls: rises && falls, ..Self::UNKNOWN };
        }
        let slack =
            |end: f64| if end.abs() > EXACT && end.is_finite() { end.abs() / EXACT } else { 0.0 };
        let low = ends.iter().map(|&end| end - slack(end)).fold(f64::INFINITY, f64::min);
        let high = ends.iter().map(|&end| end + slack(end)).fold(f64::NEG_INFINITY, f64::max);
        Self { low, high, rises, falls }
    }

    /// A fixed number.
    pub fn within(low: f64, high: f64) -> Self {
        Self::new(&[low, high], (true, true))
    }

    pub fn exactly(value: f64) -> Self {
        Self::within(value, value)
    }

    pub fn any_of(kind: NumberType) -> Self {
        match kind {
            NumberType::Integer { signed, bits } => {
                let most = libm::exp2((bits - u32::from(signed)).into());
                Self::within(if signed { -most } else { 0.0 }, most - 1.0)
            }
            _ => Self::within(f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    /// The sum of one or more of these values, each of which has a count.
    pub fn sum_of(values: impl Iterator<Item = (i64, u64)>) -> Self {
        let (mut negative, mut positive, mut least, mut most) = (0, 0, i64::MAX, i64::MIN);
        for (value, count) in values {
            negative += value.min(0) * count as i64;
            positive += value.max(0) * count as i64;
            (least, most) = (least.min(value), most.max(value));
        }
        let ends =
            [if least < 0 { negative } else { least }, if most > 0 { positive } else { most }];
        Self::new(&ends.map(|end| end as f64), (least >= 0, most <= 0))
    }

    pub fn is_fixed(&self) -> bool {
        self.rises && self.falls
    }

    fn trend(self) -> (bool, bool) {
        (self.rises, self.falls)
    }

    /// The direction of something that never falls as either of the two grows.
    fn trend_with(self, other: Self) -> (bool, bool) {
        (self.rises && other.rises, self.falls && other.falls)
    }

    /// One of the two, and the same one while the part grows.
    pub fn or(self, other: Self) -> Self {
        let (rises, falls) = self.trend_with(other);
        Self { low: self.low.min(other.low), high: self.high.max(other.high), rises, falls }
    }

    fn negated(self) -> Self {
        Self { low: -self.high, high: -self.low, rises: self.falls, falls: self.rises }
    }

    /// This number, with the direction that it gives to its product with `factor`.
    fn scaled_by(self, factor: Self) -> Self {
        let (rises, falls) = match (factor.low >= 0.0, factor.high <= 0.0) {
            (true, _) => self.trend(),
            (_, true) => self.negated().trend(),
            _ => (self.is_fixed(), self.is_fixed()),
        };
        Self { rises, falls, ..self }
    }

    fn plus(self, other: Self) -> Self {
        Self::new(&[self.low + other.low, self.high + other.high], self.trend_with(other))
    }

    fn times(self, other: Self) -> Self {
        let product = |a: f64, b: f64| if a == 0.0 || b == 0.0 { 0.0 } else { a * b };
        let [low, high] =
            [self.low, self.high].map(|a| [product(a, other.low), product(a, other.high)]);
        Self::new(
            [low, high].as_flattened(),
            self.scaled_by(other).trend_with(other.scaled_by(self)),
        )
    }

    /// Whole ends, which hold for an integer's rounding too.
    fn rounded(self) -> Self {
        Self { low: libm::floor(self.low), high: libm::ceil(self.high), ..self }
    }

    /// Whether this is at least `other`, or above it if `is_strict`.
    fn reaches(self, other: Self, is_strict: bool) -> Self {
        let holds = |a: f64, b: f64| f64::from(u8::from(if is_strict { a > b } else { a >= b }));
        Self::truth(
            [holds(self.low, other.high), holds(self.high, other.low)],
            self.trend_with(other.negated()),
        )
    }

    fn truth(ends: [f64; 2], trend: (bool, bool)) -> Self {
        Self::new(&ends, if ends[0] == ends[1] { (true, true) } else { trend })
    }

    fn larger(self, other: Self) -> Self {
        Self::new(&[self.low.max(other.low), self.high.max(other.high)], self.trend_with(other))
    }

    fn smaller(self, other: Self) -> Self {
        self.negated().larger(other.negated()).negated()
    }

    pub fn unary(self, operation: Operation) -> Option<Self> {
        Some(match operation {
            Operation::Neg => self.negated(),
            Operation::Abs | Operation::UnsignedAbs => {
                let ends = [self.low.max(-self.high).max(0.0), self.high.max(-self.low)];
                Self::new(&ends, self.scaled_by(self).trend())
            }
            Operation::Floor | Operation::Ceil | Operation::Round => self.rounded(),
            Operation::Sqrt | Operation::Isqrt if self.low >= 0.0 => {
                Self::new(&[self.low.min(1.0), self.high.max(1.0)], self.trend())
            }
            _ => return None,
        })
    }

    pub fn binary(self, operation: Operation, other: Self) -> Option<Self> {
        let is_equal = || self.reaches(other, false).smaller(other.reaches(self, false));
        Some(match operation {
            Operation::Add => self.plus(other),
            Operation::Sub => self.plus(other.negated()),
            Operation::Mul => self.times(other),
            Operation::Div | Operation::DivEuclid | Operation::DivCeil if other.low > 0.0 => {
                let reciprocal =
                    Self::new(&[0.5 / other.high, 2.0 / other.low], other.negated().trend());
                self.times(reciprocal).rounded()
            }
            Operation::Pow | Operation::Powi
                if other.low == other.high && (1.0..=64.0).contains(&other.low) =>
            {
                (1..other.low as u32).fold(self, |power, _| power.times(self))
            }
            Operation::Max => self.larger(other),
            Operation::Min => self.smaller(other),
            Operation::Ge => self.reaches(other, false),
            Operation::Gt => self.reaches(other, true),
            Operation::Le => other.reaches(self, false),
            Operation::Lt => other.reaches(self, true),
            Operation::Eq => Self::truth([is_equal().low, is_equal().high], is_equal().trend()),
            Operation::Ne => Self::exactly(1.0).plus(self.binary(Operation::Eq, other)?.negated()),
            _ => return None,
        })
    }

    pub fn cast(self, to: NumberType) -> Self {
        let any = Self::any_of(to);
        match to {
            NumberType::Real => self,
            NumberType::Integer { .. }
                if self.low >= any.low / 2.0 && self.high <= any.high / 2.0 =>
            {
                self.rounded()
            }
            _ => Self { rises: self.is_fixed(), falls: self.is_fixed(), ..any },
        }
    }

    /// `then` where this truth holds, and else `otherwise`.
    pub fn select(self, then: Self, otherwise: Self) -> Self {
        if self.low == self.high {
            return if self.low > 0.0 { then } else { otherwise };
        }
        let step = Self::within(then.low - otherwise.high, then.high - otherwise.low);
        let (rises, falls) = then.or(otherwise).trend_with(self.scaled_by(step));
        Self { rises, falls, ..then.or(otherwise) }
    }
}
