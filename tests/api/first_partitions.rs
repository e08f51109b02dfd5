//! Construction and local search at real sizes, against the heuristics that they replace.

use crate::problems::{Makespan, Wards, makespan, values};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use vpart::{Method, Sizes, partition_problem};

partition_problem! {
    struct Bins {
        parts: self.parts,
        attributes: [weight],
        params: { parts: usize, capacity: i64 },
        separability: separable,
        require: |x| x.weight <= self.capacity,
        minimize: |_x, size| if size > 0 { 1 } else { 0 },
    }

    /// Any partition within 5% of even will do.
    struct Tolerance {
        parts: self.parts,
        attributes: [load],
        params: { parts: usize },
        separability: separable,
        require: |x, total, p| 20 * (p * x.load - total.load).abs() <= total.load,
        minimize: |_x| 0,
    }
}

fn descending(loads: &[i64]) -> Vec<i64> {
    let mut sorted = loads.to_vec();
    sorted.sort_unstable_by_key(|&load| Reverse(load));
    sorted
}

/// The makespan of largest first, with at most `seats` jobs on a machine.
fn largest_first(loads: &[i64], parts: usize, seats: usize) -> i64 {
    let (mut lightest, mut worst) = (BinaryHeap::from(vec![Reverse((0, 0)); parts]), 0);
    for load in descending(loads) {
        let Reverse((sum, size)) = lightest.pop().unwrap();
        worst = worst.max(sum + load);
        lightest.extend((size + 1 < seats).then_some(Reverse((sum + load, size + 1))));
    }
    worst
}

fn first_fit_decreasing(weights: &[i64], capacity: i64) -> i64 {
    let mut bins: Vec<i64> = Vec::new();
    for weight in descending(weights) {
        match bins.iter_mut().find(|bin| **bin + weight <= capacity) {
            Some(bin) => *bin += weight,
            None => bins.push(weight),
        }
    }
    bins.len() as i64
}

#[test]
fn the_first_partition_is_no_worse_than_largest_first() {
    for (n, parts, largest) in [(60, 20, 999), (3000, 1000, 1 << 40), (6000, 6, 7), (9000, 30, 12)]
    {
        let loads = values(n, largest);
        let free = makespan(parts).instance(&loads).work_limit(0).best_effort().unwrap();
        assert!(free.cost() <= largest_first(&loads, parts, n), "{n}");
        let even = Makespan { parts, sizes: Sizes::from(n / parts) };
        let even = even.instance(&loads).work_limit(0).best_effort().unwrap();
        assert!(even.cost() <= largest_first(&loads, parts, n / parts), "{n}");
    }
}

#[test]
fn the_first_packing_is_no_worse_than_first_fit_decreasing() {
    for (n, capacity) in [(40, 101), (700, 150), (3000, 333)] {
        let (weights, bins) = (values(n, 100), Bins { parts: n, capacity });
        // Enough to read the capacity off the declaration.
        let best = bins.instance(&weights).work_limit(200_000).best_effort().unwrap();
        assert!(best.cost() <= first_fit_decreasing(&weights, capacity), "{n}");
    }
}

#[test]
fn counts_are_not_placed_one_by_one() {
    let rows = [([7], 1 << 58), ([3], 1 << 59), ([1], 1000)];
    let best = makespan(10).counted(rows).work_limit(0).best_effort().unwrap();
    assert_eq!(best.cost(), (((13_u64 << 58) + 1000).div_ceil(10)) as i64);
    let wards = Wards { wards: 7 };
    let searched = wards.instance([7 << 45, 21 << 40]).method(Method::LocalSearch);
    assert_eq!(searched.work_limit(30_000_000).best_effort().unwrap().cost(), 0);
}

#[test]
fn files_stay_together() {
    let shards = makespan(8);
    let files = (0..500).fold(shards.instance(1..=1000), |it, j| it.together(2 * j, 2 * j + 1));
    let best = files.work_limit(100_000_000).solve().unwrap();
    assert_eq!(best.cost(), 62_563);
    assert!(best.assignment().chunks(2).all(|pair| pair[0] == pair[1]));
}

