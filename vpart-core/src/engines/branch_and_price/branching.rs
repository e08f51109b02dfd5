//! Two ways to split a node, each of them complete.
//!
//! *Rounding* gives some parts the columns that the master uses most, or else limits the copies of
//! such a column. It finds partitions. *Strong branching* on a tally that is not whole raises the
//! bound on both sides, with pseudocosts once they are reliable.

use super::generation::Thoroughness;
use super::master::INTEGRALITY;
use super::residual::{Decision, Tally};
use super::solver::{Node, Solver, Source};
use crate::base::error::Error;
use crate::base::pseudocosts::Pseudocosts;
use crate::base::sort::SharedSort;
use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;
use hashbrown::HashMap;

/// A tally's pseudocost is trusted once it has been branched on this often.
const RELIABLE: u32 = 2;
/// The tallies that are tried at one node, where columns are listed and where they are priced.
const TRIALS: [usize; 2] = [6, 1];
/// Tallies are drawn from this many of the most fractional columns.
const SAMPLED_COLUMNS: usize = 16;
/// Pairs are drawn from this many kinds of a column.
const PAIRED_KINDS: usize = 4;
/// Each tally may add a row to the master, so deeper nodes are split by rounding.
const DEEPEST_TALLY: u32 = 400;
/// Tallies are floats, and must be exact with room for the fractions.
const MOST_AGENTS: u64 = 1 << 30;

#[derive(Default)]
pub(super) struct History {
    /// The index of each tally, and its trials.
    tallies: HashMap<Tally, (usize, u32)>,
    pseudocosts: Pseudocosts,
}

impl History {
    pub fn bytes(&self) -> f64 {
        160.0 * self.tallies.len() as f64
    }
}

impl Node {
    fn child(&self, decision: Decision, discrepancies: u32) -> Self {
        Self {
            path: self.path.then(decision),
            warm: self.warm.clone(),
            usage: None,
            depth: self.depth + 1,
            discrepancies: self.discrepancies + discrepancies,
            ..*self
        }
    }
}

fn fraction(value: f64) -> f64 {
    (value - libm::round(value)).abs()
}

