//! Upper bounds on the states that a table holds, from the volume of the box and its corners.

use super::axis::{Axis, Measure, fit};
use super::items::Bundle;
use super::space::Space;
use crate::model::count;
use alloc::vec;
use alloc::vec::Vec;

/// Splitting off more large kinds than this multiplies the bound beyond any use.
const MOST_OUTLIERS: usize = 24;

/// The most work for a count size by size. More gives tight estimates to larger inputs, later.
const COUNTING_BUDGET: f64 = 1e5;

/// The points in the box of these axes.
pub(super) fn volume(axes: &[Axis]) -> f64 {
    axes.iter().map(|axis| axis.width() as f64).product()
}

/// An upper bound on the reachable states, of any size.
pub(super) fn reachable(space: Space<'_>) -> f64 {
    let (items, mut bound) = (space.items, bounded_volume(space.axes));
    // A few large rows among small ones stretch the box, yet each only multiplies the states by p.
    let mut axes: Vec<Axis> =
        space.axes.iter().map(|&axis| Axis { capacity: None, ..axis }).collect();
    if !space.size_axes().is_empty() {
        fit(items, &mut axes, items.kinds());
    }
    let mut placements = 1.0;
    for kind in outliers(space) {
        for axis in &mut axes {
            let step = axis.step(items, kind);
            (axis.low, axis.high) = (axis.low - step.min(0), axis.high - step.max(0));
        }
        placements *= count::allocations(&[kind.items], items.parts());
        bound = bound.min(placements * bounded_volume(&axes));
    }
    bound
}

/// The kinds that move the state furthest, in descending order.
fn outliers(space: Space<'_>) -> impl Iterator<Item = Bundle> {
    let of_one_part =
        space.axes[..space.sum_axes].iter().filter(|axis| axis.part == space.axes[0].part);
    let (axes, mut largest) = (of_one_part.collect::<Vec<_>>(), Vec::<(u128, Bundle)>::new());
    for kind in space.items.kinds().rev() {
        let steps = axes.iter().map(|axis| axis.step(space.items, kind).unsigned_abs());
        let magnitude = steps.fold(0, u128::saturating_add);
        if largest.get(MOST_OUTLIERS - 1).is_none_or(|least| magnitude > least.0) {
            largest
                .insert(largest.partition_point(|other| other.0 >= magnitude), (magnitude, kind));
            largest.truncate(MOST_OUTLIERS);
        }
    }
    largest.into_iter().map(|(_, kind)| kind)
}

/// A bound on the states of any sizes, or only of admissible ones, if sizes are counted and the agents
/// are few. At each size a sum lies between that of the smallest agents and that of the largest.
pub(super) fn size_by_size(space: Space<'_>, only_admissible: bool) -> Option<f64> {
    let (items, n) = (space.items, space.items.agents as f64);
    let work = n * (n * space.size_axes().len() as f64 / 2.0 + 16.0 * space.sum_axes as f64);
    if space.size_axes().is_empty() || work > COUNTING_BUDGET {
        return None;
    }
    let (n, sum_axes) = (n as usize, &space.axes[..space.sum_axes]);
    let allows = |k: usize, size: usize| {
        let allowed = items.sizes.at_least(k, size as u64);
        allowed.is_some_and(|allowed| !only_admissible || allowed == size as u64)
    };
    // `states[m]` counts those in which the parts so far hold m agents.
    let mut states = vec![0.0; n + 1];
    states[0] = sum_axes
        .iter()
        .filter(|axis| axis.capacity.is_none())
        .map(|axis| axis.width() as f64)
        .product();
    for part in space.size_axes().iter().map(|axis| axis.part) {
        let mut of_size: Vec<f64> =
            (0..=n).map(|size| f64::from(u8::from(allows(part, size)))).collect();
        for axis in sum_axes.iter().filter(|axis| axis.part == part) {
            let each = |kind: Bundle| {
                core::iter::repeat_n(
                    axis.step(items, Bundle { items: 1, ..kind }) as u64,
                    kind.items as usize,
                )
            };
            let (mut steps, mut width) = (items.kinds().flat_map(each).collect::<Vec<_>>(), 1.0);
            steps.sort_unstable();
            for size in 1..=n {
                width += steps[n - size] as f64 - steps[size - 1] as f64;
                of_size[size] *= width.max(1.0);
            }
        }
        for held in (0..=n).rev() {
            states[held] = (0..=held).map(|size| of_size[size] * states[held - size]).sum();
        }
    }
    let is_kept = |held: &usize| {
        !space.counts_every_size() || allows(space.dropped, n - held) || !only_admissible
    };
    Some((0..=n).filter(is_kept).map(|held| states[held]).sum())
}

/// An estimate of the reachable states whose size axes are admissible.
pub(super) fn admissible(space: Space<'_>) -> f64 {
    if let Some(states) = size_by_size(space, true) {
        return states.min(reachable(space));
    }
    let (items, mut states) = (space.items, 1.0);
    let mut known: Option<(Measure, f64)> = None;
    for axis in space.axes {
        let rule = &items.sizes.rules()[axis.part];
        states *= match (axis.measure, known) {
            (Measure::Size, _) => (rule.most - rule.least + 1) as f64,
            _ if axis.capacity.is_none_or(|capacity| rule.least < capacity / 2) => {
                axis.width() as f64
            }
            (measure, Some((other, width))) if other == measure => width,
            (measure, _) => {
                let low = (-axis.most(items, items.kinds(), (rule.least, -1))).max(axis.low);
                known.insert((measure, Axis { low, ..*axis }.width() as f64)).1
            }
        };
    }
    states.min(reachable(space))
}

/// The volume, less the corners where parts would share more than there is. Only the axes that no
/// size limit clips have the total as their width.
fn bounded_volume(axes: &[Axis]) -> f64 {
    let (mut bound, mut parts_so_far) = (1.0, vec![0.0; axes.len()]);
    for axis in axes {
        let Some(attribute) = axis.attribute() else { return volume(axes) };
        let (sharing, width) = (parts_so_far[attribute], axis.width() as f64);
        parts_so_far[attribute] += 1.0;
        bound *= if axis.low == 0 || axis.high == 0 {
            // One more part on the simplex of the same total.
            (width + sharing) / (sharing + 1.0)
        } else {
            width
        };
    }
    bound
}
