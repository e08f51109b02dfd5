//! Declarations with a `budget`.

use crate::oracle::{Case, METHODS, Part, Referee, answer, close, expand, noise, run, seeds};
use fastrand::Rng;
use vpart::{Error, Limit, Method, partition_problem};

partition_problem! {
    struct Tariffs<'a> {
        parts: self.case.p,
        attributes: 2,
        params: { case: &'a Case<2>, limit: i64 },
        sizes: |k| self.case.sizes(k),
        separability: separable,
        require: |x, k| noise(self.case.seed, &[x[0], k as i64]) > -400,
        minimize: |x, size, k| noise(self.case.seed, &[x[0], x[1], size, k as i64]),
        budget: { spend: |x, size, k| noise(1, &[x[1], size, k as i64]), limit: self.limit },
    }

    struct Twins<'a> {
        parts: self.case.p,
        attributes: 1,
        params: { case: &'a Case<1>, offset: i128, limit: i128 },
        sizes: |k| self.case.sizes(k),
        separability: separable,
        maximize: |x| -> i128 { self.offset + i128::from(noise(self.case.seed, &x)) },
        budget: {
            spend: |x, size| -> i128 { self.offset + i128::from(noise(2, &[x[0], size])) },
            limit: self.limit,
        },
    }

    struct Real<'a> {
        parts: self.case.p,
        attributes: 1,
        params: { case: &'a Case<1>, limit: f64 },
        sizes: |k| self.case.sizes(k),
        separability: separable,
        maximize: |x, size| -> f64 { utility(self.case.seed, x[0], size) },
        budget: { spend: |x| -> f64 { tenths(self.case.seed, x[0]) }, limit: self.limit },
    }

    struct WeakestLink<'a> {
        parts: self.case.p,
        attributes: 2,
        params: { case: &'a Case<2>, limit: i64 },
        sizes: |k| self.case.sizes(k),
        separability: complete,
        combine: min,
        maximize: |x, i| noise(self.case.seed, &[x, i as i64]),
        budget: { spend: |x| noise(3, &x), limit: self.limit },
    }

    struct Wards<'a> {
        parts: self.case.p,
        types: 3,
        params: { case: &'a Case<3>, limit: i64 },
        sizes: |k| self.case.sizes(k),
        separability: complete,
        minimize: |x, i| noise(self.case.seed, &[x, i as i64]) / 100,
        budget: { spend: |x| noise(self.case.seed, &x) / 100, limit: self.limit },
    }

    struct General<'a> {
        parts: 3,
        attributes: 1,
        params: { case: &'a Case<1>, limit: i64 },
        sizes: |k| self.case.sizes(k),
        separability: general,
        minimize: |x| noise(self.case.seed, x.as_flattened()),
        budget: { spend: |x, size, k| noise(4, &[x[0], size, k as i64]), limit: self.limit },
    }

    struct Fixed<'a, const P: usize> {
        parts: P,
        attributes: 1,
        agents: 7,
        params: { case: &'a Case<1>, limit: i64 },
        sizes: |k| self.case.sizes(k),
        separability: separable,
        minimize: |x| noise(self.case.seed, &x),
        budget: { spend: |x, size| noise(5, &[x[0], size]), limit: self.limit },
    }

    /// Has enough structure for prices to matter, and enough noise to leave a gap.
    struct Vans {
        parts: self.vans,
        attributes: [weight, value],
        params: { seed: u64, vans: usize, most: u64, limit: f64 },
        sizes: |k| vpart::Sizes::from(0) | (1 + k as u64 % 2..=self.most),
        separability: separable,
        require: |x| x.weight % 7 != 3,
        minimize: |x, size| -> f64 { (x.value * size) as f64 + noise(self.seed, &x) as f64 / 90.0 },
        budget: { spend: |x| -> f64 { (x.weight as f64).sqrt() }, limit: self.limit },
    }

    struct Shelves {
        parts: self.shelves,
        attributes: [width],
        params: { shelves: usize, limit: i64 },
        sizes: 0..=3,
        separability: complete,
        minimize: |x| x * x,
        budget: { spend: |x| i64::from(x.width > 0), limit: self.limit },
    }

    struct Crews {
        parts: 3,
        attributes: [hours],
        params: { limit: i64 },
        separability: complete,
        combine: max,
        minimize: |x| x,
        budget: { spend: |x, k| x.hours * k as i64, limit: self.limit },
    }
}

