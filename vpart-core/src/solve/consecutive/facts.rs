//! From facts about a part's sums to facts about its ends. A linear form to which no row adds a
//! negative amount grows with the part. A rising function of it is then monotone in the part's end,
//! and a convex function of it meets the quadrangle inequality.

use super::monotonicity;
use crate::base::wide::Wide;
use crate::engines::cuts::{Facts, Trend, stretches};
use crate::presolve::Presolved;
use crate::presolve::structure::{BoxBounds, Interval, LinearForm, PartFacts, PartLoss, Structure};
use crate::problem::source::Source;
use alloc::vec;
use alloc::vec::Vec;

/// More passes prove more where each part has a form of its own, and delay the first partition.
const MOST_PASSES: usize = 8;

/// Whether a form never falls, and whether it never rises, as a part takes more agents.
#[derive(Clone, Copy)]
struct Signs([bool; 2]);

impl Signs {
    fn of(steps: impl Iterator<Item = i64>) -> Self {
        steps.fold(Self([true; 2]), |signs, step| signs.and(Self([step >= 0, step <= 0])))
    }

    fn and(self, other: Self) -> Self {
        Self([self.0[0] && other.0[0], self.0[1] && other.0[1]])
    }

    fn is_monotone(self) -> bool {
        self.0[0] || self.0[1]
    }
}

pub(super) fn along_the_rows<'a>(
    structure: &'a Structure,
    source: Option<&dyn Source>,
    input: &Presolved,
) -> Facts {
    let shape = &input.shape;
    let columns: Vec<_> = (0..input.attributes).map(|i| Signs::of(input.column(i))).collect();
    // Only a form whose terms pull both ways takes a pass over the rows, and only a few of those do.
    let mut known: Vec<(&LinearForm, Signs)> = Vec::new();
    let mut signs = |form: &'a LinearForm| {
        let LinearForm { terms, per_agent } = form;
        let of_term = |&(i, factor): &(usize, i64)| match columns[i].0 {
            [rises, falls] if factor < 0 => Signs([falls, rises]),
            _ => columns[i],
        };
        let plain = terms.iter().map(of_term).fold(Signs::of([*per_agent].into_iter()), Signs::and);
        if !plain.is_monotone()
            && known.len() < MOST_PASSES
            && known.iter().all(|seen| seen.0 != form)
        {
            let kinds = 0..input.counts.len();
            known.push((form, Signs::of(kinds.map(|kind| form.of(input.row(kind), 1)))));
        }
        known.iter().find(|seen| seen.0 == form).map_or(plain, |seen| seen.1)
    };
    let is_analysed = !structure.parts.is_empty();
    let (mut trend, mut has_one_form) = (Signs([is_analysed; 2]), is_analysed);
    let (mut is_affine, mut require_is_a_capacity) = (is_analysed, is_analysed);
    for PartFacts { loss, capacities, capacities_suffice, cost_reads, .. } in &structure.parts {
        trend = match loss {
            PartLoss::Affine { form, .. } | PartLoss::Rising(form) => trend.and(signs(form)),
            _ => Signs([false; 2]),
        };
        is_affine &= matches!(loss, PartLoss::Affine { .. });
        has_one_form &= matches!(cost_reads.as_deref(), Some([form]) if signs(form).is_monotone());
        require_is_a_capacity &=
            *capacities_suffice && capacities.iter().all(|capacity| signs(&capacity.form).0[0]);
    }
    let by_attribute = shape.is_complete() || input.attributes == 1 && !shape.reads_size;
    let are_columns_monotone = columns.iter().all(|signs| signs.is_monotone());
    let is_convex = shape.is_convex() && (has_one_form || by_attribute && are_columns_monotone);
    require_is_a_capacity &= !shape.reads_first;
    // The analysis follows neither `first` nor several forms at once.
    let is_open = !trend.is_monotone() && (!shape.is_sum() || shape.spread_of.is_some());
    if let Some(source) = source.filter(|_| is_open || shape.has_require && !require_is_a_capacity)
    {
        let [cost, require] = monotonicity::of_closures(source, input);
        if !trend.is_monotone() {
            trend = Signs(if shape.maximize {
                [cost.falls, cost.rises]
            } else {
                [cost.rises, cost.falls]
            });
        }
        require_is_a_capacity |= require.falls;
    }
    Facts {
        trend: match trend.0 {
            [true, _] => Trend::Rising,
            [_, true] => Trend::Falling,
            _ => Trend::Unknown,
        },
        is_monge: !shape.reads_first && (is_affine || is_convex),
        require_is_a_capacity,
    }
}

/// Interval arithmetic on a general cost, with the first parts fixed and the others open.
pub(super) struct PrefixBound<'a> {
    bounds: &'a dyn BoxBounds,
    input: &'a Presolved,
    prefix: &'a [i64],
    /// The negative and the positive values from each agent on, added up for each attribute.
    rest: Vec<Interval>,
}

impl<'a> PrefixBound<'a> {
    pub fn new(
        structure: &'a Structure,
        input: &'a Presolved,
        values: &[i64],
        prefix: &'a [i64],
    ) -> Option<Self> {
        let (shape, d) = (&input.shape, input.attributes);
        let is_general = !shape.is_separable() && shape.spread_of.is_none();
        let bounds = structure.bounds.as_deref().filter(|_| is_general)?;
        let mut rest = vec![(0, 0); prefix.len()];
        for (index, &value) in values.iter().enumerate().rev() {
            rest[index] = (rest[index + d].0 + value.min(0), rest[index + d].1 + value.max(0));
        }
        Some(Self { bounds, input, prefix, rest })
    }

    pub fn after(&self, ends: &[u32]) -> Option<Wide> {
        let (d, first) = (self.input.attributes, *ends.last()? as usize);
        let (mut sums, mut sizes) = (Vec::new(), Vec::new());
        for agents in stretches(ends) {
            let sum = |i: usize| {
                self.prefix[agents.end * d + i].wrapping_sub(self.prefix[agents.start * d + i])
            };
            sums.extend((0..d).map(|i| (sum(i), sum(i))));
            sizes.push((agents.len() as i64, agents.len() as i64));
        }
        for rule in &self.input.sizes.rules[ends.len()..] {
            sums.extend_from_slice(&self.rest[first * d..][..d]);
            sizes.push((rule.least as i64, rule.most.min(self.input.agents - first as u64) as i64));
        }
        self.bounds.best_cost(&sums, &sizes)
    }
}
