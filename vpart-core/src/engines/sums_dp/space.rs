//! The state space: the coordinates of a state, and the box that holds every reachable one. Laying
//! it out takes a few passes over the kinds, and neither sorts nor allocates.

use super::items::{Bundle, Freedom, Items};
use core::cmp::Reverse;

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

/// How the sizes of a final state are known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum SizeSource {
    /// From the size axes. A part without one may have any size, and nothing reads it.
    Axes,
    /// Parts only have to be nonempty, and this attribute has one strict sign, so its sum tells.
    NonzeroSum { attribute: usize },
    /// The attributes count types, so they add up to the size.
    SumOfCounts,
}

#[derive(Clone, Copy)]
pub(crate) struct Space<'a> {
    pub(super) items: &'a Items<'a>,
    /// The sum axes, the widest first, and then the size axes.
    pub(super) axes: &'a [Axis],
    pub(super) sum_axes: usize,
    pub(super) dropped: usize,
    pub(super) size_source: SizeSource,
}

impl<'a> Space<'a> {
    /// `room` holds (p − 1)(d + 1) axes. Counting every size adds axes, but it lets each attribute be
    /// measured from its minimum, which wins when the values are large and close.
    pub fn new(items: &'a Items<'a>, counts_all: bool, room: &'a mut [Axis]) -> Self {
        let (p, rules) = (items.parts(), items.sizes.rules());
        let size_source = if counts_all { SizeSource::Axes } else { size_source(items) };
        let is_free = |k: usize| !items.shape.reads_size && items.freedom[k] == Freedom::AnySize;
        let dropped = (0..p).max_by_key(|&k| (is_free(k), rules[k].most)).unwrap_or(0);
        let is_counted = |k| size_source == SizeSource::Axes && (counts_all || !is_free(k));
        let kept = (0..p).filter(|&k| k != dropped);

        let mut len = 0;
        let mut push = |part: usize, measure| {
            let capacity = is_counted(part).then_some(rules[part].most);
            room[len] = Axis { part, measure, capacity, ..Axis::default() };
            len += 1;
        };
        for attribute in 0..items.attributes {
            let mut measures = [None; 2];
            for part in kept.clone() {
                let measure = measures[usize::from(is_counted(part))].get_or_insert_with(|| {
                    let origin = if is_counted(part) { items.least(attribute) } else { 0 };
                    Measure::Sum { attribute, origin, unit: items.unit(attribute, origin) }
                });
                push(part, *measure);
            }
        }
        kept.filter(|&k| is_counted(k)).for_each(|part| push(part, Measure::Size));
        let (axes, sum_axes) = (&mut room[..len], (p - 1) * items.attributes);
        fit(items, axes, items.kinds());
        axes[..sum_axes]
            .sort_unstable_by_key(|axis| (Reverse(axis.width()), axis.part, axis.attribute()));
        Self { items, axes, sum_axes, dropped, size_source }
    }

    pub(super) fn size_axes(&self) -> &'a [Axis] {
        &self.axes[self.sum_axes..]
    }

    #[cfg(feature = "alloc")]
    pub(super) fn counts_every_size(&self) -> bool {
        self.size_axes().len() + 1 == self.items.parts()
    }

    /// The points in the box, saturated.
    pub fn states(&self) -> u64 {
        let width = |axis: &Axis| u64::try_from(axis.width()).unwrap_or(u64::MAX);
        self.axes.iter().map(width).fold(1, u64::saturating_mul)
    }

    /// Sorts small bundles first, so that the table stays small for as long as it can.
    pub fn sort(&self, bundles: &mut [Bundle]) {
        let part = self.axes[0].part;
        let magnitude = |&bundle: &Bundle| {
            let axes = self.axes[..self.sum_axes].iter().filter(|axis| axis.part == part);
            let steps = axes.map(|axis| axis.step(self.items, bundle).unsigned_abs());
            (steps.fold(0, u128::saturating_add), bundle.items, bundle.kind)
        };
        bundles.sort_unstable_by_key(magnitude);
    }

    /// Writes the sums and sizes of the state at `coordinates`, with all other agents in the dropped
    /// part. Arithmetic wraps, since only the sums of reachable states have to fit.
    #[inline]
    pub(super) fn decode(
        &self,
        coordinates: &[i64],
        totals: &[i64],
        sums: &mut [i64],
        sizes: &mut [i64],
    ) {
        let (d, dropped) = (self.items.attributes, self.dropped);
        (0..d).for_each(|i| sums[dropped * d + i] = totals[i]);
        sizes[dropped] = self.items.agents as i64;
        // The size axes come last, and the sums need them.
        for (axis, &coordinate) in self.axes.iter().zip(coordinates).rev() {
            match axis.measure {
                Measure::Size => {
                    sizes[axis.part] = coordinate;
                    sizes[dropped] -= coordinate;
                }
                Measure::Sum { attribute, origin, unit } => {
                    let above = coordinate.wrapping_mul(unit as i64);
                    let sum = origin.wrapping_mul(sizes[axis.part]).wrapping_add(above);
                    sums[axis.part * d + attribute] = sum;
                    sums[dropped * d + attribute] = sums[dropped * d + attribute].wrapping_sub(sum);
                }
            }
        }
        if self.size_source == SizeSource::SumOfCounts {
            sizes
                .iter_mut()
                .zip(sums.chunks_exact(d))
                .for_each(|(size, own)| *size = own.iter().sum());
        }
    }

    /// Whether part `k` has an allowed size, as far as no axis holds that. `sum` gives its sums.
    #[inline]
    pub(super) fn has_allowed_size(&self, k: usize, size: i64, sum: impl Fn(usize) -> i64) -> bool {
        let sizes = self.items.sizes;
        match self.size_source {
            SizeSource::Axes => true,
            SizeSource::NonzeroSum { attribute } => {
                sum(attribute) != 0 || self.items.freedom[k] == Freedom::AnySize
            }
            SizeSource::SumOfCounts => sizes.at_least(k, size as u64) == Some(size as u64),
        }
    }

    /// Adds up each attribute.
    pub(super) fn add_up(&self, totals: &mut [i64]) {
        for (i, total) in totals.iter_mut().enumerate() {
            let terms = self.items.column(i).zip(self.items.counts);
            *total = terms.map(|(value, &count)| value * count as i64).sum();
        }
    }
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
                weight => -(-step).div_euclid(weight.into()),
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

fn size_source(items: &Items<'_>) -> SizeSource {
    let freedom = &items.freedom[..items.parts()];
    let has_one_sign =
        |&i: &usize| items.column(i).all(|v| v > 0) || items.column(i).all(|v| v < 0);
    if items.shape.counts_types {
        SizeSource::SumOfCounts
    } else if !items.shape.reads_size
        && !freedom.contains(&Freedom::Limited)
        && freedom.contains(&Freedom::NotEmpty)
        && let Some(attribute) = (0..items.attributes).find(has_one_sign)
    {
        SizeSource::NonzeroSum { attribute }
    } else {
        SizeSource::Axes
    }
}
