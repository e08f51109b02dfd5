//! Terms with charges, thresholds and steps: their bounds, first partitions and tables.

use crate::oracle::{Case, Part, Referee, answer, run, seeds};
use fastrand::Rng;
use vpart::{Method, partition_problem};

const WORDINGS: usize = 9;

#[derive(Clone, Copy, Debug)]
struct Tariff {
    wording: usize,
    charge: i64,
    step: i64,
    least: i64,
    /// By the parity of the part.
    capacity: [i64; 2],
}

partition_problem! {
    struct Whole<'a> {
        parts: self.case.p,
        attributes: [a, b],
        params: { case: &'a Case<2>, tariff: Tariff },
        sizes: |k| self.case.sizes(k),
        separability: separable,
        require: |x, size, k| x.b <= self.tariff.capacity[k % 2] && (self.tariff.charge % 3 > 0 || size == 0 || x.a >= self.tariff.least),
        minimize: |x, size, k| {
            let (charge, step) = (self.tariff.charge, self.tariff.step);
            match self.tariff.wording {
                0 => if size > 0 { charge + 2 * (x.a - step).max(0) } else { 0 },
                1 => (x.a + step - 1) / step,
                2 => -i64::from(x.a >= step) * charge,
                3 => if size == 0 { 0 } else { charge * (1 + k as i64 % 2) },
                4 => charge * size.min(1) + x.a * x.a / 8 - x.b.div_euclid(step),
                5 => x.a.min(step) - (x.b - step).abs() + (size - 2).pow(2),
                6 => (x.a - 2 * x.b) % step + if x.a > 0 { charge } else { 1 },
                7 => if k % 2 == 0 { -x.a } else { 0 },
                _ => 3 * (7 - x.a) / step - (x.a / 3).max(x.b),
            }
        },
    }

    struct Real<'a> {
        parts: self.case.p,
        attributes: [a, b],
        params: { case: &'a Case<2>, tariff: Tariff },
        sizes: |k| self.case.sizes(k),
        separability: separable,
        require: |x, size| size == 0 || x.b <= self.tariff.capacity[0] && x.b + size >= self.tariff.least && size <= 4,
        maximize: |x, size| -> f64 {
            let (a, charge, step) = (x.a as f64, self.tariff.charge as f64, self.tariff.step as f64);
            match self.tariff.wording % 3 {
                0 => -0.3 * (a / step).ceil() - if size > 0 { charge / 7.0 } else { 0.0 },
                1 => (a / step).floor() - 0.1 * x.b as f64 - a.abs().sqrt(),
                _ => if a >= step { charge - 0.7 * a } else { (a / 3.0).min(1.5) },
            }
        },
    }
}

fn whole(tariff: Tariff, k: usize, ([a, b], size): Part<2>) -> Option<f64> {
    let Tariff { wording, charge, step, capacity, .. } = tariff;
    let used = size.min(1);
    let term = match wording {
        0 => used * (charge + 2 * (a - step).max(0)),
        1 => (a + step - 1) / step,
        2 => -charge * i64::from(a >= step),
        3 => used * charge * [1, 2][k % 2],
        4 => used * charge + a * a / 8 - b.div_euclid(step),
        5 => a.min(step) - (b - step).abs() + (size - 2).pow(2),
        6 => (a - 2 * b) % step + if a > 0 { charge } else { 1 },
        7 => [-a, 0][k % 2],
        _ => 3 * (7 - a) / step - (a / 3).max(b),
    };
    (b <= capacity[k % 2] && (charge % 3 > 0 || size == 0 || a >= tariff.least))
        .then_some(term as f64)
}

fn real(tariff: Tariff, ([a, b], size): Part<2>) -> Option<f64> {
    let (a, charge, step) = (a as f64, tariff.charge as f64, tariff.step as f64);
    (size == 0 || b <= tariff.capacity[0] && b + size >= tariff.least && size <= 4).then_some(
        match tariff.wording % 3 {
            0 => -0.3 * (a / step).ceil() - size.min(1) as f64 * charge / 7.0,
            1 => (a / step).floor() - 0.1 * b as f64 - a.abs().sqrt(),
            _ if a >= step => charge - 0.7 * a,
            _ => (a / 3.0).min(1.5),
        },
    )
}

fn draw(seed: u64) -> (Case<2>, Tariff) {
    let mut rng = Rng::with_seed(seed);
    let case = Case::<2>::new(seed, rng.usize(2..=5));
    let mut share = |i: usize, least: i64| {
        let total: i64 = case.rows.iter().map(|row| row[i].abs()).sum();
        rng.i64(least..=least + 2 * total / case.p as i64)
    };
    let (charge, step, tight, loose) = (share(0, 0), share(0, 1), share(1, 0), share(1, 0));
    let first = rng.choice([tight, tight + loose, i64::MAX]).unwrap();
    let capacity = [first, rng.choice([first, loose, i64::MAX]).unwrap()];
    (
        case,
        Tariff {
            wording: rng.usize(..WORDINGS),
            charge,
            step,
            least: tight / 2 - loose / 2,
            capacity,
        },
    )
}

#[test]
fn whole_terms_agree_with_brute_force() {
    let mut referee = Referee::default();
    for (case, tariff) in seeds(400).map(draw) {
        let problem = Whole { case: &case, tariff };
        referee.check(
            &case,
            |parts| parts.iter().enumerate().map(|(k, &part)| whole(tariff, k, part)).sum(),
            |setting| {
                answer!(run!(problem.instance(&case.rows), setting), |best| best
                    .assignment()
                    .to_vec())
            },
        );
    }
    referee.saw(&[Method::Pricing]);
}

#[test]
fn real_terms_agree_with_brute_force() {
    let mut referee = Referee::maximizing();
    for (case, tariff) in seeds(200).map(draw) {
        let problem = Real { case: &case, tariff };
        referee.check(
            &case,
            |parts| parts.iter().map(|&part| real(tariff, part)).sum(),
            |setting| {
                answer!(run!(problem.instance(&case.rows), setting), |best| best
                    .assignment()
                    .to_vec())
            },
        );
    }
    referee.saw(&[Method::Pricing]);
}
