//! `pin`, `together` and `apart`, by branch and bound around the engines, which know nothing of them.
//!
//! A node puts some of the linked agents into parts and solves for all others as if they were free.
//! If that optimum keeps the remaining links it is the node's answer. Otherwise it is a bound, and
//! the agents of a broken link are tried in each part.

mod groups;

use super::declared::Declared;
use crate::base::error::{Error, Why};
use crate::base::method::Method;
use crate::base::wide::Wide;
use crate::model::Share;
use crate::planner::Goal;
use crate::presolve::Presolved;
use crate::search::{Found, Run};
use alloc::vec;
use alloc::vec::Vec;
pub(super) use groups::Groups;
use groups::{Habit, Placement};

/// The work that a node may take at first. If one needs more, the search starts again with more.
const FIRST_STEPS: u64 = 1 << 25;
const GROWTH: u64 = 4;

pub(super) struct Search<'a, 'm> {
    pub declared: &'a dyn Declared,
    pub input: &'a Presolved,
    pub groups: &'a Groups,
    pub method: Option<Method>,
    pub goal: Goal,
    pub run: &'a mut Run<'m>,
    /// The part of each linked agent in the incumbent.
    pub witness: &'a mut Vec<usize>,
}

/// The solve of a node.
struct Relaxed {
    is_finished: bool,
    bound: Option<Wide>,
    /// The parts of the linked agents in its best partition, if that breaks a link.
    breach: Option<Vec<usize>>,
}

impl Search<'_, '_> {
    pub fn run(&mut self) -> Result<(), Error> {
        let mut steps = FIRST_STEPS;
        while !self.round(steps)? {
            steps = steps.saturating_mul(GROWTH);
        }
        if let Some(method) = self.method {
            self.run.best.credit(method);
        }
        Ok(())
    }

    /// Says whether the search is complete.
    fn round(&mut self, steps: u64) -> Result<bool, Error> {
        // Placing everyone at once gives a first partition, and often one that meets the bound.
        let root = self.groups.pinned();
        for habit in [Habit::Spread, Habit::Crowd] {
            let meter = &mut self.run.meter;
            let complete = self.groups.complete(&root, self.witness, habit, self.input, meter)?;
            let complete = complete.ok_or(Why::NoPlacement { p: self.input.parts() })?;
            if complete != root {
                self.relax(&complete, self.run.bound(), steps)?;
            }
            let may_close_parts = self.input.shape.has_budget || !self.input.sizes.are_intervals();
            if self.run.best.exists() || !may_close_parts {
                break;
            }
        }
        let mut pending = vec![(root.clone(), self.run.bound())];
        while let Some((placement, inherited)) = pending.pop().filter(|_| !self.run.is_proven()) {
            if self.prunes(inherited) {
                continue;
            }
            let node = self.relax(&placement, inherited, steps)?;
            if let Some(bound) = node.bound.filter(|_| placement == root) {
                self.run.tighten(bound);
            }

            match node.breach {
                _ if self.prunes(node.bound) => {}
                _ if !node.is_finished => return Ok(false),
                Some(parts) => {
                    let children = self.groups.children(&placement, &parts, self.input);
                    pending.extend(children.into_iter().rev().map(|child| (child, node.bound)));
                }
                None => {}
            }
        }
        Ok(true)
    }

    fn prunes(&self, bound: Option<Wide>) -> bool {
        bound.is_some_and(|bound| !self.run.is_beaten_by(bound))
    }

    /// Solves for the agents that `placement` leaves, and keeps the result if it holds every link.
    fn relax(
        &mut self,
        placement: &Placement,
        bound: Option<Wide>,
        steps: u64,
    ) -> Result<Relaxed, Error> {
        let placed = self.groups.shares(placement);
        self.run
            .meter
            .charge(3000 + (self.input.counts.len() * (10 + self.input.attributes)) as u64);
        let (rest, kinds) = match self.input.without(&placed) {
            Err(Error::Infeasible { .. }) => {
                self.run.meter.spend(0)?;
                return Ok(Relaxed { is_finished: true, bound: None, breach: None });
            }
            other => other?,
        };
        let declared = self.declared.after(self.input, &placed);
        let method = self.method.filter(|_| rest.agents > 0);
        let (ended, found, bound) = self.run.subproblem(|run| {
            bound.inspect(|&bound| run.tighten(bound));
            run.within(steps, |run| {
                super::job::with_portfolio(&*declared, &rest, method, self.goal, |portfolio| {
                    portfolio.solve(run)
                })
            })
        });

        let is_finished = matches!(ended, Ok(true));
        let mut node = Relaxed { is_finished, bound, breach: None };
        if let Some(Found { cost, shares, method, .. }) = found {
            let mut shares: Vec<_> = shares
                .into_iter()
                .map(|share| Share { kind: kinds[share.kind], ..share })
                .collect();
            let parts = self.groups.parts_in(placement, &shares);
            node.bound = if is_finished { Some(cost) } else { bound };
            if !self.groups.hold(&parts) {
                node.breach = Some(parts);
            } else if self.run.is_beaten_by(cost) {
                shares.extend(placed);
                self.run.keep(cost, shares, method);
                *self.witness = parts;
            }
        }
        ended?;
        self.run.meter.spend(0)?;
        Ok(node)
    }
}
