//! The parts that could take members from one part, as in Phillips's sort-means.
//!
//! Two tangents score alike on a hyperplane, the *wall* between their parts. A member that is
//! nearer to its part's centre than a wall is cannot be beyond that wall, so it is scored only
//! against the parts with nearer walls.

use super::part::Part;
use crate::base::sort::SharedSort;
use alloc::vec::Vec;

/// The parts that are scored at once, in vector registers.
pub(super) const LANES: usize = 4;

#[derive(Clone, Default)]
pub(super) struct Neighbours {
    /// The distance from the centre to each wall, ascending, and the part behind it.
    walls: Vec<(f64, u32)>,
    /// For each block of parts, their intercepts and then their slopes, attribute by attribute.
    blocks: Vec<[f64; LANES]>,
    scores: Vec<[f64; LANES]>,
    /// By how much the next best tangent is above the part's own, at its centre.
    pub least_gap: f64,
}

impl Neighbours {
    /// Lists those `others` whose walls cut the ball of part `k`, and at least the `fewest` nearest.
    /// Returns the work.
    pub fn find(
        &mut self,
        parts: &[Part],
        k: usize,
        others: impl Iterator<Item = usize>,
        fewest: usize,
    ) -> u64 {
        let own = &parts[k];
        let (score, mut steps) = (own.tangent.score(&own.centre), 20);
        self.walls.clear();
        self.least_gap = f64::INFINITY;
        for l in others.filter(|&l| l != k && !parts[l].tangent.is_closed()) {
            let other = &parts[l].tangent;
            let (mut gap, mut tilt) = (other.intercept - score, 0.0);
            for ((slope, own), x) in other.slope.iter().zip(&own.tangent.slope).zip(&own.centre) {
                (gap, tilt) = (gap + slope * x, tilt + (slope - own) * (slope - own));
            }
            self.least_gap = self.least_gap.min(gap);
            if fewest > 0 || gap < 0.0 || gap * gap < tilt * own.radius * own.radius {
                self.walls.push((gap / libm::sqrt(tilt).max(f64::MIN_POSITIVE), l as u32));
                steps += 8;
            }
            steps += 4 + own.centre.len();
        }
        let order = |a: &(f64, u32), b: &(f64, u32)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        let kept = self.walls.iter().filter(|wall| wall.0 < own.radius).count().max(fewest);
        if kept < self.walls.len() {
            self.walls.select_nth_unstable_by(kept, order);
            self.walls.truncate(kept);
        }
        self.walls.sort_with(order);
        self.pack(parts);
        (steps + self.walls.len() * (16 + own.centre.len())) as u64
    }

    /// Lists all open parts, for points that are in none.
    pub fn list_all(&mut self, parts: &[Part]) {
        let open = (0..parts.len()).filter(|&l| !parts[l].tangent.is_closed());
        self.walls.clear();
        self.walls.extend(open.map(|l| (f64::NEG_INFINITY, l as u32)));
        self.pack(parts);
    }

    fn pack(&mut self, parts: &[Part]) {
        self.blocks.clear();
        for block in self.walls.chunks(LANES) {
            let tangent = |lane: usize| &parts[block[lane.min(block.len() - 1)].1 as usize].tangent;
            let tangents: [_; LANES] = core::array::from_fn(tangent);
            self.blocks.push(tangents.map(|tangent| tangent.intercept));
            let slopes = (0..tangents[0].slope.len()).map(|i| tangents.map(|t| t.slope[i]));
            self.blocks.extend(slopes);
        }
        self.scores.resize(self.walls.len().div_ceil(LANES), [0.0; LANES]);
    }

    pub fn nearest_wall(&self) -> f64 {
        self.walls.first().map_or(f64::INFINITY, |wall| wall.0)
    }

    pub fn len(&self) -> usize {
        self.walls.len()
    }

    pub fn part(&self, index: usize) -> usize {
        self.walls[index].1 as usize
    }

    /// The scores of a point with the first neighbours: the `fewest`, and all with a wall within
    /// `distance`.
    #[inline]
    pub fn scores(&mut self, point: &[f64], distance: f64, fewest: usize) -> &[f64] {
        let mut done = 0;
        for (block, scores) in self.blocks.chunks_exact(point.len() + 1).zip(&mut self.scores) {
            if done >= fewest && self.walls[done].0 >= distance {
                break;
            }
            let mut sums = block[0];
            for (slopes, x) in block[1..].iter().zip(point) {
                sums = core::array::from_fn(|lane| sums[lane] + slopes[lane] * x);
            }
            (*scores, done) = (sums, done + LANES);
        }
        &self.scores.as_flattened()[..done.min(self.walls.len())]
    }
}

/// The work of scoring one point against so many parts.
pub(super) fn steps_to_score(parts: usize, attributes: usize) -> u64 {
    (8 + attributes + parts * (4 + attributes) / LANES) as u64
}

/// The index of the first least score, and that score.
#[inline]
pub(super) fn least(scores: &[f64]) -> (usize, f64) {
    let lower = |best: (usize, f64), (i, &score)| if score < best.1 { (i, score) } else { best };
    scores.iter().enumerate().fold((0, f64::INFINITY), lower)
}
