//! Tries every admissible partition. It works in memory that its caller provides.
//!
//! Parts are filled in order, each with a choice of the agents still left, and the last part keeps
//! the rest. Equal agents are chosen by count. A part never exceeds its twin in the lexicographic
//! order of their counts, which skips mirror images.

#[cfg(feature = "alloc")]
mod dynamic;
#[cfg(feature = "alloc")]
pub(crate) mod entry;
pub(crate) mod ruled;
pub(crate) mod two_parts;

use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::model::{Model, State};
use crate::problem::Problem;
use crate::problem::sizes::PartRule;

/// Moving from one choice to the next, on top of evaluating a cost.
pub(crate) const STEPS_PER_NODE: u64 = 8;

/// The largest subtree this deep is at most a 32nd of a large tree.
const SHARED_DEPTH: usize = 4;

/// Some agents of one kind, put into one part.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pick {
    pub kind: usize,
    pub part: usize,
    pub agents: u64,
    /// The agents left in later kinds.
    ahead: u64,
    /// Whether the part still equals its twin, up to this pick.
    tied: bool,
}

/// The input of an enumeration and the memory that it works in.
pub(crate) struct Enumeration<'a, Pr: Problem<D>, const D: usize, F> {
    pub model: &'a Model<'a, Pr, D>,
    pub rows: &'a [[i64; D]],
    pub rules: &'a [PartRule],
    pub allows_size: F,
    /// The count of each kind. While running, those that are in the last part.
    pub left: &'a mut [u64],
    /// Room for the most picks that a partition can have.
    pub picks: &'a mut [Pick],
    /// One slot per part, for the index of its first pick.
    pub starts: &'a mut [usize],
}

impl<Pr: Problem<D>, const D: usize, F: Fn(usize, u64) -> bool> Enumeration<'_, Pr, D, F> {
    /// Calls `record` with the cost, the picks and the last part's counts of each partition that
    /// beats `best` and all that it has accepted. `enters` is asked before each subtree at a fixed
    /// depth, so that threads can share them.
    pub fn run(
        &mut self,
        mut best: Option<Pr::Cost>,
        meter: &mut Meter<'_>,
        mut enters: impl FnMut() -> bool,
        mut record: impl FnMut(Pr::Cost, &[Pick], &[u64], &Meter<'_>) -> bool,
    ) -> Result<(), Error> {
        let model = self.model;
        let last = model.parts() - 1;
        let mut state = model.empty_state();
        for (row, &count) in self.rows.iter().zip(&*self.left) {
            state.add(last, row, count as i64);
        }
        let (mut k, mut depth) = (0, 0);
        self.starts[0] = 0;
        loop {
            meter.spend(STEPS_PER_NODE)?;
            if last == 0 || self.may_close(&state, k, depth)? {
                if k + 1 < last {
                    k += 1;
                    self.starts[k] = depth;
                    continue;
                }
                if (self.allows_size)(last, state.sizes.as_ref()[last] as u64)
                    && model.admits(&state, last)?
                {
                    meter.spend(model.steps_per_cost())?;
                    let cost = model.cost(&state)?;
                    if Model::<Pr, D>::improves(cost, best)
                        && record(cost, &self.picks[..depth], self.left, meter)
                    {
                        best = Some(cost);
                    }
                }
                if last == 0 {
                    return Ok(());
                }
            }
            let mut next = self.first_pick(&state, k, depth);
            let pick = loop {
                if let Some(pick @ Pick { kind, agents, ahead, .. }) = next {
                    if depth != SHARED_DEPTH || enters() {
                        break pick;
                    }
                    meter.spend(STEPS_PER_NODE)?;
                    next = self.pick(&state, k, depth, kind, ahead + self.left[kind], agents - 1);
                } else if depth > self.starts[k] {
                    depth -= 1;
                    let Pick { kind, agents, ahead, .. } = self.picks[depth];
                    self.shift(&mut state, kind, k, -(agents as i64));
                    next = self.pick(&state, k, depth, kind, ahead + self.left[kind], agents - 1);
                } else if k > 0 {
                    k -= 1;
                    next = self.first_pick(&state, k, depth);
                } else {
                    return Ok(());
                }
            };
            self.shift(&mut state, pick.kind, k, pick.agents as i64);
            self.picks[depth] = pick;
            depth += 1;
        }
    }

    /// Moves agents from the last part to part `k`, or back if negative.
    #[inline(always)]
    fn shift(&mut self, state: &mut State<Pr, D>, kind: usize, k: usize, agents: i64) {
        state.add(k, &self.rows[kind], agents);
        state.add(self.model.parts() - 1, &self.rows[kind], -agents);
        self.left[kind] = self.left[kind].wrapping_sub(agents as u64);
    }

    /// The fewest and the most agents that part `k` can still take, and how many are unplaced.
    #[inline(always)]
    fn demand(&self, state: &State<Pr, D>, k: usize) -> (u64, u64, u64) {
        let (rule, sizes) = (&self.rules[k], state.sizes.as_ref());
        let (size, unplaced) = (sizes[k] as u64, sizes[sizes.len() - 1] as u64);
        let need = rule.least.saturating_sub(size).max(unplaced.saturating_sub(rule.later_most));
        let room = (rule.most - size).min(unplaced.saturating_sub(rule.later_least));
        (need, room, unplaced)
    }

    #[inline(always)]
    fn may_close(&self, state: &State<Pr, D>, k: usize, depth: usize) -> Result<bool, Error> {
        let (need, _, unplaced) = self.demand(state, k);
        let size = state.sizes.as_ref()[k];
        let must_lead = self.rules[k].only_twins_follow && depth == self.starts[k] && unplaced > 0;
        Ok(need == 0
            && !must_lead
            && (self.allows_size)(k, size as u64)
            && self.model.allows(k, &state.sums.as_ref()[k], size)?)
    }

    #[inline(always)]
    fn first_pick(&self, state: &State<Pr, D>, k: usize, depth: usize) -> Option<Pick> {
        let (kind, available) = match self.picks[self.starts[k]..depth].last() {
            Some(previous) => (previous.kind + 1, previous.ahead),
            None => (0, self.demand(state, k).2),
        };
        self.pick(state, k, depth, kind, available, u64::MAX)
    }

    /// The next pick for part `k`: at most `cap` agents of `kind`, or else some of a later kind.
    /// `available` counts the agents left from `kind` on.
    #[inline(always)]
    fn pick(
        &self,
        state: &State<Pr, D>,
        k: usize,
        depth: usize,
        mut kind: usize,
        mut available: u64,
        mut cap: u64,
    ) -> Option<Pick> {
        let (need, room, _) = self.demand(state, k);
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
