//! Symbolic execution and abstract interpretation of the closures, with the run-time values of
//! `params`.
//!
//! The `interpreter` turns each closure into nodes of a `graph`, which knows the range, monotonicity
//! and curvature of each. From those come the facts for the engines, a `reduction` and `bounds`.
//! Every fact holds for the sums and sizes that a part can have on this input.

mod bounds;
mod capacities;
mod columns;
mod extraction;
mod facts;
mod functions;
mod graph;
mod interpreter;
mod per_part;
mod reading;
mod recording;
mod reduction;
mod separation;
mod steps;
mod summary;
mod symmetry;
mod tabulation;
#[cfg(all(test, feature = "std"))]
mod tests;
mod univariate;

pub(crate) use facts::*;

use super::Presolved;
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::wide::Wide;
use crate::model::Model;
use crate::model::oracle::Oracle;
use crate::problem::source::Source;
use crate::problem::{Curvature, Problem, Shape};
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use columns::Columns;
use graph::{BYTES_PER_WORK, Bend, Exhausted, Graph, MOST_WORK};

/// The analysis may always use this much work, whatever the memory limit: a few hundred KiB at most.
const LEAST_WORK: usize = 1 << 10;
/// So much is analysed whatever the limits, since the first partition depends on the facts.
const UNMETERED_STEPS: u64 = 1 << 18;
/// How deep sums and extremes are followed into each other.
const MOST_NESTING: usize = 4;

pub(crate) struct Analysis<'a> {
    /// The declared shape, with the curvature and the symmetry that hold on this input. Its
    /// separability is the declared one, and a derived curvature that fails here is withdrawn.
    pub shape: Shape,
    /// Of the declared attributes.
    pub structure: Structure,
    /// A cost that no admissible partition beats.
    pub bound: Option<Wide>,
    pub reduction: Option<Reduction<'a>>,
    /// For `plan`: what was recognized, and what blocked the analysis.
    pub summary: String,
}

/// A simpler problem with the same parts and sizes, in which every partition is as admissible and
/// costs as much as in the declared one, up to the rounding of an `f64`.
///
/// Where the declared cost overflows, this one has the exact value. So an `Error::Overflow` from an
/// engine on the declared form need only take that engine out of the solve.
pub(crate) struct Reduction<'a> {
    pub shape: Shape,
    /// Its attributes, unless they are the declared ones.
    pub attributes: Option<Vec<LinearForm>>,
    pub oracle: Box<dyn Oracle + 'a>,
    /// Of its own attributes.
    pub structure: Structure,
}

/// `input` has no rules, and what holds for it holds under any. A limit cuts the analysis short
/// and is no error.
pub(crate) fn analyze<'a, Pr: Problem<D>, const D: usize>(
    model: &'a Model<'a, Pr, D>,
    input: &Presolved,
    meter: &mut Meter<'_>,
) -> Result<Analysis<'a>, Error> {
    analyze_source(model.problem.source(), model, input, meter)
}

/// The problem and its input.
struct Context<'a> {
    oracle: &'a dyn Oracle,
    input: &'a Presolved,
    columns: Columns,
    /// How many points are worth evaluating one by one. A small input is solved sooner without.
    points: u64,
}

/// What the later steps need of the earlier ones.
struct Findings {
    shape: Shape,
    /// Whether the terms, `require` and `spend` are the same in all parts.
    has_equal_terms: bool,
    grows_with_imbalance: bool,
    is_tabulated: bool,
    may_overflow: bool,
}

fn analyze_source<'a>(
    source: Option<&dyn Source>,
    oracle: &'a dyn Oracle,
    input: &Presolved,
    meter: &mut Meter<'_>,
) -> Result<Analysis<'a>, Error> {
    meter.charge((input.values().len() + input.parts()) as u64);
    let points = (1 << input.agents.min(20)).min(4 * univariate::MOST_POINTS);
    let context = Context { oracle, input, columns: Columns::new(input), points };
    let is_affordable =
        |work: usize| meter.limits().admit((4 * work * BYTES_PER_WORK) as f64).is_ok();
    let allowances = core::iter::successors(Some(MOST_WORK), |work| Some(work / 2));
    let most_work = allowances
        .into_iter()
        .find(|&work| work <= LEAST_WORK || is_affordable(work))
        .unwrap_or(LEAST_WORK);
    let unmetered_until = meter.spent() + UNMETERED_STEPS;
    let spend = &mut |steps| meter.spend(steps).is_ok() || meter.spent() <= unmetered_until;
    let graph = &mut Graph::new((input.parts(), context.columns.totals()), most_work, spend);

    let shape =
        if context.may_be_staircase() { without_curvature(input.shape) } else { input.shape };
    let bound =
        shape.spread_of.map(|_| if oracle.is_real() { Wide::Real(0.0) } else { Wide::Integer(0) });
    let mut analysis = Analysis {
        shape,
        structure: Structure::default(),
        bound,
        reduction: None,
        summary: String::new(),
    };
    // Each step leaves a valid analysis, so one that is cut short keeps what it has.
    match source.map(|source| context.run(graph, source, oracle, &mut analysis)) {
        Some(Ok(Some(infeasible))) => return Err(infeasible),
        Some(Ok(None)) => {}
        Some(Err(Exhausted)) | None => analysis.summary = summary::TOO_LARGE.into(),
    }
    Ok(analysis)
}

fn without_curvature(shape: Shape) -> Shape {
    Shape { curvature: Curvature::Unknown, curvature_is_derived: false, ..shape }
}

/// A declared curvature that differs from the proven one is left for its test to refute.
fn with_curvature(shape: Shape, proven: Bend) -> Shape {
    let curvature = match (proven, shape.curvature) {
        (Bend::AFFINE, _) => Curvature::Affine,
        (Bend::CONVEX, Curvature::Unknown | Curvature::Convex) => Curvature::Convex,
        (Bend::CONCAVE, Curvature::Unknown | Curvature::Concave) => Curvature::Concave,
        _ => return shape,
    };
    Shape { curvature, curvature_is_derived: true, ..shape }
}
