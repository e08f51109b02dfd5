//! Work sharing on rayon's pool that never waits for a busy thread.
//!
//! A rayon scope waits for every task that it spawned, even one that is queued behind the user's
//! own jobs, and may run those jobs meanwhile. So the caller here only *invites* helpers. It does
//! the job itself, withdraws the invitation, and waits for no helper but those that have begun.

use std::any::Any;
use std::boxed::Box;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

#[derive(Default)]
struct Invitation {
    state: Mutex<State>,
    is_idle: Condvar,
}

#[derive(Default)]
struct State {
    job: Option<&'static (dyn Fn() + Sync)>,
    /// How many more helpers the job takes.
    seats: usize,
    /// Tasks in the pool's queue. Each will help with whatever job is open by then.
    queued: usize,
    running: usize,
    panic: Option<Box<dyn Any + Send>>,
}

std::thread_local! {
    /// Kept between jobs, so that tasks do not pile up in a pool that has no time for them.
    static SPARE: Cell<Option<Arc<Invitation>>> = const { Cell::new(None) };
}

impl Invitation {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn accept(&self) {
        let mut state = self.state();
        state.queued -= 1;
        let Some(job) = state.job.filter(|_| state.seats > 0) else { return };
        (state.seats, state.running) = (state.seats - 1, state.running + 1);
        drop(state);
        let panic = catch_unwind(AssertUnwindSafe(job)).err();
        let mut state = self.state();
        state.running -= 1;
        state.panic = state.panic.take().or(panic);
        self.is_idle.notify_one();
    }
}

/// Withdraws the job and waits for its helpers, also if the caller unwinds.
struct Open<'a>(&'a Invitation);

impl Drop for Open<'_> {
    fn drop(&mut self) {
        let mut state = self.0.state();
        state.job = None;
        drop(self.0.is_idle.wait_while(state, |state| state.running > 0));
    }
}

/// Runs `own` on this thread, and `job` on up to `helpers` others that are free before it ends.
#[allow(unsafe_code, reason = "rayon lends data only to tasks that it waits for")]
pub(super) fn with_helpers(helpers: usize, job: &(dyn Fn() + Sync), own: &mut dyn FnMut()) {
    let invitation = SPARE.try_with(Cell::take).ok().flatten().unwrap_or_default();
    let open = Open(&invitation);
    // SAFETY: a helper copies the reference only under the lock, while it is in `State::job`, and
    // counts as running until it is done with it. `open` clears the field and waits until none is
    // running, before this function returns or unwinds.
    let job =
        unsafe { core::mem::transmute::<&(dyn Fn() + Sync), &'static (dyn Fn() + Sync)>(job) };
    let mut state = invitation.state();
    let missing = helpers.saturating_sub(state.queued);
    (state.job, state.seats, state.queued) = (Some(job), helpers, state.queued + missing);
    drop(state);
    for _ in 0..missing {
        let invitation = Arc::clone(&invitation);
        rayon::spawn(move || invitation.accept());
    }
    own();
    drop(open);
    let panic = invitation.state().panic.take();
    let _ = SPARE.try_with(|spare| spare.set(Some(invitation)));
    if let Some(panic) = panic {
        resume_unwind(panic);
    }
}
