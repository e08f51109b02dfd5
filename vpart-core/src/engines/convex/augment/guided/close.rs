//! Meet in the middle over swaps, for the last distance to the target, which no single swap closes.
//!
//! Swaps are made only once their sums, their agents and the sizes have been checked exactly.

use super::super::super::subset_sums::SubsetSums;
use super::pair::{Pair, Pick};
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::problem::sizes::Sizes;
use alloc::vec::Vec;
use hashbrown::HashTable;

const STEPS_PER_LOOKUP: u64 = 4;
/// More probes find more in a table of the same memory, and take longer to give up on a pair.
const PROBES_PER_ENTRY: usize = 64;
/// A larger sample has shorter swaps, and takes longer to rank.
const SAMPLED_PER_SHORT: usize = 16;
/// A table may take at most this share of the memory limit.
const MEMORY_SHARE: u64 = 4;

/// Tries to bring the first side to its target, and says whether the pair is better off. Each step of
/// `effort` doubles the work.
pub(super) fn close(
    pair: &mut Pair<'_, '_>,
    effort: u32,
    meter: &mut Meter<'_>,
) -> Result<bool, Limit> {
    if pair.partition.distance_of(pair.parts[0]) == 0.0 {
        return Ok(true);
    }
    let room = (meter.limits().memory / MEMORY_SHARE / 256).max(2).ilog2();
    match pair.partition.axes[..] {
        [(attribute, _)] => split_anew(pair, attribute, (8 + effort).min(room), meter),
        _ => look_up_swaps(pair, 1 << (9 + effort).min(room), meter),
    }
}

/// Pools up to `per_side` agents of each side and deals them in the best way. Among equally good
/// ways it picks by chance, which passes an excess on to a part that may be able to lose it.
fn split_anew(
    pair: &mut Pair<'_, '_>,
    attribute: usize,
    per_side: u32,
    meter: &mut Meter<'_>,
) -> Result<bool, Limit> {
    let (mut pool, mut picks) = (Vec::new(), Vec::new());
    for side in 0..2 {
        let most = 2 * per_side as usize - pair.size(1 - side).min(per_side.into()) as usize;
        pair.sample(side, most, &mut picks);
        let (held, sides) = (picks.iter().flatten(), &*pair);
        let copies =
            |copy: u64| held.clone().filter(move |&&holding| sides.agents(side, holding) > copy);
        pool.extend(
            (0..most as u64).flat_map(copies).take(most).map(|&holding| (side, Some(holding))),
        );
    }
    let values: Vec<i64> =
        pool.iter().map(|&(side, pick)| pair.value(side, pick, attribute)).collect();
    let own = pool.iter().filter(|(side, _)| *side == 0).count();
    let allowed: Sizes =
        (0..=pool.len()).filter(|&kept| pair.may_give(own as i64 - kept as i64)).collect();
    let sizes = (allowed != Sizes::from(0..=pool.len())).then_some(allowed);
    let pooled: i128 = values[..own].iter().map(|&value| i128::from(value)).sum();
    let doubled = 2 * pooled - (pair.excess(0, attribute) - pair.excess(1, attribute));
    meter.spend(100 * pool.len() as u64)?;
    let sums = SubsetSums::new(&values, sizes, meter)?;
    let before = pair.distance();
    let Some(kept) = sums.nearest(doubled, |ties| pair.partition.rng.u64(..ties) == 0, meter)?
    else {
        return Ok(false);
    };
    let mut moved = false;
    for (index, &(side, pick)) in pool.iter().enumerate() {
        if (kept.members >> index & 1 == 1) != (side == 0) {
            moved |= pair.send(side, pick, 1).is_some();
        }
    }
    pair.tidy();
    Ok(pair.distance() < before || moved && pair.partition.rng.u8(..16) > 0)
}

#[derive(Clone, Copy)]
struct Swap {
    picks: [Pick; 2],
    hash: u64,
}

/// The hash of a vector is linear, so that of several swaps is the sum of theirs.
fn linear_hash(pair: &Pair<'_, '_>, coordinate: impl Fn(usize) -> i64) -> u64 {
    let mut factors = crate::base::random::Rng::with_seed(0);
    let terms = pair
        .partition
        .axes
        .iter()
        .map(|&(i, _)| (factors.u64(..) | 1).wrapping_mul(coordinate(i) as u64));
    terms.fold(0, u64::wrapping_add)
}

/// The low bits of a linear hash are as regular as those of the attributes, and the table uses them.
fn mix(hash: u64) -> u64 {
    hash ^ hash >> 32
}

