//! Prefix sums of the agents in order of slope, at the *cuts*: the places at which a run may end.

use super::Axis;
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::base::sort::SharedSort;
use crate::engines::concave::shapes::binding_sizes;
use crate::model::Share;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::ops::Range;
use hashbrown::HashSet;

/// With the set of those that are seen while they are listed.
const BYTES_PER_CUT: f64 = 64.0;

/// With no more agents per kind than this, a cut after every agent is as cheap as choosing.
const FEW_COPIES: u64 = 2;

#[derive(Clone)]
pub(super) struct Line {
    order: Vec<usize>,
    /// The agents before each cut, from 0 to n.
    pub cuts: Vec<u64>,
    /// Their totals along the axis and across it. These points form a convex chain.
    pub chain: Vec<[i64; 2]>,
    axis: Axis,
}

/// A part, and the cuts between which its run lies.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub part: usize,
    pub start: usize,
    pub end: usize,
}

impl Line {
    pub fn new(input: &Presolved, axis: Axis, meter: &mut Meter<'_>) -> Result<Self, Limit> {
        let vector = |kind: usize| match axis {
            Axis::Size | Axis::Sign => [1, input.row(kind)[0]],
            Axis::Attribute(i) => [input.row(kind)[i], input.row(kind)[1 - i]],
        };
        let compare = |&a: &usize, &b: &usize| match axis {
            Axis::Size => a.cmp(&b),
            Axis::Sign => (vector(a)[1] >= 0).cmp(&(vector(b)[1] >= 0)),
            Axis::Attribute(_) => compare_slopes(vector(a), vector(b)),
        };
        let mut order: Vec<usize> = (0..input.counts.len()).collect();
        meter.charge(if axis == Axis::Size { 10 } else { 100 } * order.len() as u64);
        order.sort_with(compare);
        let mut cuts = vec![0];
        for parallel in order.chunk_by(|a, b| compare(a, b).is_eq()) {
            let agents: u64 = parallel.iter().map(|&kind| input.counts[kind]).sum();
            cuts.push(cuts[cuts.len() - 1] + agents);
        }
        let cuts = with_cuts_inside_kinds(input, cuts, meter)?;
        let mut chain = vec![[0, 0]];
        let (mut total, mut passed) = ([0, 0], 0);
        for &kind in &order {
            let (vector, count) = (vector(kind), input.counts[kind]);
            let after = |agents: u64| [0, 1].map(|i| total[i] + vector[i] * agents as i64);
            while let Some(cut) = cuts.get(chain.len()).filter(|&&cut| cut <= passed + count) {
                chain.push(after(cut - passed));
            }
            (total, passed) = (after(count), passed + count);
        }
        Ok(Self { order, cuts, chain, axis })
    }

    pub fn bytes(&self) -> f64 {
        BYTES_PER_CUT * self.cuts.len() as f64
    }

    /// The cuts with `least..=most` agents before them.
    #[inline]
    pub fn between(&self, least: u64, most: u64) -> Range<usize> {
        let last = self.cuts.len() as u64 - 1;
        if self.cuts[last as usize] == last {
            return least.min(last + 1) as usize..most.min(last) as usize + 1;
        }
        self.cuts.partition_point(|&cut| cut < least)..self.cuts.partition_point(|&cut| cut <= most)
    }

    /// The sums and the size of the run between two cuts, with `lift` added across the axis. With one
    /// attribute, the second sum is to be ignored.
    #[inline(always)]
    pub fn run(&self, start: usize, end: usize, lift: i64) -> ([i64; 2], i64) {
        let (from, to) = (self.chain[start], self.chain[end]);
        let (along, across) = (to[0] - from[0], to[1] - from[1] + lift);
        match self.axis {
            Axis::Size | Axis::Sign => ([across, 0], along),
            Axis::Attribute(i) => {
                let size = (self.cuts[end] - self.cuts[start]) as i64;
                (if i == 0 { [along, across] } else { [across, along] }, size)
            }
        }
    }

