//! One cost in many wordings, against a brute force that shares no code with any. The facts behind
//! this have a test of their own in vpart-core, on random expressions.

use fastrand::Rng;
use vpart::partition_problem;

const P: usize = 3;

type Sums = [[i64; 2]; P];

#[derive(Clone, Copy)]
enum Style {
    Plain,
    Doubled { extra: i64 },
}

struct Machine {
    speed: i64,
    weights: [i64; 2],
}

struct Data {
    wording: usize,
    weight: Vec<i64>,
    limit: Option<i64>,
    style: Style,
    machines: Vec<Machine>,
}

impl Data {
    fn random(rng: &mut Rng, wording: usize) -> Self {
        let machine = |rng: &mut Rng| Machine {
            speed: rng.i64(1..4),
            weights: [rng.i64(0..3), rng.i64(1..3)],
        };
        Self {
            wording,
            weight: vec![rng.i64(0..4), rng.i64(1..4)],
            limit: rng.bool().then(|| rng.i64(15..40)),
            style: [Style::Plain, Style::Doubled { extra: rng.i64(0..5) }][rng.usize(..2)],
            machines: (0..P).map(|_| machine(rng)).collect(),
        }
    }

    fn weight_of(&self, i: usize) -> i64 {
        self.weight[i]
    }
}

// A declaration takes seconds to compile, so each holds many wordings, of which `params` picks one.
partition_problem! {
    struct General<'a> {
        parts: P,
        attributes: [load, other],
        params: { data: &'a Data },
        separability: general,
        minimize: |x, size, total| {
            let square = |value: i64| value * value;
            match self.data.wording {
                0 => x.iter().map(|part| part.load).max().unwrap(),
                1 => x.iter().fold(i64::MIN, |most, part| std::cmp::max(most, part[0])),
                2 => {
                    let mut most = x[0].load;
                    for [load, _] in &x[1..] {
                        if *load > most {
                            most = *load;
                        }
                    }
                    most
                }
                3 => -(0..P).map(|k| -x[k][0]).reduce(i64::min).expect("there are parts"),
                4 => {
                    let loads: Vec<i64> = x.iter().map(|part| part[0]).collect();
                    loads.iter().max().unwrap() - loads.iter().min().unwrap()
                }
                5 => {
                    let mut loads = x.map(|part| part.load);
                    loads.sort_unstable();
                    loads[P - 1] - loads[0]
                }
                6 => x.iter().flat_map(|a| x.iter().map(move |b| a[0].abs_diff(b[0]))).max().unwrap() as i64,
                7 => {
                    let (mut least, mut most, mut k) = (i64::MAX, i64::MIN, 0);
                    while k < P {
                        least = least.min(x[k].load);
                        most = most.max(x[k].load);
                        k += 1;
                    }
                    most - least
                }
                8 => P as i64 * x.iter().map(|part| square(part.load)).sum::<i64>() - square(total.load),
                9 => {
                    let sum: i64 = x.iter().map(|part| part[0]).sum();
                    x.iter().map(|part| (P as i64 * part[0] - sum).pow(2)).sum::<i64>() / P as i64
                }
                10 => {
                    let mut sum = 0;
                    for a in 0..P {
                        for b in 0..P {
                            if b <= a {
                                continue;
                            }
                            sum += square(x[a][0] - x[b][0]);
                        }
                    }
                    sum
                }
                11 => x.iter().zip(&self.data.machines).map(|(part, machine)| part.load / machine.speed).max().unwrap(),
                _ => size.iter().filter(|&&size| size > 0).count() as i64 * 7 + x.iter().map(|part| part.other).max().unwrap(),
            }
        },
    }

    struct Separable<'a> {
        parts: P,
        attributes: [load, other],
        params: { data: &'a Data },
        separability: separable,
        require: |x| match self.data.limit {
            None => true,
            Some(limit) if self.data.wording % 2 == 0 => x.iter().all(|&sum| sum <= limit),
            Some(limit) => {
                for sum in x {
                    if sum as f64 / 2.0 > limit as f64 * 0.5 {
                        return false;
                    }
                }
                true
            }
        },
        maximize: |x, k, total, p| {
            let gap = |i: usize| p * x[i] - total[i];
            -match self.data.wording {
                0 => self.data.weight[0] * gap(0) * gap(0) + self.data.weight[1] * gap(1).pow(2),
                1 => x.iter().zip(total).zip(&self.data.weight).map(|((x, total), weight)| weight * (total - p * x).pow(2)).sum::<i64>(),
                2 => {
                    let mut sum = 0;
                    for (i, x) in x.into_iter().enumerate() {
                        let x = (p * x).abs_diff(total[i]) as i64;
                        sum += self.data.weight_of(i) * x * x;
                    }
                    sum
                }
                3 => {
                    let machine = &self.data.machines[k];
                    (0..2).map(|i| machine.weights[i] * if gap(i) < 0 { -gap(i) } else { gap(i) }).sum::<i64>()
                }
                _ => {
                    let excess = if x.load <= 10 { 0 } else { (x.load - 10).pow(2) };
                    if let Style::Doubled { extra } = self.data.style { 2 * excess + extra } else { excess }
                }
            }
        },
    }

    struct Real {
        parts: P,
        attributes: 2,
        params: { wording: usize },
        separability: general,
        minimize: |x, total| -> f64 {
            let loads = x.map(|part| part[0] as f64);
            let mean = loads.iter().sum::<f64>() / loads.len() as f64;
            match self.wording {
                0 => loads.iter().map(|load| (load - mean).powi(2)).sum::<f64>() / P as f64,
                1 => loads.iter().map(|load| load * load).sum::<f64>() / P as f64 - mean * mean,
                2 => (loads.iter().fold(0.0, |sum, load| sum + (load - mean).powf(2.0)) / P as f64).sqrt(),
                3 => loads.into_iter().fold(f64::NEG_INFINITY, f64::max) - total[0] as f64 / P as f64,
                _ => loads.iter().copied().max_by(|a, b| a.total_cmp(b)).unwrap() - mean,
            }
        },
    }
}

