//! Greedy k-means++ under the cost's own Bregman divergence, and the assignment to its seeds in
//! order of regret.

use super::neighbours::{Neighbours, least, steps_to_score};
use super::partition::Partition;
use super::space::{Cost, Space, Tangent};
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::base::random::Rng;
use crate::base::sort::SharedSort;
use crate::search::allocation::choose_sizes;
use alloc::vec;
use alloc::vec::Vec;

/// Seeds are drawn from a sample of so many kinds for each part. More miss fewer small clusters.
const SAMPLE_PER_PART: usize = 32;
/// With so many parts the sample and the candidates shrink, since the work grows with its square.
const MANY_PARTS: usize = 256;
/// The draws of which the best becomes a seed. More give better seeds, with less variety.
const CANDIDATES: usize = 4;

/// A tangent for each part. Each is taken at a kind that is drawn in proportion to its divergence
/// from those before.
pub(super) fn draw(
    (space, oracle): Cost<'_>,
    rng: &mut Rng,
    meter: &mut Meter<'_>,
) -> Result<Vec<Tangent>, Limit> {
    let (input, p) = (space.input, space.input.parts());
    let (kinds, wanted) = (input.counts.len(), (SAMPLE_PER_PART * p.min(MANY_PARTS)).max(2 * p));
    let stride = kinds.div_ceil(wanted);
    let sample: Vec<usize> = (0..kinds)
        .step_by(stride)
        .map(|first| first + rng.index(stride.min(kinds - first)))
        .collect();
    let agents = |kind: usize| (input.counts[kind] * input.rules.weight(kind)) as f64;
    let (mut nearest, mut seeds) = (vec![f64::INFINITY; sample.len()], Vec::new());
    let (mut tried, mut kept, mut total) = (nearest.clone(), nearest.clone(), f64::INFINITY);
    for k in 0..p {
        let (mut best, mut seed) = ((f64::NAN, Tangent::default()), Tangent::default());
        for _ in 0..if k == 0 || p > MANY_PARTS { 1 } else { CANDIDATES } {
            let steps = sample.len() * (4 + input.attributes / 2);
            meter.spend(space.steps_per_tangent() + steps as u64)?;
            let mut left = rng.f64() * total;
            let drawn = nearest.iter().position(|weight| {
                left -= weight;
                left < 0.0
            });
            space.seed(oracle, k, sample[drawn.unwrap_or(rng.index(sample.len()))], &mut seed);
            for ((tried, &nearest), &kind) in tried.iter_mut().zip(&nearest).zip(&sample) {
                *tried = nearest.min(agents(kind) * space.divergence(kind, &seed));
            }
            let potential: f64 = tried.iter().sum();
            if potential < best.0 || best.0.is_nan() {
                best = (potential, seed.clone());
                core::mem::swap(&mut tried, &mut kept);
            }
        }
        core::mem::swap(&mut nearest, &mut kept);
        total = best.0;
        seeds.push(best.1);
    }
    Ok(seeds)
}

/// Gives each kind to the best seed that has room for it. The result has allowed sizes and keeps
/// the links, and may break `require`, the budget or the limit on moves.
pub(super) fn assign(
    (space, oracle): Cost<'_>,
    seeds: &[Tangent],
    rng: &mut Rng,
    meter: &mut Meter<'_>,
) -> Result<Option<Partition>, Limit> {
    let (input, mut partition) = (space.input, Partition::empty(space.input));
    let Some(limits) = size_limits(space, rng) else { return Ok(None) };
    partition.parts.iter_mut().zip(seeds).for_each(|(part, seed)| part.tangent = seed.clone());
    let mut open = Neighbours::default();
    open.list_all(&partition.parts);
    let steps = steps_to_score(seeds.len(), input.attributes) + 2 * space.steps_per_loss();

    let mut order: Vec<(u64, usize)> = (0..input.counts.len()).map(|kind| (0, kind)).collect();
    let is_tight = |&(least, most): &(u64, u64)| least > 1 || most < input.agents / 2;
    if input.shape.has_require || !input.rules.is_empty() || limits.iter().any(is_tight) {
        for (urgency, kind) in &mut order {
            meter.spend(2 * steps)?;
            let scores = open.scores(space.point(*kind), 0.0, 0);
            let (best, score) = least(scores);
            let second =
                least(&scores[..best]).1.min(least(scores.get(best + 1..).unwrap_or(&[])).1);
            let is_bound = input.rules.allowed(*kind).is_some() || input.rules.weight(*kind) > 1;
            *urgency = if is_bound { 0 } else { !(second - score).abs().to_bits() };
        }
        order.sort_ascending();
    }

    let (mut unplaced, mut owed) = (input.agents, limits.iter().map(|limit| limit.0).sum::<u64>());
    for (_, kind) in order {
        let (weight, mut left) = (input.rules.weight(kind), input.counts[kind]);
        while left > 0 {
            meter.spend(steps)?;
            let mut room = |k: usize| {
                let (size, (least, most)) = (partition.parts[k].size, limits[k]);
                let agents = (most - size).min(least.saturating_sub(size) + (unplaced - owed));
                fitting((space, oracle), &mut partition, kind, k, left.min(agents / weight))
            };
            let best = least(open.scores(space.point(kind), 0.0, 0)).0;
            let best = (open.len() > 0).then(|| open.part(best));
            let mut choice = best.map(|k| (k, room(k))).filter(|choice| choice.1 > 0);
            if choice.is_none() {
                meter.spend(seeds.len() as u64 * 2 * space.steps_per_loss())?;
                let mut lowest = f64::INFINITY;
                for (k, seed) in seeds.iter().enumerate() {
                    let score = seed.score(space.point(kind));
                    if score < lowest
                        && let units @ 1.. = room(k)
                    {
                        (choice, lowest) = (Some((k, units)), score);
                    }
                }
            }
            let Some((k, units)) = choice else { return Ok(None) };
            owed -= limits[k].0.saturating_sub(partition.parts[k].size).min(units * weight);
            (unplaced, left) = (unplaced - units * weight, left - units);
            partition.insert(input, kind, k, units);
        }
    }
    Ok(Some(partition))
}

/// For each part, an interval of allowed sizes.
fn size_limits(space: &Space<'_>, rng: &mut Rng) -> Option<Vec<(u64, u64)>> {
    let (input, sizes) = (space.input, &space.input.sizes);
    if sizes.are_intervals() {
        return Some(sizes.rules.iter().map(|rule| (rule.least, rule.most)).collect());
    }
    let mut chosen = vec![0; input.parts()];
    choose_sizes(sizes, input.agents, input.parts(), rng, &mut chosen).then_some(())?;
    let around = |(k, &size): (usize, &u64)| {
        sizes.set(k).ranges().iter().copied().find(|&(_, most)| most >= size)
    };
    chosen.iter().enumerate().map(around).collect()
}

/// As many of `units` as part `k` can take without breaking a rule, or a `require` that holds.
fn fitting(
    (space, oracle): Cost<'_>,
    partition: &mut Partition,
    kind: usize,
    k: usize,
    mut units: u64,
) -> u64 {
    let input = space.input;
    let holds = |partition: &Partition| {
        let part = &partition.parts[k];
        oracle.allows(k, &part.sums, part.size as i64).unwrap_or(false)
    };
    if !partition.welcomes(input, kind, k) {
        return 0;
    }
    while units > 0 && input.shape.has_require && holds(partition) {
        partition.tally(input, kind, k, units as i64);
        let fits = holds(partition);
        partition.tally(input, kind, k, -(units as i64));
        if fits {
            break;
        }
        units /= 2;
    }
    units
}
