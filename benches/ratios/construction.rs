//! The first partition: against largest first on a heap, and as the agents, parts and links grow.

use crate::counting::measure;
use crate::measure::{in_turns, report, report_growth};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use vpart::partition_problem;

partition_problem! {
    struct Shards {
        parts: self.parts,
        attributes: 1,
        params: { parts: usize },
        separability: complete,
        combine: max,
        minimize: |x| x,
    }
}

/// Mostly short, with a few that are 20,000 times as long.
fn durations(jobs: usize) -> Vec<i64> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..jobs).map(|_| (10.0 * rng.f64()).exp().ceil() as i64).collect()
}

fn largest_first(durations: &[i64], parts: usize) -> (i64, Vec<usize>) {
    let mut order: Vec<usize> = (0..durations.len()).collect();
    order.sort_unstable_by_key(|&job| Reverse(durations[job]));
    let mut lightest: BinaryHeap<_> = (0..parts).map(|k| Reverse((0, k))).collect();
    let (mut makespan, mut assignment) = (0, vec![0; durations.len()]);
    for job in order {
        let Reverse((load, k)) = lightest.pop().expect("there is a part");
        (makespan, assignment[job]) = (makespan.max(load + durations[job]), k);
        lightest.push(Reverse((load + durations[job], k)));
    }
    (makespan, assignment)
}

/// With `is_linked`, two of every four jobs are together, and the other two apart.
fn first_partition(durations: &[i64], parts: usize, is_linked: bool) -> (i64, Vec<usize>) {
    let (shards, linked) = (Shards { parts }, if is_linked { durations.len() } else { 0 });
    let instance = (0..linked)
        .step_by(4)
        .fold(shards.instance(durations), |it, j| it.together(j, j + 1).apart(j + 2, j + 3));
    let first = instance.work_limit(0).best_effort().expect("there is a first partition");
    (first.cost(), first.assignment().to_vec())
}

pub fn run() {
    for jobs in [1000, 10_000, 100_000, 1_000_000] {
        let (durations, parts) = (durations(jobs), jobs / 100);
        let [ours, rival] = in_turns(
            (3_000_000 / jobs).min(50),
            [&|| first_partition(&durations, parts, false), &|| largest_first(&durations, parts)],
        );
        assert!(ours.1.0 <= rival.1.0, "largest first is better");
        report(&format!("first partition of {jobs} jobs, against largest first"), ours.0, rival.0);
    }
    for jobs in [10_000, 100_000] {
        let [small, large] = [jobs, 10 * jobs].map(durations);
        let peak = |jobs: &[i64]| measure(|| first_partition(jobs, jobs.len() / 100, true)).1.peak;
        let [small, large] = in_turns(5, [&|| peak(&small), &|| peak(&large)]);
        let memory = large.1 as f64 / small.1 as f64;
        let what = format!("{jobs} linked jobs, to ten times all ({memory:.1} times the memory)");
        report_growth(&what, small.0, large.0);
    }
}
