//! Monotonicity and curvature of one operation on the ranges of its operands, for the composition
//! rules of disciplined convex programming.

use super::{Function, Graph, Id, Node, Op, Range};

/// Both hold for a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Trend {
    pub rises: bool,
    pub falls: bool,
}

/// Both hold for an affine function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bend {
    pub convex: bool,
    pub concave: bool,
}

impl Trend {
    pub const FLAT: Self = Self { rises: true, falls: true };
    pub const RISING: Self = Self { rises: true, falls: false };
    pub const FALLING: Self = Self { rises: false, falls: true };
    pub const UNKNOWN: Self = Self { rises: false, falls: false };

    /// Of a product with a factor in `range`.
    fn of_sign(range: Range) -> Self {
        let (low, high) = range.ends();
        Self { rises: low >= 0.0, falls: high <= 0.0 }
    }

    pub fn and(self, other: Self) -> Self {
        Self { rises: self.rises && other.rises, falls: self.falls && other.falls }
    }

    /// Of this function of an `inner` one.
    pub fn after(self, inner: Self) -> Self {
        let is_flat = self == Self::FLAT || inner == Self::FLAT;
        Self {
            rises: is_flat || self.rises && inner.rises || self.falls && inner.falls,
            falls: is_flat || self.rises && inner.falls || self.falls && inner.rises,
        }
    }
}

impl Bend {
    pub const AFFINE: Self = Self { convex: true, concave: true };
    pub const CONVEX: Self = Self { convex: true, concave: false };
    pub const CONCAVE: Self = Self { convex: false, concave: true };
    pub const UNKNOWN: Self = Self { convex: false, concave: false };

    pub fn and(self, other: Self) -> Self {
        Self { convex: self.convex && other.convex, concave: self.concave && other.concave }
    }

    pub fn or(self, other: Self) -> Self {
        Self { convex: self.convex || other.convex, concave: self.concave || other.concave }
    }

    /// What a function with this trend keeps of the bend of its argument.
    pub fn through(self, trend: Trend) -> Self {
        let is_affine = self == Self::AFFINE;
        Self {
            convex: is_affine || trend.rises && self.convex || trend.falls && self.concave,
            concave: is_affine || trend.rises && self.concave || trend.falls && self.convex,
        }
    }
}

/// How `op` moves with its operand number `at`, wherever the others lie in their ranges.
pub(super) fn trend(op: &Op, at: usize, operand: impl Fn(usize) -> Range) -> Trend {
    let (low, high) = operand(at).ends();
    let either = |rises: bool| if rises { Trend::RISING } else { Trend::FALLING };
    let excludes_zero = |(low, high): (f64, f64)| low > 0.0 || high < 0.0;
    match *op {
        _ if operand(at).may_be_nan() => Trend::UNKNOWN,
        Op::Linear(ref factors, _) => either(factors[at] > 0),
        Op::Add | Op::Max | Op::Min | Op::ToReal | Op::Truncate => Trend::RISING,
        Op::Neg | Op::NotPositive => Trend::FALLING,
        Op::Less { .. } => either(at == 1),
        Op::Mul => Trend::of_sign(operand(1 - at)),
        Op::Abs => Trend::of_sign(operand(0)),
        Op::Power(exponent @ 1..) if exponent % 2 == 0 => Trend::of_sign(operand(0)),
        Op::Power(1..) => Trend::RISING,
        Op::Power(_) if low > 0.0 => Trend::FALLING,
        Op::Div | Op::DivFloor if at == 0 && excludes_zero(operand(1).ends()) => {
            Trend::of_sign(operand(1))
        }
        Op::Div | Op::DivFloor if at == 1 && low > 0.0 => Trend::of_sign(operand(0).negated()),
        Op::Div if at == 1 && high < 0.0 => Trend::of_sign(operand(0).negated()),
        Op::Function(Function::Exp | Function::Floor | Function::Ceil | Function::Round) => {
            Trend::RISING
        }
        Op::Function(Function::Ln1p) if low >= -1.0 => Trend::RISING,
        Op::Function(_) | Op::Isqrt if low >= 0.0 => Trend::RISING,
        Op::Powf if at == 0 && (low > 0.0 || low == 0.0 && operand(1).ends().0 > 0.0) => {
            Trend::of_sign(operand(1))
        }
        Op::Powf if at == 1 && operand(0).ends().0 > 0.0 => {
            Trend { rises: operand(0).ends().0 >= 1.0, falls: operand(0).ends().1 <= 1.0 }
        }
        Op::Select if at > 0 => Trend::RISING,
        Op::Select if !operand(1).may_be_nan() && !operand(2).may_be_nan() => Trend {
            rises: operand(1).low() >= operand(2).high(),
            falls: operand(1).high() <= operand(2).low(),
        },
        Op::Table { ref values, is_real, .. } => {
            values.windows(2).fold(Trend::FLAT, |trend, pair| {
                let [a, b] =
                    [pair[0], pair[1]].map(|stored| super::arithmetic::entry(stored, is_real));
                trend.and(Trend { rises: a <= b, falls: a >= b })
            })
        }
        _ => Trend::UNKNOWN,
    }
}

