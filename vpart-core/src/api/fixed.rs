//! The solve of a declaration with `agents`, entirely on the stack.

use crate::api::input::Row;
use crate::api::instance::{FixedInstance, Input, Instance};
use crate::api::solution::{FixedSolution, Inline, Solution};
use crate::base::error::{Error, Why};
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::model::FixedSizes;
use crate::model::Model;
use crate::model::links::Link;
use crate::model::verify::Verified;
use crate::planner::{Goal, Plan};
use crate::presolve::audit;
use crate::problem::Problem;
use crate::problem::parts::Const;
use crate::search::Estimate;
use crate::search::progress::Board;
use crate::solve::fixed::FixedRows;
use crate::solve::fixed::links::FixedLinks;
use crate::solve::fixed::search::{self, Search};
use crate::solve::{Settings, Start};

/// The instance of a declaration with `agents`.
#[inline(always)]
pub fn fixed_rows<'a, Pr, const P: usize, const D: usize, const N: usize>(
    problem: &'a Pr,
    rows: &[impl Row<D>; N],
) -> FixedInstance<'a, Pr, P, D, N>
where
    Pr: Problem<D, Parts = Const<P>>,
{
    Instance::new(problem, FixedRows(core::array::from_fn(|agent| rows[agent].attributes()), None))
}

/// The cost of `assignment` under a declaration with `agents`.
pub fn evaluate_fixed<Pr: Problem<D>, const D: usize, const N: usize>(
    problem: &Pr,
    rows: &[impl Row<D>; N],
    assignment: &[usize],
) -> Result<Pr::Cost, Error> {
    let rows = rows.each_ref().map(Row::attributes);
    let model = Model::new(problem, rows.iter().map(|row| (row, 1)))?;
    Ok(Verified::assignment(&model, &rows, assignment)?.cost)
}

impl<Pr, const P: usize, const D: usize, const N: usize> Input<Pr, D> for FixedRows<P, D, N>
where
    Pr: Problem<D, Parts = Const<P>>,
{
    type Storage = Inline<P, D, N>;

    fn link(&mut self, link: Link) {
        self.1.get_or_insert_with(FixedLinks::new).push(link, P);
    }

    fn only_in(&mut self, _: usize, _: &mut dyn Iterator<Item = usize>) {}

    fn all_apart(&mut self, _: &mut dyn Iterator<Item = usize>) {}

    fn plan(&self, problem: &Pr, settings: &Settings<'_>) -> Result<Plan, Error> {
        let model = self.model(problem, settings, Goal::Proof)?;
        let mut sizes = FixedSizes::read(&model)?;
        self.check_links(&mut sizes)?;
        Ok(Plan::new(
            Method::Enumeration,
            "a declaration with `agents` never allocates",
            Estimate { steps: search::enumeration_steps(&model, &sizes), bytes: 0.0 },
        ))
    }

    #[inline(always)]
    fn solve(
        &self,
        problem: &Pr,
        settings: &Settings<'_>,
        goal: Goal,
        board: Option<&Board<'_, Pr::Cost>>,
    ) -> Result<FixedSolution<Pr::Cost, P, D, N>, Error> {
        let model = self.model(problem, settings, goal)?;
        let mut sizes = FixedSizes::read(&model)?;
        self.check_links(&mut sizes)?;
        audit::fixed(&model, &self.0, &sizes)?;
        let meter = &mut Meter::new(settings.limits).observed_by(board.map(|board| board as _));
        let mut search = Search { model: &model, input: self, sizes: &sizes, board, best: None };
        match settings.start {
            Some(Start::Assignment(start)) => {
                search.start_from(self.verify(&model, start)?.cost, start)
            }
            Some(_) => return Err(Why::StartForm { expected: "a part per agent" }.into()),
            None => {}
        }
        let optimal = match search.run(goal, settings.method, meter) {
            Ok(()) => true,
            Err(Error::Limit { .. }) if goal == Goal::BestEffort && search.best.is_some() => false,
            Err(error) => return Err(error),
        };
        let (claimed, assignment, found_by) = search.best.ok_or(Why::NothingMeetsRequire)?;
        let Verified { state, cost } = self.verify(&model, &assignment)?.confirm(claimed)?;
        let bound = optimal.then_some(cost);
        if let Some(board) = board {
            board.conclude(cost, bound, meter.effort());
        }
        Ok(Solution {
            cost,
            bound,
            optimal,
            method: if optimal { Method::Enumeration } else { found_by },
            names: Pr::SHAPE.names,
            storage: Inline { assignment, sums: state.sums, sizes: state.sizes.map(|s| s as u64) },
        })
    }
}

impl<const P: usize, const D: usize, const N: usize> FixedRows<P, D, N> {
    #[inline(always)]
    fn model<'a, Pr: Problem<D>>(
        &self,
        problem: &'a Pr,
        settings: &Settings<'_>,
        goal: Goal,
    ) -> Result<Model<'a, Pr, D>, Error> {
        if let Some(method) = settings.method {
            let what = match method {
                Method::LocalSearch => {
                    (goal == Goal::Proof).then_some("`best_effort`, since it proves nothing")
                }
                _ => (method != Method::Enumeration)
                    .then_some("memory, which a declaration with `agents` never allocates"),
            };
            what.map_or(Ok(()), |what| Err(Why::Needs { method, what }))?;
        }
        Model::new(problem, self.0.iter().map(|row| (row, 1)))
    }

    #[inline(always)]
    fn check_links(&self, sizes: &mut FixedSizes<P, N>) -> Result<(), Error> {
        if let Some(links) = &self.1 {
            sizes.rules = links.check(sizes.rules)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn verify<Pr: Problem<D>>(
        &self,
        model: &Model<'_, Pr, D>,
        assignment: &[usize],
    ) -> Result<Verified<Pr, D>, Error> {
        let verified = Verified::assignment(model, &self.0, assignment)?;
        if let Some(links) = &self.1 {
            crate::model::links::verify(links.iter(), |agent| assignment[agent])?;
        }
        Ok(verified)
    }
}
