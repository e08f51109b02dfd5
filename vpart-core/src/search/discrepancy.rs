//! Limited discrepancy search: every partition within some moves of the present one.
//!
//! Each unit starts in the part where it moves least. A node of the search sends one later unit
//! elsewhere, so every node is a whole partition, and each partition is met once.

use super::engine::{Forecast, Prepared, Task, stateless};
use super::{Estimate, Run};
use crate::base::error::Error;
use crate::base::method::Method;
use crate::base::sort::SharedSort;
use crate::base::tolerance::agree;
use crate::model::Share;
use alloc::vec;
use alloc::vec::Vec;

/// Nobody waits this long, and with this many moves it always takes longer.
const HOPELESS_STEPS: f64 = 1e12;
const HOPELESS_MOVES: u64 = 64;

/// Enumeration under `max_moves`.
pub(crate) fn prepare(task: Task<'_>) -> Prepared<'_> {
    let most = task.input.rules.max_moves().ok_or("`max_moves`")?;
    let steps = Discrepancies::new(task).steps(most, HOPELESS_STEPS).ok_or("fewer moves")?;
    stateless(Forecast::table(Estimate { steps, bytes: 0.0 }), move |run| {
        Discrepancies::new(task).offer_all(most, false, run)
    })
}

pub(super) struct Discrepancies<'a> {
    task: Task<'a>,
    /// A share of one for each unit, kind after kind.
    units: Vec<Share>,
    /// The units from here on have one part in which they move least.
    settled: usize,
    sums: Vec<i64>,
    sizes: Vec<i64>,
    /// Whether the incumbent's cost is optimal. A closure's fault then marks no better partition.
    is_proven: bool,
}

impl<'a> Discrepancies<'a> {
    pub fn new(task: Task<'a>) -> Self {
        let input = task.input;
        let copies = |(kind, &count): (usize, &u64)| {
            let home = input.rules.homes(kind).iter().max_by_key(|home| home.1);
            let part = home.map_or(0, |home| home.0 as usize);
            core::iter::repeat_n(Share { kind, part, agents: 1 }, count as usize)
        };
        let mut units: Vec<Share> = input.counts.iter().enumerate().flat_map(copies).collect();
        let is_settled = |unit: &Share| input.rules.homes(unit.kind).len() == 1;
        units.sort_on(is_settled);
        let settled = units.partition_point(|unit| !is_settled(unit));
        let (sums, sizes) = input.sums_and_sizes(&units);
        Self { task, units, settled, sums, sizes, is_proven: false }
    }

    pub fn unavoidable_moves(&self) -> u64 {
        self.task.input.rules.moves_in(&self.units)
    }

    fn steps_per_node(&self) -> u64 {
        40 + 3 * self.sums.len() as u64
    }

    /// The work of trying all partitions within `moves`, unless that is over `most`.
    pub fn steps(&self, moves: u64, most: f64) -> Option<f64> {
        let spare = moves.saturating_sub(self.unavoidable_moves());
        let (rules, p) = (&self.task.input.rules, self.sizes.len());
        // `ways[m]` counts the placements of the units so far with m avoidable moves.
        let (mut ways, mut steps) = (vec![0.0; spare.min(HOPELESS_MOVES) as usize + 1], 0.0);
        ways[0] = self.steps_per_node() as f64;
        for unit in &self.units {
            let (homes, least) = (rules.homes(unit.kind), rules.moves(unit.kind, unit.part));
            let away: u64 = homes.iter().map(|home| u64::from(home.1)).sum();
            let at_homes = homes.iter().map(|home| (away - u64::from(home.1) - least, 1));
            let options = at_homes.chain([(away - least, p - homes.len())]);
            for m in (0..ways.len()).rev() {
                let from =
                    |(extra, parts)| Some(ways[m.checked_sub(extra as usize)?] * parts as f64);
                ways[m] = options.clone().filter_map(from).sum();
            }
            steps = Some(ways.iter().sum()).filter(|&steps| steps <= most)?;
        }
        (spare <= HOPELESS_MOVES).then_some(steps)
    }

    pub fn offer_all(
        &mut self,
        moves: u64,
        is_proven: bool,
        run: &mut Run<'_>,
    ) -> Result<(), Error> {
        self.is_proven = is_proven;
        let spare = moves.checked_sub(self.unavoidable_moves());
        spare.map_or(Ok(()), |spare| self.visit(0, spare, run))
    }

    fn visit(&mut self, next: usize, spare: u64, run: &mut Run<'_>) -> Result<(), Error> {
        self.evaluate(run)?;
        let rules = &self.task.input.rules;
        for index in next..if spare == 0 { self.settled } else { self.units.len() } {
            let Share { kind, part: home, .. } = self.units[index];
            run.meter.spend(2 * self.sizes.len() as u64)?;
            // Of equal units the first ones leave, for ascending parts.
            let lowest = match self.units[..index].last().filter(|unit| unit.kind == kind) {
                Some(_) if index > next => continue,
                before => before.map_or(0, |unit| unit.part),
            };
            for part in (lowest..self.sizes.len()).filter(|&part| part != home) {
                let extra = rules.moves(kind, part) - rules.moves(kind, home);
                if extra <= spare && rules.permits(kind, part) {
                    self.relocate(index, part);
                    let ended = self.visit(index + 1, spare - extra, run);
                    self.relocate(index, home);
                    ended?;
                }
            }
        }
        Ok(())
    }

    fn relocate(&mut self, index: usize, to: usize) {
        let (input, Share { kind, part: from, .. }) = (self.task.input, self.units[index]);
        for (part, sign) in [(from, -1), (to, 1)] {
            for (sum, value) in self.sums[part * input.attributes..].iter_mut().zip(input.row(kind))
            {
                *sum = sum.wrapping_add(value.wrapping_mul(sign));
            }
            self.sizes[part] += sign * input.rules.weight(kind) as i64;
        }
        self.units[index].part = to;
    }

    fn evaluate(&self, run: &mut Run<'_>) -> Result<(), Error> {
        let Task { input, oracle, .. } = self.task;
        run.meter.spend(self.steps_per_node())?;
        if !self.sizes.iter().enumerate().all(|(k, &size)| input.sizes.allows(k, size as u64)) {
            return Ok(());
        }
        let cost = match oracle.cost_if_admitted(&self.sums, &self.sizes) {
            Err(_) if self.is_proven || !input.rules.hold(&self.units) => None,
            evaluated => evaluated?,
        };
        let is_of_use = |&cost: &_| match run.best.cost() {
            Some(best) if self.is_proven => agree(best, cost),
            _ => run.is_beaten_by(cost),
        };
        if cost.as_ref().is_some_and(is_of_use) {
            run.meter.charge(20 * self.units.len() as u64);
            run.offer(oracle, input, &self.units, Method::Enumeration)?;
        }
        Ok(())
    }
}