fn least<C: PartialOrd>(
    rows: &[[i64; 2]],
    cost: impl Fn(&Sums, [i64; P]) -> Option<C>,
) -> Option<C> {
    let partition = |mut code: usize| {
        let (mut sums, mut sizes) = ([[0; 2]; P], [0; P]);
        for row in rows {
            let k = code % P;
            (sums[k], sizes[k], code) =
                ([sums[k][0] + row[0], sums[k][1] + row[1]], sizes[k] + 1, code / P);
        }
        cost(&sums, sizes)
    };
    (0..P.pow(rows.len() as u32)).filter_map(partition).reduce(|a, b| if b < a { b } else { a })
}

/// Calls `check` with each wording, random `params` and random rows.
fn for_each_case(wordings: usize, check: impl Fn(&Data, &[[i64; 2]])) {
    for seed in 0..30 * wordings {
        let rng = &mut Rng::with_seed(seed as u64);
        let (low, unit) = ([0, 0, -6][rng.usize(..3)], rng.i64(1..3));
        let rows: Vec<_> =
            (0..rng.usize(2..8)).map(|_| [unit * rng.i64(low..12), rng.i64(1..12)]).collect();
        check(&Data::random(rng, seed % wordings), &rows);
    }
}

fn extremes(x: &Sums) -> (i64, i64) {
    (x[0][0].min(x[1][0]).min(x[2][0]), x[0][0].max(x[1][0]).max(x[2][0]))
}

fn pair_squares(x: &Sums) -> i64 {
    (x[0][0] - x[1][0]).pow(2) + (x[0][0] - x[2][0]).pow(2) + (x[1][0] - x[2][0]).pow(2)
}

