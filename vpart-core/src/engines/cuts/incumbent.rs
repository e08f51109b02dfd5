//! The best partition so far, by its loss and then by its moves, and the bound.

use super::chain::{Chain, stretches};
use super::loss::Loss;
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::wide::Wide;
use crate::model::moves::is_tie;

/// Told the best cost and the bound whenever one of them changes.
pub(crate) type Report<'a> = dyn Fn(&Meter<'_>, Option<Wide>, Option<Wide>) + 'a;

pub(crate) struct Incumbent<'a> {
    chain: &'a Chain<'a>,
    /// Where each part ends, if there is a `value`.
    pub ends: &'a mut [u32],
    pub(super) value: Option<(Loss, u32)>,
    pub(super) bound: Loss,
    report: &'a Report<'a>,
}

impl<'a> Incumbent<'a> {
    pub fn new(chain: &'a Chain<'a>, ends: &'a mut [u32], report: &'a Report<'a>) -> Self {
        Self { chain, ends, value: None, bound: Loss::LEAST, report }
    }

    pub fn cost(&self) -> Option<Wide> {
        self.value.map(|(loss, _)| self.chain.closures.scales()[0].cost(loss))
    }

    pub fn bound(&self) -> Option<Wide> {
        let bound = self.bound.min(self.ceiling());
        (self.bound > Loss::LEAST).then(|| self.chain.closures.scales()[0].cost(bound))
    }

    /// Whether the cost meets the bound.
    pub(super) fn is_proven(&self) -> bool {
        self.value.is_some_and(|(loss, _)| loss <= self.bound)
    }

    /// A limit that has ended only the search for fewer moves is no error.
    pub fn conclude(&self, ended: Result<(), Error>) -> Result<(), Error> {
        match ended {
            Err(Error::Limit { .. }) if self.is_proven() => Ok(()),
            ended => ended,
        }
    }

    /// The largest loss that is still of interest.
    pub(super) fn ceiling(&self) -> Loss {
        self.value.map_or(Loss::MOST, |(loss, _)| loss)
    }

    /// Whether a partition with at least this loss and these moves may be admissible and better.
    #[inline]
    pub(super) fn may_yield_to(&self, loss: Loss, moves: u32) -> bool {
        moves <= self.chain.most_moves()
            && self.value.is_none_or(|best| (loss.max(self.bound.min(best.0)), moves) < best)
    }

    #[cfg(feature = "alloc")]
    pub fn tighten_to_cost(&mut self, bound: Wide, meter: &Meter<'_>) {
        self.tighten(Loss::new(bound, self.chain.shape.maximize), meter);
    }

    pub(super) fn tighten(&mut self, bound: Loss, meter: &Meter<'_>) {
        self.bound = self.bound.max(bound);
        (self.report)(meter, self.cost(), self.bound());
    }

    /// Keeps the partition whose parts end at `ends` if it is admissible and better, and says so.
    /// A limit does not interrupt it.
    pub fn offer(&mut self, ends: &[u32], meter: &mut Meter<'_>) -> Result<bool, Error> {
        let chain = self.chain;
        meter.charge(2 * chain.steps_per_part() * ends.len() as u64);
        let fits = |(k, agents): (usize, core::ops::Range<usize>)| {
            agents.start <= agents.end
                && chain.allows_size(k, agents.len())
                && chain.may_cut(agents.start)
                && agents.end <= chain.reach(agents.start)
        };
        if ends.last() != Some(&(chain.agents() as u32)) || !stretches(ends).enumerate().all(fits) {
            return Ok(false);
        }
        let Some(loss) = chain.closures.partition(ends)? else { return Ok(false) };
        let cost = chain.closures.scales()[0].cost(loss);
        let ties = chain.homes.is_some()
            && chain.shape.is_sum()
            && self.cost().is_some_and(|best| is_tie(cost, best, ends.len()));
        let beats =
            |moves, best: (Loss, u32)| if ties { moves < best.1 } else { (loss, moves) < best };
        if self.value.is_some_and(|best| !beats(0, best)) {
            return Ok(false);
        }
        let mut moves = 0;
        if chain.permits.is_some() || chain.homes.is_some() {
            meter.charge(3 * chain.agents() as u64);
            for (k, agents) in stretches(ends).enumerate() {
                for agent in agents {
                    if !chain.permits(agent, k) {
                        return Ok(false);
                    }
                    moves += chain.moves(agent, k);
                }
            }
        }
        let is_better =
            moves <= chain.most_moves() && self.value.is_none_or(|best| beats(moves, best));
        if is_better {
            self.ends.copy_from_slice(ends);
            self.value = Some((loss, moves));
            (self.report)(meter, self.cost(), self.bound());
        }
        Ok(is_better)
    }
}
