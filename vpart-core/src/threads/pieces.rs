//! The shapes of parallel work: filling pieces of a table, and evaluating a problem on pieces.

use super::lanes::{Lane, in_lanes};
use crate::error::{Error, Limit};
use crate::meter::Meter;
use crate::model::Model;
use crate::problem::Problem;
use alloc::vec::Vec;

/// Does `work` on every piece. `steps` estimates all of it, to tell whether threads would pay.
pub(crate) fn for_each_piece<T: Send>(
    mut pieces: impl Iterator<Item = T> + Send,
    steps: f64,
    meter: &mut Meter<'_>,
    work: &(dyn Fn(T, &mut Meter<'_>) -> Result<(), Limit> + Sync),
) -> Result<(), Limit> {
    #[cfg(feature = "rayon")]
    if let Some(lanes) = super::pool::lanes(meter, steps) {
        let pieces = std::sync::Mutex::new(pieces);
        let next = || pieces.lock().ok()?.next();
        let lane = |meter: &mut Meter<'_>| {
            core::iter::from_fn(next).try_for_each(|piece| work(piece, meter))
        };
        return super::pool::run(lanes, meter, &lane).into_iter().collect();
    }
    let _ = steps;
    pieces.try_for_each(|piece| work(piece, meter))
}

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
    scan: impl Lane<Pr, D, Option<Winner<Pr::Cost, T>>>,
) -> Outcome<Pr::Cost, T> {
    let (winners, ended) = in_lanes(model, steps, meter, scan);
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
    let (lists, ended) = in_lanes(model, steps, meter, |model, claim, meter, made: &mut Vec<_>| {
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
