//! Costs with no curvature, at each level of separability.

use crate::oracle::{Case, METHODS, Part, Referee, answer, expand, noise, run, seeds};
use vpart::partition_problem;

partition_problem! {
    struct General<'a, const P: usize, const D: usize> {
        parts: P,
        attributes: D,
        params: { case: &'a Case<D> },
        sizes: |k| self.case.sizes(k),
        separability: general,
        minimize: |x| noise(self.case.seed, x.as_flattened()),
    }

    struct SymmetricGeneral<'a> {
        parts: 4,
        attributes: 1,
        params: { case: &'a Case<1> },
        sizes: |k| self.case.sizes(k),
        separability: general,
        symmetric: true,
        require: |x| noise(self.case.seed, &x) > -400,
        maximize: |x, size| -> i128 {
            let mixed: i64 = (0..4).map(|k| noise(1, &[x[k][0], size[k]])).sum();
            noise(self.case.seed, &[mixed]).into()
        },
    }

    struct Tariffs<'a> {
        parts: self.case.p,
        attributes: [a, b],
        params: { case: &'a Case<2> },
        sizes: |k| self.case.sizes(k),
        separability: separable,
        require: |x, k| noise(self.case.seed, &[x.a, k as i64]) > -400,
        minimize: |x, size, k| noise(self.case.seed, &[x.a, x.b, size, k as i64]),
    }

    struct Twins<'a> {
        parts: self.case.p,
        attributes: 1,
        params: { case: &'a Case<1>, scale: i128 },
        sizes: |k| self.case.sizes(k),
        separability: separable,
        minimize: |x| -> i128 { self.scale * i128::from(noise(self.case.seed, &x)) },
    }

    struct WeakestLink<'a> {
        parts: self.case.p,
        attributes: 2,
        params: { case: &'a Case<2> },
        sizes: |k| self.case.sizes(k),
        separability: complete,
        combine: min,
        maximize: |x, i| noise(self.case.seed, &[x, i as i64]),
    }

    struct Real<'a> {
        parts: self.case.p,
        attributes: 1,
        params: { case: &'a Case<1> },
        sizes: |k| self.case.sizes(k),
        separability: separable,
        maximize: |x, size| -> f64 { utility(self.case.seed, x[0], size) },
    }

    struct Wards<'a> {
        parts: self.case.p,
        types: 3,
        params: { case: &'a Case<3> },
        sizes: |k| self.case.sizes(k),
        separability: separable,
        combine: max,
        minimize: |x, size| noise(self.case.seed, &[x[0], x[1], x[2], size]),
    }

    struct GeneralWards<'a> {
        parts: 3,
        types: 2,
        params: { case: &'a Case<2> },
        sizes: |k| self.case.sizes(k),
        separability: general,
        minimize: |x| noise(self.case.seed, x.as_flattened()),
    }
}

/// Sometimes minus infinity, as the logarithm of an empty share is.
fn utility(seed: u64, sum: i64, size: i64) -> f64 {
    ((noise(seed, &[sum, size]) + 300).max(0) as f64).ln()
}

fn flat_noise<const D: usize>(seed: u64, parts: &[Part<D>]) -> Option<f64> {
    Some(noise(seed, &parts.iter().flat_map(|part| part.0).collect::<Vec<_>>()) as f64)
}

fn general<const P: usize, const D: usize>() {
    let mut referee = Referee::default();
    for seed in seeds(150) {
        let case = &Case::<D>::new(seed, P);
        referee.check(
            case,
            |parts| flat_noise(seed, parts),
            |setting| {
                answer!(run!(General::<P, D> { case }.instance(&case.rows), setting), |best| best
                    .assignment()
                    .to_vec())
            },
        );
    }
    referee.saw(&METHODS[..3]);
}

#[test]
fn general_costs() {
    general::<2, 3>();
    general::<3, 1>();
    general::<3, 2>();
}

