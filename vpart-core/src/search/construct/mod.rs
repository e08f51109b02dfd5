//! Construction heuristics: first partitions in near-linear time.
//!
//! The structure of the problem chooses the rules that a practitioner would try, and the declared
//! cost chooses among their results. Every rule places all agents, each in a part that it may go
//! to. Where it finds no room it breaks a constraint, and local search can start from that.

mod augmenting;
mod best_fit;
mod colouring;
mod differencing;
mod draft;
mod first_fit;
pub(crate) mod gauge;
mod greedy;
mod largest_first;
mod order;
mod pouring;
mod rebalance;
mod runs;
pub(crate) mod tournament;

pub(crate) use draft::most_shares;

use super::Run;
use super::allocation::sizes_for;
use super::engine::Task;
use super::linearization::Linearization;
use crate::base::error::Error;
use crate::base::method::Method;
use crate::model::Share;
use alloc::vec::Vec;
use draft::Draft;
use gauge::{Gauge, capacities, distinct_parts, fixed_charge, load_form, loss_form};
use greedy::Rule;

/// Differencing is tried up to this many agents times parts. Beyond, largest first leaves little.
const MOST_DIFFERENCED: u64 = 1 << 16;
/// And the earliest finish up to this many. Beyond, local search gains more in the same time.
const MOST_FINISHES: u64 = 1 << 25;
/// Counted input can need far more shares than it has rows and parts. Beyond this many more, even
/// the first good partition obeys the limits, and a crude one comes before it.
const MOST_UNMETERED_SHARES: u64 = 1 << 21;

/// Until one is admissible, partitions of up to this many shares and parts are tried whatever the
/// limits. More answer under a tighter limit, and overshoot it further.
const MOST_UNMETERED_RETRIES: usize = 1 << 14;

type Shares = Vec<Share>;

/// Keeps sums and differences of infinite losses numbers.
#[inline]
pub(crate) fn bounded(loss: f64) -> f64 {
    loss.clamp(-1e150, 1e150)
}

/// Offers first partitions. The planner calls it once, before any engine, and it makes at least one
/// whatever the limits.
pub(crate) fn construct(task: Task<'_>, run: &mut Run<'_>) -> Result<(), Error> {
    Builder::new(task, run)?.offer_all()
}

/// A partition for local search to start from, which need not be admissible. Under `near` it is
/// close to the present one.
pub(crate) fn starting_point(task: Task<'_>, run: &mut Run<'_>) -> Result<Shares, Error> {
    let mut builder = Builder::new(task, run)?;
    let (order, quotas) =
        (builder.by_value(), builder.quotas(&builder.machines().unwrap_or_default()));
    if task.input.rules.is_near() {
        let present = builder.present(&order, &quotas)?;
        builder.rebalance(&present, &quotas, builder.levels())
    } else if builder.packs() {
        builder.first_fit(&builder.by_bulk(|a, b| a + b))
    } else if colouring::applies(task.input) {
        builder.colouring(&order, &quotas)
    } else {
        builder.largest_first(&order, &quotas)
    }
}

struct Builder<'a, 'r, 'm> {
    task: Task<'a>,
    run: &'r mut Run<'m>,
    gauge: Gauge,
    /// Whether one linear form decides what is balanced.
    has_load: bool,
    /// What one unit of each kind adds to the load.
    values: Vec<i64>,
    /// The parts that the next partition should make do with.
    used: usize,
    /// Whether the limits may stop the partition that is being built.
    is_metered: bool,
}

impl<'a, 'r, 'm> Builder<'a, 'r, 'm> {
    fn new(task: Task<'a>, run: &'r mut Run<'m>) -> Result<Self, Error> {
        let input = task.input;
        run.meter.limits().admit(8.0 * input.parts() as f64 * input.attributes as f64)?;
        run.meter.charge(4 * (input.counts.len() * input.attributes) as u64);
        let gauge = Gauge::new(input);
        let load = load_form(input, &gauge);
        let values = order::values(input, &gauge, load.as_ref());
        Ok(Self {
            task,
            run,
            gauge,
            has_load: load.is_some(),
            values,
            used: input.parts(),
            is_metered: false,
        })
    }

