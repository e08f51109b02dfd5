//! POPMUSIC (Taillard and Voss): the parts in use are dealt into pieces, each with a walker of its
//! own and an equal share of what is left of the budget. No piece gets worse, so the whole does not.

use super::partition::shares;
use super::portfolio::{Portfolio, TURN};
use super::walker::{Context, Walker};
use crate::base::error::Error;
use crate::base::random::Rng;
use crate::search::Run;
use crate::search::rounds::round;
use alloc::vec::Vec;

/// The parts in each piece of a decomposition. More offer better partners, and fewer pieces.
pub(super) const PIECE: usize = 128;
/// About what setting a piece up takes, and enough to make the meter look at the clock first.
const SETUP_STEPS: u64 = 70_000;

impl Portfolio<'_> {
    pub fn decompose(&mut self, run: &mut Run<'_>) -> Result<(), Error> {
        self.update_base(run);
        let (input, land, base, mut rng) =
            (self.task.input, &self.land, &self.base.1, run.meter.rng());
        let mut used: Vec<usize> = (0..input.parts()).filter(|&k| !base[k].is_empty()).collect();
        rng.shuffle(&mut used);
        let count = (used.len() / PIECE).max(1);
        let mut spends = alloc::vec![0.0; input.parts()];
        if input.shape.has_budget {
            let (sums, sizes) = input.sums_and_sizes(&shares(base.iter().enumerate()));
            for (k, (sums, &size)) in sums.chunks(input.attributes).zip(&sizes).enumerate() {
                spends[k] = self.task.oracle.spend(k, sums, size)?.to_f64();
            }
        }
        let allowance = (self.spend_limit - spends.iter().sum::<f64>()).max(0.0) / count as f64;
        let goal = if land.is_bottleneck() { self.goal(run) } else { f64::NEG_INFINITY };
        let pieces = used.chunks(used.len().div_ceil(count)).filter(|parts| parts.len() > 1);
        let mut pieces: Vec<_> = pieces.map(|parts| (parts, rng.bits(), None)).collect();
        let steps = (2 * TURN).max(8 * self.turn / count as u64);
        let ended = round(
            self.task.oracle,
            &mut pieces,
            steps,
            &mut run.meter,
            &|oracle, (parts, seed, found), mut meter| {
                let ended = meter.spend(SETUP_STEPS).map_err(Error::from).and_then(|()| {
                    let (cx, held) = (
                        Context { land, oracle },
                        parts.iter().map(|&k| base[k].clone()).collect(),
                    );
                    let limits = (goal, allowance + parts.iter().map(|&k| spends[k]).sum::<f64>());
                    let mut walker =
                        Walker::new(cx, parts.iter().copied(), held, limits, Rng::with_seed(*seed));
                    let ended = if walker.has_reached_goal(cx) {
                        Ok(())
                    } else {
                        walker.walk(cx, &mut meter)
                    };
                    *found = Some(walker.into_best());
                    ended
                });
                (meter.spent(), ended)
            },
        );
        for (parts, _, found) in pieces {
            parts
                .iter()
                .zip(found.into_iter().flatten())
                .for_each(|(&k, held)| self.base.1[k] = held);
        }
        self.offer_base(run)?;
        ended
    }
}
