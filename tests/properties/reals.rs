//! Costs at the edges of `f64`, and sums at the edges of `f64` and `i64`.
//!
//! Each instance goes to the planner and to every engine that takes it. A real cost may miss the
//! brute force's only by the documented share of the two partitions' own terms.

use crate::oracle::{Case, METHODS, Part, SPECIALISTS, Setting, expand, noise, run, seeds};
use fastrand::Rng;
use std::collections::HashMap;
use vpart::{Error, Limit, Method, partition_problem};

/// What docs/proofs.md allows.
const GAP: f64 = 1e-10;

/// A convex function: steep, tiny, offset or infinite. `t` is where it bends, in units of a row.
#[derive(Clone, Copy, Debug)]
struct Curve {
    form: u8,
    t: f64,
    unit: f64,
    strength: usize,
}

impl Curve {
    const FORMS: u8 = 9;
    /// The forms below this are finite everywhere.
    const FINITE: u8 = 5;

    fn at(&self, x: i64) -> f64 {
        let (u, pick) = (x as f64 / self.unit - self.t, |from: [f64; 3]| from[self.strength]);
        match self.form {
            0 => u.abs().powf(pick([7.0, 16.0, 40.0])),
            1 => pick([1e9, 1e18, 1e40]) * u.max(0.0) + 0.3 * u.abs(),
            2 => pick([1e-12, 1e-40, 1e-250]) * u * u,
            3 => pick([1e4, -1e7, 1e9]) + 0.7 * u * u,
            4 => pick([1e-9, -1e15, 0.1]) * x as f64,
            5 => (pick([3.0, -20.0, 45.0]) * u).exp(),
            6 => (pick([2.0, 15.0, 200.0]) * u).cosh(),
            7 if u.abs() <= pick([1.0, 2.0, 4.0]) => u * u,
            8 if u > -2.0 => -(u + 2.0).ln(),
            _ => f64::INFINITY,
        }
    }
}

struct Instance<const D: usize> {
    case: Case<D>,
    curves: Vec<[Curve; D]>,
    /// For each part, the sum at which a cost has its pole, or that `spend` starts from.
    caps: Vec<i64>,
}

impl<const D: usize> Instance<D> {
    /// With few enough agents that a brute force takes some ten microseconds.
    fn case(seed: u64) -> Case<D> {
        let mut rng = Rng::with_seed(!seed);
        let p = rng.usize(2..=4);
        Case::with_agents(seed, p, [8, 5, 4][p - 2] - rng.usize(0..4) / 2)
    }

    fn new(case: Case<D>, forms: u8) -> Self {
        let mut rng = Rng::with_seed(case.seed ^ 0x5eed);
        let (n, p) = (case.rows.len() as f64, case.p as f64);
        let (common, is_mixed) = (rng.u8(0..forms), rng.u8(0..3) == 0);
        let column = |i: usize| case.rows.iter().map(move |row| row[i] as f64);
        let mut curve = |i: usize| {
            let unit = column(i).map(f64::abs).fold(1.0, f64::max);
            let t = (column(i).sum::<f64>() / p / unit + (rng.f64() - 0.5) * n / p).round();
            let form = if is_mixed { rng.u8(0..forms) } else { common };
            Curve { form, t, unit, strength: rng.usize(0..3) }
        };
        let curves = (0..case.p).map(|_| std::array::from_fn(&mut curve)).collect();
        let share = column(0).sum::<f64>() / p;
        let caps = (0..case.p).map(|_| (1.0 + share * (0.7 + 1.5 * rng.f64())) as i64).collect();
        Self { case, curves, caps }
    }

    fn terms(&self, parts: &[Part<D>], is_symmetric: bool) -> Vec<f64> {
        let curves = |k: usize| &self.curves[if is_symmetric { 0 } else { k }];
        let cells = (0..parts.len()).flat_map(|k| (0..D).map(move |i| (k, i)));
        cells.map(|(k, i)| curves(k)[i].at(parts[k].0[i])).collect()
    }
}

