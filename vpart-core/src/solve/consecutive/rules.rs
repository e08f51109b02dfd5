//! The rules about agents, restated for a line: where a cut may fall, how far a part may reach, and
//! which parts each agent may be in.

use crate::base::error::{Error, Why};
use crate::base::lists::Lists;
use crate::engines::cuts::{Position, mark_links};
use crate::model::links::{self, Link, Member};
use crate::model::rules::AgentRules;
use alloc::vec;
use alloc::vec::Vec;

pub(super) struct LineRules {
    pub positions: Vec<Position>,
    /// Each agent's parts in ascending order, or none if it may go anywhere.
    allowed: Lists<usize>,
}

impl LineRules {
    pub fn new(rules: &AgentRules, n: usize, p: usize) -> Result<Self, Error> {
        rules.check_indices(n as u64, p)?;
        let mut links = rules.links.clone();
        for agents in rules.all_apart.iter() {
            if let [first, .., last] = *agents
                && agents.len() > p
            {
                let count = agents.len();
                return Err(Why::TooManyApart { agents: [first, last], count, p }.into());
            }
            // On a line, agents are all apart once the neighbours among them are.
            let mut sorted = agents.to_vec();
            sorted.sort_unstable();
            links.extend(sorted.windows(2).map(|pair| Link::Apart(pair[0], pair[1])));
        }
        if !links.is_empty() {
            links::join(links.iter().copied(), |agent| agent, &mut vec![Member::default(); n])?;
        }
        let mut positions = vec![Position::default(); n + 1];
        mark_links(&mut links.into_iter(), &mut positions);
        Ok(Self { positions, allowed: allowed_parts(rules, n)? })
    }

    pub fn confines(&self) -> bool {
        !self.allowed.is_empty()
    }

    #[inline]
    pub fn permits(&self, agent: usize, k: usize) -> bool {
        let parts = self.allowed.get(agent);
        parts.is_empty() || parts.binary_search(&k).is_ok()
    }
}

/// Intersects the calls of `pin` and `only_in` for each agent.
fn allowed_parts(rules: &AgentRules, n: usize) -> Result<Lists<usize>, Error> {
    let pins = rules.links.iter().filter_map(|link| match link {
        Link::Pin { agent, part } => Some((*agent, core::slice::from_ref(part))),
        Link::Together(..) | Link::Apart(..) => None,
    });
    let (calls, mut allowed) = (rules.confinements().chain(pins), Lists::default());
    if calls.clone().next().is_none() {
        return Ok(allowed);
    }
    let (mut parts, mut listed) = (Vec::new(), Vec::new());
    for (agent, lists) in Lists::grouped(n, calls).iter().enumerate() {
        for (index, list) in lists.iter().enumerate() {
            listed.clear();
            listed.extend_from_slice(list);
            listed.sort_unstable();
            match index {
                0 => parts.clone_from(&listed),
                _ => parts.retain(|part| listed.binary_search(part).is_ok()),
            }
            if parts.is_empty() {
                return Err(Why::NoAllowedPart { agent }.into());
            }
        }
        allowed.push(parts.drain(..));
    }
    Ok(allowed)
}
