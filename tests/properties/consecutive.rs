//! `consecutive: true` against every way to cut, with and without `agents` and rules.

use crate::fixed::ruled::{Judge, Rules, outcome};
use crate::oracle::{Case, noise, seeds};
use fastrand::Rng;
use vpart::partition_problem;

/// Declares a consecutive problem over a `Case`.
macro_rules! cut {
    ($this:ident; $(struct $Name:ident { $($clauses:tt)* })*) => {partition_problem! {$(
        struct $Name<'a> {
            attributes: 2,
            params: { case: &'a Case<2>, limit: i64, rates: &'a [i64] },
            sizes: |k| $this.case.sizes(k),
            consecutive: true,
            $($clauses)*
        }
    )*}};
}

cut! { self;
    struct Rough {
        parts: self.case.p,
        separability: separable,
        require: |x, first| noise(self.case.seed, &[x[1], first as i64]) > -450,
        budget: { spend: |x, first| noise(2, &[x[0], first as i64]), limit: self.limit },
        maximize: |x, size, k, first| noise(3, &[x[0], size, (k + 7 * first) as i64]) / 100,
    }

    struct RoughWorst {
        parts: self.case.p,
        separability: separable,
        combine: max,
        minimize: |x, k| -> f64 { (noise(self.case.seed, &[x[0], k as i64]) / 50) as f64 / 7.0 },
    }

    struct Padded {
        parts: self.case.p,
        separability: separable,
        combine: max,
        minimize: |_x, size, first| size * self.rates[first],
    }

    struct Mixed {
        parts: self.case.p,
        separability: separable,
        combine: max,
        require: |x, size, first| size * self.rates[first] <= self.limit && x[1] < 70,
        minimize: |[a, b], size, first| {
            let setup = if size > 2 { self.rates[first] } else { 1 };
            (a - self.rates[first] / 9).abs().max(b * size / 3) + setup
        },
    }

    struct Slowest {
        parts: self.case.p,
        separability: separable,
        combine: max,
        require: |x| x[1] <= self.limit,
        minimize: |x, k| x[0] * self.rates[k] / 4,
    }

    struct Thinnest {
        parts: self.case.p,
        separability: separable,
        combine: min,
        maximize: |x, size| x[0] + size,
    }

    struct Squares {
        parts: self.case.p,
        separability: complete,
        require: |x| x[1] <= self.limit,
        minimize: |x, k| (x - self.rates[k]).pow(2) + (x - 9).abs(),
    }

    struct Steep {
        parts: self.case.p,
        separability: complete,
        curvature: convex,
        minimize: |x, k| -> f64 { (x as f64 - 3.0 * self.rates[k] as f64).exp() },
    }

    struct Gap {
        parts: self.case.p,
        separability: complete,
        combine: spread,
        minimize: |x, k| x + self.rates[k],
    }

    struct Coupled {
        parts: 3,
        separability: general,
        budget: { spend: |x| x[1].abs(), limit: self.limit },
        minimize: |x, size| (x[0][0] - x[2][1]).abs() + x[1][0] * size[2],
    }

    struct Stacked {
        parts: 3,
        agents: 9,
        separability: separable,
        budget: { spend: |x, first| noise(2, &[x[0], first as i64]), limit: self.limit },
        minimize: |x, size, first| x[0] % 5 + size * self.rates[first],
    }

    struct StackedGap {
        parts: 11,
        agents: 4,
        separability: separable,
        combine: spread,
        minimize: |x, first| x[0] + self.rates[first],
    }

    struct StackedWorst {
        parts: 11,
        agents: 4,
        separability: complete,
        combine: max,
        minimize: |x, k| x * self.rates[k],
    }
}

/// A part's sums, size, index and first agent.
type Stage = ([i64; 2], i64, usize, usize);

struct Setup {
    case: Case<2>,
    limit: i64,
    rates: Vec<i64>,
    rules: Rules,
    cuts: Vec<Vec<usize>>,
}

