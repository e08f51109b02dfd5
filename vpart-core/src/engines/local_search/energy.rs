//! The evaluation function: the guide plus weighted penalties, for the two parts of an exchange.
//!
//! Most of it is a sum of *terms*, each a convex function of how much of one linear form passes
//! from the second part to the first. A whole row of exchanges is rated term by term, in loops that
//! vectorize. What only the closures know is added afterwards, for the exchanges that may win.

use super::bundles::{Bundle, bits};
use super::landscape::Guide;
use super::walker::{Context, Walker};
use crate::base::simd_level;
use crate::presolve::structure::LinearForm;
use crate::search::construct::gauge::{capacities, fixed_charge, loss_form};
use alloc::vec::Vec;
use fearless_simd::dispatch;

/// A penalty is the overload plus this times its square. More spreads an overload over more parts.
const CONVEXITY: f64 = 0.125;

/// The exchanges that are rated together where there are many squares.
pub(super) const LANES: usize = 16;

#[derive(Clone, Copy)]
pub(super) enum Term {
    /// `weight · (centre + δ)²`.
    Square { centre: f64, weight: f64 },
    /// For each part, a penalty on `beyond ± δ` where that is positive.
    Hinges { beyond: [f64; 2], slope: [f64; 2], bend: [f64; 2] },
}

impl Term {
    /// The transfer that evens the two parts out.
    pub fn ideal(&self) -> f64 {
        match *self {
            Self::Square { centre, .. } => -centre,
            Self::Hinges { beyond, .. } => (beyond[1] - beyond[0]) / 2.0,
        }
    }

    /// Adds its value for giving `given` and taking each of `taken`.
    #[inline]
    pub fn add_row(&self, given: f64, taken: &[f64], energies: &mut [f64]) {
        let positive = |x: f64| if x > 0.0 { x } else { 0.0 };
        match *self {
            Self::Square { centre, weight } => {
                for (energy, taken) in energies.iter_mut().zip(taken) {
                    let off = centre - given + taken;
                    *energy += weight * off * off;
                }
            }
            Self::Hinges { beyond, slope, bend } => {
                for (energy, taken) in energies.iter_mut().zip(taken) {
                    let a = positive(beyond[0] - given + taken);
                    let b = positive(beyond[1] + given - taken);
                    *energy += a * (slope[0] + bend[0] * a) + b * (slope[1] + bend[1] * b);
                }
            }
        }
    }
}

/// Adds many squares, each for giving `given` and taking each of `taken`, with the sums in
/// registers. The order of the operations is that of [`Term::add_row`].
pub(super) fn add_squares(
    squares: &[Term],
    (given, given_stride): (&[f64], usize),
    (taken, taken_stride): (&[f64], usize),
    energies: &mut [[f64; LANES]],
) {
    dispatch!(simd_level(), _ => for (block, energies) in energies.iter_mut().enumerate() {
        let mut sums = *energies;
        for (index, term) in squares.iter().enumerate() {
            let Term::Square { centre, weight } = *term else { break };
            let centre = centre - given[index * given_stride];
            let taken = &taken[index * taken_stride + block * LANES..][..LANES];
            for lane in 0..LANES {
                let off = centre + taken[lane];
                sums[lane] += weight * off * off;
            }
        }
        *energies = sums;
    });
}

#[derive(Clone, Default)]
pub(super) struct Terms {
    /// The squares come first.
    pub list: Vec<Term>,
    pub squares: usize,
    /// The term that bundles are matched by.
    pub lead: Option<usize>,
    /// Room for a row of energies and of imbalances, and for the sums of two parts.
    pub rows: [Vec<f64>; 2],
    pub sums: Vec<i64>,
}

pub(super) fn penalty(beyond: f64) -> f64 {
    beyond.max(0.0) * (1.0 + CONVEXITY * beyond.min(1e50))
}

impl Walker {
    fn push_term(&mut self, term: Term, value: impl Fn(usize, usize) -> i64) {
        self.terms.list.push(term);
        for (index, side) in self.sides.iter_mut().enumerate() {
            let values = side
                .items
                .iter()
                .map(|item| value(index, item.kind) as f64 * item.units as i64 as f64);
            side.item_values.extend(values);
        }
    }

    /// Limits on a form of each part, as one term if the forms are the same.
    fn push_limits(
        &mut self,
        cx: Context<'_>,
        pair: [usize; 2],
        limits: [Option<(&LinearForm, i64)>; 2],
        severity: f64,
    ) {
        let input = cx.land.input;
        let is_shared =
            matches!(limits, [Some(a), Some(b)] if core::ptr::eq(a.0, b.0) || a.0 == b.0);
        let (mut beyond, mut slope, mut bend) = ([0.0; 2], [0.0; 2], [0.0; 2]);
        for (side, k) in pair.into_iter().enumerate() {
            let Some((form, limit)) = limits[side] else { continue };
            let (held, unit) = (
                form.of(self.partition.sums(k), self.partition.sizes[k]),
                1.0 / cx.land.gauge.scale(form),
            );
            beyond[side] = held.saturating_sub(limit) as f64;
            slope[side] = severity * self.standings[k].weight * unit;
            bend[side] = CONVEXITY * slope[side] * unit;
            if is_shared && side == 0 {
                continue;
            }
            if is_shared {
                self.terms.lead.get_or_insert(self.terms.list.len());
            }
            self.push_term(Term::Hinges { beyond, slope, bend }, |_, kind| input.adds(kind, form));
            (slope, bend) = ([0.0; 2], [0.0; 2]);
        }
    }

