//! The side constraints on single agents, as the caller gave them.

use super::links::{self, Link};
use crate::base::error::{Error, Why};
use crate::base::lists::Lists;
use alloc::vec::Vec;

#[derive(Clone, Debug, Default)]
pub(crate) struct AgentRules {
    /// `all_together` is a chain of these.
    pub links: Vec<Link>,
    /// The agent of each call of `only_in`, and its parts.
    pub confined: Vec<usize>,
    pub only_in: Lists<usize>,
    pub all_apart: Lists<usize>,
}

impl AgentRules {
    pub fn is_empty(&self) -> bool {
        self.links.is_empty() && self.confined.is_empty() && self.all_apart.is_empty()
    }

    /// Each call of `only_in`.
    pub fn confinements(&self) -> impl Iterator<Item = (usize, &[usize])> + Clone {
        self.confined.iter().copied().zip(self.only_in.iter())
    }

    pub fn check_indices(&self, n: u64, p: usize) -> Result<(), Error> {
        self.links.iter().try_for_each(|link| link.check_indices(n, p))?;
        let mut named = self.confined.iter().chain(self.all_apart.iter().flatten());
        if let Some(&agent) = named.find(|&&agent| agent as u64 >= n) {
            return Err(Why::NoSuchAgent { agent, n }.into());
        }
        for (agent, parts) in self.confinements() {
            if let Some(&part) = parts.iter().find(|&&part| part >= p) {
                return Err(Why::NoSuchPart { agent, part, p }.into());
            }
        }
        Ok(())
    }

    /// Fails on the first rule that a partition breaks.
    pub fn verify(&self, part_of: impl Fn(usize) -> usize) -> Result<(), Error> {
        links::verify(self.links.iter().copied(), &part_of)?;
        for (agent, parts) in self.confinements() {
            let part = part_of(agent);
            if !parts.contains(&part) {
                return Err(Why::OutsideAllowedParts { agent, part }.into());
            }
        }
        let mut placed = Vec::new();
        for agents in self.all_apart.iter() {
            placed.clear();
            placed.extend(agents.iter().map(|&agent| (part_of(agent), agent)));
            placed.sort_unstable();
            if let Some(pair) = placed.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                return Err(Why::BreaksLink { link: Link::Apart(pair[0].1, pair[1].1) }.into());
            }
        }
        Ok(())
    }
}
