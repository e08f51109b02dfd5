//! Stable sorts that share their machine code.
//!
//! The standard sorts are compiled anew for each comparison, and a hundred of them take a sixth
//! of a user's cold build. These sort positions, in code that is compiled once, and then gather the
//! items. The standard ones remain for plain integers and in the innermost loops.

use alloc::vec;
use alloc::vec::Vec;
use core::cmp::{Ordering, Reverse};

/// Up to this many items are sorted by insertion, which allocates nothing.
const MOST_INSERTED: usize = 12;
/// Wider digits take fewer passes, and their counters more of the cache.
const RADIX_BITS: u32 = 11;
/// With fewer items or more passes, comparisons are faster than a radix sort.
const FEWEST_FOR_RADIX: usize = 1 << 9;
const MOST_PASSES: u32 = 3;

/// A key that sorts as one unsigned word does.
pub(crate) trait Word {
    fn word(self) -> u64;
}

macro_rules! words {
    ($($Type:ty: |$key:ident| $word:expr,)*) => {$(
        impl Word for $Type {
            #[inline]
            fn word(self) -> u64 {
                let $key = self;
                $word
            }
        }
    )*};
}

words! {
    bool: |key| key.into(),
    u32: |key| key.into(),
    u64: |key| key,
    usize: |key| key as u64,
    i64: |key| key as u64 ^ 1 << 63,
    // As `total_cmp` has it.
    f64: |key| if key.is_sign_negative() { !key.to_bits() } else { key.to_bits() | 1 << 63 },
}

impl<K: Word> Word for Reverse<K> {
    #[inline]
    fn word(self) -> u64 {
        !self.0.word()
    }
}

pub(crate) trait SharedSort<T> {
    /// The fastest of these. It asks for each key once.
    fn sort_by_word<K: Word>(&mut self, key: impl Fn(&T) -> K);

    fn sort_with(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    fn sort_on<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.sort_with(|a, b| key(a).cmp(&key(b)));
    }

    fn sort_ascending(&mut self)
    where
        T: Ord,
    {
        self.sort_with(T::cmp);
    }
}

impl<T: Clone> SharedSort<T> for [T] {
    fn sort_by_word<K: Word>(&mut self, key: impl Fn(&T) -> K) {
        sort_by_word(self, &|item| key(item).word());
    }

    fn sort_with(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        sort_with(self, &compare);
    }
}

#[inline(never)]
fn sort_by_word<T: Clone>(items: &mut [T], word: &dyn Fn(&T) -> u64) {
    let len = items.len();
    let (mut few, mut many) = ([(0, 0); MOST_INSERTED], Vec::new());
    let keyed = few.get_mut(..len).unwrap_or_else(|| {
        many = vec![(0, 0); len];
        &mut many
    });
    for (at, (entry, item)) in keyed.iter_mut().zip(&*items).enumerate() {
        *entry = (word(item), at as u32);
    }
    if !keyed.is_sorted() {
        sort_keyed(keyed);
        gather(items, keyed);
    }
}

#[inline(never)]
fn sort_with<T: Clone>(items: &mut [T], compare: &dyn Fn(&T, &T) -> Ordering) {
    if items.len() > MOST_INSERTED {
        let order = positions(items.len(), &|a, b| compare(&items[a], &items[b]));
        return gather(items, &order);
    }
    for mut at in 1..items.len() {
        while at > 0 && compare(&items[at], &items[at - 1]).is_lt() {
            items.swap(at, at - 1);
            at -= 1;
        }
    }
}

fn positions(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<(u64, u32)> {
    let mut order: Vec<_> = (0..len as u32).map(|at| (0, at)).collect();
    order.sort_by(|a, b| compare(a.1 as usize, b.1 as usize));
    order
}

#[inline(never)]
fn gather<T: Clone>(items: &mut [T], order: &[(u64, u32)]) {
    let unsorted = items.to_vec();
    for (item, &(_, from)) in items.iter_mut().zip(order) {
        item.clone_from(&unsorted[from as usize]);
    }
}

/// Sorts pairs of a key and a position, which come with their positions ascending and below 2^31.
pub(crate) fn sort_keyed(keyed: &mut [(u64, u32)]) {
    if keyed.len() < FEWEST_FOR_RADIX {
        return keyed.sort_unstable_by_key(wide);
    }
    let (least, most) = keyed.iter().fold((u64::MAX, 0), |(a, b), e| (e.0.min(a), e.0.max(b)));
    let bits = (most - least).max(1).ilog2() + 1;
    let passes = bits.div_ceil(RADIX_BITS);
    if passes > MOST_PASSES {
        return keyed.sort_unstable_by_key(wide);
    }
    // Keys this short share a word with the position.
    let pack = |&(key, at): &(u64, u32)| (key - least) << 31 | u64::from(at);
    let mut packed: Vec<u64> = keyed.iter().map(pack).collect();
    let (mut spare, width) = (vec![0; keyed.len()], bits.div_ceil(passes));
    for pass in 0..passes {
        let digit = |word: u64| (word >> (31 + pass * width)) as usize & ((1 << width) - 1);
        let (mut next, mut total) = (vec![0_u32; 1 << width], 0);
        packed.iter().for_each(|&word| next[digit(word)] += 1);
        next.iter_mut().for_each(|slot| total += core::mem::replace(slot, total));
        for &word in &packed {
            spare[next[digit(word)] as usize] = word;
            next[digit(word)] += 1;
        }
        core::mem::swap(&mut packed, &mut spare);
    }
    for (entry, word) in keyed.iter_mut().zip(packed) {
        *entry = ((word >> 31) + least, word as u32 & (u32::MAX >> 1));
    }
}

/// Compares without a branch, where a tuple would take two.
fn wide(&(key, at): &(u64, u32)) -> u128 {
    u128::from(key) << 64 | u128::from(at)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Rng;

    type Item = (i64, usize);

    #[test]
    fn every_sort_agrees_with_the_standard_stable_one() {
        let mut rng = Rng::with_seed(1);
        for len in (0..30).chain([FEWEST_FOR_RADIX - 1, FEWEST_FOR_RADIX, 3000]) {
            for spare_bits in [63, 60, 45, 31, 30, 0] {
                let item = |at| (rng.u64(..) as i64 >> spare_bits, at);
                let items: Vec<Item> = (0..len).map(item).collect();
                let sorted = |sort: fn(&mut [Item])| {
                    let mut items = items.clone();
                    sort(&mut items);
                    items
                };
                let rising = sorted(|all| all.sort_by_key(|item| item.0));
                assert_eq!(sorted(|all| all.sort_by_word(|item| item.0)), rising);
                assert_eq!(sorted(|all| all.sort_on(|item| item.0)), rising);
                assert_eq!(
                    sorted(|all| all.sort_by_word(|item| Reverse(item.0 as f64))),
                    sorted(|all| all.sort_by(|a, b| (b.0 as f64).total_cmp(&(a.0 as f64)))),
                );
            }
        }
    }
}
