//! Branch and bound for three or more parts, which decides kind by kind which parts hold it.
//!
//! At a vertex, a hyperplane separates every two parts, and the kinds that are divided link the
//! parts in a forest. The search visits only such partitions. A separable cost also has a Lagrangian
//! bound, which on clustered data mostly closes the root.

mod divisions;
mod duals;
mod lagrangian;
mod matching;
mod node;
mod pricing;
mod separators;
mod start;

use super::route::dimension;
use super::shapes::Shapes;
use super::{Path, subset};
use crate::base::combinatorics::choose;
use crate::base::error::Error;
use crate::base::method::Method;
use crate::presolve::Presolved;
use crate::search::engine::Task;
use crate::search::linearization::Linearization;
use crate::search::{Estimate, Run};
use alloc::vec::Vec;
use divisions::Divisions;
use lagrangian::{Lagrangian, Verdict};
use node::{Node, Tree};
use separators::Separators;

/// About the exact pricing rounds that it takes to close the root.
const PRICING_ROUNDS: f64 = 4.0;
/// The least work of a bound on one node, below which a search is quicker without.
const LEAST_BOUND_STEPS: f64 = 1e6;
/// Nor does a bound pay in a node with so few contested kinds.
const FEW_KINDS: usize = 6;
/// The work on better partitions, against that on the proof. The bound closes only at an optimum.
const HEURISTIC_SHARE: f64 = 0.25;
/// The work on the root after its first bound, against that on the tree.
const ROOT_SHARE: f64 = 0.5;
/// With a bound, separators are used up to this size. More prune more, and slow every node.
const SEPARATOR_BYTES: f64 = 1e6;

/// For the search without its bound.
fn unbounded_steps(input: &Presolved) -> f64 {
    let (kinds, p) = (input.counts.len() as f64, input.parts() as f64);
    // A vertex is fixed by about this many kinds that lie on borders between parts.
    let freedom = ((p - 1.0) * dimension(input) as f64 - 1.0).min(kinds / 2.0);
    let symmetries: f64 =
        input.sizes.classes().iter().map(|c| libm::lgamma(c.len() as f64 + 1.0)).sum();
    let borders = libm::exp(freedom * libm::log(p) + libm::lgamma(p + 1.0) - symmetries);
    let leaves = (choose(kinds, libm::floor(freedom)) * borders).min(input.partitions());
    2.0 * leaves * Node::steps(input)
}

/// The work if the bound is as strong as it mostly is, or infinity if there is none.
fn bounded_steps(input: &Presolved) -> f64 {
    let classes = input.sizes.rules.iter().filter(|rule| rule.twin.is_none()).count() as f64;
    match input.shape.is_separable() {
        true => LEAST_BOUND_STEPS + PRICING_ROUNDS * classes * subset::estimate(input, true).steps,
        false => f64::INFINITY,
    }
}

/// And whether the work is sure to be no more than about that.
pub(super) fn estimate(input: &Presolved) -> (Estimate, bool) {
    let (unbounded, bounded) = (unbounded_steps(input), bounded_steps(input));
    let bytes = subset::estimate(input, true).bytes;
    (Estimate { steps: unbounded.min(bounded), bytes }, unbounded <= bounded)
}

pub(super) struct Search<'a> {
    task: Task<'a>,
    linearization: Option<Linearization<'a>>,
    /// The work that the linearization has had, and that it is owed.
    improved: f64,
    owed: f64,
    is_bounded: bool,
    lagrangian: Option<Lagrangian<'a>>,
    /// The root, while it is being bounded.
    root: Option<Node>,
    /// The work that returns to the root may still take.
    root_credit: f64,
    tree: Option<(Tree<'a>, Option<Separators>)>,
    /// The nodes that are left. The last may be under way.
    open: Vec<Node>,
}

impl<'a> Search<'a> {
    pub fn new(task: Task<'a>) -> Self {
        let (unbounded, bounded) = (unbounded_steps(task.input), bounded_steps(task.input));
        Self {
            task,
            linearization: Linearization::new(task),
            improved: 0.0,
            owed: HEURISTIC_SHARE * unbounded.min(bounded) / PRICING_ROUNDS,
            is_bounded: bounded < unbounded,
            lagrangian: None,
            root: None,
            root_credit: 0.0,
            tree: None,
            open: Vec::new(),
        }
    }

    /// Gives the linearization what it is owed, once that is worth its start.
    fn improve(&mut self, run: &mut Run<'_>) -> Result<(), Error> {
        let Some(linearization) =
            self.linearization.as_mut().filter(|_| self.owed > LEAST_BOUND_STEPS / 8.0)
        else {
            return Ok(());
        };
        let started = run.meter.spent();
        let ended = run.within(self.owed.min(1e18) as u64, |run| linearization.improve(run));
        let spent = (run.meter.spent() - started) as f64;
        (self.improved, self.owed) = (self.improved + spent, self.owed - spent);
        if ended? {
            self.linearization = None;
        }
        Ok(())
    }

