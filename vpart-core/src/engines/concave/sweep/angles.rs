//! An angular sort with a floating-point filter: the order in which a line meets some vectors as
//! it makes half a turn about the origin. Integers decide wherever rounding could.

use super::exact::Exact;
use super::leans::{Lean, Relation};
use super::{Crossing, Turn};
use alloc::vec::Vec;
use core::cmp::Ordering;

/// From its high bits down, a key has a rounded angle, the position of its vector, whether that
/// points down, and whether it is parallel to the vector before it.
const ANGLE_SHIFT: u32 = 30;
const POSITION_SHIFT: u32 = 2;
const DOWN: u64 = 2;
const PARALLEL: u64 = 1;

/// Past this, scaled coordinates could overflow.
const LARGEST_SCALE: f64 = 1e150;

#[derive(Default)]
pub(super) struct Angles {
    points: Vec<[f64; 2]>,
    keys: Vec<u64>,
}

impl Angles {
    /// Fills in the crossings of `turn`, and a stop for each of the first `wanted` vectors.
    pub fn sort<T: Exact>(
        &mut self,
        items: &[u32],
        vectors: &[[T; 2]],
        wanted: usize,
        relation: Option<&Relation<'_, T>>,
        turn: &mut Turn,
    ) {
        self.sort_roughly(vectors);
        self.settle_close_angles(vectors);
        let crossing =
            |&key: &u64| Crossing { item: items[position(key)], enters: key & DOWN != 0 };
        turn.crossings.clear();
        turn.crossings.extend(self.keys.iter().map(crossing));
        let turns_off = |vector: &[T; 2]| compare(&vectors[0], vector).is_ne();
        turn.stops.clear();
        turn.leans.clear();
        match vectors.iter().position(turns_off) {
            Some(second) => {
                let place = |vector| self.keys.iter().position(|&key| position(key) == vector);
                let places = [0, second].map(|vector| place(vector).unwrap_or(0));
                self.choose_stops(places, wanted, &mut turn.stops);
                if let Some(relation) = relation.filter(|_| second == 1) {
                    turn.leans.extend(
                        turn.stops.iter().map(|&done| self.lean(relation, places, done as usize)),
                    );
                }
            }
            None => turn.stops.push(0),
        }
        turn.leans.resize(turn.stops.len(), Lean::default());
    }

    #[inline]
    fn lean<T: Exact>(
        &self,
        relation: &Relation<'_, T>,
        [first, second]: [usize; 2],
        done: usize,
    ) -> Lean {
        let keys = &self.keys;
        let is_after = (first < second) ^ (first < done) ^ (second < done);
        let place = if is_after { done.checked_sub(1).unwrap_or(keys.len() - 1) } else { done };
        if (keys[place] | keys.get(place + 1).unwrap_or(&0)) & PARALLEL != 0 {
            return Lean::default();
        }
        let lean = relation.lean(&self.points, position(keys[place]));
        if (keys[second] & DOWN != 0) == (second < done) { lean } else { lean.reversed() }
    }

    fn sort_roughly<T: Exact>(&mut self, vectors: &[[T; 2]]) {
        self.points.clear();
        self.points.extend(vectors.iter().map(|[x, y]| [x.approximate(), y.approximate()]));
        // Scaling the axes keeps the order and spreads the angles.
        let widths = self.points.iter().fold([1.0; 2], |[w, h], [x, y]| [w + x.abs(), h + y.abs()]);
        let kept_bits = if widths[0] + widths[1] < LARGEST_SCALE { u32::MAX } else { 0 };
        self.keys.clear();
        self.keys.extend(self.points.iter().enumerate().map(|(position, &[x, y])| {
            let is_down = (y < 0.0) | ((y == 0.0) & (x < 0.0));
            let along = x * [-widths[1], widths[1]][usize::from(is_down)];
            // It grows with the angle and stays inside (1, 2), where the mantissa is a fixed point.
            let angle = 1.5 + 0.25 * along / (along.abs() + y.abs() * widths[0]);
            let rounded = u64::from((angle.to_bits() >> 20) as u32 & kept_bits);
            rounded << ANGLE_SHIFT
                | (position as u64) << POSITION_SHIFT
                | (DOWN * u64::from(is_down))
        }));
        self.keys.sort_unstable();
    }

    /// Rounding can disorder only vectors whose rounded angles touch, and integers settle those.
    fn settle_close_angles<T: Exact>(&mut self, vectors: &[[T; 2]]) {
        let by_angle = |a: u64, b: u64| {
            let order = compare(&vectors[position(a)], &vectors[position(b)]);
            if (a ^ b) & DOWN == 0 { order } else { order.reverse() }
        };
        let is_close = |a: &u64, b: &u64| (b >> ANGLE_SHIFT) - (a >> ANGLE_SHIFT) <= 1;
        for close in self.keys.chunk_by_mut(is_close).filter(|close| close.len() > 1) {
            close.sort_unstable_by(|&a, &b| by_angle(a, b).then(position(a).cmp(&position(b))));
            for i in 1..close.len() {
                close[i] |= PARALLEL * u64::from(by_angle(close[i - 1], close[i]).is_eq());
            }
        }
    }

    /// Stops next to each wanted vector, on the side that is away from the `second` vector and
    /// towards the first. Of parallel vectors, the earliest comes first and speaks for all.
    fn choose_stops(&self, [first, second]: [usize; 2], wanted: usize, stops: &mut Vec<u32>) {
        let keys = &self.keys;
        // Written at every vector and kept for some, because a branch would be a guess.
        stops.resize(keys.len() + 1, 0);
        let (mut kept, mut is_ahead, mut is_due) = (0, first < second, false);
        for (place, &key) in keys.iter().enumerate().filter(|&(_, key)| key & PARALLEL == 0) {
            let is_wanted = (position(key) < wanted) & (place != first);
            stops[kept] = place as u32;
            kept += usize::from(is_due | (is_wanted & !is_ahead));
            is_ahead ^= (place == first) | (place == second);
            is_due = is_wanted & is_ahead;
        }
        stops.truncate(kept);
        // The end of the turn is the complement of its start.
        if is_due && stops.first() != Some(&0) {
            stops.insert(0, 0);
        }
    }
}

#[inline(always)]
fn position(key: u64) -> usize {
    (key as usize & ((1 << ANGLE_SHIFT) - 1)) >> POSITION_SHIFT
}

/// Which has the smaller angle, if both point up or both down.
#[inline(always)]
fn compare<T: Exact>([ax, ay]: &[T; 2], [bx, by]: &[T; 2]) -> Ordering {
    T::minor_sign(ay, bx, ax, by)
}
