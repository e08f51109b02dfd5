//! A declaration for each family, and the function that fills in its parameters.

use crate::case::{Answer, Case, Failure, Partition, array};
use std::time::{Duration, Instant};
use vpart::partition_problem;

const MODULUS: i64 = 1_000_000_007;

partition_problem! {
    struct Rugged<'a, const P: usize, const D: usize> {
        parts: P,
        attributes: D,
        params: { case: &'a Case, factor: [[i64; D]; P], offset: i64 },
        sizes: |k, n, p| self.case.sizes(k, n, p),
        separability: general,
        minimize: |x| {
            let terms = x.as_flattened().iter().zip(self.factor.as_flattened());
            let z = terms.map(|(sum, factor)| sum * factor).sum::<i64>() % MODULUS;
            (z * z + self.offset) % MODULUS
        },
    }

    struct Bins<const D: usize> {
        parts: self.parts,
        attributes: D,
        params: { parts: usize, capacity: [i64; D] },
        separability: separable,
        require: |x| (0..D).all(|i| x[i] <= self.capacity[i]),
        minimize: |_x, size| i64::from(size > 0),
    }

    /// A row is a job's time on each machine, then its cost on each.
    struct Assign<const D: usize> {
        parts: self.capacity.len(),
        attributes: D,
        params: { capacity: Vec<i64> },
        separability: separable,
        require: |x, k| x[k] <= self.capacity[k],
        minimize: |x, k| x[D / 2 + k],
    }

    struct Spread<'a, const D: usize> {
        parts: self.case.parts,
        attributes: D,
        params: { case: &'a Case },
        sizes: |k, n, p| self.case.sizes(k, n, p),
        separability: complete,
        combine: spread,
        minimize: |x| x,
    }

    struct FixedTeams<const N: usize> {
        parts: 2,
        attributes: 3,
        agents: N,
        params: { weight: [i64; 3] },
        sizes: even,
        separability: complete,
        curvature: convex,
        minimize: |x, i, total, p| self.weight[i] * (p * x - total).abs(),
    }

    struct Teams<'a> {
        parts: self.case.parts,
        attributes: 3,
        params: { case: &'a Case, weight: [i64; 3] },
        sizes: |k, n, p| self.case.sizes(k, n, p),
        separability: complete,
        curvature: convex,
        minimize: |x, i, total, p| self.weight[i] * (p * x - total).abs(),
    }

    struct Freight<'a> {
        parts: self.case.parts,
        attributes: [weight, volume],
        params: { case: &'a Case, pallet: [i64; 2], fee: Vec<i64>, rate: Vec<i64> },
        sizes: |k, n, p| self.case.sizes(k, n, p),
        separability: separable,
        minimize: |x, size, k| {
            let by_weight = -(-x.weight).div_euclid(self.pallet.weight);
            let by_volume = -(-x.volume).div_euclid(self.pallet.volume);
            if size == 0 { 0 } else { self.fee[k] + self.rate[k] * by_weight.max(by_volume) }
        },
    }

    struct Makespan<'a> {
        parts: self.case.parts,
        attributes: 1,
        params: { case: &'a Case },
        sizes: |k, n, p| self.case.sizes(k, n, p),
        separability: complete,
        combine: max,
        curvature: convex,
        minimize: |x| x,
    }

    struct Balance<'a, const D: usize> {
        parts: self.case.parts,
        attributes: D,
        params: { case: &'a Case, weight: [i64; D] },
        sizes: |k, n, p| self.case.sizes(k, n, p),
        separability: complete,
        curvature: convex,
        minimize: |x, i, total, p| -> i128 { i128::from(self.weight[i]) * i128::from(p * x - total).pow(2) },
    }

    struct Targets<'a, const D: usize> {
        parts: self.case.parts,
        attributes: D,
        params: { case: &'a Case, weight: Vec<[i64; D]>, target: Vec<[i64; D]> },
        sizes: |k, n, p| self.case.sizes(k, n, p),
        separability: complete,
        curvature: convex,
        minimize: |x, k, i| self.weight[k][i] * (x - self.target[k][i]).abs(),
    }

    struct Nash<'a, const P: usize> {
        parts: P,
        attributes: P,
        params: { case: &'a Case },
        sizes: |k, n, p| self.case.sizes(k, n, p),
        separability: complete,
        curvature: concave,
        maximize: |x, k, i| -> f64 { if k == i { (1.0 + x as f64).ln() } else { 0.0 } },
    }

    struct Quota<'a, const T: usize> {
        parts: self.case.parts,
        types: T,
        params: { case: &'a Case, weight: Vec<[i64; T]>, target: Vec<[i64; T]> },
        sizes: |k, n, p| self.case.sizes(k, n, p),
        separability: complete,
        curvature: convex,
        minimize: |x, k, i| -> i128 { i128::from(self.weight[k][i]) * i128::from(x - self.target[k][i]).pow(2) },
    }

    struct KMeans<'a, const D: usize> {
        parts: self.case.parts,
        attributes: D,
        params: { case: &'a Case, sum_of_squares: f64 },
        sizes: |k, n, p| self.case.sizes(k, n, p),
        separability: separable,
        curvature: concave,
        minimize: |x, size, p| -> f64 {
            let squares: f64 = x.iter().map(|&sum| (sum as f64).powi(2)).sum();
            self.sum_of_squares / p as f64 - if size == 0 { 0.0 } else { squares / size as f64 }
        },
    }

    struct Replenish<'a> {
        parts: self.case.parts,
        attributes: [order, holding],
        params: { case: &'a Case },
        sizes: |k, n, p| self.case.sizes(k, n, p),
        separability: separable,
        curvature: concave,
        minimize: |x| -> f64 { (x.order as f64 * x.holding as f64).sqrt() },
    }

    struct Contrast<'a> {
        parts: 2,
        attributes: 2,
        params: { case: &'a Case },
        sizes: |k, n, p| self.case.sizes(k, n, p),
        separability: general,
        curvature: convex,
        maximize: |[a, b]| -> i128 { i128::from(a[0] - b[0]).pow(2) + i128::from(a[1] - b[1]).pow(2) },
    }
}

