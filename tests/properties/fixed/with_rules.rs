//! The rules about single agents, and `combine: spread`, with `agents`.

use super::ruled::{Judge, Rules, outcome, with_rules};
use crate::oracle::{Case, Part, noise, seeds};
use fastrand::Rng;
use vpart::{Error, Method, partition_problem};

partition_problem! {
    /// Few different costs, so that moves decide.
    struct Coarse<'a, const P: usize, const N: usize> {
        parts: P,
        attributes: 2,
        agents: N,
        params: { case: &'a Case<2> },
        sizes: |k| self.case.sizes(k),
        separability: separable,
        require: |x| noise(self.case.seed, &x) > -420,
        budget: { spend: |x| noise(1, &x), limit: 400 },
        minimize: |x, size| noise(self.case.seed, &[x[0], size]) / 200,
    }

    struct Gap<'a, const P: usize, const N: usize> {
        parts: P,
        attributes: 2,
        agents: N,
        params: { case: &'a Case<2> },
        sizes: |k| self.case.sizes(k),
        separability: complete,
        combine: spread,
        minimize: |x| x / 3,
    }

    struct Machines {
        parts: 5,
        attributes: 1,
        agents: 60,
        separability: complete,
        combine: max,
        require: |x| x[0] >= 0,
        minimize: |x| x,
    }
}

fn coarse(seed: u64, parts: &[Part<2>]) -> Option<f64> {
    let is_allowed = parts.iter().all(|part| noise(seed, &part.0) > -420)
        && parts.iter().map(|part| noise(1, &part.0)).sum::<i64>() <= 400;
    let cost: i64 = parts.iter().map(|&(x, size)| noise(seed, &[x[0], size]) / 200).sum();
    is_allowed.then_some(cost as f64)
}

fn gap(parts: &[Part<2>]) -> Option<f64> {
    let terms = |i: usize| parts.iter().map(move |part| part.0[i] / 3);
    (0..2).map(|i| Some(terms(i).max()? - terms(i).min()?)).max()?.map(|gap| gap as f64)
}

fn check<const P: usize, const N: usize>(judge: &mut Judge) {
    let digits = |code: usize| (0..N as u32).map(|agent| code / P.pow(agent) % P).collect();
    let all: Vec<Vec<usize>> = (0..P.pow(N as u32)).map(digits).collect();
    for seed in seeds(150) {
        let case = &Case::with_agents(seed, P, N);
        let rows = &<[_; N]>::try_from(&case.rows[..]).unwrap();
        let sized: Vec<_> = all.iter().filter(|parts| case.parts(parts).is_some()).collect();
        let rules = &Rules::new(seed, P, Rng::with_seed(seed).choice(sized).unwrap_or(&all[0]));
        let cost = |parts: &[usize]| coarse(seed, &case.parts(parts)?);
        let (problem, even) = (Coarse::<P, N> { case }, Gap::<P, N> { case });
        judge.check((seed, rules), &all, cost, |limit| {
            outcome!(problem.instance(rows), rules, limit)
        });
        judge.check(
            (seed, rules),
            &all,
            |parts| gap(&case.parts(parts)?),
            |limit| outcome!(even.instance(rows), rules, limit),
        );
        let searched = with_rules!(problem.instance(rows), rules).method(Method::LocalSearch);
        match searched.work_limit(30_000).best_effort() {
            Ok(found) => {
                assert!(rules.hold(found.assignment()) && !found.is_optimal(), "{seed}");
                assert_eq!(cost(found.assignment()), Some(found.cost() as f64), "{seed}");
            }
            Err(error) => assert!(matches!(error, Error::Limit { .. } | Error::Infeasible { .. })),
        }
    }
}

#[test]
fn every_rule_alone_and_mixed() {
    let judge = &mut Judge::default();
    check::<2, 8>(judge);
    check::<4, 5>(judge);
    judge.saw_enough();
}

#[test]
fn the_first_partition_is_no_worse_than_largest_first() {
    for seed in seeds(20) {
        let mut rng = Rng::with_seed(seed);
        let jobs: [i64; 60] = std::array::from_fn(|_| rng.i64(1..1 << (10 + seed % 40)));
        let (mut sorted, mut loads) = (jobs, [0; 5]);
        sorted.sort_unstable();
        sorted.iter().rev().for_each(|job| *loads.iter_mut().min().unwrap() += job);
        let first = Machines.instance(&jobs).work_limit(0).best_effort().unwrap();
        assert!(Some(first.cost()) <= loads.into_iter().max(), "{seed}");
    }
}

#[test]
fn a_limit_on_moves_brings_a_proof_within_reach() {
    let jobs: [i64; 60] = std::array::from_fn(|j| if j < 2 { 30 } else { 10 });
    let current: [usize; 60] = std::array::from_fn(|j| if j < 2 { 0 } else { j % 5 });
    let instance = Machines.instance(&jobs).near(&current).max_moves(2).work_limit(1 << 28);
    // Part 0 has 170 and the others at most 120, and the average is 128.
    assert_eq!(instance.solve().unwrap().cost(), 140);
}
