//! Builds the simplest equivalent problem: the finest separability that opens an engine, on the
//! fewest attributes. Those are the linear forms through which the closures read the sums.

use super::capacities::{Windows, range_of_form};
use super::columns::Columns;
use super::extraction::structure;
use super::graph::{Bend, Exhausted, Graph, Id, Variable};
use super::per_part::PerPart;
use super::reading::Functions;
use super::reduced_oracle::{Delegation, Programs, reduced_oracle};
use super::separation::{Combination, Terms, by_form};
use super::univariate::{bends, on_range};
use super::{Context, Findings, LinearForm, Reduction, with_curvature, without_curvature};
use crate::problem::{Combine, Curvature, Separability, Shape};
use alloc::vec;
use alloc::vec::Vec;

/// The most terms, in distinct parts times attributes, that a reduced problem may have.
const MOST_CELLS: usize = 1 << 16;

/// Each distinct term as one piece for each form that it reads, and a constant for the other forms.
type Pieces = PerPart<(Vec<(Id, Id)>, Id)>;

pub(super) fn reduce<'a>(
    graph: &mut Graph<'_>,
    context: &Context<'_>,
    oracle: &'a dyn crate::model::oracle::Oracle,
    functions: &Functions,
    findings: &Findings,
) -> Result<Option<Reduction<'a>>, Exhausted> {
    let declared = findings.shape;
    let costs = functions.costs();
    let conditions = [functions.require.distinct(), functions.spend.distinct()].concat();
    if declared.consecutive || costs.iter().any(|&id| graph.of(id).is_opaque) {
        return Ok(None);
    }
    let pieces = match &functions.terms {
        Some(terms) => convex_pieces(graph, context, terms)?,
        None => None,
    };
    let mut forms = Vec::new();
    match &pieces {
        Some(pieces) => {
            let read = pieces.distinct().iter().flat_map(|term| &term.0).map(|piece| piece.0);
            forms.extend(read.filter(|&form| graph.value(form).is_none()));
        }
        None => costs.iter().for_each(|&id| forms.extend(graph.forms(id))),
    }
    let cost_forms = forms.len();
    conditions.iter().for_each(|&id| forms.extend(graph.forms(id)));
    graph.tick(forms.len())?;
    let is_size =
        |id: Id| graph.as_variable(id).is_some_and(|variable| variable.attribute.is_none());
    let size_is_attribute = pieces.is_some() && forms[..cost_forms].iter().any(|&id| is_size(id));
    let reads_size = !size_is_attribute && forms.iter().any(|&id| is_size(id));
    forms.retain(|&id| size_is_attribute || !is_size(id));
    forms.sort_unstable();
    forms.dedup();

    // New attributes need every closure as a program, and take the unit rows from `types`.
    let are_variables =
        !size_is_attribute && forms.iter().all(|&id| graph.as_variable(id).is_some());
    let may_change = conditions.iter().all(|&id| !graph.of(id).is_opaque) && !declared.has_budget;
    let changed = match &functions.terms {
        _ if !may_change || declared.counts_types && are_variables => None,
        Some(_) => {
            Attributes::of_forms(graph, context, &forms, pieces.is_some() && !are_variables)?
        }
        None => Attributes::of_columns(graph, context, costs.iter().chain(&conditions))?,
    };
    let pieces = pieces.filter(|pieces| {
        let is_plain = |piece: &(Id, Id)| {
            graph.value(piece.0).is_some()
                || graph.as_variable(piece.0).is_some_and(|variable| variable.attribute.is_some())
        };
        let width =
            changed.as_ref().map_or(context.input.attributes, |changed| changed.forms.len());
        (changed.is_some() || pieces.distinct().iter().all(|term| term.0.iter().all(is_plain)))
            && pieces.distinct().len() * width <= MOST_CELLS
    });
    let level = match &functions.terms {
        Some(_)
            if pieces.is_some()
                || functions.cells.is_some() && changed.is_none() && declared.is_complete() =>
        {
            Separability::Complete
        }
        Some(_) => Separability::Separable,
        None => Separability::General,
    };
    let is_simpler = level != declared.separability
        || changed.is_some()
        || pieces.is_some() && !declared.is_convex();
    if !is_simpler && !findings.may_overflow {
        return Ok(None);
    }

    let is_convex = pieces.is_some();
    let (functions, columns) = restated(graph, context, functions, pieces, changed.as_ref())?;
    let columns = columns.unwrap_or(&context.columns);
    let is_rewritten = changed.is_some();
    let mut shape = Shape {
        separability: level,
        combine: if functions
            .terms
            .as_ref()
            .is_none_or(|terms| terms.combination == Combination::Sum)
        {
            Combine::Sum
        } else {
            Combine::Worst
        },
        symmetric: if level == Separability::General {
            declared.symmetric
        } else {
            findings.has_equal_terms
        },
        symmetry_is_declared: declared.symmetry_is_declared && level == Separability::General,
        reads_size: if is_rewritten { reads_size } else { declared.reads_size },
        counts_types: declared.counts_types && !is_rewritten,
        spread_of: declared.spread_of.filter(|_| level == Separability::General),
        values: declared.values.filter(|_| !is_rewritten),
        names: if is_rewritten { &[] } else { declared.names },
        ..declared
    };
    if is_simpler {
        let mut bend = functions.bend(graph, level);
        if is_convex {
            bend = bend.or(context.convex_loss());
        }
        shape = with_curvature(without_curvature(shape), bend);
        // A curvature that only the user knows is worth more than fewer attributes.
        if bend == Bend::UNKNOWN
            && declared.curvature != Curvature::Unknown
            && declared.is_separable()
        {
            return Ok(None);
        }
    }
    let windows = functions.require.map(|&require| Windows::new(graph, columns, require))?;
    let grows = findings.grows_with_imbalance
        || findings.has_equal_terms
            && is_rewritten
            && context.grows_with_imbalance(graph, &functions)?;
    let structure = structure(graph, columns, &shape, &functions, &windows, grows)?;
    let programs = Programs::new(graph, &functions, level)?;
    let cost =
        !is_rewritten && !findings.is_tabulated && declared.is_separable() == shape.is_separable();
    let delegates =
        Delegation { conditions: !is_rewritten, cost, terms: cost && declared.is_complete() };
    let oracle = reduced_oracle(oracle, programs, shape, columns.columns.len(), delegates);
    Ok(Some(Reduction {
        shape,
        attributes: changed.map(|changed| changed.forms),
        oracle,
        structure,
    }))
}

