//! Breadth-first search over the states. They are listed in the order of the bundles that first
//! reached them, so a partition is recovered without layers or parent links.
//!
//! The last bundle would add more states than all others together, and nothing is built on them.
//! So they are handed to the scan as they are made, and never stored.

use super::super::items::Bundle;
use super::super::size_goal::SizeGoal;
use super::super::space::Space;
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

/// The states that are extended between two looks at the meter.
pub(super) const BATCH: usize = 256;
/// About one cache miss, when several overlap.
pub(super) const STEPS_PER_INSERT: u64 = 12;

/// The stored state that a final one follows from, and the part of the last bundle.
pub(super) type Origin = (usize, usize);

/// A filled table of any key width.
pub(super) trait Table: Sync {
    fn len(&self) -> usize;

    /// Writes the coordinates of the stored states from `start` on, as many as there is room for.
    fn unpack(&self, start: usize, coordinates: &mut [i64]);

    /// A partition that reaches a final state.
    fn recover(&self, origin: Origin, meter: &mut Meter<'_>) -> Result<Vec<Share>, Limit>;
}

struct Keyed<'a, K> {
    space: Space<'a>,
    bundles: &'a [Bundle],
    packing: Packing<K>,
    keys: Vec<K>,
    /// For each bundle but the last, how many states there were before it.
    layers: Vec<usize>,
}

pub(super) fn fill<'a>(
    input: &Presolved,
    (space, bundles): (Space<'a>, &'a [Bundle]),
    expected: f64,
    meter: &mut Meter<'_>,
) -> Result<Box<dyn Table + 'a>, Limit> {
    Ok(match key_bytes(&space) {
        Some(4) => Box::new(Keyed::<u32>::fill(input, space, bundles, expected, meter)?),
        Some(8) => Box::new(Keyed::<u64>::fill(input, space, bundles, expected, meter)?),
        _ => Box::new(Keyed::<u128>::fill(input, space, bundles, expected, meter)?),
    })
}

impl<'a, K: Key> Keyed<'a, K> {
    fn fill(
        input: &Presolved,
        space: Space<'a>,
        bundles: &'a [Bundle],
        expected: f64,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Limit> {
        let goal = SizeGoal::admissible(space);
        let packing = Packing::<K>::new(input, &space);
        let mut set = KeySet::new(expected);
        set.extend(&[packing.origin()], meter)?;
        set.flush(meter)?;
        let (mut layers, mut batch, mut placed) = (Vec::new(), Vec::new(), 0);
        let mut sizes = vec![0; space.size_axes().len()];
        for (index, &bundle) in bundles.iter().enumerate().take(bundles.len().saturating_sub(1)) {
            // If all parts are identical, the one that holds the first bundle may be the dropped one.
            let pinned = index == 0 && input.sizes.rules[0].only_twins_follow;
            let parts = (0..input.parts()).filter(|&k| k != space.dropped && !pinned);
            let steps: Vec<_> = parts.map(|k| (k, packing.step(&space, bundle, k))).collect();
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
                        let moves = goal.moves(&sizes, placed, bundle.items);
                        let open = steps.iter().filter(|(k, _)| moves >> k & 1 == 1);
                        batch.extend(open.map(|&(_, step)| packing.canonical(key.plus(step))));
                    }
                }
                meter.spend(keys.len() as u64 * STEPS_PER_INSERT)?;
                set.extend(&batch, meter)?;
            }
            set.flush(meter)?;
            layers.push(before);
            placed += bundle.items;
        }
        Ok(Self { space, bundles, packing, keys: set.into_keys(), layers })
    }
}

impl<K: Key> Table for Keyed<'_, K> {
    fn len(&self) -> usize {
        self.keys.len()
    }

    fn unpack(&self, start: usize, coordinates: &mut [i64]) {
        for (&key, own) in
            self.keys[start..].iter().zip(coordinates.chunks_exact_mut(self.space.axes.len()))
        {
            self.packing.unpack(key, own);
        }
    }

    fn recover(
        &self,
        (mut index, last_part): Origin,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Share>, Limit> {
        let Self { space, bundles, packing, .. } = self;
        // The table holds a state that is symmetric to `key` at `index`.
        let mut key = self.keys[index];
        let mut shares = Vec::from_iter(bundles.last().map(|bundle| bundle.share(last_part)));
        for (&bundle, &before) in bundles.iter().zip(&self.layers).rev() {
            let mut part = space.dropped;
            if index >= before {
                let earlier = |k| packing.before(space, key, bundle, k).map(|key| (k, key));
                let mut candidates =
                    (0..space.items.parts()).filter(|&k| k != space.dropped).filter_map(earlier);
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
