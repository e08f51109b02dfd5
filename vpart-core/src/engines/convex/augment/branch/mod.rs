//! Branch and bound on the counts, the sums and the sizes: the complete search.
//!
//! The simplex method only suggests prices and where to branch. Whatever it returns, a node is
//! pruned only by the Lagrangian bound of those prices, less a margin for rounding ([`certify`]).

mod basis;
mod certify;
mod choose;
mod domain;
mod outline;
mod ratio;
mod residues;
mod round;
mod simplex;

use super::super::score::Score;
use super::super::solver::Solver;
use super::super::terms::{Curves, Span};
use crate::base::error::Error;
use alloc::vec::Vec;
use domain::Domain;
use simplex::{Relaxation, Simplex};

/// The first searches mostly learn what to branch on, so they start afresh. Later ones resume.
const RESTARTS: usize = 6;

/// A count with more values than this can lead the search along a face without a whole point.
const WIDE: u64 = 64;
/// From this start on, a wide count waits until the variables with few values are fixed, and the
/// [`residues`] of those are tested.
const WARY_FROM: usize = 3;

/// For each variable and direction, the total rise of the bound per unit of branching, and the
/// number of observations.
type Experience = Vec<[(f64, f64); 2]>;

/// What lasts from one slice of work to the next.
pub(super) struct Branching<'a, S> {
    experience: Experience,
    paused: Option<Search<'a, S>>,
    starts: usize,
}

/// A side of a branching that is still to be searched.
#[derive(Clone, Copy)]
struct Child {
    trail: usize,
    variable: usize,
    span: Span,
    parent_bound: f64,
    /// Whether it lies above the relaxation's value, and how far.
    side: (usize, f64),
}

impl<'a, S: Score> Branching<'a, S> {
    pub fn new() -> Self {
        Self { experience: Vec::new(), paused: None, starts: 0 }
    }

    pub fn solve(&mut self, solver: &mut Solver<'a, '_, S>) -> Result<(), Error> {
        let (input, experience) = (solver.input, &mut self.experience);
        let (starts, is_wary) = (self.starts, S::EXACT && self.starts >= WARY_FROM);
        self.starts += 1;
        let rows = (input.parts() * (input.attributes + 1)) as f64;
        let counts = input.counts.len() as f64 * input.parts() as f64;
        solver.meter().limits().admit(16.0 * rows * rows + 80.0 * (counts + rows))?;
        if !input.shape.is_sum() {
            return solver.bisect(|solver, windows, limit| {
                Search::start(solver, windows, Some(limit), is_wary, experience)?
                    .run(solver, experience)
            });
        }
        let search = match self.paused.take().filter(|_| starts >= RESTARTS) {
            Some(mut search) => {
                // It may have been stopped in the middle of a pivot.
                search.simplex.reset(&search.domain);
                search
            }
            None => Search::start(solver, solver.terms, None, is_wary, experience)?,
        };
        self.paused.insert(search).run(solver, experience)
    }
}

struct Search<'a, S> {
    curves: &'a dyn Curves<S>,
    /// If the curves are distances from windows, the score of any partition inside them.
    goal: Option<S>,
    domain: Domain,
    simplex: Simplex,
    pending: Vec<Child>,
    is_wary: bool,
}

impl<'a, S: Score> Search<'a, S> {
    /// A search whose root has been visited.
    fn start(
        solver: &mut Solver<'_, '_, S>,
        curves: &'a dyn Curves<S>,
        goal: Option<S>,
        is_wary: bool,
        experience: &mut Experience,
    ) -> Result<Self, Error> {
        let domain = Domain::new(solver.input, curves, &mut solver.run.meter)?;
        experience.resize(domain.spans.len(), [(0.0, 0.0); 2]);
        let simplex = Simplex::new(solver.input, &domain, curves, &mut solver.run.meter)?;
        let mut search = Self { curves, goal, domain, simplex, pending: Vec::new(), is_wary };
        if let Some(bound) =
            search.visit(solver, experience)?.filter(|bound| goal.is_none() && bound.is_finite())
        {
            solver.tighten(S::at_least(bound))?;
        }
        Ok(search)
    }

