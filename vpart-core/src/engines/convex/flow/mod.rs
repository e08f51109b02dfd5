//! Minimum convex-cost flow. By Theorem 2.7 (2), a convex type problem is a transportation problem.
//!
//! The flow is optimal for sizes that are intervals. Size sets with gaps branch into intervals, and
//! `combine: max` bisects on the worst term.

mod cycles;
pub(crate) mod entry;
mod network;
mod paths;
mod scaling;

use super::allocation::{self, Allocation};
use super::bisection::Bisection;
use super::driver::Algorithm;
use super::has_identical_parts;
use super::score::Score;
use super::solver::Solver;
use super::terms::{self, Curves};
use crate::base::error::Error;
use crate::base::sort::SharedSort;
use crate::model::Share;
use crate::presolve::Presolved;
use crate::search::Estimate;
use alloc::vec;
use alloc::vec::Vec;
use network::Network;
use scaling::Scaling;

/// An arc with its costs and its share in two partitions.
const BYTES_PER_ARC: f64 = 240.0;

/// About how many flows a bisection takes.
const PROBES: f64 = 32.0;

pub(super) fn estimate(input: &Presolved) -> Result<Estimate, &'static str> {
    if !input.shape.counts_types {
        return Err("a `types` problem");
    } else if input.shape.has_conditions() {
        return Err("a declaration without `require` and `budget`");
    }
    let (p, d) = (input.parts() as f64, input.attributes as f64);
    let solves = if input.shape.is_sum() { 1.0 } else { PROBES };
    let steps = solves * f64::from(input.agents.ilog2() + 1) * p * d * (200.0 + 4.0 * (p + d));
    let bytes = p * (d + 1.0) * BYTES_PER_ARC + terms::bytes(input) + allocation::bytes(input);
    Ok(Estimate { steps, bytes })
}

#[derive(Default)]
struct FlowSearch<S> {
    allocation: Allocation<S>,
    has_bound: bool,
    tree: Option<Tree<S>>,
    bisection: Bisection<S>,
    /// Distances from windows are integers, whatever the cost.
    probe_tree: Option<Tree<i128>>,
    /// Whether a size has fallen into a gap, after which the search may be exponential.
    has_branched: bool,
}

impl<S: Score> Algorithm<S> for FlowSearch<S> {
    fn resume(&mut self, solver: &mut Solver<'_, '_, S>) -> Result<(), Error> {
        let (input, terms) = (solver.input, solver.terms);
        if !self.has_bound {
            if !self.allocation.resume(solver)? {
                return Ok(());
            }
            self.has_bound = true;
            suggest_allocation(solver, core::mem::take(&mut self.allocation.target.sums))?;
        }
        if !input.shape.is_sum() {
            return self.bisection.resume(solver, &mut |solver, windows, _, is_new| {
                self.probe_tree.take_if(|_| is_new);
                let tree = self.probe_tree.get_or_insert_with(|| Tree::new(input));
                while let Some(node) = tree.next(solver, windows)? {
                    if node.score == 0 && tree.offer_or_split(solver, node)? {
                        break;
                    }
                    self.has_branched |= !tree.pending.is_empty();
                }
                Ok(())
            });
        }
        let tree = self.tree.get_or_insert_with(|| Tree::new(input));
        while !solver.is_proven()
            && let Some(node) = tree.next(solver, terms)?
        {
            if !self.has_branched {
                solver.tighten(node.score)?;
            }
            if !solver.prunes(node.score) {
                self.has_branched |= !tree.offer_or_split(solver, node)?;
            }
        }
        Ok(())
    }

    fn tenacity(&self) -> f64 {
        if self.has_branched { 0.25 } else { 1.0 }
    }
}

/// The least and the greatest size of each part.
type SizeLimits = Vec<(u64, u64)>;

/// Depth-first branch and bound on the gaps in the size sets.
struct Tree<T> {
    /// The last is the one that `scaling` works on.
    pending: Vec<SizeLimits>,
    scaling: Option<Scaling<T>>,
}

struct Node<T> {
    limits: SizeLimits,
    network: Network,
    score: T,
}

