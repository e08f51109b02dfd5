//! The largest differencing method of Karmarkar and Karp, for any number of parts. A *tuple* is a
//! partition of some agents. The two most uneven tuples are merged, heaviest part with lightest,
//! until one is left. Starting from tuples of p neighbours keeps the sizes even (Michiels et al.).

use super::{Builder, Shares};
use crate::base::error::Error;
use crate::model::Share;
use alloc::collections::BinaryHeap;
use alloc::vec;
use alloc::vec::Vec;

const NONE: u32 = u32::MAX;

/// A part of a tuple, with the ends of the linked list of its agents.
#[derive(Clone, Copy)]
struct Pile {
    load: i64,
    first: u32,
    last: u32,
}

impl Builder<'_, '_, '_> {
    pub(super) fn differencing(&mut self, order: &[u32], is_even: bool) -> Result<Shares, Error> {
        let (input, p) = (self.task.input, self.task.input.parts());
        let copies = |&kind: &u32| core::iter::repeat_n(kind, input.counts[kind as usize] as usize);
        let kinds: Vec<u32> = order.iter().flat_map(copies).collect();
        let width = if is_even { p } else { 1 };
        let mut piles =
            vec![Pile { load: 0, first: NONE, last: NONE }; kinds.len().div_ceil(width) * p];
        for (agent, &kind) in kinds.iter().enumerate() {
            let (load, index) = (self.values[kind as usize], agent as u32);
            piles[agent / width * p + agent % width] = Pile { load, first: index, last: index };
        }
        let sort = |tuple: &mut [Pile]| {
            tuple.sort_unstable_by_key(|pile| pile.load);
            tuple[p - 1].load.abs_diff(tuple[0].load)
        };
        let mut uneven: BinaryHeap<_> = piles.chunks_mut(p).map(sort).zip(0_usize..).collect();
        let (mut next, mut kept) = (vec![NONE; kinds.len()], 0);
        while let (Some((_, into)), Some((_, from))) = (uneven.pop(), uneven.pop()) {
            self.spend(80 + 15 * p as u64)?;
            for k in 0..p {
                let (other, pile) = (piles[from * p + p - 1 - k], &mut piles[into * p + k]);
                if pile.first == NONE {
                    *pile = other;
                } else if other.first != NONE {
                    next[pile.last as usize] = other.first;
                    (pile.load, pile.last) = (pile.load.wrapping_add(other.load), other.last);
                }
            }
            uneven.push((sort(&mut piles[into * p..][..p]), into));
            kept = into;
        }
        let mut shares = Vec::with_capacity(kinds.len());
        for (part, pile) in piles.iter().skip(kept * p).take(p).enumerate() {
            let mut agent = pile.first;
            while agent != NONE {
                shares.push(Share { kind: kinds[agent as usize] as usize, part, agents: 1 });
                agent = next[agent as usize];
            }
        }
        Ok(shares)
    }
}
