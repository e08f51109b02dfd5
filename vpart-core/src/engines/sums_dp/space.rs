//! The state space: the coordinates of a state, and the box that holds every reachable one. Laying
//! it out takes a few passes over the kinds, and neither sorts nor allocates.

use super::axis::{Axis, Measure, fit};
use super::items::{Bundle, Freedom, Items};
use core::cmp::Reverse;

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
