//! The residual network of a transportation problem: types → parts → sink.
//!
//! The types and the sink are the *hubs*, and each part has one arc with every hub. So the graph is
//! complete bipartite, and an arc is known by its ends. The nodes are the hubs, then the parts.

use super::super::terms::Span;
use crate::base::error::Limit;
use crate::base::meter::Meter;
use alloc::vec::Vec;
use core::ops::Range;

pub(super) struct Network {
    /// The last one is the sink.
    pub hubs: usize,
    pub parts: usize,
    /// The flow of each arc and its range, part after part.
    pub arcs: Vec<(i64, Span)>,
}

/// A number for each direction of each arc, laid out so that those leaving a node are adjacent.
pub(super) struct Costs<T> {
    hubs: usize,
    parts: usize,
    values: Vec<T>,
}

impl Network {
    pub fn nodes(&self) -> usize {
        self.hubs + self.parts
    }

    pub fn sum(&self, part: usize, hub: usize) -> i64 {
        self.arcs[part * self.hubs + hub].0
    }

    pub fn size(&self, part: usize) -> u64 {
        self.sum(part, self.hubs - 1) as u64
    }

    pub fn is_sink(&self, hub: usize) -> bool {
        hub + 1 == self.hubs
    }

    /// The part and the hub of an arc.
    pub fn ends(&self, arc: usize) -> (usize, usize) {
        (arc / self.hubs, arc % self.hubs)
    }

    /// The nodes that an arc's flow goes from and to.
    pub fn direction(&self, part: usize, hub: usize) -> [usize; 2] {
        if self.is_sink(hub) { [self.hubs + part, hub] } else { [hub, self.hubs + part] }
    }

    /// An arc's flow after a step forwards and after one backwards, where there is room.
    pub fn steps(&self, part: usize, hub: usize, step: i64) -> [Option<i64>; 2] {
        let (flow, (low, high)) = self.arcs[part * self.hubs + hub];
        [(high - flow >= step).then(|| flow + step), (flow - low >= step).then(|| flow - step)]
    }

    /// Sends `step` from a node to a neighbour, and returns the part and the hub of their arc.
    pub fn send(&mut self, from: usize, to: usize, step: i64) -> (usize, usize) {
        let (part, hub) = (from.max(to) - self.hubs, from.min(to));
        let is_forwards = self.direction(part, hub)[0] == from;
        self.arcs[part * self.hubs + hub].0 += if is_forwards { step } else { -step };
        (part, hub)
    }

    /// The longest step for which some arc can have room, as a power of two.
    pub fn longest_step(&self) -> i64 {
        1 << self.arcs.iter().map(|(_, (low, high))| high - low).fold(1, i64::max).ilog2()
    }
}

impl<T: Copy> Costs<T> {
    pub fn new(network: &Network, value: T, meter: &mut Meter<'_>) -> Result<Self, Limit> {
        let values = meter.filled(2 * network.arcs.len(), value)?;
        Ok(Self { hubs: network.hubs, parts: network.parts, values })
    }

    /// The neighbours of `node`, and where the numbers for going there begin.
    #[inline]
    fn locate(&self, node: usize) -> (Range<usize>, usize) {
        match node.checked_sub(self.hubs) {
            None => (self.hubs..self.hubs + self.parts, node * self.parts),
            Some(part) => (0..self.hubs, (self.parts + part) * self.hubs),
        }
    }

    /// The first neighbour of `node`, and the number for going to each.
    #[inline]
    pub fn leaving(&self, node: usize) -> (usize, &[T]) {
        let (neighbours, start) = self.locate(node);
        (neighbours.start, &self.values[start..][..neighbours.len()])
    }

    #[inline]
    pub fn get(&self, from: usize, to: usize) -> T {
        let (first, values) = self.leaving(from);
        values[to - first]
    }

    #[inline]
    pub fn set(&mut self, from: usize, to: usize, value: T) {
        let (neighbours, start) = self.locate(from);
        self.values[start + to - neighbours.start] = value;
    }
}
