//! Theorem 2.3: for a separable cost, the best way to give each vector of counts to the first few
//! parts. Adding a part is a (min, +) or (min, max) convolution over the grid of counts.

mod convolve;
pub(crate) mod entry;
mod forms;
mod grid;
mod lane;
mod schedule;
mod scores;
mod tables;

pub(crate) use schedule::Schedule;

use crate::base::error::{Error, Why};
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::model::oracle::Oracle;
use crate::presolve::Presolved;
use crate::search::Estimate;
use crate::search::Run;
use crate::search::engine::Task;
use alloc::vec::Vec;
use grid::Walk;
use scores::Tabulated;

pub(crate) fn prepare(input: &Presolved) -> Result<(Estimate, Schedule), &'static str> {
    if !input.shape.is_separable() {
        return Err("a separable or completely separable cost");
    }
    if input.shape.has_budget {
        return Err("a declaration without `budget`");
    }
    if input.parts() < 2 {
        return Err("at least two parts");
    }
    let schedule = Schedule::new(input);
    Ok((schedule.estimate(input.attributes), schedule))
}

pub(crate) fn solve(
    Task { input, oracle, .. }: Task<'_>,
    schedule: &Schedule,
    run: &mut Run<'_>,
) -> Result<(), Error> {
    if schedule.is_too_large() {
        let what = "a grid of counts with fewer than 2^31 cells";
        return Err(Why::Needs { method: Method::TypesTable, what }.into());
    }
    let mut tabulated = Vec::with_capacity(schedule.classes.len());
    for class in &schedule.classes {
        tabulated.push(tabulate(oracle, input, schedule, class[0], &mut run.meter)?);
    }
    let Some(shares) = scores::solve(&input.shape, schedule, tabulated, &mut run.meter)? else {
        return Ok(());
    };
    run.offer(oracle, input, &shares, Method::TypesTable).map(drop)
}

/// The cost of every load that part `k` may take.
fn tabulate(
    oracle: &dyn Oracle,
    input: &Presolved,
    schedule: &Schedule,
    k: usize,
    meter: &mut Meter<'_>,
) -> Result<Tabulated, Error> {
    let (grid, set, d) = (&schedule.grid, input.sizes.set(k), input.attributes);
    let add = |sums: &mut [i64], kind: usize, agents: u64| {
        for (sum, value) in sums.iter_mut().zip(input.row(kind)) {
            *sum = sum.wrapping_add(value.wrapping_mul(agents as i64));
        }
    };
    let (mut base, mut sums) = (alloc::vec![0; d], alloc::vec![0; d]);
    let most = input.sizes.rules[k].most;
    let mut tabulated = Tabulated::with_room(grid.loads(most) as usize, meter.limits())?;
    let mut walk = Walk::new(grid.line_axes(), most);
    loop {
        meter.spend((10 + grid.others.len() * d) as u64)?;
        let start = grid.start_of(walk.row);
        let outer = grid.others.iter().zip(walk.counts());
        base.fill(0);
        outer.for_each(|(axis, count)| add(&mut base, axis.kind, count));
        let sizes = set.ranges().iter().flat_map(|&(low, high)| {
            low.max(walk.size)..high.min(walk.size + grid.first.count) + 1
        });
        for size in sizes {
            meter.spend(8 + d as u64)?;
            let inner = size - walk.size;
            sums.copy_from_slice(&base);
            if inner > 0 {
                add(&mut sums, grid.first.kind, inner);
            }
            if oracle.allows(k, &sums, size as i64)? {
                tabulated.push(
                    start.row,
                    start.inner + inner as usize,
                    oracle.part_cost(k, &sums, size as i64)?,
                );
            }
        }
        if !walk.advance() {
            return Ok(tabulated);
        }
    }
}
