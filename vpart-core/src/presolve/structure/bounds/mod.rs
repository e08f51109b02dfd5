//! Lower bounds on the loss, by relaxing the agents to a total of each linear form that the parts
//! share out freely in the units that the input allows.
//!
//! Sums and extremes over the parts are bounded by resource allocation, and whatever is computed
//! from those by interval arithmetic. A symmetric convex loss is bounded by majorization.

mod allocation;
mod classes;
mod conjugate;
mod envelope;
mod squares;
mod sums;
mod thresholds;

use super::capacities::Windows;
use super::functions::Functions;
use super::graph::{Exhausted, Graph, Id, Op, Range, Trend, Variable};
use super::per_part::PerPart;
use super::separation::{Combination, Terms, by_part, has_one_part};
use super::symmetry::convex_core;
use super::{Context, MOST_NESTING};
use crate::base::wide::Wide;
use alloc::vec::Vec;
use classes::Supply;
use hashbrown::HashMap;

/// `None` stands for no bound.
type Bound = Result<Option<Wide>, Exhausted>;

struct Relaxation<'a, 'g, 'm> {
    graph: &'g mut Graph<'m>,
    context: &'a Context<'a>,
    windows: &'a PerPart<Windows>,
    supplies: HashMap<Id, Option<Supply>>,
}

/// A cost that no admissible partition beats.
pub(super) fn best_cost(
    graph: &mut Graph<'_>,
    context: &Context<'_>,
    functions: &Functions,
    windows: &PerPart<Windows>,
    is_symmetric: bool,
) -> Bound {
    let mut relaxation = Relaxation { graph, context, windows, supplies: HashMap::new() };
    let least = match (&functions.terms, functions.general) {
        (Some(terms), _) => {
            let of_parts = terms.of_parts.map(|&term| Ok(context.loss(relaxation.graph, term)))?;
            let combination = if terms.combination == Combination::Sum {
                Combination::Sum
            } else {
                Combination::Max
            };
            relaxation.of_terms(&Terms { combination, of_parts })?
        }
        (None, Some(cost)) => {
            let loss = context.loss(relaxation.graph, cost);
            let by_majorization = if is_symmetric { relaxation.at_even_split(loss)? } else { None };
            larger(relaxation.least(loss, 2 * MOST_NESTING)?, by_majorization)
        }
        (None, None) => None,
    };
    let least = least.map(|least| Range::between(least, least));
    Ok(least.and_then(|least| {
        if context.input.shape.maximize { least.negated() } else { least }.finite_end(false)
    }))
}

fn larger(a: Option<Wide>, b: Option<Wide>) -> Option<Wide> {
    if a < b { b } else { a }
}

/// A bound that was computed in reals, as one of the cost's own variant.
fn rounded_up(least: f64, is_real: bool) -> Option<Wide> {
    let real = (least.abs() < i128::MAX as f64).then_some(Wide::Real(least))?;
    Some(if is_real { real } else { Wide::Integer(real.rounded(true)) })
}

fn plus(a: Option<Wide>, b: Option<Wide>) -> Option<Wide> {
    Combination::Sum.of_values(a?, b?)
}

fn times(value: Option<Wide>, count: i128) -> Option<Wide> {
    match value? {
        Wide::Integer(value) => value.checked_mul(count).map(Wide::Integer),
        Wide::Real(value) => Some(Wide::Real(value * count as f64)),
    }
}

