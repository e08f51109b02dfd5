//! Local search over presolved input of any size.

use super::{LocalSearch, Slots, choose_sizes, deal};
use crate::error::{Error, Limit};
use crate::heap::Run;
use crate::meter::Meter;
use crate::model::{Model, Share};
use crate::plan::Method;
use crate::presolve::Presolved;
use crate::problem::Problem;
use alloc::vec;
use alloc::vec::Vec;
use fastrand::Rng;

fn room_for_slots(input: &Presolved, meter: &Meter<'_>) -> Result<Vec<Share>, Limit> {
    let len = input.counts.iter().map(|&count| count.min(input.parts() as u64) as usize).sum();
    let mut slots = Vec::new();
    meter.limits().reserve(&mut slots, len)?;
    Ok(slots)
}

/// A partition with allowed sizes, as slots, unless gaps hide them. It has `sizes` if given.
pub(crate) fn first_partition(
    input: &Presolved,
    sizes: Option<&[u64]>,
    meter: &Meter<'_>,
) -> Result<Option<Vec<Share>>, Limit> {
    let mut chosen = vec![0; input.parts()];
    if sizes.is_none()
        && !choose_sizes(&input.sizes, input.agents, input.parts(), &mut meter.rng(), &mut chosen)
    {
        return Ok(None);
    }
    let (mut slots, scratch) = (room_for_slots(input, meter)?, &mut vec![[0; 2]; input.parts()]);
    deal(&input.counts, sizes.unwrap_or(&chosen), scratch, |share| slots.push(share));
    Ok(Some(slots))
}

/// Offers partitions that use ever fewer parts, until one is admissible. Single moves seldom empty
/// a part, which is what a budget with a charge for each used part asks for.
fn crowd<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    input: &Presolved,
    run: &mut Run<'_, Pr::Cost>,
) -> Result<(), Error> {
    let (mut used, mut sizes) = (input.parts(), vec![0; input.parts()]);
    while used > 0 && !run.best.exists() {
        if choose_sizes(&input.sizes, input.agents, used, &mut run.meter.rng(), &mut sizes)
            && let Some(shares) = first_partition(input, Some(&sizes), &run.meter)?
        {
            run.meter.charge(20 * (shares.len() + input.parts()) as u64);
            run.offer(model, input, &shares, Method::LocalSearch)?;
        }
        used /= 2;
    }
    Ok(())
}

fn as_slots(input: &Presolved, shares: &[Share], meter: &Meter<'_>) -> Result<Vec<Share>, Limit> {
    let (mut slots, mut sorted) = (room_for_slots(input, meter)?, shares.to_vec());
    sorted.sort_by_key(|share| share.kind);
    for of_kind in sorted.chunk_by(|a, b| a.kind == b.kind) {
        let (kind, start) = (of_kind[0].kind, slots.len());
        if input.counts[kind] < input.parts() as u64 {
            let singly = |share: &Share| {
                core::iter::repeat_n(Share { agents: 1, ..*share }, share.agents as usize)
            };
            slots.extend(of_kind.iter().flat_map(singly));
        } else {
            slots.extend((0..input.parts()).map(|part| Share { kind, part, agents: 0 }));
            of_kind.iter().for_each(|share| slots[start + share.part].agents += share.agents);
        }
    }
    Ok(slots)
}

/// Improves the best partition, or makes a first one, for about `steps`.
#[inline(never)]
pub(crate) fn improve<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    input: &Presolved,
    steps: u64,
    run: &mut Run<'_, Pr::Cost>,
) -> Result<(), Error> {
    if const { Pr::SHAPE.has_budget } {
        despite_overflow(crowd(model, input, run))?;
    }
    let slots = match run.best.shares() {
        Some(shares) => Some(as_slots(input, shares, &run.meter)?),
        None => first_partition(input, None, &run.meter)?,
    };
    let Some(mut slots) = slots else { return Ok(run.meter.spend(steps)?) };
    run.meter.charge(20 * slots.len() as u64);
    let rng: Rng = run.meter.rng();
    LocalSearch {
        model,
        rows: input.rows(),
        sizes: &input.sizes,
        slots: Slots::new(&mut slots, &input.counts, input.parts()),
        broken_links: None,
        rng,
    }
    .run(steps, &mut run.meter, &mut |cost, shares| {
        if Model::<Pr, D>::improves(cost, run.best.cost()) {
            run.best.replace(cost, shares.iter().copied(), Method::LocalSearch);
        }
    })
}

/// An overflow in the partition at hand does not end a solve whose optimum may well fit.
pub(crate) fn despite_overflow(improved: Result<(), Error>) -> Result<(), Error> {
    match improved {
        Err(Error::Overflow { .. }) => Ok(()),
        ended => ended,
    }
}
