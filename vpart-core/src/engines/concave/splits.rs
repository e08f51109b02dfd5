//! The loads on one side of the splits of a turn. Each is a stop's load plus a *corner*, which is
//! what the groups in the hyperplane bring.

use super::load::Load;
use super::sweep::{LEANING_GROUPS, Lean, Turn, next_sides};
use alloc::vec;
use alloc::vec::Vec;

/// The sides of a hyperplane that can be best.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sides {
    Both,
    /// A subset is as good as its complement.
    Either,
    /// The side of the first unit, which has no agents and is a direction that only helps.
    First,
}

pub(super) struct Splits<const D: usize> {
    /// All agents of each kind.
    wholes: Vec<Load<D>>,
    base: Load<D>,
    wanted: Sides,
    /// What the crossing items bring at each stop, or at its complement, or at one after the other.
    pub stops: Vec<(Load<D>, Lean)>,
    /// For each choice of sides of the latest groups, numbered as in a `Lean`. They hold the base.
    pub corners: Vec<Load<D>>,
    /// The sides of the groups before those.
    sides: Vec<bool>,
    /// What the `true` side of each group has more than the other.
    tilts: Vec<Load<D>>,
}

impl<const D: usize> Splits<D> {
    pub fn new(wholes: Vec<Load<D>>, base: Load<D>, wanted: Sides) -> Self {
        Self { wholes, base, wanted, stops: vec![], corners: vec![], sides: vec![], tilts: vec![] }
    }

    pub fn start(&mut self, turn: &Turn) {
        self.list_stops(turn);
        let mut corner = self.base;
        self.tilts.clear();
        self.tilts.resize(turn.groups, Load::EMPTY);
        for pinned in &turn.pinned {
            let (whole, tilt) =
                (self.wholes[pinned.item as usize], &mut self.tilts[pinned.group as usize]);
            if pinned.side {
                *tilt = *tilt + whole;
            } else {
                (*tilt, corner) = (*tilt - whole, corner + whole);
            }
        }
        self.corners.clear();
        self.corners.push(corner);
        for &tilt in self.tilts.iter().rev().take(LEANING_GROUPS) {
            for index in 0..self.corners.len() {
                self.corners.push(self.corners[index] + tilt);
            }
        }
        self.sides.clear();
        self.sides.resize(turn.groups.saturating_sub(LEANING_GROUPS), false);
    }

    /// Moves the corners to the next sides of the earlier groups, if there are any.
    pub fn advance(&mut self) -> bool {
        next_sides(&mut self.sides, |group, side| {
            let change = if side { self.tilts[group] } else { Load::EMPTY - self.tilts[group] };
            self.corners.iter_mut().for_each(|corner| *corner = *corner + change);
        })
    }

    fn list_stops(&mut self, turn: &Turn) {
        let stops = &mut self.stops;
        stops.clear();
        let (mut crossed, mut left, mut done) = (Load::EMPTY, Load::EMPTY, 0);
        let mut cross_to = |stop: usize| {
            for crossing in &turn.crossings[done..stop] {
                let whole = self.wholes[crossing.item as usize];
                (crossed, left) = (crossed + whole, left + whole.only_if(!crossing.enters));
            }
            done = stop;
            crossed - left - left
        };
        stops.extend(
            turn.stops
                .iter()
                .zip(&turn.leans)
                .map(|(&stop, &lean)| (cross_to(stop as usize), lean)),
        );
        cross_to(turn.crossings.len());
        // The items that left in the whole turn were inside at its start.
        stops.iter_mut().for_each(|(load, _)| *load = *load + left);
        let complement = |(load, lean): (Load<D>, Lean)| (crossed - load, lean.reversed());
        match self.wanted {
            Sides::Both => {
                (0..turn.stops.len()).for_each(|stop| stops.push(complement(stops[stop])))
            }
            Sides::Either => {}
            Sides::First => {
                let lacking = stops.iter_mut().zip(lacks_first(turn)).filter(|(_, lacks)| *lacks);
                lacking.for_each(|(stop, _)| *stop = complement(*stop));
            }
        }
    }

    /// The agents of each kind at one of `stops` and one of `corners`.
    #[cold]
    pub fn amounts(
        &self,
        turn: &Turn,
        counts: &[u64],
        stop: usize,
        corner: usize,
        divided: u64,
    ) -> Vec<u64> {
        let mut amounts = vec![0; counts.len()];
        let done = turn.stops[stop % turn.stops.len()];
        let is_complement = match self.wanted {
            Sides::First => lacks_first(turn).nth(stop) == Some(true),
            _ => stop >= turn.stops.len(),
        };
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
        amounts
    }
}

/// For each stop, whether the first item is outside. It is never a pivot, so it crosses.
fn lacks_first(turn: &Turn) -> impl Iterator<Item = bool> {
    let first = (0..).zip(&turn.crossings).find(|(_, crossing)| crossing.item == 0);
    turn.stops.iter().map(move |&done| first.is_some_and(|(place, c)| c.enters != (place < done)))
}
