//! The tree of convolutions, with repeated squaring for identical parts, and what it will cost. Each
//! node stands for some parts, and the root for all.

use super::grid::Grid;
use super::storage::VECTOR_BYTES;
use crate::base::sort::SharedSort;
use crate::model::Share;
use crate::presolve::Presolved;
use crate::search::Estimate;
use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;

/// Rows are indexed by `u32`, and no larger grid could be convolved in a lifetime.
pub(super) const MOST_CELLS: f64 = (u32::MAX / 2) as f64;
/// Allocating the storage of one node, and what it takes beside its scores.
pub(super) const STEPS_PER_NODE: u64 = 300;
const BYTES_PER_NODE: f64 = 400.0;

#[derive(Clone, Copy)]
pub(super) enum Source {
    /// One part of this class.
    Class(usize),
    /// The parts of two earlier nodes. The first is read as a table, the second as a list.
    Join(usize, usize),
}

/// The best cost of giving each vector of counts to some of the parts.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub source: Source,
    /// The sums of the size limits of those parts.
    least: u128,
    most: u128,
    pub as_table: bool,
    pub as_list: bool,
}

pub(super) struct Schedule {
    pub(super) grid: Grid,
    pub(super) classes: Vec<Vec<usize>>,
    /// One node per class, then the joins. The last covers every part.
    pub(super) nodes: Vec<Node>,
    agents: u64,
    /// The size limits, summed over every part.
    least: u128,
    most: u128,
}

impl Schedule {
    /// The grid must have at most [`MOST_CELLS`]. If it `keeps_order`, the parts are joined one by
    /// one from the first on, as a cost adds them up.
    pub(super) fn new(input: &Presolved, keeps_order: bool) -> Self {
        let (classes, rules) = (input.sizes.classes(), &input.sizes.rules);
        let leaf = |(class, parts): (usize, &Vec<usize>)| Node {
            source: Source::Class(class),
            least: rules[parts[0]].least.into(),
            most: rules[parts[0]].most.into(),
            as_table: false,
            as_list: false,
        };
        let mut schedule = Self {
            grid: Grid::new(input),
            nodes: classes.iter().enumerate().map(leaf).collect(),
            classes,
            agents: input.agents,
            least: rules.iter().map(|rule| u128::from(rule.least)).sum(),
            most: rules.iter().map(|rule| u128::from(rule.most)).sum(),
        };
        if keeps_order {
            let mut class_of = vec![0; input.parts()];
            for (class, parts) in schedule.classes.iter().enumerate() {
                parts.iter().for_each(|&k| class_of[k] = class);
            }
            class_of.into_iter().reduce(|left, right| schedule.join(left, right));
            return schedule;
        }
        let mut factors: Vec<usize> =
            (0..schedule.classes.len()).flat_map(|class| schedule.factors(class)).collect();
        // The first factor is only copied and the last meets only one cell, so the two largest go
        // there.
        factors.sort_on(|&node| Reverse(schedule.nodes[node].most));
        factors[1..].rotate_left(1);
        factors.into_iter().reduce(|left, right| schedule.join(left, right));
        schedule
    }

    /// Nodes that together hold the parts of `class`: each on its own, or two halves by doubling.
    fn factors(&mut self, class: usize) -> Vec<usize> {
        let (parts, before) = (self.classes[class].len(), self.nodes.len());
        if parts >= 4 {
            let leaf = self.nodes[class];
            let mut powers = vec![(1, class)];
            let halves = [parts.div_ceil(2), parts / 2].map(|half| self.power(half, &mut powers));
            let doubling: f64 = self.nodes[before..].iter().map(|node| self.steps(node)).sum();
            // Unless this class is all of the parts, one half is joined in full as well.
            let merging = if self.classes.len() > 1 { self.join_steps(halves[1]) } else { 0.0 };
            if doubling + merging < (parts - 2) as f64 * self.join_steps(class) {
                return halves.to_vec();
            }
            self.nodes.truncate(before);
            self.nodes[class] = leaf;
        }
        vec![class; parts]
    }

    fn power(&mut self, parts: usize, known: &mut Vec<(usize, usize)>) -> usize {
        if let Some(&(_, node)) = known.iter().find(|&&(count, _)| count == parts) {
            return node;
        }
        let (left, right) = (self.power(parts.div_ceil(2), known), self.power(parts / 2, known));
        let node = self.join(left, right);
        known.push((parts, node));
        node
    }

