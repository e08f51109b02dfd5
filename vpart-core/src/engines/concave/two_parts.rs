//! Two parts: the first is the best subset of all agents, and the second is the rest.

use super::load::{Load, loss, with_part};
use super::route::{cells_estimate, sweep_estimate};
use super::shapes::{Shapes, sizes_matter};
use super::splits::Sides;
use super::subset::Pool;
use super::{cells, floor};
use crate::base::error::Error;
use crate::base::method::Method;
use crate::model::Model;
use crate::model::Share;
use crate::presolve::Presolved;
use crate::problem::Problem;
use crate::search::Run;
use alloc::vec::Vec;

pub(super) fn solve<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    input: &Presolved,
    shapes: &Shapes,
    run: &mut Run<'_>,
) -> Result<(), Error> {
    let pool = Pool {
        units: &Load::units(input),
        counts: &input.counts,
        base: Load::EMPTY,
        sizes: shapes.set(0),
        sizes_matter: sizes_matter(input),
        sides: if shapes.classes.len() == 1 { Sides::Either } else { Sides::Both },
    };
    let sums = core::array::from_fn(|i| input.total(i));
    let everyone = Load { sums, size: input.agents as i64, price: 0 };
    let mut state = model.empty_state();
    let mut cost_with = |first: &Load<D>| {
        let second = everyone - *first;
        if const { Pr::SHAPE.is_separable() } {
            return with_part(model, model.part_cost(0, &first.sums, first.size)?, 1, &second);
        }
        state.sums.as_mut().copy_from_slice(&[first.sums, second.sums]);
        state.sizes.as_mut().copy_from_slice(&[first.size, second.size]);
        model.cost(&state)
    };

    let sweep = sweep_estimate(input, 0).steps;
    if const { D <= cells::MOST_ATTRIBUTES }
        && let Some(likely) = cells_estimate(input, sweep)
    {
        // Of twins, the first may as well be the smaller.
        let most = if shapes.classes.len() == 1 { input.agents / 2 } else { input.agents };
        let pool = Pool { sizes: &pool.sizes.up_to(most), ..pool };
        let loss_with = |first: &Load<D>| Ok(loss(&Pr::SHAPE, cost_with(first)?));
        let steps = cells::allowance(likely, sweep);
        if let Some(found) = pool.search_cells(0.0, steps, &mut run.meter, loss_with)? {
            run.offer(model, input, &split(&input.counts, &found.amounts), Method::Vertices)?;
            let floor = found.floor - f64::EPSILON * found.floor.abs();
            floor::report::<Pr::Cost>(&Pr::SHAPE, floor, run);
            if floor::closes::<Pr::Cost>(&Pr::SHAPE, floor, run) {
                return Ok(());
            }
        }
    }

    let (mut best, mut record) = (run.best.cost_as(), None);
    let outcome = pool.search(
        &mut run.meter,
        &mut record,
        #[inline(always)]
        |first| {
            let cost = cost_with(first)?;
            let is_record = Model::<Pr, D>::improves(cost, best);
            if is_record {
                best = Some(cost);
            }
            Ok(is_record)
        },
    );
    if let Some(amounts) = record {
        run.offer(model, input, &split(&input.counts, &amounts), Method::Vertices)?;
    }
    outcome
}

/// `amounts` of each kind in part 0, and the rest in part 1.
pub(super) fn split(counts: &[u64], amounts: &[u64]) -> Vec<Share> {
    let both = |(kind, (&count, &agents))| {
        [Share { kind, part: 0, agents }, Share { kind, part: 1, agents: count - agents }]
    };
    let shares = counts.iter().zip(amounts).enumerate().flat_map(both);
    shares.filter(|share| share.agents > 0).collect()
}
