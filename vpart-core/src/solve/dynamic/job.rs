//! The steps of a solve: presolve, audit, run engines, verify.

use super::Agents;
use super::declared::Declared;
use super::linked::{Groups, Search};
use super::postsolve::Source;
use crate::base::error::{Error, Why};
use crate::base::meter::{Effort, Meter};
use crate::base::method::Method;
use crate::base::wide::Wide;
use crate::model::Model;
use crate::planner::{Goal, Plan, Portfolio, solve_exactly};
use crate::presolve::structure::{Analysis, analyze};
use crate::presolve::{Presolved, SizeSets};
use crate::problem::{Problem, Shape};
use crate::search::Run;
use crate::search::engine::Task;
use crate::solve::Settings;
use alloc::vec::Vec;

/// Dealing out one number of the answer and checking it, beside its attributes.
const STEPS_PER_CELL: usize = 30;

/// What the caller asks for.
pub(crate) struct Request<'a> {
    pub agents: &'a Agents,
    pub settings: &'a Settings<'a>,
    pub goal: Goal,
    /// Started, and observed by the listener.
    pub meter: Meter<'a>,
}

/// A verified solution, with its sums row after row.
pub(crate) struct Answer {
    pub cost: Wide,
    pub bound: Option<Wide>,
    pub optimal: bool,
    pub method: Method,
    pub assignment: Vec<usize>,
    pub counts: Vec<Vec<u64>>,
    pub sums: Vec<i64>,
    pub sizes: Vec<u64>,
    pub effort: Effort,
}

struct Job<'a> {
    declared: &'a dyn Declared,
    analyze: &'a dyn Fn(&Presolved, &mut Meter<'_>) -> Result<Analysis<'a>, Error>,
    shape: Shape,
    dimensions: (usize, usize, u64),
}

pub(crate) fn plan<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    request: Request<'_>,
) -> Result<Plan, Error> {
    let analyze = &|input: &Presolved, meter: &mut Meter<'_>| analyze(model, input, meter);
    Job {
        declared: model,
        analyze,
        shape: Pr::SHAPE,
        dimensions: (model.parts(), D, model.whole.n as u64),
    }
    .plan(request)
}

pub(crate) fn solve<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    request: Request<'_>,
) -> Result<Answer, Error> {
    let analyze = &|input: &Presolved, meter: &mut Meter<'_>| analyze(model, input, meter);
    Job {
        declared: model,
        analyze,
        shape: Pr::SHAPE,
        dimensions: (model.parts(), D, model.whole.n as u64),
    }
    .solve(request)
}

pub(super) fn with_portfolio<T>(
    declared: &dyn Declared,
    input: &Presolved,
    method: Option<Method>,
    goal: Goal,
    work: impl FnOnce(&Portfolio<'_>) -> T,
) -> T {
    let task = Task { input, oracle: declared, solve_exactly };
    work(&Portfolio {
        task,
        prepare: &|profile| declared.prepare(profile.method, task),
        method,
        goal,
    })
}

impl Job<'_> {
    fn presolve<'a>(
        &self,
        agents: &'a Agents,
        run: &mut Run<'_>,
    ) -> Result<(Presolved, Source<'a>), Error> {
        let (p, d, n) = self.dimensions;
        let sizes =
            SizeSets::new(p, n, &|_| self.shape.symmetric, &mut |k| self.declared.sizes(k))?;
        let (mut input, kinds) =
            Presolved::new(self.shape, sizes, &agents.values, d, agents.counts.as_deref());
        let groups = Groups::new(agents, &kinds, n, p)?;
        let analysis = (self.analyze)(&input, &mut run.meter)?;
        (input.shape, input.structure) = (analysis.shape, analysis.structure);
        analysis.bound.inspect(|&bound| run.tighten(bound));
        Ok((input, Source { agents, kinds, groups }))
    }

    fn plan(&self, Request { agents, settings, goal, meter }: Request<'_>) -> Result<Plan, Error> {
        let (input, _) = self.presolve(agents, &mut Run::new(meter, self.shape.maximize))?;
        with_portfolio(self.declared, &input, settings.method, goal, |portfolio| {
            portfolio.plan(settings.limits)
        })
    }

    fn solve(
        &self,
        Request { agents, settings, goal, meter }: Request<'_>,
    ) -> Result<Answer, Error> {
        let (declared, run) = (self.declared, &mut Run::new(meter, self.shape.maximize));
        let (input, source) = &self.presolve(agents, run)?;
        if goal == Goal::BestEffort {
            let per_row = if source.agents.counts.is_some() { input.parts() } else { 1 };
            let cells = source.kinds.len() as f64 * per_row as f64;
            run.meter.expect_to_verify(cells * (STEPS_PER_CELL + input.attributes) as f64);
        }
        declared.audit(input)?;
        let mut witness = Vec::new();
        if let Some(start) = settings.start {
            witness = source.start_from(declared, start, run)?;
        }
        let (groups, method, is_linked) =
            (&source.groups, settings.method, !source.agents.rules.is_empty());
        let ended = match is_linked {
            false => {
                with_portfolio(declared, input, method, goal, |portfolio| portfolio.solve(run))
            }
            true => {
                Search { declared, input, groups, method, goal, run, witness: &mut witness }.run()
            }
        };
        let optimal = match ended {
            Ok(()) => true,
            Err(Error::Limit { .. }) if run.is_proven() => true,
            Err(Error::Limit { .. }) if goal == Goal::BestEffort && run.best.exists() => false,
            Err(error) => return Err(error),
        };
        let found = run.best.take().ok_or(match input.shape.has_conditions() || is_linked {
            true => Why::NothingMeetsRequire,
            false => Why::SizeGaps { n: input.agents },
        })?;
        let (cost, method) = (found.cost, found.method);
        let (mut assignment, mut counts) = (Vec::new(), Vec::new());
        let recomputed = match &source.agents.counts {
            Some(supply) => {
                counts = source.counts(found.shares, &witness, input.parts(), &settings.limits)?;
                let held: Vec<&[u64]> = counts.iter().map(Vec::as_slice).collect();
                declared.verify_counts(&source.agents.values, supply, &held)?
            }
            None => {
                assignment = source.assignment(found.shares, &witness)?;
                declared.verify_assignment(&source.agents.values, &assignment)?
            }
        };
        // An engine's proof is about the cost that it saw.
        if !crate::base::tolerance::agree(recomputed.cost, cost) {
            return Err(Why::UnstableCost.into());
        }
        let bound = if optimal { Some(cost) } else { run.bound() };
        let sizes = recomputed.sizes.into_iter().map(|size| size as u64).collect();
        Ok(Answer {
            cost,
            bound,
            optimal,
            method,
            assignment,
            counts,
            sums: recomputed.sums,
            sizes,
            effort: run.meter.effort(),
        })
    }
}
