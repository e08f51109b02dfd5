//! Normalization: from tabulated costs to scores in the narrowest lane that holds them. Partitions
//! keep their order.

use super::grid::Cell;
use super::lane::Lane;
use super::schedule::Schedule;
use super::tables;
use crate::base::error::{Error, Limit, Why};
use crate::base::meter::{Limits, Meter};
use crate::base::wide::Wide;
use crate::model::Share;
use crate::problem::{Combine, Shape};
use alloc::vec::Vec;

pub(super) const BYTES_PER_ENTRY: usize = size_of::<[u32; 2]>() + size_of::<i128>();

/// The costs that are read between two looks at the meter.
const METERED_RUN: usize = 1 << 12;

/// The entries of one class of parts in ascending order of cell, with their costs.
pub(super) struct Tabulated {
    cells: Vec<[u32; 2]>,
    /// Integer costs as they are, and real ones as their bits.
    costs: Vec<i128>,
    real: bool,
}

impl Tabulated {
    pub fn with_room(entries: usize, limits: &Limits<'_>) -> Result<Self, Limit> {
        let mut tabulated = Self { cells: Vec::new(), costs: Vec::new(), real: false };
        limits.reserve(&mut tabulated.cells, entries)?;
        limits.reserve(&mut tabulated.costs, entries)?;
        Ok(tabulated)
    }

    #[inline]
    pub fn push(&mut self, row: usize, inner: usize, cost: Wide) {
        self.cells.push([row as u32, inner as u32]);
        self.real = matches!(cost, Wide::Real(_));
        self.costs.push(match cost {
            Wide::Integer(cost) => cost,
            Wide::Real(cost) => cost.to_bits().into(),
        });
    }

    pub fn entries(&self) -> impl Iterator<Item = (Cell, i128)> {
        let cell = |&[row, inner]: &[u32; 2]| Cell { row: row as usize, inner: inner as usize };
        self.cells.iter().map(cell).zip(self.costs.iter().copied())
    }
}

/// A partition and, for a sum of reals, its loss as the table has added it up.
type Optimum = (Vec<Share>, Option<f64>);

/// The optimum, if any partition is admissible.
pub(super) fn solve(
    shape: &Shape,
    schedule: &Schedule,
    mut classes: Vec<Tabulated>,
    meter: &mut Meter<'_>,
) -> Result<Option<Optimum>, Error> {
    if classes.iter().any(|class| class.costs.is_empty()) {
        return Ok(None);
    }
    let sum = shape.combine == Combine::Sum;
    if classes[0].real {
        let sign = if shape.maximize { -1.0 } else { 1.0 };
        let loss = |bits: i128| sign * f64::from_bits(bits as u64);
        let (mut least, mut most, mut has_no_floor) = (0.0_f64, 0.0_f64, false);
        for costs in classes.iter().flat_map(|class| class.costs.chunks(METERED_RUN)) {
            meter.spend(costs.len() as u64)?;
            has_no_floor |= costs.iter().any(|&bits| loss(bits) == f64::NEG_INFINITY);
            for loss in costs.iter().map(|&bits| loss(bits)).filter(|loss| loss.is_finite()) {
                (least, most) = (least.min(loss), most.max(loss));
            }
        }
        // A larger term, or an infinite one, stands in the table as the cap. All parts together then
        // stay below infinity, which marks a cell that nothing reaches, and safe terms far below the cap.
        let room = 4.0 * schedule.parts() as f64;
        let cap = if sum { f64::MAX / room } else { f64::MAX };
        let safe = cap / room;
        let found =
            tables::solve(schedule, classes, |bits| loss(bits).clamp(-cap, cap), sum, meter)?;
        // A term that is cut down to the cap can only make a partition look better than it is.
        let is_blurred =
            |total: f64| least < -safe || most > safe && (has_no_floor || total > safe);
        return match found {
            Some((_, total)) if sum && is_blurred(total) => Err(Why::CostSpread.into()),
            found => Ok(found.map(|(shares, total)| (shares, sum.then_some(total)))),
        };
    }
    let shares = match normalize(shape, schedule, &mut classes, meter)? {
        top if top < i16::UNREACHED.into() => {
            tables::solve(schedule, classes, |s| s as i16, sum, meter)?.map(|found| found.0)
        }
        top if top < i32::UNREACHED.into() => {
            tables::solve(schedule, classes, |s| s as i32, sum, meter)?.map(|found| found.0)
        }
        top if top < i64::UNREACHED.into() => {
            tables::solve(schedule, classes, |s| s as i64, sum, meter)?.map(|found| found.0)
        }
        top if top < i128::UNREACHED => {
            tables::solve(schedule, classes, |s| s, sum, meter)?.map(|found| found.0)
        }
        _ => return Err(Why::CostSpread.into()),
    };
    Ok(shares.map(|shares| (shares, None)))
}

/// Replaces each cost by its distance from the best, which leaves the order of partitions as it
/// is, and returns the highest score that a partition can have.
fn normalize(
    shape: &Shape,
    schedule: &Schedule,
    classes: &mut [Tabulated],
    meter: &mut Meter<'_>,
) -> Result<i128, Error> {
    let better = if shape.maximize { i128::max } else { i128::min };
    let mut bests = Vec::new();
    for class in &*classes {
        let mut best = class.costs[0];
        for costs in class.costs.chunks(METERED_RUN) {
            meter.spend(costs.len() as u64)?;
            best = costs.iter().copied().fold(best, better);
        }
        bests.push(best);
    }
    let (best_of_all, mut top) = (bests.iter().copied().fold(bests[0], better), 0_i128);
    for ((class, parts), best) in classes.iter_mut().zip(&schedule.classes).zip(bests) {
        let (best, mut highest) = (if shape.is_sum() { best } else { best_of_all }, 0);
        for cost in &mut class.costs {
            meter.spend(2)?;
            *cost = i128::try_from(cost.abs_diff(best)).map_err(|_| Why::CostSpread)?;
            highest = highest.max(*cost);
        }
        top = match shape.combine {
            Combine::Sum => top.saturating_add(highest.saturating_mul(parts.len() as i128)),
            Combine::Worst => top.max(highest),
        };
    }
    Ok(top)
}
