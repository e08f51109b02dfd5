//! Pooled testing, declared so that no closure asks for `k` and no part is large.
//!
//! A tenth type, the tube, marks a part as tested. The untested and the individually tested are
//! spread over many *seats* that hold one person each, with a tube or without; spare tubes lie on
//! seats of their own. A pool is a tube and its people.

use crate::case::{Answer, Case, Failure, Partition, array};
use std::time::{Duration, Instant};
use vpart::{Sizes, partition_problem};

const TYPES: usize = 9;
const TUBE: usize = TYPES;

partition_problem! {
    struct Pools {
        parts: self.pool_sizes.len() + self.seats,
        types: 10,
        params: {
            pool_sizes: Vec<Sizes>,
            seats: usize,
            // For the untested, the individually tested and the pooled.
            harm: [[f64; TYPES]; 3],
            log_clean: [f64; TYPES],
            sensitivity: f64,
            specificity: f64,
            tests: f64,
        },
        sizes: |k| self.pool_sizes.get(k).cloned().unwrap_or(Sizes::from(0..=2)),
        separability: separable,
        require: |x, size| size <= 1 || x[TUBE] == 1,
        minimize: |x, size| -> f64 { dot(&x, &self.harm[(size - 1).clamp(0, 2) as usize]) },
        budget: {
            spend: |x, size| -> f64 {
                let people = (size - 1).max(0) as f64;
                if size <= 2 {
                    people
                } else {
                    let clean = dot(&x, &self.log_clean).exp();
                    let contrast = self.sensitivity + self.specificity - 1.0;
                    1.0 + people * (self.sensitivity - contrast * clean)
                }
            },
            limit: self.tests,
        },
    }
}

fn dot(counts: &[i64; TYPES + 1], weights: &[f64; TYPES]) -> f64 {
    counts.iter().zip(weights).map(|(&count, weight)| count as f64 * weight).sum()
}

pub fn pools(case: &Case, limit: Duration) -> Result<Answer, Failure> {
    let people: [u64; TYPES] = array("counts", case.counts.as_deref().unwrap_or_default())?;
    let n = people.iter().try_fold(0_u32, |n, &count| n.checked_add(count.try_into().ok()?));
    let n = u64::from(n.ok_or("`counts` add up to too many people")?);
    let (risk, sensitivity): ([f64; TYPES], f64) =
        (case.array("risk")?, case.param("sensitivity")?);
    let missed: [f64; TYPES] = case.array("harm_missed")?;
    let found: [f64; TYPES] = case.array("harm_found")?;
    let harm = |detected: f64| {
        std::array::from_fn(|i| risk[i] * (detected * found[i] + (1.0 - detected) * missed[i]))
    };
    let tests: f64 = case.param("tests")?;
    // Every tube in use takes at least one test.
    let tubes = n.min(tests as u64);
    let problem = Pools {
        pool_sizes: pool_sizes(case, n)?,
        seats: (n + tubes).max(1) as usize,
        harm: [0.0, sensitivity, sensitivity * sensitivity].map(harm),
        log_clean: risk.map(|risk| (1.0 - risk).ln().max(f64::MIN)),
        sensitivity,
        specificity: case.param("specificity")?,
        tests,
    };
    let counts = [&people[..], &[tubes]].concat();

    let started = Instant::now();
    let best = with_settings!(problem.instance(&counts[..]), limit).best_effort()?;
    Answer::new(started, (best.cost(), best.bound(), best.is_optimal()), best.method(), || {
        let mut held = vec![vec![0; TYPES]; case.parts];
        for (k, part) in best.counts().iter().enumerate() {
            let home = if k < problem.pool_sizes.len() { k + 2 } else { part[TUBE] as usize };
            held[home].iter_mut().zip(part).for_each(|(sum, count)| *sum += count);
        }
        Partition::Counts(held)
    })
}

/// The sizes of the pools, tube included.
fn pool_sizes(case: &Case, n: u64) -> Result<Vec<Sizes>, Failure> {
    let sizes = |k| case.sizes(k, n as i64, case.parts as i64);
    let is_unlimited = |set: Sizes| set.clone() | (0..=n) == set;
    if case.parts < 2 || !(0..2).map(sizes).all(is_unlimited) {
        return Err("parts 0 and 1 of `pools` must allow every size".into());
    }
    let with_tube = |set: Sizes| match set.contains(1) {
        true => Err("a pool of one is an individual test; leave that size out".into()),
        false => Ok((0..=n).filter(|&s| set.contains(s)).map(|s| s + u64::from(s > 0)).collect()),
    };
    (2..case.parts).map(sizes).map(with_tube).collect()
}
