//! Steepest descent and tabu search over single swaps, each the best of a sample.
//!
//! The descent never moves a pair away from its targets.

use super::pair::{Pair, Pick};
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::base::simd_level;
use alloc::vec::Vec;
use fearless_simd::dispatch;

/// Swaps that are rated at once, in vector registers.
const LANES: usize = 8;
/// While any swap helps, a small sample finds one. The sample grows to the largest when none does.
const SAMPLES: [usize; 3] = [7, 31, 127];
/// For this many steps, an agent that the walk has moved stays.
const TENURE: usize = 3;

/// Sampled holdings of both sides as points, the second side's stored by attribute.
#[derive(Default)]
struct Scan {
    picks: [Vec<Pick>; 2],
    first: Vec<f64>,
    second: Vec<[f64; LANES]>,
    /// Twice the transfer from the first side that would leave both equally far from their targets.
    wanted: Vec<f64>,
}

impl Scan {
    /// The sampled swap that brings the pair nearest, and the change in distance, halved.
    fn best(
        &mut self,
        pair: &mut Pair<'_, '_>,
        most: usize,
        resting: &[usize],
        meter: &mut Meter<'_>,
    ) -> Result<Option<([Pick; 2], f64)>, Limit> {
        for side in 0..2 {
            pair.sample(side, most, &mut self.picks[side]);
            self.picks[side].retain(|pick| {
                pick.is_none_or(|holding| !resting.contains(&pair.kind(side, holding)))
            });
        }
        let (axes, [first, second]) = (&pair.partition.axes, &self.picks);
        meter.spend(
            (100 + (first.len() + second.len()) * (10 + 2 * axes.len())
                + first.len() * second.len() * (2 + axes.len()) / LANES) as u64,
        )?;
        let point =
            |side, pick, &(i, scale): &(usize, f64)| pair.value(side, pick, i) as f64 * scale;
        self.first.clear();
        self.first.extend(
            first.iter().flat_map(|&pick| axes.iter().map(move |axis| point(0, pick, axis))),
        );
        self.second.clear();
        for picks in second.chunks(LANES) {
            let lanes = |axis| {
                core::array::from_fn(|lane| {
                    picks.get(lane).map_or(f64::NAN, |&pick| point(1, pick, axis))
                })
            };
            self.second.extend(axes.iter().map(lanes));
        }
        self.wanted.clear();
        self.wanted.extend(
            axes.iter().map(|&(i, scale)| (pair.excess(0, i) - pair.excess(1, i)) as f64 * scale),
        );
        let best = dispatch!(simd_level(), _ => best_swap(&self.first, &self.second, &self.wanted));
        Ok(best.map(|(a, b, change)| ([first[a], second[b]], change)))
    }
}

/// Swaps that change nothing, and the NaN that pads the last lanes, never win.
#[inline(always)]
fn best_swap(
    first: &[f64],
    second: &[[f64; LANES]],
    wanted: &[f64],
) -> Option<(usize, usize, f64)> {
    let (mut least, mut best) = (f64::INFINITY, None);
    for (a, point) in first.chunks_exact(wanted.len()).enumerate() {
        for (block, others) in second.chunks_exact(wanted.len()).enumerate() {
            let mut changes = [0.0; LANES];
            for ((own, others), wanted) in point.iter().zip(others).zip(wanted) {
                for lane in 0..LANES {
                    let moved = own - others[lane];
                    changes[lane] += moved * (moved - wanted);
                }
            }
            if changes.iter().fold(false, |wins, &change| wins | (change < least)) {
                for (lane, &change) in changes.iter().enumerate() {
                    if change < least
                        && point.iter().zip(others).any(|(own, others)| *own != others[lane])
                    {
                        (least, best) = (change, Some((a, block * LANES + lane, change)));
                    }
                }
            }
        }
    }
    best
}

/// How often to repeat a swap: the whole number nearest to the minimum along it that is allowed.
fn step_length(pair: &Pair<'_, '_>, picks: [Pick; 2]) -> u64 {
    let (mut along, mut squared) = (0.0, 0.0);
    for &(i, scale) in &pair.partition.axes {
        let moved = (pair.value(0, picks[0], i) as f64 - pair.value(1, picks[1], i) as f64) * scale;
        along += moved * (pair.excess(0, i) - pair.excess(1, i)) as f64 * scale;
        squared += moved * moved;
    }
    let supply = (0..2).filter_map(|side| Some(pair.agents(side, picks[side]?))).min().unwrap_or(0);
    let mut length = ((along / squared / 2.0 + 0.5) as u64).min(supply).max(1);
    let given = i64::from(picks[0].is_some()) - i64::from(picks[1].is_some());
    while length > 1 && !pair.may_give(given * length as i64) {
        length /= 2;
    }
    length
}

/// Swaps until no sampled swap brings the pair nearer, or for a while.
pub(super) fn descend(pair: &mut Pair<'_, '_>, meter: &mut Meter<'_>) -> Result<(), Limit> {
    let (mut scan, mut level) = (Scan::default(), 0);
    let holdings = pair.holdings(0).max(pair.holdings(1));
    meter.spend(holdings as u64)?;
    for _ in 0..64 + holdings / 4 {
        let before = pair.distance();
        if let Some((picks, _)) =
            scan.best(pair, SAMPLES[level], &[], meter)?.filter(|(_, change)| *change < 0.0)
        {
            let length = step_length(pair, picks);
            pair.send(0, picks[0], length);
            pair.send(1, picks[1], length);
        }
        if pair.distance() >= before {
            if level + 1 == SAMPLES.len() || SAMPLES[level] >= holdings {
                break;
            }
            level += 1;
        }
    }
    pair.tidy();
    Ok(())
}

/// Takes the best swap even if it leads away, and ends at the nearest state on the way. If that is
/// no nearer than the start it mostly goes back, but small parts need the change of scene.
pub(super) fn tabu_search(
    pair: &mut Pair<'_, '_>,
    effort: u32,
    meter: &mut Meter<'_>,
) -> Result<(), Limit> {
    let (mut scan, mut resting) = (Scan::default(), Vec::new());
    let holdings = pair.holdings(0) + pair.holdings(1);
    let accepts_worse = holdings < 64 && pair.partition.rng.u8(..8) == 0;
    let mut best = (if accepts_worse { f64::INFINITY } else { pair.distance() }, 0);
    let steps = if holdings < 64 { 4 + effort } else { (8 << effort) - 7 };
    for step in 0..steps {
        // Each walk begins with a swap by chance, or all from one state would be the same.
        let most = if step % 64 == 0 { 1 } else { SAMPLES[2] };
        let Some((picks, _)) = scan.best(pair, most, &resting, meter)? else { continue };
        for (side, pick) in picks.into_iter().enumerate() {
            resting.extend(pick.map(|holding| pair.kind(side, holding)));
            pair.send(side, pick, 1);
        }
        resting.drain(..resting.len().saturating_sub(2 * TENURE.min(holdings / 6)));
        if pair.distance() < best.0 {
            best = (pair.distance(), pair.mark());
        }
    }
    pair.rewind(best.1);
    Ok(())
}
