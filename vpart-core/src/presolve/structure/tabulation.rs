//! Replaces a black box of one sum by the table of its values, where those are few. It is called
//! only at sums that some subset of the agents has.

use super::Context;
use super::functions::Functions;
use super::graph::{Exhausted, Graph, Id};
use super::per_part::PerPart;
use super::separation::Terms;
use super::univariate::{MOST_POINTS, reachable_sums, table};
use crate::base::wide::Wide;
use alloc::vec::Vec;

/// One call of a black box, which may well be slow.
const STEPS_PER_CALL: u64 = 50;

/// Says whether it has replaced every term. Otherwise it leaves them all.
pub(super) fn tabulate(
    graph: &mut Graph<'_>,
    context: &Context<'_>,
    functions: &mut Functions,
) -> Result<bool, Exhausted> {
    let (input, columns) = (context.input, &context.columns);
    let Some(Terms { combination, of_parts }) = functions.terms.clone() else { return Ok(false) };
    let is_complete = functions.cells.is_some();
    let reads_one_sum =
        input.attributes == 1 && (!input.shape.reads_size || columns.sizes.0 == columns.sizes.1);
    let spans = columns.columns.iter().map(|column| column.magnitude().saturating_add(1));
    let points = spans.fold(0_u64, u64::saturating_add).saturating_mul(of_parts.count() as u64);
    let is_cheap = points <= context.points
        && points.saturating_mul(input.counts.len() as u64) <= 1024 * MOST_POINTS;
    let is_opaque = of_parts.distinct().iter().any(|&term| graph.of(term).is_opaque);
    // A cost may count on `require`, and `first` is no function of the sums.
    if !(is_opaque && is_cheap && (is_complete || reads_one_sum))
        || input.shape.has_conditions()
        || input.shape.reads_first
    {
        return Ok(false);
    }
    let mut sums = Vec::new();
    for (i, column) in columns.columns.iter().enumerate() {
        graph.spend((column.magnitude() / 32 + 20) * input.counts.len() as u64)?;
        let range = input.reach(i).of_sizes(columns.sizes.0, columns.sizes.1);
        sums.push(reachable_sums(
            input.column(i).zip(input.counts.iter().copied()),
            (column.negative, column.positive),
            range,
        ));
    }
    let mut row = |k: usize| -> Result<Vec<Id>, Option<Exhausted>> {
        let mut cells = Vec::new();
        for (i, sums) in sums.iter().enumerate() {
            let mut points: Vec<(i64, Wide)> = Vec::with_capacity(sums.len());
            for &sum in sums {
                graph.spend(STEPS_PER_CALL)?;
                let value = match is_complete {
                    true => context.oracle.term(k, i, sum),
                    false => context.oracle.part_cost(k, &[sum], columns.sizes.0 as i64),
                };
                points.push((sum, value.map_err(|_| None)?));
            }
            graph.tick(columns.columns[i].magnitude() as usize / 4)?;
            cells.push(table(graph, i, &points, context.convex_loss()).ok_or(None)?);
        }
        Ok(cells)
    };
    let cells = match PerPart::new(of_parts.count(), &mut row) {
        Ok(cells) => cells,
        Err(stop) => return stop.map_or(Ok(false), Err),
    };
    let of_parts = cells.map(|row| Ok(combination.join(graph, row)))?;
    (functions.terms, functions.cells) = (Some(Terms { combination, of_parts }), Some(cells));
    Ok(true)
}
