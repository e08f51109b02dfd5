//! Costs that grow with the imbalance: meet in the middle against brute force.

use crate::oracle::{Case, Part, Referee, answer, close, expand, noise, run, seeds};
use fastrand::Rng;
use vpart::{Method, Sizes, partition_problem};

partition_problem! {
    /// Each part has targets of its own, and a miss is squared, absolute or one-sided.
    struct Targets<'a> {
        parts: 2,
        attributes: 3,
        params: { case: &'a Case<3> },
        sizes: |k| self.case.sizes(k),
        separability: complete,
        curvature: convex,
        minimize: |x, k, i, total| miss(self.case.seed, x, k, i, total),
    }

    /// The worst of steep, tiny or offset terms.
    struct Worst<'a> {
        parts: 2,
        attributes: 2,
        params: { case: &'a Case<2> },
        sizes: |k| self.case.sizes(k),
        separability: complete,
        combine: min,
        curvature: concave,
        maximize: |x, i, total| -> f64 { -steep(self.case.seed, x, i, total) },
    }

    /// Only the analysis can see that this grows with the imbalance.
    struct Spread {
        parts: 2,
        attributes: 4,
        params: { sizes: Sizes },
        sizes: |_k| self.sizes.clone(),
        separability: general,
        minimize: |x| (0..4).map(|i| x[0][i].max(x[1][i]) - x[0][i].min(x[1][i])).max().unwrap(),
    }

    struct Squares {
        parts: self.parts,
        attributes: 4,
        params: { parts: usize, sizes: Sizes },
        sizes: |_k| self.sizes.clone(),
        separability: complete,
        minimize: |x, total, p| (p * x - total).pow(2),
    }
}

fn miss(seed: u64, sum: i64, k: usize, i: usize, total: i64) -> i64 {
    let draw = |salt: i64| noise(seed, &[k as i64, i as i64, salt]);
    let miss = sum - total / 2 - draw(0) * total / 2000;
    draw(1).abs() % 4 * [miss * miss, miss.abs(), miss.max(0)][draw(2).unsigned_abs() as usize % 3]
}

fn steep(seed: u64, sum: i64, i: usize, total: i64) -> f64 {
    let miss = (sum - total / (2 + i as i64)) as f64;
    match seed % 4 {
        0 => miss.powi(8),
        1 => 1e-200 * miss * miss,
        2 => 1e9 + miss.abs(),
        _ => miss.exp(),
    }
}

#[test]
fn targets_of_two_parts() {
    let mut referee = Referee::default();
    for seed in seeds(150) {
        let mut case = Case::new(seed, 2);
        case.rows.sort_unstable();
        let (case, total) = (&case, |i: usize| case.rows.iter().map(|row| row[i]).sum());
        let term = |parts: &[Part<3>], k: usize, i| miss(seed, parts[k].0[i], k, i, total(i));
        referee.check(
            case,
            |parts| Some((0..6).map(|j| term(parts, j / 3, j % 3)).sum::<i64>() as f64),
            |setting| {
                let solved = run!(Targets { case }.counted(case.counted()), setting);
                answer!(solved, |best| expand(best.counts()))
            },
        );
    }
    referee.saw(&[Method::MeetInTheMiddle]);
}

#[test]
fn the_worst_of_real_terms() {
    for seed in seeds(300) {
        let case = &Case::new(seed, 2);
        let total = |i: usize| case.rows.iter().map(|row| row[i]).sum();
        let least = case.least(|assignment| {
            let parts = case.parts(assignment)?;
            (0..4).map(|j| steep(seed, parts[j / 2].0[j % 2], j % 2, total(j % 2))).reduce(f64::max)
        });
        let problem = Worst { case };
        match (problem.instance(&case.rows).method(Method::MeetInTheMiddle).solve(), least) {
            (Ok(best), Some(least)) => {
                let is_close = -best.cost() == least || close(-best.cost() / least, 1.0);
                assert!(is_close, "{} {least} {case:?}", best.cost());
            }
            (Err(vpart::Error::Infeasible { .. }), None) => {}
            (Err(vpart::Error::Method { .. }), _) if case.rows.is_empty() => {}
            (solved, _) => panic!("{solved:?} {least:?} {case:?}"),
        }
    }
}

fn wide_rows(seed: u64, agents: usize) -> Vec<[i64; 4]> {
    let mut rng = Rng::with_seed(seed);
    (0..agents).map(|_| [0; 4].map(|_| rng.i64(0..1_000_000))).collect()
}

