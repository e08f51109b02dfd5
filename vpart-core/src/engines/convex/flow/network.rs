//! Capacity scaling on the network types → parts → sink.
//!
//! A phase moves flow in steps of one length, half that of the phase before. It keeps potentials
//! under which no step of that length pays, and sends surplus to deficits along shortest paths. At
//! length one those potentials prove optimality.

use super::super::score::Score;
use super::super::terms::{Curves, STEPS_PER_TERM};
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::model::Share;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

pub(super) const BYTES_PER_ARC: f64 = 200.0;

pub(super) struct Flow<S> {
    pub score: S,
    /// Part after part.
    pub sums: Vec<i64>,
    pub sizes: Vec<u64>,
    pub shares: Vec<Share>,
}

struct Arc<S> {
    /// The tail and the head.
    ends: [usize; 2],
    flow: i64,
    range: (i64, i64),
    /// The cost per unit of a step forwards and of one backwards, where there is room.
    slopes: [Option<S>; 2],
}

/// The nodes are the types, the parts and the sink. Each part has an arc from every type, then one
/// to the sink.
pub(super) struct Network<'a, S> {
    curves: &'a dyn Curves<S>,
    types: usize,
    arcs: Vec<Arc<S>>,
    surplus: Vec<i128>,
    potentials: Vec<S>,
    step: i64,
}

impl<'a, S: Score> Network<'a, S> {
    /// The cheapest flow with these limits on the sizes, if there is any.
    pub fn solve(
        input: &Presolved,
        curves: &'a dyn Curves<S>,
        limits: &[(u64, u64)],
        meter: &mut Meter<'_>,
    ) -> Result<Option<Flow<S>>, Limit> {
        let (types, parts) = (input.attributes, limits.len());
        let mut surplus: Vec<i128> = (0..types).map(|i| input.total(i).into()).collect();
        surplus.extend(vec![0; parts].into_iter().chain([-i128::from(input.agents)]));
        let mut arcs = Vec::with_capacity(parts * (types + 1));
        for (k, &(least, most)) in limits.iter().enumerate() {
            meter.spend(10 * types as u64)?;
            let inwards = (0..types).map(|i| ([i, types + k], curves.range(k, i)));
            for (ends, range) in
                inwards.chain([([types + k, types + parts], (least as i64, most as i64))])
            {
                surplus[ends[0]] -= i128::from(range.0);
                surplus[ends[1]] += i128::from(range.0);
                arcs.push(Arc { ends, flow: range.0, range, slopes: [None; 2] });
            }
        }
        let widest = arcs.iter().map(|arc| arc.range.1 - arc.range.0).max().unwrap_or(0).max(1);
        let potentials = vec![S::ZERO; surplus.len()];
        let mut network = Self { curves, types, arcs, surplus, potentials, step: 0 };
        for power in (0..=widest.ilog2()).rev() {
            network.step = 1 << power;
            network.saturate(meter)?;
            for source in 0..network.surplus.len() {
                while network.surplus[source] >= network.step.into()
                    && network.augment(source, meter)?
                {}
            }
        }
        Ok(network.surplus.iter().all(|&surplus| surplus == 0).then(|| network.flow(input)))
    }

    fn flow(&self, input: &Presolved) -> Flow<S> {
        let type_of = |kind| input.row(kind).iter().position(|&count| count != 0).unwrap_or(0);
        let types: Vec<usize> = (0..input.counts.len()).map(type_of).collect();
        let mut flow =
            Flow { score: S::ZERO, sums: Vec::new(), sizes: Vec::new(), shares: Vec::new() };
        for (part, arcs) in self.arcs.chunks(self.types + 1).enumerate() {
            for (i, arc) in arcs[..self.types].iter().enumerate() {
                flow.score = flow.score + self.curves.score(part, i, arc.flow);
                flow.sums.push(arc.flow);
            }
            flow.sizes.push(arcs[self.types].flow as u64);
            let share =
                |(kind, &i): (usize, &usize)| Share { kind, part, agents: arcs[i].flow as u64 };
            flow.shares.extend(types.iter().enumerate().map(share));
        }
        flow
    }

