//! Whole numbers that a partition determines, for the tree to branch on.

use super::catalogue::Catalogue;
use super::oracle::{Oracle, Quote};
use super::setup::Setup;
use crate::base::error::Error;
use alloc::vec::Vec;

/// A load of the catalogue, as the tree reads it.
pub(super) struct Item {
    pub class: usize,
    pub size: u64,
    pub quote: Quote,
}

pub(super) struct Items {
    pub list: Vec<Item>,
    kinds: usize,
    held: Vec<f64>,
}

impl Items {
    pub fn bytes(setup: &Setup<'_>, catalogue: &Catalogue) -> f64 {
        catalogue.len() as f64 * (size_of::<Item>() + 8 * setup.kinds()) as f64
    }

    pub fn new(
        setup: &Setup<'_>,
        oracle: &mut dyn Oracle,
        catalogue: &Catalogue,
    ) -> Result<Self, Error> {
        let (len, kinds) = (catalogue.len(), setup.kinds());
        let (mut list, mut held) = (Vec::with_capacity(len), Vec::with_capacity(len * kinds));
        for (class, entries) in catalogue.entries.iter().enumerate() {
            for entry in entries {
                oracle.work(20 + 6 * kinds as u64)?;
                list.push(Item {
                    class,
                    size: entry.size,
                    quote: setup.quote(entry.cost, entry.spend),
                });
                held.extend(catalogue.packing.unpack(entry.cell).map(|agents| agents as f64));
            }
        }
        Ok(Self { list, kinds, held })
    }

    /// The agents of each kind.
    #[inline]
    pub fn held(&self, item: usize) -> &[f64] {
        &self.held[item * self.kinds..][..self.kinds]
    }

    pub fn kinds_held(&self, item: usize) -> impl Iterator<Item = (usize, f64)> {
        self.held(item).iter().copied().enumerate().filter(|&(_, agents)| agents > 0.0)
    }
}

/// A sum over the parts, from coarse to fine. Fixing a coarse one rules out many partitions that
/// differ only in which twin holds which agent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tally {
    PartsFromSize { class: usize, size: u64 },
    Agents { class: usize, kind: usize },
    AgentsAtSize { class: usize, kind: usize, size: u64 },
    PartsHolding { class: usize, kind: usize, least: u64 },
    Copies { item: usize },
}

impl Tally {
    /// What one part with this load adds.
    #[inline]
    pub fn of(self, items: &Items, index: usize) -> f64 {
        let (item, held) = (&items.list[index], items.held(index));
        let (counts, amount) = match self {
            Self::PartsFromSize { class, size } => (item.class == class && item.size >= size, 1.0),
            Self::Agents { class, kind } => (item.class == class, held[kind]),
            Self::AgentsAtSize { class, kind, size } => {
                (item.class == class && item.size == size, held[kind])
            }
            Self::PartsHolding { class, kind, least } => {
                (item.class == class && held[kind] >= least as f64, 1.0)
            }
            Self::Copies { item } => (index == item, 1.0),
        };
        if counts { amount } else { 0.0 }
    }

    /// The tallies that are not whole when the items are used these many times, with their values.
    pub fn fractional(items: &Items, usage: &[(usize, f64)]) -> Vec<(Self, f64)> {
        let is_fractional = |value: f64| (value - libm::round(value)).abs() > 1e-5;
        let mut tallies = Vec::new();
        for &(item, _) in usage.iter().filter(|&&(_, copies)| is_fractional(copies)) {
            let Item { class, size, .. } = items.list[item];
            tallies.extend([Self::PartsFromSize { class, size }, Self::Copies { item }]);
            for (kind, agents) in items.kinds_held(item) {
                tallies.extend([
                    Self::Agents { class, kind },
                    Self::AgentsAtSize { class, kind, size },
                    Self::PartsHolding { class, kind, least: agents as u64 },
                ]);
            }
        }
        tallies.sort_unstable();
        tallies.dedup();
        let value =
            |tally: Self| usage.iter().map(|&(item, copies)| copies * tally.of(items, item)).sum();
        let valued = tallies.into_iter().map(|tally| (tally, value(tally)));
        let mut found: Vec<_> = valued.filter(|&(_, value)| is_fractional(value)).collect();
        if found.first().is_some_and(|(tally, _)| !matches!(tally, Self::Copies { .. })) {
            found.retain(|(tally, _)| !matches!(tally, Self::Copies { .. }));
        }
        found
    }
}