/// The least of `cost` over the differences between two parts, by a Gray code.
fn least_of_two(rows: &[[i64; 4]], sizes: &Sizes, cost: impl Fn([i64; 4]) -> i64) -> i64 {
    let mut excess: [i64; 4] = std::array::from_fn(|i| rows.iter().map(|row| row[i]).sum());
    let mut least = i64::MAX;
    for step in 1..1_u64 << (rows.len() - 1) {
        let (agent, code) = (step.trailing_zeros() as usize, step ^ step >> 1);
        let sign = if code >> agent & 1 == 1 { -2 } else { 2 };
        excess = std::array::from_fn(|i| excess[i] + sign * rows[agent][i]);
        let size = u64::from(code.count_ones());
        if sizes.contains(size) && sizes.contains(rows.len() as u64 - size) {
            least = least.min(cost(excess));
        }
    }
    least
}

/// Little memory makes many slabs, and lists that are held in several portions.
#[test]
fn slabs_in_any_memory_agree_with_brute_force() {
    for seed in seeds(6) {
        let rows = wide_rows(seed, 20);
        let sizes =
            [Sizes::from(..), Sizes::from(10), Sizes::from(7) | 13][seed as usize % 3].clone();
        let least = least_of_two(&rows, &sizes, |x| x.iter().map(|x| 2 * x * x).sum());
        for memory in [1 << 19, 1 << 30] {
            let problem = Squares { parts: 2, sizes: sizes.clone() };
            let instance = problem.instance(&rows).method(Method::MeetInTheMiddle);
            assert_eq!(instance.memory_limit(memory).solve().unwrap().cost(), least, "seed {seed}");
        }
    }
}

#[test]
fn the_largest_spread_agrees_with_brute_force() {
    for seed in seeds(30) {
        let agents = 6 + seed as usize % 12;
        let shift = [0, 14, 18][seed as usize % 3];
        let rows: Vec<_> =
            wide_rows(seed, agents).iter().map(|r| r.map(|x| (x - 99_999) >> shift)).collect();
        let sizes = if seed % 2 == 0 {
            Sizes::from(1..)
        } else {
            Sizes::from(agents / 2..=agents.div_ceil(2))
        };
        let least = least_of_two(&rows, &sizes, |x| x.iter().map(|x| x.abs()).max().unwrap());
        let (problem, method) = (Spread { sizes }, Method::MeetInTheMiddle);
        assert_eq!(
            problem.instance(&rows).method(method).solve().unwrap().cost(),
            least,
            "seed {seed}"
        );
    }
    // Without a window this would take 2^31 evaluations.
    let (rows, problem) = (planted(3, 2, 16, 20), Spread { sizes: Sizes::from(1..) });
    let rows: Vec<_> = rows.iter().zip(0..).map(|(row, j)| row.map(|x| x + j % 7)).collect();
    assert!(problem.instance(&rows).work_limit(300_000_000).solve().unwrap().cost() < 100);
}

/// Each part is dealt rows that add up to the same sums, so the optimum is zero.
fn planted(seed: u64, parts: usize, each: usize, bits: u32) -> Vec<[i64; 4]> {
    let mut rows: Vec<_> =
        wide_rows(seed, parts * each).iter().map(|r| r.map(|x| x >> (20 - bits))).collect();
    for part in rows.chunks_mut(each) {
        let rest = |i: usize| part[1..].iter().map(|row| row[i]).sum::<i64>();
        part[0] = std::array::from_fn(|i| ((each as i64) << (bits - 1)) - rest(i));
    }
    rows
}

#[test]
fn a_planted_split_of_thirty_four_agents_is_found() {
    let (rows, problem) = (planted(1, 2, 17, 20), Squares { parts: 2, sizes: Sizes::from(..) });
    assert_eq!(problem.instance(&rows).method(Method::MeetInTheMiddle).solve().unwrap().cost(), 0);
}

#[test]
fn walks_balance_many_agents_exactly_on_any_number_of_threads() {
    let (rows, problem) = (planted(2, 3, 80, 8), Squares { parts: 3, sizes: Sizes::from(80) });
    let solve = |threads| {
        let instance = problem.instance(&rows).method(Method::MeetInTheMiddle).threads(threads);
        instance.work_limit(200_000_000).best_effort().unwrap()
    };
    let [one, two] = [1, 2].map(solve);
    assert_eq!((one.cost(), one.assignment()), (0, two.assignment()));
}
