//! Enumeration over presolved input of any size.

use super::{Enumeration, Pick, STEPS_PER_NODE};
use crate::error::Error;
use crate::heap::{Run, Share};
use crate::model::Model;
use crate::plan::{Estimate, Method};
use crate::presolve::Presolved;
use crate::problem::Problem;
use alloc::vec;
use alloc::vec::Vec;

pub(crate) fn estimate(input: &Presolved) -> Estimate {
    // Where later parts are forced, reaching a partition still passes through each of them.
    let per_partition = 2 * STEPS_PER_NODE as usize + input.parts() * (input.attributes + 1);
    Estimate {
        steps: input.partitions() * per_partition as f64,
        bytes: most_picks(input) as f64 * size_of::<Pick>() as f64,
    }
}

fn most_picks(input: &Presolved) -> usize {
    input.counts.iter().map(|&count| count.min(input.parts() as u64 - 1) as usize).sum()
}

#[inline(never)]
pub(crate) fn solve<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    input: &Presolved,
    run: &mut Run<'_, Pr::Cost>,
) -> Result<(), Error> {
    let mut picks = Vec::new();
    run.meter.limits().reserve(&mut picks, most_picks(input))?;
    picks.resize(most_picks(input), Pick::default());
    let last = input.parts() - 1;
    Enumeration {
        model,
        rows: input.rows(),
        rules: &input.sizes.rules,
        allows_size: |k, size| input.sizes.allows(k, size),
        left: &mut input.counts.clone(),
        picks: &mut picks,
        starts: &mut vec![0; input.parts()],
    }
    .run(run.best.cost(), &mut run.meter, |cost, picks, left| {
        let picked = picks.iter().map(|p| Share { kind: p.kind, part: p.part, agents: p.agents });
        let rest =
            left.iter().enumerate().map(|(kind, &agents)| Share { kind, part: last, agents });
        run.best.replace(cost, picked.chain(rest), Method::Enumeration);
        true
    })
}
