//! The fitness landscape: which measure guides the search, read once from the structure.

use super::surrogate;
use crate::base::wide::Wide;
use crate::model::oracle::Oracle;
use crate::presolve::structure::{LinearForm, PartLoss};
use crate::presolve::{Presolved, Reach};
use crate::problem::sizes::SizeRules;
use crate::search::construct::bounded;
use crate::search::construct::gauge::{
    Gauge, capacities, distinct_parts, fixed_charge, has_opaque_require, loss_form,
};
use alloc::vec::Vec;

/// From here on a landscape counts as glassy. With fewer, matching and short cycles do better.
const MANY_ATTRIBUTES: usize = 12;

/// What rates an exchange. All but the last are arithmetic on linear forms, without the closures.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Guide {
    /// The worst part decides, and a target for its loss is a limit on a form of each part.
    Threshold,
    /// The losses are added, and each is a form and a fixed charge.
    Linear,
    /// The cost grows with the imbalance, for which a weighted sum of squares stands in.
    Imbalance,
    Closure,
}

pub(super) struct Landscape<'a> {
    pub input: &'a Presolved,
    pub gauge: Gauge,
    pub guide: Guide,
    /// The weight of each attribute's square, such that a typical agent's add up to one.
    pub curvature: Vec<f64>,
    /// The average sums of a part.
    pub means: Vec<f64>,
    /// Whether some constraint is known only to the closures.
    pub has_opaque_constraints: bool,
    /// Whether an exchange may break the sizes. Where agents are not interchangeable, few keep them.
    pub has_soft_sizes: bool,
    pub has_gaps: bool,
    pub has_charges: bool,
    pub is_real: bool,
    /// Whether so many attributes are balanced that hardly an exchange is good in all. Such a landscape
    /// has no plateaus and no shallow optima, and yields only to slow annealing with long lists.
    pub is_glassy: bool,
    /// Of each attribute that the search for a threshold varies.
    reaches: Vec<Option<Reach>>,
}

impl<'a> Landscape<'a> {
    pub fn new(input: &'a Presolved, oracle: &dyn Oracle) -> Self {
        let (shape, gauge) = (input.shape, Gauge::new(input));
        let loss = |k| input.structure.part(k).map(|facts| &facts.loss);
        let is_affine = |k| matches!(loss(k), Some(PartLoss::Affine { .. }));
        let guide = match shape.is_separable() {
            true if shape.is_sum() && distinct_parts(input).all(is_affine) => Guide::Linear,
            true if !shape.is_sum()
                && distinct_parts(input).all(|k| is_affine(k) || lever(input, k).is_some()) =>
            {
                Guide::Threshold
            }
            _ if input.structure.grows_with_imbalance => Guide::Imbalance,
            _ => Guide::Closure,
        };
        let mut reaches: Vec<_> = (0..input.attributes).map(|_| None).collect();
        for k in distinct_parts(input).filter(|&k| guide == Guide::Threshold && !is_affine(k)) {
            if let Some((i, _)) = lever(input, k) {
                reaches[i].get_or_insert_with(|| input.reach(i));
            }
        }
        let is_fitted = match guide {
            Guide::Imbalance => input.attributes > 1,
            Guide::Closure => shape.symmetric && !shape.is_concave() && !shape.has_budget,
            _ => false,
        };
        let fitted = is_fitted.then(|| surrogate::fit(input, oracle, &gauge)).flatten();
        let guide = if fitted.is_some() { Guide::Imbalance } else { guide };
        let even = || gauge.typical.iter().map(|typical| 1.0 / (typical * typical)).collect();
        let mut curvature: Vec<f64> = fitted.unwrap_or_else(even);
        let sum: f64 = curvature.iter().zip(&gauge.typical).map(|(q, t)| q * t * t).sum();
        curvature.iter_mut().for_each(|weight| *weight /= sum);
        Self {
            input,
            means: gauge.total.iter().map(|&total| total as f64 / input.parts() as f64).collect(),
            gauge,
            guide,
            curvature,
            has_opaque_constraints: shape.has_budget
                || distinct_parts(input).any(|k| has_opaque_require(input, k)),
            has_soft_sizes: input.rules.has_weights() || input.rules.confines(),
            has_gaps: !input.sizes.are_intervals(),
            has_charges: guide == Guide::Linear
                && distinct_parts(input).any(|k| fixed_charge(input, k) > 0.0),
            is_glassy: guide == Guide::Imbalance && input.attributes >= MANY_ATTRIBUTES,
            is_real: oracle.is_real(),
            reaches,
        }
    }

