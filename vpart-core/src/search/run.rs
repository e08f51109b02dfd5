//! The state of a branch and bound that all engines share: the incumbent, the bound and the meter.

use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::base::tolerance::agree;
use crate::base::wide::Wide;
use crate::model::Share;
use crate::model::oracle::Oracle;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

/// An admissible partition.
#[derive(Clone)]
pub(crate) struct Found {
    pub cost: Wide,
    /// The agents that are not where `near` has them.
    pub moves: u64,
    pub shares: Vec<Share>,
    pub method: Method,
}

/// The best admissible partition so far.
#[derive(Default)]
pub(crate) struct Incumbent(Option<Found>);

pub(crate) struct Run<'a> {
    pub meter: Meter<'a>,
    pub best: Incumbent,
    bound: Option<Wide>,
    maximize: bool,
}

impl<'a> Run<'a> {
    pub fn new(meter: Meter<'a>, maximize: bool) -> Self {
        Self { meter, best: Incumbent(None), bound: None, maximize }
    }

    /// Does `work` with no incumbent and no bound, out of the listener's sight. Returns the
    /// partition and the bound that it ended with.
    pub fn subproblem<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> T,
    ) -> (T, Option<Found>, Option<Wide>) {
        let was_inside = core::mem::replace(&mut self.meter.is_on_subproblem, true);
        let (best, bound) = (self.best.take(), self.bound.take());
        let outcome = work(self);
        self.meter.is_on_subproblem = was_inside;
        let found = core::mem::replace(&mut self.best.0, best);
        (outcome, found, core::mem::replace(&mut self.bound, bound))
    }

    /// Does `work` for at most `steps`, and says whether it finished.
    pub fn within(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<bool, Error> {
        let outer = self.meter.begin_slice(steps);
        let ended = work(self);
        self.meter.end_slice(outer, ended)
    }

    /// Evaluates a partition, keeps it if it is the best so far, and returns its cost if it is
    /// admissible. Among equal costs the one with fewer moves is the better.
    pub fn offer(
        &mut self,
        oracle: &dyn Oracle,
        input: &Presolved,
        shares: &[Share],
        method: Method,
    ) -> Result<Option<Wide>, Error> {
        let (sums, sizes) = input.sums_and_sizes(shares);
        let fits = |(k, &size): (usize, &i64)| input.sizes.allows(k, size as u64);
        if !sizes.iter().enumerate().all(fits) || !input.rules.hold(shares) {
            return Ok(None);
        }
        let Some(cost) = oracle.cost_if_admitted(&sums, &sizes)? else { return Ok(None) };
        let moves = input.rules.moves_in(shares);
        let is_best = match self.best.get() {
            Some(best) if best.moves != moves && agree(best.cost, cost) => moves < best.moves,
            _ => self.is_beaten_by(cost),
        };
        if is_best {
            self.keep(cost, shares.iter().copied(), method).moves = moves;
        }
        Ok(Some(cost))
    }

    /// Makes a partition the incumbent unchecked, for an engine that has just evaluated it.
    pub fn keep(
        &mut self,
        cost: Wide,
        shares: impl IntoIterator<Item = Share>,
        method: Method,
    ) -> &mut Found {
        let mut kept = self.best.take().map(|found| found.shares).unwrap_or_default();
        kept.clear();
        kept.extend(shares.into_iter().filter(|share| share.agents > 0));
        self.meter.post(cost);
        self.best.0.insert(Found { cost, moves: 0, shares: kept, method })
    }

    /// Records that no admissible partition is better than `bound`, which is a cost of the
    /// problem's own variant. One beyond the incumbent says that nothing beats the incumbent.
    pub fn tighten(&mut self, bound: Wide) {
        let bound = self.best.cost().filter(|&best| self.is_better(best, bound)).unwrap_or(bound);
        if !bound.to_f64().is_nan() && self.bound.is_none_or(|known| self.is_better(known, bound)) {
            self.bound = Some(bound);
            self.meter.post_bound(bound);
        }
    }

    pub fn bound(&self) -> Option<Wide> {
        self.bound
    }

    fn is_better(&self, cost: Wide, other: Wide) -> bool {
        if self.maximize { cost > other } else { cost < other }
    }

    /// Whether `cost` is better than the best so far, or the first.
    pub fn is_beaten_by(&self, cost: Wide) -> bool {
        self.best.cost().is_none_or(|best| self.is_better(cost, best))
    }

    /// Whether the best partition meets the bound.
    pub fn is_proven(&self) -> bool {
        self.bound.is_some_and(|bound| self.prunes(bound))
    }

    /// Whether nothing that costs `bound` or worse is worth finding.
    pub fn prunes(&self, bound: Wide) -> bool {
        self.best.cost().is_some_and(|best| !self.is_better(bound, best) || agree(bound, best))
    }
}

impl Presolved {
    /// The sums of a partition, part after part, and its sizes.
    pub fn sums_and_sizes(&self, shares: &[Share]) -> (Vec<i64>, Vec<i64>) {
        let d = self.attributes;
        let (mut sums, mut sizes) = (vec![0_i64; self.parts() * d], vec![0; self.parts()]);
        for batch in self.read_ahead(shares, |share| share.kind) {
            for &Share { kind, part, agents } in batch {
                for (sum, value) in sums[part * d..][..d].iter_mut().zip(self.row(kind)) {
                    *sum = sum.wrapping_add(value.wrapping_mul(agents as i64));
                }
                sizes[part] += (agents * self.rules.weight(kind)) as i64;
            }
        }
        (sums, sizes)
    }
}

impl Incumbent {
    pub fn exists(&self) -> bool {
        self.0.is_some()
    }

    pub fn get(&self) -> Option<&Found> {
        self.0.as_ref()
    }

    pub fn cost(&self) -> Option<Wide> {
        self.get().map(|found| found.cost)
    }

    pub fn shares(&self) -> Option<&[Share]> {
        self.get().map(|found| &found.shares[..])
    }

    /// Rewrites the partition for another formulation.
    pub fn translate(&mut self, translated: impl FnOnce(Vec<Share>) -> Vec<Share>) {
        if let Some(found) = &mut self.0 {
            found.shares = translated(core::mem::take(&mut found.shares));
        }
    }

    /// Names the engine that proved it, whichever found it.
    pub fn credit(&mut self, method: Method) {
        if let Some(found) = &mut self.0 {
            found.method = method;
        }
    }

    pub fn take(&mut self) -> Option<Found> {
        self.0.take()
    }
}
