//! The best subset of some agents under a concave function of its load. It is a side of a
//! hyperplane, together with as much of one kind in the hyperplane as brings it to a size limit.

use super::load::Load;
use super::route::binomial;
use super::shapes::Ranges;
use super::splits::{Sides, Splits};
use super::sweep::{Turn, sweep};
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::search::Estimate;
use alloc::vec::Vec;

pub(super) struct Pool<'a, const D: usize> {
    /// One agent of each kind. Their sums differ.
    pub units: &'a [Load<D>],
    pub counts: &'a [u64],
    /// What the subset is added to.
    pub base: Load<D>,
    /// The sizes that the subset may have, without the base.
    pub sizes: &'a Ranges,
    pub sizes_matter: bool,
    pub sides: Sides,
}

pub(super) fn estimate(kinds: usize, divisible: usize, dimension: usize) -> Estimate {
    let (n, rank) = (kinds as f64, dimension.min(kinds).max(2) as f64);
    let pass = |rank: f64| {
        let loads = (1.0 + libm::exp2(rank - 5.0)) / (rank - 1.0) * (12.0 + 6.0 * dimension as f64);
        binomial((n - 2.0).max(0.0), rank - 2.0).max(1.0) * (100.0 + n * (30.0 + loads))
    };
    let divided = if divisible > 0 { divisible as f64 * pass((rank - 1.0).max(2.0)) } else { 0.0 };
    Estimate { steps: pass(rank) + divided, bytes: 8.0 * n * dimension as f64 * (rank + 8.0) }
}

impl<const D: usize> Pool<'_, D> {
    /// Shows `is_record` every load that could be best. `record` holds the agents of each kind in
    /// the last one that it accepted, even if a limit ends the search.
    pub fn search(
        &self,
        meter: &mut Meter<'_>,
        record: &mut Option<Vec<u64>>,
        mut is_record: impl FnMut(&Load<D>) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        let wholes: Vec<_> = self.units.iter().zip(self.counts).map(|(u, &c)| u.times(c)).collect();
        let mut splits = Splits::new(wholes, self.base, self.sides);
        let (vectors, width) = self.vectors();
        sweep(&vectors, width, &self.divisible(), meter, &mut |turn, meter| {
            splits.start(turn);
            loop {
                let mut found = None;
                let outcome = self.scan(turn, &splits, meter, &mut found, &mut is_record);
                if let Some((stop, corner, divided)) = found {
                    *record = Some(splits.amounts(turn, self.counts, stop, corner, divided));
                }
                outcome?;
                if !splits.advance() {
                    return Ok(());
                }
            }
        })
    }

    /// Leaves in `found` the stop, the corner and the divided agents of the last record.
    #[inline(always)]
    fn scan(
        &self,
        turn: &Turn,
        splits: &Splits<D>,
        meter: &mut Meter<'_>,
        found: &mut Option<(usize, usize, u64)>,
        is_record: &mut impl FnMut(&Load<D>) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        for (stop, (load, lean)) in splits.stops.iter().enumerate() {
            let (free, mut tilted) = ((splits.corners.len() - 1) as u8 & !lean.known, 0);
            loop {
                meter.spend(6 + 2 * D as u64)?;
                let corner = usize::from(lean.sides | tilted);
                let load = *load + splits.corners[corner];
                if let Some(divided) = self.judge(load, turn.divided, is_record)? {
                    *found = Some((stop, corner, divided));
                }
                // The next subset of the free bits.
                tilted = tilted.wrapping_sub(free) & free;
                if tilted == 0 {
                    break;
                }
            }
        }
        Ok(())
    }

    /// If `load` leads to a record, the agents of the `divided` kind that it takes for it.
    #[inline(always)]
    fn judge(
        &self,
        load: Load<D>,
        divided: Option<usize>,
        is_record: &mut impl FnMut(&Load<D>) -> Result<bool, Error>,
    ) -> Result<Option<u64>, Error> {
        let size = (load.size - self.base.size) as u64;
        let Some(kind) = divided else {
            return Ok((self.sizes.contains(size) && is_record(&load)?).then_some(0));
        };
        let mut record = None;
        for end in self.sizes.ends(size + 1, size + self.counts[kind] - 1) {
            if is_record(&(load + self.units[kind].times(end - size)))? {
                record = Some(end - size);
            }
        }
        Ok(record)
    }

    fn vectors(&self) -> (Vec<i64>, usize) {
        let mut vectors = Vec::with_capacity(self.units.len() * (D + 2));
        for unit in self.units {
            vectors.push(if self.sizes_matter { unit.size } else { 0 });
            vectors.extend(unit.sums);
            vectors.push(unit.price);
        }
        (vectors, D + 2)
    }

    fn divisible(&self) -> Vec<usize> {
        let agents: u64 = self.counts.iter().sum();
        let binds = self.sizes.ends(1, agents.saturating_sub(1)).next().is_some();
        (0..self.counts.len()).filter(|&kind| binds && self.counts[kind] > 1).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::meter::Limits;
    use crate::base::random::Rng;
    use alloc::collections::BTreeSet;
    use alloc::vec;

    /// The sums and sizes that a search shows.
    fn shown<const D: usize>(rows: &[[i64; D]], sizes_matter: bool) -> BTreeSet<([i64; D], i64)> {
        let units: Vec<_> = rows.iter().map(|&sums| Load { sums, size: 1, price: 0 }).collect();
        let (counts, sizes) = (vec![1; rows.len()], Ranges(vec![(0, rows.len() as u64)]));
        let (base, sides) = (Load::EMPTY, Sides::Both);
        let pool =
            Pool { units: &units, counts: &counts, base, sizes: &sizes, sizes_matter, sides };
        let (mut meter, mut seen) = (Meter::new(Limits::default()), BTreeSet::new());
        let note = |load: &Load<D>| {
            seen.insert((load.sums, load.size));
            Ok(false)
        };
        pool.search(&mut meter, &mut None, note).unwrap();
        seen
    }

    /// In general position, n vectors in r dimensions have 2 (C(n-1, 0) + .. + C(n-1, r-1)) splits.
    fn count_splits<const D: usize>(n: usize) {
        let mut rng = Rng::with_seed(D as u64);
        for reach in [1 << 14, 1 << 28, 1 << 55] {
            let rows: Vec<[i64; D]> =
                (0..n).map(|_| [0; D].map(|_| rng.i64(-reach..reach))).collect();
            for lift in [0, 1] {
                let cells = (0..D + lift).map(|i| binomial(n as f64 - 1.0, i as f64));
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
