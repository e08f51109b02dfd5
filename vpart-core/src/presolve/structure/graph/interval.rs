//! Interval arithmetic: the range of an operation holds every value that it can take.
//!
//! Rounding to `f64` is monotone, so the ends of a real range are computed just as its values are.

use super::arithmetic::{apply, entry, powf, powi, product, quotient};
use super::{Function, Op, Sort};
use crate::base::wide::Wide;

/// The extreme values of `i128` stand for the infinities.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Range {
    Integer(i128, i128),
    Real { low: f64, high: f64, may_be_nan: bool },
}

const ANY_INTEGER: Range = Range::Integer(i128::MIN, i128::MAX);
const ANY_REAL: Range =
    Range::Real { low: f64::NEG_INFINITY, high: f64::INFINITY, may_be_nan: true };

/// What `exp`, `ln` and `powf` may be off by, relative to their values.
const LIBRARY_ERROR: f64 = 4.0 * f64::EPSILON;

impl Range {
    pub fn between(low: Wide, high: Wide) -> Self {
        match (low, high) {
            (Wide::Integer(low), Wide::Integer(high)) => Self::Integer(low, high),
            _ => around(&[low.to_f64(), high.to_f64()], false),
        }
    }

    pub fn low(self) -> Wide {
        match self {
            Self::Integer(low, _) => Wide::Integer(low),
            Self::Real { low, .. } => Wide::Real(low),
        }
    }

    pub fn high(self) -> Wide {
        match self {
            Self::Integer(_, high) => Wide::Integer(high),
            Self::Real { high, .. } => Wide::Real(high),
        }
    }

    /// Its low or high end, unless that is infinite.
    pub fn finite_end(self, is_high: bool) -> Option<Wide> {
        Some(if is_high { self.high() } else { self.low() }).filter(|&end| match end {
            Wide::Integer(end) => !is_infinite(end),
            Wide::Real(end) => end.is_finite(),
        })
    }

    /// The ends as reals. Their signs are exact.
    pub fn ends(self) -> (f64, f64) {
        match self {
            Self::Integer(low, high) => (
                if low == i128::MIN { f64::NEG_INFINITY } else { Wide::Integer(low).to_f64() },
                if high == i128::MAX { f64::INFINITY } else { Wide::Integer(high).to_f64() },
            ),
            Self::Real { low, high, .. } => (low, high),
        }
    }

    pub fn magnitude(self) -> f64 {
        let (low, high) = self.ends();
        low.abs().max(high.abs())
    }

    pub fn may_be_nan(self) -> bool {
        matches!(self, Self::Real { may_be_nan: true, .. })
    }

    pub fn only_value(self) -> Option<Wide> {
        self.finite_end(false).filter(|&low| low == self.high() && !self.may_be_nan())
    }

    pub fn hull(self, other: Self) -> Self {
        match (self, other) {
            (Self::Integer(a, b), Self::Integer(c, d)) => Self::Integer(a.min(c), b.max(d)),
            _ => {
                let ((a, b), (c, d)) = (self.ends(), other.ends());
                around(&[a, b, c, d], self.may_be_nan() || other.may_be_nan())
            }
        }
    }

    /// The same without the values below `least`.
    pub fn at_least(self, least: Wide) -> Self {
        match (self, least) {
            (Self::Integer(low, high), Wide::Integer(least)) => {
                Self::Integer(low.max(least), high.max(least))
            }
            (Self::Real { low, high, may_be_nan }, Wide::Real(least)) => {
                Self::Real { low: low.max(least), high: high.max(least), may_be_nan }
            }
            _ => self,
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Integer(low, high) => Self::Integer(times(high, -1), times(low, -1)),
            Self::Real { low, high, may_be_nan } => {
                Self::Real { low: -high, high: -low, may_be_nan }
            }
        }
    }

    fn absolute(self) -> Self {
        let (low, high) = self.ends();
        match self {
            _ if low >= 0.0 => self,
            _ if high <= 0.0 => self.negated(),
            Self::Integer(..) => self.hull(self.negated()).at_least(Wide::Integer(0)),
            Self::Real { .. } => self.hull(self.negated()).at_least(Wide::Real(0.0)),
        }
    }

    fn integers(self) -> (i128, i128) {
        if let Self::Integer(low, high) = self { (low, high) } else { (i128::MIN, i128::MAX) }
    }
}