    /// Whether the worst part decides the cost.
    pub fn is_bottleneck(&self) -> bool {
        self.input.shape.is_separable() && !self.input.shape.is_sum()
    }

    /// A cost as something to minimize.
    pub fn loss(&self, cost: Wide) -> f64 {
        bounded(if self.input.shape.maximize { -cost.to_f64() } else { cost.to_f64() })
    }

    /// How many agents part `k` is from an allowed size.
    #[inline]
    pub fn misfit(&self, k: usize, size: i64) -> u64 {
        let (sizes, size) = (&self.input.sizes, size as u64);
        if !self.has_gaps {
            return size.clamp(sizes.rules[k].least, sizes.rules[k].most).abs_diff(size);
        }
        let nearest = sizes.at_most(k, size).into_iter().chain(sizes.at_least(k, size));
        nearest.map(|allowed| allowed.abs_diff(size)).min().unwrap_or(0)
    }

    /// Whether part `k` has an allowed size and keeps its capacities.
    #[inline]
    pub fn fits(&self, k: usize, sums: &[i64], size: i64) -> bool {
        self.misfit(k, size) == 0
            && capacities(self.input, k).iter().all(|c| c.form.of(sums, size) <= c.limit)
    }

    /// The most that the form of part `k` may be if its loss is to be at most `target`, by bisection
    /// from the part's present sums. Also returns how often it asked the oracle.
    pub fn threshold(
        &self,
        oracle: &dyn Oracle,
        k: usize,
        sums: &[i64],
        size: i64,
        target: f64,
    ) -> (i64, u64) {
        let (input, rule) = (self.input, &self.input.sizes.rules[k]);
        if let Some(&PartLoss::Affine { charge, .. }) = input.structure.part(k).map(|f| &f.loss) {
            return ((libm::floor(target) as i64).saturating_sub(charge), 0);
        }
        let (Some(form), Some((i, factor))) = (loss_form(input, k), lever(input, k)) else {
            return (i64::MAX, 0);
        };
        let Some(reach) = &self.reaches[i] else { return (i64::MAX, 0) };
        let (least, most) = match input.rules.has_weights() {
            true => reach.of_sizes(0, self.gauge.units),
            false => reach.of_sizes(rule.least, rule.most),
        };
        let (mut sums, size) = (sums.to_vec(), size.clamp(rule.least as i64, rule.most as i64));
        let (mut within, mut beyond) = if factor > 0 { (least, most) } else { (most, least) };
        let mut calls = 0;
        while within.abs_diff(beyond) > 1 {
            sums[i] = within.midpoint(beyond);
            let cost = oracle.part_cost(k, &sums, size);
            let is_within = cost.is_ok_and(|cost| self.loss(cost) <= target);
            *(if is_within { &mut within } else { &mut beyond }) = sums[i];
            calls += 1;
        }
        sums[i] = within;
        (form.of(&sums, size), calls)
    }
}

/// The attribute that moves the form of part `k` in the finest steps, and its factor.
fn lever(input: &Presolved, k: usize) -> Option<(usize, i64)> {
    let LinearForm { terms, .. } = loss_form(input, k)?;
    terms.iter().copied().min_by_key(|term| term.1.unsigned_abs())
}
