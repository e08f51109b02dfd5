//! Selection: the best subset under a linear function is made of the cheapest agents.

use super::{Amounts, Pool, add_times};
use crate::base::tolerance::rounding_error;
use alloc::vec::Vec;

pub(in crate::engines::concave) struct Selection {
    /// A column for each attribute, and then one of the dual values, negated.
    columns: Vec<Vec<f64>>,
    /// For each total, the sum of its magnitudes over all agents and the base.
    magnitudes: Vec<f64>,
    values: Vec<f64>,
    /// Kinds after their values. The first `whole` are taken, and `divided` agents of the next.
    order: Vec<(f64, u32)>,
    whole: usize,
    divided: u64,
    /// Those of the latest choice, with the base.
    pub totals: Vec<i64>,
}

impl Selection {
    pub fn new(pool: &Pool) -> Self {
        let (d, width) = (pool.attributes, pool.base.len());
        let scale = |i: usize| if i > d { -pool.tick } else { 1.0 };
        let column = |i: usize| pool.units.chunks(width).map(move |unit| unit[i] as f64 * scale(i));
        let magnitude = |i: usize| {
            let wholes = column(i).zip(&pool.counts).map(|(x, &count)| x.abs() * count as f64);
            wholes.sum::<f64>() + (pool.base[i] as f64 * scale(i)).abs()
        };
        Self {
            columns: (0..width).filter(|&i| i != d).map(|i| column(i).collect()).collect(),
            magnitudes: (0..width).map(magnitude).collect(),
            values: Vec::new(),
            order: alloc::vec![(0.0, 0); pool.counts.len()],
            whole: 0,
            divided: 0,
            totals: pool.base.clone(),
        }
    }

    /// Reads the pool's dual values again.
    pub fn set_duals(&mut self, pool: &Pool) {
        let (d, mut magnitude) = (pool.attributes, 0.0);
        let units = pool.units.chunks(d + 2).zip(&pool.counts);
        for (entry, (unit, &count)) in self.columns[d].iter_mut().zip(units) {
            *entry = -pool.tick * unit[d + 1] as f64;
            magnitude += entry.abs() * count as f64;
        }
        self.magnitudes[d + 1] = magnitude + (pool.tick * pool.base[d + 1] as f64).abs();
    }

    /// The work of one choice, on average.
    pub fn steps(kinds: usize, attributes: usize) -> u64 {
        (30 + kinds * (8 + attributes) / 4) as u64
    }

    /// Takes from `least` to `most` agents so that `slope`, for the sums and then the size, less the
    /// dual value is least. Returns the *lead*: every other such subset is worse by that or more.
    pub fn choose(
        &mut self,
        pool: &Pool,
        slope: &[f64],
        (least, most): (u64, u64),
        steps: &mut u64,
    ) -> f64 {
        let d = pool.attributes;
        self.values.clear();
        self.values.extend(self.columns[d].iter().map(|dual| dual + slope[d]));
        for (column, slope) in self.columns[..d].iter().zip(slope) {
            self.values.iter_mut().zip(column).for_each(|(value, entry)| *value += slope * entry);
        }
        let mut lead = self.take_negative();
        let agents: u64 = self.taken(pool).map(|(_, agents)| agents).sum();
        *steps += Self::steps(self.values.len(), d);
        if agents < least || agents > most {
            *steps += 7 * self.values.len() as u64;
            self.order.clear();
            self.order.extend(self.values.iter().copied().zip(0..));
            let [exchange, dearest, cheapest] =
                self.take_cheapest(&pool.counts, agents.clamp(least, most));
            let resized = if agents > most { -dearest } else { cheapest };
            lead = if least == most { exchange } else { exchange.min(resized) };
        }
        let mut totals = core::mem::take(&mut self.totals);
        totals.copy_from_slice(&pool.base);
        self.taken(pool)
            .for_each(|(place, agents)| add_times(&mut totals, pool.unit(place as usize), agents));
        self.totals = totals;
        *steps += (self.whole * (2 + d / 2)) as u64;
        lead
    }

    fn take_negative(&mut self) -> f64 {
        // Several minima at once, so that the loop runs in vector registers.
        let (mut leads, (blocks, rest)) = ([f64::INFINITY; 8], self.values.as_chunks::<8>());
        let lower = |lead: f64, value: &f64| if value.abs() < lead { value.abs() } else { lead };
        for block in blocks {
            leads = core::array::from_fn(|lane| lower(leads[lane], &block[lane]));
        }
        (self.whole, self.divided) = (0, 0);
        for (&value, place) in self.values.iter().zip(0..) {
            self.order[self.whole].1 = place;
            self.whole += usize::from(value < 0.0);
        }
        leads.iter().chain(rest).fold(f64::INFINITY, lower)
    }

    /// Returns what the cheapest exchange adds, the dearest value taken and the cheapest one left.
    fn take_cheapest(&mut self, counts: &[u64], agents: u64) -> [f64; 3] {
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
            [(own, _), later @ ..] if wanted > 0 => {
                [(own - dearest).min(cheapest(later) - own), *own, *own]
            }
            _ => [cheapest(left) - dearest, dearest, cheapest(left)],
        }
    }

    fn taken(&self, pool: &Pool) -> impl Iterator<Item = (u32, u64)> {
        let divided = self.order.get(self.whole).filter(|_| self.divided > 0);
        let whole =
            self.order[..self.whole].iter().map(|&(_, place)| (place, pool.counts[place as usize]));
        whole.chain(divided.map(|&(_, place)| (place, self.divided)))
    }

    /// Of the latest choice.
    pub fn amounts(&self, pool: &Pool) -> Amounts {
        let mut amounts: Amounts = self.taken(pool).collect();
        amounts.sort_unstable();
        amounts
    }

    /// Bounds the rounding in the values of two subsets, and in a plane's height at one.
    pub fn rounding(&self, slope: &[f64]) -> f64 {
        let terms = slope.iter().chain([&1.0]).zip(&self.magnitudes);
        rounding_error(4 * (slope.len() + 4), terms.map(|(c, size)| c.abs() * size).sum())
    }
}
