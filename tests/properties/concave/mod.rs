//! Concave costs: every path of the vertex engine against brute force.

/// The cost that the vertex engine proves, or `None` if it proves that there is no partition.
macro_rules! proven {
    ($instance:expr) => {
        match $instance.method(vpart::Method::Vertices).solve() {
            Ok(best) => Some(best.cost()),
            Err(vpart::Error::Infeasible { .. }) => None,
            Err(error) => panic!("{error}"),
        }
    };
}

mod cells;
mod clusters;
mod dome;
mod large;
mod lines;
mod reals;
mod scatter;

use crate::oracle::{Case, Part, Referee, answer, expand, noise, run, seeds};
use dome::Costs;
use fastrand::Rng;
use vpart::{Method, Sizes, partition_problem};

partition_problem! {
    struct General<'a, const P: usize, const D: usize> {
        parts: P,
        attributes: D,
        params: { costs: &'a Costs<D> },
        sizes: |k| self.costs.case.sizes(k),
        separability: general,
        curvature: convex,
        maximize: |x, size| -> i128 { -self.costs.of_all((0..P).map(|k| (x[k], size[k]))) },
    }

    struct Unlike<'a, const D: usize> {
        parts: self.costs.case.p,
        attributes: D,
        params: { costs: &'a Costs<D> },
        sizes: |k| self.costs.case.sizes(k),
        separability: separable,
        curvature: concave,
        minimize: |x, size, k| -> i128 { self.costs.of_part(k, (x, size)) },
    }

    struct Sizeless<'a, const D: usize> {
        parts: self.costs.case.p,
        attributes: D,
        params: { costs: &'a Costs<D> },
        sizes: |k| self.costs.case.sizes(k),
        separability: separable,
        curvature: convex,
        maximize: |x, k| -> i128 { -self.costs.of_part(k, (x, 0)) },
    }

    struct Clusters<'a, const D: usize> {
        parts: self.sizes.len(),
        attributes: D,
        params: { sizes: &'a [Sizes] },
        sizes: |k| self.sizes[k].clone(),
        separability: separable,
        curvature: concave,
        minimize: |x, size| -> f64 { closeness((x, size)) },
    }

    struct Scale<'a> {
        parts: self.case.p,
        types: 3,
        params: { case: &'a Case<3> },
        sizes: |k| self.case.sizes(k),
        separability: complete,
        curvature: concave,
        minimize: |x, k, i| discounted(self.case.seed, x, k, i),
    }
}

/// The k-means cost, less a constant.
fn closeness<const D: usize>((sums, size): Part<D>) -> f64 {
    -sums.iter().map(|&sum| (sum as f64).powi(2)).sum::<f64>() / size.max(1) as f64
}

fn discounted(seed: u64, count: i64, k: usize, i: usize) -> i64 {
    count * noise(seed, &[k as i64, i as i64]) - 60 * count * count
}

fn size_sets<const D: usize>(case: &Case<D>) -> Vec<Sizes> {
    (0..case.p).map(|k| case.sizes(k)).collect()
}

/// Half of the cases lie on a grid so small that most rows are collinear, equal or zero.
fn draw<const D: usize>(seed: u64, p: usize) -> Case<D> {
    let (mut case, mut rng) = (Case::new(seed, p), Rng::with_seed(seed + 77));
    if rng.bool() {
        let low = rng.i64(-2..=0);
        case.rows.as_flattened_mut().fill_with(|| rng.i64(low..=2));
    }
    case.rows.sort_unstable();
    case
}

/// Checks every engine on counted rows, given the declaration and the cost of the parts.
macro_rules! referee {
    ($referee:expr, $case:expr, $problem:expr, $cost:expr) => {
        $referee.check(
            $case,
            |parts| Some($cost(parts) as f64),
            |setting| {
                answer!(run!($problem.counted($case.counted()), setting), |best| expand(
                    best.counts()
                ))
            },
        )
    };
}

fn general<const P: usize, const D: usize>() {
    let mut referee = Referee::maximizing();
    for seed in seeds(70) {
        let costs = &Costs::<D>::new(draw(seed, P));
        let cost = |parts: &[Part<D>]| -costs.of_all(parts.iter().copied());
        referee!(referee, &costs.case, General::<P, D> { costs }, cost);
    }
    referee.saw(&[Method::Vertices]);
}

#[test]
fn general_costs() {
    general::<2, 3>();
    general::<3, 2>();
    general::<4, 1>();
}

fn unlike<const D: usize>() {
    let mut referee = Referee::default();
    for seed in seeds(150) {
        let costs = &Costs::<D>::new(draw(seed, 1 + seed as usize % 5));
        let cost =
            |parts: &[Part<D>]| (0..parts.len()).map(|k| costs.of_part(k, parts[k])).sum::<i128>();
        referee!(referee, &costs.case, Unlike { costs }, cost);
    }
    referee.saw(&[Method::Vertices]);
}

#[test]
fn parts_with_costs_of_their_own() {
    unlike::<1>();
    unlike::<2>();
}

fn sizeless<const D: usize>() {
    let mut referee = Referee::maximizing();
    for seed in seeds(150) {
        let mut case = draw(seed, 2 + seed as usize % 3);
        if seed % 5 < 3 {
            case.allowed.fill(u64::MAX);
        }
        let costs = &Costs::<D>::new(case);
        let cost = |parts: &[Part<D>]| {
            (0..parts.len()).map(|k| -costs.of_part(k, (parts[k].0, 0))).sum::<i128>()
        };
        referee!(referee, &costs.case, Sizeless { costs }, cost);
    }
    referee.saw(&[Method::Vertices]);
}

#[test]
fn costs_that_ignore_the_size() {
    sizeless::<1>();
    sizeless::<2>();
}

fn clusters<const D: usize>() {
    let mut referee = Referee::default();
    for seed in seeds(150) {
        let case = &draw::<D>(seed, 2 + seed as usize / 3 % 4);
        let cost = |parts: &[Part<D>]| parts.iter().copied().map(closeness).sum::<f64>();
        referee!(referee, case, Clusters { sizes: &size_sets(case) }, cost);
    }
    referee.saw(&[Method::Vertices]);
}

#[test]
fn interchangeable_parts_with_a_real_cost() {
    clusters::<1>();
    clusters::<2>();
}

#[test]
fn types_with_economies_of_scale() {
    let mut referee = Referee::default();
    for seed in seeds(200) {
        let (case, counts) = &Case::new(seed, 2 + seed as usize % 3).into_types();
        let term =
            |parts: &[Part<3>], i: usize| discounted(seed, parts[i / 3].0[i % 3], i / 3, i % 3);
        referee.check(
            case,
            |parts| Some((0..3 * case.p).map(|i| term(parts, i)).sum::<i64>() as f64),
            |setting| {
                answer!(run!(Scale { case }.instance(counts), setting), |best| expand(
                    best.counts()
                ))
            },
        );
    }
    referee.saw(&[Method::Vertices]);
}
