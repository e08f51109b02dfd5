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
mod graph;
mod interpreter;
mod per_part;
mod reading;
mod recording;
mod reduced_oracle;
mod reduction;
mod separation;
mod summary;
mod symmetry;
mod tabulation;
mod univariate;

pub(crate) use facts::*;

use super::Presolved;
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::wide::Wide;
use crate::model::Model;
use crate::model::oracle::Oracle;
use crate::problem::source::Source;
use crate::problem::{Curvature, Problem, Separability, Shape};
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use capacities::Windows;
use columns::Columns;
use graph::{BYTES_PER_WORK, Bend, Exhausted, Graph, Id, MOST_WORK};
use per_part::PerPart;
use reading::Functions;
use separation::{Combination, by_part};

/// The analysis may always use this much work, whatever the memory limit: a few hundred KiB at most.
const LEAST_WORK: usize = 1 << 10;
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
    let spend = &mut |steps| meter.spend(steps).is_ok();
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

impl Context<'_> {
    fn run<'a>(
        &self,
        graph: &mut Graph<'_>,
        source: &dyn Source,
        oracle: &'a dyn Oracle,
        analysis: &mut Analysis<'a>,
    ) -> Result<Option<Error>, Exhausted> {
        let (declared, columns) = (self.input.shape, &self.columns);
        let (mut functions, remarks) = reading::read(graph, source, oracle, self.input, columns)?;
        let is_withdrawn = declared.curvature_is_derived
            && functions.costs().iter().any(|&id| {
                graph.of(id).is_staircase || graph.of(id).is_opaque && self.may_be_staircase()
            });
        analysis.shape = if is_withdrawn { without_curvature(declared) } else { declared };

        let is_tabulated = tabulation::tabulate(graph, self, &mut functions)?;
        let is_symmetric = self.separate(graph, &mut functions)?;
        let has_equal_conditions =
            functions.require.common().is_some() && functions.spend.common().is_some();
        let has_equal_terms = has_equal_conditions
            && functions.terms.as_ref().is_some_and(|terms| terms.of_parts.common().is_some());
        if is_symmetric && has_equal_conditions && !declared.reads_first {
            (analysis.shape.symmetric, analysis.shape.symmetry_is_declared) = (true, false);
        }
        let grows_with_imbalance = is_symmetric && self.grows_with_imbalance(graph, &functions)?;
        let whole = functions.clone();
        self.fix_sizes(graph, &mut functions)?;
        // A table says nothing of the closure between its points.
        if !is_tabulated {
            analysis.shape =
                with_curvature(analysis.shape, functions.bend(graph, declared.separability));
        }

        let windows = functions.require.map(|&require| Windows::new(graph, columns, require))?;
        if let Some(infeasible) =
            capacities::infeasibility(graph, self, &functions.require, &windows)?
        {
            return Ok(Some(infeasible));
        }
        analysis.structure = extraction::structure(
            graph,
            columns,
            &analysis.shape,
            &functions,
            &windows,
            grows_with_imbalance,
        )?;
        let may_overflow = remarks.may_overflow || self.total_may_overflow(graph, &functions);
        let findings = Findings {
            shape: analysis.shape,
            has_equal_terms,
            grows_with_imbalance,
            is_tabulated,
            may_overflow,
        };
        analysis.reduction = reduction::reduce(graph, self, oracle, &functions, &findings)?;
        analysis.summary = summary::summary(analysis, is_tabulated, is_withdrawn, remarks.obstacle);
        // The summary stands even if there is no room left for a bound.
        analysis.bound = bounds::best_cost(graph, self, &whole, &windows, is_symmetric)
            .ok()
            .flatten()
            .or(analysis.bound);
        Ok(None)
    }

    /// Finds the terms of a general cost, if it has any. Says whether the cost is symmetric.
    fn separate(
        &self,
        graph: &mut Graph<'_>,
        functions: &mut Functions,
    ) -> Result<bool, Exhausted> {
        let (worst, p) = (Combination::worst(&self.input.shape), self.columns.parts);
        let Some(root) = functions.general.filter(|&root| !graph.of(root).is_opaque) else {
            return Ok(functions
                .terms
                .as_ref()
                .is_some_and(|terms| terms.of_parts.common().is_some()));
        };
        for combination in [Combination::Sum, worst] {
            if let (Some(terms), rest) = by_part(graph, &self.columns, root, combination)?
                && rest.is_empty()
            {
                let has_equal_terms = terms.of_parts.common().is_some();
                functions.terms = Some(terms);
                return Ok(has_equal_terms || symmetry::is_symmetric(graph, root, p)?);
            }
        }
        let is_symmetric = symmetry::is_symmetric(graph, root, p)?;
        if is_symmetric && p == 2 {
            functions.terms = Some(symmetry::of_either_part(graph, &self.columns, root, worst)?);
        }
        Ok(is_symmetric)
    }

    /// Of a symmetric cost.
    fn grows_with_imbalance(
        &self,
        graph: &mut Graph<'_>,
        functions: &Functions,
    ) -> Result<bool, Exhausted> {
        let Some(cost) =
            functions.general.or_else(|| functions.terms.as_ref()?.of_parts.common().copied())
        else {
            return Ok(false);
        };
        let is_size =
            |id: Id| graph.as_variable(id).is_some_and(|variable| variable.attribute.is_none());
        if graph.of(cost).is_opaque || graph.below(cost).into_iter().any(is_size) {
            return Ok(false);
        }
        let loss = self.loss(graph, cost);
        match &functions.terms {
            Some(terms) if functions.general.is_none() => {
                Ok(symmetry::terms_grow(graph, terms.combination, loss))
            }
            _ => symmetry::general_grows(graph, &self.columns, loss, MOST_NESTING),
        }
    }

    /// Puts its size into the term of each part that has only one. That makes a mean linear.
    fn fix_sizes(&self, graph: &mut Graph<'_>, functions: &mut Functions) -> Result<(), Exhausted> {
        let (rules, sizes) = (&self.input.sizes.rules, self.columns.sizes);
        let is_curved = functions
            .costs()
            .iter()
            .any(|&id| graph.of(id).bend == Bend::UNKNOWN && !graph.of(id).is_opaque);
        let is_worthwhile = is_curved
            && self.input.shape.reads_size
            && sizes.0 < sizes.1
            && functions.cells.is_none();
        if let Some(terms) = functions
            .terms
            .as_mut()
            .filter(|_| is_worthwhile && rules.iter().all(|rule| rule.least == rule.most))
        {
            let keys = PerPart::new(rules.len(), |k| Ok((*terms.of_parts.get(k), rules[k].least)))?;
            terms.of_parts = keys.map(|&(term, size)| graph.at_size(term, size as i64))?;
        }
        Ok(())
    }

    /// Whether the terms may add up to more than an `i64` holds.
    fn total_may_overflow(&self, graph: &Graph<'_>, functions: &Functions) -> bool {
        let parts = if self.input.shape.is_separable() && self.input.shape.is_sum() {
            self.columns.parts
        } else {
            1
        };
        let is_large = |&id: &Id| {
            !graph.is_real(id) && graph.range(id).magnitude() * parts as f64 >= i64::MAX as f64
        };
        functions.costs().iter().any(is_large)
    }

    /// Whether `as f64` may round a sum, or p times one, for all that is known without the closure.
    fn may_be_staircase(&self) -> bool {
        let most = self
            .columns
            .columns
            .iter()
            .map(|column| column.magnitude())
            .max()
            .unwrap_or(0)
            .max(self.columns.agents);
        self.input.shape.curvature_is_derived
            && self.oracle.is_real()
            && most.saturating_mul(self.columns.parts as u64) >> f64::MANTISSA_DIGITS > 0
    }

    /// A cost as something to minimize.
    fn loss(&self, graph: &mut Graph<'_>, cost: Id) -> Id {
        if self.input.shape.maximize { graph.negated(cost) } else { cost }
    }

    /// The curvature of a cost whose loss is convex.
    fn convex_loss(&self) -> Bend {
        if self.input.shape.maximize { Bend::CONCAVE } else { Bend::CONVEX }
    }
}

impl Functions {
    /// The distinct terms, or else the general cost.
    fn costs(&self) -> &[Id] {
        self.terms.as_ref().map_or(self.general.as_slice(), |terms| terms.of_parts.distinct())
    }

    /// The curvature of the cost, or of all its terms, at one level.
    fn bend(&self, graph: &Graph<'_>, level: Separability) -> Bend {
        let common =
            |ids: &[Id]| ids.iter().fold(Bend::AFFINE, |bend, &id| bend.and(graph.of(id).bend));
        match (level, &self.cells) {
            (Separability::General, _) => common(self.general.as_slice()),
            (Separability::Complete, Some(cells)) => {
                cells.distinct().iter().fold(Bend::AFFINE, |bend, row| bend.and(common(row)))
            }
            _ => common(self.costs()),
        }
    }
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
