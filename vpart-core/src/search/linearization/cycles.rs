//! Cycle cancelling for the transportation problem that the tangents pose when single moves are
//! blocked.
//!
//! The nodes are the parts, and an arc costs what the cheapest move from one to the other adds to
//! the scores. One more node, the *slack*, has arcs to the parts that may shrink and from those that
//! may grow. Each negative cycle is a gain. Bellman and Ford's labels find them, and are kept from
//! one cycle to the next, so that the search stays near the change.

use super::descent::Descent;
use super::neighbours::{LANES, steps_to_score};
use super::partition::Shift;
use crate::base::error::Limit;
use alloc::collections::{BinaryHeap, VecDeque};
use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;

/// The parts that a member may move to. More find longer detours, in more time and memory.
const DESTINATIONS: usize = 3;
/// A label must fall by this share of the largest score, or rounding would make cycles.
const LEAST_FALL: f64 = 1e-12;
const NO_NODE: usize = usize::MAX;

struct Arc {
    to: usize,
    /// What each move adds, in bits that sort as it does, and the place of its member.
    moves: BinaryHeap<Reverse<(i32, u32)>>,
}

/// Its own inverse.
fn sortable(bits: i32) -> i32 {
    bits ^ ((bits >> 31) as u32 >> 1) as i32
}

struct Graph {
    arcs: Vec<Vec<Arc>>,
    /// For each part, whether the slack has an arc to it, and whether it has one to the slack.
    is_open: Vec<[bool; 2]>,
    labels: Vec<f64>,
    /// The node before each on its path, and the index of the arc from there.
    parents: Vec<(usize, usize)>,
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
    least_fall: f64,
}

pub(super) fn cancel_cycles(descent: &mut Descent<'_, '_>) -> Result<(), Limit> {
    let mut graph = Graph::new(descent)?;
    while let Some(node) = graph.queue.pop_front() {
        graph.is_queued[node] = false;
        let slack = graph.arcs.len();
        let degree = graph.arcs.get(node).map_or(slack, |arcs| arcs.len() + 1);
        descent.meter.spend(10 + 6 * degree as u64)?;
        for index in 0..degree {
            let Some((to, cost)) = graph.arc(descent, node, index) else { continue };
            if graph.labels[node] + cost >= graph.labels[to] - graph.least_fall {
                continue;
            }
            let path = graph.ancestors(node).take_while(|&ancestor| ancestor != to).count();
            descent.meter.spend(5 + 4 * path as u64)?;
            let closes_cycle = graph.ancestors(node).nth(path).is_some();
            graph.parents[to] = (node, index);
            if closes_cycle {
                graph.cancel(descent, to, path + 1)?;
                break;
            }
            graph.labels[to] = graph.labels[node] + cost;
            graph.enqueue(to);
        }
    }
    Ok(())
}

impl Graph {
    fn new(descent: &mut Descent<'_, '_>) -> Result<Self, Limit> {
        let Descent { cost: (space, _), partition, neighbours, meter } = descent;
        let (parts, mut arcs, mut largest) = (&partition.parts, Vec::new(), 0.0_f64);
        for (k, part) in parts.iter().enumerate() {
            meter.spend(neighbours.find(parts, k, 0..parts.len(), 2 * LANES))?;
            let mut moves = vec![Vec::new(); neighbours.len()];
            let members = part.members.iter().zip(0..).filter(|(member, _)| member.units > 0);
            for (member, place) in members.filter(|_| !part.tangent.is_closed()) {
                let (kind, point) = (member.kind as usize, space.point(member.kind as usize));
                let scores = neighbours.scores(point, member.distance.into(), 2 * LANES);
                meter.spend(50 + 2 * steps_to_score(scores.len(), point.len()))?;
                let own = part.tangent.score(point);
                largest = largest.max(own.abs());
                for (score, index) in lowest(scores).into_iter().take(scores.len()) {
                    let added = ((score - own) * space.input.rules.weight(kind) as f64) as f32;
                    if added.is_finite() {
                        // Rounded up, so that a cycle that gains nothing is not negative.
                        let bits = sortable(added.next_up().to_bits() as i32);
                        moves[index].push(Reverse((bits, place)));
                    }
                }
            }
            let used = moves.into_iter().enumerate().filter(|(_, moves)| !moves.is_empty());
            let arc = |(i, moves): (_, Vec<_>)| Arc { to: neighbours.part(i), moves: moves.into() };
            arcs.push(used.map(arc).collect());
        }
        let nodes = parts.len() + 1;
        Ok(Self {
            arcs,
            is_open: vec![[true; 2]; parts.len()],
            labels: vec![0.0; nodes],
            parents: vec![(NO_NODE, 0); nodes],
            queue: (0..nodes).collect(),
            is_queued: vec![true; nodes],
            least_fall: LEAST_FALL * largest,
        })
    }

