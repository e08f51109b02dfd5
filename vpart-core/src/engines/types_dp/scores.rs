//! From tabulated costs to scores in the narrowest lane that holds them.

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

pub(super) const BYTES_PER_LOAD: usize = size_of::<[u32; 2]>() + size_of::<i128>();

const METERED_RUN: usize = 1 << 12;

/// An infinite cost is still admissible, so it stands in the table as this. The most parts of it
/// add up to less than infinity, and no sum of finite costs comes near it.
const INFINITE_SCORE: f64 = 1e300;
const LARGEST_FINITE_COST: f64 = 1e290;

/// The loads of one class of parts in ascending order of cell, with their costs.
pub(super) struct Tabulated {
    cells: Vec<[u32; 2]>,
    /// Integer costs as they are, and real ones as their bits.
    costs: Vec<i128>,
    real: bool,
}

impl Tabulated {
    pub fn with_room(loads: usize, limits: &Limits<'_>) -> Result<Self, Limit> {
        let mut tabulated = Self { cells: Vec::new(), costs: Vec::new(), real: false };
        limits.reserve(&mut tabulated.cells, loads)?;
        limits.reserve(&mut tabulated.costs, loads)?;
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

    pub fn loads(&self) -> impl Iterator<Item = (Cell, i128)> {
        let cell = |&[row, inner]: &[u32; 2]| Cell { row: row as usize, inner: inner as usize };
        self.cells.iter().map(cell).zip(self.costs.iter().copied())
    }
}

/// An optimal partition, if there is an admissible one.
pub(super) fn solve(
    shape: &Shape,
    schedule: &Schedule,
    mut classes: Vec<Tabulated>,
    meter: &mut Meter<'_>,
) -> Result<Option<Vec<Share>>, Error> {
    if classes.iter().any(|class| class.costs.is_empty()) {
        return Ok(None);
    }
    let sum = shape.combine == Combine::Sum;
    if classes[0].real {
        let cost = |bits: i128| f64::from_bits(bits as u64);
        let too_large = |cost: f64| cost.is_finite() && cost.abs() > LARGEST_FINITE_COST;
        if classes.iter().flat_map(|class| &class.costs).any(|&bits| too_large(cost(bits))) {
            return Err(Why::CostSpread.into());
        }
        let sign = if shape.maximize { -1.0 } else { 1.0 };
        let score = |bits| (sign * cost(bits)).clamp(-INFINITE_SCORE, INFINITE_SCORE);
        return tables::solve(schedule, classes, score, sum, meter);
    }
    match normalize(shape, schedule, &mut classes, meter)? {
        top if top < i16::UNREACHED.into() => {
            tables::solve(schedule, classes, |s| s as i16, sum, meter)
        }
        top if top < i32::UNREACHED.into() => {
            tables::solve(schedule, classes, |s| s as i32, sum, meter)
        }
        top if top < i64::UNREACHED.into() => {
            tables::solve(schedule, classes, |s| s as i64, sum, meter)
        }
        top if top < i128::UNREACHED => tables::solve(schedule, classes, |s| s, sum, meter),
        _ => Err(Why::CostSpread.into()),
    }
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
