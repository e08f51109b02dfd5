//! Vertex enumeration of a zonotope. The best subset under a concave function is a side of a
//! hyperplane, together with as much of one kind in the hyperplane as brings it to a size limit.

use super::splits::{Sides, Splits};
use super::{Objective, Pool, Seen, add_times};
use crate::base::combinatorics::choose;
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::engines::concave::sweep::{Bookmark, sweep};
use crate::search::Estimate;
use alloc::vec::Vec;

pub(super) fn estimate(kinds: usize, divisible: usize, dimension: usize) -> Estimate {
    let (n, rank) = (kinds as f64, dimension.min(kinds).max(2) as f64);
    let pass = |rank: f64| {
        let subsets =
            (1.0 + libm::exp2(rank - 5.0)) / (rank - 1.0) * (24.0 + 6.0 * dimension as f64);
        choose((n - 2.0).max(0.0), rank - 2.0).max(1.0) * (100.0 + n * (30.0 + subsets))
    };
    let divided = if divisible > 0 { divisible as f64 * pass((rank - 1.0).max(2.0)) } else { 0.0 };
    let bytes = 8.0 * n * (dimension + 2) as f64 * (rank + 10.0);
    Estimate { steps: pass(rank) + divided, bytes }
}

/// Visits every subset that could be best.
pub(super) fn sweep_pool(
    pool: &Pool,
    objective: &mut dyn Objective,
    seen: &mut Seen,
    bookmark: &mut Bookmark,
    meter: &mut Meter<'_>,
) -> Result<(), Error> {
    let (d, width) = (pool.attributes, pool.base.len());
    let (mut units, mut counts) = (Vec::new(), Vec::new());
    if pool.sides == Sides::First {
        // An item without agents, whose side tells the sweep which way the duals point.
        units.extend((0..width).map(|i| i64::from(i == d + 1)));
        counts.push(0);
    }
    units.extend(&pool.units);
    counts.extend(&pool.counts);
    let times =
        |(unit, &count): (_, &u64)| <[i64]>::iter(unit).map(move |x| x.wrapping_mul(count as i64));
    let wholes = units.chunks(width).zip(&counts).flat_map(times).collect();
    let mut splits = Splits::new(wholes, &pool.base, pool.sides);
    // The size comes first, since its entries are the smallest pivots.
    let mut vectors = units.clone();
    for vector in vectors.chunks_mut(width) {
        vector[d] *= i64::from(pool.sizes_matter);
        vector[..=d].rotate_right(1);
    }
    let binds = pool.sizes.ends(1, counts.iter().sum::<u64>().saturating_sub(1)).next().is_some();
    let divisible: Vec<usize> =
        (0..counts.len()).filter(|&item| binds && counts[item] > 1).collect();

    let mut totals = pool.base.clone();
    sweep(&vectors, width, &divisible, bookmark, meter, &mut |turn, meter| {
        meter.spend((turn.crossings.len() * (2 + width)) as u64)?;
        splits.start(turn);
        let last_corner = (splits.corners.len() / width - 1) as u8;
        loop {
            for (stop, (crossed, lean)) in splits.stops.chunks(width).zip(&splits.leans).enumerate()
            {
                let (free, mut tilted) = (last_corner & !lean.known, 0);
                loop {
                    meter.spend(16 + 3 * d as u64)?;
                    let corner = usize::from(lean.sides | tilted);
                    let sides = crossed.iter().zip(&splits.corners[corner * width..]);
                    totals
                        .iter_mut()
                        .zip(sides)
                        .for_each(|(total, (a, b))| *total = a.wrapping_add(*b));
                    let size = (totals[d] - pool.base[d]) as u64;
                    let amounts = |divided| splits.amounts(turn, &counts, stop, corner, divided);
                    match turn.divided {
                        None if !pool.sizes.contains(size) => {}
                        None => seen.visit(pool, objective, &totals, || amounts(0))?,
                        Some(item) => {
                            for end in pool.sizes.ends(size + 1, size + counts[item] - 1) {
                                meter.spend(16 + 3 * d as u64)?;
                                let more = end - (totals[d] - pool.base[d]) as u64;
                                add_times(&mut totals, &units[item * width..], more);
                                seen.visit(pool, objective, &totals, || amounts(end - size))?;
                            }
                        }
                    }
                    // The next subset of the free bits.
                    tilted = tilted.wrapping_sub(free) & free;
                    if tilted == 0 {
                        break;
                    }
                }
            }
            if !splits.advance() {
                return Ok(());
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::meter::Limits;
    use crate::base::random::Rng;
    use crate::base::wide::Wide;
    use alloc::collections::BTreeSet;
    use alloc::vec;

    struct Notes<const D: usize>(BTreeSet<([i64; D], i64)>);

    impl<const D: usize> Objective for Notes<D> {
        fn loss(&mut self, sums: &[i64], size: i64) -> Result<Wide, Error> {
            self.0.insert((sums.try_into().unwrap(), size));
            Ok(Wide::Integer(0))
        }
    }

    /// The sums and sizes that a sweep shows, although it is stopped again and again.
    fn shown<const D: usize>(rows: &[[i64; D]], sizes_matter: bool) -> BTreeSet<([i64; D], i64)> {
        let pool = Pool {
            attributes: D,
            units: rows.iter().flat_map(|row| row.iter().copied().chain([1, 0])).collect(),
            counts: vec![1; rows.len()],
            base: vec![0; D + 2],
            sizes: (..).into(),
            sizes_matter,
            sides: Sides::Both,
            tick: 0.0,
        };
        let (mut notes, mut seen, mut bookmark) =
            (Notes(BTreeSet::new()), Seen::default(), Bookmark::default());
        let mut meters =
            (16..).map(|bits| Meter::new(Limits { work: 1 << bits, ..Limits::default() }));
        meters.any(|mut meter| {
            sweep_pool(&pool, &mut notes, &mut seen, &mut bookmark, &mut meter).is_ok()
        });
        notes.0
    }

    /// In general position, n vectors in r dimensions have 2 (C(n-1, 0) + .. + C(n-1, r-1)) splits.
    fn count_splits<const D: usize>(n: usize) {
        let mut rng = Rng::with_seed(D as u64);
        for reach in [1 << 14, 1 << 28, 1 << 55] {
            let rows: Vec<[i64; D]> =
                (0..n).map(|_| [0; D].map(|_| rng.i64(-reach..reach))).collect();
            for lift in [0, 1] {
                let cells = (0..D + lift).map(|i| choose(n as f64 - 1.0, i as f64));
                assert_eq!(shown(&rows, lift == 1).len() as f64, 2.0 * cells.sum::<f64>());
            }
        }
    }

    #[test]
    fn general_position_gives_exactly_the_known_number_of_splits() {
        count_splits::<1>(30);
        count_splits::<2>(30);
        count_splits::<4>(14);
        count_splits::<9>(12);
    }

    fn find_random_splits<const D: usize>(n: usize) {
        for seed in 0..40 {
            let mut rng = Rng::with_seed(seed);
            let (reach, lift) = (rng.i64(1..=3), rng.i64(0..=1));
            let rows: BTreeSet<[i64; D]> =
                (0..n).map(|_| [0; D].map(|_| rng.i64(-reach..=reach))).collect();
            let mut rows: Vec<_> = rows.into_iter().collect();
            rng.shuffle(&mut rows[seed as usize % 2 * 3..]);
            let seen = shown(&rows, lift == 1);
            for _ in 0..3000 {
                // Near a small integer normal, where the thin cones are.
                let mut draw = || {
                    (rng.i64(-3..=3) << 40) + (rng.i64(-3..=3) << 30) + rng.i64(-1 << 24..1 << 24)
                };
                let (normal, offset) = ([0; D].map(|_| draw()), lift * draw());
                let height =
                    |row: &[i64; D]| row.iter().zip(normal).map(|(a, w)| a * w).sum::<i64>();
                let inside = rows.iter().filter(|row| height(row) > offset);
                let sums = core::array::from_fn(|i| inside.clone().map(|row| row[i]).sum());
                assert!(
                    seen.contains(&(sums, inside.count() as i64)),
                    "{rows:?} {normal:?} {offset}"
                );
            }
        }
    }

    #[test]
    fn every_split_of_a_small_grid_is_shown() {
        find_random_splits::<2>(20);
        find_random_splits::<4>(14);
    }
}
