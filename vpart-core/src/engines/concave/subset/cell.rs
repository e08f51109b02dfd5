//! A *cell* is a frustum of a cone: the subsets with sizes in a range and means in a box.
//!
//! A cost of means is straight along the cone, so one plane fits it for all sizes at once. The cell
//! is clipped to the sums that some subset of an allowed size has, and is then the convex hull of a
//! few *layers*, the boxes of its sums at single sizes.

use super::Pool;
use crate::presolve::Reach;
use alloc::vec::Vec;
use smallvec::SmallVec;

/// Inclusive, for each attribute.
pub(super) type Sums = SmallVec<[(i64, i64); 4]>;

/// If sizes do not matter, both are 1 and the cell is a plain box.
#[derive(Clone)]
pub(super) struct Cell {
    /// The least and the greatest size, with the base's. Neither is zero.
    pub sizes: (i64, i64),
    /// The box at the greatest size, before it is clipped.
    pub sums: Sums,
}

/// `sum * to / from`, rounded down.
#[inline]
fn scaled(sum: i64, to: i64, from: i64) -> i64 {
    match sum.checked_mul(to) {
        _ if to == from => sum,
        Some(product) => product.div_euclid(from),
        None => (i128::from(sum) * i128::from(to)).div_euclid(from.into()) as i64,
    }
}

#[inline]
fn scaled_outwards((low, high): (i64, i64), to: i64, from: i64) -> (i64, i64) {
    (scaled(low, to, from), -scaled(-high, to, from))
}

impl Cell {
    /// Cells that hold all subsets but the empty one on an empty base, and the sums to clip them to.
    /// The greatest size times any value must be far inside `i64`.
    pub fn cover(pool: &Pool) -> (Vec<Self>, Sums) {
        let (d, all) = (pool.attributes, pool.counts.iter().sum::<u64>());
        let column = |i: usize| pool.units.chunks(d + 2).map(move |unit| unit[i]);
        let reach: Vec<Reach> =
            (0..d).map(|i| Reach::of(column(i).zip(pool.counts.iter().copied()))).collect();
        let of_sizes = |least: u64, most: u64| -> Sums {
            let ends = reach.iter().map(|reach| reach.of_sizes(least.min(all), most.min(all)));
            ends.zip(&pool.base).map(|((low, high), base)| (base + low, base + high)).collect()
        };
        if !pool.sizes_matter {
            return (alloc::vec![Self { sizes: (1, 1), sums: of_sizes(0, all) }], of_sizes(0, all));
        }
        let held = pool.base[d];
        let cell = |&(least, most): &(u64, u64)| {
            let (least, most) = (least.max(u64::from(held == 0)), most.min(all));
            let sizes @ (first, last) = (held + least as i64, held + most as i64);
            (least <= most).then_some(())?;
            // A larger subset adds an agent, which pulls its mean towards that agent's row.
            let grown = |(i, ends): (usize, (i64, i64))| {
                let (low, high) = scaled_outwards(ends, last, first);
                let (lowest, highest) = reach[i].of_sizes(all.min(1), all.min(1));
                let is_pulled = held > 0 && least < most;
                if is_pulled {
                    (low.min(lowest * last), high.max(highest * last))
                } else {
                    (low, high)
                }
            };
            Some(Self {
                sizes,
                sums: of_sizes(least, least).into_iter().enumerate().map(grown).collect(),
            })
        };
        let cells = pool.sizes.ranges().iter().filter_map(cell).collect();
        (cells, of_sizes(pool.sizes.least(), pool.sizes.most()))
    }

    /// Drops the sizes at which it lies outside `clip`, and says whether any is left.
    pub fn trim(&mut self, clip: &[(i64, i64)]) -> bool {
        let scale = i128::from(self.sizes.1);
        let (mut least, mut most) = (i128::from(self.sizes.0), scale);
        for (&(low, high), &(bottom, top)) in self.sums.iter().zip(clip) {
            // Each of these says that `factor * size <= limit * scale`.
            for (factor, limit) in [(low, top), (-high, -bottom)] {
                let (factor, limit) = (i128::from(factor), i128::from(limit) * scale);
                if factor * least <= limit && factor * most <= limit {
                    continue;
                }
                match factor.signum() {
                    1 => most = limit.div_euclid(factor),
                    -1 => least = -limit.div_euclid(-factor),
                    _ => return false,
                }
                if least > most {
                    return false;
                }
            }
        }
        *self = self.with_sizes(least as i64, most as i64);
        true
    }

    fn with_sizes(&self, least: i64, most: i64) -> Self {
        let sums = self.sums.iter().map(|&ends| scaled_outwards(ends, most, self.sizes.1));
        Self { sizes: (least, most), sums: sums.collect() }
    }

    pub fn layer(&self, size: i64, clip: &[(i64, i64)]) -> Sums {
        let clipped = |(&ends, &(bottom, top)): (_, &(i64, i64))| {
            let (low, high) = scaled_outwards(ends, size, self.sizes.1);
            (low.clamp(bottom, top), high.clamp(bottom, top))
        };
        self.sums.iter().zip(clip).map(clipped).collect()
    }

    /// The sizes of the layers, ascending: both ends, and either side of where a face meets `clip`.
    pub fn layers(&self, clip: &[(i64, i64)], sizes: &mut Vec<i64>) {
        let (least, most) = self.sizes;
        sizes.clear();
        sizes.extend([least, most]);
        for (&(low, high), &(bottom, top)) in self.sums.iter().zip(clip) {
            for (face, limit) in [(low, bottom), (high, top)] {
                let (face, limit) = (i128::from(face), i128::from(limit) * i128::from(most));
                let is_below = |size: i64| face * i128::from(size) < limit;
                if is_below(least) != is_below(most) {
                    let meeting = (limit / face) as i64;
                    sizes.extend([meeting, meeting + 1].map(|size| size.clamp(least, most)));
                }
            }
        }
        sizes.sort_unstable();
        sizes.dedup();
    }

    /// Across an attribute, or with `axis` = d across the size. Halves of the box share a face, so
    /// that each keeps a width to measure its slope on.
    pub fn halves(&self, axis: usize) -> [Self; 2] {
        let Some(&(low, high)) = self.sums.get(axis) else {
            let (least, most) = self.sizes;
            let middle = least.midpoint(most);
            return [self.with_sizes(least, middle), self.with_sizes(middle + 1, most)];
        };
        [(low, low.midpoint(high)), (low.midpoint(high), high)].map(|ends| {
            let mut half = self.clone();
            half.sums[axis] = ends;
            half
        })
    }
}
