//! The kinds as points, and tangents of a part's loss by finite differences.
//!
//! A *score* is what a tangent charges for one agent. For k-means it is the squared distance to
//! the part's centre, less a term that is the same for all parts.

use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::model::oracle::Oracle;
use crate::presolve::Presolved;
use alloc::vec::Vec;

/// The score of a part that is to take nobody. It is finite, so that differences stay numbers.
const CLOSED: f64 = 1e150;
/// About the second cache. It affects only how work is counted.
const CACHE_BYTES: usize = 1 << 21;
/// A difference spans this share of an attribute's mean deviation. Less follows a sharp bend
/// better, and more drowns the rounding of the cost.
const DIFFERENCE_SPAN: f64 = 1.0 / 32.0;

/// All that evaluates a partition. Only the space may be shared between threads as it is.
pub(super) type Cost<'a> = (&'a Space<'a>, &'a dyn Oracle);

#[derive(Clone, Default)]
pub(crate) struct Tangent {
    pub slope: Vec<f64>,
    /// The score at the origin.
    pub intercept: f64,
}

impl Tangent {
    #[inline]
    pub fn score(&self, point: &[f64]) -> f64 {
        self.intercept + self.slope.iter().zip(point).map(|(slope, x)| slope * x).sum::<f64>()
    }

    pub fn close(&mut self) {
        self.slope.fill(0.0);
        self.intercept = CLOSED;
    }

    pub fn is_closed(&self) -> bool {
        self.intercept == CLOSED
    }
}

struct Axis {
    /// The mean over all agents. Points are measured from it, which keeps scores small.
    origin: f64,
    step: i64,
    /// The least and the greatest sum of any agents.
    reach: (i64, i64),
}

pub(crate) struct Space<'a> {
    pub input: &'a Presolved,
    axes: Vec<Axis>,
    /// For each kind, the mean row of its agents.
    points: Vec<f64>,
    /// For each kind, its score in a part of its own, which no tangent of a homogeneous cost beats.
    floors: Vec<f64>,
    pub spend_limit: f64,
}

impl<'a> Space<'a> {
    pub fn bytes(input: &Presolved) -> f64 {
        8.0 * input.counts.len() as f64 * (input.attributes + 1) as f64
    }

