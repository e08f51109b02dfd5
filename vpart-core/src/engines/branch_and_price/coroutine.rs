//! The engine as a coroutine. The search is one `async fn`, which suspends to pay the meter and to
//! hand in partitions, so all of its state survives the end of a slice.
//!
//! On the search's side of the [`Link`] every cost is a *loss*: negated if it is maximized.

use crate::base::error::{Error, Limit, Why};
use crate::base::meter::{Limits, Meter};
use crate::base::method::Method;
use crate::base::wide::Wide;
use crate::model::Share;
use crate::model::oracle::Oracle;
use crate::search::Run;
use crate::search::engine::{Engine, Forecast, Task};
use crate::search::linear_program::Pacer;
use crate::search::rounds::round;
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::vec::Vec;
use core::cell::{Cell, RefCell};
use core::pin::Pin;
use core::task::{Context, Poll, Waker};

/// What the search and the solve tell each other.
#[derive(Default)]
pub(super) struct Link {
    pub pacer: Pacer,
    pub best: Cell<Option<Wide>>,
    pub best_shares: RefCell<Vec<Share>>,
    pub bound: Cell<Option<Wide>>,
    pub promise: Cell<f64>,
    pub memory: Cell<u64>,
    /// The steps that the caller will wait for.
    pub patience: Cell<f64>,
    threads: Cell<usize>,
    offer: Cell<Option<Vec<Share>>>,
    is_admitted: Cell<bool>,
}

impl Link {
    /// Hands in a partition, and returns whether it is admissible.
    pub async fn offer(&self, shares: Vec<Share>) -> bool {
        self.offer.set(Some(shares));
        self.pacer.pause().await;
        self.is_admitted.get()
    }

    /// Does `work`, which returns its steps, on every piece. Each takes about `steps`, which is too
    /// short to need a look at the limits.
    pub async fn in_parallel<T: Send>(
        &self,
        oracle: &dyn Oracle,
        pieces: &mut [T],
        steps: u64,
        work: &(impl Fn(&dyn Oracle, &mut T) -> Result<u64, Error> + Sync),
    ) -> Result<(), Error> {
        let mut meter = Meter::new(Limits { threads: self.threads.get(), ..Limits::default() });
        round(oracle, pieces, steps, &mut meter, &|oracle, piece, _| match work(oracle, piece) {
            Ok(steps) => (steps, Ok(())),
            Err(error) => (0, Err(error)),
        })?;
        self.pacer.spend(40 * pieces.len() + meter.spent() as usize).await;
        Ok(())
    }

    /// Records that no admissible partition has a loss below `bound`.
    pub fn tighten(&self, bound: Wide) {
        if self.bound.get().is_none_or(|known| bound > known) {
            self.bound.set(Some(bound));
        }
    }

    /// A share of the memory limit, in bytes.
    pub fn bytes(&self, share: f64) -> f64 {
        share * self.memory.get().min(isize::MAX as u64) as f64
    }

    /// Refuses `bytes` for something that may have `share` of the memory.
    pub fn admit(&self, bytes: f64, share: f64) -> Result<(), Error> {
        if bytes <= self.bytes(share) { Ok(()) } else { Err(self.refusal(bytes / share)) }
    }

    pub fn refusal(&self, bytes: f64) -> Error {
        let allowed = self.memory.get();
        Limit::Memory { needed: (bytes as u64).max(allowed.saturating_add(1)), allowed }.into()
    }
}

/// Turns a cost into a loss, and back.
pub(super) fn flip(value: Wide, maximize: bool) -> Result<Wide, Error> {
    Ok(match value {
        _ if !maximize => value,
        Wide::Integer(value) => Wide::Integer(value.checked_neg().ok_or(Why::CostSpread)?),
        Wide::Real(value) => Wide::Real(-value),
    })
}

enum State<'a> {
    Running(Pin<Box<dyn Future<Output = Result<(), Error>> + 'a>>),
    Ended(Result<(), Error>),
}

pub(super) struct Coroutine<'a> {
    task: Task<'a>,
    forecast: Forecast,
    link: Rc<Link>,
    state: State<'a>,
}

impl<'a> Coroutine<'a> {
    pub fn new(task: Task<'a>, forecast: Forecast, lasting_promise: f64) -> Self {
        let link = Rc::new(Link { promise: Cell::new(forecast.promise), ..Link::default() });
        let shared = link.clone();
        let search = async move { super::solve(task, &shared, lasting_promise).await };
        Self { task, forecast, link, state: State::Running(Box::pin(search)) }
    }

    /// Shows the search the incumbent and the bound.
    fn publish(&self, run: &mut Run<'_>) -> Result<(), Error> {
        let (link, maximize) = (&self.link, self.task.input.shape.maximize);
        if let Some(found) = run.best.get() {
            let loss = Some(flip(found.cost, maximize)?);
            if link.best.replace(loss) != loss {
                link.best_shares.borrow_mut().clone_from(&found.shares);
                run.meter.charge(4 * run.best.shares().map_or(0, <[_]>::len) as u64);
            }
        }
        if let Some(bound) = run.bound().and_then(|bound| flip(bound, maximize).ok()) {
            link.tighten(bound);
        }
        Ok(())
    }

    /// Takes the partition, the bound and the steps that the search has left in the link.
    fn collect(&self, run: &mut Run<'_>) -> Result<(), Error> {
        let (link, Task { input, oracle, .. }) = (&self.link, self.task);
        run.meter.charge(link.pacer.take_unpaid());
        if let Some(shares) = link.offer.take() {
            let cost = run.offer(oracle, input, &shares, Method::Pricing)?;
            link.is_admitted.set(cost.is_some());
            run.meter.charge(((shares.len() + input.parts()) * (8 + input.attributes)) as u64);
            self.publish(run)?;
        }
        if let Some(bound) = link.bound.get() {
            run.tighten(flip(bound, input.shape.maximize)?);
        }
        Ok(())
    }
}

impl Engine for Coroutine<'_> {
    fn forecast(&self) -> Forecast {
        Forecast { promise: self.link.promise.get(), ..self.forecast }
    }

    fn resume(&mut self, run: &mut Run<'_>) -> Result<(), Error> {
        self.link.memory.set(run.meter.limits().memory);
        let Limits { work, threads, .. } = *run.meter.limits();
        self.link.threads.set(if work == u64::MAX { threads } else { 1 });
        self.link.patience.set(run.meter.limits().patience());
        self.publish(run)?;
        while !run.is_proven() {
            let search = match &mut self.state {
                State::Running(search) => search,
                State::Ended(outcome) => return outcome.clone(),
            };
            run.meter.spend(0)?;
            let promise = self.link.promise.get();
            let polled = search.as_mut().poll(&mut Context::from_waker(Waker::noop()));
            match (self.collect(run), polled) {
                (Err(error), _) => self.state = State::Ended(Err(error)),
                (Ok(()), Poll::Ready(outcome)) => self.state = State::Ended(outcome),
                (Ok(()), Poll::Pending) if self.link.promise.get() < promise => {
                    // The rest of a slice that was granted for the cheap bounds goes back to the planner.
                    let allowed = run.meter.limits().work;
                    if run.meter.steps_left() < allowed.saturating_sub(run.meter.spent()) {
                        return Err(Limit::Work { allowed }.into());
                    }
                }
                (Ok(()), Poll::Pending) => {}
            }
        }
        Ok(())
    }
}
