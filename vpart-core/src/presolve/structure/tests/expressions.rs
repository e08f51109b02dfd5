//! Random closures as syntax, and a plain evaluator for them that shares nothing with the graph.

use crate::base::random::Rng;
use crate::base::wide::Wide::{self, Integer, Real};
use crate::problem::source::{NumberType, Operation, Operation::*, Syntax};
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

/// The slots of the inputs.
pub const SUMS: usize = 0;
pub const SIZE: usize = 1;
pub const PART: usize = 2;

const I64: NumberType = NumberType::Integer { signed: true, bits: 64 };

pub fn apply(operation: Operation, operands: Vec<Syntax>) -> Syntax {
    Syntax::Apply(operation, operands.leak())
}

fn cast(operand: Syntax, kind: NumberType) -> Syntax {
    Syntax::Cast(Box::leak(Box::new(operand)), kind)
}

pub fn index(list: Syntax, at: usize) -> Syntax {
    apply(Index, vec![list, Syntax::Integer(at as i128)])
}

/// Gives the same expression for the same seed, whatever its leaves are.
pub struct Generator<'a> {
    pub rng: Rng,
    pub leaf: &'a dyn Fn(usize) -> Syntax,
}

impl Generator<'_> {
    fn below(&mut self, count: usize) -> usize {
        self.rng.index(count)
    }

    fn pick(&mut self, operations: &[Operation]) -> Operation {
        operations[self.below(operations.len())]
    }

    fn constant(&mut self, is_real: bool) -> Syntax {
        let value = self.below(17) as i128 - 4;
        match is_real {
            true => Syntax::Real(value as f64 * [1.0, 0.5, 0.3][self.below(3)]),
            false => cast(Syntax::Integer(value), I64),
        }
    }

    /// Several copies of one expression.
    fn copies<const N: usize>(&mut self, is_real: bool, depth: usize) -> [Syntax; N] {
        let seed = self.below(1 << 30) as u64;
        core::array::from_fn(|_| {
            Generator { rng: Rng::with_seed(seed), ..*self }.number(is_real, depth)
        })
    }

    pub fn condition(&mut self, depth: usize) -> Syntax {
        match self.below(if depth > 1 { 7 } else { 4 }) {
            4 => apply(Not, vec![self.condition(depth - 1)]),
            5 | 6 => apply(
                self.pick(&[BitAnd, BitAnd, BitOr]),
                vec![self.condition(depth - 1), self.condition(depth - 1)],
            ),
            kind => {
                let (is_real, comparison) =
                    (self.below(4) == 0, self.pick(&[Lt, Le, Le, Le, Gt, Ge, Eq, Ne]));
                let right = if kind == 0 {
                    self.number(is_real, depth - 1)
                } else {
                    self.constant(is_real)
                };
                apply(comparison, vec![self.number(is_real, depth - 1), right])
            }
        }
    }

    pub fn number(&mut self, is_real: bool, depth: usize) -> Syntax {
        if depth == 0 {
            let choice = self.below(1 << 10);
            return match ((self.leaf)(choice), is_real) {
                (leaf, true) => cast(leaf, NumberType::Real),
                (leaf, false) => cast(leaf, I64),
            };
        }
        let depth = depth - 1 - self.below(depth) / 2;
        let (inner, kind) = (self.number(is_real, depth), self.below(20));
        match kind {
            0..=4 => apply(
                self.pick(&[Add, Sub, Sub, Mul, Mul, Div, Max, Min]),
                vec![inner, self.constant(is_real)],
            ),
            5 => apply(self.pick(&[Sub, Mul, Div]), vec![self.constant(is_real), inner]),
            6..=9 => apply(
                self.pick(&[Add, Add, Add, Sub, Max, Max, Min, Mul, Div]),
                vec![inner, self.number(is_real, depth)],
            ),
            10 | 11 => apply(self.pick(&[Abs, Abs, Neg]), vec![inner]),
            12 | 13 => {
                let exponent =
                    Syntax::Integer([2, 2, 2, 3, if is_real { -1 } else { 4 }][self.below(5)]);
                apply(if is_real { Powi } else { Pow }, vec![inner, exponent])
            }
            14 => {
                let [a, b] = self.copies(is_real, depth);
                apply(Mul, vec![apply(Mul, vec![self.constant(is_real), a]), b])
            }
            15 => Syntax::If(Box::leak(Box::new([
                self.condition(depth + 1),
                inner,
                self.number(is_real, depth),
            ]))),
            16 => {
                let ([a, b], [c, d]) =
                    (self.copies(is_real, depth), self.copies(is_real, depth / 2));
                let d = if self.below(3) == 0 {
                    apply(Add, vec![d, self.constant(is_real)])
                } else {
                    d
                };
                Syntax::If(Box::leak(Box::new([
                    apply(self.pick(&[Lt, Le, Gt, Ge]), vec![a, c]),
                    b,
                    d,
                ])))
            }
            17 => cast(self.number(!is_real, depth), if is_real { NumberType::Real } else { I64 }),
            18 if is_real => apply(Powf, vec![inner, self.constant(true)]),
            18 => apply(self.pick(&[Rem, DivEuclid, RemEuclid]), vec![inner, self.constant(false)]),
            _ if is_real => {
                apply(self.pick(&[Sqrt, Sqrt, Ln, Ln1p, Exp, Floor, Round]), vec![inner])
            }
            _ => apply(self.pick(&[Isqrt, Signum]), vec![inner]),
        }
    }
}

