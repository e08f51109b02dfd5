//! Rules out a vast table in one pass over the rows, where laying it out would itself take seconds.

use super::MAX_PARTS;
use crate::presolve::Presolved;
use crate::search::Estimate;
use alloc::vec::Vec;

/// A layout that takes less than this is made anyway, for the sake of its exact estimate.
const QUICK_LAYOUT: f64 = 2e4;
/// No key or index is wider.
const MOST_BITS: f64 = 127.0;
/// Some ten minutes.
const MOST_STEPS: f64 = 6e11;

/// A low estimate for either table, if even that is out of reach.
pub(crate) fn hopeless(input: &Presolved) -> Option<Estimate> {
    let (p, d) = (input.parts() as f64, input.attributes as f64);
    if !(2..=MAX_PARTS).contains(&input.parts()) {
        return None;
    }
    let bundles_of =
        |&count: &u64| (count as f64).min(1.0 + (p - 1.0) * f64::from(count.ilog2()) / 2.0);
    let bundles: f64 = input.counts.iter().map(bundles_of).sum();
    if d * (bundles + d * p * p) < QUICK_LAYOUT {
        return None;
    }
    // The largest part may be the one that is dropped.
    let mut capacities: Vec<u64> = input.sizes.rules.iter().map(|rule| rule.most).collect();
    capacities.sort_unstable();
    capacities.pop();

    let bits_of = |i: usize| libm::log2(input.range_in_units(i) as f64 + 1.0);
    let held_parts = capacities.iter().filter(|&&most| most > 0).count() as f64;
    if held_parts * (0..input.attributes).map(bits_of).sum::<f64>() > MOST_BITS {
        return Some(Estimate { steps: f64::INFINITY, bytes: f64::INFINITY });
    }

    // j of m distinct rows have over j (m − j) distinct sums, and a part that grows passes about as
    // many states as it takes agents.
    let (capacity, kinds) = (*capacities.last()?, input.counts.len() as u64);
    let chosen = capacity.min(kinds / 2);
    let grown = capacity.min(input.agents - input.counts.iter().max()?) / 2;
    let states = (chosen as f64 * (kinds - chosen) as f64).max(grown as f64);
    let steps = bundles * states / 64.0;
    (steps > MOST_STEPS).then_some(Estimate { steps, bytes: states / 4.0 })
}
