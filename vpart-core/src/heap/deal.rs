//! Between the caller's rows and an engine's shares of kinds, and through the one exit.

use super::linked::Groups;
use super::read::Agents;
use super::run::{Found, Run};
use crate::error::{Error, Why};
use crate::instance::Start;
use crate::links;
use crate::meter::Limits;
use crate::model::{Model, Share};
use crate::plan::Method;
use crate::problem::Problem;
use crate::solution::Heap;
use crate::verify::Verified;
use alloc::vec;
use alloc::vec::Vec;

/// The caller's input, and how presolve numbered it.
pub(super) struct Source<'a, const D: usize> {
    pub agents: &'a Agents<D>,
    pub kinds: Vec<u32>,
    pub groups: Groups,
}

impl<const D: usize> Source<'_, D> {
    /// Makes `start` the incumbent, and returns the parts of the linked agents in it.
    pub fn start_from<Pr: Problem<D>>(
        &self,
        model: &Model<'_, Pr, D>,
        start: Start<'_>,
        run: &mut Run<'_, Pr::Cost>,
    ) -> Result<Vec<usize>, Error> {
        let Agents { rows, counts, links } = self.agents;
        let share =
            |row: usize, part, agents| Share { kind: self.kinds[row] as usize, part, agents };
        let held: Vec<&[u64]> = match (start, counts) {
            (Start::Assignment(assignment), None) => {
                let cost = Verified::assignment(model, rows, assignment)?.cost;
                links::verify(links.iter().copied(), |agent| assignment[agent])?;
                let shares = assignment.iter().enumerate().map(|(row, &part)| share(row, part, 1));
                run.best.replace(cost, shares, Method::LocalSearch);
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
            Verified::counts(model, rows, counts.as_deref().unwrap_or_default(), &held)?.cost;
        let of_part = |part: usize| {
            held[part].iter().enumerate().map(move |(row, &agents)| share(row, part, agents))
        };
        run.best.replace(cost, (0..held.len()).flat_map(of_part), Method::LocalSearch);
        Ok(Vec::new())
    }

    /// The partition in the caller's terms, recomputed. `witness` has the linked agents' parts.
    pub fn to_rows<Pr: Problem<D>>(
        &self,
        model: &Model<'_, Pr, D>,
        found: Found<Pr::Cost>,
        witness: &[usize],
        limits: &Limits<'_>,
    ) -> Result<Heap<D>, Error> {
        let Agents { rows, counts: supply, links } = self.agents;
        let (mut assignment, mut counts) = (Vec::new(), Vec::new());
        let verified = if let Some(supply) = supply {
            for _ in 0..model.parts() {
                counts.push(limits.zeroed::<u64>(supply.len())?);
            }
            self.deal(found.shares, witness, |row, k, agents| counts[k][row] += agents);
            let position = |agent| self.groups.agents.partition_point(|&other| other < agent);
            links::verify(links.iter().copied(), |agent| witness[position(agent)])?;
            Verified::counts(model, rows, supply, &counts)?
        } else {
            // A row that the shares miss keeps a part that does not exist, and fails verification.
            assignment = vec![usize::MAX; rows.len()];
            self.deal(found.shares, witness, |row, k, _| assignment[row] = k);
            links::verify(links.iter().copied(), |agent| assignment[agent])?;
            Verified::assignment(model, rows, &assignment)?
        };
        let state = verified.confirm(found.cost)?.state;
        let sizes = state.sizes.as_ref().iter().map(|&size| size as u64).collect();
        Ok(Heap { assignment, counts, sums: state.sums.as_ref().to_vec(), sizes })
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
