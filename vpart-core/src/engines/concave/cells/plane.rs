//! A plane that lies below a concave function throughout a cell.

use super::Cell;
use alloc::vec::Vec;

/// A failure of concavity by less than this share of the values is taken for rounding.
const FORGIVEN: f64 = 1e-11;

pub(super) struct Plane<const D: usize> {
    pub slope: [f64; D],
    /// At the cell's low corner.
    height: f64,
    /// Bounds the rounding in `height`.
    pub rounding: f64,
    /// The axis along which a cut would raise the plane most, if the cell can be cut.
    pub axis: Option<usize>,
}

impl<const D: usize> Plane<D> {
    /// `None` if `function` has no value at some point, or is seen not to be concave.
    #[inline(always)]
    pub fn below(
        cell: &Cell<D>,
        corners: &mut Vec<f64>,
        function: &mut impl FnMut([i64; D]) -> Option<f64>,
    ) -> Option<Self> {
        let is_high = |corner: usize, i: usize| corner >> i & 1 == 1;
        let (mut rise, mut largest) = ([0.0; D], 0.0_f64);
        corners.clear();
        for corner in 0..1 << D {
            let end = |i| if is_high(corner, i) { cell.high[i] } else { cell.low[i] };
            let value = function(core::array::from_fn(end))?;
            for (i, rise) in rise.iter_mut().enumerate() {
                *rise += if is_high(corner, i) { value } else { -value };
            }
            largest = largest.max(value.abs());
            corners.push(value);
        }
        let widths: [f64; D] = core::array::from_fn(|i| cell.high[i].abs_diff(cell.low[i]) as f64);
        let per_edge = 2.0 / corners.len() as f64;
        let slope = core::array::from_fn(|i| rise[i] * per_edge / widths[i].max(1.0));
        let height_under = |(corner, value): (usize, &f64)| {
            let risen = (0..D).filter(|&i| is_high(corner, i));
            value - risen.map(|i| slope[i] * widths[i]).sum::<f64>()
        };
        let height = corners.iter().enumerate().map(height_under).fold(f64::INFINITY, f64::min);
        let rounding = f64::EPSILON * (2 * D * (D + 4)) as f64 * largest;
        let mut plane = Self { slope, height, rounding, axis: None };
        plane.axis = plane.inspect_centre(cell, &widths, FORGIVEN * largest, function)?;
        Some(plane)
    }

    /// Tests the curvature along each axis, and picks the one along which the function bends most.
    #[inline(always)]
    fn inspect_centre(
        &self,
        cell: &Cell<D>,
        widths: &[f64; D],
        forgiven: f64,
        function: &mut impl FnMut([i64; D]) -> Option<f64>,
    ) -> Option<Option<usize>> {
        let centre: [i64; D] = core::array::from_fn(|i| cell.low[i].midpoint(cell.high[i]));
        let middle = function(centre)?;
        let gap = middle - self.at(cell, &centre);
        if gap < -forgiven {
            return None;
        }
        let widest = widths.iter().copied().fold(1.0, f64::max);
        let (mut axis, mut most) = (None, f64::NEG_INFINITY);
        for i in (0..D).filter(|&i| widths[i] > 1.0) {
            let mut at_end = |end: i64| {
                let mut point = centre;
                point[i] = end;
                function(point)
            };
            let (low, high) = (at_end(cell.low[i])?, at_end(cell.high[i])?);
            let sag =
                middle - low - (high - low) * centre[i].abs_diff(cell.low[i]) as f64 / widths[i];
            if sag < -forgiven {
                return None;
            }
            // A kink near a corner shows on no axis, and then the width decides.
            let merit = sag + (0.01 * gap + forgiven) * widths[i] / widest;
            if merit > most {
                (axis, most) = (Some(i), merit);
            }
        }
        Some(axis)
    }

    #[inline(always)]
    pub fn at(&self, cell: &Cell<D>, sums: &[i64; D]) -> f64 {
        let run = |i: usize| sums[i] as f64 - cell.low[i] as f64;
        self.height + (0..D).map(|i| self.slope[i] * run(i)).sum::<f64>()
    }
}
