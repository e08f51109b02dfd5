//! Finds the finer separability of a cost: it cuts a node into pieces whose sum, largest or smallest
//! it is, and groups those by part or by linear form.

use super::columns::Columns;
use super::graph::{Exhausted, Graph, Id, Op, Support, Variable};
use super::per_part::PerPart;
use crate::base::integer::bezout;
use crate::base::sort::SharedSort;
use crate::problem::Shape;
use alloc::vec;
use alloc::vec::Vec;

/// How many monotone functions round an extreme are looked through.
const MOST_DEPTH: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Combination {
    Sum,
    Max,
    Min,
}

/// A separable cost. Every term reads the variables of part 0.
#[derive(Clone)]
pub(super) struct Terms {
    pub combination: Combination,
    pub of_parts: PerPart<Id>,
}

impl Combination {
    pub fn of(shape: &Shape) -> Self {
        if shape.is_sum() { Self::Sum } else { Self::worst(shape) }
    }

    pub fn worst(shape: &Shape) -> Self {
        if shape.maximize { Self::Min } else { Self::Max }
    }

    /// Of at least one piece.
    pub fn join(self, graph: &mut Graph<'_>, pieces: &[Id]) -> Id {
        if self == Self::Sum { graph.sum(pieces) } else { graph.extreme(self == Self::Max, pieces) }
    }

    /// A constant that changes nothing when it is joined to `root`.
    pub fn neutral(self, graph: &mut Graph<'_>, root: Id) -> Option<Id> {
        match self {
            Self::Sum => Some(graph.zero(graph.is_real(root))),
            _ => graph.range(root).finite_end(self == Self::Min).map(|end| graph.constant(end)),
        }
    }

