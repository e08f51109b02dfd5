//! A model for each thread, and numbered pieces for the threads to claim.

use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::model::Model;
use crate::problem::Problem;
use crate::problem::sharing::Sharing;
use alloc::vec;
use alloc::vec::Vec;
use core::marker::PhantomData;

/// Yields ascending numbers of pieces, each to one thread only, without end.
type Claim<'a> = dyn FnMut() -> usize + 'a;

/// The work of one thread, which leaves its findings in an `S`.
pub(crate) trait Worker<Pr: Problem<D>, const D: usize, S>:
    Fn(&Model<'_, Pr, D>, &mut Claim<'_>, &mut Meter<'_>, &mut S) -> Result<(), Error> + Sync
{
}

impl<Pr: Problem<D>, const D: usize, S, F> Worker<Pr, D, S> for F where
    F: Fn(&Model<'_, Pr, D>, &mut Claim<'_>, &mut Meter<'_>, &mut S) -> Result<(), Error> + Sync
{
}

/// The findings of each thread, and the error that one thread alone would have met.
pub(super) fn in_workers<Pr: Problem<D>, const D: usize, S: Default + Send>(
    model: &Model<'_, Pr, D>,
    steps: f64,
    meter: &mut Meter<'_>,
    worker: impl Worker<Pr, D, S>,
) -> (Vec<S>, Result<(), Error>) {
    model.problem.share(Workers { model, steps, meter, worker, findings: PhantomData })
}

struct Workers<'a, 'm, Pr: Problem<D>, const D: usize, S, F> {
    model: &'a Model<'a, Pr, D>,
    steps: f64,
    meter: &'a mut Meter<'m>,
    worker: F,
    findings: PhantomData<S>,
}

impl<Pr: Problem<D>, const D: usize, S: Default + Send, F: Worker<Pr, D, S>> Sharing<Pr>
    for Workers<'_, '_, Pr, D, S, F>
{
    type Output = (Vec<S>, Result<(), Error>);

    fn alone(self) -> Self::Output {
        let (mut pieces, mut findings) = (0.., S::default());
        let claim = &mut || pieces.next().unwrap_or(usize::MAX);
        let ended = (self.worker)(self.model, claim, self.meter, &mut findings);
        (vec![findings], ended)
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
        let Some(workers) = crate::base::threads::workers(self.meter, self.steps) else {
            return self.alone();
        };
        let (whole, base, worker, next) =
            (self.model.whole, &self.model.base, &self.worker, AtomicUsize::new(0));
        let (sums, sizes) = (base.sums.as_ref(), base.sizes.as_ref());
        let outcomes = crate::base::threads::run(workers, self.meter, &|meter| {
            let mut model = Model::with_empty_parts(problem, whole);
            model.base.sums.as_mut().copy_from_slice(sums);
            model.base.sizes.as_mut().copy_from_slice(sizes);
            let (mut findings, mut latest) = (S::default(), 0);
            let claim = &mut || {
                latest = next.fetch_add(1, Relaxed);
                latest
            };
            let ended = worker(&model, claim, meter, &mut findings);
            if ended.is_err() {
                next.fetch_max(usize::MAX / 2, Relaxed);
            }
            (findings, ended.err().map(|error| (latest, error)))
        });
        let (findings, errors): (Vec<_>, Vec<_>) = outcomes.into_iter().unzip();
        let first = errors.into_iter().flatten().min_by_key(|&(piece, _)| piece);
        (findings, first.map_or(Ok(()), |(_, error)| Err(error)))
    }
}