/// Times the building and the solving of an instance.
macro_rules! answer {
    ($instance:expr, $limit:expr, |$best:ident| $partition:expr) => {{
        let started = Instant::now();
        let $best = with_settings!($instance, $limit).best_effort()?;
        Answer::new(
            started,
            ($best.cost(), $best.bound(), $best.is_optimal()),
            $best.method(),
            || $partition,
        )
    }};
}

/// The same for rows with `$d` attributes, counted or not.
macro_rules! answer_rows {
    ($problem:expr, $d:expr, $case:expr, $limit:expr) => {{
        let (problem, rows) = ($problem, $case.rows::<$d>()?);
        answer!(
            match &$case.counts {
                Some(counts) => problem.counted(rows.iter().zip(counts)),
                None => problem.instance(&rows),
            },
            $limit,
            |best| match $case.counts {
                Some(_) => Partition::Counts(best.counts().to_vec()),
                None => Partition::Assignment(best.assignment().to_vec()),
            }
        )
    }};
}

type Outcome = Result<Answer, Failure>;

pub fn rugged<const P: usize, const D: usize>(case: &Case, limit: Duration) -> Outcome {
    let (factor, offset) = (array("factor", &case.matrix("factor")?)?, case.param("offset")?);
    answer_rows!(Rugged::<P, D> { case, factor, offset }, D, case, limit)
}

pub fn fixed_teams<const N: usize>(case: &Case, limit: Duration) -> Outcome {
    let teams = FixedTeams::<N> { weight: case.array("weight")? };
    let players = array("agents", &case.rows::<3>()?)?;
    answer!(teams.instance(&players), limit, |best| Partition::Assignment(
        best.assignment().to_vec()
    ))
}

pub fn bins<const D: usize>(case: &Case, limit: Duration) -> Outcome {
    answer_rows!(Bins::<D> { parts: case.parts, capacity: case.array("capacity")? }, D, case, limit)
}

pub fn assign<const D: usize>(case: &Case, limit: Duration) -> Outcome {
    answer_rows!(Assign::<D> { capacity: case.per_part("capacity")? }, D, case, limit)
}

pub fn spread<const D: usize>(case: &Case, limit: Duration) -> Outcome {
    answer_rows!(Spread::<D> { case }, D, case, limit)
}

pub fn teams(case: &Case, limit: Duration) -> Outcome {
    answer_rows!(Teams { case, weight: case.array("weight")? }, 3, case, limit)
}

pub fn freight(case: &Case, limit: Duration) -> Outcome {
    let (fee, rate) = (case.per_part("fee")?, case.per_part("rate")?);
    answer_rows!(Freight { case, pallet: case.array("pallet")?, fee, rate }, 2, case, limit)
}

pub fn makespan(case: &Case, limit: Duration) -> Outcome {
    answer_rows!(Makespan { case }, 1, case, limit)
}

pub fn balance<const D: usize>(case: &Case, limit: Duration) -> Outcome {
    answer_rows!(Balance::<D> { case, weight: case.array("weight")? }, D, case, limit)
}

pub fn targets<const D: usize>(case: &Case, limit: Duration) -> Outcome {
    let (weight, target) = (case.matrix("weight")?, case.matrix("target")?);
    answer_rows!(Targets::<D> { case, weight, target }, D, case, limit)
}

pub fn nash<const P: usize>(case: &Case, limit: Duration) -> Outcome {
    answer_rows!(Nash::<P> { case }, P, case, limit)
}

pub fn quota<const T: usize>(case: &Case, limit: Duration) -> Outcome {
    let quota = Quota::<T> { case, weight: case.matrix("weight")?, target: case.matrix("target")? };
    let counts = case.counts.as_deref().unwrap_or_default();
    answer!(quota.instance(counts), limit, |best| Partition::Counts(best.counts().to_vec()))
}

pub fn kmeans<const D: usize>(case: &Case, limit: Duration) -> Outcome {
    answer_rows!(
        KMeans::<D> { case, sum_of_squares: case.param("sum_of_squares")? },
        D,
        case,
        limit
    )
}

pub fn replenish(case: &Case, limit: Duration) -> Outcome {
    answer_rows!(Replenish { case }, 2, case, limit)
}

pub fn contrast(case: &Case, limit: Duration) -> Outcome {
    answer_rows!(Contrast { case }, 2, case, limit)
}
