//! Postsolve: from shares of kinds back to the caller's agents, and the way there for a start.

use super::Agents;
use super::declared::{Declared, Recomputed};
use crate::base::error::{Error, Why};
use crate::base::meter::Limits;
use crate::base::wide::Wide;
use crate::model::Share;
use crate::presolve::contraction::Contraction;
use crate::solve::Start;
use alloc::vec;
use alloc::vec::Vec;

pub(super) struct Postsolve<'a> {
    pub agents: &'a Agents,
    /// Without them, each row is a unit.
    pub units: Option<Contraction>,
    /// The kind of each unit.
    pub kinds: Vec<u32>,
}

/// A verified partition: a part for each plain row, or else a count for each part and row.
pub(super) struct Partition {
    pub assignment: Vec<usize>,
    pub counts: Vec<Vec<u64>>,
    pub recomputed: Recomputed,
}

impl Postsolve<'_> {
    fn share(&self, unit: usize, part: usize, agents: u64) -> Share {
        Share { kind: self.kinds[unit] as usize, part, agents }
    }

    /// The cost and the shares of a partition that the caller gave, if it is admissible.
    pub fn read(
        &self,
        declared: &dyn Declared,
        start: Start<'_>,
    ) -> Result<(Wide, Vec<Share>), Error> {
        let Agents { values, counts, rules } = self.agents;
        let expected = |expected| Err(Why::StartForm { expected }.into());
        let held: Vec<&[u64]> = match (start, counts) {
            (Start::Assignment(assignment), None) => {
                let cost = declared.verify_assignment(values, assignment)?.cost;
                rules.verify(|agent| assignment[agent])?;
                let agent = |unit| self.units.as_ref().map_or(unit, |units| units.agent(unit));
                let shares = (0..self.kinds.len()).map(|u| self.share(u, assignment[agent(u)], 1));
                return Ok((cost, shares.collect()));
            }
            (_, None) => return expected("a part per agent"),
            (Start::Assignment(_), _) => return expected("a count per part and row"),
            _ if !rules.is_empty() => {
                return expected("plain rows, since counts do not show where a linked agent is");
            }
            (Start::Counts(held), _) => held.iter().map(Vec::as_slice).collect(),
            (Start::Table { counts, width }, _) => counts.chunks(width.max(1)).collect(),
        };
        let supply = counts.as_deref().unwrap_or_default();
        let cost = declared.verify_counts(values, supply, &held)?.cost;
        let of_part = |part: usize| {
            let present = held[part].iter().enumerate().filter(|(_, agents)| **agents > 0);
            present.map(move |(row, &agents)| self.share(row, part, agents))
        };
        Ok((cost, (0..held.len()).flat_map(of_part).collect()))
    }

    /// Hands the shares out to the agents, and checks the result on the declared problem.
    pub fn write(
        &self,
        declared: &dyn Declared,
        shares: Vec<Share>,
        limits: &Limits<'_>,
    ) -> Result<Partition, Error> {
        let Agents { values, counts: supply, rules } = self.agents;
        let Some(supply) = supply else {
            let mut assignment = self.part_of_each_unit(shares);
            if let Some(units) = self.units.as_ref().filter(|units| units.has_groups()) {
                assignment = units.unit_of_item.iter().map(|&u| assignment[u as usize]).collect();
            }
            let recomputed = declared.verify_assignment(values, &assignment)?;
            rules.verify(|agent| assignment[agent])?;
            return Ok(Partition { assignment, counts: Vec::new(), recomputed });
        };
        let mut counts = (0..declared.outline().1)
            .map(|_| limits.zeroed(supply.len()))
            .collect::<Result<Vec<Vec<u64>>, _>>()?;
        // The first units are the rows, and the others are groups of named agents.
        let mut part_of_unit = vec![0; self.kinds.len()];
        self.allocate(shares, |unit, part, agents| match counts[part].get_mut(unit) {
            Some(count) => *count += agents,
            None => part_of_unit[unit] = part,
        });
        if let Some(units) = &self.units {
            for (item, &unit) in units.unit_of_item.iter().enumerate().skip(supply.len()) {
                counts[part_of_unit[unit as usize]][units.row(item)] += 1;
            }
            rules.verify(|agent| part_of_unit[units.unit(agent)])?;
        }
        let held: Vec<&[u64]> = counts.iter().map(Vec::as_slice).collect();
        let recomputed = declared.verify_counts(values, supply, &held)?;
        Ok(Partition { assignment: Vec::new(), counts, recomputed })
    }

    /// A counting sort in narrow arrays, since with many rows this is all cache misses. A unit that
    /// the shares miss gets a part that does not exist, and fails verification.
    fn part_of_each_unit(&self, shares: Vec<Share>) -> Vec<usize> {
        let mut next = vec![0_u32; self.kinds.iter().max().map_or(0, |&last| last as usize + 1)];
        shares.iter().for_each(|share| next[share.kind] += share.agents as u32);
        let mut seats = 0;
        for end in &mut next {
            seats += *end;
            *end = seats;
        }
        let mut parts = vec![0; seats as usize];
        for share in shares.into_iter().rev() {
            next[share.kind] -= share.agents as u32;
            parts[next[share.kind] as usize..][..share.agents as usize].fill(share.part as u32);
        }
        let part_of = |&kind: &u32| {
            next[kind as usize] += 1;
            parts.get(next[kind as usize] as usize - 1).map_or(usize::MAX, |&part| part as usize)
        };
        self.kinds.iter().map(part_of).collect()
    }

    /// Calls `place` with a unit, a part and a count, so that earlier units of a kind go to earlier
    /// parts.
    fn allocate(&self, mut shares: Vec<Share>, mut place: impl FnMut(usize, usize, u64)) {
        shares.sort_unstable();
        let mut next_share = vec![0; self.kinds.len() + 1];
        for (index, share) in shares.iter().enumerate().rev() {
            next_share[share.kind] = index;
        }
        for (unit, &kind) in self.kinds.iter().enumerate() {
            let mut wanted = self
                .units
                .as_ref()
                .map_or_else(|| self.agents.count(unit), |units| units.count(unit));
            while wanted > 0
                && let next = &mut next_share[kind as usize]
                && let Some(share) = shares.get_mut(*next)
            {
                let agents = wanted.min(share.agents);
                if agents > 0 {
                    place(unit, share.part, agents);
                }
                (wanted, share.agents) = (wanted - agents, share.agents - agents);
                *next += usize::from(share.agents == 0);
            }
        }
    }
}