macro_rules! declare {
    ($($Name:ident<$d:literal> { $($clause:tt)* })*) => {$(
        partition_problem! {
            struct $Name<'a> {
                parts: self.of.case.p,
                params: { of: &'a Instance<$d> },
                sizes: |k| self.of.case.sizes(k),
                $($clause)*
            }
        }
    )*};
}

declare! {
    Targets<2> {
        attributes: 2, separability: complete, curvature: convex,
        minimize: |x, k, i| -> f64 { self.of.curves[k][i].at(x) },
    }
    Quota<2> {
        types: 2, separability: complete, curvature: convex,
        minimize: |x, k, i| -> f64 { self.of.curves[k][i].at(x) },
    }
    WorstQuota<2> {
        types: 2, separability: complete, curvature: convex, combine: max,
        minimize: |x, k, i| -> f64 { self.of.curves[k][i].at(x) },
    }
    Numbers<1> {
        attributes: 1, separability: separable, curvature: convex,
        minimize: |[x]| -> f64 { self.of.curves[0][0].at(x) },
    }
    Extremes<2> {
        attributes: 2, separability: separable, curvature: convex,
        maximize: |[a, b], k| -> f64 { self.of.curves[k][0].at(a) + self.of.curves[k][1].at(b) },
    }
    Budgeted<1> {
        attributes: 1, separability: separable,
        budget: { spend: |[x], k| (x - self.of.caps[k]).max(0), limit: self.of.caps[0].abs() / 4 },
        minimize: |[x], k| -> f64 { self.of.curves[k][0].at(x) },
    }
    Queues<1> {
        attributes: 1, separability: separable, curvature: convex,
        require: |[x], k| x < self.of.caps[k],
        minimize: |[x], k| -> f64 { x as f64 / (self.of.caps[k] - x) as f64 },
    }
    EqualQueues<1> {
        attributes: 1, separability: complete, curvature: convex,
        require: |x| is_below(x[0], self.of.caps[0]),
        minimize: |x| -> f64 { x as f64 / (self.of.caps[0] - x) as f64 },
    }
    Variance<1> {
        attributes: 1, separability: complete,
        minimize: |x, total, p| -> f64 { (x as f64 - total as f64 / p as f64).powi(2) },
    }
    Deviation<1> {
        attributes: 1, separability: complete,
        minimize: |x, total, p| -> i128 { (i128::from(p) * i128::from(x) - i128::from(total)).abs() },
    }
}

/// A `require` that the macro cannot read.
fn is_below(x: i64, cap: i64) -> bool {
    x < cap
}

/// A cost, and how far from it another may be through rounding.
trait Value: Copy + PartialOrd + std::fmt::Debug {
    fn exceeds(self, other: Self, slack: f64) -> bool;
}

impl Value for f64 {
    fn exceeds(self, other: Self, slack: f64) -> bool {
        self > other && (self - other > slack || (self - other).is_infinite())
    }
}

impl Value for i128 {
    fn exceeds(self, other: Self, _: f64) -> bool {
        self > other
    }
}

fn sum(terms: Vec<f64>) -> Option<(f64, f64)> {
    Some((terms.iter().sum(), GAP * terms.iter().map(|term| term.abs()).sum::<f64>()))
}

fn worst(terms: Vec<f64>) -> Option<(f64, f64)> {
    sum(vec![terms.into_iter().reduce(f64::max)?])
}

/// The assignment, the bound as one on a minimum, and whether it is called optimal.
type Claim<C> = Result<(Vec<usize>, Option<C>, bool), Error>;

/// Counts the proofs of each engine, so that no test passes idly.
#[derive(Default)]
struct Judge {
    proofs: HashMap<Method, u64>,
    faults: HashMap<Option<Method>, Vec<String>>,
    instances: u64,
    answers: u64,
}

