//! The sums table as a bitset, in which placing an agent is one shifted OR per part.

pub(crate) mod entry;
mod fill;
mod kernel;
mod layout;
mod recover;
mod table;

use super::judge::Judge;
use super::size_goal::SizeGoal;
use super::space::{Measure, StateSpace};
use super::{cheaper_space, estimate};
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::model::Model;
use crate::model::pieces::{Winner, best_piece};
use crate::presolve::Presolved;
use crate::problem::Problem;
use crate::problem::cost::Cost;
use crate::search::Estimate;
use crate::search::Run;
use alloc::vec::Vec;
use core::ops::{ControlFlow, Range};
use table::{Line, Table};

/// The bits that a thread scans before it claims more.
const PIECE_BITS: usize = 1 << 17;

/// Setting up one of the small tables of the recovery.
const STEPS_PER_TABLE: f64 = 700.0;

pub(crate) fn prepare(input: &Presolved) -> Result<(Estimate, StateSpace), &'static str> {
    cheaper_space(input, |space| {
        let (words, blocks) = layout::estimate(space);
        let (bundles, p) = (space.bundles.len() as f64, space.parts as f64);
        // On average the table has reached this share of its final volume.
        let reach = 1.0 / (space.axes.len() + 1) as f64;
        let fill = bundles * (p * words * reach / fill::WORDS_PER_STEP as f64 + blocks);
        let states = estimate::admissible(input, space).min(input.partitions());
        let scan = words / 2.0 + states * (2.0 + p * input.attributes as f64);
        // The fill alternates between two tables. With size limits, half of the agents can span the
        // same box as all of them, and the recovery holds a third.
        let tables = if space.size_axes().is_empty() { 2.0 } else { 3.0 };
        Ok(Estimate {
            steps: 2.0 * (fill + bundles * STEPS_PER_TABLE) + scan,
            bytes: tables * table::bytes(words, blocks),
        })
    })
}

#[inline(never)]
pub(crate) fn solve<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    input: &Presolved,
    space: &StateSpace,
    run: &mut Run<'_>,
) -> Result<(), Error> {
    let goal = SizeGoal::admissible(input, space);
    let table = Table::fill(input, space, &space.extents, &space.bundles, &goal, &mut run.meter)?;
    let (known, steps) = (run.best.cost_as(), table.len() as f64);
    let (winner, ended) =
        best_piece(model, steps, &mut run.meter, |model, claim, meter, winner| {
            let mut judge = Judge::new(model, input, space, known);
            while let piece = claim()
                && piece < table.len().div_ceil(PIECE_BITS)
            {
                let bits = piece * PIECE_BITS..(piece + 1) * PIECE_BITS;
                table.for_each_line(bits, space, &goal, meter, &mut |line, meter| {
                    if let Some((offset, cost)) =
                        scan(&mut judge, input, space, line, meter)?.zip(judge.best)
                    {
                        line.coordinates(
                            offset,
                            &mut winner.insert(Winner { cost, piece, detail: Vec::new() }).detail,
                        );
                    }
                    Ok(ControlFlow::Continue(()))
                })?;
            }
            Ok(())
        });
    drop(table);
    ended?;
    if let Some(Winner { cost, detail: target, .. }) = winner {
        let shares = recover::shares(input, space, &target, &mut run.meter)?;
        run.keep(cost.widen(), shares, Method::DenseTable);
    }
    Ok(())
}

/// Evaluates the states of a line, and returns the offset of a new best.
#[inline(always)]
fn scan<Pr: Problem<D>, const D: usize>(
    judge: &mut Judge<'_, Pr, D>,
    input: &Presolved,
    space: &StateSpace,
    line: &Line<'_>,
    meter: &mut Meter<'_>,
) -> Result<Option<usize>, Error> {
    let Measure::Sum { attribute, unit, .. } = space.axes[0].measure else {
        unreachable!("the sum axes come first")
    };
    let (rising, falling, unit) = (space.axes[0].part, space.dropped, unit as i64);
    judge.decode(line.origin);
    let sum_of = |k: usize| judge.state.sums.as_ref()[k][attribute];
    let (rising_sum, falling_sum) = (sum_of(rising), sum_of(falling));
    let (mut visited, mut best) = (0, None);
    for offset in line.offsets(unmirrored(input, space, line.len(), unit, &sum_of)) {
        let moved = unit.wrapping_mul(offset as i64);
        judge.state.sums.as_mut()[rising][attribute] = rising_sum.wrapping_add(moved);
        judge.state.sums.as_mut()[falling][attribute] = falling_sum.wrapping_sub(moved);
        visited += 1;
        if judge.consider()? {
            best = Some(offset);
        }
    }
    meter.spend(40 + line.len() as u64 / 16 + visited * judge.model.steps_per_cost())?;
    Ok(best)
}

/// The offsets along a line at which twins are in ascending order of the line's attribute. Every
/// other state has a mirror image that is. A line starts at a reachable state, so `sum_of` is exact.
fn unmirrored(
    input: &Presolved,
    space: &StateSpace,
    len: usize,
    unit: i64,
    sum_of: &dyn Fn(usize) -> i64,
) -> Range<usize> {
    let slope = |k| i128::from(k == space.axes[0].part) - i128::from(k == space.dropped);
    let (mut start, mut end) = (0, len as i128);
    for (k, rule) in input.sizes.rules.iter().enumerate() {
        let Some(twin) = rule.twin else { continue };
        let lead = i128::from(sum_of(k)) - i128::from(sum_of(twin));
        let gain = (slope(k) - slope(twin)) * i128::from(unit as u64);
        match gain.signum() {
            1 => start = start.max(-lead.div_euclid(gain)),
            -1 => end = end.min(lead.div_euclid(-gain) + 1),
            _ if lead < 0 => end = 0,
            _ => {}
        }
    }
    if start < end { start as usize..end as usize } else { 0..0 }
}
