//! A partition as a flat list of shares, in which any transfer takes constant time.
//!
//! A kind with fewer agents than there are parts has a slot per agent. Any other has a slot per
//! part, in order.

use crate::base::random::Rng;
use crate::model::Share;

/// The transfers that one proposal may hold.
const MOST_TRANSFERS: usize = 16;

#[derive(Clone, Copy, Default)]
struct Transfer {
    /// Where the agents are now.
    slot: usize,
    from: usize,
    agents: u64,
}

pub(crate) struct Slots<'a> {
    shares: &'a mut [Share],
    counts: &'a [u64],
    parts: u64,
    log: [Transfer; MOST_TRANSFERS],
    logged: usize,
}

impl<'a> Slots<'a> {
    pub fn new(shares: &'a mut [Share], counts: &'a [u64], parts: usize) -> Self {
        Self { shares, counts, parts: parts as u64, log: Default::default(), logged: 0 }
    }

    #[inline]
    pub fn shares(&self) -> &[Share] {
        self.shares
    }

    #[inline]
    pub(super) fn random(&self, rng: &mut Rng) -> (usize, Share) {
        let slot = rng.u64(..self.shares.len() as u64) as usize;
        (slot, self.shares[slot])
    }

    /// The first slot from `start` on, round the end, with agents in `part`, and the slots passed.
    /// There is none once the proposal is too long.
    #[inline]
    pub(super) fn next_in(&self, part: usize, start: usize) -> Option<(usize, u64)> {
        let slots = (start..self.shares.len()).chain(0..start).zip(0..);
        let holds = |&(slot, _): &(usize, u64)| {
            self.shares[slot].part == part && self.shares[slot].agents > 0
        };
        slots.take_while(|_| self.logged + 1 < MOST_TRANSFERS).find(holds)
    }

    #[inline]
    pub(super) fn transfer(&mut self, slot: usize, to: usize, agents: u64) {
        let from = self.shares[slot].part;
        self.log[self.logged] = Transfer { slot: self.relocate(slot, to, agents), from, agents };
        self.logged += 1;
    }

    /// Takes back the latest transfer, and returns where its agents were and where they are now.
    #[inline]
    pub(super) fn undo(&mut self) -> Option<(Share, usize)> {
        self.logged = self.logged.checked_sub(1)?;
        let Transfer { slot, from, agents } = self.log[self.logged];
        let moved = Share { agents, ..self.shares[slot] };
        self.relocate(slot, from, agents);
        Some((moved, from))
    }

    #[inline]
    pub(super) fn commit(&mut self) {
        self.logged = 0;
    }

    #[inline]
    fn relocate(&mut self, slot: usize, to: usize, agents: u64) -> usize {
        let Share { kind, part, .. } = self.shares[slot];
        if self.counts[kind] < self.parts {
            self.shares[slot].part = to;
            return slot;
        }
        self.shares[slot].agents -= agents;
        self.shares[slot - part + to].agents += agents;
        slot - part + to
    }
}
