//! First-fit decreasing. Each node of a tree holds the most room that a part below it has left in
//! each capacity, so that a search passes over full parts in bulk.

use super::draft::Draft;
use super::gauge::{capacities, distinct_parts, fixed_charge, linear_loss};
use super::{Builder, Shares};
use crate::base::error::Error;
use crate::base::sort::SharedSort;
use crate::presolve::Presolved;
use crate::presolve::structure::Capacity;
use alloc::vec;
use alloc::vec::Vec;

/// With several capacities a node can promise room that no single part has. These are the nodes
/// that all searches together, and that each one at least, may visit before opening a new part.
/// More pack a large input tighter, and take longer.
const VISITS: (u64, u64) = (1 << 24, 256);

/// Whether there are capacities, and all parts that have some have them on the same forms.
pub(super) fn applies(input: &Presolved) -> bool {
    let (forms, first) = (|k| capacities(input, k).iter().map(|c| &c.form), first_limited(input));
    forms(first).next().is_some()
        && distinct_parts(input).all(|k| forms(k).next().is_none() || forms(k).eq(forms(first)))
}

pub(super) fn first_limited(input: &Presolved) -> usize {
    distinct_parts(input).find(|&k| !capacities(input, k).is_empty()).unwrap_or(0)
}

/// A part without capacities for the agents that are left over, as in a knapsack problem, and what
/// an agent loses there against in a limited part.
pub(super) fn overflow(input: &Presolved) -> Option<impl Fn(usize) -> f64> {
    let unlimited = distinct_parts(input).find(|&k| capacities(input, k).is_empty())?;
    let forms = [linear_loss(input, unlimited)?, linear_loss(input, first_limited(input))?];
    (forms[0] != forms[1]).then_some(move |kind: usize| {
        let [outside, inside] = forms.map(|form| input.adds(kind, form) as f64);
        outside - inside
    })
}

pub(super) fn need(input: &Presolved, capacity: &Capacity, kind: usize) -> i64 {
    input.adds(kind, &capacity.form)
}

fn room_left(draft: &Draft<'_>, capacity: &Capacity, k: usize) -> i64 {
    capacity.limit.saturating_sub(capacity.form.of(draft.sums(k), draft.sizes[k] as i64))
}

struct RoomTree {
    /// Node after node: the room in each capacity, and last the seats.
    room: Vec<i64>,
    width: usize,
    leaves: usize,
}

impl RoomTree {
    fn write(&mut self, leaf: usize, draft: &Draft<'_>, k: usize) {
        let room = capacities(draft.input, k).iter().map(|capacity| room_left(draft, capacity, k));
        let cells = &mut self.room[(self.leaves + leaf) * self.width..];
        let room = room.chain(core::iter::repeat(i64::MAX)).take(self.width - 1);
        room.chain([draft.seats(k) as i64]).zip(cells).for_each(|(room, cell)| *cell = room);
    }

    fn join(&mut self, node: usize) {
        for i in 0..self.width {
            let [left, right] = [0, 1].map(|side| self.room[(2 * node + side) * self.width + i]);
            self.room[node * self.width + i] = left.max(right);
        }
    }

    /// The first leaf from `from` on with room for `needs`, unless the visits run out.
    fn find(&self, from: usize, needs: &[i64], visits: &mut u64) -> Option<usize> {
        let mut node = if from == 0 { 1 } else { self.leaves + from };
        while from < self.leaves && *visits > 0 {
            *visits -= 1;
            if needs.iter().zip(&self.room[node * self.width..]).all(|(need, room)| need <= room) {
                if node >= self.leaves {
                    return Some(node - self.leaves);
                }
                node *= 2;
            } else if (node + 1).is_power_of_two() {
                break;
            } else {
                node = (node + 1) >> node.trailing_ones();
            }
        }
        None
    }
}

