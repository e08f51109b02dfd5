//! The dense table on presolved input: its estimate, its memory, and a scan on all workers.

use super::super::axis::Axis;
use super::super::estimate::{self, volume};
use super::super::items::Bundle;
use super::super::presolved::{cheaper_space, with_space};
use super::super::space::Space;
use super::fill::{TILE_WORDS, WORDS_PER_STEP};
use super::recover::STEPS_PER_TABLE;
use super::table::block_axes;
use super::{Memory, Recovery, Scanner, Staging, Table, Tile};
use crate::base::error::Error;
use crate::base::method::Method;
use crate::model::Share;
use crate::model::kernel::{SharedKernel, Transfer, Winner, best_of_pieces};
use crate::presolve::Presolved;
use crate::search::{Estimate, Run};
use alloc::vec;
use alloc::vec::Vec;

/// The bits that a worker scans before it claims more. Fewer balance the workers better.
const PIECE_BITS: usize = 1 << 17;
/// The states that are evaluated at once. More make fewer calls, and leave the cache sooner.
const BATCH: usize = 128;
/// With several workers, this many words are shifted at once. Fewer would not be worth waking them.
const SHARED_WORDS: usize = 1 << 19;
/// The words of the staging for each tile that it has room for.
const WORDS_PER_TILE: usize = 32;

/// The words and the blocks of the full table.
fn dimensions(space: &Space<'_>) -> (f64, f64) {
    (libm::ceil(volume(space.axes) / 64.0), volume(&space.axes[block_axes(space)..]))
}

fn shared_words(words: f64) -> f64 {
    if cfg!(feature = "rayon") && words > SHARED_WORDS as f64 { SHARED_WORDS as f64 } else { 0.0 }
}

pub(super) fn forecast(
    input: &Presolved,
    steps_per_cost: u64,
) -> Result<(Estimate, bool), &'static str> {
    let partitions = input.partitions();
    cheaper_space(input, &|space| {
        let ((words, blocks), bundles, p) =
            (dimensions(&space), space.bundle_count(), input.parts() as f64);
        // Recovery holds two tables, each of which may be as large as the first.
        let bytes = 2.0 * (8.0 * words + blocks * size_of::<[usize; 2]>() as f64)
            + shared_words(words) * (8 + size_of::<Tile>() / WORDS_PER_TILE) as f64
            + bundles * (size_of::<Bundle>() + size_of::<Share>()) as f64;
        // On average the table has reached this share of its final volume.
        let reach = 1.0 / (space.axes.len() + 1) as f64;
        let touched =
            estimate::size_by_size(space, false).map_or(words, |states| words.min(states / 64.0));
        let fill = bundles * (p * touched * reach / WORDS_PER_STEP as f64 + blocks);
        let mut steps = 2.0 * (fill + 2.0 * bundles * STEPS_PER_TABLE as f64) + touched / 2.0;
        if bytes < u64::MAX as f64 {
            steps += estimate::admissible(space).min(partitions) * steps_per_cost as f64;
        }
        Ok(Estimate { steps, bytes })
    })
}

pub(super) fn solve(
    input: &Presolved,
    counts_all: bool,
    kernel: &dyn SharedKernel,
    run: &mut Run<'_>,
) -> Result<(), Error> {
    with_space(input, counts_all, |space| {
        let (limits, meter) = (*run.meter.limits(), &mut run.meter);
        let ((words, blocks), axes) = (dimensions(&space), space.axes.len());
        let room = &mut vec![Axis::default(); axes];
        let space = space.for_dense_table(room).ok_or(limits.refusal(16.0 * words))?;
        let bundles = space.bundles(meter)?;
        let mut memory = Memory {
            words: &mut limits.zeroed(2 * space.states().div_ceil(64) as usize)?,
            spans: &mut limits.zeroed(2 * blocks as usize)?,
        };
        let shared = if meter.may_share(words) { shared_words(words) as usize } else { 0 };
        let staged = shared.max(TILE_WORDS.min(words as usize));
        let staging = &mut Staging {
            buffer: &mut limits.zeroed(staged)?,
            tiles: &mut vec![Tile::default(); staged.div_ceil(WORDS_PER_TILE)],
        };
        let [half, _] = memory.halves();
        let mut table = Table::of_all(space, &bundles, (half, staging), meter)?;

        let (known, p, d) = (run.best.cost(), input.parts(), input.attributes);
        let (filled, goal) = (&table, (kernel, input.shape.maximize));
        let (winner, ended) =
            best_of_pieces(goal, filled.len as f64, meter, &|kernel, claim, meter, winner| {
                let mut scanner = Scanner {
                    kernel,
                    breaks_symmetry: true,
                    totals: &mut vec![0; d],
                    sums: &mut vec![0; p * d],
                    sizes: &mut vec![0; p],
                    transfers: &mut [Transfer::default(); BATCH],
                    rows: &mut vec![0; BATCH * d],
                    best: known,
                    winner: None,
                };
                let claimed = core::iter::repeat_with(claim)
                    .take_while(|&piece| piece < filled.len.div_ceil(PIECE_BITS));
                let pieces = &mut claimed.map(|piece| piece * PIECE_BITS..(piece + 1) * PIECE_BITS);
                let ended = scanner.scan(filled, pieces, &mut vec![0; axes], meter);
                *winner = scanner.best.zip(scanner.winner).map(|(cost, piece)| Winner {
                    cost,
                    piece,
                    detail: (),
                });
                ended
            });
        ended?;
        let Some(Winner { cost, piece: bit, .. }) = winner else { return Ok(()) };
        table.clear(meter)?;
        let mut shares = Vec::with_capacity(bundles.len());
        Recovery {
            space,
            memory,
            staging,
            axes: &mut vec![Axis::default(); 2 * axes],
            coordinates: &mut vec![0; 2 * axes],
            place: &mut |bundle, part| shares.push(bundle.share(part)),
        }
        .run(&bundles, bit, meter)?;
        run.keep(cost, shares, Method::DenseTable);
        Ok(())
    })
}
