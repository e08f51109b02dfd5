//! Branch and price for one formulation: the order of its stages.
//!
//! It solves the root and dives once. Then a diving tree and a best-first tree take turns, on listed
//! columns whenever an enumeration succeeds, and otherwise with pricing at each node.

mod lists;

use super::duals::Certificate;
use super::formulation::Formulation;
use super::generation::Thoroughness;
use super::master::WarmStart;
use super::parts_needed::least_loss;
use super::residual::Path;
use super::solver::{Node, Solver, Source};
use super::tree::{Strategy, Tree};
use crate::base::error::Error;
use crate::base::tolerance::OPTIMALITY_GAP;
use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;

/// The memory for the first list of columns. A longer list proves more and slows each node.
const FIRST_LIST_BYTES: f64 = 2e6;
/// The least work that is tried on a list.
const LEAST_LIST_STEPS: u64 = 1 << 22;
/// A scan of fewer steps lists every column without waiting for duals.
const SHORT_SCAN: f64 = 3e4;
/// Up to this many, a scan is risked on duals in closed form.
const LONGEST_GUESSED_SCAN: f64 = 2e9;
/// Good duals save a second scan, so heuristic pricing may first spend this share of one in vain,
/// up to these many steps.
const PATIENCE: f64 = 1.0 / 8.0;
const MOST_PATIENCE: f64 = 5e7;
/// A dive before a scan may take this share of it, so that there is an answer in the meantime.
const EARLY_DIVE: f64 = 1.0 / 64.0;
/// No time limit is long enough for more steps.
const LONGEST_SCAN: f64 = 1e17;
/// The best-first tree gets this many times the work of the diving tree, if it has far to go.
const PROOF_SHARE: u64 = 4;
/// With no more possible losses than this in the gap, the least is sought first.
const FEW_LOSSES: f64 = 4.0;
/// Parts that are this near to full have few columns, so those are listed before the root is solved.
const BRIMFUL: f64 = 0.02;

pub(super) struct Search<'a> {
    pub solver: Solver<'a>,
    pub root: Node,
    certificate: Option<Certificate>,
    /// No partition has a lower loss, unless it reaches the cutoff.
    bound: f64,
    /// Each with the steps that it has had. A list's trees see no partition from `horizon` on.
    trees: Vec<(Tree, u64)>,
    horizon: f64,
    /// Whether a tree has raised the bound.
    has_climbed: bool,
    list_bytes: f64,
    /// The steps so far, and those at which the next list is tried.
    spent: u64,
    next_list: u64,
}

impl<'a> Search<'a> {
    /// Starts from the root of `earlier`, as far as its columns are admissible here.
    pub async fn new(problem: Formulation<'a>, earlier: Option<&Self>) -> Result<Self, Error> {
        let mut solver = Solver::new(problem).await?;
        let (mut warm, link) = (WarmStart::default(), solver.problem.link);
        if let Some(Self { solver: old, root, .. }) = earlier {
            warm =
                WarmStart { columns: Vec::new(), basic: 0, usable: None, ..(*root.warm).clone() };
            for (place, column) in root.warm.columns.iter().map(|&id| old.pool.get(id)).enumerate()
            {
                warm.columns.extend(solver.adopt(column.class, column.held)?);
                warm.basic = if place < root.warm.basic { warm.columns.len() } else { warm.basic };
                link.pacer.spend(200).await;
            }
        }
        warm.columns.extend(solver.incumbent_columns().await?);
        if warm.columns.is_empty() {
            warm.columns = solver.any_columns(&solver.residual(&Path::default())).await?;
        }
        if earlier.is_none() {
            warm.basic = warm.columns.len();
            warm.empties = (0..solver.problem.classes.len() as u32).collect();
        }
        solver.scale_to(&warm.columns);
        let certificate = solver.volume_duals();
        let bound = least_loss(&solver.problem, 0).unwrap_or(f64::NEG_INFINITY);
        let bound = certificate.as_ref().map_or(bound, |volume| volume.bound.max(bound));
        let (path, warm) = (Path::default(), Rc::new(warm));
        let root =
            Node { path, bound, warm, usage: None, is_feasible: false, depth: 0, discrepancies: 0 };
        let (trees, horizon, list_bytes) = (Vec::new(), f64::INFINITY, FIRST_LIST_BYTES);
        Ok(Self {
            solver,
            root,
            certificate,
            bound,
            trees,
            horizon,
            has_climbed: false,
            list_bytes,
            spent: 0,
            next_list: 0,
        })
    }

    /// Whether no partition beats the cutoff.
    pub fn is_finished(&self) -> bool {
        self.bound >= self.solver.problem.cutoff()
    }

    fn raise(&mut self, bound: f64) {
        self.bound = self.bound.max(bound.min(self.solver.unresolved));
        self.solver.problem.post(self.bound);
    }