    /// Cuts `root` until each piece `is_fine` or cannot be cut.
    pub fn pieces(
        self,
        graph: &mut Graph<'_>,
        root: Id,
        is_fine: fn(&Graph<'_>, Id) -> bool,
    ) -> Result<Vec<Id>, Exhausted> {
        let pieces = match self {
            Self::Sum => summands(graph, root, is_fine)?,
            _ => branches(graph, root, self == Self::Max, is_fine, MOST_DEPTH),
        };
        graph.tick(pieces.len() / 4).map(|()| pieces)
    }
}

pub(super) fn has_one_part(graph: &Graph<'_>, id: Id) -> bool {
    graph.of(id).part != Support::Several
}

pub(super) fn has_one_form(graph: &Graph<'_>, id: Id) -> bool {
    graph.of(id).form != Support::Several
}

fn summands(
    graph: &mut Graph<'_>,
    root: Id,
    is_fine: fn(&Graph<'_>, Id) -> bool,
) -> Result<Vec<Id>, Exhausted> {
    if !graph.is_real(root) {
        return Ok(if is_fine(graph, root) { vec![root] } else { integer_summands(graph, root) });
    }
    let (mut unscaled, mut pending) = (Vec::new(), vec![(root, 1.0)]);
    while let Some((id, scale)) = pending.pop() {
        let node = graph.node(id).clone();
        let factor =
            |at: usize| graph.as_real(node.operands[at]).filter(|factor| factor.is_normal());
        match (&node.op, &node.operands[..]) {
            _ if is_fine(graph, id) => unscaled.push((id, scale)),
            (Op::Add, operands) => pending.extend(operands.iter().map(|&id| (id, scale))),
            (Op::Neg, &[inner]) => pending.push((inner, -scale)),
            (Op::Mul, &[_, inner]) if let Some(factor) = factor(0) => {
                pending.push((inner, scale * factor))
            }
            (Op::Div, &[inner, _]) if let Some(divisor) = factor(1) => {
                pending.push((inner, scale / divisor))
            }
            (Op::ToReal, &[inner]) => {
                let summands = integer_summands(graph, inner).into_iter();
                unscaled.extend(summands.map(|id| (graph.make(Op::ToReal, &[id]), scale)));
            }
            _ => unscaled.push((id, scale)),
        }
        graph.tick(1)?;
    }
    let scaled = |(id, scale)| {
        let scale = graph.real(scale);
        graph.product(scale, id)
    };
    let pieces: Vec<Id> = unscaled.into_iter().map(scaled).collect();
    // In another order, summands that cancel would round to another function.
    let magnitude = pieces.iter().map(|&id| graph.range(id).magnitude()).sum();
    let is_safe = !graph.may_cancel(&pieces)
        || !graph.of(root).is_staircase && graph.of(root).resolves(magnitude);
    Ok(if is_safe { pieces } else { vec![root] })
}

fn integer_summands(graph: &mut Graph<'_>, root: Id) -> Vec<Id> {
    let (summands, constant) = graph.summands(root);
    let mut pieces: Vec<Id> = summands.iter().map(|&summand| graph.linear(&[summand], 0)).collect();
    pieces.extend((constant != 0).then(|| graph.integer(constant)));
    pieces
}

/// A monotone function of an extreme is the extreme of that function.
fn branches(
    graph: &mut Graph<'_>,
    id: Id,
    is_max: bool,
    is_fine: fn(&Graph<'_>, Id) -> bool,
    depth: usize,
) -> Vec<Id> {
    if depth == 0 || is_fine(graph, id) || graph.range(id).may_be_nan() || !graph.has_room_for(0) {
        return vec![id];
    }
    if graph.node(id).op == if is_max { Op::Max } else { Op::Min } {
        let operands = graph.node(id).operands.clone();
        if operands.iter().any(|&id| graph.range(id).may_be_nan()) {
            return vec![id];
        }
        return operands
            .into_iter()
            .flat_map(|id| branches(graph, id, is_max, is_fine, depth - 1))
            .collect();
    }
    let Some((at, inner)) = graph.sole_operand(id) else { return vec![id] };
    let trend = graph.trend_on(id, at, graph.range(inner));
    if !trend.rises && !trend.falls {
        return vec![id];
    }
    // A branch that is not the extreme can lie outside the extreme's range.
    let inner_branches = branches(graph, inner, is_max == trend.rises, is_fine, depth - 1);
    let hull =
        inner_branches.iter().fold(graph.range(inner), |hull, &id| hull.hull(graph.range(id)));
    if inner_branches.len() == 1 || graph.trend_on(id, at, hull) != trend {
        return vec![id];
    }
    inner_branches.into_iter().map(|branch| graph.with_operand(id, at, branch)).collect()
}

/// The terms of the pieces that read one part, if there are any, and the pieces that read several.
pub(super) fn by_part(
    graph: &mut Graph<'_>,
    columns: &Columns,
    root: Id,
    combination: Combination,
) -> Result<(Option<Terms>, Vec<Id>), Exhausted> {
    let pieces = combination.pieces(graph, root, has_one_part)?;
    let (mut own, mut shared, mut rest) = (Vec::new(), Vec::new(), Vec::new());
    for &piece in &pieces {
        match graph.of(piece).part {
            Support::One(k) => own.push((k, piece)),
            Support::Nothing if graph.value(piece).is_some() => shared.push(piece),
            _ => rest.push(piece),
        }
    }
    own.sort_ascending();
    let (mut groups, neutral) =
        (own.chunk_by(|a, b| a.0 == b.0).peekable(), combination.neutral(graph, root));
    if own.is_empty() || neutral.is_none() && groups.clone().count() < columns.parts {
        return Ok((None, pieces));
    }
    let of_parts = PerPart::new(columns.parts, |k| {
        let Some(group) = groups.next_if(|group| group[0].0 == k) else {
            return neutral.ok_or(Exhausted);
        };
        let term = combination.join(graph, &group.iter().map(|entry| entry.1).collect::<Vec<_>>());
        graph.substitute(term, &|variable| Variable { part: 0, ..variable })
    })?;
    let mut terms = Terms { combination, of_parts };
    if !shared.is_empty() {
        let constant = combination.join(graph, &shared);
        terms.of_parts = with_constant(graph, columns, &terms, constant)?;
    }
    Ok((Some(terms), rest))
}

/// Shares a constant out among the terms, and keeps them equal where integers allow it.
fn with_constant(
    graph: &mut Graph<'_>,
    columns: &Columns,
    terms: &Terms,
    constant: Id,
) -> Result<PerPart<Id>, Exhausted> {
    let (Terms { combination, of_parts }, p) = (terms, columns.parts as i128);
    let (share, left) = match (combination, graph.as_integer(constant), graph.as_real(constant)) {
        (Combination::Sum, _, Some(real)) => (graph.real(real / p as f64), 0),
        (Combination::Sum, Some(integer), _) => {
            // A multiple of one sum in each term adds up to that multiple of its total.
            let forms = graph.forms(*of_parts.get(0));
            let multiple = forms.into_iter().find_map(|id| {
                let total = i128::from(columns.total(graph.as_variable(id)?.attribute));
                let (gcd, [inverse, _]) = bezout(total.rem_euclid(p), p);
                let factor = (integer % gcd == 0)
                    .then(|| (integer.rem_euclid(p) / gcd * inverse).rem_euclid(p))?;
                Some(((id, factor), integer.checked_sub(factor * total)?))
            });
            let (summand, rest) = multiple.unwrap_or(((constant, 0), integer));
            (graph.linear(&[summand], rest / p), rest % p)
        }
        _ => (constant, 0),
    };
    let count = if left == 0 { of_parts.count() } else { columns.parts };
    PerPart::new(count, |k| {
        let term = combination.join(graph, &[*of_parts.get(k), share]);
        graph.tick(0)?;
        Ok(if k == 0 && left != 0 { graph.linear(&[(term, 1)], left) } else { term })
    })
}

/// Forms in ascending order, each with a piece that reads it alone.
pub(super) type ByForm = Vec<(Id, Id)>;

/// A term as one piece for each form, and the pieces that read several
/// forms or none.
pub(super) fn by_form(
    graph: &mut Graph<'_>,
    term: Id,
    combination: Combination,
) -> Result<(ByForm, Vec<Id>), Exhausted> {
    let mut pieces = combination.pieces(graph, term, has_one_form)?;
    if combination == Combination::Sum && !graph.is_real(term) {
        // Plain variables make one form, unless other pieces read each of them anyway.
        let (linear, others): (Vec<Id>, Vec<Id>) = pieces.iter().partition(|&&id| {
            graph.of(id).form.one().is_some()
                && graph.summands(id).0.iter().all(|summand| graph.as_variable(summand.0).is_some())
        });
        let mut read: Vec<_> = others.iter().map(|&id| graph.of(id).form.one()).collect();
        read.sort_ascending();
        if linear
            .iter()
            .filter(|&&id| read.binary_search(&graph.of(id).form.one()).is_err())
            .count()
            > 1
        {
            pieces = others;
            pieces.push(graph.sum(&linear));
        }
    }
    let (mut own, mut rest) = (Vec::new(), Vec::new());
    for piece in pieces {
        match graph.of(piece).form.one() {
            Some(form) => own.push((form, piece)),
            None => rest.push(piece),
        }
    }
    own.sort_ascending();
    let join = |group: &[(Id, Id)]| {
        (
            group[0].0,
            combination.join(graph, &group.iter().map(|entry| entry.1).collect::<Vec<_>>()),
        )
    };
    Ok((own.chunk_by(|a, b| a.0 == b.0).map(join).collect(), rest))
}
