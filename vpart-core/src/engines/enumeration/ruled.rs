//! Backtracking with forward checking, for a declaration with `agents` and rules about them.
//!
//! Parts are filled in order. Each group that is still in the last part either joins the open part
//! or is passed over, and a choice is made only if sizes, allowed parts, conflicts and the limit on
//! moves leave it open. Two parts count as identical only if the rules treat them alike too.

use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::model::evaluator::{Best, FixedTask, Placement};
use crate::model::moves::Homes;
use crate::problem::sizes::PartRule;

pub(crate) struct Backtracking<'a, 'p> {
    task: &'a FixedTask<'a>,
    /// If moves are counted.
    homes: Option<Homes<'a>>,
    rules: &'a [PartRule],
    /// The first group in each part that has one.
    firsts: &'a mut [u64],
    placement: &'a mut Placement<'p>,
    /// The open part.
    k: usize,
    /// The agents that it has yet to decide on.
    ahead: u64,
    /// An agent counts once it has joined a part before its own, or its own has passed it over.
    moves: u32,
    most_moves: u32,
}

impl<'a, 'p> Backtracking<'a, 'p> {
    /// `rules` and `firsts` are scratch, one for each part.
    pub fn new(
        task: &'a FixedTask<'a>,
        homes: Option<Homes<'a>>,
        (rules, firsts): (&'a mut [PartRule], &'a mut [u64]),
        placement: &'a mut Placement<'p>,
    ) -> Self {
        let (groups, agents) = (&task.groups, placement.part_of.len());
        let are_alike = |a: usize, b: usize| {
            (0..agents).all(|agent| {
                let allowed = groups.allowed(groups.leader(agent));
                allowed.contains(a) == allowed.contains(b)
                    && homes.is_none_or(|homes| homes.moves(agent, a) == homes.moves(agent, b))
            })
        };
        let (declared, mut only_twins_follow) = (task.sizes.rules(), true);
        for (k, rule) in rules.iter_mut().enumerate().rev() {
            let mut twins = core::iter::successors(declared[k].twin, |&twin| declared[twin].twin);
            let twin = twins.find(|&twin| are_alike(twin, k));
            *rule = PartRule { twin, only_twins_follow, ..declared[k] };
            only_twins_follow &= twin.is_some_and(|twin| twin + 1 == k);
        }
        Self { task, homes, rules, firsts, placement, k: 0, ahead: 0, moves: 0, most_moves: 0 }
    }

    /// Offers every admissible partition with at most `most_moves`, less symmetric ones. If the
    /// best cost `is_proven`, only those that move fewer agents than the best. Says whether that
    /// took no more than `steps`, which it counts down.
    pub fn run(
        &mut self,
        best: &mut Best<'_>,
        (most_moves, is_proven): (u32, bool),
        steps: &mut u64,
        meter: &mut Meter<'_>,
    ) -> Result<bool, Error> {
        let (task, last, n) = (self.task, self.rules.len() - 1, self.placement.part_of.len());
        self.placement.part_of.fill(last);
        self.placement.recount(task);
        if last == 0 {
            return best.offer(task, self.placement, Method::Enumeration).map(|_| true);
        }
        (self.k, self.ahead, self.moves, self.most_moves) = (0, n as u64, 0, most_moves);
        let per_choice = task.groups.steps_per_group(task.attributes);
        // Groups before `at` are decided.
        let (mut at, mut is_advancing) = (0, true);
        loop {
            meter.spend(per_choice)?;
            let Some(left) = steps.checked_sub(per_choice) else { return Ok(false) };
            *steps = left;
            let (k, part_of) = (self.k, &*self.placement.part_of);
            let is_open =
                |&agent: &usize| part_of[agent] >= k && task.groups.leader(agent) == agent;
            if !is_advancing {
                if let Some(leader) = (0..at).rfind(is_open) {
                    is_advancing = self.retract(leader) && self.pass_over(leader);
                    at = leader + usize::from(is_advancing);
                } else if k > 0 {
                    (self.k, at, self.ahead) = (k - 1, n, 0);
                } else {
                    return Ok(true);
                }
            } else if let Some(leader) = (at..n).find(is_open) {
                is_advancing = self.join(leader) || self.pass_over(leader);
                at = leader + usize::from(is_advancing);
            } else if !task.allows_size(k, self.placement.sizes[k]) {
                is_advancing = false;
            } else if k + 1 < last {
                let (sums, sizes) = (self.placement.sums_of(task, k), &self.placement.sizes);
                is_advancing = task.evaluator.allows(k, sums, sizes[k])?;
                if is_advancing {
                    (self.k, at, self.ahead) = (k + 1, 0, sizes[last] as u64);
                }
            } else {
                meter.charge(task.steps_per_cost());
                if task.allows_size(last, self.placement.sizes[last])
                    && best.offer_with_allowed_sizes(task, self.placement, Method::Enumeration)?
                    && is_proven
                {
                    self.most_moves = self.most_moves.min(best.moves.saturating_sub(1));
                }
                is_advancing = false;
            }
        }
    }

