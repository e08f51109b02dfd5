//! Symmetry and Schur convexity of a general cost. A transposition and a cycle generate all
//! permutations, so a cost is symmetric if both map its node to itself.

use super::columns::Columns;
use super::graph::{Bend, Exhausted, Graph, Id, Op, Support, Trend, Variable};
use super::per_part::PerPart;
use super::separation::{Combination, Terms, by_part};

pub(super) fn is_symmetric(graph: &mut Graph<'_>, root: Id, p: usize) -> Result<bool, Exhausted> {
    if graph.of(root).is_opaque {
        return Ok(false);
    }
    let swap = |variable: Variable| Variable {
        part: if variable.part < 2 { (1 - variable.part) % p } else { variable.part },
        ..variable
    };
    let rotate = |variable: Variable| Variable { part: (variable.part + 1) % p, ..variable };
    Ok(graph.substitute(root, &swap)? == root
        && (p <= 2 || graph.substitute(root, &rotate)? == root))
}

/// A symmetric cost of two parts can be computed from either, since the other has the rest. So it
/// is the worse of two equal terms.
pub(super) fn of_either_part(
    graph: &mut Graph<'_>,
    columns: &Columns,
    root: Id,
    combination: Combination,
) -> Result<Terms, Exhausted> {
    let term = graph.replace_variables(root, &|graph, variable| {
        let own = graph.variable(Variable { part: 0, ..variable });
        if variable.part == 0 {
            own
        } else {
            graph.linear(&[(own, -1)], columns.total(variable.attribute).into())
        }
    })?;
    Ok(Terms { combination, of_parts: PerPart::same(term) })
}

/// The nodes inside `id` of which it is a monotone function, from `id` inwards, with that trend.
pub(super) fn monotone_cores<'g>(
    graph: &'g Graph<'_>,
    id: Id,
) -> impl Iterator<Item = (Id, Trend)> + 'g {
    core::iter::successors(Some((id, Trend::RISING)), |&(id, outer)| {
        let (at, inner) = graph.sole_operand(id)?;
        let trend = outer.after(graph.trend_on(id, at, graph.range(inner)));
        (trend != Trend::UNKNOWN).then_some((inner, trend))
    })
}

/// The node that makes `loss` quasi-convex: the loss is a rising function of a convex one.
pub(super) fn convex_core(graph: &Graph<'_>, loss: Id) -> Option<Id> {
    let is_convex = |&(id, trend): &(Id, Trend)| graph.of(id).bend.through(trend).convex;
    monotone_cores(graph, loss).find(is_convex).map(|core| core.0)
}

/// Whether a loss of a separable cost never falls as two parts move apart.
pub(super) fn terms_grow(graph: &Graph<'_>, combination: Combination, loss: Id) -> bool {
    let found = graph.of(loss);
    let is_monotone = found.form != Support::Several && found.trend != Trend::UNKNOWN;
    found.bend.convex
        || combination != Combination::Sum && (is_monotone || convex_core(graph, loss).is_some())
}

/// The same for a general loss that is known to be symmetric.
pub(super) fn general_grows(
    graph: &mut Graph<'_>,
    columns: &Columns,
    loss: Id,
    depth: usize,
) -> Result<bool, Exhausted> {
    if convex_core(graph, loss).is_some() {
        return Ok(true);
    }
    let Some((core, trend)) = monotone_cores(graph, loss).last().filter(|_| depth > 0) else {
        return Ok(false);
    };
    let core = if trend.rises { core } else { graph.negated(core) };
    let is_sum = matches!(graph.node(core).op, Op::Add | Op::Linear(..))
        && graph.node(core).operands.len() > 1;
    let combination = if is_sum { Combination::Sum } else { Combination::Max };
    let (terms, rest) = by_part(graph, columns, core, combination)?;
    if let Some(terms) = terms
        && !terms.of_parts.common().is_some_and(|&term| terms_grow(graph, combination, term))
    {
        return Ok(false);
    }
    for piece in rest {
        let grows = graph.of(piece).bend == Bend::AFFINE && graph.value(piece).is_some()
            || piece != core
                && is_symmetric(graph, piece, columns.parts)?
                && general_grows(graph, columns, piece, depth - 1)?;
        if !grows {
            return Ok(false);
        }
    }
    Ok(true)
}