fn is_infinite(end: i128) -> bool {
    end == i128::MIN || end == i128::MAX
}

fn times(a: i128, b: i128) -> i128 {
    let infinity = if (a < 0) == (b < 0) { i128::MAX } else { i128::MIN };
    let is_finite = a == 0 || b == 0 || !is_infinite(a) && !is_infinite(b);
    product(a, b).filter(|_| is_finite).unwrap_or(infinity)
}

fn plus(a: i128, b: i128, outwards: i128) -> i128 {
    if a == outwards || b == outwards { outwards } else { a.saturating_add(b) }
}

fn spanning(corners: [i128; 4]) -> Range {
    let [a, b, c, d] = corners;
    Range::Integer(a.min(b).min(c.min(d)), a.max(b).max(c.max(d)))
}

fn around(corners: &[f64], may_be_nan: bool) -> Range {
    if corners.iter().any(|corner| corner.is_nan()) {
        return ANY_REAL;
    }
    let low = corners.iter().fold(f64::INFINITY, |low, &corner| low.min(corner));
    Range::Real {
        low,
        high: corners.iter().fold(low, |high, &corner| high.max(corner)),
        may_be_nan,
    }
}

fn widened(range: Range) -> Range {
    let (low, high) = range.ends();
    let outwards = |end: f64, sign: f64| end * (1.0 + sign * end.signum() * LIBRARY_ERROR);
    around(&[outwards(low, -1.0), outwards(high, 1.0)], range.may_be_nan())
}

pub(super) fn enclose(op: &Op, count: usize, operand: impl Fn(usize) -> Range) -> Range {
    match *op {
        Op::Integer(value) => Range::Integer(value, value),
        Op::Real(bits) => around(&[f64::from_bits(bits)], false),
        Op::Variable(variable) => Range::Integer(variable.range.0.into(), variable.range.1.into()),
        Op::Opaque(_, Sort::Integer) => ANY_INTEGER,
        Op::Opaque(_, Sort::Real) => ANY_REAL,
        Op::Opaque(_, Sort::Truth | Sort::Comparison) => Range::Integer(0, 1),
        Op::Linear(ref factors, constant) => {
            let (mut low, mut high) = (constant, constant);
            for (at, &factor) in factors.iter().enumerate() {
                let (a, b) = operand(at).integers();
                let (a, b) = (times(a, factor), times(b, factor));
                (low, high) = (plus(low, a.min(b), i128::MIN), plus(high, a.max(b), i128::MAX));
            }
            Range::Integer(low, high)
        }
        Op::Add | Op::Max | Op::Min => {
            (1..count).fold(operand(0), |so_far, at| binary(op, so_far, operand(at)))
        }
        Op::Select => match operand(0).integers() {
            (1.., _) => operand(1),
            (_, ..=0) => operand(2),
            _ => operand(1).hull(operand(2)),
        },
        _ if count == 1 => unary(op, operand(0)),
        _ => binary(op, operand(0), operand(1)),
    }
}

fn truth(surely: bool, possibly: bool) -> Range {
    Range::Integer(surely.into(), possibly.into())
}

