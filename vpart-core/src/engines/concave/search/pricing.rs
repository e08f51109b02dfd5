//! The pricing problem of one class of parts at one node: the column of least reduced cost.
//!
//! The heuristic is repeated linearization from some start, with a selection in each step. The exact
//! method is a subset search, with the dual value as one more attribute. Duals are rounded to whole
//! *ticks* for it, which is safe since any duals give a valid bound.

use super::duals::{Duals, Inequality};
use super::node::Node;
use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use crate::base::random::Rng;
use crate::base::sort::SharedSort;
use crate::engines::concave::loss::Losses;
use crate::engines::concave::shapes::Shapes;
use crate::engines::concave::subset::{Amounts, OnePart, Pool, Selection, Sides, SubsetSearch};
use crate::presolve::Presolved;
use crate::search::linearization::{Space, Tangent};
use alloc::vec;
use alloc::vec::Vec;

/// The largest dual in ticks, and the largest total. More ticks round less, and send a sweep to wider
/// integers sooner.
const MOST_TICKS: f64 = (1_u64 << 49) as f64;
const MOST_TOTAL_TICKS: f64 = (1_u64 << 61) as f64;
/// The steps of one descent. More reach a local optimum more often, and leave time for fewer starts.
const MOST_LINEARIZATIONS: usize = 6;

/// Duals as multiples of a power of two.
pub(super) struct Ticks {
    pub of_kind: Vec<i64>,
    pub tick: f64,
}

impl Ticks {
    /// Unusable duals become zero.
    pub fn new(duals: &[f64], counts: &[u64]) -> Self {
        let largest = duals.iter().fold(0.0, |largest, dual| dual.abs().max(largest));
        let total: f64 = duals.iter().zip(counts).map(|(dual, &n)| dual.abs() * n as f64).sum();
        if !(1e-280..1e280).contains(&total) {
            return Self { of_kind: vec![0; duals.len()], tick: 1.0 };
        }
        let (_, exponent) = libm::frexp((largest / MOST_TICKS).max(total / MOST_TOTAL_TICKS));
        let (tick, per_tick) = (libm::ldexp(1.0, exponent), libm::ldexp(1.0, -exponent));
        let nearest = |dual: &f64| (dual * per_tick + 0.5_f64.copysign(*dual)) as i64;
        Self { of_kind: duals.iter().map(nearest).collect(), tick }
    }
}

/// Parts that are identical, and that the node's decisions treat alike.
pub(super) struct Class {
    /// One of them, and the incumbent's columns that they are matched with.
    pub part: usize,
    pub columns: Vec<usize>,
    /// The kinds that only this part admits, and the others that it does.
    own: Vec<usize>,
    pub open: Vec<usize>,
    pub pool: Pool,
    selection: Selection,
    /// The exact search at the present duals, and then what it has proven.
    search: Option<SubsetSearch>,
    pub least: Option<f64>,
}

impl Class {
    /// `None` if no size is allowed.
    pub fn new(input: &Presolved, shapes: &Shapes, node: &Node, part: usize) -> Option<Self> {
        let (open, own): (Vec<_>, Vec<_>) =
            node.admits.kinds(part).partition(|&j| node.is_contested(j));
        let mut pool = Pool::new(input, &own, &open, shapes.set(part), Sides::First);
        pool.sizes = pool.sizes.within(0, pool.counts.iter().sum());
        pool.sizes.hull()?;
        let selection = Selection::new(&pool);
        Some(Self {
            part,
            columns: Vec::new(),
            own,
            open,
            pool,
            selection,
            search: None,
            least: None,
        })
    }

    pub fn set_duals(&mut self, input: &Presolved, ticks: &Ticks) {
        let (pool, last) = (&mut self.pool, input.attributes + 1);
        for (unit, &kind) in pool.units.chunks_mut(last + 1).zip(&self.open) {
            unit[last] = ticks.of_kind[kind];
        }
        pool.base[last] = self.own.iter().map(|&j| ticks.of_kind[j] * input.counts[j] as i64).sum();
        pool.tick = ticks.tick;
        self.selection.set_duals(pool);
        (self.search, self.least) = (None, None);
    }

    /// A subset of the pool as a column, by kinds.
    pub fn column(&self, input: &Presolved, chosen: &[(u32, u64)]) -> Amounts {
        let chosen =
            chosen.iter().map(|&(place, agents)| (self.open[place as usize] as u32, agents));
        let mut amounts: Amounts =
            self.own.iter().map(|&j| (j as u32, input.counts[j])).chain(chosen).collect();
        amounts.sort_ascending();
        amounts
    }

