//! Declarations with `agents`.

pub mod ruled;
mod with_rules;

use crate::oracle::{Case, Part, Referee, answer, noise, run, seeds};
use vpart::{Method, partition_problem};

partition_problem! {
    struct Rivals<'a, const P: usize, const N: usize> {
        parts: P,
        attributes: 2,
        agents: N,
        params: { case: &'a Case<2> },
        sizes: |k| self.case.sizes(k),
        separability: general,
        minimize: |x, size| noise(self.case.seed + size[0] as u64, x.as_flattened()),
    }

    struct Twins<'a, const P: usize, const N: usize> {
        parts: P,
        attributes: 2,
        agents: N,
        params: { case: &'a Case<2> },
        sizes: |k| self.case.sizes(k),
        separability: separable,
        require: |x| noise(self.case.seed, &x) > -300,
        minimize: |x, size| noise(self.case.seed, &[x[0], x[1], size]),
    }
}

fn check<const P: usize, const N: usize>() {
    let mut referee = Referee::default();
    for seed in seeds(100) {
        let mut case = Case::with_agents(seed, P, N);
        // Sums beyond `i32` leave the loop for two parts to the general one.
        if seed % 5 == 0 {
            case.rows.iter_mut().for_each(|row| row[0] <<= 28);
        }
        let (case, rows) = (&case, &<[_; N]>::try_from(&case.rows[..]).unwrap());
        let rivals = |parts: &[Part<2>]| {
            let sums: Vec<i64> = parts.iter().flat_map(|part| part.0).collect();
            Some(noise(seed + parts[0].1 as u64, &sums) as f64)
        };
        referee.check(case, rivals, |setting| {
            answer!(run!(Rivals::<P, N> { case }.instance(rows), setting), |best| best
                .assignment()
                .to_vec())
        });
        let twin = |&(x, size): &Part<2>| {
            (noise(seed, &x) > -300).then(|| noise(seed, &[x[0], x[1], size]) as f64)
        };
        referee.check(
            case,
            |parts| parts.iter().map(twin).sum(),
            |setting| {
                answer!(run!(Twins::<P, N> { case }.instance(rows), setting), |best| best
                    .assignment()
                    .to_vec())
            },
        );
    }
    referee.saw(&[Method::Enumeration]);
}

#[test]
fn two_parts() {
    check::<2, 0>();
    check::<2, 5>();
    check::<2, 6>();
    check::<2, 10>();
}

#[test]
fn other_numbers_of_parts() {
    check::<1, 3>();
    check::<3, 7>();
    check::<5, 4>();
}

partition_problem! {
    struct Formulas<'a, const N: usize> {
        parts: 2,
        attributes: [a, b],
        agents: N,
        params: { case: &'a Case<2>, weight: [i64; 2] },
        sizes: |k| self.case.sizes(k),
        separability: complete,
        minimize: {
            a: |x, k, total| self.weight[k] * (3 * x - total).abs() - x.min(7),
            b: |x, n| -(x - n).pow(2) + (x * 40).max(self.weight[0]),
        },
    }

    struct WeakerSide<'a, const N: usize> {
        parts: 2,
        attributes: 2,
        agents: N,
        params: { case: &'a Case<2> },
        sizes: |k| self.case.sizes(k),
        separability: complete,
        combine: min,
        maximize: |x, i, total| [3, -2][i] * x - total,
    }
}

/// The rows' magnitudes send these through `i32` lanes, `f64` lanes and checked integers.
fn formulas<const N: usize>() {
    let (mut sum, mut worst) = (Referee::default(), Referee::maximizing());
    for seed in seeds(200) {
        let (case, weight) =
            (&Case::with_agents(seed, 2, N), [noise(seed, &[]) << (seed % 4 * 8), 5]);
        let rows = &<[_; N]>::try_from(&case.rows[..]).unwrap();
        let total = |i: usize| rows.iter().map(|row| row[i]).sum::<i64>();
        let cost = |(k, &([a, b], _)): (usize, &Part<2>)| {
            weight[k] * (3 * a - total(0)).abs() - a.min(7) - (b - N as i64).pow(2)
                + (b * 40).max(weight[0])
        };
        sum.check(
            case,
            |parts| Some(parts.iter().enumerate().map(cost).sum::<i64>() as f64),
            |setting| {
                answer!(run!(Formulas::<N> { case, weight }.instance(rows), setting), |best| best
                    .assignment()
                    .to_vec())
            },
        );
        let terms = |&([a, b], _): &Part<2>| [3 * a - total(0), -2 * b - total(1)];
        worst.check(
            case,
            |parts| Some(parts.iter().flat_map(terms).min()? as f64),
            |setting| {
                answer!(run!(WeakerSide::<N> { case }.instance(rows), setting), |best| best
                    .assignment()
                    .to_vec())
            },
        );
    }
    sum.saw(&[Method::Enumeration]);
    worst.saw(&[Method::Enumeration]);
}

#[test]
fn formulas_on_vectors() {
    formulas::<6>();
    formulas::<12>();
    formulas::<13>();
}
