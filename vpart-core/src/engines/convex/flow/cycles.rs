//! Negative cycle cancelling by Bellman–Ford, in fixed point: the proof for a real cost.
//!
//! If another flow is better by g, then by convexity some cycle of steps whose length is a power of
//! two gains g / (2 arcs) or more. So a flow is optimal if no length has such a cycle. The test uses
//! only the terms at the flow and at its neighbours, and nothing that the scaling computed.

use super::super::terms::STEPS_PER_TERM;
use super::network::{Costs, Network};
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::base::tolerance::rounding_error;
use alloc::vec;

/// No gain is more than this many quanta, so that no path overflows or makes up for `BLOCKED`.
const MOST_GAIN: f64 = (1_u128 << 98) as f64;
const BLOCKED: i128 = 1 << 120;
const NO_NODE: usize = usize::MAX;

type Term<'a> = dyn Fn(usize, usize, i64) -> f64 + 'a;

pub(super) struct Cycles {
    costs: Costs<i128>,
    /// The length to test next, or zero at the end of a sweep over all lengths.
    step: i64,
    has_cancelled: bool,
    /// Whether the last sweep needed a quantum that is coarser than the rounding of the terms.
    pub is_in_doubt: bool,
}

impl Cycles {
    pub fn new(network: &Network, meter: &mut Meter<'_>) -> Result<Self, Limit> {
        let costs = Costs::new(network, BLOCKED, meter)?;
        Ok(Self { costs, step: 0, has_cancelled: true, is_in_doubt: false })
    }

    /// Improves the flow until a whole sweep finds no cycle.
    pub fn resume(
        &mut self,
        network: &mut Network,
        term: &Term<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Limit> {
        loop {
            if self.step == 0 {
                if !core::mem::take(&mut self.has_cancelled) {
                    return Ok(());
                }
                (self.step, self.is_in_doubt) = (network.longest_step(), false);
            }
            self.cancel_all(network, term, meter)?;
            self.step /= 2;
        }
    }

    /// What a step forwards and one backwards cost at most, where there is room.
    fn changes(&self, network: &Network, term: &Term<'_>, arc: usize) -> [Option<f64>; 2] {
        let (part, hub) = network.ends(arc);
        let steps = network.steps(part, hub, self.step);
        if network.is_sink(hub) || steps == [None; 2] {
            return steps.map(|after| after.map(|_| 0.0));
        }
        let own = term(part, hub, network.sum(part, hub));
        steps.map(|after| {
            let other = term(part, hub, after?);
            Some(other - own + rounding_error(2, other.abs() + own.abs()))
        })
    }

    /// The unit of the fixed point, if any step gains at all.
    fn quantum(
        &mut self,
        network: &Network,
        term: &Term<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<Option<f64>, Limit> {
        let (mut magnitude, mut gain, mut faintest) = (0.0, 0.0_f64, f64::INFINITY);
        for arc in 0..network.arcs.len() {
            meter.spend(4 * STEPS_PER_TERM)?;
            let (part, hub) = network.ends(arc);
            if !network.is_sink(hub) {
                magnitude += term(part, hub, network.sum(part, hub)).abs();
            }
            for change in self.changes(network, term, arc).into_iter().flatten() {
                gain = gain.max(-change);
                faintest = if change == 0.0 { faintest } else { faintest.min(change.abs()) };
            }
        }
        let share = magnitude / network.arcs.len() as f64;
        let precise = rounding_error(1, share.max(faintest)).max(f64::from_bits(1));
        self.is_in_doubt |= gain / MOST_GAIN > precise;
        Ok((gain > 0.0).then_some(precise.max(gain / MOST_GAIN)))
    }

    fn price(&mut self, network: &Network, term: &Term<'_>, arc: usize, quantum: f64) {
        let quanta = |change: f64| libm::ceil(change / quantum).max(-MOST_GAIN) as i128;
        let [there, back] = self
            .changes(network, term, arc)
            .map(|change| change.map_or(BLOCKED, |change| quanta(change).min(BLOCKED)));
        // Rounding in the closure can make there and back seem a gain, which moves nothing.
        let dent = (1 - there - back).max(0) / 2;
        let (part, hub) = network.ends(arc);
        let [from, to] = network.direction(part, hub);
        self.costs.set(from, to, there + dent);
        self.costs.set(to, from, back + dent);
    }

    fn cancel_all(
        &mut self,
        network: &mut Network,
        term: &Term<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Limit> {
        let Some(quantum) = self.quantum(network, term, meter)? else { return Ok(()) };
        for arc in 0..network.arcs.len() {
            meter.spend(6 * STEPS_PER_TERM)?;
            self.price(network, term, arc, quantum);
        }
        let nodes = network.nodes();
        let (mut distances, mut previous) = (vec![0; nodes], vec![NO_NODE; nodes]);
        while self.relax(&mut distances, &mut previous, meter)? {
            // Every cycle among the predecessors is negative, and no two of them meet.
            let (mut walks, mut has_cycle) = (vec![NO_NODE; nodes], false);
            for start in 0..nodes {
                let mut node = start;
                while node != NO_NODE && walks[node] == NO_NODE {
                    (walks[node], node) = (start, previous[node]);
                }
                while node != NO_NODE && walks[node] == start {
                    let (part, hub) = network.send(previous[node], node, self.step);
                    self.price(network, term, part * network.hubs + hub, quantum);
                    meter.charge(6 * STEPS_PER_TERM);
                    (walks[node], node, has_cycle) = (nodes, previous[node], true);
                }
            }
            if has_cycle {
                self.has_cancelled = true;
                distances.fill(0);
                previous.fill(NO_NODE);
            }
        }
        Ok(())
    }

    /// One pass over all arcs. Says whether a distance fell.
    fn relax(
        &self,
        distances: &mut [i128],
        previous: &mut [usize],
        meter: &mut Meter<'_>,
    ) -> Result<bool, Limit> {
        let mut has_fallen = false;
        for node in 0..distances.len() {
            let ((first, costs), base) = (self.costs.leaving(node), distances[node]);
            meter.spend(10 + costs.len() as u64)?;
            for (next, &cost) in (first..).zip(costs) {
                if base + cost < distances[next] {
                    (distances[next], previous[next], has_fallen) = (base + cost, node, true);
                }
            }
        }
        Ok(has_fallen)
    }
}
