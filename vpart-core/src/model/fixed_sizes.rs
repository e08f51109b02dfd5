//! The size sets of `P` parts and `N` agents as tables on the stack, with a subset-sum test that some
//! choice of sizes adds up.

use crate::base::error::{Error, Why};
use crate::model::Model;
use crate::problem::Problem;
use crate::problem::sizes::{PartRule, SizeRules, SizeSink, link_rules};

pub(crate) struct FixedSizes<const P: usize, const N: usize> {
    sets: [FixedSet<N>; P],
    pub rules: [PartRule; P],
    /// Whether some set is not one range.
    pub has_gaps: bool,
}

/// A subset of `0..=N`. An array cannot have `N + 1` entries, so size 0 stands apart.
#[derive(Clone, Copy, PartialEq)]
struct FixedSet<const N: usize> {
    empty: bool,
    filled: [bool; N],
    hull: Option<(u64, u64)>,
}

impl<const N: usize> FixedSet<N> {
    const NONE: Self = Self { empty: false, filled: [false; N], hull: None };

    #[inline(always)]
    fn contains(&self, size: u64) -> bool {
        size.checked_sub(1)
            .map_or(self.empty, |index| self.filled.get(index as usize) == Some(&true))
    }

    fn sizes(&self) -> impl Iterator<Item = u64> {
        (0..=N as u64).filter(|&size| self.contains(size))
    }

    #[inline(always)]
    fn has_gaps(&self) -> bool {
        self.hull.is_some_and(|(low, high)| (low..high).any(|size| !self.contains(size)))
    }
}

impl<const N: usize> SizeSink for FixedSet<N> {
    #[inline(always)]
    fn allow(&mut self, low: u64, high: u64) {
        let high = high.min(N as u64);
        if low <= high {
            self.empty |= low == 0;
            self.filled[low.saturating_sub(1) as usize..high as usize].fill(true);
            self.hull = Some(self.hull.map_or((low, high), |(l, h)| (l.min(low), h.max(high))));
        }
    }
}

impl<const P: usize, const N: usize> FixedSizes<P, N> {
    /// Reads the sets, and proves that some choice of sizes adds up to `N`.
    #[inline(always)]
    pub fn read<Pr: Problem<D>, const D: usize>(model: &Model<'_, Pr, D>) -> Result<Self, Error> {
        let n = N as u64;
        let (mut sets, mut rules) = ([FixedSet::NONE; P], [PartRule::default(); P]);
        for k in 0..P {
            model.read_sizes(k, &mut sets[k])?;
            let (least, most) = sets[k].hull.ok_or(Why::NoSize { part: k, n })?;
            let twin = sets[..k].iter().rposition(|set| Pr::SHAPE.symmetric && *set == sets[k]);
            rules[k] = PartRule { least, most, twin, ..PartRule::default() };
        }
        link_rules(&mut rules, n)?;
        let has_gaps = sets.iter().any(FixedSet::has_gaps);
        if has_gaps && !add_up(&sets) {
            return Err(Why::SizeGaps { n }.into());
        }
        Ok(Self { sets, rules, has_gaps })
    }

    #[inline(always)]
    pub fn allows(&self, part: usize, size: u64) -> bool {
        self.sets[part].contains(size)
    }
}

impl<const P: usize, const N: usize> FixedSizes<P, N> {
    /// Whether some part's sizes, zero aside, are more than one range.
    pub fn has_gaps_above_zero(&self) -> bool {
        let ranges =
            |set: &FixedSet<N>| set.filled.chunk_by(|a, b| a == b).filter(|run| run[0]).count();
        self.sets.iter().any(|set| ranges(set) > 1)
    }
}

fn add_up<const N: usize>(sets: &[FixedSet<N>]) -> bool {
    let mut reachable = FixedSet::<N>::NONE;
    reachable.allow(0, 0);
    for set in sets {
        let before = core::mem::replace(&mut reachable, FixedSet::NONE);
        for sum in before.sizes().flat_map(|a| set.sizes().map(move |b| a + b)) {
            reachable.allow(sum, sum);
        }
    }
    reachable.contains(N as u64)
}

impl<const P: usize, const N: usize> SizeRules for FixedSizes<P, N> {
    fn rules(&self) -> &[PartRule] {
        &self.rules
    }

    fn at_least(&self, part: usize, size: u64) -> Option<u64> {
        (size..=self.rules[part].most).find(|&size| self.allows(part, size))
    }

    fn at_most(&self, part: usize, size: u64) -> Option<u64> {
        (0..=size.min(self.rules[part].most)).rfind(|&size| self.allows(part, size))
    }
}

/// So that code for any size sets can take them as a trait object.
impl SizeRules for &dyn SizeRules {
    fn rules(&self) -> &[PartRule] {
        (**self).rules()
    }

    fn at_least(&self, part: usize, size: u64) -> Option<u64> {
        (**self).at_least(part, size)
    }

    fn at_most(&self, part: usize, size: u64) -> Option<u64> {
        (**self).at_most(part, size)
    }
}