impl<T: Score> Tree<T> {
    fn new(input: &Presolved) -> Self {
        let hulls = input.sizes.rules.iter().map(|rule| (rule.least, rule.most)).collect();
        Self { pending: vec![hulls], scaling: None }
    }

    /// The next node that has a flow, with the cheapest one.
    fn next<S: Score>(
        &mut self,
        solver: &mut Solver<'_, '_, S>,
        curves: &dyn Curves<T>,
    ) -> Result<Option<Node<T>>, Error> {
        while let Some(limits) = self.pending.last() {
            let scaling = match &mut self.scaling {
                Some(scaling) => scaling,
                none => none.insert(Scaling::new(solver.input, curves, limits, solver.meter())?),
            };
            let score = scaling.resume(curves, solver.meter())?;
            if scaling.is_in_doubt() {
                return Err(solver.give_up("slopes that are not vastly steeper than the optimum"));
            }
            let (limits, scaling) = (self.pending.pop(), self.scaling.take());
            if let (Some(score), Some(limits), Some(scaling)) = (score, limits, scaling) {
                return Ok(Some(Node { limits, network: scaling.network, score }));
            }
        }
        Ok(None)
    }

    /// Offers the flow if its sizes are allowed, and says so. Otherwise it adds the node's children.
    fn offer_or_split<S: Score>(
        &mut self,
        solver: &mut Solver<'_, '_, S>,
        Node { mut limits, network, .. }: Node<T>,
    ) -> Result<bool, Error> {
        let input = solver.input;
        let Some(k) = (0..input.parts()).find(|&k| !input.sizes.allows(k, network.size(k))) else {
            return offer(solver, &network).map(|()| true);
        };
        let (size, (least, most)) = (network.size(k), limits[k]);
        let below = input.sizes.set(k).at_most(size).map(|below| (size - below, (least, below)));
        let above = input.sizes.set(k).at_least(size).map(|above| (above - size, (above, most)));
        let mut sides: Vec<_> =
            below.into_iter().chain(above).filter(|(_, side)| side.0 <= side.1).collect();
        sides.sort_ascending();
        let stack = (self.pending.len() + 3) as f64 * size_of_val(&limits[..]) as f64;
        let held = estimate(input).map_or(0.0, |estimate| estimate.bytes);
        if self.pending.len() > 2 {
            solver.meter().limits().admit(held + stack)?;
        }
        for (_, side) in sides.into_iter().rev() {
            limits[k] = side;
            self.pending.push(limits.clone());
        }
        Ok(false)
    }
}

/// The partition in which each part has `sum(part, type)` agents of a type.
fn shares(input: &Presolved, sum: impl Fn(usize, usize) -> i64) -> Vec<Share> {
    let mut shares = Vec::new();
    for kind in 0..input.counts.len() {
        let i = input.row(kind).iter().position(|&count| count != 0).unwrap_or(0);
        let share = |part| Share { kind, part, agents: sum(part, i) as u64 };
        shares.extend((0..input.parts()).map(share).filter(|share| share.agents > 0));
    }
    shares
}

/// The best sums of each type alone are the optimum if their sizes happen to be allowed. Identical
/// parts take turns at the odd agents, which makes the sizes even.
fn suggest_allocation<S: Score>(
    solver: &mut Solver<'_, '_, S>,
    mut sums: Vec<Vec<i64>>,
) -> Result<(), Error> {
    let (input, mut turn) = (solver.input, 0);
    for sums in sums.iter_mut().filter(|_| has_identical_parts(input)) {
        let odd = sums.iter().filter(|&sum| Some(sum) > sums.last()).count();
        sums.rotate_right(turn);
        turn = (turn + odd) % sums.len();
    }
    solver.suggest(&shares(input, |part, i| sums[i][part]))
}

fn offer<S: Score>(solver: &mut Solver<'_, '_, S>, network: &Network) -> Result<(), Error> {
    let input = solver.input;
    solver.offer(&shares(input, |part, i| network.sum(part, i)))?;
    let is_extended = |k, i| solver.terms.curve(k, i).extension(network.sum(k, i)).is_some();
    match (0..input.parts()).any(|k| (0..input.attributes).any(|i| is_extended(k, i))) {
        true => Err(solver.give_up("an optimum whose terms are far from overflow")),
        false => Ok(()),
    }
}
