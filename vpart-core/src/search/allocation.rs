//! Proportional allocation, as in stratified sampling: allowed sizes near the average, and a fair
//! sample of the rows in each part. It takes linear time, and looks at neither the cost nor rules.

use crate::base::random::Rng;
#[cfg(feature = "alloc")]
use crate::model::Share;
use crate::problem::sizes::SizeRules;
#[cfg(feature = "alloc")]
use {
    crate::base::error::Limit,
    crate::base::meter::Meter,
    crate::presolve::{Presolved, SizeSets},
    crate::problem::sizes::{PartRule, link_rules},
    alloc::vec,
    alloc::vec::Vec,
};

/// Gaps can lead a greedy choice astray, so it is repeated with chance, this often. More find rarer
/// sizes, and take longer where there are none.
const ATTEMPTS: usize = 64;

/// Fills `chosen` with allowed sizes that add up to `agents`, and says whether it found any. As far
/// as it may, it puts them into the first `used` parts.
pub(crate) fn choose_sizes(
    sizes: &impl SizeRules,
    agents: u64,
    used: usize,
    rng: &mut Rng,
    chosen: &mut [u64],
) -> bool {
    (0..ATTEMPTS).any(|attempt| {
        let mut left = agents;
        // Chance alone would hardly leave exactly nothing for parts that are either empty or large.
        let tries_fewer = attempt % 4 == 2;
        let used = if tries_fewer { rng.u32(1..=used.max(1) as u32) as usize } else { used };
        let is_even = attempt == 0 || tries_fewer;
        sizes.rules().iter().zip(&mut *chosen).enumerate().all(|(k, (rule, chosen))| {
            let (low, high) = (left.saturating_sub(rule.later_most), left - rule.later_least);
            let average = left / used.saturating_sub(k).max(1) as u64;
            let wanted =
                if is_even { average } else { rng.u64(0..=2 * average + 1) }.clamp(low, high);
            let below = sizes.at_most(k, wanted).filter(|&size| size >= low);
            let above = sizes.at_least(k, wanted).filter(|&size| size <= high);
            let nearest = below.into_iter().chain(above).min_by_key(|size| size.abs_diff(wanted));
            *chosen = nearest.unwrap_or(0);
            left -= *chosen;
            nearest.is_some()
        })
    })
}

/// Calls `place` with the slots of a partition of these sizes, in order; a kind has one for each agent or part.
/// `scratch` has room for two numbers per part.
#[cfg(feature = "alloc")]
fn allocate(counts: &[u64], sizes: &[u64], scratch: &mut [[u64; 2]], mut place: impl FnMut(Share)) {
    let (parts, agents) = (sizes.len() as u64, sizes.iter().sum::<u64>());
    let quota =
        |count: u64, size: u64| (u128::from(count) * u128::from(size) / u128::from(agents)) as u64;
    // Numerous kinds are shared out in proportion. The seats that are left lie on a circle, part
    // after part, and the other agents walk round it in strides of the golden ratio.
    scratch.iter_mut().zip(sizes).for_each(|(part, &size)| *part = [size, 0]);
    for &count in counts.iter().filter(|&&count| count >= parts) {
        scratch.iter_mut().zip(sizes).for_each(|([seats, _], &size)| *seats -= quota(count, size));
    }
    let mut seats = 0;
    for [end, _] in &mut *scratch {
        seats += *end;
        *end = seats;
    }
    let golden = (seats as f64 * 0.618_033_988_75) as u64;
    let stride =
        (golden..).find(|&stride| crate::base::integer::gcd(stride, seats) <= 1).unwrap_or(1);
    let mut seat = 0;
    let mut next_part = |scratch: &[[u64; 2]]| {
        seat = (seat + stride) % seats;
        scratch.partition_point(|&[end, _]| end <= seat)
    };
    for (kind, &count) in counts.iter().enumerate() {
        if count < parts {
            (0..count).for_each(|_| place(Share { kind, part: next_part(scratch), agents: 1 }));
            continue;
        }
        let mut left = count;
        for ([_, held], &size) in scratch.iter_mut().zip(sizes) {
            *held = quota(count, size);
            left -= *held;
        }
        (0..left).for_each(|_| scratch[next_part(scratch)][1] += 1);
        (0..sizes.len()).for_each(|part| place(Share { kind, part, agents: scratch[part][1] }));
    }
}

/// Size sets that leave room for the pinned agents.
#[cfg(feature = "alloc")]
struct AbovePins<'a>(&'a SizeSets, Vec<PartRule>);

#[cfg(feature = "alloc")]
impl SizeRules for AbovePins<'_> {
    fn rules(&self) -> &[PartRule] {
        &self.1
    }

    fn at_least(&self, part: usize, size: u64) -> Option<u64> {
        self.0.at_least(part, size.max(self.1[part].least))
    }

    fn at_most(&self, part: usize, size: u64) -> Option<u64> {
        self.0.at_most(part, size).filter(|&size| size >= self.1[part].least)
    }
}

/// As [`choose_sizes`], with room in each part for the agents who are pinned to it.
#[cfg(feature = "alloc")]
pub(crate) fn sizes_for(input: &Presolved, used: usize, rng: &mut Rng) -> Option<Vec<u64>> {
    let (mut rules, mut sizes) = (input.sizes.rules.clone(), vec![0; input.parts()]);
    for (kind, &count) in input.counts.iter().enumerate() {
        if let Some(&[part]) = input.rules.allowed(kind) {
            sizes[part as usize] += count * input.rules.weight(kind);
        }
    }
    for (k, rule) in rules.iter_mut().enumerate() {
        rule.least = input.sizes.at_least(k, sizes[k])?;
    }
    link_rules(&mut rules, input.agents).ok()?;
    choose_sizes(&AbovePins(&input.sizes, rules), input.agents, used, rng, &mut sizes)
        .then_some(sizes)
}

#[cfg(feature = "alloc")]
fn room_for_slots(input: &Presolved, meter: &Meter<'_>) -> Result<Vec<Share>, Limit> {
    let len = input.counts.iter().map(|&count| count.min(input.parts() as u64) as usize).sum();
    let mut slots = Vec::new();
    meter.limits().reserve(&mut slots, len)?;
    Ok(slots)
}

/// A partition with allowed sizes, as slots, unless gaps hide them. It has `sizes` if given.
#[cfg(feature = "alloc")]
pub(crate) fn first_partition(
    input: &Presolved,
    sizes: Option<&[u64]>,
    meter: &Meter<'_>,
) -> Result<Option<Vec<Share>>, Limit> {
    let mut chosen = vec![0; input.parts()];
    if sizes.is_none()
        && !choose_sizes(&input.sizes, input.agents, input.parts(), &mut meter.rng(), &mut chosen)
    {
        return Ok(None);
    }
    let (mut slots, scratch) = (room_for_slots(input, meter)?, &mut vec![[0; 2]; input.parts()]);
    allocate(&input.counts, sizes.unwrap_or(&chosen), scratch, |share| slots.push(share));
    Ok(Some(slots))
}