impl Setup {
    /// Most instances have no negative number, so that the quick methods apply.
    fn new(seed: u64, p: Option<usize>, n: Option<usize>) -> Self {
        let mut rng = Rng::with_seed(seed);
        let p = p.unwrap_or(rng.usize(1..=5));
        let n = n.unwrap_or(rng.usize(0..=[4, 24, 20, 14, 11][p.min(5) - 1]));
        let mut case = Case::with_agents(seed, p, n);
        let low = if seed.is_multiple_of(5) { -4 } else { 0 };
        case.rows.as_flattened_mut().iter_mut().for_each(|value| *value = rng.i64(low..12));
        let rates = (0..=n.max(p)).map(|_| rng.i64(low + (seed % 3) as i64..9)).collect();
        let mut cuts = vec![vec![]];
        for _ in 0..n {
            let longer = |parts: Vec<usize>| {
                (parts.last().copied().unwrap_or(0)..p).map(move |k| [&parts[..], &[k]].concat())
            };
            cuts = cuts.into_iter().flat_map(longer).collect();
        }
        let sized: Vec<_> = cuts.iter().filter(|parts| case.parts(parts).is_some()).collect();
        let rules = Rules::new(seed, p, rng.choice(sized).unwrap_or(&cuts[0]));
        let limit = (5 * n / p) as i64 + rng.i64(0..60);
        Self { case, limit, rates, rules, cuts }
    }

    fn stages(&self, assignment: &[usize]) -> Option<Vec<Stage>> {
        let first = |k: usize| assignment.iter().filter(|&&part| part < k).count();
        let parts = self.case.parts(assignment)?.into_iter().enumerate();
        Some(parts.map(|(k, (x, size))| (x, size, k, first(k))).collect())
    }
}

/// Compares a declaration with `$cost` of its stages. `$rows` gives the input from a slice.
macro_rules! check {
    ($test:ident: $Name:ident, $judge:expr, $p:expr, $n:expr, $rows:expr, |$stages:ident, $setup:ident| $cost:expr) => {
        #[test]
        fn $test() {
            let mut judge = $judge;
            for seed in seeds(400) {
                let $setup = &Setup::new(seed, $p, $n);
                let Setup { case, limit, rates, rules, cuts } = $setup;
                let problem = $Name { case, limit: *limit, rates };
                let cost = |parts: &[usize]| {
                    let stages = $setup.stages(parts)?;
                    let $stages = || stages.iter().copied();
                    $cost
                };
                judge.check((seed, rules), cuts, cost, |steps| {
                    outcome!(problem.instance($rows(&case.rows[..])), rules, steps)
                });
                let parts = Rng::with_seed(seed).choice(cuts).unwrap();
                let own = problem.evaluate($rows(&case.rows[..]), parts).ok().map(|own| own as f64);
                assert!(
                    own.zip(cost(parts))
                        .map_or(own == cost(parts), |(a, b)| crate::oracle::close(a, b))
                );
            }
            judge.saw_enough();
        }
    };
}

fn any(rows: &[[i64; 2]]) -> &[[i64; 2]] {
    rows
}

fn exactly<const N: usize>(rows: &[[i64; 2]]) -> &[[i64; 2]; N] {
    rows.try_into().unwrap()
}

fn spread(terms: impl Iterator<Item = i64> + Clone) -> Option<i64> {
    Some(terms.clone().max()? - terms.min()?)
}

fn spends(stages: impl Iterator<Item = Stage>) -> i64 {
    stages.map(|(x, _, _, first)| noise(2, &[x[0], first as i64])).sum()
}

check!(a_rough_sum_on_a_budget: Rough, Judge::maximizing(), None, None, any, |stages, setup| {
    let allows = |(x, _, _, first): Stage| noise(setup.case.seed, &[x[1], first as i64]) > -450;
    let term = |(x, size, k, first): Stage| noise(3, &[x[0], size, (k + 7 * first) as i64]) / 100;
    let is_allowed = stages().all(allows) && spends(stages()) <= setup.limit;
    is_allowed.then(|| stages().map(term).sum::<i64>() as f64)
});

