//! A similarity join of two lists of points, by a k-d tree that is built and walked at once.
//!
//! Both lists are cut at the same plane until the pieces are small, and those are compared in
//! vector registers. A complete join puts the right points near a plane on both of its sides. An
//! approximate one does not, and loses a few close pairs to each cut, as locality-sensitive hashing
//! does.

use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::simd_level;
use alloc::vec::Vec;
use fearless_simd::dispatch;

/// The right points that are compared at once: two or more registers, which hides their latency.
const LANES: usize = 16;
/// The right points that are laid out for comparison at a time. They stay in the first cache.
const BATCH: usize = 8 * LANES;
/// The points from which a cut is chosen. More give more even halves, and take longer.
const SAMPLE: usize = 12;
/// Deeper pieces are compared as they are, which bounds the memory.
const MOST_DEPTH: usize = 30;
/// For each point, in the worst case.
pub(super) const BYTES_PER_POINT: usize = 4 * (MOST_DEPTH + 2);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Every pair whose coordinates all differ by at most the radius.
    Complete,
    /// Most pairs whose squared distance is at most the radius.
    Approximate,
}

/// Gets the indices of a close pair and their distance, and returns the radius from then on.
pub(super) type Sink<'a> = dyn FnMut(u32, u32, f64, &mut Meter<'_>) -> Result<f64, Error> + 'a;

pub(super) struct Join<'a> {
    pub kind: Kind,
    /// The coordinates of each point, point after point.
    pub width: usize,
    pub left: &'a [f64],
    pub right: &'a [f64],
    pub radius: f64,
    /// A piece with so many left points is not cut. More cut less, and compare more.
    pub piece: usize,
}

#[derive(Default)]
struct Scratch {
    /// The right points of each piece on the path to the present one.
    rights: Vec<u32>,
    blocks: Vec<[f64; LANES]>,
    close: Vec<(u32, u32, f64)>,
}

