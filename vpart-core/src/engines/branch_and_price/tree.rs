//! Branch and bound over the nodes of one solver.
//!
//! Every partition that beats the cutoff lies below an open node, so a tree without one is a proof.
//! It plunges from a node to its preferred child, and then takes the next node by its strategy.

use super::branching::History;
use super::generation::Thoroughness;
use super::solver::{Node, Solver};
use crate::base::error::Error;
use alloc::collections::BinaryHeap;
use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Ordering;

/// A best-first search goes on downwards while it is within this share of the gap of the best node.
const PLUNGE: f64 = 0.1;
/// With open nodes in this share of the memory, the search turns depth first.
const MEMORY_SHARE: f64 = 1.0 / 16.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Strategy {
    /// Diving with limited discrepancy: rounding, and the fewest discrepancies first.
    Dive,
    /// Strong branching, and the least bound first.
    BestFirst,
}

struct Waiting {
    /// The least goes first, and among equals the deepest.
    rank: f64,
    bytes: f64,
    node: Node,
}

impl Ord for Waiting {
    fn cmp(&self, other: &Self) -> Ordering {
        other.rank.total_cmp(&self.rank).then(self.node.depth.cmp(&other.node.depth))
    }
}

impl PartialOrd for Waiting {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Waiting {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Waiting {}

pub(super) struct Tree {
    pub strategy: Strategy,
    /// The nodes of the present plunge, the next one last.
    stack: Vec<Node>,
    waiting: BinaryHeap<Waiting>,
    bytes: f64,
    history: History,
}

impl Tree {
    pub fn new(strategy: Strategy, root: Node) -> Self {
        let (waiting, history) = (BinaryHeap::new(), History::default());
        Self { strategy, stack: vec![root], waiting, bytes: 0.0, history }
    }

    pub fn is_plunging(&self) -> bool {
        !self.stack.is_empty()
    }

    /// A loss that no partition in the tree beats, unless it reaches the cutoff.
    pub fn bound(&self) -> f64 {
        let waiting = self.waiting.peek().map_or(f64::INFINITY, |first| match self.strategy {
            Strategy::Dive => f64::NEG_INFINITY,
            Strategy::BestFirst => first.rank,
        });
        self.stack.iter().map(|node| node.bound).fold(waiting, f64::min)
    }

    /// Solves and splits one node, if one is open.
    pub async fn step(&mut self, solver: &mut Solver<'_>) -> Result<(), Error> {
        let link = solver.problem.link;
        link.pacer.spend(200 + 2 * self.stack.len()).await;
        let next = self.stack.pop().or_else(|| {
            self.waiting.pop().inspect(|first| self.bytes -= first.bytes).map(|first| first.node)
        });
        let Some(mut node) = next.filter(|node| node.bound < solver.cutoff()) else {
            return Ok(());
        };
        if node.usage.is_none() {
            solver.solve(&mut node, &mut None, Thoroughness::USUAL).await?;
        }
        if node.bound >= solver.cutoff() {
            return Ok(());
        }
        let mut children = match self.strategy {
            Strategy::Dive => solver.round(node).await?,
            Strategy::BestFirst => solver.branch(node, &mut self.history).await?,
        };
        if self.bytes + self.history.bytes() > link.bytes(MEMORY_SHARE) {
            self.history = History::default();
            self.stack.append(&mut children);
            return Ok(());
        }
        let (least, siblings) = (self.bound(), children.len());
        let preferred = children.pop_if(|child| {
            let bound = solver.problem.round_up(child.bound);
            self.strategy == Strategy::Dive
                || bound <= least
                || bound - least <= PLUNGE * (solver.cutoff() - least)
        });
        for node in children {
            let rank = match self.strategy {
                Strategy::Dive => node.discrepancies.into(),
                Strategy::BestFirst => solver.problem.round_up(node.bound),
            };
            let ids =
                2 * node.warm.columns.len() + node.warm.usable.as_ref().map_or(0, |ids| ids.len());
            let own = node.usage.as_ref().map(|usage| 4 * ids + 16 * usage.len());
            let bytes = (400 + own.unwrap_or(4 * ids / (siblings - 1).max(1))) as f64;
            self.bytes += bytes;
            self.waiting.push(Waiting { rank, bytes, node });
        }
        self.stack.extend(preferred);
        Ok(())
    }
}
