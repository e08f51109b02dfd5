//! The best subset under a linear function: the cheapest agents.

use crate::engines::concave::load::Load;
use crate::engines::concave::subset::Pool;
use alloc::vec;
use alloc::vec::Vec;

pub(super) struct Selection {
    /// A column for each attribute, and then one of the prices, negated.
    columns: Vec<Vec<f64>>,
    /// For each column, the sum of its magnitudes over all agents and the base.
    magnitudes: Vec<f64>,
    values: Vec<f64>,
    /// Each kind after its value. The first `whole` are taken, and `divided` agents of the next.
    order: Vec<(f64, u32)>,
    whole: usize,
    divided: u64,
}

pub(super) struct Chosen<const D: usize> {
    pub load: Load<D>,
    /// Every other subset has a value that is higher by this much, or more.
    pub lead: f64,
}

impl Selection {
    pub fn new<const D: usize>(pool: &Pool<'_, D>, tick: f64) -> Self {
        let entry = |load: &Load<D>, i: usize| {
            load.sums.get(i).map_or(-tick * load.price as f64, |&sum| sum as f64)
        };
        let magnitude = |i: usize| {
            let wholes = pool.units.iter().zip(pool.counts).map(|(unit, &count)| unit.times(count));
            wholes.chain([pool.base]).map(|load| entry(&load, i).abs()).sum()
        };
        Self {
            columns: (0..=D).map(|i| pool.units.iter().map(|u| entry(u, i)).collect()).collect(),
            magnitudes: (0..=D).map(magnitude).collect(),
            values: Vec::new(),
            order: Vec::new(),
            whole: 0,
            divided: 0,
        }
    }

    /// Takes so many `agents`, or else all that lower the value.
    pub fn choose<const D: usize>(
        &mut self,
        pool: &Pool<'_, D>,
        slope: &[f64; D],
        agents: Option<u64>,
    ) -> Chosen<D> {
        self.values.clone_from(&self.columns[D]);
        for (column, slope) in self.columns.iter().zip(slope) {
            self.values.iter_mut().zip(column).for_each(|(value, entry)| *value += slope * entry);
        }
        self.order.clear();
        self.order.extend(self.values.iter().copied().zip(0..));
        let lead = match agents {
            Some(agents) => self.take_cheapest(pool.counts, agents),
            None => self.take_negative(),
        };
        let add = |load, (kind, agents): (usize, u64)| load + pool.units[kind].times(agents);
        Chosen { load: self.taken(pool.counts).fold(pool.base, add), lead }
    }

    fn take_negative(&mut self) -> f64 {
        let lead = self.values.iter().fold(f64::INFINITY, |lead, value| lead.min(value.abs()));
        self.order.retain(|&(value, _)| value < 0.0);
        (self.whole, self.divided) = (self.order.len(), 0);
        lead
    }

    fn take_cheapest(&mut self, counts: &[u64], agents: u64) -> f64 {
        let count = |&(_, kind): &(f64, u32)| counts[kind as usize];
        let (mut from, mut to, mut wanted) = (0, self.order.len(), agents);
        let mut held: u64 = counts.iter().sum();
        while wanted > 0 {
            // With equal counts this guess is right at once.
            let guess = ((to - from) as f64 * wanted as f64 / held as f64) as usize;
            let place = guess.saturating_sub(1).min(to - from - 1);
            let (before, pivot, _) =
                self.order[from..to].select_nth_unstable_by(place, |a, b| a.0.total_cmp(&b.0));
            let (before, own) = (before.iter().map(count).sum::<u64>(), count(pivot));
            if wanted <= before {
                (to, held) = (from + place, before);
            } else if wanted < before + own {
                (from, wanted) = (from + place, wanted - before);
                break;
            } else {
                (from, wanted, held) =
                    (from + place + 1, wanted - before - own, held - before - own);
            }
        }
        (self.whole, self.divided) = (from, wanted);
        let (taken, left) = self.order.split_at(from);
        let dearest = taken.iter().fold(f64::NEG_INFINITY, |most, entry| most.max(entry.0));
        let cheapest = |left: &[(f64, u32)]| left.iter().fold(f64::INFINITY, |a, b| a.min(b.0));
        match left {
            [(own, _), later @ ..] if wanted > 0 => (own - dearest).min(cheapest(later) - own),
            _ => cheapest(left) - dearest,
        }
    }

    fn taken(&self, counts: &[u64]) -> impl Iterator<Item = (usize, u64)> {
        let kinds = self.order.iter().map(|&(_, kind)| kind as usize);
        let divided = kinds.clone().nth(self.whole).map(|kind| (kind, self.divided));
        kinds.take(self.whole).map(|kind| (kind, counts[kind])).chain(divided)
    }

    /// The agents of each kind in the latest choice.
    pub fn amounts<const D: usize>(&self, pool: &Pool<'_, D>) -> Vec<u64> {
        let mut amounts = vec![0; pool.counts.len()];
        self.taken(pool.counts).for_each(|(kind, agents)| amounts[kind] = agents);
        amounts
    }

    /// Bounds the rounding in the values of two subsets, and in a plane's height at one.
    pub fn rounding<const D: usize>(&self, slope: &[f64; D]) -> f64 {
        let terms = slope.iter().chain([&1.0]).zip(&self.magnitudes);
        f64::EPSILON * (4 * (D + 4)) as f64 * terms.map(|(c, size)| c.abs() * size).sum::<f64>()
    }
}