impl Relaxation<'_, '_, '_> {
    fn of_terms(&mut self, terms: &Terms) -> Bound {
        let classes = self.classes(&terms.of_parts)?;
        if terms.combination == Combination::Sum {
            let (allocated, is_convex) = self.least_sum(&classes)?;
            if is_convex {
                return Ok(allocated);
            }
            // A limit that ends a later bound leaves the earlier ones.
            let squares = terms.of_parts.common().and_then(|&term| self.by_squares(term).ok()?);
            Ok(larger(larger(allocated, squares), self.by_envelopes(&classes).ok().flatten()))
        } else {
            self.least_maximum(&classes)
        }
    }

    /// Of a node that may read all parts.
    fn least(&mut self, id: Id, depth: usize) -> Bound {
        let plain = self.graph.range(id).finite_end(false);
        if depth == 0 || has_one_part(self.graph, id) {
            return Ok(plain);
        }
        for combination in [Combination::Sum, Combination::Max] {
            let (terms, rest) = by_part(self.graph, &self.context.columns, id, combination)?;
            if terms.is_none() && rest.len() == 1 {
                continue;
            }
            let mut bounds = Vec::new();
            bounds.extend(terms.map(|terms| self.of_terms(&terms)).transpose()?);
            let has_spread = combination == Combination::Sum && self.is_spread(&rest)?;
            let first_of_rest = bounds.len();
            for &piece in &rest {
                bounds.push(self.least(piece, depth - 1)?);
            }
            if has_spread {
                let (both, zero) =
                    (bounds.split_off(first_of_rest), self.graph.zero(self.graph.is_real(id)));
                bounds.push(larger(plus(both[0], both[1]), self.graph.value(zero)));
            }
            let join = if combination == Combination::Sum { plus } else { larger };
            return Ok(larger(plain, bounds.into_iter().reduce(join).flatten()));
        }
        let (node, mut ranges) = (self.graph.node(id).clone(), Vec::new());
        for (at, &operand) in node.operands.iter().enumerate() {
            let mut range = self.graph.range(operand);
            let trend =
                if node.op == Op::Min { Trend::FLAT } else { self.graph.trend_on(id, at, range) };
            if !trend.falls
                && let Some(least) = self.least(operand, depth - 1)?
            {
                range = range.at_least(least);
            }
            if !trend.rises
                && let negated = self.graph.negated(operand)
                && let Some(least) = self.least(negated, depth - 1)?
            {
                range = range.negated().at_least(least).negated();
            }
            ranges.push(range);
        }
        Ok(larger(plain, self.graph.range_with(id, &ranges).finite_end(false)))
    }

    /// Whether `pieces` are a largest term and the negative of the smallest, which cannot be below it.
    fn is_spread(&mut self, pieces: &[Id]) -> Result<bool, Exhausted> {
        let &[a, b] = pieces else { return Ok(false) };
        let first = Combination::Max.pieces(self.graph, a, has_one_part)?[0];
        let opposite = self.graph.negated(b);
        Ok(Combination::Min.pieces(self.graph, opposite, has_one_part)?.contains(&first))
    }

    /// Of a symmetric loss. If it reads one attribute, every partition majorizes the most even one.
    /// Otherwise Jensen's inequality holds at the mean, which lies between two whole sums.
    fn at_even_split(&mut self, loss: Id) -> Bound {
        let Some(core) = convex_core(self.graph, loss) else { return Ok(None) };
        let (columns, mut cells) = (&self.context.columns, HashMap::new());
        let p = columns.parts as i64;
        for id in self.graph.below(core) {
            let Some(variable) = self.graph.as_variable(id).filter(|variable| variable.part == 0)
            else {
                continue;
            };
            let size = Some(columns.sizes.0).filter(|&size| size == columns.sizes.1);
            let Some(supply) = self.supply(id)? else { return Ok(None) };
            let (offset, step) = supply.lattice(size);
            let units = (i128::from(supply.column.total()) - i128::from(p) * offset) / step;
            let low = offset + units.div_euclid(p.into()) * step;
            let (Ok(low), Ok(high)) = (i64::try_from(low), i64::try_from(low + step)) else {
                return Ok(None);
            };
            cells.insert(variable.attribute, (low, high, units.rem_euclid(p.into()) as usize));
        }
        let input = |variable: &Variable| match cells.get(&variable.attribute) {
            Some(&(low, _, 0)) => (low, low),
            Some(&(low, high, raised)) if cells.len() == 1 => {
                if variable.part < raised {
                    (high, high)
                } else {
                    (low, low)
                }
            }
            Some(&(low, high, _)) => (low, high),
            None => variable.range,
        };
        Ok(self.graph.program(loss).range(&input, &[]).finite_end(false))
    }
}
