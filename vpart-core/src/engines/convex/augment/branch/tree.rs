//! Depth-first branch and bound, with reduced-cost fixing.
//!
//! Every partition that is worth finding lies in the domain of a pending node. A node that the
//! meter interrupts stays pending, and the simplex method goes on from its basis.

use super::super::super::score::Score;
use super::super::super::solver::Solver;
use super::super::super::terms::{Curves, Span};
use super::domain::Domain;
use super::simplex::{Relaxation, Simplex};
use super::{certify, residues};
use crate::base::error::Error;
use crate::base::pseudocosts::Pseudocosts;
use alloc::vec::Vec;

/// A count with more values than this can lead the search along a face without a whole point. A
/// wary tree fixes the variables with few values first, and tests their [`residues`].
const WIDE: u64 = 64;

/// A branching counts as moving its variable at least this far, so that no pseudocost is huge.
const LEAST_DISTANCE: f64 = 0.01;

/// A side of a branching that is still to be searched.
#[derive(Clone, Copy)]
struct Child {
    trail: usize,
    variable: usize,
    span: Span,
    parent_bound: f64,
    /// Whether it lies above the relaxation's value, and how far.
    side: (bool, f64),
}

pub(super) struct Tree<S> {
    /// If the curves are distances from windows, the score of any partition inside them.
    limit: Option<S>,
    /// The highest score that this pass looks for, if that is below the incumbent's.
    aspiration: Option<S>,
    pub domain: Domain,
    pub simplex: Simplex,
    is_at_root: bool,
    pending: Vec<Child>,
    pub is_wary: bool,
}

impl<S: Score> Tree<S> {
    pub fn new(
        solver: &mut Solver<'_, '_, S>,
        curves: &dyn Curves<S>,
        limit: Option<S>,
    ) -> Result<Self, Error> {
        let domain = Domain::new(solver.input, curves, solver.meter())?;
        let simplex = Simplex::new(solver.input, &domain, curves, solver.meter())?;
        let (aspiration, pending) = (None, Vec::new());
        Ok(Self { limit, aspiration, domain, simplex, is_at_root: true, pending, is_wary: false })
    }

    pub fn has_branched(&self) -> bool {
        !self.is_at_root
    }

    /// Begins another pass from the root, with the basis that it has.
    pub fn restart(&mut self, aspiration: Option<S>) {
        (self.aspiration, self.is_at_root) = (aspiration, true);
        self.pending.clear();
    }

    /// Visits the root, unless that is done, and posts its bound.
    pub fn open(
        &mut self,
        solver: &mut Solver<'_, '_, S>,
        curves: &dyn Curves<S>,
        pseudocosts: &Pseudocosts,
    ) -> Result<(), Error> {
        if self.is_at_root {
            self.domain.rewind(0);
            let bound = self.visit(solver, curves, pseudocosts)?;
            self.is_at_root = false;
            if let Some(bound) = bound.filter(|bound| self.limit.is_none() && bound.is_finite()) {
                solver.tighten(S::at_least(bound))?;
            }
        }
        Ok(())
    }

    pub fn is_exhausted(&self) -> bool {
        !self.is_at_root && self.pending.is_empty()
    }

    /// The highest value of the curves that is still worth finding.
    fn cutoff(&self, solver: &Solver<'_, '_, S>) -> f64 {
        match self.limit {
            Some(limit) if solver.best().is_some_and(|best| best <= limit) => f64::NEG_INFINITY,
            Some(_) => 0.5,
            // Converting a large integer rounds, so it is rounded up.
            None => solver.cutoff().into_iter().chain(self.aspiration).reduce(S::smaller).map_or(
                f64::MAX,
                |cutoff| {
                    if S::EXACT { cutoff.real().next_up() } else { cutoff.real() }
                },
            ),
        }
    }

