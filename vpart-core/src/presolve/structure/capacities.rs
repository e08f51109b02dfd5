//! Reads `require` as limits on linear forms, and compares those with the totals.

use super::Context;
use super::LinearForm;
use super::columns::Columns;
use super::graph::{Exhausted, Graph, Id, Op, Range, Variable};
use super::per_part::PerPart;
use super::univariate::on_range;
use crate::base::error::{Error, Why};
use crate::base::integer::farthest;
use crate::base::sort::SharedSort;
use crate::base::wide::Wide;
use alloc::format;
use alloc::vec::Vec;

/// `require` fails wherever a form lies outside `allowed`.
#[derive(Clone)]
pub(super) struct Window {
    pub node: Id,
    pub form: LinearForm,
    /// What the form can be at all.
    pub range: (i64, i64),
    pub allowed: (i64, i64),
    /// The same for a part that is not empty.
    pub in_use: (i64, i64),
}

#[derive(Clone, Default)]
pub(super) struct Windows {
    /// In the order of their nodes.
    pub windows: Vec<Window>,
    /// Whether `require` holds wherever the windows do.
    pub suffice: bool,
}

impl Windows {
    pub fn new(graph: &mut Graph<'_>, columns: &Columns, require: Id) -> Result<Self, Exhausted> {
        let (plain, (least, most)) = (Self::of_conjuncts(graph, columns, require)?, columns.sizes);
        let reads_size =
            |graph: &Graph<'_>| graph.below(require).into_iter().any(|id| graph.is_size(id));
        if plain.suffice || least > 0 || most == 0 || !reads_size(graph) {
            return Ok(plain);
        }
        // As in `size == 0 || …`: the windows of a part in use, widened for an empty one.
        let occupied = graph.substitute(require, &|variable| match variable.attribute {
            Some(_) => variable,
            None => Variable { range: (1, most as i64), ..variable },
        })?;
        let mut found = Self::of_conjuncts(graph, columns, occupied)?;
        let is_empty_allowed = graph.program(require).at(0) == Wide::Integer(1);
        if !is_empty_allowed || found.windows.len() <= plain.windows.len() {
            return Ok(plain);
        }
        for Window { range, allowed, in_use, .. } in &mut found.windows {
            let widened = |(low, high): (i64, i64)| (low.min(0), high.max(0));
            let let_in = (widened(*in_use).0.max(range.0), widened(*in_use).1.min(range.1));
            found.suffice &= in_use.0 <= let_in.0 && let_in.1 <= in_use.1;
            (*range, *allowed) = (widened(*range), widened(*in_use));
        }
        Ok(found)
    }

    fn of_conjuncts(
        graph: &mut Graph<'_>,
        columns: &Columns,
        require: Id,
    ) -> Result<Self, Exhausted> {
        let node = graph.node(require).clone();
        let conjuncts =
            if node.op == Op::Min { &node.operands[..] } else { core::slice::from_ref(&require) };
        let mut found = Self { windows: Vec::new(), suffice: true };
        for &conjunct in conjuncts {
            match window(graph, columns, conjunct)? {
                Some((window, suffices)) => {
                    found.windows.push(window);
                    found.suffice &= suffices;
                }
                None => found.suffice &= graph.as_integer(conjunct) == Some(1),
            }
        }
        found.windows.sort_on(|window| window.node);
        found.windows.dedup_by(|next, kept| {
            let is_same = next.node == kept.node;
            if is_same {
                kept.allowed =
                    (kept.allowed.0.max(next.allowed.0), kept.allowed.1.min(next.allowed.1));
                kept.in_use = kept.allowed;
            }
            is_same
        });
        Ok(found)
    }

    pub fn of(&self, form: Id) -> Option<&Window> {
        self.windows
            .binary_search_by_key(&form, |window| window.node)
            .ok()
            .map(|at| &self.windows[at])
    }
}

