//! Column generation at one node, with Wentges's smoothing of the duals.
//!
//! The master and pricing take turns until more columns could not change what the node's bound
//! rounds to. The bound is always a Lagrangian one, so it holds wherever the turns stop.

use super::column::{ColumnList, Pool};
use super::duals::{Certificate, Duals};
use super::formulation::Formulation;
use super::master::Master;
use super::pricing::{Descent, Pricer, Query, Target, price_listed};
use super::residual::Residual;
use super::solver::{Node, Solver, Source};
use crate::base::error::Error;
use crate::base::random::Rng;
use crate::base::tolerance::RELATIVE_TOLERANCE;
use crate::search::linear_program::DUAL_TOLERANCE;
use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;

/// Pricing is done this far from the master's duals towards the best so far, and where that finds
/// nothing, at the next. More smoothing takes fewer rounds and misprices more often.
const SMOOTHING: [f64; 3] = [0.8, 0.4, 0.0];
/// A penalty that binds grows by this factor, up to where rounding would swamp the costs.
const PENALTY_GROWTH: f64 = 16.0;
const LAST_PENALTY: f64 = 1e9;
/// Descents in one round of heuristic pricing, for each class.
const DESCENTS: usize = 16;

/// How thoroughly a node is solved.
#[derive(Clone, Copy)]
pub(super) struct Thoroughness {
    /// The master may use up this share of the room between the bound and what it rounds to. A dive
    /// needs the rest for its roundings.
    pub slack: f64,
    /// Heuristic pricing goes on until it has found nothing for this many steps.
    pub patience: u64,
    /// And for this many in all.
    pub steps: u64,
}

impl Thoroughness {
    pub const USUAL: Self = Self { slack: 0.1, patience: 0, steps: 1 << 22 };
}

/// The parts of a solver that pricing changes, and the node that it works on.
struct Round<'r, 'a> {
    problem: &'r Formulation<'a>,
    residual: &'r Residual,
    pool: &'r mut Pool,
    pricer: &'r mut Pricer,
    rng: &'r mut Rng,
    source: Source,
    usable: Option<Rc<[u32]>>,
    unit: f64,
    /// The steps of the master's last solve, which pricing may match.
    effort: u64,
}

impl Round<'_, '_> {
    /// Returns the bound at `duals`, and columns that may improve the master.
    async fn price(
        &mut self,
        duals: Duals,
        master: &Master<'_>,
        cutoff: f64,
    ) -> Result<(Certificate, Vec<u32>), Error> {
        let Self { problem, residual, .. } = *self;
        if let Some(usable) = &mut self.usable {
            return Ok(price_listed(problem, residual, self.pool, duals, usable, cutoff).await);
        }
        let largest = duals.kinds.iter().fold(self.unit, |largest, dual| dual.abs().max(largest));
        let (mut least, mut found) =
            (vec![f64::INFINITY; residual.parts.len()], ColumnList::default());
        for class in (0..least.len()).filter(|&class| residual.parts[class] > 0) {
            let ceiling = duals.classes[class];
            least[class] = if self.source == Source::Heuristic && self.pricer.scans(class) {
                self.descend(&duals, master, class, &mut found).await?;
                ceiling
            } else {
                let query = Query { problem, residual, pool: self.pool, duals: &duals, class };
                let (tie, steps) =
                    (RELATIVE_TOLERANCE * largest, self.effort / residual.parts.len() as u64);
                self.pricer.price(query, Target { ceiling, tie, steps }, &mut found).await?
            };
        }
        let columns = found.iter().map(|column| self.pool.insert(column)).collect();
        problem.link.admit(self.pool.bytes(), 0.5)?;
        problem.link.pacer.spend(200 * found.len() + 12 * problem.kinds() * least.len()).await;
        let bound = duals.bound(problem, residual, &least, cutoff);
        Ok((Certificate { duals, least, bound }, columns))
    }

    /// From columns in use, which are nearly good enough, and now and then from a random one.
    async fn descend(
        &mut self,
        duals: &Duals,
        master: &Master<'_>,
        class: usize,
        found: &mut ColumnList,
    ) -> Result<(), Error> {
        let mut starts = master.usage();
        starts.retain(|&(id, _)| self.pool.get(id).class == class);
        self.rng.shuffle(&mut starts);
        let mut descent = Descent::new(self.problem, self.residual, duals, class);
        for index in 0..DESCENTS.min(starts.len() + 2) {
            let start = starts.get(index).filter(|_| index + 2 < DESCENTS);
            let start = start.map(|&(id, _)| self.pool.get(id).held);
            descent.run(start, duals.classes[class], self.rng, found).await?;
        }
        Ok(())
    }

