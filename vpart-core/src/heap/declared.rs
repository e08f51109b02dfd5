//! A declaration as the planner sees it. Only what evaluates the cost is compiled for each
//! declaration; all that surrounds it calls through this trait, once per engine or partition.

use crate::audit;
use crate::engines::local;
use crate::error::Error;
use crate::heap::Run;
use crate::model::{Model, Share, State};
use crate::planner::Engine;
use crate::presolve::Presolved;
use crate::problem::Problem;
use crate::sizes::Sizes;
use crate::verify::Verified;
use alloc::boxed::Box;
use alloc::vec::Vec;

/// A [`Verified`] partition, with its sums row after row.
pub(crate) struct Recomputed<C> {
    pub cost: C,
    pub sums: Vec<i64>,
    pub sizes: Vec<i64>,
}

pub(crate) trait Declared<C> {
    fn audit(&self, input: &Presolved) -> Result<(), Error>;
    fn run(&self, engine: &Engine, input: &Presolved, run: &mut Run<'_, C>) -> Result<(), Error>;
    fn improve(&self, input: &Presolved, steps: u64, run: &mut Run<'_, C>) -> Result<(), Error>;
    /// The same declaration for the agents that are left once `placed` are in their parts.
    fn after(&self, input: &Presolved, placed: &[Share]) -> Box<dyn Declared<C> + '_>;
    fn verify_assignment(
        &self,
        values: &[i64],
        assignment: &[usize],
    ) -> Result<Recomputed<C>, Error>;
    fn verify_counts(
        &self,
        values: &[i64],
        supply: &[u64],
        held: &[&[u64]],
    ) -> Result<Recomputed<C>, Error>;
}

impl<Pr: Problem<D>, const D: usize> Declared<Pr::Cost> for Model<'_, Pr, D> {
    fn audit(&self, input: &Presolved) -> Result<(), Error> {
        audit::heap(self, input)
    }

    fn run(
        &self,
        engine: &Engine,
        input: &Presolved,
        run: &mut Run<'_, Pr::Cost>,
    ) -> Result<(), Error> {
        engine.run(self, input, run)
    }

    fn improve(
        &self,
        input: &Presolved,
        steps: u64,
        run: &mut Run<'_, Pr::Cost>,
    ) -> Result<(), Error> {
        local::improve(self, input, steps, run)
    }

    fn after(&self, input: &Presolved, placed: &[Share]) -> Box<dyn Declared<Pr::Cost> + '_> {
        Box::new(Self { base: State::of(self, input, placed), ..*self })
    }

    fn verify_assignment(
        &self,
        values: &[i64],
        assignment: &[usize],
    ) -> Result<Recomputed<Pr::Cost>, Error> {
        Verified::assignment(self, values.as_chunks().0, assignment).map(Recomputed::of)
    }

    fn verify_counts(
        &self,
        values: &[i64],
        supply: &[u64],
        held: &[&[u64]],
    ) -> Result<Recomputed<Pr::Cost>, Error> {
        Verified::counts(self, values.as_chunks().0, supply, held).map(Recomputed::of)
    }
}

impl<C> Recomputed<C> {
    fn of<Pr: Problem<D, Cost = C>, const D: usize>(
        Verified { state, cost }: Verified<Pr, D>,
    ) -> Self {
        Self {
            cost,
            sums: state.sums.as_ref().as_flattened().to_vec(),
            sizes: state.sizes.as_ref().to_vec(),
        }
    }
}

/// The allowed sizes of part `k`.
pub(super) fn sizes_of<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    k: usize,
) -> Result<Sizes, Error> {
    let mut set = Sizes::default();
    model.read_sizes(k, &mut set).map(|()| set)
}