/// The range of a form, which fits `i64` for every subset of the agents.
pub(super) fn range_of_form(graph: &Graph<'_>, form: Id) -> (i64, i64) {
    let [low, high] = [graph.range(form).low(), graph.range(form).high()];
    let narrow = |end: Wide| end.rounded(false).clamp((-i64::MAX).into(), i64::MAX.into()) as i64;
    (narrow(low), narrow(high))
}

/// The window outside which a condition on one form surely fails, and whether it holds inside.
fn window(
    graph: &mut Graph<'_>,
    columns: &Columns,
    condition: Id,
) -> Result<Option<(Window, bool)>, Exhausted> {
    let node = graph.of(condition).form.one().filter(|_| !graph.of(condition).is_opaque);
    let Some((node, (form, _))) =
        node.and_then(|node| Some((node, columns.linear_form(graph, node)?)))
    else {
        return Ok(None);
    };
    let range @ (low, high) = range_of_form(graph, node);
    if graph.node(condition).op == Op::NotPositive
        && let (sign, base, constant) = graph.primitive(graph.node(condition).operands[0])
        && let (true, Ok(limit)) = (base == node, i64::try_from(constant.saturating_mul(-sign)))
    {
        let allowed = if sign > 0 { (low, limit) } else { (limit, high) };
        return Ok(Some((Window { node, form, range, allowed, in_use: allowed }, true)));
    }
    let univariate = on_range(graph, condition, range)?;
    let program = graph.program(univariate);
    graph.spend(256 * program.steps())?;
    let is = |truth: i128, range: (i64, i64)| {
        program.range(&|_| range, &[]) == Range::Integer(truth, truth)
    };
    let most = farthest(low, high, |point| !is(0, (point, high)));
    let least = farthest(most, low, |point| !is(0, (low, point)));
    let allowed = (least, most);
    Ok(Some((Window { node, form, range, allowed, in_use: allowed }, is(1, allowed))))
}

/// An error with the numbers, if the parts cannot hold the total of some form or its largest agent.
pub(super) fn infeasibility(
    graph: &mut Graph<'_>,
    context: &Context<'_>,
    require: &PerPart<Id>,
    all: &PerPart<Windows>,
) -> Result<Option<Error>, Exhausted> {
    let p = context.columns.parts;
    if let Some(k) = (0..require.count()).find(|&k| graph.as_integer(*require.get(k)) == Some(0)) {
        let message = format!(
            "`require` fails in part {k} for all sums and sizes that it can have; loosen it"
        );
        return Ok(Some(Why::Infeasible(message).into()));
    }
    for Window { node, form, .. } in &all.get(0).windows {
        graph.spend(20 * all.count() as u64)?;
        let (mut least, mut most, mut widest) = (0_i128, 0_i128, i64::MIN);
        let is_limited = (0..all.count()).all(|k| {
            let Some(&Window { allowed: (low, high), .. }) = all.get(k).of(*node) else {
                return false;
            };
            let parts = (p / all.count()) as i128;
            (least, most, widest) = (
                least + parts * i128::from(low),
                most + parts * i128::from(high),
                widest.max(high),
            );
            true
        });
        if !is_limited {
            continue;
        }
        let column = context.columns.column(graph, context.input, form)?;
        let (total, name) = (column.total(), || super::summary::name(form, &context.input.shape));
        let message = if i128::from(total) > most {
            format!(
                "{} adds up to {total}, and `require` lets the {p} parts hold {most}; use more parts or loosen `require`",
                name()
            )
        } else if i128::from(total) < least {
            format!(
                "{} adds up to {total}, and `require` asks for {least} in the {p} parts; use fewer parts or loosen `require`",
                name()
            )
        } else if column.most > 0 && column.most + column.negative > widest {
            format!(
                "one agent has {} of {}, and `require` lets no part hold more than {widest}; loosen `require`",
                column.most,
                name()
            )
        } else {
            continue;
        };
        return Ok(Some(Why::Infeasible(message).into()));
    }
    Ok(None)
}