/// Doing nothing, and then the `count` shortest of a sample of swaps. The target is near, and sums of
/// short swaps lie much more densely around it.
fn short_swaps(
    pair: &mut Pair<'_, '_>,
    count: usize,
    meter: &mut Meter<'_>,
) -> Result<Vec<Swap>, Limit> {
    let axes = pair.partition.axes.len();
    let [(givers, given), (takers, taken)] = [0, 1].map(|side| {
        let mut picks = Vec::new();
        pair.sample(side, (SAMPLED_PER_SHORT * count).isqrt(), &mut picks);
        let point = |&pick| pair.partition.axes.iter().map(move |&(i, scale)| (pick, i, scale));
        let points: Vec<f32> = picks
            .iter()
            .flat_map(point)
            .map(|(pick, i, scale)| (pair.value(side, pick, i) as f64 * scale) as f32)
            .collect();
        let hashed: Vec<_> = picks
            .iter()
            .map(|&pick| (pick, linear_hash(pair, |i| pair.value(side, pick, i))))
            .collect();
        (hashed, points)
    });
    // The length's bits, which order as the floats do, above the swap's number.
    let mut ranked: Vec<u64> = Vec::with_capacity(givers.len() * takers.len());
    for from in given.chunks_exact(axes) {
        meter.spend((takers.len() * (4 + axes)) as u64)?;
        for to in taken.chunks_exact(axes) {
            let length: f32 = from.iter().zip(to).map(|(from, to)| (from - to) * (from - to)).sum();
            ranked.push(u64::from(length.to_bits()) << 32 | ranked.len() as u64);
        }
    }
    if ranked.len() > count {
        ranked.select_nth_unstable(count);
        ranked.truncate(count);
        // The selection's order may change between compilers, and the result must not.
        ranked.sort_unstable();
    }
    let swap = |rank: u64| {
        let (giver, taker) = (
            givers[rank as u32 as usize / takers.len()],
            takers[rank as u32 as usize % takers.len()],
        );
        Swap { picks: [giver.0, taker.0], hash: giver.1.wrapping_sub(taker.1) }
    };
    Ok([Swap { picks: [None; 2], hash: 0 }]
        .into_iter()
        .chain(ranked.into_iter().map(swap))
        .collect())
}

/// Tabulates about `entries` single or double swaps, then looks for two more that leave one of those.
fn look_up_swaps(
    pair: &mut Pair<'_, '_>,
    entries: usize,
    meter: &mut Meter<'_>,
) -> Result<bool, Limit> {
    let swaps = short_swaps(pair, entries, meter)?;
    // Doing nothing comes first in each role, so that fewer swaps are tried too.
    let leaders = |count: usize, pair: &mut Pair<'_, '_>| {
        let mut chosen = alloc::vec![0];
        chosen.extend(
            (1..count.min(swaps.len())).map(|_| pair.partition.rng.u32(..swaps.len() as u32)),
        );
        chosen
    };
    let mut table: HashTable<(u64, [u32; 2])> = HashTable::new();
    let rehash = |entry: &(u64, [u32; 2])| mix(entry.0);
    let tabulated = leaders((entries / swaps.len()).max(1), pair);
    let refusal = meter.limits().refusal(32.0 * entries as f64);
    table.try_reserve(tabulated.len() * swaps.len(), rehash).map_err(|_| refusal)?;
    for &first in &tabulated {
        for (swap, second) in swaps.iter().zip(0..) {
            meter.spend(4 * STEPS_PER_LOOKUP)?;
            let hash = swaps[first as usize].hash.wrapping_add(swap.hash);
            table
                .entry(mix(hash), |entry| entry.0 == hash, rehash)
                .or_insert((hash, [first, second]));
        }
    }
    let target = linear_hash(pair, |i| pair.excess(0, i) as i64);
    for third in leaders(PROBES_PER_ENTRY * tabulated.len(), pair) {
        let rest = target.wrapping_sub(swaps[third as usize].hash);
        for run in swaps.chunks(4096) {
            meter.spend(STEPS_PER_LOOKUP * run.len() as u64)?;
            for fourth in run {
                let hash = rest.wrapping_sub(fourth.hash);
                if let Some(&(_, [first, second])) = table.find(mix(hash), |entry| entry.0 == hash)
                {
                    meter.spend(100)?;
                    let [first, second, third] =
                        [first, second, third].map(|index| swaps[index as usize]);
                    if apply(pair, [first, second, third, *fourth]) {
                        return Ok(true);
                    }
                }
            }
        }
    }
    Ok(false)
}

/// Makes the swaps if the agents are there, the sizes stay allowed, and the hashes did not deceive.
fn apply(pair: &mut Pair<'_, '_>, swaps: [Swap; 4]) -> bool {
    let picks = |side: usize| swaps.iter().filter_map(move |swap| swap.picks[side]);
    let is_there = |side, holding| {
        picks(side).filter(|&other| other == holding).count() as u64 <= pair.agents(side, holding)
    };
    let sum = |side, i| {
        picks(side).map(|holding| i128::from(pair.value(side, Some(holding), i))).sum::<i128>()
    };
    let works = (0..2).all(|side| picks(side).all(|holding| is_there(side, holding)))
        && pair.may_give(picks(0).count() as i64 - picks(1).count() as i64)
        && pair.partition.axes.iter().all(|&(i, _)| sum(0, i) - sum(1, i) == pair.excess(0, i));
    for side in (0..2).filter(|_| works) {
        for holding in picks(side) {
            pair.send(side, Some(holding), 1);
        }
    }
    works
}