const WITH_BUDGET: [Method; 4] =
    [Method::Enumeration, Method::DenseTable, Method::HashedTable, Method::Pricing];

/// Sometimes minus infinity.
fn utility(seed: u64, sum: i64, size: i64) -> f64 {
    ((noise(seed, &[sum, size]) + 400).max(0) as f64).ln()
}

/// Tenths that cancel only in some orders of addition, and sometimes infinity.
fn tenths(seed: u64, sum: i64) -> f64 {
    match noise(seed + 1, &[sum]) {
        470.. => f64::INFINITY,
        value => (value / 120) as f64 / 10.0,
    }
}

/// From impossible to ample, for spends that are `noise`.
fn limit<const D: usize>(case: &Case<D>) -> i64 {
    Rng::with_seed(case.seed + 1).i64(-300..200) * case.p as i64
}

#[test]
fn asymmetric_parts_with_require_and_attributes_near_10_to_the_15() {
    let mut referee = Referee::default();
    for seed in seeds(400) {
        let mut case = Case::<2>::new(seed, 1 + seed as usize % 5);
        if seed % 3 == 0 {
            case.rows.iter_mut().for_each(|row| row[1] += 10_i64.pow(15) * row[0].signum());
        }
        let (case, limit) = (&case, limit(&case));
        let cost = |parts: &[Part<2>]| {
            let (mut cost, mut spend) = (0, 0);
            for (&([a, b], size), k) in parts.iter().zip(0..) {
                (noise(seed, &[a, k]) > -400).then_some(())?;
                cost += noise(seed, &[a, b, size, k]);
                spend += noise(1, &[b, size, k]);
            }
            (spend <= limit).then_some(cost as f64)
        };
        referee.check(case, cost, |setting| {
            let problem = Tariffs { case, limit };
            answer!(run!(problem.counted(case.counted()), setting), |best| expand(best.counts()))
        });
    }
    referee.saw(&WITH_BUDGET);
}

#[test]
fn interchangeable_parts_with_amounts_that_no_float_tells_apart() {
    let mut referee = Referee::maximizing();
    for seed in seeds(400) {
        let case = &Case::<1>::new(seed, 1 + seed as usize % 7);
        let (offset, limit) = ([0, 1 << 50, -1 << 100][seed as usize / 7 % 3], limit(case));
        let cost = |parts: &[Part<1>]| {
            let spend: i64 = parts.iter().map(|&([x], size)| noise(2, &[x, size])).sum();
            (spend <= limit).then(|| parts.iter().map(|(x, _)| noise(seed, x) as f64).sum())
        };
        let shift = offset * case.p as i128;
        let problem = Twins { case, offset, limit: shift + i128::from(limit) };
        referee.check(case, cost, |setting| {
            let best = run!(problem.instance(&case.rows), setting)?;
            let mut answer = answer!(Ok::<_, Error>(&best), |best| best.assignment().to_vec())?;
            answer.cost = (best.cost() - shift) as f64;
            answer.bound = best.bound().map(|bound| (bound - shift) as f64);
            Ok(answer)
        });
    }
    referee.saw(&WITH_BUDGET);
}

