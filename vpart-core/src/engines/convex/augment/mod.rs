//! Primal augmentation with branch and bound. Theorem 2.7 (1): convex, completely separable vector
//! problems, on the counts of the kinds.
//!
//! The theorem's augmenting steps are kept, but "no short step improves" proves nothing, so the
//! proof comes from a bound. Allocating each attribute alone, within the lattice of the rows, gives
//! a bound and sums that would meet it, and the [`guided`] search augments towards those. Behind
//! that stands [`branch`], a complete search on the continuous relaxation. They take turns, with
//! more work each round, until one of them has a proof.

mod branch;
mod echelon;
pub(crate) mod entry;
mod guided;
mod lattice;

use super::allocation::{self, Allocation, Target};
use super::driver::Algorithm;
use super::score::Score;
use super::solver::Solver;
use super::{has_identical_parts, terms};
use crate::base::error::{Error, Limit};
use crate::presolve::Presolved;
use crate::search::Estimate;
use branch::Branching;
use guided::GuidedSearch;
use lattice::LatticeBound;

/// A holding, and its share in the partition that is offered and in the incumbent.
const BYTES_PER_SLOT: f64 = 112.0;

/// The share of its promise that a stalled search keeps, if its tree is closing a gap that the
/// relaxation has narrowed, and if the relaxation says no more than the even split.
const TENACITY: [f64; 2] = [0.5, 1.0 / 32.0];

/// Where parts differ, the relaxation often shows the target to be out of reach. Up to this product
/// of kinds, parts and attributes it is quick, and the tree has the first turn.
const SMALL_RELAXATION: f64 = 2000.0;

/// The work of meeting the bound where that is easy, as it mostly is on real data.
fn estimate(input: &Presolved) -> Estimate {
    let (kinds, p, d) = (input.counts.len() as f64, input.parts() as f64, input.attributes as f64);
    let slots = (input.agents as f64).min(kinds * p);
    let per_part = (kinds * kinds).min(1e4) * 40.0 * d * d;
    let shared = terms::bytes(input) + allocation::bytes(input);
    Estimate {
        steps: p * per_part + slots * (200.0 + 50.0 * d),
        bytes: slots * BYTES_PER_SLOT + kinds * 24.0 + p * (128.0 + 24.0 * d) + shared,
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Turn {
    Guided,
    Branching,
}

struct Augmentation<'a, S> {
    input: &'a Presolved,
    allocation: Allocation<S>,
    lattice: LatticeBound,
    target: Option<Target<S>>,
    guided: GuidedSearch<'a, S>,
    /// `None` once it has run out of memory.
    branching: Option<Branching<S>>,
    turn: Turn,
    /// The steps of each turn in this round, and those that are used of this one.
    round_steps: u64,
    used: u64,
}

impl<'a, S: Score> Augmentation<'a, S> {
    fn new(input: &'a Presolved) -> Self {
        let values = input.counts.len() as f64 * input.parts() as f64 * input.attributes as f64;
        let is_tree_first = values <= SMALL_RELAXATION && !has_identical_parts(input);
        Self {
            input,
            allocation: Allocation::default(),
            lattice: LatticeBound::default(),
            target: None,
            guided: GuidedSearch::new(input),
            branching: Some(Branching::default()),
            turn: if is_tree_first { Turn::Branching } else { Turn::Guided },
            round_steps: estimate(input).steps as u64,
            used: 0,
        }
    }

    /// Works to the end of the turn, and says whether the search is complete.
    fn take_turn(&mut self, solver: &mut Solver<'_, '_, S>) -> Result<bool, Error> {
        let steps = self.round_steps.saturating_sub(self.used);
        match (self.turn, &self.target, &mut self.branching) {
            // Once the bound has passed the target, no partition has those sums.
            (Turn::Guided, Some(target), branching)
                if branching.is_none() || solver.bound().is_none_or(|own| own <= target.score) =>
            {
                solver.within(steps, |solver| self.guided.resume(solver, target)).map(|_| false)
            }
            (Turn::Branching, _, Some(branching)) => {
                match solver.within(steps, |solver| branching.resume(solver)) {
                    Err(Error::Limit { limit: Limit::Memory { .. }, .. }) => {
                        self.branching = None;
                        Ok(false)
                    }
                    ended => ended,
                }
            }
            _ => Ok(false),
        }
    }
}

impl<S: Score> Algorithm<S> for Augmentation<'_, S> {
    fn resume(&mut self, solver: &mut Solver<'_, '_, S>) -> Result<(), Error> {
        if self.target.is_none() {
            if !self.allocation.resume(solver)? || solver.is_proven() {
                return Ok(());
            }
            // The lattice knows nothing of large values, so its bound may be the weaker.
            let finer = self.lattice.resume(solver, &self.allocation)?;
            let plain = core::mem::take(&mut self.allocation.target);
            let target = finer.filter(|finer| finer.score >= plain.score).unwrap_or(plain);
            solver.tighten(self.target.insert(target).score)?;
        }
        while !solver.is_proven() {
            solver.meter().spend(100)?;
            let started = solver.meter().spent();
            let ended = self.take_turn(solver);
            self.used += solver.meter().spent() - started;
            if ended? {
                break;
            }
            self.used = 0;
            if self.turn == Turn::Branching {
                self.round_steps = self.round_steps.saturating_mul(2);
                self.branching.iter_mut().for_each(Branching::end_round);
            }
            self.turn = if self.turn == Turn::Guided { Turn::Branching } else { Turn::Guided };
        }
        Ok(())
    }

    fn tenacity(&self) -> f64 {
        TENACITY[usize::from(has_identical_parts(self.input) || self.branching.is_none())]
    }
}
