//! A plane sweep over the sums of the first half, in slabs that hold about equally many keys.
//!
//! Every subset in the window whose first half has a key before the sweep's has been found. An
//! interrupted slab leaves no trace, and is done again.

use super::super::subset_sums::Subset;
use super::super::terms::Span;
use super::halves::{Half, Row, STEPS_PER_RUN};
use super::join::{Join, Side};
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::problem::sizes::Sizes;
use alloc::vec::Vec;

/// A slab may have this many times more keys in all than on its smaller side, which alone has to
/// fit the bitmap. More suits lopsided slabs, and needs more room for survivors.
const LOPSIDEDNESS: usize = 4;

/// What all workers read. Sums are those of the magnitudes.
pub(super) struct Lists {
    pub halves: [Half; 2],
    pub sizes: Sizes,
    /// The sizes of the first half, each swept apart from the others; or none if it is quicker to
    /// drop the subsets of other sizes afterwards.
    pub classes: Option<usize>,
    /// What makes a subset of the magnitudes one of the agents.
    pub complement: Subset,
    /// The keys of the first half that can matter, which are cut into equal pieces.
    pub keys: Span,
    pub pieces: usize,
    pub slab_keys: usize,
}

/// One worker's state. It takes every `stride`th piece.
pub(super) struct Sweep {
    piece: usize,
    stride: usize,
    /// The keys that are left of the piece, once it is begun.
    left: Option<Span>,
    rows: [Vec<Row>; 2],
    /// The low end of the window that the second half's rows were made for.
    origin: i64,
    width: i64,
    join: Join,
    pub found: Vec<Subset>,
    /// Some matches of a single key that has more than the quota.
    pub jam: Option<Vec<Subset>>,
}

impl Sweep {
    pub fn new(lists: &Lists, piece: usize, stride: usize) -> Self {
        let (left, rows, origin, found, jam) = Default::default();
        let join = Join::new(lists.slab_keys);
        Self { piece, stride, left, rows, origin, width: i64::MAX, join, found, jam }
    }

    pub fn is_done(&self, lists: &Lists) -> bool {
        self.piece >= lists.pieces * lists.classes.unwrap_or(1)
    }

    /// Sweeps for about `steps`, or until it has found `quota` subsets.
    pub fn resume(
        &mut self,
        lists: &Lists,
        (window, quota): (Span, usize),
        steps: u64,
        meter: &mut Meter<'_>,
    ) -> Result<(), Limit> {
        let end = meter.spent().saturating_add(steps);
        self.join.most_survivors = lists.most_survivors(quota);
        while !self.is_done(lists) && self.found.len() < quota && self.jam.is_none() {
            let left = match self.left {
                Some(left) => left,
                None => self.begin_piece(lists, window.0, meter)?,
            };
            let shift = window.0 - core::mem::replace(&mut self.origin, window.0);
            self.rows[1].iter_mut().for_each(|row| row.base += shift);
            let kept = self.found.len();
            let done = self.slab(lists, left, (window, quota), meter);
            match done.inspect_err(|_| self.found.truncate(kept))? {
                Some(last) if last >= left.1 => {
                    (self.left, self.piece) = (None, self.piece + self.stride)
                }
                Some(last) => self.left = Some((last + 1, left.1)),
                None => self.found.truncate(kept),
            }
            if meter.spent() >= end {
                break;
            }
        }
        Ok(())
    }

    fn begin_piece(
        &mut self,
        lists: &Lists,
        origin: i64,
        meter: &mut Meter<'_>,
    ) -> Result<Span, Limit> {
        meter.spend(lists.halves.iter().map(|half| 20 * half.rows_len() as u64).sum())?;
        let class = lists.classes.map(|_| self.piece / lists.pieces);
        let fits = |size| class.is_none_or(|class| lists.sizes.contains((class + size) as u64));
        self.rows[0] = lists.halves[0].rows(0, &|size| class.is_none_or(|class| size == class));
        (self.rows[1], self.origin) = (lists.halves[1].rows(origin, &fits), origin);
        let ((low, high), piece) = (lists.keys, self.piece % lists.pieces);
        let extent = i128::from(high - low) + 1;
        let [first, last] = [(piece, 0), (piece + 1, 1)]
            .map(|(edge, less)| low + (extent * edge as i128 / lists.pieces as i128 - less) as i64);
        Ok(*self.left.insert((first, last)))
    }

