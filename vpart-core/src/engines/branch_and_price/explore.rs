//! Finds loads of low value without a scan. It proves nothing, and saves most of the scans.

use super::load::{Load, pick, shift, stride};
use super::master::Pattern;
use super::oracle::Oracle;
use super::prices::Prices;
use super::setup::Setup;
use crate::base::error::Error;
use crate::base::random::Rng;

const TRIES: usize = 8;

/// An admissible load with a finite quote, drawn from `supply`, unless a few tries find none.
pub(super) fn random(
    setup: &Setup<'_>,
    oracle: &mut dyn Oracle,
    rng: &mut Rng,
    class: usize,
    supply: &[u64],
) -> Result<Option<Pattern>, Error> {
    let (input, part) = (setup.input, setup.classes[class][0]);
    let (ranges, available) = (input.sizes.set(part).ranges(), supply.iter().sum::<u64>());
    let ranges = &ranges[..ranges.partition_point(|&(low, _)| low <= available)];
    for _ in 0..if ranges.is_empty() { 0 } else { TRIES } {
        let (low, high) = ranges[pick(rng, ranges.len())];
        // `require` often caps a part far below its largest size, so small sizes get their turn.
        let span = high.min(available) - low;
        let halvings = if rng.bool() { 0 } else { rng.u32(..=(span + 1).ilog2()) };
        let size = low + rng.u64(..=span >> halvings);
        let mut load = Load::empty(input);
        while load.size < size {
            oracle.work(20 + input.attributes as u64 + load.entries.len() as u64)?;
            let (kind, missing) = (pick(rng, supply.len()), size - load.size);
            let agents = rng.u64(1..=missing.div_ceil(2)).min(supply[kind] - load.agents(kind));
            load.put(input, kind, agents);
        }
        if let Some(quote) = oracle.quote(part, &load.sums, size)?.filter(|q| q.is_finite()) {
            return Ok(Some(Pattern { class, load, quote }));
        }
    }
    Ok(None)
}

/// Adds, drops and exchanges agents at random for as long as that lowers the value.
pub(super) fn descend(
    setup: &Setup<'_>,
    oracle: &mut dyn Oracle,
    rng: &mut Rng,
    prices: &Prices,
    supply: &[u64],
    start: Pattern,
) -> Result<Pattern, Error> {
    let Pattern { class, mut load, mut quote } = start;
    let (input, part) = (setup.input, setup.classes[class][0]);
    let (mut worth, mut sums) = (load.worth(&prices.kinds), load.sums.clone());
    let patience = (2 * supply.len() * (load.entries.len() + 2)).min(1000);
    let mut failures = 0;
    for _ in 0..20 * patience {
        failures += 1;
        if failures > patience {
            break;
        }
        oracle.work(25 + load.entries.len() as u64)?;
        let (added, style) = (pick(rng, supply.len()), rng.u8(..4));
        let spare = Some(supply[added] - load.agents(added)).filter(|&n| n > 0 && style != 0);
        let index = (style != 1 && load.size > 0).then(|| pick(rng, load.entries.len()));
        let dropped = index.map(|index| load.entries[index]);
        let Some(most) = spare.into_iter().chain(dropped.map(|entry| entry.1)).min() else {
            continue;
        };
        let agents = stride(rng, most);
        let (mut size, mut new_worth) = (load.size as i64, worth);
        sums.copy_from_slice(&load.sums);
        let drop = dropped.map(|(kind, _)| (kind, -(agents as i64)));
        for (kind, change) in drop.into_iter().chain(spare.map(|_| (added, agents as i64))) {
            shift(&mut sums, input.row(kind), change);
            size += change;
            new_worth += prices.kinds[kind] * change as f64;
        }
        if input.sizes.allows(part, size as u64)
            && let Some(new) = oracle.quote(part, &sums, size as u64)?.filter(|q| q.is_finite())
            && prices.value(new, new_worth) < prices.value(quote, worth)
        {
            index.into_iter().for_each(|index| load.take(input, index, agents));
            load.put(input, added, spare.map_or(0, |_| agents));
            (quote, worth, failures) = (new, new_worth, 0);
        }
    }
    Ok(Pattern { class, load, quote })
}
