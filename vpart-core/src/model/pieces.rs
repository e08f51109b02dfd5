//! Parallel map and arg-min over numbered pieces, with the cost inlined.

use super::workers::{Worker, in_workers};
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::model::Model;
use crate::problem::Problem;
use alloc::vec::Vec;

/// The best that one thread found, and where. `detail` says to the engine what it is.
pub(crate) struct Winner<C, T> {
    pub cost: C,
    pub piece: usize,
    pub detail: T,
}

type Outcome<C, T> = (Option<Winner<C, T>>, Result<(), Error>);

/// Runs `scan` on each thread. It must take pieces until there are none and keep the first of its
/// best in its last argument. Returns the best of those, and how the scans ended.
pub(crate) fn best_piece<Pr: Problem<D>, const D: usize, T: Send>(
    model: &Model<'_, Pr, D>,
    steps: f64,
    meter: &mut Meter<'_>,
    scan: impl Worker<Pr, D, Option<Winner<Pr::Cost, T>>>,
) -> Outcome<Pr::Cost, T> {
    let (winners, ended) = in_workers(model, steps, meter, scan);
    let beats = |a: &Winner<_, T>, b: &Winner<_, T>| {
        Model::<Pr, D>::improves(a.cost, Some(b.cost)) || a.cost == b.cost && a.piece < b.piece
    };
    (winners.into_iter().flatten().reduce(|a, b| if beats(&b, &a) { b } else { a }), ended)
}

/// What `work` makes of each of `pieces`, in their order.
pub(crate) fn map_pieces<Pr: Problem<D>, const D: usize, P: Sync, T: Send>(
    model: &Model<'_, Pr, D>,
    pieces: &[P],
    steps: f64,
    meter: &mut Meter<'_>,
    work: impl Fn(&Model<'_, Pr, D>, &P, &mut Meter<'_>) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    let (lists, ended) =
        in_workers(model, steps, meter, |model, claim, meter, made: &mut Vec<_>| {
            while let index = claim()
                && let Some(piece) = pieces.get(index)
            {
                made.push((index, work(model, piece, meter)?));
            }
            Ok(())
        });
    ended?;
    let mut made: Vec<_> = pieces.iter().map(|_| None).collect();
    lists.into_iter().flatten().for_each(|(index, result)| made[index] = Some(result));
    Ok(made.into_iter().flatten().collect())
}
