//! The operators, methods and casts of numbers and truth values.

use super::super::graph::{Function, Id, Op, Range, Sort};
use super::value::I64;
use super::{Interpreter, Obstacle, Value};
use crate::problem::checked::witness::HAS_STD;
use crate::problem::source::{NumberType, Operation};

/// The least and the greatest value of an integer type, as far as `i128` holds them.
fn limits(kind: NumberType) -> (i128, i128) {
    match kind {
        NumberType::Integer { signed: true, bits } => {
            (i128::MIN >> (128 - bits), i128::MAX >> (128 - bits))
        }
        NumberType::Integer { bits: bits @ ..128, .. } => (0, (1 << bits) - 1),
        _ => (0, i128::MAX),
    }
}

fn unsigned(kind: Option<NumberType>) -> Option<NumberType> {
    let NumberType::Integer { bits, .. } = kind? else { return kind };
    Some(NumberType::Integer { signed: false, bits })
}

impl<'a> Interpreter<'a, '_, '_> {
    /// A result of the type `kind`. The graph does not overflow where the closure would.
    pub(super) fn number(&mut self, id: Id, kind: Option<NumberType>) -> Value<'a> {
        if let Range::Integer(low, high) = self.graph.range(id) {
            let (least, most) = limits(kind.unwrap_or(I64));
            self.remarks.may_overflow |= low < least || high > most;
        }
        Value::Number(id, kind)
    }

    pub(super) fn of_numbers(
        &mut self,
        operation: Operation,
        operands: &[Value<'a>],
    ) -> Option<Value<'a>> {
        use Operation::*;
        let graph = &mut *self.graph;
        let (id, kind) = match (operation, operands) {
            (Not, &[Value::Truth(a)]) => return Some(Value::Truth(graph.not(a))),
            (BitAnd | BitOr, &[Value::Truth(a), Value::Truth(b)]) => {
                return Some(Value::Truth(graph.extreme(operation == BitOr, &[a, b])));
            }
            (Eq | Ne, &[Value::Truth(a), Value::Truth(b)]) => {
                return self.comparison(operation, a, b);
            }
            (IsPositive | IsNegative, &[Value::Number(a, _)]) if !graph.is_real(a) => {
                let zero = graph.integer(0);
                return self.comparison(if operation == IsPositive { Gt } else { Lt }, a, zero);
            }
            (UnsignedAbs, &[Value::Number(a, kind)]) if !graph.is_real(a) => {
                (graph.make(Op::Abs, &[a]), unsigned(kind))
            }
            (_, &[Value::Number(a, kind)]) => (self.unary(operation, a)?, kind),
            (Pow | Powi | Shl | Shr, &[Value::Number(a, kind), Value::Number(b, _)]) => {
                (self.raised(operation, a, b)?, kind)
            }
            (_, &[Value::Number(a, _), Value::Number(b, _), ..])
                if graph.is_real(a) != graph.is_real(b) =>
            {
                return None;
            }
            (Lt | Le | Gt | Ge | Eq | Ne, &[Value::Number(a, _), Value::Number(b, _)]) => {
                return self.comparison(operation, a, b);
            }
            (_, &[Value::Number(a, kind), Value::Number(b, other)]) => {
                let kind = kind.or(other);
                (
                    self.binary(operation, a, b, kind)?,
                    if operation == AbsDiff { unsigned(kind) } else { kind },
                )
            }
            (Clamp, &[Value::Number(a, kind), Value::Number(low, _), Value::Number(high, _)])
                if !graph.range(a).may_be_nan() =>
            {
                let raised = graph.extreme(true, &[a, low]);
                (graph.extreme(false, &[raised, high]), kind)
            }
            _ => return None,
        };
        Some(self.number(id, kind))
    }

    fn comparison(&mut self, operation: Operation, a: Id, b: Id) -> Option<Value<'a>> {
        let graph = &mut *self.graph;
        Some(Value::Truth(match operation {
            Operation::Lt | Operation::Le => graph.less(a, b, operation == Operation::Le),
            Operation::Gt | Operation::Ge => graph.less(b, a, operation == Operation::Ge),
            _ => {
                let both = [graph.less(a, b, true), graph.less(b, a, true)];
                let is_equal = graph.extreme(false, &both);
                if operation == Operation::Eq { is_equal } else { graph.not(is_equal) }
            }
        }))
    }

    fn unary(&mut self, operation: Operation, a: Id) -> Option<Id> {
        let graph = &mut *self.graph;
        let function = match (operation, graph.is_real(a)) {
            (Operation::Neg, _) => return Some(graph.negated(a)),
            (Operation::Abs, _) => return Some(graph.make(Op::Abs, &[a])),
            (Operation::Isqrt, false) => return Some(graph.make(Op::Isqrt, &[a])),
            (Operation::Signum, false) => return Some(self.clamped(a, (-1, 1))),
            (Operation::Recip, true) => {
                let one = graph.real(1.0);
                return Some(graph.make(Op::Div, &[one, a]));
            }
            // Without `std` these methods come from some trait of the user's.
            (_, is_real) if !is_real || !HAS_STD => return None,
            (Operation::Sqrt, _) => Function::Sqrt,
            (Operation::Exp, _) => Function::Exp,
            (Operation::Ln, _) => Function::Ln,
            (Operation::Ln1p, _) => Function::Ln1p,
            (Operation::Log2, _) => Function::Log2,
            (Operation::Log10, _) => Function::Log10,
            (Operation::Floor, _) => Function::Floor,
            (Operation::Ceil, _) => Function::Ceil,
            (Operation::Round, _) => Function::Round,
            _ => return None,
        };
        Some(graph.make(Op::Function(function), &[a]))
    }

    fn raised(&mut self, operation: Operation, a: Id, exponent: Id) -> Option<Id> {
        let graph = &mut *self.graph;
        match (operation, graph.is_real(a), i32::try_from(graph.as_integer(exponent)?).ok()?) {
            (Operation::Pow, false, exponent @ 0..) => Some(graph.make(Op::Power(exponent), &[a])),
            (Operation::Powi, true, exponent) if HAS_STD => {
                Some(graph.make(Op::Power(exponent), &[a]))
            }
            (Operation::Shl | Operation::Shr, false, distance @ 0..127) => {
                let factor = graph.integer(1 << distance);
                Some(graph.make(
                    if operation == Operation::Shl { Op::Mul } else { Op::DivFloor },
                    &[a, factor],
                ))
            }
            _ => None,
        }
    }

    fn binary(
        &mut self,
        operation: Operation,
        a: Id,
        b: Id,
        kind: Option<NumberType>,
    ) -> Option<Id> {
        use Operation::*;
        let (is_real, graph) = (self.graph.is_real(a), &mut *self.graph);
        let op = match operation {
            Sub => return Some(graph.difference(a, b)),
            Add => Op::Add,
            Mul => Op::Mul,
            Div => Op::Div,
            Max => Op::Max,
            Min => Op::Min,
            Powf if is_real && HAS_STD => Op::Powf,
            _ if is_real => return None,
            Rem => Op::Rem,
            RemEuclid => Op::RemEuclid,
            DivEuclid if graph.range(b).ends().0 > 0.0 => Op::DivFloor,
            DivCeil if graph.range(b).ends().0 > 0.0 => {
                let raised = graph.linear(&[(a, 1), (b, 1)], -1);
                return Some(graph.make(Op::DivFloor, &[raised, b]));
            }
            AbsDiff => {
                let difference = graph.difference(a, b);
                return Some(graph.make(Op::Abs, &[difference]));
            }
            SaturatingAdd | SaturatingSub | SaturatingMul => {
                let plain = match operation {
                    SaturatingAdd => Add,
                    SaturatingSub => Sub,
                    _ => Mul,
                };
                let kind =
                    kind.filter(|kind| matches!(kind, NumberType::Integer { bits: ..128, .. }))?;
                let exact = self.binary(plain, a, b, Some(kind))?;
                return Some(self.clamped(exact, limits(kind)));
            }
            _ => return None,
        };
        Some(graph.make(op, &[a, b]))
    }

    fn clamped(&mut self, id: Id, (least, most): (i128, i128)) -> Id {
        let [least, most] = [least, most].map(|end| self.graph.integer(end));
        let raised = self.graph.extreme(true, &[id, least]);
        self.graph.extreme(false, &[raised, most])
    }

    pub(super) fn cast(&mut self, value: Value<'a>, target: NumberType) -> Value<'a> {
        let graph = &mut *self.graph;
        let (least, most) = limits(target);
        let exact = match (&value, target) {
            (Value::Single(_), NumberType::Single) => return value,
            (_, NumberType::Single) => return self.unknown(&[value], Obstacle::Cast),
            (&Value::Single(single), NumberType::Real) => Some(graph.real(single.into())),
            (&Value::Number(id, _), NumberType::Real) if graph.is_real(id) => Some(id),
            (&(Value::Number(id, _) | Value::Truth(id)), NumberType::Real) => {
                Some(graph.make(Op::ToReal, &[id]))
            }
            (&Value::Truth(id), _) => Some(id),
            (&Value::Number(id, source), _) => match graph.range(id) {
                // A value outside its own type has been an overflow.
                Range::Integer(low, high) => {
                    let (floor, ceiling) = source.map_or((low, high), limits);
                    (low.max(floor) >= least && high.min(ceiling) <= most).then_some(id)
                }
                Range::Real { may_be_nan: false, .. } if most < i128::MAX || least < 0 => {
                    let whole = graph.make(Op::Truncate, &[id]);
                    Some(if most == i128::MAX { whole } else { self.clamped(whole, (least, most)) })
                }
                Range::Real { .. } => None,
            },
            _ => None,
        };
        let sort = if target == NumberType::Real { Sort::Real } else { Sort::Integer };
        Value::Number(
            exact.unwrap_or_else(|| self.opaque(sort, &[value], Obstacle::Cast)),
            Some(target),
        )
    }
}
