//! The least sum of terms. Each form is allocated on its own, by marginal cost, where the pieces
//! that read it are convex.

use super::super::graph::{Bend, Exhausted, Id, Program, Variable};
use super::super::separation::{Combination, by_form};
use super::super::univariate::{SLOPE_NOISE, bends, on_range};
use super::allocation::{Ladder, allocate};
use super::classes::Class;
use super::{Bound, Relaxation, larger, plus, times};
use crate::base::wide::Wide;
use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

fn value(program: &Program, sum: i64) -> Option<Wide> {
    Some(program.at(sum)).filter(|value| !value.to_f64().is_nan())
}

/// What the step onto `rung` adds.
pub(super) fn slope(program: &Program, ladder: &Ladder, rung: i128) -> Option<Wide> {
    plus(value(program, ladder.sum(rung)), times(value(program, ladder.sum(rung - 1)), -1))
}

impl Relaxation<'_, '_, '_> {
    /// And whether to leave it at that, since every piece is convex or there are too many.
    pub(super) fn least_sum(
        &mut self,
        classes: &[Class],
    ) -> Result<(Option<Wide>, bool), Exhausted> {
        let zero = self.graph.zero(self.graph.is_real(classes[0].loss));
        let (mut by_forms, mut rests) = (BTreeMap::new(), Vec::new());
        for (at, class) in classes.iter().enumerate() {
            let (pieces, rest) = by_form(self.graph, class.loss, Combination::Sum)?;
            if !self.is_affordable(classes.len(), by_forms.len() + pieces.len()) {
                let losses: Vec<_> = classes.iter().map(|class| class.loss).collect();
                return Ok((self.sum_of_lows(classes, &losses), true));
            }
            pieces.into_iter().for_each(|(form, piece)| {
                by_forms.entry(form).or_insert_with(|| vec![zero; classes.len()])[at] = piece
            });
            rests.push(if rest.is_empty() { zero } else { self.graph.sum(&rest) });
        }
        let mut bound = self.sum_of_lows(classes, &rests);
        let mut is_convex = rests.iter().all(|&rest| self.graph.of(rest).bend.convex);
        if rests.iter().all(|&rest| rest == rests[0]) {
            bound =
                larger(bound, times(self.at_mean(rests[0]), self.context.columns.parts as i128));
        }
        for (form, pieces) in by_forms {
            let allocated = self.allocated(classes, form, &pieces)?;
            // Limits on the sums also limit the number of parts in use, which a piece of the size counts.
            let is_limited = || self.windows.distinct().iter().any(|all| !all.windows.is_empty());
            is_convex &= allocated.is_some() && !(self.graph.is_size(form) && is_limited());
            bound = plus(bound, allocated.or_else(|| self.sum_of_lows(classes, &pieces)));
        }
        Ok((bound, is_convex))
    }

    fn sum_of_lows(&self, classes: &[Class], pieces: &[Id]) -> Option<Wide> {
        let lows = classes.iter().zip(pieces).map(|(class, &piece)| {
            times(self.graph.range(piece).finite_end(false), class.count.into())
        });
        lows.reduce(plus).flatten()
    }

    /// By Jensen's inequality, the mean of a convex term over the parts is at least this.
    pub(super) fn at_mean(&mut self, term: Id) -> Option<Wide> {
        let columns = &self.context.columns;
        let mean = |variable: &Variable| {
            let (total, p) = (columns.total(variable.attribute), columns.parts as i64);
            (total.div_euclid(p), total.div_euclid(p) + i64::from(total % p != 0))
        };
        self.graph
            .of(term)
            .bend
            .convex
            .then(|| self.graph.program(term).range(&mean, &[]).finite_end(false))?
    }

    /// The least sum of pieces of one form, if those are convex.
    fn allocated(&mut self, classes: &[Class], form: Id, pieces: &[Id]) -> Bound {
        let Some((ladders, need)) = self.ladders(classes, form, 1)? else { return Ok(None) };
        let mut programs = Vec::new();
        for (ladder, &piece) in ladders.iter().zip(pieces) {
            let Some(program) = self.convex_program(piece, ladder, classes.len())? else {
                return Ok(None);
            };
            programs.push(program);
        }
        let graph = &mut *self.graph;
        let key = &mut |at: usize, rung| {
            graph.spend(2 * programs[at].steps()).map(|()| slope(&programs[at], &ladders[at], rung))
        };
        let Some(steps) = allocate(&ladders, need, key)? else { return Ok(None) };
        let mut shares = Vec::new();
        for ((program, ladder), steps) in programs.iter().zip(&ladders).zip(&steps) {
            let (rung, raised) = (steps / ladder.count, steps % ladder.count);
            shares.push(times(value(program, ladder.sum(rung)), ladder.count - raised));
            shares
                .extend((raised > 0).then(|| times(value(program, ladder.sum(rung + 1)), raised)));
        }
        Ok(match shares.into_iter().reduce(plus).flatten() {
            Some(Wide::Real(sum)) if ladders.len() > 1 => {
                Some(Wide::Real(sum - misallocation(&programs, &ladders, &steps)))
            }
            sum => sum,
        }
        .filter(|sum| sum.to_f64().is_finite()))
    }

    /// A piece of one form on the sums of a ladder, if it is convex there.
    pub(super) fn convex_program(
        &mut self,
        piece: Id,
        ladder: &Ladder,
        classes: usize,
    ) -> Result<Option<Program>, Exhausted> {
        let univariate = on_range(self.graph, piece, (ladder.sum(0), ladder.sum(ladder.top)))?;
        let is_convex = !self.graph.of(univariate).is_opaque
            && bends(self.graph, univariate, Bend::CONVEX, self.context.points / classes as u64)?;
        Ok(is_convex.then(|| self.graph.program(univariate)))
    }
}

/// What rounded slopes may have cost. A ladder may be off by any distance in a direction in which
/// its slopes do not soon pass the others' by more than their noise.
fn misallocation(programs: &[Program], ladders: &[Ladder], steps: &[i128]) -> f64 {
    let all = || programs.iter().zip(ladders).zip(steps.iter().copied());
    let key = |program, ladder, rung| slope(program, ladder, rung).map_or(f64::NAN, Wide::to_f64);
    let (mut last_taken, mut first_left, mut noise) = (f64::NEG_INFINITY, f64::INFINITY, 0.0_f64);
    for ((program, ladder), steps) in all() {
        noise = noise.max(SLOPE_NOISE * program.at(ladder.sum(ladder.rung(steps))).to_f64().abs());
        if steps > ladder.steps.0 {
            last_taken = last_taken.max(key(program, ladder, ladder.rung(steps)));
        }
        if steps < ladder.steps.1 {
            first_left = first_left.min(key(program, ladder, ladder.rung(steps + 1)));
        }
    }
    let doubtful = all().map(|((program, ladder), steps)| {
        let (above, below) = (ladder.rung(steps) + 2, ladder.rung(steps) - 2);
        let may_rise =
            above <= ladder.top && key(program, ladder, above) <= last_taken + 2.0 * noise;
        let may_fall = below >= 1 && key(program, ladder, below) >= first_left - 2.0 * noise;
        i128::from(may_rise) * (ladder.steps.1 - steps)
            + i128::from(may_fall) * (steps - ladder.steps.0)
    });
    doubtful.sum::<i128>() as f64 * 2.0 * noise
}
