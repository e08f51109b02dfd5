//! The rows of the configuration program: the kinds, the classes and the budget, in that order.

use super::oracle::Quote;
use super::prices::Prices;
use super::setup::Setup;
use super::simplex::{Column, Simplex};
use alloc::vec;
use alloc::vec::Vec;

const FIRST_PENALTY: f64 = 1e3;

/// What is still to be placed.
#[derive(Clone)]
pub(super) struct Remainder {
    pub agents: Vec<u64>,
    pub parts: Vec<usize>,
    pub budget: f64,
}

impl Remainder {
    pub fn whole(setup: &Setup<'_>) -> Self {
        Self {
            agents: setup.input.counts.clone(),
            parts: setup.classes.iter().map(Vec::len).collect(),
            budget: setup.rounded_limit(),
        }
    }
}

/// Rows and costs are divided by units, so that the tolerances mean the same at any magnitude.
#[derive(Clone)]
pub(super) struct Rows<'a> {
    pub setup: &'a Setup<'a>,
    kind_units: Vec<f64>,
    pub units: Quote,
}

impl<'a> Rows<'a> {
    pub fn count(setup: &Setup<'_>) -> usize {
        setup.kinds() + setup.classes.len() + 1
    }

    pub fn new(setup: &'a Setup<'a>, samples: impl Iterator<Item = Quote> + Clone) -> Self {
        let cost = typical(samples.clone().map(|quote| quote.cost));
        let units = Quote { cost, spend: typical(samples.map(|quote| quote.spend)) };
        let share = |&count: &u64| (count as f64 / setup.input.parts() as f64).max(1.0);
        Self { setup, kind_units: setup.input.counts.iter().map(share).collect(), units }
    }

    fn budget(&self) -> usize {
        Self::count(self.setup) - 1
    }

    /// The program for the whole problem. Its one column is the budget's slack.
    pub fn simplex(&self) -> Simplex {
        let mut simplex = Simplex::new(self.targets(&Remainder::whole(self.setup)), FIRST_PENALTY);
        simplex.columns.push(Column { cost: 0.0, entries: vec![(self.budget(), 1.0)], open: true });
        simplex
    }

    pub fn targets(&self, left: &Remainder) -> Vec<f64> {
        let kinds = left.agents.iter().zip(&self.kind_units).map(|(&n, unit)| n as f64 / unit);
        let classes = left.parts.iter().map(|&count| count as f64);
        // A budget far beyond any use would drown the other rows in rounding.
        let ample = 1e6 * self.setup.input.parts() as f64;
        kinds
            .chain(classes)
            .chain([(left.budget / self.units.spend).clamp(-ample, ample)])
            .collect()
    }

    /// `held` gives kinds with their agents.
    pub fn column(
        &self,
        class: usize,
        held: impl Iterator<Item = (usize, f64)>,
        quote: Quote,
    ) -> Column {
        let scaled = held.map(|(kind, agents)| (kind, agents / self.kind_units[kind]));
        let others =
            [(self.setup.kinds() + class, 1.0), (self.budget(), quote.spend / self.units.spend)];
        Column {
            cost: quote.cost / self.units.cost,
            entries: scaled.chain(others).collect(),
            open: true,
        }
    }

    pub fn prices(&self, duals: &[f64], counts_cost: bool) -> Prices {
        let unit = self.units.cost;
        let kinds = duals.iter().zip(&self.kind_units).map(|(dual, per)| dual * unit / per);
        let spend = -duals[self.budget()] * unit / self.units.spend;
        Prices::new(self.setup, counts_cost, kinds.collect(), spend)
    }
}

/// The median of the magnitudes that are not zero, which a few prohibitive values do not move.
pub(super) fn typical(values: impl Iterator<Item = f64>) -> f64 {
    let mut sizes: Vec<_> = values.map(f64::abs).filter(|size| size.is_normal()).collect();
    sizes.sort_unstable_by(f64::total_cmp);
    sizes.get(sizes.len() / 2).copied().unwrap_or(1.0)
}
