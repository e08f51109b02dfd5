//! The Cauchy–Schwarz bound on a sum of terms that reward squares, as k-means does.
//!
//! The square of a part's sum is at most its size times the sum of its agents' squares, and the
//! latter add up to the same in every partition. For k-means this says that no scatter is negative.

use super::super::graph::{Id, Node, Op};
use super::super::{LinearForm, MOST_NESTING};
use super::{Bound, Relaxation, rounded_up};
use crate::base::tolerance::SafeSum;
use alloc::vec::Vec;

/// How a node enters the term.
#[derive(Clone, Copy)]
struct Place {
    factor: f64,
    is_per_agent: bool,
    /// It is one branch of a choice, so it may as well count for nothing.
    is_optional: bool,
    depth: usize,
}

impl Place {
    fn times(self, factor: f64) -> Self {
        Self { factor: self.factor * factor, depth: self.depth + 1, ..self }
    }
}

/// The terms of all parts add up to at least `rest` and these multiples of the agents' squares.
#[derive(Default)]
struct Minorant {
    rest: SafeSum,
    squares: Vec<(f64, LinearForm)>,
    /// The nodes that were visited, each of which may round.
    nodes: usize,
}

impl Relaxation<'_, '_, '_> {
    /// For a `term` that all parts have.
    pub(super) fn by_squares(&mut self, term: Id) -> Bound {
        let (input, mut minorant) = (self.context.input, Minorant::default());
        let whole = Place { factor: 1.0, is_per_agent: false, is_optional: false, depth: 0 };
        self.minorize(term, whole, &mut minorant);
        self.graph.spend(20 * minorant.nodes as u64)?;
        if minorant.squares.is_empty() {
            return Ok(None);
        }
        for (factor, form) in &minorant.squares {
            self.graph.spend(input.counts.len() as u64 * (4 + form.terms.len() as u64))?;
            for (value, count) in form.values(input) {
                minorant.rest.add(factor * value as f64 * value as f64 * count as f64);
            }
        }
        let least = minorant.rest.lower_bound(minorant.nodes + input.parts());
        Ok(rounded_up(least, self.graph.is_real(term)))
    }

    fn minorize(&self, id: Id, place: Place, minorant: &mut Minorant) {
        let (graph, columns) = (&*self.graph, &self.context.columns);
        let Node { op, operands } = graph.node(id);
        let is_always = !place.is_per_agent && !place.is_optional;
        minorant.nodes += 1;
        let mut descend = |operand: Id, place: Place| self.minorize(operand, place, minorant);
        match (op, &operands[..]) {
            _ if place.depth > 2 * MOST_NESTING => {}
            (Op::ToReal | Op::Add, all) => {
                return all.iter().for_each(|&operand| descend(operand, place.times(1.0)));
            }
            (Op::Neg, &[operand]) => return descend(operand, place.times(-1.0)),
            (Op::Linear(factors, constant), all) => {
                for (&operand, &factor) in all.iter().zip(factors) {
                    descend(operand, place.times(factor as f64));
                }
                return self.add_constant(place.factor * *constant as f64, place, minorant);
            }
            (Op::Mul, &[a, b]) => {
                let scaled = |by: Id, other: Id| Some((graph.value(by)?.to_f64(), other));
                if let Some((factor, other)) = scaled(a, b).or(scaled(b, a)) {
                    return descend(other, place.times(factor));
                }
            }
            (Op::Div, &[top, divisor]) if graph.is_real(id) => {
                if let Some(divisor) = graph.as_real(divisor) {
                    return descend(top, place.times(1.0 / divisor));
                }
                if !place.is_per_agent && self.is_size_unless_empty(divisor) {
                    return descend(top, Place { is_per_agent: true, ..place.times(1.0) });
                }
            }
            (Op::Select, &[_, a, b]) => {
                let branch = Place { is_optional: true, ..place.times(1.0) };
                return [a, b].into_iter().for_each(|operand| descend(operand, branch));
            }
            (Op::Power(2), &[base]) if place.factor < 0.0 => {
                if let Some((form, 0)) = columns.linear_form(graph, self.uncast(base)) {
                    let size = if place.is_per_agent { 1 } else { columns.sizes.1 };
                    return minorant.squares.push((place.factor * size as f64, form));
                }
            }
            (Op::Variable(variable), _) if is_always => {
                let magnitude = |i: usize| columns.columns[i].magnitude();
                minorant.rest.doubt(place.factor * variable.attribute.map_or(0, magnitude) as f64);
                return minorant.rest.add(place.factor * columns.total(variable.attribute) as f64);
            }
            _ => {}
        }
        let (low, high) = graph.range(id).ends();
        let least = place.factor * if place.factor < 0.0 { high } else { low };
        self.add_constant(least, place, minorant);
    }

    fn add_constant(&self, value: f64, place: Place, minorant: &mut Minorant) {
        if value > 0.0 && (place.is_per_agent || place.is_optional) {
            return;
        }
        minorant.rest.add(value * self.context.columns.parts as f64);
    }

    fn uncast(&self, id: Id) -> Id {
        let Node { op, operands } = self.graph.node(id);
        if *op == Op::ToReal { operands[0] } else { id }
    }

    /// Whether a node is the size, or the larger of that and one.
    fn is_size_unless_empty(&self, id: Id) -> bool {
        let (graph, id) = (&*self.graph, self.uncast(id));
        let is_size = |id: Id| graph.is_size(self.uncast(id));
        let is_one = |id: Id| graph.value(id).is_some_and(|value| value.to_f64() == 1.0);
        match (&graph.node(id).op, &graph.node(id).operands[..]) {
            (Op::Max, &[a, b]) => is_size(a) && is_one(b) || is_size(b) && is_one(a),
            _ => is_size(id),
        }
    }
}
