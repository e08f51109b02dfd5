//! The types table on sums of real terms of every magnitude.

use crate::oracle::{Case, noise, seeds};
use vpart::{Method, partition_problem};

partition_problem! {
    struct Lookup<'a> {
        parts: self.parts,
        attributes: 1,
        params: { parts: usize, term: &'a dyn Fn(i64) -> f64 },
        separability: separable,
        minimize: |[x]| -> f64 { (self.term)(x) },
    }
}

#[test]
fn rounding_never_decides_the_optimum() {
    // Steep, tiny, offset, infinite, and terms that cancel.
    let kinds: [fn(f64) -> f64; 5] = [
        |z| (1.4 * z).exp(),
        |z| z * 1e-300,
        |z| 1e12 + z,
        |z| if z > 200.0 { f64::INFINITY } else { z / 7.0 },
        |z| {
            if z.abs() < 170.0 {
                z.abs()
            } else {
                1e20_f64.copysign(z) * if z < 0.0 { 1.0 } else { 3.0 }
            }
        },
    ];
    for seed in seeds(300) {
        let (parts, mut case) = (4, Case::<1>::with_agents(seed, 4, 5));
        case.allowed.fill(u64::MAX);
        let term = &|x| kinds[seed as usize % 5](noise(seed, &[x]) as f64);
        let cost = |assignment: &[usize]| {
            Some(case.parts(assignment)?.iter().map(|part| term(part.0[0])).sum::<f64>())
        };
        let problem = Lookup { parts, term };
        let best = problem.instance(&case.rows).method(Method::TypesTable).solve().unwrap();
        let (own, optimum) = (best.cost(), case.least(cost).unwrap());
        // What may be forgiven is relative to the terms of a true optimum, the smallest if several are.
        let magnitude = case.least(|assignment| {
            let terms = case.parts(assignment)?.into_iter().map(|part| term(part.0[0]).abs());
            (cost(assignment)? == optimum).then(|| terms.sum::<f64>())
        });
        assert!(
            own == optimum || own - optimum <= 1e-11 * magnitude.unwrap(),
            "{seed}: {own} {optimum}"
        );
    }
}
