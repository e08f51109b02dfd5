//! `solve_in`: the dense table in the caller's memory.

#[allow(dead_code, unused_imports, unused_macros, reason = "it serves the property tests too")]
#[path = "properties/oracle.rs"]
mod oracle;

#[allow(dead_code, unused_imports, unused_macros, reason = "it serves the property tests too")]
#[path = "properties/fixed/ruled.rs"]
mod ruled;

use fastrand::Rng;
use oracle::{Case, Part, noise, seeds};
use ruled::Rules;
use vpart::{Error, Limit, Method, partition_problem};

partition_problem! {
    struct Rivals<'a, const P: usize, const D: usize, const N: usize> {
        parts: P,
        attributes: D,
        agents: N,
        values: -2..=3,
        params: { case: &'a Case<D> },
        sizes: |k| self.case.sizes(k),
        separability: general,
        require: |x| noise(self.case.seed, &x) > -400,
        budget: { spend: |x| x[0].abs(), limit: 14 },
        minimize: |x, size| noise(self.case.seed + size[0] as u64, x.as_flattened()),
    }

    struct Free<const LOW: i64, const HIGH: i64> {
        parts: 3,
        attributes: 1,
        agents: 7,
        values: LOW..=HIGH,
        params: { seed: u64 },
        separability: general,
        maximize: |x| noise(self.seed, x.as_flattened()),
    }

    struct Even {
        parts: 3,
        attributes: 1,
        agents: 60,
        values: 1000..=1009,
        sizes: even,
        separability: complete,
        minimize: |x, total, p| (p * x - total).abs(),
    }
}

/// Pins, `together` and `only_in` for every other seed.
fn rules(seed: u64, p: usize, n: usize) -> Rules {
    let mut rng = Rng::with_seed(seed);
    let model: Vec<usize> = (0..n * (seed as usize % 2)).map(|_| rng.usize(..p)).collect();
    Rules { apart: vec![], current: None, max_moves: None, ..Rules::new(seed / 2, p, &model) }
}

fn rivals<const P: usize, const D: usize, const N: usize>() {
    let mut workspace = vec![u64::MAX; Rivals::<P, D, N>::WORKSPACE_WORDS];
    let mut solved = 0;
    for seed in seeds(200) {
        let mut case = Case::<D>::with_agents(seed, P, N);
        case.rows.as_flattened_mut().iter_mut().for_each(|value| *value = value.rem_euclid(6) - 2);
        let cost = |parts: Vec<Part<D>>| {
            let sums: Vec<i64> = parts.iter().flat_map(|part| part.0).collect();
            let is_allowed = parts.iter().all(|part| noise(seed, &part.0) > -400)
                && parts.iter().map(|part| part.0[0].abs()).sum::<i64>() <= 14;
            is_allowed.then(|| noise(seed + parts[0].1 as u64, &sums))
        };
        let rules = &rules(seed, P, N);
        let optimum = case.least(|parts| cost(case.parts(parts).filter(|_| rules.hold(parts))?));
        let rows = <[_; N]>::try_from(&case.rows[..]).unwrap();
        let problem = Rivals::<P, D, N> { case: &case };
        match ruled::with_rules!(problem.instance(&rows), rules).solve_in(&mut workspace) {
            Ok(best) => {
                assert_eq!(Some(best.cost()), optimum, "{case:?}");
                assert_eq!(case.parts(best.assignment()).and_then(cost), optimum, "{case:?}");
                assert!(best.is_optimal() && best.method() == Method::DenseTable);
                solved += 1;
            }
            Err(Error::Infeasible { .. }) => assert_eq!(optimum, None, "{case:?}"),
            Err(error) => panic!("{error}\n{case:?}"),
        }
    }
    assert!(solved >= 40, "{solved}");
}

#[test]
fn it_agrees_with_brute_force() {
    rivals::<1, 1, 3>();
    rivals::<2, 1, 0>();
    rivals::<2, 2, 10>();
    rivals::<3, 1, 7>();
    rivals::<4, 1, 5>();
}

fn free<const LOW: i64, const HIGH: i64>() {
    let mut workspace = vec![u64::MAX; Free::<LOW, HIGH>::WORKSPACE_WORDS];
    for seed in seeds(60) {
        let mut rng = Rng::with_seed(seed);
        let value = |_| if rng.bool() { [LOW, HIGH][rng.usize(..2)] } else { rng.i64(LOW..=HIGH) };
        let rows: [[i64; 1]; 7] = std::array::from_fn(value).map(|value| [value]);
        let case = Case { seed, p: 3, rows: rows.to_vec(), allowed: vec![u64::MAX; 3] };
        let rules = &rules(seed, 3, 7);
        let least = case.least(|assignment| {
            rules.hold(assignment).then_some(())?;
            Some(-noise(
                seed,
                &case.parts(assignment)?.iter().map(|part| part.0[0]).collect::<Vec<_>>(),
            ))
        });
        let problem = Free::<LOW, HIGH> { seed };
        match ruled::with_rules!(problem.instance(&rows), rules).solve_in(&mut workspace) {
            Err(Error::Infeasible { .. }) => assert_eq!(None, least, "{rows:?} {rules:?}"),
            best => assert_eq!(Some(-best.unwrap().cost()), least, "{rows:?} {rules:?}"),
        }
    }
}

#[test]
fn the_constant_suffices_whether_or_not_sizes_are_tracked() {
    free::<0, 30>();
    free::<-4, 4>();
    free::<{ 1 << 50 }, { (1 << 50) + 2 }>();
}

#[test]
fn it_reaches_far_beyond_enumeration() {
    let loads: [i64; 60] = std::array::from_fn(|j| 1000 + (j * j % 10) as i64 + i64::from(j == 0));
    let best = Even.instance(&loads).solve_in(&mut vec![0; Even::WORKSPACE_WORDS]).unwrap();
    assert_eq!((best.cost(), best.sizes()), (4, &[20; 3][..]));
    assert_eq!((Even::TABLE_STATES, Even::KEY_BITS), ((22 * 190_u64).pow(2), 25));
}

#[test]
fn bad_input_and_limits_are_errors() {
    let (loads, workspace) = ([1000, 1009].repeat(30), &mut vec![0; Even::WORKSPACE_WORDS]);
    let instance = || Even.instance(<&[i64; 60]>::try_from(&loads[..]).unwrap());
    let small = instance().solve_in(&mut []).unwrap_err();
    assert!(small.to_string().starts_with("the workspace has 0 words"), "{small}");
    let limited = instance().work_limit(1000).solve_in(workspace);
    assert!(matches!(limited, Err(Error::Limit { limit: Limit::Work { .. }, .. })));
    let forced = instance().method(Method::Enumeration).solve_in(workspace);
    assert!(matches!(forced, Err(Error::Method { .. })));
    assert!(matches!(instance().apart(0, 1).solve_in(workspace), Err(Error::Method { .. })));
    assert!(matches!(instance().near(&[0; 60]).solve_in(workspace), Err(Error::Method { .. })));
    assert!(matches!(instance().max_moves(1).solve_in(workspace), Err(Error::Invalid { .. })));
    assert!(matches!(Even.instance(&[999; 60]).solve_in(workspace), Err(Error::Invalid { .. })));

    let wide = Free::<0, { i64::MAX }> { seed: 0 };
    let huge = wide.instance(&[0, 0, 0, 0, 0, 1, i64::MAX - 1]).solve_in(workspace);
    assert!(matches!(huge, Err(Error::Invalid { .. })));
    assert_eq!(Free::<0, { i64::MAX }>::WORKSPACE_WORDS, usize::MAX);
}
