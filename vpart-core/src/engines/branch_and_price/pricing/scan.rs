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
use crate::model::oracle::Oracle;
use crate::problem::sizes::Sizes;
use alloc::vec;
use alloc::vec::Vec;

/// More cursors use more threads, and make a round overrun a limit by more.
const CURSORS: usize = 16;
/// A cursor's turn ends after these many steps, or with these many columns.
const TURN: u64 = 1 << 15;
const MOST_FOUND: usize = 64;

/// What all cursors read.
struct Tree<'s> {
    items: &'s [Item],
    /// Item after item.
    rows: Vec<i64>,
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
    sums: Vec<i64>,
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
        let rows = sub.items.iter().flat_map(|item| input.row(item.kind as usize));
        let tree = Tree {
            items: &sub.items,
            rows: rows.copied().collect(),
            class: sub.class,
            part: class.parts[0],
            sizes: input.sizes.set(class.parts[0]),
            most_size: class.most_size.as_ref().map_or(input.agents, |size| size.limit as u64),
            rater: problem.rater(),
            duals: sub.duals,
            rounding: problem.rounding,
        };
        let (depth, d) = (tree.most_size.min(sub.items.len() as u64) as usize, input.attributes);
        let mut first = Cursor {
            frames: vec![Frame { value: sub.start, ..Frame::default() }; depth + 1],
            sums: vec![0; (depth + 1) * d],
            top: depth.min(1),
            floor: 1,
            ..Cursor::default()
        };
        if depth > 0 {
            first.enter(&tree, 0, d);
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
        let d = problem.input.attributes;
        let work = &|oracle: &dyn Oracle, cursor: &mut Cursor| {
            cursor.found.clear();
            // A loop of unknown length costs more than a few additions do.
            match d {
                ..=2 => cursor.walk(tree, oracle, ceiling, d.min(2)),
                3..=4 => cursor.walk(tree, oracle, ceiling, d.clamp(3, 4)),
                _ => cursor.walk(tree, oracle, ceiling, d),
            }
        };
        problem.link.in_parallel(problem.task.oracle, &mut self.cursors, TURN, work).await?;
        self.steal();
        Ok(self.cursors.iter().map(|cursor| &cursor.found))
    }

    /// Gives each idle cursor the later siblings of the highest node that has any.
    fn steal(&mut self) {
        let d = self.sub.problem.input.attributes;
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
            thief.skip_children(&self.tree, d);
        }
    }
}

impl Cursor {
    /// Makes the top frame one unit of `item`.
    #[inline(always)]
    fn enter(&mut self, tree: &Tree<'_>, item: usize, d: usize) {
        let Frame { size, value, .. } = self.frames[self.top - 1];
        self.frames[self.top] =
            Frame { item, units: 1, size: size + 1, value: value - tree.items[item].gain };
        let (above, own) = self.sums[(self.top - 1) * d..][..2 * d].split_at_mut(d);
        let row = &tree.rows[item * d..][..d];
        (0..d).for_each(|i| own[i] = above[i] + row[i]);
    }

    /// Moves to the next sibling of the top frame, or of the nearest one above that has one.
    #[inline(always)]
    fn skip_children(&mut self, tree: &Tree<'_>, d: usize) {
        while self.top >= self.floor {
            let (base, frame) = (self.frames[self.top - 1].value, &mut self.frames[self.top]);
            let (at, item) = (frame.item, &tree.items[frame.item]);
            if frame.size < tree.most_size && frame.units < item.copies {
                (frame.units, frame.size) = (frame.units + 1, frame.size + 1);
                frame.value = base - item.gain * frame.units as i64 as f64;
                let (own, row) = (&mut self.sums[self.top * d..][..d], &tree.rows[at * d..][..d]);
                return (0..d).for_each(|i| own[i] += row[i]);
            } else if at + 1 < tree.items.len() {
                return self.enter(tree, at + 1, d);
            }
            self.top -= 1;
        }
        self.top = 0;
    }

    /// Takes a turn, and returns its steps.
    #[inline(always)]
    fn walk(
        &mut self,
        tree: &Tree<'_>,
        oracle: &dyn Oracle,
        ceiling: f64,
        d: usize,
    ) -> Result<u64, Error> {
        let surely_allowed = tree.sizes.ranges().last().map_or(0, |range| range.0);
        let mut steps = 0;
        while self.top > 0 && steps < TURN && self.found.len() < MOST_FOUND {
            let Frame { item, size, value, .. } = self.frames[self.top];
            steps += 6 + d as u64 / 4;
            if (size >= surely_allowed || tree.sizes.contains(size))
                && let sums = &self.sums[self.top * d..][..d]
                && let Some(rating) = tree.rater.rate(oracle, tree.part, sums, size)?
            {
                steps += 2 + 2 * d as u64;
                if value + tree.duals.price(rating, tree.rounding) <= ceiling {
                    let held = |frame: &Frame| (tree.items[frame.item].kind, frame.units);
                    self.held.clear();
                    self.held.extend(self.frames[1..=self.top].iter().map(held));
                    self.held.sort_unstable();
                    self.found.push(Column { class: tree.class, size, rating, held: &self.held });
                    steps += 60 + 25 * self.top as u64;
                }
            }
            if size < tree.most_size && item + 1 < tree.items.len() {
                self.top += 1;
                self.enter(tree, item + 1, d);
            } else {
                self.skip_children(tree, d);
            }
        }
        Ok(steps)
    }
}