impl Graph<'_> {
    /// How a node moves with its operand number `at`, if that ranges over `range`.
    pub fn trend_on(&self, id: Id, at: usize, range: Range) -> Trend {
        let Node { op, operands } = self.node(id);
        trend(op, at, |other| if other == at { range } else { self.range(operands[other]) })
    }

    /// The curvature of the operation itself, jointly in its operands that are not constants.
    pub(super) fn own_bend(&self, Node { op, operands }: &Node) -> Bend {
        let constant = |at: usize| self.value(operands[at]).map(|value| value.to_f64());
        let ends = |at: usize| self.range(operands[at]).ends();
        match *op {
            Op::Integer(_) | Op::Real(_) | Op::Variable(_) => Bend::AFFINE,
            Op::Linear(..) | Op::Add | Op::Neg | Op::ToReal => Bend::AFFINE,
            Op::Abs | Op::Max | Op::Function(Function::Exp) => Bend::CONVEX,
            Op::Min => Bend::CONCAVE,
            Op::Function(Function::Floor | Function::Ceil | Function::Round) => Bend::UNKNOWN,
            Op::Function(_) => Bend::CONCAVE,
            Op::Power(exponent @ 1..) if exponent % 2 == 0 => Bend::CONVEX,
            Op::Power(1..) => Bend { convex: ends(0).0 >= 0.0, concave: ends(0).1 <= 0.0 },
            Op::Power(_) if ends(0).0 > 0.0 => Bend::CONVEX,
            Op::Mul if constant(0).or(constant(1)).is_some() => Bend::AFFINE,
            Op::Div if self.is_real(operands[0]) => match (constant(0), constant(1)) {
                (_, Some(_)) => Bend::AFFINE,
                (Some(top), _) if ends(1).0 > 0.0 => {
                    Bend { convex: top >= 0.0, concave: top <= 0.0 }
                }
                _ => Bend::UNKNOWN,
            },
            Op::Powf => match (constant(0), constant(1)) {
                (Some(base), _) if base > 0.0 => Bend::CONVEX,
                (_, Some(power)) if ends(0).0 >= 0.0 => Bend {
                    convex: power >= 1.0 || power <= 0.0,
                    concave: (0.0..=1.0).contains(&power),
                },
                _ => Bend::UNKNOWN,
            },
            _ => Bend::UNKNOWN,
        }
    }

    /// Curvature that no composition rule shows.
    pub(super) fn special_bend(&self, Node { op, operands }: &Node) -> Bend {
        let (a, b) = match (op, &operands[..]) {
            // The Euclidean norm.
            (Op::Function(Function::Sqrt), &[a]) => {
                return Bend { convex: self.of(a).squares.convex, concave: false };
            }
            (Op::Mul | Op::Div, &[a, b]) => (a, b),
            _ => return Bend::UNKNOWN,
        };
        let is_logarithm_of = |logarithm: Id, argument: Id| {
            let Node { op, operands } = self.node(logarithm);
            matches!(op, Op::Function(Function::Ln | Function::Log2 | Function::Log10))
                && operands[0] == argument
                && self.of(argument).bend == Bend::AFFINE
        };
        let (left, right) = (self.of(a), self.of(b));
        let (least, divisor) = (left.range.ends().0, right.range.ends().0);
        let is_univariate = left.form.one().is_some() && left.form == right.form;
        let are_alike = |trend: Trend| is_univariate && left.trend.and(trend) != Trend::UNKNOWN;
        let convex = least >= 0.0
            && left.bend.convex
            && match op {
                Op::Mul => divisor >= 0.0 && right.bend.convex && are_alike(right.trend),
                _ => {
                    divisor > 0.0
                        && right.bend.concave
                        && are_alike(Trend::FALLING.after(right.trend))
                }
            };
        match op {
            Op::Mul => Bend {
                convex: convex || is_logarithm_of(a, b) || is_logarithm_of(b, a),
                concave: false,
            },
            _ if !self.is_real(a) => Bend::UNKNOWN,
            // Quadratic over linear, as in k-means.
            _ if divisor > 0.0 && right.bend == Bend::AFFINE => {
                left.squares.or(Bend { convex, concave: false })
            }
            _ => Bend { convex, concave: false },
        }
    }
}
