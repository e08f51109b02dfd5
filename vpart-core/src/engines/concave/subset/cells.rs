//! Spatial branch and bound for the best subset, where a sweep has too many splits to try.
//!
//! On a cell the function lies above a plane, and the best subset under a plane is found by
//! selection. That gives a candidate and a bound on all other subsets in the cell, and the cell with
//! the lowest bound is cut next.
//!
//! Corners lie outside the hull of the subsets. So each cell tests the curvature at its centre, and
//! a failed test or evaluation ends the search without a bound.

use super::cell::{Cell, Sums};
use super::plane::Plane;
use super::selection::Selection;
use super::{Objective, Pool, Seen};
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::presolve::Presolved;
use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Ordering;

/// A cell has two corners for each attribute, multiplied.
const MOST_ATTRIBUTES: usize = 10;
/// A sweep assumes less about the cost, so it is kept while it is this quick.
const QUICK_SWEEP: f64 = 5e5;
/// A search may take this many times its estimate. More hands over to the sweep later.
const PATIENCE: f64 = 256.0;
/// No cut can settle a tie within rounding, if the function is this flat on the cell. Where it is
/// steeper, cuts lower the values at the corners, and the rounding with them.
const FLAT: f64 = 1e-3;

/// The work, if that is less than that of the `sweep`.
pub(super) fn estimate(
    input: &Presolved,
    kinds: usize,
    is_priced: bool,
    sweep: f64,
) -> Option<f64> {
    let d = input.attributes;
    if d > MOST_ATTRIBUTES || sweep < QUICK_SWEEP {
        return None;
    }
    let largest = (0..d).flat_map(|i| input.column(i)).map(i64::unsigned_abs).max()?;
    largest.checked_mul(input.agents).filter(|&corner| corner < 1 << 61)?;
    // Measured on clusterings: each attribute multiplies the cells by about four, and with good duals
    // each part's own subset is a minimum to settle.
    let minima = if is_priced { input.parts() as f64 } else { 4.0 };
    let cells = 32.0 * minima * libm::pow(4.0, d as f64);
    let per_cell = Selection::steps(kinds, d) + (2 << d) * steps_per_value(d) + 400;
    Some(cells * per_cell as f64).filter(|&steps| steps < sweep)
}

/// The work to give a search that is `likely` to take less, before the `sweep` takes over.
pub(super) fn allowance(likely: f64, sweep: f64) -> f64 {
    (PATIENCE * likely).min(sweep)
}

fn steps_per_value(attributes: usize) -> u64 {
    10 + 3 * attributes as u64
}

/// A cell that waits to be cut across `axis`.
struct Open {
    bound: f64,
    axis: usize,
    cell: Cell,
}

pub(super) struct Cells {
    clip: Sums,
    selection: Selection,
    plane: Plane,
    /// The cells that have no bound yet, and those that have.
    fresh: Vec<Cell>,
    open: BinaryHeap<Open>,
    /// The lowest bound of a cell that was dropped.
    dropped: f64,
    /// The same among those that were given up.
    pub unsettled: f64,
    room: f64,
    steps_left: f64,
}

impl Cells {
    pub fn new(pool: &Pool, room: f64, steps_left: f64) -> Self {
        let ((fresh, clip), selection) = (Cell::cover(pool), Selection::new(pool));
        let (plane, open) = Default::default();
        let (dropped, unsettled) = (f64::INFINITY, f64::INFINITY);
        Self { clip, selection, plane, fresh, open, dropped, unsettled, room, steps_left }
    }

    /// Returns a value that no subset is below unless it has been seen.
    pub fn run(
        &mut self,
        pool: &Pool,
        objective: &mut dyn Objective,
        seen: &mut Seen,
        meter: &mut Meter<'_>,
    ) -> Result<f64, Error> {
        if pool.sizes.contains(0) {
            seen.visit(pool, objective, &pool.base, Vec::new)?;
        }
        while self.dropped > f64::NEG_INFINITY {
            if let Some(cell) = self.fresh.pop() {
                let steps = self.visit(cell, pool, objective, seen)?;
                self.steps_left -= steps as f64;
                meter.spend(steps)?;
                continue;
            }
            let Some(Open { bound, axis, cell }) = self.open.pop() else { break };
            // With room for the heap to double, beside the rest of the search.
            let bytes = 4 * self.open.len() * (size_of::<Open>() + 16 * pool.attributes);
            let is_spent = self.steps_left < 0.0 || meter.limits().admit(bytes as f64).is_err();
            if is_spent || bound >= seen.least().min(seen.target) - self.room {
                self.give_up(bound);
                break;
            }
            self.fresh.extend(cell.halves(axis));
        }
        self.open = BinaryHeap::new();
        Ok(self.dropped)
    }

    fn give_up(&mut self, bound: f64) {
        (self.dropped, self.unsettled) = (self.dropped.min(bound), self.unsettled.min(bound));
    }

    /// Returns the work.
    fn visit(
        &mut self,
        mut cell: Cell,
        pool: &Pool,
        objective: &mut dyn Objective,
        seen: &mut Seen,
    ) -> Result<u64, Error> {
        let (d, plane) = (pool.attributes, &mut self.plane);
        if !cell.trim(&self.clip) {
            return Ok(50);
        }
        let is_fitted = plane.fit(&cell, &self.clip, objective).is_some();
        let mut steps = 400 + plane.evaluations * steps_per_value(d);
        if !is_fitted {
            self.give_up(f64::NEG_INFINITY);
            return Ok(steps);
        }
        let added = |size: i64| (size - pool.base[d]) as u64;
        let sizes = if pool.sizes_matter {
            (added(cell.sizes.0), added(cell.sizes.1))
        } else {
            (0, u64::MAX)
        };
        let lead = self.selection.choose(pool, &plane.slope, sizes, &mut steps);
        let totals = &self.selection.totals;
        seen.visit(pool, objective, totals, || self.selection.amounts(pool))?;

        // The chosen subset has been seen, so the bound need only hold for the others.
        let rounding = plane.rounding() + self.selection.rounding(&plane.slope);
        let dual = totals[d + 1] as f64 * pool.tick;
        let bound =
            plane.at(&totals[..d], totals[d]) - dual + lead * (1.0 - f64::EPSILON) - rounding;
        let tie = if plane.gap <= FLAT * plane.magnitude { 4.0 * rounding } else { 0.0 };
        match plane.axis {
            _ if bound.is_nan() => self.give_up(f64::NEG_INFINITY),
            _ if bound >= seen.least().min(seen.target) - self.room.max(tie) => {
                self.dropped = self.dropped.min(bound);
            }
            Some(axis) => self.open.push(Open { bound, axis, cell }),
            None => self.give_up(bound),
        }
        Ok(steps)
    }
}

impl Ord for Open {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for Open {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Open {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Open {}
