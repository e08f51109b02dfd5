//! The steps of a solve: presolve, audit, run engines, verify.

use super::deal::Source;
use super::declared::Declared;
use super::linked::{Groups, Search};
use super::read::Agents;
use super::run::Run;
use crate::cost::Cost;
use crate::error::{Error, Why};
use crate::instance::{Goal, Settings};
use crate::meter::Meter;
use crate::plan::Method;
use crate::planner;
use crate::presolve::Presolved;
use crate::progress::Board;
use alloc::vec::Vec;

/// Dealing out one number of the answer and checking it, beside its attributes.
const STEPS_PER_CELL: usize = 30;

/// The caller's input and its presolved form.
pub(super) struct Prepared<'a> {
    pub input: Presolved,
    pub source: Source<'a>,
}

impl<'a> Prepared<'a> {
    pub fn new(agents: &'a Agents, (input, kinds): (Presolved, Vec<u32>)) -> Result<Self, Error> {
        let groups = Groups::new(agents, &kinds, input.agents, input.parts())?;
        Ok(Self { input, source: Source { agents, kinds, groups } })
    }
}

/// A solve, as far as it is the same for every declaration with the cost type `C`.
pub struct Job<'a, C> {
    pub(super) declared: &'a dyn Declared<C>,
    pub(super) prepared: &'a Prepared<'a>,
    pub(super) settings: &'a Settings<'a>,
    pub(super) goal: Goal,
    pub(super) meter: Meter<'a>,
    pub(super) board: Option<&'a Board<'a, C>>,
}

/// A verified solution, with its sums row after row.
pub struct Answer<C> {
    pub(super) cost: C,
    pub(super) bound: Option<C>,
    pub(super) optimal: bool,
    pub(super) method: Method,
    pub(super) assignment: Vec<usize>,
    pub(super) counts: Vec<Vec<u64>>,
    pub(super) sums: Vec<i64>,
    pub(super) sizes: Vec<u64>,
}

impl<C: Cost> Job<'_, C> {
    pub(crate) fn run(self) -> Result<Answer<C>, Error> {
        let Self { declared, prepared: Prepared { input, source }, settings, goal, meter, board } =
            self;
        let run = &mut Run::new(meter.observed_by(board), input.shape.maximize).posting_to(board);
        if goal == Goal::BestEffort {
            let per_row = if source.agents.counts.is_some() { input.parts() } else { 1 };
            let cells = source.kinds.len() as f64 * per_row as f64;
            run.meter.expect_to_verify(cells * (STEPS_PER_CELL + input.attributes) as f64);
        }
        declared.audit(input)?;
        let mut witness = Vec::new();
        if let Some(start) = settings.start {
            witness = source.start_from(declared, start, run)?;
        }
        let (groups, method, is_linked) =
            (&source.groups, settings.method, !source.agents.links.is_empty());
        let ended = match is_linked {
            false => planner::solve(declared, input, method, goal, run),
            true => {
                Search { declared, input, groups, method, goal, run, witness: &mut witness }.run()
            }
        };
        let optimal = match ended {
            Ok(()) => true,
            Err(Error::Limit { .. }) if run.is_proven() => true,
            Err(Error::Limit { .. }) if goal == Goal::BestEffort && run.best.exists() => false,
            Err(error) => return Err(error),
        };
        let found = run.best.take().ok_or(match input.shape.has_conditions() || is_linked {
            true => Why::NothingMeetsRequire,
            false => Why::SizeGaps { n: input.agents },
        })?;
        let (cost, method) = (found.cost, found.method);
        let (mut assignment, mut counts) = (Vec::new(), Vec::new());
        let recomputed = match &source.agents.counts {
            Some(supply) => {
                counts = source.counts(found.shares, &witness, input.parts(), &settings.limits)?;
                let held: Vec<&[u64]> = counts.iter().map(Vec::as_slice).collect();
                declared.verify_counts(&source.agents.values, supply, &held)?
            }
            None => {
                assignment = source.assignment(found.shares, &witness)?;
                declared.verify_assignment(&source.agents.values, &assignment)?
            }
        };
        // An engine's proof is about the cost that it saw.
        if recomputed.cost != cost {
            return Err(Why::UnstableCost.into());
        }
        let bound = if optimal { Some(cost) } else { run.bound() };
        if let Some(board) = board {
            board.conclude(cost, bound, run.meter.effort());
        }
        let sizes = recomputed.sizes.into_iter().map(|size| size as u64).collect();
        Ok(Answer {
            cost,
            bound,
            optimal,
            method,
            assignment,
            counts,
            sums: recomputed.sums,
            sizes,
        })
    }
}
