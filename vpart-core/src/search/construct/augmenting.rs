//! Augmenting paths, as in bipartite matching, for sizes that a greedy rule broke because agents may
//! go only to some parts. Along a path each part hands an agent to the next, so that only the sizes
//! at its ends change. The smallest agents are tried first, since they disturb the balance least.

use super::{Builder, Shares};
use crate::base::error::Error;
use crate::model::Share;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

/// The arcs that all searches may follow, in all and for each share. More mend tighter sizes.
const MOST_ARCS: (u64, u64) = (1 << 18, 64);

struct Paths<'a> {
    input: &'a Presolved,
    shares: Shares,
    sizes: Vec<u64>,
    /// For each part, the shares that are free to move, smallest last.
    movable: Vec<Vec<usize>>,
    /// For each part, the last search that reached it, and the share that it came by.
    reached: Vec<(u64, Option<usize>)>,
    searches: u64,
    arcs: u64,
}

impl Paths<'_> {
    /// Breadth-first search from the parts in `queue` to one that `has_room`.
    fn search(
        &mut self,
        mut queue: Vec<usize>,
        has_room: &dyn Fn(usize, u64) -> bool,
    ) -> Option<usize> {
        self.searches += 1;
        queue.iter().for_each(|&k| self.reached[k] = (self.searches, None));
        let (mut next, mut has_seen_all) = (0, false);
        while let Some(&from) = queue.get(next) {
            next += 1;
            for &index in
                self.movable[from].iter().rev().filter(|&&index| self.shares[index].agents > 0)
            {
                let listed = self.input.rules.allowed(self.shares[index].kind);
                let all = 0..if listed.is_some() || has_seen_all { 0 } else { self.sizes.len() };
                has_seen_all |= listed.is_none();
                self.arcs += 1;
                for to in listed.into_iter().flatten().map(|&to| to as usize).chain(all) {
                    self.arcs += 1;
                    if self.reached[to].0 != self.searches {
                        self.reached[to] = (self.searches, Some(index));
                        if has_room(to, self.sizes[to]) {
                            return Some(to);
                        }
                        queue.push(to);
                    }
                }
            }
        }
        None
    }

    /// Hands as many agents along the path to `end` as it takes and its first part can `spare`.
    fn augment(&mut self, end: usize, room: u64, spare: &dyn Fn(usize, u64) -> u64) {
        let (mut start, mut agents, mut path) = (end, room, Vec::new());
        while let Some(index) = self.reached[start].1 {
            path.push((index, start));
            (start, agents) = (self.shares[index].part, agents.min(self.shares[index].agents));
        }
        agents = agents.min(spare(start, self.sizes[start]));
        self.sizes[start] -= agents;
        self.sizes[end] += agents;
        for (index, part) in path {
            self.shares[index].agents -= agents;
            self.movable[part].push(self.shares.len());
            self.shares.push(Share { kind: self.shares[index].kind, part, agents });
        }
    }
}

impl Builder<'_, '_, '_> {
    /// Agents in groups or in conflicts stay where they are.
    pub(super) fn mend_sizes(&mut self, shares: Shares) -> Result<Shares, Error> {
        let (input, p) = (self.task.input, self.task.input.parts());
        let (rules, limits, mut sizes) = (&input.rules, &input.sizes.rules, vec![0; p]);
        shares
            .iter()
            .for_each(|share| sizes[share.part] += share.agents * rules.weight(share.kind));
        if (0..p).all(|k| (limits[k].least..=limits[k].most).contains(&sizes[k])) {
            return Ok(shares);
        }
        let mut movable = vec![Vec::new(); p];
        for (index, &Share { kind, part, .. }) in shares.iter().enumerate() {
            if rules.weight(kind) == 1 && rules.cliques_of(kind).is_empty() {
                movable[part].push(index);
            }
        }
        let most_arcs = MOST_ARCS.0 + MOST_ARCS.1 * shares.len() as u64;
        let mut paths = Paths {
            input,
            shares,
            sizes,
            movable,
            reached: vec![(0, None); p],
            searches: 0,
            arcs: 0,
        };
        // First the parts that are too large, one by one, and then those that are too small.
        for source in (0..p).map(Some).chain([None]) {
            let level = |k: usize| if source.is_some() { limits[k].most } else { limits[k].least };
            while paths.arcs < most_arcs {
                let (parts, arcs) = (source.map_or(0..p, |k| k..k + 1), paths.arcs);
                paths.arcs += parts.len() as u64;
                let sources = parts.filter(|&k| paths.sizes[k] > level(k)).collect();
                let end = paths.search(sources, &|k, size| size < level(k));
                self.spend(5 * (paths.arcs - arcs))?;
                let Some(end) = end else { break };
                paths.augment(end, level(end) - paths.sizes[end], &|k, size| size - level(k));
            }
        }
        paths.shares.retain(|share| share.agents > 0);
        Ok(paths.shares)
    }
}
