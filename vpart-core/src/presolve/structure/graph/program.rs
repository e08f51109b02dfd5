//! One expression as straight-line code, which runs on numbers or on intervals.

use super::arithmetic::{FAULT, evaluate};
use super::interval::enclose;
use super::{Graph, Id, Node, Op, Range, Variable};
use crate::base::wide::Wide;
use alloc::boxed::Box;
use alloc::vec::Vec;
use smallvec::SmallVec;

/// Operands are places in the program.
#[derive(Clone)]
pub(crate) struct Program(Box<[Node]>);

impl Graph<'_> {
    pub fn program(&mut self, root: Id) -> Program {
        let order = self.below(root);
        self.work += order.len();
        let place = |operand: &Id| Id(order.partition_point(|id| id < operand) as u32);
        let relocated = |&id: &Id| {
            let Node { op, operands } = self.node(id);
            Node { op: op.clone(), operands: operands.iter().map(place).collect() }
        };
        Program(order.iter().map(relocated).collect())
    }
}

impl Program {
    /// Enough for most terms, which then need no allocation.
    pub(super) const INLINE_REGISTERS: usize = 12;

    pub(super) fn nodes(&self) -> &[Node] {
        &self.0
    }

    /// About what one evaluation takes.
    pub fn steps(&self) -> u64 {
        6 * self.0.len() as u64
    }

    /// NaN if there is no value.
    #[inline]
    pub fn value(&self, input: impl Fn(&Variable) -> i64) -> Wide {
        let (mut inline, mut spilled) =
            ([const { Wide::Integer(0) }; Self::INLINE_REGISTERS], Vec::new());
        let registers = inline.get_mut(..self.0.len()).unwrap_or_else(|| {
            spilled.resize(self.0.len(), FAULT);
            &mut spilled
        });
        let mut last = FAULT;
        for (place, Node { op, operands }) in self.0.iter().enumerate() {
            last = match op {
                Op::Variable(variable) => Wide::Integer(input(variable).into()),
                _ => evaluate(op, operands.len(), |at| registers[operands[at].0 as usize]),
            };
            registers[place] = last;
        }
        last
    }

    /// Whether an integer division by zero is why there is no value.
    #[cold]
    pub fn divides_by_zero(&self, input: &dyn Fn(&Variable) -> i64) -> bool {
        let divisions = self
            .0
            .iter()
            .filter(|node| matches!(node.op, Op::Div | Op::DivFloor | Op::Rem | Op::RemEuclid));
        divisions
            .map(|node| Self(self.0[..=node.operands[1].0 as usize].into()))
            .any(|divisor| divisor.value(input) == Wide::Integer(0))
    }

    /// Of an expression in one variable.
    pub fn at(&self, argument: i64) -> Wide {
        self.value(|_| argument)
    }

    /// `least` has a known lower bound for some places, in the order of [`Graph::below`].
    pub fn range(&self, input: &dyn Fn(&Variable) -> (i64, i64), least: &[Option<Wide>]) -> Range {
        let mut registers: SmallVec<[Range; Self::INLINE_REGISTERS]> = SmallVec::new();
        for (place, Node { op, operands }) in self.0.iter().enumerate() {
            let range = match op {
                Op::Variable(variable) => {
                    let (low, high) = input(variable);
                    Range::Integer(low.into(), high.into())
                }
                _ => enclose(op, operands.len(), |at| registers[operands[at].0 as usize]),
            };
            registers.push(
                least.get(place).copied().flatten().map_or(range, |least| range.at_least(least)),
            );
        }
        registers[registers.len() - 1]
    }
}

/// Applies an operation to ranges that are tighter than those of a node's operands.
impl Graph<'_> {
    pub fn range_with(&self, id: Id, operands: &[Range]) -> Range {
        enclose(&self.node(id).op, operands.len(), |at| operands[at])
    }
}