    fn draft(&self) -> Result<Draft<'a>, Error> {
        Ok(Draft::new(self.task.input, self.used, &self.run.meter)?)
    }

    #[inline]
    fn spend(&mut self, steps: u64) -> Result<(), Error> {
        if self.is_metered {
            return Ok(self.run.meter.spend(steps)?);
        }
        self.run.meter.charge(steps);
        Ok(())
    }

    /// Builds a partition and offers it, unless there is nothing left to gain.
    fn offer(&mut self, build: &dyn Fn(&mut Self) -> Result<Shares, Error>) -> Result<(), Error> {
        if self.run.is_proven() {
            return Ok(());
        }
        self.spend(0)?;
        let shares = build(self)?;
        self.submit(&shares)
    }

    fn submit(&mut self, shares: &[Share]) -> Result<(), Error> {
        let input = self.task.input;
        self.run.meter.charge(((shares.len() + input.parts()) * (8 + input.attributes)) as u64);
        match self.run.offer(self.task.oracle, input, shares, Method::LocalSearch) {
            // Another partition may well fit.
            Ok(_) | Err(Error::Overflow { .. }) => {}
            Err(error) => return Err(error),
        }
        self.is_metered =
            self.run.best.exists() || shares.len() + input.parts() > MOST_UNMETERED_RETRIES;
        Ok(())
    }

    fn are_parts_alike(&self) -> bool {
        let input = self.task.input;
        input.sizes.rules[0].only_twins_follow && !input.rules.confines()
    }

    /// Whether the cost wants even loads.
    fn levels(&self) -> bool {
        let input = self.task.input;
        let is_constant = |k| loss_form(input, k).is_some_and(|form| *form == Default::default());
        self.has_load
            && !distinct_parts(input).all(is_constant)
            && (input.structure.grows_with_imbalance || !input.shape.is_sum())
    }

    /// Whether there are capacities, and a reason to use few parts.
    fn packs(&self) -> bool {
        let input = self.task.input;
        let is_charged = distinct_parts(input).any(|k| fixed_charge(input, k) > 0.0);
        first_fit::applies(input) && (is_charged && input.shape.is_sum() || input.shape.has_budget)
    }

    fn offer_all(&mut self) -> Result<(), Error> {
        let (input, p) = (self.task.input, self.task.input.parts());
        let shares = most_shares(input);
        let is_vast = shares > MOST_UNMETERED_SHARES + 4 * (input.counts.len() + p) as u64;
        if is_vast {
            if let Some(sizes) = sizes_for(input, p, &mut self.run.meter.rng()) {
                self.offer(&|builder| builder.runs(&sizes))?;
            }
            if self
                .run
                .meter
                .limits()
                .admit(2.0 * shares as f64 * size_of::<Share>() as f64)
                .is_err()
            {
                return Ok(());
            }
        }
        let machines = self.machines().unwrap_or_default();
        let (order, quotas) = (&self.by_value(), &self.quotas(&machines));
        if input.rules.is_near() {
            self.offer_nearby(order, quotas)?;
        }
        if self.packs() {
            self.offer_packings()?;
        } else {
            self.offer(&|builder| builder.largest_first(order, quotas))?;
        }
        if !machines.is_empty() && self.gauge.units.saturating_mul(p as u64) <= MOST_FINISHES {
            self.offer(&|builder| builder.earliest_finish(order, &machines))?;
        }
        if let Some(mut linearization) = Linearization::new(self.task) {
            if !self.run.is_proven() {
                linearization.construct(self.run)?;
            }
        } else if !is_vast {
            self.offer_refined(order)?;
        }
        if !self.run.best.exists() && !input.rules.is_empty() {
            self.offer(&|builder| builder.largest_first(&builder.by_difficulty(order), quotas))?;
        }
        if !self.run.best.exists() && colouring::applies(input) {
            self.offer(&|builder| builder.colouring(order, quotas))?;
        }
        if !self.run.best.exists() && first_fit::applies(input) && !self.packs() {
            self.offer_packings()?;
        }
        let is_read = loss_form(input, 0).is_some() || input.structure.grows_with_imbalance;
        if is_read && self.run.best.exists() || is_vast {
            return Ok(());
        }
        // Fewer parts spend less of most budgets, and are large enough to clear gaps in the sizes.
        while self.used > 0 && !self.run.is_proven() {
            if let Some(sizes) = sizes_for(input, self.used, &mut self.run.meter.rng()) {
                self.offer(&|builder| builder.runs(&sizes))?;
                if input.rules.is_empty() {
                    self.offer(&|builder| builder.proportional(&sizes))?;
                } else if self.used < p {
                    self.offer(&|builder| builder.largest_first(order, quotas))?;
                }
            }
            let is_stuck = !self.run.best.exists() && !input.sizes.are_intervals();
            self.used = if input.shape.has_budget || is_stuck { self.used * 2 / 3 } else { 0 };
        }
        Ok(())
    }

    fn offer_nearby(&mut self, order: &[u32], quotas: &[i64]) -> Result<(), Error> {
        let present = self.present(order, quotas)?;
        self.submit(&present)?;
        if !self.run.best.exists() {
            // In case a limit ends the rebalancing.
            let is_metered = core::mem::take(&mut self.is_metered);
            self.offer(&|builder| builder.largest_first(order, quotas))?;
            self.is_metered &= is_metered;
        }
        if !self.run.is_proven() || self.run.best.get().is_some_and(|best| best.moves > 0) {
            let rebalanced = self.rebalance(&present, quotas, self.levels())?;
            self.submit(&rebalanced)?;
        }
        Ok(())
    }

    fn offer_packings(&mut self) -> Result<(), Error> {
        let (input, order) = (self.task.input, self.by_bulk(|a, b| a + b));
        self.offer(&|builder| builder.first_fit(&order))?;
        if capacities(input, 0).len() > 1 {
            self.offer(&|builder| builder.first_fit(&builder.by_bulk(f64::max)))
        } else if self.are_parts_alike() && input.rules.is_empty() {
            self.offer(&|builder| builder.best_fit(&order))
        } else {
            Ok(())
        }
    }

    /// The slower rules, which may beat largest first.
    fn offer_refined(&mut self, order: &[u32]) -> Result<(), Error> {
        let (input, p) = (self.task.input, self.task.input.parts());
        let (shape, is_balanced) = (input.shape, input.structure.grows_with_imbalance);
        let is_read = loss_form(input, 0).is_some();
        let is_plain = self.are_parts_alike() && input.rules.is_empty();
        if self.has_load
            && is_plain
            && (self.levels() || !is_read)
            && self.gauge.units.saturating_mul(p as u64) <= MOST_DIFFERENCED
            && self.gauge.units > p as u64
        {
            let is_even = input.sizes.rules[0].most < input.agents.div_ceil(p as u64) * 3 / 2;
            self.offer(&|builder| builder.differencing(order, is_even))?;
        }
        if !self.has_load && (is_balanced || !is_read) {
            self.offer(&|builder| builder.greedy(order, Rule::Balance))?;
        }
        let is_settled =
            is_balanced || is_read && (shape.symmetric || self.levels()) && self.run.best.exists();
        if !shape.is_separable() || is_settled || self.run.is_proven() {
            return Ok(());
        }
        if !shape.symmetric
            && shape.is_sum()
            && let Some(order) = self.by_regret()?
        {
            self.offer(&|builder| builder.greedy(&order, Rule::CostThenBalance))?;
        }
        if shape.is_sum() && !is_read {
            let may_be_empty = input.sizes.rules[0].least == 0;
            if is_plain && may_be_empty && self.gauge.units <= MOST_UNMETERED_SHARES {
                self.offer(&|builder| builder.best_fit(order))?;
            }
            self.offer(&|builder| builder.greedy(order, Rule::CostThenFill))?;
        }
        self.offer(&|builder| builder.greedy(order, Rule::CostThenBalance))
    }
}
