//! Depth-first branch and bound over the exact covers of the agents by listed subsets.
//!
//! The workers share the root and split its options. Each keeps its stack between turns, and ends a
//! turn at a cover, which is offered before any goes on.

use super::super::score::Score;
use super::super::solver::Solver;
use super::super::subset_sums::Subset;
use super::super::terms::{Span, Terms};
use super::agents::Agents;
use super::even_split::EvenSplit;
use super::matrix::Matrix;
use super::node::Node;
use super::remainder::{Context, Remainder};
use super::weights::Weights;
use super::workers::{WORKERS, take_turns};
use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use alloc::vec::Vec;

/// With fewer subsets than this a search is too short to share.
const SHARED_FROM: usize = 1 << 14;

/// A sort of this many subsets is not interrupted.
const SORTED_AT_ONCE: usize = 2048;

const STEPS_PER_OPTION: u64 = 50;

pub(super) struct Cover<S> {
    root: Node<S>,
    /// The subsets in the window.
    len: usize,
    equals: Vec<u128>,
    /// Covers that score this or more are left to a wider window.
    beyond: Option<S>,
    workers: Vec<Worker<S>>,
    /// The most subsets that one worker's stack may hold.
    room: usize,
}

#[derive(Default)]
struct Worker<S> {
    /// The nodes below the root. Those from `path.len() - 1` on are spare buffers.
    nodes: Vec<Node<S>>,
    /// For the root and each open node, the option that is being searched or is next.
    path: Vec<usize>,
    alive: Vec<u64>,
    /// The first parts of a cover.
    found: Option<Vec<u128>>,
    fault: Option<Error>,
}

impl<S: Score> Cover<S> {
    /// By those of `listed` whose sums lie in `window`.
    pub fn new(
        solver: &mut Solver<'_, '_, S>,
        agents: &Agents,
        (listed, window): (&[Subset], Span),
        beyond: Option<S>,
    ) -> Result<Self, Limit> {
        let (input, limits) = (solver.input, *solver.meter().limits());
        let subsets = listed.iter().filter(|subset| (window.0..=window.1).contains(&subset.sum));
        solver.meter().spend(4 * listed.len() as u64)?;
        let len = subsets.clone().count();
        let bytes = size_of_val(listed) as f64 * 1.25 + (len * Matrix::BYTES_PER_SUBSET) as f64;
        limits.admit(bytes)?;
        let (mut equals, mut first, mut root) = (Vec::new(), 0, Node::default());
        for run in agents.kinds.chunk_by(|a, b| a == b) {
            equals.extend((run.len() > 1).then(|| u128::MAX >> (128 - run.len()) << first));
            first += run.len();
        }
        let (everyone, parts) =
            (Subset { members: agents.everyone(), sum: agents.total }, input.parts());
        let weights = Weights::new(everyone, parts, window);
        root.left = Remainder { agents: weights.of(everyone, parts), parts, score: None, window };
        limits.reserve(&mut root.matrix.subsets, len)?;
        for &subset in subsets {
            solver.meter().spend(if input.shape.has_require { 20 } else { 10 })?;
            let (sum, size) = (subset.sum * agents.unit, subset.members.count_ones().into());
            if !input.shape.has_require
                || !matches!(solver.oracle.allows(0, &[sum], size), Ok(false))
            {
                root.matrix.subsets.push(weights.of(subset, 1));
            }
        }
        sort(&mut root.matrix.subsets, solver.meter())?;
        let split = EvenSplit::new(solver.terms, agents.unit, input.shape.is_sum());
        let context = Context {
            agents,
            equals: &equals,
            sizes: input.sizes.set(0),
            split,
            accepts: &|_| true,
        };
        root.branch(&context, solver.meter())?;
        let room = (limits.memory as f64 - bytes) / Matrix::BYTES_PER_SUBSET as f64;
        let most = if len >= SHARED_FROM { WORKERS.min(root.options.len()) } else { 1 };
        // A stack seldom holds twice as many subsets as the root does.
        let count = ((room / (2 * len + 1) as f64) as usize).min(most).max(1);
        let (room, worker) =
            (room / count as f64, |first| Worker { path: [first].into(), ..Worker::default() });
        Ok(Self {
            root,
            len,
            equals,
            beyond,
            workers: (0..count).map(worker).collect(),
            room: room as usize,
        })
    }

