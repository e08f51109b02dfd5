//! Consecutive parts, and the newer rules of a declaration with `agents`.

use crate::problems::fails;
use fastrand::Rng;
use vpart::{Method, partition_problem};

partition_problem! {
    struct Stages {
        parts: self.count,
        attributes: [time],
        params: { count: usize },
        consecutive: true,
        separability: complete,
        combine: max,
        minimize: |x| x,
    }

    struct Padded<'a> {
        parts: self.ranks,
        attributes: [tokens],
        params: { ranks: usize, lengths: &'a [i64] },
        sizes: 1..,
        consecutive: true,
        separability: separable,
        combine: max,
        minimize: |_x, size, first| size * self.lengths[first],
    }

    /// The same cost as that of `HiddenSquares`, but visibly convex.
    struct Squares {
        parts: self.count,
        attributes: [time],
        params: { count: usize },
        consecutive: true,
        separability: separable,
        minimize: |x, k| (1 + k as i64 % 3) * x.time.pow(2),
    }

    struct HiddenSquares {
        parts: self.count,
        attributes: [time],
        params: { count: usize },
        consecutive: true,
        separability: separable,
        minimize: |x, k| std::hint::black_box((1 + k as i64 % 3) * x.time.pow(2)),
    }

    struct FixedStages {
        parts: 2,
        attributes: [time],
        agents: 3,
        consecutive: true,
        separability: complete,
        combine: max,
        minimize: |x| x,
    }

    struct FixedShards {
        parts: 2,
        attributes: [time],
        agents: 8,
        separability: complete,
        combine: max,
        minimize: |x| x,
    }
}

fn times(seed: u64, n: usize) -> Vec<i64> {
    let mut rng = Rng::with_seed(seed);
    (0..n).map(|_| rng.i64(1..100_000)).collect()
}

/// The least `limit` at which `p` parts take everything, if each takes all that it can.
fn least_limit(p: usize, n: usize, cost: impl Fn(usize, usize) -> i64) -> i64 {
    let suffices = |limit| {
        let fill = |first| (first + 1..=n).take_while(|&end| cost(first, end) <= limit).last();
        (0..p).fold(0, |first, _| fill(first).unwrap_or(first)) == n
    };
    (0..48).rev().fold(0, |low, bit| if suffices(low | 1 << bit) { low } else { low | 1 << bit })
        + 1
}

#[test]
fn pipeline_stages() {
    let stages = Stages { count: 2 };
    let best = stages.solve([1, 3, 1]).unwrap();
    assert_eq!((best.cost(), best.is_optimal(), best.method()), (4, true, Method::Cuts));
    assert_eq!(stages.instance([1, 3, 1]).plan().unwrap().method(), Method::Cuts);
    let best = FixedStages.solve(&[1, 3, 1]).unwrap();
    assert_eq!((best.cost(), best.is_optimal(), best.method()), (4, true, Method::Cuts));
}

#[test]
fn what_consecutive_parts_cannot_do() {
    let stages = Stages { count: 2 };
    fails!(stages.counted([(1, 2)]).solve(), Invalid, "plain rows");
    fails!(stages.evaluate([1, 3, 1], &[0, 1, 0]), Inadmissible, "consecutive");
    fails!(FixedStages.evaluate(&[1, 3, 1], &[1, 0, 0]), Inadmissible, "consecutive");
    macro_rules! check {
        ($instance:expr) => {
            fails!($instance.start_from(&[0, 1, 0]).solve(), Inadmissible, "consecutive");
            fails!($instance.method(Method::Enumeration).solve(), Method, "consecutive");
            fails!($instance.pin(0, 1).pin(2, 0).solve(), Infeasible);
            fails!($instance.together(0, 2).apart(0, 1).best_effort(), Infeasible);
        };
    }
    check!(stages.instance([1, 3, 1]));
    check!(FixedStages.instance(&[1, 3, 1]));
    fails!(FixedStages.instance(&[1, 3, 1]).solve_in(&mut [0; 64]), Method, "consecutive");
    fails!(FixedShards.instance(&[1; 8]).method(Method::Cuts).solve(), Method, "consecutive");
}

