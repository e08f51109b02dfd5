//! Affine arithmetic in one variable: two parallel lines between which a function lies on a range.
//!
//! Unlike an interval it keeps the slope, so it is exact on a linear stretch however long, and
//! within one step on a staircase.

use super::interval::enclose;
use super::{Function, Node, Op, Program, Range};
use crate::base::tolerance::rounding_error;
use smallvec::SmallVec;

/// At `t` beyond the start of the range, the value is from `low` to `high`, plus `slope · t`.
#[derive(Clone, Copy)]
pub(crate) struct Band {
    pub slope: f64,
    pub low: f64,
    pub high: f64,
}

impl Band {
    fn level((low, high): (f64, f64)) -> Self {
        Self { slope: 0.0, low, high }
    }

    fn times(self, factor: f64) -> Self {
        let (a, b) = (self.low * factor, self.high * factor);
        let (low, high) = if factor < 0.0 { (b, a) } else { (a, b) };
        Self { slope: self.slope * factor, low, high }
    }

    fn plus(self, Self { slope, low, high }: Self) -> Self {
        Self { slope: self.slope + slope, low: self.low + low, high: self.high + high }
    }

    fn widened(self, down: f64, up: f64) -> Self {
        Self { low: self.low - down, high: self.high + up, ..self }
    }

    pub fn magnitude(self, width: f64) -> f64 {
        self.low.abs().max(self.high.abs()) + self.slope.abs() * width
    }
}

impl Program {
    /// Of an expression in one variable, with its interval. The band allows for rounding, both the
    /// closure's and its own.
    pub fn band(&self, (start, end): (i64, i64)) -> (Band, Range) {
        let width = end.abs_diff(start) as f64;
        let mut registers: SmallVec<[(Band, Range); Self::INLINE_REGISTERS]> = SmallVec::new();
        for Node { op, operands } in self.nodes() {
            let operand = |at: usize| registers[operands[at].0 as usize];
            let (line, range) = match op {
                Op::Variable(_) => (
                    Some(Band { slope: 1.0, low: start as f64, high: start as f64 }),
                    Range::Integer(start.into(), end.into()),
                ),
                _ => {
                    let range = enclose(op, operands.len(), |at| operand(at).1);
                    (line(op, operands.len(), &operand, width), range)
                }
            };
            let is_useful = |line: &Band| {
                line.magnitude(width).is_finite()
                    && !(line.low + line.high).is_nan()
                    && !range.may_be_nan()
                    && range.only_value().is_none()
            };
            let band = line.filter(is_useful).unwrap_or(Band::level(range.ends()));
            let error = rounding_error(4, band.magnitude(width));
            registers.push((band.widened(error, error), range));
        }
        registers[registers.len() - 1]
    }
}

/// `None` unless the operation is linear on these ranges, but for rounding to a whole number.
fn line(op: &Op, len: usize, operand: &dyn Fn(usize) -> (Band, Range), width: f64) -> Option<Band> {
    let (band, ends) = (|at: usize| operand(at).0, |at: usize| operand(at).1.ends());
    let constant = |at: usize| operand(at).1.only_value().map(|value| value.to_f64());
    let sum = |constant: f64, factor: &dyn Fn(usize) -> f64| {
        let terms = (0..len).map(|at| band(at).times(factor(at)));
        let magnitude: f64 = terms.clone().map(|term| term.magnitude(width)).sum();
        let error = rounding_error(2 * len + 4, magnitude + constant.abs());
        terms.fold(Band::level((constant, constant)), Band::plus).widened(error, error)
    };
    Some(match op {
        Op::Linear(factors, constant) => sum(*constant as f64, &|at| factors[at] as f64),
        Op::Add => sum(0.0, &|_| 1.0),
        Op::ToReal => band(0),
        Op::Neg => band(0).times(-1.0),
        Op::Abs if ends(0).0 >= 0.0 => band(0),
        Op::Abs if ends(0).1 <= 0.0 => band(0).times(-1.0),
        Op::Mul => (0..2).find_map(|at| Some(band(1 - at).times(constant(at)?)))?,
        Op::Div | Op::DivFloor => {
            let divisor = constant(1).filter(|&divisor| divisor > 0.0)?;
            let is_real = matches!(operand(0).1, Range::Real { .. });
            if is_real && *op == Op::DivFloor {
                return None;
            }
            let lost = if is_real { 0.0 } else { (1.0 - 1.0 / divisor).next_up() };
            let (may_fall, may_rise) =
                (*op == Op::DivFloor || ends(0).1 > 0.0, *op == Op::Div && ends(0).0 < 0.0);
            let [down, up] = [may_fall, may_rise].map(|may| if may { lost } else { 0.0 });
            let quotient = band(0).times(1.0 / divisor);
            let error = rounding_error(4, quotient.magnitude(width) + lost);
            quotient.widened(down + error, up + error)
        }
        Op::Function(Function::Ceil) => band(0).widened(0.0, 1.0),
        Op::Function(Function::Floor) => band(0).widened(1.0, 0.0),
        Op::Max | Op::Min => {
            let beats = |a: usize, b: usize| {
                let (above, below) = if *op == Op::Max { (a, b) } else { (b, a) };
                let (above, below) = (operand(above).1, operand(below).1);
                !above.may_be_nan() && !below.may_be_nan() && above.low() >= below.high()
            };
            band((0..len).find(|&a| (0..len).all(|b| a == b || beats(a, b)))?)
        }
        Op::Select => band(if constant(0)? == 0.0 { 2 } else { 1 }),
        _ => return None,
    })
}
