//! Backtracking over every sequence of parts and cuts. It needs no separable cost.

use super::line::{Line, Stretch};
use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::engines::concave::Path;
use crate::engines::concave::shapes::Shapes;
use crate::search::Run;
use crate::search::engine::Task;
use alloc::vec;
use alloc::vec::Vec;

/// A depth-first walk over the runs that are not empty.
pub(super) struct Orders<'a> {
    task: Task<'a>,
    line: Line,
    stretches: Vec<Stretch>,
    /// The class to try next, and the end that its run has to pass.
    next: (usize, usize),
    /// The parts of each class that have a run.
    used: Vec<usize>,
    /// The fewest and the most agents that the other parts take together.
    least: u128,
    most: u128,
}

impl Path for Orders<'_> {
    fn resume(&mut self, shapes: &Shapes, run: &mut Run<'_>) -> Result<(), Error> {
        let (Task { input, oracle, .. }, d) = (self.task, self.task.input.attributes);
        let (mut sums, mut sizes) = (vec![0; input.parts() * d], vec![0; input.parts()]);
        let (mut best, mut record) = (run.best.cost(), Vec::new());
        let mut try_all = || {
            while self.advance(shapes, &mut run.meter)? {
                run.meter.charge(20 + 4 * sums.len() as u64);
                sums.fill(0);
                sizes.fill(0);
                for &Stretch { part, start, end } in &self.stretches {
                    let (own, size) = self.line.run(start, end, 0);
                    (sums[part * d], sums[part * d + d - 1], sizes[part]) =
                        (own[0], own[d - 1], size);
                }
                let cost = oracle.cost(&sums, &sizes)?;
                if best
                    .is_none_or(|best| if input.shape.maximize { cost > best } else { cost < best })
                {
                    best = Some(cost);
                    record.clone_from(&self.stretches);
                }
                self.next.0 = self.used.len();
            }
            Ok(())
        };
        let outcome = try_all();
        if !record.is_empty() {
            run.offer(oracle, input, &self.line.shares(input, &record), Method::Vertices)?;
        }
        outcome
    }
}

impl<'a> Orders<'a> {
    pub fn new(task: Task<'a>, line: Line, shapes: &Shapes) -> Self {
        let sets = (0..shapes.class_of.len()).map(|k| shapes.set(k));
        let least = sets.clone().map(|set| u128::from(set.least())).sum();
        let most = sets.map(|set| u128::from(set.most())).sum();
        let used = vec![0; shapes.classes.len()];
        Self { task, line, stretches: Vec::new(), next: (0, 0), used, least, most }
    }

    /// Moves to the next admissible partition, if there is one.
    fn advance(&mut self, shapes: &Shapes, meter: &mut Meter<'_>) -> Result<bool, Limit> {
        loop {
            meter.spend(12)?;
            let start = self.stretches.last().map_or(0, |stretch| stretch.end);
            let (class, after) = self.next;
            if start + 1 == self.line.cuts.len() && class == 0 {
                return Ok(true);
            }
            self.next = if class == self.used.len() {
                let Some(resumed) = self.retreat(shapes) else { return Ok(false) };
                resumed
            } else if let Some(stretch) = self.next_run(shapes, class, start, after.max(start)) {
                let set = shapes.set(stretch.part);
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
    fn retreat(&mut self, shapes: &Shapes) -> Option<(usize, usize)> {
        let Stretch { part, end, .. } = self.stretches.pop()?;
        self.least += u128::from(shapes.set(part).least());
        self.most += u128::from(shapes.set(part).most());
        self.used[shapes.class_of[part]] -= 1;
        Some((shapes.class_of[part], end))
    }

    /// The shortest run of a part of `class` that ends beyond `after` and suits the other parts.
    fn next_run(
        &self,
        shapes: &Shapes,
        class: usize,
        start: usize,
        after: usize,
    ) -> Option<Stretch> {
        let part = *shapes.classes[class].get(self.used[class])?;
        let (set, cuts) = (shapes.set(part), &self.line.cuts);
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
