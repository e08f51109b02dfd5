//! Branch and price, forced, with each kind of pricing. The reference is a dynamic programme over
//! subsets, which reaches sizes at which the trees have to branch.

use crate::oracle::{noise, seeds};
use fastrand::Rng;
use vpart::{Error, Limit, Method, Sizes, partition_problem};

#[derive(Debug)]
struct Draw {
    seed: u64,
    rows: Vec<[i64; 4]>,
    /// For each part: two capacities, a charge, and the weight of the costs in attribute 2 and 3.
    parts: Vec<[i64; 5]>,
    sizes: Vec<u64>,
    together: Vec<[usize; 2]>,
    apart: Vec<[usize; 2]>,
    only_in: Vec<(usize, [usize; 2])>,
    near: Option<(Vec<usize>, usize)>,
}

partition_problem! {
    /// Knapsack tables, or the Lagrangian search if there is one capacity and no charge.
    struct Knapsacks<'a> {
        parts: self.draw.parts.len(),
        attributes: 4,
        params: { draw: &'a Draw, parts: Vec<[i64; 5]> },
        sizes: |k| self.draw.sizes(k),
        separability: separable,
        require: |x, k| x[0] <= self.parts[k][0] && x[1] <= self.parts[k][1],
        minimize: |x, size, k| {
            self.parts[k][3] * x[2] + self.parts[k][4] * x[3] + if size > 0 { self.parts[k][2] } else { 0 }
        },
    }

    /// Thresholds on a rising loss.
    struct Speeds<'a> {
        parts: self.speeds.len(),
        attributes: 4,
        params: { draw: &'a Draw, speeds: Vec<i64>, room: i64 },
        sizes: |k| self.draw.sizes(k),
        separability: separable,
        combine: max,
        require: |x| x[1] <= self.room,
        minimize: |x, k| x[0] * 7 / self.speeds[k],
    }

    /// Thresholds that make a demand.
    struct Covering<'a> {
        parts: self.draw.parts.len(),
        attributes: 4,
        params: { draw: &'a Draw, overhead: i64 },
        sizes: |k| self.draw.sizes(k),
        separability: separable,
        combine: min,
        maximize: |x, size| x[0] + self.overhead * size,
    }

    /// A scan from the duals of the tangents.
    struct Balanced<'a> {
        parts: self.draw.parts.len(),
        attributes: 4,
        params: { draw: &'a Draw },
        sizes: |k| self.draw.sizes(k),
        separability: complete,
        minimize: |x, total, p| (p * x - total).pow(2),
    }

    /// A table where the sums have a small range, and otherwise a scan.
    struct Opaque<'a> {
        parts: self.draw.parts.len(),
        attributes: 4,
        params: { draw: &'a Draw },
        sizes: |k| self.draw.sizes(k),
        separability: separable,
        require: |x| noise(self.draw.seed + 1, &x) > -400,
        minimize: |x, size| -> f64 { rugged(self.draw.seed, x[0], size) as f64 / 8.0 },
    }
}

fn rugged(seed: u64, sum: i64, size: i64) -> i64 {
    noise(seed, &[sum, size]) / 10 + sum.abs().min(100) * size
}

