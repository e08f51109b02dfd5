//! Presolved input as the items of a table, and the choice between its two state spaces.

use super::axis::Axis;
use super::items::{Bundle, Freedom, Items, MAX_PARTS};
use super::space::Space;
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::model::Share;
use crate::presolve::Presolved;
use crate::search::Estimate;
use alloc::vec;
use alloc::vec::Vec;

/// One comparison while bundles are sorted, for each attribute.
const STEPS_PER_COMPARISON: usize = 8;

pub(super) fn with_space<T>(
    input: &Presolved,
    counts_all: bool,
    work: impl FnOnce(Space<'_>) -> T,
) -> T {
    let freedom = |k: usize| match (k < input.parts()).then(|| input.sizes.declared(k).ranges()) {
        Some(&[(0, most)]) if most == input.agents => Freedom::AnySize,
        Some(&[(1, most)]) if most == input.agents => Freedom::NotEmpty,
        _ => Freedom::Limited,
    };
    let items = Items {
        shape: &input.shape,
        attributes: input.attributes,
        values: input.values(),
        counts: &input.counts,
        weights: &[],
        allowed: &[],
        agents: input.agents,
        sizes: &input.sizes,
        freedom: core::array::from_fn(freedom),
        has_gaps: !input.sizes.are_intervals(),
    };
    let room = &mut vec![Axis::default(); (input.parts() - 1) * (input.attributes + 1)];
    work(Space::new(&items, counts_all, room))
}

/// The lower of the two estimates, and whether it is that of the space which counts every size.
pub(super) fn cheaper_space(
    input: &Presolved,
    estimate: &dyn Fn(Space<'_>) -> Result<Estimate, &'static str>,
) -> Result<(Estimate, bool), &'static str> {
    if !(2..=MAX_PARTS).contains(&input.parts()) {
        return Err("from 2 to 32 parts");
    }
    let (lean, is_only) = with_space(input, false, |space| {
        (estimate(space), space.counts_every_size() || input.shape.counts_types)
    });
    let counted = (!is_only).then(|| with_space(input, true, estimate));
    match (lean, counted) {
        (Ok(lean), Some(Ok(counted))) if counted.steps < lean.steps => Ok((counted, true)),
        (Err(_), Some(Ok(counted))) => Ok((counted, true)),
        (lean, _) => lean.map(|lean| (lean, false)),
    }
}

impl Space<'_> {
    /// At least the length of [`Space::bundles`].
    pub(super) fn bundle_count(&self) -> f64 {
        let p = self.items.parts() as f64;
        // Each bundle takes a p-th of what is left, and the last p hold one item each.
        let (shrinkage, log_p) = (libm::log2(p / (p - 1.0)), libm::log2(p));
        let of_kind = |&count: &u64| match count as f64 {
            count if count <= p => count,
            count => count.min(p + 1.0 + (libm::log2(count) - log_p) / shrinkage),
        };
        self.items.counts.iter().map(of_kind).sum()
    }

    /// Cuts each kind into O(p log count) bundles that can form any allocation to p parts: some
    /// part gets at least a p-th of what is left, so that many can go together.
    pub(super) fn bundles(&self, meter: &mut Meter<'_>) -> Result<Vec<Bundle>, Limit> {
        let (mut bundles, p) = (Vec::new(), self.items.parts() as u64);
        meter.limits().reserve(&mut bundles, self.bundle_count() as usize + 1)?;
        for Bundle { kind, items: mut left } in self.items.kinds() {
            while left > 0 {
                meter.spend(8)?;
                bundles.push(Bundle { kind, items: left.div_ceil(p) });
                left -= left.div_ceil(p);
            }
        }
        let comparisons = bundles.len() as u64 * u64::from((bundles.len() + 1).ilog2());
        meter.spend(comparisons * (STEPS_PER_COMPARISON * self.items.attributes) as u64)?;
        self.sort(&mut bundles);
        Ok(bundles)
    }
}

impl Bundle {
    pub(super) fn share(self, part: usize) -> Share {
        Share { kind: self.kind, part, agents: self.items }
    }
}