impl Judge {
    fn check<const D: usize, C: Value>(
        &mut self,
        case: &Case<D>,
        cost: &CostOf<'_, C, D>,
        solve: &dyn Fn(Setting) -> Claim<C>,
    ) {
        let optimum = case.least(|assignment| cost(&case.parts(assignment)?));
        let mut rng = Rng::with_seed(case.seed);
        let methods = METHODS.into_iter().chain(SPECIALISTS).map(Some).chain([None]);
        let cut_short = Setting {
            method: methods.clone().nth(rng.usize(0..16)).flatten(),
            cut_off: Some(rng.u64(0..1 << 14) >> rng.u32(0..8)),
        };
        self.instances += 1;
        for setting in methods.map(|method| Setting { method, cut_off: None }).chain([cut_short]) {
            let claim = solve(setting);
            let is_right = match (&claim, optimum) {
                (Ok((assignment, bound, is_optimal)), Some((least, slack))) => {
                    let own = case.parts(assignment).and_then(|parts| cost(&parts));
                    own.is_some_and(|(own, own_slack)| {
                        let slack = slack + if *is_optimal { own_slack } else { 0.0 };
                        let claimed = bound.iter().chain(is_optimal.then_some(&own));
                        claimed.clone().all(|claimed| !claimed.exceeds(least, slack))
                            && (*is_optimal || setting.cut_off.is_some())
                    })
                }
                (Err(Error::Infeasible { .. }), None) => true,
                (Err(Error::Limit { .. }), _) if setting.cut_off.is_some() => continue,
                (
                    Err(Error::Method { .. } | Error::Limit { limit: Limit::Memory { .. }, .. }),
                    _,
                ) if setting.method.is_some() => {
                    continue;
                }
                // The types table adds all costs up, and says so if they pass 1e290.
                (Err(Error::Overflow { .. }), _) if setting.method == Some(Method::TypesTable) => {
                    continue;
                }
                _ => false,
            };
            if !is_right {
                let faults = self.faults.entry(setting.method).or_default();
                faults.push(format!("{setting:?}\n{case:?}\n{claim:?}\noptimum {optimum:?}"));
            }
            self.answers += 1;
            if let (Some(method), Ok((.., true))) = (setting.method, claim) {
                *self.proofs.entry(method).or_default() += 1;
            }
        }
    }

    /// Asserts that no answer was wrong, and that each of `methods` proved a fair share of the instances.
    fn saw(self, methods: &[Method]) {
        println!("{} instances, {} answers checked", self.instances, self.answers);
        let report = |faults: &Vec<String>| format!("{} wrong, first {}", faults.len(), faults[0]);
        assert!(
            self.faults.is_empty(),
            "{}",
            Vec::from_iter(self.faults.values().map(report)).join("\n")
        );
        for method in methods.iter().chain(&[Method::Enumeration]) {
            let proofs = self.proofs.get(method).copied().unwrap_or(0);
            assert!(proofs >= self.instances / 10, "{method}: {:?}", self.proofs);
        }
    }
}

/// Runs `$Name` on the rows of an instance, or on `$counts`. `$sign` is -1 for a maximum.
macro_rules! solver {
    ($Name:ident, $of:ident, $sign:literal) => {
        solver!($Name, $of, $sign, &$of.case.rows, |best| best.assignment().to_vec())
    };
    ($Name:ident, $of:ident, $counts:ident) => {
        solver!($Name, $of, 1.0, $counts, |best| expand(best.counts()))
    };
    ($Name:ident, $of:ident, $sign:literal, $input:expr, |$best:ident| $assignment:expr) => {
        &|setting| {
            let $best = run!($Name { of: $of }.instance($input), setting)?;
            Ok((
                $assignment,
                $best.bound().map(|bound| std::ops::Mul::mul($sign, bound)),
                $best.is_optimal(),
            ))
        }
    };
}

const CASES: u64 = 150;

