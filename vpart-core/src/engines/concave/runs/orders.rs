//! Tries every sequence of parts and cuts. It needs no separable cost.

use super::line::{Line, Stretch};
use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::engines::concave::shapes::Shapes;
use crate::model::Model;
use crate::presolve::Presolved;
use crate::problem::Problem;
use crate::search::Run;
use alloc::vec;
use alloc::vec::Vec;

pub(super) fn solve<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    input: &Presolved,
    shapes: &Shapes,
    line: &Line,
    run: &mut Run<'_>,
) -> Result<(), Error> {
    let (mut orders, mut state) = (Orders::new(shapes, line), model.empty_state());
    let (mut best, mut record) = (run.best.cost_as(), Vec::new());
    let mut try_all = || {
        while orders.advance(&mut run.meter)? {
            run.meter.spend(2 * model.steps_per_cost())?;
            state.sums.as_mut().fill([0; D]);
            state.sizes.as_mut().fill(0);
            for &Stretch { part, start, end } in &orders.stretches {
                let load = line.load(start, end, 0);
                (state.sums.as_mut()[part], state.sizes.as_mut()[part]) = (load.sums, load.size);
            }
            let cost = model.cost(&state)?;
            if Model::<Pr, D>::improves(cost, best) {
                best = Some(cost);
                record.clone_from(&orders.stretches);
            }
        }
        Ok(())
    };
    let outcome = try_all();
    if !record.is_empty() {
        run.offer(model, input, &line.shares(input, &record), Method::Vertices)?;
    }
    outcome
}

/// A depth-first walk over the runs that are not empty.
struct Orders<'a> {
    shapes: &'a Shapes,
    line: &'a Line,
    stretches: Vec<Stretch>,
    /// The parts of each class that have a run.
    used: Vec<usize>,
    /// The fewest and the most agents that the other parts take together.
    least: u128,
    most: u128,
}

impl<'a> Orders<'a> {
    fn new(shapes: &'a Shapes, line: &'a Line) -> Self {
        let sets = (0..shapes.class_of.len()).map(|k| shapes.set(k));
        let least = sets.clone().map(|set| u128::from(set.least())).sum();
        let most = sets.map(|set| u128::from(set.most())).sum();
        Self {
            shapes,
            line,
            stretches: Vec::new(),
            used: vec![0; shapes.classes.len()],
            least,
            most,
        }
    }

    /// Moves to the next admissible partition, if there is one.
    fn advance(&mut self, meter: &mut Meter<'_>) -> Result<bool, Limit> {
        let (mut class, mut after) = self.retreat().unwrap_or((0, 0));
        loop {
            meter.spend(12)?;
            let start = self.stretches.last().map_or(0, |stretch| stretch.end);
            if start + 1 == self.line.cuts.len() {
                return Ok(true);
            }
            (class, after) = if class == self.used.len() {
                let Some(resumed) = self.retreat() else { return Ok(false) };
                resumed
            } else if let Some(stretch) = self.next_run(class, start, after.max(start)) {
                let set = self.shapes.set(stretch.part);
                self.least -= u128::from(set.least());
                self.most -= u128::from(set.most());
                self.used[class] += 1;
                self.stretches.push(stretch);
                (0, 0)
            } else {
                (class + 1, 0)
            };
        }
    }

    /// Takes back the last run, and returns its class and its end.
    fn retreat(&mut self) -> Option<(usize, usize)> {
        let Stretch { part, end, .. } = self.stretches.pop()?;
        self.least += u128::from(self.shapes.set(part).least());
        self.most += u128::from(self.shapes.set(part).most());
        self.used[self.shapes.class_of[part]] -= 1;
        Some((self.shapes.class_of[part], end))
    }

    /// The shortest run of a part of `class` that ends beyond `after` and suits the other parts.
    fn next_run(&self, class: usize, start: usize, after: usize) -> Option<Stretch> {
        let part = *self.shapes.classes[class].get(self.used[class])?;
        let (set, cuts) = (self.shapes.set(part), &self.line.cuts);
        let left = u128::from(cuts[cuts.len() - 1] - cuts[start]);
        let longest = left.checked_sub(self.least - u128::from(set.least()))? as u64;
        let shortest = left.saturating_sub(self.most - u128::from(set.most())) as u64;
        let mut end = after + 1;
        loop {
            let size = cuts.get(end)? - cuts[start];
            let allowed = set.at_least(size.max(shortest)).filter(|&size| size <= longest)?;
            if allowed == size {
                return Some(Stretch { part, start, end });
            }
            end = self.line.between(cuts[start] + allowed, u64::MAX).start;
        }
    }
}
