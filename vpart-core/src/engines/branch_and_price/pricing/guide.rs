//! How the columns of a class are priced: which resources the search tracks, and which tables
//! bound it.

use super::super::class::{Class, Resource};
use super::super::formulation::Formulation;
use super::table::{Axis, cells};
use super::tabulation::{Tabulation, tabulate};
use crate::base::combinatorics::binomial;
use crate::base::error::Error;
use crate::base::sort::SharedSort;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

/// The cells of a first table, as powers of two: for one capacity, and for each of several, whose
/// bounds are loose anyway. A search that outweighs its tables gets finer ones.
const FIRST_BITS: [u32; 2] = [11, 7];
/// More tables bound better and cost a look-up each.
const MOST_TABLES: usize = 6;
/// A part's size is an axis of its own up to this size.
const MOST_SIZE_CELLS: i64 = 24;
/// A surrogate capacity has this many steps for each capacity in it.
const SURROGATE_STEPS: i64 = 1 << 20;

pub(super) enum Bounds {
    /// The closures are black boxes, and every column is evaluated.
    None,
    /// The loss is linear, and each of these resources has a table.
    Knapsack { resources: Vec<usize>, size: Option<Axis>, bits: u32 },
    /// The closures are tabulated on all the sums that a part can have.
    Tabulated(Tabulation),
}

pub(super) struct Guide {
    /// Items are sorted by their use of the first.
    pub resources: Vec<Resource>,
    pub bounds: Bounds,
    /// The kinds, by descending use of the first resource.
    pub order: Vec<u32>,
    /// The cells that one layer of all tables may have.
    room: f64,
}

impl Guide {
    pub async fn new(problem: &Formulation<'_>, class: &Class<'_>) -> Result<Self, Error> {
        let room = problem.link.bytes(0.125).min(1e8) / 8.0 / (problem.kinds() + 2) as f64;
        let mut resources = class.resources.clone();
        let mut bounds = Bounds::None;
        let is_linear = class.linear.is_some() && problem.budget.is_none();
        if !(is_linear && class.is_described)
            && let Some(tabulation) = tabulate(problem, class, room, &mut resources).await?
        {
            bounds = Bounds::Tabulated(tabulation);
        } else if is_linear && (class.is_described || !resources.is_empty()) {
            resources.splice(..0, surrogate(class));
            let is_monotone = |&index: &usize| {
                let Resource { uses, limit } = &resources[index];
                uses.iter().all(|&amount| if *limit < 0 { amount <= 0 } else { amount >= 0 })
            };
            let tabled: Vec<_> =
                (0..resources.len()).filter(is_monotone).take(MOST_TABLES).collect();
            let size = class.most_size.as_ref().filter(|size| size.limit <= MOST_SIZE_CELLS);
            let size = size.map(|size| axis(resources.len(), size, u32::MAX));
            let bits = FIRST_BITS[usize::from(tabled.len() > 1)];
            let long_size = class.most_size.as_ref().filter(|_| size.is_none());
            let tabled = tabled.into_iter().chain(long_size.map(|_| resources.len())).collect();
            bounds = Bounds::Knapsack { resources: tabled, size, bits };
        }
        resources.extend(class.most_size.iter().chain(&class.least_size).cloned());
        let mut order: Vec<u32> = (0..problem.kinds() as u32).collect();
        order.sort_on(|&kind| resources.first().map(|r| !r.uses[kind as usize].abs()));
        problem.link.pacer.spend(50 * order.len()).await;
        let mut guide = Self { resources, bounds, order, room };
        while guide.is_too_large() {
            match &mut guide.bounds {
                Bounds::Knapsack { bits: bits @ 1.., .. } => *bits -= 1,
                bounds => *bounds = Bounds::None,
            }
        }
        Ok(guide)
    }

    /// The axes of each table.
    pub fn tables(&self) -> Vec<Vec<Axis>> {
        match &self.bounds {
            Bounds::None => Vec::new(),
            Bounds::Tabulated(tabulation) => vec![tabulation.axes.clone()],
            Bounds::Knapsack { resources, size, .. } if resources.is_empty() => {
                vec![size.iter().copied().collect()]
            }
            Bounds::Knapsack { resources, size, bits } => {
                let main = |&index: &usize| axis(index, &self.resources[index], *bits);
                resources
                    .iter()
                    .map(|index| size.iter().copied().chain([main(index)]).collect())
                    .collect()
            }
        }
    }

    fn is_too_large(&self) -> bool {
        self.tables().iter().map(|axes| cells(axes)).sum::<f64>() > self.room
    }

    /// Doubles the resolution of the tables if that changes them and they still fit, and says so.
    pub fn refine(&mut self) -> bool {
        let tables = self.tables();
        let is_coarse = tables.iter().flatten().any(|axis| axis.shift > 0);
        let fits = 2.0 * tables.iter().map(|axes| cells(axes)).sum::<f64>() <= self.room;
        // The bounds of several capacities are loose for being apart, and not for being coarse.
        if let Bounds::Knapsack { bits, .. } = &mut self.bounds
            && is_coarse
            && fits
            && (tables.len() == 1 || *bits < FIRST_BITS[0])
        {
            *bits += 1;
            return true;
        }
        false
    }
}

/// An axis of about 2^bits cells at most.
fn axis(index: usize, resource: &Resource, bits: u32) -> Axis {
    let range = resource.limit.unsigned_abs();
    let shift = (u64::BITS - range.leading_zeros()).saturating_sub(bits);
    let extent = (resource.limit >> shift).unsigned_abs() as usize + 1;
    Axis { resource: index, shift, extent, is_demand: resource.limit < 0 }
}

/// The sum of several capacities, each as a share of its limit.
fn surrogate(class: &Class<'_>) -> Option<Resource> {
    let capacities = class.resources.iter().filter(|r| r.is_capacity() && r.limit > 0);
    let count = Some(capacities.clone().count() as i64).filter(|&count| count > 1)?;
    let share = |capacity: &Resource, kind: usize| {
        let amount = capacity.uses[kind].min(capacity.limit);
        (i128::from(amount) * i128::from(SURROGATE_STEPS) / i128::from(capacity.limit)) as i64
    };
    let uses = (0..class.supply.len()).map(|kind| capacities.clone().map(|c| share(c, kind)).sum());
    Some(Resource { uses: uses.collect(), limit: count * SURROGATE_STEPS })
}

/// An upper bound on the columns of up to `most` units.
pub(super) fn count_columns(input: &Presolved, most: u64) -> f64 {
    let grid: f64 = input.counts.iter().map(|&count| count as f64 + 1.0).product();
    grid.min(binomial(input.counts.len() as f64, most as f64))
}

/// The work of evaluating all of them.
pub(in super::super) fn scan_steps(input: &Presolved, most: u64) -> f64 {
    count_columns(input, most) * (16 + input.attributes) as f64
}
