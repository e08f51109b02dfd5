//! A black box as a table: the closures of a class, evaluated once on every state that a part can
//! reach. A state is a part's sums, and its size if that matters.
//!
//! No other state is evaluated, since a closure need not be defined there. Afterwards each axis is
//! cut down to the admissible states, which recovers any capacity hidden in `require`.

use super::super::class::{Class, Resource};
use super::super::formulation::Formulation;
use super::guide::count_columns;
use super::table::{Axis, binary_pieces, cells, for_each_run};
use crate::base::error::Error;
use crate::model::oracle::Rating;
use crate::presolve::Presolved;
use crate::presolve::structure::{LinearForm, PartFacts};
use crate::search::construct::gauge::capacities;
use alloc::vec;
use alloc::vec::Vec;

/// More states take too long to evaluate for a table that may then be too large to use.
pub(in super::super) const MOST_STATES: f64 = (1 << 24) as f64;

pub(super) struct Tabulation {
    pub axes: Vec<Axis>,
    /// By cell.
    pub ratings: Vec<Option<Rating>>,
}

/// The least and the greatest value of each coordinate of a state: the size, then the sums.
pub(in super::super) fn ranges(input: &Presolved, part: usize) -> Vec<(i64, i64)> {
    let (sizes, units) = (input.sizes.set(part), input.counts.iter().sum::<u64>());
    let most = sizes.hull().map_or(0, |hull| hull.1);
    let is_free =
        !counts_agents(input, part) && matches!(sizes.ranges(), &[(0..=1, n)] if n == input.agents);
    let capacities = capacities(input, part);
    // Sums that only grow never come back within a capacity.
    let within = |high: i64, reads: &dyn Fn(&LinearForm) -> Option<i64>| {
        let limits = capacities
            .iter()
            .filter_map(|c| Some(c.limit.max(0) / reads(&c.form).filter(|&factor| factor > 0)?));
        limits.fold(high, i64::min)
    };
    let of_attribute = |attribute: usize| {
        let (mut totals, mut extremes) = ([0, 0], [0, 0]);
        for (value, &count) in input.column(attribute).zip(&input.counts) {
            totals[usize::from(value > 0)] += value * count as i64;
            extremes = [value.min(extremes[0]), value.max(extremes[1])];
        }
        let [low, high] = extremes.map(|value| value.saturating_mul(most.min(units) as i64));
        let (low, high) = (low.max(totals[0]), high.min(totals[1]));
        let factor = |form: &LinearForm| match (&form.terms[..], form.per_agent) {
            (&[(read, factor)], 0) if read == attribute && low == 0 => Some(factor),
            _ => None,
        };
        (low, within(high, &factor))
    };
    let factor = |form: &LinearForm| form.terms.is_empty().then_some(form.per_agent);
    let size = (0, if is_free { 0 } else { within(most as i64, &factor).max(most.min(1) as i64) });
    [size].into_iter().chain((0..input.attributes).map(of_attribute)).collect()
}

/// Whether the closures may ask more of the size than whether it is zero.
fn counts_agents(input: &Presolved, part: usize) -> bool {
    let is_blind = |facts: &PartFacts| {
        let limited = facts.capacities.iter().map(|capacity| &capacity.form);
        let read = facts.cost_reads.as_ref().filter(|_| facts.capacities_suffice);
        read.is_some_and(|read| read.iter().chain(limited).all(|form| form.per_agent == 0))
    };
    input.shape.reads_size && !input.structure.part(part).is_some_and(is_blind)
}

pub(in super::super) fn count_states(ranges: &[(i64, i64)]) -> f64 {
    ranges.iter().map(|&(low, high)| high as f64 - low as f64 + 1.0).product()
}

