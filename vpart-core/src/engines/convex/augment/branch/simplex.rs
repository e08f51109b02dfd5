//! The dual simplex method with generalized upper bounds, whose basis has one place per row.
//!
//! Each kind's own equation is implicit: one *key* part takes what the others leave. Each term is
//! its [`Underestimator`], refined where the solution lands. Every variable is bounded, so any basis is
//! dual feasible once the others sit at the right bounds, and a node starts from the last basis.
//! Rows are divided by their attribute's scale.

use super::super::super::score::Score;
use super::super::super::terms::Curves;
use super::basis::{Inverse, dot};
use super::domain::{Domain, fill_cheapest};
use super::underestimator::Underestimator;
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

/// A scaled value may be this far out of its range. Less chases rounding, and more weakens the duals.
const FEASIBILITY: f64 = 1e-8;
/// Smaller pivots would be allowed more steps, and would ruin the inverse.
pub(super) const LEAST_PIVOT: f64 = 1e-8;
/// Ties among reduced costs are the rule, and would make the method cycle.
const PERTURBATION: f64 = 1e-9;
/// After this many pivots the basis starts afresh, before rounding errors add up.
const PIVOTS_PER_BASIS: usize = 4000;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Column {
    /// Agents that go from their kind's key to `part`.
    Count { kind: usize, part: usize },
    /// A row's variable, along one line of its underestimator.
    Row { row: usize, line: usize },
}

pub(super) enum Relaxation {
    /// As near to the optimum as it got.
    Solved,
    /// Duals that seem to show that there is no solution.
    Ray(Vec<f64>),
}

pub(super) struct Simplex {
    /// Each kind's scaled row, with a 1 for the size.
    pub points: Vec<f64>,
    counts: Vec<u64>,
    pub scales: Vec<f64>,
    pub noise: Vec<f64>,
    pub underestimators: Vec<Underestimator>,
    pub basis: Vec<Column>,
    inverse: Inverse,
    pub keys: Vec<usize>,
    /// The corner at which each row's variable sits, unless it is basic.
    pub corners: Vec<usize>,
    pub duals: Vec<f64>,
    /// Indexed as the domain is, and not scaled.
    pub values: Vec<f64>,
    pub is_basic: Vec<bool>,
    pub basics_of_kind: Vec<usize>,
    pivots: usize,
}

