//! What is known of a node, from what is known of its operands.

use super::curvature::trend;
use super::{Bend, Function, Graph, Id, Node, Op, Range, Trend};

/// Below this every integer is an `f64`.
pub(super) const EXACT_INTEGERS: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// A rounding error counts as harmless up to this share of the effect of one unit of a sum.
const HARMLESS_SHARE: f64 = 0.125;

/// The things of one kind that a node depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Support<T> {
    Nothing,
    One(T),
    Several,
}

impl<T: Copy + PartialEq> Support<T> {
    pub fn one(self) -> Option<T> {
        if let Self::One(only) = self { Some(only) } else { None }
    }

    fn with(self, other: Self) -> Self {
        match (self, other) {
            (Self::Nothing, only) | (only, Self::Nothing) => only,
            _ if self == other => self,
            _ => Self::Several,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Properties {
    pub range: Range,
    /// The linear forms through which it reads the variables. A form has coprime factors, of which
    /// the first is positive.
    pub form: Support<Id>,
    pub part: Support<usize>,
    /// In its form, if it has only one.
    pub trend: Trend,
    /// Jointly in all variables.
    pub bend: Bend,
    /// Convex for a sum of squares of affine functions, and concave for the negative of one.
    pub(super) squares: Bend,
    /// Whether it holds an unknown function, and so cannot be evaluated.
    pub is_opaque: bool,
    /// About the least effect of one unit of a sum on a polynomial. It is zero for other nodes.
    pub grain: f64,
    /// Whether a real has been computed without rounding.
    is_exact: bool,
    /// Whether its last bits may differ from the closure's, since a product or sum was regrouped.
    pub(super) is_regrouped: bool,
    /// Whether it holds an integer that `as f64` may have rounded.
    is_rounded: bool,
    /// Whether a subtraction has then made a staircase of that rounding.
    pub is_staircase: bool,
}

impl Properties {
    /// Whether an `f64` of this magnitude still tells neighbouring sums apart.
    pub fn resolves(&self, magnitude: f64) -> bool {
        self.grain == 0.0 || magnitude * f64::EPSILON <= self.grain * HARMLESS_SHARE
    }
}

impl Graph<'_> {
    /// `form` is that of the node's own variables, with its factor.
    pub(super) fn properties(
        &self,
        node: &Node,
        range: Range,
        form: Option<(Id, i128)>,
    ) -> Properties {
        let Node { op, operands } = node;
        let mut found = Properties {
            range,
            form: form.map_or(Support::Nothing, |(form, _)| Support::One(form)),
            part: if let Op::Variable(variable) = op {
                Support::One(variable.part)
            } else {
                Support::Nothing
            },
            trend: form
                .map_or(Trend::FLAT, |(_, factor)| Trend { rises: factor > 0, falls: factor < 0 }),
            bend: self.own_bend(node),
            squares: self.squares(node),
            is_opaque: matches!(op, Op::Opaque(..)),
            grain: self.grain(node),
            is_exact: matches!(range, Range::Integer(..))
                || matches!(op, Op::Real(_) | Op::Neg | Op::Abs | Op::Max | Op::Min),
            is_rounded: *op == Op::ToReal && range.magnitude() >= EXACT_INTEGERS,
            is_staircase: false,
            is_regrouped: self.may_be_regrouped(node, range),
        };
        found.is_exact |= *op == Op::ToReal && !found.is_rounded;
        for (at, &id) in operands.iter().enumerate() {
            let operand = self.of(id);
            let outer = trend(op, at, |other| self.range(operands[other]));
            if !(matches!(op, Op::Linear(..)) && self.as_variable(id).is_some()) {
                found.form = found.form.with(operand.form);
                found.trend = found.trend.and(outer.after(operand.trend));
            }
            found.part = found.part.with(operand.part);
            found.bend = found.bend.and(operand.bend.through(outer));
            found.is_opaque |= operand.is_opaque;
            found.is_exact &= operand.is_exact || matches!(range, Range::Integer(..));
            found.is_regrouped |= operand.is_regrouped;
            found.is_rounded |= operand.is_rounded;
            found.is_staircase |= operand.is_staircase;
        }
        found.bend = found.bend.or(self.special_bend(node));
        if *op == Op::Add && self.may_cancel(operands) {
            let mut inexact =
                operands.iter().map(|&id| self.of(id)).filter(|operand| !operand.is_exact);
            found.is_staircase |= operands.iter().any(|&id| self.of(id).is_rounded);
            if inexact.any(|operand| !found.resolves(operand.range.magnitude())) {
                found.bend = Bend::UNKNOWN;
            }
        }
        if found.is_staircase || range.may_be_nan() || matches!(op, Op::Opaque(..)) {
            found.bend = Bend::UNKNOWN;
        }
        if found.form == Support::Several || range.may_be_nan() || matches!(op, Op::Opaque(..)) {
            found.trend = Trend::UNKNOWN;
        }
        found
    }

    fn may_be_regrouped(&self, Node { op, operands }: &Node, range: Range) -> bool {
        matches!(range, Range::Real { .. })
            && match op {
                Op::Add => operands.len() > 2 && !self.may_cancel(operands),
                Op::Mul => matches!(self.node(operands[1]).op, Op::Power(_)),
                Op::Power(exponent) => *exponent > 2,
                _ => false,
            }
    }

    pub fn may_cancel(&self, summands: &[Id]) -> bool {
        let ends = || summands.iter().map(|&id| self.range(id).ends());
        ends().any(|(low, _)| low < 0.0) && ends().any(|(_, high)| high > 0.0)
    }

    fn squares(&self, Node { op, operands }: &Node) -> Bend {
        let is_scaled = |at: usize| self.value(operands[1 - at]).is_some();
        let signed = |at: usize| {
            let outer = trend(op, at, |other| self.range(operands[other]));
            self.of(operands[at]).squares.through(outer)
        };
        match op {
            Op::Power(2) if self.of(operands[0]).bend == Bend::AFFINE => Bend::CONVEX,
            Op::Linear(_, 0) | Op::Add | Op::Neg | Op::ToReal => {
                (0..operands.len()).map(signed).fold(Bend::AFFINE, Bend::and)
            }
            Op::Mul if is_scaled(1) => signed(1),
            Op::Mul | Op::Div if is_scaled(0) && self.is_real(operands[0]) => signed(0),
            _ => Bend::UNKNOWN,
        }
    }

    fn grain(&self, Node { op, operands }: &Node) -> f64 {
        let of = |at: usize| match self.value(operands[at]) {
            Some(constant) => constant.to_f64().abs(),
            None => self.of(operands[at]).grain,
        };
        let widest = || operands.iter().map(|&id| self.of(id).grain).fold(0.0, f64::max);
        match *op {
            Op::Integer(_) | Op::Real(_) | Op::Function(Function::Sqrt) => 0.0,
            _ if operands.first().is_none_or(|&id| !self.is_real(id)) && *op != Op::Select => 1.0,
            Op::Add | Op::Neg | Op::Abs | Op::Max | Op::Min => widest(),
            Op::Mul => of(0) * of(1),
            Op::Div if self.value(operands[1]).is_some() => of(0) / of(1),
            Op::Power(exponent @ 1..) => super::arithmetic::powi(of(0), exponent),
            _ => 0.0,
        }
    }
}
