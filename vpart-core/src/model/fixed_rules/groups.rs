//! Contraction of `together`, with the conflict graph as adjacency lists. A group may go only where
//! all of its agents may.

use super::{ENTRIES_PER_AGENT, Entry, NONE, PartSet, RuleList};
use crate::base::error::{Error, Why};
use crate::model::links::{self, Member};

#[derive(Clone, Copy)]
struct Agent {
    leader: u16,
    next_member: u16,
    first_entry: u16,
    /// On a leader, of the whole group.
    weight: u16,
    last_part: u16,
    allowed: PartSet,
}

/// The memory behind [`Groups`].
pub(crate) struct GroupRoom<const N: usize> {
    members: [Member; N],
    agents: [Agent; N],
    next_entries: [[[u16; 2]; ENTRIES_PER_AGENT]; N],
}

impl<const N: usize> GroupRoom<N> {
    pub const EMPTY: Self = Self {
        members: [Member { leader: 0, pin: None }; N],
        agents: [Agent {
            leader: 0,
            next_member: 0,
            first_entry: 0,
            weight: 0,
            last_part: 0,
            allowed: PartSet::EMPTY,
        }; N],
        next_entries: [[[0; 2]; ENTRIES_PER_AGENT]; N],
    };

    /// Fails on a plain contradiction.
    pub fn join<'a>(&'a mut self, rules: RuleList<'a>, p: usize) -> Result<Groups<'a>, Error> {
        let next_entries = self.next_entries.as_flattened_mut();
        Groups::new(rules, p, &mut self.members, &mut self.agents, next_entries)
    }
}

/// A group goes by its *leader*, which is its first agent.
#[derive(Clone, Copy)]
pub(crate) struct Groups<'a> {
    pub rules: RuleList<'a>,
    agents: &'a [Agent],
    /// For each rival of an entry, the next entry that names it.
    next_entries: &'a [[u16; 2]],
}

impl<'a> Groups<'a> {
    fn new(
        rules: RuleList<'a>,
        p: usize,
        members: &mut [Member],
        agents: &'a mut [Agent],
        next_entries: &'a mut [[u16; 2]],
    ) -> Result<Self, Error> {
        links::join(rules.links(), |agent| agent, members)?;
        agents.iter_mut().for_each(|agent| agent.allowed = PartSet::ALL);
        rules.confinements().for_each(|(agent, parts)| agents[agent].allowed.intersect(parts));
        for (at, &Member { leader, pin }) in members.iter().enumerate() {
            let mut allowed = agents[at].allowed;
            allowed.intersect(pin.map_or(PartSet::ALL, |part| PartSet::EMPTY.with(part as usize)));
            let next_member = if leader == at { NONE } else { agents[leader].next_member };
            let (first_entry, weight, last_part) = (NONE, 0, 0);
            agents[at] = Agent {
                leader: leader as u16,
                next_member,
                first_entry,
                weight,
                last_part,
                allowed,
            };
            let group = &mut agents[leader];
            group.next_member = if leader == at { NONE } else { at as u16 };
            group.weight += 1;
            group.allowed.intersect(allowed);
            let last_part = (0..p).rfind(|&part| group.allowed.contains(part));
            group.last_part = last_part.ok_or(Why::NoAllowedPart { agent: at })? as u16;
        }
        for (index, (entry, next)) in rules.entries.iter().zip(&mut *next_entries).enumerate() {
            for (rival, next) in entry.rivals().into_iter().zip(next).filter(|pair| pair.0 != NONE)
            {
                *next =
                    core::mem::replace(&mut agents[usize::from(rival)].first_entry, index as u16);
            }
        }
        Ok(Self { rules, agents, next_entries })
    }

    #[inline]
    pub fn leader(&self, agent: usize) -> usize {
        self.agents[agent].leader.into()
    }

    #[inline]
    pub fn members(&self, leader: usize) -> impl Iterator<Item = usize> + use<'a> {
        let agents = self.agents;
        let next = move |&at: &usize| Some(agents[at].next_member).filter(|&next| next != NONE);
        core::iter::successors(Some(leader), move |at| next(at).map(usize::from))
    }

    /// The number of its agents.
    #[inline]
    pub fn weight(&self, leader: usize) -> u64 {
        self.agents[leader].weight.into()
    }

    #[inline]
    pub fn allowed(&self, leader: usize) -> &'a PartSet {
        &self.agents[leader].allowed
    }

    /// The last of the allowed parts.
    #[inline]
    pub fn last_part(&self, leader: usize) -> usize {
        self.agents[leader].last_part.into()
    }

    /// How many of the agents that must stay apart from this group are `such`.
    #[inline]
    pub fn conflicts(&self, leader: usize, such: impl Fn(usize) -> bool) -> usize {
        let (entries, mut count) = (self.rules.entries, 0);
        for agent in self.members(leader) {
            let mut index = usize::from(self.agents[agent].first_entry);
            while let Some(&entry) = entries.get(index) {
                let side = usize::from(usize::from(entry.rivals()[0]) != agent);
                if let Entry::Listed { start, .. } = entry {
                    let is_listed = |other: &&Entry| matches!(other, Entry::Listed { start: own, .. } if *own == start);
                    let listed = entries[start.into()..].iter().take_while(is_listed);
                    let others = listed.map(|other| usize::from(other.rivals()[0]));
                    count += others.filter(|&other| other != agent && such(other)).count();
                } else {
                    count += usize::from(such(entry.rivals()[1 - side].into()));
                }
                index = self.next_entries[index][side].into();
            }
        }
        count
    }

    /// The work of [`Groups::conflicts`] and of moving a group, on average.
    pub fn steps_per_group(&self, attributes: usize) -> u64 {
        let groups = (0..self.agents.len()).filter(|&agent| self.leader(agent) == agent).count();
        ((self.agents.len() * (4 + attributes) + 6 * self.rules.links().count()) / groups.max(1))
            as u64
    }
}
