//! The best subset under a concave function, where a sweep has too many splits to try.
//!
//! The sums of each size are cut into boxes, the *cells*. On a cell the function lies above any
//! plane that lies below its corners, and the best subset under a plane is found by selection. That
//! gives a bound and a candidate, and the cell with the lowest bound is cut next.
//!
//! Corners lie outside the hull of the loads. So each cell tests the curvature at its centre, and a
//! failed test or evaluation ends the search without a bound.

mod linear;
mod plane;
#[cfg(test)]
mod tests;

use super::load::Load;
use super::subset::Pool;
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::presolve::Reach;
use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Ordering;
use linear::Selection;
use plane::Plane;

/// A cell has two corners for each attribute, multiplied.
pub(super) const MOST_ATTRIBUTES: usize = 10;

/// A sweep assumes less about the cost, so it is kept while it is this quick.
const QUICK_SWEEP: f64 = 1e8;

/// The work for `sizes` sizes, if that is less than that of the `sweep`.
pub(super) fn estimate(kinds: usize, attributes: usize, sizes: u64, sweep: f64) -> Option<f64> {
    if attributes > MOST_ATTRIBUTES || sweep < QUICK_SWEEP {
        return None;
    }
    // Measured on clusterings: each attribute multiplies the cells of a size by about four.
    let cells = sizes as f64 * 4.0 * libm::pow(4.0, attributes as f64);
    Some(cells * steps_per_cell(kinds, attributes) as f64).filter(|&steps| steps < sweep)
}

/// The work to give a search that is `likely` to take less, before the `sweep` takes over.
pub(super) fn allowance(likely: f64, sweep: f64) -> f64 {
    (64.0 * likely).min(sweep / 2.0)
}

fn steps_per_cell(kinds: usize, attributes: usize) -> u64 {
    (100 + kinds * (4 + attributes) + ((6 + attributes) << attributes)) as u64
}

/// The best subset that was seen, and a value that none is below.
pub(super) struct Cheapest {
    pub amounts: Vec<u64>,
    pub floor: f64,
    /// Whether the two are the same, but for rounding.
    pub is_settled: bool,
}

/// The loads of one size, or of any if sizes do not matter, with sums from `low` to `high`.
#[derive(Clone, Copy)]
struct Cell<const D: usize> {
    agents: Option<u64>,
    low: [i64; D],
    high: [i64; D],
}

/// A cell that waits to be cut across `axis`.
struct Open<const D: usize> {
    bound: f64,
    axis: usize,
    cell: Cell<D>,
}

struct Search<'a, const D: usize, F> {
    pool: &'a Pool<'a, D>,
    tick: f64,
    loss: F,
    selection: Selection,
    corners: Vec<f64>,
    open: BinaryHeap<Open<D>>,
    best: f64,
    /// The lowest bound of a cell that was left with more than rounding to settle.
    unsettled: f64,
    found: Cheapest,
}

