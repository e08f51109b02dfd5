//! The bounds of each variable at a node, with a trail for backtracking.
//!
//! The counts come first, kind after kind. Then each part has a *row* per attribute and one for its
//! size, and each row has a variable that equals its sum.

use super::super::super::terms::{Curves, Span};
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::presolve::Presolved;
use alloc::vec::Vec;

pub(super) struct Domain {
    pub spans: Vec<Span>,
    pub parts: usize,
    /// The rows of one part.
    pub width: usize,
    /// The index of the first row's variable.
    pub first_row: usize,
    /// For each attribute, and then the size: its gcd, and its largest magnitude.
    units: Vec<i64>,
    pub scales: Vec<f64>,
    trail: Vec<(usize, Span)>,
}

impl Domain {
    pub fn new<S>(
        input: &Presolved,
        curves: &dyn Curves<S>,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Limit> {
        let (parts, d, rules) = (input.parts(), input.attributes, &input.sizes.rules);
        let mut spans = Vec::new();
        meter.limits().reserve(&mut spans, parts * (input.counts.len() + d + 1))?;
        for &count in &input.counts {
            meter.spend(20 * (parts + d) as u64)?;
            spans.extend(rules.iter().map(|rule| (0, count.min(rule.most) as i64)));
        }
        let first_row = spans.len();
        for (k, rule) in rules.iter().enumerate() {
            spans.extend(
                (0..d).map(|i| curves.range(k, i)).chain([(rule.least as i64, rule.most as i64)]),
            );
        }
        // Identical parts may be numbered in the order in which lone agents first enter them.
        for class in input.sizes.classes() {
            let lone = (0..input.counts.len()).rev().filter(|&kind| input.counts[kind] == 1);
            for (rank, kind) in lone.take(class.len()).enumerate() {
                class[rank + 1..].iter().for_each(|&k| spans[kind * parts + k].1 = 0);
            }
        }
        let units =
            (0..d).map(|i| i64::try_from(input.unit(i, 0)).unwrap_or(1)).chain([1]).collect();
        let largest = |i| input.column(i).map(i64::unsigned_abs).max().unwrap_or(0).max(1) as f64;
        let scales = (0..d).map(largest).chain([1.0]).collect();
        Ok(Self { spans, parts, width: d + 1, first_row, units, scales, trail: Vec::new() })
    }

    pub fn rows(&self) -> usize {
        self.parts * self.width
    }

    pub fn of_kind(&self, kind: usize) -> &[Span] {
        &self.spans[kind * self.parts..][..self.parts]
    }

    pub fn narrow(&mut self, variable: usize, span: Span) {
        self.trail.push((variable, core::mem::replace(&mut self.spans[variable], span)));
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn rewind(&mut self, mark: usize) {
        for (variable, span) in self.trail.drain(mark..).rev() {
            self.spans[variable] = span;
        }
    }

    pub fn trail_bytes(&self) -> usize {
        size_of_val(&self.trail[..])
    }

    fn totals(&self, kind: usize) -> (i128, i128) {
        self.of_kind(kind)
            .iter()
            .fold((0, 0), |sum, span| (sum.0 + i128::from(span.0), sum.1 + i128::from(span.1)))
    }

    /// Whether each kind's agents can be placed.
    pub fn is_consistent(&self, input: &Presolved) -> bool {
        input.counts.iter().enumerate().all(|(kind, &count)| {
            let (least, most) = self.totals(kind);
            (least..=most).contains(&count.into())
        })
    }

    pub fn is_wide_count(&self, variable: usize, width: u64) -> bool {
        let (low, high) = self.spans[variable];
        variable < self.first_row && high.abs_diff(low) > width
    }

    /// A count that has more than one value left.
    pub fn open_count(&self, input: &Presolved) -> Option<usize> {
        let is_open = |&kind: &usize| {
            let ((least, most), count) = (self.totals(kind), i128::from(input.counts[kind]));
            least < count && count < most
        };
        let kind = (0..input.counts.len()).rfind(is_open)?;
        Some(kind * self.parts + self.of_kind(kind).iter().position(|span| span.0 < span.1)?)
    }

    /// The values that a variable can have on either side of `value`, the lower one inclusive.
    pub fn neighbours(&self, input: &Presolved, variable: usize, value: f64) -> Option<(i64, i64)> {
        let whole = if value < 0.0 { libm::floor(value) } else { value } as i64;
        let Some(row) = variable.checked_sub(self.first_row) else {
            return Some((whole, whole.checked_add(1)?));
        };
        if row % self.width + 1 == self.width {
            let (sizes, size) = (input.sizes.set(row / self.width), u64::try_from(whole).ok()?);
            return Some((sizes.at_most(size)? as i64, sizes.at_least(size + 1)? as i64));
        }
        let unit = self.units[row % self.width];
        let below = whole.checked_sub(whole.rem_euclid(unit))?;
        Some((below, below.checked_add(unit)?))
    }

    /// How much a unit of the variable is, against one agent.
    pub fn weight(&self, variable: usize) -> f64 {
        variable.checked_sub(self.first_row).map_or(1.0, |row| 1.0 / self.scales[row % self.width])
    }
}

/// The cheapest way to place `count` agents within `spans`, at a price per agent and part. Returns
/// the part that takes the last of them; every cheaper one is full.
pub(super) fn fill_cheapest(count: u64, spans: &[Span], prices: &[f64], held: &mut [i64]) -> usize {
    held.iter_mut().zip(spans).for_each(|(held, span)| *held = span.0);
    let mut left = count as i64 - held.iter().sum::<i64>();
    loop {
        let open = (0..spans.len()).filter(|&k| held[k] < spans[k].1);
        let Some(k) = open.reduce(|a, b| if prices[b] < prices[a] { b } else { a }) else {
            return 0;
        };
        let taken = left.min(spans[k].1 - held[k]);
        (held[k], left) = (held[k] + taken, left - taken);
        if left == 0 {
            return k;
        }
    }
}
