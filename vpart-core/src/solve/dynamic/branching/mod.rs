//! Branch and bound on the rules about agents, around engines that know nothing of them.
//!
//! A node has some units in their parts, as base loads, and solves for all others as if they were
//! free. If that optimum can keep the rules it is the node's answer. Otherwise it is a bound, and a
//! unit that stands in the way is tried in each part. The root has the pins.

mod colouring;
mod placement;

use super::formulation::Formulation;
use crate::base::error::Error;
use crate::base::method::Method;
use crate::base::wide::Wide;
use crate::model::Share;
use crate::planner::Goal;
use crate::presolve::ruled_kinds::RuledKinds;
use crate::search::engine::{Engine, Forecast, Task};
use crate::search::{Estimate, Found, Run};
use alloc::vec;
use alloc::vec::Vec;
use colouring::Colouring;
use placement::Placement;

/// Setting up a node's problem and lifting its answer.
const STEPS_PER_KIND: usize = 200;
const STEPS_PER_NODE: usize = 5000;
/// With more units to branch on, the tree is a long shot and gets this share of a turn.
const FEW_UNITS: u64 = 32;
const LONG_SHOT_PROMISE: f64 = 0.0625;

struct Node {
    /// The shares of the current path that it keeps, and the one that it adds.
    depth: usize,
    share: Option<Share>,
    bound: Option<Wide>,
}

pub(super) struct Branching<'a> {
    task: Task<'a>,
    ruled: &'a RuledKinds,
    relaxation: Formulation<'a>,
    path: Placement<'a>,
    pending: Vec<Node>,
    colouring: Option<Colouring<'a>>,
    /// The cost of the incumbent when its free agents were last solved for.
    completed: Option<Wide>,
}

/// The solve of a node.
struct Outcome {
    bound: Option<Wide>,
    /// A kind for which its best partition breaks a rule.
    obstacle: Option<usize>,
    ended: Result<(), Error>,
}

impl<'a> Branching<'a> {
    pub fn new(task: Task<'a>, ruled: &'a RuledKinds, relaxation: Formulation<'a>) -> Self {
        let path = Placement::of_pins(task.input);
        let pending = vec![Node { depth: path.shares().len(), share: None, bound: None }];
        Self { task, ruled, relaxation, path, pending, colouring: None, completed: None }
    }

    fn is_at_root(&self) -> bool {
        self.pending.last().is_some_and(|node| node.share.is_none())
    }

    fn node_steps(&self) -> u64 {
        let input = self.task.input;
        let kinds = input.counts.len() + self.relaxation.input.counts.len() + input.parts();
        (STEPS_PER_NODE + kinds * (STEPS_PER_KIND + input.attributes)) as u64
    }

    /// Solves for the agents that `placed` leaves, and offers the result if it can keep the rules.
    fn relax(&self, placed: &[Share], bound: Option<Wide>, run: &mut Run<'_>) -> Outcome {
        let (whole, projection) = (self.relaxation, &self.ruled.projection);
        run.meter.charge(self.node_steps());
        let loads = projection.project(placed);
        let rest = match (!placed.is_empty()).then(|| whole.input.without(&loads)).transpose() {
            Ok(rest) => rest,
            Err(_) => return Outcome { bound, obstacle: None, ended: Ok(()) },
        };
        let (ended, found, proven) = run.subproblem(|run| {
            bound.inspect(|&bound| run.tighten(bound));
            let whole = Formulation { goal: Goal::Proof, ..whole };
            let Some((input, _)) = &rest else { return whole.solve(None, run) };
            let declared = &*whole.declared.after(whole.input, &loads);
            let method = whole.method.filter(|_| input.agents > 0);
            let base = whole.input.sums_and_sizes(&loads);
            Formulation { declared, input, method, ..whole }.solve(Some(&base), run)
        });
        let ended = match ended {
            Err(Error::Infeasible { .. }) if rest.is_some() => Ok(()),
            ended => ended,
        };
        let mut outcome = Outcome { bound: proven.or(bound), obstacle: None, ended };
        let Some(Found { cost, mut shares, method, .. }) = found else { return outcome };
        if outcome.ended.is_ok() {
            outcome.bound = Some(cost);
        }
        if let Some((_, kinds)) = &rest {
            shares.iter_mut().for_each(|share| share.kind = kinds[share.kind]);
        }
        match self.adopt(placed, shares, method, run) {
            Ok(obstacle) => Outcome { obstacle, ..outcome },
            Err(error) => Outcome { ended: Err(error), ..outcome },
        }
    }

