//! Cached iterative weakening (Schreiber and Korf), for any symmetric convex cost.
//!
//! Each pass searches the covers that score less than a threshold, whose parts all have sums in a
//! window around the average. A pass that finds none raises the bound to its threshold. The subsets
//! are listed once for the windows of many passes.

use super::super::score::Score;
use super::super::solver::Solver;
use super::super::subset_sums::Subset;
use super::super::terms::Span;
use super::agents::Agents;
use super::cover::Cover;
use super::even_split::EvenSplit;
use super::listing::{Listed, Listing};
use crate::base::error::Error;
use alloc::vec::Vec;

/// The first list has room for one subset per so many of the halves, within `FIRST_ROOM`. A longer
/// list is less often too short, which means listing again, and takes longer to gather and sort.
const PAIRS_PER_SUBSET: f64 = 512.0;
const FIRST_ROOM: (f64, f64) = (64.0, (1 << 17) as f64);

/// The factor by which each further list is longer.
const ROOM_GROWTH: usize = 4;

/// Covers by more subsets than this are out of reach.
const MOST_ROOM: usize = 1 << 23;

/// The memory limit for each subset that a list is planned to hold. It may come to twice as many,
/// and a pass copies them.
const BYTES_PER_ROOM: u64 = 256;

/// The factor by which the width grows: while there are fewer subsets than parts, as a rule, and for
/// a long list. More takes fewer passes, and lists more subsets than the last one needs.
const GROWTH: [f64; 3] = [4.0, 2.0, 1.4];
const LONG_LIST: usize = 1 << 16;

pub(super) struct Weakening<S> {
    /// The threshold of this pass is the bound for a part this far above the average.
    width: i64,
    /// The list holds every subset that a pass up to this width needs, unless it is being made.
    listed_width: i64,
    room: usize,
    listing: Option<Listing>,
    subsets: Vec<Subset>,
    cover: Option<Cover<S>>,
}

impl<S: Score> Weakening<S> {
    pub fn new() -> Self {
        let (listed_width, room, listing, subsets, cover) = Default::default();
        Self { width: 1, listed_width, room, listing, subsets, cover }
    }

    pub fn is_listing(&self) -> bool {
        self.listing.is_some()
    }

    pub fn resume(&mut self, solver: &mut Solver<'_, '_, S>, agents: &Agents) -> Result<(), Error> {
        while !solver.is_proven() {
            solver.charge_terms(300)?;
            let (beyond, window) = pass(solver, agents, self.width);
            let is_new = beyond.is_none_or(|beyond| solver.bound().is_none_or(|own| beyond > own));
            let mut listed = 0;
            if let Some(window) = window.filter(|_| is_new) {
                self.list(solver, agents)?;
                let cover = match &mut self.cover {
                    Some(cover) => cover,
                    none => {
                        none.insert(Cover::new(solver, agents, (&self.subsets, window), beyond)?)
                    }
                };
                listed = cover.subsets();
                cover.resume(solver, agents)?;
            }
            // With no threshold, the pass has seen all that beats the incumbent.
            let Some(beyond) = beyond else { break };
            solver.tighten(beyond)?;
            self.widen(solver.input.parts(), listed);
            if self.width == i64::MAX {
                return Err(solver.give_up("sums that are far from overflow"));
            }
        }
        Ok(())
    }

    fn widen(&mut self, parts: usize, listed: usize) {
        let growth = GROWTH[usize::from(listed >= parts) + usize::from(listed >= LONG_LIST)];
        let wider = ((self.width as f64 * growth) as i64).max(self.width.saturating_add(1));
        // The list is used up before another is made, unless that takes a pass of its own for little.
        let is_left = self.listed_width - self.width > (wider - self.width) / 4;
        self.width = if is_left { wider.min(self.listed_width) } else { wider };
        self.cover = None;
    }

    /// Makes the list cover this pass, and as many later ones as it has room for.
    fn list(&mut self, solver: &mut Solver<'_, '_, S>, agents: &Agents) -> Result<(), Error> {
        if self.listed_width < self.width {
            self.listing = None;
            self.begin_listing(solver, agents)?;
        }
        while let Some(listing) = &mut self.listing {
            let listed = listing.advance(self.room, solver.oracle, solver.meter())?;
            if listed == Listed::All {
                self.subsets = core::mem::take(&mut listing.found);
                self.listing = None;
            } else if listed != Listed::Some || listing.found.len() > 2 * self.room {
                if self.listed_width > self.width {
                    self.listed_width = self.width.max(self.listed_width / 2);
                    pass(solver, agents, self.listed_width)
                        .1
                        .inspect(|&window| listing.narrow(window));
                    solver.meter().charge(3000 + listing.found.len() as u64);
                } else if self.room < MOST_ROOM {
                    self.room *= 2;
                } else {
                    return Err(solver.give_up("fewer subsets with sums near the average"));
                }
            }
        }
        Ok(())
    }

    fn begin_listing(
        &mut self,
        solver: &mut Solver<'_, '_, S>,
        agents: &Agents,
    ) -> Result<(), Error> {
        let (input, average) = (solver.input, agents.total.div_euclid(solver.input.parts() as i64));
        let census = agents.census(0, average.saturating_add(self.width - 1));
        let first_room = (census.pairs() / PAIRS_PER_SUBSET).clamp(FIRST_ROOM.0, FIRST_ROOM.1);
        let affordable =
            (solver.meter().limits().memory / BYTES_PER_ROOM).clamp(16, MOST_ROOM as u64) as usize;
        let room = (first_room as usize).max(ROOM_GROWTH * self.subsets.len()).min(affordable);
        // The window is about proportional to the width, and the subsets to the window.
        let span = pass(solver, agents, self.width).1.map_or(0, |(low, high)| high.abs_diff(low));
        let expected = (census.density * (span as f64 + 1.0)).max(self.subsets.len() as f64);
        let factor = match self.listed_width {
            0 => room as f64 / expected,
            _ => (room as f64 / expected).max(1.0),
        };
        // A window that is wide against the average would lengthen the halves.
        let most =
            (average.saturating_sub(agents.least_sum) / 32).max(self.width.saturating_mul(2));
        let width = ((self.width as f64 * factor) as i64).clamp(self.width, most);
        let Some(window) = pass(solver, agents, width).1 else { return Ok(()) };
        let listing = Listing::new(
            agents,
            0,
            (window, input.sizes.set(0).clone()),
            solver.oracle,
            solver.meter(),
        )?;
        (self.listing, self.listed_width, self.room) = (Some(listing), width, room);
        self.subsets = Vec::new();
        Ok(())
    }
}

/// The threshold at `width`, unless the incumbent is below it, and the window that goes with it.
fn pass<S: Score>(
    solver: &Solver<'_, '_, S>,
    agents: &Agents,
    width: i64,
) -> (Option<S>, Option<Span>) {
    let (p, total) = (solver.input.parts(), agents.total);
    let split = EvenSplit::new(solver.terms, agents.unit, solver.input.shape.is_sum());
    let average = total.div_euclid(p as i64);
    let edges =
        [average.saturating_add(width), average.saturating_sub(width.saturating_mul(p as i64))];
    let beyond =
        edges.into_iter().filter_map(|sum| split.with_one(sum, total, p)).reduce(S::smaller);
    let beyond = beyond.filter(|&beyond| !solver.prunes(beyond));
    let accepts = |bound: S| beyond.map_or(!solver.prunes(bound), |beyond| bound < beyond);
    (beyond, split.window(total, p, &accepts))
}