#[test]
fn real_amounts_with_infinities() {
    let mut referee = Referee::maximizing();
    for seed in seeds(300) {
        let case = &Case::<1>::new(seed, 2 + seed as usize % 4);
        let limit = [-0.6, -0.3, 0.05, 0.2, f64::INFINITY][seed as usize / 4 % 5];
        let cost = |parts: &[Part<1>]| {
            let spend: f64 = parts.iter().map(|&([x], _)| tenths(seed, x)).sum();
            let utilities = parts.iter().map(|&([x], size)| utility(seed, x, size));
            (spend <= limit + 1e-9).then(|| utilities.sum())
        };
        referee.check(case, cost, |setting| {
            let problem = Real { case, limit };
            answer!(run!(problem.instance(&case.rows), setting), |best| best.assignment().to_vec())
        });
    }
    referee.saw(&WITH_BUDGET);
}

#[test]
fn a_limit_of_zero_that_only_some_orders_of_twins_meet() {
    for seed in seeds(150) {
        let case = &Case::<1>::new(seed, 3 + seed as usize % 3);
        let problem = Real { case, limit: 0.0 };
        let least = case.least(|assignment| Some(-problem.evaluate(&case.rows, assignment).ok()?));
        match (problem.instance(&case.rows).method(Method::Pricing).solve(), least) {
            (Ok(best), Some(least)) => assert!(close(best.cost(), -least), "{case:?}"),
            (Err(Error::Infeasible { .. }), None) => {}
            mismatch => panic!("{case:?}\n{mismatch:?}"),
        }
    }
}

#[test]
fn the_largest_smallest_term() {
    let mut referee = Referee::maximizing();
    for seed in seeds(200) {
        let case = &Case::<2>::new(seed, 2 + seed as usize % 4);
        let terms = |&([a, b], _): &Part<2>| [noise(seed, &[a, 0]), noise(seed, &[b, 1])];
        let limit = limit(case);
        let cost = |parts: &[Part<2>]| {
            let spend: i64 = parts.iter().map(|(x, _)| noise(3, x)).sum();
            (spend <= limit).then_some(parts.iter().flat_map(terms).min()? as f64)
        };
        referee.check(case, cost, |setting| {
            let problem = WeakestLink { case, limit };
            answer!(run!(problem.instance(&case.rows), setting), |best| best.assignment().to_vec())
        });
    }
    referee.saw(&WITH_BUDGET);
}

#[test]
fn type_problems_full_of_ties() {
    let mut referee = Referee::default();
    for seed in seeds(300) {
        let (case, counts) = &Case::<3>::new(seed, 2 + seed as usize % 5).into_types();
        let limit = limit(case) / 100;
        let cost = |parts: &[Part<3>]| {
            let spend: i64 = parts.iter().map(|(x, _)| noise(seed, x) / 100).sum();
            let terms = parts.iter().flat_map(|(x, _)| x.iter().zip(0..));
            (spend <= limit).then(|| terms.map(|(&x, i)| (noise(seed, &[x, i]) / 100) as f64).sum())
        };
        referee.check(case, cost, |setting| {
            let problem = Wards { case, limit };
            answer!(run!(problem.instance(counts), setting), |best| expand(best.counts()))
        });
    }
    referee.saw(&WITH_BUDGET);
}

#[test]
fn general_costs() {
    let mut referee = Referee::default();
    for seed in seeds(150) {
        let case = &Case::<1>::new(seed, 3);
        let limit = limit(case);
        let cost = |parts: &[Part<1>]| {
            let spends = parts.iter().zip(0..).map(|(&([x], size), k)| noise(4, &[x, size, k]));
            let sums: Vec<i64> = parts.iter().map(|part| part.0[0]).collect();
            (spends.sum::<i64>() <= limit).then(|| noise(seed, &sums) as f64)
        };
        referee.check(case, cost, |setting| {
            let problem = General { case, limit };
            answer!(run!(problem.instance(&case.rows), setting), |best| best.assignment().to_vec())
        });
    }
    referee.saw(&METHODS[..3]);
}

