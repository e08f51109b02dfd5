//! The arg-min over a hashed table. The last bundle is placed only here, as a batch of transfers.

use super::super::items::Bundle;
use super::super::size_goal::SizeGoal;
use super::super::space::{SizeSource, Space};
use super::STEPS_PER_STATE;
use super::table::{BATCH, Origin, Table};
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::wide::Wide;
use crate::model::kernel::{Batch, Kernel, Transfer, Winner};
use alloc::vec;
use alloc::vec::Vec;

/// Evaluates each stored state with the `last` bundle in each part that may take it.
pub(super) fn scan(
    (space, table, last): (Space<'_>, &dyn Table, Option<Bundle>),
    kernel: &dyn Kernel,
    mut best: Option<Wide>,
    claim: &mut dyn FnMut() -> usize,
    meter: &mut Meter<'_>,
    winner: &mut Option<Winner<Origin>>,
) -> Result<(), Error> {
    let (items, axes, from) = (space.items, space.axes.len(), space.dropped);
    let (p, d, goal) = (items.parts(), items.attributes, SizeGoal::admissible(space));
    let (mut totals, mut row, joining) =
        (vec![0; d], vec![0; d], last.map_or(0, |last| last.items));
    space.add_up(&mut totals);
    if let Some(last) = last {
        row.iter_mut()
            .zip(items.row(last.kind))
            .for_each(|(own, value)| *own = value * joining as i64);
    }
    // The bundle starts in the dropped part, so the first transfer leaves it there.
    let rows = [vec![0; d], row.repeat(p - 1)].concat();
    let is_counted = |k: usize| {
        space.size_source == SizeSource::SumOfCounts
            || space.size_axes().iter().any(|axis| axis.part == k)
    };
    let others = (0..p)
        .filter(|&k| k != from)
        .map(|to| Transfer { to, agents: if is_counted(to) { joining as i64 } else { 0 } });
    let all: Vec<_> = [Transfer { to: from, agents: 0 }].into_iter().chain(others).collect();
    let is_restricted = space.size_source != SizeSource::Axes || !space.size_axes().is_empty();
    let (mut sums, mut sizes, mut open) = (vec![0; p * d], vec![0; p], all.clone());
    let (mut coordinates, per_state) =
        (vec![0; BATCH * axes], STEPS_PER_STATE + 2 * axes as u64 + p as u64 * kernel.steps());
    while let piece = claim()
        && piece < table.len().div_ceil(BATCH)
    {
        table.unpack(piece * BATCH, &mut coordinates);
        for (index, state) in (piece * BATCH..table.len()).zip(coordinates.chunks_exact(axes)) {
            let moves = if is_restricted {
                goal.moves(&state[space.sum_axes..], items.agents - joining, joining)
            } else {
                u32::MAX
            };
            meter.spend(if moves == 0 { STEPS_PER_STATE } else { per_state })?;
            if moves == 0 {
                continue;
            }
            space.decode(state, &totals, &mut sums, &mut sizes);
            if is_restricted {
                let fits = |to: usize, k: usize| {
                    let sign = i64::from(k == to) - i64::from(k == from);
                    let sum = |i: usize| sums[k * d + i].wrapping_add(row[i].wrapping_mul(sign));
                    space.has_allowed_size(k, sizes[k] + sign * joining as i64, sum)
                };
                open.clear();
                open.extend(
                    all.iter()
                        .filter(|own| moves >> own.to & 1 == 1 && (0..p).all(|k| fits(own.to, k))),
                );
            }
            let skipped = usize::from(open.first().is_some_and(|first| first.to != from));
            let batch = Batch {
                sums: &sums,
                sizes: &sizes,
                checked: 0,
                from,
                transfers: &open,
                rows: &rows[skipped * d..],
            };
            if let Some(transfer) = kernel.improve(&batch, &mut best)? {
                *winner =
                    best.map(|cost| Winner { cost, piece, detail: (index, open[transfer].to) });
            }
        }
    }
    Ok(())
}