    /// The moves that become certain if the group joins the open part, or else is passed over.
    #[inline]
    fn moves(&self, leader: usize, joins: bool) -> u32 {
        let Some(homes) = self.homes else { return 0 };
        let homes = self.task.groups.members(leader).filter_map(|agent| homes.of(agent));
        homes.filter(|&home| if joins { home > self.k } else { home == self.k }).count() as u32
    }

    #[inline]
    fn join(&mut self, leader: usize) -> bool {
        let (groups, k, rule) = (&self.task.groups, self.k, &self.rules[self.k]);
        let (sizes, part_of) = (&*self.placement.sizes, &*self.placement.part_of);
        let (weight, moves) = (groups.weight(leader), self.moves + self.moves(leader, true));
        // Identical parts are in the order of their first groups, with the empty ones last.
        let is_in_order = |twin: usize| sizes[twin] > 0 && self.firsts[twin] < leader as u64;
        let may = sizes[k] as u64 + weight <= rule.most
            && sizes[sizes.len() - 1] as u64 - weight >= rule.later_least
            && moves <= self.most_moves
            && groups.allowed(leader).contains(k)
            && (sizes[k] > 0 || rule.twin.is_none_or(is_in_order))
            && groups.conflicts(leader, |other| part_of[other] == k) == 0;
        if may {
            if sizes[k] == 0 {
                self.firsts[k] = leader as u64;
            }
            self.placement.shift(self.task, leader, k);
            (self.ahead, self.moves) = (self.ahead - weight, moves);
        }
        may
    }

    #[inline]
    fn pass_over(&mut self, leader: usize) -> bool {
        let (groups, k, rule) = (&self.task.groups, self.k, &self.rules[self.k]);
        let (sizes, part_of) = (&*self.placement.sizes, &*self.placement.part_of);
        let (ahead, last) = (self.ahead - groups.weight(leader), sizes.len() - 1);
        let moves = self.moves + self.moves(leader, false);
        let stays_in_last = |other: usize| part_of[other] == last && groups.leader(other) < leader;
        let may = sizes[k] as u64 + ahead >= rule.least
            && sizes[last] as u64 - ahead <= rule.later_most
            && moves <= self.most_moves
            && groups.last_part(leader) > k
            && (sizes[k] > 0 || !rule.only_twins_follow)
            && (k + 1 < last || groups.conflicts(leader, stays_in_last) == 0);
        if may {
            (self.ahead, self.moves) = (ahead, moves);
        }
        may
    }

    /// Takes back the choice for a group, and says whether it had joined.
    #[inline]
    fn retract(&mut self, leader: usize) -> bool {
        let has_joined = self.placement.part_of[leader] == self.k;
        self.moves -= self.moves(leader, has_joined);
        self.ahead += self.task.groups.weight(leader);
        if has_joined {
            self.placement.shift(self.task, leader, self.rules.len() - 1);
        }
        has_joined
    }
}