fn fixed<const P: usize>() {
    let mut referee = Referee::default();
    for seed in seeds(100) {
        let case = &Case::<1>::with_agents(seed, P, 7);
        let (rows, limit) = (&<[_; 7]>::try_from(&case.rows[..]).unwrap(), limit(case));
        let cost = |parts: &[Part<1>]| {
            let spend: i64 = parts.iter().map(|&([x], size)| noise(5, &[x, size])).sum();
            (spend <= limit).then(|| parts.iter().map(|(x, _)| noise(seed, x) as f64).sum())
        };
        referee.check(case, cost, |setting| {
            let problem = Fixed::<P> { case, limit };
            answer!(run!(problem.instance(rows), setting), |best| best.assignment().to_vec())
        });
    }
    referee.saw(&[Method::Enumeration]);
}

#[test]
fn a_fixed_number_of_agents() {
    fixed::<2>();
    fixed::<3>();
}

/// Too large for the brute force, so enumeration is the reference.
#[test]
fn bounds_from_prices_are_valid_wherever_the_solve_is_cut_off() {
    let mut open_gaps = 0;
    for seed in seeds(12) {
        let mut rng = Rng::with_seed(seed);
        let rows: Vec<_> =
            (0..4).map(|_| ([rng.i64(1..30), rng.i64(1..9)], rng.u64(2..5))).collect();
        let weight: i64 = rows.iter().map(|&(row, count)| row[0] * count as i64).sum();
        let limit = (weight as f64 * (2.5 + 2.5 * rng.f64())).sqrt();
        let problem = Vans { seed, vans: 6, most: rng.u64(4..7), limit };
        let instance = |method| problem.counted(&rows).method(method);
        let optimum = instance(Method::Enumeration).solve().map(|best| best.cost());
        match (instance(Method::Pricing).solve(), &optimum) {
            (Ok(best), Ok(optimum)) => assert!(close(best.cost(), *optimum), "seed {seed}"),
            (Err(Error::Infeasible { .. }), Err(Error::Infeasible { .. })) => continue,
            mismatch => panic!("seed {seed}: {mismatch:?}"),
        }
        let optimum = optimum.unwrap();
        let starved = (14..18).map(|bits| instance(Method::Pricing).memory_limit(1 << bits));
        let hurried = (4..24).map(|step| instance(Method::Pricing).work_limit(5000 * step * step));
        for best in
            hurried.chain(starved.map(|i| i.work_limit(1 << 20))).flat_map(|i| i.best_effort())
        {
            assert!(!best.is_optimal() || close(best.cost(), optimum), "seed {seed}");
            assert!(best.bound().is_none_or(|b| b <= optimum || close(b, optimum)), "seed {seed}");
            open_gaps += usize::from(!best.is_optimal() && best.bound().is_some());
        }
    }
    assert!(open_gaps > 20, "{open_gaps}");
}

#[test]
fn prices_prove_a_large_case_optimal_or_infeasible() {
    // The widths add up to 6000, and 400 shelves can each hold 15.
    let rows = [([3], 300_u64), ([5], 300), ([7], 300), ([15], 100)];
    let solve =
        |limit| Shelves { shelves: 600, limit }.counted(rows).method(Method::Pricing).solve();
    assert_eq!(solve(400).unwrap().cost(), 400 * 15 * 15);
    // 333 shelves hold at most 999 of the 1000 agents.
    assert!(matches!(solve(333), Err(Error::Infeasible { .. })));
}

#[test]
fn columns_too_many_to_scan_give_a_partition_and_no_proof() {
    let hours: Vec<i64> = (0..80).map(|job| (600 + noise(6, &[job])) * 1009 + job).collect();
    let total: i64 = hours.iter().sum();
    let problem = Crews { limit: total / 2 };
    let instance = problem.instance(&hours).work_limit(1 << 24);
    let forced = problem.instance(&hours).method(Method::Pricing).work_limit(1 << 30).solve();
    assert!(matches!(forced, Err(Error::Limit { limit: Limit::Memory { .. }, .. })), "{forced:?}");
    let best = instance.best_effort().unwrap();
    // The free crew must take half of the hours, since the others cost at least one for each.
    assert!(best.bound().is_none_or(|bound| bound <= best.cost()));
    assert!(best.cost() <= total / 2 + total / 200, "{} of {total}", best.cost());
}