    pub fn subsets(&self) -> usize {
        self.len
    }

    /// Offers the best cover that scores less than `beyond`.
    pub fn resume(&mut self, solver: &mut Solver<'_, '_, S>, agents: &Agents) -> Result<(), Error> {
        let (input, curve, stride) = (solver.input, *solver.terms.curve(0, 0), self.workers.len());
        let Self { root, equals, beyond, workers, room, .. } = self;
        while !solver.is_proven() && workers.iter().any(|worker| !worker.path.is_empty()) {
            let cutoff = solver.cutoff();
            let accepts = |bound: S| {
                beyond.is_none_or(|beyond| bound < beyond)
                    && cutoff.is_none_or(|most| bound <= most)
            };
            let oracle = solver.oracle;
            let ended =
                take_turns(oracle, workers, solver.meter(), &|oracle, worker, steps, meter| {
                    let terms = Terms::first_only(input, oracle, curve);
                    let split = EvenSplit::new(&terms, agents.unit, input.shape.is_sum());
                    let context = Context {
                        agents,
                        equals,
                        sizes: input.sizes.set(0),
                        split,
                        accepts: &accepts,
                    };
                    let ended = worker.resume((root, stride), &context, (steps, *room), meter);
                    worker.fault = terms.soundness().err();
                    Ok(ended?)
                });
            for worker in &mut *workers {
                worker.fault.take().into_iter().for_each(|fault| solver.terms.note_fault(fault));
                worker.found.take().map_or(Ok(()), |chosen| agents.offer(solver, &chosen))?;
            }
            ended?;
        }
        Ok(())
    }
}

impl<S: Score> Worker<S> {
    /// Searches every `stride`th option of the root, for about `steps` or up to the next cover.
    fn resume(
        &mut self,
        (root, stride): (&Node<S>, usize),
        context: &Context<'_, S>,
        (steps, room): (u64, usize),
        meter: &mut Meter<'_>,
    ) -> Result<(), Limit> {
        let end = meter.spent().saturating_add(steps);
        while let Some(&next) = self.path.last() {
            meter.spend(STEPS_PER_OPTION)?;
            let depth = self.path.len() - 1;
            if self.nodes.len() == depth {
                self.nodes.push(Node::default());
            }
            let (open, spare) = self.nodes.split_at_mut(depth);
            let node = open.last().unwrap_or(root);
            let option = |node: &Node<S>, at: usize| node.matrix.subsets[node.options[at] as usize];
            if next >= node.options.len() {
                self.path.pop();
            } else if let Some(left) = node.left.after(option(node, next), context) {
                if left.parts == 1 || left.agents.members == 0 {
                    let steps = [root].into_iter().chain(&*open).zip(&self.path);
                    self.found = Some(steps.map(|(node, &at)| option(node, at).members).collect());
                } else {
                    let held =
                        open.iter().chain(&spare[1..]).map(|node| node.matrix.subsets.capacity());
                    let scratch = (&mut self.alive, room.saturating_sub(held.sum()));
                    spare[0].descend((node, option(node, next), left), context, scratch, meter)?;
                    if !spare[0].options.is_empty() {
                        self.path.push(0);
                        continue;
                    }
                }
            }
            let is_at_root = self.path.len() == 1;
            self.path
                .last_mut()
                .into_iter()
                .for_each(|at| *at += if is_at_root { stride } else { 1 });
            if self.found.is_some() || meter.spent() >= end {
                break;
            }
        }
        Ok(())
    }
}

/// Quicksort down to short lists, so that the meter can stop it.
fn sort<T: Ord>(subsets: &mut [T], meter: &mut Meter<'_>) -> Result<(), Limit> {
    if subsets.len() <= SORTED_AT_ONCE {
        subsets.sort_unstable();
        return meter.spend(30 * subsets.len() as u64);
    }
    meter.spend(6 * subsets.len() as u64)?;
    let (below, _, above) = subsets.select_nth_unstable(subsets.len() / 2);
    sort(below, meter)?;
    sort(above, meter)
}
