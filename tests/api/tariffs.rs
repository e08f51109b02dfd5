//! Costs that are neither convex nor a count of bins, at real sizes: each has a useful bound at once,
//! and a first partition that is as good as the rule that its field uses.

#[path = "../support/tariffs.rs"]
mod jobs;

use jobs::{Cover, Knapsacks, Pallets, Rooms, Unrelated, rows};
use vpart::partition_problem;

/// Enough for the construction rules, and too little for a search.
const WORK: u64 = 30_000_000;

partition_problem! {
    struct Triples { parts: 900, attributes: [weight], separability: separable,
        require: |x, size| x.weight <= 1000 && size <= 3, minimize: |_x, size| size.min(1) }
    struct Boxes { parts: 200, attributes: [grams], separability: separable,
        require: |x, size| size == 0 || x.grams >= 950 && x.grams <= 1100, maximize: |_x, size| i64::from(size > 0) }
}

fn total<const D: usize>(rows: &[[i64; D]]) -> i64 {
    rows.iter().map(|row| row[0]).sum()
}

#[test]
fn a_charge_with_overtime_is_bounded_by_a_whole_number_of_parts() {
    let rows = rows::<1>(1000, 40, 300);
    let least = (1..=500).map(|used| 300 * used + 2 * (total(&rows) - 480 * used).max(0)).min();
    assert_eq!(
        Rooms { parts: 500 }.instance(&rows).work_limit(WORK).best_effort().unwrap().bound(),
        least
    );
}

#[test]
fn steps_are_bounded_by_their_line_and_filled() {
    let rows = rows::<2>(400, 10, 400);
    let best = Pallets { parts: 60 }.instance(&rows).work_limit(WORK).best_effort().unwrap();
    let least = (total(&rows) + 99) / 100;
    assert_eq!(best.bound(), Some(least));
    assert!(best.cost() <= least + 8, "{} {least}", best.cost());
}

#[test]
fn a_threshold_is_reached_in_nearly_as_many_parts_as_the_total_allows() {
    let rows = rows::<1>(1000, 100, 700);
    let best = Cover { parts: 500 }.instance(&rows).work_limit(WORK).best_effort().unwrap();
    assert_eq!(best.bound(), Some(total(&rows) / 1000));
    assert!(1200 * best.cost() >= total(&rows), "{}", best.cost());
}

#[test]
fn a_limit_on_the_size_of_bins_bounds_their_number() {
    let rows = rows::<1>(900, 50, 500);
    let first = Triples.instance(&rows).work_limit(0).best_effort().unwrap();
    assert!(first.cost() > 300 && first.bound() == Some(300), "first fit leaves the small items");
    assert_eq!(Triples.instance(&rows).work_limit(WORK / 10).solve().unwrap().cost(), 300);
}

#[test]
fn limits_that_spare_the_empty_parts_are_read() {
    let rows = rows::<1>(300, 100, 700);
    let best = Boxes.instance(&rows).work_limit(10 * WORK).best_effort().unwrap();
    assert_eq!(best.bound(), Some(total(&rows) / 950));
}

#[test]
fn knapsacks_are_filled_by_density_and_have_dantzigs_bound() {
    let mut rows = rows::<2>(1000, 10, 1000);
    rows.sort_by(|a, b| (b[1] * a[0]).cmp(&(a[1] * b[0])));
    let (mut room, mut fractional) = (120_000, 0.0);
    for &[weight, profit] in &rows {
        fractional += (profit * weight.min(room)) as f64 / weight as f64;
        room -= weight.min(room);
    }
    for left_over in [0, 3] {
        let problem = Knapsacks { room: 40_000, left_over };
        let first = problem.instance(&rows).work_limit(0).best_effort().unwrap();
        assert!(first.cost() as f64 >= 0.995 * fractional, "{} {fractional}", first.cost());
        let later = problem.instance(&rows).work_limit(WORK).best_effort().unwrap();
        assert!(later.bound().unwrap() as f64 <= fractional, "{:?} {fractional}", later.bound());
    }
}

#[test]
fn unrelated_machines_start_ahead_of_the_fastest_machine_for_each_job() {
    for handicap in [0, 15] {
        let mut rows = rows::<8>(2000, 10, 100);
        rows.iter_mut().for_each(|row| row[..4].iter_mut().for_each(|time| *time += handicap));
        let mut loads = [0; 8];
        for row in &rows {
            let fastest = (0..8).min_by_key(|&k| (row[k], loads[k])).unwrap();
            loads[fastest] += row[fastest];
        }
        let first = Unrelated.instance(&rows).work_limit(0).best_effort().unwrap();
        assert!(first.cost() <= loads.into_iter().max().unwrap(), "{} {loads:?}", first.cost());
    }
}
