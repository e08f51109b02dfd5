//! The inequalities on the prices: no *rival* load may be cheaper than the *anchor*, which is what
//! a part holds in the best partition.

use crate::base::error::Limit;
use crate::base::meter::{Limits, Meter};
use crate::engines::concave::dealer::Dealer;
use crate::engines::concave::shapes::Shapes;
use crate::model::Share;
use crate::presolve::Presolved;
use alloc::collections::VecDeque;
use alloc::vec;
use alloc::vec::Vec;

const MOST_ROUNDS: usize = 30;
const RIVALS_PER_KIND: usize = 40;
const RIVAL_STARTS: usize = 4;

/// A rival must be cheaper by more than this share of the numbers involved.
const NOISE: f64 = 1e-14;

pub(super) struct Anchor {
    pub amounts: Vec<u64>,
    pub loss: f64,
}

/// A load, as its difference from the nearest anchor, which is mostly a few agents.
struct Rival {
    part: usize,
    changes: Vec<(usize, i64)>,
    extra_loss: f64,
    squared_length: f64,
}

impl Rival {
    /// By how much it is cheaper than its anchor, if by more than rounding.
    fn advantage(&self, prices: &[f64]) -> Option<f64> {
        let terms = self.changes.iter().map(|&(kind, change)| change as f64 * prices[kind]);
        let (price, size) =
            terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
        Some(price - self.extra_loss).filter(|&gain| gain > NOISE * size && gain.is_finite())
    }
}

pub(super) struct Rivals<'a> {
    shapes: &'a Shapes,
    pub prices: Vec<f64>,
    pub anchors: Vec<Anchor>,
    rivals: VecDeque<Rival>,
    most_rivals: usize,
}

impl<'a> Rivals<'a> {
    /// The caller fills in the anchors' losses.
    pub fn new(
        input: &Presolved,
        shapes: &'a Shapes,
        best: &[Share],
        limits: &Limits<'_>,
    ) -> Result<Self, Limit> {
        let kinds = input.counts.len();
        let load_bytes = 64.0 + 16.0 * kinds as f64;
        limits.admit(4.0 * load_bytes * input.parts() as f64)?;
        let most_rivals =
            (RIVALS_PER_KIND * kinds).min((limits.memory as f64 / 4.0 / load_bytes) as usize);
        let empty = |_| Anchor { amounts: vec![0; kinds], loss: 0.0 };
        let mut anchors: Vec<Anchor> = (0..input.parts()).map(empty).collect();
        best.iter().for_each(|share| anchors[share.part].amounts[share.kind] += share.agents);
        Ok(Self { shapes, prices: vec![0.0; kinds], anchors, rivals: VecDeque::new(), most_rivals })
    }

    /// The loss of the best partition.
    pub fn target(&self) -> f64 {
        self.anchors.iter().map(|anchor| anchor.loss).sum()
    }

    /// Keeps a load of part `k` if it is cheaper than its anchor, and tells whether it is.
    pub fn add(&mut self, k: usize, amounts: &[u64], loss: f64) -> bool {
        let changes = |part: usize| {
            let pairs = amounts.iter().zip(&self.anchors[part].amounts);
            pairs
                .map(|(&new, &old)| new as i64 - old as i64)
                .enumerate()
                .filter(|&(_, change)| change != 0)
        };
        let length = |part: usize| changes(part).map(|(_, c)| c as f64 * c as f64).sum::<f64>();
        let twins = self.shapes.classes[self.shapes.class_of[k]].iter().map(|&l| (length(l), l));
        let (squared_length, part) = twins.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, k));
        let extra_loss = loss - self.anchors[part].loss;
        let rival = Rival { part, changes: changes(part).collect(), extra_loss, squared_length };
        let is_cheaper = squared_length > 0.0 && rival.advantage(&self.prices).is_some();
        if is_cheaper {
            if self.rivals.len() >= self.most_rivals {
                self.rivals.pop_front();
            }
            self.rivals.push_back(rival);
        }
        is_cheaper
    }

    /// Parts and loads to descend from: a random partition, every anchor, and some rivals.
    pub fn starts(&self, dealer: &mut Dealer<'_>) -> Vec<(usize, Vec<u64>)> {
        let mut starts: Vec<_> =
            (0..self.anchors.len()).map(|k| (k, vec![0; self.prices.len()])).collect();
        dealer
            .start(None)
            .iter()
            .for_each(|share| starts[share.part].1[share.kind] += share.agents);
        starts.extend(self.anchors.iter().map(|anchor| anchor.amounts.clone()).enumerate());
        for _ in 0..RIVAL_STARTS.min(self.rivals.len()) {
            let rival = &self.rivals[dealer.rng.u64(..self.rivals.len() as u64) as usize];
            let mut amounts = self.anchors[rival.part].amounts.clone();
            for &(kind, change) in &rival.changes {
                amounts[kind] = amounts[kind].wrapping_add_signed(change);
            }
            starts.push((rival.part, amounts));
        }
        starts
    }

    /// Moves the prices `stride` times the way to each broken inequality, for some rounds or until
    /// none is broken. Returns the work.
    pub fn relax(&mut self, stride: f64, meter: &mut Meter<'_>) -> Result<f64, Limit> {
        let mut spent = 0;
        for _ in 0..MOST_ROUNDS {
            let mut moved = false;
            for rival in &self.rivals {
                let steps = 8 + 2 * rival.changes.len() as u64;
                meter.spend(steps)?;
                spent += steps;
                if let Some(advantage) = rival.advantage(&self.prices) {
                    let step = stride * advantage / rival.squared_length;
                    rival
                        .changes
                        .iter()
                        .for_each(|&(kind, c)| self.prices[kind] -= step * c as f64);
                    moved = true;
                }
            }
            let steps = (4 * self.anchors.len() * self.prices.len()) as u64;
            meter.spend(steps)?;
            spent += steps;
            self.level_twins();
            if !moved {
                break;
            }
        }
        Ok(spent as f64)
    }

    /// Interchangeable parts could take each other's anchors, so these must be equally cheap. This
    /// is the least change that makes them so, unless they divide a kind.
    fn level_twins(&mut self) {
        for parts in self.shapes.classes.iter().filter(|parts| parts.len() > 1) {
            let measure = |&k: &usize| {
                let amounts = self.anchors[k].amounts.iter().map(|&agents| agents as f64);
                let price: f64 =
                    amounts.clone().zip(&self.prices).map(|(a, price)| a * price).sum();
                (self.anchors[k].loss - price, amounts.map(|a| a * a).sum::<f64>())
            };
            let measured: Vec<(f64, f64)> = parts.iter().map(measure).collect();
            let level = match measured.iter().find(|&&(_, length)| length == 0.0) {
                Some(&(empty, _)) => empty,
                None => {
                    let weighted: f64 =
                        measured.iter().map(|(reduced, length)| reduced / length).sum();
                    weighted / measured.iter().map(|(_, length)| 1.0 / length).sum::<f64>()
                }
            };
            for (&k, (reduced, length)) in parts.iter().zip(measured) {
                let step = (reduced - level) / length;
                if step.is_finite() {
                    let pairs = self.prices.iter_mut().zip(&self.anchors[k].amounts);
                    pairs.for_each(|(price, &agents)| *price += step * agents as f64);
                }
            }
        }
    }
}