#[test]
fn a_hard_curve_for_each_sum() {
    let mut judge = Judge::default();
    for seed in seeds(CASES) {
        let of = &Instance::new(Instance::case(seed), Curve::FORMS);
        judge.check(&of.case, &|parts| sum(of.terms(parts, false)), solver!(Targets, of, 1.0));
    }
    judge.saw(&[Method::Augmentation, Method::TypesTable]);
}

#[test]
fn hard_curves_of_headcounts() {
    let (mut of_sum, mut of_worst) = (Judge::default(), Judge::default());
    for seed in seeds(CASES) {
        let (case, counts) = Instance::case(seed).into_types();
        let of = &Instance::new(case, Curve::FORMS);
        of_sum.check(&of.case, &|parts| sum(of.terms(parts, false)), solver!(Quota, of, counts));
        let cost = |parts: &[Part<2>]| worst(of.terms(parts, false));
        of_worst.check(&of.case, &cost, solver!(WorstQuota, of, counts));
    }
    of_sum.saw(&[Method::ConvexFlow, Method::Augmentation, Method::DenseTable]);
    of_worst.saw(&[Method::ConvexFlow, Method::Augmentation]);
}

#[test]
fn one_hard_curve_for_all_parts() {
    let mut judge = Judge::default();
    for seed in seeds(CASES) {
        let mut case = Instance::case(seed);
        case.allowed = vec![case.allowed[0]; case.p];
        let of = &Instance::new(case, Curve::FORMS);
        judge.check(&of.case, &|parts| sum(of.terms(parts, true)), solver!(Numbers, of, 1.0));
    }
    judge.saw(&[Method::Augmentation, Method::SubsetSearch]);
}

#[test]
fn hard_curves_maximized() {
    let mut judge = Judge::default();
    for seed in seeds(CASES) {
        let of = &Instance::new(Instance::case(seed), Curve::FINITE);
        let cost =
            |parts: &[Part<2>]| sum(of.terms(parts, false)).map(|(cost, slack)| (-cost, slack));
        judge.check(&of.case, &cost, solver!(Extremes, of, -1.0));
    }
    judge.saw(&[Method::Vertices]);
}

#[test]
fn hard_curves_on_a_budget() {
    let mut judge = Judge::default();
    for seed in seeds(CASES) {
        let of = &Instance::new(Instance::case(seed), Curve::FORMS);
        let cost = |parts: &[Part<1>]| {
            let spent = parts.iter().zip(&of.caps).map(|(part, cap)| (part.0[0] - cap).max(0));
            sum(of.terms(parts, false)).filter(|_| spent.sum::<i64>() <= of.caps[0].abs() / 4)
        };
        judge.check(&of.case, &cost, solver!(Budgeted, of, 1.0));
    }
    judge.saw(&[Method::Pricing]);
}

#[test]
fn poles_outside_require() {
    let (mut unequal, mut equal) = (Judge::default(), Judge::default());
    for seed in seeds(CASES) {
        let mut case = Instance::<1>::case(seed);
        case.rows.iter_mut().for_each(|row| row[0] = row[0].abs() % 5000);
        case.allowed = vec![case.allowed[0] | (u64::MAX * (seed % 2)); case.p];
        let of = &Instance::new(case, 1);
        let cost = |parts: &[Part<1>], caps: &[i64]| {
            let delay = |(&([x], _), &cap): (&Part<1>, &i64)| {
                (x < cap).then(|| x as f64 / (cap - x) as f64)
            };
            sum(parts.iter().zip(caps).map(delay).collect::<Option<_>>()?)
        };
        unequal.check(&of.case, &|parts| cost(parts, &of.caps), solver!(Queues, of, 1.0));
        equal.check(
            &of.case,
            &|parts| cost(parts, &[of.caps[0]; 4]),
            solver!(EqualQueues, of, 1.0),
        );
    }
    unequal.saw(&[Method::Augmentation]);
    equal.saw(&[Method::Augmentation, Method::SubsetSearch]);
}

