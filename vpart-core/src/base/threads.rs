//! Fork and join on rayon's pool, with the same result as on one thread.
//!
//! Work is cut into numbered pieces that do not depend on the number of threads, and among equal
//! costs the lowest piece wins. Under a work limit all pieces stay on one thread, so that the limit
//! falls at the same point. The calling thread is one of the workers, and alone reports progress.

use crate::base::error::Limit;
use crate::base::meter::Meter;

/// Does `work` on every piece. `steps` estimates all of it, to tell whether threads would pay.
pub(crate) fn for_each_piece<T: Send>(
    mut pieces: impl Iterator<Item = T> + Send,
    steps: f64,
    meter: &mut Meter<'_>,
    work: &(dyn Fn(T, &mut Meter<'_>) -> Result<(), Limit> + Sync),
) -> Result<(), Limit> {
    #[cfg(feature = "rayon")]
    if let Some(workers) = workers(meter, steps) {
        let pieces = std::sync::Mutex::new(pieces);
        let next = || pieces.lock().ok()?.next();
        let worker = |meter: &mut Meter<'_>| {
            core::iter::from_fn(next).try_for_each(|piece| work(piece, meter))
        };
        return run(workers, meter, &worker).into_iter().collect();
    }
    let _ = steps;
    pieces.try_for_each(|piece| work(piece, meter))
}

/// How many workers to run, if more than one.
#[cfg(feature = "rayon")]
pub(crate) fn workers(meter: &Meter<'_>, steps: f64) -> Option<usize> {
    let workers = || rayon::current_num_threads().min(meter.limits().threads);
    meter.may_share(steps).then(workers).filter(|&workers| workers > 1)
}

/// What `worker` returns here, and then on each of the pool's threads that was free to join in.
#[cfg(feature = "rayon")]
pub(crate) fn run<R: Send>(
    workers: usize,
    meter: &mut Meter<'_>,
    worker: &(dyn Fn(&mut Meter<'_>) -> R + Sync),
) -> alloc::vec::Vec<R> {
    let (fork, others) = (meter.forker(), std::sync::Mutex::new(alloc::vec::Vec::new()));
    let help = || {
        let mut meter = fork();
        let outcome = (worker(&mut meter), meter.spent());
        others.lock().into_iter().zip([outcome]).for_each(|(mut all, own)| all.push(own));
    };
    let mut results = alloc::vec::Vec::new();
    super::pool::with_helpers(workers - 1, &help, &mut || results.push(worker(meter)));
    for (result, spent) in others.into_inner().unwrap_or_default() {
        meter.charge(spent);
        results.push(result);
    }
    results
}
