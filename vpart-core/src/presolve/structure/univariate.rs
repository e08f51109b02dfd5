//! Functions of one integer: their curvature piece by piece or point by point, and tables of those
//! that are black boxes.

use super::graph::{Bend, Exhausted, Graph, Id, Op, Program, Trend, Variable};
use crate::base::integer::farthest;
use crate::base::wide::Wide;
use alloc::vec;
use alloc::vec::Vec;

/// The widest range that is tested point by point. A sweep of it takes about a millisecond.
pub(super) const MOST_POINTS: u64 = 1 << 16;
/// A function is cut at no more than this many conditions on the way to each piece.
const MOST_CUTS: usize = 6;
/// The rounding that a difference of two reals is forgiven, relative to their magnitude.
pub(super) const SLOPE_NOISE: f64 = 8.0 * f64::EPSILON;

/// `id`, which reads one form, as a function of a variable in `range`.
pub(super) fn on_range(graph: &mut Graph<'_>, id: Id, range: (i64, i64)) -> Result<Id, Exhausted> {
    let variable = graph.variable(Variable { part: 0, attribute: Some(0), range });
    graph.replace_forms(id, &|_| Some(variable))
}

/// Whether a function of one variable has the `wanted` curvature on the integers. It may evaluate
/// up to `points` of them.
pub(super) fn bends(
    graph: &mut Graph<'_>,
    id: Id,
    wanted: Bend,
    points: u64,
) -> Result<bool, Exhausted> {
    piecewise(graph, id, wanted, points.min(MOST_POINTS), MOST_CUTS)
}

fn piecewise(
    graph: &mut Graph<'_>,
    id: Id,
    wanted: Bend,
    points: u64,
    cuts: usize,
) -> Result<bool, Exhausted> {
    let found = *graph.of(id);
    if found.bend.and(wanted) == wanted {
        return Ok(true);
    }
    let variable = found.form.one().and_then(|form| graph.as_variable(form));
    let Some(Variable { range: (low, high), .. }) = variable.filter(|_| !found.is_opaque) else {
        return Ok(false);
    };
    let (program, nodes) = (graph.program(id), graph.below(id));
    let is_table = nodes.iter().any(|&id| matches!(graph.node(id).op, Op::Table { .. }));
    let is_condition = |id: &Id| {
        matches!(graph.node(*id).op, Op::NotPositive | Op::Less { .. })
            && graph.of(*id).trend != Trend::UNKNOWN
    };
    let Some(condition) = nodes.into_iter().find(is_condition).filter(|_| cuts > 0) else {
        return Ok((is_table || high.abs_diff(low) <= points)
            && sweep(graph, &program, (low, high), wanted)?);
    };
    let test = graph.program(condition);
    graph.spend(64 * test.steps())?;
    let cut = farthest(low, high, |point| test.at(point) == test.at(low));
    if cut == high
        || !sweep(
            graph,
            &program,
            (cut.saturating_sub(1).max(low), cut.saturating_add(2).min(high)),
            wanted,
        )?
    {
        return Ok(false);
    }
    for range in [(low, cut), (cut + 1, high)] {
        let piece = on_range(graph, id, range)?;
        if !piecewise(graph, piece, wanted, points, cuts - 1)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether no slope is below an earlier one, or above it for a concave function.
fn sweep(
    graph: &mut Graph<'_>,
    program: &Program,
    (low, high): (i64, i64),
    wanted: Bend,
) -> Result<bool, Exhausted> {
    let (mut previous, mut steepest) = (program.at(low), None);
    for point in low..high {
        graph.spend(program.steps())?;
        let next = program.at(point + 1);
        let (from, to) = if wanted.convex { (previous, next) } else { (next, previous) };
        let (least, most) = match (from, to) {
            (Wide::Integer(from), Wide::Integer(to)) if let Some(slope) = to.checked_sub(from) => {
                (Wide::Integer(slope), Wide::Integer(slope))
            }
            (Wide::Real(from), Wide::Real(to)) if (to - from).is_finite() => {
                let noise = SLOPE_NOISE * from.abs().max(to.abs());
                (Wide::Real(to - from - noise), Wide::Real(to - from + noise))
            }
            _ => return Ok(false),
        };
        if Some(most) < steepest {
            return Ok(false);
        }
        (previous, steepest) = (next, if Some(least) > steepest { Some(least) } else { steepest });
    }
    Ok(true)
}

/// The sums in `range` that some subset of the agents has, by the bitset method for subset sum.
/// `span` is the range of all subsets.
pub(super) fn reachable_sums(
    values: impl Iterator<Item = (i64, u64)>,
    span: (i64, i64),
    range: (i64, i64),
) -> Vec<i64> {
    let mut bits = vec![0_u64; (span.1.abs_diff(span.0) / 64 + 1) as usize];
    bits[0] = 1;
    // From the least sum, leaving out a negative value adds its magnitude.
    for (value, mut left) in values.filter(|entry| entry.0 != 0) {
        let mut bundle = 1;
        while left > 0 {
            let distance = value.unsigned_abs() * bundle.min(left);
            let (words, shift) = ((distance / 64) as usize, (distance % 64) as u32);
            for word in (words..bits.len()).rev() {
                let carried = (word - words)
                    .checked_sub(1)
                    .map_or(0, |below| bits[below].unbounded_shr(64 - shift));
                bits[word] |= bits[word - words] << shift | carried;
            }
            (left, bundle) = (left.saturating_sub(bundle), bundle * 2);
        }
    }
    let is_set = |at: u64| bits[(at / 64) as usize] >> (at % 64) & 1 == 1;
    (range.0..=range.1).filter(|sum| is_set(sum.abs_diff(span.0))).collect()
}

/// A table through `points`. Between them it goes as straight as its type allows, and bends the
/// `wanted` way.
pub(super) fn table(
    graph: &mut Graph<'_>,
    attribute: usize,
    points: &[(i64, Wide)],
    wanted: Bend,
) -> Option<Id> {
    let ((first, start), last) = (*points.first()?, points.last()?.0);
    let stored = |value: Wide| match value {
        Wide::Integer(value) => value,
        Wide::Real(value) => value.to_bits().into(),
    };
    let mut values = vec![stored(start)];
    for pair in points.windows(2) {
        let ((from, low), (to, high)) = (pair[0], pair[1]);
        let width = i128::from(to - from);
        for step in 1..width {
            values.push(stored(match (low, high) {
                (Wide::Integer(low), Wide::Integer(high)) => {
                    let rise = high.checked_sub(low)?;
                    let (slope, steeper) = (rise.div_euclid(width), rise.rem_euclid(width));
                    let taken = if wanted.convex {
                        (step - (width - steeper)).max(0)
                    } else {
                        step.min(steeper)
                    };
                    Wide::Integer(low + slope * step + taken)
                }
                _ => {
                    let (low, high) = (low.to_f64(), high.to_f64());
                    Wide::Real(
                        Some(low + (high - low) * (step as f64 / width as f64))
                            .filter(|value| value.is_finite())?,
                    )
                }
            }));
        }
        values.push(stored(high));
    }
    let argument =
        graph.variable(Variable { part: 0, attribute: Some(attribute), range: (first, last) });
    Some(graph.make(
        Op::Table { first, values: values.into(), is_real: matches!(start, Wide::Real(_)) },
        &[argument],
    ))
}
