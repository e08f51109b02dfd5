//! The least largest term. Below a threshold each part can hold only so much of a form, and the
//! parts must hold its total. How much comes from interval arithmetic, so no term needs a shape.

use super::super::graph::{Exhausted, Id, Program, Support, Variable};
use super::super::symmetry::monotone_cores;
use super::super::univariate::SLOPE_NOISE;
use super::allocation::{Ladder, allocate};
use super::classes::Class;
use super::sums::slope;
use super::{Bound, Relaxation, larger};
use crate::base::sort::SharedSort;
use crate::base::wide::Wide;
use alloc::vec;
use alloc::vec::Vec;

/// The most forms whose thresholds are tried. Each evaluates the whole term.
const MOST_FORMS: usize = 64;

/// The loss of one class, with the forms for its variables.
struct Loss {
    program: Program,
    /// Lower bounds on its nodes that hold on the lattice of sums.
    least: Vec<Option<Wide>>,
    /// Whether it reads one form and never falls with that, and whether it never rises.
    is_monotone: [bool; 2],
}

impl Relaxation<'_, '_, '_> {
    pub(super) fn least_maximum(&mut self, classes: &[Class]) -> Bound {
        let mut bound = classes
            .iter()
            .map(|class| self.graph.range(class.loss).finite_end(false))
            .fold(None, larger);
        let mut forms: Vec<Id> =
            classes.iter().flat_map(|class| self.graph.forms(class.loss)).collect();
        forms.sort_ascending();
        forms.dedup();
        if !self.is_affordable(classes.len(), forms.len()) {
            return Ok(bound);
        }
        let mut rising = Vec::new();
        for &form in &forms {
            let Some((ladders, _)) = self.ladders(classes, form, 1)? else { return Ok(bound) };
            rising.push(ladders);
        }
        let mut losses = Vec::new();
        for (at, class) in classes.iter().enumerate() {
            losses.push(self.loss(
                class.loss,
                &forms,
                &rising.iter().map(|ladders| ladders[at]).collect::<Vec<_>>(),
            )?);
        }
        for (index, &form) in forms.iter().enumerate().take(MOST_FORMS) {
            for (sign, side) in [(1, 1), (-1, 0)] {
                // A loss that only falls in this direction sets no limit.
                if !losses.iter().all(|loss| loss.is_monotone[side]) {
                    bound = larger(bound, self.threshold(classes, &losses, (index, form), sign)?);
                }
            }
        }
        if forms.len() > 1 && classes.iter().all(|class| class.loss == classes[0].loss) {
            bound = larger(bound, self.by_mean(classes)?);
        }
        Ok(bound)
    }

    fn loss(&mut self, id: Id, forms: &[Id], ladders: &[Ladder]) -> Result<Loss, Exhausted> {
        let range = |ladder: &Ladder| (ladder.sum(0), ladder.sum(ladder.top));
        let variable = |(i, ladder)| {
            self.graph.variable(Variable { part: 0, attribute: Some(i), range: range(ladder) })
        };
        let variables: Vec<Id> = ladders.iter().enumerate().map(variable).collect();
        let root = self
            .graph
            .replace_forms(id, &|form| forms.binary_search(&form).ok().map(|i| variables[i]))?;
        let (found, order) = (*self.graph.of(root), self.graph.below(root));
        let mut least = vec![None; order.len()];
        // A convex function of one form is least at a sum that a part can have, not between two.
        for node in self.graph.down_to(root, &|id| self.graph.of(id).form != Support::Several) {
            let inner = *self.graph.of(node);
            let variable =
                inner.form.one().and_then(|form| self.graph.as_variable(form)?.attribute);
            if let Some(ladder) =
                variable.map(|i| &ladders[i]).filter(|_| inner.bend.convex && !inner.bend.concave)
            {
                let program = self.graph.program(node);
                self.graph.spend(128 * program.steps())?;
                least[order.partition_point(|&id| id < node)] = least_on(&program, ladder);
            }
        }
        let is_univariate = found.form != Support::Several && !found.is_opaque && forms.len() == 1;
        Ok(Loss {
            program: self.graph.program(root),
            least,
            is_monotone: [found.trend.rises, found.trend.falls].map(|holds| holds && is_univariate),
        })
    }

    /// The least threshold at which the parts hold the total of a form, and one of them its largest
    /// agent. With a `sign` of -1 it is the negated form.
    fn threshold(
        &mut self,
        classes: &[Class],
        losses: &[Loss],
        (index, form): (usize, Id),
        sign: i64,
    ) -> Bound {
        let Some((ladders, need)) = self.ladders(classes, form, sign.into())? else {
            return Ok(None);
        };
        let Some(column) = self.supply(form)?.map(|supply| supply.column) else { return Ok(None) };
        let graph = &mut *self.graph;
        // The least loss of a part that has at least the sum of this rung.
        let key = &mut |at: usize, rung| {
            let (loss, ladder) = (&losses[at], &ladders[at]);
            let (from, to) = (sign * ladder.sum(rung), sign * ladder.sum(ladder.top));
            if loss.is_monotone[usize::from(sign < 0)] {
                graph.spend(loss.program.steps())?;
                return Ok(Some(loss.program.at(from)).filter(|value| !value.to_f64().is_nan()));
            }
            graph.spend(3 * loss.program.steps())?;
            let input = |variable: &Variable| {
                if variable.attribute == Some(index) {
                    (from.min(to), from.max(to))
                } else {
                    variable.range
                }
            };
            Ok(Some(loss.program.range(&input, &loss.least).low()))
        };
        let Some(steps) = allocate(&ladders, need, key)? else { return Ok(None) };
        let largest = if sign > 0 {
            column.most + column.negative
        } else {
            -(column.least + column.positive)
        };
        let (mut bound, mut hosts) = (None, Vec::new());
        for (at, ladder) in ladders.iter().enumerate() {
            bound = larger(bound, key(at, ladder.rung(steps[at]))?);
            let rung = (-(ladder.base - i128::from(largest)).div_euclid(ladder.step)).max(0);
            hosts.extend((rung <= ladder.top).then(|| key(at, rung)).transpose()?);
        }
        Ok(larger(bound, hosts.into_iter().reduce(|a, b| if a < b { a } else { b }).flatten()))
    }

    /// The largest of equal terms is at least what the mean of some sum inside them gives.
    fn by_mean(&mut self, classes: &[Class]) -> Bound {
        let (loss, p) = (classes[0].loss, self.context.columns.parts as i128);
        let Some((core, _)) = monotone_cores(self.graph, loss).filter(|core| core.1.rises).last()
        else {
            return Ok(None);
        };
        let cores: Vec<Class> =
            classes.iter().map(|&class| Class { loss: core, ..class }).collect();
        let mean = match self.least_sum(&cores)?.0 {
            Some(Wide::Integer(sum)) => Wide::Integer(sum.div_euclid(p) + i128::from(sum % p != 0)),
            Some(Wide::Real(sum)) => {
                Wide::Real(sum / p as f64 - (sum / p as f64).abs() * SLOPE_NOISE)
            }
            None => return Ok(None),
        };
        let least: Vec<_> = self
            .graph
            .below(loss)
            .into_iter()
            .map(|id| Some(mean).filter(|_| id == core))
            .collect();
        Ok(self.graph.program(loss).range(&|variable| variable.range, &least).finite_end(false))
    }
}

/// The least value of a convex function on a ladder.
fn least_on(program: &Program, ladder: &Ladder) -> Option<Wide> {
    let slope_at = |rung| slope(program, ladder, rung).map(Wide::to_f64);
    let (mut rung, mut last) = (0, ladder.top);
    while rung < last {
        let middle = last - (last - rung) / 2;
        let (slope, value) = (slope_at(middle)?, program.at(ladder.sum(middle)));
        // A slope that is lost in rounding does not say on which side the least value lies.
        if matches!(value, Wide::Real(value) if value != 0.0 && slope.abs() <= value.abs() * SLOPE_NOISE)
        {
            let is_valley = |side: i128| {
                !(1..=ladder.top).contains(&(middle + side))
                    || slope_at(middle + side).is_some_and(|slope| {
                        slope * side as f64 > value.to_f64().abs() * SLOPE_NOISE
                    })
            };
            return (is_valley(-1) && is_valley(1)).then_some(value);
        }
        (rung, last) = if slope < 0.0 { (middle, last) } else { (rung, middle - 1) };
    }
    Some(program.at(ladder.sum(rung))).filter(|value| !value.to_f64().is_nan())
}
