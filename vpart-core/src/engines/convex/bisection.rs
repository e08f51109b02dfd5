//! Bisection on the objective, which turns `combine: max` into feasibility problems.
//!
//! No term is above a limit just when every sum lies in a window. If no partition fits the windows,
//! the bound rises to the least score outside them.

use super::line_search::{farthest, lowest};
use super::score::Score;
use super::solver::Solver;
use super::terms::{Curves, Span};
use crate::base::error::{Error, Limit};
use alloc::vec::Vec;

/// After so many probes the magnitude is bisected instead of the value, which bounds the probes
/// of a steep float and wastes some on an ordinary one.
const PLAIN_PROBES: u32 = 12;

/// The distance of each sum from its window. The total is zero just when all are inside.
pub(super) struct Windows {
    attributes: usize,
    classes: Vec<u32>,
    /// The range and the window of each term, class after class.
    spans: Vec<(Span, Span)>,
}

impl Windows {
    fn spans(&self, k: usize, i: usize) -> (Span, Span) {
        self.spans[self.classes[k] as usize * self.attributes + i]
    }
}

impl<S: Score> Curves<S> for Windows {
    fn range(&self, k: usize, i: usize) -> Span {
        self.spans(k, i).0
    }

    fn score(&self, k: usize, i: usize, sum: i64) -> S {
        let (low, high) = self.spans(k, i).1;
        S::whole(sum.abs_diff(sum.clamp(low, high)).into())
    }
}

/// One feasibility problem.
pub(super) struct Probe<S> {
    pub limit: S,
    /// `None` if some term is above the limit everywhere.
    windows: Option<Windows>,
    /// The least score of a partition that does not fit the windows, if there can be one.
    outside: Option<S>,
}

impl<S: Score> Probe<S> {
    fn new(solver: &mut Solver<'_, '_, S>, limit: S) -> Result<Self, Limit> {
        let (terms, attributes) = (solver.terms, solver.input.attributes);
        let (mut spans, mut outside) = (Vec::new(), None::<S>);
        solver.meter().limits().reserve(&mut spans, terms.leaders.len() * attributes)?;
        for (k, i) in terms.leaders.iter().flat_map(|&k| (0..attributes).map(move |i| (k, i))) {
            let (range, score) = (terms.range(k, i), |sum| terms.score(k, i, sum));
            solver.charge_terms(8 * (range.1.abs_diff(range.0) | 2).ilog2() as usize)?;
            let least = lowest(range, None, |from, to| score(to) < score(from));
            if score(least) > limit {
                return Ok(Self { limit, windows: None, outside: Some(score(least)) });
            }
            let [low, high] = [(range.0, -1), (range.1, 1)].map(|(end, outwards)| {
                let edge = farthest(least, end, |sum| score(sum) <= limit);
                let beyond = (edge != end).then(|| score(edge + outwards));
                outside = outside.into_iter().chain(beyond).reduce(S::smaller);
                edge
            });
            spans.push((range, (low, high)));
        }
        let windows = Windows { attributes, classes: terms.classes.clone(), spans };
        Ok(Self { limit, windows: Some(windows), outside })
    }
}

/// Must offer a partition that fits the windows and scores at most the limit, if there is one. Its
/// last argument says whether these windows are new, or those of the call that was interrupted.
type Feasibility<'a, S> =
    dyn FnMut(&mut Solver<'_, '_, S>, &Windows, S, bool) -> Result<(), Error> + 'a;

#[derive(Default)]
pub(super) struct Bisection<S> {
    open: Option<Probe<S>>,
    probes: u32,
}

impl<S: Score> Bisection<S> {
    /// Minimizes the worst term, from a bound that is known already.
    pub fn resume(
        &mut self,
        solver: &mut Solver<'_, '_, S>,
        search: &mut Feasibility<'_, S>,
    ) -> Result<(), Error> {
        while !solver.is_proven() {
            let bound = solver.bound().ok_or_else(|| solver.give_up("a finite bound"))?;
            // Another engine may have settled the open probe meanwhile.
            let open = self.open.take().filter(|open| open.limit >= bound);
            let is_new = open.is_none();
            let probe = match open {
                Some(probe) => probe,
                None => Probe::new(solver, self.next_limit(bound, solver.cutoff()))?,
            };
            let probe = self.open.insert(probe);
            let is_met = |best: Option<S>| best.is_some_and(|best| best <= probe.limit);
            if let Some(windows) = probe.windows.as_ref().filter(|_| !is_met(solver.best())) {
                search(solver, windows, probe.limit, is_new)?;
            }
            match probe.outside {
                _ if is_met(solver.best()) => {}
                Some(outside) => solver.tighten(outside)?,
                None => return Ok(()),
            }
            (self.open, self.probes) = (None, self.probes + 1);
        }
        Ok(())
    }

    fn next_limit(&self, bound: S, cutoff: Option<S>) -> S {
        match cutoff {
            // The bound itself is the most likely answer, and the quickest to refute.
            _ if self.probes == 0 => bound,
            Some(cutoff) if cutoff.real() >= S::MOST => S::at_least(S::MOST).larger(bound),
            Some(cutoff) if self.probes < PLAIN_PROBES => bound.halfway(cutoff).smaller(cutoff),
            Some(cutoff) => bound.halfway_in_rank(cutoff),
            None => S::at_least(S::MOST).larger(bound),
        }
    }
}
