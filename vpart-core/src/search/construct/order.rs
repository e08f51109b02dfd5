//! Priority rules: how large each kind is, in which order the kinds are placed, and how much of the
//! load each part should get.

use super::gauge::{Gauge, capacities, load_form, loss_form};
use super::{Builder, bounded};
use crate::base::sort::SharedSort;
use crate::presolve::Presolved;
use crate::presolve::structure::LinearForm;
use alloc::vec::Vec;
use core::cmp::Reverse;

/// What one unit of each kind adds to the load. Without a load form it is the row's magnitude.
pub(super) fn values(input: &Presolved, gauge: &Gauge, load: Option<&LinearForm>) -> Vec<i64> {
    let kinds = 0..input.counts.len();
    if let Some(form) = load {
        return kinds.map(|kind| input.adds(kind, form)).collect();
    }
    // The mean magnitude is at most d, so the total stays below 2^60.
    let scale = (1_u64 << 60) as f64 / gauge.units as f64 / input.attributes as f64;
    kinds.map(|kind| (scale * gauge.magnitude(input.row(kind))) as i64).collect()
}

impl Builder<'_, '_, '_> {
    /// Pinned kinds first, as base loads, and otherwise by descending `priority`.
    pub(super) fn ordered(&self, priority: impl Fn(usize) -> f64) -> Vec<u32> {
        let mut order: Vec<u32> = (0..self.values.len() as u32).rev().collect();
        order.sort_by_word(|&kind| Reverse(priority(kind as usize)));
        self.with_pins_first(order)
    }

    /// Negative loads come first, since others must make up for them.
    pub(super) fn by_value(&self) -> Vec<u32> {
        if !self.values.is_sorted() || self.values.first().is_some_and(|&value| value < 0) {
            return self.ordered(|kind| match self.values[kind] as f64 {
                value if value < 0.0 => -1e20 * value,
                value => value,
            });
        }
        self.with_pins_first((0..self.values.len() as u32).rev().collect())
    }

    fn with_pins_first(&self, mut order: Vec<u32>) -> Vec<u32> {
        let rules = &self.task.input.rules;
        if rules.confines() {
            order.sort_by_word(|&kind| rules.allowed(kind as usize).is_none_or(|to| to.len() > 1));
        }
        order
    }

    /// The kinds that are hardest to place first: with few parts, many agents or many conflicts.
    pub(super) fn by_difficulty(&self, order: &[u32]) -> Vec<u32> {
        let (rules, mut order) = (&self.task.input.rules, order.to_vec());
        order.sort_by_word(|&kind| Reverse(rules.foes(kind as usize)));
        order.sort_by_word(|&kind| Reverse(rules.weight(kind as usize)));
        order.sort_by_word(|&kind| rules.allowed(kind as usize).map_or(usize::MAX, <[u32]>::len));
        order
    }

    /// For a bottleneck cost that depends on the part: each part's load as a straight line in its
    /// cost. Otherwise none.
    pub(super) fn machines(&self) -> Option<Vec<Machine>> {
        let (input, p) = (self.task.input, self.task.input.parts());
        if input.shape.symmetric || input.shape.is_sum() || !input.shape.is_separable() {
            return None;
        }
        let form = load_form(input, &self.gauge)?;
        let mut sums = self.gauge.total.clone();
        // The cost along the line of average agents, at the ends of the part's sizes.
        let mut probe = |k: usize, size: u64, stretch: f64| {
            let share = stretch * size as f64 / input.agents as f64;
            let totals = sums.iter_mut().zip(&self.gauge.total);
            totals.for_each(|(sum, &total)| *sum = (total as f64 * share) as i64);
            let cost = self.task.oracle.part_cost(k, &sums, size as i64).ok()?;
            Some((form.of(&sums, size as i64) as f64, bounded(cost.to_f64())))
        };
        let mut lines = Vec::with_capacity(p);
        for (k, rule) in input.sizes.rules.iter().enumerate() {
            // Only a cost that the analysis has read is known to be defined beyond `require`.
            if input.shape.has_require && loss_form(input, k).is_none() {
                return None;
            }
            let stretch =
                if rule.least == rule.most && loss_form(input, k).is_some() { 0.5 } else { 1.0 };
            let (low, high) = (probe(k, rule.least, stretch)?, probe(k, rule.most, 1.0)?);
            let speed = (high.0 - low.0) / (high.1 - low.1);
            let machine = Machine { offset: low.0 - speed * low.1, speed };
            lines.push(Some(machine).filter(|_| speed.is_normal())?);
        }
        Some(lines)
    }

    /// For a sum over parts that differ in their one capacity: each is as fast as it is large.
    fn capacities_as_speeds(&self) -> Option<Vec<Machine>> {
        let input = self.task.input;
        let applies = input.shape.is_sum() && !input.shape.symmetric && !self.packs();
        let form = applies.then(|| load_form(input, &self.gauge))??;
        let machine = |k: usize| match capacities(input, k) {
            [only] if only.form == form && only.limit > 0 => {
                Some(Machine { offset: 0.0, speed: only.limit as f64 })
            }
            _ => None,
        };
        (0..input.parts()).map(machine).collect()
    }

    /// The loads at which all machines would end together, if the agents could be cut.
    pub(super) fn quotas(&self, machines: &[Machine]) -> Vec<i64> {
        let by_capacity = machines.is_empty().then(|| self.capacities_as_speeds()).flatten();
        let machines = by_capacity.as_deref().unwrap_or(machines);
        if machines.is_empty() {
            return Vec::new();
        }
        let loads = self.values.iter().zip(&self.task.input.counts);
        let total: f64 = loads.map(|(&value, &count)| value as f64 * count as f64).sum();
        let (offset, speed) =
            machines.iter().fold((0.0, 0.0), |sum, one| (sum.0 + one.offset, sum.1 + one.speed));
        let level = (total - offset) / speed;
        let quota = |one: &Machine| (one.offset + one.speed * level).max(-total).min(total) as i64;
        machines.iter().map(quota).collect()
    }
}

/// A part that holds `offset + speed · cost`.
pub(super) struct Machine {
    pub offset: f64,
    pub speed: f64,
}
