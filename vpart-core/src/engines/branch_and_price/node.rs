//! The configuration program over the catalogue, with limits on some tallies.

use super::oracle::Oracle;
use super::rows::Rows;
use super::simplex::{Column, Simplex};
use super::tally::{Items, Tally};
use crate::base::error::Error;
use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;

/// The most rounds of adding columns. Stopping early only weakens the bound.
const ROUNDS: usize = 60;

/// Duals grow with the penalty, and the allowance for their rounding with them, so it starts low.
const FIRST_PENALTY: f64 = 1.0;
const LAST_PENALTY: f64 = 1e7;

/// The items are priced in batches, each of which puts its best of a class forward.
const BATCHES: usize = 24;

/// `sign` times the tally is at least `sign` times `bound`.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub tally: Tally,
    pub sign: f64,
    pub bound: f64,
}

#[derive(Clone)]
pub(super) struct Node {
    pub cuts: Vec<Cut>,
    /// No partition within the cuts that beats the cutoff costs less.
    pub floor: f64,
    pub bytes: usize,
    simplex: Simplex,
    /// The item of each column. A slack has none.
    columns: Vec<Option<usize>>,
    /// The items that such a partition can use, ascending.
    usable: Rc<[u32]>,
}

impl Node {
    pub fn root(rows: &Rows<'_>, items: &Items, floor: f64) -> Self {
        let usable = (0..items.list.len() as u32).collect();
        Self {
            cuts: Vec::new(),
            floor,
            bytes: 0,
            simplex: rows.simplex(),
            columns: vec![None],
            usable,
        }
    }

    /// The items in the program's solution, and how many parts take each.
    pub fn usage(&self) -> Vec<(usize, f64)> {
        let used = self.simplex.solution().filter(|&(_, copies)| copies > 1e-9);
        used.filter_map(|(column, copies)| Some((self.columns[column]?, copies))).collect()
    }

    pub fn child(&self, items: &Items, cut: Cut) -> Self {
        let mut child = self.clone();
        let entry = |item: &Option<usize>| item.map_or(0.0, |item| cut.tally.of(items, item));
        let row = child.simplex.add_row(self.columns.iter().map(entry), cut.bound);
        child.simplex.columns.push(Column {
            cost: 0.0,
            entries: vec![(row, -cut.sign)],
            open: true,
        });
        child.columns.push(None);
        child.cuts.push(cut);
        child
    }

    /// Raises `floor` as far as the program allows, or to `cutoff`.
    pub fn solve(
        &mut self,
        rows: &Rows<'_>,
        items: &Items,
        oracle: &mut dyn Oracle,
        cutoff: f64,
    ) -> Result<(), Error> {
        oracle.work(500 + 60 * self.columns.len() as u64)?;
        self.simplex.penalty = FIRST_PENALTY;
        for _ in 0..ROUNDS {
            self.simplex.optimize(oracle)?;
            let candidates = self.price(rows, items, oracle, cutoff)?;
            if self.floor >= cutoff {
                return Ok(());
            }
            let known = self.columns.len();
            for item in candidates {
                oracle.work(100 + known as u64)?;
                let column = self.column(rows, items, item);
                if self.simplex.saving(&column) > 0.0 && !self.columns.contains(&Some(item)) {
                    self.simplex.columns.push(column);
                    self.columns.push(Some(item));
                }
            }
            if self.columns.len() == known {
                if self.simplex.is_feasible() || self.simplex.penalty >= LAST_PENALTY {
                    break;
                }
                self.simplex.penalty *= 16.0;
            }
        }
        self.drop_idle_columns();
        let columns: usize =
            self.simplex.columns.iter().map(|c| 128 + 16 * c.entries.capacity()).sum();
        self.bytes = 4 * self.usable.len() + 8 * (self.simplex.targets.len() + 8).pow(2) + columns;
        Ok(())
    }

    fn column(&self, rows: &Rows<'_>, items: &Items, item: usize) -> Column {
        let listed = &items.list[item];
        let mut column = rows.column(listed.class, items.kinds_held(item), listed.quote);
        let tallies = self.cuts.iter().map(|cut| cut.tally.of(items, item));
        let entries = (Rows::count(rows.setup)..).zip(tallies);
        column.entries.extend(entries.filter(|&(_, entry)| entry != 0.0));
        column
    }

