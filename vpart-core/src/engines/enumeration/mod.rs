//! Backtracking over all admissible partitions, in memory that the caller provides.
//!
//! Parts are filled in order, each with a choice of the agents still left, and the last part keeps
//! the rest. Equal agents are chosen by count. A part never exceeds an identical one before it in
//! the lexicographic order of their counts, which skips symmetric partitions.

#[cfg(feature = "alloc")]
mod dynamic;
#[cfg(feature = "alloc")]
pub(crate) mod entry;
mod leaves;
pub(crate) mod ruled;
pub(crate) mod two_parts;

use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::wide::Wide;
use crate::model::kernel::Kernel;
use crate::problem::sizes::{PartRule, SizeRules};

/// Moving from one choice to the next, on top of evaluating a cost.
pub(crate) const STEPS_PER_NODE: u64 = 8;

/// The depth at which workers share the subtrees. The largest there is at most a 32nd of a large
/// tree, and every worker walks all that is above.
const SHARED_DEPTH: usize = 4;

/// Some agents of one kind, put into one part.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pick {
    pub kind: usize,
    pub part: usize,
    pub agents: u64,
    /// The agents left in later kinds.
    ahead: u64,
    /// Whether the part still equals the identical one before it, up to this pick.
    tied: bool,
}

/// Is given the cost of a better partition, the picks that lead to its node, and those below that
/// node. The last part has all other agents.
pub(crate) type Record<'a> = dyn FnMut(Wide, &[Pick], &[Pick], &Meter<'_>) + 'a;

/// The input of an enumeration and the memory that it works in.
pub(crate) struct Enumeration<'a> {
    pub kernel: &'a dyn Kernel,
    pub has_require: bool,
    /// Kind after kind.
    pub values: &'a [i64],
    pub attributes: usize,
    pub rules: &'a [PartRule],
    /// The size sets, unless each is all from its least to its most.
    pub gaps: Option<&'a dyn SizeRules>,
    /// The count of each kind. While running, those that are in the last part.
    pub left: &'a mut [u64],
    /// Room for the most picks that a partition can have.
    pub picks: &'a mut [Pick],
    /// One slot per part, for the index of its first pick.
    pub starts: &'a mut [usize],
    /// Zeros for the sums, part after part, and for the sizes.
    pub sums: &'a mut [i64],
    pub sizes: &'a mut [i64],
    /// Room for the sums of one transfer or more, up to [`leaves::MOST_LEAVES`].
    pub rows: &'a mut [i64],
}

