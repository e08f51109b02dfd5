//! Closes the gap that prices leave. The labels and the tree take turns on one catalogue.

use super::catalogue::Catalogue;
use super::labels::{self, Outcome};
use super::master::Master;
use super::oracle::Oracle;
use super::packing::Packing;
use super::prices::Certificate;
use super::rows::Rows;
use super::setup::Setup;
use super::tree::Tree;
use crate::base::error::Error;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Progress {
    Proven,
    Paused,
    /// There is nothing more to try.
    Exhausted,
}

pub(super) struct Proof<'a> {
    setup: &'a Setup<'a>,
    certificate: Certificate,
    /// The best bound so far, for partitions that beat the cutoff.
    floor: f64,
    catalogue: Option<Catalogue>,
    /// The excess up to which the labels search next, until they run out of memory.
    reach: Option<f64>,
    /// For the tree, until it is planted.
    rows: Option<Rows<'a>>,
    tree: Option<Tree<'a>>,
}

impl<'a> Proof<'a> {
    pub fn new(setup: &'a Setup<'a>, certificate: Certificate, rows: Option<Rows<'a>>) -> Self {
        let floor = certificate.floor;
        Self { setup, certificate, floor, catalogue: None, reach: Some(0.0), rows, tree: None }
    }

    /// Lists the catalogue in the hope that the program knows the best load of every class, which
    /// saves a scan. Returns a certificate that is valid in any case, and a proof if the hope held.
    pub fn from_guess(
        master: &Master<'a>,
        oracle: &mut dyn Oracle,
    ) -> Result<(Certificate, Option<Self>), Error> {
        let (setup, prices) = (master.rows.setup, master.prices(true));
        let gap = setup.cutoff(oracle)? - master.ceiling();
        if !(gap > 0.0 && gap.is_finite()) {
            return Ok((Certificate::blank(setup), None));
        }
        // The scan rounds differently, and may find a load that is better by a trifle.
        let trifle = gap / 1024.0 / setup.input.parts() as f64;
        let least = master.least_known(&prices).into_iter().map(|value| value - trifle).collect();
        let guess = Certificate::new(setup, prices.clone(), least);
        let mut proof = Self::new(setup, guess, Some(master.rows.clone()));
        proof.collect(oracle)?;
        let Some(catalogue) = &proof.catalogue else {
            return Ok((Certificate::blank(setup), None));
        };
        let held =
            catalogue.least.iter().zip(&proof.certificate.least).all(|(is, hoped)| is >= hoped);
        Ok((Certificate::new(setup, prices, catalogue.least.clone()), held.then_some(proof)))
    }

    /// Whether the bound proves the best partition optimal.
    pub fn is_met(&self, oracle: &dyn Oracle) -> Result<bool, Error> {
        let reaches_cutoff =
            oracle.best_shares().is_some() && self.floor >= self.setup.cutoff(oracle)?;
        Ok(reaches_cutoff || oracle.is_proven())
    }

    pub fn advance(&mut self, oracle: &mut dyn Oracle, deadline: u64) -> Result<Progress, Error> {
        if self.is_met(oracle)? {
            return Ok(Progress::Proven);
        }
        let mut effort = deadline.saturating_sub(oracle.worked());
        if self.catalogue.is_none() && !self.collect(oracle)? {
            return Ok(Progress::Exhausted);
        }
        self.plant(oracle)?;
        if let Some(tree) = &mut self.tree {
            // The labels start again at each turn, and the tree loses nothing.
            let tree_deadline = oracle.worked().saturating_add(effort - effort / 4);
            effort /= 4;
            tree.grow(oracle, tree_deadline)?;
            let floor = tree.floor();
            self.tree.take_if(|tree| tree.is_finished());
            if self.raise(oracle, floor)? {
                return Ok(Progress::Proven);
            }
        }
        let deadline = oracle.worked().saturating_add(effort);
        Ok(match self.label(oracle, deadline)? {
            Progress::Exhausted if self.tree.is_some() => Progress::Paused,
            progress => progress,
        })
    }

    /// Takes a bound on the partitions that beat the cutoff, and returns whether there are none.
    fn raise(&mut self, oracle: &mut dyn Oracle, floor: f64) -> Result<bool, Error> {
        self.floor = self.floor.max(floor);
        oracle.tighten(self.floor.min(self.setup.cutoff(oracle)?));
        self.is_met(oracle)
    }

    /// The most excess that a partition that beats the cutoff can have, and a little more.
    fn gap(&self, oracle: &dyn Oracle) -> Result<f64, Error> {
        let (cutoff, floor) = (self.setup.cutoff(oracle)?, self.certificate.floor);
        let gap = cutoff - floor + 4.0 * self.setup.rounding() * (cutoff.abs() + floor.abs());
        Ok(if gap.is_nan() { f64::INFINITY } else { gap.max(0.0) })
    }

    /// Returns whether the grid allows a catalogue.
    fn collect(&mut self, oracle: &mut dyn Oracle) -> Result<bool, Error> {
        self.catalogue = None;
        if let Some(packing) = Packing::new(&self.setup.input.counts) {
            let reach = self.gap(oracle)?.max(self.reach.unwrap_or(0.0));
            self.catalogue =
                Some(Catalogue::collect(self.setup, oracle, packing, &self.certificate, reach)?);
        }
        Ok(self.catalogue.is_some())
    }

    /// The tree prunes by cost alone, so it waits for a partition to beat.
    fn plant(&mut self, oracle: &mut dyn Oracle) -> Result<(), Error> {
        if self.gap(oracle)?.is_finite()
            && let Some(catalogue) = &self.catalogue
            && let Some(rows) = self.rows.take()
        {
            let floor_with = |excess| self.certificate.floor_with(self.setup, excess);
            let beyond = catalogue.horizon.map_or(f64::INFINITY, floor_with);
            self.tree = Tree::new(&rows, oracle, catalogue, self.floor, beyond)?;
        }
        Ok(())
    }

    /// Runs the labels with a growing reach. Each run that ends raises the bound.
    fn label(&mut self, oracle: &mut dyn Oracle, deadline: u64) -> Result<Progress, Error> {
        while let (Some(catalogue), Some(mut reach)) = (&self.catalogue, self.reach) {
            let gap = self.gap(oracle)?;
            if reach == 0.0 && gap.is_finite() {
                reach = gap / 16.0;
            }
            let unseen = match labels::search(self.setup, oracle, catalogue, reach, deadline)? {
                Outcome::Searched(None) => return Ok(Progress::Proven),
                Outcome::Searched(Some(unseen)) => unseen,
                Outcome::OutOfWork => return Ok(Progress::Paused),
                Outcome::OutOfMemory => break,
            };
            let is_used_up = catalogue.horizon.is_some_and(|horizon| horizon <= unseen);
            let is_full = catalogue.is_full;
            if self.raise(oracle, self.certificate.floor_with(self.setup, unseen))? {
                return Ok(Progress::Proven);
            }
            self.reach =
                Some((2.0 * reach).min(self.gap(oracle)?).max(unseen).max(reach.next_up()));
            if is_used_up && (is_full || !self.collect(oracle)?) {
                break;
            }
        }
        self.reach = None;
        Ok(Progress::Exhausted)
    }
}
