//! The Lagrangian bound on a sum of terms that are not convex, such as fixed charges, thresholds
//! and steps.
//!
//! Each form gets a price in place of the rule that the parts share out its total. A part then
//! stays empty or takes the sums that suit it best, which replaces its term by the convex envelope.
//! Any prices give a bound. One branching on the number of parts in use makes that a whole number.

use super::super::LinearForm;
use super::super::capacities::range_of_form;
use super::super::extraction::when_occupied;
use super::super::graph::{Exhausted, Id};
use super::super::separation::{Combination, by_form};
use super::super::univariate::on_range;
use super::classes::Class;
use super::conjugate::{Conjugate, Least, Work};
use super::{Bound, Relaxation, rounded_up};
use crate::base::concave::{Tangent, maximize};
use crate::base::sort::SharedSort;
use crate::base::tolerance::SafeSum;
use alloc::vec;
use alloc::vec::Vec;

/// The work grows with the square of the forms that have a price.
const MOST_PRICED: usize = 6;
/// More splits follow a ragged term more closely, and delay the first partition.
const MOST_SPLITS: u64 = 127;

/// Parts that are alike.
struct Group {
    count: u64,
    /// `None` if they may not be empty.
    empty: Option<f64>,
    /// The least of all that has no price, in a part that is in use.
    charge: SafeSum,
    /// For each form with a price.
    pieces: Vec<(Conjugate, Least)>,
}

struct Dual {
    groups: Vec<Group>,
    /// Of the parts that are always empty.
    idle: SafeSum,
    totals: Vec<f64>,
    prices: Vec<f64>,
    /// The fewest and the most parts in use.
    used: (u64, u64),
    work: Work,
}

impl Dual {
    fn set(&mut self, form: usize, price: f64) {
        self.prices[form] = price;
        for (conjugate, least) in self.groups.iter_mut().map(|group| &mut group.pieces[form]) {
            *least = conjugate.at(price, &mut self.work);
        }
    }

    /// The bound, its slope in the price of `form`, and the parts that it has in use.
    fn evaluate(&mut self, form: usize) -> Tangent {
        let in_use = |group: &Group| {
            let mut sum = group.charge;
            group.pieces.iter().for_each(|piece| sum.add(piece.1.value));
            sum.lower_bound(1)
        };
        let mut options: Vec<_> = self.groups.iter().map(|group| (in_use(group), group)).collect();
        let regret = |&(loss, group): &(f64, &Group)| group.empty.map_or(f64::MIN, |e| loss - e);
        options.sort_by_word(regret);
        let (mut sum, mut slope) = (self.idle, self.totals[form]);
        self.totals.iter().zip(&self.prices).for_each(|(total, price)| sum.add(total * price));
        let mut used = 0;
        for option @ &(loss, group) in &options {
            let limit = if regret(option) < 0.0 { self.used.1 } else { self.used.0 };
            let wanted = limit.saturating_sub(used).min(group.count);
            let count = if group.empty.is_some() { wanted } else { group.count };
            sum.add(loss * count as f64);
            sum.add(group.empty.unwrap_or(0.0) * (group.count - count) as f64);
            sum.doubt((loss.abs() + group.empty.unwrap_or(0.0).abs()) * group.count as f64);
            slope -= group.pieces[form].1.sum * count as f64;
            used += count;
        }
        self.work.steps += 60 * options.len() as u64;
        Tangent { value: sum.lower_bound(8 + options.len()), slope, extra: used as f64 }
    }

    /// Coordinate ascent. It stalls where two capacities tie, so it starts once from each form.
    fn solve(&mut self, used: (u64, u64), enough: f64) -> Tangent {
        let forms = self.totals.len();
        let mut best = Tangent { value: f64::NEG_INFINITY, slope: 0.0, extra: 0.0 };
        self.used = used;
        for first in 0..forms {
            (0..forms).for_each(|form| self.set(form, 0.0));
            for form in (first..first + 2 * forms - 1).map(|turn| turn % forms) {
                let (price, point) = maximize(self.prices[form], enough, &mut |price| {
                    self.set(form, price);
                    self.evaluate(form)
                });
                self.set(form, price);
                best = if point.value > best.value { point } else { best };
                if best.value >= enough {
                    return best;
                }
            }
        }
        best
    }
}