#[test]
fn bad_rules_are_errors() {
    macro_rules! check {
        ($instance:expr, $current:expr) => {
            fails!($instance.only_in(0, [0, 2]).solve(), Invalid, "part 2");
            fails!($instance.only_in(9, [0]).plan(), Invalid, "agent 9");
            fails!($instance.all_apart([0, 9]).solve(), Invalid, "agent 9");
            fails!($instance.all_together([9]).solve(), Invalid, "agent 9");
            fails!($instance.only_in(1, []).solve(), Infeasible, "agent 1");
            fails!($instance.only_in(1, [0]).only_in(1, [1]).solve(), Infeasible, "agent 1");
            fails!($instance.all_apart([0, 1, 2]).solve(), Infeasible, "agent 0", "agent 2");
            fails!($instance.all_apart([1, 1]).solve(), Infeasible, "apart(1, 1)");
            fails!($instance.near(&[0]).solve(), Invalid, "`near`", "has 1");
            fails!($instance.max_moves(1).best_effort(), Invalid, "`near`");
            let (current, start) = ($current, $current.map(|_| 1_usize));
            let moved = $instance.near(&current).max_moves(1);
            fails!(moved.start_from(&start).solve(), Inadmissible, "max_moves");
        };
    }
    let stages = Stages { count: 2 };
    check!(stages.instance([1, 3, 1]), [0_usize; 3]);
    check!(FixedStages.instance(&[1, 3, 1]), [0_usize; 3]);
    check!(FixedShards.instance(&[1; 8]), [0_usize; 8]);
}

#[test]
fn rebalancing_with_agents() {
    let (rows, current) = ([1, 2, 3, 4, 5, 6, 7, 8], [1, 1, 1, 0, 0, 1, 1, 0]);
    let best = FixedShards.instance(&rows).near(&current).solve().unwrap();
    let moves = best.assignment().iter().zip(current).filter(|(now, before)| *now != before);
    assert_eq!((best.cost(), moves.count()), (18, 1));
    let again = FixedShards.instance(&rows).near(best.assignment()).solve().unwrap();
    assert_eq!(again.assignment(), best.assignment());
}

#[test]
fn limits_leave_a_partition_and_progress_is_reported() {
    let (stages, rows) = (Stages { count: 9 }, times(1, 700));
    let optimum = least_limit(9, 700, |first, end| rows[first..end].iter().sum());
    let first = stages.instance(&rows).work_limit(0).best_effort().unwrap();
    assert!(first.cost() < optimum + 100_000 && first.bound().is_none_or(|bound| bound <= optimum));
    let mut last = None;
    let instance = stages.instance(&rows).memory_limit(0);
    let best = instance.on_progress(|progress| last = progress.cost()).solve().unwrap();
    assert_eq!((best.cost(), last), (optimum, Some(optimum)));
}

#[test]
fn monotone_costs_are_proven_in_time_about_linear() {
    let (n, p, mut rows) = (20_000, 16, times(2, 20_000));
    let (steps, mut sums) = (60 * (n * p) as u64, vec![0]);
    rows.iter().for_each(|row| sums.push(sums[sums.len() - 1] + row));
    let best = Stages { count: p }.instance(&rows).work_limit(steps).solve().unwrap();
    assert_eq!(best.cost(), least_limit(p, n, |first, end| sums[end] - sums[first]));

    rows.sort_unstable_by(|a, b| b.cmp(a));
    let padded = Padded { ranks: p, lengths: &rows };
    let best = padded.instance(&rows).work_limit(steps).solve().unwrap();
    assert_eq!(best.cost(), least_limit(p, n, |first, end| (end - first) as i64 * rows[first]));
}

#[test]
fn convex_sums_take_far_less_than_every_pair_of_cuts() {
    let (rows, steps) = (times(3, 1200), 4_000_000);
    let best = Squares { count: 7 }.instance(&rows).work_limit(steps).solve().unwrap();
    let problem = HiddenSquares { count: 7 };
    let hidden = || problem.instance(&rows);
    assert_eq!(hidden().solve().unwrap().cost(), best.cost());
    fails!(hidden().work_limit(steps).solve(), Limit);
}

partition_problem! {
    /// The first part leaves the second at most three agents, which is in the gap of its sizes.
    struct Gapped {
        parts: 3,
        attributes: 1,
        consecutive: true,
        sizes: |k| [vpart::Sizes::from(3), vpart::Sizes::from(1) | (4..=5), vpart::Sizes::from(..)][k].clone(),
        separability: separable,
        combine: max,
        minimize: |x| x[0],
    }
}

#[test]
fn a_size_in_a_gap_is_not_taken_where_the_other_parts_cut_off_the_sizes_beyond() {
    let instance = || Gapped.instance([1, 1, 1, 1, 1, 10]).work_limit(1_000_000);
    assert_eq!(instance().solve().unwrap().cost(), 11);
    assert_eq!(instance().near(&[0, 0, 0, 1, 1, 2]).solve().unwrap().sizes(), [3, 1, 2]);
}
