//! Bounds consistency on the sizes: those that each part has in some admissible *shape*, which is
//! the paper's word for the sizes of all parts.

use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::base::sort::SharedSort;
use crate::model::Share;
use crate::presolve::Presolved;
use crate::problem::sizes::Sizes;
use alloc::vec;
use alloc::vec::Vec;

impl Sizes {
    pub(super) fn least(&self) -> u64 {
        self.hull().map_or(0, |hull| hull.0)
    }

    pub(super) fn most(&self) -> u64 {
        self.hull().map_or(0, |hull| hull.1)
    }

    /// The ends of ranges that lie in `from..=to`.
    #[inline]
    pub(super) fn ends(&self, from: u64, to: u64) -> impl Iterator<Item = u64> {
        let ranges = &self.ranges()[self.ranges().partition_point(|&(_, high)| high < from)..];
        let ends = ranges
            .iter()
            .flat_map(|&(low, high)| core::iter::once(low).chain((high > low).then_some(high)));
        ends.skip_while(move |&end| end < from).take_while(move |&end| end <= to)
    }

    /// What may still be added to a part of `size` agents.
    pub(super) fn beyond(&self, size: u64) -> Self {
        let reaching = self.ranges().iter().filter(|&&(_, high)| high >= size);
        reaching.map(|&(low, high)| low.saturating_sub(size)..=high - size).collect()
    }

    /// The members of `set` that leave one of these from `total`.
    fn completed_by(&self, set: &[(u64, u64)], total: u64) -> Self {
        let mut common = Vec::new();
        for &(low, high) in self.ranges().iter().rev().filter(|range| range.0 <= total) {
            let (from, to) = (total.saturating_sub(high), total - low);
            let reaching = &set[set.partition_point(|range| range.1 < from)..];
            let meeting = reaching.iter().take_while(|range| range.0 <= to);
            common.extend(meeting.map(|range| (range.0.max(from), range.1.min(to))));
        }
        from_ranges(common)
    }

    /// The sums, up to `most`, of one of these and one of `others`. `held` counts the bytes kept.
    fn plus(
        &self,
        others: &[(u64, u64)],
        most: u64,
        held: &mut f64,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Limit> {
        let mut sums: Vec<(u64, u64)> = Vec::new();
        for other in others {
            let len = sums.len() + self.ranges().len();
            meter.limits().admit(*held + 48.0 * len as f64)?;
            // The usual case of one range is free, so that any work limit leaves a first partition.
            meter.spend(8 * (len as u64).saturating_sub(16))?;
            let shifted =
                self.ranges().iter().map(|own| (own.0 + other.0, most.min(own.1 + other.1)));
            sums.extend(shifted.take_while(|range| range.0 <= most));
            sums.sort_ascending();
            sums.dedup_by(|next, kept| {
                let joins = next.0 <= kept.1 + 1;
                if joins {
                    kept.1 = kept.1.max(next.1);
                }
                joins
            });
        }
        *held += 32.0 * sums.len() as f64;
        Ok(from_ranges(sums))
    }
}

fn from_ranges(ranges: Vec<(u64, u64)>) -> Sizes {
    ranges.into_iter().map(|(low, high)| low..=high).collect()
}

pub(super) struct Shapes {
    /// The groups of interchangeable parts.
    pub classes: Vec<Vec<usize>>,
    pub class_of: Vec<usize>,
    sets: Vec<Sizes>,
    /// For each part, the totals of the parts after it.
    later: Vec<Sizes>,
}

impl Shapes {
    /// Unless the sizes have many gaps.
    pub fn bytes(input: &Presolved) -> f64 {
        (2 * size_of::<Sizes>() + 64) as f64 * input.parts() as f64
    }

    /// `None` if no sizes add up to n.
    pub fn new(input: &Presolved, meter: &mut Meter<'_>) -> Result<Option<Self>, Limit> {
        let (p, n, mut held) = (input.parts(), input.agents, 0.0);
        let set = |k: usize| input.sizes.set(k).ranges();
        let mut later = vec![Sizes::from(0_u64); p];
        for k in (1..p).rev() {
            meter.charge(60);
            later[k - 1] = later[k].plus(set(k), n, &mut held, meter)?;
        }
        let classes = input.sizes.classes();
        let mut class_of = vec![0; p];
        for (class, parts) in classes.iter().enumerate() {
            parts.iter().for_each(|&k| class_of[k] = class);
        }
        let (mut sets, mut earlier) = (Vec::new(), Sizes::from(0_u64));
        for k in 0..p {
            if classes[class_of[k]][0] == k {
                let others = later[k].plus(earlier.ranges(), n, &mut held, meter)?;
                sets.push(others.completed_by(set(k), n));
            }
            if sets.len() < classes.len() {
                earlier = earlier.plus(set(k), n, &mut held, meter)?;
            }
        }
        Ok(sets.iter().all(|set| set.hull().is_some()).then_some(Self {
            classes,
            class_of,
            sets,
            later,
        }))
    }

    #[inline]
    pub fn set(&self, part: usize) -> &Sizes {
        &self.sets[self.class_of[part]]
    }

    /// A partition that gives each part the next kinds, with sizes as even as they may be.
    pub fn in_order(&self, input: &Presolved) -> Vec<Share> {
        let (p, mut agents, mut shares) = (self.later.len(), input.agents, Vec::new());
        let (mut kind, mut taken) = (0, 0);
        for part in 0..p {
            let open = self.later[part].completed_by(self.set(part).ranges(), agents);
            let even = agents / (p - part) as u64;
            let near = [open.at_most(even), open.at_least(even)].into_iter().flatten();
            let mut wanted = near.min_by_key(|size| size.abs_diff(even)).unwrap_or(0);
            agents -= wanted;
            while wanted > 0 {
                let agents = wanted.min(input.counts[kind] - taken);
                shares.push(Share { kind, part, agents });
                (wanted, taken) = (wanted - agents, taken + agents);
                if taken == input.counts[kind] {
                    (kind, taken) = (kind + 1, 0);
                }
            }
        }
        shares
    }
}

/// Whether the cost or a limit depends on sizes. They are then a coordinate like the sums.
pub(super) fn sizes_matter(input: &Presolved) -> bool {
    let is_free = |k: usize| input.sizes.set(k).ranges() == [(0, input.agents)];
    input.shape.reads_size || !(0..input.parts()).all(is_free)
}

/// The sizes at which a limit can divide a kind between parts.
pub(super) fn binding_sizes(input: &Presolved) -> Vec<u64> {
    let unlike = (0..input.parts()).filter(|&k| input.sizes.rules[k].twin.is_none());
    let ranges = unlike.flat_map(|k| input.sizes.set(k).ranges());
    let ends = ranges.flat_map(|&(low, high)| [low, high]);
    let mut ends: Vec<u64> = ends.filter(|&end| 0 < end && end < input.agents).collect();
    ends.sort_unstable();
    ends.dedup();
    ends
}
