//! Normalization: the scale of each attribute, so that heuristics can compare agents, parts and
//! violations of different constraints. One unit is what a typical agent weighs.

use crate::presolve::Presolved;
use crate::presolve::structure::{Capacity, LinearForm, PartLoss};
use alloc::vec;
use alloc::vec::Vec;

pub(crate) struct Gauge {
    /// For each attribute, the root of the mean square, or 1 if that is zero.
    pub typical: Vec<f64>,
    pub total: Vec<i64>,
    /// The sum of all counts.
    pub units: u64,
}

impl Gauge {
    pub fn new(input: &Presolved) -> Self {
        let (mut typical, mut total) = (vec![0.0; input.attributes], vec![0_i64; input.attributes]);
        for (kind, &count) in input.counts.iter().enumerate() {
            for ((square, sum), &value) in typical.iter_mut().zip(&mut total).zip(input.row(kind)) {
                *square += value as f64 * value as f64 * count as i64 as f64;
                *sum = sum.wrapping_add(value.wrapping_mul(count as i64));
            }
        }
        let units = input.counts.iter().sum();
        for square in &mut typical {
            *square = if *square > 0.0 { libm::sqrt(*square / units as f64) } else { 1.0 };
        }
        Self { typical, total, units }
    }

    /// About what one agent adds to `form`.
    #[inline]
    pub fn scale(&self, form: &LinearForm) -> f64 {
        let terms = form.terms.iter().map(|&(i, factor)| (factor as f64).abs() * self.typical[i]);
        let scale = terms.sum::<f64>() + (form.per_agent as f64).abs();
        if scale > 0.0 { scale } else { 1.0 }
    }

    /// How large a row is, all attributes counting alike.
    pub fn magnitude(&self, row: &[i64]) -> f64 {
        row.iter().zip(&self.typical).map(|(&value, typical)| (value as f64).abs() / typical).sum()
    }

    /// How far a part is beyond its capacities.
    #[inline]
    pub fn overload(&self, capacities: &[Capacity], sums: &[i64], size: i64) -> f64 {
        let beyond = |Capacity { form, limit }: &Capacity| match form.of(sums, size) {
            value if value > *limit => value.abs_diff(*limit) as f64 / self.scale(form),
            _ => 0.0,
        };
        capacities.iter().map(beyond).sum()
    }

    /// How far a part is from holding `share` of every total.
    pub fn distance(&self, sums: &[i64], share: f64) -> f64 {
        let off = |i: usize| (sums[i] as f64 - share * self.total[i] as f64).abs();
        (0..sums.len()).map(|i| off(i) / self.typical[i]).sum()
    }
}

/// The capacities that are known of part `k`.
#[inline]
pub(crate) fn capacities(input: &Presolved, k: usize) -> &[Capacity] {
    input.structure.part(k).map_or(&[], |facts| &facts.capacities)
}

/// Whether only the closure can tell if `require` holds in part `k`.
#[inline]
pub(crate) fn has_opaque_require(input: &Presolved, k: usize) -> bool {
    input.shape.has_require && !input.structure.part(k).is_some_and(|part| part.capacities_suffice)
}

/// The form that the loss of part `k` rises with, if there is one.
#[inline]
pub(crate) fn loss_form(input: &Presolved, k: usize) -> Option<&LinearForm> {
    match &input.structure.part(k)?.loss {
        PartLoss::Affine { form, .. } | PartLoss::Rising(form) => Some(form),
        PartLoss::Unknown => None,
    }
}

/// The same if the loss is that form itself, and perhaps a charge.
pub(crate) fn linear_loss(input: &Presolved, k: usize) -> Option<&LinearForm> {
    let is_affine = matches!(input.structure.part(k)?.loss, PartLoss::Affine { .. });
    loss_form(input, k).filter(|_| is_affine)
}

/// What part `k` costs merely for not being empty.
#[inline]
pub(crate) fn fixed_charge(input: &Presolved, k: usize) -> f64 {
    match input.structure.part(k).map(|facts| &facts.loss) {
        Some(&PartLoss::Affine { charge, if_empty, .. }) => charge as f64 - if_empty as f64,
        _ => 0.0,
    }
}

/// The parts whose facts differ: all of them, or the first for all.
pub(crate) fn distinct_parts(input: &Presolved) -> core::ops::Range<usize> {
    0..input.structure.parts.len().max(1)
}

/// The *load*: the one form that there is to balance, signed so that its total is not negative.
pub(crate) fn load_form(input: &Presolved, gauge: &Gauge) -> Option<LinearForm> {
    let is_shared = |form: &&LinearForm| {
        **form != LinearForm::default()
            && distinct_parts(input).all(|k| loss_form(input, k) == Some(form))
    };
    let mut form = match loss_form(input, 0).filter(|_| !input.shape.is_sum()).filter(is_shared) {
        Some(form) => form.clone(),
        None if input.attributes == 1 => LinearForm { terms: vec![(0, 1)], per_agent: 0 },
        None => return None,
    };
    if form.of(&gauge.total, input.agents as i64) < 0 {
        form.terms.iter_mut().for_each(|term| term.1 = term.1.wrapping_neg());
        form.per_agent = form.per_agent.wrapping_neg();
    }
    Some(form)
}
