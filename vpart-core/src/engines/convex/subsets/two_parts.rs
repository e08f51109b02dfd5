//! Two-way number partitioning: by convexity, the split that is nearest to even is the best.
//!
//! The first agent may as well be in the second part, so only the others' subsets are searched.

use super::super::score::Score;
use super::super::solver::Solver;
use super::super::subset_sums::{Subset, SubsetSums};
use super::super::terms::Span;
use super::agents::Agents;
use super::listing::{Listed, Listing};
use crate::base::error::Error;
use crate::presolve::Presolved;
use crate::problem::sizes::Sizes;
use crate::search::Estimate;
use alloc::vec::Vec;

/// Up to this many agents, storing both halves is quicker than sweeping them.
const STORED_AGENTS: usize = 26;

/// A turn ends at about this many subsets, and the first window is made to hold as many. Fewer
/// narrow the window sooner, and leave it empty more often.
const ROOM: usize = 64;

/// The factor by which a window that held nothing widens.
const WIDENING: u64 = 1 << 10;

pub(super) fn estimate(input: &Presolved) -> Estimate {
    let entries =
        libm::exp2((input.agents / 2) as f64) + libm::exp2(((input.agents - 1) / 2) as f64);
    let stored = entries.min(libm::exp2((STORED_AGENTS / 2 + 1) as f64));
    Estimate { steps: 5e3 + 12.0 * stored + 4.0 * entries, bytes: 32.0 * stored }
}

#[derive(Default)]
pub(super) struct TwoParts {
    listing: Option<Listing>,
    /// The subsets that are looked for differ from their complements by less than this.
    reach: u64,
    has_found: bool,
}

impl TwoParts {
    pub fn resume<S: Score>(
        &mut self,
        solver: &mut Solver<'_, '_, S>,
        agents: &Agents,
    ) -> Result<(), Error> {
        let (input, n) = (solver.input, agents.kinds.len());
        let fits =
            |size: &u64| input.sizes.allows(0, *size) && input.sizes.allows(1, n as u64 - size);
        let sizes: Sizes = (0..=n as u64).filter(fits).collect();
        if n <= STORED_AGENTS {
            let values: Vec<i64> =
                agents.kinds[1..].iter().map(|&kind| input.row(kind)[0]).collect();
            let sizes = (sizes != Sizes::from(0..=n)).then_some(sizes);
            let sums = SubsetSums::new(&values, sizes, solver.meter())?;
            let nearest = sums.nearest(input.total(0).into(), |_| false, solver.meter())?;
            return nearest.map_or(Ok(()), |subset| agents.offer(solver, &[subset.members << 1]));
        }
        if self.reach == 0 && !self.has_found {
            let density = agents.census(1, agents.total / 2).density;
            self.reach = ((ROOM as f64 / density) as u64).max(2);
        }
        while let Some(window) = self.window(agents).filter(|_| !solver.is_proven()) {
            let listing = match &mut self.listing {
                Some(listing) => listing,
                none => none.insert(Listing::new(
                    agents,
                    1,
                    (window, sizes.clone()),
                    solver.oracle,
                    solver.meter(),
                )?),
            };
            listing.narrow(window);
            let listed = listing.advance(ROOM, solver.oracle, solver.meter());
            let sample = if let Ok(Listed::Jammed(sample)) = &listed { &sample[..] } else { &[] };
            let difference = |subset: &&Subset| subset.sum.abs_diff(agents.total - subset.sum);
            let nearest = listing.found.iter().chain(sample).min_by_key(difference);
            if let Some(subset) = &nearest {
                agents.offer(solver, &[subset.members])?;
                (self.reach, self.has_found) = (difference(subset), true);
            }
            match (nearest.is_some(), listed?) {
                (false, Listed::Jammed(_)) => return Err(solver.give_up("fewer equal sums")),
                (_, Listed::All) if self.has_found || self.reach == u64::MAX => break,
                (_, Listed::All) => {
                    (self.reach, self.listing) = (self.reach.saturating_mul(WIDENING), None)
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn window(&self, agents: &Agents) -> Option<Span> {
        let (total, most) = (i128::from(agents.total), i128::from(self.reach) - 1);
        let [low, high] = [(total - most + 1).div_euclid(2), (total + most).div_euclid(2)]
            .map(|sum| sum.clamp(i64::MIN.into(), i64::MAX.into()) as i64);
        (low <= high).then_some((low, high))
    }
}
