//! Between the caller's rows and an engine's shares of kinds.

use super::Agents;
use super::declared::Declared;
use super::linked::Groups;
use crate::base::error::{Error, Why};
use crate::base::meter::Limits;
use crate::base::method::Method;
use crate::model::Share;
use crate::model::links;
use crate::search::Run;
use crate::solve::Start;

use alloc::vec;
use alloc::vec::Vec;

/// The caller's input, and how presolve numbered it.
pub(super) struct Source<'a> {
    pub agents: &'a Agents,
    pub kinds: Vec<u32>,
    pub groups: Groups,
}

impl Source<'_> {
    /// Makes `start` the incumbent, and returns the parts of the linked agents in it.
    pub fn start_from(
        &self,
        declared: &dyn Declared,
        start: Start<'_>,
        run: &mut Run<'_>,
    ) -> Result<Vec<usize>, Error> {
        let Agents { values, counts, rules } = self.agents;
        let links = &rules.links;
        let share =
            |row: usize, part, agents| Share { kind: self.kinds[row] as usize, part, agents };
        let held: Vec<&[u64]> = match (start, counts) {
            (Start::Assignment(assignment), None) => {
                let cost = declared.verify_assignment(values, assignment)?.cost;
                links::verify(links.iter().copied(), |agent| assignment[agent])?;
                let shares = assignment.iter().enumerate().map(|(row, &part)| share(row, part, 1));
                run.keep(cost, shares, Method::LocalSearch);
                return Ok(self.groups.agents.iter().map(|&agent| assignment[agent]).collect());
            }
            (_, None) => return Err(Why::StartForm { expected: "a part per agent" }.into()),
            (Start::Assignment(_), _) => {
                return Err(Why::StartForm { expected: "a count per part and row" }.into());
            }
            _ if !links.is_empty() => {
                return Err(Why::StartForm {
                    expected: "plain rows, since counts do not show where a linked agent is",
                }
                .into());
            }
            (Start::Counts(held), _) => held.iter().map(Vec::as_slice).collect(),
            (Start::Table { counts, width }, _) => counts.chunks(width.max(1)).collect(),
        };
        let cost =
            declared.verify_counts(values, counts.as_deref().unwrap_or_default(), &held)?.cost;
        let of_part = |part: usize| {
            held[part].iter().enumerate().map(move |(row, &agents)| share(row, part, agents))
        };
        run.keep(cost, (0..held.len()).flat_map(of_part), Method::LocalSearch);
        Ok(Vec::new())
    }

    /// Each row's part. `witness` has those of the linked agents.
    pub fn assignment(&self, shares: Vec<Share>, witness: &[usize]) -> Result<Vec<usize>, Error> {
        if witness.is_empty() {
            return Ok(self.unlinked_assignment(shares));
        }
        // A row that the shares miss keeps a part that does not exist, and fails verification.
        let mut assignment = vec![usize::MAX; self.kinds.len()];
        self.deal(shares, witness, |row, k, _| assignment[row] = k);
        links::verify(self.agents.rules.links.iter().copied(), |agent| assignment[agent])?;
        Ok(assignment)
    }

    /// The same deal in narrow arrays, since with many rows it is all cache misses.
    fn unlinked_assignment(&self, mut shares: Vec<Share>) -> Vec<usize> {
        shares.sort_by_key(|share| share.part);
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

    /// The agents of each row in each part.
    pub fn counts(
        &self,
        shares: Vec<Share>,
        witness: &[usize],
        parts: usize,
        limits: &Limits<'_>,
    ) -> Result<Vec<Vec<u64>>, Error> {
        let mut counts = (0..parts)
            .map(|_| limits.zeroed(self.kinds.len()))
            .collect::<Result<Vec<Vec<u64>>, _>>()?;
        self.deal(shares, witness, |row, k, agents| counts[k][row] += agents);
        let position = |agent| self.groups.agents.partition_point(|&other| other < agent);
        links::verify(self.agents.rules.links.iter().copied(), |agent| witness[position(agent)])?;
        Ok(counts)
    }

    /// Calls `place` with a row, a part and a count: first for the linked agents, and then so that
    /// earlier rows of a kind go to earlier parts.
    fn deal(
        &self,
        mut shares: Vec<Share>,
        witness: &[usize],
        mut place: impl FnMut(usize, usize, u64),
    ) {
        shares.sort_unstable();
        let mut next_share = vec![0; self.kinds.len() + 1];
        for (index, share) in shares.iter().enumerate().rev() {
            next_share[share.kind] = index;
        }
        for (&row, &part) in self.groups.rows.iter().zip(witness) {
            let kind = self.kinds[row] as usize;
            let has_one =
                |share: &&mut Share| (share.kind, share.part) == (kind, part) && share.agents > 0;
            if let Some(share) = shares[next_share[kind]..].iter_mut().find(has_one) {
                share.agents -= 1;
                place(row, part, 1);
            }
        }
        let mut linked = self.groups.rows.iter().peekable();
        for (row, &kind) in self.kinds.iter().enumerate() {
            let placed = core::iter::from_fn(|| linked.next_if_eq(&&row)).count();
            let (mut wanted, next) =
                (self.agents.count(row) - placed as u64, &mut next_share[kind as usize]);
            while wanted > 0
                && let Some(share) = shares.get_mut(*next)
            {
                let agents = wanted.min(share.agents);
                if agents > 0 {
                    place(row, share.part, agents);
                }
                (wanted, share.agents) = (wanted - agents, share.agents - agents);
                *next += usize::from(share.agents == 0);
            }
        }
    }
}
