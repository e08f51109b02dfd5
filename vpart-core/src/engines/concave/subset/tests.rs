//! The cells against brute force.

use super::cells::Cells;
use super::*;
use crate::base::error::Why;
use crate::base::meter::Limits;
use crate::base::random::Rng;

impl<F: Fn(&[i64], i64) -> Result<f64, Error>> Objective for F {
    fn loss(&mut self, sums: &[i64], size: i64) -> Result<Wide, Error> {
        self(sums, size).map(Wide::Real)
    }
}

fn draw(seed: u64, attributes: usize) -> (Pool, f64) {
    let mut rng = Rng::with_seed(seed);
    let reach = [1, 3, 100, 1_000_000][rng.usize(..4)];
    let lowest = [-reach, 0, reach / 2][rng.usize(..3)];
    let counts: Vec<u64> =
        (0..rng.usize(1..=8)).map(|_| 1 + rng.u64(..5) / 3 * rng.u64(..3)).collect();
    let sizes = Sizes::from(rng.u64(..3)..=2) | (rng.u64(3..5)..=rng.u64(4..20));
    let (sizes_matter, held) = (rng.u8(..4) > 0, rng.i64(0..=1) * rng.i64(1..=3));
    let mut unit = |size: i64| -> Vec<i64> {
        let dual = size * rng.i64(-4 * reach..=4 * reach);
        (0..attributes).map(|_| size * rng.i64(lowest..=reach)).chain([size, dual]).collect()
    };
    let (units, base) = (counts.iter().flat_map(|_| unit(1)).collect(), unit(held));
    let (sizes, sides) = (if sizes_matter { sizes } else { Sizes::from(..) }, Sides::First);
    (Pool { attributes, units, counts, base, sizes, sizes_matter, sides, tick: 0.25 }, reach as f64)
}

/// The least value that was seen, and a bound on all.
fn search(pool: &Pool, steps: f64, objective: &mut dyn Objective) -> (f64, f64) {
    let (mut seen, meter) = (Seen { target: f64::INFINITY, ..Seen::default() }, Limits::default());
    let bound =
        Cells::new(pool, 0.0, steps).run(pool, objective, &mut seen, &mut Meter::new(meter));
    (seen.least(), bound.unwrap().min(seen.least()))
}

/// Curved, kinked, or both.
fn loss(style: u64, reach: f64, sums: &[i64], size: f64) -> f64 {
    let x: Vec<f64> = sums.iter().map(|&sum| sum as f64).collect();
    let (first, last) = (x[0], x[x.len() - 1]);
    let squares = x.iter().map(|x| x * x).sum::<f64>() + (first - last / 2.0).powi(2);
    let kinks = (first + size).min(-last).min(x.iter().sum::<f64>() / 2.0) - size * size / 8.0;
    [1.0, 0.0, 1.0][style as usize % 3] * -squares / size.max(1.0) / reach
        + [0.0, 1.0, 2.0][style as usize % 3] * kinks
}

fn least(pool: &Pool, objective: &mut dyn Objective) -> f64 {
    let (d, mut least) = (pool.attributes, f64::INFINITY);
    for mut index in 0..pool.counts.iter().map(|count| count + 1).product() {
        let mut totals = pool.base.clone();
        for (place, count) in pool.counts.iter().enumerate() {
            add_times(&mut totals, pool.unit(place), index % (count + 1));
            index /= count + 1;
        }
        if pool.sizes.contains((totals[d] - pool.base[d]) as u64) {
            let loss = objective.loss(&totals[..d], totals[d]).unwrap().to_f64();
            least = least.min(loss - pool.tick * totals[d + 1] as f64);
        }
    }
    least
}

#[test]
fn the_bound_is_valid_at_any_effort_and_mostly_met() {
    for attributes in [1, 2, 4] {
        let mut tight = 0;
        for seed in 0..300 {
            let (pool, reach) = draw(seed, attributes);
            let size = |size: i64| if pool.sizes_matter { size as f64 } else { 3.0 };
            let objective = &mut |sums: &[i64], agents| Ok(loss(seed, reach, sums, size(agents)));
            let least = least(&pool, objective);
            for steps in [0.0, 1e4, 1e7] {
                let (seen, bound) = search(&pool, steps, objective);
                assert!(bound <= least, "seed {seed}: {bound} above {least}");
                assert!(seen >= least - 1e-9 * reach, "seed {seed}: {seen} below {least}");
                tight += usize::from(steps == 1e7 && seen - bound <= 1e-9 * reach);
            }
        }
        assert!(tight >= 250, "{tight}");
    }
}

#[test]
fn the_bound_is_valid_for_steep_tiny_and_offset_costs() {
    for seed in 0..600 {
        let (mut pool, reach) = draw(seed, 2);
        let (scale, offset) = [(1.0, 0.0), (1e-200, 0.0), (1.0, 1e14)][seed as usize / 3 % 3];
        pool.tick *= scale;
        let objective = &mut |sums: &[i64], agents| {
            let size = if pool.sizes_matter { agents as f64 } else { 3.0 };
            let steep = libm::exp(12.0 * ((sums[0] - sums[1]) as f64 / reach - size / 2.0));
            Ok(offset + scale * (loss(seed, reach, sums, size) - steep))
        };
        let (least, (_, bound)) = (least(&pool, objective), search(&pool, 1e6, objective));
        assert!(bound <= least, "seed {seed}: {bound} above {least}");
    }
}

#[test]
fn a_cost_that_misbehaves_outside_the_hull_gives_no_bound() {
    // The second sum never passes the first, except in a corner.
    let units = [[9, 1], [7, 7], [2, 1], [20, 19], [30, 3]].map(|[a, b]| [a, b, 1, 0]);
    let (units, counts, base) = (units.as_flattened().to_vec(), vec![1; 5], vec![0; 4]);
    let pool =
        Pool { units, counts, base, sizes: (..).into(), sizes_matter: false, ..draw(0, 2).0 };
    let bound = |outside: &dyn Fn(i64) -> Result<f64, Error>| {
        let objective = &mut |sums: &[i64], _| match sums[0] - sums[1] {
            excess @ 0.. => Ok((excess as f64).sqrt()),
            lack => outside(-lack),
        };
        search(&pool, 1e7, objective).1
    };
    assert_eq!(bound(&|_| Err(Why::UnstableCost.into())), f64::NEG_INFINITY);
    assert_eq!(bound(&|_| Ok(f64::NEG_INFINITY)), f64::NEG_INFINITY);
    assert_eq!(bound(&|lack| Ok((lack as f64).sqrt())), f64::NEG_INFINITY);
}
