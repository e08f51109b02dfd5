//! For each cell of the grid, the labels that no other beats in both cost and spend.

use super::amount::Amount;
use super::oracle::Oracle;
use crate::base::error::Error;
use alloc::vec;
use alloc::vec::Vec;

const END: u32 = u32::MAX;

/// One way to fill the first few parts.
#[derive(Clone, Copy)]
pub(super) struct Label {
    /// The agents that are left.
    pub cell: u128,
    pub cost: Amount,
    pub spend: Amount,
    pub excess: f64,
    pub step: Step,
}

/// The label that one extends, and the catalogue's entry that it adds.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    pub parent: u32,
    pub entry: u32,
}

/// A hash table with chains. It is written out so that growing it can be interrupted.
pub(super) struct Front {
    labels: Vec<Label>,
    /// The next label in the same chain, or in the list of free places.
    next: Vec<u32>,
    alive: Vec<bool>,
    heads: Vec<u32>,
    free: u32,
}

impl Front {
    /// For each label, allowing for growth by doubling.
    pub const BYTES_PER_LABEL: f64 = 2.0 * size_of::<Label>() as f64 + 32.0;

    pub fn new() -> Self {
        let heads = vec![END; 16];
        Self { labels: Vec::new(), next: Vec::new(), alive: Vec::new(), heads, free: END }
    }

    pub fn len(&self) -> usize {
        self.labels.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<&Label> {
        self.alive[index].then(|| &self.labels[index])
    }

    #[inline]
    fn bucket(&self, cell: u128) -> usize {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        let folded = (cell as u64 ^ ((cell >> 64) as u64).wrapping_mul(ODD)).wrapping_mul(ODD);
        let mixed = (folded ^ folded >> 32).wrapping_mul(ODD);
        (mixed >> (64 - self.heads.len().trailing_zeros())) as usize
    }

    pub fn insert(&mut self, label: Label, oracle: &mut dyn Oracle) -> Result<(), Error> {
        // A large table misses the cache.
        let per_visit = if self.len() < 1 << 14 { 4 } else { 30 };
        let bucket = self.bucket(label.cell);
        let (mut previous, mut at, mut steps) = (END, self.heads[bucket], 10 + per_visit);
        while at != END {
            let (rival, following) = (&self.labels[at as usize], self.next[at as usize]);
            steps += per_visit;
            let is_rival = rival.cell == label.cell;
            if is_rival && rival.cost <= label.cost && rival.spend <= label.spend {
                return oracle.work(steps);
            }
            if is_rival && label.cost <= rival.cost && label.spend <= rival.spend {
                match previous {
                    END => self.heads[bucket] = following,
                    _ => self.next[previous as usize] = following,
                }
                self.alive[at as usize] = false;
                self.next[at as usize] = core::mem::replace(&mut self.free, at);
            } else {
                previous = at;
            }
            at = following;
        }
        let mut place = self.free as usize;
        if self.free == END {
            place = self.len();
            self.labels.push(label);
            self.next.push(END);
            self.alive.push(true);
        } else {
            self.free = self.next[place];
            (self.labels[place], self.alive[place]) = (label, true);
        }
        self.next[place] = core::mem::replace(&mut self.heads[bucket], place as u32);
        if self.len() > self.heads.len() {
            self.grow(oracle)?;
        }
        oracle.work(steps + 20)
    }

    /// No place is free here, since free ones are filled before the table gets longer.
    #[cold]
    fn grow(&mut self, oracle: &mut dyn Oracle) -> Result<(), Error> {
        let buckets = 4 * self.heads.len();
        self.heads.clear();
        while self.heads.len() < buckets {
            self.heads.resize(buckets.min(self.heads.len() + (1 << 14)), END);
            oracle.work(buckets.min(1 << 14) as u64)?;
        }
        for index in 0..self.len() {
            let bucket = self.bucket(self.labels[index].cell);
            self.next[index] = core::mem::replace(&mut self.heads[bucket], index as u32);
            oracle.work(10)?;
        }
        Ok(())
    }
}
