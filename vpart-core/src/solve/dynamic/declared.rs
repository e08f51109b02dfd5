//! A declaration as the planner sees it. Only what evaluates the cost is compiled for each
//! declaration; all that surrounds it calls through this trait, once per engine or partition.

use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::base::wide::Wide;
use crate::model::oracle::Oracle;
use crate::model::verify::Verified;
use crate::model::{Model, Share};
use crate::planner::list;
use crate::presolve::Presolved;
use crate::presolve::audit;
use crate::presolve::structure::{Analysis, analyze};
use crate::problem::cost::Cost;
use crate::problem::sizes::Sizes;
use crate::problem::{Problem, Shape};
use crate::search::engine::{Prepared, Task};
use alloc::boxed::Box;
use alloc::vec::Vec;

/// A [`Verified`] partition, with its sums row after row.
pub(crate) struct Recomputed {
    pub cost: Wide,
    pub sums: Vec<i64>,
    pub sizes: Vec<i64>,
}

pub(crate) trait Declared: Oracle {
    /// The shape, p, d and n.
    fn outline(&self) -> (Shape, usize, usize, u64);
    fn analyze(&self, input: &Presolved, meter: &mut Meter<'_>) -> Result<Analysis<'_>, Error>;
    fn audit(&self, input: &Presolved) -> Result<(), Error>;
    fn sizes(&self, k: usize) -> Result<Sizes, Error>;
    fn prepare<'a>(&'a self, method: Method, task: Task<'a>) -> Prepared<'a>;
    /// The same declaration for the agents that are left once `placed` are in their parts.
    fn after(&self, input: &Presolved, placed: &[Share]) -> Box<dyn Declared + '_>;
    fn verify_assignment(&self, values: &[i64], assignment: &[usize]) -> Result<Recomputed, Error>;
    fn verify_counts(
        &self,
        values: &[i64],
        supply: &[u64],
        held: &[&[u64]],
    ) -> Result<Recomputed, Error>;
}

impl<Pr: Problem<D>, const D: usize> Declared for Model<'_, Pr, D> {
    fn outline(&self) -> (Shape, usize, usize, u64) {
        (Pr::SHAPE, self.parts(), D, self.whole.n as u64)
    }

    fn analyze(&self, input: &Presolved, meter: &mut Meter<'_>) -> Result<Analysis<'_>, Error> {
        analyze(self, input, meter)
    }

    fn audit(&self, input: &Presolved) -> Result<(), Error> {
        audit::heap(self, input)
    }

    fn sizes(&self, k: usize) -> Result<Sizes, Error> {
        let mut set = Sizes::default();
        self.read_sizes(k, &mut set).map(|()| set)
    }

    fn prepare<'a>(&'a self, method: Method, task: Task<'a>) -> Prepared<'a> {
        list::prepare_inlined(method, self, task)
    }

    fn after(&self, input: &Presolved, placed: &[Share]) -> Box<dyn Declared + '_> {
        let mut base = self.empty_state();
        placed
            .iter()
            .for_each(|share| base.add(share.part, &input.rows()[share.kind], share.agents as i64));
        Box::new(Self { base, ..*self })
    }

    fn verify_assignment(&self, values: &[i64], assignment: &[usize]) -> Result<Recomputed, Error> {
        Verified::assignment(self, values.as_chunks().0, assignment).map(Recomputed::of)
    }

    fn verify_counts(
        &self,
        values: &[i64],
        supply: &[u64],
        held: &[&[u64]],
    ) -> Result<Recomputed, Error> {
        Verified::counts(self, values.as_chunks().0, supply, held).map(Recomputed::of)
    }
}

impl Recomputed {
    fn of<Pr: Problem<D>, const D: usize>(Verified { state, cost }: Verified<Pr, D>) -> Self {
        Self {
            cost: cost.widen(),
            sums: state.sums.as_ref().as_flattened().to_vec(),
            sizes: state.sizes.as_ref().to_vec(),
        }
    }
}
