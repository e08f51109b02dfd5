//! The hard case of Proposition 2.4: one large attribute, interchangeable parts, a convex cost.
//!
//! By convexity a good partition has every sum in a window around the average. The subsets in a
//! window are listed by meeting in the middle, and their exact covers are searched. The window
//! widens until what lies outside it is no better than the best cover (after Schreiber, Korf and
//! Moffitt).

mod cover;
pub(crate) mod entry;

use super::score::Score;
use super::solver::Solver;
use super::subset_sums::{MOST_VALUES, SubsetSums};
use super::terms::{Curves, Span, farthest};
use crate::base::error::Error;
use crate::presolve::Presolved;
use crate::search::Estimate;
use crate::search::allocation::first_partition;
use alloc::vec::Vec;

pub(super) fn estimate(input: &Presolved) -> Result<Estimate, &'static str> {
    if input.attributes != 1 || !input.sizes.rules[0].only_twins_follow {
        return Err("one attribute and interchangeable parts");
    } else if input.agents > MOST_VALUES as u64 {
        return Err("at most 128 agents");
    }
    if input.parts() > 2 || input.shape.has_conditions() {
        // Caps on the sums decide how long the lists get, and the covers how long the search takes.
        return Ok(Estimate { steps: f64::INFINITY, bytes: 1024.0 });
    }
    let entries =
        libm::exp2((input.agents / 2) as f64) + libm::exp2(((input.agents - 1) / 2) as f64);
    Ok(Estimate { steps: 5e3 + 16.0 * entries, bytes: 16.0 * entries })
}

/// Lower bounds from dealing a total evenly, which no deal beats.
struct Floors<'a, S> {
    curves: &'a dyn Curves<S>,
    unit: i64,
    is_sum: bool,
}

impl<S: Score> Floors<'_, S> {
    /// For `parts` that share `total`; `None` if they cannot.
    fn even(&self, total: i64, parts: usize) -> Option<S> {
        let (units, parts, range) = (total / self.unit, parts as i64, self.curves.range(0, 0));
        let (lower, higher) = (units.div_euclid(parts) * self.unit, units.rem_euclid(parts));
        let score =
            |sum: i64| (range.0..=range.1).contains(&sum).then(|| self.curves.score(0, 0, sum));
        if higher == 0 {
            return score(lower)
                .map(|score| if self.is_sum { score.times(parts.into()) } else { score });
        }
        let (low, high) = (score(lower)?, score(lower.checked_add(self.unit)?)?);
        Some(if self.is_sum {
            low.times((parts - higher).into()) + high.times(higher.into())
        } else {
            low.larger(high)
        })
    }

    fn combine(&self, a: Option<S>, b: S) -> S {
        a.map_or(b, |a| if self.is_sum { a + b } else { a.larger(b) })
    }

    /// The same when one of them has `units`.
    fn with_one(&self, units: i64, total: i64, parts: usize) -> Option<S> {
        let sum = units.checked_mul(self.unit)?;
        Some(self.combine(Some(self.even(sum, 1)?), self.even(total.checked_sub(sum)?, parts - 1)?))
    }

    /// The sums that one of `parts` can have if `accepts` holds of their floor, which is least at
    /// the average.
    fn window(&self, total: i64, parts: usize, accepts: impl Fn(S) -> bool) -> Option<Span> {
        let holds = |units| self.with_one(units, total, parts).is_some_and(&accepts);
        let average =
            Some((total / self.unit).div_euclid(parts as i64)).filter(|&units| holds(units))?;
        let range = self.curves.range(0, 0);
        let [low, high] =
            [range.0, range.1].map(|end| farthest(average, end / self.unit, holds) * self.unit);
        Some((low, high))
    }
}

pub(super) fn solve<S: Score>(solver: &mut Solver<'_, '_, S>) -> Result<(), Error> {
    let input = solver.input;
    let (p, total) = (input.parts(), input.total(0));
    let unit = i64::try_from(input.unit(0, 0)).unwrap_or(1);
    let floors = Floors { curves: solver.terms, unit, is_sum: input.shape.is_sum() };
    if let Some(shares) = first_partition(input, None, solver.meter())? {
        solver.offer(&shares)?;
    }
    solver.tighten(floors.even(total, p).ok_or_else(|| solver.give_up("a finite optimum"))?)?;

    let agents = |(kind, &count)| core::iter::repeat_n(kind, count as usize);
    let sorted: Vec<usize> = input.counts.iter().enumerate().flat_map(agents).collect();
    // Both halves get large values, which keeps both short when sums are capped.
    let kinds: Vec<usize> = [0, 1]
        .iter()
        .flat_map(|&odd| sorted.iter().rev().skip(1 - odd).step_by(2))
        .copied()
        .collect();
    let mut values: Vec<i64> = kinds.iter().map(|&kind| input.row(kind)[0]).collect();
    let is_pair = p == 2 && !input.shape.has_conditions();
    let is_free = input.sizes.declared(0).ranges() == [(0, input.agents)];
    let sizes = (!is_free).then(|| input.sizes.set(0).clone());
    if is_pair {
        // The last agent may as well be in the second part, and the nearest split is the best.
        values.pop();
        let fits =
            |size: &u64| input.sizes.allows(0, *size) && input.sizes.allows(1, input.agents - size);
        let sizes = sizes.map(|_| (0..=input.agents).filter(fits).collect());
        let sums = SubsetSums::new(&values, sizes, i64::MAX, solver.meter())?;
        let nearest = sums.nearest(total.into(), |_| false, solver.meter())?;
        return nearest.map_or(Ok(()), |subset| cover::offer(solver, &kinds, &[subset.members]));
    }

    let (average, mut width) = ((total / unit).div_euclid(p as i64), 1_i64);
    let mut listed: Option<(SubsetSums, i64)> = None;
    while !solver.is_proven() {
        // No partition with a sum outside the window scores less than this.
        let edges =
            [average.saturating_add(width), average.saturating_sub(width.saturating_mul(p as i64))];
        let beyond = edges
            .into_iter()
            .filter_map(|units| floors.with_one(units, total, p))
            .reduce(S::smaller);
        let beyond = beyond.filter(|&beyond| !solver.prunes(beyond));
        let is_new = beyond.is_none_or(|beyond| solver.bound().is_none_or(|bound| beyond > bound));
        let accepts = |floor: S| beyond.map_or(!solver.prunes(floor), |beyond| floor < beyond);
        if let Some(window) = floors.window(total, p, accepts).filter(|_| is_new) {
            if listed.as_ref().is_none_or(|(_, ceiling)| *ceiling < window.1) {
                // With room to spare, so that the halves serve the next few windows too.
                let ceiling = window.1.saturating_add((window.1 / 64).abs());
                listed.take();
                listed = Some((
                    SubsetSums::new(&values, sizes.clone(), ceiling, solver.meter())?,
                    ceiling,
                ));
            }
            if let Some((sums, _)) = &listed {
                let subsets = sums.between(window, solver.meter())?;
                width = width.saturating_mul(if subsets.len() < p { 8 } else { 1 });
                cover::search(solver, &floors, &kinds, subsets, beyond)?;
            }
        }
        let Some(beyond) = beyond else { break };
        solver.tighten(beyond)?;
        width = width.saturating_add((width / 2).max(1)).min(i64::MAX - 1);
        if width == i64::MAX - 1 {
            return Err(solver.give_up("sums that are far from overflow"));
        }
    }
    Ok(())
}
