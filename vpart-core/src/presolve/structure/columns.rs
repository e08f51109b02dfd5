//! The values that each attribute takes on the agents, and the sums that follow from them.

use super::LinearForm;
use super::graph::{Exhausted, Graph, Id, Variable};
use crate::base::sort::SharedSort;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

/// Statistics of a linear form over the agents.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub least: i64,
    pub most: i64,
    /// The negative values added up, and the positive ones.
    pub negative: i64,
    pub positive: i64,
}

impl Column {
    const EMPTY: Self = Self { least: i64::MAX, most: i64::MIN, negative: 0, positive: 0 };

    #[inline]
    fn add(&mut self, value: i64, count: u64) {
        (self.least, self.most) = (self.least.min(value), self.most.max(value));
        self.negative += value.min(0) * count as i64;
        self.positive += value.max(0) * count as i64;
    }

    pub fn of(values: impl Iterator<Item = (i64, u64)>) -> Self {
        let mut column = Self::EMPTY;
        values.for_each(|(value, count)| column.add(value, count));
        column
    }

    pub fn total(&self) -> i64 {
        self.negative + self.positive
    }

    pub fn magnitude(&self) -> u64 {
        self.positive.abs_diff(self.negative)
    }

    /// Holds the sum of any `fewest` to `most` agents.
    pub fn range(&self, (fewest, most): (u64, u64)) -> (i64, i64) {
        let times = |value: i64| [fewest, most].map(|size| value.saturating_mul(size as i64));
        let ([a, b], [c, d]) = (times(self.least), times(self.most));
        (a.min(b).max(self.negative), c.max(d).min(self.positive))
    }
}

/// The attributes of the declared problem, or of a reduced one.
pub(super) struct Columns {
    pub columns: Vec<Column>,
    /// The least and the greatest size of any part.
    pub sizes: (u64, u64),
    pub agents: u64,
    pub parts: usize,
}

impl Columns {
    pub fn new(input: &Presolved) -> Self {
        let mut columns = vec![Column::EMPTY; input.attributes];
        for (row, &count) in input.values().chunks_exact(input.attributes).zip(&input.counts) {
            columns.iter_mut().zip(row).for_each(|(column, &value)| column.add(value, count));
        }
        let sizes = input.sizes.rules.iter().fold((u64::MAX, 0), |(least, most), rule| {
            (least.min(rule.least), most.max(rule.most))
        });
        Self { columns, sizes, agents: input.agents, parts: input.parts() }
    }

    /// Those of the attributes, and then the number of agents.
    pub fn totals(&self) -> Vec<i64> {
        self.columns.iter().map(Column::total).chain([self.agents as i64]).collect()
    }

    pub fn total(&self, attribute: Option<usize>) -> i64 {
        attribute.map_or(self.agents as i64, |i| self.columns[i].total())
    }

    /// The range of a sum, or of the size, in a part with these `sizes`.
    pub fn range(&self, attribute: Option<usize>, sizes: (u64, u64)) -> (i64, i64) {
        attribute.map_or((sizes.0 as i64, sizes.1 as i64), |i| self.columns[i].range(sizes))
    }

    pub fn variable(&self, graph: &mut Graph<'_>, part: usize, attribute: Option<usize>) -> Id {
        graph.variable(Variable { part, attribute, range: self.range(attribute, self.sizes) })
    }

    /// A linear node of one part's variables and its constant, if the rest fits `i64` for every
    /// subset of the agents.
    pub fn linear_form(&self, graph: &Graph<'_>, id: Id) -> Option<(LinearForm, i128)> {
        let (summands, constant) = (!graph.is_real(id)).then(|| graph.summands(id))?;
        let (mut form, mut most) = (LinearForm::default(), 0_u128);
        for (operand, factor) in summands {
            let (attribute, factor) =
                (graph.as_variable(operand)?.attribute, i64::try_from(factor).ok()?);
            let magnitude = attribute.map_or(self.agents, |i| self.columns[i].magnitude());
            most = most.saturating_add(u128::from(magnitude) * u128::from(factor.unsigned_abs()));
            match attribute {
                Some(i) => form.terms.push((i, factor)),
                None => form.per_agent = factor,
            }
        }
        form.terms.sort_ascending();
        (most <= i64::MAX as u128).then_some((form, constant))
    }

    /// The column of a form of the declared attributes.
    pub fn column(
        &self,
        graph: &mut Graph<'_>,
        input: &Presolved,
        form: &LinearForm,
    ) -> Result<Column, Exhausted> {
        if let Some(i) = form.as_attribute() {
            return Ok(self.columns[i]);
        }
        graph.spend(input.counts.len() as u64 * (2 + form.terms.len() as u64))?;
        Ok(Column::of(form.values(input)))
    }
}

impl LinearForm {
    pub(super) fn as_attribute(&self) -> Option<usize> {
        if let ([(i, 1)], 0) = (&self.terms[..], self.per_agent) { Some(*i) } else { None }
    }

    /// Its value for one agent of each kind, and the count of that kind.
    pub(super) fn values<'a>(
        &'a self,
        input: &'a Presolved,
    ) -> impl Iterator<Item = (i64, u64)> + 'a {
        let rows = input.values().chunks_exact(input.attributes);
        rows.zip(&input.counts).map(|(row, &count)| (self.of(row, 1), count))
    }

    pub(super) fn negated(&self) -> Self {
        let terms = self.terms.iter().map(|&(i, factor)| (i, -factor)).collect();
        Self { terms, per_agent: -self.per_agent }
    }
}