    pub fn new(
        input: &'a Presolved,
        oracle: &dyn Oracle,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Limit> {
        let (kinds, d) = (input.counts.len(), input.attributes);
        let mut space = Self {
            input,
            axes: Vec::new(),
            points: Vec::with_capacity(kinds * d),
            floors: Vec::with_capacity(kinds),
            spend_limit: oracle.spend_limit().map_or(f64::NEG_INFINITY, |limit| limit.to_f64()),
        };
        for i in 0..d {
            meter.spend(4 * kinds as u64)?;
            space.axes.push(Axis::new(input, i));
        }
        // What a part costs beyond the scores of its agents, such as a fixed charge.
        let (mut tangent, mut charge) = (Tangent::default(), 0.0);
        for kind in 0..kinds {
            meter.spend(space.steps_per_loss() + 2 * d as u64)?;
            let (row, weight) = (input.row(kind), input.rules.weight(kind));
            let centred = |(&sum, axis): (&i64, &Axis)| sum as f64 / weight as f64 - axis.origin;
            space.points.extend(row.iter().zip(&space.axes).map(centred));
            let alone = space.loss(oracle, 0, row, weight).unwrap_or(0.0);
            if kind == kinds / 2 {
                space.linearize(oracle, 0, row, weight, &mut tangent);
                charge = alone - weight as f64 * tangent.score(space.point(kind));
            }
            space.floors.push(alone);
        }
        for (kind, floor) in space.floors.iter_mut().enumerate() {
            let charge = if tangent.is_closed() { 0.0 } else { charge };
            *floor = (*floor - charge) / input.rules.weight(kind) as f64;
        }
        Ok(space)
    }

    #[inline]
    pub fn point(&self, kind: usize) -> &[f64] {
        &self.points[kind * self.axes.len()..][..self.axes.len()]
    }

    #[inline]
    pub fn floor(&self, kind: usize) -> f64 {
        self.floors[kind]
    }

    /// The Bregman divergence of a kind from a tangent: for k-means, its squared distance.
    #[inline]
    pub fn divergence(&self, kind: usize, tangent: &Tangent) -> f64 {
        (tangent.score(self.point(kind)) - self.floors[kind]).max(0.0)
    }

    pub fn mean(&self, sums: &[i64], size: u64) -> impl Iterator<Item = f64> {
        let size = size.max(1) as f64;
        sums.iter().zip(&self.axes).map(move |(&sum, axis)| sum as f64 / size - axis.origin)
    }

    /// What `tangent` charges for an agent whose attributes are all zero.
    pub fn charge_per_agent(&self, tangent: &Tangent) -> f64 {
        let rises = tangent.slope.iter().zip(&self.axes).map(|(slope, axis)| slope * axis.origin);
        tangent.intercept - rises.sum::<f64>()
    }

    /// Whether each sum, taken alone, is between the least and the greatest of any agents.
    pub fn is_in_reach(&self, sums: &[i64]) -> bool {
        self.axes.iter().zip(sums).all(|(axis, &sum)| axis.moved(sum, 0).is_some())
    }

    /// The members of a part lie all over the points, which beyond some size are not in the cache.
    pub fn steps_to_fetch(&self) -> u64 {
        if size_of_val(&self.points[..]) > CACHE_BYTES { 24 } else { 0 }
    }

    pub fn steps_per_loss(&self) -> u64 {
        10 + self.axes.len() as u64
    }

    pub fn steps_per_tangent(&self) -> u64 {
        40 + (2 * self.axes.len() as u64 + 3) * self.steps_per_loss()
    }

    fn loss(&self, oracle: &dyn Oracle, k: usize, sums: &[i64], size: u64) -> Option<f64> {
        let cost = oracle.part_cost(k, sums, size as i64).ok()?.to_f64();
        cost.is_finite().then_some(if self.input.shape.maximize { -cost } else { cost })
    }

    /// The tangent of part `k` if it held one unit of `kind` alone.
    pub fn seed(&self, oracle: &dyn Oracle, k: usize, kind: usize, tangent: &mut Tangent) {
        self.linearize(oracle, k, self.input.row(kind), self.input.rules.weight(kind), tangent);
    }

    /// Sets `tangent` to that of part `k`, or closes it if the part is empty or has no finite loss.
    pub fn linearize(
        &self,
        oracle: &dyn Oracle,
        k: usize,
        sums: &[i64],
        size: u64,
        tangent: &mut Tangent,
    ) {
        tangent.slope.resize(sums.len(), 0.0);
        let Some(here) = (size > 0).then(|| self.loss(oracle, k, sums, size)).flatten() else {
            return tangent.close();
        };
        let derivative = |behind: Option<f64>, ahead: Option<f64>| match (behind, ahead) {
            (Some(behind), Some(ahead)) => Some((ahead - behind) / 2.0),
            _ => behind.map(|behind| here - behind).or(ahead.map(|ahead| ahead - here)),
        };
        let mut probe = sums.to_vec();
        for (i, axis) in self.axes.iter().enumerate() {
            let mut at = |step: i64| {
                probe[i] = axis.moved(sums[i], step)?;
                self.loss(oracle, k, &probe, size)
            };
            let rise = derivative(at(-axis.step), at(axis.step));
            tangent.slope[i] = rise.unwrap_or(0.0) / axis.step as f64;
            probe[i] = sums[i];
        }
        // The size is varied together with the sums, by an average agent. A cost of means is
        // straight in that direction, and sharply bent in that of the size alone.
        let average = |i: usize| sums[i] / size as i64;
        let mut along = |agents: i64| {
            let size = size.checked_add_signed(agents)?;
            for (i, axis) in self.axes.iter().enumerate() {
                probe[i] = axis.moved(sums[i], average(i).checked_mul(agents)?)?;
            }
            let is_sized = (1..=self.input.sizes.rules[k].most).contains(&size);
            is_sized.then(|| self.loss(oracle, k, &probe, size)).flatten()
        };
        let score = derivative(along(-1), along(1)).unwrap_or(here / size as f64);
        let rise = |i: usize| tangent.slope[i] * (average(i) as f64 - self.axes[i].origin);
        tangent.intercept = score - (0..sums.len()).map(rise).sum::<f64>();
        if tangent.intercept.is_nan() || tangent.intercept.abs() >= CLOSED {
            tangent.close();
        }
    }
}

impl Axis {
    fn new(input: &Presolved, attribute: usize) -> Self {
        let agents = input.agents as f64;
        let origin = input.total(attribute) as f64 / agents;
        let (mut deviation, mut reach) = (0.0, (0, 0));
        for (kind, (value, &count)) in input.column(attribute).zip(&input.counts).enumerate() {
            let expected = origin * input.rules.weight(kind) as f64;
            deviation += (value as f64 - expected).abs() * count as f64;
            reach.0 += value.min(0) * count as i64;
            reach.1 += value.max(0) * count as i64;
        }
        Self { origin, step: ((DIFFERENCE_SPAN * deviation / agents) as i64).max(1), reach }
    }

    fn moved(&self, sum: i64, step: i64) -> Option<i64> {
        sum.checked_add(step).filter(|sum| (self.reach.0..=self.reach.1).contains(sum))
    }
}