    /// Sets up the terms for the items that were drawn.
    pub fn list_terms(&mut self, cx: Context<'_>, pair: [usize; 2]) {
        let (land, input, aim) = (cx.land, cx.land.input, self.aim);
        let ids = pair.map(|k| self.partition.parts[k].id);
        self.terms.list.clear();
        self.terms.lead = None;
        self.sides.iter_mut().for_each(|side| side.item_values.clear());
        let mut widest = 0.0;
        for i in (0..input.attributes).filter(|&i| aim.imbalance != 0.0 && land.curvature[i] > 0.0)
        {
            let [a, b] = pair.map(|k| self.partition.sums(k)[i]);
            let (centre, weight) = (a.saturating_sub(b) as f64 / 2.0, 2.0 * land.curvature[i]);
            let width = weight * land.gauge.typical[i] * land.gauge.typical[i];
            if width > widest && land.guide == Guide::Imbalance {
                (widest, self.terms.lead) = (width, Some(self.terms.list.len()));
            }
            self.push_term(Term::Square { centre, weight }, |_, kind| input.row(kind)[i]);
        }
        self.terms.squares = self.terms.list.len();
        let forms = ids.map(|id| loss_form(input, id));
        if land.guide == Guide::Threshold && aim.target.is_some() {
            let limits = [0, 1].map(|side| Some((forms[side]?, self.standings[pair[side]].limit)));
            self.push_limits(cx, pair, limits, 1.0);
        }
        let lists = ids.map(|id| capacities(input, id));
        for index in 0..lists[0].len().max(lists[1].len()) {
            let limits = [0, 1].map(|side| {
                let (capacity, is_closed) =
                    (lists[side].get(index)?, self.standings[pair[side]].is_closed);
                Some((
                    &capacity.form,
                    if is_closed { capacity.limit.min(0) } else { capacity.limit },
                ))
            });
            self.push_limits(cx, pair, limits, aim.severity);
        }
        let moves = |side: usize, kind| {
            input.rules.moves(kind, ids[1 - side]) as i64
                - input.rules.moves(kind, ids[side]) as i64
        };
        if aim.most_moves < u64::MAX {
            let beyond = [self.partition.moves as f64 - aim.most_moves as f64, 0.0];
            let slope = [aim.severity * aim.overdraft_weight, 0.0];
            let term = Term::Hinges { beyond, slope, bend: [0.0; 2] };
            self.push_term(term, |side, kind| moves(side, kind) * (2 * side as i64 - 1));
        }
        let costs = forms[0]
            .zip(forms[1])
            .filter(|(a, b)| land.guide == Guide::Linear && !core::ptr::eq(*a, *b));
        if costs.is_none() && !input.rules.is_near() {
            return;
        }
        for (index, side) in self.sides.iter_mut().enumerate() {
            for item in &mut side.items {
                let (row, weight) = (input.row(item.kind), input.rules.weight(item.kind) as i64);
                let rise =
                    costs.map_or(0.0, |(a, b)| b.of(row, weight) as f64 - a.of(row, weight) as f64);
                let rise = if index == 0 { rise } else { -rise } / aim.cost_scale;
                item.energy +=
                    item.units as f64 * (rise + aim.move_price * moves(index, item.kind) as f64);
            }
        }
    }

    /// The energy of the two sizes once the first part has gained `agents`, if they may be so.
    #[inline]
    pub fn size_energy(&self, cx: Context<'_>, pair: [usize; 2], agents: i64) -> Option<f64> {
        let mut energy = 0.0;
        let is_soft = cx.land.has_soft_sizes
            || self.violated > 0 && cx.land.has_gaps
            || pair
                .iter()
                .any(|&k| cx.land.misfit(self.partition.parts[k].id, self.partition.sizes[k]) > 0);
        for (k, gain) in pair.into_iter().zip([agents, -agents]) {
            let (id, standing) = (self.partition.parts[k].id, &self.standings[k]);
            let size = self.partition.sizes[k] + gain;
            let misfit = cx.land.misfit(id, size) as f64;
            if misfit > 0.0 && !is_soft || standing.is_closed && size == gain && gain > 0 {
                return None;
            }
            // In a part that is closing, the capacities count what is left, and the size breaks ties.
            let misfit = if standing.is_closed { size as f64 / 64.0 } else { penalty(misfit) };
            energy += self.aim.severity * standing.weight * misfit;
            if cx.land.guide == Guide::Linear && size > 0 && !self.aim.closes {
                energy += fixed_charge(cx.land.input, id) / self.aim.cost_scale;
            }
        }
        Some(energy)
    }

    /// The penalty for the conflicts that an exchange brings about.
    #[inline]
    pub fn clash_energy(&self, pair: [usize; 2], bundles: [&Bundle; 2]) -> f64 {
        let of_side = |side: usize| {
            let items = bits(bundles[side].members).map(|at| &self.sides[side].items[at]);
            let staying = !bundles[1 - side].members;
            let foes: u32 =
                items.map(|item| item.other_foes + (item.foes & staying).count_ones()).sum();
            f64::from(foes) * self.standings[pair[1 - side]].weight
        };
        self.aim.severity * (of_side(0) + of_side(1))
    }
}
