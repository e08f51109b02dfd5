//! The bounding step of the search for covers: what is left, and whether it is still worth covering.
//!
//! The parts that are left cannot do better than to split their total evenly.

use super::super::score::Score;
use super::super::terms::Span;
use super::agents::Agents;
use super::even_split::EvenSplit;
use super::weights::Column;
use crate::problem::sizes::Sizes;

/// Halvings that look for each end of a window. More drop a few more subsets, at three terms each.
const HALVINGS: usize = 5;

pub(super) const WINDOW_STEPS: u64 = 40 * HALVINGS as u64;

/// What is fixed during a turn.
pub(super) struct Context<'a, S> {
    pub agents: &'a Agents,
    /// The agents of each kind that has several.
    pub equals: &'a [u128],
    pub sizes: &'a Sizes,
    pub split: EvenSplit<'a, S>,
    pub accepts: &'a dyn Fn(S) -> bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Remainder<S> {
    pub agents: Column,
    pub parts: usize,
    /// Of the parts so far.
    pub score: Option<S>,
    /// It holds the sum of every part that is left.
    pub window: Span,
}

impl<S: Score> Remainder<S> {
    /// What `option` leaves, if that is still worth covering.
    pub fn after(&self, option: Column, context: &Context<'_, S>) -> Option<Self> {
        let members = self.agents.members & !option.members;
        let (agents, parts) = (
            Column {
                members,
                sum: self.agents.sum - option.sum,
                weight: self.agents.weight - option.weight,
            },
            self.parts - 1,
        );
        let ((least, most), size) = (context.sizes.hull()?, u64::from(members.count_ones()));
        let fits = (least * parts as u64..=most * parts as u64).contains(&size)
            && (parts > 1 || context.sizes.contains(size));
        let split = &context.split;
        let score = Some(split.combine(self.score, split.score(option.sum).filter(|_| fits)?));
        let bound = split.combine(score, split.bound(agents.sum, parts)?);
        (context.accepts)(bound).then_some(Self { agents, parts, score, window: self.window })
    }

    /// Moves the ends of the window towards the average, past sums that no part can have.
    pub fn narrow(&mut self, context: &Context<'_, S>) {
        let (split, total) = (&context.split, self.agents.sum);
        let fits = |sum| {
            let bound = split.with_one(sum, total, self.parts);
            bound.is_some_and(|bound| (context.accepts)(split.combine(self.score, bound)))
        };
        let average = total.div_euclid(self.parts as i64);
        let (low, high) = (self.window.0.min(average), self.window.1.max(average));
        self.window = [low, high]
            .map(|mut outside| {
                let (mut inside, halvings) = (average, if fits(outside) { 0 } else { HALVINGS });
                for _ in 0..halvings {
                    let middle = inside.midpoint(outside);
                    *(if fits(middle) { &mut inside } else { &mut outside }) = middle;
                }
                outside
            })
            .into();
    }
}
