//! The way from an input of any length to its solution.

use super::instance::{Input, Rows};
use super::solution::{Heap, Solution};
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::model::links::Link;
use crate::planner::{Goal, Plan};
use crate::problem::Problem;
use crate::problem::cost::Cost;
use crate::search::progress::Board;
use crate::solve::dynamic::spilled::within_stack;
use crate::solve::dynamic::{Answer, Request};
use crate::solve::{Settings, consecutive, dynamic};

/// Calls `$step` of the pipeline that the declaration needs. Only that one is compiled.
macro_rules! in_pipeline {
    ($step:ident, $problem:ident, $request:ident) => {
        within_stack!(Pr, D, |$problem| {
            let model = &$request.agents.model($problem, &$request.settings.limits)?;
            match const { Pr::SHAPE.consecutive } {
                true => consecutive::$step(model, $request),
                false => dynamic::$step(model, $request),
            }
        })
    };
}

impl<Pr: Problem<D>, const D: usize> Input<Pr, D> for Rows<D> {
    type Storage = Heap<D>;

    fn link(&mut self, link: Link) {
        if let Ok(agents) = &mut self.0 {
            agents.rules.links.push(link);
        }
    }

    fn only_in(&mut self, agent: usize, parts: &mut dyn Iterator<Item = usize>) {
        if let Ok(agents) = &mut self.0 {
            agents.rules.confined.push(agent);
            agents.rules.only_in.push(parts);
        }
    }

    fn all_apart(&mut self, members: &mut dyn Iterator<Item = usize>) {
        if let Ok(agents) = &mut self.0 {
            agents.rules.all_apart.push(members);
        }
    }

    fn plan(&self, problem: &Pr, settings: &Settings<'_>) -> Result<Plan, Error> {
        let agents = self.0.as_ref().map_err(Error::clone)?;
        let meter = Meter::started(settings.limits);
        let request = Request { agents, settings, goal: Goal::Proof, meter };
        in_pipeline!(plan, problem, request)
    }

    fn solve(
        &self,
        problem: &Pr,
        settings: &Settings<'_>,
        goal: Goal,
        board: Option<&Board<'_, Pr::Cost>>,
    ) -> Result<Solution<Pr::Cost, D>, Error> {
        let meter = Meter::started(settings.limits).observed_by(board.map(|board| board as _));
        let agents = self.0.as_ref().map_err(Error::clone)?;
        let request = Request { agents, settings, goal, meter };
        let Answer { cost, bound, optimal, method, assignment, counts, sums, sizes, effort } =
            in_pipeline!(solve, problem, request)?;
        let narrow = |cost| Pr::Cost::narrow(cost, false);
        let (cost, bound) = (narrow(cost), bound.map(narrow));
        board.inspect(|board| board.conclude(cost, bound, effort));
        let sums = sums.as_chunks().0.to_vec();
        let storage = Heap { assignment, counts, sums, sizes, names: alloc::vec::Vec::new() };
        Ok(Solution { cost, bound, optimal, method, names: Pr::SHAPE.names, storage })
    }
}
