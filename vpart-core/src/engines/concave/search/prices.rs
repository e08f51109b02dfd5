//! Looks for prices at which each part of the best partition is that part's cheapest load. The
//! bound then equals its cost.
//!
//! Every cheaper load that turns up is an inequality that the prices break. They are moved across
//! the known inequalities until all hold (the relaxation method). Local search finds most such
//! loads, and only when it finds none does a sweep look at all of them.

use super::bound::{Bound, Column};
use super::rivals::Rivals;
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::engines::concave::dealer::Dealer;
use crate::engines::concave::descent::Descent;
use crate::engines::concave::load::{Load, part_loss};
use crate::engines::concave::route::subset_estimate;
use crate::engines::concave::shapes::Ranges;
use crate::engines::concave::two_parts::split;
use crate::problem::Problem;
use crate::search::Run;
use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;

/// Going past an inequality ends inside all of them, if they have an inside.
const FIRST_STRIDE: f64 = 1.6;
/// If they have none, the stride shrinks to this and the prices settle between them.
const LAST_STRIDE: f64 = 0.02;

const MOST_SWEEPS: usize = 200;
/// The sweeps without progress after which the stride shrinks.
const PATIENCE: usize = 3;
/// The most work on local search and relaxation between sweeps, in sweeps.
const LOCAL_SHARE: f64 = 2.0;
/// The same for local search that finds nothing.
const FRUITLESS_SHARE: f64 = 0.1;
const MOST_PASSES: usize = 8;

/// Leaves `bound` with the best prices found, and returns each part's cheapest load at these.
pub(super) fn raise<Pr: Problem<D>, const D: usize>(
    bound: &mut Bound<'_, Pr, D>,
    run: &mut Run<'_>,
) -> Result<Vec<Rc<Column>>, Error> {
    let (input, shapes) = (bound.input, bound.shapes);
    let mut rivals =
        Rivals::new(input, shapes, run.best.shares().unwrap_or_default(), run.meter.limits())?;
    for k in 0..input.parts() {
        rivals.anchors[k].loss = loss_of(bound, k, &rivals.anchors[k].amounts)?;
    }
    let (mut dealer, mut stride, mut idle) =
        (Dealer::new(input, shapes, run.meter.rng()), FIRST_STRIDE, 0);
    let (mut best, mut best_value) = (None, f64::NEG_INFINITY);
    let everyone: Vec<usize> = (0..input.counts.len()).collect();
    let sweeps = subset_estimate(input, 1).steps * shapes.classes.len() as f64;
    for _ in 0..MOST_SWEEPS {
        let (mut spent, mut last_find, mut has_news) = (0.0, 0.0, true);
        loop {
            if has_news {
                spent += rivals.relax(stride, &mut run.meter)?;
                bound.set_prices(&rivals.prices);
                last_find = spent;
            }
            if spent > LOCAL_SHARE * sweeps || spent - last_find > FRUITLESS_SHARE * sweeps {
                break;
            }
            has_news = scout(bound, &mut rivals, &mut dealer, &mut spent, &mut run.meter)?;
        }
        let mut cheapest = Vec::new();
        for parts in &shapes.classes {
            let Some(column) = bound.cheapest(parts[0], &[], &everyone, &mut run.meter)? else {
                unreachable!("every part has an allowed size")
            };
            rivals.add(parts[0], &column.amounts, loss_of(bound, parts[0], &column.amounts)?);
            cheapest.push(Rc::new(column));
        }
        let columns: Vec<_> =
            shapes.class_of.iter().map(|&class| cheapest[class].clone()).collect();
        bound.report(&columns, run);
        if bound.closes(&columns, run) {
            return Ok(columns);
        }
        let value = bound.value(&columns);
        idle += 1;
        if best.is_none() || value > best_value {
            if value - best_value > 0.05 * (rivals.target() - value) {
                idle = 0;
            }
            (best, best_value) = (Some((rivals.prices.clone(), columns)), value);
        }
        if idle == PATIENCE {
            (idle, stride) = (0, stride / 2.0);
        }
        if stride < LAST_STRIDE || value == f64::NEG_INFINITY {
            break;
        }
    }
    let (prices, columns) = best.unwrap_or_default();
    bound.set_prices(&prices);
    Ok(columns)
}

fn loss_of<Pr: Problem<D>, const D: usize>(
    bound: &Bound<'_, Pr, D>,
    k: usize,
    amounts: &[u64],
) -> Result<f64, Error> {
    let loads = bound.units.iter().zip(amounts).map(|(unit, &agents)| unit.times(agents));
    part_loss(bound.model, k, &loads.fold(Load::EMPTY, |sum, load| sum + load))
}

/// Descends from known and random loads towards cheaper ones, and tells whether it found a new rival.
fn scout<Pr: Problem<D>, const D: usize>(
    bound: &Bound<'_, Pr, D>,
    rivals: &mut Rivals<'_>,
    dealer: &mut Dealer<'_>,
    spent: &mut f64,
    meter: &mut Meter<'_>,
) -> Result<bool, Error> {
    let (counts, any_size) = (&bound.input.counts, Ranges(vec![(0, bound.input.agents)]));
    let mut found = false;
    *spent += dealer.steps();
    meter.spend(dealer.steps() as u64)?;
    for (k, start) in rivals.starts(dealer) {
        let sets = vec![bound.shapes.set(k), &any_size];
        let mut descent = Descent::new(&bound.units, sets, split(counts, &start));
        let mut judge = |loads: &[Load<D>], _, _| bound.reduced(k, &loads[0]);
        for _ in 0..MOST_PASSES {
            if !descent.pass(&mut dealer.rng, meter, 10 + 2 * D as u64, &mut judge)? {
                break;
            }
        }
        *spent += descent.steps as f64;
        let mut amounts = vec![0; counts.len()];
        for share in descent.shares.iter().filter(|share| share.part == 0) {
            amounts[share.kind] += share.agents;
        }
        found |= rivals.add(k, &amounts, part_loss(bound.model, k, &descent.loads[0])?);
    }
    Ok(found)
}
