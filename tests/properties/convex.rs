//! Convex costs, minimized, and concave ones, maximized.

use crate::oracle::{Case, Part, Referee, answer, expand, noise, run, same, seeds};
use fastrand::Rng;
use vpart::{Method, Sizes, partition_problem};

/// A convex function of one of several kinds, with its kink or vertex near the sums in play.
fn bowl(seed: u64, which: &[i64], x: i64, scale: i64) -> i64 {
    let off = x - scale * noise(seed, which) / 500;
    match (seed + noise(seed + 1, which).unsigned_abs() % 2) % 5 {
        0 => off * off,
        1 => 3 * off.abs(),
        2 => (off - 2).max(0) * 5 + (-off - 3).max(0),
        3 => off * off + 7 * off.max(0) - 40,
        _ => off * noise(seed + 2, which).signum(),
    }
}

macro_rules! bowls {
    ($($Name:ident<$d:literal> { $($clause:tt)* })*) => {$(
        partition_problem! {
            struct $Name<'a> {
                parts: self.case.p,
                params: { case: &'a Case<$d> },
                sizes: |k| self.case.sizes(k),
                $($clause)*
            }
        }
    )*};
}

bowls! {
    Targets<2> {
        attributes: 2, separability: complete, curvature: convex,
        minimize: |x, k, i, total| bowl(self.case.seed, &[k as i64, i as i64], x, total),
    }
    Balance<3> {
        attributes: 3, separability: complete, curvature: convex,
        minimize: |x, i, total, p| (i as i64 + 1) * (p * x - total).pow(2),
    }
    WorstTarget<2> {
        attributes: 2, separability: complete, curvature: convex, combine: max,
        minimize: |x, k, i, total| bowl(self.case.seed, &[k as i64, i as i64], x, total),
    }
    Numbers<1> {
        attributes: 1, separability: separable, curvature: convex,
        minimize: |[x], total| bowl(self.case.seed, &[], x, total[0]),
    }
    WorstNumber<1> {
        attributes: 1, separability: complete, curvature: concave, combine: min,
        require: |x| !self.case.seed.is_multiple_of(4) || noise(self.case.seed, &x) > -200,
        maximize: |x, total| -bowl(self.case.seed, &[], x, total),
    }
    Nash<2> {
        attributes: 2, separability: complete, curvature: concave,
        maximize: |x, k, i| -> f64 { utility(self.case.seed, k, i, x) },
    }
    Quota<3> {
        types: 3, separability: complete, curvature: convex,
        minimize: |x, k, i| bowl(self.case.seed, &[k as i64, i as i64], x, 4),
    }
    WorstQuota<2> {
        types: 2, separability: complete, curvature: convex, combine: max,
        minimize: |x, k, i| -> f64 { bowl(self.case.seed, &[k as i64, i as i64], x, 4) as f64 / 3.0 },
    }
}

/// Minus infinity where the logarithm is not defined, which keeps it concave.
fn utility(seed: u64, k: usize, i: usize, x: i64) -> f64 {
    if k % 2 == i { ((x + (seed % 3) as i64).max(0) as f64).ln() } else { 0.0 }
}

/// Each term of each part, given the part, the attribute, the sum and the total.
fn terms<const D: usize, T>(
    parts: &[Part<D>],
    term: impl Fn(usize, usize, i64, i64) -> T,
) -> impl Iterator<Item = T> {
    let total = |i: usize| parts.iter().map(|part| part.0[i]).sum();
    let cells = (0..parts.len()).flat_map(|k| (0..D).map(move |i| (k, i)));
    cells.map(move |(k, i)| term(k, i, parts[k].0[i], total(i)))
}

fn cases<const D: usize>(count: u64) -> impl Iterator<Item = Case<D>> {
    seeds(count).map(|seed| Case::new(seed, 2 + seed as usize / 7 % 3))
}

macro_rules! check_rows {
    ($referee:ident, $Name:ident, $case:ident, $cost:expr) => {
        $referee.check($case, $cost, |setting| {
            answer!(run!($Name { case: $case }.instance(&$case.rows), setting), |best| best
                .assignment()
                .to_vec())
        })
    };
}

