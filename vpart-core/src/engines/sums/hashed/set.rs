//! A flat open-addressing set that remembers the order of insertion.

use super::key::Key;
use crate::error::Limit;
use crate::meter::Meter;
use alloc::vec::Vec;

/// Slots per key when the set is full. Denser, linear probing mispredicts too often.
const SLOTS_PER_KEY: usize = 2;
const LEAST_CAPACITY: usize = 256;
const GROWTH: usize = 8;

/// Keys whose slots are fetched together, so that their cache misses overlap.
const PREFETCHED: usize = 64;

pub(super) fn bytes(keys: f64, key_bytes: usize) -> f64 {
    (keys + LEAST_CAPACITY as f64) * ((1 + SLOTS_PER_KEY) * key_bytes) as f64
}

pub(super) struct KeySet<K> {
    slots: Vec<K>,
    pub keys: Vec<K>,
    /// The estimate of the final length, which growth does not overshoot without need.
    expected: usize,
}

impl<K: Key> KeySet<K> {
    pub fn new(expected: f64) -> Self {
        let expected = (expected as usize).saturating_add(LEAST_CAPACITY);
        Self { slots: Vec::new(), keys: Vec::new(), expected }
    }

    pub fn extend(&mut self, batch: &[K], meter: &mut Meter<'_>) -> Result<(), Limit> {
        for keys in batch.chunks(PREFETCHED) {
            if self.keys.len() + keys.len() > self.slots.len() / SLOTS_PER_KEY {
                self.grow(meter)?;
            }
            place(&mut self.slots, keys, |key| self.keys.push(key));
        }
        Ok(())
    }

    /// Frees the slots and keeps the order.
    pub fn into_keys(self) -> Vec<K> {
        self.keys
    }

    #[cold]
    fn grow(&mut self, meter: &mut Meter<'_>) -> Result<(), Limit> {
        let (limits, least) = (*meter.limits(), self.keys.len() + PREFETCHED);
        let bytes_per_key = (1 + SLOTS_PER_KEY) * size_of::<K>();
        limits.admit(least as f64 * bytes_per_key as f64)?;
        let wanted = match least.saturating_mul(GROWTH).max(LEAST_CAPACITY) {
            grown if least <= self.expected => grown.min(self.expected),
            _ => least.saturating_mul(2),
        };
        let capacity = (wanted as u64).min(limits.memory / bytes_per_key as u64) as usize;
        // The old slots go first, so that the peak stays within the limit.
        self.slots = Vec::new();
        limits.reserve(&mut self.keys, capacity)?;
        self.slots = meter.filled(capacity * SLOTS_PER_KEY, K::ZERO)?;
        for keys in self.keys.chunks(PREFETCHED) {
            meter.spend(keys.len() as u64 * super::table::STEPS_PER_INSERT)?;
            place(&mut self.slots, keys, |_| ());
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
