//! The configuration program: how many parts of each class take each load, as real numbers. Its
//! rows are the kinds, the classes and the budget, and its duals are the prices.

use super::explore;
use super::load::Load;
use super::oracle::{Oracle, Quote};
use super::prices::{Certificate, Prices};
use super::rows::{Remainder, Rows};
use super::setup::Setup;
use super::simplex::{Column, Simplex};
use crate::base::error::Error;
use crate::base::random::Rng;
use alloc::vec;
use alloc::vec::Vec;

/// The inverse of the basis is dense, so a pivot takes the square of this.
const MAX_ROWS: usize = 400;

const LAST_PENALTY: f64 = 1e9;

/// How many of the best loads of a class one scan adds.
const LOADS_PER_SCAN: usize = 8;

#[derive(Clone)]
pub(super) struct Pattern {
    pub class: usize,
    pub load: Load,
    pub quote: Quote,
}

#[derive(Clone)]
pub(super) struct Master<'a> {
    pub rows: Rows<'a>,
    pub simplex: Simplex,
    /// The pattern of each column. The budget's slack has none.
    pub patterns: Vec<Option<Pattern>>,
    pub left: Remainder,
    room: usize,
}

impl<'a> Master<'a> {
    /// `None` if the program is too large, or does not describe the problem.
    pub fn new(
        setup: &'a Setup<'a>,
        oracle: &mut dyn Oracle,
        rng: &mut Rng,
    ) -> Result<Option<Self>, Error> {
        let (input, rows) = (setup.input, Rows::count(setup));
        let most = input.sizes.rules.iter().map(|rule| rule.most).max().unwrap_or(0);
        let widest = (setup.kinds() as f64).min(most as f64);
        let column_bytes = 400.0 + 64.0 * widest + 8.0 * input.attributes as f64;
        // A dive works on a copy.
        let room = (setup.memory.master / 2.0 - 8.0 * (rows * rows) as f64) / column_bytes;
        let room = (room as usize).min(500 + 20 * rows);
        if !input.shape.is_sum() || rows > MAX_ROWS || room < 4 * rows {
            return Ok(None);
        }
        let left = Remainder::whole(setup);
        let mut seeds = Vec::new();
        for class in 0..setup.classes.len() {
            for _ in 0..(room / 4 / setup.classes.len()).min(32) {
                seeds.extend(explore::random(setup, oracle, rng, class, &left.agents)?);
            }
        }
        let rows = Rows::new(setup, seeds.iter().map(|seed| seed.quote));
        let mut master = Self { simplex: rows.simplex(), rows, patterns: vec![None], left, room };
        seeds.into_iter().for_each(|seed| master.push(master.column(&seed), seed));
        Ok(Some(master))
    }

    /// Brings the program in line with `left`.
    pub fn retarget(&mut self) {
        let Remainder { agents, parts, .. } = &self.left;
        self.simplex.targets = self.rows.targets(&self.left);
        for (column, pattern) in self.simplex.columns.iter_mut().zip(&self.patterns) {
            column.open =
                pattern.as_ref().is_none_or(|p| parts[p.class] > 0 && p.load.fits(agents));
        }
    }

    fn column(&self, pattern: &Pattern) -> Column {
        let held = pattern.load.entries.iter().map(|&(kind, agents)| (kind, agents as f64));
        self.rows.column(pattern.class, held, pattern.quote)
    }

    /// Adds a pattern if it would improve the program, and returns whether it did.
    fn propose(&mut self, pattern: Pattern) -> bool {
        let column = self.column(&pattern);
        let is_useful = pattern.quote.is_finite() && self.simplex.saving(&column) > 0.0;
        if is_useful {
            self.push(column, pattern);
        }
        is_useful
    }

    /// When the pool is full, the oldest column out of the basis makes way.
    fn push(&mut self, column: Column, pattern: Pattern) {
        if self.patterns.len() >= self.room
            && let Some(idle) = (1..self.room).find(|&column| self.simplex.remove_idle(column))
        {
            self.patterns.remove(idle);
        }
        self.simplex.columns.push(column);
        self.patterns.push(Some(pattern));
    }

    pub fn prices(&self, counts_cost: bool) -> Prices {
        self.rows.prices(&self.simplex.duals, counts_cost)
    }

    /// Alternates the simplex method with a local search for better loads, until that finds none
    /// `patience` times in a row, or `oracle` has worked `deadline`.
    pub fn generate(
        &mut self,
        oracle: &mut dyn Oracle,
        rng: &mut Rng,
        patience: u32,
        deadline: u64,
    ) -> Result<(), Error> {
        let mut idle_rounds = 0;
        self.simplex.optimize(oracle)?;
        while idle_rounds < patience && oracle.worked() < deadline {
            let (setup, prices) = (self.rows.setup, self.prices(true));
            let in_use = self.simplex.solution();
            let mut starts: Vec<_> = in_use.filter_map(|(i, _)| self.patterns[i].clone()).collect();
            for class in (0..setup.classes.len()).filter(|&class| self.left.parts[class] > 0) {
                for _ in 0..2 {
                    starts.extend(explore::random(setup, oracle, rng, class, &self.left.agents)?);
                }
            }
            idle_rounds += 1;
            for start in starts {
                let found =
                    explore::descend(setup, oracle, rng, &prices, &self.left.agents, start)?;
                if self.propose(found) {
                    oracle.work(2 * self.room as u64)?;
                    idle_rounds = 0;
                }
            }
            self.simplex.optimize(oracle)?;
        }
        Ok(())
    }

    /// Scans every load at the present prices. Returns the certificate, as [`Certificate::scan`]
    /// does, and whether the scan found loads that improve the program.
    pub fn certify(
        &mut self,
        oracle: &mut dyn Oracle,
    ) -> Result<(Option<Certificate>, bool), Error> {
        let (setup, mut best) = (self.rows.setup, vec![Vec::new(); self.rows.setup.classes.len()]);
        let certificate =
            Certificate::scan(setup, oracle, self.prices(true), &mut |class, seen| {
                if best[class].len() == LOADS_PER_SCAN {
                    best[class].remove(0);
                }
                let load = Load::of(setup.input, seen.held);
                best[class].push(Pattern {
                    class,
                    load,
                    quote: setup.quote(seen.cost, seen.spend),
                });
            })?;
        let mut improved = false;
        for pattern in best.into_iter().flatten() {
            oracle.work(2 * self.room as u64)?;
            improved |= self.propose(pattern);
        }
        Ok((certificate, improved))
    }

    /// The least value of each class among the loads found so far.
    pub fn least_known(&self, prices: &Prices) -> Vec<f64> {
        let mut least = vec![f64::INFINITY; self.rows.setup.classes.len()];
        for Pattern { class, load, quote } in self.patterns.iter().flatten() {
            least[*class] = least[*class].min(prices.value(*quote, load.worth(&prices.kinds)));
        }
        least
    }

    /// A cost that no prices can raise the bound above.
    pub fn ceiling(&self) -> f64 {
        let costs = self
            .simplex
            .solution()
            .map(|(column, value)| self.simplex.columns[column].cost * value);
        if self.simplex.is_feasible() {
            costs.sum::<f64>() * self.rows.units.cost
        } else {
            f64::INFINITY
        }
    }

    /// Makes artificial variables dearer if some are in use, and returns whether it did.
    pub fn raise_penalty(&mut self) -> bool {
        let raises = !self.simplex.is_feasible() && self.simplex.penalty < LAST_PENALTY;
        if raises {
            self.simplex.penalty *= 1e3;
        }
        raises
    }
}
