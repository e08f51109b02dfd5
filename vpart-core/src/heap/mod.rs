//! The solve of a declaration without `agents`.

mod deal;
mod declared;
mod job;
mod linked;
mod read;
mod run;
mod spilled;

pub(crate) use crate::model::Share;
pub(crate) use declared::Declared;
pub(crate) use job::{Answer, Job};
pub(crate) use read::Read;
pub use read::{counted, evaluate_rows, evaluate_types, rows, types};
pub(crate) use run::Run;

use crate::cost::Cost;
use crate::error::Error;
use crate::instance::{Goal, Input, Rows, Settings};
use crate::links::Link;
use crate::meter::Meter;
use crate::model::Model;
use crate::plan::Plan;
use crate::planner;
use crate::presolve::{Presolved, SizeSets};
use crate::problem::Problem;
use crate::progress::Board;
use crate::solution::{Heap, Solution};
use job::Prepared;
use spilled::within_stack;

impl<const D: usize> Rows<D> {
    fn prepare<'a, Pr: Problem<D>>(
        &'a self,
        problem: &'a Pr,
    ) -> Result<(Model<'a, Pr, D>, Prepared<'a>), Error> {
        let agents = self.0.as_ref().map_err(Error::clone)?;
        let model = agents.model(problem)?;
        let read = &mut |k| declared::sizes_of(&model, k);
        let sizes =
            SizeSets::new(model.parts(), model.whole.n as u64, &|_| Pr::SHAPE.symmetric, read)?;
        let presolved =
            Presolved::new(Pr::SHAPE, sizes, &agents.values, D, agents.counts.as_deref());
        Ok((model, Prepared::new(agents, presolved)?))
    }
}

impl<Pr: Problem<D>, const D: usize> Input<Pr, D> for Rows<D> {
    type Storage = Heap<D>;

    fn link(&mut self, link: Link) {
        if let Ok(agents) = &mut self.0 {
            agents.links.push(link);
        }
    }

    fn plan(&self, problem: &Pr, settings: &Settings<'_>) -> Result<Plan, Error> {
        within_stack!(Pr, D, |problem| planner::plan(&self.prepare(problem)?.1.input, settings))
    }

    fn solve(
        &self,
        problem: &Pr,
        settings: &Settings<'_>,
        goal: Goal,
        board: Option<&Board<'_, Pr::Cost>>,
    ) -> Result<Solution<Pr::Cost, D>, Error> {
        let meter = Meter::started(settings.limits);
        let Answer { cost, bound, optimal, method, assignment, counts, sums, sizes } =
            within_stack!(Pr, D, |problem| {
                let (declared, prepared) = &self.prepare(problem)?;
                Cost::run(Job { declared, prepared, settings, goal, meter, board })?
            });
        let storage = Heap {
            assignment,
            counts,
            sums: sums.as_chunks().0.to_vec(),
            sizes,
            names: alloc::vec::Vec::new(),
        };
        Ok(Solution { cost, bound, optimal, method, names: Pr::SHAPE.names, storage })
    }
}
