//! Parts that are alike for a bound, and the sums of a form that they can have.

use super::super::capacities::range_of_form;
use super::super::columns::Column;
use super::super::graph::{Exhausted, Id};
use super::super::per_part::PerPart;
use super::Relaxation;
use super::allocation::Ladder;
use crate::base::integer::gcd;
use crate::presolve::Reach;
use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

/// The most values that are sorted for the exact range of a part's sum. It trades a slightly better
/// bound under limits on the sizes against a few milliseconds.
const MOST_SORTED: usize = 1 << 15;
/// Each class takes some microseconds for each form. This many are allowed, and one more for every
/// [`KINDS_PER_CLASS`] kinds, so that a bound never takes much longer than a first partition.
const MOST_CLASSES: usize = 512;
const KINDS_PER_CLASS: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Class {
    pub loss: Id,
    pub sizes: (u64, u64),
    /// One of its parts, and their number.
    pub part: usize,
    pub count: u64,
}

/// What the agents have of one form.
pub(super) struct Supply {
    pub column: Column,
    /// The gcd of the values, and that of their differences.
    units: [u64; 2],
    reach: Option<Reach>,
}

impl Supply {
    /// An offset and a step that give every sum of a part, whose size may be known.
    pub fn lattice(&self, size: Option<u64>) -> (i128, i128) {
        let step = i128::from(self.units[usize::from(size.is_some())].max(1));
        (
            size.map_or(0, |size| {
                (i128::from(size) * i128::from(self.column.least)).rem_euclid(step)
            }),
            step,
        )
    }

    fn range(&self, sizes: (u64, u64)) -> (i64, i64) {
        self.reach
            .as_ref()
            .map_or_else(|| self.column.range(sizes), |reach| reach.of_sizes(sizes.0, sizes.1))
    }
}

impl Relaxation<'_, '_, '_> {
    pub(super) fn classes(&mut self, losses: &PerPart<Id>) -> Result<Vec<Class>, Exhausted> {
        let (input, mut known) = (self.context.input, BTreeMap::new());
        let key = |k: usize| {
            (
                *losses.get(k),
                input.sizes.rules[k].least,
                input.sizes.rules[k].most,
                self.windows.place(k),
            )
        };
        let mut part = 0;
        while part < input.parts() {
            let ((loss, least, most, _), first) = (key(part), key(part));
            let count = (part..input.parts()).take_while(|&k| key(k) == first).count();
            known
                .entry(first)
                .or_insert(Class { loss, sizes: (least, most), part, count: 0 })
                .count += count as u64;
            self.graph.tick(1 + count / 16)?;
            part += count;
        }
        let mut classes: Vec<Class> = known.into_values().collect();
        // With two sizes, the number of agents says how many parts have each.
        if let [only @ Class { sizes: (least, most), count, .. }] = classes[..]
            && most == least + 1
        {
            let larger = input.agents - least * count;
            classes = vec![
                Class { sizes: (least, least), count: count - larger, ..only },
                Class { sizes: (most, most), count: larger, ..only },
            ];
            classes.retain(|class| class.count > 0);
        }
        for class in classes
            .iter_mut()
            .filter(|class| input.shape.reads_size && class.sizes.0 == class.sizes.1)
        {
            class.loss = self.graph.at_size(class.loss, class.sizes.0 as i64)?;
        }
        Ok(classes)
    }

    pub(super) fn is_affordable(&self, classes: usize, forms: usize) -> bool {
        classes <= 2
            || classes * forms <= MOST_CLASSES + self.context.input.counts.len() / KINDS_PER_CLASS
    }

    /// `None` if the form may not fit `i64`.
    pub(super) fn supply(&mut self, node: Id) -> Result<Option<&Supply>, Exhausted> {
        let (input, columns) = (self.context.input, &self.context.columns);
        if !self.supplies.contains_key(&node) {
            let mut supply = None;
            if let Some((form, _)) =
                columns.linear_form(self.graph, node).filter(|_| input.agents > 0)
            {
                let (column, mut differences) = (columns.column(self.graph, input, &form)?, 0);
                for (value, _) in form.values(input) {
                    self.graph.spend(20)?;
                    differences = gcd(value.abs_diff(column.least), differences);
                    if differences == 1 {
                        break;
                    }
                }
                let is_sorted =
                    columns.sizes != (0, input.agents) && input.values().len() <= MOST_SORTED;
                self.graph.spend(if is_sorted { 20 * input.counts.len() as u64 } else { 0 })?;
                let units = [gcd(column.least.unsigned_abs(), differences), differences];
                supply = Some(Supply {
                    column,
                    units,
                    reach: is_sorted.then(|| Reach::of(form.values(input))),
                });
            }
            self.supplies.insert(node, supply);
        }
        Ok(self.supplies[&node].as_ref())
    }

    /// The sums of `form` that each class can have, and the steps that all must climb together.
    /// With a `sign` of -1 they are those of the negated form.
    pub(super) fn ladders(
        &mut self,
        classes: &[Class],
        form: Id,
        sign: i128,
    ) -> Result<Option<(Vec<Ladder>, i128)>, Exhausted> {
        let (own, windows, n) =
            (range_of_form(self.graph, form), self.windows, self.context.input.agents);
        let Some(supply) = self.supply(form)? else { return Ok(None) };
        let are_fixed = classes.iter().all(|class| class.sizes.0 == class.sizes.1);
        let oriented = |(low, high): (i64, i64)| {
            let (low, high) = (sign * i128::from(low), sign * i128::from(high));
            (low.min(high), low.max(high))
        };
        let (mut ladders, mut left) = (Vec::new(), sign * i128::from(supply.column.total()));
        for class in classes {
            let allowed = windows.get(class.part).of(form).map_or(own, |window| window.allowed);
            let (reach, count) = (supply.range(class.sizes), i128::from(class.count));
            let range = (reach.0.max(allowed.0).max(own.0), reach.1.min(allowed.1).min(own.1));
            let ((low, high), (offset, step)) =
                (oriented(range), supply.lattice(Some(class.sizes.0).filter(|_| are_fixed)));
            let base = low + (sign * offset - low).rem_euclid(step);
            if range.0 > range.1 || base > high {
                return Ok(None);
            }
            let together = |size: u64| size.saturating_mul(class.count).min(n);
            let (least, most) =
                oriented(supply.range((together(class.sizes.0), together(class.sizes.1))));
            let top = (high - base) / step;
            let steps = (-(count * base - least).div_euclid(step)).max(0)
                ..=(most - count * base).div_euclid(step).min(count * top);
            ladders.push(Ladder { count, base, step, top, steps: steps.into_inner() });
            left -= count * base;
        }
        let need = left / ladders[0].step;
        Ok(Some((ladders, need)))
    }
}
