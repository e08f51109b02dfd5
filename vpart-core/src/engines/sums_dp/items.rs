//! What a table of sums is filled with, whether that is presolved input or a declaration's `agents`.

use crate::base::integer::gcd;
use crate::problem::Shape;
use crate::problem::sizes::SizeRules;

/// A set of parts is a `u32` mask. No table over more parts would fit anyway.
pub(crate) const MAX_PARTS: usize = 32;

/// Items of one kind that go into one part together.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bundle {
    pub kind: usize,
    pub items: u64,
}

/// What a part's declared sizes ask for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Freedom {
    AnySize,
    NotEmpty,
    Limited,
}

/// An *item* is an agent, or a group of agents that stay together.
pub(crate) struct Items<'a> {
    pub shape: &'a Shape,
    pub attributes: usize,
    /// Kind after kind.
    pub values: &'a [i64],
    /// The items of each kind.
    pub counts: &'a [u64],
    /// The agents in one item of each kind, or none if that is one.
    pub weights: &'a [u64],
    /// The parts that each kind may go to, or none if all may go anywhere.
    pub allowed: &'a [u32],
    pub agents: u64,
    pub sizes: &'a (dyn SizeRules + Sync),
    pub freedom: [Freedom; MAX_PARTS],
    /// Whether some part may not have every size from its least to its most.
    pub has_gaps: bool,
}

impl Items<'_> {
    #[inline]
    pub(super) fn parts(&self) -> usize {
        self.sizes.rules().len()
    }

    #[inline]
    #[cfg(feature = "alloc")]
    pub(super) fn row(&self, kind: usize) -> &[i64] {
        &self.values[kind * self.attributes..][..self.attributes]
    }

    #[inline]
    pub(super) fn weight(&self, kind: usize) -> u64 {
        self.weights.get(kind).copied().unwrap_or(1)
    }

    #[inline]
    pub(super) fn size(&self, bundle: Bundle) -> u64 {
        bundle.items * self.weight(bundle.kind)
    }

    /// Each kind as one bundle.
    pub(super) fn kinds(
        &self,
    ) -> impl ExactSizeIterator<Item = Bundle> + DoubleEndedIterator + Clone {
        self.counts.iter().enumerate().map(|(kind, &items)| Bundle { kind, items })
    }

    pub(super) fn column(&self, attribute: usize) -> impl Iterator<Item = i64> + Clone {
        self.values.iter().copied().skip(attribute).step_by(self.attributes)
    }

    /// At most every item's value per agent.
    pub(super) fn least(&self, attribute: usize) -> i64 {
        let per_agent = |(kind, value): (usize, i64)| match self.weight(kind) {
            1 => value,
            weight => value.div_euclid(weight as i64),
        };
        self.column(attribute).enumerate().map(per_agent).min().unwrap_or(0)
    }

    /// How far an item's value is above `origin` for each of its agents.
    #[inline]
    pub(super) fn excess(&self, kind: usize, attribute: usize, origin: i64) -> i128 {
        let value = self.values[kind * self.attributes + attribute];
        i128::from(value) - i128::from(origin) * i128::from(self.weight(kind))
    }

    /// A unit that divides every excess, and the largest if those fit 64 bits.
    pub(super) fn unit(&self, attribute: usize, origin: i64) -> u64 {
        let mut unit = 0;
        for kind in 0..self.counts.len() {
            let excess = self.excess(kind, attribute, origin).unsigned_abs();
            unit = u64::try_from(excess).map_or(1, |excess| gcd(excess, unit));
            if unit == 1 {
                break;
            }
        }
        unit.max(1)
    }
}
