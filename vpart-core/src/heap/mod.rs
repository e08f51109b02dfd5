//! The solve of a declaration without `agents`: presolve, plan, run engines, verify.

mod deal;
mod linked;
mod read;
mod run;

pub(crate) use crate::model::Share;
pub(crate) use read::Read;
pub use read::{counted, evaluate_rows, evaluate_types, rows, types};
pub(crate) use run::Run;

use crate::audit;
use crate::error::{Error, Why};
use crate::instance::{Goal, Input, Rows, Settings};
use crate::links::Link;
use crate::meter::Meter;
use crate::model::Model;
use crate::plan::Plan;
use crate::planner;
use crate::presolve::Presolved;
use crate::problem::Problem;
use crate::progress::Board;
use crate::solution::{Heap, Solution};
use alloc::vec::Vec;
use deal::Source;
use linked::Groups;

impl<const D: usize> Rows<D> {
    fn presolve<'a, Pr: Problem<D>>(
        &'a self,
        problem: &'a Pr,
    ) -> Result<(Model<'a, Pr, D>, Presolved, Source<'a, D>), Error> {
        let agents = self.0.as_ref().map_err(Error::clone)?;
        let model = agents.model(problem)?;
        let (input, kinds) = Presolved::new(&model, &agents.rows, |row| agents.count(row))?;
        let groups = Groups::new(agents, &kinds, input.agents, input.parts())?;
        Ok((model, input, Source { agents, kinds, groups }))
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
        planner::plan(&self.presolve(problem)?.1, settings)
    }

    fn solve(
        &self,
        problem: &Pr,
        settings: &Settings<'_>,
        goal: Goal,
        board: Option<&Board<'_, Pr::Cost>>,
    ) -> Result<Solution<Pr::Cost, D>, Error> {
        let meter = Meter::started(settings.limits).observed_by(board);
        let run = &mut Run::new(meter, Pr::SHAPE.maximize).posting_to(board);
        let (model, input, source) = &self.presolve(problem)?;
        audit::heap(model, input)?;
        let mut witness = Vec::new();
        if let Some(start) = settings.start {
            witness = source.start_from(model, start, run)?;
        }
        let (groups, method) = (&source.groups, settings.method);
        let ended = match source.agents.links.is_empty() {
            true => planner::solve(model, input, method, goal, run),
            false => {
                linked::Search { model, input, groups, method, goal, run, witness: &mut witness }
                    .run()
            }
        };
        let optimal = match ended {
            Ok(()) => true,
            Err(Error::Limit { .. }) if run.is_proven() => true,
            Err(Error::Limit { .. }) if goal == Goal::BestEffort && run.best.exists() => false,
            Err(error) => return Err(error),
        };
        let found = run.best.take().ok_or(
            match Pr::SHAPE.has_conditions() || !groups.agents.is_empty() {
                true => Why::NothingMeetsRequire,
                false => Why::SizeGaps { n: input.agents },
            },
        )?;
        let (cost, method) = (found.cost, found.method);
        let storage = source.to_rows(model, found, &witness, &settings.limits)?;
        let bound = if optimal { Some(cost) } else { run.bound() };
        if let Some(board) = board {
            board.conclude(cost, bound, run.meter.effort());
        }
        Ok(Solution { cost, bound, optimal, method, names: Pr::SHAPE.names, storage })
    }
}