impl Solver<'_> {
    /// The children of a solved node, the preferred one last.
    pub async fn round(&mut self, mut node: Node) -> Result<Vec<Node>, Error> {
        let (mut residual, mut usage) =
            (self.residual(&node.path), node.usage.take().unwrap_or_default());
        let admits = |&id: &u32| residual.admits(&self.problem, self.pool.get(id), Some(id));
        usage.retain(|(id, _)| admits(id));
        if usage.is_empty() {
            let known = node.warm.usable.as_deref().unwrap_or(&node.warm.columns);
            let column = match known.iter().copied().find(admits) {
                None if self.source != Source::Listed => self.any_columns(&residual).await?.pop(),
                column => column,
            };
            usage.extend(column.map(|id| (id, 1.0)));
        }
        usage.sort_by_word(|pair| Reverse(pair.1));
        let whole = usage.partition_point(|&(_, value)| value >= 1.0 - INTEGRALITY);
        if whole == 0 && self.problem.least_charge.is_some() {
            // Columns of few large agents go first, which keeps the small ones to fill the last parts.
            let merit = |&(id, value): &(u32, f64)| {
                let units: u64 = self.pool.get(id).held.iter().map(|held| held.1).sum();
                value / (units as f64 * units as f64)
            };
            usage.sort_with(|a, b| merit(b).total_cmp(&merit(a)));
        }
        let mut children = Vec::new();
        for &(column, value) in usage.iter().take(whole.max(1)) {
            let room = residual.room(&self.problem, self.pool.get(column), Some(column));
            let copies = room.min(((value + INTEGRALITY) as u64).max(1));
            if copies > 0 {
                children.push(node.child(Decision::at_most(Tally::Copies(column), copies - 1), 1));
                node = node.child(Decision::Fix { column, copies }, 0);
                residual.fix(&self.problem, &self.pool, column, copies);
            }
        }
        self.problem.link.pacer.spend(200 * usage.len() + 60 * node.depth as usize).await;
        children.extend((!children.is_empty()).then_some(node));
        Ok(children)
    }

    /// The same for the most telling tally. Children that are closed are left out.
    pub async fn branch(&mut self, node: Node, history: &mut History) -> Result<Vec<Node>, Error> {
        let is_fit = node.is_feasible && node.depth < DEEPEST_TALLY;
        let choices = match node.usage.as_ref().filter(|_| is_fit) {
            Some(usage) if self.problem.input.agents <= MOST_AGENTS => self.fractional(usage).await,
            _ => Vec::new(),
        };
        if choices.is_empty() {
            return self.round(node).await;
        }
        let distances = |value: f64| [value - libm::floor(value), libm::ceil(value) - value];
        let known = |tally: &Tally| history.tallies.get(tally).filter(|known| known.1 >= RELIABLE);
        let merit = |&(tally, value): &(Tally, f64)| {
            known(&tally)
                .map_or(0.0, |known| history.pseudocosts.merit(known.0, distances(value), 1.0))
        };
        let (reliable, untried): (Vec<_>, Vec<_>) =
            choices.into_iter().partition(|(tally, _)| known(tally).is_some());
        let favourite = reliable.into_iter().max_by(|a, b| merit(a).total_cmp(&merit(b)));
        let (mut best, mut best_score) = (Vec::new(), -1.0);
        let trials = TRIALS[usize::from(self.source != Source::Listed)];
        for (tally, value) in favourite.into_iter().chain(untried).take(trials) {
            let count = history.tallies.len();
            let (index, tried) = history.tallies.entry(tally).or_insert((count, 0));
            *tried += 1;
            let sides = [
                Decision::at_most(tally, value as u64),
                Decision::at_least(tally, value as u64 + 1),
            ];
            let (mut children, mut score) = (Vec::new(), 1.0);
            for (side, decision) in sides.into_iter().enumerate() {
                let mut child = node.child(decision, 0);
                self.solve(&mut child, &mut None, Thoroughness::USUAL).await?;
                let (cutoff, unit) = (self.cutoff(), self.scale.units.loss);
                let rise = ((child.bound.min(cutoff) - node.bound) / unit).clamp(0.0, 1e6).max(0.0);
                history.pseudocosts.observe(
                    *index,
                    side == 1,
                    distances(value)[side].max(0.05),
                    rise,
                );
                score *= rise.max(1e-4 * ((cutoff - node.bound) / unit).min(1.0));
                children.extend((child.bound < cutoff).then_some(child));
            }
            if children.len() < 2 {
                return Ok(children);
            }
            if best.is_empty() || score > best_score {
                (best, best_score) = (children, score);
            }
        }
        best.sort_by(|a, b| b.bound.total_cmp(&a.bound));
        Ok(best)
    }

    /// Tallies that are not whole, with their values: coarse ones first, and then the least whole.
    async fn fractional(&self, usage: &[(u32, f64)]) -> Vec<(Tally, f64)> {
        let Self { problem, pool, .. } = self;
        // Pricing handles a dual exactly only where it is linear or on a pair.
        let is_listed = self.source == Source::Listed;
        let mut sample: Vec<_> =
            usage.iter().filter(|pair| fraction(pair.1) > INTEGRALITY).collect();
        sample.sort_with(|a, b| fraction(b.1).total_cmp(&fraction(a.1)));
        let mut tallies = Vec::new();
        for column in sample.iter().take(SAMPLED_COLUMNS).map(|pair| pool.get(pair.0)) {
            let (class, size) = (column.class, column.size);
            let sizes = if is_listed { vec![1, size] } else { vec![1] };
            tallies.extend(sizes.into_iter().map(|size| (0, Tally::PartsFromSize { class, size })));
            if is_listed && problem.budget.is_some() {
                tallies
                    .push((2, Tally::PartsFromSpend { class, size, spend: column.rough_spend() }));
            }
            for (place, &(kind, least)) in column.held.iter().enumerate() {
                tallies.extend(
                    (problem.classes.len() > 1).then_some((1, Tally::Units { class, kind })),
                );
                if is_listed && problem.input.counts[kind as usize] > 1 {
                    tallies.push((2, Tally::UnitsAtSize { class, kind, size }));
                    tallies.push((3, Tally::PartsHolding { class, kind, least }));
                }
                let later =
                    column.held[place + 1..].iter().take(PAIRED_KINDS.saturating_sub(place + 1));
                tallies.extend(later.map(|other| (4, Tally::Pair(kind, other.0))));
            }
        }
        tallies.sort_ascending();
        tallies.dedup();
        let mut valued = Vec::new();
        for (level, tally) in tallies {
            let of = |&(id, parts): &(u32, f64)| {
                parts * tally.of(problem, pool.get(id), Some(id)) as f64
            };
            let value: f64 = usage.iter().map(of).sum();
            valued.extend((fraction(value) > 2.0 * INTEGRALITY).then_some((level, tally, value)));
            problem.link.pacer.spend(100 + 10 * usage.len()).await;
        }
        valued.sort_with(|a, b| a.0.cmp(&b.0).then(fraction(b.2).total_cmp(&fraction(a.2))));
        // A finer tally leaves the coarser ones fractional on both sides, so it waits for them.
        let coarsest = valued.first().map_or(0, |first| first.0);
        valued.retain(|choice| choice.0 <= coarsest.max(2));
        valued.into_iter().map(|(_, tally, value)| (tally, value)).collect()
    }
}
