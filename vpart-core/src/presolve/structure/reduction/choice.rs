//! Chooses the attributes and the terms of a reduced problem.

use super::super::capacities::range_of_form;
use super::super::columns::Columns;
use super::super::functions::Functions;
use super::super::graph::{Bend, Exhausted, Graph, Id};
use super::super::per_part::PerPart;
use super::super::separation::{ByForm, Combination, Terms, by_form};
use super::super::univariate::{bends, on_range};
use super::super::{Context, LinearForm};
use crate::base::sort::SharedSort;
use crate::problem::Shape;
use alloc::vec;
use alloc::vec::Vec;

/// The most terms, in distinct parts times attributes, that a reduced problem may have. Each is a
/// program of some hundred bytes.
const MOST_CELLS: usize = 1 << 16;

/// Each distinct term as one piece for each form that it reads, and a constant for the other forms.
pub(super) type Pieces = PerPart<(ByForm, Id)>;

/// With neither pieces nor attributes, the declared ones stay.
pub(super) struct Choice {
    /// The terms of a completely separable cost whose loss is convex.
    pub pieces: Option<Pieces>,
    pub attributes: Option<Attributes>,
    pub reads_size: bool,
}

pub(super) fn choose(
    graph: &mut Graph<'_>,
    context: &Context<'_>,
    functions: &Functions,
    declared: &Shape,
) -> Result<Choice, Exhausted> {
    let conditions = [functions.require.distinct(), functions.spend.distinct()].concat();
    // New attributes need every closure as a program.
    let may_change = conditions.iter().all(|&id| !graph.of(id).is_opaque) && !declared.has_budget;
    let Some(terms) = &functions.terms else {
        let roots = functions.costs().iter().chain(&conditions);
        let attributes = if may_change && !declared.counts_types {
            Attributes::of_columns(graph, context, roots)?
        } else {
            None
        };
        return Ok(Choice { pieces: None, attributes, reads_size: declared.reads_size });
    };
    let pieces = convex_pieces(graph, context, terms)?;
    let mut forms: Vec<Id> = match &pieces {
        Some(pieces) => {
            pieces.distinct().iter().flat_map(|term| &term.0).map(|piece| piece.0).collect()
        }
        None => functions.costs().iter().flat_map(|&id| graph.forms(id)).collect(),
    };
    forms.retain(|&form| graph.value(form).is_none());
    let are_cells = forms.iter().all(|&id| graph.as_variable(id).is_some() && !graph.is_size(id));
    // A completely separable term cannot ask for the size, so there it is one more attribute.
    let size_is_attribute = pieces.is_some() && forms.iter().any(|&id| graph.is_size(id));
    conditions.iter().for_each(|&id| forms.extend(graph.forms(id)));
    graph.tick(forms.len())?;
    let reads_size = !size_is_attribute && forms.iter().any(|&id| graph.is_size(id));
    forms.retain(|&id| size_is_attribute || !graph.is_size(id));
    forms.sort_ascending();
    forms.dedup();

    // The unit rows of `types` are worth more than dropping a type.
    let keeps_types = declared.counts_types && are_cells;
    let attributes = match may_change && !keeps_types {
        true => Attributes::of_forms(graph, context, &forms, pieces.is_some() && !are_cells)?,
        false => None,
    };
    let width = attributes.as_ref().map_or(context.input.attributes, |new| new.forms.len());
    let are_news =
        attributes.is_some() || are_cells && !(declared.is_complete() && declared.is_convex());
    let pieces = pieces.filter(|pieces| are_news && pieces.distinct().len() * width <= MOST_CELLS);
    Ok(Choice {
        pieces,
        reads_size: if attributes.is_some() { reads_size } else { declared.reads_size },
        attributes,
    })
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
pub(super) struct Attributes {
    /// In ascending order. For a general cost, they are the variables of part 0.
    pub nodes: Vec<Id>,
    pub forms: Vec<LinearForm>,
    pub columns: Columns,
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
        nodes.sort_ascending();
        Self::of_forms(graph, context, &nodes, false)
    }
}