    /// Bounds `node`, and owes the linearization its share of that work.
    fn bound(
        lagrangian: &mut Lagrangian<'_>,
        owed: &mut f64,
        shapes: &Shapes,
        (node, is_root): (&Node, bool),
        run: &mut Run<'_>,
    ) -> Result<Verdict, Error> {
        let started = run.meter.spent();
        let verdict = lagrangian.bound(shapes, node, is_root, run);
        *owed += HEURISTIC_SHARE * (run.meter.spent() - started) as f64;
        verdict
    }

    /// Says whether the bound proves the incumbent. Otherwise it leaves the root to the tree.
    fn solve_root(&mut self, shapes: &Shapes, run: &mut Run<'_>) -> Result<bool, Error> {
        let (input, limits) = (self.task.input, *run.meter.limits());
        if self.root.is_none() {
            self.root = Some(Node::root(input, &limits)?);
            self.is_bounded &= subset::estimate(input, true).steps <= limits.patience();
            self.owed = self.owed.min(limits.patience());
        }
        loop {
            self.improve(run)?;
            if self.is_bounded && self.lagrangian.is_none() {
                self.lagrangian = Some(Lagrangian::new(self.task, &mut run.meter)?);
            }
            let (Some(lagrangian), Some(root)) = (&mut self.lagrangian, &self.root) else { break };
            if run.is_proven() || lagrangian.has_bounded(run) {
                break;
            }
            if Self::bound(lagrangian, &mut self.owed, shapes, (root, true), run)?
                == Verdict::Closed
            {
                return Ok(true);
            }
            // A gap often means a better partition.
            self.owed = self.owed.max(self.improved);
        }
        let Some(root) = self.root.as_mut().filter(|_| !run.is_proven()) else { return Ok(true) };
        let most_bytes = if self.is_bounded { SEPARATOR_BYTES } else { f64::INFINITY };
        let tree = Tree::new(input, &mut run.meter)?;
        self.tree = Some((tree, Separators::new(input, root, most_bytes, &mut run.meter)?));
        self.open.extend(self.root.take());
        Ok(false)
    }

    /// The root may have stayed open for want of the optimum or of patience, so it is bounded again
    /// for a share of the tree's work. Says whether it closed.
    fn revisit_root(&mut self, shapes: &Shapes, run: &mut Run<'_>) -> Result<bool, Error> {
        let Some(lagrangian) = &mut self.lagrangian else { return Ok(false) };
        if self.root.is_none() && self.root_credit > LEAST_BOUND_STEPS {
            self.root = Some(Node::root(self.task.input, run.meter.limits())?);
            lagrangian.leave_node();
        }
        let (Some(root), started) = (&self.root, run.meter.spent()) else { return Ok(false) };
        let verdict = Self::bound(lagrangian, &mut self.owed, shapes, (root, true), run);
        self.root_credit -= (run.meter.spent() - started) as f64;
        let is_closed = verdict? == Verdict::Closed;
        lagrangian.leave_node();
        self.root = None;
        Ok(is_closed)
    }

    /// Closes the last open node, or replaces it by its children.
    fn solve_node(&mut self, shapes: &Shapes, run: &mut Run<'_>) -> Result<(), Error> {
        let (Task { input, oracle, .. }, depth) = (self.task, self.open.len());
        let (Some((tree, separators)), Some(node)) = (&mut self.tree, self.open.last_mut()) else {
            return Ok(());
        };
        let held = separators.as_ref().map_or(0.0, Separators::bytes);
        run.meter.limits().admit(held + (depth + 2) as f64 * node.bytes())?;
        self.owed += HEURISTIC_SHARE * Node::steps(input);
        let mut verdict = match tree.narrow(shapes, node, separators.as_mut(), &mut run.meter)? {
            true => Verdict::Open(Vec::new()),
            false => Verdict::Closed,
        };
        if let Some(lagrangian) = &mut self.lagrangian {
            if verdict != Verdict::Closed && node.contested_kinds() > FEW_KINDS {
                verdict = Self::bound(lagrangian, &mut self.owed, shapes, (node, false), run)?;
            }
            lagrangian.leave_node();
        }
        let Verdict::Open(mut decisions) = verdict else {
            self.open.pop();
            return Ok(());
        };
        if decisions.is_empty() {
            decisions.extend(tree.choose(node));
        }
        if decisions.is_empty() {
            let mut divisions = Divisions::new(input, shapes, node);
            while let Some(shares) = divisions.next(&mut run.meter)? {
                run.offer(oracle, input, shares, Method::Vertices)?;
            }
        }
        let mut child = self.open.pop().filter(|_| !decisions.is_empty());
        for decision in decisions {
            child = child.and_then(|node| tree.branch(shapes, node, decision, &mut self.open));
        }
        self.open.extend(child);
        Ok(())
    }
}

impl Path for Search<'_> {
    fn resume(&mut self, shapes: &Shapes, run: &mut Run<'_>) -> Result<(), Error> {
        if self.tree.is_none() && self.solve_root(shapes, run)? {
            return Ok(());
        }
        while !self.open.is_empty() && !run.is_proven() {
            self.improve(run)?;
            if self.revisit_root(shapes, run)? {
                break;
            }
            let started = run.meter.spent();
            let solved = self.solve_node(shapes, run);
            self.root_credit += ROOT_SHARE * (run.meter.spent() - started) as f64;
            solved?;
        }
        Ok(())
    }
}
