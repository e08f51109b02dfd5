//! Schroeppel and Shamir's algorithm, extended to list every subset whose sum lies in a window.
//!
//! It takes time like the square root of the number of subsets, and memory like the fourth root. The
//! window may shrink on the way, and at the end the list is complete for the last one.

use super::super::subset_sums::Subset;
use super::super::terms::Span;
use super::agents::Agents;
use super::halves::{Half, Row};
use super::join::Join;
use super::sweep::{Lists, Sweep};
use super::workers::{WORKERS, side_by_side, take_turns};
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::model::oracle::Oracle;
use crate::problem::sizes::Sizes;
use alloc::vec::Vec;

/// The keys on a slab's smaller side. More make the runs longer, and the bitmap miss the cache.
const SLAB_KEYS: f64 = (1 << 16) as f64;

/// The memory limit for each key of a slab, which leaves most of it to the lists.
const BYTES_PER_SLAB_KEY: f64 = 1024.0;

/// Smaller pieces share the work more evenly, and each has to find its place in the rows.
const PAIRS_PER_PIECE: f64 = (1 << 21) as f64;
const MOST_PIECES: f64 = 4096.0;

/// A worker's turn ends at this many subsets, unless the room is vast. More take more memory, and
/// fewer jam sooner where many subsets have equal sums.
const USUAL_QUOTA: usize = 1 << 13;

pub(super) struct Listing {
    lists: Lists,
    sweeps: Vec<Sweep>,
    window: Span,
    pub found: Vec<Subset>,
}

/// How a turn of the listing ended.
#[derive(PartialEq)]
pub(super) enum Listed {
    All,
    Some,
    /// It needs a narrower window or more room. These subsets are in the window, and will come again.
    Jammed(Vec<Subset>),
}

impl Listing {
    /// For the subsets of the agents from `first` on that have one of `sizes`.
    pub fn new(
        agents: &Agents,
        first: usize,
        (window, sizes): (Span, Sizes),
        oracle: &dyn Oracle,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Error> {
        let (n, census) = (agents.kinds.len(), agents.census(first, window.1));
        meter.spend(200 * n as u64)?;
        let skipped = (0..first).filter(|agent| agents.negative >> agent & 1 == 1);
        let complement = Subset {
            sum: agents.least_sum + skipped.map(|agent| agents.magnitudes[agent]).sum::<i64>(),
            members: agents.negative >> first << first,
        };
        // Hardly any subset has fewer than two agents, or more than three quarters of them.
        let is_grouped = !(2..=n as u64 * 3 / 4).all(|size| sizes.contains(size));
        let (split, ceiling) = (first + census.split, window.1.saturating_sub(complement.sum));
        let pieces = (census.pairs() / PAIRS_PER_PIECE).clamp(1.0, MOST_PIECES) as usize;
        let workers = if pieces >= WORKERS { WORKERS } else { 1 };
        let room = meter.limits().memory as f64 / BYTES_PER_SLAB_KEY / workers as f64;
        let slab_keys = SLAB_KEYS.min(room).min(census.pairs()).max(64.0);
        let slabs = 4.0 + census.pairs() / (2.0 * slab_keys);
        let ranges = [first..split, split..n];
        let half = |side: usize, meter: &mut Meter<'_>| {
            let range = (ranges[side].clone(), slabs);
            Half::new(agents, range, ceiling, [side == 1, is_grouped], meter)
        };
        let halves = match workers {
            1 => [half(0, meter)?, half(1, meter)?],
            _ => side_by_side(oracle, meter, &half)?,
        };
        let low = window.0.saturating_sub(complement.sum).saturating_sub(halves[1].most_sum).max(0);
        let keys = (low, ceiling.min(halves[0].most_sum).max(low));
        let lists = Lists {
            classes: is_grouped.then_some(census.split + 1),
            pieces: pieces.min(usize::try_from(keys.1 - keys.0).unwrap_or(usize::MAX).max(1)),
            slab_keys: slab_keys as usize,
            halves,
            sizes,
            complement,
            keys,
        };
        let sweeps = (0..workers).map(|piece| Sweep::new(&lists, piece, workers)).collect();
        Ok(Self { lists, sweeps, window, found: Vec::new() })
    }

    pub fn narrow(&mut self, window: Span) {
        self.window = window;
        self.found.retain(|subset| (window.0..=window.1).contains(&subset.sum));
    }

    /// Takes one turn, which adds at most twice `room` subsets to those found.
    pub fn advance(
        &mut self,
        room: usize,
        oracle: &dyn Oracle,
        meter: &mut Meter<'_>,
    ) -> Result<Listed, Error> {
        let (lists, workers) = (&self.lists, self.sweeps.len());
        let most_sum = lists.halves[0].most_sum + lists.halves[1].most_sum;
        let [low, high] =
            [self.window.0, self.window.1].map(|sum| sum.saturating_sub(lists.complement.sum));
        let (window, quota) = (
            (low.max(0), high.min(most_sum)),
            room.div_ceil(workers).min(USUAL_QUOTA.max(room / 64)),
        );
        if window.0 > window.1 {
            return Ok(Listed::All);
        }
        let per_worker = Join::bytes(lists.slab_keys, lists.most_survivors(quota))
            + lists.halves.iter().map(|half| 2 * half.rows_len() * size_of::<Row>()).sum::<usize>();
        let held = lists.halves.iter().map(Half::bytes).sum::<usize>() + workers * per_worker;
        let subsets = (self.found.len() + room / 4 + 6 * workers * quota) as f64;
        meter.limits().admit(held as f64 + subsets * size_of::<Subset>() as f64)?;
        let ended = take_turns(oracle, &mut self.sweeps, meter, &|_, sweep, steps, meter| {
            Ok(sweep.resume(lists, (window, quota), steps, meter)?)
        });
        let mut listed = Listed::All;
        for sweep in &mut self.sweeps {
            let len = self.found.len() + sweep.found.len();
            if len > self.found.capacity() {
                meter.limits().reserve(&mut self.found, len + room / 4)?;
            }
            self.found.append(&mut sweep.found);
            if let Some(sample) = sweep.jam.take() {
                listed = Listed::Jammed(sample);
            } else if listed == Listed::All && !sweep.is_done(lists) {
                listed = Listed::Some;
            }
        }
        ended.map(|()| listed)
    }
}
