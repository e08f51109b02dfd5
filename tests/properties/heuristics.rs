//! Construction and local search on their own: on small cases they reach the optimum.

use crate::oracle::{Case, Part, noise, seeds};
use fastrand::Rng;
use vpart::{Method, partition_problem};

/// About a thousand exchanges.
const WORK: u64 = 1_500_000;

partition_problem! {
    /// A bottleneck with speeds, under a capacity on another attribute.
    struct Finish<'a> {
        parts: self.case.p,
        attributes: 2,
        params: { case: &'a Case<2>, capacity: i64 },
        sizes: |k| self.case.sizes(k),
        separability: separable,
        combine: max,
        require: |x| x[1] <= self.capacity,
        minimize: |x, k| x[0] * 6 / (k as i64 + 1),
    }

    /// Fixed charges and linear costs.
    struct Freight<'a> {
        parts: self.case.p,
        attributes: 2,
        params: { case: &'a Case<2>, capacity: i64, rate: i64 },
        sizes: |k| self.case.sizes(k),
        separability: separable,
        require: |x| x[1] <= self.capacity,
        minimize: |x, size, k| if size > 0 { 5 + k as i64 + self.rate * k as i64 * x[0] } else { 0 },
    }

    /// A black box under a budget, which is balancing if `is_smooth`.
    struct Opaque<'a> {
        parts: self.case.p,
        attributes: 2,
        params: { case: &'a Case<2>, is_smooth: bool },
        sizes: |k| self.case.sizes(k),
        separability: separable,
        budget: { spend: |x| noise(self.case.seed, &[x[1]]), limit: 200 },
        maximize: |x, size| -opaque(self.case.seed, self.is_smooth, &(x, size)),
    }

    struct Range<'a> {
        parts: 3,
        attributes: 2,
        params: { case: &'a Case<2> },
        sizes: |k| self.case.sizes(k),
        separability: general,
        symmetric: true,
        minimize: |x| range(&x[..]),
    }
}

fn opaque(seed: u64, is_smooth: bool, &([a, b], size): &Part<2>) -> i64 {
    if is_smooth { a * a + 3 * b.abs() } else { noise(seed, &[a, size]) }
}

fn range(sums: &[[i64; 2]]) -> i64 {
    let column = |i: usize| sums.iter().map(move |part| part[i]);
    (0..2).map(|i| column(i).max().unwrap() - column(i).min().unwrap()).max().unwrap()
}

/// One rule of each sort, or none.
#[derive(Debug, Default)]
struct Rules {
    together: Vec<usize>,
    apart: Vec<usize>,
    only_in: Option<(usize, [usize; 2])>,
    near: Option<(Vec<usize>, usize)>,
}

impl Rules {
    fn draw(case: &Case<2>) -> Self {
        let (mut rng, n, p) = (Rng::with_seed(case.seed + 5), case.rows.len(), case.p);
        if n < 3 || rng.bool() {
            return Self::default();
        }
        Self {
            together: if rng.bool() { rng.choose_multiple(0..n, 2) } else { Vec::new() },
            apart: if rng.bool() { rng.choose_multiple(0..n, p.min(3)) } else { Vec::new() },
            only_in: rng.bool().then(|| (rng.usize(..n), [rng.usize(..p), rng.usize(..p)])),
            near: rng.bool().then(|| ((0..n).map(|_| rng.usize(..=p)).collect(), rng.usize(1..n))),
        }
    }

    fn hold(&self, parts: &[usize], p: usize) -> bool {
        let used = |agents: &[usize]| {
            agents.iter().fold(0_u32, |used, &j| used | 1 << parts[j]).count_ones() as usize
        };
        let moves =
            |now: &[usize]| now.iter().zip(parts).filter(|(a, b)| **a < p && a != b).count();
        used(&self.together) <= 1
            && used(&self.apart) == self.apart.len()
            && self.only_in.is_none_or(|(j, allowed)| allowed.contains(&parts[j]))
            && self.near.as_ref().is_none_or(|(now, most)| moves(now) <= *most)
    }
}

