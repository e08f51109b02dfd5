//! Finds a partition that reaches a given state, by halving.
//!
//! Each half of the bundles fills a table of its own, and some state of the first leaves a
//! remainder that the second reaches. The tables shrink at every level, so all of them together
//! cost about as much as the first fill, and no layer is stored.

use super::super::size_goal::SizeGoal;
use super::super::space::{Axis, Bundle, Measure, StateSpace, extents};
use super::STEPS_PER_TABLE;
use super::table::Table;
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::model::Share;
use crate::presolve::Presolved;
use alloc::vec::Vec;
use core::ops::ControlFlow;

pub(super) fn shares(
    input: &Presolved,
    space: &StateSpace,
    target: &[i64],
    meter: &mut Meter<'_>,
) -> Result<Vec<Share>, Error> {
    let mut shares = Vec::with_capacity(space.bundles.len());
    let mut pending = alloc::vec![(&space.bundles[..], target.to_vec())];
    while let Some((bundles, target)) = pending.pop() {
        let mut moved = space.axes.iter().zip(&target).filter(|(_, coordinate)| **coordinate != 0);
        match (moved.next(), bundles) {
            (None, _) => shares.extend(bundles.iter().map(|bundle| bundle.share(space.dropped))),
            (Some((axis, _)), [only]) => shares.push(only.share(axis.part)),
            _ => {
                let (first, second) = bundles.split_at(bundles.len() / 2);
                let reached = meet(input, space, [first, second], &target, meter)?;
                pending.push((second, target.iter().zip(&reached).map(|(t, r)| t - r).collect()));
                pending.push((first, reached));
            }
        }
    }
    Ok(shares)
}

/// A state of the first half from which the second half reaches `target`.
fn meet(
    input: &Presolved,
    space: &StateSpace,
    halves: [&[Bundle]; 2],
    target: &[i64],
    meter: &mut Meter<'_>,
) -> Result<Vec<i64>, Error> {
    meter.spend(2 * STEPS_PER_TABLE as u64)?;
    let limited = |axis: &Axis| {
        let is_own_size = |other: &Axis| other.part == axis.part && other.measure == Measure::Size;
        let size = space.axes.iter().position(is_own_size).map(|index| target[index] as u64);
        Axis { capacity: size.unwrap_or(axis.capacity), ..*axis }
    };
    let axes: Vec<Axis> = space.axes.iter().map(limited).collect();
    let agents = halves.map(|half| half.iter().map(|bundle| bundle.agents).sum());
    let mut fill = |half: usize| {
        let goal =
            SizeGoal::towards(space, &target[space.sum_axes..], agents[half], agents[1 - half]);
        let extents = extents(input, &axes, halves[half]);
        Table::fill(input, space, &extents, halves[half], &goal, meter).map(|table| (table, goal))
    };
    // The second half is the larger, so it is filled while nothing else is held.
    let ((second, _), (first, goal)) = (fill(1)?, fill(0)?);

    let mut reached = Vec::new();
    first.for_each_line(0..first.len(), space, &goal, meter, &mut |line, meter| {
        meter.spend(16 + line.len() as u64 / 4)?;
        let (low, width) = (second.layout.lows[0], second.layout.widths[0] as i64);
        let remainder = target.iter().zip(line.origin).map(|(t, origin)| t - origin).skip(1);
        let Some(start) = second.layout.bit([low].into_iter().chain(remainder)) else {
            return Ok(ControlFlow::Continue(()));
        };
        // At offset zero the remainder is this far into the second table's line.
        let index = target[0] - line.origin[0] - low;
        let clamp = |offset: i64| offset.clamp(0, line.len() as i64) as usize;
        let meets = |&offset: &usize| second.has_bit(start + index as usize - offset);
        Ok(match line.offsets(clamp(index - width + 1)..clamp(index + 1)).find(meets) {
            Some(offset) => {
                line.coordinates(offset, &mut reached);
                ControlFlow::Break(())
            }
            None => ControlFlow::Continue(()),
        })
    })?;
    assert!(!reached.is_empty(), "a reachable state splits between any two halves");
    Ok(reached)
}
