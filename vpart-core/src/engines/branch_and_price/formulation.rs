//! The Dantzig-Wolfe formulation: choose a column for each part, so that the columns hold every
//! agent once and keep the budget, at the least sum of losses.
//!
//! Under `combine: max` it is the question whether all parts can stay below a threshold. The other
//! columns are then inadmissible, each part in use costs one, and any solution will do.

use super::class::{Class, Resource};
use super::coroutine::{Link, flip};
use crate::base::error::Error;
use crate::base::integer::gcd;
use crate::base::tolerance::{OPTIMALITY_GAP, rounding_error};
use crate::base::wide::Wide;
use crate::model::oracle::{Oracle, Rating};
use crate::presolve::Presolved;
use crate::search::engine::Task;
use alloc::vec;
use alloc::vec::Vec;

/// Up to here a float tells neighbouring integers apart, with room to spare.
pub(super) const EXACT_INTEGERS: f64 = (1_u64 << 50) as f64;
/// Larger losses and spends count as this, so that sums of them stay finite.
const LARGEST_AMOUNT: f64 = 1e270;

#[derive(Clone, Copy)]
pub(super) enum Objective {
    Sum,
    /// Every part's loss is below this, if there is a threshold yet.
    Below(Option<Wide>),
}

/// What it takes to rate a column, on any thread.
#[derive(Clone, Copy)]
pub(super) struct Rater {
    objective: Objective,
    maximize: bool,
    /// Whether a column with an infinite loss is left out.
    needs_finite: bool,
}

impl Rater {
    /// The loss and the spend of a part whose size is allowed, or `None` if it is not admissible.
    #[inline(always)]
    pub fn rate(
        &self,
        oracle: &dyn Oracle,
        part: usize,
        sums: &[i64],
        size: u64,
    ) -> Result<Option<Rating>, Error> {
        let Some(Rating { mut loss, spend }) = oracle.rate(part, sums, size as i64)? else {
            return Ok(None);
        };
        if self.needs_finite && loss == f64::INFINITY {
            return Ok(None);
        }
        if let Objective::Below(threshold) = self.objective {
            let exact = || flip(oracle.part_cost(part, sums, size as i64)?, self.maximize);
            // Rounding keeps the order, so only a tie needs the exact cost.
            match threshold {
                Some(most) if loss > most.to_f64() => return Ok(None),
                Some(most) if loss == most.to_f64() && exact()? >= most => return Ok(None),
                _ => loss = size.min(1) as f64,
            }
        }
        Ok(Some(Rating { loss: loss.min(LARGEST_AMOUNT), spend: spend.min(LARGEST_AMOUNT) }))
    }
}

pub(super) struct Formulation<'a> {
    pub task: Task<'a>,
    pub input: &'a Presolved,
    pub link: &'a Link,
    pub objective: Objective,
    pub classes: Vec<Class<'a>>,
    /// `None` if there is none, or it is not finite.
    pub budget: Option<f64>,
    /// An offset and a step, if every partition's loss is a whole number of steps from that offset.
    pub lattice: Option<(f64, f64)>,
    /// The least that a part costs more in use than empty, if that is proven to be positive.
    pub least_charge: Option<f64>,
    /// The relative rounding error of a sum over the parts.
    pub rounding: f64,
    /// No bound reaches such a loss, so the question is then whether any partition has a finite one.
    has_infinite_incumbent: bool,
}

impl<'a> Formulation<'a> {
    pub async fn new(
        task: Task<'a>,
        link: &'a Link,
        groups: &'a [Vec<usize>],
        objective: Objective,
    ) -> Result<Self, Error> {
        let input = task.input;
        let budget = input.shape.has_budget.then(|| task.oracle.spend_limit()).transpose()?;
        let mut this = Self {
            task,
            input,
            link,
            objective,
            classes: Vec::with_capacity(groups.len()),
            budget: budget.map(Wide::to_f64).filter(|limit| limit.abs() <= LARGEST_AMOUNT),
            lattice: None,
            least_charge: None,
            rounding: rounding_error(input.parts() + 8, 1.0),
            has_infinite_incumbent: link.best.get() == Some(Wide::Real(f64::INFINITY)),
        };
        let (nothing, mut bytes) = (vec![0; input.attributes], 0.0);
        for parts in groups {
            let mut class = Class::new(input, parts);
            if let Objective::Below(threshold) = objective {
                class.below(task, threshold)?;
            }
            if input.sizes.allows(parts[0], 0) {
                class.empty = this.rate(parts[0], &nothing, 0)?;
            }
            let numbers = (class.resources.len() + 4) * this.kinds();
            bytes += 8.0 * numbers as f64 + 200.0;
            link.admit(bytes, 0.25)?;
            link.pacer.spend(300 + 4 * numbers).await;
            this.classes.push(class);
        }
        this.lattice = this.linear_lattice().or((!task.oracle.is_real()).then_some((0.0, 1.0)));
        this.least_charge = this.find_least_charge();
        Ok(this)
    }

