//! Two parts: the first is the best subset of all agents, and the second is the rest.

use super::Path;
use super::loss::{Losses, closes, room};
use super::shapes::Shapes;
use super::subset::{BothParts, Pool, Sides, SubsetSearch};
use crate::base::error::Error;
use crate::base::method::Method;
use crate::model::Share;
use crate::search::Run;
use crate::search::engine::Task;
use alloc::vec::Vec;

pub(super) struct TwoParts<'a> {
    task: Task<'a>,
    pool: Pool,
    /// The same, but of identical parts the first may as well be the smaller.
    smaller: Pool,
    objective: BothParts<'a>,
    search: Option<SubsetSearch>,
}

impl<'a> TwoParts<'a> {
    pub fn new(task: Task<'a>, shapes: &Shapes) -> Self {
        let (input, are_identical) = (task.input, shapes.classes.len() == 1);
        let kinds: Vec<usize> = (0..input.counts.len()).collect();
        let sides = if are_identical { Sides::Either } else { Sides::Both };
        let pool = Pool::new(input, &[], &kinds, shapes.set(0), sides);
        let most = if are_identical && pool.sizes_matter { input.agents / 2 } else { input.agents };
        let smaller = Pool { sizes: pool.sizes.within(0, most), ..pool.clone() };
        let objective = BothParts::new(Losses::new(task), input);
        Self { task, pool, smaller, objective, search: None }
    }
}

impl Path for TwoParts<'_> {
    fn resume(&mut self, _: &Shapes, run: &mut Run<'_>) -> Result<(), Error> {
        let (task, losses) = (self.task, Losses::new(self.task));
        let search = self.search.get_or_insert_with(|| {
            let (target, room) = losses
                .best(run)
                .map_or((f64::INFINITY, 0.0), |best| (best.to_f64(), room(best, 0.0)));
            // A real incumbent may be far from the optimum, whose own size sets the tolerance.
            SubsetSearch::new(
                task.input,
                &self.smaller,
                target,
                if task.oracle.is_real() { 0.0 } else { room / 2.0 },
            )
        });
        let bound = search.bound(&self.smaller, &mut self.objective, &mut run.meter);
        offer(task, search, run)?;
        let bound = bound?;
        if let Some(best) = losses.best(run) {
            if closes(bound, best, 0.0) {
                return Ok(());
            }
            // Far from zero, the incumbent's own loss is rounded.
            losses.report(bound.min(best.to_f64().next_down()), run);
        }
        let ended = search.sweep(&self.pool, &mut self.objective, &mut run.meter);
        offer(task, search, run)?;
        ended
    }
}

fn offer(task: Task<'_>, search: &SubsetSearch, run: &mut Run<'_>) -> Result<(), Error> {
    let Some((_, amounts)) = &search.seen.best else { return Ok(()) };
    let rest = |(kind, &agents): (usize, &u64)| Share { kind, part: 1, agents };
    let mut shares: Vec<Share> = task.input.counts.iter().enumerate().map(rest).collect();
    for &(kind, agents) in amounts {
        shares[kind as usize].agents -= agents;
        shares.push(Share { kind: kind as usize, part: 0, agents });
    }
    run.offer(task.oracle, task.input, &shares, Method::Vertices).map(drop)
}