    /// The highest value of the curves that is still worth finding.
    fn cutoff(&self, solver: &Solver<'_, '_, S>) -> f64 {
        match self.goal {
            Some(goal) if solver.best().is_some_and(|best| best <= goal) => f64::NEG_INFINITY,
            Some(_) => 0.5,
            // Converting a large integer rounds, so it is rounded up.
            None => solver.cutoff().map_or(f64::MAX, |cutoff| {
                if S::EXACT { cutoff.real().next_up() } else { cutoff.real() }
            }),
        }
    }

    fn run(
        &mut self,
        solver: &mut Solver<'_, '_, S>,
        experience: &mut Experience,
    ) -> Result<(), Error> {
        while let Some(child) = self.pending.pop().filter(|_| !solver.is_proven()) {
            if child.parent_bound > self.cutoff(solver) {
                continue;
            }
            self.domain.rewind(child.trail);
            self.domain.narrow(child.variable, child.span);
            let room = self.cutoff(solver) - child.parent_bound;
            let bound = self.visit(solver, experience).inspect_err(|_| self.pending.push(child))?;
            let rise = bound.map_or(room, |bound| (bound - child.parent_bound).min(2.0 * room));
            if rise.abs() < 1e100 {
                let (total, observations) = &mut experience[child.variable][child.side.0];
                (*total, *observations) =
                    (*total + rise.max(0.0) / child.side.1, *observations + 1.0);
            }
            let bytes = 2 * (size_of_val(&self.pending[..]) + self.domain.trail_bytes());
            solver.meter().limits().admit(bytes as f64)?;
        }
        Ok(())
    }

    /// Bounds the current node and adds its children. It has no bound if it is infeasible.
    fn visit(
        &mut self,
        solver: &mut Solver<'_, '_, S>,
        experience: &Experience,
    ) -> Result<Option<f64>, Error> {
        let input = solver.input;
        if !self.domain.is_consistent(input) {
            return Ok(None);
        }
        let relaxation = self.simplex.solve(&self.domain, self.curves, solver.meter())?;
        solver.meter().spend(self.simplex.steps_per_pass())?;
        if let Relaxation::Ray(ray) = &relaxation
            && certify::bound::<S>(input, &self.domain, ray, None, &self.simplex.values) > 0.0
        {
            return Ok(None);
        }
        let prices = self.simplex.true_prices();
        solver.charge_terms(prices.len() * if S::EXACT { 4 } else { 60 })?;
        let bound =
            certify::bound(input, &self.domain, &prices, Some(self.curves), &self.simplex.values);
        if bound <= self.cutoff(solver) {
            self.offer_rounded(solver)?;
        }
        let slack = self.cutoff(solver) - bound;
        if slack < 0.0 {
            return Ok(Some(bound));
        }
        certify::narrow_counts(input, &mut self.domain, &prices, slack);
        let mut choice = self.choose(solver, experience);
        if self.is_wary
            && slack.is_finite()
            && choice.is_some_and(|(variable, ..)| self.domain.is_wide_count(variable, WIDE))
        {
            solver.charge_terms(prices.len() * 200)?;
            certify::narrow_rows(&mut self.domain, &prices, self.curves, slack);
            if !self.domain.is_consistent(input)
                || residues::rule_out(input, &self.domain, solver.meter())?
            {
                return Ok(None);
            }
            choice = self.choose_narrowest().or_else(|| self.choose(solver, experience));
        }
        match choice {
            Some((variable, below, above)) => self.split(variable, [below, above], bound),
            None => self.offer_rounded(solver)?,
        }
        Ok(Some(bound))
    }

    fn split(&mut self, variable: usize, ends: [i64; 2], parent_bound: f64) {
        let ((low, high), value) = (self.domain.spans[variable], self.simplex.values[variable]);
        let distances = ends.map(|end| (value - end as f64).abs().max(0.01));
        let nearer = usize::from(distances[1] < distances[0]);
        for side in [1 - nearer, nearer] {
            let (trail, span) = (self.domain.mark(), [(low, ends[0]), (ends[1], high)][side]);
            self.pending.push(Child {
                trail,
                variable,
                span,
                parent_bound,
                side: (side, distances[side]),
            });
        }
    }
}
