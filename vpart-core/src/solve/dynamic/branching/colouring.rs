//! List colouring by backtracking: parts for all units that rules bind, whatever the cost. If there
//! are none, the rules alone are infeasible.

use super::placement::Placement;
use crate::base::error::{Error, Why};
use crate::base::meter::Meter;
use crate::base::sort::SharedSort;
use crate::model::Share;
use crate::presolve::ruled_kinds::RuledKinds;
use alloc::vec::Vec;
use core::cmp::Reverse;

pub(super) struct Colouring<'a> {
    ruled: &'a RuledKinds,
    placement: Placement<'a>,
    pins: usize,
    /// A kind for each unit to place.
    order: Vec<usize>,
    /// For each of those placed, and the next, how many of its options have been tried.
    tried: Vec<usize>,
    /// The most that were ever placed.
    deepest: usize,
}

/// A message names so many agents.
const MOST_NAMED: usize = 8;

impl<'a> Colouring<'a> {
    pub fn new(ruled: &'a RuledKinds) -> Self {
        let (input, rules) = (&ruled.input, &ruled.input.rules);
        let is_open = |&kind: &usize| rules.binds(kind) && rules.pin(kind).is_none();
        let copies = |kind: usize| core::iter::repeat_n(kind, input.counts[kind] as usize);
        let mut order: Vec<usize> =
            (0..input.counts.len()).filter(is_open).flat_map(copies).collect();
        // The most constrained go first, so that a dead end shows before the others multiply it.
        order.sort_by_word(|&kind| Reverse(rules.weight(kind)));
        order.sort_by_word(|&kind| Reverse(rules.foes(kind)));
        order.sort_by_word(|&kind| rules.allowed(kind).map_or(input.parts(), <[u32]>::len));
        let placement = Placement::of_pins(input);
        Self {
            ruled,
            pins: placement.shares().len(),
            placement,
            order,
            tried: alloc::vec![0],
            deepest: 0,
        }
    }

    pub fn is_finished(&self) -> bool {
        self.tried.len() > self.order.len()
    }

    pub fn resume(&mut self, meter: &mut Meter<'_>) -> Result<&[Share], Error> {
        while !self.is_finished() {
            meter.spend(100 + 20 * self.ruled.input.parts() as u64)?;
            let depth = self.tried.len().checked_sub(1).ok_or_else(|| self.refutation())?;
            self.deepest = self.deepest.max(depth);
            self.placement.truncate(self.pins + depth);
            let kind = self.order[depth];
            match self.placement.options(kind).get(self.tried[depth]) {
                Some(&part) => {
                    self.placement.push(Share { kind, part, agents: 1 });
                    self.tried[depth] += 1;
                    self.tried.push(0);
                }
                None => drop(self.tried.pop()),
            }
        }
        Ok(self.placement.shares())
    }

    /// The units up to the deepest dead end cannot all be placed.
    fn refutation(&self) -> Error {
        let stuck = self.order[..=self.deepest].iter().rev();
        let mut agents: Vec<_> =
            stuck.take(MOST_NAMED).map(|&kind| self.ruled.agents[kind]).collect();
        agents.sort_unstable();
        agents.dedup();
        let others = if self.deepest < MOST_NAMED { "" } else { " and others" };
        Why::Infeasible(alloc::format!(
            "{} parts of these sizes cannot keep the rules about agents {agents:?}{others}; drop \
             one, or use more or larger parts",
            self.ruled.input.parts()
        ))
        .into()
    }
}
