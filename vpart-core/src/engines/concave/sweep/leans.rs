//! Symmetry breaking as in reverse search. The *lean* of a pivot is its side that leads away from
//! the second item. A split with the pivot on its other
//! side has a ray nearer to that item, and is tried there, so most splits are tried just once.
//!
//! The first two vectors, the one at a stop and the pivots have one linear relation, and its signs
//! give these sides. Floats find it, and a sign that is in any doubt leaves both sides to try.

use super::exact::Exact;
use super::level::Level;

/// The latest groups, for which a side is worked out.
pub(in crate::engines::concave) const LEANING_GROUPS: usize = 6;

/// Far more than the rounding error of a coefficient, relative to the sum of its terms' sizes.
const DOUBT: f64 = 1e-12;

/// Past this, dividing by the entries of all pivots could underflow.
const LARGEST_LEAD: f64 = 1e40;

/// Bit i is about the ith group from the last.
#[derive(Clone, Copy, Default)]
pub(in crate::engines::concave) struct Lean {
    /// The groups of which only one side is needed.
    pub known: u8,
    pub sides: u8,
}

impl Lean {
    pub fn reversed(self) -> Self {
        Self { known: self.known, sides: self.sides ^ self.known }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Pivot {
    pub position: usize,
    /// The column that the projection drops.
    pub gone: usize,
    pub is_alone: bool,
}

/// What the stops of one turn have in common. Vectors before a lone pivot keep their positions.
pub(super) struct Relation<'a, T> {
    rows: [Row<'a, T>; LEANING_GROUPS],
    len: usize,
}

/// The equation of the relation in the column that one pivot dropped.
struct Row<'a, T> {
    column: &'a [T],
    width: usize,
    /// The entries of the first two vectors, and of the later pivots from the last on.
    first: [f64; 2],
    pivots: [f64; LEANING_GROUPS],
    per_lead: f64,
}

impl<'a, T: Exact> Relation<'a, T> {
    /// `pivots` has one entry for each of the first `levels`.
    pub fn new(levels: &'a [Level<T>], pivots: &[Pivot]) -> Self {
        let blank = |_| Row {
            column: &[],
            width: 0,
            first: [0.0; 2],
            pivots: [0.0; LEANING_GROUPS],
            per_lead: 0.0,
        };
        let mut relation = Self { rows: core::array::from_fn(blank), len: 0 };
        for ((level, pivot), row) in levels.iter().zip(pivots).rev().zip(&mut relation.rows) {
            let (column, width) = (&level.values[pivot.gone..], level.width);
            let entry = |position: usize| column[position * width].approximate();
            let lead = entry(pivot.position);
            if !pivot.is_alone || lead.abs() > LARGEST_LEAD {
                break;
            }
            (row.column, row.width) = (column, width);
            (row.first, row.per_lead) = ([entry(0), entry(1)], 1.0 / lead);
            for (slot, later) in row.pivots.iter_mut().zip(pivots.iter().rev()).take(relation.len) {
                *slot = entry(later.position);
            }
            relation.len += 1;
        }
        relation
    }

    /// For a stop next to the lone vector at `position` of `plane`, with the second vector inside.
    #[inline]
    pub fn lean(&self, plane: &[[f64; 2]], position: usize) -> Lean {
        let cross = |a: [f64; 2], b: [f64; 2]| {
            let (left, right) = (a[0] * b[1], a[1] * b[0]);
            (left - right, left.abs() + right.abs())
        };
        let is_certain = |(value, size): (f64, f64)| value.abs() > DOUBT * size;
        let [first, second, own] = [plane[0], plane[1], plane[position]];
        let factors = [cross(second, own), cross(own, first), cross(first, second)];
        let (mut lean, mut of_pivots) = (Lean::default(), [(0.0, 0.0); LEANING_GROUPS]);
        for (i, row) in self.rows[..self.len].iter().enumerate() {
            let entries =
                [row.first[0], row.first[1], row.column[position * row.width].approximate()];
            let add = |(sum, total): (f64, f64), (&(value, size), &entry): (&(f64, f64), &f64)| {
                (sum + value * entry, total + size * entry.abs())
            };
            let known = factors.iter().zip(&entries).fold((0.0, 0.0), add);
            let (sum, size) = of_pivots[..i].iter().zip(&row.pivots).fold(known, add);
            of_pivots[i] = (-sum * row.per_lead, size * row.per_lead.abs());
            let is_known = is_certain(of_pivots[i]) & is_certain(factors[1]);
            let is_inside = (of_pivots[i].0 > 0.0) != (factors[1].0 > 0.0);
            lean.known |= u8::from(is_known) << i;
            lean.sides |= u8::from(is_known & is_inside) << i;
        }
        lean
    }
}
