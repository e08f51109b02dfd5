//! A partial assignment that keeps every rule, as a stack of shares.

use crate::base::sort::SharedSort;
use crate::model::Share;
use crate::presolve::Presolved;
use crate::presolve::projection::Occupancy;
use alloc::vec;
use alloc::vec::Vec;

pub(super) struct Placement<'a> {
    input: &'a Presolved,
    shares: Vec<Share>,
    /// The units of each kind that have no part yet.
    left: Vec<u64>,
    sizes: Vec<u64>,
    occupancy: Occupancy,
    /// The moves so far, with those that the other units make wherever they go.
    moves: u64,
    /// Whether no rule tells identical parts apart, once the pins are placed.
    is_symmetric: bool,
    open_units: u64,
}

impl<'a> Placement<'a> {
    pub fn of_pins(input: &'a Presolved) -> Self {
        let (rules, kinds) = (&input.rules, 0..input.counts.len());
        let has_choice = |kind| rules.allowed(kind).is_some_and(|parts| parts.len() > 1);
        let is_open = |&kind: &usize| {
            rules.max_moves().is_some() || rules.binds(kind) && rules.pin(kind).is_none()
        };
        let mut placement = Self {
            input,
            shares: Vec::new(),
            left: input.counts.clone(),
            sizes: vec![0; input.parts()],
            occupancy: Occupancy::default(),
            moves: kinds.clone().map(|kind| input.counts[kind] * least_moves(input, kind)).sum(),
            is_symmetric: rules.max_moves().is_none() && !kinds.clone().any(has_choice),
            open_units: kinds.clone().filter(is_open).map(|kind| input.counts[kind]).sum(),
        };
        for kind in kinds {
            if let Some(part) = rules.pin(kind) {
                placement.push(Share { kind, part, agents: input.counts[kind] });
            }
        }
        placement
    }

    pub fn shares(&self) -> &[Share] {
        &self.shares
    }

    /// The units that the root leaves to branch on.
    pub fn open_units(&self) -> u64 {
        self.open_units
    }

    fn extra_moves(&self, kind: usize, part: usize) -> u64 {
        self.input.rules.moves(kind, part) - least_moves(self.input, kind)
    }

    pub fn push(&mut self, share: Share) {
        let Share { kind, part, agents } = share;
        self.left[kind] -= agents;
        self.sizes[part] += agents * self.input.rules.weight(kind);
        self.moves += agents * self.extra_moves(kind, part);
        self.occupancy.set(&self.input.rules, kind, part, true);
        self.shares.push(share);
    }

    pub fn truncate(&mut self, depth: usize) {
        while self.shares.len() > depth
            && let Some(Share { kind, part, agents }) = self.shares.pop()
        {
            self.left[kind] += agents;
            self.sizes[part] -= agents * self.input.rules.weight(kind);
            self.moves -= agents * self.extra_moves(kind, part);
            self.occupancy.set(&self.input.rules, kind, part, false);
        }
    }

    fn admits(&self, kind: usize, part: usize, units: u64) -> bool {
        let (rules, moves) = (&self.input.rules, self.moves + units * self.extra_moves(kind, part));
        self.sizes[part] + units * rules.weight(kind) <= self.input.sizes.rules[part].most
            && rules.max_moves().is_none_or(|most| moves <= most)
            && self.occupancy.admits(rules, kind, part)
    }

    /// Leaves at home the units for which no move is left, and says whether the rules still hold.
    pub fn propagate(&mut self) -> bool {
        let Some(most) = self.input.rules.max_moves() else { return true };
        for kind in 0..self.left.len() {
            if let &[(home, weight)] = self.input.rules.homes(kind)
                && let agents @ 1.. = self.left[kind]
                && self.moves + u64::from(weight) > most
            {
                if !self.admits(kind, home as usize, agents) {
                    return false;
                }
                self.push(Share { kind, part: home as usize, agents });
            }
        }
        self.moves <= most
    }

    /// The parts to try for one more unit of `kind`: those that move the fewest first, and then the
    /// emptiest. Of identical parts that hold nothing yet, one stands for all.
    pub fn options(&self, kind: usize) -> Vec<usize> {
        let (rules, is_used) = (&self.input.sizes.rules, |k: usize| self.sizes[k] > 0);
        let mut has_unused_twin = vec![false; rules.len()];
        for (k, rule) in rules.iter().enumerate().filter(|_| self.is_symmetric) {
            has_unused_twin[k] =
                rule.twin.is_some_and(|twin| !is_used(twin) || has_unused_twin[twin]);
        }
        let is_option = |&k: &usize| (is_used(k) || !has_unused_twin[k]) && self.admits(kind, k, 1);
        let mut parts: Vec<usize> = (0..rules.len()).filter(is_option).collect();
        parts.sort_on(|&k| (self.extra_moves(kind, k), self.sizes[k]));
        parts
    }
}

fn least_moves(input: &Presolved, kind: usize) -> u64 {
    let homes = input.rules.homes(kind).iter().map(|home| u64::from(home.1));
    homes.clone().sum::<u64>() - homes.max().unwrap_or(0)
}