/// The terms in pieces of one form each, if all of those are convex as losses.
fn convex_pieces(
    graph: &mut Graph<'_>,
    context: &Context<'_>,
    terms: &Terms,
) -> Result<Option<Pieces>, Exhausted> {
    let (combination, mut is_affine) = (terms.combination, true);
    let points = context.points / terms.of_parts.distinct().len() as u64;
    let pieces = terms.of_parts.map(|&term| -> Result<_, Option<Exhausted>> {
        let (mut pieces, rest) = by_form(graph, term, combination)?;
        if !rest.iter().all(|&id| graph.value(id).is_some()) {
            return Err(None);
        }
        for &(form, piece) in &pieces {
            is_affine &= graph.of(piece).bend == Bend::AFFINE;
            let is_known = graph.of(piece).bend.and(context.convex_loss()) == context.convex_loss();
            let univariate =
                if is_known { piece } else { on_range(graph, piece, range_of_form(graph, form))? };
            bends(graph, univariate, context.convex_loss(), points)?.then_some(()).ok_or(None)?;
        }
        let neutral = combination.neutral(graph, term).ok_or(None)?;
        // A constant joins the first piece, or is that.
        match pieces.first_mut() {
            Some((_, first)) => *first = combination.join(graph, &[&[*first], &rest[..]].concat()),
            None => pieces.push((term, term)),
        }
        Ok((pieces, neutral))
    });
    // Affine sums under conditions are the field of column generation, which needs whole parts.
    let is_knapsack =
        is_affine && combination == Combination::Sum && context.input.shape.has_conditions();
    match pieces {
        Ok(pieces) => Ok(Some(pieces).filter(|_| !is_knapsack)),
        Err(stop) => stop.map_or(Ok(None), Err),
    }
}

/// The attributes of a reduced problem.
struct Attributes {
    /// In ascending order. For a general cost, they are the variables of part 0.
    nodes: Vec<Id>,
    forms: Vec<LinearForm>,
    columns: Columns,
}

impl Attributes {
    /// `None` unless they are fewer than the declared ones, or `are_needed`.
    fn of_forms(
        graph: &mut Graph<'_>,
        context: &Context<'_>,
        nodes: &[Id],
        are_needed: bool,
    ) -> Result<Option<Self>, Exhausted> {
        let forms: Option<Vec<_>> =
            nodes.iter().map(|&id| Some(context.columns.linear_form(graph, id)?.0)).collect();
        let Some(forms) = forms.filter(|forms| !forms.is_empty()) else { return Ok(None) };
        let before =
            context.input.attributes + usize::from(forms.iter().any(|form| form.per_agent != 0));
        if forms.len() >= before && !(are_needed && forms.len() <= 2 * before) {
            return Ok(None);
        }
        let columns = forms
            .iter()
            .map(|form| context.columns.column(graph, context.input, form))
            .collect::<Result<_, _>>()?;
        Ok(Some(Self {
            nodes: nodes.to_vec(),
            forms,
            columns: Columns { columns, ..context.columns },
        }))
    }

    /// The declared attributes that some of `roots` read, if there are others.
    fn of_columns<'r>(
        graph: &mut Graph<'_>,
        context: &Context<'_>,
        roots: impl Iterator<Item = &'r Id>,
    ) -> Result<Option<Self>, Exhausted> {
        let mut is_read = vec![false; context.input.attributes];
        for id in roots.flat_map(|&root| graph.below(root)) {
            graph
                .as_variable(id)
                .and_then(|variable| variable.attribute)
                .inspect(|&i| is_read[i] = true);
        }
        let read = (0..is_read.len()).filter(|&i| is_read[i]);
        let mut nodes: Vec<Id> =
            read.map(|i| context.columns.variable(graph, 0, Some(i))).collect();
        nodes.sort_unstable();
        Self::of_forms(graph, context, &nodes, false)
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
