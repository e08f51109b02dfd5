//! Bounds on the rest of a path, each from a pass that minimizes one thing and ignores the others.

use super::chain::Chain;
use super::loss::Loss;
use super::recursion::Measure;
use super::{Search, combined};
use crate::base::error::Error;
use crate::base::meter::Meter;

/// What no path from one node to the end can beat.
#[derive(Clone, Copy)]
pub(crate) struct Prospect {
    /// The sum of the losses, or the largest.
    pub(super) loss: Loss,
    /// The smallest loss is at most this.
    pub(super) least: Loss,
    pub(super) spend: Loss,
    pub(super) moves: u32,
}

impl Prospect {
    pub const UNREACHED: Self =
        Self { loss: Loss::MOST, least: Loss::MOST, spend: Loss::MOST, moves: u32::MAX };
}

/// The prospects at the ends of all parts but the last, [`Chain::width`] for each.
pub(super) struct Outlook<'a> {
    prospects: &'a [Prospect],
    width: usize,
}

impl Chain<'_> {
    /// The room that an outlook takes.
    pub fn prospects(&self) -> usize {
        (self.parts() - 1).saturating_mul(self.width())
    }
}

impl Outlook<'_> {
    /// The prospects after part `k`, from its earliest end on.
    #[inline]
    pub fn after(&self, k: usize) -> Option<&[Prospect]> {
        self.prospects.get(k * self.width..(k + 1) * self.width)
    }
}

impl Search<'_> {
    /// Offers each pass's partition and tightens the bound. It is `None` if no path exists, and
    /// empty if `room` is too small. All of `room` must be unreached.
    pub(super) fn look_ahead<'r>(
        &mut self,
        room: &'r mut [Prospect],
        meter: &mut Meter<'_>,
    ) -> Result<Option<Outlook<'r>>, Error> {
        let (chain, shape, width) = (self.chain, self.chain.shape, self.chain.width());
        let room = room.get_mut(..chain.prospects()).unwrap_or_default();
        let is_spread = shape.spread_of.is_some();
        let worst = Measure::Worst { floor: Loss::LEAST, ceiling: Loss::MOST };
        let measures = [
            Some(Measure::Moves),
            shape.has_budget.then_some(Measure::Spend),
            shape
                .is_separable()
                .then(|| combined(chain, Loss::MOST))
                .or(is_spread.then_some(worst)),
            is_spread.then_some(Measure::Least),
        ];
        let mut largest = Loss::LEAST;
        for measure in measures.into_iter().flatten() {
            let keep = &mut |k: usize, starts: core::ops::Range<usize>, nodes: &[super::Node]| {
                let Some(row) = k.checked_sub(1).and_then(|k| room.chunks_mut(width).nth(k)) else {
                    return;
                };
                let row = &mut row[starts.start - chain.starts(k).start..];
                for (prospect, node) in row.iter_mut().zip(&nodes[starts]) {
                    match measure {
                        Measure::Moves => prospect.moves = node.moves,
                        Measure::Spend => prospect.spend = node.loss,
                        Measure::Least => prospect.least = node.loss.reversed(),
                        Measure::Sum | Measure::Worst { .. } => prospect.loss = node.loss,
                    }
                }
            };
            let pass = (measure, measure == Measure::Moves);
            let root = self.tables.shortest_path(chain, pass, self.ends, keep, meter)?;
            let Some(root) = root else { return Ok(None) };
            self.best.offer(self.ends, meter)?;
            match measure {
                Measure::Moves if root.moves > chain.most_moves() => return Ok(None),
                Measure::Worst { .. } => largest = root.loss,
                Measure::Least => {
                    let scale = chain.closures.scales()[0];
                    let bound = scale.subtract(largest, root.loss.reversed())?;
                    self.best.tighten(bound.max(scale.zero()), meter);
                }
                _ => {}
            }
        }
        Ok(Some(Outlook { prospects: room, width }))
    }
}
