//! The map from a formulation onto a coarser one, in which one unit of each fine kind consists of
//! one or more agents of coarse kinds. Partitions are projected one way and lifted the other.

use super::Presolved;
use super::rules::Rules;
use crate::base::lists::Lists;
use crate::model::Share;
use alloc::vec;
use alloc::vec::Vec;
use hashbrown::HashSet;

pub(crate) struct Projection {
    /// In ascending order, for each fine kind.
    images: Lists<u32>,
}

/// The cliques that each part has a member of.
#[derive(Default)]
pub(crate) struct Occupancy(HashSet<(u32, u32)>);

impl Occupancy {
    pub fn of(rules: &Rules, shares: &[Share]) -> Self {
        let mut occupancy = Self::default();
        shares.iter().for_each(|share| occupancy.set(rules, share.kind, share.part, true));
        occupancy
    }

    pub fn set(&mut self, rules: &Rules, kind: usize, part: usize, is_there: bool) {
        for &clique in rules.cliques_of(kind) {
            let seat = (clique, part as u32);
            let _ = if is_there { self.0.insert(seat) } else { self.0.remove(&seat) };
        }
    }

    pub fn admits(&self, rules: &Rules, kind: usize, part: usize) -> bool {
        rules.permits(kind, part)
            && rules.cliques_of(kind).iter().all(|&c| !self.0.contains(&(c, part as u32)))
    }
}

/// The agents of a coarse partition that no fine kind has claimed yet.
struct Supply {
    /// Sorted, with one for each kind and part.
    shares: Vec<Share>,
    /// For each kind, the range of its shares, less those at the front that are used up.
    ranges: Vec<(usize, usize)>,
}

impl Supply {
    fn new(mut shares: Vec<Share>) -> Self {
        shares.sort_unstable();
        shares.dedup_by(|next, kept| {
            let is_same = (next.kind, next.part) == (kept.kind, kept.part);
            kept.agents += if is_same { next.agents } else { 0 };
            is_same
        });
        let mut ranges = vec![(usize::MAX, 0); shares.last().map_or(0, |last| last.kind + 1)];
        for (index, share) in shares.iter().enumerate() {
            ranges[share.kind] = (ranges[share.kind].0.min(index), index + 1);
        }
        Self { shares, ranges }
    }

    fn find(&self, kind: u32, part: usize) -> Option<usize> {
        let &(start, end) = self.ranges.get(kind as usize)?;
        let found = self.shares.get(start..end)?.binary_search_by_key(&part, |share| share.part);
        Some(start + found.ok()?)
    }

    /// Takes up to `most` units made of `images` out of `part`, and returns how many.
    fn take(&mut self, images: &[u32], part: usize, most: u64) -> u64 {
        let runs = images.chunk_by(u32::eq);
        let units_in = |run: &[u32]| {
            self.find(run[0], part).map_or(0, |at| self.shares[at].agents / run.len() as u64)
        };
        let units = runs.clone().map(units_in).fold(most, u64::min);
        for run in runs.filter(|_| units > 0) {
            let Some(at) = self.find(run[0], part) else { continue };
            self.shares[at].agents -= units * run.len() as u64;
            let (start, end) = &mut self.ranges[run[0] as usize];
            while start < end && self.shares[*start].agents == 0 {
                *start += 1;
            }
        }
        units
    }
}

/// A kind that rules bind tries this many parts in vain at most, which keeps a lift near-linear.
const MOST_MISSES: usize = 64;

impl Projection {
    pub fn new(images: Lists<u32>) -> Self {
        Self { images }
    }

    /// From the one coarse kind of each fine kind.
    pub fn merging(kinds: &[u32]) -> Self {
        Self { images: Lists::grouped(kinds.len(), kinds.iter().copied().enumerate()) }
    }

    pub fn project(&self, shares: &[Share]) -> Vec<Share> {
        let images = |share: &Share| {
            let share = *share;
            self.images
                .get(share.kind)
                .iter()
                .map(move |&kind| Share { kind: kind as usize, ..share })
        };
        shares.iter().flat_map(images).collect()
    }

    /// A partition of `fine` that has the units of `placed` and is otherwise projected to `coarse`.
    /// It is found greedily, so with rules this may instead give a kind that found no place. The
    /// limit on moves is not checked.
    pub fn lift(
        &self,
        fine: &Presolved,
        placed: &[Share],
        coarse: Vec<Share>,
    ) -> Result<Vec<Share>, usize> {
        let (rules, mut supply) = (&fine.rules, Supply::new(coarse));
        let (mut left, mut shares) = (fine.counts.clone(), placed.to_vec());
        placed.iter().for_each(|share| left[share.kind] -= share.agents);
        let mut occupancy = Occupancy::of(rules, placed);
        let mut place = |supply: &mut Supply, kind: usize, part: usize, left: &mut u64| {
            if *left > 0
                && occupancy.admits(rules, kind, part)
                && let agents @ 1.. = supply.take(self.images.get(kind), part, *left)
            {
                occupancy.set(rules, kind, part, true);
                shares.push(Share { kind, part, agents });
                *left -= agents;
                return true;
            }
            false
        };
        // Those with the least choice go first, and among them those that can stay where they are.
        for is_bound in [true, false] {
            let kinds = (0..left.len()).filter(|&kind| rules.binds(kind) == is_bound);
            for kind in kinds.clone() {
                for &(home, _) in rules.homes(kind) {
                    place(&mut supply, kind, home as usize, &mut left[kind]);
                }
            }
            for kind in kinds {
                let image = self.images.get(kind)[0] as usize;
                let (start, end) = supply.ranges.get(image).copied().unwrap_or_default();
                let (mut misses, left) = (0, &mut left[kind]);
                for tried in 0.. {
                    let part = match rules.allowed(kind) {
                        Some(parts) => parts.get(tried).map(|&part| part as usize),
                        None => (start..end).nth(tried).map(|at| supply.shares[at].part),
                    };
                    match part {
                        _ if *left == 0 => break,
                        Some(part) if !is_bound || misses < MOST_MISSES => {
                            misses += usize::from(!place(&mut supply, kind, part, left));
                        }
                        _ => return Err(kind),
                    }
                }
            }
        }
        Ok(shares)
    }
}