impl Simplex {
    pub fn new<S: Score>(
        input: &Presolved,
        domain: &Domain,
        curves: &dyn Curves<S>,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Limit> {
        let (kinds, width) = (input.counts.len(), domain.width);
        meter.spend((domain.spans.len() * 10 + domain.rows() * (200 + domain.rows())) as u64)?;
        let averages: Vec<i64> =
            (0..width - 1).map(|i| input.total(i) / domain.parts as i64).collect();
        let underestimator = |row: usize| match (row / width, row % width) {
            (_, i) if i + 1 == width => Underestimator::flat(),
            (k, i) => {
                Underestimator::new(curves.range(k, i), averages[i], |sum| curves.score(k, i, sum))
            }
        };
        let underestimators: Vec<_> = (0..domain.rows()).map(underestimator).collect();
        let scales: Vec<f64> = (0..domain.rows()).map(|row| domain.scales[row % width]).collect();
        // The noise is small against the least rise in slope that one agent can cause.
        let bend = |(underestimator, scale): (&Underestimator, &f64)| {
            let (first, last) =
                (underestimator.lines[0], underestimator.lines[underestimator.lines.len() - 1]);
            ((last.slope - first.slope) * (scale / (last.at as f64 - first.at as f64)).min(1.0))
                .max(0.0)
                * scale
        };
        let steepness = |(underestimator, scale): (&Underestimator, &f64)| {
            underestimator.lines[0].slope.abs() * scale
        };
        let bend = underestimators.iter().zip(&scales).map(bend).fold(0.0, f64::max);
        let steepness = underestimators.iter().zip(&scales).map(steepness).fold(1e-30, f64::max);
        let amplitude = PERTURBATION * if bend > 0.0 { 100.0 * bend } else { steepness };
        let mut rng = meter.rng();
        let point = |kind| {
            input
                .row(kind)
                .iter()
                .zip(&domain.scales)
                .map(|(&value, scale)| value as f64 / scale)
                .chain([1.0])
        };
        let mut simplex = Self {
            points: (0..kinds).flat_map(point).collect(),
            counts: input.counts.clone(),
            noise: (0..domain.first_row).map(|_| amplitude * rng.f64()).collect(),
            basis: Vec::new(),
            inverse: Inverse::of_slacks(1),
            keys: vec![0; kinds],
            corners: vec![0; domain.rows()],
            duals: Vec::new(),
            values: vec![0.0; domain.spans.len()],
            is_basic: vec![false; domain.spans.len()],
            basics_of_kind: vec![0; kinds],
            pivots: 0,
            underestimators,
            scales,
        };
        simplex.reset(domain);
        Ok(simplex)
    }

    pub fn reset(&mut self, domain: &Domain) {
        let line = |row: usize| self.underestimators[row].lines.len() / 2;
        self.basis = (0..domain.rows()).map(|row| Column::Row { row, line: line(row) }).collect();
        (self.inverse, self.pivots) = (Inverse::of_slacks(domain.rows()), 0);
        self.is_basic
            .iter_mut()
            .enumerate()
            .for_each(|(variable, basic)| *basic = variable >= domain.first_row);
        self.basics_of_kind.fill(0);
    }

    /// The work of one pass over all columns and the inverse.
    pub fn steps_per_pass(&self) -> u64 {
        let rows = self.basis.len();
        (300 + self.counts.len() * (10 + rows) + 4 * self.values.len() + 2 * rows * rows) as u64
    }

    pub fn solve<S: Score>(
        &mut self,
        domain: &Domain,
        curves: &dyn Curves<S>,
        meter: &mut Meter<'_>,
    ) -> Result<Relaxation, Limit> {
        if self.pivots > PIVOTS_PER_BASIS {
            self.reset(domain);
        }
        self.duals = self.duals_with(1.0);
        (0..self.counts.len()).for_each(|kind| self.seat(domain, kind));
        for row in 0..domain.rows() {
            self.corners[row] =
                self.underestimators[row].corner_for(self.duals[row] / self.scales[row]);
        }
        for _ in 0..200 + 100 * domain.rows() + self.counts.len() {
            meter.spend(2 * self.steps_per_pass())?;
            self.solve_for_basics(domain);
            let Some((place, excess)) = self.most_infeasible(domain) else {
                if self.refine(domain, curves) {
                    continue;
                }
                return Ok(Relaxation::Solved);
            };
            let direction: Vec<f64> =
                self.inverse.row(place).iter().map(|entry| -excess.signum() * entry).collect();
            let left = self.leave(domain, place, excess > 0.0);
            let tested = self.ratio_test(domain, &direction, excess.abs(), left, meter);
            let Ok(Some(entering)) = tested else {
                self.enter(domain, place, left);
                tested?;
                return Ok(Relaxation::Ray(self.unscaled(direction)));
            };
            let coefficients = self.inverse.solve(&self.column(domain, entering));
            if coefficients[place].abs() < LEAST_PIVOT / 2.0 || !coefficients[place].is_finite() {
                break;
            }
            self.inverse.replace(place, &coefficients);
            self.enter(domain, place, entering);
            (self.duals, self.pivots) = (self.duals_with(1.0), self.pivots + 1);
            if let Column::Count { kind, .. } = left
                && self.basics_of_kind[kind] == 0
            {
                self.seat(domain, kind);
            }
        }
        self.reset(domain);
        Ok(Relaxation::Solved)
    }

    /// The duals of the basis without the noise, per unit of each row.
    pub fn true_duals(&self) -> Vec<f64> {
        self.unscaled(self.duals_with(0.0))
    }

    fn unscaled(&self, mut duals: Vec<f64>) -> Vec<f64> {
        duals.iter_mut().zip(&self.scales).for_each(|(price, scale)| *price /= scale);
        duals
    }

    fn duals_with(&self, noise: f64) -> Vec<f64> {
        let (mut duals, parts) =
            (vec![0.0; self.basis.len()], self.noise.len() / self.counts.len());
        for (place, &column) in self.basis.iter().enumerate() {
            let cost = match column {
                Column::Row { row, line } => {
                    self.underestimators[row].lines[line].slope * self.scales[row]
                }
                Column::Count { kind, part } => {
                    noise
                        * (self.noise[kind * parts + part]
                            - self.noise[kind * parts + self.keys[kind]])
                }
            };
            duals
                .iter_mut()
                .zip(self.inverse.row(place))
                .for_each(|(price, entry)| *price -= cost * entry);
        }
        duals
    }

    /// What one agent of `kind` comes to in `part`, at these values per row.
    #[inline]
    pub fn weigh(&self, domain: &Domain, per_row: &[f64], kind: usize, part: usize) -> f64 {
        dot(
            &self.points[kind * domain.width..][..domain.width],
            &per_row[part * domain.width..][..domain.width],
        )
    }

    /// Puts the kind's counts that are not basic at the bounds that their reduced costs ask for.
    fn seat(&mut self, domain: &Domain, kind: usize) {
        let (first, spans) = (kind * domain.parts, domain.of_kind(kind));
        let price = |k| self.weigh(domain, &self.duals, kind, k) + self.noise[first + k];
        let costs: smallvec::SmallVec<[f64; 16]> = (0..domain.parts).map(price).collect();
        let mut held: smallvec::SmallVec<[i64; 16]> = spans.iter().map(|span| span.0).collect();
        if self.basics_of_kind[kind] == 0 {
            self.keys[kind] = fill_cheapest(self.counts[kind], spans, &costs, &mut held);
        } else {
            let cheaper = (0..domain.parts).filter(|&k| costs[k] < costs[self.keys[kind]]);
            cheaper.for_each(|k| held[k] = spans[k].1);
        }
        self.values[first..][..domain.parts]
            .iter_mut()
            .zip(held)
            .for_each(|(value, held)| *value = held as f64);
    }

    fn column(&self, domain: &Domain, column: Column) -> Vec<f64> {
        let mut entries = vec![0.0; domain.rows()];
        match column {
            Column::Row { row, .. } => entries[row] = -1.0,
            Column::Count { kind, part } => {
                for (i, &value) in
                    self.points[kind * domain.width..][..domain.width].iter().enumerate()
                {
                    entries[part * domain.width + i] += value;
                    entries[self.keys[kind] * domain.width + i] -= value;
                }
            }
        }
        entries
    }

    fn solve_for_basics(&mut self, domain: &Domain) {
        let mut residual = vec![0.0; domain.rows()];
        for (kind, point) in self.points.chunks_exact(domain.width).enumerate() {
            let (first, key) = (kind * domain.parts, self.keys[kind]);
            let values = &mut self.values[first..][..domain.parts];
            for (k, value) in values.iter_mut().enumerate() {
                *value = if k == key || self.is_basic[first + k] { 0.0 } else { *value };
            }
            values[key] = self.counts[kind] as f64 - values.iter().sum::<f64>();
            for (rows, &held) in residual
                .chunks_exact_mut(domain.width)
                .zip(&*values)
                .filter(|(_, held)| **held != 0.0)
            {
                rows.iter_mut().zip(point).for_each(|(row, value)| *row -= held * value);
            }
        }
        for row in (0..domain.rows()).filter(|row| !self.is_basic[domain.first_row + row]) {
            let variable = domain.first_row + row;
            self.values[variable] =
                self.underestimators[row].corner(self.corners[row], domain.spans[variable]);
            residual[row] += self.values[variable] / self.scales[row];
        }
        for (&column, value) in self.basis.iter().zip(self.inverse.solve(&residual)) {
            match column {
                Column::Row { row, .. } => {
                    self.values[domain.first_row + row] = value * self.scales[row]
                }
                Column::Count { kind, part } => {
                    self.values[kind * domain.parts + part] = value;
                    self.values[kind * domain.parts + self.keys[kind]] -= value;
                }
            }
        }
    }

    /// The place in the basis that is farthest out of its range, and by how much. If that is a key,
    /// it first changes roles with a basic count of its kind.
    fn most_infeasible(&mut self, domain: &Domain) -> Option<(usize, f64)> {
        let (mut worst, mut merit) = (None, 0.0);
        for (place, &column) in self.basis.iter().enumerate() {
            let mut consider =
                |variable: usize, (low, high): (f64, f64), scale: f64, is_key: bool| {
                    let value = self.values[variable];
                    let excess = (value - value.max(low).min(high)) / scale;
                    if excess.abs() > FEASIBILITY + 1e-14 * (value / scale).abs() {
                        let row = self.inverse.row(place);
                        let steepness = excess * excess / dot(row, row);
                        if steepness > merit {
                            (worst, merit) = (Some((place, excess, is_key)), steepness);
                        }
                    }
                };
            match column {
                Column::Row { row, line } => {
                    let corner = |index| {
                        self.underestimators[row]
                            .corner(index, domain.spans[domain.first_row + row])
                    };
                    consider(
                        domain.first_row + row,
                        (corner(line), corner(line + 1)),
                        self.scales[row],
                        false,
                    );
                }
                Column::Count { kind, part } => {
                    for k in [part, self.keys[kind]] {
                        let span = domain.of_kind(kind)[k];
                        consider(
                            kind * domain.parts + k,
                            (span.0 as f64, span.1 as f64),
                            1.0,
                            k != part,
                        );
                    }
                }
            }
        }
        let (place, excess, is_key) = worst?;
        if let (true, Column::Count { kind, part }) = (is_key, self.basis[place]) {
            let is_member = |&place: &usize| matches!(self.basis[place], Column::Count { kind: other, .. } if other == kind);
            self.inverse.rekey(place, &(0..self.basis.len()).filter(is_member).collect::<Vec<_>>());
            let key = core::mem::replace(&mut self.keys[kind], part);
            self.is_basic.swap(kind * domain.parts + part, kind * domain.parts + key);
            self.basis[place] = Column::Count { kind, part: key };
        }
        Some((place, excess))
    }

    fn leave(&mut self, domain: &Domain, place: usize, at_top: bool) -> Column {
        match self.basis[place] {
            Column::Row { row, line } => {
                self.is_basic[domain.first_row + row] = false;
                self.corners[row] = line + usize::from(at_top);
            }
            Column::Count { kind, part } => {
                let (variable, span) = (kind * domain.parts + part, domain.of_kind(kind)[part]);
                self.is_basic[variable] = false;
                self.basics_of_kind[kind] -= 1;
                self.values[variable] = if at_top { span.1 } else { span.0 } as f64;
            }
        }
        self.basis[place]
    }

    fn enter(&mut self, domain: &Domain, place: usize, column: Column) {
        self.basis[place] = column;
        match column {
            Column::Row { row, .. } => self.is_basic[domain.first_row + row] = true,
            Column::Count { kind, part } => {
                self.is_basic[kind * domain.parts + part] = true;
                self.basics_of_kind[kind] += 1;
            }
        }
    }

    /// Adds a line to each underestimator that falls short at the solution, and says whether any did.
    fn refine<S: Score>(&mut self, domain: &Domain, curves: &dyn Curves<S>) -> bool {
        let mut refined = false;
        for row in (0..domain.rows()).filter(|row| row % domain.width + 1 < domain.width) {
            let (k, i, sum) =
                (row / domain.width, row % domain.width, self.values[domain.first_row + row]);
            let Some(added) = self.underestimators[row]
                .refine(curves.range(k, i), sum, |sum| curves.score(k, i, sum))
            else {
                continue;
            };
            self.corners[row] =
                self.underestimators[row].corner_for(self.duals[row] / self.scales[row]);
            for column in &mut self.basis {
                if let Column::Row { row: own, line } = column {
                    *line += usize::from(*own == row && *line >= added);
                }
            }
            refined = true;
        }
        refined
    }
}
