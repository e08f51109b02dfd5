//! An affine underestimator: a plane that lies below a concave function at the corners of a cell,
//! and so throughout it.

use super::Objective;
use super::cell::Cell;
use crate::base::tolerance::rounding_error;
use alloc::vec::Vec;

/// A failure of concavity by less than this share of the largest value seen is taken for rounding.
/// It only ever withdraws a bound, so it is no part of a proof's tolerance.
const FORGIVEN: f64 = 1e-11;
/// The share of the gap that counts for the widest axis when no axis shows any bend, as with a kink
/// near a corner.
const WIDTH_MERIT: f64 = 0.01;

#[derive(Default)]
pub(super) struct Plane {
    /// For each sum, and then the size.
    pub slope: Vec<f64>,
    /// The sums from which heights are measured, and the height there at the cell's least size.
    origin: Vec<i64>,
    least_size: i64,
    height: f64,
    /// The largest magnitude that went into it, and into any plane before.
    pub magnitude: f64,
    largest: f64,
    /// How far the function is above it at the centre.
    pub gap: f64,
    /// The axis along which a cut would raise it most, if the cell can be cut.
    pub axis: Option<usize>,
    pub evaluations: u64,
    point: Vec<i64>,
    sizes: Vec<i64>,
    /// For each attribute, how far the function sags below its chord.
    sags: Vec<f64>,
}

impl Plane {
    /// Fits the plane to `cell`. `None` if the function has no finite value at some point, or is seen
    /// not to be concave.
    pub fn fit(
        &mut self,
        cell: &Cell,
        clip: &[(i64, i64)],
        objective: &mut dyn Objective,
    ) -> Option<()> {
        let (d, (least, most)) = (clip.len(), cell.sizes);
        let middle = least.midpoint(most);
        let layer = cell.layer(middle, clip);
        self.origin.clear();
        self.origin.extend(layer.iter().map(|&(low, high)| low.midpoint(high)));
        self.point.clone_from(&self.origin);
        (self.least_size, self.magnitude, self.evaluations) = (least, 0.0, 0);
        self.slope.clear();
        self.sags.clear();
        let centre = self.value(middle, objective)?;
        for (i, &(low, high)) in layer.iter().enumerate() {
            let mut ends = [centre; 2];
            for (value, end) in ends.iter_mut().zip([low, high]) {
                self.point[i] = end;
                *value = self.value(middle, objective)?;
            }
            self.point[i] = self.origin[i];
            self.slope.push((ends[1] - ends[0]) / ((high - low) as f64).max(1.0));
            self.sags.push(centre - ends[0] - self.slope[i] * (self.origin[i] - low) as f64);
        }

        // Of the lines under the lowest corner of each layer, the steepest from the first.
        let (mut sizes, mut per_agent) = (core::mem::take(&mut self.sizes), f64::INFINITY);
        cell.layers(clip, &mut sizes);
        for &size in &sizes {
            let lowest = self.lowest_corner(&cell.layer(size, clip), size, objective)?;
            match size - least {
                0 => self.height = lowest,
                more => per_agent = per_agent.min((lowest - self.height) / more as f64),
            }
        }
        self.sizes = sizes;
        self.slope.push(if least < most { per_agent } else { 0.0 });
        self.gap = centre - self.at(&self.origin, middle);
        self.largest = self.largest.max(self.magnitude);
        let forgiven = FORGIVEN * self.largest;
        if !self.gap.is_finite() || self.sags.iter().chain([&self.gap]).any(|&sag| sag < -forgiven)
        {
            return None;
        }

        let widest = layer.iter().map(|&(low, high)| high - low).fold(1, i64::max) as f64;
        let tie = WIDTH_MERIT * self.gap.max(0.0) + f64::MIN_POSITIVE;
        let merit =
            |i: usize| self.sags[i].max(0.0) + tie * (layer[i].1 - layer[i].0) as f64 / widest;
        let divisible = (0..d).filter(|&i| cell.sums[i].1 - cell.sums[i].0 > 1);
        let mut best = divisible.map(|i| (merit(i), i)).max_by(|a, b| a.0.total_cmp(&b.0));
        if least < most {
            let merit = self.size_merit(cell, clip, centre, objective)?
                + tie * (most - least) as f64 / most as f64;
            best = best.filter(|best| best.0 >= merit).or(Some((merit, d)));
        }
        self.axis = best.map(|best| best.1);
        Some(())
    }

    /// The bend along the cone, and the gap at the least size that the box does not account for, which
    /// comes from rounding its corners.
    fn size_merit(
        &mut self,
        cell: &Cell,
        clip: &[(i64, i64)],
        centre: f64,
        objective: &mut dyn Objective,
    ) -> Option<f64> {
        let ((least, most), mut gaps) = (cell.sizes, [0.0; 2]);
        for (gap, size) in gaps.iter_mut().zip([least, most]) {
            self.point.clear();
            self.point.extend(cell.layer(size, clip).iter().map(|&(low, high)| low.midpoint(high)));
            *gap = self.value(size, objective)? - self.at(&self.point, size);
        }
        let middle = least.midpoint(most);
        let along = (middle - least) as f64 / (most - least) as f64;
        let bend = centre - self.at(&self.origin, middle) - (gaps[0] + along * (gaps[1] - gaps[0]));
        let of_box = self.sags.iter().sum::<f64>() / middle as f64;
        let unexplained = (gaps[0] - of_box * least as f64).max(gaps[1] - of_box * most as f64);
        Some(bend.max(0.0) + unexplained.max(0.0) / 2.0)
    }

    fn value(&mut self, size: i64, objective: &mut dyn Objective) -> Option<f64> {
        let value = objective.loss(&self.point, size).ok()?.to_f64();
        self.evaluations += 1;
        self.magnitude = self.magnitude.max(value.abs());
        value.is_finite().then_some(value)
    }

    /// The least value of a corner, less what the slopes of the sums add from the origin to there.
    fn lowest_corner(
        &mut self,
        layer: &[(i64, i64)],
        size: i64,
        objective: &mut dyn Objective,
    ) -> Option<f64> {
        let mut lowest = f64::INFINITY;
        for corner in 0..1_usize << layer.len() {
            let (mut rise, mut magnitude) = (0.0, 0.0);
            for (i, &(low, high)) in layer.iter().enumerate() {
                self.point[i] = if corner >> i & 1 == 1 { high } else { low };
                let term = self.slope[i] * (self.point[i] - self.origin[i]) as f64;
                (rise, magnitude) = (rise + term, magnitude + term.abs());
            }
            self.magnitude = self.magnitude.max(magnitude);
            lowest = lowest.min(self.value(size, objective)? - rise);
        }
        Some(lowest)
    }

    pub fn at(&self, sums: &[i64], size: i64) -> f64 {
        let runs = sums.iter().zip(&self.origin).map(|(sum, origin)| (sum - origin) as f64);
        let runs = runs.chain([(size - self.least_size) as f64]);
        self.height + runs.zip(&self.slope).map(|(run, slope)| run * slope).sum::<f64>()
    }

    /// Bounds the rounding in its height above any corner.
    pub fn rounding(&self) -> f64 {
        rounding_error(4 * (self.slope.len() + 6), self.magnitude)
    }
}