    /// The head and the cost of an arc, if it is there. A part's last arc is that to the slack.
    fn arc(
        &mut self,
        descent: &Descent<'_, '_>,
        node: usize,
        index: usize,
    ) -> Option<(usize, f64)> {
        let (parts, rules) = (&descent.partition.parts, &descent.cost.0.input.sizes.rules);
        let Some(arcs) = self.arcs.get_mut(node) else {
            let may_shrink = self.is_open[index][0] && parts[index].size > rules[index].least;
            return may_shrink.then_some((index, 0.0));
        };
        let Some(arc) = arcs.get_mut(index) else {
            let may_grow = self.is_open[node][1] && parts[node].size < rules[node].most;
            return may_grow.then_some((parts.len(), 0.0));
        };
        loop {
            let &Reverse((bits, place)) = arc.moves.peek()?;
            if parts[node].members[place as usize].units > 0 {
                return Some((arc.to, f32::from_bits(sortable(bits) as u32).into()));
            }
            arc.moves.pop();
        }
    }

    /// `node`, its parent, and so on.
    fn ancestors(&self, node: usize) -> impl Iterator<Item = usize> {
        core::iter::successors(Some(node), |&node| {
            Some(self.parents[node].0).filter(|&n| n != NO_NODE)
        })
    }

    fn enqueue(&mut self, node: usize) {
        if !core::mem::replace(&mut self.is_queued[node], true) {
            self.queue.push_back(node);
        }
    }

    /// Makes the moves of the cycle of `len` parents from `start`, or else removes one of its arcs.
    fn cancel(
        &mut self,
        descent: &mut Descent<'_, '_>,
        start: usize,
        len: usize,
    ) -> Result<(), Limit> {
        let slack = self.arcs.len();
        let mut nodes: Vec<usize> = self.ancestors(start).take(len).collect();
        nodes.reverse();
        let after_slack = nodes.iter().position(|&node| node == slack).map_or(0, |at| at + 1);
        nodes.rotate_left(after_slack);
        let (mut shifts, mut indices, mut total) = (Vec::new(), Vec::new(), 0.0);
        for &to in &nodes {
            let (from, index) = core::mem::replace(&mut self.parents[to], (NO_NODE, 0));
            self.enqueue(to);
            // An arc may have grown dearer since it became a parent.
            total += self.arc(descent, from, index).map_or(f64::INFINITY, |arc| arc.1);
            if let Some(arc) = self.arcs.get(from).and_then(|arcs| arcs.get(index))
                && let Some(&Reverse((_, place))) = arc.moves.peek()
            {
                shifts.push(Shift { from, place: place as usize, to });
                indices.push(index);
            }
        }
        descent.meter.spend(100 + 60 * len as u64)?;
        if total >= -self.least_fall / 2.0 {
            return Ok(());
        }
        if let Err(blamed) = descent.shift_most(&shifts, false)? {
            let (first, last) = (shifts[0].from, shifts[shifts.len() - 1].to);
            if first != last && (blamed == first || blamed == last) {
                self.is_open[blamed][usize::from(blamed == last)] = false;
            } else if let Some(at) = shifts.iter().position(|shift| shift.to == blamed) {
                self.arcs[shifts[at].from][indices[at]].moves.pop();
            }
        }
        self.enqueue(slack);
        Ok(())
    }
}

/// The least scores in ascending order, with their indices.
#[inline]
fn lowest(scores: &[f64]) -> [(f64, usize); DESTINATIONS] {
    let mut lowest = [(f64::INFINITY, 0); DESTINATIONS];
    for (index, &score) in scores.iter().enumerate() {
        let mut entry = (score, index);
        if score < lowest[DESTINATIONS - 1].0 {
            for slot in &mut lowest {
                if entry.0 < slot.0 {
                    core::mem::swap(slot, &mut entry);
                }
            }
        }
    }
    lowest
}
