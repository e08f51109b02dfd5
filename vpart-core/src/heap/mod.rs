//! The solve of a declaration without `agents`: presolve, plan, run an engine, verify.

mod deal;
mod read;
mod run;

pub(crate) use read::Read;
pub use read::{counted, evaluate_rows, evaluate_types, rows, types};
pub(crate) use run::{Run, Share};

use crate::audit;
use crate::engines::enumeration;
use crate::error::{Error, Why};
use crate::instance::{Goal, Input, Rows, Settings};
use crate::meter::Meter;
use crate::model::Model;
use crate::plan::Plan;
use crate::planner;
use crate::presolve::Presolved;
use crate::problem::Problem;
use crate::solution::{Heap, Solution};

impl<Pr: Problem<D>, const D: usize> Input<Pr, D> for Rows<D> {
    type Storage = Heap<D>;

    fn plan(&self, problem: &Pr, settings: &Settings<'_>) -> Result<Plan, Error> {
        let agents = self.0.as_ref().map_err(Error::clone)?;
        let model = agents.model(problem)?;
        let (input, _) = Presolved::new(&model, &agents.rows, |row| agents.count(row))?;
        Ok(planner::choose(&input, settings)?.0)
    }

    fn solve(
        &self,
        problem: &Pr,
        settings: &Settings<'_>,
        goal: Goal,
    ) -> Result<Solution<Pr::Cost, D>, Error> {
        let mut run = Run::new(Meter::started(settings.limits), Pr::SHAPE.maximize);
        let agents = self.0.as_ref().map_err(Error::clone)?;
        let model = agents.model(problem)?;
        let (input, kinds) = Presolved::new(&model, &agents.rows, |row| agents.count(row))?;
        audit::heap(&model, &input)?;
        let optimal = match search(&model, &input, settings, goal, &mut run) {
            Ok(()) => true,
            Err(Error::Limit { .. }) if goal == Goal::BestEffort && run.best.exists() => {
                run.is_proven()
            }
            Err(error) => return Err(error),
        };
        let found = run.best.take().ok_or(match Pr::SHAPE.has_conditions() {
            true => Why::NothingMeetsRequire,
            false => Why::SizeGaps { n: input.agents },
        })?;
        let (cost, method) = (found.cost, found.method);
        let storage = deal::to_rows(&model, agents, &kinds, found, &settings.limits)?;
        let bound = if optimal { Some(cost) } else { run.bound() };
        Ok(Solution { cost, bound, optimal, method, names: Pr::SHAPE.names, storage })
    }
}

fn search<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    input: &Presolved,
    settings: &Settings<'_>,
    goal: Goal,
    run: &mut Run<'_, Pr::Cost>,
) -> Result<(), Error> {
    match planner::choose(input, settings) {
        Ok((_, engine)) => engine.run(model, input, run),
        Err(Error::Limit { .. }) if goal == Goal::BestEffort => {
            enumeration::solve(model, input, run)
        }
        Err(error) => Err(error),
    }
}