    /// Totals to descend from: a point between two agents, a known column, or one of the incumbent's
    /// drawn towards some agent.
    pub fn start(&self, space: &Space<'_>, duals: &Duals, rng: &mut Rng) -> Vec<i64> {
        let pool = &self.pool;
        let own = &duals.columns[self.columns[rng.index(self.columns.len())]].totals;
        if self.open.is_empty() {
            return pool.base.clone();
        }
        let [near, far] = [0; 2].map(|_| pool.unit(rng.index(self.open.len())));
        let known = duals.inequalities.get(rng.index(duals.inequalities.len()));
        let is_own =
            |known: &&Inequality| known.changes.len() > 1 && self.columns.contains(&known.column);
        match known.filter(is_own) {
            Some(known) if rng.bool() => known.totals.clone(),
            // A mean row of one agent says little about a part that must be large.
            _ if own[pool.attributes] > 0
                && (pool.base[pool.attributes] > 0 || rng.u8(..4) == 0) =>
            {
                let size = own[pool.attributes] as f64;
                let share = rng.f64() * rng.f64() * rng.f64();
                let mixed = |(&sum, &row): (&i64, &i64)| {
                    (sum as f64 * (1.0 - share) + row as f64 * size * share) as i64
                };
                let mut totals: Vec<i64> = own.iter().zip(near).map(mixed).collect();
                totals[pool.attributes] = own[pool.attributes];
                if space.is_in_reach(&totals) { totals } else { own.clone() }
            }
            _ => {
                let share = rng.f64() * rng.f64() * rng.f64();
                near.iter()
                    .zip(far)
                    .map(|(&a, &b)| a.saturating_add(((b as f64 - a as f64) * share) as i64))
                    .collect()
            }
        }
    }

    /// Descends from the tangent at `totals`, and returns the last column if its reduced cost is
    /// below `level`.
    pub fn descend(
        &mut self,
        space: &Space<'_>,
        losses: Losses<'_>,
        mut totals: Vec<i64>,
        level: f64,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Amounts>, Limit> {
        let (pool, d, mut tangent) = (&self.pool, self.pool.attributes, Tangent::default());
        let mut is_chosen = false;
        for _ in 0..MOST_LINEARIZATIONS {
            space.linearize(losses.oracle, self.part, &totals[..d], totals[d] as u64, &mut tangent);
            if tangent.is_closed() {
                break;
            }
            let (charge, mut steps) = (space.charge_per_agent(&tangent), space.steps_per_tangent());
            tangent.slope.push(charge);
            let hull = (pool.sizes.least(), pool.sizes.most());
            self.selection.choose(pool, &tangent.slope, hull, &mut steps);
            let agents = (self.selection.totals[d] - pool.base[d]) as u64;
            if !pool.sizes.contains(agents) {
                let near =
                    [pool.sizes.at_most(agents), pool.sizes.at_least(agents)].into_iter().flatten();
                let size = near.min_by_key(|size| size.abs_diff(agents)).unwrap_or(hull.0);
                self.selection.choose(pool, &tangent.slope, (size, size), &mut steps);
            }
            meter.spend(steps)?;
            is_chosen = true;
            if totals[..=d] == self.selection.totals[..=d] {
                totals.clone_from(&self.selection.totals);
                break;
            }
            totals.clone_from(&self.selection.totals);
        }
        let loss =
            is_chosen.then(|| losses.part(self.part, &totals[..d], totals[d]).ok()).flatten();
        let is_cheap =
            loss.is_some_and(|loss| loss.to_f64() - totals[d + 1] as f64 * pool.tick < level);
        Ok(is_cheap.then(|| self.column(space.input, &self.selection.amounts(pool))))
    }

    /// Finds a reduced cost that no column is below, and returns some columns that are below `level`.
    pub fn solve(
        &mut self,
        input: &Presolved,
        losses: Losses<'_>,
        level: f64,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Amounts>, Error> {
        let (pool, objective) = (&self.pool, &mut OnePart(losses, self.part));
        let search = self.search.get_or_insert_with(|| {
            meter.charge((pool.units.len() * 30) as u64);
            SubsetSearch::new(input, pool, level, 0.0)
        });
        let mut unseen = search.bound(pool, objective, meter)?;
        if !search.is_settled() && search.sweep_steps <= meter.limits().patience() {
            search.sweep(pool, objective, meter)?;
            unseen = f64::INFINITY;
        }
        let seen = core::mem::take(&mut search.seen);
        (self.search, self.least) = (None, Some(unseen.min(seen.least())));
        let best = seen.best.filter(|best| best.0.to_f64() < level).map(|best| best.1);
        let found = seen.kept.into_iter().map(|kept| kept.1).chain(best);
        Ok(found.map(|chosen| self.column(input, &chosen)).collect())
    }
}
