//! The reachable states in the order of the bundles that first reached them. That order says which
//! bundle reached each, so a partition is recovered without layers or parent links.
//!
//! The last bundle would add more states than all others together, and nothing is built on them.
//! So they are handed to the scan as they are made, and never stored.

use super::super::size_goal::SizeGoal;
use super::super::space::{Bundle, StateSpace};
use super::key::Key;
use super::packing::{Packing, key_bytes};
use super::set::KeySet;
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::model::Share;
use crate::presolve::Presolved;
use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use smallvec::SmallVec;

pub(super) const BATCH: usize = 256;
pub(super) const STEPS_PER_INSERT: u64 = 12;

/// The stored state that a final one follows from, and the part of the last bundle.
pub(super) type Origin = (usize, usize);

#[derive(Default)]
pub(super) struct Batch {
    /// State after state.
    pub coordinates: Vec<i64>,
    pub origins: Vec<Origin>,
}

/// A filled table of any key width. It is called once per batch, so the scan that inlines the cost
/// is compiled once and not for each width.
pub(super) trait Table: Sync {
    fn len(&self) -> usize;

    /// The final states that follow from the `BATCH` stored ones at `start`.
    fn finish(&self, start: usize, batch: &mut Batch);

    /// A partition that reaches a final state.
    fn recover(&self, origin: Origin, meter: &mut Meter<'_>) -> Result<Vec<Share>, Limit>;
}

struct Keyed<'a, K> {
    input: &'a Presolved,
    space: &'a StateSpace,
    packing: Packing<K>,
    keys: Vec<K>,
    /// Each bundle, and how many states there were before it.
    layers: Vec<(Bundle, usize)>,
    goal: &'a SizeGoal,
}

pub(super) fn fill<'a>(
    input: &'a Presolved,
    space: &'a StateSpace,
    goal: &'a SizeGoal,
    expected: f64,
    meter: &mut Meter<'_>,
) -> Result<Box<dyn Table + 'a>, Limit> {
    Ok(match key_bytes(space) {
        Some(4) => Box::new(Keyed::<u32>::fill(input, space, goal, expected, meter)?),
        Some(8) => Box::new(Keyed::<u64>::fill(input, space, goal, expected, meter)?),
        _ => Box::new(Keyed::<u128>::fill(input, space, goal, expected, meter)?),
    })
}

impl<'a, K: Key> Keyed<'a, K> {
    fn fill(
        input: &'a Presolved,
        space: &'a StateSpace,
        goal: &'a SizeGoal,
        expected: f64,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Limit> {
        let packing = Packing::<K>::new(input, space);
        let mut set = KeySet::new(expected);
        set.extend(&[packing.origin()], meter)?;
        set.flush(meter)?;
        let (mut layers, mut batch, mut placed) = (Vec::new(), Vec::new(), 0);
        let mut sizes = vec![0; space.size_axes().len()];
        for (index, &bundle) in
            space.bundles.iter().enumerate().take(space.bundles.len().saturating_sub(1))
        {
            // If all parts are twins, the one that holds the first bundle may be the dropped one.
            let pinned = index == 0 && input.sizes.rules[0].only_twins_follow;
            let parts = (0..space.parts).filter(|&k| k != space.dropped && !pinned);
            let steps: Vec<_> = parts.map(|k| (k, packing.step(input, space, bundle, k))).collect();
            let before = set.keys.len();
            for start in (0..before).step_by(BATCH) {
                let keys = &set.keys[start..before.min(start + BATCH)];
                batch.clear();
                if sizes.is_empty() {
                    for &(_, step) in &steps {
                        batch.extend(keys.iter().map(|key| packing.canonical(key.plus(step))));
                    }
                } else {
                    for &key in keys {
                        packing.unpack(key, &mut sizes);
                        let moves = goal.moves(&sizes, placed, bundle.agents);
                        let open = steps.iter().filter(|(k, _)| moves >> k & 1 == 1);
                        batch.extend(open.map(|&(_, step)| packing.canonical(key.plus(step))));
                    }
                }
                meter.spend(keys.len() as u64 * STEPS_PER_INSERT)?;
                set.extend(&batch, meter)?;
            }
            set.flush(meter)?;
            layers.push((bundle, before));
            placed += bundle.agents;
        }
        Ok(Self { input, space, packing, keys: set.into_keys(), layers, goal })
    }
}

impl<K: Key> Table for Keyed<'_, K> {
    fn len(&self) -> usize {
        self.keys.len()
    }

    fn finish(&self, start: usize, batch: &mut Batch) {
        let Self { input, space, packing, goal, .. } = self;
        let last = space.bundles.last().copied();
        let step = |k| last.map_or(K::ZERO, |bundle| packing.step(input, space, bundle, k));
        let steps: SmallVec<[K; 8]> = (0..space.parts).map(step).collect();
        let (joining, axes) = (last.map_or(0, |bundle| bundle.agents), space.axes.len());
        let mut sizes = vec![0; space.size_axes().len()];
        batch.origins.clear();
        batch.coordinates.resize(BATCH * space.parts * axes, 0);
        for (index, &key) in self.keys.iter().enumerate().skip(start).take(BATCH) {
            packing.unpack(key, &mut sizes);
            let moves = if sizes.is_empty() {
                u32::MAX
            } else {
                goal.moves(&sizes, input.agents - joining, joining)
            };
            for (part, &step) in steps.iter().enumerate().filter(|(part, _)| moves >> part & 1 == 1)
            {
                packing.unpack(
                    key.plus(step),
                    &mut batch.coordinates[batch.origins.len() * axes..][..axes],
                );
                batch.origins.push((index, part));
            }
        }
    }

    fn recover(
        &self,
        (mut index, last_part): Origin,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Share>, Limit> {
        let Self { input, space, packing, .. } = self;
        // The table holds a mirror image of `key` at `index`.
        let mut key = self.keys[index];
        let mut shares = Vec::from_iter(space.bundles.last().map(|bundle| bundle.share(last_part)));
        for &(bundle, before) in self.layers.iter().rev() {
            let mut part = space.dropped;
            if index >= before {
                let earlier = |k| packing.before(input, space, key, bundle, k).map(|key| (k, key));
                let mut candidates =
                    (0..space.parts).filter(|&k| k != space.dropped).filter_map(earlier);
                ((part, key), index) = loop {
                    let candidate = candidates.next().expect("a new state has a predecessor");
                    let wanted = packing.canonical(candidate.1);
                    if let Some(found) = find(&self.keys[..before], wanted, meter)? {
                        break (candidate, found);
                    }
                };
            }
            shares.push(bundle.share(part));
        }
        Ok(shares)
    }
}

fn find<K: Key>(keys: &[K], wanted: K, meter: &mut Meter<'_>) -> Result<Option<usize>, Limit> {
    for (batch, start) in keys.chunks(BATCH).zip((0..).step_by(BATCH)) {
        meter.spend(batch.len() as u64 / 4)?;
        if batch.iter().fold(false, |seen, &key| seen | (key == wanted)) {
            return Ok(batch.iter().position(|&key| key == wanted).map(|offset| start + offset));
        }
    }
    Ok(None)
}
