//! The complete search for two parts, in the memory of Schroeppel and Shamir's algorithm.
//!
//! The subsets of each quarter of the agents are sorted by one *lead* attribute. Two quarters make
//! a half, whose subsets are listed one *slab* of lead sums at a time, and joined with those of the
//! other half that could bring the lead into the window. Every subset in the window is evaluated.

use super::Record;
use super::join;
use super::slab::Slab;
use super::window::Window;
use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::base::sort::SharedSort;
use crate::model::oracle::Oracle;
use crate::presolve::Presolved;
use crate::search::Run;
use crate::search::engine::Task;
use crate::search::rounds::round;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

/// A quarter of these has 2^17 subsets, and the whole search takes some ten minutes.
const MOST_ITEMS: usize = 68;
/// The subsets in a slab, unless the window is wider than that. More spill out of the cache, and
/// with fewer the search of the quarters for each slab begins to count.
const SLAB: f64 = 16384.0;
/// The subsets of a half that are held at once. More help wide windows, and need more memory.
const MOST_HELD: usize = 1 << 17;
/// The slabs of a round. More keep more threads busy, and narrow the window later.
const SLABS_PER_ROUND: usize = 16;
/// The random subsets from which each border between slabs is placed. More make them more even.
const DRAWS_PER_SLAB: usize = 8;

/// Any number of a kind's agents is a sum of some of these: 1, 2, 4, and so on, and the rest.
fn items(input: &Presolved) -> impl Iterator<Item = (usize, u64)> {
    input.counts.iter().enumerate().flat_map(move |(kind, &count)| {
        let mut left = count - u64::from(kind == 0 && is_mirrored(input));
        (0..u64::BITS).map_while(move |bit| {
            let agents = left.min(1 << bit);
            left -= agents;
            (agents > 0).then_some((kind, agents))
        })
    })
}

/// Whether the parts are interchangeable, so that the first agent may stay in part 1.
fn is_mirrored(input: &Presolved) -> bool {
    input.sizes.rules[1].twin.is_some()
}

/// The standard deviation of an attribute's sum over random subsets.
fn deviation(input: &Presolved, attribute: usize) -> f64 {
    let sums = items(input).map(|(kind, agents)| input.row(kind)[attribute] as f64 * agents as f64);
    libm::sqrt(1.0 + sums.map(|sum| sum * sum).sum::<f64>()) / 2.0
}

fn width(window: &Window, attribute: usize) -> f64 {
    window.sums[attribute].1.abs_diff(window.sums[attribute].0) as f64 + 1.0
}

/// The work of the search, which without a window is that for one that holds a few subsets.
pub(super) fn steps(input: &Presolved, window: Option<&Window>) -> f64 {
    if input.parts() != 2 || items(input).nth(MOST_ITEMS).is_some() {
        return f64::INFINITY;
    }
    let (n, d) = (items(input).count() as f64, input.attributes as f64);
    let (mut inside, mut near) = (libm::exp2(n), libm::exp2(n));
    for i in 0..input.attributes {
        // Sums of one sign move together, so they spread only half as far as each alone suggests.
        let of_window = |window| width(window, i) / (1.25 * deviation(input, i));
        let share = window.map_or(libm::exp2(-n / d), of_window);
        (inside, near) = (inside * share.min(1.0), near * (3.0 * share).min(1.0));
    }
    2e4 + libm::exp2(n / 2.0) * (80.0 + 15.0 * d) + near * d / 8.0 + inside * (30.0 + 8.0 * d)
}

/// The distinct subsets of some items, in ascending order of the lead.
pub(super) struct Quarter {
    pub items: Vec<(usize, u64)>,
    pub leads: Vec<i64>,
    /// The sums and then the size of each subset.
    pub totals: Vec<i64>,
    pub masks: Vec<u32>,
}

