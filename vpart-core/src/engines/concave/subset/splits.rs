//! Running totals along a turn of the sweep. The subset on one side of a split is what the crossing
//! items bring at its *stop*, and a *corner*, which is what the groups in the hyperplane bring.

use super::Amounts;
use crate::engines::concave::sweep::{LEANING_GROUPS, Lean, Turn, next_sides};
use alloc::vec;
use alloc::vec::Vec;

/// The sides of a hyperplane that can be best.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engines::concave) enum Sides {
    Both,
    /// A subset is as good as its complement.
    Either,
    /// The side of the first item, which has no agents and is a direction that only helps.
    First,
}

/// Every list of totals is flat, with as many numbers for each entry as the base has.
pub(super) struct Splits<'a> {
    /// All agents of each item.
    wholes: Vec<i64>,
    base: &'a [i64],
    wanted: Sides,
    /// What the crossing items bring at each stop, or at its complement, or at one after the other.
    pub stops: Vec<i64>,
    pub leans: Vec<Lean>,
    /// For each choice of sides of the latest groups, numbered as in a `Lean`. They hold the base.
    pub corners: Vec<i64>,
    /// The sides of the groups before those.
    sides: Vec<bool>,
    /// What the `true` side of each group has more than the other.
    tilts: Vec<i64>,
    /// The change since the start of the turn, and the totals of the items that were inside then.
    running: [Vec<i64>; 2],
}

#[inline(always)]
fn add_signed(totals: &mut [i64], other: &[i64], is_added: bool) {
    let flip = -i64::from(!is_added);
    for (total, value) in totals.iter_mut().zip(other) {
        *total = total.wrapping_add((value ^ flip).wrapping_sub(flip));
    }
}

impl<'a> Splits<'a> {
    pub fn new(wholes: Vec<i64>, base: &'a [i64], wanted: Sides) -> Self {
        let (stops, leans, corners, sides, tilts) = Default::default();
        let running = [base.to_vec(), base.to_vec()];
        Self { wholes, base, wanted, stops, leans, corners, sides, tilts, running }
    }

    pub fn start(&mut self, turn: &Turn) {
        let width = self.base.len();
        self.list_stops(turn);
        self.corners.clear();
        self.corners.extend(self.base);
        self.tilts.clear();
        self.tilts.resize(turn.groups * width, 0);
        for pinned in &turn.pinned {
            let whole = &self.wholes[pinned.item as usize * width..][..width];
            add_signed(&mut self.tilts[pinned.group as usize * width..], whole, pinned.side);
            if !pinned.side {
                add_signed(&mut self.corners, whole, true);
            }
        }
        for tilt in self.tilts.chunks(width).rev().take(LEANING_GROUPS) {
            let old = self.corners.len();
            self.corners.extend_from_within(..);
            self.corners[old..].chunks_mut(width).for_each(|corner| add_signed(corner, tilt, true));
        }
        self.sides.clear();
        self.sides.resize(turn.groups.saturating_sub(LEANING_GROUPS), false);
    }

    /// Moves the corners to the next sides of the earlier groups, if there are any.
    pub fn advance(&mut self) -> bool {
        let width = self.base.len();
        next_sides(&mut self.sides, |group, side| {
            let tilt = &self.tilts[group * width..][..width];
            self.corners.chunks_mut(width).for_each(|corner| add_signed(corner, tilt, side));
        })
    }

    fn list_stops(&mut self, turn: &Turn) {
        let (width, [change, inside]) = (self.base.len(), &mut self.running);
        change.fill(0);
        inside.fill(0);
        self.stops.clear();
        let mut done = 0;
        for stop in turn.stops.iter().map(|&stop| stop as usize).chain([turn.crossings.len()]) {
            for crossing in &turn.crossings[done..stop] {
                let whole = &self.wholes[crossing.item as usize * width..][..width];
                let leaves = -i64::from(!crossing.enters);
                for ((change, inside), value) in change.iter_mut().zip(&mut *inside).zip(whole) {
                    *change = change.wrapping_add((value ^ leaves).wrapping_sub(leaves));
                    *inside = inside.wrapping_add(value & leaves);
                }
            }
            done = stop;
            self.stops.extend(change.iter().copied());
        }
        self.stops.truncate(turn.stops.len() * width);
        self.leans.clone_from(&turn.leans);
        if self.wanted == Sides::Both {
            self.stops.extend_from_within(..);
            self.leans.extend_from_within(..);
        }
        // The end of the turn is the complement of its start.
        add_signed(change, inside, true);
        let is_complement = complements(self.wanted, turn);
        for (index, (stop, lean)) in self.stops.chunks_mut(width).zip(&mut self.leans).enumerate() {
            if is_complement(index) {
                stop.iter_mut()
                    .zip(&*change)
                    .for_each(|(total, end)| *total = end.wrapping_sub(*total));
                *lean = lean.reversed();
            } else {
                add_signed(stop, inside, true);
            }
        }
    }

    /// The agents of each item at one of `stops` and one of `corners`, less the item of no agents.
    #[cold]
    pub fn amounts(
        &self,
        turn: &Turn,
        counts: &[u64],
        stop: usize,
        corner: usize,
        divided: u64,
    ) -> Amounts {
        let mut amounts = vec![0; counts.len()];
        let (done, is_complement) =
            (turn.stops[stop % turn.stops.len()], complements(self.wanted, turn)(stop));
        let mut take = |item: u32, is_inside: bool| {
            amounts[item as usize] = if is_inside { counts[item as usize] } else { 0 };
        };
        for (place, crossing) in (0..).zip(&turn.crossings) {
            take(crossing.item, (crossing.enters == (place < done)) != is_complement);
        }
        for pinned in &turn.pinned {
            let group = pinned.group as usize;
            let of_corner = || corner >> (turn.groups - 1 - group) & 1 == 1;
            take(
                pinned.item,
                pinned.side == self.sides.get(group).copied().unwrap_or_else(of_corner),
            );
        }
        if let Some(kind) = turn.divided {
            amounts[kind] = divided;
        }
        let real = amounts.into_iter().skip(usize::from(self.wanted == Sides::First));
        (0..).zip(real).filter(|&(_, agents)| agents > 0).collect()
    }
}

/// Whether each stop stands for the far side of its split. The first item is never a pivot, so it
/// crosses.
fn complements(wanted: Sides, turn: &Turn) -> impl Fn(usize) -> bool {
    let first = (0..)
        .zip(&turn.crossings)
        .find(|(_, crossing)| wanted == Sides::First && crossing.item == 0);
    move |stop| match turn.stops.get(stop) {
        Some(&done) => first.is_some_and(|(place, crossing)| crossing.enters != (place < done)),
        None => true,
    }
}
