//! The dense table for a declaration with `agents`, in memory that the caller provides. Each group
//! that `together` forms is one item. It uses neither symmetry nor curvature, so nothing rests on
//! the user's word.

mod worst;

pub use worst::{WorstTable, worst_table};

use super::{FIXED_BATCH, FixedRows};
use crate::base::error::{Error, Why};
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::base::wide::Wide;
use crate::engines::sums_dp::dense::{Memory, Recovery, Scanner, Staging, Table, Tile};
use crate::engines::sums_dp::{Axis, Bundle, Freedom, Items, MAX_PARTS, Space};
use crate::model::FixedSizes;
use crate::model::evaluator::Evaluator;
use crate::model::fixed_rules::GroupRoom;
use crate::model::kernel::Transfer;
use crate::model::links::Link;
use crate::problem::Shape;

/// The words and the tiles that are shifted at once. More take more stack, and less time.
const STAGED_WORDS: usize = 128;
const STAGED_TILES: usize = 8;

impl<const P: usize, const D: usize, const N: usize> FixedRows<P, D, N> {
    /// The optimal cost, if any partition is admissible, whose parts it writes to `assignment`.
    pub(crate) fn optimum_in(
        &self,
        workspace: &mut [u64],
        (kernel, shape): (&dyn Evaluator, &Shape),
        sizes: &FixedSizes<P, N>,
        assignment: &mut [usize; N],
        meter: &mut Meter<'_>,
    ) -> Result<Option<Wide>, Error> {
        let rules = self.rule_list()?;
        let mut room = GroupRoom::<N>::EMPTY;
        let has_conflicts = rules.links().any(|link| matches!(link, Link::Apart(..)));
        if has_conflicts || P > MAX_PARTS {
            let what = "at most 32 parts and no `apart` or `all_apart`, or else `solve`";
            return Err(Why::Needs { method: Method::DenseTable, what }.into());
        }
        let groups = room.join(rules, P)?;
        let (mut rows, mut weights, mut allowed, mut leaders) =
            ([[0_i64; D]; N], [0; N], [0; N], [0; N]);
        let mut len = 0;
        for leader in (0..N).filter(|&agent| groups.leader(agent) == agent) {
            for agent in groups.members(leader) {
                rows[len].iter_mut().zip(self.rows[agent]).for_each(|(sum, value)| *sum += value);
            }
            let parts = (0..P).filter(|&k| groups.allowed(leader).contains(k));
            (weights[len], allowed[len]) = (groups.weight(leader), parts.map(|k| 1 << k).sum());
            (leaders[len], len) = (leader, len + 1);
        }
        if P == 1 {
            let total = |i| rows.iter().map(|row| row[i]).sum();
            return kernel.cost(&core::array::from_fn::<_, D, _>(total), &[N as i64]);
        }
        let freedom = |k: usize| match k < P && (1..=N as u64).all(|size| sizes.allows(k, size)) {
            true if sizes.allows(k, 0) => Freedom::AnySize,
            true => Freedom::NotEmpty,
            false => Freedom::Limited,
        };
        let items = &Items {
            shape,
            attributes: D,
            values: rows[..len].as_flattened(),
            counts: &[1; N][..len],
            weights: &weights,
            allowed: &allowed,
            agents: N as u64,
            sizes,
            freedom: core::array::from_fn(freedom),
            has_gaps: sizes.has_gaps,
        };
        // A space has (P - 1)(D + 1) axes, and recovery takes two more copies.
        let [mut first, mut second] = [[[[Axis::default(); 4]; D]; P]; 2];
        let (spaces, scratch) = (flat(&mut first), flat(&mut second));
        let (lean, counted) = spaces.split_at_mut(2 * P * D);
        let counts_all =
            Space::new(items, true, counted).states() < Space::new(items, false, lean).states();
        let space = Space::new(items, counts_all, lean);
        let (words, needed) = (workspace.len(), worst::words_for(space.states()));
        let (space, words) = space
            .for_dense_table(counted)
            .zip(workspace.get_mut(..needed))
            .ok_or(Why::SmallWorkspace { words, needed })?;
        for words in words.chunks_mut(1 << 12) {
            meter.spend(words.len() as u64 / 2)?;
            words.fill(0);
        }

        let mut bundles: [_; N] = core::array::from_fn(|kind| Bundle { kind, items: 1 });
        let (bundles, mut memory) = (&mut bundles[..len], Memory { words, spans: &mut [] });
        space.sort(bundles);
        let staging = &mut Staging {
            buffer: &mut [0; STAGED_WORDS],
            tiles: &mut [Tile::default(); STAGED_TILES],
        };
        let [half, _] = memory.halves();
        let mut table = Table::of_all(space, bundles, (half, staging), meter)?;
        let (mut sums, mut batch, mut coordinates) =
            ([[0; D]; P], [[0; D]; FIXED_BATCH], [[[0; 4]; D]; P]);
        let mut scanner = Scanner {
            kernel,
            breaks_symmetry: false,
            totals: &mut [0; D],
            sums: sums.as_flattened_mut(),
            sizes: &mut [0; P],
            transfers: &mut [Transfer::default(); FIXED_BATCH],
            rows: batch.as_flattened_mut(),
            best: None,
            winner: None,
        };
        let coordinates = flat(&mut coordinates);
        scanner.scan(&table, &mut core::iter::once(0..usize::MAX), coordinates, meter)?;
        let Some(bit) = scanner.winner else { return Ok(None) };
        table.clear(meter)?;
        let place = &mut |bundle: Bundle, part| {
            groups.members(leaders[bundle.kind]).for_each(|agent| assignment[agent] = part);
        };
        Recovery { space, memory, staging, axes: scratch, coordinates, place }
            .run(bundles, bit, meter)?;
        Ok(scanner.best)
    }
}

fn flat<T, const D: usize>(items: &mut [[[T; 4]; D]]) -> &mut [T] {
    items.as_flattened_mut().as_flattened_mut()
}
