//! The linked agents, in the groups that `together` makes of them.

use super::super::Agents;
use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use crate::model::Share;
use crate::model::links::{self, Link, Member};
use crate::presolve::Presolved;
use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

/// For each linked agent that leads a group, the group's part if it has one yet.
pub(super) type Placement = Vec<Option<usize>>;

pub(in crate::solve::dynamic) struct Groups {
    /// The linked agents in ascending order, with the input row and the kind of each.
    pub agents: Vec<usize>,
    pub rows: Vec<usize>,
    kinds: Vec<usize>,
    members: Vec<Member>,
    /// The links, by position in `agents`.
    links: Vec<Link>,
    /// For each leader, those that it must stay apart from.
    rivals: Vec<Vec<usize>>,
    /// For each leader, the agents in its group.
    sizes: Vec<u64>,
}

/// Where a first placement puts a group that is free to go.
#[derive(Clone, Copy)]
pub(super) enum Habit {
    Spread,
    /// Into few parts, for a budget or a gap in the sizes that leaves others empty.
    Crowd,
}

impl Groups {
    pub fn new(input: &Agents, kinds: &[u32], n: u64, p: usize) -> Result<Self, Error> {
        input.rules.links.iter().try_for_each(|link| link.check_indices(n, p))?;
        let mut agents: Vec<usize> =
            input.rules.links.iter().flat_map(|link| link.agents()).collect();
        agents.sort_unstable();
        agents.dedup();
        let index = |agent: usize| agents.partition_point(|&other| other < agent);
        let mut members = vec![Member::default(); agents.len()];
        links::join(input.rules.links.iter().copied(), index, &mut members)?;
        let links: Vec<Link> =
            input.rules.links.iter().map(|link| link.map(index, |part| part)).collect();
        let mut rivals = vec![Vec::new(); agents.len()];
        for link in links.iter().filter(|link| matches!(link, Link::Apart(..))) {
            let [a, b] = link.agents().map(|agent| members[agent].leader);
            rivals[a].push(b);
            rivals[b].push(a);
        }
        let (mut row, mut before) = (0, 0);
        let row_of = |&agent: &usize| {
            while before + input.count(row) <= agent as u64 {
                (before, row) = (before + input.count(row), row + 1);
            }
            row
        };
        let rows: Vec<usize> = agents.iter().map(row_of).collect();
        let kinds = rows.iter().map(|&row| kinds[row] as usize).collect();
        let mut sizes = vec![0; agents.len()];
        members.iter().for_each(|member| sizes[member.leader] += 1);
        Ok(Self { agents, rows, kinds, members, links, rivals, sizes })
    }

    pub(super) fn pinned(&self) -> Placement {
        self.members.iter().map(|member| member.pin).collect()
    }

    fn part(&self, placement: &Placement, agent: usize) -> Option<usize> {
        placement[self.members[agent].leader]
    }

    pub(super) fn shares(&self, placement: &Placement) -> Vec<Share> {
        let share = |agent| {
            Some(Share { kind: self.kinds[agent], part: self.part(placement, agent)?, agents: 1 })
        };
        (0..self.agents.len()).filter_map(share).collect()
    }

    pub(super) fn hold(&self, parts: &[usize]) -> bool {
        self.links.iter().all(|link| link.holds(|agent| parts[agent]))
    }

    /// The part of each linked agent, given the `shares` of those that are not placed. Among equal
    /// agents it takes one in its group's part, or away from its rivals, where there is one.
    pub(super) fn parts_in(&self, placement: &Placement, shares: &[Share]) -> Vec<usize> {
        let mut supply: BTreeMap<usize, Vec<Share>> =
            self.kinds.iter().map(|&kind| (kind, Vec::new())).collect();
        for share in shares {
            supply.entry(share.kind).and_modify(|own| own.push(*share));
        }
        let mut tentative = placement.clone();
        let mut choose = |agent: usize| {
            let leader = self.members[agent].leader;
            let suits = |share: &&mut Share| {
                tentative[leader]
                    .map_or(self.is_free(&tentative, leader, share.part), |part| part == share.part)
            };
            let share = supply
                .get_mut(&self.kinds[agent])?
                .iter_mut()
                .filter(|share| share.agents > 0)
                .max_by_key(suits)?;
            share.agents -= 1;
            tentative[leader].get_or_insert(share.part);
            Some(share.part)
        };
        (0..self.agents.len())
            .map(|agent| {
                self.part(placement, agent).or_else(|| choose(agent)).unwrap_or(usize::MAX)
            })
            .collect()
    }

