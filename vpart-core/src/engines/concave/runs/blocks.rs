//! Simplicial bounds, by which the programme skips a whole block of starts for a run.
//!
//! A concave cost need not have the Monge property, so the best start need not move one way. But
//! the runs from the starts of a block to one end lie in a triangle: the longest, the shortest,
//! and an *apex*, which is the longest with all its extra agents as steep as the steepest. With a
//! plane under the table's values, value plus cost is concave there, and least at a corner.

use super::line::Line;
use crate::base::error::Limit;
use crate::base::meter::Meter;
use alloc::vec::Vec;

/// The starts in the smallest block. Fewer skip more starts, and a bound costs as much as four.
pub(super) const LEAF: usize = 8;

/// Far more than the relative rounding error of the few operations behind a bound.
pub(super) const ROUNDING: f64 = 1e-14;

/// Below this weight of the apex, a point says too little about the tilt of the plane.
const LEAST_LEVER: f64 = 1.0 / 64.0;

#[derive(Clone, Copy)]
pub(super) enum Block {
    /// No start in it has a value.
    Empty,
    Unbounded,
    /// The apex lies `lift` above the longest run. The floors are the plane at the three corners.
    Bounded {
        lift: i64,
        longest: f64,
        shortest: f64,
        apex: f64,
    },
}

/// Level h has the blocks of `LEAF << h` starts, each with the start after it as its last corner.
#[derive(Default)]
pub(super) struct Blocks(Vec<Vec<Block>>);

impl Blocks {
    /// Adds the blocks that `values` complete. Those are the losses at the cuts from `first` on, and
    /// NaN where there is none.
    pub fn extend(
        &mut self,
        line: &Line,
        first: usize,
        values: &[f64],
        meter: &mut Meter<'_>,
    ) -> Result<(), Limit> {
        for (height, len) in
            (0..).map(|h| (h, LEAF << h)).take_while(|level| level.1 < values.len())
        {
            if height == self.0.len() {
                self.0.push(Vec::new());
            }
            while let start = self.0[height].len() * len
                && start + len < values.len()
            {
                let block = fit(&line.chain[first + start..][..=len], &values[start..][..=len]);
                self.0[height].push(block.unwrap_or(Block::Unbounded));
                meter.spend(40 + 4 * len as u64)?;
            }
        }
        Ok(())
    }

    /// The block of `len` starts from the `offset`th on. `len` is a power of two that divides it.
    #[inline]
    pub fn get(&self, offset: usize, len: usize) -> &Block {
        let level = self.0.get((len / LEAF).trailing_zeros() as usize);
        let block = level.and_then(|level| level.get(offset >> len.trailing_zeros()));
        block.unwrap_or(&Block::Unbounded)
    }
}

fn fit(chain: &[[i64; 2]], values: &[f64]) -> Option<Block> {
    let mut known = values.iter().copied().filter(|value| !value.is_nan());
    let Some(longest) = known.next() else { return Some(Block::Empty) };
    let shortest = known.next_back().unwrap_or(longest);
    let last = chain.len() - 1;
    let extra = |i: usize| [0, 1].map(|axis| i128::from(chain[last][axis] - chain[i][axis]));
    let ([width, height], steepest) = (extra(0), extra(last - 1));
    let lift = -(-width * steepest[1]).checked_div_euclid(steepest[0])? - height;
    let lift = i64::try_from(lift).ok()?;
    let (per_width, per_area) = (1.0 / width as f64, 1.0 / (width as f64 * lift.max(1) as f64));
    // How far start i is from the shortest run to the longest, and from there towards the apex.
    let weights = |i: usize| {
        let [along, across] = extra(i);
        let area = across * width - height * along;
        let area = i64::try_from(area).map_or_else(|_| wide_to_f64(area), |area| area as f64);
        (along as i64 as f64 * per_width, area * per_area)
    };
    let chord = |length: f64| shortest + (longest - shortest) * length;
    let (length, lever) = weights(last / 2);
    let tilt = (values[last / 2] - chord(length)) / lever;
    let tilt = if lever >= LEAST_LEVER && tilt.is_finite() { tilt } else { 0.0 };
    let excess = |(i, value): (usize, &f64)| {
        let (length, lever) = weights(i);
        chord(length) + tilt * lever - value
    };
    let excess = values.iter().enumerate().map(excess).fold(0.0, f64::max);
    let drop = excess + ROUNDING * (longest.abs() + shortest.abs() + tilt.abs() + excess);
    let (longest, shortest) = (longest - drop, shortest - drop);
    drop.is_finite().then_some(Block::Bounded { lift, longest, shortest, apex: longest + tilt })
}

/// Out of line, so that the slow conversion is not done just in case.
#[cold]
#[inline(never)]
fn wide_to_f64(value: i128) -> f64 {
    value as f64
}

/// Whether the run between two cuts, lifted, is still in the convex hull of all subsets. The top
/// of the hull is made of the runs that reach the last cut.
#[inline]
pub(super) fn is_in_hull(line: &Line, start: usize, end: usize, lift: i64) -> bool {
    let (chain, last) = (&line.chain, line.chain.len() - 1);
    let Some(height) = (chain[end][1] - chain[start][1]).checked_add(lift) else { return false };
    let along = chain[last][0] - (chain[end][0] - chain[start][0]);
    let is_before = |i: usize| i < last && chain[i][0] <= along && along < chain[i + 1][0];
    let cut = match usize::try_from(along) {
        Ok(guess) if is_before(guess) => guess,
        _ => chain.partition_point(|point| point[0] <= along) - 1,
    };
    if cut == last {
        return false;
    }
    let room = i128::from(chain[last][1] - chain[cut][1]) - i128::from(height);
    let [run, rise] = [0, 1].map(|axis| i128::from(chain[cut + 1][axis] - chain[cut][axis]));
    room * run >= rise * i128::from(along - chain[cut][0])
}