impl<const D: usize> Pool<'_, D> {
    /// Minimizes the `loss` of a load less `tick` times its price, for at most `most_steps`. It
    /// gives `None` if no size is allowed.
    pub fn search_cells(
        &self,
        tick: f64,
        most_steps: f64,
        meter: &mut Meter<'_>,
        loss: impl FnMut(&Load<D>) -> Result<f64, Error>,
    ) -> Result<Option<Cheapest>, Error> {
        let mut search = Search {
            pool: self,
            tick,
            loss,
            selection: Selection::new(self, tick),
            corners: Vec::new(),
            open: BinaryHeap::new(),
            best: f64::NAN,
            unsettled: f64::INFINITY,
            found: Cheapest { amounts: Vec::new(), floor: f64::INFINITY, is_settled: true },
        };
        let (steps, started) = (steps_per_cell(self.units.len(), D), meter.spent());
        for cell in self.whole_cells() {
            meter.spend(steps)?;
            meter.limits().admit(search.bytes())?;
            search.visit(cell)?;
        }
        while let Some(Open { bound, axis, cell }) = search.open.pop() {
            let is_spent = (meter.spent() - started) as f64 > most_steps
                || meter.limits().admit(search.bytes()).is_err();
            if is_spent || bound >= search.best || search.found.floor == f64::NEG_INFINITY {
                search.give_up(bound);
                break;
            }
            meter.spend(2 * steps)?;
            // The halves share a face, so that each keeps a width to measure its slope on.
            let (mut lower, mut upper) = (cell, cell);
            lower.high[axis] = cell.low[axis].midpoint(cell.high[axis]);
            upper.low[axis] = lower.high[axis];
            search.visit(lower)?;
            search.visit(upper)?;
        }
        search.found.floor = search.found.floor.min(search.best);
        search.found.is_settled = search.unsettled >= search.best;
        Ok((!search.best.is_nan()).then_some(search.found))
    }

    fn whole_cells(&self) -> impl Iterator<Item = Cell<D>> {
        let reach: [Reach; D] = core::array::from_fn(|i| {
            Reach::of(self.units.iter().map(|unit| unit.sums[i]).zip(self.counts.iter().copied()))
        });
        let all: u64 = self.counts.iter().sum();
        let sizes = self.sizes.0.iter().flat_map(move |&(low, high)| low..=high.min(all));
        let sizes = sizes.map(Some).take_while(|_| self.sizes_matter);
        sizes.chain((!self.sizes_matter).then_some(None)).map(move |agents| {
            let ends =
                reach.each_ref().map(|r| r.of_sizes(agents.unwrap_or(0), agents.unwrap_or(all)));
            Cell {
                agents,
                low: core::array::from_fn(|i| self.base.sums[i] + ends[i].0),
                high: core::array::from_fn(|i| self.base.sums[i] + ends[i].1),
            }
        })
    }
}

impl<const D: usize, F: FnMut(&Load<D>) -> Result<f64, Error>> Search<'_, D, F> {
    /// With room for the heap to double.
    fn bytes(&self) -> f64 {
        (3 * self.open.len() * size_of::<Open<D>>()) as f64
    }

    fn give_up(&mut self, bound: f64) {
        self.unsettled = self.unsettled.min(bound);
        self.found.floor = self.found.floor.min(bound);
    }

    fn visit(&mut self, cell: Cell<D>) -> Result<(), Error> {
        let (pool, loss) = (self.pool, &mut self.loss);
        let size = pool.base.size + cell.agents.unwrap_or(0) as i64;
        let mut at = |sums| loss(&Load { sums, size, price: 0 }).ok().filter(|v| v.is_finite());
        let plane = Plane::below(&cell, &mut self.corners, &mut at);

        let slope = plane.as_ref().map_or([0.0; D], |plane| plane.slope);
        let chosen = self.selection.choose(pool, &slope, cell.agents);
        let value = loss(&chosen.load)? - chosen.load.price as f64 * self.tick;
        if value < self.best || self.best.is_nan() {
            self.best = value;
            self.found.amounts = self.selection.amounts(pool);
        }

        let Some(plane) = plane else {
            self.give_up(f64::NEG_INFINITY);
            return Ok(());
        };
        // The chosen load has been tried, so the bound need only hold for the others.
        let rounding = plane.rounding + self.selection.rounding(&slope);
        let bound = plane.at(&cell, &chosen.load.sums) - chosen.load.price as f64 * self.tick
            + chosen.lead
            - rounding;
        match plane.axis {
            _ if bound.is_nan() => self.give_up(f64::NEG_INFINITY),
            // No cut can settle a tie that is within rounding.
            _ if bound >= self.best - 4.0 * rounding => {
                self.found.floor = self.found.floor.min(bound)
            }
            Some(axis) => self.open.push(Open { bound, axis, cell }),
            None => self.give_up(bound),
        }
        Ok(())
    }
}

impl<const D: usize> Ord for Open<D> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl<const D: usize> PartialOrd for Open<D> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<const D: usize> PartialEq for Open<D> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<const D: usize> Eq for Open<D> {}