    /// `held` is the memory of all but the pending nodes and the trail.
    pub fn resume(
        &mut self,
        solver: &mut Solver<'_, '_, S>,
        curves: &dyn Curves<S>,
        pseudocosts: &mut Pseudocosts,
        held: f64,
    ) -> Result<(), Error> {
        self.open(solver, curves, pseudocosts)?;
        while let Some(child) = self.pending.pop().filter(|_| !solver.is_proven()) {
            let room = self.cutoff(solver) - child.parent_bound;
            if room < 0.0 {
                continue;
            }
            self.domain.rewind(child.trail);
            self.domain.narrow(child.variable, child.span);
            let visited = self.visit(solver, curves, pseudocosts);
            let bound = visited.inspect_err(|_| self.pending.push(child))?;
            let rise = bound.map_or(room, |bound| (bound - child.parent_bound).min(2.0 * room));
            // Without an incumbent or a bound, a rise is infinite and tells nothing.
            if rise.abs() < 1e100 {
                pseudocosts.observe(child.variable, child.side.0, child.side.1, rise);
            }
            let bytes = 4 * (size_of_val(&self.pending[..]) + self.domain.trail_bytes());
            solver.meter().limits().admit(held + bytes as f64)?;
        }
        Ok(())
    }

    /// Bounds the current node and adds its children. It has no bound if it is infeasible.
    fn visit(
        &mut self,
        solver: &mut Solver<'_, '_, S>,
        curves: &dyn Curves<S>,
        pseudocosts: &Pseudocosts,
    ) -> Result<Option<f64>, Error> {
        let input = solver.input;
        if !self.domain.is_consistent(input) {
            return Ok(None);
        }
        let relaxation = self.simplex.solve(&self.domain, curves, solver.meter())?;
        solver.meter().charge(self.simplex.steps_per_pass());
        if let Relaxation::Ray(ray) = &relaxation
            && certify::bound::<S>(input, &self.domain, ray, None, &self.simplex.values) > 0.0
        {
            return Ok(None);
        }
        let duals = self.simplex.true_duals();
        solver.meter().charge(duals.len() as u64 * if S::EXACT { 40 } else { 600 });
        let bound = certify::bound(input, &self.domain, &duals, Some(curves), &self.simplex.values);
        if bound <= self.cutoff(solver)
            && let Some(shares) = self.rounded(input)
        {
            solver.suggest(&shares)?;
        }
        let slack = self.cutoff(solver) - bound;
        if slack < 0.0 {
            return Ok(Some(bound));
        }
        certify::narrow_counts(input, &mut self.domain, &duals, slack);
        let mut choice = self.choose(input, pseudocosts);
        if self.is_wary
            && slack.is_finite()
            && choice.is_some_and(|(variable, ..)| self.domain.is_wide_count(variable, WIDE))
        {
            solver.charge_terms(duals.len() * 200)?;
            certify::narrow_rows(&mut self.domain, &duals, curves, slack);
            if !self.domain.is_consistent(input)
                || residues::rule_out(input, &self.domain, solver.meter())?
            {
                return Ok(None);
            }
            choice = self.choose_narrowest().or_else(|| self.choose(input, pseudocosts));
        }
        match choice {
            Some((variable, below, above)) => self.split(variable, [below, above], bound),
            None => self.rounded(input).map_or(Ok(()), |shares| solver.offer(&shares))?,
        }
        Ok(Some(bound))
    }

    fn split(&mut self, variable: usize, ends: [i64; 2], parent_bound: f64) {
        let ((low, high), value) = (self.domain.spans[variable], self.simplex.values[variable]);
        let distances = ends.map(|end| (value - end as f64).abs().max(LEAST_DISTANCE));
        let nearer = usize::from(distances[1] < distances[0]);
        for side in [1 - nearer, nearer] {
            let (trail, span) = (self.domain.mark(), [(low, ends[0]), (ends[1], high)][side]);
            let side = (side == 1, distances[side]);
            self.pending.push(Child { trail, variable, span, parent_bound, side });
        }
    }
}
