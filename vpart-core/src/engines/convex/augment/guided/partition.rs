//! A partition as lists of holdings, with each part's distance from its target.

use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::base::random::Rng;
use crate::model::Share;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

/// Some agents of one kind. A kind with few agents may have several holdings in a part.
#[derive(Clone, Copy)]
pub(super) struct Holding {
    pub kind: usize,
    pub agents: u64,
}

pub(super) struct Part {
    pub holdings: Vec<Holding>,
    pub size: u64,
    /// The sums less the target.
    pub excess: Vec<i128>,
    distance: f64,
    /// Its place in `Partition::astray`.
    listed: Option<usize>,
}

pub(super) struct Partition<'a> {
    pub input: &'a Presolved,
    pub parts: Vec<Part>,
    /// The attributes that count, each with the factor that makes distances plain.
    pub axes: Vec<(usize, f64)>,
    pub rng: Rng,
    /// The parts that are not at their target.
    astray: Vec<usize>,
    holdings: usize,
}

impl<'a> Partition<'a> {
    pub fn new(
        input: &'a Presolved,
        target: &[Vec<i64>],
        weights: &[f64],
        start: &[Share],
        rng: Rng,
    ) -> Self {
        let empty = |k: usize| Part {
            holdings: Vec::new(),
            size: 0,
            excess: target.iter().map(|sums| -i128::from(sums[k])).collect(),
            distance: 0.0,
            listed: None,
        };
        let heaviest = weights.iter().copied().fold(0.0, f64::max);
        let axes = weights
            .iter()
            .map(|weight| libm::sqrt(weight / heaviest))
            .enumerate()
            .filter(|axis| axis.1 > 0.0);
        let parts = (0..input.parts()).map(empty).collect();
        let mut partition =
            Self { input, parts, axes: axes.collect(), rng, astray: vec![], holdings: start.len() };
        let shares = input.read_ahead(start, |share| share.kind).flatten();
        for &Share { kind, part, agents } in shares.filter(|share| share.agents > 0) {
            partition.parts[part].holdings.push(Holding { kind, agents });
            partition.book(part, kind, agents.into());
        }
        (0..input.parts()).for_each(|k| partition.measure(k));
        partition
    }

    fn book(&mut self, k: usize, kind: usize, agents: i128) {
        let part = &mut self.parts[k];
        part.size = part.size.wrapping_add_signed(agents as i64);
        for (excess, &value) in part.excess.iter_mut().zip(self.input.row(kind)) {
            *excess += agents * i128::from(value);
        }
    }

    fn measure(&mut self, k: usize) {
        let part = &mut self.parts[k];
        part.distance =
            self.axes.iter().map(|&(i, scale)| part.excess[i] as f64 * scale).map(|x| x * x).sum();
        match (part.distance > 0.0, part.listed) {
            (true, None) => {
                part.listed = Some(self.astray.len());
                self.astray.push(k);
            }
            (false, Some(place)) => {
                part.listed = None;
                self.astray.swap_remove(place);
                if let Some(&moved) = self.astray.get(place) {
                    self.parts[moved].listed = Some(place);
                }
            }
            _ => {}
        }
    }

    /// Moves agents out of a holding, which stays in its place even if empty, and returns the
    /// holding that they join.
    pub fn transfer(&mut self, from: usize, holding: usize, to: usize, agents: u64) -> usize {
        let kind = self.parts[from].holdings[holding].kind;
        self.parts[from].holdings[holding].agents -= agents;
        let holdings = &mut self.parts[to].holdings;
        // Looking for a kind's holding pays only if it has many agents, and then the kinds are few.
        let is_numerous = self.input.counts[kind] > holdings.len() as u64 / 16 + 1;
        let joined =
            is_numerous.then(|| holdings.iter().position(|held| held.kind == kind)).flatten();
        let joined = joined.unwrap_or_else(|| {
            holdings.push(Holding { kind, agents: 0 });
            holdings.len() - 1
        });
        holdings[joined].agents += agents;
        for (k, agents) in [(from, -i128::from(agents)), (to, agents.into())] {
            self.book(k, kind, agents);
            self.measure(k);
        }
        joined
    }

    /// A part that is astray, and a partner: the one of a few whose excess is most opposed, or
    /// if it `roams` sometimes any other part.
    pub fn choose_pair(
        &mut self,
        roams: bool,
        meter: &mut Meter<'_>,
    ) -> Result<Option<[usize; 2]>, Limit> {
        meter.spend((200 + 50 * self.axes.len()) as u64)?;
        if self.astray.len() < 2 {
            return Ok(None);
        }
        let mut sample = || self.astray[self.rng.u32(..self.astray.len() as u32) as usize];
        let [a, rival, partners @ ..]: [usize; 10] = core::array::from_fn(|_| sample());
        let a = if self.parts[rival].distance > self.parts[a].distance { rival } else { a };
        let agreement = |b: usize| {
            let product = |&(i, scale): &(usize, f64)| {
                self.parts[a].excess[i] as f64 * self.parts[b].excess[i] as f64 * scale * scale
            };
            self.axes.iter().map(product).sum::<f64>()
        };
        let opposed = partners
            .into_iter()
            .filter(|&b| b != a)
            .min_by(|&b, &c| agreement(b).total_cmp(&agreement(c)));
        let any = (a + 1 + self.rng.u32(..self.parts.len() as u32 - 1) as usize) % self.parts.len();
        Ok(Some([a, opposed.filter(|_| !roams || self.rng.u8(..3) > 0).unwrap_or(any)]))
    }

    pub fn astray(&self) -> usize {
        self.astray.len()
    }

    pub fn holdings(&self) -> usize {
        self.holdings
    }

    pub fn distance(&self) -> f64 {
        self.astray.iter().map(|&k| self.parts[k].distance).sum()
    }

    pub fn distance_of(&self, k: usize) -> f64 {
        self.parts[k].distance
    }

    pub fn shares(&self) -> Vec<Share> {
        let mut shares = Vec::with_capacity(self.parts.iter().map(|p| p.holdings.len()).sum());
        for (part, held) in self.parts.iter().enumerate() {
            let share = |&Holding { kind, agents }| Share { kind, part, agents };
            shares.extend(held.holdings.iter().map(share));
        }
        shares
    }
}
