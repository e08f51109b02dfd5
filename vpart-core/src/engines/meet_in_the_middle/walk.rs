//! Large neighbourhood search: two parts at a time are rebalanced by a tree of joins.
//!
//! The walk is steered by the squared distance of the sums from their aims, which has no plateaus,
//! and goes uphill now and then. Every candidate is also evaluated under the cost itself, and the
//! best is recorded. The lists double whenever the walk stops getting nearer.

use super::join::Pair;
use super::moves::{self, MOST_CANDIDATES, Move};
use super::state::State;
use super::tree::Tree;
use super::window::Window;
use super::{Record, is_better};
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::random::Rng;
use crate::base::wide::Wide;
use crate::model::Share;
use crate::model::oracle::Oracle;
use crate::presolve::Presolved;
use alloc::vec::Vec;

/// About the work of one step with the shortest lists.
pub(super) const LEAST_STEPS: f64 = 1e5;
/// The logarithms of the shortest and the longest lists. Longer ones get nearer, and fall out of
/// the cache.
const LIST_BITS: core::ops::RangeInclusive<u32> = 6..=17;
/// Each doubling of the groups adds a level, and doubles the time.
const MOST_GROUPS: usize = 32;
/// The nearest entries that are evaluated when there are two parts. More parts get fewer. The
/// nearest is seldom the best under a cost such as a maximum.
const CANDIDATES: usize = 256;
/// A difference in size counts this many times the longest vector, so that it is never traded.
const SIZE_WEIGHT: f64 = 4096.0;
/// The factors on the temperature after a refusal and after a step uphill. Nearer to one in the
/// first, the walk stays longer in each basin.
const WARMING: f64 = 1.1;
const COOLING: f64 = 0.5;

pub(super) fn least_bytes(input: &Presolved) -> f64 {
    let (d, shares) = (input.attributes, input.counts.len() + input.parts());
    let candidates = input.agents.min(2 * MOST_CANDIDATES as u64) as usize;
    let lists =
        Tree::bytes(d + 1, MOST_GROUPS, 1 << LIST_BITS.start()) + candidates * (16 * d + 800);
    2.0 * (lists as f64 + 150.0 * shares as f64 + 32.0 * (input.parts() * d) as f64)
}

/// A rebalancing that is under way.
struct Step {
    pair: [usize; 2],
    moves: Vec<Move>,
    tree: Tree,
    /// The sums that the first part aims at, and the weights of the attributes.
    target: Vec<(f64, f64)>,
}

pub(super) struct Walk {
    state: State,
    /// A partition to go on from once the present step has ended.
    adopted: Option<Vec<Share>>,
    step: Option<Step>,
    swaps: bool,
    bits: u32,
    most_bits: u32,
    /// The steps since the last that came much nearer.
    stalled: usize,
    temperature: f64,
    rng: Rng,
    pub record: Record,
}

impl Walk {
    pub fn new(input: &Presolved, rng: Rng, swaps: bool, memory: u64) -> Self {
        let bytes = |bits: &u32| Tree::bytes(input.attributes + 1, MOST_GROUPS, 1 << bits) as u64;
        let bits = *LIST_BITS.start();
        let most_bits =
            LIST_BITS.take_while(|bits| bytes(bits) <= memory / 2).last().unwrap_or(bits);
        let (state, adopted, step, record) = Default::default();
        let (stalled, temperature) = (0, 0.0);
        Self { state, adopted, step, swaps, bits, most_bits, stalled, temperature, rng, record }
    }

    pub fn adopt(&mut self, shares: &[Share]) {
        self.adopted = Some(shares.to_vec());
    }

    /// Works for about `steps`.
    pub fn advance(
        &mut self,
        input: &Presolved,
        oracle: &dyn Oracle,
        window: &Window,
        to_beat: Wide,
        steps: u64,
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        loop {
            let mut step = match self.step.take() {
                Some(step) => step,
                None => self.begin(input, window, meter)?,
            };
            let wanted = (CANDIDATES / (input.parts() - 1).saturating_pow(2)).max(4);
            match step.tree.advance(wanted, meter)? {
                Some(entries) => self.finish(input, oracle, &step, &entries, to_beat, meter)?,
                None => self.step = Some(step),
            }
            // With a record, the window is narrowed and the bound checked at once.
            if meter.spent() >= steps || self.record.is_some() && input.parts() == 2 {
                return Ok(());
            }
        }
    }

