//! The reachable states in the order in which they were first reached. That order says which
//! bundle reached each, so a partition is recovered without layers or parent links.

use super::super::size_goal::SizeGoal;
use super::super::space::{Bundle, StateSpace};
use super::key::Key;
use super::packing::{Packing, key_bytes};
use super::set::KeySet;
use crate::error::Limit;
use crate::heap::Share;
use crate::meter::Meter;
use crate::presolve::Presolved;
use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

pub(super) const BATCH: usize = 256;
pub(super) const STEPS_PER_INSERT: u64 = 12;

/// A filled table of any key width. It is called once per batch, so the scan that inlines the cost
/// is compiled once and not for each width.
pub(super) trait Table {
    fn len(&self) -> usize;

    /// Writes the coordinates of a batch of states from `start` on, and returns how many.
    fn unpack(&self, start: usize, coordinates: &mut [i64]) -> usize;

    /// A partition that reaches the state at `index`.
    fn recover(&self, index: usize, meter: &mut Meter<'_>) -> Result<Vec<Share>, Limit>;
}

struct Keyed<'a, K> {
    input: &'a Presolved,
    space: &'a StateSpace,
    packing: Packing<K>,
    keys: Vec<K>,
    /// Each bundle, and how many states there were before it.
    layers: Vec<(Bundle, usize)>,
}

pub(super) fn fill<'a>(
    input: &'a Presolved,
    space: &'a StateSpace,
    goal: &SizeGoal,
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
        goal: &SizeGoal,
        expected: f64,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Limit> {
        let packing = Packing::<K>::new(input, space);
        let mut set = KeySet::new(expected);
        set.extend(&[packing.origin()], meter)?;
        let (mut layers, mut batch, mut placed) = (Vec::new(), Vec::new(), 0);
        let mut sizes = vec![0; space.size_axes().len()];
        for (index, &bundle) in space.bundles.iter().enumerate() {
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
                meter.spend((keys.len() + batch.len()) as u64 * STEPS_PER_INSERT)?;
                set.extend(&batch, meter)?;
            }
            layers.push((bundle, before));
            placed += bundle.agents;
        }
        Ok(Self { input, space, packing, keys: set.into_keys(), layers })
    }
}

impl<K: Key> Table for Keyed<'_, K> {
    fn len(&self) -> usize {
        self.keys.len()
    }

    fn unpack(&self, start: usize, coordinates: &mut [i64]) -> usize {
        let keys = &self.keys[start..self.keys.len().min(start + BATCH)];
        for (&key, state) in keys.iter().zip(coordinates.chunks_exact_mut(self.space.axes.len())) {
            self.packing.unpack(key, state);
        }
        keys.len()
    }

    fn recover(&self, mut index: usize, meter: &mut Meter<'_>) -> Result<Vec<Share>, Limit> {
        let Self { input, space, packing, .. } = self;
        // The table holds a mirror image of `key` at `index`.
        let mut key = self.keys[index];
        let mut shares = Vec::with_capacity(self.layers.len());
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
