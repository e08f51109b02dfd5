//! Concave minimization over the subsets of some agents. It is the whole problem for two parts, and
//! the pricing problem for more.
//!
//! A subset is known by its *totals*: its d sums, its size and its dual value in ticks, in that
//! order. Those of every subset fit `i64`, so wrapping arithmetic on them is exact.

mod cell;
mod cells;
mod plane;
mod selection;
mod splits;
#[cfg(test)]
mod tests;
mod vertices;

pub(super) use selection::Selection;
pub(super) use splits::Sides;

use super::loss::{Losses, add};
use super::route::dimension;
use super::shapes::binding_sizes;
use super::sweep::Bookmark;
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::tolerance::rounding_error;
use crate::base::wide::Wide;
use crate::presolve::Presolved;
use crate::problem::sizes::Sizes;
use crate::search::Estimate;
use alloc::vec;
use alloc::vec::Vec;
use cells::Cells;

/// Places in a pool, ascending, each with some of its agents.
pub(super) type Amounts = Vec<(u32, u64)>;

/// The subsets below the target that a search keeps, besides the best. More save later searches.
const MOST_KEPT: usize = 32;

/// The agents to choose from.
#[derive(Clone)]
pub(super) struct Pool {
    pub attributes: usize,
    /// The totals of one agent of each kind. Their sums differ.
    pub units: Vec<i64>,
    pub counts: Vec<u64>,
    /// The totals that the subset is added to.
    pub base: Vec<i64>,
    /// The sizes that the subset may have, without the base.
    pub sizes: Sizes,
    pub sizes_matter: bool,
    pub sides: Sides,
    /// The dual value of one tick.
    pub tick: f64,
}

impl Pool {
    /// The `open` kinds, on a base of all agents of the `own` kinds. No agent has a dual value yet.
    pub fn new(
        input: &Presolved,
        own: &[usize],
        open: &[usize],
        sizes: &Sizes,
        sides: Sides,
    ) -> Self {
        let unit = |&kind: &usize| input.row(kind).iter().copied().chain([1, 0]);
        let mut base = vec![0; input.attributes + 2];
        for kind in own {
            add_times(&mut base, &unit(kind).collect::<Vec<_>>(), input.counts[*kind]);
        }
        Self {
            attributes: input.attributes,
            units: open.iter().flat_map(unit).collect(),
            counts: open.iter().map(|&kind| input.counts[kind]).collect(),
            sizes: sizes.beyond(base[input.attributes] as u64),
            base,
            sizes_matter: super::shapes::sizes_matter(input),
            sides,
            tick: 0.0,
        }
    }

    #[inline]
    pub fn unit(&self, place: usize) -> &[i64] {
        &self.units[place * self.base.len()..][..self.base.len()]
    }
}

#[inline]
pub(super) fn add_times(totals: &mut [i64], unit: &[i64], agents: u64) {
    for (total, value) in totals.iter_mut().zip(unit) {
        *total = total.wrapping_add(value.wrapping_mul(agents as i64));
    }
}

/// What a subset costs, without its dual value.
pub(super) trait Objective {
    fn loss(&mut self, sums: &[i64], size: i64) -> Result<Wide, Error>;
}

/// The subset is one part.
pub(super) struct OnePart<'a>(pub Losses<'a>, pub usize);

impl Objective for OnePart<'_> {
    fn loss(&mut self, sums: &[i64], size: i64) -> Result<Wide, Error> {
        self.0.part(self.1, sums, size)
    }
}

/// The subset is part 0, and the rest is part 1.
pub(super) struct BothParts<'a> {
    losses: Losses<'a>,
    is_separable: bool,
    totals: Vec<i64>,
    agents: i64,
    sums: Vec<i64>,
}

impl<'a> BothParts<'a> {
    pub fn new(losses: Losses<'a>, input: &Presolved) -> Self {
        let totals = (0..input.attributes).map(|i| input.total(i)).collect();
        let (is_separable, sums) = (input.shape.is_separable(), vec![0; 2 * input.attributes]);
        Self { losses, is_separable, totals, agents: input.agents as i64, sums }
    }
}

impl Objective for BothParts<'_> {
    fn loss(&mut self, sums: &[i64], size: i64) -> Result<Wide, Error> {
        let (first, second) = self.sums.split_at_mut(sums.len());
        for ((rest, total), sum) in second.iter_mut().zip(&self.totals).zip(sums) {
            *rest = total.wrapping_sub(*sum);
        }
        if self.is_separable {
            return add(
                self.losses.part(0, sums, size)?,
                self.losses.part(1, second, self.agents - size)?,
            );
        }
        first.copy_from_slice(sums);
        Ok(self.losses.of(self.losses.oracle.cost(&self.sums, &[size, self.agents - size])?))
    }
}

