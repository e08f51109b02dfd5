//! One node of Knuth's Algorithm X, with bounds: the agents that are left, and the subsets of them
//! that can still be a part.
//!
//! It branches in the way that has fewer options. Either some part holds the agent that is in the
//! fewest subsets, or, by pigeonhole, the lightest part has at most the average weight, and the
//! others are no lighter. Equal agents are taken in their order.

use super::super::score::Score;
use super::agents::members;
use super::matrix::{Matrix, for_each_bit};
use super::remainder::{Context, Remainder, WINDOW_STEPS};
use super::weights::Column;
use crate::base::error::Limit;
use crate::base::meter::Meter;
use alloc::vec::Vec;

/// So many of the scarcest agents are checked before a child is built. More drop more children
/// early, and slow those that live.
const WATCHED: usize = 6;

#[derive(Default)]
pub(super) struct Node<S> {
    pub matrix: Matrix,
    pub left: Remainder<S>,
    /// The subsets to try, as indices. The light ones come first: they leave the small values,
    /// which fit in more ways.
    pub options: Vec<u32>,
    /// Whether an option is taken as the first of the parts that are left, by weight.
    is_ordered: bool,
    /// The scarcest agents, each after the number of its subsets.
    scarce: Vec<(u32, u8)>,
}

/// How many of `subsets` leave the other parts enough weight to be as heavy as the first.
fn light_enough<S>(subsets: &[Column], left: &Remainder<S>) -> usize {
    let others = subsets.first().map_or(0, |first| first.weight) * (left.parts as i64 - 1);
    subsets.partition_point(|subset| subset.weight + others <= left.agents.weight)
}

impl<S: Score> Node<S> {
    /// Becomes the child of `parent` in which `option` leaves `left`, with no options if it has no
    /// cover. `alive` is scratch, and `room` the most subsets that it may hold.
    pub fn descend(
        &mut self,
        (parent, option, left): (&Self, Column, Remainder<S>),
        context: &Context<'_, S>,
        (alive, room): (&mut Vec<u64>, usize),
        meter: &mut Meter<'_>,
    ) -> Result<(), Limit> {
        let listed = &parent.matrix.subsets;
        let start = match parent.is_ordered {
            true => listed.partition_point(|subset| subset.weight < option.weight),
            false => 0,
        };
        let range = start..start + light_enough(&listed[start..], &left);
        self.left = left;
        self.options.clear();
        parent.matrix.avoiding(option.members, range.clone(), alive);
        meter.spend(
            100 + ((option.members.count_ones() as usize + WATCHED) * (4 + alive.len() / 4)) as u64,
        )?;
        let first_word = start / 64;
        let is_held = |agent: u8| {
            let column = &parent.matrix.column(agent.into())[first_word..];
            option.members >> agent & 1 == 1
                || alive.iter().zip(column).any(|(alive, holds)| alive & holds != 0)
        };
        // Without a subset of at most the average weight there is no cover.
        let first = alive.iter().position(|&word| word != 0);
        let first =
            first.map(|word| 64 * (first_word + word) + alive[word].trailing_zeros() as usize);
        let Some(first) = first.filter(|_| parent.scarce.iter().all(|&(_, agent)| is_held(agent)))
        else {
            return Ok(());
        };
        let end = first + light_enough(&listed[first..range.end], &left);
        alive.truncate(end.div_ceil(64).saturating_sub(first_word));
        if end - first > self.matrix.subsets.capacity() {
            let (len, limits) =
                (alive.iter().map(|word| word.count_ones() as usize).sum(), meter.limits());
            if len > room {
                return Err(limits.refusal(limits.memory as f64 * len as f64 / room.max(1) as f64));
            }
            self.matrix.subsets.clear();
            limits.reserve(&mut self.matrix.subsets, len)?;
        }
        if end == first {
            return Ok(());
        }
        self.left.narrow(context);
        let (subsets, (low, high), mut seen) = (&mut self.matrix.subsets, self.left.window, 0);
        subsets.clear();
        for_each_bit(alive, |index| {
            let subset = listed[64 * first_word + index];
            subsets.extend((low..=high).contains(&subset.sum).then_some(subset));
            seen += 1;
        });
        meter.spend(WINDOW_STEPS + alive.len() as u64 + 6 * seen)?;
        self.branch(context, meter)
    }

    /// Chooses the options, given the subsets and what is left.
    pub fn branch(&mut self, context: &Context<'_, S>, meter: &mut Meter<'_>) -> Result<(), Limit> {
        let (kinds, left) = (&context.agents.kinds, self.left.agents.members);
        let subsets = &mut self.matrix.subsets;
        subsets.truncate(light_enough(subsets, &self.left));
        self.options.clear();
        if subsets.iter().fold(0, |all, subset| all | subset.members) != left {
            return Ok(());
        }
        self.matrix.index(kinds.len(), meter)?;
        let (matrix, subsets) = (&self.matrix, &self.matrix.subsets);
        meter.spend(u64::from(left.count_ones()) * (8 + 2 * matrix.column(0).len() as u64))?;
        let holders = |agent| matrix.column(agent).iter().map(|word| word.count_ones()).sum();
        self.scarce.clear();
        self.scarce.extend(members(left).map(|agent| (holders(agent), agent as u8)));
        if self.scarce.len() > WATCHED {
            self.scarce.select_nth_unstable(WATCHED);
            self.scarce.truncate(WATCHED);
        }
        self.scarce.sort_unstable();
        let (holders, scarcest) = (self.scarce[0].0 as usize, usize::from(self.scarce[0].1));
        let (parts, total) = (self.left.parts as i64, self.left.agents.weight);
        let small = subsets.partition_point(|own| own.weight * parts <= total);
        // The empty subset may be a part many times, and parts that tie would come in every order.
        let may_be_empty = (self.left.window.0..=self.left.window.1).contains(&0);
        let is_distinct =
            || subsets[..small].windows(2).all(|pair| pair[0].weight != pair[1].weight);
        self.is_ordered =
            !may_be_empty && small <= holders && (small < holders / 4 || is_distinct());
        let mut consider = |index: usize| {
            if is_canonical(subsets[index].members, left, context.equals) {
                self.options.push(index as u32);
            }
        };
        let first_equal = members(left).find(|&agent| kinds[agent] == kinds[scarcest]);
        match self.is_ordered {
            true => (0..small).for_each(consider),
            false => for_each_bit(matrix.column(first_equal.unwrap_or(scarcest)), &mut consider),
        }
        meter.charge(holders as u64 * (4 + 2 * context.equals.len() as u64));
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
