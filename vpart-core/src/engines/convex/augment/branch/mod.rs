//! LP-based branch and bound on the counts, the sums and the sizes: the complete search.
//!
//! The simplex method only suggests duals and where to branch. Whatever it returns, a node is
//! pruned only by the Lagrangian bound of those duals, less a margin for rounding ([`certify`]).

mod basis;
mod certify;
mod choose;
mod domain;
mod ratio;
mod residues;
mod round;
mod simplex;
mod tree;
mod underestimator;

use super::super::bisection::Bisection;
use super::super::has_identical_parts;
use super::super::score::Score;
use super::super::solver::Solver;
use super::super::terms::Curves;
use crate::base::error::Error;
use crate::base::pseudocosts::Pseudocosts;
use tree::Tree;

/// The trees of so many rounds mostly learn what to branch on, and are dropped. Later ones resume.
const RESTARTS: usize = 6;

/// From this round on, a tree tests [`residues`]. That is slow, and needed only where a plain tree
/// does not end soon.
const WARY_FROM: usize = 3;

/// A pass of the simplex method cannot be interrupted. It may take this many steps, and
/// `PASS_STEPS_PER_VALUE` more for each value of the input. Beyond that a tree is hopeless anyway.
const PASS_STEPS: f64 = (1 << 23) as f64;
const PASS_STEPS_PER_VALUE: f64 = 40.0;

/// The first pass looks this share of the gap above the bound, and each later one so much further.
/// Longer strides repeat less work, and waste more on partitions that the optimum would have cut off.
const FIRST_STRIDE: f64 = 1.0 / 128.0;
const STRIDE_GROWTH: f64 = 1.4;

#[derive(Default)]
pub(super) struct Branching<S> {
    bisection: Bisection<S>,
    forest: Forest<S>,
}

/// What lasts from one tree to the next.
#[derive(Default)]
struct Forest<S> {
    pseudocosts: Pseudocosts,
    tree: Option<Tree<S>>,
    rounds: usize,
    /// How far above the bound the last pass has looked, once the root has its bound.
    stride: Option<f64>,
    aspiration: Option<S>,
}

impl<S: Score> Branching<S> {
    pub fn resume(&mut self, solver: &mut Solver<'_, '_, S>) -> Result<(), Error> {
        let Self { bisection, forest } = self;
        if solver.input.shape.is_sum() {
            return forest.resume(solver, solver.terms, None);
        }
        bisection.resume(solver, &mut |solver, windows, limit, is_new| {
            forest.tree.take_if(|_| is_new);
            forest.resume(solver, windows, Some(limit))
        })
    }

    pub fn end_round(&mut self) {
        self.forest.rounds += 1;
        let is_young = self.forest.rounds < RESTARTS;
        self.forest.tree.take_if(|tree| is_young && tree.has_branched());
    }
}

impl<S: Score> Forest<S> {
    fn resume(
        &mut self,
        solver: &mut Solver<'_, '_, S>,
        curves: &dyn Curves<S>,
        limit: Option<S>,
    ) -> Result<(), Error> {
        let input = solver.input;
        let (kinds, width) = (input.counts.len() as f64, input.attributes as f64 + 1.0);
        let (rows, counts) = (input.parts() as f64 * width, input.parts() as f64 * kinds);
        let bytes = super::estimate(input).bytes + 16.0 * rows * rows + 160.0 * (counts + rows);
        let pass = kinds * rows + 4.0 * counts + 2.0 * rows * rows;
        if pass > PASS_STEPS + PASS_STEPS_PER_VALUE * kinds * width {
            return Err(solver.meter().limits().refusal(bytes).into());
        }
        solver.meter().limits().admit(bytes)?;
        let tree = match &mut self.tree {
            Some(tree) => tree,
            none => {
                let tree = none.insert(Tree::new(solver, curves, limit)?);
                tree.restart(self.aspiration);
                tree
            }
        };
        tree.is_wary = S::EXACT && self.rounds >= WARY_FROM;
        if self.stride.is_none() && limit.is_none() && !has_identical_parts(input) {
            tree.open(solver, curves, &self.pseudocosts)?;
            self.aspiration = aspire(solver, &mut self.stride).filter(|_| !tree.is_exhausted());
            self.aspiration.inspect(|_| tree.restart(self.aspiration));
        }
        loop {
            tree.resume(solver, curves, &mut self.pseudocosts, bytes)?;
            let Some(aspiration) = self.aspiration.filter(|&own| !solver.prunes(own)) else {
                return Ok(());
            };
            solver.tighten(if S::EXACT { aspiration + S::whole(1) } else { aspiration })?;
            self.aspiration = aspire(solver, &mut self.stride);
            tree.restart(self.aspiration);
        }
    }
}

/// Iterative deepening: the highest score for the next pass to look for, unless that is any below
/// the incumbent's. Near the bound, reduced costs fix most counts, and the optimum is mostly there.
fn aspire<S: Score>(solver: &Solver<'_, '_, S>, stride: &mut Option<f64>) -> Option<S> {
    let last = stride.replace(f64::INFINITY);
    let (bound, best) = (solver.bound()?, solver.best()?);
    let gap = best.real() - bound.real();
    let next = *stride.insert(last.map_or(gap * FIRST_STRIDE, |last| last * STRIDE_GROWTH));
    (next > 0.0 && next < gap / 2.0 && next < S::MOST).then(|| bound + S::at_least(next))
}
