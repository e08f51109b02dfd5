//! Dynamic programming over the vectors of counts (Theorem 2.3), for a separable cost. A table holds
//! the best way to give each vector to some of the parts, and two tables are joined by a (min, +) or
//! (min, max) convolution.

mod convolve;
pub(crate) mod entry;
mod grid;
mod lane;
mod schedule;
mod scores;
mod storage;
mod tables;

use crate::base::error::{Error, Why};
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::base::tolerance::RELATIVE_TOLERANCE;
use crate::model::oracle::Oracle;
use crate::presolve::Presolved;
use crate::search::Estimate;
use crate::search::Run;
use crate::search::engine::Task;
use alloc::vec::Vec;
use grid::Odometer;
use schedule::{MOST_CELLS, STEPS_PER_NODE, Schedule};
use scores::Tabulated;

/// The estimate, and the schedule unless the grid is too large for one.
fn prepare(input: &Presolved) -> Result<(Estimate, Option<Schedule>), &'static str> {
    if !input.shape.is_separable() {
        return Err("a separable or completely separable cost");
    }
    if input.shape.has_budget {
        return Err("a declaration without `budget`");
    }
    if input.parts() < 2 {
        return Err("at least two parts");
    }
    let cells: f64 = input.counts.iter().map(|&count| count as f64 + 1.0).product();
    if cells > MOST_CELLS {
        return Ok((Estimate { steps: f64::INFINITY, bytes: 8.0 * cells }, None));
    }
    let schedule = Schedule::new(input, false);
    Ok((schedule.estimate(input.attributes), Some(schedule)))
}

fn solve(task: Task<'_>, schedule: Option<&Schedule>, run: &mut Run<'_>) -> Result<(), Error> {
    let what = "a grid of counts with fewer than 2^31 cells";
    if !attempt(task, schedule.ok_or(Why::Needs { method: Method::TypesTable, what })?, run)? {
        // Rounding never reverses an order, so a table that adds as the cost does is exact.
        attempt(task, &Schedule::new(task.input, true), run)?;
    }
    Ok(())
}

/// Offers the table's optimum, and says whether that is proven. Any partition has about the same
/// loss in the table as in truth, relative to its own terms. So the proof holds unless the winner
/// owes its place to rounding, which shows when it is evaluated anew.
fn attempt(
    Task { input, oracle, .. }: Task<'_>,
    schedule: &Schedule,
    run: &mut Run<'_>,
) -> Result<bool, Error> {
    run.meter.limits().admit(schedule.bytes(size_of::<i16>()))?;
    let mut tabulated = Vec::with_capacity(schedule.classes.len());
    for class in &schedule.classes {
        run.meter.spend(STEPS_PER_NODE)?;
        tabulated.push(tabulate(oracle, input, schedule, class[0], &mut run.meter)?);
    }
    let Some((shares, loss)) = scores::solve(&input.shape, schedule, tabulated, &mut run.meter)?
    else {
        return Ok(true);
    };
    let cost = run.offer(oracle, input, &shares, Method::TypesTable)?;
    Ok(loss.zip(cost).is_none_or(|(loss, cost)| {
        let own = if input.shape.maximize { -cost.to_f64() } else { cost.to_f64() };
        own.is_infinite() || own <= loss + RELATIVE_TOLERANCE * loss.abs()
    }))
}

/// The cost of every entry that part `k` may take.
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
    let mut tabulated = Tabulated::with_room(grid.entries(most) as usize, meter.limits())?;
    let mut odometer = Odometer::new(grid.line_axes(), most);
    loop {
        meter.spend((10 + grid.others.len() * d) as u64)?;
        let start = grid.start_of(odometer.row);
        let outer = grid.others.iter().zip(odometer.counts());
        base.fill(0);
        outer.for_each(|(axis, count)| add(&mut base, axis.kind, count));
        let sizes = set.ranges().iter().flat_map(|&(low, high)| {
            low.max(odometer.size)..high.min(odometer.size + grid.first.count) + 1
        });
        for size in sizes {
            meter.spend(8 + d as u64)?;
            let inner = size - odometer.size;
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
        if !odometer.advance() {
            return Ok(tabulated);
        }
    }
}
