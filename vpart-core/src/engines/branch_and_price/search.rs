//! The order of the stages. Each round has twice the work of the one before, and shares it between
//! finding partitions and proving bounds.

use super::anneal::anneal;
use super::dive::dive;
use super::master::Master;
use super::oracle::Oracle;
use super::prices::{Certificate, Prices};
use super::proof::{Progress, Proof};
use super::setup::Setup;
use crate::base::error::Error;
use crate::base::random::Rng;
use alloc::vec::Vec;

/// Labels that take fewer steps than this are filled in at once, without prices.
const NEGLIGIBLE_STEPS: f64 = 5e4;

/// A proof gets this many times the work of the search for partitions.
const PROOF_SHARE: u64 = 8;

/// With no way to a proof, the engine stops after this many long rounds without a better partition.
const IDLE_ROUNDS: u32 = 3;

/// The prices are final after this many scans in a row that do not raise the bound. Rounding can
/// keep the simplex method from using a load that each scan finds again.
const IDLE_SCANS: u32 = 200;

const SLOW_SCAN: f64 = 1e8;

struct Search<'a> {
    setup: &'a Setup<'a>,
    oracle: &'a mut dyn Oracle,
    rng: Rng,
    master: Option<Master<'a>>,
    certificate: Certificate,
    idle_scans: u32,
    may_guess: bool,
    /// It begins once the prices are final.
    proof: Option<Proof<'a>>,
}

pub(super) fn solve(setup: &Setup<'_>, oracle: &mut dyn Oracle) -> Result<(), Error> {
    let certificate = Certificate::blank(setup);
    if setup.effort.labels < NEGLIGIBLE_STEPS
        && Proof::new(setup, certificate.clone(), None).advance(oracle, u64::MAX)?
            == Progress::Proven
    {
        return Ok(());
    }
    let rng = Rng::with_seed(0);
    Search {
        setup,
        oracle,
        rng,
        master: None,
        certificate,
        idle_scans: 0,
        may_guess: true,
        proof: None,
    }
    .run()
}