#[test]
fn a_symmetric_general_cost_that_reads_sizes() {
    let mut referee = Referee::maximizing();
    for seed in seeds(200) {
        let case = &Case::new(seed, 4);
        let cost = |parts: &[Part<1>]| {
            let mixed: i64 = parts.iter().map(|(x, size)| noise(1, &[x[0], *size])).sum();
            parts.iter().all(|(x, _)| noise(seed, x) > -400).then(|| noise(seed, &[mixed]) as f64)
        };
        referee.check(case, cost, |setting| {
            answer!(run!(SymmetricGeneral { case }.instance(&case.rows), setting), |best| best
                .assignment()
                .to_vec())
        });
    }
    referee.saw(&METHODS[..3]);
}

#[test]
fn asymmetric_parts_with_require_and_counted_rows() {
    let mut referee = Referee::default();
    for seed in seeds(400) {
        let case = &Case::new(seed, 1 + seed as usize % 5);
        let part_cost = |(k, &([a, b], size)): (usize, &Part<2>)| {
            (noise(seed, &[a, k as i64]) > -400)
                .then(|| noise(seed, &[a, b, size, k as i64]) as f64)
        };
        referee.check(
            case,
            |parts| parts.iter().enumerate().map(part_cost).sum(),
            |setting| {
                answer!(run!(Tariffs { case }.counted(case.counted()), setting), |best| expand(
                    best.counts()
                ))
            },
        );
    }
    referee.saw(&METHODS);
}

#[test]
fn interchangeable_parts_in_every_width_of_score() {
    let mut referee = Referee::default();
    for seed in seeds(500) {
        let (case, scale) = (
            &Case::new(seed, 1 + seed as usize % 7),
            1_i128 << (seed / 7 % 4 * 16 + seed / 7 % 4 / 3 * 30),
        );
        let cost = |parts: &[Part<1>]| {
            Some(parts.iter().map(|(x, _)| noise(seed, x)).sum::<i64>() as f64 * scale as f64)
        };
        referee.check(case, cost, |setting| {
            answer!(run!(Twins { case, scale }.instance(&case.rows), setting), |best| best
                .assignment()
                .to_vec())
        });
    }
    referee.saw(&METHODS);
}

#[test]
fn the_largest_smallest_term() {
    let mut referee = Referee::maximizing();
    for seed in seeds(200) {
        let case = &Case::new(seed, 2 + seed as usize % 4);
        let terms = |&([a, b], _): &Part<2>| [noise(seed, &[a, 0]), noise(seed, &[b, 1])];
        referee.check(
            case,
            |parts| Some(parts.iter().flat_map(terms).min()? as f64),
            |setting| {
                answer!(run!(WeakestLink { case }.instance(&case.rows), setting), |best| best
                    .assignment()
                    .to_vec())
            },
        );
    }
    referee.saw(&METHODS);
}

#[test]
fn real_costs_with_infinities() {
    let mut referee = Referee::maximizing();
    for seed in seeds(200) {
        let case = &Case::new(seed, 2 + seed as usize % 4);
        let cost =
            |parts: &[Part<1>]| Some(parts.iter().map(|&([x], size)| utility(seed, x, size)).sum());
        referee.check(case, cost, |setting| {
            answer!(run!(Real { case }.instance(&case.rows), setting), |best| best
                .assignment()
                .to_vec())
        });
    }
    referee.saw(&METHODS);
}

#[test]
fn type_problems() {
    let (mut separable, mut general) = (Referee::default(), Referee::default());
    for seed in seeds(200) {
        let (case, counts) = &Case::new(seed, 2 + seed as usize % 4).into_types();
        let part_cost = |&([a, b, c], size): &Part<3>| noise(seed, &[a, b, c, size]);
        separable.check(
            case,
            |parts| Some(parts.iter().map(part_cost).max()? as f64),
            |setting| {
                answer!(run!(Wards { case }.instance(counts), setting), |best| expand(
                    best.counts()
                ))
            },
        );
        let (case, counts) = &Case::new(seed, 3).into_types();
        general.check(
            case,
            |parts| flat_noise(seed, parts),
            |setting| {
                answer!(run!(GeneralWards { case }.instance(counts), setting), |best| expand(
                    best.counts()
                ))
            },
        );
    }
    separable.saw(&METHODS);
    general.saw(&METHODS[..3]);
}