    fn price(&mut self, index: usize) {
        let (k, i) = (index / (self.types + 1), index % (self.types + 1));
        let Arc { flow, range, .. } = self.arcs[index];
        let room = [range.1 - flow, flow - range.0];
        self.arcs[index].slopes = core::array::from_fn(|side| {
            let sign = 1 - 2 * side as i64;
            let score = |distance: i64| self.curves.score(k, i, flow + sign * distance);
            (room[side] >= self.step).then(|| match i < self.types {
                false => S::ZERO,
                // The dearest unit of the step stays an integer, where the average would not.
                true if S::EXACT => score(self.step) - score(self.step - 1),
                // A difference of neighbours would be lost in the rounding of a large float.
                true => S::at_least((score(self.step) - score(0)).real() / self.step as f64),
            })
        });
    }

    #[inline]
    fn reduced(&self, index: usize, side: usize) -> Option<S> {
        let Arc { ends, slopes, .. } = &self.arcs[index];
        Some(slopes[side]? + self.potentials[ends[side]] - self.potentials[ends[1 - side]])
    }

    fn push(&mut self, index: usize, side: usize) {
        let arc = &mut self.arcs[index];
        arc.flow += if side == 0 { self.step } else { -self.step };
        self.surplus[arc.ends[side]] -= i128::from(self.step);
        self.surplus[arc.ends[1 - side]] += i128::from(self.step);
        self.price(index);
    }

    /// Takes each step that pays. No step of twice the length did, so one per arc is enough.
    fn saturate(&mut self, meter: &mut Meter<'_>) -> Result<(), Limit> {
        for index in 0..self.arcs.len() {
            meter.spend(6 * STEPS_PER_TERM)?;
            self.price(index);
            if let Some(side) =
                (0..2).find(|&side| self.reduced(index, side).is_some_and(|cost| cost < S::ZERO))
            {
                self.push(index, side);
            }
        }
        Ok(())
    }

    /// The arcs at `node`, each with the side from which it leaves.
    fn leaving(&self, node: usize) -> impl Iterator<Item = (usize, usize)> + use<S> {
        let (width, sink) = (self.types + 1, self.surplus.len() - 1);
        let is_part = (self.types..sink).contains(&node);
        let (indices, stride) = match is_part {
            true => ((node - self.types) * width..(node - self.types + 1) * width, 1),
            false => (node.min(self.types)..self.arcs.len(), width),
        };
        let last = indices.end - 1;
        indices.step_by(stride).map(move |index| {
            (index, usize::from(if is_part { index != last } else { node == sink }))
        })
    }

    /// Sends one step from `source` to the nearest deficit, by Dijkstra's algorithm, if it can.
    fn augment(&mut self, source: usize, meter: &mut Meter<'_>) -> Result<bool, Limit> {
        let (nodes, step) = (self.surplus.len(), i128::from(self.step));
        if self.surplus.iter().all(|&surplus| surplus > -step) {
            return Ok(false);
        }
        let mut open = vec![source];
        let (mut distance, mut via) = (vec![None; nodes], vec![None; nodes]);
        distance[source] = Some(S::ZERO);
        let mut settled = Vec::new();
        let (deficit, radius) = loop {
            // Among equals a deficit comes first, since it ends the search.
            let rank = |&node: &usize| (distance[node], self.surplus[node] > -step);
            let nearer = |a: usize, b: usize| if rank(&open[b]) < rank(&open[a]) { b } else { a };
            let Some(nearest) = (0..open.len()).reduce(nearer) else { return Ok(false) };
            let node = open.swap_remove(nearest);
            let radius = distance[node].unwrap_or(S::ZERO);
            if self.surplus[node] <= -step {
                break (node, radius);
            }
            settled.push((node, radius));
            let mut work = 2 * open.len() as u64;
            for (index, side) in self.leaving(node) {
                work += 3;
                let Some(cost) = self.reduced(index, side) else { continue };
                let (next, through) =
                    (self.arcs[index].ends[1 - side], radius + cost.larger(S::ZERO));
                if distance[next].is_none() {
                    open.push(next);
                }
                if distance[next].is_none_or(|known| through < known) {
                    (distance[next], via[next]) = (Some(through), Some((index, side)));
                }
            }
            meter.spend(work)?;
        };
        for (node, distance) in settled {
            self.potentials[node] = self.potentials[node] + distance - radius;
        }
        let mut node = deficit;
        while let Some((index, side)) = via[node] {
            self.push(index, side);
            node = self.arcs[index].ends[side];
        }
        meter.spend(2 * nodes as u64 + 8 * STEPS_PER_TERM)?;
        Ok(true)
    }
}
