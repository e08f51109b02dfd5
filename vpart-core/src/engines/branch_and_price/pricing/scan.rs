//! Exhaustive pricing on all threads, for a black box whose parts only their sizes limit.
//!
//! The columns form a tree in which a node adds units of one item, and its children add later items.
//! Several cursors walk disjoint stretches of it in rounds. Between two rounds an idle cursor steals
//! work from another, so the course of a scan does not depend on the number of threads.

use super::super::column::{Column, ColumnList, Held};
use super::super::duals::Duals;
use super::super::formulation::Rater;
use super::subproblem::{Item, Subproblem};
use crate::base::error::Error;
use crate::model::oracle::{Oracle, Rating};
use crate::problem::sizes::Sizes;
use alloc::vec;
use alloc::vec::Vec;

/// More cursors use more threads, and make a round overrun a limit by more.
const CURSORS: usize = 16;
/// A cursor's turn ends after these many steps, or with these many columns.
const TURN: u64 = 1 << 15;
const MOST_FOUND: usize = 64;

/// Sums are padded to whole chunks, since a loop's odd end costs more than a few additions do.
type Chunk = [i64; 4];

/// What all cursors read.
struct Tree<'s> {
    items: &'s [Item],
    /// Item after item.
    rows: Vec<Chunk>,
    attributes: usize,
    chunks: usize,
    class: usize,
    part: usize,
    sizes: &'s Sizes,
    most_size: u64,
    rater: Rater,
    duals: &'s Duals,
    rounding: f64,
}

/// A node: the units of one item, with the size and the value of the whole path to it.
#[derive(Clone, Copy, Default)]
struct Frame {
    item: usize,
    units: u64,
    size: u64,
    value: f64,
}

#[derive(Default)]
#[repr(align(128))]
struct Cursor {
    /// From the empty part down to `top`, the next column to be rated.
    frames: Vec<Frame>,
    /// For each frame.
    sums: Vec<Chunk>,
    /// Zero if it is idle.
    top: usize,
    /// The later siblings of the frames above this depth belong to other cursors.
    floor: usize,
    found: ColumnList,
    held: Vec<Held>,
}

pub(super) struct Scan<'s> {
    sub: &'s Subproblem<'s>,
    tree: Tree<'s>,
    cursors: Vec<Cursor>,
}

impl<'s> Scan<'s> {
    /// `None` if tables, capacities or rules prune the columns, which takes a depth-first search.
    pub fn new(sub: &'s Subproblem<'s>) -> Option<Self> {
        let (problem, input) = (sub.problem, sub.problem.input);
        let class = &problem.classes[sub.class];
        let is_ruled =
            input.rules.has_weights() || input.rules.has_conflicts() || !sub.pairs.is_empty();
        let limits_on_sizes = class.least_size.iter().chain(&class.most_size).count();
        if is_ruled || !sub.tables.is_empty() || sub.limits.len() > limits_on_sizes {
            return None;
        }
        let (attributes, chunks) = (input.attributes, input.attributes.div_ceil(4));
        let mut rows = vec![Chunk::default(); sub.items.len() * chunks];
        for (row, item) in rows.chunks_exact_mut(chunks).zip(&sub.items) {
            row.as_flattened_mut()[..attributes].copy_from_slice(input.row(item.kind as usize));
        }
        let tree = Tree {
            items: &sub.items,
            rows,
            attributes,
            chunks,
            class: sub.class,
            part: class.parts[0],
            sizes: input.sizes.set(class.parts[0]),
            most_size: class.most_size.as_ref().map_or(input.agents, |size| size.limit as u64),
            rater: problem.rater(),
            duals: sub.duals,
            rounding: problem.rounding,
        };
        let depth = tree.most_size.min(sub.items.len() as u64) as usize;
        let mut first = Cursor {
            frames: vec![Frame { value: sub.start, ..Frame::default() }; depth + 1],
            sums: vec![Chunk::default(); (depth + 1) * chunks],
            top: depth.min(1),
            floor: 1,
            ..Cursor::default()
        };
        if depth > 0 {
            first.frames[1] = first.child(&tree, 0, 0);
        }
        Some(Self { sub, tree, cursors: vec![first] })
    }

    pub fn is_finished(&self) -> bool {
        self.cursors.iter().all(|cursor| cursor.top == 0)
    }

    /// Goes on for a round. Returns for each cursor the columns whose value may be at or below
    /// `ceiling`.
    pub async fn advance(
        &mut self,
        ceiling: f64,
    ) -> Result<impl Iterator<Item = &ColumnList>, Error> {
        let (problem, tree) = (self.sub.problem, &self.tree);
        let work = &|oracle: &dyn Oracle, cursor: &mut Cursor| cursor.walk(tree, oracle, ceiling);
        problem.link.in_parallel(problem.task.oracle, &mut self.cursors, TURN, work).await?;
        self.steal();
        Ok(self.cursors.iter().map(|cursor| &cursor.found))
    }

