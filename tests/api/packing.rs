//! Bin packing, makespan with few jobs on each machine, and assignment, from the plain declaration.

use fastrand::Rng;
use vpart::{Error, Method, partition_problem};

partition_problem! {
    struct Bins {
        parts: self.bins,
        attributes: 2,
        params: { bins: usize, capacity: i64 },
        separability: separable,
        require: |x| x[0] <= self.capacity && x[1] <= self.capacity,
        minimize: |_x, size| if size > 0 { 1 } else { 0 },
    }

    struct Machines {
        parts: self.machines,
        attributes: 1,
        params: { machines: usize },
        separability: complete,
        combine: max,
        minimize: |x| x,
    }

    /// A row is a job's time on each machine, then its cost on each.
    struct Assign {
        parts: 4,
        attributes: 8,
        params: { capacity: i64 },
        separability: separable,
        require: |x, k| x[k] <= self.capacity,
        minimize: |x, k| x[4 + k],
    }
}

const MILLISECOND: u64 = 1_000_000;

fn weights(weights: impl IntoIterator<Item = i64>) -> Vec<[i64; 2]> {
    weights.into_iter().map(|weight| [weight, 0]).collect()
}

fn fewest_bins(rows: &[[i64; 2]], capacity: i64, steps: u64) -> i64 {
    Bins { bins: rows.len(), capacity }.instance(rows).work_limit(steps).solve().unwrap().cost()
}

/// Three agents for each bin, which fill it to the brim in `attributes` dimensions.
fn triplets(seed: u64, bins: usize, attributes: usize) -> Vec<[i64; 2]> {
    let (mut rng, mut rows) = (Rng::with_seed(seed), vec![[0; 2]; 3 * bins]);
    for (bin, i) in (0..bins).flat_map(|bin| (0..attributes).map(move |i| (bin, i))) {
        let first = rng.i64(380..=490);
        let second = rng.i64(250..=(1000 - first) / 2);
        for (row, value) in rows[3 * bin..].iter_mut().zip([first, second, 1000 - first - second]) {
            row[i] = value;
        }
    }
    rows
}

#[test]
fn the_fewest_bins() {
    assert_eq!(fewest_bins(&weights(1..=40), 41, MILLISECOND), 20);
    assert_eq!(fewest_bins(&weights(1..=24), 100, MILLISECOND), 3);
}

#[test]
fn too_few_bins_are_refused_at_once_with_the_numbers() {
    let refusal = |bins, rows: Vec<[i64; 2]>| match (Bins { bins, capacity: 150 })
        .instance(rows)
        .work_limit(10 * MILLISECOND)
        .solve()
    {
        Err(error @ Error::Infeasible { .. }) => error.to_string(),
        other => panic!("{other:?}"),
    };
    let by_total = refusal(12, weights(1..=60));
    assert!(by_total.contains("1830") && by_total.contains("1800"), "{by_total}");
    // The total would fit in 8 bins, but no bin holds three.
    let by_count = refusal(9, weights(51..=70));
    assert!(by_count.contains("at least 10 parts"), "{by_count}");
    let too_large = refusal(9, weights([20, 151]));
    assert!(too_large.contains("151") && too_large.contains("150"), "{too_large}");
}

#[test]
fn bins_that_must_be_filled_to_the_brim() {
    for (seed, attributes) in [(1, 1), (2, 1), (3, 2)] {
        assert_eq!(fewest_bins(&triplets(seed, 20, attributes), 1000, 200 * MILLISECOND), 20);
    }
}

#[test]
fn unused_bins_cost_nothing() {
    // 33 + 33 + 34 and 60 + 40 fill a bin, and first fit decreasing finds both.
    let rows = weights([33, 33, 34, 60, 40].into_iter().cycle().take(100_000));
    assert_eq!(fewest_bins(&rows, 100, 500 * MILLISECOND), 40_000);
    // First fit decreasing pairs the largest, and needs a sixth more.
    let rows = weights([44, 28, 28].into_iter().cycle().take(99_999));
    assert_eq!(fewest_bins(&rows, 100, 2000 * MILLISECOND), 33_333);
}

#[test]
fn conflicts_raise_the_number_of_bins() {
    // A cycle of five needs three bins, though any two of its agents would fit in one.
    let problem = Bins { bins: 5, capacity: 100 };
    let cycle = (0..5).fold(problem.instance(weights(1..=5)), |it, j| it.apart(j, (j + 1) % 5));
    assert_eq!(cycle.method(Method::Pricing).solve().unwrap().cost(), 3);
}

#[test]
fn three_jobs_on_each_machine() {
    let jobs: Vec<i64> = triplets(4, 20, 1).iter().map(|row| row[0]).collect();
    let best = Machines { machines: 20 }.instance(&jobs).work_limit(500 * MILLISECOND).solve();
    assert_eq!(best.unwrap().cost(), 1000);
}

#[test]
fn one_machine_must_take_an_extra_job() {
    let jobs: Vec<i64> = (9000..9101).collect();
    let best = Machines { machines: 25 }.instance(&jobs).work_limit(200 * MILLISECOND).solve();
    assert_eq!(best.unwrap().cost(), jobs[..5].iter().sum::<i64>());
}

#[test]
fn the_cheapest_assignment_agrees_with_enumeration_and_scales() {
    let mut rng = Rng::with_seed(5);
    let mut job = || std::array::from_fn(|i| rng.i64(if i < 4 { 5..=25 } else { 10..=50 }));
    let jobs: Vec<[i64; 8]> = (0..80).map(|_| job()).collect();
    for few in jobs.chunks(8).take(4) {
        let cost = |method| {
            Assign { capacity: 30 }.instance(few).method(method).solve().map(|b| b.cost()).ok()
        };
        assert_eq!(cost(Method::Pricing), cost(Method::Enumeration));
    }
    let solve =
        |capacity| Assign { capacity }.instance(&jobs).work_limit(500 * MILLISECOND).solve();
    assert_eq!(solve(240).unwrap().method(), Method::Pricing);
    assert!(matches!(solve(120), Err(Error::Infeasible { .. })));
}
