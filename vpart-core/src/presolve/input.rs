//! The presolved input: equal rows merged, and the size sets read and checked.

use super::SizeSets;
use super::rules::Rules;
use super::structure::{LinearForm, Structure};
use crate::base::error::Error;
use crate::base::integer::gcd;
use crate::model::Share;
use crate::model::count;
use crate::problem::Shape;
use alloc::vec;
use alloc::vec::Vec;
use core::hint::black_box;

/// The kinds that are fetched together. More overlap more misses, and leave the cache sooner.
const READ_AHEAD: usize = 128;
/// So many numbers stay in the cache, where reading ahead would only cost time.
const MOST_CACHED_VALUES: usize = 1 << 16;

/// A *kind* is a distinct row; the paper calls it a type. Nothing here is generic, so most of an
/// engine is compiled once and not for each declaration.
#[derive(Clone)]
pub(crate) struct Presolved {
    pub shape: Shape,
    pub attributes: usize,
    /// The kinds in ascending order, row after row.
    pub(super) values: Vec<i64>,
    /// The agents of each kind, never zero.
    pub counts: Vec<u64>,
    /// The sum of all sizes, in which a kind counts with its weight.
    pub agents: u64,
    pub sizes: SizeSets,
    /// Empty for an engine whose profile does not say that it keeps them. With rules, two kinds
    /// may have the same row.
    pub rules: Rules,
    pub structure: Structure,
}

impl Presolved {
    /// What is left once the `placed` agents are in their parts, and the kind here of each kind there.
    pub fn without(&self, placed: &[Share]) -> Result<(Self, Vec<usize>), Error> {
        let (mut counts, mut held) = (self.counts.clone(), vec![0; self.parts()]);
        for share in placed {
            counts[share.kind] -= share.agents;
            held[share.part] += share.agents;
        }
        let kinds: Vec<usize> = (0..counts.len()).filter(|&kind| counts[kind] > 0).collect();
        counts.retain(|&count| count > 0);
        let (agents, values) =
            (counts.iter().sum(), kinds.iter().flat_map(|&kind| self.row(kind)).copied().collect());
        let sizes = self.sizes.less(&held, agents, self.shape.symmetric)?;
        Ok((
            Self {
                values,
                counts,
                agents,
                sizes,
                rules: Rules::default(),
                structure: Structure::default(),
                ..*self
            },
            kinds,
        ))
    }

    pub fn parts(&self) -> usize {
        self.sizes.rules.len()
    }

    pub fn values(&self) -> &[i64] {
        &self.values
    }

    pub fn rows<const D: usize>(&self) -> &[[i64; D]] {
        self.values.as_chunks().0
    }

    #[inline]
    pub fn row(&self, kind: usize) -> &[i64] {
        &self.values[kind * self.attributes..][..self.attributes]
    }

    /// What one unit of `kind` adds to `form`.
    #[inline]
    pub fn adds(&self, kind: usize, form: &LinearForm) -> i64 {
        form.of(self.row(kind), self.rules.weight(kind) as i64)
    }

    /// Batches of `items`, whose kinds may come in any order. On a large input it first reads the
    /// rows of each batch, so that their cache misses overlap.
    #[inline(always)]
    pub fn read_ahead<'a, T>(
        &'a self,
        items: &'a [T],
        kind: impl Fn(&T) -> usize + 'a,
    ) -> impl Iterator<Item = &'a [T]> {
        let is_large = self.values.len() > MOST_CACHED_VALUES;
        items.chunks(READ_AHEAD).inspect(move |batch| {
            if is_large {
                let read =
                    |kind: usize| self.counts[kind] ^ self.values[kind * self.attributes] as u64;
                black_box(batch.iter().fold(0, |any, item| any | read(kind(item))));
            }
        })
    }

    /// One attribute of each kind.
    pub fn column(&self, attribute: usize) -> impl Iterator<Item = i64> + Clone {
        self.values.iter().copied().skip(attribute).step_by(self.attributes)
    }

    /// One attribute, summed over the agents that are to be placed.
    pub fn total(&self, attribute: usize) -> i64 {
        self.column(attribute).zip(&self.counts).map(|(value, &count)| value * count as i64).sum()
    }

    /// The largest unit in which every value of `attribute` is a whole distance from `origin`.
    pub fn unit(&self, attribute: usize, origin: i64) -> u64 {
        let mut unit = 0;
        for value in self.column(attribute) {
            unit = gcd(value.abs_diff(origin), unit);
            if unit == 1 {
                break;
            }
        }
        unit.max(1)
    }

    /// From the least value of `attribute` to the greatest, in the largest unit of their distances.
    pub fn range_in_units(&self, attribute: usize) -> u64 {
        let values = self.column(attribute);
        let (least, most) = (values.clone().min().unwrap_or(0), values.max().unwrap_or(0));
        most.abs_diff(least) / self.unit(attribute, least)
    }

    /// An upper bound on the partitions that differ by more than an exchange of equal agents.
    pub fn partitions(&self) -> f64 {
        count::partitions(&self.counts, &self.sizes.rules, |k, s| self.sizes.allows(k, s))
    }
}
