//! Dijkstra's algorithm on reduced costs, which stops at the nearest deficit.
//!
//! Afterwards no reduced cost is negative, and those on the path are zero. Most arcs that a search
//! follows cost nothing, so nodes at the current distance go through a plain queue.

use super::super::score::Score;
use super::network::Costs;
use crate::base::error::Limit;
use crate::base::meter::Meter;
use alloc::collections::VecDeque;
use alloc::vec;
use alloc::vec::Vec;

/// A node with more arcs than this is scanned in runs, between which its neighbours get a turn.
/// With many parts that finds a free path without a look at them all.
const RUN: usize = 128;

pub(super) struct Paths<T> {
    pub potentials: Vec<T>,
    /// `T::BLOCKED` except in `reached`.
    distances: Vec<T>,
    previous: Vec<u32>,
    reached: Vec<u32>,
    /// The nodes that were beyond the current distance when they were reached.
    frontier: Vec<u32>,
    /// The nodes at the current distance, each with the number of its runs that are scanned.
    queue: VecDeque<(u32, u32)>,
    /// The neighbour by which the last path left each node. Its next scan begins there.
    current: Vec<u32>,
}

impl<T: Score> Paths<T> {
    pub fn new(nodes: usize) -> Self {
        Self {
            potentials: vec![T::ZERO; nodes],
            distances: vec![T::BLOCKED; nodes],
            previous: vec![0; nodes],
            reached: Vec::new(),
            frontier: Vec::new(),
            queue: VecDeque::new(),
            current: vec![0; nodes],
        }
    }

    /// The node before `node` on the path that was just found.
    pub fn step_back(&mut self, node: usize) -> usize {
        let before = self.previous[node] as usize;
        self.current[before] = node as u32;
        before
    }

    /// The nearest node that `lacks`, if one can be reached.
    pub fn nearest(
        &mut self,
        slopes: &Costs<T>,
        source: usize,
        lacks: impl Fn(usize) -> bool,
        meter: &mut Meter<'_>,
    ) -> Result<Option<usize>, Limit> {
        self.reached.drain(..).for_each(|node| self.distances[node as usize] = T::BLOCKED);
        self.frontier.clear();
        self.queue.clear();
        self.distances[source] = T::ZERO;
        self.reached.push(source as u32);
        self.queue.push_back((source as u32, 0));
        let mut radius = T::ZERO;
        let deficit = loop {
            if let Some((node, runs)) = self.queue.pop_front() {
                meter.spend(20 + 2 * slopes.leaving(node as usize).1.len().min(RUN) as u64)?;
                match self.scan(slopes, node as usize, runs as usize, radius, &lacks) {
                    Some(deficit) => break deficit,
                    None => continue,
                }
            }
            meter.spend(10 + 2 * self.frontier.len() as u64)?;
            let Some(next) = self.advance(radius) else { return Ok(None) };
            radius = next;
            if let Some(&(node, _)) = self.queue.iter().find(|(node, _)| lacks(*node as usize)) {
                break node as usize;
            }
        };
        for node in self.reached.iter().map(|&node| node as usize) {
            self.potentials[node] =
                self.potentials[node] + (self.distances[node].smaller(radius) - radius);
        }
        Ok(Some(deficit))
    }

    /// Queues the nodes at the least distance beyond `radius`, and returns that.
    fn advance(&mut self, radius: T) -> Option<T> {
        let mut least = T::BLOCKED;
        self.frontier.retain(|&node| {
            let distance = self.distances[node as usize];
            if distance <= least && distance > radius {
                if distance < least {
                    least = distance;
                    self.queue.clear();
                }
                self.queue.push_back((node, 0));
            }
            distance > radius
        });
        (!self.queue.is_empty()).then_some(least)
    }

    /// Relaxes one run of the arcs that leave `node`, up to a deficit at no further distance.
    #[inline]
    fn scan(
        &mut self,
        slopes: &Costs<T>,
        node: usize,
        runs: usize,
        radius: T,
        lacks: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let (first, slopes) = slopes.leaving(node);
        let all_runs = slopes.len().div_ceil(RUN);
        let run = match all_runs {
            1 => 0,
            _ => ((self.current[node] as usize).saturating_sub(first) / RUN + runs) % all_runs,
        };
        let slopes = &slopes[run * RUN..slopes.len().min((run + 1) * RUN)];
        let (first, base) = (first + run * RUN, radius + self.potentials[node]);
        let (potentials, distances) = (&self.potentials[first..], &mut self.distances[first..]);
        for (next, ((&slope, &potential), distance)) in
            (first..).zip(slopes.iter().zip(potentials).zip(distances))
        {
            // Only rounding can put a node nearer than the radius.
            let through = base + slope - potential;
            if through >= *distance || slope >= T::BLOCKED || *distance <= radius {
                continue;
            }
            if *distance >= T::BLOCKED {
                self.reached.push(next as u32);
                self.frontier.push(next as u32);
            }
            (*distance, self.previous[next]) = (through.larger(radius), node as u32);
            if through <= radius {
                if lacks(next) {
                    return Some(next);
                }
                self.queue.push_back((next as u32, 0));
            }
        }
        if runs + 1 < all_runs {
            self.queue.push_back((node as u32, runs as u32 + 1));
        }
        None
    }
}
