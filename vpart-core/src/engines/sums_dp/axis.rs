//! One coordinate of the state space, and the interval that holds all its reachable values.

use super::items::{Bundle, Items};
use crate::base::integer::floor_div;

/// The bundles from which a quantile is estimated. More give a tighter box, and take more stack.
const SAMPLES: usize = 64;

/// One coordinate of the state.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Axis {
    pub(super) part: usize,
    pub(super) measure: Measure,
    /// The most agents that the part can hold in a table, if its size is counted.
    pub(super) capacity: Option<u64>,
    /// The ends of the box.
    pub(super) low: i128,
    pub(super) high: i128,
    /// In a dense table, the bits from one coordinate to the next.
    pub(super) stride: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Measure {
    #[default]
    Size,
    /// The sum is `origin` times the part's size, plus `unit` times the coordinate. Where the size
    /// is counted no step is negative, and elsewhere the origin is zero.
    Sum { attribute: usize, origin: i64, unit: u64 },
}

impl Axis {
    #[inline]
    pub(super) fn width(&self) -> u128 {
        self.high.abs_diff(self.low) + 1
    }

    pub(super) fn attribute(&self) -> Option<usize> {
        if let Measure::Sum { attribute, .. } = self.measure { Some(attribute) } else { None }
    }

    /// How far `bundle` moves this coordinate when it joins the axis's part.
    #[inline]
    pub(super) fn step(&self, items: &Items<'_>, bundle: Bundle) -> i128 {
        let of_one = match self.measure {
            Measure::Size => items.weight(bundle.kind).into(),
            Measure::Sum { attribute, origin, unit: 1 } => {
                items.excess(bundle.kind, attribute, origin)
            }
            Measure::Sum { attribute, origin, unit } => {
                let excess = items.excess(bundle.kind, attribute, origin);
                excess.signum() * i128::from(excess.unsigned_abs() as u64 / unit)
            }
        };
        of_one * i128::from(bundle.items)
    }

    /// At least the sum of the steps, each times `sign`, of any `agents` among `bundles`. This is the
    /// Lagrangian bound of a knapsack, which holds at every price for an agent and is tight at the
    /// step of the last agent that fits.
    pub(super) fn most(
        &self,
        items: &Items<'_>,
        bundles: impl ExactSizeIterator<Item = Bundle> + Clone,
        (agents, sign): (u64, i128),
    ) -> i128 {
        let per_agent = |kind| {
            let step = sign * self.step(items, Bundle { kind, items: 1 });
            match items.weight(kind) {
                1 => step,
                weight => -floor_div(-step, weight.into()),
            }
        };
        let (mut sample, spacing) = ([(0, 0); SAMPLES], bundles.len().div_ceil(SAMPLES).max(1));
        let sample = &mut sample[..bundles.len().div_ceil(spacing)];
        for (entry, bundle) in sample.iter_mut().zip(bundles.clone().step_by(spacing)) {
            *entry = (per_agent(bundle.kind), items.size(bundle));
        }
        sample.sort_unstable();
        let mut room = agents / spacing as u64;
        let is_last =
            |entry: &&(i128, u64)| room.checked_sub(entry.1).map(|left| room = left).is_none();
        let price = sample.iter().rev().find(is_last).or(sample.first()).map_or(0, |entry| entry.0);
        let (mut bound, mut dearest) = (price * i128::from(agents), price);
        for bundle in bundles {
            let own = per_agent(bundle.kind);
            bound = bound
                .saturating_add((own - price).max(0).saturating_mul(items.size(bundle).into()));
            dearest = dearest.max(own);
        }
        bound.min(dearest.saturating_mul(agents.into()))
    }
}

/// Sets the ends of each axis to what `bundles` can reach.
pub(super) fn fit(
    items: &Items<'_>,
    axes: &mut [Axis],
    bundles: impl ExactSizeIterator<Item = Bundle> + Clone,
) {
    let agents: u64 = bundles.clone().map(|bundle| items.size(bundle)).sum();
    for index in 0..axes.len() {
        let axis = axes[index];
        let is_alike =
            |other: &&Axis| (other.measure, other.capacity) == (axis.measure, axis.capacity);
        let known = axes[..index].iter().rev().take(items.parts()).find(is_alike);
        (axes[index].low, axes[index].high) =
            known.map(|other| (other.low, other.high)).unwrap_or_else(|| {
                let steps = bundles.clone().map(|bundle| axis.step(items, bundle));
                let (low, high) =
                    steps.fold((0, 0), |ends, step| (ends.0 + step.min(0), ends.1 + step.max(0)));
                let capacity = axis.capacity.filter(|&capacity| capacity < agents);
                (
                    low,
                    capacity.map_or(high, |most| {
                        high.min(axis.most(items, bundles.clone(), (most, 1)))
                    }),
                )
            });
    }
}
