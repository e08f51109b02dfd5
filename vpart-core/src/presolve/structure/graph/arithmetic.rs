//! The value of one operation. An integer operation that fails gives NaN, as a real one does.

use super::{Function, Op};
use crate::base::wide::Wide::{self, Integer, Real};

pub(super) const FAULT: Wide = Real(f64::NAN);

#[inline(always)]
pub(super) fn evaluate(op: &Op, count: usize, operand: impl Fn(usize) -> Wide) -> Wide {
    let checked = |value: Option<i128>| value.map_or(FAULT, Integer);
    match *op {
        Op::Integer(value) => Integer(value),
        Op::Real(bits) => Real(f64::from_bits(bits)),
        Op::Variable(_) | Op::Opaque(..) => FAULT,
        Op::Linear(ref factors, constant) => {
            checked(factors.iter().enumerate().try_fold(constant, |sum, (at, &factor)| {
                let Integer(value) = operand(at) else { return None };
                sum.checked_add(product(factor, value)?)
            }))
        }
        Op::Add => Real((1..count).fold(operand(0).to_f64(), |sum, at| sum + operand(at).to_f64())),
        Op::Max | Op::Min => (1..count).fold(operand(0), |best, at| match (best, operand(at)) {
            (Integer(a), Integer(b)) => Integer(if *op == Op::Max { a.max(b) } else { a.min(b) }),
            (Real(a), Real(b)) => Real(if *op == Op::Max { a.max(b) } else { a.min(b) }),
            _ => FAULT,
        }),
        Op::Select => match operand(0) {
            Integer(truth) => operand(if truth != 0 { 1 } else { 2 }),
            Real(_) => FAULT,
        },
        _ if count == 1 => match (op, operand(0)) {
            (Op::Abs, Integer(a)) => checked(a.checked_abs()),
            (Op::Power(2), Integer(a)) => checked(product(a, a)),
            (&Op::Power(exponent), Integer(a)) => checked(a.checked_pow(exponent as u32)),
            (Op::Isqrt, Integer(a)) => checked(a.checked_isqrt()),
            (Op::NotPositive, Integer(a)) => Integer((a <= 0).into()),
            (Op::ToReal, a) => Real(a.to_f64()),
            (Op::Table { first, values, is_real }, Integer(a)) => {
                let at = a.saturating_sub((*first).into()).clamp(0, values.len() as i128 - 1);
                entry(values[at as usize], *is_real)
            }
            (Op::Neg, Real(a)) => Real(-a),
            (Op::Abs, Real(a)) => Real(a.abs()),
            (&Op::Power(exponent), Real(a)) => Real(powi(a, exponent)),
            (&Op::Function(function), Real(a)) => Real(apply(function, a)),
            (Op::Truncate, Real(a)) if !a.is_nan() => Integer(a as i128),
            _ => FAULT,
        },
        _ => match (op, operand(0), operand(1)) {
            (Op::Mul, Integer(a), Integer(b)) => checked(product(a, b)),
            (Op::Div, Integer(a), Integer(b)) => checked(quotient(a, b)),
            (Op::DivFloor, Integer(a), Integer(b)) => checked(a.checked_div_euclid(b)),
            (Op::Rem, Integer(a), Integer(b)) => checked(a.checked_rem(b)),
            (Op::RemEuclid, Integer(a), Integer(b)) => checked(a.checked_rem_euclid(b)),
            (Op::Mul, Real(a), Real(b)) => Real(a * b),
            (Op::Div, Real(a), Real(b)) => Real(a / b),
            (Op::Powf, Real(a), Real(b)) => Real(powf(a, b)),
            (&Op::Less { or_equal }, Real(a), Real(b)) => {
                Integer((a < b || or_equal && a == b).into())
            }
            _ => FAULT,
        },
    }
}

pub(super) fn entry(stored: i128, is_real: bool) -> Wide {
    if is_real { Real(f64::from_bits(stored as u64)) } else { Integer(stored) }
}

// Checked products and quotients of 128 bits are library calls, and most operands fit in 64.
#[inline(always)]
pub(super) fn product(a: i128, b: i128) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Some(i128::from(a) * i128::from(b)),
        _ => a.checked_mul(b),
    }
}

#[inline(always)]
pub(super) fn quotient(a: i128, b: i128) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) if b > 0 => Some((a / b).into()),
        _ => a.checked_div(b),
    }
}

/// By repeated squaring, as the compiler does it.
#[inline]
pub(super) fn powi(mut base: f64, exponent: i32) -> f64 {
    let (mut left, mut power) = (exponent.unsigned_abs(), 1.0);
    while left > 0 {
        power *= if left & 1 == 1 { base } else { 1.0 };
        (left, base) = (left >> 1, base * base);
    }
    if exponent < 0 { 1.0 / power } else { power }
}

/// Calls the function that a closure would call, which without `std` it cannot.
macro_rules! mathematical {
    ($method:ident, $fallback:ident($($argument:expr),*)) => {{
        #[cfg(feature = "std")]
        let value = f64::$method($($argument),*);
        #[cfg(not(feature = "std"))]
        let value = libm::$fallback($($argument),*);
        value
    }};
}

pub(super) fn powf(base: f64, exponent: f64) -> f64 {
    mathematical!(powf, pow(base, exponent))
}

pub(super) fn apply(function: Function, a: f64) -> f64 {
    match function {
        Function::Sqrt => mathematical!(sqrt, sqrt(a)),
        Function::Exp => mathematical!(exp, exp(a)),
        Function::Ln => mathematical!(ln, log(a)),
        Function::Ln1p => mathematical!(ln_1p, log1p(a)),
        Function::Log2 => mathematical!(log2, log2(a)),
        Function::Log10 => mathematical!(log10, log10(a)),
        Function::Floor => libm::floor(a),
        Function::Ceil => libm::ceil(a),
        Function::Round => libm::round(a),
    }
}
