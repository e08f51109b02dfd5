//! A tournament tree: the least of some keys, kept as single keys change.

use alloc::vec::Vec;

pub(super) struct Ranking<S> {
    keys: Vec<Option<S>>,
    /// Node j has the winner of nodes 2j and 2j + 1. The keys are the nodes from `keys.len()` on.
    winners: Vec<u32>,
}

impl<S: Copy + PartialOrd> Ranking<S> {
    /// Of at least one key. `None` never wins.
    pub fn new(keys: Vec<Option<S>>) -> Self {
        let len = keys.len();
        let mut ranking = Self { keys, winners: (0..len as u32).chain(0..len as u32).collect() };
        (1..len).rev().for_each(|node| ranking.play(node));
        ranking
    }

    fn play(&mut self, node: usize) {
        let (a, b) = (self.winners[2 * node], self.winners[2 * node + 1]);
        let rival = self.keys[a as usize];
        let wins = self.keys[b as usize].is_some_and(|key| rival.is_none_or(|rival| key < rival));
        self.winners[node] = if wins { b } else { a };
    }

    pub fn set(&mut self, index: usize, key: Option<S>) {
        self.keys[index] = key;
        let mut node = (self.keys.len() + index) / 2;
        while node > 0 {
            self.play(node);
            node /= 2;
        }
    }

    pub fn get(&self, index: usize) -> Option<S> {
        self.keys[index]
    }

    pub fn least(&self) -> Option<(S, usize)> {
        let index = self.winners[1] as usize;
        Some((self.keys[index]?, index))
    }
}