/// `None` if a table with at most `room` cells is out of reach, or slower than a scan. The
/// coordinates are put in front of `resources`.
pub(super) async fn tabulate(
    problem: &Formulation<'_>,
    class: &Class<'_>,
    room: f64,
    resources: &mut Vec<Resource>,
) -> Result<Option<Tabulation>, Error> {
    let (input, part, link) = (problem.input, class.parts[0], problem.link);
    link.pacer.spend(4 * input.attributes * problem.kinds()).await;
    let ranges = ranges(input, part);
    let (states, classes) = (count_states(&ranges), problem.classes.len() as f64);
    if states > count_columns(input, class.most_units())
        || states * classes > MOST_STATES.min(link.bytes(0.005))
    {
        return Ok(None);
    }
    let has_size = ranges[0].1 > 0;
    // Without a size, the origin also stands for columns whose values are zero or cancel.
    let may_cancel = (0..problem.kinds()).any(|kind| {
        input.row(kind).iter().any(|&value| value < 0) || input.row(kind).iter().all(|&x| x == 0)
    });
    let coordinate = |(index, &(_, limit)): (usize, &(i64, i64))| {
        let uses = (0..problem.kinds()).map(|kind| match index {
            0 => input.rules.weight(kind) as i64 * i64::from(has_size),
            _ => input.row(kind)[index - 1],
        });
        Resource { uses: uses.collect(), limit }
    };
    let mut coordinates: Vec<Resource> = ranges.iter().enumerate().map(coordinate).collect();
    let reached = reach(problem, class, &axes(&ranges), &coordinates).await;
    let (mut rated, mut highest, mut state) =
        (Vec::new(), vec![0; ranges.len()], vec![0; ranges.len()]);
    for (start, cells) in (0..).step_by(256).zip(reached.chunks(256)) {
        let mut steps = 64;
        for (cell, _) in (start..).zip(cells).filter(|pair| *pair.1) {
            decode(cell, &ranges, &mut state);
            let is_occupied = may_cancel || state.iter().any(|&sum| sum != 0);
            let size = if has_size { state[0] as u64 } else { is_occupied.into() };
            if size > 0
                && input.sizes.allows(part, size)
                && let Some(rating) = problem.rate(part, &state[1..], size)?
            {
                rated.push((cell, rating));
                highest.iter_mut().zip(&state).for_each(|(most, &x)| *most = x.max(*most));
            }
            steps += 15 + 6 * ranges.len();
        }
        link.pacer.spend(steps).await;
    }
    // Sums only grow along an axis that starts at zero, so what lies beyond the last is of no use.
    let cut =
        |(&(low, high), &most): (&(i64, i64), &i64)| (low, if low == 0 { most } else { high });
    let kept: Vec<_> = ranges.iter().zip(&highest).map(cut).collect();
    coordinates.iter_mut().zip(&kept).for_each(|(resource, range)| resource.limit = range.1);
    resources.splice(..0, coordinates);
    if count_states(&kept) > room {
        return Ok(None);
    }
    let mut ratings = vec![None; count_states(&kept) as usize];
    for (cell, rating) in rated {
        decode(cell, &ranges, &mut state);
        ratings[encode(&state, &kept)] = Some(rating);
        link.pacer.spend(8 * ranges.len()).await;
    }
    Ok(Some(Tabulation { axes: axes(&kept), ratings }))
}

fn axes(ranges: &[(i64, i64)]) -> Vec<Axis> {
    let axis = |(resource, &(low, high)): (usize, &(i64, i64))| Axis {
        resource,
        shift: 0,
        extent: (high - low) as usize + 1,
        is_demand: false,
    };
    ranges.iter().enumerate().map(axis).collect()
}

/// A cell counts down from the greatest values, as what is left of a resource does.
fn encode(state: &[i64], ranges: &[(i64, i64)]) -> usize {
    let digits = state.iter().zip(ranges);
    digits.fold(0, |cell, (x, &(low, high))| cell * (high - low + 1) + high - x) as usize
}

fn decode(mut cell: usize, ranges: &[(i64, i64)], state: &mut [i64]) {
    for (x, &(low, high)) in state.iter_mut().zip(ranges).rev() {
        let extent = (high - low) as usize + 1;
        (*x, cell) = (high - (cell % extent) as i64, cell / extent);
    }
}

/// Whether each state is that of some of the agents.
async fn reach(
    problem: &Formulation<'_>,
    class: &Class<'_>,
    axes: &[Axis],
    coordinates: &[Resource],
) -> Vec<bool> {
    let mut reached = vec![false; cells(axes) as usize];
    let digits = axes.iter().zip(coordinates);
    reached[digits.fold(0, |cell, (axis, c)| cell * axis.extent + c.limit as usize)] = true;
    let mut before = Vec::new();
    for (kind, &supply) in class.supply.iter().enumerate() {
        for piece in binary_pieces(supply) {
            before.clone_from(&reached);
            let strides: Vec<i64> =
                coordinates.iter().map(|c| c.uses[kind] * piece as i64).collect();
            let mut steps = 100 + reached.len() / 8;
            for_each_run(axes, &strides, (0, 0), &mut |high, low, length| {
                let pairs = reached[low..][..length].iter_mut().zip(&before[high..][..length]);
                pairs.for_each(|(cell, from)| *cell |= from);
                steps += 8;
            });
            problem.link.pacer.spend(steps).await;
        }
    }
    reached
}