    /// Takes the Lagrangian bound at the present duals, in which each cut has a price too, and
    /// drops the items that it rules out. Returns some items of low value.
    fn price(
        &mut self,
        rows: &Rows<'_>,
        items: &Items,
        oracle: &mut dyn Oracle,
        cutoff: f64,
    ) -> Result<Vec<usize>, Error> {
        let (setup, prices) = (rows.setup, rows.prices(&self.simplex.duals, true));
        let cuts = self.cuts.iter().zip(&self.simplex.duals[Rows::count(setup)..]);
        let binding = cuts.filter(|&(cut, dual)| cut.sign * dual > 0.0);
        let tolls: Vec<_> = binding.map(|(&cut, dual)| (cut, dual * rows.units.cost)).collect();
        let mut values = Vec::with_capacity(self.usable.len());
        let (mut least, mut candidates) = (vec![f64::INFINITY; setup.classes.len()], Vec::new());
        let class = |item: u32| items.list[item as usize].class;
        for batch in self.usable.chunks(1 + self.usable.len() / BATCHES) {
            let mut best = Vec::<(usize, f64)>::new();
            for piece in batch.chunks(1024) {
                oracle.work((piece.len() * (6 + setup.kinds() / 2 + 2 * tolls.len())) as u64)?;
                for item in piece.iter().map(|&item| item as usize) {
                    let kinds =
                        items.held(item).iter().zip(&prices.kinds).map(|(n, price)| n * price);
                    let tolled = tolls.iter().map(|(cut, toll)| toll * cut.tally.of(items, item));
                    let listed = &items.list[item];
                    let value = prices.value(listed.quote, kinds.chain(tolled).sum());
                    values.push(value);
                    match best.last_mut().filter(|best| items.list[best.0].class == listed.class) {
                        Some(best) if value < best.1 => *best = (item, value),
                        Some(_) => {}
                        None => best.push((item, value)),
                    }
                }
            }
            for (item, value) in best {
                let listed = &items.list[item];
                least[listed.class] = least[listed.class].min(value);
                candidates.extend(listed.quote.is_finite().then_some(item));
            }
        }
        if least.contains(&f64::INFINITY) {
            self.floor = f64::INFINITY;
            return Ok(candidates);
        }
        let (mut sum, mut magnitude) = setup.over_parts(&least);
        // No tally passes this, which bounds the rounding of the tolls in the values.
        let largest = (setup.input.parts() as f64).max(setup.input.agents as f64);
        for (cut, toll) in &tolls {
            sum += toll * cut.bound;
            magnitude += toll.abs() * (cut.bound.abs() + largest);
        }
        let floor = prices.floor(setup, sum, magnitude, least.len() + tolls.len());
        self.floor = self.floor.max(floor);
        let reach = ((cutoff - floor) * (1.0 + 1e-9)).next_up();
        let valued = self.usable.iter().zip(values);
        let kept = valued.filter(|&(&item, value)| value - least[class(item)] <= reach);
        if floor > f64::NEG_INFINITY {
            self.usable = kept.map(|(&item, _)| item).collect();
        }
        for (column, item) in self.simplex.columns.iter_mut().zip(&self.columns) {
            column.open &=
                item.is_none_or(|item| self.usable.binary_search(&(item as u32)).is_ok());
        }
        candidates.retain(|&item| self.usable.binary_search(&(item as u32)).is_ok());
        Ok(candidates)
    }

    /// Keeps the basis, the slacks and the newest columns, so that copies stay cheap.
    fn drop_idle_columns(&mut self) {
        let newest = self.columns.len().saturating_sub(3 * self.simplex.targets.len());
        for column in (0..self.columns.len()).rev() {
            let is_stale = column < newest || !self.simplex.columns[column].open;
            if is_stale && self.columns[column].is_some() && self.simplex.remove_idle(column) {
                self.columns.remove(column);
            }
        }
    }
}
