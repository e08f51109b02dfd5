//! What the searches of a declaration with `agents` work on: the closures behind a trait object, so
//! that those searches are compiled once, and a partition and an incumbent in the caller's arrays.

use super::Model;
use super::fixed_rules::Groups;
use super::kernel::Kernel;
use super::moves::{Homes, is_tie};
use crate::base::error::Error;
use crate::base::method::Method;
use crate::base::wide::Wide;
use crate::problem::cost::Cost;
use crate::problem::sizes::{PartRule, SizeRules};
use crate::problem::{Problem, Shape};

/// Sums are slices of d numbers, and those of a partition lie part after part.
pub(crate) trait Evaluator: Kernel {
    /// The term of part `k`, which is zero for a general cost, and its spend. Both are rounded.
    fn terms(&self, k: usize, sums: &[i64], size: i64) -> Result<[f64; 2], Error>;

    fn spend_limit(&self) -> Result<f64, Error>;

    /// The cost of a partition, unless `require` or the budget fails.
    fn cost(&self, sums: &[i64], sizes: &[i64]) -> Result<Option<Wide>, Error>;
}

impl<Pr: Problem<D>, const D: usize> Evaluator for Model<'_, Pr, D> {
    fn terms(&self, k: usize, sums: &[i64], size: i64) -> Result<[f64; 2], Error> {
        let sums = &sums.as_chunks().0[0];
        let term = match const { Pr::SHAPE.is_separable() } {
            true => self.part_cost(k, sums, size)?.to_f64(),
            false => 0.0,
        };
        Ok([term, self.spend(k, sums, size)?.to_f64()])
    }

    fn spend_limit(&self) -> Result<f64, Error> {
        Model::spend_limit(self).map(Cost::to_f64)
    }

    fn cost(&self, sums: &[i64], sizes: &[i64]) -> Result<Option<Wide>, Error> {
        Ok(self.cost_if_admitted(&self.state_of(sums, sizes))?.map(Cost::widen))
    }
}

pub(crate) struct FixedTask<'a> {
    pub evaluator: &'a dyn Evaluator,
    pub shape: &'a Shape,
    /// Row after row.
    pub values: &'a [i64],
    pub attributes: usize,
    pub sizes: &'a dyn SizeRules,
    /// Those of `sizes`, and whether a set is not one range.
    pub rules: &'a [PartRule],
    pub has_gaps: bool,
    pub groups: Groups<'a>,
    pub homes: Option<Homes<'a>>,
}

impl FixedTask<'_> {
    pub fn parts(&self) -> usize {
        self.rules.len()
    }

    #[inline]
    pub fn row(&self, agent: usize) -> &[i64] {
        &self.values[agent * self.attributes..][..self.attributes]
    }

    #[inline]
    pub fn allows_size(&self, k: usize, size: i64) -> bool {
        let (rule, size) = (&self.rules[k], size as u64);
        (rule.least..=rule.most).contains(&size)
            && (!self.has_gaps || self.sizes.at_least(k, size) == Some(size))
    }

    /// The work of evaluating a whole partition.
    pub fn steps_per_cost(&self) -> u64 {
        10 + (self.parts() * self.attributes) as u64
    }
}

/// A partition under change.
pub(crate) struct Placement<'a> {
    pub part_of: &'a mut [usize],
    pub sums: &'a mut [i64],
    pub sizes: &'a mut [i64],
}

impl Placement<'_> {
    /// Recomputes the sums and sizes from `part_of`. An agent whose entry is no part is left out.
    pub fn recount(&mut self, task: &FixedTask<'_>) {
        self.sums.fill(0);
        self.sizes.fill(0);
        for agent in 0..self.part_of.len() {
            self.add(task, agent, 1);
        }
    }

    #[inline(always)]
    fn add(&mut self, task: &FixedTask<'_>, agent: usize, sign: i64) {
        let part = self.part_of[agent];
        if let Some(size) = self.sizes.get_mut(part) {
            *size += sign;
            for (sum, value) in self.sums[part * task.attributes..].iter_mut().zip(task.row(agent))
            {
                *sum = sum.wrapping_add(value.wrapping_mul(sign));
            }
        }
    }

    /// Moves the group of `leader` to `part`.
    #[inline]
    pub fn shift(&mut self, task: &FixedTask<'_>, leader: usize, part: usize) {
        for agent in task.groups.members(leader) {
            self.add(task, agent, -1);
            self.part_of[agent] = part;
            self.add(task, agent, 1);
        }
    }

    #[inline]
    pub fn sums_of(&self, task: &FixedTask<'_>, k: usize) -> &[i64] {
        &self.sums[k * task.attributes..][..task.attributes]
    }
}

/// The best admissible partition so far. Fewer moves break a tie in the cost.
pub(crate) struct Best<'a> {
    pub assignment: &'a mut [usize],
    pub cost: Option<Wide>,
    pub moves: u32,
    pub method: Method,
    /// Told of each new cost.
    pub report: Option<&'a dyn Fn(Wide)>,
}

impl Best<'_> {
    /// Keeps a partition if it is admissible and better, and says so. All agents must have parts.
    pub fn offer(
        &mut self,
        task: &FixedTask<'_>,
        placement: &Placement<'_>,
        method: Method,
    ) -> Result<bool, Error> {
        let fits = |(k, &size): (usize, &i64)| task.allows_size(k, size);
        Ok(placement.sizes.iter().enumerate().all(fits)
            && self.offer_with_allowed_sizes(task, placement, method)?)
    }

    pub fn offer_with_allowed_sizes(
        &mut self,
        task: &FixedTask<'_>,
        placement: &Placement<'_>,
        method: Method,
    ) -> Result<bool, Error> {
        let Some(cost) = task.evaluator.cost(placement.sums, placement.sizes)? else {
            return Ok(false);
        };
        let keeps = self.yields_to(task.shape, task.homes, cost, placement.part_of)
            && task.groups.rules.verify(placement.part_of).is_ok();
        if keeps {
            self.keep(task.homes, cost, placement.part_of, method);
        }
        Ok(keeps)
    }

    /// Whether a partition is better, and within `max_moves`.
    #[inline]
    pub fn yields_to(
        &self,
        shape: &Shape,
        homes: Option<Homes<'_>>,
        cost: Wide,
        assignment: &[usize],
    ) -> bool {
        let costs_less =
            self.cost.is_none_or(|best| if shape.maximize { cost > best } else { cost < best });
        let Some(homes) = homes else { return costs_less };
        match self.cost.is_some_and(|best| is_tie(cost, best, homes.parts())) {
            true => homes.moves_in(assignment) < self.moves,
            false => costs_less && homes.moves_in(assignment) <= homes.most,
        }
    }

    #[inline]
    pub fn keep(&mut self, homes: Option<Homes<'_>>, cost: Wide, parts: &[usize], method: Method) {
        self.assignment.copy_from_slice(parts);
        self.moves = homes.map_or(0, |homes| homes.moves_in(parts));
        (self.cost, self.method) = (Some(cost), method);
        self.report.inspect(|report| report(cost));
    }
}
