//! The side constraints on single agents, restated for kinds.
//!
//! `together` is contracted: a group is one *unit* of a kind whose row is the group's sum and whose
//! weight is its number of agents. Counts and shares count units, and sizes count agents. A pin is
//! a list of one allowed part. `apart` is a clique of the conflict graph. Parts that `SizeSets`
//! calls interchangeable have the same cost and sizes, but these rules may tell them apart.

mod of_units;

pub(crate) use of_units::Near;

use crate::base::lists::Lists;
use crate::model::Share;
use alloc::vec::Vec;

#[derive(Clone, Default)]
pub(crate) struct Rules {
    /// Empty if all are one.
    pub(super) weights: Vec<u64>,
    /// For each kind, its parts in ascending order, or none if it may go anywhere.
    pub(super) allowed: Lists<u32>,
    /// Kinds, each with a count of one, of which a part holds at most one.
    pub(super) cliques: Lists<u32>,
    pub(super) cliques_of: Lists<u32>,
    /// For each kind, the parts that the agents of one unit are in now, and how many are in each.
    pub(super) homes: Lists<(u32, u32)>,
    pub(super) max_moves: Option<u64>,
}

impl Rules {
    pub fn is_empty(&self) -> bool {
        !(self.has_weights() || self.confines() || self.has_conflicts() || self.is_near())
    }

    pub(super) fn set_cliques(&mut self, cliques: Lists<u32>, kinds: usize) {
        if !cliques.is_empty() {
            let pairs = cliques.iter().enumerate().flat_map(|(clique, members)| {
                members.iter().map(move |&kind| (kind as usize, clique as u32))
            });
            (self.cliques_of, self.cliques) = (Lists::grouped(kinds, pairs), cliques);
        }
    }

    /// Whether a rule limits where `kind` may go, given where the others are.
    pub fn binds(&self, kind: usize) -> bool {
        self.weight(kind) > 1 || self.allowed(kind).is_some() || !self.cliques_of(kind).is_empty()
    }

    pub fn has_weights(&self) -> bool {
        !self.weights.is_empty()
    }

    /// Whether some kind may go only to some parts.
    pub fn confines(&self) -> bool {
        !self.allowed.is_empty()
    }

    pub fn has_conflicts(&self) -> bool {
        !self.cliques.is_empty()
    }

    /// Whether fewer moves break a tie in the cost.
    pub fn is_near(&self) -> bool {
        !self.homes.is_empty()
    }

    pub fn max_moves(&self) -> Option<u64> {
        self.max_moves
    }

    /// What one unit adds to the size of a part.
    #[inline]
    pub fn weight(&self, kind: usize) -> u64 {
        self.weights.get(kind).copied().unwrap_or(1)
    }

    /// The parts that `kind` may go to, unless it may go anywhere.
    #[inline]
    pub fn allowed(&self, kind: usize) -> Option<&[u32]> {
        Some(self.allowed.get(kind)).filter(|parts| !parts.is_empty())
    }

    #[inline]
    pub fn permits(&self, kind: usize, part: usize) -> bool {
        self.allowed(kind).is_none_or(|parts| parts.binary_search(&(part as u32)).is_ok())
    }

    pub fn cliques(&self) -> &Lists<u32> {
        &self.cliques
    }

    /// The indices of the cliques that `kind` is in.
    #[inline]
    pub fn cliques_of(&self, kind: usize) -> &[u32] {
        self.cliques_of.get(kind)
    }

    /// The agents that `kind` must be apart from, each once for every clique that has both.
    pub fn foes(&self, kind: usize) -> usize {
        self.cliques_of(kind).iter().map(|&c| self.cliques.get(c as usize).len() - 1).sum()
    }

    /// Pairs of a part and the agents of one unit that are there now. New agents have none.
    #[inline]
    pub fn homes(&self, kind: usize) -> &[(u32, u32)] {
        self.homes.get(kind)
    }

    /// The agents that move if one unit goes to `part`.
    #[inline]
    pub fn moves(&self, kind: usize, part: usize) -> u64 {
        let leaving = self.homes(kind).iter().filter(|home| home.0 as usize != part);
        leaving.map(|home| u64::from(home.1)).sum()
    }

    pub fn moves_in(&self, shares: &[Share]) -> u64 {
        if !self.is_near() {
            return 0;
        }
        shares.iter().map(|share| share.agents * self.moves(share.kind, share.part)).sum()
    }

    /// Whether a partition keeps the allowed parts, the conflicts and the limit on moves.
    pub fn hold(&self, shares: &[Share]) -> bool {
        let placed = shares.iter().filter(|share| share.agents > 0);
        if self.confines() && !placed.clone().all(|share| self.permits(share.kind, share.part)) {
            return false;
        }
        if self.max_moves.is_some_and(|most| self.moves_in(shares) > most) {
            return false;
        }
        if !self.has_conflicts() {
            return true;
        }
        let mut part_of = alloc::vec![0; self.cliques_of.len()];
        placed.for_each(|share| part_of[share.kind] = share.part);
        let mut last_clique = alloc::vec![usize::MAX; part_of.iter().max().map_or(0, |k| k + 1)];
        self.cliques.iter().enumerate().all(|(clique, kinds)| {
            let mut is_first = |k: usize| core::mem::replace(&mut last_clique[k], clique) != clique;
            kinds.iter().all(|&kind| is_first(part_of[kind as usize]))
        })
    }
}
