//! A table constraint for each pair of parts: of all splits of the kinds by a hyperplane, those that
//! still fit the decisions. A kind is kept out of a part if none of them puts it on that side.

use super::node::Node;
use crate::base::combinatorics::choose;
use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use crate::engines::concave::route::dimension;
use crate::engines::concave::shapes::sizes_matter;
use crate::engines::concave::sweep::{Bookmark, Turn, next_sides, sweep};
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;
use core::hash::BuildHasher;
use hashbrown::{DefaultHashBuilder, HashTable};

/// The splits that are filtered between two looks at the meter.
const BATCH: usize = 4096;

pub(super) struct Separators {
    words: usize,
    /// For each split, the kinds on the side of the earlier part.
    splits: Vec<u64>,
    /// For each pair, an order of the splits in which those that fit a node come first. A child
    /// only reorders these, so going back needs just their number.
    orders: Vec<Vec<u32>>,
    masks: Vec<Masks>,
}

/// One word of the sets that a filter works with.
#[derive(Clone, Copy, Default)]
struct Masks {
    inside: u64,
    outside: u64,
    ever_inside: u64,
    ever_outside: u64,
}

impl Separators {
    /// `None` if they could take over `most_bytes` or half of the memory, or would rule nothing out. The search is
    /// right without them, but not polynomial.
    pub fn new(
        input: &Presolved,
        root: &mut Node,
        most_bytes: f64,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Self>, Error> {
        let (kinds, words, p) = (input.counts.len(), root.holds.words, input.parts() as f64);
        let cells = |rank: usize| choose(kinds as f64 - 1.0, rank as f64);
        // A zero row can be on either side of every hyperplane.
        let has_zero =
            !sizes_matter(input) && (0..kinds).any(|j| input.row(j).iter().all(|&a| a == 0));
        let most = (0..dimension(input)).map(cells).sum::<f64>() * if has_zero { 4.0 } else { 2.0 };
        let pairs = p * (p - 1.0) / 2.0;
        let bytes = most * (8.0 * words as f64 + 4.0 * pairs + 12.0) + 32.0 * pairs;
        if kinds <= dimension(input)
            || bytes > most_bytes
            || most > f64::from(u32::MAX)
            || meter.limits().admit(2.0 * bytes).is_err()
        {
            return Ok(None);
        }
        let splits = list_splits(input, words, most as usize, meter)?;
        let (count, mut orders) = ((splits.len() / words) as u32, Vec::new());
        for _ in 0..pairs as usize {
            meter.spend(20 + u64::from(count))?;
            orders.push((0..count).collect());
        }
        root.pairs = vec![(count, 0); orders.len()];
        Ok(Some(Self { words, splits, orders, masks: vec![Masks::default(); words] }))
    }

    pub fn bytes(&self) -> f64 {
        let orders = self.orders.iter().map(|order| 32.0 + 4.0 * order.len() as f64);
        8.0 * self.splits.len() as f64 + orders.sum::<f64>()
    }

    /// Keeps kinds out of the parts on whose side no split puts them. Tells whether it changed
    /// anything, or `None` if two parts cannot be separated.
    pub fn narrow(
        &mut self,
        node: &mut Node,
        meter: &mut Meter<'_>,
    ) -> Result<Option<bool>, Limit> {
        let (p, mut changed) = (node.parts(), false);
        for (pair, (k, l)) in (0..p).flat_map(|l| (0..l).map(move |k| (k, l))).enumerate() {
            meter.spend(8 + 4 * self.words as u64)?;
            let mut held = 0;
            for (word, masks) in self.masks.iter_mut().enumerate() {
                let only = |k, l| node.holds.row(k)[word] & !node.admits.row(l)[word];
                *masks = Masks { inside: only(k, l), outside: only(l, k), ..Masks::default() };
                held += (masks.inside | masks.outside).count_ones();
            }
            if held == node.pairs[pair].1 {
                continue;
            }
            let left = self.filter(pair, node.pairs[pair].0 as usize, meter)?;
            if left == 0 {
                return Ok(None);
            }
            node.pairs[pair] = (left as u32, held);
            for (word, masks) in self.masks.iter().enumerate() {
                for (part, possible) in [(k, masks.ever_inside), (l, masks.ever_outside)] {
                    let admitted = &mut node.admits.row_mut(part)[word];
                    changed |= *admitted & !possible != 0;
                    *admitted &= possible;
                }
            }
        }
        Ok(Some(changed))
    }

    /// Moves the splits that fit the masks to the front of the first `len`, and counts them.
    fn filter(&mut self, pair: usize, len: usize, meter: &mut Meter<'_>) -> Result<usize, Limit> {
        let (order, mut left) = (&mut self.orders[pair], 0);
        for index in 0..len {
            if index % BATCH == 0 {
                meter.spend(((len - index).min(BATCH) * (3 + self.words)) as u64)?;
            }
            let split = &self.splits[order[index] as usize * self.words..][..self.words];
            let fits =
                |(word, masks): (&u64, &Masks)| masks.inside & !word | masks.outside & word == 0;
            if split.iter().zip(&self.masks).all(fits) {
                for (word, masks) in split.iter().zip(&mut self.masks) {
                    masks.ever_inside |= word;
                    masks.ever_outside |= !word;
                }
                order.swap(left, index);
                left += 1;
            }
        }
        Ok(left)
    }
}

fn list_splits(
    input: &Presolved,
    words: usize,
    most: usize,
    meter: &mut Meter<'_>,
) -> Result<Vec<u64>, Error> {
    let (kinds, lift) = (input.counts.len(), i64::from(sizes_matter(input)));
    let vector = |kind: usize| core::iter::once(lift).chain(input.row(kind).iter().copied());
    let vectors: Vec<i64> = (0..kinds).flat_map(vector).collect();
    let (mut splits, mut seen) = (Vec::<u64>::new(), HashTable::with_capacity(most / 2));
    meter.limits().reserve(&mut splits, most * words)?;
    let (hasher, last_word) = (DefaultHashBuilder::default(), u64::MAX >> (64 * words - kinds));
    let mut mirror = vec![0; words];
    sweep(
        &vectors,
        input.attributes + 1,
        &[],
        &mut Bookmark::default(),
        meter,
        &mut |turn, meter| {
            each_split(turn, words, meter, |split| {
                mirror.iter_mut().zip(split).for_each(|(mirror, word)| *mirror = !word);
                mirror[words - 1] &= last_word;
                let both = if split[0] & 1 == 1 { [split, &mirror] } else { [&mirror[..], split] };
                let stored = |&start: &u32| &splits[start as usize * words..][..words];
                let hash = hasher.hash_one(both[0]);
                if seen.find(hash, |start| stored(start) == both[0]).is_none() {
                    seen.insert_unique(hash, (splits.len() / words) as u32, |start| {
                        hasher.hash_one(stored(start))
                    });
                    splits.extend(both.into_iter().flatten());
                }
            })
        },
    )?;
    Ok(splits)
}

/// The splits of a turn, without their complements.
fn each_split(
    turn: &Turn,
    words: usize,
    meter: &mut Meter<'_>,
    mut visit: impl FnMut(&[u64]),
) -> Result<(), Error> {
    let flip = |split: &mut [u64], item: u32| split[item as usize / 64] ^= 1 << (item % 64);
    let (mut sides, mut split) = (vec![false; turn.groups], vec![0; words]);
    loop {
        split.fill(0);
        let tilted =
            turn.pinned.iter().filter(|pinned| pinned.side == sides[pinned.group as usize]);
        let leaving = turn.crossings.iter().filter(|crossing| !crossing.enters);
        tilted
            .map(|pinned| pinned.item)
            .chain(leaving.map(|c| c.item))
            .for_each(|item| flip(&mut split, item));
        let mut done = 0;
        for &stop in &turn.stops {
            meter.spend(40 + 4 * words as u64)?;
            turn.crossings[done..stop as usize].iter().for_each(|c| flip(&mut split, c.item));
            done = stop as usize;
            visit(&split);
        }
        if !next_sides(&mut sides, |_, _| {}) {
            return Ok(());
        }
    }
}
