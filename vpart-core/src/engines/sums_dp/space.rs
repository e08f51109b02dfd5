//! The coordinates of a state, and the steps that agents take in them.

use crate::model::Share;
use crate::presolve::Presolved;
use alloc::vec::Vec;
use core::cmp::Reverse;

/// Equal agents that go into one part together.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bundle {
    pub kind: usize,
    pub agents: u64,
}

impl Bundle {
    pub fn share(self, part: usize) -> Share {
        Share { kind: self.kind, part, agents: self.agents }
    }
}

/// One coordinate of the state.
#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    pub part: usize,
    pub measure: Measure,
    /// The most agents that the part can hold in a table.
    pub capacity: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Measure {
    Size,
    /// The sum is `origin` times the part's size, plus `unit` times the coordinate.
    Sum {
        attribute: usize,
        origin: i64,
        unit: u64,
    },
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

/// The coordinates that an axis can take.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    pub low: i128,
    pub high: i128,
}

impl Extent {
    pub fn width(self) -> u128 {
        self.high.abs_diff(self.low) + 1
    }
}

pub(crate) struct StateSpace {
    /// The sum axes, widest first, then the size axes.
    pub(super) axes: Vec<Axis>,
    pub(super) extents: Vec<Extent>,
    pub(super) sum_axes: usize,
    pub(super) dropped: usize,
    pub(super) size_source: SizeSource,
    /// Small ones first, so that the table stays small for as long as it can.
    pub(super) bundles: Vec<Bundle>,
    pub(super) parts: usize,
}

impl StateSpace {
    pub(super) fn new(input: &Presolved, count_all: bool) -> Self {
        let (p, sizes) = (input.parts(), &input.sizes);
        let size_source = if count_all { SizeSource::Axes } else { size_source(input) };
        let free = |k| !input.shape.reads_size && sizes.declared(k).ranges() == [(0, input.agents)];
        let dropped = (0..p).max_by_key(|&k| (free(k), sizes.rules[k].most)).unwrap_or(0);
        let counted = |k| size_source == SizeSource::Axes && (count_all || !free(k));

        let mut axes = Vec::new();
        for attribute in 0..input.attributes {
            let least = input.column(attribute).min().unwrap_or(0);
            let [plain, shifted] = [0, least].map(|origin| Measure::Sum {
                attribute,
                origin,
                unit: input.unit(attribute, origin),
            });
            axes.extend((0..p).filter(|&k| k != dropped).map(|part| match counted(part) {
                true => Axis { part, measure: shifted, capacity: sizes.rules[part].most },
                false => Axis { part, measure: plain, capacity: input.agents },
            }));
        }
        let sum_axes = axes.len();
        let size_axis =
            |part| Axis { part, measure: Measure::Size, capacity: sizes.rules[part].most };
        axes.extend((0..p).filter(|&k| k != dropped && counted(k)).map(size_axis));

        let bundles = bundles(input, &axes[..sum_axes], p as u64);
        let mut measured: Vec<_> = extents(input, &axes, &bundles).into_iter().zip(axes).collect();
        measured[..sum_axes].sort_by_key(|(extent, _)| Reverse(extent.width()));
        let (extents, axes) = measured.into_iter().unzip();
        Self { axes, extents, sum_axes, dropped, size_source, bundles, parts: p }
    }

    pub(super) fn size_axes(&self) -> &[Axis] {
        &self.axes[self.sum_axes..]
    }

    pub(super) fn counts_every_size(&self) -> bool {
        self.size_axes().len() + 1 == self.parts
    }
}

impl Axis {
    /// How far one agent of `kind` moves this coordinate when it joins the axis's part.
    pub fn step(&self, input: &Presolved, kind: usize) -> i128 {
        match self.measure {
            Measure::Size => 1,
            Measure::Sum { attribute, origin, unit } => {
                let value = input.row(kind)[attribute];
                let distance = i128::from(value.abs_diff(origin) / unit);
                if value < origin { -distance } else { distance }
            }
        }
    }

    pub fn stride_of(&self, input: &Presolved, bundle: Bundle) -> i128 {
        self.step(input, bundle.kind) * i128::from(bundle.agents)
    }

    fn extent(&self, input: &Presolved, bundles: &[Bundle]) -> Extent {
        let mut steps: Vec<_> =
            bundles.iter().map(|b| (self.step(input, b.kind), b.agents)).collect();
        if steps.iter().map(|&(_, agents)| agents).sum::<u64>() > self.capacity {
            steps.sort_unstable();
        }
        let low = first_agents(steps.iter().filter(|(step, _)| *step < 0), self.capacity);
        let high = first_agents(steps.iter().rev().filter(|(step, _)| *step > 0), self.capacity);
        Extent { low, high }
    }
}

/// The sum of the steps of the first `agents` agents.
pub(super) fn first_agents<'a>(
    steps: impl Iterator<Item = &'a (i128, u64)>,
    mut agents: u64,
) -> i128 {
    let take = |&(step, available): &(i128, u64)| {
        let taken = available.min(agents);
        agents -= taken;
        step * i128::from(taken)
    };
    steps.map(take).sum()
}

/// The coordinates that `bundles` can reach on each axis.
pub(super) fn extents(input: &Presolved, axes: &[Axis], bundles: &[Bundle]) -> Vec<Extent> {
    let mut extents: Vec<Extent> = Vec::with_capacity(axes.len());
    for (index, axis) in axes.iter().enumerate() {
        let alike = |other: &Axis| (other.measure, other.capacity) == (axis.measure, axis.capacity);
        // The axes of one attribute are neighbours.
        let mut earlier = (0..index).rev().take(super::MAX_PARTS);
        let known = earlier.find(|&other| alike(&axes[other])).map(|other| extents[other]);
        extents.push(known.unwrap_or_else(|| axis.extent(input, bundles)));
    }
    extents
}

fn size_source(input: &Presolved) -> SizeSource {
    let n = input.agents;
    let declared = || (0..input.parts()).map(|k| input.sizes.declared(k).ranges());
    let one_sign = |&i: &usize| input.column(i).all(|v| v > 0) || input.column(i).all(|v| v < 0);
    if input.shape.counts_types {
        SizeSource::SumOfCounts
    } else if !input.shape.reads_size
        && declared().all(|set| set == [(0, n)] || set == [(1, n)])
        && declared().any(|set| set == [(1, n)])
        && let Some(attribute) = (0..input.attributes).find(one_sign)
    {
        SizeSource::NonzeroSum { attribute }
    } else {
        SizeSource::Axes
    }
}

/// Cuts each kind into O(p log count) bundles that can form any deal to p parts: some part gets at
/// least a p-th of what is left, so that many can go together.
fn bundles(input: &Presolved, sum_axes: &[Axis], p: u64) -> Vec<Bundle> {
    let mut bundles = Vec::with_capacity(input.counts.len());
    for (kind, mut left) in input.counts.iter().copied().enumerate() {
        while left > 0 {
            let agents = left.div_ceil(p);
            bundles.push(Bundle { kind, agents });
            left -= agents;
        }
    }
    let one_part = || sum_axes.iter().step_by(p as usize - 1);
    bundles.sort_by_cached_key(|&bundle| {
        let strides = one_part().map(|axis| axis.stride_of(input, bundle).unsigned_abs());
        (strides.fold(0, u128::saturating_add), bundle.agents)
    });
    bundles
}