    fn join(&mut self, left: usize, right: usize) -> usize {
        self.nodes[left].as_table = true;
        self.nodes[right].as_list = true;
        let (a, b) = (self.nodes[left], self.nodes[right]);
        let (least, most) = (a.least + b.least, a.most + b.most);
        let source = Source::Join(left, right);
        self.nodes.push(Node { source, least, most, as_table: false, as_list: false });
        self.nodes.len() - 1
    }

    /// The sizes that the parts of `node` can take and that the other parts can complete.
    pub(super) fn band(&self, node: &Node) -> (u64, u64) {
        let n = u128::from(self.agents);
        let low = node.least.max(n.saturating_sub(self.most - node.most));
        let high = node.most.min(n - (self.least - node.least));
        (low as u64, high as u64)
    }

    pub(super) fn root(&self) -> usize {
        self.nodes.len() - 1
    }

    fn steps(&self, node: &Node) -> f64 {
        match node.source {
            Source::Class(_) => 0.0,
            Source::Join(_, right) => self.join_steps(right),
        }
    }

    /// The work of convolving a table with the list of `right`.
    fn join_steps(&self, right: usize) -> f64 {
        let (grid, most) = (&self.grid, self.band(&self.nodes[right]).1);
        // On average a row holds half of each count, which limits the rows below it.
        let mut below = 1.0;
        for (count, _) in grid.outer_axes().take(64) {
            below *= count as f64 / 2.0 + 1.0;
        }
        let pairs = grid.rows * below.min(grid.rows_up_to(most) / 2.0 + 0.5);
        let per_pair = (grid.entries(most) / grid.rows_up_to(most)).min(grid.row_len() / 2.0 + 1.0);
        let vectors = grid.row_len() / (VECTOR_BYTES / 4) as f64 + 1.0;
        pairs * (4.0 + vectors * (1.0 + per_pair)) + grid.rows * grid.row_len()
    }

    pub(super) fn estimate(&self, attributes: usize) -> Estimate {
        let grid = &self.grid;
        let per_entry =
            (20 + attributes * (2 + grid.others.len() / (grid.first.count as usize + 1))) as f64;
        let entries = self.tabulated_entries();
        let joins: f64 = self.nodes[..self.root()].iter().map(|node| self.steps(node)).sum();
        let overhead = self.nodes.len() as f64 * (STEPS_PER_NODE as f64 + grid.rows);
        // The traceback splits once for each part, and on average among few of the entries.
        let overhead = overhead + self.parts() as f64 * (STEPS_PER_NODE / 4) as f64 + entries;
        Estimate {
            steps: entries * per_entry + joins + overhead,
            bytes: self.bytes(size_of::<i64>()),
        }
    }

    pub(super) fn parts(&self) -> usize {
        self.classes.iter().map(Vec::len).sum()
    }

    fn tabulated_entries(&self) -> f64 {
        let leaves = &self.nodes[..self.classes.len()];
        leaves.iter().map(|node| self.grid.entries(node.most as u64)).sum()
    }

    /// The peak memory with scores of `lane_bytes` each.
    pub(super) fn bytes(&self, lane_bytes: usize) -> f64 {
        let (grid, lane) = (&self.grid, lane_bytes as f64);
        let padding = grid.row_len().min((VECTOR_BYTES / lane_bytes) as f64);
        let table =
            grid.rows * ((grid.row_len() + padding) * lane + 1.0) + 4.0 * VECTOR_BYTES as f64;
        let node_bytes = |node: &Node| {
            let is_join = matches!(node.source, Source::Join(..));
            let list = || {
                grid.entries(self.band(node).1) * (2.0 * lane).max(12.0) + 4.0 * (grid.rows + 1.0)
            };
            f64::from(u8::from(node.as_table || is_join)) * table
                + if node.as_list { list() } else { 0.0 }
        };
        let tables: f64 = self.nodes[..self.root()].iter().map(node_bytes).sum();
        let shares = (self.agents as f64).min((self.parts() * (grid.others.len() + 1)) as f64);
        let lists =
            self.nodes.len() as f64 * BYTES_PER_NODE + 2.0 * shares * size_of::<Share>() as f64;
        tables + lists + self.tabulated_entries() * super::scores::BYTES_PER_ENTRY as f64
    }
}
