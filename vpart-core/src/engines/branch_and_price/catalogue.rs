//! The loads of least excess: all that a better partition can be made of.

use super::amount::Amount;
use super::oracle::Oracle;
use super::packing::Packing;
use super::prices::Certificate;
use super::setup::Setup;
use crate::base::error::Error;
use alloc::collections::BinaryHeap;
use alloc::vec;
use alloc::vec::Vec;

/// An entry in the heap and in its list, which both grow by doubling, and in the index of cells.
const BYTES_PER_ENTRY: f64 = 4.0 * size_of::<Entry>() as f64 + 80.0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    /// The bits of a float that is not negative, which compare as it does.
    excess: u64,
    pub size: u64,
    pub cell: u128,
    pub cost: Amount,
    pub spend: Amount,
}

impl Entry {
    #[inline]
    pub fn excess(&self) -> f64 {
        f64::from_bits(self.excess)
    }
}

pub(super) struct Catalogue {
    pub packing: Packing,
    /// For each class, by ascending excess.
    pub entries: Vec<Vec<Entry>>,
    /// The least excess of a load that is left out, if one is.
    pub horizon: Option<f64>,
    /// Whether memory, and not the wanted reach, set the horizon.
    pub is_full: bool,
    /// The least value that each class turned out to have.
    pub least: Vec<f64>,
}

impl Catalogue {
    /// Lists the loads whose excess is at most `reach`, or as many of the best as half of the
    /// memory holds.
    pub fn collect(
        setup: &Setup<'_>,
        oracle: &mut dyn Oracle,
        packing: Packing,
        certificate: &Certificate,
        mut reach: f64,
    ) -> Result<Self, Error> {
        let room = (setup.memory.catalogue / BYTES_PER_ENTRY).min(u32::MAX.into()) as usize;
        // Where the worst part decides, one that is as bad as the best partition is of no use.
        let cost_to_beat = oracle.best_cost()?.filter(|_| !setup.input.shape.is_sum());
        let (mut heap, mut horizon, mut is_full) = (BinaryHeap::new(), None, false);
        let mut lowest = vec![f64::INFINITY; setup.classes.len()];
        for (class, parts) in setup.classes.iter().enumerate() {
            let least = certificate.least[class];
            let excess = |value: f64| (value - least).max(0.0).abs();
            let ceiling = (least + reach).next_up();
            let unseen = oracle.scan(parts[0], &certificate.prices, ceiling, &mut |load| {
                lowest[class] = lowest[class].min(load.value);
                if cost_to_beat.is_none_or(|best| load.cost < best) {
                    let entry = Entry {
                        excess: excess(load.value).to_bits(),
                        size: load.held.iter().sum(),
                        cell: packing.pack(load.held),
                        cost: load.cost,
                        spend: load.spend,
                    };
                    heap.push((entry, class));
                }
                if heap.len() > room
                    && let Some((dropped, _)) = heap.pop()
                {
                    lower(&mut horizon, dropped.excess());
                    (reach, is_full) = (reach.min(dropped.excess()), true);
                }
                Ok((least + reach).next_up())
            })?;
            lowest[class] = lowest[class].min(unseen.unwrap_or(f64::INFINITY));
            unseen.into_iter().for_each(|value| lower(&mut horizon, excess(value)));
        }
        let mut entries = vec![Vec::new(); setup.classes.len()];
        while let Some((entry, class)) = heap.pop() {
            oracle.work(10 * u64::from((heap.len() + 2).ilog2()))?;
            entries[class].push(entry);
        }
        entries.iter_mut().for_each(|list| list.reverse());
        Ok(Self { packing, entries, horizon, is_full, least: lowest })
    }

    pub fn len(&self) -> usize {
        self.entries.iter().map(Vec::len).sum()
    }

    pub fn bytes(&self) -> f64 {
        self.len() as f64 * BYTES_PER_ENTRY
    }
}

#[inline]
pub(super) fn lower(least: &mut Option<f64>, value: f64) {
    if least.is_none_or(|least| value < least) {
        *least = Some(value);
    }
}