impl Search<'_> {
    fn run(&mut self) -> Result<(), Error> {
        let setup = self.setup;
        let size = (setup.input.parts() + setup.kinds()) as u64;
        // The first round stays short, so that a bound comes early even with very many parts.
        let mut effort = 2000 * size.min(1 << 12);
        if self.oracle.best_shares().is_none() {
            anneal(setup, self.oracle, &mut self.rng, &[], effort / 4)?;
        }
        self.master = Master::new(setup, self.oracle, &mut self.rng)?;
        let (mut can_prove, mut idle_rounds) = (setup.effort.scan <= setup.patience, 0);
        loop {
            let before = self.oracle.best_cost()?;
            self.improve(effort)?;
            if self.oracle.is_proven() {
                return Ok(());
            }
            // A scan cannot pause, so partitions get their turn first.
            if can_prove && setup.effort.scan <= (8 * PROOF_SHARE * effort) as f64 {
                let scans = if self.proof.is_none() { 2.0 * setup.effort.scan } else { 0.0 };
                let steps = (PROOF_SHARE * effort).max(scans.min(1e18) as u64);
                match self.prove(self.oracle.worked() + steps)? {
                    Progress::Proven => return Ok(()),
                    Progress::Paused => {}
                    Progress::Exhausted => can_prove = false,
                }
            }
            let is_long = effort >= (size << 18).min(1 << 28);
            let is_idle = !can_prove && is_long && self.oracle.best_cost()? == before;
            idle_rounds = if is_idle { idle_rounds + 1 } else { 0 };
            if idle_rounds == IDLE_ROUNDS {
                // A partition found since the proof stopped may meet its bound.
                let is_met = self.proof.as_ref().map(|proof| proof.is_met(self.oracle));
                return if is_met.transpose()? == Some(true) {
                    Ok(())
                } else {
                    Err(setup.refusal())
                };
            }
            effort = (2 * effort).min(1 << 50);
        }
    }

    /// Anneals from fresh roundings of the program, and then from the best partition.
    fn improve(&mut self, effort: u64) -> Result<(), Error> {
        let (setup, oracle, rng) = (self.setup, &mut *self.oracle, &mut self.rng);
        let mut last_effort = effort;
        if let Some(master) = &mut self.master {
            if self.proof.is_none() {
                let deadline = oracle.worked() + 2 * effort;
                master.generate(oracle, rng, 2, deadline)?;
            }
            last_effort = effort / 4;
            // Longer rounds make both more dives and longer walks.
            let (deadline, each) = (oracle.worked() + effort, effort.min(512 * effort.isqrt()));
            while oracle.worked() < deadline && !oracle.is_proven() {
                let start = dive(setup, oracle, rng, master.clone(), each / 2)?;
                anneal(setup, oracle, rng, &start, each / 2)?;
            }
        }
        let best = oracle.best_shares().map_or(Vec::new(), <[_]>::to_vec);
        anneal(setup, oracle, rng, &best, last_effort)
    }

    fn prove(&mut self, deadline: u64) -> Result<Progress, Error> {
        while self.oracle.worked() < deadline {
            if let Some(proof) = &mut self.proof {
                return proof.advance(self.oracle, deadline);
            }
            if self.price(deadline)? || self.oracle.is_proven() {
                return Ok(Progress::Proven);
            }
        }
        Ok(Progress::Paused)
    }

    /// Scans at the present prices, and returns whether that settles the problem.
    fn price(&mut self, deadline: u64) -> Result<bool, Error> {
        let (setup, oracle) = (self.setup, &mut *self.oracle);
        let scan = |oracle: &mut dyn Oracle, prices| {
            Certificate::scan(setup, oracle, prices, &mut |_, _| ())
        };
        let (certificate, can_improve) = match &mut self.master {
            Some(master) => {
                // The slower the scan, the more a load found without one is worth.
                let patience = (setup.effort.scan / 1e7).clamp(2.0, 500.0) as u32;
                master.generate(oracle, &mut self.rng, patience, deadline)?;
                if core::mem::take(&mut self.may_guess) {
                    (self.certificate, self.proof) = Proof::from_guess(master, oracle)?;
                    oracle.tighten(self.certificate.floor);
                    return Ok(false);
                }
                let (certificate, improved) = master.certify(oracle)?;
                let is_stuck = !improved && !master.simplex.is_feasible();
                if is_stuck
                    && oracle.best_shares().is_none()
                    && scan(oracle, master.prices(false))?.is_none_or(|ray| ray.floor > 0.0)
                {
                    return Ok(true);
                }
                (certificate, improved || master.raise_penalty())
            }
            None => (scan(oracle, Prices::zero(setup, true))?, false),
        };
        let Some(certificate) = certificate else { return Ok(true) };
        self.idle_scans += 1;
        if !setup.input.shape.is_sum() {
            oracle.tighten(certificate.least.into_iter().fold(f64::NEG_INFINITY, f64::max));
        } else if certificate.floor > self.certificate.floor {
            oracle.tighten(certificate.floor);
            if certificate.floor >= setup.cutoff(oracle)? {
                return Ok(true);
            }
            (self.certificate, self.idle_scans) = (certificate, 0);
        }
        // Another slow scan is not worth a small share of the gap, which the tree wins back at its root.
        let (floor, ceiling) = (self.certificate.floor, self.master.as_ref().map(Master::ceiling));
        let gap = setup.cutoff(oracle)? - floor;
        let is_close = setup.effort.scan > SLOW_SCAN
            && gap.is_finite()
            && ceiling.is_some_and(|ceiling| ceiling - floor < gap / 16.0);
        if !can_improve || is_close || self.idle_scans > IDLE_SCANS {
            let rows = self.master.as_ref().map(|master| master.rows.clone());
            self.proof = Some(Proof::new(setup, self.certificate.clone(), rows));
        }
        Ok(false)
    }
}
