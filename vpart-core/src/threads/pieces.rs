//! The two shapes of parallel work: filling pieces of a table, and finding the best of many states.

use super::Sharing;
use crate::error::{Error, Limit};
use crate::meter::Meter;
use crate::model::Model;
use crate::problem::Problem;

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

/// Yields ascending numbers of pieces, each to one thread only, without end.
pub(crate) type Claim<'a> = dyn FnMut() -> usize + 'a;

/// The best that one thread found, and where. `detail` says to the engine what it is.
pub(crate) struct Winner<C, T> {
    pub cost: C,
    pub piece: usize,
    pub detail: T,
}

type Outcome<C, T> = (Option<Winner<C, T>>, Result<(), Error>);

/// Runs `scan` on each thread. It must take pieces until there are none and keep the first of its
/// best in its last argument. Returns the best of those, and how the scans ended.
pub(crate) fn best_piece<Pr: Problem<D>, const D: usize, T: Send, F>(
    model: &Model<'_, Pr, D>,
    steps: f64,
    meter: &mut Meter<'_>,
    scan: F,
) -> Outcome<Pr::Cost, T>
where
    F: Fn(
            &Model<'_, Pr, D>,
            &mut Claim<'_>,
            &mut Meter<'_>,
            &mut Option<Winner<Pr::Cost, T>>,
        ) -> Result<(), Error>
        + Sync,
{
    model.problem.share(Scan { model, steps, meter, scan, detail: core::marker::PhantomData })
}

struct Scan<'a, 'm, Pr: Problem<D>, const D: usize, T, F> {
    model: &'a Model<'a, Pr, D>,
    steps: f64,
    meter: &'a mut Meter<'m>,
    scan: F,
    detail: core::marker::PhantomData<T>,
}

impl<Pr: Problem<D>, const D: usize, T: Send, F> Sharing<Pr> for Scan<'_, '_, Pr, D, T, F>
where
    F: Fn(
            &Model<'_, Pr, D>,
            &mut Claim<'_>,
            &mut Meter<'_>,
            &mut Option<Winner<Pr::Cost, T>>,
        ) -> Result<(), Error>
        + Sync,
{
    type Output = Outcome<Pr::Cost, T>;

    fn alone(self) -> Self::Output {
        let (mut pieces, mut winner) = (0.., None);
        let ended = (self.scan)(
            self.model,
            &mut || pieces.next().unwrap_or(usize::MAX),
            self.meter,
            &mut winner,
        );
        (winner, ended)
    }

    #[cfg(not(feature = "rayon"))]
    fn shared(self, _: &Pr) -> Self::Output {
        let _ = self.steps;
        self.alone()
    }

    #[cfg(feature = "rayon")]
    fn shared(self, problem: &Pr) -> Self::Output
    where
        Pr: Sync,
    {
        use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
        let Some(lanes) = super::pool::lanes(self.meter, self.steps) else { return self.alone() };
        let (whole, base, scan, next) =
            (self.model.whole, &self.model.base, &self.scan, AtomicUsize::new(0));
        let (sums, sizes) = (base.sums.as_ref(), base.sizes.as_ref());
        let mut outcomes = super::pool::run(lanes, self.meter, &|meter| {
            let mut model = Model::with_empty_parts(problem, whole);
            model.base.sums.as_mut().copy_from_slice(sums);
            model.base.sizes.as_mut().copy_from_slice(sizes);
            let (mut winner, mut latest) = (None, 0);
            let claim = &mut || {
                latest = next.fetch_add(1, Relaxed);
                latest
            };
            let ended = scan(&model, claim, meter, &mut winner);
            if ended.is_err() {
                next.fetch_max(usize::MAX / 2, Relaxed);
            }
            (latest, winner, ended)
        });
        // One thread would have met the error of the lowest piece first.
        outcomes.sort_by_key(|outcome| outcome.0);
        outcomes.into_iter().fold(
            (None, Ok(())),
            |(best, ended): Self::Output, (_, winner, own)| {
                let beats = |a: &Winner<_, T>, b: &Winner<_, T>| {
                    Model::<Pr, D>::improves(a.cost, Some(b.cost))
                        || a.cost == b.cost && a.piece < b.piece
                };
                (
                    best.into_iter().chain(winner).reduce(|a, b| if beats(&b, &a) { b } else { a }),
                    ended.and(own),
                )
            },
        )
    }
}