/// Counts the feasible cases, and those in which local search missed the optimum.
#[derive(Default)]
struct Tally {
    feasible: usize,
    missed: Vec<u64>,
}

impl Tally {
    fn assert_nearly_all(&self) {
        assert!(self.feasible > 80, "{}", self.feasible);
        assert!(self.missed.len() * 50 <= self.feasible, "{:?} of {}", self.missed, self.feasible);
    }
}

macro_rules! check {
    ($tally:ident, $case:ident, $problem:expr, $loss:expr) => {{
        let (problem, rules) = ($problem, Rules::draw($case));
        let loss = |parts: &[usize]| -> Option<i64> {
            $loss(&$case.parts(parts).filter(|_| rules.hold(parts, $case.p))?)
        };
        let it = problem.instance(&$case.rows).method(Method::LocalSearch).work_limit(WORK);
        let it = it.all_together(rules.together.clone()).all_apart(rules.apart.clone());
        let it = rules.only_in.into_iter().fold(it, |it, (j, parts)| it.only_in(j, parts));
        let it = rules.near.iter().fold(it, |it, (now, most)| it.near(now).max_moves(*most));
        let (best, optimum) = (it.best_effort().ok(), $case.least(loss));
        let found = best.as_ref().map(|best| loss(best.assignment()).expect("it is admissible"));
        assert!(found == optimum || !best.is_some_and(|best| best.is_optimal()), "{:?}", $case);
        $tally.feasible += usize::from(optimum.is_some());
        $tally.missed.extend((found != optimum).then_some($case.seed));
    }};
}

fn cases() -> impl Iterator<Item = Case<2>> {
    seeds(400).map(|seed| Case::new(seed, 2 + seed as usize % 3))
}

/// A capacity that binds.
fn capacity(case: &Case<2>) -> i64 {
    case.rows.iter().map(|row| row[1].max(0)).sum::<i64>() * 3 / (2 * case.p as i64)
}

#[test]
fn a_bottleneck_under_a_capacity() {
    let mut tally = Tally::default();
    for case in &cases().collect::<Vec<_>>() {
        let capacity = capacity(case);
        check!(tally, case, Finish { case, capacity }, |parts: &[Part<2>]| {
            let finish = parts.iter().zip(1..).map(|((x, _), speed)| x[0] * 6 / speed).max();
            finish.filter(|_| parts.iter().all(|(x, _)| x[1] <= capacity))
        });
    }
    tally.assert_nearly_all();
}

#[test]
fn charges_and_linear_costs() {
    let mut tally = Tally::default();
    for case in &cases().collect::<Vec<_>>() {
        let (capacity, rate) = (capacity(case), case.seed as i64 % 2);
        check!(tally, case, Freight { case, capacity, rate }, |parts: &[Part<2>]| {
            let used = parts.iter().zip(0..).filter(|((_, size), _)| *size > 0);
            let cost = used.map(|((x, _), k)| 5 + k + rate * k * x[0]).sum();
            parts.iter().all(|(x, _)| x[1] <= capacity).then_some(cost)
        });
    }
    tally.assert_nearly_all();
}

#[test]
fn a_black_box_under_a_budget() {
    let mut tally = Tally::default();
    for case in &cases().collect::<Vec<_>>() {
        let is_smooth = case.seed % 2 == 0;
        check!(tally, case, Opaque { case, is_smooth }, |parts: &[Part<2>]| {
            let spend: i64 = parts.iter().map(|(x, _)| noise(case.seed, &[x[1]])).sum();
            (spend <= 200)
                .then(|| parts.iter().map(|part| opaque(case.seed, is_smooth, part)).sum())
        });
    }
    tally.assert_nearly_all();
}

#[test]
fn a_general_cost() {
    let mut tally = Tally::default();
    for case in &seeds(200).map(|seed| Case::new(seed, 3)).collect::<Vec<_>>() {
        check!(tally, case, Range { case }, |parts: &[Part<2>]| {
            Some(range(&parts.iter().map(|part| part.0).collect::<Vec<_>>()))
        });
    }
    tally.assert_nearly_all();
}