    fn begin(
        &mut self,
        input: &Presolved,
        window: &Window,
        meter: &mut Meter<'_>,
    ) -> Result<Step, Error> {
        if let Some(shares) = self.adopted.take() {
            meter.charge(40 * shares.len() as u64);
            self.state = State::new(input, &shares);
        }
        let (p, d, weights) = (input.parts(), input.attributes, &window.weights);
        let miss = |k: usize, i: usize| self.state.sums[k * d + i] as f64 - window.aims[k * d + i];
        let distance = |k: usize| (0..d).map(|i| square(miss(k, i) * weights[i])).sum::<f64>();
        let draws = self.rng.stride(p as u64 / 2);
        let drawn = (0..draws).map(|_| self.rng.index(p));
        let k = drawn.max_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
        let l = (k + 1 + self.rng.index(p - 1)) % p;
        let wanted: Vec<f64> = (0..d).map(|i| (miss(l, i) - miss(k, i)) / 2.0).collect();
        let kinds = [k, l].map(|k| moves::candidates(&self.state.members[k], &mut self.rng));
        let agents = kinds[0].len() + kinds[1].len();
        meter.spend(1000 + (agents * (20 + 4 * d) + 4 * d * draws as usize) as u64)?;

        // Enough levels to get from the spread of the sums down to whole numbers.
        let range =
            |i: usize| kinds.iter().flatten().map(|&j| input.row(j)[i].unsigned_abs()).max();
        let bits: u32 = (0..d).map(|i| range(i).unwrap_or(0).max(1).ilog2() + 2).sum();
        let per_group = self.bits as usize + 1;
        let most = per_group * (1 << (bits / self.bits).clamp(1, MOST_GROUPS.ilog2()));
        self.swaps = !self.swaps && agents > 4 * per_group;
        let moves = match self.swaps {
            true => moves::swaps(input, &kinds, weights, most, &mut self.rng, meter)?,
            false => moves::singles(&kinds, most),
        };
        let groups = moves.len().div_ceil(per_group).next_power_of_two().max(2);

        let fits = |growth: i64| {
            let allows = |k: usize, size: i64| size >= 0 && input.sizes.allows(k, size as u64);
            allows(k, self.state.sizes[k] + growth) && allows(l, self.state.sizes[l] - growth)
        };
        let has_size = !self.swaps && (groups > 2 || !(-2..=2).all(fits));
        let growth =
            Some(self.rng.i64(-1..=1)).filter(|&growth| has_size && groups == 2 && fits(growth));
        // Once the size is given, only the agents' differences from their mean count.
        let mean = |i: usize| match has_size {
            true => {
                (self.state.sums[k * d + i] as f64 + self.state.sums[l * d + i] as f64)
                    / (self.state.sizes[k] + self.state.sizes[l]).max(1) as f64
            }
            false => 0.0,
        };
        let coordinate = |kinds: &Move, i: usize| {
            (moves::change(input, kinds, i) as f64 - moves::growth(kinds) as f64 * mean(i))
                * weights[i]
        };
        let all = moves.iter().flat_map(|kinds| (0..d).map(move |i| coordinate(kinds, i).abs()));
        let (heavy, growth) = (SIZE_WEIGHT * all.fold(1.0, f64::max), growth.unwrap_or(0) as f64);
        let mut vectors = Vec::new();
        for kinds in &moves {
            vectors.extend((0..d).map(|i| coordinate(kinds, i)));
            vectors.extend(has_size.then(|| heavy * moves::growth(kinds) as f64));
        }
        let scaled = (0..d).map(|i| (wanted[i] - growth * mean(i)) * weights[i]);
        let scaled: Vec<f64> = scaled.chain(has_size.then_some(heavy * growth)).collect();
        let tree = Tree::new(vectors, &scaled, has_size, groups, 1 << self.bits);
        let target =
            (0..d).map(|i| (self.state.sums[k * d + i] as f64 + wanted[i], weights[i])).collect();
        Ok(Step { pair: [k, l], moves, tree, target })
    }

    fn finish(
        &mut self,
        input: &Presolved,
        oracle: &dyn Oracle,
        step: &Step,
        entries: &[Pair],
        to_beat: Wide,
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        let (d, [k, l]) = (input.attributes, step.pair);
        let distance = |sums: &[i64]| -> f64 {
            let misses = sums[k * d..].iter().zip(&step.target);
            misses.map(|(&sum, (aim, weight))| square((sum as f64 - aim) * weight)).sum()
        };
        let (before, mut nearest) = (distance(&self.state.sums), None);
        for &(_, a, b) in entries {
            let subset: Vec<Move> =
                step.tree.subset([a, b]).into_iter().map(|i| step.moves[i]).collect();
            meter.spend((100 + subset.len() * (4 + 3 * d) + 4 * self.state.sums.len()) as u64)?;
            self.state.shift(input, step.pair, &subset, 1);
            let fits = [k, l].iter().all(|&k| input.sizes.allows(k, self.state.sizes[k] as u64));
            // An overflow here says nothing about the optimum.
            let cost = fits
                .then(|| oracle.cost_if_admitted(&self.state.sums, &self.state.sizes).ok())
                .flatten();
            let after = distance(&self.state.sums);
            self.state.shift(input, step.pair, &subset, -1);
            let Some(cost) = cost.flatten() else { continue };
            let to_beat = self.record.as_ref().map_or(to_beat, |record| record.0);
            if is_better(input.shape.maximize, cost, to_beat) {
                let mut state = self.state.clone();
                meter
                    .charge(state.make(input, step.pair, &subset) + 10 * input.counts.len() as u64);
                self.record = Some((cost, state.shares()));
            }
            // The same distance means the same split, or its mirror image.
            if nearest.is_none() && (after - before).abs() > 1e-9 * before {
                nearest = Some((after, subset));
            }
        }
        let after = nearest.as_ref().map_or(f64::INFINITY, |nearest| nearest.0);
        if let Some((_, subset)) =
            nearest.filter(|_| after <= before + self.temperature * self.rng.f64())
        {
            meter.charge(self.state.make(input, step.pair, &subset));
            self.temperature *= if after > before { COOLING } else { 1.0 };
        } else {
            self.temperature = (self.temperature * WARMING).max(before / 64.0);
        }
        self.stalled += usize::from(after > before / 4.0 || input.parts() == 2);
        if self.stalled >= (input.parts() - 1).saturating_pow(2).min(8 * input.parts()) {
            (self.bits, self.stalled) = ((self.bits + 1).min(self.most_bits), 0);
        }
        Ok(())
    }
}

fn square(x: f64) -> f64 {
    x * x
}