#[test]
fn replicas_stay_apart() {
    let shards = Makespan { parts: 8, sizes: Sizes::from(4) };
    let blocks =
        (0..8).fold(shards.instance(1..=32), |it, block| it.all_apart(4 * block..4 * block + 4));
    let best = blocks.work_limit(100_000_000).solve().unwrap();
    assert_eq!(best.cost(), 66);
    for block in best.assignment().chunks(4) {
        assert!((0..4).all(|j| !block[..j].contains(&block[j])));
    }
}

#[test]
fn a_clique_as_large_as_the_parts_takes_linear_work() {
    let (shards, loads, mut work) = (makespan(20_000), values(40_000, 1000), 0);
    let apart = shards.instance(&loads).all_apart(0..20_000).all_apart(20_000..40_000);
    apart.work_limit(0).on_progress(|progress| work = progress.work()).best_effort().unwrap();
    assert!(work < 3000 * 40_000, "{work}");
}

#[test]
fn allowed_parts_and_exact_sizes_hold_in_the_first_partition() {
    let (loads, shards) = (values(5000, 1000), Makespan { parts: 250, sizes: Sizes::from(20) });
    let parts = |j: usize| [j % 250, j * j % 241];
    let confined = (0..5000).fold(shards.instance(&loads), |it, j| it.only_in(j, parts(j)));
    let first = confined.work_limit(0).best_effort().unwrap();
    assert!(first.assignment().iter().enumerate().all(|(j, k)| parts(j).contains(k)));
}

#[test]
fn two_groups_are_found_for_any_conflicts_that_allow_them() {
    let (shards, mut rng) = (makespan(2), fastrand::Rng::with_seed(4));
    let pairs: Vec<_> =
        (0..900).map(|_| (2 * rng.usize(..500), 2 * rng.usize(..500) + 1)).collect();
    let apart = pairs.iter().fold(shards.instance(1..=1000), |it, &(a, b)| it.apart(a, b));
    let first = apart.work_limit(0).best_effort().unwrap();
    assert!(pairs.iter().all(|&(a, b)| first.assignment()[a] != first.assignment()[b]));
}

#[test]
fn a_planted_perfect_schedule_is_found() {
    let mut rng = fastrand::Rng::with_seed(3);
    let machine = |_| {
        let jobs = [(); 3].map(|()| rng.i64(100..300));
        jobs.into_iter().chain([1000 - jobs.iter().sum::<i64>()])
    };
    let loads: Vec<i64> = (0..25).flat_map(machine).collect();
    let shards = makespan(25);
    let searched = shards.instance(&loads).method(Method::LocalSearch).work_limit(100_000_000);
    assert_eq!(searched.best_effort().unwrap().cost(), 1000);
}

#[test]
fn new_parts_are_filled_with_few_moves() {
    let loads = values(3000, 1000);
    let current: Vec<usize> = (0..3000).map(|j| j % 20).collect();
    let grown = Tolerance { parts: 24 };
    let best = grown.instance(&loads).near(&current).work_limit(100_000_000).best_effort().unwrap();
    let moves = best.assignment().iter().zip(&current).filter(|(to, from)| to != from).count();
    // Each old part must shed its excess, which takes at least its largest agents.
    let most = loads.iter().sum::<i64>() * 21 / (20 * 24);
    let shed = |k: usize| {
        let own: Vec<i64> = loads.iter().copied().skip(k).step_by(20).collect();
        let mut left: i64 = own.iter().sum();
        descending(&own).iter().take_while(|&load| (left > most, left -= load).0).count()
    };
    // And the new parts must be filled, which takes at least the largest of all.
    let mut lack = 4 * (loads.iter().sum::<i64>() * 19 / (20 * 24));
    let filling = descending(&loads).iter().take_while(|&load| (lack > 0, lack -= load).0).count();
    let least = filling.max((0..20).map(shed).sum());
    assert!(moves * 100 <= least * 102, "{moves} against {least}");
}
