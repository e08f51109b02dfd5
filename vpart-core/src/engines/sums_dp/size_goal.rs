//! Which moves leave a state whose sizes can still become admissible.

use super::space::StateSpace;
use crate::presolve::Presolved;
use crate::problem::sizes::Sizes;
use alloc::vec::Vec;

pub(super) struct SizeGoal {
    /// The part and the final sizes of each size axis.
    counted: Vec<(usize, Sizes)>,
    /// The same for the dropped part, whose size is known only if all others are counted.
    dropped: Option<(usize, Sizes)>,
    all_parts: u32,
    agents: u64,
}

impl SizeGoal {
    /// The goal of the whole problem.
    pub fn admissible(input: &Presolved, space: &StateSpace) -> Self {
        let with_set = |part| (part, input.sizes.set(part).clone());
        Self {
            counted: space.size_axes().iter().map(|axis| with_set(axis.part)).collect(),
            dropped: space.counts_every_size().then(|| with_set(space.dropped)),
            all_parts: u32::MAX >> (32 - space.parts),
            agents: input.agents,
        }
    }

    /// The goal of placing `agents` so that `others` more can bring the size axes to `target`.
    pub fn towards(space: &StateSpace, target: &[i64], agents: u64, others: u64) -> Self {
        let window = |part, size: u64| (part, Sizes::from(size.saturating_sub(others)..=size));
        let rest = agents + others - target.iter().sum::<i64>() as u64;
        let counted = space.size_axes().iter().zip(target);
        Self {
            counted: counted.map(|(axis, &size)| window(axis.part, size as u64)).collect(),
            dropped: space.counts_every_size().then(|| window(space.dropped, rest)),
            all_parts: u32::MAX >> (32 - space.parts),
            agents,
        }
    }

    /// The parts, as a mask, that may take `joining` more agents in a state with these size
    /// coordinates, after `placed` agents.
    #[inline]
    pub fn moves(&self, sizes: &[i64], placed: u64, joining: u64) -> u32 {
        let Some(rest) = placed.checked_sub(sizes.iter().sum::<i64>() as u64) else { return 0 };
        let tracked = || {
            let counted = self.counted.iter().zip(sizes.iter().map(|&size| size as u64));
            counted.chain(self.dropped.iter().map(move |dropped| (dropped, rest)))
        };
        let shortfall = |set: &Sizes, size| set.at_least(size).map(|allowed| allowed - size);
        let mut total = 0_u64;
        for ((_, set), size) in tracked() {
            let Some(missing) = shortfall(set, size) else { return 0 };
            total = total.saturating_add(missing);
        }
        let later = self.agents - placed - joining;
        let mut moves = if total <= later { self.all_parts } else { 0 };
        for ((part, set), size) in tracked() {
            let others = total - shortfall(set, size).unwrap_or(0);
            let fits = shortfall(set, size + joining)
                .is_some_and(|own| own.saturating_add(others) <= later);
            moves = moves & !(1 << part) | u32::from(fits) << part;
        }
        moves
    }

    /// Whether these size coordinates are admissible once every agent is placed.
    #[inline]
    pub fn is_met(&self, sizes: &[i64]) -> bool {
        self.moves(sizes, self.agents, 0) != 0
    }
}