    fn adopt(
        &self,
        placed: &[Share],
        rest: Vec<Share>,
        method: Method,
        run: &mut Run<'_>,
    ) -> Result<Option<usize>, Error> {
        let Task { input, oracle, .. } = self.task;
        let shares = match self.ruled.projection.lift(input, placed, rest) {
            Ok(shares) => shares,
            Err(kind) => return Ok(Some(kind)),
        };
        if run.offer(oracle, input, &shares, method)?.is_some() {
            return Ok(None);
        }
        // Only `max_moves` is left to break, and the placed units alone keep it.
        let unplaced = shares[placed.len()..].iter();
        Ok(unplaced
            .max_by_key(|share| input.rules.moves(share.kind, share.part))
            .map(|share| share.kind))
    }

    /// Leaves the units that rules bind where they are in the incumbent, or in any placement that
    /// keeps the rules, and solves for the others. Where the rules cost nothing, that meets the bound.
    fn complete(&mut self, run: &mut Run<'_>) -> Result<(), Error> {
        let input = self.task.input;
        let placed: Vec<Share> = match run.best.get() {
            Some(best) if self.completed != Some(best.cost) => {
                best.shares.iter().copied().filter(|share| input.rules.binds(share.kind)).collect()
            }
            None if self.colouring.as_ref().is_none_or(|colouring| !colouring.is_finished()) => {
                let colouring = self.colouring.get_or_insert_with(|| Colouring::new(self.ruled));
                colouring.resume(&mut run.meter)?.to_vec()
            }
            _ => return Ok(()),
        };
        if input.rules.max_moves().is_none() && !placed.is_empty() {
            let bound = run.bound();
            run.within(run.meter.steps_left().min(1 << 32) / 2, |run| {
                self.relax(&placed, bound, run).ended
            })?;
        }
        self.completed = run.best.cost();
        Ok(())
    }

    fn expand(&mut self, node: &Node, run: &mut Run<'_>) -> Result<(), Error> {
        self.path.truncate(node.depth);
        node.share.inspect(|&share| self.path.push(share));
        if !self.path.propagate() {
            return Ok(());
        }
        let inherited = node.bound.or(run.bound());
        let Outcome { bound, obstacle, ended } = self.relax(self.path.shares(), inherited, run);
        if let Some(bound) = bound.filter(|_| node.share.is_none()) {
            run.tighten(bound);
        }
        if bound.is_some_and(|bound| run.prunes(bound)) {
            return Ok(());
        }
        ended?;
        if let Some(kind) = obstacle {
            let (depth, parts) = (self.path.shares().len(), self.path.options(kind));
            let child = |part| Node { depth, share: Some(Share { kind, part, agents: 1 }), bound };
            self.pending.extend(parts.into_iter().rev().map(child));
        }
        Ok(())
    }
}

impl Engine for Branching<'_> {
    fn forecast(&self) -> Forecast {
        let is_hopeful = self.is_at_root() || self.path.open_units() <= FEW_UNITS;
        Forecast {
            estimate: Estimate { steps: 16.0 * self.node_steps() as f64, bytes: 0.0 },
            is_reliable: false,
            promise: if is_hopeful { 1.0 } else { LONG_SHOT_PROMISE },
            opens: true,
        }
    }

    fn resume(&mut self, run: &mut Run<'_>) -> Result<(), Error> {
        while !run.is_proven() && !self.pending.is_empty() {
            run.meter.spend(0)?;
            if !self.is_at_root() || !run.best.exists() {
                self.complete(run)?;
            }
            let Some(node) = self.pending.pop().filter(|_| !run.is_proven()) else { break };
            if !node.bound.is_some_and(|bound| run.prunes(bound))
                && let Err(error) = self.expand(&node, run)
            {
                self.pending.push(node);
                return Err(error);
            }
            run.meter.limits().admit((self.pending.len() * size_of::<Node>()) as f64)?;
        }
        Ok(())
    }
}