impl Quarter {
    fn new(
        input: &Presolved,
        items: Vec<(usize, u64)>,
        lead: usize,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Limit> {
        let width = input.attributes + 1;
        let mut all = vec![0_i64; width];
        for &(kind, agents) in &items {
            meter.spend((all.len() * 2 + all.len() / width * 120) as u64)?;
            let (old, row) = (all.len(), input.row(kind).iter().chain(&[1]));
            all.extend_from_within(..);
            all[old..].iter_mut().zip(row.cycle()).for_each(|(sum, x)| *sum += x * agents as i64);
        }
        let totals = |mask: &u32| &all[*mask as usize * width..][..width];
        let mut masks: Vec<u32> = (0..1 << items.len()).collect();
        masks.sort_on(|mask| (totals(mask)[lead], totals(mask), *mask));
        masks.dedup_by_key(|mask| totals(mask));
        let leads = masks.iter().map(|mask| totals(mask)[lead]).collect();
        Ok(Self { items, leads, totals: masks.iter().flat_map(totals).copied().collect(), masks })
    }
}

pub(super) struct Exact {
    pub quarters: Vec<Quarter>,
    pub lead: usize,
    pub held: usize,
    /// For each attribute and the size, a bound on the magnitude of any sum.
    pub magnitudes: Vec<f64>,
    /// The lead sums of the first half in each slab that is left, with the likeliest last.
    slabs: Vec<Range<i128>>,
}

pub(super) struct Piece {
    pub slab: Range<i128>,
    is_done: bool,
    pub record: Record,
}

impl Exact {
    pub fn new(input: &Presolved, window: &Window, meter: &mut Meter<'_>) -> Result<Self, Limit> {
        let selectivity = |&i: &usize| deviation(input, i) / width(window, i);
        let by_selectivity = |a: &usize, b: &usize| selectivity(a).total_cmp(&selectivity(b));
        let lead = (0..input.attributes).max_by(by_selectivity).unwrap_or(0);
        let (items, row) = (items(input).collect::<Vec<_>>(), 8 * (input.attributes + 1));
        let fixed = libm::exp2(items.len().div_ceil(4) as f64) * (7 * (row + 12)) as f64
            + libm::exp2(items.len() as f64 / 2.0) / SLAB * 256.0;
        let per_held = (SLABS_PER_ROUND * (4 * (row + 8) + join::BYTES_PER_POINT)) as f64;
        let room = (meter.limits().memory as f64 / 2.0 - fixed) / per_held;
        let held = (room as usize).clamp(64, MOST_HELD);
        meter.limits().admit(fixed + held as f64 * per_held)?;
        let mut quarters = Vec::new();
        for first in 0..4 {
            let own = items.iter().copied().skip(first).step_by(4).collect();
            quarters.push(Quarter::new(input, own, lead, meter)?);
        }

        let (first, second) = (&quarters[0].leads, &quarters[2].leads);
        let subsets = first.len() as f64 * second.len() as f64;
        let (step, mut rng) = (DRAWS_PER_SLAB, meter.rng());
        let draws = (subsets / SLAB.min(held as f64 / 2.0)) as usize * step;
        meter.spend(40 * draws as u64)?;
        let draw = |_| first[rng.index(first.len())] + second[rng.index(second.len())];
        let mut sample: Vec<i64> = (0..draws).map(draw).collect();
        sample.sort_unstable();
        let (mut slabs, mut start, mut merged) = (Vec::new(), i128::from(i64::MIN), 0.0);
        for border in sample.into_iter().skip(step).step_by(step).map(i128::from) {
            merged += SLAB;
            let is_full =
                (border - start) as f64 >= 2.0 * width(window, lead) || merged >= held as f64 / 2.0;
            if is_full && border > start {
                slabs.push(start..border);
                (start, merged) = (border, 0.0);
            }
        }
        slabs.push(start..i128::from(i64::MAX) + 1);
        let middle = slabs[slabs.len() / 2].start;
        slabs.sort_on(|slab| core::cmp::Reverse(slab.start.abs_diff(middle)));
        let magnitude = |i: usize| -> f64 {
            input.column(i).zip(&input.counts).map(|(x, &n)| (x as f64).abs() * n as f64).sum()
        };
        let magnitudes =
            (0..input.attributes).map(magnitude).chain([input.agents as f64]).collect();
        Ok(Self { quarters, lead, held, magnitudes, slabs })
    }

    /// Searches some slabs, and says whether none is left. One that a limit cuts short stays.
    pub fn advance(
        &mut self,
        Task { input, oracle, .. }: Task<'_>,
        window: &Window,
        run: &mut Run<'_>,
    ) -> Result<bool, Error> {
        let (to_beat, steps) = (run.best.cost(), run.meter.steps_left().min(1 << 48));
        // Unless the slice has room for several slabs, one gets all of it.
        let likely = SLAB as u64 * (150 + 30 * input.attributes as u64);
        let len = (steps / likely).clamp(1, SLABS_PER_ROUND as u64) as usize;
        let slabs = self.slabs.drain(self.slabs.len().saturating_sub(len)..);
        let mut pieces: Vec<_> =
            slabs.map(|slab| Piece { slab, is_done: false, record: None }).collect();
        let work = |oracle: &dyn Oracle, piece: &mut Piece, mut meter: Meter<'_>| {
            let ended = Slab { exact: self, input, oracle, window, to_beat }.run(piece, &mut meter);
            piece.is_done = ended.is_ok();
            (meter.spent(), ended)
        };
        let ended = round(oracle, &mut pieces, steps, &mut run.meter, &work);
        for (_, shares) in pieces.iter().filter_map(|piece| piece.record.as_ref()) {
            run.offer(oracle, input, shares, Method::MeetInTheMiddle)?;
        }
        self.slabs
            .extend(pieces.into_iter().filter(|piece| !piece.is_done).map(|piece| piece.slab));
        if self.slabs.is_empty() { Ok(true) } else { ended.map(|()| false) }
    }
}
