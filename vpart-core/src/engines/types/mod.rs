//! Theorem 2.3: for a separable cost, the best way to give each vector of counts to the first few
//! parts. Adding a part is a (min, +) or (min, max) convolution over the grid of counts.

mod convolve;
mod forms;
mod grid;
mod lane;
mod schedule;
mod scores;
mod tables;

pub(crate) use schedule::Schedule;

use crate::cost::Cost;
use crate::error::{Error, Why};
use crate::heap::Run;
use crate::meter::Meter;
use crate::model::Model;
use crate::plan::{Estimate, Method};
use crate::presolve::Presolved;
use crate::problem::Problem;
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

#[inline(never)]
pub(crate) fn solve<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    input: &Presolved,
    schedule: &Schedule,
    run: &mut Run<'_, Pr::Cost>,
) -> Result<(), Error> {
    if schedule.is_too_large() {
        let what = "a grid of counts with fewer than 2^31 cells";
        return Err(Why::Needs { method: Method::TypesTable, what }.into());
    }
    let mut tabulated = Vec::with_capacity(schedule.classes.len());
    for class in &schedule.classes {
        tabulated.push(tabulate(model, input, schedule, class[0], &mut run.meter)?);
    }
    let Some(shares) = scores::solve(&Pr::SHAPE, schedule, tabulated, &mut run.meter)? else {
        return Ok(());
    };
    run.offer(model, input, &shares, Method::TypesTable).map(drop)
}

/// The cost of every load that part `k` may take.
fn tabulate<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    input: &Presolved,
    schedule: &Schedule,
    k: usize,
    meter: &mut Meter<'_>,
) -> Result<Tabulated, Error> {
    let (grid, set, rows) = (&schedule.grid, input.sizes.set(k), input.rows::<D>());
    let plus = |sums: [i64; D], kind: usize, agents: u64| -> [i64; D] {
        core::array::from_fn(|i| sums[i].wrapping_add(rows[kind][i].wrapping_mul(agents as i64)))
    };
    let most = input.sizes.rules[k].most;
    let mut tabulated = Tabulated::with_room(grid.loads(most) as usize, meter.limits())?;
    let mut walk = Walk::new(grid.line_axes(), most);
    loop {
        meter.spend((10 + grid.others.len() * D) as u64)?;
        let start = grid.start_of(walk.row);
        let outer = grid.others.iter().zip(walk.counts());
        let base = outer.fold([0; D], |sums, (axis, count)| plus(sums, axis.kind, count));
        let sizes = set.ranges().iter().flat_map(|&(low, high)| {
            low.max(walk.size)..high.min(walk.size + grid.first.count) + 1
        });
        for size in sizes {
            meter.spend(8 + D as u64)?;
            let inner = size - walk.size;
            let sums = if inner == 0 { base } else { plus(base, grid.first.kind, inner) };
            if model.allows(k, &sums, size as i64)? {
                tabulated.push(
                    start.row,
                    start.inner + inner as usize,
                    model.part_cost(k, &sums, size as i64)?.widen(),
                );
            }
        }
        if !walk.advance() {
            return Ok(tabulated);
        }
    }
}
