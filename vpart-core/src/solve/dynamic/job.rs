//! The steps of a solve: presolve, audit, run the engines, verify. All of it is compiled once.

use super::Agents;
use super::branching::Branching;
use super::declared::Declared;
use super::formulation::Formulation;
use super::postsolve::Partition;
use super::prepared::Prepared;
use crate::base::error::{Error, Limit, Why};
use crate::base::meter::{Effort, Meter};
use crate::base::method::Method;
use crate::base::tolerance::agree;
use crate::base::wide::Wide;
use crate::model::moves::Homes;
use crate::model::oracle::Oracle;
use crate::planner::{Goal, Plan, Portfolio, list, solve_exactly};
use crate::presolve::ruled_kinds::RuledKinds;
use crate::search::engine::{Engine, Task};
use crate::search::{Found, Profile, Run, discrepancy};
use crate::solve::{Settings, Start};
use alloc::boxed::Box;
use alloc::vec::Vec;

/// Handing out one agent of the answer and checking it, beside its attributes.
const STEPS_PER_AGENT: usize = 30;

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

impl Prepared<'_> {
    fn formulation<'a>(
        &'a self,
        declared: &'a dyn Declared,
        method: Option<Method>,
        goal: Goal,
    ) -> Formulation<'a> {
        let reduction = self.analysis.reduction.as_ref();
        Formulation { declared, input: &self.relaxation, reduction, method, goal }
    }
}

pub(crate) fn plan<'a>(
    declared: &'a dyn Declared,
    mut request: Request<'a>,
) -> Result<Plan, Error> {
    let (prepared, settings) = (Prepared::new(declared, &mut request)?, request.settings);
    let formulation = prepared.formulation(declared, settings.method, request.goal);
    let plan = formulation.with_portfolio(None, &mut |portfolio, _| {
        portfolio.plan(settings.limits, prepared.analysis.bound.is_some())
    })?;
    Ok(Plan { structure: prepared.analysis.summary.clone(), ..plan })
}

pub(crate) fn solve<'a>(
    declared: &'a dyn Declared,
    mut request: Request<'a>,
) -> Result<Answer, Error> {
    let prepared = &Prepared::new(declared, &mut request)?;
    let (Request { agents, settings, goal, meter }, input) = (request, prepared.input());
    let run = &mut Run::new(meter, input.shape.maximize);
    if goal == Goal::BestEffort {
        let steps = agents.values.len() + agents.rows(declared.outline().2) * STEPS_PER_AGENT;
        run.meter.expect_to_verify(steps as f64 + agents.steps_to_count(input.parts()));
    }
    declared.audit(&prepared.relaxation)?;
    prepared.analysis.bound.inspect(|&bound| run.tighten(bound));
    start(declared, prepared, settings, run)?;
    let formulation = prepared.formulation(declared, settings.method, goal);
    let ended = match &prepared.ruled {
        None => formulation.solve(None, run),
        Some(ruled) => solve_with_rules(formulation, ruled, run),
    };
    let optimal = match ended {
        Ok(()) => true,
        Err(refusal @ Error::Limit { limit: Limit::Memory { .. }, .. })
            if goal == Goal::Proof && settings.method.is_some() =>
        {
            return Err(refusal);
        }
        Err(Error::Limit { .. }) if run.is_proven() => true,
        Err(Error::Limit { .. }) if goal == Goal::BestEffort && run.best.exists() => false,
        Err(error) => return Err(error),
    };
    let is_ruled = input.shape.has_conditions() || prepared.postsolve.units.is_some();
    let Found { cost: claimed, shares, method, .. } = run.best.take().ok_or(match is_ruled {
        true => Why::NothingMeetsRequire,
        false => Why::SizeGaps { n: input.agents },
    })?;
    let Partition { assignment, counts, recomputed } =
        prepared.postsolve.write(declared, shares, &settings.limits)?;
    // An engine's proof is about the cost that it saw. A reduction may round in its own way.
    let (cost, may_differ) =
        (recomputed.cost, formulation.reduction.is_some() && declared.is_real());
    if !agree(cost, claimed) && !may_differ {
        return Err(Why::UnstableCost.into());
    }
    moves(&assignment, input.parts(), settings)?;
    let is_beyond = |bound: Wide| (bound < cost) == input.shape.maximize;
    let bound = run.bound().map(|bound| if is_beyond(bound) { cost } else { bound });
    Ok(Answer {
        cost,
        bound: if optimal { Some(cost) } else { bound },
        optimal,
        method,
        assignment,
        counts,
        sums: recomputed.sums,
        sizes: recomputed.sizes.into_iter().map(|size| size as u64).collect(),
        effort: run.meter.effort(),
    })
}

/// The moves of a partition, if `max_moves` allows them.
fn moves(parts: &[usize], p: usize, settings: &Settings<'_>) -> Result<u64, Error> {
    let Some(homes) = Homes::new(settings.near, settings.max_moves, parts.len(), p)? else {
        return Ok(0);
    };
    homes.verify(parts).map(|()| homes.moves_in(parts).into())
}

/// Makes the better of `start_from` and the present partition the incumbent.
fn start(
    declared: &dyn Declared,
    prepared: &Prepared<'_>,
    settings: &Settings<'_>,
    run: &mut Run<'_>,
) -> Result<(), Error> {
    if let Some(start) = settings.start {
        let (cost, shares) = prepared.postsolve.read(declared, start)?;
        let moves = match start {
            Start::Assignment(parts) => moves(parts, prepared.input().parts(), settings)?,
            _ => 0,
        };
        run.keep(cost, shares, Method::LocalSearch).moves = moves;
    }
    if let Some(current) = settings.near
        && let Ok((cost, shares)) = prepared.postsolve.read(declared, Start::Assignment(current))
        && run.best.cost().is_none_or(|best| agree(best, cost) || run.is_beaten_by(cost))
    {
        run.keep(cost, shares, Method::LocalSearch);
    }
    Ok(())
}

fn solve_with_rules(
    relaxation: Formulation<'_>,
    ruled: &RuledKinds,
    run: &mut Run<'_>,
) -> Result<(), Error> {
    let Formulation { declared, reduction, method, goal, .. } = relaxation;
    let oracle = reduction.map_or(declared as &dyn Oracle, |reduction| &*reduction.oracle);
    let task = Task { input: &ruled.input, oracle, solve_exactly };
    let prepare = &|profile: &Profile| match reduction {
        _ if profile.method == Method::Enumeration => discrepancy::prepare(task),
        _ if !profile.keeps_rules => Err("no rules"),
        Some(_) => list::prepare(profile.method, task),
        None => declared.prepare(profile.method, task),
    };
    let branching = &|| Box::new(Branching::new(task, ruled, relaxation)) as Box<dyn Engine>;
    Portfolio { task, prepare, branching: Some(branching), method, goal }.solve(run)
}
