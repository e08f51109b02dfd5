//! Instances too large for a brute force, where tables span many words, blocks and vectors. The
//! engines share none of that code, so they check each other.

use crate::oracle::{METHODS, noise, same, seeds};
use fastrand::Rng;
use vpart::{Error, Method, Sizes, partition_problem};

partition_problem! {
    struct Noisy<const D: usize> {
        parts: self.sizes.len(),
        attributes: D,
        params: { seed: u64, sizes: Vec<Sizes> },
        sizes: |k| &self.sizes[k],
        separability: separable,
        // Fine enough that the optimum is rarely tied.
        minimize: |x| noise(self.seed, &x) * 1000 + noise(self.seed + 1, &x),
    }
}

fn agree<const D: usize>(p: usize, kinds: usize, count: u64, magnitude: i64, methods: &[Method]) {
    for seed in seeds(12) {
        let mut rng = Rng::with_seed(seed);
        let low = if seed % 2 == 0 { 0 } else { -magnitude };
        let mut row = |_| {
            (std::array::from_fn(|_| rng.i64(low..=magnitude)), rng.u64(count.div_ceil(2)..=count))
        };
        let rows: Vec<([i64; D], u64)> = (0..kinds).map(&mut row).collect();
        let even = rows.iter().map(|row| row.1).sum::<u64>() / p as u64;
        let set = |k: usize| match seed % 3 {
            0 => Sizes::from(..),
            1 => Sizes::from(even..=even + 1),
            _ => Sizes::from(0) | (even - even / 4..=even + 1 + k as u64 % 2),
        };
        let problem = Noisy::<D> { seed, sizes: (0..p).map(set).collect() };
        let solve = |&method| Ok::<_, Error>(problem.counted(&rows).method(method).solve()?.cost());
        same(&methods.iter().map(solve).collect::<Result<Vec<_>, _>>().unwrap());
    }
}

#[test]
fn long_lines() {
    agree::<1>(2, 15, 1, 40_000, &METHODS);
}

#[test]
fn many_blocks() {
    agree::<2>(2, 13, 1, 150, &METHODS);
    agree::<1>(3, 10, 1, 100, &METHODS);
}

#[test]
fn large_counts() {
    agree::<2>(2, 2, 150, 3, &METHODS);
    agree::<1>(3, 2, 30, 5, &METHODS);
}

#[test]
fn keys_of_128_bits() {
    agree::<2>(3, 9, 1, 1 << 22, &[Method::Enumeration, Method::HashedTable, Method::TypesTable]);
}

#[test]
fn doubling_identical_parts() {
    agree::<1>(13, 1, 30, 1000, &[Method::Enumeration, Method::TypesTable]);
    agree::<1>(9, 2, 7, 1000, &[Method::Enumeration, Method::TypesTable]);
}

partition_problem! {
    struct Rationed {
        parts: 2,
        types: 5,
        params: { seed: u64, limit: i64 },
        separability: separable,
        minimize: |x| noise(self.seed, &x) * 1000 + noise(1, &x),
        budget: { spend: |x| noise(2, &x), limit: self.limit },
    }
}

/// Enough loads for a scan to go in batches.
#[test]
fn long_scans_under_a_budget() {
    const COUNT: i64 = 13;
    for seed in seeds(1) {
        let limit = -400 * (1 + seed as i64 % 2);
        let split = |index: i64| {
            let first = [0, 1, 2, 3, 4].map(|i| index / (COUNT + 1).pow(i) % (COUNT + 1));
            let parts = [first, first.map(|held| COUNT - held)];
            let total = |seed| parts.iter().map(|x| noise(seed, x)).sum::<i64>();
            (total(2) <= limit).then(|| total(seed) * 1000 + total(1))
        };
        let least = (0..(COUNT + 1).pow(5)).filter_map(split).min();
        let problem = Rationed { seed, limit };
        let [alone, shared] = [1, 0].map(|threads| {
            let instance = problem.instance([COUNT as u64; 5]).method(Method::Pricing);
            instance.threads(threads).solve().unwrap()
        });
        assert_eq!(Some(alone.cost()), least, "seed {seed}");
        assert_eq!(alone, shared);
    }
}
