//! Cooperative scheduling by work: a long computation is an `async fn` that counts its steps here
//! and suspends when a portion is full. Whoever polls it pays the meter, and may stop polling for as
//! long as it likes, so the computation resumes exactly where a limit stopped it.

use core::cell::Cell;
use core::future::poll_fn;
use core::task::{Context, Poll, Waker};

/// Longer portions suspend less often, and overrun a limit by more.
pub(crate) const PORTION: u64 = 1 << 14;

#[derive(Default)]
pub(crate) struct Pacer {
    spent: Cell<u64>,
    paid: Cell<u64>,
}

impl Pacer {
    /// Counts steps, and suspends if a portion is unpaid.
    #[inline]
    pub fn spend(&self, steps: usize) -> impl Future<Output = ()> {
        self.spent.set(self.spent.get() + steps as u64);
        suspend_if(self.spent.get() - self.paid.get() >= PORTION)
    }

    /// Suspends in any case.
    pub fn pause(&self) -> impl Future<Output = ()> {
        suspend_if(true)
    }

    /// Runs work that counts its steps here to its end, with no look at the limits.
    pub fn run<T>(&self, work: impl Future<Output = T>) -> T {
        let mut work = core::pin::pin!(work);
        loop {
            match work.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
                Poll::Ready(outcome) => return outcome,
                Poll::Pending => self.take_unpaid(),
            };
        }
    }

    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// The steps since the last call.
    pub fn take_unpaid(&self) -> u64 {
        self.spent.get() - self.paid.replace(self.spent.get())
    }
}

#[inline]
fn suspend_if(mut is_due: bool) -> impl Future<Output = ()> {
    poll_fn(move |_| if core::mem::take(&mut is_due) { Poll::Pending } else { Poll::Ready(()) })
}
