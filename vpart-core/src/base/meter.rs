//! The limits on a solve, and the meter that enforces them.

#[cfg(feature = "std")]
use crate::base::clock::Clock;
use crate::base::error::Limit;
use core::sync::atomic::{AtomicBool, Ordering};
#[cfg(feature = "alloc")]
use core::time::Duration;

#[cfg(feature = "alloc")]
const DEFAULT_TIME: Duration = Duration::from_secs(60);

/// A step is about a nanosecond, so the limits are checked some ten thousand times a second.
const STEPS_BETWEEN_CHECKS: u64 = 1 << 16;

/// A guess on the slow side: too high a rate overshoots the time limit, too low a one wastes it.
#[cfg(feature = "std")]
const BYTES_FREED_PER_NANOSECOND: f64 = 16.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits<'a> {
    #[cfg(feature = "std")]
    pub time: Duration,
    pub work: u64,
    pub memory: u64,
    pub threads: usize,
    pub cancel: Option<&'a AtomicBool>,
}

impl Default for Limits<'_> {
    #[inline]
    fn default() -> Self {
        Self {
            #[cfg(feature = "std")]
            time: DEFAULT_TIME,
            work: u64::MAX,
            memory: 1 << 30,
            threads: usize::MAX,
            cancel: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Effort {
    pub steps: u64,
    #[cfg(feature = "std")]
    pub elapsed: core::time::Duration,
}

/// Who hears of a solve's progress.
pub(crate) trait Observer {
    fn observe(&self, effort: Effort);
    #[cfg(feature = "alloc")]
    fn post(&self, cost: crate::base::wide::Wide);
    #[cfg(feature = "alloc")]
    fn post_bound(&self, bound: crate::base::wide::Wide);
}

pub(crate) struct Meter<'a> {
    limits: Limits<'a>,
    spent: u64,
    next_check: u64,
    /// The observer is called by the steps alone, however often the clock is read.
    next_report: u64,
    /// The work limit, or the end of the slice of it that is being worked on.
    last_step: u64,
    observer: Option<&'a dyn Observer>,
    /// A subproblem's costs mean nothing to the listener.
    #[cfg(feature = "alloc")]
    pub is_on_subproblem: bool,
    #[cfg(feature = "std")]
    clock: Clock,
}

impl<'a> Meter<'a> {
    /// The clock starts at the first check, because reading it would be a large share of a small
    /// fixed-size solve.
    #[inline]
    pub fn new(limits: Limits<'a>) -> Self {
        let cancelled = limits.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed));
        Self {
            limits,
            spent: 0,
            last_step: limits.work,
            observer: None,
            #[cfg(feature = "alloc")]
            is_on_subproblem: false,
            next_check: if cancelled { 0 } else { limits.work.min(STEPS_BETWEEN_CHECKS) },
            next_report: STEPS_BETWEEN_CHECKS,
            #[cfg(feature = "std")]
            clock: Clock::default(),
        }
    }

    #[inline(always)]
    pub fn observed_by(mut self, observer: Option<&'a dyn Observer>) -> Self {
        if observer.is_some() {
            self.observer = observer;
            #[cfg(feature = "std")]
            self.clock.start();
        }
        self
    }

    /// Counts work that is done already and whose result is still to be kept.
    pub fn charge(&mut self, steps: u64) {
        self.spent += steps;
    }

    pub fn effort(&self) -> Effort {
        Effort {
            steps: self.spent,
            #[cfg(feature = "std")]
            elapsed: self.clock.elapsed(self.spent),
        }
    }

    /// Chance that depends only on the work so far: a solve is reproducible, and a search that
    /// starts again does not repeat itself.
    pub fn rng(&self) -> crate::base::random::Rng {
        crate::base::random::Rng::with_seed(self.spent)
    }

    #[inline(always)]
    pub fn spend(&mut self, steps: u64) -> Result<(), Limit> {
        self.spent += steps;
        if self.spent > self.next_check { self.check() } else { Ok(()) }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Limit> {
        if self.spent > self.next_report.min(self.last_step) {
            self.next_report = self.spent + STEPS_BETWEEN_CHECKS;
            self.observer.inspect(|observer| observer.observe(self.effort()));
        }
        if self.spent > self.last_step {
            return Err(Limit::Work { allowed: self.limits.work });
        }
        if self.limits.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Limit::Cancelled);
        }
        let next_check = self.last_step.min(self.next_report);
        #[cfg(feature = "std")]
        let next_check = match self.clock.read(self.spent, self.limits.time) {
            Some(steps) => next_check.min(self.spent.saturating_add(steps)),
            None => return Err(Limit::Time { allowed: self.limits.time }),
        };
        self.next_check = next_check;
        Ok(())
    }
}

#[cfg(feature = "alloc")]
impl<'a> Meter<'a> {
    /// A meter whose clock runs from now.
    pub fn started(limits: Limits<'a>) -> Self {
        #[cfg_attr(not(feature = "std"), allow(unused_mut))]
        let mut meter = Self::new(limits);
        #[cfg(feature = "std")]
        meter.clock.start();
        meter
    }

