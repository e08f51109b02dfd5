//! Lanes on rayon's pool. The calling thread is one of them, and alone reports progress.

use crate::meter::Meter;
use alloc::vec::Vec;

/// How many lanes to run, if more than one.
pub(super) fn lanes(meter: &Meter<'_>, steps: f64) -> Option<usize> {
    let lanes = || rayon::current_num_threads().min(meter.limits().threads);
    meter.may_share(steps).then(lanes).filter(|&lanes| lanes > 1)
}

pub(super) fn run<R: Send>(
    lanes: usize,
    meter: &mut Meter<'_>,
    lane: &(dyn Fn(&mut Meter<'_>) -> R + Sync),
) -> Vec<R> {
    let fork = meter.forker();
    let mut others: Vec<Option<(R, u64)>> = (1..lanes).map(|_| None).collect();
    let own = rayon::in_place_scope(|scope| {
        for outcome in &mut others {
            scope.spawn(|_| {
                let mut meter = fork();
                *outcome = Some((lane(&mut meter), meter.spent()));
            });
        }
        lane(meter)
    });
    let (results, spent): (Vec<R>, Vec<u64>) = others.into_iter().flatten().unzip();
    meter.charge(spent.into_iter().sum());
    [own].into_iter().chain(results).collect()
}