    fn is_free(&self, placement: &Placement, leader: usize, part: usize) -> bool {
        self.rivals[leader].iter().all(|&rival| placement[rival] != Some(part))
    }

    /// The linked agents in each part.
    fn held(&self, placement: &Placement, parts: usize) -> Vec<u64> {
        let mut held = vec![0; parts];
        for (part, size) in placement.iter().zip(&self.sizes) {
            part.inspect(|&part| held[part] += size);
        }
        held
    }

    /// The parts that have room for a group and none of its rivals, from `preferred` on. Of twins
    /// that hold no linked agent yet, one stands for all.
    fn options(
        &self,
        placement: &Placement,
        held: &[u64],
        leader: usize,
        preferred: usize,
        input: &Presolved,
    ) -> Vec<usize> {
        let (p, used) = (input.parts(), |k: usize| held[k] > 0);
        let mut has_unused_twin = vec![false; p];
        for (k, rule) in input.sizes.rules.iter().enumerate() {
            has_unused_twin[k] = rule.twin.is_some_and(|twin| !used(twin) || has_unused_twin[twin]);
        }
        let parts = (preferred % p..p).chain(0..preferred % p);
        parts
            .filter(|&k| held[k] + self.sizes[leader] <= input.sizes.rules[k].most)
            .filter(|&k| (used(k) || !has_unused_twin[k]) && self.is_free(placement, leader, k))
            .collect()
    }

    /// The ways to place one more group, taken from a link that `parts` breaks.
    pub(super) fn children(
        &self,
        placement: &Placement,
        parts: &[usize],
        input: &Presolved,
    ) -> Vec<Placement> {
        let broken = self.links.iter().filter(|link| !link.holds(|agent| parts[agent]));
        let mut leaders =
            broken.flat_map(|link| link.agents()).map(|agent| self.members[agent].leader);
        let Some(leader) = leaders.find(|&leader| placement[leader].is_none()) else {
            return Vec::new();
        };
        let child = |part| {
            let mut child = placement.clone();
            child[leader] = Some(part);
            child
        };
        let held = &self.held(placement, input.parts());
        self.options(placement, held, leader, parts[leader], input).into_iter().map(child).collect()
    }

    /// Some placement of every group that keeps rivals apart and overfills no part, by backtracking,
    /// if there is one. It stays near `known`, the parts of an earlier partition, if there is that.
    pub(super) fn complete(
        &self,
        pinned: &Placement,
        known: &[usize],
        habit: Habit,
        input: &Presolved,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Placement>, Limit> {
        let roomiest = input.sizes.rules.iter().map(|rule| rule.most).max();
        if self.sizes.iter().copied().max() > roomiest {
            return Ok(None);
        }
        let is_open =
            |&agent: &usize| self.members[agent].leader == agent && pinned[agent].is_none();
        let mut open: Vec<usize> = (0..self.agents.len()).filter(is_open).collect();
        // Those with most rivals first, so that a dead end shows before the easy ones multiply it.
        open.sort_by_key(|&leader| {
            core::cmp::Reverse((self.rivals[leader].len(), self.sizes[leader]))
        });
        let (mut placement, mut untried) = (pinned.clone(), Vec::new());
        let offset = meter.rng().u32(..) as usize % input.parts();
        while let Some(&leader) = open.get(untried.len()) {
            let held = &self.held(&placement, input.parts());
            let preferred = known.get(leader).copied().unwrap_or_else(|| match habit {
                Habit::Spread => emptiest(held, offset, input),
                Habit::Crowd => 0,
            });
            let options = self.options(&placement, held, leader, preferred, input);
            untried.push(options.into_iter());
            meter.charge((100 + 4 * input.parts() + placement.len()) as u64);
            loop {
                let Some(depth) = untried.len().checked_sub(1) else { return Ok(None) };
                placement[open[depth]] = untried[depth].next();
                if placement[open[depth]].is_some() {
                    break;
                }
                meter.spend(0)?;
                untried.pop();
            }
        }
        Ok(Some(placement))
    }
}

/// The part that one more agent fills least, and among equals the first from `offset` on.
fn emptiest(held: &[u64], offset: usize, input: &Presolved) -> usize {
    let fill = |k: usize| (k, (held[k] + 1) as f64 / input.sizes.rules[k].most as f64);
    let fills = (offset..held.len()).chain(0..offset).map(fill);
    fills.reduce(|a, b| if b.1 < a.1 { b } else { a }).map_or(0, |(k, _)| k)
}
