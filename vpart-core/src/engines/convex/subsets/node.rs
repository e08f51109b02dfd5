//! One node of Knuth's Algorithm X, with bounds: the agents that are left, and the subsets of them
//! that can still be a part.
//!
//! It branches on the agent that the fewest subsets hold. Equal agents are taken in their order.

use super::super::score::Score;
use super::super::subset_sums::Subset;
use super::agents::{Agents, members};
use super::even_split::EvenSplit;
use super::matrix::{Matrix, for_each_bit};
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::problem::sizes::Sizes;
use alloc::vec::Vec;
use core::ops::Range;

/// So many of the scarcest agents are checked before a child is built. More drop more children
/// early, and slow those that live.
const WATCHED: usize = 6;

/// A list of this length or more is cut to the child's window before it is filtered. Finding the
/// window takes some dozen terms, and does not pay on a shorter one.
const LONG: usize = 1024;

/// A bound from an even split: a division and up to three terms.
const STEPS_PER_BOUND: u64 = 25;

/// What is fixed during a turn.
pub(super) struct Context<'a, S> {
    pub agents: &'a Agents,
    /// The agents of each kind that has several.
    pub equals: &'a [u128],
    pub sizes: &'a Sizes,
    pub split: EvenSplit<'a, S>,
    pub accepts: &'a dyn Fn(S) -> bool,
}

/// What is left to cover, and the score of the parts so far.
#[derive(Clone, Copy, Default)]
pub(super) struct Remainder<S> {
    pub agents: Subset,
    pub parts: usize,
    pub score: Option<S>,
}

#[derive(Default)]
pub(super) struct Node<S> {
    pub matrix: Matrix,
    pub left: Remainder<S>,
    /// The subsets to try, as indices, in order.
    pub options: Vec<u32>,
    /// The scarcest agents, each after the number of its subsets.
    scarce: Vec<(u32, u8)>,
}

impl<S: Score> Remainder<S> {
    /// What `option` leaves, if that is still worth covering.
    pub fn after(&self, option: Subset, context: &Context<'_, S>) -> Option<Self> {
        let members = self.agents.members & !option.members;
        let (agents, parts) =
            (Subset { members, sum: self.agents.sum - option.sum }, self.parts - 1);
        let ((least, most), size) = (context.sizes.hull()?, u64::from(members.count_ones()));
        let fits = (least * parts as u64..=most * parts as u64).contains(&size)
            && (parts > 1 || context.sizes.contains(size));
        let split = &context.split;
        let score = Some(split.combine(self.score, split.score(option.sum).filter(|_| fits)?));
        let bound = split.combine(score, split.bound(agents.sum, parts)?);
        (context.accepts)(bound).then_some(Self { agents, parts, score })
    }

    /// Those of the sorted `subsets` whose sums the next part can have.
    fn window(&self, subsets: &[Subset], context: &Context<'_, S>) -> Range<usize> {
        let (split, total) = (&context.split, self.agents.sum);
        let fits = |subset: &Subset| {
            let bound = split.with_one(subset.sum, total, self.parts);
            bound.is_some_and(|bound| (context.accepts)(split.combine(self.score, bound)))
        };
        let average = total.div_euclid(self.parts as i64);
        let middle = subsets.partition_point(|subset| subset.sum <= average);
        let (below, above) = subsets.split_at(middle);
        let start =
            if below.first().is_none_or(fits) { 0 } else { below.partition_point(|s| !fits(s)) };
        start
            ..middle
                + if above.last().is_none_or(fits) {
                    above.len()
                } else {
                    above.partition_point(fits)
                }
    }
}

