//! The pricing problem of one class at given duals: the items, and the tables that bound it.
//!
//! A column's value is at least `start`, less the gains of its items, plus what the closures add if
//! the loss is not linear. It is exactly that unless a limit on a tally has a dual that is not linear
//! in the items, and such a dual is counted in the column's favour.

use super::super::duals::Duals;
use super::super::formulation::Formulation;
use super::super::residual::{Residual, Tally};
use super::guide::{Bounds, Guide};
use super::table::Table;
use crate::base::lists::Lists;
use alloc::vec;
use alloc::vec::Vec;

pub(super) struct Item {
    pub kind: u32,
    pub copies: u64,
    pub weight: u64,
    pub gain: f64,
}

pub(super) struct Subproblem<'s> {
    pub problem: &'s Formulation<'s>,
    pub residual: &'s Residual,
    pub duals: &'s Duals,
    pub class: usize,
    pub items: Vec<Item>,
    pub start: f64,
    /// Whether the gains include the loss.
    pub is_linear: bool,
    pub limits: Vec<i64>,
    /// Item after item, its use of each resource.
    pub uses: Vec<i64>,
    /// The same, with the least that one or more items from this one on use together.
    pub least_uses: Vec<i64>,
    /// For each item, earlier ones that change the value if both are held: infinitely, if banned.
    pub pairs: Lists<(u32, f64)>,
    pub tables: &'s [Table],
}

impl<'s> Subproblem<'s> {
    pub async fn new(
        problem: &'s Formulation<'s>,
        residual: &'s Residual,
        duals: &'s Duals,
        class: usize,
        guide: &Guide,
        tables: &'s mut Vec<Table>,
    ) -> Self {
        let mut this = Self {
            problem,
            residual,
            duals,
            class,
            items: Vec::new(),
            start: 0.0,
            is_linear: matches!(guide.bounds, Bounds::Knapsack { .. }),
            limits: guide.resources.iter().map(|resource| resource.limit).collect(),
            uses: Vec::new(),
            least_uses: Vec::new(),
            pairs: Lists::default(),
            tables: &[],
        };
        this.list_items(guide);
        this.find_least_uses();
        problem.link.pacer.spend(500 + (25 + 6 * this.limits.len()) * problem.kinds()).await;
        let layouts = guide.tables();
        tables.resize_with(layouts.len(), Table::default);
        for (table, axes) in tables.iter_mut().zip(layouts) {
            let demand = axes.last().filter(|axis| axis.is_demand).map(|axis| axis.extent);
            // Parts of one size must use their room for agents up.
            let is_full = this.is_linear && this.has_one_size(guide);
            let row = if is_full { axes.get(1).map_or(1, |axis| axis.extent) } else { usize::MAX };
            table.reset(&axes, this.items.len(), |cell| match &guide.bounds {
                Bounds::Tabulated(tabulation) => tabulation.ratings[cell]
                    .map_or(f64::INFINITY, |rating| duals.price(rating, problem.rounding)),
                _ if cell >= row || demand.is_some_and(|extent| cell % extent > 0) => f64::INFINITY,
                _ => 0.0,
            });
            for (index, item) in this.items.iter().enumerate().rev() {
                let bonus: f64 = this.pairs.get(index).iter().map(|pair| pair.1.min(0.0)).sum();
                let gain = item.gain - bonus;
                if gain <= 0.0 && this.is_linear && !is_full && demand.is_none() {
                    table.skip();
                } else {
                    table
                        .prepend(this.uses_of(index), gain, item.copies, &problem.link.pacer)
                        .await;
                }
            }
        }
        this.tables = tables;
        this
    }

    fn has_one_size(&self, guide: &Guide) -> bool {
        let class = &self.problem.classes[self.class];
        let sizes = class.least_size.as_ref().zip(class.most_size.as_ref());
        matches!(guide.bounds, Bounds::Knapsack { size: Some(_), .. })
            && sizes.is_some_and(|(least, most)| -least.limit == most.limit)
    }

    #[inline(always)]
    pub fn uses_of(&self, item: usize) -> &[i64] {
        &self.uses[item * self.limits.len()..][..self.limits.len()]
    }

    fn list_items(&mut self, guide: &Guide) {
        let Self { problem, residual, duals, class: own, .. } = *self;
        let (class, rules) = (&problem.classes[own], &problem.input.rules);
        let (mut gains, mut supply) = (duals.kinds.clone(), class.supply.clone());
        if let Some(linear) = class.linear.as_ref().filter(|_| self.is_linear) {
            self.start = duals.loss * linear.charge as f64;
            gains
                .iter_mut()
                .zip(&linear.costs)
                .for_each(|(gain, &c)| *gain -= duals.loss * c as f64);
        }
        let priced = residual.limits.iter().zip(&duals.limits).map(|(l, &dual)| (l.tally, dual));
        let banned = residual.banned.iter().map(|&tally| (tally, f64::NEG_INFINITY));
        let mut pairs = Vec::new();
        for (tally, dual) in priced.chain(banned).filter(|pair| pair.1 != 0.0) {
            let mut credit = |kind: usize, times: u64| match dual {
                _ if times == 0 => {}
                f64::NEG_INFINITY => supply[kind] = 0,
                _ => gains[kind] += dual * times as f64,
            };
            match tally {
                Tally::Moves => {
                    (0..problem.kinds())
                        .for_each(|kind| credit(kind, rules.moves(kind, class.parts[0])));
                }
                Tally::Units { class, kind } => credit(kind as usize, (class == own).into()),
                Tally::UnitsAtSize { class, kind, .. }
                | Tally::PartsHolding { class, kind, .. } => {
                    credit(kind as usize, (class == own && dual > 0.0).into());
                }
                Tally::PartsFromSize { class, .. } if class != own => {}
                Tally::PartsFromSize { size: 1, .. } => self.start -= dual,
                Tally::PartsFromSize { .. } | Tally::PartsFromSpend { .. } | Tally::Copies(_) => {
                    self.start -= dual.max(0.0)
                }
                Tally::Pair(a, b) => pairs.push(([a, b], -dual)),
            }
        }
        let mut places = vec![None; problem.kinds()];
        for &kind in &guide.order {
            let at = kind as usize;
            let copies = supply[at].min(residual.counts[at]);
            if copies > 0 && self.start < f64::INFINITY {
                places[at] = Some(self.items.len() as u32);
                self.items.push(Item { kind, copies, weight: rules.weight(at), gain: gains[at] });
                self.uses.extend(guide.resources.iter().map(|resource| resource.uses[at]));
            }
        }
        let placed = pairs.iter().filter_map(|&([a, b], change)| {
            let (a, b) = (places[a as usize]?, places[b as usize]?);
            Some((a.max(b) as usize, (a.min(b), change)))
        });
        self.pairs = Lists::grouped(if pairs.is_empty() { 0 } else { self.items.len() }, placed);
    }

    fn find_least_uses(&mut self) {
        let width = self.limits.len();
        self.least_uses = self.uses.clone();
        for at in (0..self.uses.len()).rev() {
            let later = self.least_uses.get(at + width).copied().unwrap_or(i64::MAX);
            self.least_uses[at] = match self.uses[at] {
                amount @ 0.. => amount.min(later),
                amount => amount * self.items[at / width].copies as i64 + later.min(0),
            };
        }
    }
}