impl Join<'_> {
    pub fn run(mut self, meter: &mut Meter<'_>, sink: &mut Sink<'_>) -> Result<(), Error> {
        let indices = |points: &[f64]| (0..(points.len() / self.width) as u32).collect::<Vec<_>>();
        let mut scratch = Scratch { rights: indices(self.right), ..Scratch::default() };
        self.visit(&mut indices(self.left), 0, 0, &mut scratch, meter, sink)
    }

    /// Joins `lefts` with the right points from `first` on, and leaves those as they were.
    fn visit(
        &mut self,
        lefts: &mut [u32],
        first: usize,
        depth: usize,
        scratch: &mut Scratch,
        meter: &mut Meter<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<(), Error> {
        let end = scratch.rights.len();
        if lefts.is_empty() || first == end {
            return Ok(());
        }
        let is_large = lefts.len() > self.piece && end - first > LANES / 2 && depth < MOST_DEPTH;
        let Some((axis, pivot)) = is_large.then(|| self.cut(lefts)).flatten() else {
            return self.compare(lefts, first, scratch, meter, sink);
        };
        meter.spend((2 * SAMPLE * self.width + 2 * lefts.len() + 3 * (end - first)) as u64)?;
        let mut below = 0;
        for index in 0..lefts.len() {
            let is_below = self.left[lefts[index] as usize * self.width + axis] < pivot;
            lefts.swap(index, below);
            below += usize::from(is_below);
        }
        let margin = if self.kind == Kind::Complete { self.radius } else { 0.0 };
        let (lower, upper) = lefts.split_at_mut(below);
        for (lefts, sign) in [(lower, 1.0), (upper, -1.0)] {
            scratch.rights.extend_from_within(first..end);
            let (rights, mut kept) = (&mut scratch.rights[end..], 0);
            for index in 0..rights.len() {
                let point = rights[index];
                rights[kept] = point;
                let beyond = sign * (self.right[point as usize * self.width + axis] - pivot);
                kept += usize::from(beyond <= margin);
            }
            scratch.rights.truncate(end + kept);
            self.visit(lefts, end, depth + 1, scratch, meter, sink)?;
            scratch.rights.truncate(end);
        }
        Ok(())
    }

    /// The axis along which a sample spreads most, and its mean there, if a cut would part anything.
    fn cut(&self, lefts: &[u32]) -> Option<(usize, f64)> {
        let rows: [&[f64]; SAMPLE] = core::array::from_fn(|i| {
            &self.left[lefts[i * (lefts.len() - 1) / (SAMPLE - 1)] as usize * self.width..]
        });
        let margin = if self.kind == Kind::Complete { self.radius } else { 0.0 };
        let (mut best, mut widest) = (None, margin * SAMPLE as f64 / 2.0);
        for axis in 0..self.width {
            let origin = rows[0][axis];
            let values = rows.map(|row| row[axis] - origin);
            let mean = values.iter().sum::<f64>() / SAMPLE as f64;
            let spread: f64 = values.iter().map(|value| (value - mean).abs()).sum();
            if spread > widest {
                (best, widest) = (Some((axis, origin + mean)), spread);
            }
        }
        best
    }

    fn compare(
        &mut self,
        lefts: &[u32],
        first: usize,
        Scratch { rights, blocks, close }: &mut Scratch,
        meter: &mut Meter<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<(), Error> {
        let width = self.width;
        for rights in rights[first..].chunks(BATCH) {
            blocks.clear();
            blocks.resize(rights.len().div_ceil(LANES) * width, [f64::INFINITY; LANES]);
            for (place, &point) in rights.iter().enumerate() {
                let block = &mut blocks[place / LANES * width..][..width];
                let coordinates = block.iter_mut().zip(&self.right[point as usize * width..]);
                coordinates.for_each(|(lanes, &x)| lanes[place % LANES] = x);
            }
            for lefts in lefts.chunks(BATCH / 2) {
                let compared = lefts.len() * (4 + blocks.len() * (2 + width) / width * 3 / 2);
                meter.spend((20 + rights.len() * (1 + width) + compared) as u64)?;
                close.clear();
                match self.kind {
                    Kind::Complete => {
                        dispatch!(simd_level(), _ => self.scan::<true>(lefts, blocks, close))
                    }
                    Kind::Approximate => {
                        dispatch!(simd_level(), _ => self.scan::<false>(lefts, blocks, close))
                    }
                }
                for &(left, place, distance) in close.iter() {
                    if let Some(&right) =
                        rights.get(place as usize).filter(|_| distance <= self.radius)
                    {
                        self.radius = sink(left, right, distance, meter)?;
                    }
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn scan<const IS_BOX: bool>(
        &self,
        lefts: &[u32],
        blocks: &[[f64; LANES]],
        close: &mut Vec<(u32, u32, f64)>,
    ) {
        let (width, radius) = (self.width, self.radius);
        for &left in lefts {
            let point = &self.left[left as usize * width..][..width];
            for (index, block) in blocks.chunks_exact(width).enumerate() {
                let mut distances = [0.0_f64; LANES];
                for (lanes, x) in block.iter().zip(point) {
                    for (distance, y) in distances.iter_mut().zip(lanes) {
                        let gap = (x - y).abs();
                        let larger = if gap > *distance { gap } else { *distance };
                        *distance = if IS_BOX { larger } else { *distance + gap * gap };
                    }
                }
                if distances.iter().fold(false, |any, &distance| any | (distance <= radius)) {
                    note(left, index * LANES, &distances, radius, close);
                }
            }
        }
    }
}

/// Out of line, so that the loop around it stays in registers.
#[inline(never)]
fn note(
    left: u32,
    first: usize,
    distances: &[f64; LANES],
    radius: f64,
    close: &mut Vec<(u32, u32, f64)>,
) {
    let near = distances.iter().zip(first as u32..).filter(|(distance, _)| **distance <= radius);
    close.extend(near.map(|(&distance, place)| (left, place, distance)));
}

/// A distance, and the indices of a left and a right point.
pub(super) type Pair = (f64, u32, u32);

/// The closest pairs that an approximate join finds, in no order: at most `most` of them.
pub(super) fn closest(
    join: Join<'_>,
    most: usize,
    meter: &mut Meter<'_>,
) -> Result<Vec<Pair>, Error> {
    // The order is total, so the choice among ties does not depend on the library's selection.
    let cut = |pairs: &mut Vec<Pair>| {
        let key = |pair: &Pair| (pair.0.to_bits(), pair.1, pair.2);
        let radius = pairs.select_nth_unstable_by_key(most, key).1.0;
        pairs.truncate(most);
        radius.next_down()
    };
    let (mut pairs, mut radius) = (Vec::new(), join.radius);
    join.run(meter, &mut |left, right, distance, meter| {
        meter.spend(25)?;
        pairs.push((distance, left, right));
        if pairs.len() == 2 * most {
            radius = cut(&mut pairs);
        }
        Ok(radius)
    })?;
    if pairs.len() > most {
        cut(&mut pairs);
    }
    Ok(pairs)
}
