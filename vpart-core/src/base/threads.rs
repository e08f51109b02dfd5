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

#[cfg(feature = "rayon")]
pub(crate) fn run<R: Send>(
    workers: usize,
    meter: &mut Meter<'_>,
    worker: &(dyn Fn(&mut Meter<'_>) -> R + Sync),
) -> alloc::vec::Vec<R> {
    let fork = meter.forker();
    let mut others: alloc::vec::Vec<Option<(R, u64)>> = (1..workers).map(|_| None).collect();
    let own = rayon::in_place_scope(|scope| {
        for outcome in &mut others {
            scope.spawn(|_| {
                let mut meter = fork();
                *outcome = Some((worker(&mut meter), meter.spent()));
            });
        }
        worker(meter)
    });
    let (results, spent): (alloc::vec::Vec<R>, alloc::vec::Vec<u64>) =
        others.into_iter().flatten().unzip();
    meter.charge(spent.into_iter().sum());
    [own].into_iter().chain(results).collect()
}
