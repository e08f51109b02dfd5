//! Contraction of must-link constraints: each connected component of `together` becomes one unit,
//! whose row is the sum of its agents' rows.
//!
//! An *item* is a row of the input or, with counted input, also an agent that a rule names, which is
//! split off from its row. Every item is in exactly one unit.

use crate::base::error::Error;
use crate::model::links::{self, Member};
use crate::model::rules::AgentRules;
use alloc::vec;
use alloc::vec::Vec;

pub(crate) struct Contraction {
    /// With counted input: the named agents in ascending order, and the row of each.
    named: Vec<(usize, usize)>,
    rows: usize,
    pub unit_of_item: Vec<u32>,
    /// The rest is by unit.
    pub values: Vec<i64>,
    pub counts: Option<Vec<u64>>,
    pub weights: Vec<u64>,
    pub pins: Vec<(usize, usize)>,
    first_items: Vec<usize>,
}

impl Contraction {
    pub fn new(
        values: &[i64],
        d: usize,
        counts: Option<&[u64]>,
        rules: &AgentRules,
    ) -> Result<Self, Error> {
        let rows = values.len() / d;
        let named = counts.map_or(Vec::new(), |counts| named_agents(counts, rules));
        let mut members = vec![Member::default(); rows + named.len()];
        let mut units = Self {
            named,
            rows,
            unit_of_item: Vec::with_capacity(members.len()),
            values: Vec::with_capacity(values.len()),
            counts: counts.map(<[u64]>::to_vec),
            weights: Vec::with_capacity(members.len()),
            pins: Vec::new(),
            first_items: Vec::with_capacity(members.len()),
        };
        links::join(rules.links.iter().copied(), |agent| units.item(agent), &mut members)?;
        for (item, member) in members.iter().enumerate() {
            let row = &values[units.row(item) * d..][..d];
            let unit = if member.leader == item {
                units.pins.extend(member.pin.map(|part| (units.weights.len(), part as usize)));
                units.values.extend(row);
                units.first_items.push(item);
                units.weights.push(1);
                units.weights.len() - 1
            } else {
                let unit = units.unit_of_item[member.leader] as usize;
                units.values[unit * d..].iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
                units.weights[unit] += 1;
                unit
            };
            units.unit_of_item.push(unit as u32);
        }
        if let Some(counts) = &mut units.counts {
            units.named.iter().for_each(|&(_, row)| counts[row] -= 1);
            counts.resize(units.weights.len(), 1);
        }
        Ok(units)
    }

    pub fn len(&self) -> usize {
        self.weights.len()
    }

    pub fn count(&self, unit: usize) -> u64 {
        self.counts.as_ref().map_or(1, |counts| counts[unit])
    }

    pub fn has_groups(&self) -> bool {
        self.len() < self.unit_of_item.len()
    }

    /// Of an agent that a rule names, or any agent of plain rows.
    #[inline]
    fn item(&self, agent: usize) -> usize {
        match self.named.is_empty() {
            true => agent,
            false => self.rows + self.named.partition_point(|named| named.0 < agent),
        }
    }

    #[inline]
    pub fn unit(&self, agent: usize) -> usize {
        self.unit_of_item[self.item(agent)] as usize
    }

    #[inline]
    pub fn row(&self, item: usize) -> usize {
        item.checked_sub(self.rows).map_or(item, |index| self.named[index].1)
    }

    /// The first agent of a unit that a rule names.
    pub fn agent(&self, unit: usize) -> usize {
        let item = self.first_items[unit];
        item.checked_sub(self.rows).map_or(item, |index| self.named[index].0)
    }
}

fn named_agents(counts: &[u64], rules: &AgentRules) -> Vec<(usize, usize)> {
    let mut agents: Vec<usize> = rules.links.iter().flat_map(|link| link.agents()).collect();
    agents.extend(rules.confined.iter().chain(rules.all_apart.iter().flatten()));
    agents.sort_unstable();
    agents.dedup();
    let (mut row, mut before) = (0, 0);
    let with_row = |agent: usize| {
        while before + counts[row] <= agent as u64 {
            (before, row) = (before + counts[row], row + 1);
        }
        (agent, row)
    };
    agents.into_iter().map(with_row).collect()
}
