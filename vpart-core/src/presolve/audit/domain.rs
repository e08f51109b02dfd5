//! Bound propagation: the sums at which a term of one sum must have its curvature.
//!
//! The audit tests a term, and the convex engines rely on it, on the same domain. That is the reach
//! of the sum, less what the capacities rule out, between two sums at which `require` holds.

use crate::presolve::{Presolved, Reach};
use crate::problem::sizes::PartRule;

/// Inclusive.
pub(crate) type Span = (i64, i64);

/// The least and the greatest sum of one attribute, for each part.
pub(crate) enum SumRanges {
    /// Every part may have any size, so no sorting is needed.
    Free(Span),
    BySize(Reach),
}

impl SumRanges {
    pub fn new(input: &Presolved, attribute: usize) -> Self {
        if input.sizes.rules.iter().any(|rule| (rule.least, rule.most) != (0, input.agents)) {
            return Self::BySize(input.reach(attribute));
        }
        let sums = input.column(attribute).zip(&input.counts).map(|(x, &count)| x * count as i64);
        Self::Free(sums.fold((0, 0), |(low, high), sum| (low + sum.min(0), high + sum.max(0))))
    }

    pub fn of(&self, rule: &PartRule) -> Span {
        match self {
            Self::Free(span) => *span,
            Self::BySize(reach) => reach.of_sizes(rule.least, rule.most),
        }
    }
}

/// Takes from the ranges of part `k`'s sums what breaks a capacity whatever the other sums are. A
/// range is never emptied.
pub(crate) fn apply_capacities(input: &Presolved, k: usize, ranges: &mut [Span]) {
    let least = |factor: i64, (low, high): Span| {
        i128::from(factor) * i128::from(if factor < 0 { high } else { low })
    };
    let rule = &input.sizes.rules[k];
    for capacity in input.structure.part(k).iter().flat_map(|facts| &facts.capacities) {
        let of_size = least(capacity.form.per_agent, (rule.least as i64, rule.most as i64));
        let terms = capacity.form.terms.iter().map(|&(i, factor)| least(factor, ranges[i]));
        let slack = terms.fold(i128::from(capacity.limit) - of_size, i128::saturating_sub).max(0);
        for &(i, factor) in &capacity.form.terms {
            let room = u64::try_from(slack / i128::from(factor).abs()).unwrap_or(u64::MAX);
            let (low, high) = ranges[i];
            ranges[i] = match factor < 0 {
                true => (low.max(high.saturating_sub_unsigned(room)), high),
                false => (low, high.min(low.saturating_add_unsigned(room))),
            };
        }
    }
}

/// Whether there is a `require` that one sum decides, so that it can be asked of a term's points.
pub(crate) fn is_guarded(input: &Presolved) -> bool {
    input.shape.has_require && input.attributes == 1 && !input.shape.reads_size
}

/// Moves each end inwards by up to `most` steps of `unit`, past the sums at which `fails`.
pub(crate) fn trim(
    (mut low, mut high): Span,
    unit: u64,
    most: u64,
    fails: &dyn Fn(i64) -> bool,
) -> Span {
    for _ in 0..most {
        if high.abs_diff(low) < unit || !fails(low) {
            break;
        }
        low = low.wrapping_add_unsigned(unit);
    }
    for _ in 0..most {
        if high.abs_diff(low) < unit || !fails(high) {
            break;
        }
        high = high.wrapping_sub_unsigned(unit);
    }
    (low, high)
}