impl Draw {
    /// `scales` multiply the values of the first attribute; `attributes` of them are not zero.
    fn new(seed: u64, scales: &[i64], attributes: usize) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let (n, p, scale) = (rng.usize(7..=10), rng.usize(2..=5), *rng.choice(scales).unwrap());
        let least = *rng.choice(&[-2, 0, 1, 2, 2, 3]).unwrap();
        let mut rows: Vec<[i64; 4]> = Vec::new();
        for _ in 0..n {
            let mut row = [
                rng.i64(least * scale..=6 * scale),
                rng.i64(0..20),
                rng.i64(1..30),
                rng.i64(-3..30),
            ];
            row[attributes..].fill(0);
            rows.push(rng.choice(&rows).copied().filter(|_| rng.u8(..5) == 0).unwrap_or(row));
        }
        let [has_second, has_charge, has_costs, differ] = [(); 4].map(|()| rng.bool());
        let mut part = || {
            let mut room = |i: usize| {
                rows.iter().map(|row| row[i]).sum::<i64>() * rng.i64(100..170) / 100 / p as i64
            };
            let (first, second) = (room(0), if has_second { room(1) } else { 1000 });
            let [charge, a, b] = [rng.i64(-2..20), rng.i64(0..4), rng.i64(0..4)];
            [
                first,
                second,
                charge * i64::from(has_charge),
                a * i64::from(has_costs),
                b * i64::from(has_costs),
            ]
        };
        let parts = if differ { (0..p).map(|_| part()).collect() } else { vec![part(); p] };
        let range = |low: usize, high: usize| (2_u64 << high) - (1 << low);
        let sizes = match rng.u8(..8) {
            0 => vec![range(n / p, n.div_ceil(p)); p],
            1 => vec![range(0, n / p + 1); p],
            2 => (0..p).map(|_| rng.u64(..) | rng.u64(..)).collect(),
            _ => vec![u64::MAX; p],
        };
        let has_rules = rng.u8(..3) == 0;
        let mut pairs = |of: usize, most: usize| -> Vec<[usize; 2]> {
            let firsts: Vec<usize> = (0..rng.usize(..=most)).map(|_| rng.usize(..of)).collect();
            let pair = |first: usize| [first, (first + rng.usize(1..of)) % of];
            firsts.into_iter().filter(|_| has_rules).map(pair).collect()
        };
        let (together, apart, lists) = (pairs(n, 2), pairs(n, 4), pairs(p, 3));
        let only_in = lists.into_iter().enumerate().collect();
        let near = (has_rules && rng.u8(..3) == 0)
            .then(|| ((0..n).map(|_| rng.usize(..p)).collect(), rng.usize(2..6)));
        Self { seed, rows, parts, sizes, together, apart, only_in, near }
    }

    fn sizes(&self, k: usize) -> Sizes {
        (0..64).filter(|size| self.sizes[k] >> size & 1 == 1).collect()
    }

    /// The sums, the size and the moves of part `k` with these agents, if that keeps the rules.
    fn part(&self, k: usize, agents: usize) -> Option<([i64; 4], i64, usize)> {
        let has = |j: usize| agents >> j & 1 == 1;
        let members = (0..self.rows.len()).filter(|&j| has(j));
        let is_allowed = self.sizes[k] >> agents.count_ones() & 1 == 1
            && self.together.iter().all(|&[a, b]| has(a) == has(b))
            && self.apart.iter().all(|&[a, b]| !(has(a) && has(b)))
            && self.only_in.iter().all(|(j, parts)| !has(*j) || parts.contains(&k));
        let sums = [0, 1, 2, 3].map(|i| members.clone().map(|j| self.rows[j][i]).sum());
        let moves =
            self.near.as_ref().map_or(0, |near| members.filter(|&j| near.0[j] != k).count());
        is_allowed.then_some((sums, agents.count_ones().into(), moves))
    }

    fn least(&self, loss: &Loss<'_>, combine: fn(i64, i64) -> i64) -> Option<i64> {
        let (subsets, most) = (1 << self.rows.len(), self.near.as_ref().map_or(0, |near| near.1));
        // By moves and by subset, the least loss of the parts so far.
        let mut least = vec![vec![None; subsets]; most + 1];
        for k in 0..self.parts.len() {
            let mut next = vec![vec![None::<i64>; subsets]; most + 1];
            for own in 0..subsets {
                let Some((sums, size, moves)) = self.part(k, own) else { continue };
                let Some(loss) = loss(k, sums, size).filter(|_| moves <= most) else { continue };
                next[moves][own] = if k == 0 { Some(loss) } else { next[moves][own] };
                let free = subsets - 1 - own;
                for others in
                    std::iter::successors(Some(free), |&s| s.checked_sub(1).map(|s| s & free))
                {
                    for before in 0..=most - moves {
                        if let Some(total) = least[before][others].map(|rest| combine(rest, loss)) {
                            let cell = &mut next[before + moves][own | others];
                            *cell = Some(cell.map_or(total, |known| known.min(total)));
                        }
                    }
                }
            }
            least = next;
        }
        least.iter().filter_map(|by_subset| by_subset[subsets - 1]).min()
    }
}

type Loss<'a> = dyn Fn(usize, [i64; 4], i64) -> Option<i64> + 'a;

/// The loss and the bound of a solution, and whether it is called optimal.
type Outcome = Result<(f64, Option<f64>, bool), Error>;

/// `$scale` turns a cost into a loss of the reference.
macro_rules! solver {
    ($problem:expr, $draw:ident, $scale:expr) => {
        &|work, memory| {
            let problem = $problem;
            let it = problem.instance(&$draw.rows).method(Method::Pricing);
            let it = $draw.together.iter().fold(it, |it, &[a, b]| it.together(a, b));
            let it = $draw.apart.iter().fold(it, |it, &[a, b]| it.apart(a, b));
            let it = $draw.only_in.iter().fold(it, |it, &(j, parts)| it.only_in(j, parts));
            let it = $draw.near.iter().fold(it, |it, near| it.near(&near.0).max_moves(near.1));
            let best = it.work_limit(work).memory_limit(memory).best_effort()?;
            let scale: f64 = $scale;
            let bound = best.bound().map(|bound| bound as f64 * scale);
            Ok((best.cost() as f64 * scale, bound, best.is_optimal()))
        }
    };
}

/// Counts what it saw, so that no test passes idly.
#[derive(Debug, Default)]
struct Seen {
    proofs: usize,
    infeasible: usize,
    gaps: usize,
}

