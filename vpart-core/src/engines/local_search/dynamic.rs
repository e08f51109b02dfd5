//! Local search over presolved input of any size.

use super::in_place::{LocalSearch, Slots};
use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::base::random::Rng;
use crate::model::{Model, Share};
use crate::presolve::Presolved;
use crate::problem::Problem;
use crate::problem::cost::Cost;
use crate::search::Run;
use crate::search::allocation::{first_partition, room_for_slots};
use alloc::vec::Vec;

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
    run: &mut Run<'_>,
) -> Result<(), Error> {
    let slots = match run.best.shares() {
        Some(shares) => Some(as_slots(input, shares, &run.meter)?),
        None => first_partition(input, None, &run.meter)?,
    };
    let Some(mut slots) = slots else { return Ok(run.meter.spend(steps)?) };
    run.meter.charge(20 * slots.len() as u64);
    let rng: Rng = run.meter.rng();
    let mut best = None::<(Pr::Cost, Vec<Share>)>;
    let known = run.best.cost_as();
    let ended = LocalSearch {
        model,
        rows: input.rows(),
        sizes: &input.sizes,
        slots: Slots::new(&mut slots, &input.counts, input.parts()),
        broken_links: None,
        rng,
    }
    .run(steps, &mut run.meter, &mut |cost, shares| {
        if Model::<Pr, D>::improves(cost, best.as_ref().map(|best| best.0).or(known)) {
            best = Some((cost, shares.to_vec()));
        }
    });
    if let Some((cost, shares)) = best {
        run.keep(cost.widen(), shares, Method::LocalSearch);
    }
    ended
}