    /// With a `slack` of one it only decides whether the bound can round to more than it does.
    pub async fn solve_root(&mut self, slack: f64) -> Result<(), Error> {
        let (link, scan) = (self.solver.problem.link, self.solver.pricer.scan_steps);
        if scan > link.patience.get().min(LONGEST_SCAN) {
            return Err(link.refusal(scan));
        }
        let (patience, steps) =
            ((PATIENCE * scan).min(MOST_PATIENCE) as u64, LEAST_LIST_STEPS + scan as u64);
        let Self { solver, root, certificate, .. } = self;
        root.bound = self.bound;
        solver.solve(root, certificate, Thoroughness { slack, patience, steps }).await?;
        if solver.source == Source::Exact || solver.problem.input.agents == 0 {
            self.raise(self.root.bound);
        }
        Ok(())
    }

    /// Works for about `steps`, or until it is finished.
    pub async fn advance(&mut self, steps: u64) -> Result<(), Error> {
        let (pacer, deadline) = (&self.solver.problem.link.pacer, self.spent.saturating_add(steps));
        while !self.is_finished() && self.spent < deadline {
            let began = pacer.spent();
            match self.trees.iter_mut().min_by_key(|pair| pair.1) {
                None => self.plant().await?,
                Some(_) if self.spent >= self.next_list => drop(self.list().await?),
                Some((tree, spent)) => {
                    tree.step(&mut self.solver).await?;
                    // Where branching raises the bound through many losses, the proof is the longer task.
                    let is_minor = tree.strategy == Strategy::Dive
                        && self.has_climbed
                        && !has_few_losses(&self.solver.problem, self.bound);
                    *spent += (pacer.spent() - began) * if is_minor { PROOF_SHARE } else { 1 };
                    let (bound, before) = (tree.bound(), self.bound);
                    self.take_stock(bound)?;
                    self.has_climbed |= self.bound
                        > self.solver.problem.round_up(before) + OPTIMALITY_GAP * before.abs();
                }
            }
            self.spent += pacer.spent() - began;
        }
        Ok(())
    }

    /// Takes a tree's bound, and drops trees that have nothing more to give.
    fn take_stock(&mut self, bound: f64) -> Result<(), Error> {
        self.raise(bound.min(self.horizon));
        if bound >= self.horizon.min(self.solver.cutoff()) && !self.is_finished() {
            if self.solver.unresolved < self.solver.cutoff() {
                return Err(self.solver.problem.link.refusal(0.0));
            }
            self.trees.clear();
        }
        Ok(())
    }

    /// Solves the root, dives, and starts the trees.
    async fn plant(&mut self) -> Result<(), Error> {
        let (link, scan) = (self.solver.problem.link, self.solver.pricer.scan_steps);
        let is_first = self.spent == 0 && self.solver.problem.input.agents > 0;
        (self.solver.aspiration, self.horizon) = (f64::INFINITY, f64::INFINITY);
        self.solver.source = if scan > 0.0 { Source::Heuristic } else { Source::Exact };
        let may_guess = is_first && scan > 0.0 && scan < LONGEST_GUESSED_SCAN;
        let guess = if may_guess { self.solver.tangent_duals() } else { None };
        let is_guessed = guess.is_some();
        self.certificate = guess.or(self.certificate.take());
        let is_brimful = |volume: &Certificate| {
            self.solver.problem.round_up(self.bound) - volume.bound
                < BRIMFUL * self.solver.scale.units.loss
        };
        let is_early = if scan > 0.0 {
            scan < SHORT_SCAN || is_guessed
        } else {
            self.certificate.as_ref().is_some_and(is_brimful)
        };
        if is_first && is_early && self.list().await? {
            return Ok(());
        }
        let began = link.pacer.spent();
        self.solve_root(Thoroughness::USUAL.slack).await?;
        let mut dive = Tree::new(Strategy::Dive, self.root.clone());
        let deadline = link.pacer.spent() + (EARLY_DIVE * scan) as u64;
        while is_first && !self.is_finished() && dive.bound() < f64::INFINITY {
            if (scan > 0.0 || !dive.is_plunging()) && link.pacer.spent() >= deadline {
                break;
            }
            dive.step(&mut self.solver).await?;
        }
        self.next_list = self.spent + (link.pacer.spent() - began);

        if self.is_finished() || scan > 0.0 && self.list().await? {
            return Ok(());
        }
        if scan > 0.0 {
            self.solver.source = Source::Exact;
            self.root = Node { bound: self.bound, usage: None, ..self.root.clone() };
            (dive, self.next_list) = (Tree::new(Strategy::Dive, self.root.clone()), u64::MAX);
        }
        self.trees = vec![(dive, 0), (Tree::new(Strategy::BestFirst, self.root.clone()), 0)];
        Ok(())
    }
}

/// Whether a better partition can only have one of a few losses, as in packing.
fn has_few_losses(problem: &Formulation<'_>, bound: f64) -> bool {
    let gap = problem.cutoff() - problem.round_up(bound);
    problem.lattice.is_some_and(|(_, step)| gap <= FEW_LOSSES * step)
}
