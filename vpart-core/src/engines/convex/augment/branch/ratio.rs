//! The long-step ratio test. As the duals move, variables cross to their other bound one after
//! another, each using up some of the infeasibility. The one that uses up the last enters the basis.

use super::domain::Domain;
use super::simplex::{Column, LEAST_PIVOT, Simplex};
use crate::base::error::Limit;
use crate::base::meter::Meter;
use alloc::collections::BinaryHeap;
use core::cmp::Reverse;

/// What is left of an infeasibility that only rounding keeps from zero.
const USED_UP: f64 = 1e-10;

/// The next crossing of a kind or, after those, of a row: its distance as bits, which order as the
/// floats do since none is negative, then its owner, then its part or line.
type Crossing = Reverse<(u64, usize, usize)>;

impl Simplex {
    /// The column that replaces `left`, or none if the duals can move for ever.
    pub(super) fn ratio_test(
        &mut self,
        domain: &Domain,
        direction: &[f64],
        mut infeasibility: f64,
        left: Column,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Column>, Limit> {
        let kinds = self.keys.len();
        let next = |simplex: &Self, owner: usize| match owner.checked_sub(kinds) {
            None => simplex.next_of_kind(domain, direction, owner),
            Some(row) => simplex.next_of_row(domain, direction, row),
        };
        let mut crossings: BinaryHeap<Crossing> =
            (0..kinds + domain.rows()).filter_map(|owner| next(self, owner)).collect();
        while let Some(Reverse((_, owner, index))) = crossings.pop() {
            meter.spend(40 + 2 * domain.rows() as u64)?;
            if let Some(row) = owner.checked_sub(kinds) {
                let corner = |index| {
                    self.underestimators[row].corner(index, domain.spans[domain.first_row + row])
                };
                infeasibility -=
                    (corner(index + 1) - corner(index)) / self.scales[row] * direction[row].abs();
                if infeasibility < USED_UP {
                    return Ok(Some(Column::Row { row, line: index }));
                }
                self.corners[row] = index + usize::from(direction[row] > 0.0);
            } else {
                let (kind, part, key) = (owner, index, self.keys[owner]);
                let rate = self.weigh(domain, direction, kind, part)
                    - self.weigh(domain, direction, kind, key);
                let [own, of_key] =
                    [part, key].map(|k| (kind * domain.parts + k, domain.of_kind(kind)[k]));
                let mut change =
                    if rate < 0.0 { own.1.1 } else { own.1.0 } as f64 - self.values[own.0];
                // A key with no basic count beside it must stay within its own range.
                let is_alone = self.basics_of_kind[kind] == 0
                    && !matches!(left, Column::Count { kind: other, .. } if other == kind);
                let key_room =
                    self.values[of_key.0] - if rate < 0.0 { of_key.1.0 } else { of_key.1.1 } as f64;
                let takes_over = is_alone && key_room.abs() < change.abs();
                change = if takes_over { key_room } else { change };
                infeasibility -= (change * rate).abs();
                if infeasibility < USED_UP {
                    return Ok(Some(Column::Count { kind, part }));
                }
                self.values[own.0] += change;
                self.values[of_key.0] -= change;
                if takes_over {
                    self.keys[kind] = part;
                }
            }
            crossings.extend(next(self, owner));
        }
        Ok(None)
    }

    fn next_of_kind(&self, domain: &Domain, direction: &[f64], kind: usize) -> Option<Crossing> {
        let (first, key) = (kind * domain.parts, self.keys[kind]);
        let price = |k| self.weigh(domain, &self.duals, kind, k) + self.noise[first + k];
        let movable = |&(k, span): &(usize, &(i64, i64))| {
            span.0 < span.1 && k != key && !self.is_basic[first + k]
        };
        let mut candidates = domain.of_kind(kind).iter().enumerate().filter(movable).peekable();
        candidates.peek()?;
        let (key_price, key_rate) = (price(key), self.weigh(domain, direction, kind, key));
        let crossing = |(k, span): (usize, &(i64, i64))| {
            let rate = self.weigh(domain, direction, kind, k) - key_rate;
            let crosses = if self.values[first + k] > span.0 as f64 {
                rate > LEAST_PIVOT
            } else {
                rate < -LEAST_PIVOT
            };
            crosses.then(|| at((key_price - price(k)) / rate, kind, k))
        };
        candidates.filter_map(crossing).max()
    }

    fn next_of_row(&self, domain: &Domain, direction: &[f64], row: usize) -> Option<Crossing> {
        if self.is_basic[domain.first_row + row] || direction[row].abs() <= LEAST_PIVOT {
            return None;
        }
        let line = self.corners[row].checked_sub(usize::from(direction[row] < 0.0))?;
        let slope = self.underestimators[row].lines.get(line)?.slope * self.scales[row];
        Some(at((slope - self.duals[row]) / direction[row], self.keys.len() + row, line))
    }
}

fn at(distance: f64, owner: usize, index: usize) -> Crossing {
    Reverse((if distance > 0.0 { distance.to_bits() } else { 0 }, owner, index))
}