    /// Joins a slab at the start of `left` and returns its last key, or learns that it must be thinner.
    fn slab(
        &mut self,
        lists: &Lists,
        left: Span,
        (window, quota): (Span, usize),
        meter: &mut Meter<'_>,
    ) -> Result<Option<i64>, Limit> {
        let (first, band) = (left.0, window.1 - window.0);
        let last = left.1.min(first.saturating_add(self.width - 1));
        let width = (last - first).saturating_add(1);
        meter.spend(50 + STEPS_PER_RUN * (self.rows[0].len() + self.rows[1].len()) as u64)?;
        let [own, other] = [(0, first), (1, first - band)]
            .map(|(side, from)| select(&lists.halves[side], &mut self.rows[side], (from, last)));
        if own.min(other) == 0 {
            self.width = self.width.max(width.saturating_mul(4));
            return Ok(Some(last));
        }
        let load = own.min(other).max((own + other) / LOPSIDEDNESS) as f64 / lists.slab_keys as f64;
        let fitting = ((width as f64 / load.max(0.25)) as i64).max(1);
        if load > 2.0 && width > 1 + band / 4 {
            self.width = fitting;
            return Ok(None);
        }
        let side =
            |side: usize, keys| Side { half: &lists.halves[side], rows: &self.rows[side], keys };
        let (kept, found, most) = (self.found.len(), &mut self.found, 2 * quota);
        let extent = (last - first) as u64 + band as u64;
        let is_complete = self.join.matches(
            [side(0, own), side(1, other)],
            (first - band, extent, band as u64),
            meter,
            &mut |[a, b]| {
                let members = (a.members | b.members) ^ lists.complement.members;
                if lists.sizes.contains(members.count_ones().into()) {
                    found.push(Subset { sum: a.sum + b.sum + lists.complement.sum, members });
                }
                found.len() < most
            },
        )?;
        if !is_complete {
            self.width = (width / 8).max(1);
            self.jam = (width == 1).then(|| self.found.split_off(kept));
            return Ok(None);
        }
        if width == self.width || load > 1.0 {
            self.width = fitting;
        }
        Ok(Some(last))
    }
}

impl Lists {
    pub fn most_survivors(&self, quota: usize) -> usize {
        self.slab_keys.max(4 * quota)
    }
}

/// Sets each row's run to its keys from `from` to `to`, and counts them.
fn select(half: &Half, rows: &mut [Row], (from, to): Span) -> usize {
    let mut count = 0;
    for row in rows {
        let (keys, offset) = (&half.keys[row.group.clone()], row.group.start);
        let (from, to) = (from.saturating_sub(row.base), to.saturating_sub(row.base));
        let start = gallop(keys, row.run.end - offset, |key| key < from);
        let end = gallop(keys, start + row.run.len(), |key| key <= to).max(start);
        row.run = offset + start..offset + end;
        count += end - start;
    }
    count
}

/// The partition point, which is likely to be near `guess`.
#[inline]
fn gallop(keys: &[i64], guess: usize, is_before: impl Fn(i64) -> bool) -> usize {
    let (guess, mut reach) = (guess.min(keys.len()), 16);
    loop {
        let (low, high) = (guess.saturating_sub(reach), keys.len().min(guess + reach));
        if (low == 0 || is_before(keys[low - 1])) && (high == keys.len() || !is_before(keys[high]))
        {
            return low + keys[low..high].partition_point(|&key| is_before(key));
        }
        reach *= 8;
    }
}