#[test]
fn a_goal_for_each_part() {
    let (mut sum, mut worst) = (Referee::default(), Referee::default());
    for case in &cases(120).collect::<Vec<_>>() {
        let term = |k, i, x, total| bowl(case.seed, &[k as i64, i as i64], x, total);
        sum.check(
            case,
            |parts| Some(terms(parts, term).sum::<i64>() as f64),
            |setting| {
                answer!(run!(Targets { case }.counted(case.counted()), setting), |best| expand(
                    best.counts()
                ))
            },
        );
        check_rows!(worst, WorstTarget, case, |parts| Some(terms(parts, term).max()? as f64));
    }
    sum.saw(&[Method::Augmentation]);
    worst.saw(&[Method::Augmentation]);
}

#[test]
fn look_alike_groups_also_on_sparse_lattices() {
    let mut referee = Referee::default();
    for mut case in cases(120) {
        let period = 1 + case.seed as i64 % 5;
        case.rows.iter_mut().for_each(|row| row[2] = period * row[2] + row[0] - 2 * row[1] + 1);
        let (case, p) = (&case, case.p as i64);
        let term = |_, i, x: i64, total: i64| (i as i64 + 1) * (p * x - total).pow(2);
        check_rows!(referee, Balance, case, |parts| Some(terms(parts, term).sum::<i64>() as f64));
    }
    referee.saw(&[Method::Augmentation]);
}

#[test]
fn number_partitioning_with_any_symmetric_cost() {
    let (mut sum, mut worst) = (Referee::default(), Referee::maximizing());
    for case in &cases(200).collect::<Vec<_>>() {
        let term = |_, _, x, total| bowl(case.seed, &[], x, total);
        check_rows!(sum, Numbers, case, |parts| Some(terms(parts, term).sum::<i64>() as f64));
        let allowed =
            |part: &Part<1>| !case.seed.is_multiple_of(4) || noise(case.seed, &part.0) > -200;
        let lowest = |parts: &[Part<1>]| {
            Some(-terms(parts, term).max()? as f64).filter(|_| parts.iter().all(allowed))
        };
        check_rows!(worst, WorstNumber, case, lowest);
    }
    sum.saw(&[Method::Augmentation, Method::SubsetSearch]);
    worst.saw(&[Method::Augmentation, Method::SubsetSearch]);
}

#[test]
fn logarithms_that_may_be_infinite() {
    let mut referee = Referee::maximizing();
    for case in &cases(120).collect::<Vec<_>>() {
        check_rows!(referee, Nash, case, |parts| Some(
            terms(parts, |k, i, x, _| utility(case.seed, k, i, x)).sum()
        ));
    }
    referee.saw(&[Method::Augmentation]);
}

#[test]
fn headcounts() {
    let (mut sum, mut worst) = (Referee::default(), Referee::default());
    for (case, other) in cases(120).zip(cases(120)) {
        let seed = case.seed;
        let term = |k, i, x, _| bowl(seed, &[k as i64, i as i64], x, 4);
        let (case, counts) = &case.into_types();
        sum.check(
            case,
            |parts| Some(terms(parts, term).sum::<i64>() as f64),
            |setting| {
                answer!(run!(Quota { case }.instance(counts), setting), |best| expand(
                    best.counts()
                ))
            },
        );
        let (case, counts) = &other.into_types();
        worst.check(
            case,
            |parts| Some(terms(parts, term).max()? as f64 / 3.0),
            |setting| {
                answer!(run!(WorstQuota { case }.instance(counts), setting), |best| expand(
                    best.counts()
                ))
            },
        );
    }
    sum.saw(&[Method::ConvexFlow, Method::Augmentation]);
    worst.saw(&[Method::ConvexFlow, Method::Augmentation]);
}

partition_problem! {
    struct Large<const D: usize> {
        parts: self.sizes.len(),
        attributes: D,
        params: { seed: u64, sizes: Vec<Sizes> },
        sizes: |k| &self.sizes[k],
        separability: complete,
        curvature: convex,
        minimize: |x, k, i, total| bowl(self.seed, &[k as i64, i as i64], x, total),
    }

    struct Shards {
        parts: self.shards,
        attributes: 1,
        params: { shards: usize },
        separability: complete,
        curvature: convex,
        minimize: |x| -> i128 { i128::from(x).pow(2) },
    }
}

