//! Branch and bound on the configuration program, for grids that are too large for the labels.

use super::catalogue::Catalogue;
use super::node::{Cut, Node};
use super::oracle::Oracle;
use super::rows::Rows;
use super::tally::{Items, Tally};
use crate::base::error::Error;
use crate::model::Share;
use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

const MAX_DEPTH: usize = 200;

/// Tallies are floats, and must be exact with room for the fractions.
const MAX_AGENTS: u64 = 1 << 30;

/// A tally's history is trusted once it has been branched on this often.
const TRUSTED: u32 = 2;

/// The share of the gap within which the search goes on downwards.
const PLUNGE: f64 = 0.1;

/// The most tallies that are tried at one node.
const TRIALS: usize = 6;

/// How much branching on a tally has raised the floor, downwards and upwards, for a change of one.
#[derive(Clone, Copy, Default)]
struct History {
    gains: [f64; 2],
    trials: u32,
}

pub(super) struct Tree<'a> {
    rows: Rows<'a>,
    items: Items,
    /// The nodes to be branched on, the newest last.
    open: Vec<Node>,
    /// The least floor of what is not searched: the loads beyond the catalogue, and nodes given up.
    unsearched: f64,
    histories: BTreeMap<Tally, History>,
    memory: f64,
}

impl<'a> Tree<'a> {
    /// `floor` is the bound so far, and `beyond` that of partitions with a load that the catalogue
    /// lacks. `None` if the tree would not fit.
    pub fn new(
        rows: &Rows<'a>,
        oracle: &mut dyn Oracle,
        catalogue: &Catalogue,
        floor: f64,
        beyond: f64,
    ) -> Result<Option<Self>, Error> {
        let setup = rows.setup;
        let memory =
            setup.memory.tree - Items::bytes(setup, catalogue) - 24.0 * catalogue.len() as f64;
        if memory < 0.0 || setup.input.agents > MAX_AGENTS {
            return Ok(None);
        }
        let items = Items::new(setup, oracle, catalogue)?;
        let mut root = Node::root(rows, &items, floor);
        let cutoff = setup.cutoff(oracle)?;
        root.solve(rows, &items, oracle, cutoff)?;
        let (rows, histories) = (rows.clone(), BTreeMap::new());
        Ok(Some(Self { rows, items, open: vec![root], unsearched: beyond, histories, memory }))
    }

    /// A cost that no partition beats, unless it is no better than the cutoff.
    pub fn floor(&self) -> f64 {
        self.open.iter().map(|node| node.floor).fold(self.unsearched, f64::min)
    }

    pub fn is_finished(&self) -> bool {
        self.open.is_empty()
    }

    /// Searches until it is finished or `oracle` has worked `deadline`.
    pub fn grow(&mut self, oracle: &mut dyn Oracle, deadline: u64) -> Result<(), Error> {
        while oracle.worked() < deadline
            && let cutoff = self.rows.setup.cutoff(oracle)?
            && let Some(node) = self.next_node(cutoff)
        {
            oracle.work(10 * self.open.len() as u64)?;
            let usage = node.usage();
            let choices = Tally::fractional(&self.items, &usage);
            oracle.work((4 * usage.len() * usage.len() * self.rows.setup.kinds()) as u64)?;
            if choices.is_empty()
                && let Some(shares) = self.shares(&usage)
            {
                oracle.offer(&shares)?;
            }
            // The node itself, the best pair of children and the pair on trial.
            let nodes = self.bytes() + 8.0 * node.bytes as f64;
            let fits = nodes + 128.0 * self.histories.len() as f64 <= self.memory;
            if choices.is_empty() || node.cuts.len() == MAX_DEPTH || !fits {
                self.unsearched = self.unsearched.min(node.floor);
            } else {
                let children = self.branch(oracle, &node, choices, cutoff)?;
                self.open.extend(children);
            }
        }
        Ok(())
    }

    fn bytes(&self) -> f64 {
        self.open.iter().map(|node| node.bytes as f64).sum()
    }

    /// The newest node while it is nearly as good as any, or memory is short. Otherwise the best.
    fn next_node(&mut self, cutoff: f64) -> Option<Node> {
        self.open.retain(|node| node.floor < cutoff);
        let floors = self.open.iter().map(|node| node.floor).enumerate();
        let (best, least) = floors.min_by(|a, b| a.1.total_cmp(&b.1))?;
        let is_near = self.open.last()?.floor - least <= PLUNGE * (cutoff - least);
        if is_near || self.bytes() > self.memory / 2.0 {
            self.open.pop()
        } else {
            Some(self.open.remove(best))
        }
    }

    /// The children that are left open by the most telling of `choices`, the better one last.
    fn branch(
        &mut self,
        oracle: &mut dyn Oracle,
        node: &Node,
        choices: Vec<(Tally, f64)>,
        cutoff: f64,
    ) -> Result<Vec<Node>, Error> {
        let gap = cutoff - node.floor;
        let score =
            |gains: [f64; 2]| gains.map(|gain| (gain / gap).clamp(1e-4, 1.0)).iter().product();
        let changes = |value: f64| [value - libm::floor(value), libm::ceil(value) - value];
        let history = |tally: &Tally| self.histories.get(tally).copied().unwrap_or_default();
        let expected = |(tally, value): &(Tally, f64)| -> f64 {
            let History { gains, trials } = history(tally);
            score([0, 1].map(|side| gains[side] / f64::from(trials) * changes(*value)[side]))
        };
        let (trusted, untried): (Vec<_>, Vec<_>) =
            choices.into_iter().partition(|(tally, _)| history(tally).trials >= TRUSTED);
        let favourite = trusted.into_iter().max_by(|a, b| expected(a).total_cmp(&expected(b)));
        let (mut best, mut best_score) = (Vec::new(), -1.0);
        for (tally, value) in favourite.into_iter().chain(untried).take(TRIALS) {
            let (mut children, mut gains) = (Vec::new(), [0.0; 2]);
            let cuts = [(-1.0, libm::floor(value)), (1.0, libm::ceil(value))];
            let history = self.histories.entry(tally).or_default();
            for (side, (sign, bound)) in cuts.into_iter().enumerate() {
                let mut child = node.child(&self.items, Cut { tally, sign, bound });
                child.solve(&self.rows, &self.items, oracle, cutoff)?;
                gains[side] = child.floor.min(cutoff) - node.floor;
                history.gains[side] += gains[side] / changes(value)[side].max(0.05);
                children.extend((child.floor < cutoff).then_some(child));
            }
            history.trials += 1;
            if children.len() < 2 {
                return Ok(children);
            }
            if best.is_empty() || score(gains) > best_score {
                (best, best_score) = (children, score(gains));
            }
        }
        best.sort_by(|a, b| b.floor.total_cmp(&a.floor));
        Ok(best)
    }

    /// The partition that a whole solution stands for, or nothing if it misses an agent.
    fn shares(&self, usage: &[(usize, f64)]) -> Option<Vec<Share>> {
        let setup = self.rows.setup;
        let mut free: Vec<_> = setup.classes.iter().map(|parts| parts.iter()).collect();
        let (mut left, mut shares) = (setup.input.counts.clone(), Vec::new());
        for &(item, copies) in usage {
            for _ in 0..libm::round(copies) as usize {
                let part = *free[self.items.list[item].class].next()?;
                for (kind, agents) in self.items.kinds_held(item) {
                    left[kind] = left[kind].checked_sub(agents as u64)?;
                    shares.push(Share { kind, part, agents: agents as u64 });
                }
            }
        }
        left.iter().all(|&agents| agents == 0).then_some(shares)
    }
}
