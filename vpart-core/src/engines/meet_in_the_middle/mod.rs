//! Meet in the middle, after Horowitz and Sahni, for costs that grow with the imbalance.
//!
//! Only sums near the ideal ones can beat a good partition. So the subsets of each half of the
//! agents are listed, and the lists are joined on sums that add up to nearly the ideal. For two
//! parts and a few dozen agents the join is complete, and a proof. Beyond that, lists are cut to
//! their best entries, and the same join rebalances one pair of parts at a time.

pub(crate) mod entry;
mod exact;
mod join;
mod moves;
mod shaving;
mod slab;
mod state;
mod tree;
mod walk;
mod window;

use crate::base::error::{Error, Why};
use crate::base::method::Method;
use crate::base::random::Rng;
use crate::base::wide::Wide;
use crate::model::Share;
use crate::search::engine::{Engine, Forecast, Task};
use crate::search::rounds::round;
use crate::search::{Estimate, Run};
use alloc::vec::Vec;
use exact::Exact;
use walk::Walk;
use window::{Ideal, Window};

/// More walks use more threads, and on few threads each gets to shorter lists.
const WALKS: usize = 2;
/// The most work of a walk between two meetings. More wakes threads less often, and passes an
/// improvement on later.
const ROUND_STEPS: u64 = 1 << 22;
/// The share of a proof's work that goes into walks first. A better incumbent narrows the window.
const WALK_SHARE: f64 = 1.0 / 16.0;
/// The walks keep their promise for this long without a gain, and this share of it for ever.
const FIRST_WALK: f64 = 2e7;
const LEAST_HOPE: f64 = 0.125;
/// With fewer bits than this in the ranges of all sums, single moves balance as well.
const WIDE_BITS: f64 = 24.0;
/// With fewer agents than this in a pair of parts, so do exchanges.
const FEW_AGENTS: u64 = 10;

struct Search<'a> {
    task: Task<'a>,
    forecast: Forecast,
    ideal: Option<Ideal>,
    /// The window, and the cost that it is to beat.
    window: Option<(Window, Option<Wide>)>,
    exact: Option<Exact>,
    walks: Vec<Walk>,
    /// The work of the walks so far, and at their last gain.
    walked: u64,
    gained_at: u64,
    /// The incumbent's cost when the walks last saw it.
    seen: Option<Wide>,
}

impl<'a> Search<'a> {
    fn new(task: Task<'a>) -> Self {
        let input = task.input;
        let bits = |i: usize| libm::log2(1.0 + input.range_in_units(i) as f64);
        let is_wide = (0..input.attributes).map(bits).sum::<f64>() >= WIDE_BITS;
        let has_room = 2 * input.agents >= FEW_AGENTS * input.parts() as u64;
        let steps = exact::steps(input, None);
        let promise = match is_wide && has_room {
            true if input.attributes > 1 || steps.is_finite() => 1.0,
            true => 0.25,
            false => 1.0 / 16.0,
        };
        let estimate = Estimate { steps, bytes: walk::least_bytes(input) };
        let forecast = Forecast { estimate, is_reliable: false, promise, opens: false };
        let walks = Vec::new();
        Self {
            task,
            forecast,
            ideal: None,
            window: None,
            exact: None,
            walks,
            walked: 0,
            gained_at: 0,
            seen: None,
        }
    }

    /// Narrows the window to the incumbent, and says whether nothing is left in it.
    fn aim(&mut self, run: &mut Run<'_>) -> Result<bool, Error> {
        let (task, cost) = (self.task, run.best.cost());
        if self.window.as_ref().is_none_or(|window| window.1 != cost) {
            let ideal = match &self.ideal {
                Some(ideal) => ideal,
                None => self.ideal.insert(Ideal::new(task, run)?),
            };
            let window = ideal.window(task, run)?;
            let steps = exact::steps(task.input, Some(&window));
            self.forecast.estimate.steps = steps;
            self.forecast.is_reliable = self.forecast.promise >= 1.0 && steps.is_finite();
            self.window = Some((window, cost));
        }
        Ok(run.is_proven() || self.window.as_ref().is_some_and(|window| window.0.is_empty))
    }

    fn walk(&mut self, steps: u64, run: &mut Run<'_>) -> Result<(), Error> {
        let Task { input, oracle, .. } = self.task;
        let (Some((window, _)), Some(best)) = (&self.window, run.best.get()) else {
            let what = "an admissible partition to start from";
            return Err(Why::Needs { method: Method::MeetInTheMiddle, what }.into());
        };
        let (started, mut rng) = (run.meter.spent(), run.meter.rng());
        while self.walks.len() < WALKS {
            let (rng, swaps) = (Rng::with_seed(rng.bits()), self.walks.len() % 2 == 1);
            self.walks.push(Walk::new(input, rng, swaps, run.meter.limits().memory / WALKS as u64));
        }
        if self.seen != Some(best.cost) {
            self.walks.iter_mut().for_each(|walk| walk.adopt(&best.shares));
        }
        let (to_beat, steps) = (best.cost, steps.min(run.meter.steps_left() / WALKS as u64));
        // A join is never cut short by the round, or a long one would never end.
        let ended =
            round(oracle, &mut self.walks, 1 << 48, &mut run.meter, &|oracle, walk, meter| {
                let mut meter = meter;
                let ended = walk.advance(input, oracle, window, to_beat, steps, &mut meter);
                (meter.spent(), ended)
            });
        for shares in self.walks.iter_mut().filter_map(|walk| walk.record.take()) {
            run.offer(oracle, input, &shares.1, Method::MeetInTheMiddle)?;
        }
        self.walked += run.meter.spent() - started;
        self.seen = run.best.cost();
        if self.seen != Some(to_beat) {
            self.gained_at = self.walked;
        }
        ended
    }
}

impl Engine for Search<'_> {
    fn forecast(&self) -> Forecast {
        // Walks that lead to no proof give way once they stop gaining.
        let hope = (2.0 * self.gained_at as f64 + FIRST_WALK) / (self.walked as f64 + 1.0);
        let hope = if self.exact.is_some() || self.forecast.is_reliable {
            1.0
        } else {
            hope.clamp(LEAST_HOPE, 1.0)
        };
        Forecast { promise: self.forecast.promise * hope, ..self.forecast }
    }

    fn resume(&mut self, run: &mut Run<'_>) -> Result<(), Error> {
        while !self.aim(run)? {
            let proof = self.forecast.estimate.steps;
            let due = WALK_SHARE * proof - self.walked as f64;
            let is_hopeless = proof > 10.0 * run.meter.limits().patience();
            if is_hopeless || due > walk::LEAST_STEPS && run.best.exists() {
                self.walk(ROUND_STEPS.min((due / WALKS as f64) as u64), run)?;
            } else if let Some((window, _)) = &self.window {
                let exact = match &mut self.exact {
                    Some(exact) => exact,
                    None => self.exact.insert(Exact::new(self.task.input, window, &mut run.meter)?),
                };
                if exact.advance(self.task, window, run)? {
                    break;
                }
            }
        }
        Ok(())
    }
}

/// The best partition that one worker has seen, if it beat the incumbent.
type Record = Option<(Wide, Vec<Share>)>;

fn is_better(maximize: bool, cost: Wide, other: Wide) -> bool {
    if maximize { cost > other } else { cost < other }
}
