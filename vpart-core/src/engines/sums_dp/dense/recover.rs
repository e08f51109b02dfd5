//! Finds a partition that reaches a given state by divide and conquer, as Hirschberg does for
//! alignments.
//!
//! Each half of the bundles fills a table of its own, and some state of the first leaves a
//! remainder that the second reaches. The tables shrink at every level, so all of them together
//! cost about as much as the first fill, and no layer is stored.

use super::super::axis::{Axis, Measure, fit};
use super::super::items::Bundle;
use super::super::size_goal::SizeGoal;
use super::super::space::Space;
use super::fill::Staging;
use super::table::{Memory, Table, bit_in, locate};
use crate::base::error::Error;
use crate::base::meter::Meter;
use core::ops::ControlFlow;

/// Setting up one of the small tables.
pub(super) const STEPS_PER_TABLE: u64 = 300;

/// States go by their bits in the first table.
pub(crate) struct Recovery<'a, 's> {
    pub space: Space<'a>,
    /// Twice what the first table needs.
    pub memory: Memory<'a>,
    pub staging: &'a mut Staging<'s>,
    /// Room for two copies of the axes, and of their coordinates.
    pub axes: &'a mut [Axis],
    pub coordinates: &'a mut [i64],
    /// Is told the part of each bundle.
    pub place: &'a mut dyn FnMut(Bundle, usize),
}

impl Recovery<'_, '_> {
    /// Places `bundles`, which can reach the state at `bit`. It recurses to a depth of log n.
    pub fn run(
        &mut self,
        bundles: &[Bundle],
        bit: usize,
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        let (space, len) = (self.space, self.space.axes.len());
        let target = &mut self.coordinates[..len];
        locate(space.axes, bit, target);
        let moved = space.axes.iter().zip(&*target).find(|(_, coordinate)| **coordinate != 0);
        let allowed =
            |bundle: &Bundle| space.items.allowed.get(bundle.kind).copied().unwrap_or(u32::MAX);
        if moved.is_none() && bundles.iter().all(|bundle| allowed(bundle) >> space.dropped & 1 == 1)
        {
            bundles.iter().for_each(|&bundle| (self.place)(bundle, space.dropped));
        } else if let (Some((axis, _)), [only]) = (moved, bundles) {
            (self.place)(*only, axis.part);
        } else if bundles.len() > 1 {
            let halves = bundles.split_at(bundles.len() / 2);
            let bits = self.meet([halves.0, halves.1], meter)?;
            self.run(halves.0, bits[0], meter)?;
            self.run(halves.1, bits[1], meter)?;
        } else if let [only] = *bundles {
            // An item whose sums are all zero leaves no trace in a part whose size is not counted.
            let is_silent = |k: usize| {
                space.axes.iter().all(|axis| axis.part != k || axis.step(space.items, only) == 0)
            };
            let part =
                (0..space.items.parts()).find(|&k| allowed(&only) >> k & 1 == 1 && is_silent(k));
            (self.place)(only, part.unwrap_or(space.dropped));
        }
        Ok(())
    }

    /// A state of each half, which add up to the first of `coordinates`.
    fn meet(&mut self, halves: [&[Bundle]; 2], meter: &mut Meter<'_>) -> Result<[usize; 2], Error> {
        let (space, items, len) = (self.space, self.space.items, self.space.axes.len());
        let (target, origin) = self.coordinates[..2 * len].split_at_mut(len);
        let (first_axes, second_axes) = self.axes[..2 * len].split_at_mut(len);
        let [first_memory, second_memory] = self.memory.halves();
        let agents = halves.map(|half| half.iter().map(|&bundle| items.size(bundle)).sum());
        let mut fill = |half: usize, axes, memory| {
            let axes: &mut [Axis] = axes;
            meter.spend(STEPS_PER_TABLE + (8 * len * halves[half].len()) as u64)?;
            for (axis, whole) in axes.iter_mut().zip(space.axes) {
                let is_own_size =
                    |other: &Axis| (other.part, other.measure) == (whole.part, Measure::Size);
                let size = space.size_axes().iter().position(is_own_size);
                *axis = Axis {
                    capacity: size.map(|index| target[space.sum_axes + index] as u64),
                    ..*whole
                };
            }
            fit(items, axes, halves[half].iter().copied());
            axes.iter_mut()
                .zip(space.axes)
                .for_each(|(axis, whole)| axis.high = axis.high.min(whole.high));
            let mut table = Table::new(space.numbered(axes), memory);
            let goal = SizeGoal::towards_capacities(table.space, agents[half], agents[1 - half]);
            table.fill(halves[half], &goal, self.staging, meter).map(|()| (table, goal))
        };
        let (mut first, goal) = fill(0, first_axes, first_memory)?;
        let (mut second, _) = fill(1, second_axes, second_memory)?;

        let mut bits = None;
        first.for_each_line((0..first.len, &goal), origin, meter, &mut |line, meter| {
            meter.spend(16 + line.bits.len() as u64 / 4)?;
            let Axis { low, high, .. } = second.space.axes[0];
            let remainder = target.iter().zip(line.origin).map(|(whole, own)| whole - own);
            let Some(start) = second.bit([low as i64].into_iter().chain(remainder.clone().skip(1)))
            else {
                return Ok(ControlFlow::Continue(()));
            };
            // At the line's origin, the remainder is this far into the second table's line.
            let index = target[0] - line.origin[0] - low as i64;
            let clamp =
                |offset: i64| line.bits.start + offset.clamp(0, line.bits.len() as i64) as usize;
            let states = first.states(clamp(index - (high - low) as i64)..clamp(index + 1));
            let mut offsets = states.map(|bit| (bit - line.bits.start) as i64);
            let Some(offset) = offsets.find(|offset| second.has(start + (index - offset) as usize))
            else {
                return Ok(ControlFlow::Continue(()));
            };
            let along = |offset: i64| {
                move |(axis, at): (usize, i64)| if axis == 0 { at + offset } else { at }
            };
            let own = line.origin.iter().copied().enumerate().map(along(offset));
            bits = bit_in(space.axes, own)
                .zip(bit_in(space.axes, remainder.enumerate().map(along(-offset))));
            Ok(ControlFlow::Break(()))
        })?;
        first.clear(meter)?;
        second.clear(meter)?;
        Ok(bits.expect("a reachable state splits between any two halves").into())
    }
}