fn unary(op: &Op, range: Range) -> Range {
    let is_even = matches!(op, Op::Power(exponent) if exponent % 2 == 0);
    let range = if is_even { range.absolute() } else { range };
    let ((low, high), (a, b), nan) = (range.ends(), range.integers(), range.may_be_nan());
    match (op, range) {
        (Op::Neg, _) => range.negated(),
        (Op::Abs, _) => range.absolute(),
        (Op::ToReal, _) => around(&[low, high], false),
        (Op::NotPositive, _) => truth(b <= 0, a <= 0),
        (Op::Truncate, _) if nan => ANY_INTEGER,
        (Op::Truncate, _) => Range::Integer(low as i128, high as i128),
        (Op::Isqrt, _) => Range::Integer(
            a.max(0).isqrt(),
            if is_infinite(b) { i128::MAX } else { b.max(0).isqrt() },
        ),
        (&Op::Power(exponent), Range::Integer(..)) => {
            Range::Integer(a.saturating_pow(exponent as u32), b.saturating_pow(exponent as u32))
        }
        (&Op::Power(exponent), _) if exponent < 0 && !is_even && low <= 0.0 && high >= 0.0 => {
            ANY_REAL
        }
        (&Op::Power(exponent), _) => around(&[powi(low, exponent), powi(high, exponent)], nan),
        (&Op::Function(function), _) => {
            let (least, is_exact) = match function {
                Function::Floor | Function::Ceil | Function::Round => (f64::NEG_INFINITY, true),
                Function::Sqrt => (0.0, true),
                Function::Exp => (f64::NEG_INFINITY, false),
                Function::Ln1p => (-1.0, false),
                Function::Ln | Function::Log2 | Function::Log10 => (0.0, false),
            };
            let range = around(
                &[apply(function, low.max(least)), apply(function, high)],
                nan || low < least,
            );
            if is_exact { range } else { widened(range) }
        }
        (Op::Table { first, values, is_real }, _) => {
            let at = |end: i128| {
                end.saturating_sub((*first).into()).clamp(0, values.len() as i128 - 1) as usize
            };
            let point =
                |&stored: &i128| Range::between(entry(stored, *is_real), entry(stored, *is_real));
            values[at(a)..=at(b)].iter().map(point).reduce(Range::hull).unwrap_or(ANY_INTEGER)
        }
        _ => ANY_INTEGER,
    }
}

fn binary(op: &Op, left: Range, right: Range) -> Range {
    if let (Range::Integer(a, b), Range::Integer(c, d)) = (left, right) {
        return of_integers(op, (a, b), (c, d));
    }
    let ((a, b), (c, d)) = (left.ends(), right.ends());
    let nan = left.may_be_nan() || right.may_be_nan();
    let has_zero = |low: f64, high: f64| low <= 0.0 && high >= 0.0;
    let is_unbounded = |low: f64, high: f64| low.is_infinite() || high.is_infinite();
    match *op {
        Op::Add => around(&[a + c, b + d], nan || (a + d).is_nan() || (b + c).is_nan()),
        Op::Mul => {
            let nan =
                nan || has_zero(a, b) && is_unbounded(c, d) || has_zero(c, d) && is_unbounded(a, b);
            around(&[a * c, a * d, b * c, b * d], nan)
        }
        // The sign of a zero divisor is not tracked.
        Op::Div if has_zero(c, d) => ANY_REAL,
        Op::Div => around(&[a / c, a / d, b / c, b / d], nan),
        Op::Powf if a > 0.0 || a == 0.0 && c > 0.0 => {
            widened(around(&[powf(a, c), powf(a, d), powf(b, c), powf(b, d)], nan))
        }
        // These two ignore a NaN.
        Op::Max | Op::Min if nan => left.hull(right),
        Op::Max => around(&[a.max(c), b.max(d)], false),
        Op::Min => around(&[a.min(c), b.min(d)], false),
        Op::Less { or_equal: true } => truth(b <= c && !nan, a <= d),
        Op::Less { or_equal: false } => truth(b < c && !nan, a < d),
        _ => ANY_REAL,
    }
}

fn of_integers(op: &Op, (a, b): (i128, i128), (c, d): (i128, i128)) -> Range {
    match op {
        Op::Mul => return spanning([times(a, c), times(a, d), times(b, c), times(b, d)]),
        Op::Max => return Range::Integer(a.max(c), b.max(d)),
        Op::Min => return Range::Integer(a.min(c), b.min(d)),
        _ if [a, b, c, d].into_iter().any(is_infinite) || (c, d) == (0, 0) => return ANY_INTEGER,
        _ => {}
    }
    // A division by zero has no value.
    let (c, d) = (if c == 0 { 1 } else { c }, if d == 0 { -1 } else { d });
    let (largest, remainder) = (a.abs().max(b.abs()), c.abs().max(d.abs()) - 1);
    let corners = [(a, c), (a, d), (b, c), (b, d)];
    match op {
        Op::Div | Op::DivFloor if c < 0 && d > 0 => Range::Integer(-largest, largest),
        Op::Div => spanning(corners.map(|(a, b)| quotient(a, b).unwrap_or(0))),
        Op::DivFloor => spanning(corners.map(|(a, b)| a.div_euclid(b))),
        Op::Rem => Range::Integer(a.clamp(-remainder, 0), b.clamp(0, remainder)),
        Op::RemEuclid => Range::Integer(0, remainder),
        _ => ANY_INTEGER,
    }
}
