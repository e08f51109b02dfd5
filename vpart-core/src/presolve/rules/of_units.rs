//! Restates the caller's rules for units, and finds the contradictions that need no search.

use super::Rules;
use crate::base::error::{Error, Why};
use crate::base::link::Link;
use crate::base::lists::Lists;
use crate::base::sort::SharedSort;
use crate::model::rules::AgentRules;
use crate::presolve::SizeSets;
use crate::presolve::contraction::Contraction;
use alloc::vec::Vec;
use alloc::{format, vec};

/// `near`, and `max_moves` if it can bind.
pub(crate) type Near<'a> = Option<(&'a [usize], Option<u64>)>;

impl Rules {
    /// Rules in which each unit is a kind. The weights are left out unless they `count_in_sizes`.
    pub fn of_units(
        units: &Contraction,
        given: &AgentRules,
        near: Near<'_>,
        sizes: &SizeSets,
        count_in_sizes: bool,
    ) -> Result<Self, Error> {
        let p = sizes.rules.len();
        let mut rules = Self {
            weights: if count_in_sizes { units.weights.clone() } else { Vec::new() },
            allowed: allowed_parts(units, given, p)?,
            homes: near.map_or(Lists::default(), |(current, _)| homes(units, current, p)),
            max_moves: near.and_then(|near| near.1),
            ..Self::default()
        };
        rules.check_room(units, sizes)?;
        rules.add_cliques(units, given, p)?;
        Ok(rules)
    }

    pub fn pin(&self, kind: usize) -> Option<usize> {
        self.allowed(kind).filter(|parts| parts.len() == 1).map(|parts| parts[0] as usize)
    }

    fn check_room(&self, units: &Contraction, sizes: &SizeSets) -> Result<(), Error> {
        if !self.has_weights() && !self.confines() {
            return Ok(());
        }
        let most = |k: usize| sizes.rules[k].most;
        let (roomiest, mut pinned) =
            ((0..sizes.rules.len()).map(most).max(), vec![0; sizes.rules.len()]);
        for unit in (0..units.len()).filter(|&unit| units.count(unit) > 0) {
            let (agent, weight) = (units.agent(unit), self.weight(unit));
            let room = match self.allowed(unit) {
                Some(parts) => parts.iter().map(|&k| most(k as usize)).max(),
                None => roomiest,
            };
            if let Some(room) = room.filter(|&room| weight > room.max(1)) {
                return Err(Why::Infeasible(format!(
                    "`together` joins agent {agent} to a group of {weight}, and the parts that it \
                     may go to hold at most {room}; drop a link, or allow larger `sizes`"
                ))
                .into());
            }
            let Some(k) = self.pin(unit) else { continue };
            pinned[k] += weight;
            if pinned[k] > most(k) {
                return Err(Why::Infeasible(format!(
                    "with agent {agent}, {} agents must be in part {k}, which holds at most {}; \
                     drop a `pin` or an `only_in`, or allow larger `sizes`",
                    pinned[k],
                    most(k)
                ))
                .into());
            }
        }
        Ok(())
    }

    fn add_cliques(
        &mut self,
        units: &Contraction,
        given: &AgentRules,
        p: usize,
    ) -> Result<(), Error> {
        let (mut cliques, mut seats) = (Lists::default(), Vec::new());
        let mut add = |agents: &[usize]| -> Result<(), Error> {
            let &[first, .., last] = agents else { return Ok(()) };
            // Two agents collide if they share a unit, or a part that both are pinned to.
            let seat = |unit: usize| self.pin(unit).unwrap_or(p + unit);
            seats.clear();
            seats.extend(agents.iter().map(|&agent| (seat(units.unit(agent)), agent)));
            seats.sort_ascending();
            let collision = seats.windows(2).find(|pair| pair[0].0 == pair[1].0);
            let link = collision.map(|pair| Link::Apart(pair[0].1, pair[1].1));
            if let Some(link) = link {
                return Err(Why::Contradiction { link }.into());
            } else if agents.len() > p {
                return Err(
                    Why::TooManyApart { agents: [first, last], count: agents.len(), p }.into()
                );
            }
            cliques.push(agents.iter().map(|&agent| units.unit(agent) as u32));
            Ok(())
        };
        let pairs = given.links.iter().filter(|link| matches!(link, Link::Apart(..)));
        pairs.map(|link| link.agents()).try_for_each(|pair| add(&pair))?;
        given.all_apart.iter().try_for_each(add)?;
        self.set_cliques(cliques, units.len());
        Ok(())
    }
}

fn allowed_parts(units: &Contraction, given: &AgentRules, p: usize) -> Result<Lists<u32>, Error> {
    let mut allowed = Lists::default();
    if units.pins.is_empty() && given.confined.is_empty() {
        return Ok(allowed);
    }
    let calls = given.confined.iter().enumerate().map(|(call, &agent)| (units.unit(agent), call));
    let (calls, mut pins) = (Lists::grouped(units.len(), calls), units.pins.iter().peekable());
    let (mut parts, mut last_call, mut confines) = (Vec::new(), vec![usize::MAX; p], false);
    for (unit, calls) in calls.iter().enumerate() {
        parts.clear();
        match (pins.next_if(|pin| pin.0 == unit), calls.first()) {
            (Some(pin), _) => parts.push(pin.1),
            (None, Some(&call)) => parts.extend(given.only_in.get(call)),
            (None, None) => {}
        }
        parts.sort_unstable();
        parts.dedup();
        for &call in calls {
            given.only_in.get(call).iter().for_each(|&k| last_call[k] = call);
            parts.retain(|&k| last_call[k] == call);
            if parts.is_empty() {
                return Err(Why::NoAllowedPart { agent: given.confined[call] }.into());
            }
        }
        if parts.len() == p {
            parts.clear();
        }
        confines |= !parts.is_empty();
        allowed.push(parts.iter().map(|&k| k as u32));
    }
    Ok(if confines { allowed } else { Lists::default() })
}

fn homes(units: &Contraction, current: &[usize], p: usize) -> Lists<(u32, u32)> {
    let housed = current.iter().enumerate().filter(|(_, part)| **part < p);
    let parts = Lists::grouped(units.len(), housed.map(|(j, &k)| (units.unit(j), k as u32)));
    let (mut homes, mut sorted) = (Lists::default(), Vec::new());
    for parts in parts.iter() {
        sorted.clear();
        sorted.extend(parts);
        sorted.sort_unstable();
        homes.push(sorted.chunk_by(u32::eq).map(|run| (run[0], run.len() as u32)));
    }
    homes
}