impl Relaxation<'_, '_, '_> {
    pub(super) fn by_envelopes(&mut self, classes: &[Class]) -> Bound {
        let Some(mut dual) = self.dual(classes)? else { return Ok(None) };
        let root = dual.solve((0, u64::MAX), f64::INFINITY);
        self.graph.spend(core::mem::take(&mut dual.work.steps))?;
        let mut least = root.value;
        if least.is_finite() && root.extra != libm::floor(root.extra) {
            let fewer = root.extra as u64;
            let more = dual.solve((fewer + 1, u64::MAX), f64::INFINITY).value;
            least = least.max(more.min(dual.solve((0, fewer), more).value));
            // The bound is there, whatever the meter says.
            let _ = self.graph.spend(dual.work.steps);
        }
        Ok(rounded_up(least, self.graph.is_real(classes[0].loss)))
    }

    fn dual(&mut self, classes: &[Class]) -> Result<Option<Dual>, Exhausted> {
        let (input, columns) = (self.context.input, &self.context.columns);
        let (mut idle, mut readings) = (SafeSum::default(), Vec::new());
        let mut priced: Option<Vec<LinearForm>> = None;
        for class in classes {
            let empty = (class.sizes.0 == 0).then(|| self.graph.program(class.loss).at(0).to_f64());
            if self.graph.of(class.loss).is_opaque || empty.is_some_and(|empty| !empty.is_finite())
            {
                return Ok(None);
            }
            if class.sizes.1 == 0 {
                idle.add(empty.unwrap_or(0.0) * class.count as f64);
                continue;
            }
            let reading = self.read(class)?;
            let forms = priced.get_or_insert_with(|| {
                reading.pieces.iter().take(MOST_PRICED).map(|p| p.form.clone()).collect()
            });
            // A form that some part can take for nothing has no price.
            forms.retain(|form| reading.pieces.iter().any(|piece| piece.form == *form));
            if forms.is_empty() || !self.is_affordable(classes.len(), 4 * forms.len().pow(2)) {
                return Ok(None);
            }
            readings.push((class, empty, reading));
        }
        let Some(priced) = priced else { return Ok(None) };
        let supply = priced.iter().map(|form| columns.column(self.graph, input, form));
        let supply = supply.collect::<Result<Vec<_>, _>>()?;
        let mut groups = Vec::new();
        for (class, empty, Reading { mut charge, pieces }) in readings {
            let mut conjugates = Vec::new();
            for (form, column) in priced.iter().zip(&supply) {
                let Some(piece) = pieces.iter().find(|piece| piece.form == *form) else { continue };
                let reach = column.range((class.sizes.0.max(1), class.sizes.1));
                let range = (reach.0.max(piece.range.0), reach.1.min(piece.range.1));
                // Parts that can take nothing may as well take some sum, since this is a relaxation.
                let range = if range.0 <= range.1 { range } else { (piece.own.0, piece.own.0) };
                let univariate = match form.as_attribute() {
                    Some(_) => piece.loss,
                    None => on_range(self.graph, piece.loss, range)?,
                };
                conjugates.push((
                    Conjugate::new(self.graph.program(univariate), range),
                    Least::default(),
                ));
            }
            let unpriced = pieces.iter().filter(|piece| !priced.contains(&piece.form));
            unpriced.for_each(|piece| charge.add(self.graph.range(piece.loss).ends().0));
            groups.push(Group { count: class.count, empty, charge, pieces: conjugates });
        }
        Ok(Some(Dual {
            groups,
            idle,
            totals: supply.iter().map(|column| column.total() as f64).collect(),
            prices: vec![0.0; priced.len()],
            used: (0, u64::MAX),
            work: Work { splits: self.context.points.min(MOST_SPLITS), steps: 0 },
        }))
    }

    fn read(&mut self, class: &Class) -> Result<Reading, Exhausted> {
        let (graph, columns) = (&mut *self.graph, &self.context.columns);
        let loss = match self.context.input.shape.reads_size {
            true => when_occupied(graph, columns, class.loss)?,
            false => class.loss,
        };
        let (by_forms, mut rest) = by_form(graph, loss, Combination::Sum)?;
        let (zero, mut pieces) = (graph.zero(graph.is_real(loss)), Vec::<Piece>::new());
        for (node, loss) in by_forms {
            let own = range_of_form(graph, node);
            match columns.linear_form(graph, node) {
                Some((form, 0))
                    if pieces.len() < MOST_PRICED && pieces.iter().all(|p| p.form != form) =>
                {
                    pieces.push(Piece { form, loss, own, range: own })
                }
                _ => rest.push(loss),
            }
        }
        for window in self.windows.get(class.part).windows.iter().take(MOST_PRICED) {
            let (own, range) = (window.range, window.in_use);
            match pieces.iter_mut().find(|piece| piece.form == window.form) {
                Some(piece) => piece.range = (piece.own.0.max(range.0), piece.own.1.min(range.1)),
                None => pieces.push(Piece { form: window.form.clone(), loss: zero, own, range }),
            }
        }
        let mut charge = SafeSum::default();
        rest.iter().for_each(|&piece| charge.add(graph.range(piece).ends().0));
        Ok(Reading { charge, pieces })
    }
}

/// The term of a part in use: at least a charge, and pieces that each read one form.
struct Reading {
    charge: SafeSum,
    pieces: Vec<Piece>,
}

struct Piece {
    form: LinearForm,
    loss: Id,
    /// The sums on which `loss` is right, and those that `require` leaves of them.
    own: (i64, i64),
    range: (i64, i64),
}