impl Enumeration<'_> {
    /// Records each partition that beats `best` and all before it. `enters` is asked before each
    /// subtree at a fixed depth, so that workers can share them.
    pub fn run(
        &mut self,
        best: Option<Wide>,
        meter: &mut Meter<'_>,
        enters: &mut dyn FnMut() -> bool,
        record: &mut Record<'_>,
    ) -> Result<(), Error> {
        self.run_with::<0>(best, meter, enters, record)
    }

    /// The same, compiled for `D` attributes unless that is 0.
    pub fn run_with<const D: usize>(
        &mut self,
        best: Option<Wide>,
        meter: &mut Meter<'_>,
        enters: &mut dyn FnMut() -> bool,
        record: &mut Record<'_>,
    ) -> Result<(), Error> {
        let (last, d) = (self.rules.len() - 1, self.width::<D>());
        for (row, &count) in self.values.chunks_exact(d).zip(&*self.left) {
            for (sum, value) in self.sums[last * d..].iter_mut().zip(row) {
                *sum = sum.wrapping_add(value.wrapping_mul(count as i64));
            }
            self.sizes[last] += count as i64;
        }
        let mut leaves = leaves::Leaves::new(self, best);
        if last == 0 {
            return leaves.visit::<D>(self, (0, 0), false, meter, record);
        }
        let (mut k, mut depth) = (0, 0);
        self.starts[0] = 0;
        loop {
            meter.spend(STEPS_PER_NODE + d as u64)?;
            let is_tail = k + 1 == last && self.is_tail(k, depth, leaves.most_agents);
            if is_tail || self.may_close(k, depth) {
                if k + 1 == last {
                    leaves.visit::<D>(self, (k, depth), is_tail, meter, record)?;
                } else if !self.has_require
                    || self.kernel.allows(k, &self.sums[k * d..][..d], self.sizes[k])?
                {
                    k += 1;
                    self.starts[k] = depth;
                    continue;
                }
            }
            let mut next = if is_tail { None } else { self.first_pick(k, depth) };
            let pick = loop {
                if let Some(pick @ Pick { kind, agents, ahead, .. }) = next {
                    if depth != SHARED_DEPTH || enters() {
                        break pick;
                    }
                    meter.spend(STEPS_PER_NODE)?;
                    next = self.pick(k, depth, kind, ahead + self.left[kind], agents - 1);
                } else if depth > self.starts[k] {
                    depth -= 1;
                    let Pick { kind, agents, ahead, .. } = self.picks[depth];
                    self.shift::<D>(kind, k, -(agents as i64));
                    next = self.pick(k, depth, kind, ahead + self.left[kind], agents - 1);
                } else if k > 0 {
                    k -= 1;
                    next = self.first_pick(k, depth);
                } else {
                    return Ok(());
                }
            };
            self.shift::<D>(pick.kind, k, pick.agents as i64);
            self.picks[depth] = pick;
            depth += 1;
        }
    }

    #[inline(always)]
    fn width<const D: usize>(&self) -> usize {
        if D > 0 { D } else { self.attributes }
    }

    /// Moves agents from the last part to part `k`, or back if negative.
    #[inline(always)]
    fn shift<const D: usize>(&mut self, kind: usize, k: usize, agents: i64) {
        let (d, last) = (self.width::<D>(), self.rules.len() - 1);
        let (earlier, rest) = self.sums.split_at_mut(last * d);
        let row = &self.values[kind * d..][..d];
        for ((own, rest), value) in earlier[k * d..][..d].iter_mut().zip(&mut rest[..d]).zip(row) {
            let moved = value.wrapping_mul(agents);
            (*own, *rest) = (own.wrapping_add(moved), rest.wrapping_sub(moved));
        }
        self.sizes[k] += agents;
        self.sizes[last] -= agents;
        self.left[kind] = self.left[kind].wrapping_sub(agents as u64);
    }

    /// The fewest and the most agents that part `k` can still take, and how many are unplaced.
    #[inline(always)]
    fn demand(&self, k: usize) -> (u64, u64, u64) {
        let rule = &self.rules[k];
        let (size, unplaced) = (self.sizes[k] as u64, self.sizes[self.sizes.len() - 1] as u64);
        let need = rule.least.saturating_sub(size).max(unplaced.saturating_sub(rule.later_most));
        let room = (rule.most - size).min(unplaced.saturating_sub(rule.later_least));
        (need, room, unplaced)
    }

    #[inline(always)]
    fn allows_size(&self, k: usize, size: i64) -> bool {
        self.gaps.is_none_or(|sets| sets.at_least(k, size as u64) == Some(size as u64))
    }

    #[inline(always)]
    fn may_close(&self, k: usize, depth: usize) -> bool {
        let (need, _, unplaced) = self.demand(k);
        let must_lead = self.rules[k].only_twins_follow && depth == self.starts[k] && unplaced > 0;
        need == 0 && !must_lead && self.allows_size(k, self.sizes[k])
    }

    /// The first kind that part `k` may still take from, and the agents left from there on.
    #[inline(always)]
    fn open_kinds(&self, k: usize, depth: usize) -> (usize, u64) {
        match self.picks[self.starts[k]..depth].last() {
            Some(previous) => (previous.kind + 1, previous.ahead),
            None => (0, self.demand(k).2),
        }
    }

    /// Whether so few agents are left to choose from, and with no regard to symmetry, that all
    /// choices make one batch.
    #[inline(always)]
    fn is_tail(&self, k: usize, depth: usize, most_agents: u64) -> bool {
        let is_free = match self.picks[self.starts[k]..depth].last() {
            Some(previous) => !previous.tied,
            None => self.rules[k].twin.is_none() && !self.rules[k].only_twins_follow,
        };
        is_free && self.open_kinds(k, depth).1 <= most_agents
    }

    #[inline(always)]
    fn first_pick(&self, k: usize, depth: usize) -> Option<Pick> {
        let (kind, available) = self.open_kinds(k, depth);
        self.pick(k, depth, kind, available, u64::MAX)
    }

    /// The next pick for part `k`: at most `cap` agents of `kind`, or else some of a later kind.
    /// `available` counts the agents left from `kind` on.
    #[inline(always)]
    fn pick(
        &self,
        k: usize,
        depth: usize,
        mut kind: usize,
        mut available: u64,
        mut cap: u64,
    ) -> Option<Pick> {
        let (need, room, _) = self.demand(k);
        let position = depth - self.starts[k];
        let ceiling = match self.rules[k].twin {
            Some(twin) if position == 0 || self.picks[depth - 1].tied => {
                Some(self.picks[self.starts[twin]..self.starts[twin + 1]].get(position)?)
            }
            _ => None,
        };
        let leads = position == 0 && self.rules[k].only_twins_follow;
        while room > 0 && available >= need.max(1) {
            let left = self.left[kind];
            let ahead = available - left;
            let mut fewest = need.saturating_sub(ahead).max(1);
            if leads {
                fewest = fewest.max(left.div_ceil((self.rules.len() - k) as u64));
            }
            let agents = left.min(room).min(cap).min(match ceiling {
                Some(twin) if kind < twin.kind => 0,
                Some(twin) if kind == twin.kind => twin.agents,
                _ => u64::MAX,
            });
            if agents >= fewest {
                let tied = ceiling.is_some_and(|twin| (twin.kind, twin.agents) == (kind, agents));
                return Some(Pick { kind, part: k, agents, ahead, tied });
            }
            if leads && left > 0 {
                break;
            }
            (kind, available, cap) = (kind + 1, ahead, u64::MAX);
        }
        None
    }
}
