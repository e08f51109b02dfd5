//! The steps of the analysis, in their order.

use super::capacities::{self, Windows};
use super::functions::Functions;
use super::graph::{Bend, Exhausted, Graph, Id};
use super::per_part::PerPart;
use super::reading;
use super::separation::{Combination, by_part};
use super::{Analysis, Context, Findings, MOST_NESTING, with_curvature, without_curvature};
use super::{bounds, extraction, reduction, summary, symmetry, tabulation};
use crate::base::error::Error;
use crate::model::oracle::Oracle;
use crate::problem::source::Source;

impl Context<'_> {
    pub fn run<'a>(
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
    pub fn grows_with_imbalance(
        &self,
        graph: &mut Graph<'_>,
        functions: &Functions,
    ) -> Result<bool, Exhausted> {
        let Some(cost) =
            functions.general.or_else(|| functions.terms.as_ref()?.of_parts.common().copied())
        else {
            return Ok(false);
        };
        if graph.of(cost).is_opaque || graph.below(cost).into_iter().any(|id| graph.is_size(id)) {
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
    pub fn may_be_staircase(&self) -> bool {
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
    pub fn loss(&self, graph: &mut Graph<'_>, cost: Id) -> Id {
        if self.input.shape.maximize { graph.negated(cost) } else { cost }
    }

    /// The curvature of a cost whose loss is convex.
    pub fn convex_loss(&self) -> Bend {
        if self.input.shape.maximize { Bend::CONCAVE } else { Bend::CONVEX }
    }
}
