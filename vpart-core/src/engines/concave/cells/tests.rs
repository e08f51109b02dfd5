use super::*;
use crate::base::error::Why;
use crate::base::meter::Limits;
use crate::base::random::Rng;
use crate::engines::concave::shapes::Ranges;
use crate::engines::concave::splits::Sides;
use alloc::vec;

const TICK: f64 = 0.25;

struct Case<const D: usize> {
    units: Vec<Load<D>>,
    counts: Vec<u64>,
    base: Load<D>,
    sizes: Option<Ranges>,
    reach: f64,
}

impl<const D: usize> Case<D> {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let reach = [1, 3, 100, 1_000_000][rng.usize(..4)];
        let counts: Vec<u64> =
            (0..rng.usize(1..=8)).map(|_| 1 + rng.u64(..5) / 3 * rng.u64(..3)).collect();
        let sizes = vec![(rng.u64(..3), 2), (4, rng.u64(4..20))];
        let (sizes, has_base) = (Some(Ranges(sizes)).filter(|_| rng.u8(..4) > 0), rng.bool());
        let mut unit = || Load {
            sums: [0; D].map(|_| rng.i64(-reach..=reach)),
            size: 1,
            price: rng.i64(-4 * reach..=4 * reach),
        };
        let units = counts.iter().map(|_| unit()).collect();
        Self { units, counts, base: unit().only_if(has_base), sizes, reach: reach as f64 }
    }

    fn search(
        &self,
        steps: f64,
        loss: impl Fn(&Load<D>) -> Result<f64, Error>,
    ) -> Option<Cheapest> {
        let pool = Pool {
            units: &self.units,
            counts: &self.counts,
            base: self.base,
            sizes: &self.sizes.clone().unwrap_or_default(),
            sizes_matter: self.sizes.is_some(),
            sides: Sides::First,
        };
        pool.search_cells(TICK, steps, &mut Meter::new(Limits::default()), loss).unwrap()
    }

    /// Curved, kinked, or both.
    fn loss(&self, style: u64, load: &Load<D>) -> f64 {
        let x = load.sums.map(|sum| sum as f64);
        let size = if self.sizes.is_some() { load.size.max(1) as f64 } else { 3.0 };
        let squares = x.iter().map(|x| x * x).sum::<f64>() + (x[0] - x[D - 1] / 2.0).powi(2);
        let kinks = (x[0] + size).min(-x[D - 1]).min(x.iter().sum::<f64>() / 2.0);
        [1.0, 0.0, 1.0][style as usize % 3] * -squares / size / self.reach
            + [0.0, 1.0, 2.0][style as usize % 3] * kinks
    }

    fn value(&self, style: u64, amounts: &[u64]) -> Option<f64> {
        let loads = self.units.iter().zip(amounts).map(|(unit, &agents)| unit.times(agents));
        let load = loads.fold(self.base, |sum, load| sum + load);
        let is_allowed = self.sizes.as_ref().is_none_or(|s| s.contains(amounts.iter().sum()));
        is_allowed.then(|| self.loss(style, &load) - TICK * load.price as f64)
    }

    fn least(&self, style: u64) -> Option<f64> {
        let amounts = |mut index: u64| -> Vec<u64> {
            let digit = |count: &u64| {
                let digit = index % (count + 1);
                index /= count + 1;
                digit
            };
            self.counts.iter().map(digit).collect()
        };
        let subsets = 0..self.counts.iter().map(|count| count + 1).product();
        subsets.filter_map(|index| self.value(style, &amounts(index))).reduce(f64::min)
    }
}

fn against_brute_force<const D: usize>() {
    let mut tight = 0;
    for seed in 0..300 {
        let case = Case::<D>::new(seed);
        let least = case.least(seed);
        for steps in [0.0, 1e4, 1e7] {
            let found = case.search(steps, |load| Ok(case.loss(seed, load)));
            assert_eq!(found.is_some(), least.is_some(), "seed {seed}");
            let (Some(found), Some(least)) = (found, least) else { continue };
            assert!(found.floor <= least, "seed {seed}: {} above {least}", found.floor);
            let gap = case.value(seed, &found.amounts).unwrap() - found.floor;
            tight += usize::from(steps == 1e7 && gap <= 1e-9 * case.reach);
        }
    }
    assert!(tight >= 250, "{tight}");
}

#[test]
fn the_floor_is_valid_at_any_effort_and_mostly_met() {
    against_brute_force::<1>();
    against_brute_force::<2>();
    against_brute_force::<4>();
}

#[test]
fn a_cost_that_misbehaves_outside_the_hull_gives_no_bound() {
    // The second sum never passes the first, except in a corner.
    let units =
        [[9, 1], [7, 7], [2, 1], [20, 19], [30, 3]].map(|sums| Load { sums, size: 1, price: 0 });
    let (units, counts) = (units.to_vec(), vec![1; 5]);
    let case = Case { units, counts, base: Load::EMPTY, sizes: None, reach: 1.0 };
    let floor = |outside: &dyn Fn(i64) -> Result<f64, Error>| {
        let loss = |load: &Load<2>| match load.sums[0] - load.sums[1] {
            excess @ 0.. => Ok((excess as f64).sqrt()),
            lack => outside(-lack),
        };
        case.search(1e7, loss).unwrap().floor
    };
    assert_eq!(floor(&|_| Err(Why::UnstableCost.into())), f64::NEG_INFINITY);
    assert_eq!(floor(&|_| Ok(f64::NEG_INFINITY)), f64::NEG_INFINITY);
    assert_eq!(floor(&|lack| Ok((lack as f64).sqrt())), f64::NEG_INFINITY);
}
