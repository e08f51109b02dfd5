//! A band join of two halves by Bloom filtering, one *slab* of keys at a time.
//!
//! A key x of the first half matches a key y of the second if y ≤ x ≤ y + band. The side with fewer
//! keys marks a bitmap, and the other probes it. Twice more the survivors filter the other side, and
//! what is left is sorted and compared exactly. The filters let every match through.

use super::super::subset_sums::Subset;
use super::halves::{Half, Row};
use crate::base::error::Limit;
use crate::base::meter::Meter;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

/// More bits let fewer keys through in vain, and fit a smaller cache less well.
const BITS_PER_KEY: usize = 32;

/// Where a key came from. Keys count from the start of the second half's slab.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Survivor {
    key: u64,
    row: u32,
    index: u32,
}

/// A half's keys in one slab.
pub(super) struct Side<'a> {
    pub half: &'a Half,
    pub rows: &'a [Row],
    pub keys: usize,
}

pub(super) struct Join {
    bitmap: Vec<u64>,
    survivors: [Vec<Survivor>; 2],
    /// A side with more survivors than this is cut short.
    pub most_survivors: usize,
}

/// One use of the bitmap: a key's bit is its bucket, modulo the number of bits.
struct Filter<'a> {
    bitmap: &'a mut [u64],
    shift: u32,
    band: u64,
}

impl Filter<'_> {
    /// Marks every key from `start` to `start + band`, which lie in one bucket or two.
    #[inline(always)]
    fn mark(&mut self, start: u64) {
        let (first, last) = (start >> self.shift, start.wrapping_add(self.band) >> self.shift);
        let mask = self.bitmap.len() - 1;
        self.bitmap[(first >> 6) as usize & mask] |= 1 << (first & 63);
        if last != first {
            self.bitmap[(last >> 6) as usize & mask] |= 1 << (last & 63);
        }
    }

    #[inline(always)]
    fn has(&self, key: u64) -> bool {
        let bucket = key >> self.shift;
        self.bitmap[(bucket >> 6) as usize & (self.bitmap.len() - 1)] >> (bucket & 63) & 1 == 1
    }
}

impl Side<'_> {
    /// Calls `visit` with each row's number, what makes its keys count from `origin`, and its run.
    #[inline(always)]
    fn for_each_run(
        &self,
        origin: i64,
        meter: &mut Meter<'_>,
        mut visit: impl FnMut(usize, i64, Range<usize>),
    ) -> Result<(), Limit> {
        for (number, row) in self.rows.iter().enumerate() {
            meter.spend(4 + row.run.len() as u64)?;
            visit(number, row.base.wrapping_sub(origin), row.run.clone());
        }
        Ok(())
    }

    /// Gathers the keys that pass `filter`, and says whether there was room for all.
    fn probe(
        &self,
        origin: i64,
        filter: &Filter<'_>,
        (survivors, most): (&mut Vec<Survivor>, usize),
        meter: &mut Meter<'_>,
    ) -> Result<bool, Limit> {
        survivors.clear();
        assert!(!filter.bitmap.is_empty());
        self.for_each_run(origin, meter, |row, offset, run| {
            for (index, key) in (run.start..).zip(&self.half.keys[run]) {
                let key = key.wrapping_add(offset) as u64;
                if filter.has(key) && survivors.len() < most {
                    survivors.push(Survivor { key, row: row as u32, index: index as u32 });
                }
            }
        })?;
        meter.spend(10 * survivors.len() as u64)?;
        Ok(survivors.len() < most)
    }
}

impl Join {
    pub fn new(slab_keys: usize) -> Self {
        let words = (slab_keys * BITS_PER_KEY / 64).next_power_of_two();
        Self { bitmap: vec![0; words], survivors: Default::default(), most_survivors: 0 }
    }

    pub fn bytes(slab_keys: usize, most_survivors: usize) -> usize {
        slab_keys * BITS_PER_KEY / 4 + 4 * most_survivors * size_of::<Survivor>()
    }

    /// Passes the matches to `emit` for as long as it wants them, and says whether those were all.
    /// The keys lie from `origin` to `origin + extent`.
    pub fn matches(
        &mut self,
        sides: [Side<'_>; 2],
        (origin, extent, band): (i64, u64, u64),
        meter: &mut Meter<'_>,
        emit: &mut dyn FnMut([Subset; 2]) -> bool,
    ) -> Result<bool, Limit> {
        let (few, many) = if sides[0].keys <= sides[1].keys { (0, 1) } else { (1, 0) };
        let words =
            (sides[few].keys * BITS_PER_KEY / 16).next_power_of_two().min(self.bitmap.len());
        let fine = (u64::BITS - band.leading_zeros()).min(63);
        let coarse = (u64::BITS - extent.leading_zeros()).saturating_sub(words.ilog2() + 6);
        // The keys that match one of the first side end at it, and for the second they begin at it.
        let start = |side: usize, key: u64| if side == 0 { key.wrapping_sub(band) } else { key };
        let filter =
            &mut Filter { bitmap: &mut self.bitmap[..words], shift: coarse.max(fine), band };
        let (survivors, most) = (&mut self.survivors, self.most_survivors);

        meter.spend(words as u64 / 2 + sides[few].keys as u64 / 2)?;
        filter.bitmap.fill(0);
        assert!(!filter.bitmap.is_empty());
        sides[few].for_each_run(origin, meter, |_, offset, run| {
            let offset = start(few, offset as u64);
            sides[few].half.keys[run]
                .iter()
                .for_each(|&key| filter.mark(offset.wrapping_add(key as u64)));
        })?;
        let mut is_complete =
            sides[many].probe(origin, filter, (&mut survivors[many], most), meter)?;
        if survivors[many].is_empty() {
            return Ok(true);
        }
        // The low bits of the keys tell apart what the high ones did not.
        filter.shift = fine;
        filter.bitmap.fill(0);
        survivors[many].iter().for_each(|survivor| filter.mark(start(many, survivor.key)));
        is_complete &= sides[few].probe(origin, filter, (&mut survivors[few], most), meter)?;
        filter.bitmap.fill(0);
        survivors[few].iter().for_each(|survivor| filter.mark(start(few, survivor.key)));
        survivors[many].retain(|survivor| filter.has(survivor.key));

        for survivors in &mut *survivors {
            meter.spend(40 * survivors.len() as u64)?;
            survivors.sort_unstable();
        }
        let subset = |side: usize, Survivor { row, index, .. }| {
            sides[side].half.subset(&sides[side].rows[row as usize], index as usize)
        };
        let mut seconds = &survivors[1][..];
        for &first in &survivors[0] {
            while seconds.first().is_some_and(|second| second.key < first.key.saturating_sub(band))
            {
                seconds = &seconds[1..];
            }
            for &second in seconds.iter().take_while(|second| second.key <= first.key) {
                meter.spend(60)?;
                if !emit([subset(0, first), subset(1, second)]) {
                    return Ok(false);
                }
            }
        }
        Ok(is_complete)
    }
}
