//! Steep, tiny, offset and infinite costs, with an error relative to the optimum's own terms.

use super::{closeness, size_sets};
use crate::oracle::{Case, Part, seeds};
use fastrand::Rng;
use vpart::{Method, Sizes, partition_problem};

partition_problem! {
    pub struct Any<'a, const D: usize> {
        parts: self.sizes.len(),
        attributes: D,
        params: { sizes: &'a [Sizes], cost: &'a dyn Fn(Part<D>) -> f64 },
        sizes: |k| self.sizes[k].clone(),
        separability: separable,
        curvature: concave,
        minimize: |x, size| -> f64 { (self.cost)((x, size)) },
    }
}

fn cost<const D: usize>(style: u64, part @ (sums, size): Part<D>) -> f64 {
    let excess = (sums.iter().sum::<i64>() - 3 * size) as f64;
    match style % 6 {
        0 => closeness(part) - (excess / 2.0).exp(),
        1 => 1e-250 * closeness(part),
        2 => 1e6 + closeness(part),
        3 => closeness(part) - (excess / 4.0).powi(12),
        4 => closeness(part) + 1e15 * size.min(1) as f64,
        _ if excess > 40.0 => f64::NEG_INFINITY,
        _ => closeness(part),
    }
}

/// Enough agents for the Lagrangian bounds, against the types table.
fn compare<const D: usize>(seed: u64, p: usize, agents: usize, kinds: usize) {
    let (mut case, mut rng) = (Case::<D>::with_agents(seed, p, agents), Rng::with_seed(seed));
    let kinds: Vec<[i64; D]> = (0..kinds).map(|_| [0; D].map(|_| rng.i64(-9..=12))).collect();
    case.rows = kinds.iter().copied().cycle().take(agents).collect();
    let problem = Any { sizes: &size_sets(&case), cost: &|part| cost(seed, part) };
    let Ok(table) = problem.instance(&case.rows).method(Method::TypesTable).solve() else { return };
    let parts = table.sums().iter().zip(table.sizes());
    let terms: f64 = parts.map(|(&sums, &size)| cost(seed, (sums, size as i64)).abs()).sum();
    let (least, found) = (table.cost(), proven!(problem.instance(&case.rows)).unwrap());
    assert!(found == least || (found - least).abs() <= 1e-10 * terms, "{found} {least} {case:?}");
}

#[test]
fn real_costs_agree_with_the_types_table() {
    for seed in seeds(36) {
        compare::<1>(seed, 3 + seed as usize / 6 % 6, 24, 5);
        compare::<2>(seed, 2 + seed as usize / 6 % 3, 11, 11);
    }
}
