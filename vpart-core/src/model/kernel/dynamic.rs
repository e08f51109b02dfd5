//! The kernel of a problem that is only an oracle, and the parallel arg-min over numbered pieces.

use super::{Batch, Kernel, Transfer};
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::wide::Wide;
use crate::model::Model;
use crate::model::oracle::Oracle;
use crate::problem::Problem;

/// What a call of an oracle costs beyond the inlined closures, as a factor and in steps.
const ORACLE_FACTOR: u64 = 3;
const STEPS_PER_CALL: u64 = 15;

pub(crate) trait SharedKernel: Kernel {
    /// Calls `work` with this kernel, if other threads may use it.
    #[cfg(feature = "rayon")]
    fn if_shared(&self, work: &mut SharedWork<'_>);
}

#[cfg(feature = "rayon")]
type SharedWork<'a> = dyn FnMut(&(dyn Kernel + Sync)) + 'a;

impl<Pr: Problem<D>, const D: usize> SharedKernel for Model<'_, Pr, D> {
    #[cfg(feature = "rayon")]
    fn if_shared(&self, work: &mut SharedWork<'_>) {
        self.problem.share(IfSync(self, work));
    }
}

#[cfg(feature = "rayon")]
struct IfSync<'a, 'w, Pr: Problem<D>, const D: usize>(&'a Model<'a, Pr, D>, &'a mut SharedWork<'w>);

#[cfg(feature = "rayon")]
impl<Pr: Problem<D>, const D: usize> crate::problem::sharing::Sharing<Pr>
    for IfSync<'_, '_, Pr, D>
{
    type Output = ();

    fn alone(self) {}

    fn shared(self, _: &Pr)
    where
        Pr: Sync,
    {
        (self.1)(self.0);
    }
}

pub(crate) struct ThroughOracle<'a, O: ?Sized> {
    oracle: &'a O,
    maximize: bool,
    /// Parts times attributes.
    sums: usize,
}

impl SharedKernel for ThroughOracle<'_, dyn Oracle + '_> {
    #[cfg(feature = "rayon")]
    fn if_shared(&self, work: &mut SharedWork<'_>) {
        if let Some(oracle) = self.oracle.shared() {
            work(&ThroughOracle { oracle, maximize: self.maximize, sums: self.sums });
        }
    }
}

/// The kernel of a task: the inlined one where there is one.
pub(crate) enum TaskKernel<'a> {
    Inlined(&'a dyn SharedKernel),
    Portable(ThroughOracle<'a, dyn Oracle + 'a>),
}

impl<'a> TaskKernel<'a> {
    /// For a problem with this many `sums`, parts times attributes.
    pub fn of_oracle(oracle: &'a dyn Oracle, maximize: bool, sums: usize) -> Self {
        Self::Portable(ThroughOracle { oracle, maximize, sums })
    }

    pub fn get(&self) -> &dyn SharedKernel {
        match self {
            Self::Inlined(kernel) => *kernel,
            Self::Portable(kernel) => kernel,
        }
    }
}

impl<O: Oracle + ?Sized> Kernel for ThroughOracle<'_, O> {
    fn allows(&self, k: usize, sums: &[i64], size: i64) -> Result<bool, Error> {
        self.oracle.allows(k, sums, size)
    }

    fn improve(&self, batch: &Batch<'_>, best: &mut Option<Wide>) -> Result<Option<usize>, Error> {
        let (mut sums, mut sizes, mut winner) = (batch.sums.to_vec(), batch.sizes.to_vec(), None);
        let (d, from) = (sums.len() / sizes.len(), batch.from);
        for (index, &Transfer { to, agents }) in batch.transfers.iter().enumerate() {
            sums.copy_from_slice(batch.sums);
            sizes.copy_from_slice(batch.sizes);
            for (i, &value) in batch.rows[index * d..][..d].iter().enumerate() {
                sums[from * d + i] = sums[from * d + i].wrapping_sub(value);
                sums[to * d + i] = sums[to * d + i].wrapping_add(value);
            }
            sizes[from] -= agents;
            sizes[to] += agents;
            if let Some(cost) = self.oracle.cost_if_admitted(&sums, &sizes)?
                && best.is_none_or(|best| is_better(cost, best, self.maximize))
            {
                (*best, winner) = (Some(cost), Some(index));
            }
        }
        Ok(winner)
    }

    fn steps(&self) -> u64 {
        STEPS_PER_CALL + ORACLE_FACTOR * self.sums as u64
    }
}

fn is_better(cost: Wide, other: Wide, maximize: bool) -> bool {
    if maximize { cost > other } else { cost < other }
}

/// The best that one worker found, and where. `detail` says to the engine what it is.
pub(crate) struct Winner<T> {
    pub cost: Wide,
    pub piece: usize,
    pub detail: T,
}

/// Takes pieces from its second argument until it has no use for one, and keeps the first of its
/// best in the last. The numbers ascend without end, and each goes to one worker only.
pub(crate) type Scan<'a, T> = dyn Fn(
        &dyn Kernel,
        &mut dyn FnMut() -> usize,
        &mut Meter<'_>,
        &mut Option<Winner<T>>,
    ) -> Result<(), Error>
    + Sync
    + 'a;

/// Runs `scan` on each worker. Returns the winner and the error that one worker alone would have.
pub(crate) fn best_of_pieces<T: Send>(
    (kernel, maximize): (&dyn SharedKernel, bool),
    steps: f64,
    meter: &mut Meter<'_>,
    scan: &Scan<'_, T>,
) -> (Option<Winner<T>>, Result<(), Error>) {
    #[cfg(feature = "rayon")]
    if let Some(workers) = crate::base::threads::workers(meter, steps) {
        use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
        let (next, mut outcomes) = (AtomicUsize::new(0), alloc::vec::Vec::new());
        kernel.if_shared(&mut |kernel| {
            outcomes = crate::base::threads::run(workers, meter, &|meter| {
                let (mut winner, mut latest) = (None, 0);
                let claim = &mut || {
                    latest = next.fetch_add(1, Relaxed);
                    latest
                };
                let ended = scan(kernel, claim, meter, &mut winner);
                if ended.is_err() {
                    next.fetch_max(usize::MAX / 2, Relaxed);
                }
                (winner, ended.err().map(|error| (latest, error)))
            });
        });
        if !outcomes.is_empty() {
            let errors = outcomes.iter_mut().filter_map(|outcome| outcome.1.take());
            let ended = errors.min_by_key(|error| error.0).map_or(Ok(()), |error| Err(error.1));
            let beats = |a: &Winner<T>, b: &Winner<T>| {
                is_better(a.cost, b.cost, maximize) || a.cost == b.cost && a.piece < b.piece
            };
            let winners = outcomes.into_iter().filter_map(|outcome| outcome.0);
            return (winners.reduce(|a, b| if beats(&b, &a) { b } else { a }), ended);
        }
    }
    let (mut pieces, mut winner, _) = (0.., None, (steps, maximize));
    let ended = scan(kernel, &mut || pieces.next().unwrap_or(usize::MAX), meter, &mut winner);
    (winner, ended)
}
