//! Half a turn of a line about the origin of a plane: the order in which it meets the vectors.

use super::exact::Exact;
use super::{Crossing, Turn};
use alloc::vec::Vec;

/// A key is a rounded angle above the position of its vector.
const POSITION_BITS: u32 = 29;
const ANGLE_SCALE: f64 = (1_u64 << 33) as f64;

/// Past this, scaled coordinates could underflow.
const LARGEST_SCALE: f64 = 1e150;

#[derive(Default)]
pub(super) struct Angles {
    points: Vec<[f64; 2]>,
    keys: Vec<u64>,
}

impl Angles {
    /// Fills in the crossings of `turn`, with a stop on both sides of each item below `limit`.
    /// Floats sort the vectors, and integers settle those whose rounded angles touch.
    pub fn sort<T: Exact>(
        &mut self,
        items: &[u32],
        vectors: &[[T; 2]],
        limit: u32,
        turn: &mut Turn,
    ) {
        self.sort_roughly(vectors);
        let position = |key: u64| (key & ((1 << POSITION_BITS) - 1)) as usize;
        let points = &self.points;
        let compare = |a: &u64, b: &u64| {
            let (a, b) = (position(*a), position(*b));
            let ([ax, ay], [bx, by]) = (&vectors[a], &vectors[b]);
            let order = T::minor_sign(ay, bx, ax, by);
            if points_down(points[a]) == points_down(points[b]) { order } else { order.reverse() }
        };
        let is_close = |a: &u64, b: &u64| (b >> POSITION_BITS) - (a >> POSITION_BITS) <= 1;
        turn.crossings.clear();
        turn.stops.clear();
        turn.stops.resize(items.len() + 1, 0);
        // The last position is the complement of the first, so the first stands for both.
        let (mut stops, mut was_wanted) = (0, true);
        let mut cross = |parallel: &[u64]| {
            let mut is_wanted = false;
            turn.stops[stops] = turn.crossings.len() as u32;
            for &key in parallel {
                let item = items[position(key)];
                is_wanted |= item < limit;
                turn.crossings.push(Crossing { item, enters: points_down(points[position(key)]) });
            }
            stops += usize::from(is_wanted | was_wanted);
            was_wanted = is_wanted;
        };
        for close in self.keys.chunk_by_mut(is_close) {
            if close.len() == 1 {
                cross(close);
            } else {
                close.sort_by(compare);
                close.chunk_by(|a, b| compare(a, b).is_eq()).for_each(&mut cross);
            }
        }
        turn.stops.truncate(stops.max(1));
    }

    fn sort_roughly<T: Exact>(&mut self, vectors: &[[T; 2]]) {
        self.points.clear();
        self.points.extend(vectors.iter().map(|[x, y]| [x.approximate(), y.approximate()]));
        // Scaling the axes keeps the order and spreads the angles.
        let widths = self.points.iter().fold([1.0; 2], |[w, h], [x, y]| [w + x.abs(), h + y.abs()]);
        let is_usable = widths[0] + widths[1] < LARGEST_SCALE;
        self.keys.clear();
        self.keys.extend(self.points.iter().zip(0_u64..).map(|(&[x, y], position)| {
            let along = if points_down([x, y]) { x } else { -x } * widths[1];
            let angle = 1.0 + along / (along.abs() + y.abs() * widths[0]);
            let rounded = if is_usable { (angle * ANGLE_SCALE) as i64 as u64 } else { 0 };
            rounded << POSITION_BITS | position
        }));
        self.keys.sort_unstable();
    }
}

/// Whether the angle is in [π, 2π).
#[inline(always)]
fn points_down([x, y]: [f64; 2]) -> bool {
    (y < 0.0) | ((y == 0.0) & (x < 0.0))
}