    pub fn kinds(&self) -> usize {
        self.input.counts.len()
    }

    /// Whether the master gains nothing by putting an agent in two columns: taking it out of one does
    /// no harm, or that takes more parts than a threshold allows.
    pub fn may_cover(&self) -> bool {
        let is_full = |size: &Resource| {
            size.limit as u128 * self.input.parts() as u128 == self.input.agents.into()
        };
        match (self.objective, &self.classes[..]) {
            _ if self.input.shape.has_budget => false,
            (Objective::Below(_), [class]) if class.most_size.as_ref().is_some_and(is_full) => true,
            _ => self.classes.iter().all(Class::is_hereditary),
        }
    }

    #[inline]
    pub fn rater(&self) -> Rater {
        let (objective, needs_finite) = (self.objective, self.has_infinite_incumbent);
        Rater { objective, maximize: self.input.shape.maximize, needs_finite }
    }

    #[inline(always)]
    pub fn rate(&self, part: usize, sums: &[i64], size: u64) -> Result<Option<Rating>, Error> {
        self.rater().rate(self.task.oracle, part, sums, size)
    }

    /// Adds `parts` of one rating to `paid`, low by enough to cover rounding in any order.
    pub fn pay(&self, paid: &mut Rating, rating: Rating, parts: u64) {
        let lowered = |amount: f64| parts as f64 * (amount - 2.0 * self.rounding * amount.abs());
        paid.loss += lowered(rating.loss);
        paid.spend += lowered(rating.spend);
    }

    /// The least bound that rules out anything better than the incumbent.
    pub fn cutoff(&self) -> f64 {
        let best = self.link.best.get();
        if let Objective::Below(threshold) = self.objective {
            let is_met = best.is_some_and(|best| threshold.is_none_or(|most| best < most));
            return if is_met { f64::NEG_INFINITY } else { (self.input.parts() as f64).next_up() };
        }
        let best = best.map_or(f64::INFINITY, Wide::to_f64);
        match self.lattice {
            _ if !best.is_finite() => best,
            // A safe bound lies a little below the cost of a tie, so ties need a tolerance.
            None => best - (OPTIMALITY_GAP / 2.0 + 2.0 * self.rounding) * best.abs(),
            Some((_, step)) if best.abs() < EXACT_INTEGERS => (best - step).next_up(),
            Some(_) => best.next_up(),
        }
    }

    /// The least loss from `bound` on that matters: one that a partition can have, or under a
    /// threshold the number of parts.
    pub fn round_up(&self, bound: f64) -> f64 {
        match (self.objective, self.lattice) {
            (Objective::Below(_), _) => bound.max(self.input.parts() as f64),
            (_, Some((offset, step))) if bound.abs() < EXACT_INTEGERS => {
                let distance = (libm::ceil(bound) - offset) as i64;
                offset + (distance + (-distance).rem_euclid(step as i64)) as f64
            }
            _ => bound,
        }
    }

    /// Posts a bound on the partitions that beat the cutoff. That of a threshold tells nothing.
    pub fn post(&self, bound: f64) {
        let bound = self.round_up(bound.min(self.cutoff()));
        if matches!(self.objective, Objective::Sum) && bound.is_finite() {
            self.link.tighten(match self.lattice {
                Some(_) => Wide::Integer(libm::ceil(bound) as i128),
                None => Wide::Real(bound),
            });
        }
    }

    fn linear_lattice(&self) -> Option<(f64, f64)> {
        let (mut offset, mut magnitude, mut step) = (0.0, 0.0, 0);
        for class in &self.classes {
            let linear = class.linear.as_ref()?;
            let idle = class.empty.map_or(linear.charge as f64, |empty| empty.loss);
            offset += idle * class.parts.len() as f64;
            magnitude += idle.abs() * class.parts.len() as f64;
            step = gcd(linear.charge.abs_diff(idle as i64), step);
            for cost in &linear.costs {
                step = if step == 1 { 1 } else { gcd(cost.unsigned_abs(), step) };
            }
        }
        (magnitude.max(step as f64) < EXACT_INTEGERS).then_some((offset, step.max(1) as f64))
    }

    fn find_least_charge(&self) -> Option<f64> {
        let mut least = f64::INFINITY;
        for class in &self.classes {
            let linear = class.linear.as_ref().filter(|loss| loss.costs.iter().all(|&c| c >= 0))?;
            let (charge, idle) = (linear.charge as f64, class.empty?.loss);
            let is_exact =
                (charge.abs() + idle.abs()) * (self.input.parts() as f64) < EXACT_INTEGERS;
            least = least.min(is_exact.then_some(charge - idle)?);
        }
        (least > 0.0).then_some(least)
    }
}