impl Seen {
    /// Solves in full, cut off early, and with too little memory to list the columns.
    fn check(&mut self, draw: &Draw, least: Option<i64>, solve: &dyn Fn(u64, usize) -> Outcome) {
        let (rng, least) = (&mut Rng::with_seed(draw.seed), least.map(|least| least as f64));
        let mut cut = || 1 << rng.u32(13..20) | rng.u64(..1 << 13);
        for (work, memory) in
            [(1 << 30, 1 << 30), (1 << 30, 1 << 17), (cut(), 1 << 30), (cut(), 1 << 17)]
        {
            let outcome = solve(work, memory);
            let context =
                || format!("{draw:?}\n{work} steps, {memory} bytes: {outcome:?} for {least:?}");
            match outcome {
                Ok((loss, bound, is_optimal)) => {
                    assert!(least.is_some_and(|least| least <= loss), "{}", context());
                    assert!(
                        bound <= least && (!is_optimal || Some(loss) == least),
                        "{}",
                        context()
                    );
                    assert!(is_optimal || work.min(memory as u64) < 1 << 30, "{}", context());
                    self.proofs += usize::from(is_optimal);
                    self.gaps += usize::from(!is_optimal);
                }
                Err(Error::Infeasible { .. }) if least.is_none() => self.infeasible += 1,
                Err(Error::Limit { limit: Limit::Work { .. }, .. }) if work < 1 << 30 => {}
                Err(Error::Limit { limit: Limit::Memory { .. }, .. }) if memory < 1 << 30 => {}
                Err(_) => panic!("{}", context()),
            }
        }
    }

    fn is_varied(&self) {
        assert!(self.proofs > 100 && self.infeasible > 0 && self.gaps > 0, "{self:?}");
    }
}

#[test]
fn linear_losses_under_capacities() {
    let mut seen = Seen::default();
    for seed in seeds(400) {
        let draw = &Draw::new(seed, &[1, 10, 1000, 1 << 40], 4);
        let loss = |k: usize, x: [i64; 4], size: i64| {
            let [first, second, charge, a, b] = draw.parts[k];
            (x[0] <= first && x[1] <= second).then(|| a * x[2] + b * x[3] + charge * size.min(1))
        };
        let solve: &dyn Fn(_, _) -> _ =
            solver!(Knapsacks { draw, parts: draw.parts.clone() }, draw, 1.0);
        seen.check(draw, draw.least(&loss, |a, b| a + b), solve);
    }
    seen.is_varied();
}

#[test]
fn the_slowest_machine() {
    let mut seen = Seen::default();
    for seed in seeds(150) {
        let draw = &Draw::new(seed, &[2, 10, 1000, 1 << 40], 2);
        let speeds: Vec<i64> = draw.parts.iter().map(|part| 1 + part[3]).collect();
        let room = draw.parts[0][1];
        let loss = |k: usize, x: [i64; 4], _| (x[1] <= room).then(|| x[0] * 7 / speeds[k]);
        let solve: &dyn Fn(_, _) -> _ =
            solver!(Speeds { draw, speeds: speeds.clone(), room }, draw, 1.0);
        seen.check(draw, draw.least(&loss, i64::max), solve);
    }
    seen.is_varied();
}

#[test]
fn the_smallest_share() {
    let mut seen = Seen::default();
    for seed in seeds(150) {
        let (draw, overhead) = (&Draw::new(seed, &[2, 10, 100_000], 1), seed as i64 % 3);
        let loss = |_, x: [i64; 4], size: i64| Some(-x[0] - overhead * size);
        seen.check(
            draw,
            draw.least(&loss, i64::max),
            solver!(Covering { draw, overhead }, draw, -1.0),
        );
    }
    seen.is_varied();
}

#[test]
fn black_boxes_with_small_and_wide_sums() {
    let mut seen = Seen::default();
    for seed in seeds(150) {
        let draw = &Draw::new(seed, &[1, 1, 30], 1);
        let loss =
            |_, x: [i64; 4], size| (noise(seed + 1, &x) > -400).then(|| rugged(seed, x[0], size));
        seen.check(draw, draw.least(&loss, |a, b| a + b), solver!(Opaque { draw }, draw, 8.0));
    }
    seen.is_varied();
}

#[test]
fn convex_terms_with_wide_sums() {
    let mut seen = Seen::default();
    for seed in seeds(100) {
        let draw = &Draw::new(seed, &[1, 30, 1000], 4);
        let total = [0, 1, 2, 3].map(|i| draw.rows.iter().map(|row| row[i]).sum::<i64>());
        let term = |x: i64, i: usize| (draw.parts.len() as i64 * x - total[i]).pow(2);
        let loss = |_, x: [i64; 4], _| Some((0..4).map(|i| term(x[i], i)).sum());
        seen.check(draw, draw.least(&loss, |a, b| a + b), solver!(Balanced { draw }, draw, 1.0));
    }
    seen.is_varied();
}
