//! Admissible partitions to start from: slices of the agents along some direction.

use super::shapes::Shapes;
use crate::base::random::Rng;
use crate::model::Share;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

/// The parts of the best partition that a restart deals again, when it keeps the others.
const SHAKEN_PARTS: usize = 3;

pub(super) struct Dealer<'a> {
    pub input: &'a Presolved,
    pub shapes: &'a Shapes,
    pub rng: Rng,
}

impl<'a> Dealer<'a> {
    pub fn new(input: &'a Presolved, shapes: &'a Shapes, rng: Rng) -> Self {
        Self { input, shapes, rng }
    }

    /// Runs of the kinds as they come, as even as the sizes allow.
    pub fn in_order(&self) -> Vec<Share> {
        deal(self.everyone(), self.shapes.pick(self.input.agents, &mut || 1.0))
    }

    /// The work of one `start`.
    pub fn steps(&self) -> f64 {
        let items = self.input.counts.len() + self.input.parts();
        500.0 + (items * (60 + 4 * self.input.attributes)) as f64
    }

    fn everyone(&self) -> Vec<Share> {
        let kinds = self.input.counts.iter().enumerate();
        kinds.map(|(kind, &agents)| Share { kind, part: 0, agents }).collect()
    }

    /// A random partition, which may keep some parts of `best`.
    pub fn start(&mut self, best: Option<&[Share]>) -> Vec<Share> {
        let p = self.input.parts();
        let Some(best) = best.filter(|_| p > SHAKEN_PARTS && self.rng.u8(..4) > 0) else {
            let sizes = self.shapes.pick(self.input.agents, &mut || 0.4 + 1.2 * self.rng.f64());
            return deal(self.line_up(self.everyone()), sizes);
        };
        let shaken: [usize; SHAKEN_PARTS] =
            core::array::from_fn(|_| self.rng.u64(..p as u64) as usize);
        let (loose, mut kept): (Vec<Share>, Vec<Share>) =
            best.iter().partition(|share| shaken.contains(&share.part));
        let mut sizes = vec![0; p];
        loose.iter().for_each(|share| sizes[share.part] += share.agents);
        kept.extend(deal(self.line_up(loose), sizes));
        kept
    }

    /// Sorts along a random direction in which each attribute has about the same say.
    fn line_up(&mut self, shares: Vec<Share>) -> Vec<Share> {
        let input = self.input;
        let weights: Vec<f64> =
            (0..input.attributes).map(|i| (self.rng.f64() - 0.5) / spread(input, i)).collect();
        let height = |share: &Share| -> f64 {
            input.row(share.kind).iter().zip(&weights).map(|(&value, w)| value as f64 * w).sum()
        };
        let mut lined: Vec<_> = shares.into_iter().map(|share| (height(&share), share)).collect();
        lined.sort_by(|a, b| a.0.total_cmp(&b.0));
        lined.into_iter().map(|(_, share)| share).collect()
    }
}

/// The width of the range of an attribute, and at least 1.
pub(super) fn spread(input: &Presolved, attribute: usize) -> f64 {
    let ends = input.column(attribute).min().zip(input.column(attribute).max());
    ends.map_or(1, |(low, high)| high.abs_diff(low).max(1)) as f64
}

/// Fills the parts in order, to `sizes` that add up to the agents in `line`.
fn deal(line: Vec<Share>, mut sizes: Vec<u64>) -> Vec<Share> {
    let (mut shares, mut part) = (Vec::with_capacity(line.len()), 0);
    for Share { kind, agents: mut left, .. } in line {
        while left > 0 && part < sizes.len() {
            let agents = left.min(sizes[part]);
            if agents > 0 {
                shares.push(Share { kind, part, agents });
            }
            left -= agents;
            sizes[part] -= agents;
            part += usize::from(sizes[part] == 0);
        }
    }
    shares
}
