//! Algebraic simplification, so that different wordings of one function give one node.

use super::properties::EXACT_INTEGERS;
use super::{Function, Graph, Id, Op, Range, Sort};
use crate::base::sort::SharedSort;
use alloc::vec::Vec;
use smallvec::SmallVec;

impl Graph<'_> {
    /// The simplest node for `op` on `operands`.
    pub fn make(&mut self, op: Op, operands: &[Id]) -> Id {
        match (&op, operands) {
            (Op::Linear(factors, constant), _) => {
                let terms: SmallVec<[_; 4]> =
                    operands.iter().copied().zip(factors.iter().copied()).collect();
                self.linear(&terms, *constant)
            }
            (Op::Add, _) => self.sum(operands),
            (Op::Max | Op::Min, _) => self.extreme(op == Op::Max, operands),
            (Op::Neg, &[a]) => self.negated(a),
            (Op::Abs, &[a]) => self.absolute(a),
            (Op::Mul, &[a, b]) => self.product(a, b),
            (&Op::Power(exponent), &[a]) => self.power(a, exponent),
            (Op::Div | Op::DivFloor, &[a, b]) => self.quotient(op, a, b),
            (Op::Powf, &[a, b]) if self.as_real(b) == Some(2.0) => self.power(a, 2),
            // At a jump, the last bit of the argument decides the value.
            (Op::Truncate, &[a]) if self.of(a).is_regrouped => self.opaque(Sort::Integer, &[a]),
            (Op::Function(Function::Floor | Function::Ceil | Function::Round), &[a])
                if self.of(a).is_regrouped =>
            {
                self.opaque(Sort::Real, &[a])
            }
            (Op::Truncate, &[a]) => self.exact_integer(a).unwrap_or_else(|| self.intern(op, &[a])),
            (Op::NotPositive, &[a]) => self.not_positive(a),
            (&Op::Less { or_equal }, &[a, b]) => self.less(a, b, or_equal),
            (Op::Select, &[condition, a, b]) => self.select(condition, a, b),
            _ => self.intern(op, operands),
        }
    }

    /// The integer node that a real one equals.
    pub(super) fn exact_integer(&mut self, id: Id) -> Option<Id> {
        if self.range(id).magnitude() >= EXACT_INTEGERS {
            return None;
        }
        match self.as_real(id) {
            Some(value) => (libm::trunc(value) == value).then(|| self.integer(value as i128)),
            None => (self.node(id).op == Op::ToReal).then(|| self.node(id).operands[0]),
        }
    }

    /// Does `operation` in integers, if that is what the reals would do.
    fn exactly(&mut self, reals: &[Id], operation: fn(&mut Self, &[Id]) -> Id) -> Option<Id> {
        let integers: SmallVec<[Id; 4]> =
            reals.iter().map(|&id| self.exact_integer(id)).collect::<Option<_>>()?;
        let result = operation(self, &integers);
        (self.range(result).magnitude() < EXACT_INTEGERS)
            .then(|| self.intern(Op::ToReal, &[result]))
    }

    /// Of at least one node.
    pub fn sum(&mut self, summands: &[Id]) -> Id {
        if !self.is_real(summands[0]) {
            let terms: SmallVec<[_; 4]> = summands.iter().map(|&id| (id, 1)).collect();
            return self.linear(&terms, 0);
        }
        let mut rest: SmallVec<[Id; 4]> = summands.into();
        rest.retain(|id| self.as_real(*id) != Some(0.0));
        if rest.len() <= 1 {
            return rest.first().copied().unwrap_or(summands[0]);
        }
        let most: f64 = rest.iter().map(|&id| self.range(id).magnitude()).sum();
        if most < EXACT_INTEGERS
            && let Some(exact) = self.exactly(&rest, Self::sum)
        {
            return exact;
        }
        if self.may_cancel(&rest) {
            return self.intern(Op::Add, &rest);
        }
        // Without cancellation, the order changes only the last bits.
        let mut flat = Vec::new();
        for &id in &rest {
            let node = self.node(id);
            let is_flat = node.op == Op::Add && !self.may_cancel(&node.operands);
            flat.extend(if is_flat { &node.operands[..] } else { core::slice::from_ref(&id) });
        }
        flat.sort_ascending();
        self.intern(Op::Add, &flat)
    }

    pub fn difference(&mut self, a: Id, b: Id) -> Id {
        if !self.is_real(a) {
            return self.linear(&[(a, 1), (b, -1)], 0);
        }
        let negated = self.negated(b);
        self.sum(&[a, negated])
    }

    pub fn negated(&mut self, id: Id) -> Id {
        match self.node(id).op {
            _ if !self.is_real(id) => self.linear(&[(id, -1)], 0),
            Op::Neg => self.node(id).operands[0],
            Op::ToReal => {
                let integer = self.negated(self.node(id).operands[0]);
                self.intern(Op::ToReal, &[integer])
            }
            _ => self.intern(Op::Neg, &[id]),
        }
    }

    fn absolute(&mut self, id: Id) -> Id {
        let (low, high) = self.range(id).ends();
        match self.node(id).op {
            _ if low >= 0.0 => id,
            _ if high <= 0.0 => self.negated(id),
            Op::ToReal => {
                let integer = self.absolute(self.node(id).operands[0]);
                self.intern(Op::ToReal, &[integer])
            }
            _ if self.is_real(id) => self.intern(Op::Abs, &[id]),
            _ => {
                let (factor, base) = self.factored(id);
                let magnitude = self.intern(Op::Abs, &[base]);
                self.linear(&[(magnitude, factor.abs())], 0)
            }
        }
    }

    /// A node as a constant times a power.
    fn monomial(&mut self, id: Id) -> (Id, Id, i32) {
        let node = self.node(id).clone();
        let (scale, base) = match (&node.op, &node.operands[..]) {
            _ if !self.is_real(id) => {
                let (factor, base) = self.factored(id);
                (self.integer(factor), base)
            }
            (Op::Mul, &[a, b]) if self.value(a).is_some() => (a, b),
            (Op::Neg, &[a]) => (self.real(-1.0), a),
            (Op::ToReal, &[a]) => {
                let (factor, base) = self.factored(a);
                (self.real(factor as f64), self.intern(Op::ToReal, &[base]))
            }
            _ => (self.real(1.0), id),
        };
        match self.node(base).op {
            Op::Power(exponent @ 1..=16) => (scale, self.node(base).operands[0], exponent),
            _ => (scale, base, 1),
        }
    }

    pub fn product(&mut self, a: Id, b: Id) -> Id {
        let (a, b) = if self.value(b).is_some() || self.value(a).is_none() && b < a {
            (b, a)
        } else {
            (a, b)
        };
        if let Some(factor) = self.as_integer(a) {
            return self.linear(&[(b, factor)], 0);
        }
        if let Some(factor) = self.as_real(a) {
            let exact = self.exactly(&[a, b], |graph, both| graph.product(both[0], both[1]));
            return if factor == 1.0 {
                b
            } else {
                exact.unwrap_or_else(|| self.intern(Op::Mul, &[a, b]))
            };
        }
        let ((left, base, m), (right, other, n)) = (self.monomial(a), self.monomial(b));
        let scale = self.product(left, right);
        // Without a factor left, nothing would show that the product has been regrouped.
        if base != other || self.as_real(scale) == Some(1.0) && left != right {
            return self.intern(Op::Mul, &[a, b]);
        }
        let power = self.power(base, m + n);
        self.product(scale, power)
    }

    /// The exponent of an integer is not negative.
    fn power(&mut self, id: Id, exponent: i32) -> Id {
        match (exponent, self.range(id)) {
            (1, _) => id,
            (0, Range::Real { .. }) => self.real(1.0),
            (0, _) => self.integer(1),
            _ if exponent % 2 == 0 && self.node(id).op == Op::Abs => {
                self.power(self.node(id).operands[0], exponent)
            }
            (_, Range::Integer(..)) => {
                let (factor, base) = self.factored(id);
                let Some(scale) = factor.checked_pow(exponent as u32) else {
                    return self.intern(Op::Power(exponent), &[id]);
                };
                let power = self.intern(Op::Power(exponent), &[base]);
                self.linear(&[(power, scale)], 0)
            }
            _ if exponent % 2 == 0 && self.node(id).op == Op::ToReal => {
                let is_reversed = self.factored(self.node(id).operands[0]).0 < 0;
                let base = if is_reversed { self.negated(id) } else { id };
                self.intern(Op::Power(exponent), &[base])
            }
            _ => self.intern(Op::Power(exponent), &[id]),
        }
    }

    fn quotient(&mut self, op: Op, a: Id, b: Id) -> Id {
        if let Some(divisor) = self.as_integer(b).filter(|&divisor| divisor > 0) {
            let (factor, base) = self.factored(a);
            if factor % divisor == 0 {
                return self.linear(&[(base, factor / divisor)], 0);
            }
        }
        self.intern(op, &[a, b])
    }

    /// The largest or the smallest of at least one node.
    pub fn extreme(&mut self, is_max: bool, candidates: &[Id]) -> Id {
        let op = if is_max { Op::Max } else { Op::Min };
        let mut flat: SmallVec<[Id; 4]> = SmallVec::new();
        for &id in candidates.iter().filter(|&&id| !self.as_real(id).is_some_and(f64::is_nan)) {
            let node = self.node(id);
            flat.extend_from_slice(if node.op == op {
                &node.operands
            } else {
                core::slice::from_ref(&id)
            });
        }
        flat.sort_ascending();
        flat.dedup();
        let oriented = |id: Id| if is_max { self.range(id) } else { self.range(id).negated() };
        let sure = flat.iter().copied().filter(|&id| !oriented(id).may_be_nan());
        let leader = sure.reduce(|best, id| {
            let key = |id| (oriented(id).low(), oriented(id).high());
            if key(id) > key(best) { id } else { best }
        });
        if let Some(leader) = leader {
            let is_beaten = |id| {
                oriented(id).high() <= oriented(leader).low()
                    && oriented(id).high() != crate::base::wide::Wide::Integer(i128::MAX)
            };
            flat.retain(|id| *id == leader || !is_beaten(*id));
        }
        match flat[..] {
            [] => candidates[0],
            [only] => only,
            _ => self.intern(op, &flat),
        }
    }
}
