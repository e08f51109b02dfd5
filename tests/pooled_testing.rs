//! Published figures of Dorfman testing, through the macro.

macro_rules! with_settings {
    ($instance:expr, $limit:expr) => {
        $instance.time_limit($limit)
    };
}

#[path = "../examples/corpus/case.rs"]
#[allow(dead_code)]
mod case;
#[path = "../examples/corpus/pools.rs"]
mod pools;

use serde_json::json;
use std::time::Duration;
use vpart::{Error, Method, partition_problem};

partition_problem! {
    /// The fewest expected tests for people of one risk.
    struct Dorfman {
        parts: self.pools,
        types: [people],
        params: { pools: usize, risk: f64, accuracy: f64, most: u64 },
        sizes: 0..=self.most,
        separability: separable,
        minimize: |x| -> f64 { expected_tests(x.people, self.risk, self.accuracy) },
    }

    /// The same as a budget: the fewest pools that stay within `tests`.
    struct Rationed {
        parts: self.pools,
        types: [people],
        params: { pools: usize, risk: f64, accuracy: f64, tests: f64 },
        sizes: 0..=30,
        separability: separable,
        minimize: |x| i64::from(x.people > 0),
        budget: {
            spend: |x| -> f64 { expected_tests(x.people, self.risk, self.accuracy) },
            limit: self.tests,
        },
    }
}

/// `accuracy` is both the sensitivity and the specificity.
fn expected_tests(people: i64, risk: f64, accuracy: f64) -> f64 {
    let clean = (1.0 - risk).powi(people as i32);
    let positive = accuracy * (1.0 - clean) + (1.0 - accuracy) * clean;
    if people < 2 { people as f64 } else { 1.0 + people as f64 * positive }
}

fn pool_sizes(sizes: &[u64]) -> Vec<u64> {
    sizes.iter().copied().filter(|&size| size > 0).collect()
}

#[test]
fn dorfman_pool_sizes() {
    // Each of the best sizes divides this.
    const PEOPLE: u64 = 1320;
    for (risk, size) in [(0.01, 11), (0.02, 8), (0.03, 6), (0.05, 5), (0.10, 4)] {
        let expected = vec![size; (PEOPLE / size) as usize];
        let best = Dorfman { pools: 400, risk, accuracy: 1.0, most: 30 }.solve([PEOPLE]).unwrap();
        assert_eq!(pool_sizes(best.sizes()), expected, "risk {risk}");

        // A budget of just that many tests leaves no other plan, and a smaller one leaves none.
        let within = |tests| {
            let problem = Rationed { pools: 400, risk, accuracy: 1.0, tests };
            problem.instance([PEOPLE]).method(Method::Pricing).solve()
        };
        assert_eq!(pool_sizes(within(best.cost() + 1e-6).unwrap().sizes()), expected);
        assert!(matches!(within(best.cost() - 0.01), Err(Error::Infeasible { .. })));
    }
}

#[test]
fn the_expected_tests_of_bin_group_2() {
    let (risk, accuracy) = (0.01, 0.99);
    let best = Dorfman { pools: 11, risk, accuracy, most: 11 }.solve([11]).unwrap();
    assert_eq!(pool_sizes(best.sizes()), [11]);
    assert_eq!(format!("{:.4}", best.cost()), "2.2383");

    let within = |tests| Rationed { pools: 11, risk, accuracy, tests }.solve([11]);
    assert_eq!(within(2.23835).unwrap().cost(), 1);
    assert!(matches!(within(2.23825), Err(Error::Infeasible { .. })));
}

/// Proves an optimum that is from HiGHS, for people of three risks and three harms.
fn assert_least_harm(counts: [u64; 9], [pools, largest]: [usize; 2], tests: f64, optimum: f64) {
    let mut sizes = vec![json!([[0, counts.iter().sum::<u64>()]]); 2];
    sizes.resize(pools + 2, json!([[0, 0], [2, largest]]));
    let case = json!({
        "family": "pools",
        "parts": pools + 2,
        "sizes": sizes,
        "counts": counts,
        "params": {
            "risk": [0.02, 0.02, 0.02, 0.06, 0.06, 0.06, 0.17, 0.17, 0.17],
            "harm_missed": [2.1, 3.7, 6.9, 2.1, 3.7, 6.9, 2.1, 3.7, 6.9],
            "harm_found": [0.3, 0.4, 0.6, 0.3, 0.4, 0.6, 0.3, 0.4, 0.6],
            "sensitivity": 0.9,
            "specificity": 0.95,
            "tests": tests,
        },
    });
    let answer = pools::pools(&serde_json::from_value(case).unwrap(), Duration::from_secs(600));
    let answer = serde_json::to_value(answer.unwrap()).unwrap();
    assert_eq!(answer["optimal"], true);
    assert!((answer["cost"].as_f64().unwrap() - optimum).abs() < 1e-9, "{}", answer["cost"]);
}

/// The grid has 10^11 cells, so this takes the tree.
#[test]
fn two_hundred_people_of_nine_types() {
    assert_least_harm([57, 36, 22, 23, 24, 19, 12, 3, 4], [40, 10], 48.0, 13.91286);
}

/// Pools of equal risks stand in for each other, so the tree ends only if it branches on them all.
#[test]
fn a_budget_that_fractional_pools_would_keep() {
    assert_least_harm([589, 454, 185, 292, 178, 93, 112, 65, 32], [250, 12], 520.0, 121.49289);
}