#[test]
fn sums_near_the_ends_of_floats_and_integers() {
    let (mut real, mut whole) = (Judge::default(), Judge::default());
    for seed in seeds(CASES) {
        let (p, n) = [(2, 6), (2, 8), (3, 6), (3, 5), (4, 4)][seed as usize % 5];
        let mut case = Case::<1>::with_agents(seed, p, n);
        let total = [1 << 53, 1 << 54, 1 << 56, 1 << 61, i64::MAX - 50_000][seed as usize / 5 % 5];
        for (j, row) in case.rows.iter_mut().enumerate() {
            let sign = if seed % 7 == 0 && j % 2 == 0 { -2 } else { 1 };
            let jitter = noise(seed, &[j as i64]) * [1, 8][seed as usize % 2];
            row[0] = sign * (total / (n + n % 2) as i64 + jitter);
        }
        case.allowed = vec![case.allowed[0] | (u64::MAX * (seed % 3).min(1)); p];
        let (total, of) =
            (case.rows.iter().map(|row| row[0]).sum::<i64>(), &Instance::new(case, 1));
        let square = |part: &Part<1>| (part.0[0] as f64 - total as f64 / p as f64).powi(2);
        let cost = |parts: &[Part<1>]| sum(parts.iter().map(square).collect());
        real.check(&of.case, &cost, solver!(Variance, of, 1.0));
        let gap = |part: &Part<1>| (p as i128 * i128::from(part.0[0]) - i128::from(total)).abs();
        let cost = |parts: &[Part<1>]| Some((parts.iter().map(gap).sum::<i128>(), 0.0));
        whole.check(&of.case, &cost, solver!(Deviation, of, 1));
    }
    real.saw(&[Method::TypesTable]);
    whole.saw(&[Method::Augmentation, Method::SubsetSearch]);
}

/// Counts in the hundreds give the flow many phases, and are too many to try every assignment.
#[test]
fn steep_curves_over_many_phases_of_the_flow() {
    for seed in seeds(CASES) {
        let mut rng = Rng::with_seed(seed);
        let (counts, mut case) = ([rng.i64(1..150), rng.i64(1..30)], Case::with_agents(seed, 2, 0));
        case.allowed = vec![u64::MAX; 2];
        let mut of = Instance::new(case, Curve::FORMS);
        for (curve, count) in of.curves.as_flattened_mut().iter_mut().zip(counts.iter().cycle()) {
            (curve.t, curve.unit) = (rng.i64(0..=*count) as f64 / 3.0, 3.0);
        }
        // The sizes stay below 64, which ties the two types together.
        let counts = counts.map(|count| count.min(96));
        let (n, of) = (counts[0] + counts[1], &of);
        let cost = |[a, b]: [i64; 2]| {
            sum(of.terms(&[([a, b], 0), ([counts[0] - a, counts[1] - b], 0)], false)).unwrap()
        };
        let splits = (0..=counts[0]).flat_map(|a| (0..=counts[1]).map(move |b| [a, b]));
        let splits = splits.filter(|[a, b]| a + b < 64 && n - a - b < 64);
        let (least, slack) = splits.map(cost).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        let (problem, counts) = (Quota { of }, counts.map(|count| count as u64));
        for instance in
            [problem.instance(counts), problem.instance(counts).method(Method::ConvexFlow)]
        {
            match instance.solve() {
                Ok(best) => {
                    let (own, own_slack) = cost(best.sums()[0]);
                    assert!(
                        !own.exceeds(least, slack + own_slack),
                        "{seed}: {best} against {least}"
                    );
                }
                Err(error) => assert!(matches!(error, Error::Method { .. }), "{seed}: {error}"),
            }
        }
    }
}

type CostOf<'a, C, const D: usize> = dyn Fn(&[Part<D>]) -> Option<(C, f64)> + 'a;