#[test]
fn general_integer_costs() {
    for_each_case(13, |data, rows| {
        let expected = least(rows, |x, sizes| {
            Some(match data.wording {
                0..=3 => extremes(x).1,
                4..=7 => extremes(x).1 - extremes(x).0,
                8..=10 => pair_squares(x),
                11 => (0..P).map(|k| x[k][0] / data.machines[k].speed).max()?,
                _ => {
                    sizes.map(i64::signum).iter().sum::<i64>() * 7
                        + x.map(|part| part[1]).into_iter().max()?
                }
            })
        });
        assert_eq!(
            General { data }.solve(rows).ok().map(|best| best.cost()),
            expected,
            "{}: {rows:?}",
            data.wording
        );
    });
}

#[test]
fn separable_costs_under_capacities() {
    for_each_case(5, |data, rows| {
        let expected = least(rows, |x, _| {
            let term = |k: usize, i: usize| {
                let (gap, excess) =
                    (3 * x[k][i] - x[0][i] - x[1][i] - x[2][i], (x[k][0] - 10).max(0).pow(2));
                match (data.wording, data.style) {
                    (0..=2, _) => data.weight[i] * gap * gap,
                    (3, _) => data.machines[k].weights[i] * gap.abs(),
                    (_, Style::Doubled { extra }) => [2 * excess, extra][i],
                    (_, Style::Plain) => [excess, 0][i],
                }
            };
            let fits = x.as_flattened().iter().all(|&sum| sum <= data.limit.unwrap_or(i64::MAX));
            fits.then(|| (0..P).map(|k| term(k, 0) + term(k, 1)).sum::<i64>())
        });
        assert_eq!(
            Separable { data }.solve(rows).ok().map(|best| -best.cost()),
            expected,
            "{}: {rows:?}",
            data.wording
        );
    });
}

#[test]
fn general_real_costs() {
    for_each_case(5, |&Data { wording, .. }, rows| {
        let expected = least(rows, |x, _| {
            Some(match wording {
                0 | 1 => pair_squares(x) as f64 / 9.0,
                2 => (pair_squares(x) as f64).sqrt() / 3.0,
                _ => extremes(x).1 as f64 - (x[0][0] + x[1][0] + x[2][0]) as f64 / 3.0,
            })
        });
        let found = Real { wording }.solve(rows).unwrap().cost();
        assert!(
            (found - expected.unwrap()).abs() < 1e-9,
            "{wording}: {rows:?} gives {found}, not {expected:?}"
        );
    });
}

#[test]
fn every_wording_is_understood() {
    let rng = &mut Rng::with_seed(1);
    let rows: Vec<_> = (0..10).map(|_| [rng.i64(3000..6000), rng.i64(3000..6000)]).collect();
    let check = |wording: usize, plan: Result<vpart::Plan, vpart::Error>, wanted: &str| {
        let text = plan.unwrap().structure().to_owned();
        assert!(text.contains(wanted) && !text.contains("cannot follow"), "{wording}: {text}");
    };
    let (complete, balanced) = ("a completely separable cost", "grows with the imbalance");
    for wording in 0..13 {
        let wanted = match wording {
            0..=3 | 8 => complete,
            11 => "a separable cost, by its worst term, monotone",
            12 => "interchangeable",
            _ => balanced,
        };
        check(
            wording,
            General { data: &Data::random(rng, wording) }.instance(&rows).plan(),
            wanted,
        );
    }
    for wording in 0..5 {
        let data = &Data { limit: Some(20_000), ..Data::random(rng, wording) };
        for wanted in [complete, "concave", "limits `x.load`, `x.other`"] {
            check(wording, Separable { data }.instance(&rows).plan(), wanted);
        }
        check(
            wording,
            Real { wording }.instance(&rows).plan(),
            if wording == 2 { balanced } else { complete },
        );
    }
}
