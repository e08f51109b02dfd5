//! How many states a table holds.

use super::space::{Axis, Extent, Measure, StateSpace, first_agents};
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

/// Splitting off more large bundles than this multiplies the bound beyond any use.
const MOST_OUTLIERS: usize = 24;

/// The points in the box of these extents.
pub(super) fn volume(extents: &[Extent]) -> f64 {
    extents.iter().map(|extent| extent.width() as f64).product()
}

/// An upper bound on the reachable states, of any size.
pub(super) fn reachable(input: &Presolved, space: &StateSpace) -> f64 {
    let mut bound = bounded_volume(&space.axes, &space.extents);
    // A few large rows among small ones stretch the box, yet each only multiplies the states by p.
    let (mut extents, mut placements) = (full_extents(input, space), 1.0);
    for &bundle in space.bundles.iter().rev().take(MOST_OUTLIERS) {
        for (axis, extent) in space.axes.iter().zip(&mut extents) {
            let stride = axis.stride_of(input, bundle);
            extent.low -= stride.min(0);
            extent.high -= stride.max(0);
        }
        placements *= space.parts as f64;
        bound = bound.min(placements * bounded_volume(&space.axes, &extents));
    }
    bound
}

/// An estimate of the reachable states whose size axes are admissible.
pub(super) fn admissible(input: &Presolved, space: &StateSpace) -> f64 {
    let mut states = 1.0;
    let mut known: Option<(&Axis, f64)> = None;
    for (axis, extent) in space.axes.iter().zip(&space.extents) {
        let rule = &input.sizes.rules[axis.part];
        states *= match (axis.measure, known) {
            (Measure::Size, _) => (rule.most - rule.least + 1) as f64,
            _ if rule.least < axis.capacity / 2 => extent.width() as f64,
            (_, Some((other, width))) if other.measure == axis.measure => width,
            _ => {
                let kinds = input.counts.iter().enumerate();
                let mut steps: Vec<_> =
                    kinds.map(|(j, &count)| (axis.step(input, j), count)).collect();
                steps.sort_unstable();
                let lowest = first_agents(steps.iter(), rule.least).max(extent.low);
                known.insert((axis, Extent { low: lowest, ..*extent }.width() as f64)).1
            }
        };
    }
    states.min(reachable(input, space))
}

/// The extents if no part had a size limit.
fn full_extents(input: &Presolved, space: &StateSpace) -> Vec<Extent> {
    let unlimited: Vec<_> =
        space.axes.iter().map(|&axis| Axis { capacity: u64::MAX, ..axis }).collect();
    super::space::extents(input, &unlimited, &space.bundles)
}

/// The volume, less the corners where parts would share more than there is. Only the axes that no
/// size limit clips have the total as their width.
fn bounded_volume(axes: &[Axis], extents: &[Extent]) -> f64 {
    let (mut bound, mut parts_so_far) = (1.0, vec![0.0; axes.len()]);
    for (axis, extent) in axes.iter().zip(extents) {
        let Measure::Sum { attribute, .. } = axis.measure else { return volume(extents) };
        let (sharing, width) = (parts_so_far[attribute], extent.width() as f64);
        parts_so_far[attribute] += 1.0;
        bound *= if extent.low == 0 || extent.high == 0 {
            // One more part on the simplex of the same total.
            (width + sharing) / (sharing + 1.0)
        } else {
            width
        };
    }
    bound
}
