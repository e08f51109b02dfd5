//! Incremental evaluation: how each part stands, so that an exchange rates only its own two.

use super::landscape::{Guide, Landscape};
use super::walker::{Context, Walker};
use crate::search::construct::bounded;
use crate::search::construct::gauge::{capacities, loss_form};
use crate::search::construct::tournament::Combined;

/// What the closures say of a part. Where a known constraint fails they are not asked, and the last
/// answer stands.
#[derive(Clone, Copy, Default)]
pub(super) struct Verdict {
    pub loss: f64,
    pub spend: f64,
    /// Zero if `require` holds, and otherwise a guess at how far it is from holding.
    pub refusal: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Standing {
    pub verdict: Verdict,
    /// Of all constraints, in typical agents.
    pub violation: f64,
    /// The same beyond the target.
    pub excess: f64,
    /// How near the part is to its tightest limit. A low one makes a good partner.
    pub pressure: f64,
    pub imbalance: f64,
    /// The target as a limit on the part's form.
    pub limit: i64,
    /// Its penalties count this many times.
    pub weight: f64,
    /// Whether it is to be empty.
    pub is_closed: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Totals {
    pub loss: f64,
    pub worst: f64,
    pub spend: f64,
    pub violation: f64,
    pub excess: f64,
}

impl Combined for Totals {
    #[inline]
    fn with(self, other: Self) -> Self {
        Self {
            loss: self.loss + other.loss,
            worst: if self.worst > other.worst { self.worst } else { other.worst },
            spend: self.spend + other.spend,
            violation: self.violation + other.violation,
            excess: self.excess + other.excess,
        }
    }
}

impl Standing {
    pub fn totals(&self) -> Totals {
        let Verdict { loss, spend, .. } = self.verdict;
        Totals { loss, worst: loss, spend, violation: self.violation, excess: self.excess }
    }
}

/// Of an admissible partition.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Score {
    pub loss: f64,
    pub moves: u64,
}

impl Score {
    pub const NONE: Self = Self { loss: f64::INFINITY, moves: u64::MAX };

    /// `loss` and what differs from it only by rounding.
    pub fn slack(self, land: &Landscape<'_>) -> f64 {
        if land.is_real { 1e-13 * self.loss.abs() } else { 0.0 }
    }

    pub fn beats(self, other: Self, land: &Landscape<'_>) -> bool {
        let slack = self.slack(land);
        self.loss < other.loss - slack
            || self.loss <= other.loss + slack && self.moves < other.moves
    }
}

impl Walker {
    /// Asks the closures about part `k` with these sums, unless they may be undefined there.
    #[inline]
    pub fn verdict(&self, cx: Context<'_>, k: usize, sums: &[i64], size: i64) -> Verdict {
        let (land, id, last) = (cx.land, self.partition.parts[k].id, self.standings[k].verdict);
        if !land.fits(id, sums, size) {
            return last;
        }
        match cx.oracle.rate(id, sums, size) {
            Ok(Some(rating)) => {
                Verdict { loss: bounded(rating.loss), spend: bounded(rating.spend), refusal: 0.0 }
            }
            _ => Verdict { refusal: 1.0 + land.gauge.distance(sums, self.aim.pull), ..last },
        }
    }

    /// Brings the standing of part `k` up to date.
    pub fn rate(&mut self, cx: Context<'_>, k: usize) {
        let (land, part, old) = (cx.land, &self.partition.parts[k], self.standings[k]);
        let (sums, size) = (self.partition.sums(k), self.partition.sizes[k]);
        let verdict = self.verdict(cx, k, sums, size);
        let misfit = if old.is_closed { size as u64 } else { land.misfit(part.id, size) };
        let mut violation = verdict.refusal + misfit as f64 + part.clashes as f64;
        let (mut pressure, mut excess) = (f64::MIN, 0.0);
        for capacity in capacities(land.input, part.id) {
            let beyond = capacity.form.of(sums, size).saturating_sub(capacity.limit) as f64;
            let beyond = beyond / land.gauge.scale(&capacity.form);
            (violation, pressure) = (violation + beyond.max(0.0), pressure.max(beyond));
        }
        if let Some(target) = self.aim.target {
            pressure = match loss_form(land.input, part.id)
                .filter(|_| land.guide == Guide::Threshold)
            {
                Some(form) => {
                    form.of(sums, size).saturating_sub(old.limit) as f64 / land.gauge.scale(form)
                }
                None => (verdict.loss - target) / self.aim.cost_scale,
            };
            excess = pressure.max(0.0);
        }
        let imbalance = if land.guide == Guide::Imbalance { self.overlap(land, k, k) } else { 0.0 };
        let new = Standing { verdict, violation, excess, pressure, imbalance, ..old };
        self.violated =
            self.violated + usize::from(violation > 0.0) - usize::from(old.violation > 0.0);
        // Until there is a partition, repairs come first.
        self.offenders.set(k, violation > 0.0 || excess > 0.0 && self.record != Score::NONE);
        self.used.set(k, size > 0);
        self.totals.set(k, new.totals());
        self.standings[k] = new;
        self.steps += 60 + 4 * sums.len() as u64 + 3 * u64::from(self.standings.len().ilog2());
    }

    /// The weighted inner product of two parts' deviations from the average.
    #[inline]
    pub fn overlap(&self, land: &Landscape<'_>, a: usize, b: usize) -> f64 {
        let sums = self.partition.sums(a).iter().zip(self.partition.sums(b));
        let product = |((&x, &y), (&mean, weight)): ((&i64, &i64), (&f64, &f64))| {
            weight * (x as f64 - mean) * (y as f64 - mean)
        };
        sums.zip(land.means.iter().zip(&land.curvature)).map(product).sum()
    }
}