check!(a_rough_worst_term: RoughWorst, Judge::default(), None, None, any, |stages, setup| {
    let terms = stages().map(|(x, _, k, _)| noise(setup.case.seed, &[x[0], k as i64]) / 50);
    Some(terms.max()? as f64 / 7.0)
});

check!(padding_in_any_order: Padded, Judge::default(), None, None, any, |stages, setup| {
    Some(stages().map(|(_, size, _, first)| size * setup.rates[first]).max()? as f64)
});

check!(a_rising_worst_term: Slowest, Judge::default(), None, None, any, |stages, setup| {
    let worst = stages().map(|(x, _, k, _)| x[0] * setup.rates[k] / 4).max()?;
    stages().all(|(x, ..)| x[1] <= setup.limit).then_some(worst as f64)
});

check!(a_falling_worst_term: Thinnest, Judge::maximizing(), None, None, any, |stages, _setup| {
    Some(stages().map(|(x, size, ..)| x[0] + size).min()? as f64)
});

check!(a_convex_sum: Squares, Judge::default(), None, None, any, |stages, setup| {
    let terms = |(x, _, k, _): Stage| x.map(|x| (x - setup.rates[k]).pow(2) + (x - 9).abs());
    let cost = stages().flat_map(terms).sum::<i64>();
    stages().all(|(x, ..)| x[1] <= setup.limit).then_some(cost as f64)
});

check!(a_steep_convex_sum: Steep, Judge::default(), None, None, any, |stages, setup| {
    let terms = |(x, _, k, _): Stage| x.map(|x| (x as f64 - 3.0 * setup.rates[k] as f64).exp());
    Some(stages().map(|stage| terms(stage).iter().sum::<f64>()).sum())
});

check!(a_spread: Gap, Judge::default(), None, None, any, |stages, setup| {
    let of = |i: usize| spread(stages().map(move |(x, _, k, _)| x[i] + setup.rates[k]));
    Some(of(0).max(of(1))? as f64)
});

check!(a_general_cost: Coupled, Judge::default(), Some(3), None, any, |stages, setup| {
    let [a, b, c] = stages().collect::<Vec<_>>()[..] else { unreachable!() };
    let cost = (a.0[0] - c.0[1]).abs() + b.0[0] * c.1;
    (stages().map(|(x, ..)| x[1].abs()).sum::<i64>() <= setup.limit).then_some(cost as f64)
});

check!(a_budget_with_agents: Stacked, Judge::default(), Some(3), Some(9), exactly::<9>, |stages, setup| {
    let cost = stages().map(|(x, size, _, first)| x[0] % 5 + size * setup.rates[first]).sum::<i64>();
    (spends(stages()) <= setup.limit).then_some(cost as f64)
});

check!(a_spread_with_agents: StackedGap, Judge::default(), Some(11), Some(4), exactly::<4>, |stages, setup| {
    Some(spread(stages().map(|(x, _, _, first)| x[0] + setup.rates[first]))? as f64)
});

check!(more_parts_than_one_pass_recovers: StackedWorst, Judge::default(), Some(11), Some(4), exactly::<4>, |stages, setup| {
    Some(stages().flat_map(|(x, _, k, _)| x.map(|x| x * setup.rates[k])).max()? as f64)
});

check!(a_worst_term_of_several_sums: Mixed, Judge::default(), None, None, any, |stages, setup| {
    let allows = |(x, size, _, first): Stage| size * setup.rates[first] <= setup.limit && x[1] < 70;
    let term = |([a, b], size, _, first): Stage| {
        let rate = setup.rates[first];
        (a - rate / 9).abs().max(b * size / 3) + if size > 2 { rate } else { 1 }
    };
    stages().all(allows).then_some(stages().map(term).max()? as f64)
});
