//! Work sharing in rounds, among a fixed number of workers that each keep their own state.
//!
//! The course of a search depends on that number and never on the number of threads.

use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use crate::model::oracle::Oracle;
use crate::search::rounds::round;

/// More can use more threads, and each holds its own buffers.
pub(super) const WORKERS: usize = 8;

/// A longer turn hides more of the wait for the slowest worker, and shares its findings later.
const STEPS_PER_TURN: u64 = 1 << 21;

/// Should pause after the given steps, and must leave its state whole if the meter stops it.
type Turn<'a, T> =
    dyn Fn(&dyn Oracle, &mut T, u64, &mut Meter<'_>) -> Result<(), Error> + Sync + 'a;

/// Gives each worker one turn.
pub(super) fn take_turns<T: Send>(
    oracle: &dyn Oracle,
    workers: &mut [T],
    meter: &mut Meter<'_>,
    turn: &Turn<'_, T>,
) -> Result<(), Error> {
    if let [worker] = workers {
        return turn(oracle, worker, STEPS_PER_TURN, meter);
    }
    let steps = STEPS_PER_TURN.min(meter.steps_left() / workers.len() as u64);
    round(oracle, workers, u32::MAX.into(), meter, &|oracle, worker, mut meter| {
        let ended = turn(oracle, worker, steps, &mut meter);
        (meter.spent(), ended)
    })
}

/// Makes two things at once. The end of a slice does not cut that short, or it would start over.
pub(super) fn side_by_side<T: Send>(
    oracle: &dyn Oracle,
    meter: &mut Meter<'_>,
    make: &(dyn Fn(usize, &mut Meter<'_>) -> Result<T, Limit> + Sync),
) -> Result<[T; 2], Error> {
    let mut sides = [(0, None), (1, None)];
    let ended = round(oracle, &mut sides, u32::MAX.into(), meter, &|_, (side, made), mut meter| {
        let ended = make(*side, &mut meter).map(|thing| *made = Some(thing));
        (meter.spent(), ended.map_err(Error::from))
    });
    match sides {
        [(_, Some(first)), (_, Some(second))] => Ok([first, second]),
        _ => Err(ended.err().unwrap_or(Limit::Work { allowed: meter.limits().work }.into())),
    }
}