/// What a search has seen. The *value* of a subset is its loss less its dual value: exact if there
/// are no duals, and otherwise rounded down.
#[derive(Default)]
pub(super) struct Seen {
    pub best: Option<(Wide, Amounts)>,
    /// Subsets with a value of `target` or more are of no interest.
    pub target: f64,
    /// Some subsets below the target, with their values.
    pub kept: Vec<(f64, Amounts)>,
}

impl Seen {
    /// Evaluates a subset, and asks for its amounts only if it is worth keeping.
    #[inline]
    fn visit(
        &mut self,
        pool: &Pool,
        objective: &mut dyn Objective,
        totals: &[i64],
        amounts: impl FnOnce() -> Amounts,
    ) -> Result<(), Error> {
        let d = pool.attributes;
        let mut value = objective.loss(&totals[..d], totals[d])?;
        let mut is_kept = false;
        if pool.tick != 0.0 {
            let (loss, dual) = (value.to_f64(), totals[d + 1] as f64 * pool.tick);
            let error =
                if loss.is_finite() { rounding_error(2, loss.abs() + dual.abs()) } else { 0.0 };
            let reduced = loss - dual - error;
            value = Wide::Real(reduced);
            is_kept = reduced < self.target
                && self.kept.len() < MOST_KEPT
                && self.kept.iter().all(|kept| kept.0 != reduced);
        }
        if self.best.as_ref().is_none_or(|best| value < best.0) {
            let displaced = self.best.replace((value, amounts()));
            let wanted = |old: &(Wide, _)| is_kept && old.0.to_f64() < self.target;
            self.kept.extend(displaced.filter(wanted).map(|old| (old.0.to_f64(), old.1)));
        } else if is_kept && self.best.as_ref().is_some_and(|best| best.0 != value) {
            self.kept.push((value.to_f64(), amounts()));
        }
        Ok(())
    }

    pub fn least(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.0.to_f64())
    }
}

/// A search that can be stopped and resumed. It has two methods, and its user may go on to the
/// second if the first leaves a gap.
pub(super) struct SubsetSearch {
    pub seen: Seen,
    cells: Option<Cells>,
    bookmark: Option<Bookmark>,
    pub sweep_steps: f64,
}

impl SubsetSearch {
    /// `room` is the gap that is as good as none.
    pub fn new(input: &Presolved, pool: &Pool, target: f64, room: f64) -> Self {
        let is_priced = pool.tick != 0.0;
        let sweep_steps = sweep_estimate(input, &pool.counts, is_priced).steps;
        let likely = cells::estimate(input, pool.counts.len(), is_priced, sweep_steps);
        let cells =
            likely.map(|likely| Cells::new(pool, room, cells::allowance(likely, sweep_steps)));
        let seen = Seen { target, ..Seen::default() };
        Self { seen, cells, bookmark: Some(Bookmark::default()), sweep_steps }
    }

    /// Branch and bound, if that promises less work than the sweep. Returns a value that no subset
    /// is below unless it has been seen.
    pub fn bound(
        &mut self,
        pool: &Pool,
        objective: &mut dyn Objective,
        meter: &mut Meter<'_>,
    ) -> Result<f64, Error> {
        match &mut self.cells {
            Some(cells) => cells.run(pool, objective, &mut self.seen, meter),
            None => Ok(f64::NEG_INFINITY),
        }
    }

    /// Whether branch and bound has left no gap but for rounding.
    pub fn is_settled(&self) -> bool {
        self.cells
            .as_ref()
            .is_some_and(|cells| cells.unsettled >= self.seen.least().min(self.seen.target))
    }

    /// Sees a best subset for certain.
    pub fn sweep(
        &mut self,
        pool: &Pool,
        objective: &mut dyn Objective,
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        if let Some(bookmark) = &mut self.bookmark {
            vertices::sweep_pool(pool, objective, &mut self.seen, bookmark, meter)?;
        }
        self.bookmark = None;
        Ok(())
    }
}

fn sweep_estimate(input: &Presolved, counts: &[u64], is_priced: bool) -> Estimate {
    let divisible = match binding_sizes(input).is_empty() {
        true => 0,
        false => counts.iter().filter(|&&count| count > 1).count(),
    };
    vertices::estimate(counts.len(), divisible, dimension(input) + usize::from(is_priced))
}

/// For the best subset of all kinds, by the quicker method.
pub(super) fn estimate(input: &Presolved, is_priced: bool) -> Estimate {
    let sweep = sweep_estimate(input, &input.counts, is_priced);
    let cells = cells::estimate(input, input.counts.len(), is_priced, sweep.steps);
    Estimate { steps: cells.unwrap_or(sweep.steps), ..sweep }
}