/// Beyond a brute force, the trees are deep enough to need every part of the simplex method.
#[test]
fn branch_and_bound_agrees_with_the_types_table() {
    for seed in seeds(60) {
        let mut rng = Rng::with_seed(seed);
        let rows: Vec<_> =
            (0..4).map(|_| ([rng.i64(-9..30), rng.i64(0..20)], rng.u64(1..12))).collect();
        let (p, n) = (3 + seed % 2, rows.iter().map(|row| row.1).sum::<u64>());
        let set = |k| if k % 2 == 0 { Sizes::from(1..=n / 2) } else { Sizes::from(0) | (n / 4..) };
        let problem = Large { seed, sizes: (0..p).map(set).collect() };
        same(
            &[Method::TypesTable, Method::Augmentation]
                .map(|method| problem.counted(&rows).method(method).solve().unwrap().cost()),
        );
    }
}

#[test]
fn subset_covers_agree_with_the_types_table() {
    for seed in seeds(40) {
        let mut rng = Rng::with_seed(seed);
        let values: Vec<i64> =
            (0..12).map(|_| rng.i64(1..1 << [4, 12, 48][seed as usize % 3])).collect();
        let problem = Shards { shards: 2 + seed as usize % 5 };
        same(
            &[Method::TypesTable, Method::SubsetSearch]
                .map(|method| problem.instance(&values).method(method).solve().unwrap().cost()),
        );
    }
}

partition_problem! {
    struct SizedShards {
        parts: self.shards,
        attributes: 1,
        params: { shards: usize, sizes: Sizes },
        sizes: &self.sizes,
        separability: complete,
        combine: max,
        minimize: |x| x,
    }
}

/// Enough agents for a sweep of several slabs and for deep covers, with repeated, negative and
/// skewed values, and every way of handling sizes.
#[test]
fn subset_sweeps_agree_with_the_tables() {
    for seed in seeds(60) {
        let mut rng = Rng::with_seed(seed);
        let (shards, n, most, table) = match seed % 2 {
            0 => (2, rng.u64(27..34), 1 << rng.u32(3..12), Method::DenseTable),
            _ => (rng.usize(3..6), rng.u64(11..14), 1 << rng.u32(3..40), Method::TypesTable),
        };
        let least = [1, 1, most / 2, -most / 2][rng.usize(0..4)];
        let mut values: Vec<i64> = (0..n).map(|_| rng.i64(least..most)).collect();
        values[0] *= [1, 1, 9][rng.usize(0..3)];
        let fair = n / shards as u64;
        let sizes = [Sizes::from(..), (1..).into(), (fair..=fair + 1).into(), (..=fair + 2).into()];
        let problem = SizedShards { shards, sizes: sizes[rng.usize(0..4)].clone() };
        same(
            &[table, Method::SubsetSearch]
                .map(|method| problem.instance(&values).method(method).solve().unwrap().cost()),
        );
    }
}

/// Parts of 40 bits that were cut up at random, so that the even split exists and is hard to find.
#[test]
fn the_subset_search_finds_a_planted_split() {
    for (seed, (shards, each)) in seeds(4).zip([(2, 24), (3, 13), (6, 7), (12, 4)].iter().cycle()) {
        let (mut rng, mut values) = (Rng::with_seed(seed), Vec::new());
        for _ in 0..*shards {
            let mut cuts: Vec<i64> = (1..*each).map(|_| rng.i64(0..1 << 40)).collect();
            cuts.extend([0, 1 << 40]);
            cuts.sort_unstable();
            values.extend(cuts.windows(2).map(|pair| pair[1] - pair[0]));
        }
        let problem = SizedShards { shards: *shards, sizes: Sizes::from(..) };
        let best = problem.instance(&values).method(Method::SubsetSearch).solve().unwrap();
        assert_eq!(best.cost(), 1 << 40);
    }
}
