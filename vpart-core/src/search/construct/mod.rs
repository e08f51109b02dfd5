//! Construction heuristics: first partitions in near-linear time.
//!
//! The structure of the problem chooses the rules that a practitioner would try, and the declared
//! cost chooses among their results. Every rule places all agents, each in a part that it may go
//! to. Where it finds no room it breaks a constraint, and local search can start from that.

mod augmenting;
mod best_fit;
mod cheapest_part;
mod choice;
mod colouring;
mod differencing;
mod draft;
mod fewer_parts;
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
use super::engine::Task;
use crate::base::error::Error;
use crate::base::method::Method;
use crate::model::Share;
use alloc::vec::Vec;
use draft::Draft;
use gauge::{Gauge, distinct_parts, fixed_charge, load_form, loss_form};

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
        builder.first_fit(&builder.by_worth(|a, b| a + b))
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

    /// Whether there are capacities, and a reason to fill them.
    fn packs(&self) -> bool {
        let input = self.task.input;
        let is_charged = distinct_parts(input).any(|k| fixed_charge(input, k) > 0.0);
        let is_selective = first_fit::overflow(input).is_some();
        first_fit::applies(input)
            && ((is_charged || is_selective) && input.shape.is_sum() || input.shape.has_budget)
    }
}