    /// Gives each idle cursor the later siblings of the highest node that has any.
    fn steal(&mut self) {
        while let Some(victim) = (0..self.cursors.len())
            .filter(|&at| (1..=self.cursors[at].top).contains(&self.cursors[at].floor))
            .min_by_key(|&at| self.cursors[at].floor)
        {
            let thief = match self.cursors.iter().position(|cursor| cursor.top == 0) {
                Some(idle) => idle,
                None if self.cursors.len() == CURSORS => return,
                None => {
                    self.cursors.push(Cursor::default());
                    self.cursors.len() - 1
                }
            };
            let Ok([victim, thief]) = self.cursors.get_disjoint_mut([victim, thief]) else {
                return;
            };
            thief.frames.clone_from(&victim.frames);
            thief.sums.clone_from(&victim.sums);
            (thief.top, thief.floor) = (victim.floor, victim.floor);
            victim.floor += 1;
            let (top, frame) = thief.sibling(&self.tree, thief.top, thief.frames[thief.top]);
            thief.pause(top, frame);
        }
    }
}

impl Cursor {
    /// Sets the sums at `depth` to those at `source` and one unit of `item`.
    #[inline(always)]
    fn add(&mut self, tree: &Tree<'_>, depth: usize, source: usize, item: usize) {
        for at in 0..tree.chunks {
            let (old, row) =
                (self.sums[source * tree.chunks + at], tree.rows[item * tree.chunks + at]);
            self.sums[depth * tree.chunks + at] = core::array::from_fn(|i| old[i] + row[i]);
        }
    }

    /// The node below the frame at `depth` that adds one unit of `item`.
    #[inline(always)]
    fn child(&mut self, tree: &Tree<'_>, depth: usize, item: usize) -> Frame {
        self.add(tree, depth + 1, depth, item);
        let Frame { size, value, .. } = self.frames[depth];
        Frame { item, units: 1, size: size + 1, value: value - tree.items[item].gain }
    }

    /// The next sibling of `frame`, or of the nearest frame above that has one, and its depth.
    #[inline(always)]
    fn sibling(&mut self, tree: &Tree<'_>, mut depth: usize, mut frame: Frame) -> (usize, Frame) {
        while depth >= self.floor {
            let Frame { item, units, size, .. } = frame;
            if size < tree.most_size && units < tree.items[item].copies {
                self.add(tree, depth, depth, item);
                let gain = tree.items[item].gain * (units + 1) as i64 as f64;
                let value = self.frames[depth - 1].value - gain;
                return (depth, Frame { item, units: units + 1, size: size + 1, value });
            } else if item + 1 < tree.items.len() {
                return (depth, self.child(tree, depth - 1, item + 1));
            }
            depth -= 1;
            frame = self.frames[depth];
        }
        (0, self.frames[0])
    }

    fn pause(&mut self, depth: usize, frame: Frame) {
        (self.top, self.frames[depth]) = (depth, frame);
    }

    /// Takes a turn, and returns its steps. The top frame stays in registers meanwhile.
    fn walk(&mut self, tree: &Tree<'_>, oracle: &dyn Oracle, ceiling: f64) -> Result<u64, Error> {
        self.found.clear();
        let surely_allowed = tree.sizes.ranges().last().map_or(0, |range| range.0);
        let (mut depth, mut frame, mut steps) = (self.top, self.frames[self.top], 0);
        while depth > 0 && steps < TURN && self.found.len() < MOST_FOUND {
            let Frame { item, size, value, .. } = frame;
            steps += 6 + tree.chunks as u64;
            if (size >= surely_allowed || tree.sizes.contains(size))
                && let sums = &self.sums[depth * tree.chunks..].as_flattened()[..tree.attributes]
                && let Some(rating) = tree.rater.rate(oracle, tree.part, sums, size)?
            {
                steps += 2 + 2 * tree.attributes as u64;
                if value + tree.duals.price(rating, tree.rounding) <= ceiling {
                    self.pause(depth, frame);
                    self.keep(tree, rating);
                    steps += 60 + 25 * depth as u64;
                }
            }
            (depth, frame) = if size < tree.most_size && item + 1 < tree.items.len() {
                self.frames[depth] = frame;
                (depth + 1, self.child(tree, depth, item + 1))
            } else {
                self.sibling(tree, depth, frame)
            };
        }
        self.pause(depth, frame);
        Ok(steps)
    }

    #[cold]
    fn keep(&mut self, tree: &Tree<'_>, rating: Rating) {
        let held = |frame: &Frame| (tree.items[frame.item].kind, frame.units);
        self.held.clear();
        self.held.extend(self.frames[1..=self.top].iter().map(held));
        self.held.sort_unstable();
        let size = self.frames[self.top].size;
        self.found.push(Column { class: tree.class, size, rating, held: &self.held });
    }
}
