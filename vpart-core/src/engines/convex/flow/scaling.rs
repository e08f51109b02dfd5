//! Capacity scaling for convex arc costs (Minoux; Ahuja, Magnanti and Orlin).
//!
//! A phase moves flow in steps of one length, half that of the phase before. It keeps potentials
//! under which no step of that length pays, and sends surplus to deficits along shortest paths. At
//! length one, integer potentials prove optimality. Rounded ones prove nothing, and [`Cycles`] does.

use super::super::score::Score;
use super::super::terms::{Curves, STEPS_PER_TERM};
use super::cycles::Cycles;
use super::network::{Costs, Network};
use super::paths::Paths;
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

pub(super) struct Scaling<T> {
    pub network: Network,
    /// The cost per unit of a step, or `T::BLOCKED`.
    slopes: Costs<T>,
    paths: Paths<T>,
    surplus: Vec<i128>,
    /// Zero after the last phase.
    step: i64,
    /// How far this phase is: the arcs that it has priced, and the nodes that it has drained.
    priced: usize,
    drained: usize,
    /// How many nodes lack a step or more, once all arcs are priced.
    deficits: usize,
    cycles: Option<Cycles>,
}

impl<T: Score> Scaling<T> {
    pub fn new(
        input: &Presolved,
        curves: &dyn Curves<T>,
        limits: &[(u64, u64)],
        meter: &mut Meter<'_>,
    ) -> Result<Self, Limit> {
        let (types, parts) = (input.attributes, limits.len());
        let mut network = Network { hubs: types + 1, parts, arcs: Vec::new() };
        meter.limits().reserve(&mut network.arcs, parts.saturating_mul(types + 1))?;
        let mut surplus = vec![0; network.nodes()];
        (0..types).for_each(|i| surplus[i] = input.total(i).into());
        surplus[types] = -i128::from(input.agents);
        for (part, &(least, most)) in limits.iter().enumerate() {
            meter.spend(20 * network.hubs as u64)?;
            let ranges = (0..types).map(|i| curves.range(part, i));
            for (hub, range) in ranges.chain([(least as i64, most as i64)]).enumerate() {
                let [from, to] = network.direction(part, hub);
                surplus[from] -= i128::from(range.0);
                surplus[to] += i128::from(range.0);
                network.arcs.push((range.0, range));
            }
        }
        Ok(Self {
            slopes: Costs::new(&network, T::BLOCKED, meter)?,
            paths: Paths::new(network.nodes()),
            step: network.longest_step(),
            priced: 0,
            drained: 0,
            deficits: 0,
            cycles: None,
            network,
            surplus,
        })
    }

    /// Goes on to the cheapest flow, and returns its score if there is any flow.
    pub fn resume(
        &mut self,
        curves: &dyn Curves<T>,
        meter: &mut Meter<'_>,
    ) -> Result<Option<T>, Limit> {
        while self.step > 0 {
            self.saturate(curves, meter)?;
            self.deficits = (0..self.surplus.len()).filter(|&node| self.lacks(node)).count();
            while self.drained < self.surplus.len() {
                let can_send = self.surplus[self.drained] >= self.step.into() && self.deficits > 0;
                if !can_send || !self.augment(self.drained, curves, meter)? {
                    self.drained += 1;
                }
            }
            (self.step, self.priced, self.drained) = (self.step / 2, 0, 0);
        }
        if self.surplus.iter().any(|&surplus| surplus != 0) {
            return Ok(None);
        }
        if !T::EXACT {
            let cycles = match &mut self.cycles {
                Some(cycles) => cycles,
                none => none.insert(Cycles::new(&self.network, meter)?),
            };
            cycles.resume(&mut self.network, &|k, i, sum| curves.score(k, i, sum).real(), meter)?;
        }
        let mut score = T::ZERO;
        for part in 0..self.network.parts {
            meter.spend(STEPS_PER_TERM * self.network.hubs as u64)?;
            for i in 0..self.network.hubs - 1 {
                score = score + curves.score(part, i, self.network.sum(part, i));
            }
        }
        Ok(Some(score))
    }

    /// Whether the final check of a real cost could not be made precisely enough.
    pub fn is_in_doubt(&self) -> bool {
        self.cycles.as_ref().is_some_and(|cycles| cycles.is_in_doubt)
    }

    fn lacks(&self, node: usize) -> bool {
        self.surplus[node] <= (-self.step).into()
    }

    fn price(&mut self, part: usize, hub: usize, curves: &dyn Curves<T>) {
        let (ends, flow) = (self.network.direction(part, hub), self.network.sum(part, hub));
        let score = |sum| curves.score(part, hub, sum);
        for (side, after) in self.network.steps(part, hub, self.step).into_iter().enumerate() {
            let slope = after.map_or(T::BLOCKED, |after| match self.network.is_sink(hub) {
                true => T::ZERO,
                // The dearest unit of the step stays an integer, where the average would not.
                false if T::EXACT => score(after) - score(after - (after - flow).signum()),
                // A difference of neighbours would be lost in the rounding of a large float.
                false => T::at_least((score(after) - score(flow)).real() / self.step as f64),
            });
            self.slopes.set(ends[side], ends[1 - side], slope);
        }
    }

    fn push(&mut self, from: usize, to: usize, curves: &dyn Curves<T>) {
        let (part, hub) = self.network.send(from, to, self.step);
        self.surplus[from] -= i128::from(self.step);
        self.surplus[to] += i128::from(self.step);
        self.price(part, hub, curves);
    }

    /// Takes each step that pays. No step of twice the length did, so one per arc is enough.
    fn saturate(&mut self, curves: &dyn Curves<T>, meter: &mut Meter<'_>) -> Result<(), Limit> {
        while self.priced < self.network.arcs.len() {
            meter.spend(6 * STEPS_PER_TERM)?;
            let (part, hub) = self.network.ends(self.priced);
            self.price(part, hub, curves);
            let (node, potentials) = (self.network.hubs + part, &self.paths.potentials);
            let pays = |&(from, to): &(usize, usize)| {
                let slope = self.slopes.get(from, to);
                slope < T::BLOCKED && slope + potentials[from] < potentials[to]
            };
            if let Some((from, to)) = [(hub, node), (node, hub)].into_iter().find(pays) {
                self.push(from, to, curves);
            }
            self.priced += 1;
        }
        Ok(())
    }

    /// Sends one step from `source` to the nearest deficit, if it can.
    fn augment(
        &mut self,
        source: usize,
        curves: &dyn Curves<T>,
        meter: &mut Meter<'_>,
    ) -> Result<bool, Limit> {
        let lacks = |node: usize| self.surplus[node] <= (-self.step).into();
        let Some(deficit) = self.paths.nearest(&self.slopes, source, lacks, meter)? else {
            return Ok(false);
        };
        let mut node = deficit;
        while node != source {
            let before = self.paths.step_back(node);
            self.push(before, node, curves);
            meter.charge(5 * STEPS_PER_TERM);
            node = before;
        }
        self.deficits -= usize::from(!self.lacks(deficit));
        Ok(true)
    }
}
