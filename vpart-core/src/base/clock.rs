//! The clock of a solve, and how often to read it.
//!
//! Where the platform has no clock, a step counts as a nanosecond.

use core::time::Duration;
use std::time::Instant;

/// `Instant::now` panics on these targets.
const HAS_CLOCK: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

/// The time to aim for between two readings. Less costs throughput, and more overshoots a limit.
const INTERVAL: Duration = Duration::from_micros(250);

#[derive(Clone, Copy, Default)]
pub(super) struct Clock {
    started: Option<Instant>,
    /// The steps and the time at the last reading.
    last: (u64, Duration),
    /// The part of the time limit that is kept for handing memory back.
    pub teardown: Duration,
    /// And the part that is kept for verifying the answer.
    pub exit: Duration,
}

impl Clock {
    /// Does nothing if it is running.
    #[inline]
    pub fn start(&mut self) {
        if HAS_CLOCK {
            self.started.get_or_insert_with(Instant::now);
        }
    }

    pub fn elapsed(&self, steps: u64) -> Duration {
        match self.started {
            Some(started) => started.elapsed(),
            None if HAS_CLOCK => Duration::ZERO,
            None => Duration::from_nanos(steps),
        }
    }

    /// The same clock for a meter that counts from zero.
    pub fn forked(&self, steps: u64) -> Self {
        Self { last: (0, self.elapsed(steps)), ..*self }
    }

    /// The steps until the next reading, or `None` if `limit` is up. They are few if the last ones
    /// were slow, as they are with a closure that takes far longer than a step.
    pub fn read(&mut self, steps: u64, limit: Duration) -> Option<u64> {
        self.start();
        let now = self.elapsed(steps);
        let (steps_before, before) = core::mem::replace(&mut self.last, (steps, now));
        let pace = INTERVAL.as_secs_f64() / now.saturating_sub(before).as_secs_f64().max(1e-9);
        (now < limit - self.teardown - self.exit)
            .then_some(((steps - steps_before).max(1) as f64 * pace) as u64)
    }
}
