//! The sizes that each part has in some admissible partition.

use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

/// Inclusive ranges of sizes, ascending and apart.
#[derive(Clone, Default)]
pub(super) struct Ranges(pub Vec<(u64, u64)>);

impl Ranges {
    #[inline]
    pub fn at_least(&self, size: u64) -> Option<u64> {
        let (low, _) = self.0.get(self.0.partition_point(|&(_, high)| high < size))?;
        Some(size.max(*low))
    }

    #[inline]
    pub fn at_most(&self, size: u64) -> Option<u64> {
        let index = self.0.partition_point(|&(low, _)| low <= size).checked_sub(1)?;
        Some(size.min(self.0[index].1))
    }

    #[inline(always)]
    pub fn contains(&self, size: u64) -> bool {
        match self.0[..] {
            [(low, high)] => low <= size && size <= high,
            _ => self.at_least(size) == Some(size),
        }
    }

    pub fn least(&self) -> u64 {
        self.0.first().map_or(0, |range| range.0)
    }

    pub fn most(&self) -> u64 {
        self.0.last().map_or(0, |range| range.1)
    }

    /// The ends of ranges that lie in `from..=to`.
    #[inline]
    pub fn ends(&self, from: u64, to: u64) -> impl Iterator<Item = u64> {
        let ranges = &self.0[self.0.partition_point(|&(_, high)| high < from)..];
        let ends = ranges
            .iter()
            .flat_map(|&(low, high)| core::iter::once(low).chain((high > low).then_some(high)));
        ends.skip_while(move |&end| end < from).take_while(move |&end| end <= to)
    }

    /// What may still be added to a part of `size` agents.
    pub fn beyond(&self, size: u64) -> Self {
        let reaching = self.0.iter().filter(|&&(_, high)| high >= size);
        Self(reaching.map(|&(low, high)| (low.saturating_sub(size), high - size)).collect())
    }

    pub fn up_to(&self, most: u64) -> Self {
        let starting = self.0.iter().filter(|range| range.0 <= most);
        Self(starting.map(|&(low, high)| (low, high.min(most))).collect())
    }

    /// The members of `set` that leave one of these from `total`.
    fn completed_by(&self, set: &[(u64, u64)], total: u64) -> Self {
        let mut common = Vec::new();
        for &(low, high) in self.0.iter().rev().filter(|range| range.0 <= total) {
            let (from, to) = (total.saturating_sub(high), total - low);
            let reaching = &set[set.partition_point(|range| range.1 < from)..];
            let meeting = reaching.iter().take_while(|range| range.0 <= to);
            common.extend(meeting.map(|range| (range.0.max(from), range.1.min(to))));
        }
        Self(common)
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
            let len = sums.len() + self.0.len();
            meter.limits().admit(*held + 48.0 * len as f64)?;
            // The usual case of one range is free, so that any work limit leaves a first partition.
            meter.spend(8 * (len as u64).saturating_sub(16))?;
            let shifted = self.0.iter().map(|own| (own.0 + other.0, most.min(own.1 + other.1)));
            sums.extend(shifted.take_while(|range| range.0 <= most));
            sums.sort();
            sums.dedup_by(|next, kept| {
                let joins = next.0 <= kept.1 + 1;
                if joins {
                    kept.1 = kept.1.max(next.1);
                }
                joins
            });
        }
        sums.shrink_to_fit();
        *held += 16.0 * sums.len() as f64;
        Ok(Self(sums))
    }
}

pub(super) struct Shapes {
    /// The groups of interchangeable parts.
    pub classes: Vec<Vec<usize>>,
    pub class_of: Vec<usize>,
    sets: Vec<Ranges>,
    /// For each part, the totals of the parts after it.
    later: Vec<Ranges>,
}

impl Shapes {
    /// `None` if no sizes add up to n.
    pub fn new(input: &Presolved, meter: &mut Meter<'_>) -> Result<Option<Self>, Limit> {
        let (p, n, mut held) = (input.parts(), input.agents, 0.0);
        let set = |k: usize| input.sizes.set(k).ranges();
        let mut later = vec![Ranges(vec![(0, 0)]); p];
        for k in (1..p).rev() {
            later[k - 1] = later[k].plus(set(k), n, &mut held, meter)?;
        }
        let classes = input.sizes.classes();
        let mut class_of = vec![0; p];
        for (class, parts) in classes.iter().enumerate() {
            parts.iter().for_each(|&k| class_of[k] = class);
        }
        let (mut sets, mut earlier) = (Vec::new(), Ranges(vec![(0, 0)]));
        for k in 0..p {
            if classes[class_of[k]][0] == k {
                let others = later[k].plus(&earlier.0, n, &mut held, meter)?;
                sets.push(others.completed_by(set(k), n));
            }
            if sets.len() < classes.len() {
                earlier = earlier.plus(set(k), n, &mut held, meter)?;
            }
        }
        Ok(sets.iter().all(|set| !set.0.is_empty()).then_some(Self {
            classes,
            class_of,
            sets,
            later,
        }))
    }

    #[inline]
    pub fn set(&self, part: usize) -> &Ranges {
        &self.sets[self.class_of[part]]
    }

    /// Admissible sizes, each near `stretch()` times an even share of the agents that are left.
    pub fn pick(&self, mut agents: u64, stretch: &mut dyn FnMut() -> f64) -> Vec<u64> {
        let p = self.later.len();
        let size_of = |k: usize| {
            let open = self.later[k].completed_by(&self.set(k).0, agents);
            let wish = (agents as f64 / (p - k) as f64 * stretch()) as u64;
            let near = [open.at_most(wish), open.at_least(wish)].into_iter().flatten();
            let size = near.min_by_key(|size| size.abs_diff(wish)).unwrap_or(0);
            agents -= size;
            size
        };
        (0..p).map(size_of).collect()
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
