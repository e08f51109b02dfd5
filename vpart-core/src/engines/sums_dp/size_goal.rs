//! Forward checking on the sizes: which parts may take a bundle, so that the agents that are still
//! to come can make every size admissible.

use super::space::Space;
use crate::problem::sizes::PartRule;

pub(super) struct SizeGoal<'a> {
    space: Space<'a>,
    rules: &'a [PartRule],
    /// The agents that are placed in all.
    agents: u64,
    /// If so many other agents are to bring each size axis to its capacity exactly: their number,
    /// and the size that the dropped part then has.
    others: Option<(u64, u64)>,
}

impl<'a> SizeGoal<'a> {
    /// The goal of the whole problem.
    pub fn admissible(space: Space<'a>) -> Self {
        Self { space, rules: space.items.sizes.rules(), agents: space.items.agents, others: None }
    }

    /// The goal of placing `agents` so that `others` more can fill the size axes.
    pub fn towards_capacities(space: Space<'a>, agents: u64, others: u64) -> Self {
        let counted: u64 = space.size_axes().iter().filter_map(|axis| axis.capacity).sum();
        Self {
            agents,
            others: Some((others, agents + others - counted)),
            ..Self::admissible(space)
        }
    }

    /// The agents that a part of this size still needs, unless it has too many.
    #[inline(always)]
    fn shortfall(&self, part: usize, capacity: u64, size: u64) -> Option<u64> {
        let (least, most) = match self.others {
            Some((others, _)) => (capacity.saturating_sub(others), capacity),
            None if self.space.items.has_gaps => {
                return self.space.items.sizes.at_least(part, size).map(|allowed| allowed - size);
            }
            None => (self.rules[part].least, self.rules[part].most),
        };
        (size <= most).then(|| least.saturating_sub(size))
    }

    /// The parts, as a mask, that may take `joining` more agents in a state with these size
    /// coordinates, after `placed` agents.
    #[inline]
    pub fn moves(&self, sizes: &[i64], placed: u64, joining: u64) -> u32 {
        let Some(rest) = placed.checked_sub(sizes.iter().sum::<i64>() as u64) else { return 0 };
        // The size of the dropped part is known only if all others are counted.
        let dropped = (sizes.len() + 1 == self.rules.len())
            .then(|| (self.space.dropped, self.others.map_or(0, |others| others.1), rest));
        let counted = self.space.size_axes().iter().zip(sizes);
        let tracked =
            counted.map(|(axis, &size)| (axis.part, axis.capacity.unwrap_or(0), size as u64));
        let (tracked, mut total) = (tracked.chain(dropped), 0_u64);
        for (part, capacity, size) in tracked.clone() {
            let Some(missing) = self.shortfall(part, capacity, size) else { return 0 };
            total = total.saturating_add(missing);
        }
        let later = self.agents - placed - joining;
        let mut moves = if total <= later { u32::MAX >> (32 - self.rules.len()) } else { 0 };
        for (part, capacity, size) in tracked {
            let others = total - self.shortfall(part, capacity, size).unwrap_or(0);
            let own = self.shortfall(part, capacity, size + joining);
            let fits = own.is_some_and(|own| own.saturating_add(others) <= later);
            // The box ends at the capacity, even where the sizes are not narrowed to it.
            let is_inside = part == self.space.dropped || size + joining <= capacity;
            moves = moves & !(1 << part) | u32::from(fits && is_inside) << part;
        }
        moves
    }

    /// Whether these size coordinates are admissible once every agent is placed.
    #[inline]
    pub fn is_met(&self, sizes: &[i64]) -> bool {
        self.moves(sizes, self.agents, 0) != 0
    }
}
