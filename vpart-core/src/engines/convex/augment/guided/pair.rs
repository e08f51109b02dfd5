//! The neighbourhood of two parts that exchange agents, with a log to undo the exchanges.

use super::partition::Partition;
use alloc::vec::Vec;

/// A part is near if its squared distance is within so many squared rows. More tries the look-up
/// sooner, and more often in vain.
const NEAR: f64 = 64.0;

/// A holding of one side, or none: a move is a swap with nobody.
pub(super) type Pick = Option<usize>;

pub(super) struct Pair<'a, 'p> {
    pub partition: &'a mut Partition<'p>,
    pub parts: [usize; 2],
    /// The side that agents went to, their holding there, and how many.
    log: Vec<(usize, usize, u64)>,
}

impl<'a, 'p> Pair<'a, 'p> {
    pub fn new(partition: &'a mut Partition<'p>, parts: [usize; 2]) -> Self {
        Self { partition, parts, log: Vec::new() }
    }

    pub fn holdings(&self, side: usize) -> usize {
        self.partition.parts[self.parts[side]].holdings.len()
    }

    pub fn size(&self, side: usize) -> u64 {
        self.partition.parts[self.parts[side]].size
    }

    pub fn agents(&self, side: usize, holding: usize) -> u64 {
        self.partition.parts[self.parts[side]].holdings[holding].agents
    }

    pub fn kind(&self, side: usize, holding: usize) -> usize {
        self.partition.parts[self.parts[side]].holdings[holding].kind
    }

    pub fn value(&self, side: usize, pick: Pick, attribute: usize) -> i64 {
        pick.map_or(0, |holding| self.partition.input.row(self.kind(side, holding))[attribute])
    }

    pub fn excess(&self, side: usize, attribute: usize) -> i128 {
        self.partition.parts[self.parts[side]].excess[attribute]
    }

    pub fn distance(&self) -> f64 {
        self.parts.iter().map(|&k| self.partition.distance_of(k)).sum()
    }

    /// Whether both sizes stay allowed if the first side gives this many agents more than it takes.
    pub fn may_give(&self, agents: i64) -> bool {
        let allows = |side: usize, change| {
            let size = self.size(side).checked_add_signed(change);
            size.is_some_and(|size| self.partition.input.sizes.allows(self.parts[side], size))
        };
        allows(0, -agents) && allows(1, agents)
    }

    /// At most about `most` holdings of one side that are not empty, and nobody if the other side
    /// may give an agent away.
    pub fn sample(&mut self, side: usize, most: usize, picks: &mut Vec<Pick>) {
        let len = self.holdings(side);
        picks.clear();
        if len <= most {
            picks.extend((0..len).map(Some));
        } else {
            // One from each of `most` stretches, so that none is drawn twice.
            let stretch = |index: usize| (index as u64 * len as u64 / most as u64) as u32;
            picks.extend((0..most).map(|index| {
                Some(self.partition.rng.u32(stretch(index)..stretch(index + 1)) as usize)
            }));
        }
        picks.retain(|pick| pick.is_some_and(|holding| self.agents(side, holding) > 0));
        if self.may_give(if side == 0 { -1 } else { 1 }) {
            picks.push(None);
        }
    }

    /// Sends agents to the other side, and returns their holding there.
    pub fn send(&mut self, side: usize, pick: Pick, agents: u64) -> Pick {
        let joined = self.partition.transfer(self.parts[side], pick?, self.parts[1 - side], agents);
        self.log.push((1 - side, joined, agents));
        Some(joined)
    }

    /// Marks a state that [`Pair::rewind`] can return to.
    pub fn mark(&self) -> usize {
        self.log.len()
    }

    pub fn rewind(&mut self, mark: usize) {
        for (side, holding, agents) in self.log.split_off(mark).into_iter().rev() {
            let kind = self.kind(side, holding);
            let holdings = &self.partition.parts[self.parts[side]].holdings;
            // Agents that came back may have joined another holding of their kind.
            let has_them =
                |&index: &usize| holdings[index].kind == kind && holdings[index].agents >= agents;
            if let Some(holding) =
                [holding].into_iter().chain((0..holdings.len()).rev()).find(has_them)
            {
                self.partition.transfer(self.parts[side], holding, self.parts[1 - side], agents);
            }
        }
    }

    /// Drops the empty holdings, which renumbers the others and ends all rewinding.
    pub fn tidy(&mut self) {
        self.log.clear();
        for k in self.parts {
            self.partition.parts[k].holdings.retain(|holding| holding.agents > 0);
        }
    }

    /// Whether the first side is within a few swaps of its target.
    pub fn is_near(&self) -> bool {
        let ends = |side: usize| {
            [0, self.holdings(side).saturating_sub(1), self.holdings(side) / 2]
                .map(|index| (side, index))
        };
        let samples = || {
            [0, 1].into_iter().flat_map(ends).filter(|&(side, index)| index < self.holdings(side))
        };
        let length = |(side, index)| {
            let scaled = self
                .partition
                .axes
                .iter()
                .map(|&(i, scale)| self.value(side, Some(index), i) as f64 * scale);
            scaled.map(|x| x * x).sum::<f64>()
        };
        self.partition.distance_of(self.parts[0])
            <= NEAR * samples().map(length).fold(0.0, f64::max)
    }
}

impl Drop for Pair<'_, '_> {
    fn drop(&mut self) {
        self.tidy();
    }
}
