//! The limits on a solve, and the meter that enforces them.

use crate::error::Limit;
use core::sync::atomic::{AtomicBool, Ordering};
#[cfg(feature = "alloc")]
use core::time::Duration;
#[cfg(feature = "std")]
use std::time::Instant;

#[cfg(feature = "alloc")]
const DEFAULT_TIME: Duration = Duration::from_secs(60);

/// A step is about a nanosecond, so the clock is read some ten thousand times a second.
const STEPS_BETWEEN_CHECKS: u64 = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits<'a> {
    #[cfg(feature = "std")]
    pub time: Duration,
    pub work: u64,
    pub memory: u64,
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
            cancel: None,
        }
    }
}

pub(crate) struct Meter<'a> {
    limits: Limits<'a>,
    spent: u64,
    next_check: u64,
    #[cfg(feature = "std")]
    started: Option<Instant>,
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
            next_check: if cancelled { 0 } else { limits.work.min(STEPS_BETWEEN_CHECKS) },
            #[cfg(feature = "std")]
            started: None,
        }
    }

    #[inline(always)]
    pub fn spend(&mut self, steps: u64) -> Result<(), Limit> {
        self.spent += steps;
        if self.spent > self.next_check { self.check() } else { Ok(()) }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Limit> {
        if self.spent > self.limits.work {
            return Err(Limit::Work { allowed: self.limits.work });
        }
        if self.limits.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Limit::Cancelled);
        }
        #[cfg(feature = "std")]
        if self.started.get_or_insert_with(Instant::now).elapsed() >= self.limits.time {
            return Err(Limit::Time { allowed: self.limits.time });
        }
        self.next_check = self.limits.work.min(self.spent + STEPS_BETWEEN_CHECKS);
        Ok(())
    }
}

#[cfg(feature = "alloc")]
impl<'a> Meter<'a> {
    /// A meter whose clock runs from now.
    pub fn started(limits: Limits<'a>) -> Self {
        Self {
            #[cfg(feature = "std")]
            started: Some(Instant::now()),
            ..Self::new(limits)
        }
    }

    pub fn limits(&self) -> &Limits<'a> {
        &self.limits
    }
}

#[cfg(feature = "alloc")]
impl Limits<'_> {
    /// About how many steps the caller will wait for. A limit below the default counts as the
    /// default, so that a short limit ends a solve and does not change its plan.
    pub fn patience(&self) -> f64 {
        #[cfg(feature = "std")]
        let time = self.time.max(DEFAULT_TIME);
        #[cfg(not(feature = "std"))]
        let time = DEFAULT_TIME;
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