    pub fn limits(&self) -> &Limits<'a> {
        &self.limits
    }

    /// Shows a new best cost to the listener, before the engine hands in its partition.
    pub fn post(&self, cost: crate::base::wide::Wide) {
        if let Some(observer) = self.observer.filter(|_| !self.is_on_subproblem) {
            observer.post(cost);
        }
    }

    pub fn post_bound(&self, bound: crate::base::wide::Wide) {
        if let Some(observer) = self.observer.filter(|_| !self.is_on_subproblem) {
            observer.post_bound(bound);
        }
    }

    /// Ends the work early enough to free `bytes` within the time limit.
    pub fn expect_to_hold(&mut self, bytes: f64) {
        #[cfg(feature = "std")]
        {
            let nanoseconds = bytes / BYTES_FREED_PER_NANOSECOND;
            self.clock.teardown =
                Duration::from_nanos(nanoseconds as u64).min(self.limits.time / 16);
        }
        let _ = bytes;
    }

    /// Ends the work early enough to verify an answer, in about `steps`, within the time limit.
    pub fn expect_to_verify(&mut self, steps: f64) {
        #[cfg(feature = "std")]
        {
            self.clock.exit = Duration::from_nanos(steps as u64).min(self.limits.time / 4);
        }
        let _ = steps;
    }

    pub fn steps_left(&self) -> u64 {
        self.last_step.saturating_sub(self.spent)
    }

    /// `steps`, times roughly how likely it is that a limit ends so much work.
    pub fn steps_at_risk(&self, steps: f64) -> f64 {
        let allowed = if self.limits.cancel.is_some() { 0.0 } else { self.steps_left() as f64 };
        #[cfg(feature = "std")]
        let allowed = allowed.min(self.limits.time.as_secs_f64() * 1e9);
        steps * (steps / allowed).min(1.0)
    }

    /// Whether work of about `steps` may go to several threads. Waking one takes tens of
    /// microseconds, and a work limit has to fall at the same point on every run.
    pub fn may_share(&self, steps: f64) -> bool {
        cfg!(feature = "rayon")
            && steps >= 2e5
            && self.limits.threads > 1
            && self.last_step == u64::MAX
    }

    /// Makes meters for other threads, with the same clock and flag.
    pub fn forker(&self) -> impl Fn() -> Meter<'a> + Sync + use<'a> {
        let limits = self.limits;
        #[cfg(feature = "std")]
        let clock = self.clock.forked(self.spent);
        move || Meter {
            #[cfg(feature = "std")]
            clock,
            ..Meter::new(limits)
        }
    }

    /// Memory that is written at once and in portions, since the first touch of a page is slow.
    pub fn filled<T: Copy>(&mut self, len: usize, value: T) -> Result<alloc::vec::Vec<T>, Limit> {
        let mut items = alloc::vec::Vec::new();
        self.limits.reserve(&mut items, len)?;
        while items.len() < len {
            let more = (len - items.len()).min(1 << 14);
            self.spend((more * size_of::<T>() / 4) as u64)?;
            items.resize(items.len() + more, value);
        }
        Ok(items)
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Lowers the work limit to `steps` from now, and returns what [`Meter::end_slice`] restores.
    pub fn begin_slice(&mut self, steps: u64) -> u64 {
        let outer = self.last_step;
        self.last_step = outer.min(self.spent.saturating_add(steps));
        self.next_check = self.next_check.min(self.last_step);
        outer
    }

    /// Whether the work of the slice finished. Running out of the slice alone is no error.
    pub fn end_slice(
        &mut self,
        outer: u64,
        ended: Result<(), crate::base::error::Error>,
    ) -> Result<bool, crate::base::error::Error> {
        self.last_step = outer;
        match ended {
            Err(crate::base::error::Error::Limit { limit: Limit::Work { .. }, .. }) => {
                Ok(self.check().map(|()| false)?)
            }
            ended => ended.map(|()| true),
        }
    }
}

#[cfg(feature = "alloc")]
impl Limits<'_> {
    pub fn without_flag(self) -> Limits<'static> {
        Limits {
            #[cfg(feature = "std")]
            time: self.time,
            work: self.work,
            memory: self.memory,
            threads: self.threads,
            cancel: None,
        }
    }

    /// About how many steps the caller will wait for. A limit below the default counts as the
    /// default, so that a short limit ends a solve and does not change its plan.
    pub fn patience(&self) -> f64 {
        #[cfg(feature = "std")]
        let time = self.time.max(DEFAULT_TIME);
        #[cfg(not(feature = "std"))]
        let time = DEFAULT_TIME.max(Duration::from_nanos(if self.work == u64::MAX {
            0
        } else {
            self.work
        }));
        time.as_secs_f64() * 1e9
    }

    /// Refuses `bytes` that would pass the memory limit.
    pub fn admit(&self, bytes: f64) -> Result<(), Limit> {
        if bytes <= self.memory.min(isize::MAX as u64) as f64 {
            Ok(())
        } else {
            Err(self.refusal(bytes))
        }
    }

    pub fn refusal(&self, bytes: f64) -> Limit {
        Limit::Memory { needed: bytes as u64, allowed: self.memory }
    }

    /// Zeroed memory, which the system hands out only as it is touched.
    pub fn zeroed<T: bytemuck::Zeroable>(&self, len: usize) -> Result<alloc::vec::Vec<T>, Limit> {
        bytemuck::allocation::try_zeroed_vec(len)
            .map_err(|()| self.refusal(len as f64 * size_of::<T>() as f64))
    }

    /// Makes room for `len` items in all, and reports a refusal instead of aborting.
    pub fn reserve<T>(&self, items: &mut alloc::vec::Vec<T>, len: usize) -> Result<(), Limit> {
        items
            .try_reserve_exact(len.saturating_sub(items.len()))
            .map_err(|_| self.refusal(len as f64 * size_of::<T>() as f64))
    }
}
