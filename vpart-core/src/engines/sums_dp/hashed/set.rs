//! An open-addressing set that lists its keys batch after batch. It is cut into shards by hash, so
//! that threads can fill it, and so that growth copies only one shard at a time.
//!
//! It is not hashbrown's table, because a large set is bound by cache misses. Here a key takes one,
//! and those of a batch overlap; hashbrown takes two, one after the other, and offers no prefetch.
//! On sets beyond the cache its insertions were measured to take half as long again.

use super::key::Key;
use super::table::STEPS_PER_INSERT;
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::base::threads::for_each_piece;
use alloc::vec::Vec;

/// More shards let more workers insert, and make a small table larger.
const SHARDS: usize = 16;
/// Slots per key when a shard is full. Denser, linear probing mispredicts too often.
const SLOTS_PER_KEY: usize = 2;
/// The keys that a new shard has room for. More spare small tables their first growth.
const LEAST_CAPACITY: usize = 64;
/// Faster growth rehashes less, and overshoots more where the estimate is too high.
const GROWTH: usize = 8;
/// The room in a shard, against an even share of the keys.
const SLACK: f64 = 1.0625;

/// Keys that wait to be inserted together. More make waking the workers worth while.
const PENDING: usize = 1 << 16;
/// Keys whose slots are fetched together, so that their cache misses overlap.
const PREFETCHED: usize = 64;

pub(super) fn bytes(keys: f64, key_bytes: usize) -> f64 {
    let slots = SLOTS_PER_KEY as f64 * (SLACK * keys + (2 * SHARDS * LEAST_CAPACITY) as f64);
    let pending = 2.0 * keys.min(PENDING as f64);
    (keys + slots * (1.0 + 2.0 / SHARDS as f64) + pending) * key_bytes as f64
}

pub(super) struct KeySet<K> {
    shards: [Shard<K>; SHARDS],
    pending: usize,
    pub keys: Vec<K>,
    /// The estimate of the final length, which growth does not overshoot without need.
    expected: f64,
}

struct Shard<K> {
    slots: Vec<K>,
    len: usize,
    pending: Vec<K>,
}

impl<K: Key> KeySet<K> {
    pub fn new(expected: f64) -> Self {
        let empty = |_| Shard { slots: Vec::new(), len: 0, pending: Vec::new() };
        Self { shards: core::array::from_fn(empty), pending: 0, keys: Vec::new(), expected }
    }

    /// The new keys are listed by the next [`KeySet::flush`], at the latest.
    pub fn extend(&mut self, batch: &[K], meter: &mut Meter<'_>) -> Result<(), Limit> {
        for &key in batch {
            self.shards[key.hash() as usize % SHARDS].pending.push(key);
        }
        self.pending += batch.len();
        if self.pending >= PENDING.min(self.expected as usize) { self.flush(meter) } else { Ok(()) }
    }

    pub fn flush(&mut self, meter: &mut Meter<'_>) -> Result<(), Limit> {
        let steps = core::mem::take(&mut self.pending) as f64 * STEPS_PER_INSERT as f64;
        let expected = self.expected;
        for_each_piece(self.shards.iter_mut(), steps, meter, &|shard, meter| {
            shard.insert_pending(expected, meter)
        })?;
        let len = self.shards.iter().map(|shard| shard.len).sum();
        if len > self.keys.capacity() {
            let room = capacity::<K>(len, expected, 1.0, meter)?;
            meter.limits().reserve(&mut self.keys, room)?;
        }
        self.shards.iter_mut().for_each(|shard| self.keys.append(&mut shard.pending));
        Ok(())
    }

    /// Frees the slots and keeps the order.
    pub fn into_keys(self) -> Vec<K> {
        self.keys
    }
}

/// The keys to make room for, at `least`, in something that holds this `share` of all.
fn capacity<K>(least: usize, expected: f64, share: f64, meter: &Meter<'_>) -> Result<usize, Limit> {
    let (limits, all) = (meter.limits(), least.saturating_sub(2 * LEAST_CAPACITY) as f64 / share);
    limits.admit(bytes(all, size_of::<K>()))?;
    let mut wanted = match all <= expected {
        true => expected.min(all.max(LEAST_CAPACITY as f64) * GROWTH as f64),
        false => 2.0 * all,
    };
    while limits.admit(bytes(wanted, size_of::<K>())).is_err() {
        wanted = all.max(0.9 * wanted - 1.0);
    }
    Ok(least.max((wanted * share) as usize + 2 * LEAST_CAPACITY))
}

impl<K: Key> Shard<K> {
    /// Leaves only the new keys pending.
    fn insert_pending(&mut self, expected: f64, meter: &mut Meter<'_>) -> Result<(), Limit> {
        let (mut batch, mut kept) = ([K::ZERO; PREFETCHED], 0);
        for start in (0..self.pending.len()).step_by(PREFETCHED) {
            let batch = &mut batch[..PREFETCHED.min(self.pending.len() - start)];
            batch.copy_from_slice(&self.pending[start..][..batch.len()]);
            meter.spend(batch.len() as u64 * STEPS_PER_INSERT)?;
            if self.len + kept + batch.len() > self.slots.len() / SLOTS_PER_KEY {
                self.grow(self.len + kept + batch.len(), expected, meter)?;
            }
            place(&mut self.slots, batch, |key| {
                self.pending[kept] = key;
                kept += 1;
            });
        }
        self.pending.truncate(kept);
        self.len += kept;
        Ok(())
    }

    #[cold]
    fn grow(&mut self, least: usize, expected: f64, meter: &mut Meter<'_>) -> Result<(), Limit> {
        let room = capacity::<K>(least, expected, SLACK / SHARDS as f64, meter)?;
        let mut old =
            core::mem::replace(&mut self.slots, meter.filled(room * SLOTS_PER_KEY, K::ZERO)?);
        for slots in old.chunks_mut(PREFETCHED) {
            meter.spend(slots.len() as u64 * STEPS_PER_INSERT / 2)?;
            let mut used = 0;
            for index in 0..slots.len() {
                let slot = slots[index];
                slots[used] = slot ^ K::USED;
                used += usize::from(slot != K::ZERO);
            }
            place(&mut self.slots, &slots[..used], |_| ());
        }
        Ok(())
    }
}

/// Inserts at most `PREFETCHED` keys, and reports those that are new.
#[inline(always)]
fn place<K: Key>(slots: &mut [K], keys: &[K], mut on_new: impl FnMut(K)) {
    let mut homes = [0; PREFETCHED];
    let mut touched = K::ZERO;
    for (home, key) in homes.iter_mut().zip(keys) {
        *home = ((u128::from(key.hash()) * slots.len() as u128) >> 64) as usize;
        touched = touched | slots[*home];
    }
    core::hint::black_box(touched);
    for (mut slot, &key) in homes.into_iter().zip(keys) {
        while slots[slot] != key | K::USED {
            if slots[slot] == K::ZERO {
                slots[slot] = key | K::USED;
                on_new(key);
                break;
            }
            slot = if slot + 1 == slots.len() { 0 } else { slot + 1 };
        }
    }
}
