//! A partition in the making, which may break the sizes, `require` and the budget.

use super::load::{Load, pick};
use super::oracle::{Oracle, Quote};
use crate::base::error::Error;
use crate::base::random::Rng;
use crate::model::Share;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

/// The memory of a draft and its lists of shares, which is the least that the engine runs in.
pub(super) fn bytes(input: &Presolved) -> f64 {
    let (parts, kinds) = (input.parts() as f64, input.counts.len() as f64);
    let shares = (parts * kinds).min(input.agents as f64);
    parts * (200.0 + 8.0 * input.attributes as f64) + 80.0 * shares + 32.0 * kinds
}

/// How a part fares. One with a flaw has no quote, and counts as costing and spending nothing.
#[derive(Clone, Copy, Default)]
pub(super) struct Standing {
    pub quote: Quote,
    /// Zero for an admissible load with a finite quote, and larger the further it is from one.
    pub flaw: u64,
}

impl Standing {
    pub fn of(
        input: &Presolved,
        oracle: &mut dyn Oracle,
        part: usize,
        sums: &[i64],
        size: u64,
    ) -> Result<Self, Error> {
        let flawed = |flaw| Self { flaw, ..Self::default() };
        let distance = |&(low, high): &(u64, u64)| size.abs_diff(size.clamp(low, high));
        if !input.sizes.allows(part, size) {
            let ranges = input.sizes.set(part).ranges();
            oracle.work(ranges.len() as u64)?;
            return Ok(flawed(ranges.iter().map(distance).min().unwrap_or(1)));
        }
        let quote = oracle.quote(part, sums, size)?.filter(Quote::is_finite);
        Ok(quote.map_or(flawed(1), |quote| Self { quote, flaw: 0 }))
    }
}

pub(super) struct Draft {
    pub loads: Vec<Load>,
    pub standings: Vec<Standing>,
}

impl Draft {
    /// Starts from `shares`, and spreads the agents that they leave out.
    pub fn new(
        input: &Presolved,
        oracle: &mut dyn Oracle,
        rng: &mut Rng,
        shares: &[Share],
    ) -> Result<Self, Error> {
        let steps_per_put = 30 + input.attributes as u64;
        let mut loads = Vec::with_capacity(input.parts());
        for _ in 0..input.parts() {
            oracle.work(steps_per_put)?;
            loads.push(Load::empty(input));
        }
        let mut left: Vec<_> = input.counts.iter().copied().enumerate().collect();
        for &Share { kind, part, agents } in shares {
            oracle.work(steps_per_put + loads[part].put(input, kind, agents))?;
            left[kind].1 -= agents;
        }
        left.retain(|&(_, agents)| agents > 0);
        let sizes = even_sizes(input, &loads, left.iter().map(|entry| entry.1).sum());
        let mut standings = vec![Standing::default(); loads.len()];
        for (part, load) in loads.iter_mut().enumerate() {
            while load.size < sizes[part] {
                let index = pick(rng, left.len());
                let agents = left[index].1.min(sizes[part] - load.size);
                oracle.work(steps_per_put + load.put(input, left[index].0, agents))?;
                left[index].1 -= agents;
                if left[index].1 == 0 {
                    left.swap_remove(index);
                }
            }
            standings[part] = Standing::of(input, oracle, part, &load.sums, load.size)?;
        }
        Ok(Self { loads, standings })
    }

    pub fn shares(&self) -> Vec<Share> {
        let mut shares = Vec::new();
        for (part, load) in self.loads.iter().enumerate() {
            shares.extend(load.entries.iter().map(|&(kind, agents)| Share { kind, part, agents }));
        }
        shares
    }
}

/// Sizes that take up `left` more agents. They are allowed ones unless gaps get in the way.
fn even_sizes(input: &Presolved, loads: &[Load], mut left: u64) -> Vec<u64> {
    let mut sizes: Vec<_> = loads.iter().map(|load| load.size).collect();
    for (part, size) in sizes.iter_mut().enumerate() {
        let missing = input.sizes.set(part).at_least(*size).map_or(0, |next| next - *size);
        *size += missing.min(left);
        left -= missing.min(left);
    }
    for shares_evenly in [true, false] {
        for (part, size) in sizes.iter_mut().enumerate() {
            let takers = if shares_evenly { (loads.len() - part) as u64 } else { 1 };
            let wanted = *size + left.div_ceil(takers);
            let range = input.sizes.set(part).ranges().iter().rfind(|range| range.0 <= wanted);
            let grown = range.map_or(0, |range| range.1.min(wanted)).max(*size);
            left -= grown - *size;
            *size = grown;
        }
    }
    sizes[loads.len() - 1] += left;
    sizes
}