impl<S: Score> Node<S> {
    /// Becomes the child of `parent` that has `left`, with no options if it has no cover. `alive`
    /// is scratch, and `room` the most subsets that it may hold.
    pub fn descend(
        &mut self,
        (parent, left): (&Self, Remainder<S>),
        context: &Context<'_, S>,
        (alive, room): (&mut Vec<u64>, usize),
        meter: &mut Meter<'_>,
    ) -> Result<(), Limit> {
        let (listed, taken) =
            (&parent.matrix.subsets, parent.left.agents.members & !left.agents.members);
        let (is_long, window_steps) =
            (listed.len() >= LONG, |len: usize| u64::from((len | 1).ilog2()) * 2 * STEPS_PER_BOUND);
        let range = if is_long { left.window(listed, context) } else { 0..listed.len() };
        self.left = left;
        self.options.clear();
        parent.matrix.avoiding(taken, range.clone(), alive);
        let steps = (taken.count_ones() as usize + WATCHED) * (4 + alive.len() / 4);
        meter.spend(steps as u64 + if is_long { window_steps(listed.len()) } else { 0 })?;
        let first_word = range.start / 64;
        let is_held = |agent: u8| {
            let column = &parent.matrix.column(agent.into())[first_word..];
            taken >> agent & 1 == 1
                || alive.iter().zip(column).any(|(alive, holds)| alive & holds != 0)
        };
        if !parent.scarce.iter().all(|&(_, agent)| is_held(agent)) {
            return Ok(());
        }
        if range.len() > room {
            let len = alive.iter().map(|word| word.count_ones() as usize).sum::<usize>();
            if len > room {
                let limits = meter.limits();
                return Err(limits.refusal(limits.memory as f64 * len as f64 / room.max(1) as f64));
            }
        }
        let subsets = &mut self.matrix.subsets;
        subsets.clear();
        for_each_bit(alive, |index| subsets.push(listed[64 * first_word + index]));
        meter.spend(alive.len() as u64 + 5 * subsets.len() as u64)?;
        let covers = |subsets: &[Subset]| {
            subsets.iter().fold(0, |all, subset| all | subset.members) == left.agents.members
        };
        if !is_long && covers(subsets) {
            let window = left.window(subsets, context);
            meter.spend(window_steps(subsets.len()))?;
            subsets.truncate(window.end);
            subsets.drain(..window.start);
        }
        if covers(subsets) { self.branch(context, meter) } else { Ok(()) }
    }

    /// Chooses the options, given the subsets and what is left.
    pub fn branch(&mut self, context: &Context<'_, S>, meter: &mut Meter<'_>) -> Result<(), Limit> {
        let (kinds, left) = (&context.agents.kinds, self.left.agents.members);
        self.matrix.index(kinds.len(), meter)?;
        let matrix = &self.matrix;
        meter.spend(u64::from(left.count_ones()) * (6 + matrix.column(0).len() as u64))?;
        let holders = |agent| matrix.column(agent).iter().map(|word| word.count_ones()).sum();
        self.scarce.clear();
        self.scarce.extend(members(left).map(|agent| (holders(agent), agent as u8)));
        if self.scarce.len() > WATCHED {
            self.scarce.select_nth_unstable(WATCHED);
            self.scarce.truncate(WATCHED);
        }
        self.scarce.sort_unstable();
        let kind = self.scarce.first().map(|&(_, agent)| kinds[usize::from(agent)]);
        self.options.clear();
        let Some(agent) = members(left).find(|&agent| Some(kinds[agent]) == kind) else {
            return Ok(());
        };
        for_each_bit(matrix.column(agent), |index| {
            if is_canonical(matrix.subsets[index].members, left, context.equals) {
                self.options.push(index as u32);
            }
        });
        // Subsets of few agents first: they leave the small values, which fit in more ways.
        self.options.sort_by_key(|&index| matrix.subsets[index as usize].members.count_ones());
        meter.charge(u64::from(self.scarce[0].0) * (20 + 2 * context.equals.len() as u64));
        Ok(())
    }
}

/// Whether, among equal agents, `members` holds the first that are `left`.
fn is_canonical(members: u128, left: u128, equals: &[u128]) -> bool {
    equals.iter().all(|equals| {
        let skipped = equals & left & !members;
        skipped == 0 || (equals & members) >> skipped.trailing_zeros() == 0
    })
}