/// `None` where the closure would fail. `input` gets a slot and the indices into it.
pub fn evaluate(syntax: &Syntax, input: &dyn Fn(usize, &[usize]) -> i64) -> Option<Wide> {
    let (mut place, mut indices) = (syntax, Vec::new());
    while let Syntax::Apply(Index, [list, Syntax::Integer(at)]) = place {
        indices.insert(0, *at as usize);
        place = list;
    }
    let value = |syntax| evaluate(syntax, input);
    let narrow = |value: i128| i64::try_from(value).ok().map(|_| Integer(value));
    let (operation, operands) = match *place {
        Syntax::Integer(value) => return Some(Integer(value)),
        Syntax::Real(value) => return Some(Real(value)),
        Syntax::Local(slot) => return Some(Integer(input(slot, &indices).into())),
        Syntax::Cast(operand, NumberType::Real) => return Some(Real(value(operand)?.to_f64())),
        Syntax::Cast(operand, _) => {
            return value(operand).map(|value| {
                if let Real(real) = value { Integer((real as i64).into()) } else { value }
            });
        }
        Syntax::If([condition, a, b]) => {
            return value(if value(condition)? == Integer(1) { a } else { b });
        }
        Syntax::Apply(operation, operands) => (operation, operands),
        _ => unreachable!("the generator makes nothing else"),
    };
    let (a, b) = (value(&operands[0])?, value(operands.last()?)?);
    let truth = |holds: bool| Some(Integer(holds.into()));
    match (operation, a, b) {
        (Lt, ..) => truth(a < b),
        (Le, ..) => truth(a <= b),
        (Gt, ..) => truth(a > b),
        (Ge, ..) => truth(a >= b),
        (Eq, ..) => truth(a == b),
        (Ne, ..) => truth(a != b),
        (Powi, Real(a), Integer(b)) => Some(Real(a.powi(b as i32))),
        (_, Integer(a), Integer(b)) => narrow(match operation {
            Add => a + b,
            Sub => a - b,
            Mul => a * b,
            Div => a.checked_div(b)?,
            Rem => a.checked_rem(b)?,
            DivEuclid => a.checked_div_euclid(b)?,
            RemEuclid => a.checked_rem_euclid(b)?,
            Max | BitOr => a.max(b),
            Min | BitAnd => a.min(b),
            Pow => a.checked_pow(b as u32)?,
            Abs => a.abs(),
            Neg => -a,
            Not => 1 - a,
            Isqrt => a.checked_isqrt()?,
            _ => a.signum(),
        }),
        _ => {
            let (a, b) = (a.to_f64(), b.to_f64());
            Some(Real(match operation {
                Add => a + b,
                Sub => a - b,
                Mul => a * b,
                Div => a / b,
                Max => a.max(b),
                Min => a.min(b),
                Powf => a.powf(b),
                Abs => a.abs(),
                Neg => -a,
                Sqrt => a.sqrt(),
                Ln => a.ln(),
                Ln1p => a.ln_1p(),
                Exp => a.exp(),
                Floor => a.floor(),
                _ => a.round(),
            }))
        }
    }
}

/// For the report of a failure.
pub fn text(syntax: &Syntax) -> String {
    let list = |items: &[Syntax]| items.iter().map(text).collect::<Vec<_>>().join(", ");
    match *syntax {
        Syntax::Integer(value) => format!("{value}"),
        Syntax::Real(value) => format!("{value:?}"),
        Syntax::Local(slot) => ["x", "size", "k"][slot].into(),
        Syntax::Cast(operand, NumberType::Real) => format!("real({})", text(operand)),
        Syntax::Cast(operand, _) => text(operand),
        Syntax::If(parts) => format!("If({})", list(parts)),
        Syntax::Apply(Index, [list, at]) => format!("{}[{}]", text(list), text(at)),
        Syntax::Apply(operation, operands) => format!("{operation:?}({})", list(operands)),
        _ => unreachable!("the generator makes nothing else"),
    }
}
