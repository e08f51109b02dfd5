//! Reformulation as the simplest equivalent problem: the finest separability that opens an engine,
//! on the fewest attributes. Those are the linear forms through which the closures read the sums.

mod choice;
mod oracle;

use super::capacities::{Windows, range_of_form};
use super::columns::Columns;
use super::extraction::structure;
use super::functions::Functions;
use super::graph::{Bend, Exhausted, Graph, Id, Variable};
use super::separation::Combination;
use super::{Context, Findings, Reduction, with_curvature, without_curvature};
use crate::model::oracle::Oracle;
use crate::problem::{Combine, Curvature, Separability, Shape};
use alloc::vec;
use alloc::vec::Vec;
use choice::{Attributes, Choice, Pieces, choose};
use oracle::{Delegation, Programs, reduced_oracle};

pub(super) fn reduce<'a>(
    graph: &mut Graph<'_>,
    context: &Context<'_>,
    oracle: &'a dyn Oracle,
    functions: &Functions,
    findings: &Findings,
) -> Result<Option<Reduction<'a>>, Exhausted> {
    let declared = findings.shape;
    if declared.consecutive || functions.costs().iter().any(|&id| graph.of(id).is_opaque) {
        return Ok(None);
    }
    let choice = choose(graph, context, functions, &declared)?;
    let mut shape = reduced_shape(functions, findings, &choice);
    let Choice { pieces, attributes, .. } = choice;
    let (is_convex, is_rewritten) = (pieces.is_some(), attributes.is_some());
    let is_simpler = is_convex || is_rewritten || shape.separability != declared.separability;
    if !is_simpler && !findings.may_overflow {
        return Ok(None);
    }

    let (functions, columns) = restated(graph, context, functions, pieces, attributes.as_ref())?;
    let columns = columns.unwrap_or(&context.columns);
    if is_simpler {
        let bend = functions.bend(graph, shape.separability);
        let bend = if is_convex { bend.or(context.convex_loss()) } else { bend };
        // A curvature that only the user knows is worth more than the reduction.
        if bend == Bend::UNKNOWN
            && declared.curvature != Curvature::Unknown
            && (declared.is_separable() || declared.is_concave())
        {
            return Ok(None);
        }
        shape = with_curvature(without_curvature(shape), bend);
    }
    let windows = functions.require.map(|&require| Windows::new(graph, columns, require))?;
    let grows = findings.grows_with_imbalance
        || is_rewritten
            && findings.has_equal_terms
            && context.grows_with_imbalance(graph, &functions)?;
    let structure = structure(graph, columns, &shape, &functions, &windows, grows)?;
    let programs = Programs::new(graph, &functions, shape.separability, columns.sizes.0 == 0)?;
    let cost =
        !is_rewritten && !findings.is_tabulated && declared.is_separable() == shape.is_separable();
    let delegates = Delegation { conditions: !is_rewritten, cost, terms: cost && !is_convex };
    let oracle = reduced_oracle(oracle, programs, shape, columns.columns.len(), delegates);
    Ok(Some(Reduction { shape, attributes: attributes.map(|new| new.forms), oracle, structure }))
}

/// It still has the declared curvature.
fn reduced_shape(functions: &Functions, findings: &Findings, choice: &Choice) -> Shape {
    let mut shape = Shape { reads_size: choice.reads_size, ..findings.shape };
    if choice.attributes.is_some() {
        shape = Shape { counts_types: false, values: None, names: &[], ..shape };
    }
    let Some(terms) = &functions.terms else { return shape };
    let is_complete = choice.pieces.is_some() || shape.is_complete() && choice.attributes.is_none();
    Shape {
        separability: if is_complete { Separability::Complete } else { Separability::Separable },
        combine: if terms.combination == Combination::Sum { Combine::Sum } else { Combine::Worst },
        symmetric: findings.has_equal_terms,
        symmetry_is_declared: false,
        spread_of: None,
        ..shape
    }
}

/// `functions` in the new attributes, with the cells of `pieces`.
fn restated<'c>(
    graph: &mut Graph<'_>,
    context: &Context<'_>,
    functions: &Functions,
    pieces: Option<Pieces>,
    changed: Option<&'c Attributes>,
) -> Result<(Functions, Option<&'c Columns>), Exhausted> {
    let width = changed.map_or(context.input.attributes, |changed| changed.forms.len());
    let images: Vec<Id> = changed
        .iter()
        .flat_map(|changed| (0..width).map(move |i| (changed, i)))
        .map(|(changed, i)| {
            // A table has values only on its own range.
            let (own, old) = (
                changed.columns.range(Some(i), changed.columns.sizes),
                range_of_form(graph, changed.nodes[i]),
            );
            graph.variable(Variable {
                part: 0,
                attribute: Some(i),
                range: (own.0.max(old.0), own.1.min(old.1)),
            })
        })
        .collect();
    let restate = |graph: &mut Graph<'_>, id: Id| match changed {
        None => Ok(id),
        Some(changed) if functions.terms.is_some() => graph
            .replace_forms(id, &|form| changed.nodes.binary_search(&form).ok().map(|i| images[i])),
        Some(changed) => graph.substitute(id, &|variable| {
            let place = |i| changed.forms.iter().position(|form| form.as_attribute() == Some(i));
            Variable { attribute: variable.attribute.and_then(place), ..variable }
        }),
    };
    let mut new = Functions {
        general: functions
            .general
            .filter(|_| functions.terms.is_none())
            .map(|id| restate(graph, id))
            .transpose()?,
        terms: functions.terms.clone(),
        cells: functions.cells.clone().filter(|_| changed.is_none()),
        require: functions.require.map(|&id| restate(graph, id))?,
        spend: functions.spend.clone(),
    };
    if let Some(terms) = &mut new.terms {
        terms.of_parts = terms.of_parts.map(|&id| restate(graph, id))?;
    }
    if let Some(pieces) = pieces {
        new.cells = Some(pieces.map(|(pieces, neutral)| {
            let mut cells = vec![*neutral; width];
            for &(form, piece) in pieces {
                let place = match changed {
                    Some(changed) => changed.nodes.binary_search(&form).ok(),
                    None => graph.as_variable(form).and_then(|variable| variable.attribute),
                };
                cells[place.unwrap_or(0)] = restate(graph, piece)?;
            }
            graph.tick(width / 4).map(|()| cells)
        })?);
    }
    Ok((new, changed.map(|changed| &changed.columns)))
}
