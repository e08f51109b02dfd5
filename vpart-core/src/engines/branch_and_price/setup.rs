//! What stays the same during a solve, and how much work each stage would take.

use super::amount::{Amount, Arithmetic};
use super::closures::steps_per_quote;
use super::oracle::{Oracle, Quote};
use super::packing::Packing;
use super::{draft, walk};
use crate::base::combinatorics::binomial;
use crate::base::error::{Error, Limit};
use crate::base::meter::Limits;
use crate::base::wide::Wide;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

/// Loads are counted exactly if that takes fewer additions than this.
const COUNTING_STEPS: f64 = 1e5;

/// A rough figure for the work of one pair of a state and a load, with the labels of that state.
const STEPS_PER_PAIR: f64 = 8.0;

/// `Solution::is_optimal` documents this.
const REAL_TOLERANCE: f64 = 1e-11;

pub(super) struct Setup<'a> {
    pub input: &'a Presolved,
    /// The parts, in groups of interchangeable ones.
    pub classes: Vec<Vec<usize>>,
    pub costs: Arithmetic,
    pub spends: Arithmetic,
    pub limit: Amount,
    pub effort: Effort,
    pub memory: Memory,
    memory_limit: u64,
    /// The steps that the caller will wait for.
    pub patience: f64,
}

impl<'a> Setup<'a> {
    pub fn new(
        input: &'a Presolved,
        costs: Arithmetic,
        limit: Wide,
        limits: &Limits<'_>,
    ) -> Result<Self, Error> {
        limits.admit(draft::bytes(input))?;
        let classes = input.sizes.classes();
        Ok(Self {
            input,
            effort: Effort::of(input, &classes),
            classes,
            costs,
            spends: Arithmetic::like(limit),
            limit: Amount::new(limit),
            memory: Memory::divide(
                limits.memory.min(isize::MAX as u64) as f64 - draft::bytes(input),
            ),
            memory_limit: limits.memory,
            patience: limits.patience(),
        })
    }

    pub fn kinds(&self) -> usize {
        self.input.counts.len()
    }

    pub fn rounded_limit(&self) -> f64 {
        self.spends.to_f64(self.limit)
    }

    pub fn quote(&self, cost: Amount, spend: Amount) -> Quote {
        Quote { cost: self.costs.to_f64(cost), spend: self.spends.to_f64(spend) }
    }

    /// The sum over all parts of a value for each class, and the sum of the magnitudes.
    pub fn over_parts(&self, values: &[f64]) -> (f64, f64) {
        let terms =
            values.iter().zip(&self.classes).map(|(value, parts)| value * parts.len() as f64);
        (terms.clone().sum(), terms.map(f64::abs).sum())
    }

    /// The least bound that proves the best partition optimal, or infinity if none would.
    pub fn cutoff(&self, oracle: &dyn Oracle) -> Result<f64, Error> {
        let best = oracle.best_cost()?.map_or(f64::INFINITY, |best| self.costs.to_f64(best));
        Ok(match self.costs {
            _ if !best.is_finite() => best,
            // A safe bound lies a little below the cost of a tie, so ties need a tolerance.
            Arithmetic::Real => best - (REAL_TOLERANCE + self.rounding()) * best.abs(),
            Arithmetic::Integer if best.abs() < 9e15 => (best - 1.0).next_up(),
            Arithmetic::Integer => best.next_up(),
        })
    }

    /// The most by which rounding changes a sum over the parts, as a share of its terms' sizes.
    pub fn rounding(&self) -> f64 {
        (self.input.parts() + 8) as f64 * f64::EPSILON
    }

    /// Why there is no proof: the labels need more than there is.
    pub fn refusal(&self) -> Error {
        let needed = (self.effort.cells * 64.0).max(2.0 * self.memory_limit as f64) as u64;
        Limit::Memory { needed, allowed: self.memory_limit }.into()
    }
}

/// The bytes that each stage may use.
pub(super) struct Memory {
    pub master: f64,
    pub tree: f64,
    pub catalogue: f64,
    /// It includes the catalogue.
    pub labels: f64,
}

impl Memory {
    fn divide(bytes: f64) -> Self {
        Self {
            master: bytes / 8.0,
            tree: bytes / 4.0,
            catalogue: bytes / 2.0,
            labels: bytes * 0.625,
        }
    }
}

/// Steps, infinite for a stage that cannot run.
pub(super) struct Effort {
    /// To visit every load of every class once.
    pub scan: f64,
    /// To fill in the labels if prices rule out nothing.
    pub labels: f64,
    cells: f64,
}

impl Effort {
    pub fn of(input: &Presolved, classes: &[Vec<usize>]) -> Self {
        let census = Census::new(input);
        let (mut loads, mut pairs, mut most_loads) = (0.0, 0.0, 0.0_f64);
        for class in classes {
            let depth = input.sizes.rules[class[0]].most.min(input.counts.len() as u64);
            let count = match depth <= walk::most_kinds_per_load(input.attributes) {
                true => census.loads(input.sizes.set(class[0]).ranges()),
                false => f64::INFINITY,
            };
            loads += count;
            most_loads = most_loads.max(count);
        }
        // The first part has one state to start from, and the last takes what is left.
        let mut states = 1.0_f64;
        for _ in 1..input.parts() {
            pairs += states * most_loads;
            states = census.cells.min(states * most_loads);
        }
        let per_load = walk::steps_per_visit(input.attributes) + steps_per_quote(input.attributes);
        let scan = loads * per_load as f64;
        let labels = match Packing::new(&input.counts) {
            Some(_) => scan + 300.0 * loads + STEPS_PER_PAIR * pairs,
            None => f64::INFINITY,
        };
        Self { scan, labels, cells: census.cells }
    }
}

/// Counts the loads of each size.
struct Census {
    agents: u64,
    kinds: f64,
    cells: f64,
    /// For the smallest sizes. A load and its complement pair up, which gives the largest.
    by_size: Vec<f64>,
}

impl Census {
    fn new(input: &Presolved) -> Self {
        let kinds = input.counts.len() as f64;
        let most = input.sizes.rules.iter().map(|rule| rule.most).max().unwrap_or(0);
        let counted = most.min(input.agents / 2).min((COUNTING_STEPS / kinds) as u64) as usize;
        let mut by_size = vec![0.0; counted + 1];
        by_size[0] = 1.0;
        for &count in &input.counts {
            for size in 1..=counted {
                by_size[size] += by_size[size - 1];
            }
            for size in (0..=counted).rev().take_while(|&size| size as u64 > count) {
                by_size[size] -= by_size[size - 1 - count as usize];
            }
        }
        let cells = input.counts.iter().map(|&count| count as f64 + 1.0).product();
        Self { agents: input.agents, kinds, cells, by_size }
    }

    fn loads(&self, ranges: &[(u64, u64)]) -> f64 {
        let of_range = |&(low, high): &(u64, u64)| {
            let nearest_middle = high.min(self.agents - low).min(self.agents / 2);
            if nearest_middle >= self.by_size.len() as u64 {
                let widest = binomial((self.kinds - 1.0).max(0.0), nearest_middle as f64);
                return widest * (high - low + 1) as f64;
            }
            (low..=high).map(|size| self.by_size[size.min(self.agents - size) as usize]).sum()
        };
        // `min` also replaces the NaN of a count that overflowed.
        ranges.iter().map(of_range).sum::<f64>().min(self.cells).max(1.0)
    }
}
