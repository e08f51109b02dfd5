//! Chooses the engine with the least estimated work among those that apply and fit in memory.

use crate::engines::{budget, enumeration, sums, types, vertices};
use crate::error::{Error, Why};
use crate::heap::Run;
use crate::instance::Settings;
use crate::model::Model;
use crate::plan::{Estimate, Method, Plan};
use crate::presolve::Presolved;
use crate::problem::{Problem, Separability};

const CANDIDATES: [Method; 6] = [
    Method::Enumeration,
    Method::DenseTable,
    Method::TypesTable,
    Method::HashedTable,
    Method::Vertices,
    Method::Pricing,
];

/// Estimating the other engines would take longer than this many steps.
const NEGLIGIBLE_STEPS: f64 = 5e3;

/// Estimates are upper bounds more often than not, so an engine is tried up to this many times the
/// limit. Beyond that, the refusal of a faster table is the more useful answer.
const HOPE_FACTOR: f64 = 10.0;

/// An engine, with what was worked out to estimate it.
pub(crate) enum Engine {
    Enumeration,
    Dense(sums::StateSpace),
    Hashed(sums::StateSpace),
    Types(types::Schedule),
    Vertices,
    Pricing,
}

pub(crate) fn choose(input: &Presolved, settings: &Settings<'_>) -> Result<(Plan, Engine), Error> {
    let limits = &settings.limits;
    if let Some(method) = settings.method {
        let (estimate, engine) =
            prepare(method, input).map_err(|what| Why::Needs { method, what })?;
        limits.admit(estimate.bytes)?;
        return Ok((Plan { method, reason: "`method` asks for it", estimate }, engine));
    }
    let mut chosen: Option<(Plan, Engine)> = None;
    let mut least_refused = f64::NAN;
    for method in CANDIDATES {
        let steps = chosen.as_ref().map_or(f64::NAN, |(plan, _)| plan.estimate.steps);
        if steps < NEGLIGIBLE_STEPS {
            break;
        }
        let Ok((estimate, engine)) = prepare(method, input) else { continue };
        if limits.admit(estimate.bytes).is_err() {
            least_refused = least_refused.min(estimate.bytes);
        } else if chosen.is_none() || estimate.steps < steps {
            chosen = Some((Plan { method, reason: strength(method), estimate }, engine));
        }
    }
    let hopeless = |plan: &Plan| plan.estimate.steps > HOPE_FACTOR * limits.patience();
    chosen
        .filter(|(plan, _)| least_refused.is_nan() || !hopeless(plan))
        .ok_or_else(|| limits.refusal(least_refused).into())
}

/// The engine and its estimate, or what it needs and this problem lacks.
fn prepare(method: Method, input: &Presolved) -> Result<(Estimate, Engine), &'static str> {
    match method {
        Method::Enumeration => Ok((enumeration::estimate(input), Engine::Enumeration)),
        Method::DenseTable => sums::dense::prepare(input).map(|(e, s)| (e, Engine::Dense(s))),
        Method::HashedTable => sums::hashed::prepare(input).map(|(e, s)| (e, Engine::Hashed(s))),
        Method::TypesTable => types::prepare(input).map(|(e, s)| (e, Engine::Types(s))),
        Method::Vertices => vertices::prepare(input).map(|e| (e, Engine::Vertices)),
        Method::Pricing => budget::prepare(input).map(|e| (e, Engine::Pricing)),
        _ => Err("a later version"),
    }
}

fn strength(method: Method) -> &'static str {
    match method {
        Method::Enumeration => "no table that fits would be faster than trying every partition",
        Method::DenseTable => "the sums lie in a range that is small against the partitions",
        Method::HashedTable => "the reachable sums are few and spread over a wide range",
        Method::TypesTable => "the cost is separable and the distinct rows are few",
        _ => "",
    }
}

impl Engine {
    pub fn run<Pr: Problem<D>, const D: usize>(
        &self,
        model: &Model<'_, Pr, D>,
        input: &Presolved,
        run: &mut Run<'_, Pr::Cost>,
    ) -> Result<(), Error> {
        match self {
            Self::Enumeration => enumeration::solve(model, input, run),
            Self::Dense(space) => sums::dense::solve(model, input, space, run),
            Self::Hashed(space) => sums::hashed::solve(model, input, space, run),
            Self::Vertices if const { vertices::applies(&Pr::SHAPE) } => {
                vertices::solve(model, input, run)
            }
            Self::Pricing if const { budget::applies(&Pr::SHAPE) } => {
                budget::solve(model, input, run)
            }
            Self::Vertices | Self::Pricing => unreachable!(),
            Self::Types(schedule) => {
                if const { matches!(Pr::SHAPE.separability, Separability::General) } {
                    unreachable!("`prepare` offers the types table only for separable costs");
                }
                types::solve(model, input, schedule, run)
            }
        }
    }
}