    pub fn attributes(&self) -> usize {
        1 + usize::from(matches!(self.axis, Axis::Attribute(_)))
    }

    /// The same line with about `wanted` of its cuts. Half are evenly spaced, and half lie where the
    /// chain bends, so that sparse stretches keep theirs.
    pub fn coarsened(&self, wanted: usize) -> Self {
        let segment =
            |i: usize| [0, 1].map(|axis| (self.chain[i + 1][axis] - self.chain[i][axis]) as f64);
        let bend = |i: usize| {
            let ([run, rise], [next_run, next_rise]) = (segment(i - 1), segment(i));
            libm::sqrt((next_rise * run - rise * next_run).abs() / (run + next_run).max(1.0))
        };
        let last = self.cuts.len() - 1;
        let total = (1..last).map(bend).sum::<f64>().max(f64::MIN_POSITIVE);
        let (mut kept, mut due) = (vec![0], 0.0);
        for i in 1..last {
            due += (1.0 / last as f64 + bend(i) / total) * wanted as f64 / 2.0;
            if due >= 1.0 {
                kept.push(i);
                due = (due - 1.0).min(0.5);
            }
        }
        kept.push(last);
        let (cuts, chain) = kept.iter().map(|&i| (self.cuts[i], self.chain[i])).unzip();
        Self { order: self.order.clone(), cuts, chain, axis: self.axis }
    }

    /// The partition of `stretches`, which follow each other from the first cut to the last.
    pub fn shares(&self, input: &Presolved, stretches: &[Stretch]) -> Vec<Share> {
        let (mut shares, mut next, mut taken) = (Vec::new(), 0, 0);
        for &Stretch { part, start, end } in stretches {
            let mut wanted = self.cuts[end] - self.cuts[start];
            while wanted > 0 {
                let kind = self.order[next];
                let agents = wanted.min(input.counts[kind] - taken);
                shares.push(Share { kind, part, agents });
                (wanted, taken) = (wanted - agents, taken + agents);
                if taken == input.counts[kind] {
                    (next, taken) = (next + 1, 0);
                }
            }
        }
        shares
    }
}

/// From straight down to straight up, with the zero vector before all.
fn compare_slopes(a: [i64; 2], b: [i64; 2]) -> Ordering {
    let band = |[along, across]: [i64; 2]| match (along, across.signum()) {
        (0, 0) => 0,
        (0, -1) => 1,
        (0, _) => 3,
        _ => 2,
    };
    let product = |x: i64, y: i64| i128::from(x) * i128::from(y);
    band(a).cmp(&band(b)).then_with(|| product(a[1], b[0]).cmp(&product(b[1], a[0])))
}

/// At a vertex, a cut inside a kind is held there by a sequence of runs that are all at a size
/// limit and lead to a border between kinds.
fn with_cuts_inside_kinds(
    input: &Presolved,
    borders: Vec<u64>,
    meter: &mut Meter<'_>,
) -> Result<Vec<u64>, Limit> {
    let (ends, n) = (binding_sizes(input), input.agents);
    if ends.is_empty() {
        return Ok(borders);
    }
    if n <= FEW_COPIES * borders.len() as u64 {
        return Ok((0..=n).collect());
    }
    let mut cuts = borders.clone();
    for step in [u64::checked_add, u64::checked_sub] {
        let mut seen: HashSet<u64> = borders.iter().copied().collect();
        let mut frontier = borders.clone();
        for _ in 1..input.parts() {
            for cut in core::mem::take(&mut frontier) {
                meter.spend(20 * ends.len() as u64)?;
                meter.limits().admit(BYTES_PER_CUT * (cuts.len() + frontier.len()) as f64)?;
                let reached = ends.iter().filter_map(|&end| step(cut, end));
                frontier.extend(reached.filter(|&next| next < n && seen.insert(next)));
            }
            cuts.extend(&frontier);
        }
    }
    cuts.sort_unstable();
    cuts.dedup();
    Ok(cuts)
}
