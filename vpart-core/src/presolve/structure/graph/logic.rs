//! Conditions in negation normal form, and branches as extremes where they are that.

use super::{Graph, Id, Op, Range, Sort};
use alloc::vec::Vec;

/// How deep a condition is brought into normal form. A loop can nest it to any depth.
const MOST_DEPTH: usize = 5;

impl Graph<'_> {
    pub fn less(&mut self, a: Id, b: Id, or_equal: bool) -> Id {
        let integers = match self.is_real(a) {
            true => self.exact_integer(a).zip(self.exact_integer(b)),
            false => Some((a, b)),
        };
        let Some((a, b)) = integers else {
            // Between two close values, the last bit decides.
            let (less, is_unsure) = (
                self.intern(Op::Less { or_equal }, &[a, b]),
                self.of(a).is_regrouped || self.of(b).is_regrouped,
            );
            return match is_unsure {
                true => self.opaque(Sort::Comparison, &[a, b, less]),
                false => less,
            };
        };
        let excess = self.linear(&[(a, 1), (b, -1)], (!or_equal).into());
        self.not_positive(excess)
    }

    pub(super) fn not_positive(&mut self, id: Id) -> Id {
        self.limited(id, MOST_DEPTH)
    }

    fn limited(&mut self, id: Id, depth: usize) -> Id {
        let (factor, base, constant) = self.primitive(id);
        let Some(most) =
            constant.checked_neg().and_then(|room| room.checked_div_euclid(factor.abs()))
        else {
            return self.intern(Op::NotPositive, &[id]);
        };
        // A limit on a magnitude or an extreme is a limit on each of its branches.
        let node = self.node(base).clone();
        let branches: Vec<(Id, i128)> = match (&node.op, factor > 0) {
            (Op::Abs, true) if depth > 0 => [1, -1].map(|sign| (node.operands[0], sign)).into(),
            (Op::Max, true) | (Op::Min, false) if depth > 0 => {
                node.operands.iter().map(|&id| (id, factor.signum())).collect()
            }
            _ => {
                let excess = self.linear(&[(base, factor.signum())], -most);
                return self.intern(Op::NotPositive, &[excess]);
            }
        };
        let limit = |branch| {
            let excess = self.linear(&[branch], -most);
            self.limited(excess, depth - 1)
        };
        let limits: Vec<Id> = branches.into_iter().map(limit).collect();
        self.extreme(false, &limits)
    }

    pub fn not(&mut self, truth: Id) -> Id {
        self.opposite(truth, MOST_DEPTH)
    }

    fn opposite(&mut self, truth: Id, depth: usize) -> Id {
        let node = self.node(truth).clone();
        match (&node.op, &node.operands[..]) {
            (Op::NotPositive, &[a]) => {
                let shortfall = self.linear(&[(a, -1)], 1);
                self.not_positive(shortfall)
            }
            (&Op::Less { or_equal }, &[a, b])
                if !self.range(a).hull(self.range(b)).may_be_nan() =>
            {
                self.less(b, a, !or_equal)
            }
            (Op::Max | Op::Min, operands)
                if depth > 0 && operands.iter().all(|&id| self.is_truth(id)) =>
            {
                let negated: Vec<Id> =
                    operands.iter().map(|&id| self.opposite(id, depth - 1)).collect();
                self.extreme(node.op == Op::Min, &negated)
            }
            _ => self.linear(&[(truth, -1)], 1),
        }
    }

    fn is_truth(&self, id: Id) -> bool {
        matches!(self.range(id), Range::Integer(0..=1, 0..=1))
    }

    pub fn select(&mut self, condition: Id, a: Id, b: Id) -> Id {
        if let Some(truth) = self.as_integer(condition).or((a == b).then_some(1)) {
            return if truth != 0 { a } else { b };
        }
        if let Some(is_max) = self.picks_extreme(condition, a, b) {
            return self.extreme(is_max, &[a, b]);
        }
        match (self.as_integer(a), self.as_integer(b)) {
            (_, Some(0)) if self.is_truth(a) => self.extreme(false, &[condition, a]),
            (Some(1), _) if self.is_truth(b) => self.extreme(true, &[condition, b]),
            (Some(0), _) | (_, Some(1)) if self.is_truth(a) && self.is_truth(b) => {
                let opposite = self.not(condition);
                self.select(opposite, b, a)
            }
            (Some(high), Some(low)) if high.checked_sub(low).is_some() => {
                self.linear(&[(condition, high - low)], low)
            }
            _ => self.intern(Op::Select, &[condition, a, b]),
        }
    }

    /// Whether the condition picks the larger of `a` and `b`, or else the smaller, if it does either.
    fn picks_extreme(&mut self, condition: Id, a: Id, b: Id) -> Option<bool> {
        let node = self.node(condition).clone();
        match (&node.op, &node.operands[..]) {
            (Op::Less { .. }, &[low, high])
                if !self.range(low).hull(self.range(high)).may_be_nan() =>
            {
                [(low, high), (high, low)].iter().position(|&pair| pair == (a, b)).map(|at| at == 1)
            }
            // Whichever way an unsure comparison of the two goes, it picks about the same value.
            (Op::Opaque(_, Sort::Comparison), &[_, _, less]) => self.picks_extreme(less, a, b),
            (Op::NotPositive, &[excess]) => {
                let (a, b) = if self.is_real(a) {
                    (self.exact_integer(a)?, self.exact_integer(b)?)
                } else {
                    (a, b)
                };
                let lead = self.difference(a, b);
                let ((sign, base, offset), (factor, other, constant)) =
                    (self.primitive(excess), self.primitive(lead));
                (base == other && sign.abs() == 1).then_some(())?;
                // The lead of `a` where the condition last holds, and where it first fails.
                let slope = factor * sign;
                let last = constant.checked_sub(slope.checked_mul(offset)?)?;
                let next = last.checked_add(slope)?;
                (last.signum() * next.signum() <= 0).then_some(slope < 0)
            }
            _ => None,
        }
    }
}