impl Builder<'_, '_, '_> {
    /// The kinds by their bulk: the sum or the largest of the shares of the capacities that they
    /// take. If some may be left over, it is by their gain for each unit of bulk (Dantzig).
    pub(super) fn by_worth(&self, combine: fn(f64, f64) -> f64) -> Vec<u32> {
        let input = self.task.input;
        let (limits, gain) = (capacities(input, first_limited(input)), overflow(input));
        self.ordered(|kind| {
            let share = |c: &Capacity| need(input, c, kind).max(0) as f64 / c.limit.max(1) as f64;
            let bulk = limits.iter().map(share).fold(0.0, combine);
            gain.as_ref().map_or(bulk, |gain| gain(kind) / bulk.max(1e-30))
        })
    }

    pub(super) fn first_fit(&mut self, order: &[u32]) -> Result<Shares, Error> {
        let (input, p) = (self.task.input, self.task.input.parts());
        let mut draft = self.draft()?;
        let mut parts: Vec<usize> = (0..p).collect();
        if distinct_parts(input).len() > 1 {
            let is_selective = overflow(input).is_some();
            let price = |&k: &usize| {
                let room = |c: &Capacity| c.limit.max(1) as f64 / self.gauge.scale(&c.form);
                let room = capacities(input, k).iter().map(room).reduce(|a, b| a + b);
                match room {
                    None => f64::INFINITY,
                    // Small knapsacks are the hardest to fill late.
                    Some(room) if is_selective => room,
                    Some(room) => fixed_charge(input, k).max(1e-9) / room,
                }
            };
            parts.sort_by_word(price);
        }
        let limits = capacities(input, first_limited(input));
        let (width, leaves) = (limits.len() + 1, p.next_power_of_two());
        self.run.meter.limits().admit(16.0 * leaves as f64 * width as f64)?;
        let mut tree = RoomTree { room: vec![i64::MIN; 2 * leaves * width], width, leaves };
        parts.iter().enumerate().for_each(|(leaf, &k)| tree.write(leaf, &draft, k));
        (1..leaves).rev().for_each(|node| tree.join(node));
        let allowance = (VISITS.0 / self.gauge.units.max(1)).max(VISITS.1);
        let (mut needs, mut opened) = (Vec::new(), 0);
        let mut leaf_of = vec![0; p];
        parts.iter().enumerate().for_each(|(leaf, &k)| leaf_of[k] = leaf);
        for kind in order.iter().map(|&kind| kind as usize) {
            needs.clear();
            needs.extend(limits.iter().map(|capacity| need(input, capacity, kind)));
            needs.push(input.rules.weight(kind) as i64);
            let (mut left, mut from) = (input.counts[kind], 0);
            let mut listed = input.rules.allowed(kind).map(|parts| parts.iter());
            while left > 0 {
                let mut visits = allowance;
                let mut search = |mut from: usize, visits: &mut u64| loop {
                    let leaf = match &mut listed {
                        Some(listed) => leaf_of[*listed.next()? as usize],
                        None => tree.find(from, &needs, visits)?,
                    };
                    if draft.fit(kind, parts[leaf]) > 0 {
                        return Some(leaf);
                    }
                    from = leaf + 1;
                };
                let found = search(from, &mut visits)
                    .or_else(|| search(opened.max(from), &mut VISITS.1.clone()));
                let leaf = found.unwrap_or_else(|| leaf_of[draft.last_resort(kind)]);
                let units = match found {
                    Some(_) => draft.fit(kind, parts[leaf]).min(left),
                    None => left,
                };
                draft.place(kind, parts[leaf], units);
                (left, from) = (left - units, leaf + 1);
                if listed.is_none() && found.is_some() {
                    opened = opened.max(leaf);
                }
                tree.write(leaf, &draft, parts[leaf]);
                (1..=leaves.ilog2()).for_each(|height| tree.join((leaves + leaf) >> height));
                self.spend(
                    (allowance - visits + u64::from(leaves.ilog2()) + 10) * 2 * width as u64,
                )?;
            }
        }
        Ok(draft.shares)
    }
}
