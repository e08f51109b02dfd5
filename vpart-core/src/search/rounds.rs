//! Bulk-synchronous rounds: how a search uses all threads and still takes the same course on any
//! number of them.

use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::threads::for_each_piece;
use crate::model::oracle::Oracle;
use alloc::vec::Vec;

pub(crate) type Work<'a, T> =
    dyn Fn(&dyn Oracle, &mut T, Meter<'_>) -> (u64, Result<(), Error>) + Sync + 'a;

/// Does `work` on every piece, each with a meter of its own that stops after `steps`. The work
/// returns what that meter spent, and how it ended. Running out of those steps is no error, and the
/// end of the caller's slice does not cut a round short.
pub(crate) fn round<T: Send>(
    oracle: &dyn Oracle,
    pieces: &mut [T],
    steps: u64,
    meter: &mut Meter<'_>,
    work: &Work<'_, T>,
) -> Result<(), Error> {
    let limits = *meter.limits();
    let share = limits.work.saturating_sub(meter.spent()) / pieces.len().max(1) as u64;
    let steps = steps.min(share.saturating_add(1));
    let (fork, total) = (meter.forker(), steps as f64 * pieces.len() as f64);
    let mut outcomes: Vec<_> = pieces.iter().map(|_| (0, Ok(()))).collect();
    let jobs = pieces.iter_mut().zip(&mut outcomes);
    let run = |oracle: &dyn Oracle, (piece, outcome): (&mut T, &mut _)| {
        let mut own = fork();
        own.begin_slice(steps);
        *outcome = work(oracle, piece, own);
    };
    match oracle.shared() {
        Some(shared) => for_each_piece(jobs, total, &mut fork(), &|job, _| {
            run(shared, job);
            Ok(())
        })?,
        None => jobs.for_each(|job| run(oracle, job)),
    }
    meter.charge(outcomes.iter().map(|outcome| outcome.0).sum());
    for (_, ended) in outcomes {
        if !ended.as_ref().is_err_and(Error::is_out_of_work) {
            ended?;
        }
    }
    Ok(meter.spend(0)?)
}