    /// Adds those of `columns` that have a negative reduced cost, and says whether any was new.
    fn extend(&self, master: &mut Master<'_>, duals: &Duals, columns: Vec<u32>) -> bool {
        let improves = |&id: &u32| {
            let column = self.pool.get(id);
            let value = duals.value(self.problem, self.residual, column, Some(id));
            let slack =
                DUAL_TOLERANCE * self.unit + self.problem.rounding * column.rating.loss.abs();
            value + slack < duals.classes[column.class]
                && self.residual.admits(self.problem, column, Some(id))
        };
        columns.into_iter().filter(improves).fold(false, |any, id| master.add(self.pool, id) | any)
    }
}

impl Solver<'_> {
    /// Solves the node's master and raises its bound, to infinity if nothing is left below it.
    /// `best` is the certificate with the highest bound, towards which the duals are smoothed.
    pub async fn solve(
        &mut self,
        node: &mut Node,
        best: &mut Option<Certificate>,
        Thoroughness { slack, patience, steps }: Thoroughness,
    ) -> Result<(), Error> {
        let (residual, pacer) = (&self.residual(&node.path), &self.problem.link.pacer);
        pacer.spend(500 + 60 * node.depth as usize + 4 * residual.counts.len()).await;
        if residual.units() == 0 {
            node.bound = f64::INFINITY;
            return self.conclude(residual).await;
        }
        let (mut scale, source, aspiration) = (self.scale, self.source, self.aspiration);
        let Self { problem, pool, pricer, rng, .. } = self;
        let (problem, usable, unit) = (&*problem, node.warm.usable.clone(), scale.units.loss);
        scale.covers = source != Source::Listed && problem.may_cover();
        let mut master = Master::new(problem, residual, pool, scale, &node.warm).await;
        let mut round =
            Round { problem, residual, pool, pricer, rng, source, usable, unit, effort: 0 };
        let tiny = if problem.lattice.is_some() { (1e-7 * unit).min(1e-3) } else { 0.0 };
        let (mut last_find, deadline) = (pacer.spent(), pacer.spent().saturating_add(steps));
        loop {
            let began = pacer.spent();
            master.program.optimize(pacer).await;
            round.effort = pacer.spent() - began;
            let (duals, objective) = (master.duals(), master.objective());
            let cutoff = problem.cutoff().min(aspiration);
            node.is_feasible = master.is_feasible();
            let is_settled = |node: &Node| {
                let room = slack * (problem.round_up(node.bound) - node.bound);
                node.is_feasible && objective <= node.bound + room + tiny
            };
            // A list is priced in any case, to strike columns from it.
            if source != Source::Listed && is_settled(node) {
                break;
            }
            let mut is_extended = false;
            for share in SMOOTHING {
                let point = match best.as_ref().filter(|_| source == Source::Exact) {
                    _ if share == 0.0 => duals.clone(),
                    Some(best) => duals.towards(&best.duals, share),
                    None => continue,
                };
                let (certificate, columns) = round.price(point, &master, cutoff).await?;
                if source == Source::Heuristic {
                    *best = Some(certificate);
                } else {
                    node.bound = node.bound.max(certificate.bound);
                    if best.as_ref().is_none_or(|best| certificate.bound > best.bound) {
                        *best = Some(certificate);
                    }
                    if node.depth == 0 && source == Source::Exact {
                        problem.post(node.bound);
                    }
                }
                is_extended = !is_settled(node) && round.extend(&mut master, &duals, columns);
                if is_extended || node.bound >= cutoff || is_settled(node) {
                    break;
                }
            }
            if node.bound >= cutoff || is_settled(node) {
                break;
            }
            if source == Source::Heuristic && pacer.spent() > deadline {
                master.program.optimize(pacer).await;
                break;
            } else if is_extended {
                last_find = pacer.spent();
            } else if source == Source::Heuristic && pacer.spent() < last_find + patience {
                continue;
            } else if node.is_feasible || scale.penalty >= LAST_PENALTY {
                if source == Source::Heuristic {
                    node.bound = if node.is_feasible { objective } else { f64::INFINITY };
                }
                break;
            } else {
                let ray = Duals { loss: 0.0, ..duals };
                if source != Source::Heuristic
                    && round.price(ray, &master, cutoff).await?.0.bound > 0.0
                {
                    node.bound = f64::INFINITY;
                    break;
                }
                scale.penalty *= PENALTY_GROWTH;
            }
            if !is_extended || master.is_crowded() {
                let warm = master.warm_start(round.usable.clone());
                master = Master::new(problem, residual, round.pool, scale, &warm).await;
            }
        }
        node.usage = Some(master.usage());
        node.warm = Rc::new(master.warm_start(round.usable));
        if node.depth == 0 && node.is_feasible {
            self.scale.penalty = scale.penalty;
        }
        Ok(())
    }
}
