//! The facts of [`Structure`], read off the graph.

use super::capacities::Windows;
use super::columns::Columns;
use super::functions::Functions;
use super::graph::{Exhausted, Graph, Id, Program, Range, Variable};
use super::per_part::PerPart;
use super::separation::{Combination, Terms};
use super::{BoxBounds, Capacity, Interval, LinearForm, PartFacts, PartLoss, Structure};
use crate::base::sort::SharedSort;
use crate::base::wide::Wide;
use crate::problem::Shape;
use alloc::boxed::Box;

/// `shape` says at which level the engines see `functions`.
pub(super) fn structure(
    graph: &mut Graph<'_>,
    columns: &Columns,
    shape: &Shape,
    functions: &Functions,
    windows: &PerPart<Windows>,
    grows_with_imbalance: bool,
) -> Result<Structure, Exhausted> {
    let terms = functions.terms.as_ref().filter(|_| shape.is_separable());
    let count = terms
        .map_or(1, |terms| terms.of_parts.count())
        .max(windows.count())
        .max(functions.spend.count());
    let keys = PerPart::new(count, |k| {
        Ok((terms.map(|terms| *terms.of_parts.get(k)), windows.place(k), *functions.spend.get(k)))
    })?;
    let facts = keys.map(|&(term, place, spend)| {
        part_facts(graph, columns, shape, term, &windows.distinct()[place], spend)
    })?;
    graph.tick((0..keys.count()).map(|k| 1 + facts.get(k).capacities.len()).sum())?;
    let parts = (0..keys.count()).map(|k| facts.get(k).clone()).collect();

    let roots = terms.map_or(functions.general.as_slice(), |terms| terms.of_parts.distinct());
    let is_bounded = roots.iter().all(|&root| !graph.of(root).is_opaque);
    let (combination, of_parts) = match terms {
        Some(Terms { combination, of_parts }) => (Some(*combination), of_parts.clone()),
        None => (None, PerPart::same(roots[0])),
    };
    let bounds = match is_bounded {
        true => {
            let programs = of_parts.map(|&root| graph.tick(0).map(|()| graph.program(root)))?;
            let (attributes, maximize) = (columns.columns.len(), shape.maximize);
            Some(Box::new(Intervals { programs, combination, attributes, maximize })
                as Box<dyn BoxBounds>)
        }
        false => None,
    };
    Ok(Structure { parts, grows_with_imbalance, bounds })
}

fn part_facts(
    graph: &mut Graph<'_>,
    columns: &Columns,
    shape: &Shape,
    term: Option<Id>,
    windows: &Windows,
    spend: Id,
) -> Result<PartFacts, Exhausted> {
    let mut facts = PartFacts { capacities_suffice: windows.suffice, ..PartFacts::default() };
    for window in &windows.windows {
        if window.allowed.1 < window.range.1 {
            facts.capacities.push(Capacity { form: window.form.clone(), limit: window.allowed.1 });
        }
        if window.allowed.0 > window.range.0 {
            facts
                .capacities
                .push(Capacity { form: window.form.negated(), limit: -window.allowed.0 });
        }
    }
    let Some(term) = term.filter(|_| !shape.reads_first) else { return Ok(facts) };
    let loss = if shape.maximize { graph.negated(term) } else { term };
    let [occupied, spend] = [loss, spend].map(|id| when_occupied(graph, columns, id));
    let (occupied, spend) = (occupied?, spend?);
    let mut forms = [graph.forms(occupied), graph.forms(spend)].concat();
    forms.sort_ascending();
    forms.dedup();
    facts.cost_reads =
        forms.into_iter().map(|id| Some(columns.linear_form(graph, id)?.0)).collect();

    let affine = columns
        .linear_form(graph, occupied)
        .and_then(|(form, charge)| Some((form, i64::try_from(charge).ok()?)));
    if let Some((form, charge)) = affine {
        let empty = match columns.sizes.0 {
            0 => graph
                .substitute(loss, &|variable| Variable { range: (0, 0), ..variable })
                .map(|id| graph.as_integer(id))?,
            _ => Some(charge.into()),
        };
        if let Some(Ok(if_empty)) = empty.map(i64::try_from) {
            facts.loss = PartLoss::Affine { form, charge, if_empty };
            return Ok(facts);
        }
    }
    let found = graph.of(loss);
    let form = found.form.one().and_then(|id| columns.linear_form(graph, id)).map(|found| found.0);
    facts.loss = match form {
        Some(form) if found.trend.rises => PartLoss::Rising(form),
        Some(form) if found.trend.falls => PartLoss::Rising(LinearForm::negated(&form)),
        _ => PartLoss::Unknown,
    };
    Ok(facts)
}

/// `id` for a part that has at least one agent.
pub(super) fn when_occupied(
    graph: &mut Graph<'_>,
    columns: &Columns,
    id: Id,
) -> Result<Id, Exhausted> {
    if columns.sizes.0 > 0
        || columns.sizes.1 == 0
        || graph.of(id).bend == super::graph::Bend::AFFINE
    {
        return Ok(id);
    }
    graph.substitute(id, &|variable| Variable {
        range: columns.range(variable.attribute, (1, columns.sizes.1)),
        ..variable
    })
}

#[derive(Clone)]
struct Intervals {
    /// The terms, or only the general cost.
    programs: PerPart<Program>,
    combination: Option<Combination>,
    attributes: usize,
    maximize: bool,
}

impl Intervals {
    fn range(&self, k: usize, sums: &[Interval], sizes: &[Interval]) -> Range {
        let input = |variable: &Variable| match variable.attribute {
            Some(i) => sums[variable.part * self.attributes + i],
            None => sizes[variable.part],
        };
        self.programs.get(k).range(&input, &[])
    }
}

impl BoxBounds for Intervals {
    fn best_cost(&self, sums: &[Interval], sizes: &[Interval]) -> Option<Wide> {
        let Some(combination) = self.combination else {
            return self.range(0, sums, sizes).finite_end(self.maximize);
        };
        let parts = sums.chunks_exact(self.attributes).zip(sizes).enumerate();
        let mut bests = parts.map(|(k, (sums, &size))| self.best_part_cost(k, sums, size));
        let first = bests.next()??;
        bests.try_fold(first, |so_far, best| combination.of_values(so_far, best?))
    }

    fn best_part_cost(&self, k: usize, sums: &[Interval], size: Interval) -> Option<Wide> {
        self.combination.and_then(|_| self.range(k, sums, &[size]).finite_end(self.maximize))
    }

    fn boxed(&self) -> Box<dyn BoxBounds> {
        Box::new(self.clone())
    }
}

impl Combination {
    /// `None` if a sum overflows or is NaN.
    #[inline]
    pub fn of_values(self, a: Wide, b: Wide) -> Option<Wide> {
        match (self, a, b) {
            (Self::Sum, Wide::Integer(a), Wide::Integer(b)) => a.checked_add(b).map(Wide::Integer),
            (Self::Sum, ..) => {
                Some(a.to_f64() + b.to_f64()).filter(|sum| !sum.is_nan()).map(Wide::Real)
            }
            _ => Some(if (a < b) == (self == Self::Max) { b } else { a }),
        }
    }
}
