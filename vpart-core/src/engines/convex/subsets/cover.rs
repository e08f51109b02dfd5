//! Branch and bound over the exact covers of the agents by listed subsets.

use super::super::score::Score;
use super::super::solver::Solver;
use super::super::subset_sums::{MOST_VALUES, Subset};
use super::Floors;
use crate::base::error::Error;
use crate::model::Share;
use alloc::vec::Vec;

/// Offers the partition whose first parts are `chosen`, and whose next part has the other agents.
pub(super) fn offer<S: Score>(
    solver: &mut Solver<'_, '_, S>,
    kinds: &[usize],
    chosen: &[u128],
) -> Result<(), Error> {
    let part_of = |agent: usize| {
        chosen.iter().position(|members| members >> agent & 1 == 1).unwrap_or(chosen.len())
    };
    let share = |(agent, &kind)| Share { kind, part: part_of(agent), agents: 1 };
    solver.offer(&kinds.iter().enumerate().map(share).collect::<Vec<_>>())
}

struct Cover<'a, S> {
    floors: &'a Floors<'a, S>,
    kinds: &'a [usize],
    /// The agents of each kind that has several.
    equals: Vec<u128>,
    /// Covers that score this or more are left to a wider window.
    beyond: Option<S>,
    chosen: Vec<u128>,
}

/// Offers the best cover that scores less than `beyond`.
pub(super) fn search<S: Score>(
    solver: &mut Solver<'_, '_, S>,
    floors: &Floors<'_, S>,
    kinds: &[usize],
    subsets: Vec<Subset>,
    beyond: Option<S>,
) -> Result<(), Error> {
    let of_kind = |kind: usize| {
        (0..kinds.len()).filter(|&agent| kinds[agent] == kind).map(|agent| 1 << agent).sum()
    };
    let equals = (0..solver.input.counts.len())
        .map(of_kind)
        .filter(|agents: &u128| agents.count_ones() > 1)
        .collect();
    let everyone =
        Subset { members: u128::MAX >> (MOST_VALUES - kinds.len()), sum: solver.input.total(0) };
    Cover { floors, kinds, equals, beyond, chosen: Vec::new() }
        .extend(solver, subsets, everyone, None)
}

impl<S: Score> Cover<'_, S> {
    /// Deals `left` to the remaining parts, from `subsets` of it, on top of the score `so_far`.
    fn extend(
        &mut self,
        solver: &mut Solver<'_, '_, S>,
        mut subsets: Vec<Subset>,
        left: Subset,
        so_far: Option<S>,
    ) -> Result<(), Error> {
        let (floors, beyond) = (self.floors, self.beyond);
        let parts = solver.input.parts() - self.chosen.len();
        if parts == 1 || left.members == 0 {
            return offer(solver, self.kinds, &self.chosen);
        } else if subsets.is_empty() {
            return Ok(());
        }
        let accepts = |solver: &Solver<'_, '_, S>, floor: S| {
            let floor = floors.combine(so_far, floor);
            beyond.is_none_or(|beyond| floor < beyond)
                && !solver.prunes(floor)
                && !solver.is_proven()
        };
        // Finding the window takes some hundred terms, and pays only on a longer list.
        if subsets.len() > 64 {
            solver.charge_terms(300)?;
            let Some((low, high)) = floors.window(left.sum, parts, |floor| accepts(solver, floor))
            else {
                return Ok(());
            };
            subsets.retain(|subset| (low..=high).contains(&subset.sum));
        }
        let Some(agent) = self.scarcest(solver, &subsets, left.members)? else { return Ok(()) };
        let (mut options, others): (Vec<_>, Vec<_>) =
            subsets.into_iter().partition(|subset| subset.members >> agent & 1 == 1);
        options.retain(|subset| self.is_canonical(subset.members, left.members));
        // Subsets of few agents first: they leave the small values, which fit in more ways.
        options.sort_by_key(|subset| subset.members.count_ones());
        for option in options {
            solver.charge_terms(4)?;
            let floor = floors.with_one(option.sum / floors.unit, left.sum, parts);
            let Some(own) = floors
                .even(option.sum, 1)
                .filter(|_| floor.is_some_and(|floor| accepts(solver, floor)))
            else {
                continue;
            };
            let mut disjoint = Vec::new();
            for run in others.chunks(4096).filter(|_| parts > 2) {
                solver.meter().spend(run.len() as u64)?;
                disjoint.extend(run.iter().filter(|subset| subset.members & option.members == 0));
            }
            self.chosen.push(option.members);
            let rest =
                Subset { members: left.members & !option.members, sum: left.sum - option.sum };
            self.extend(solver, disjoint, rest, Some(floors.combine(so_far, own)))?;
            self.chosen.pop();
        }
        Ok(())
    }

    /// The agent in the fewest subsets, or rather the first one equal to it; none if it is in none.
    fn scarcest(
        &self,
        solver: &mut Solver<'_, '_, S>,
        subsets: &[Subset],
        left: u128,
    ) -> Result<Option<usize>, Error> {
        let mut covers = [0_usize; MOST_VALUES];
        for subset in subsets {
            solver.meter().spend(4 + 2 * u64::from(subset.members.count_ones()))?;
            agents(subset.members).for_each(|agent| covers[agent] += 1);
        }
        solver.meter().spend(150)?;
        let scarcest =
            agents(left).min_by_key(|&agent| covers[agent]).filter(|&agent| covers[agent] > 0);
        Ok(scarcest.and_then(|scarcest| {
            agents(left).find(|&agent| self.kinds[agent] == self.kinds[scarcest])
        }))
    }

    /// Whether, among equal agents, `members` holds the first that are left.
    fn is_canonical(&self, members: u128, left: u128) -> bool {
        self.equals.iter().all(|equals| {
            let skipped = equals & left & !members;
            skipped == 0 || (equals & members) >> skipped.trailing_zeros() == 0
        })
    }
}

fn agents(mut members: u128) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let agent = (members != 0).then(|| members.trailing_zeros() as usize);
        members &= members.wrapping_sub(1);
        agent
    })
}
