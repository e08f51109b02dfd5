//! Bisection on the threshold, for a cost that is the worst of its parts.
//!
//! Each probe asks whether every part can stay below a threshold. A probe that is refuted is a bound,
//! and one that is met is a better incumbent. The cheap bounds and then the root relaxation narrow
//! the range. After that one search works on the least threshold that is left, and another between
//! it and the incumbent.

use super::coroutine::Link;
use super::formulation::{Formulation, Objective};
use super::parts_needed::parts_needed;
use super::search::Search;
use crate::base::error::{Error, Why};
use crate::base::wide::Wide;
use crate::search::engine::Task;

/// Real thresholds are told apart down to this many floats, about a millionth of their size.
const REAL_RESOLUTION: i128 = 1 << 32;
/// The steps of a search's first turn. Each later one is half as long again.
const FIRST_TURN: u64 = 1 << 22;
/// Probes move away from the bound by this factor, since the bound is most often nearly right.
const GALLOP: i128 = 4;

pub(super) struct Bisection<'a> {
    pub task: Task<'a>,
    pub link: &'a Link,
    pub groups: &'a [alloc::vec::Vec<usize>],
}

/// A loss as an integer with the same order: itself, or the rank of a float.
fn rank(loss: Wide) -> i128 {
    match loss {
        Wide::Integer(loss) => loss,
        Wide::Real(loss) => reflect((loss + 0.0).to_bits() as i64).into(),
    }
}

/// Makes the bits of negative floats compare as the floats do.
fn reflect(bits: i64) -> i64 {
    if bits < 0 { -(bits & i64::MAX) } else { bits }
}

impl<'a> Bisection<'a> {
    fn loss(&self, rank: i128) -> Wide {
        match self.task.oracle.is_real() {
            true => Wide::Real(f64::from_bits(rank.unsigned_abs() as u64) * rank.signum() as f64),
            false => Wide::Integer(rank),
        }
    }

    fn resolution(&self) -> i128 {
        if self.task.oracle.is_real() { REAL_RESOLUTION } else { 1 }
    }

    fn best(&self) -> i128 {
        self.link.best.get().map_or(i128::MAX, rank)
    }

    /// The bound, or else a guess that is well below the incumbent.
    fn low(&self) -> i128 {
        self.link.bound.get().map(rank).unwrap_or_else(|| match self.loss(self.best()) {
            Wide::Integer(best) => best.saturating_sub(best.saturating_abs()).saturating_sub(1),
            Wide::Real(best) => rank(Wide::Real((best - 2.0 * best.abs()).max(f64::MIN).min(best))),
        })
    }

    /// `None` if the cheap bounds refute the threshold, which is then posted.
    async fn formulate(&self, threshold: i128) -> Result<Option<Formulation<'a>>, Error> {
        let objective = Objective::Below(Some(self.loss(threshold)));
        let problem = Formulation::new(self.task, self.link, self.groups, objective).await?;
        let is_refuted = parts_needed(&problem).await.is_err();
        if is_refuted {
            self.link.tighten(self.loss(threshold));
        }
        Ok((!is_refuted).then_some(problem))
    }

    /// Raises the bound as far as the cheap bounds allow, or with `relaxes` the root relaxation.
    /// Returns the least threshold that stood, with its search.
    pub async fn narrow(&self, relaxes: bool) -> Result<Option<(i128, Search<'a>)>, Error> {
        let (mut refuted, mut standing) = (None::<Search<'a>>, None::<(i128, Search<'a>)>);
        let mut stride =
            if self.link.bound.get().is_some() { self.resolution() } else { i128::MAX };
        let (mut low, mut high) = (self.low(), self.best().saturating_add(1));
        while self.link.best.get().is_some() {
            low = self.link.bound.get().map_or(low, rank);
            high = high.min(self.best().saturating_add(1));
            if high.saturating_sub(low) <= self.resolution() {
                break;
            }
            let probe = low.saturating_add(stride).min(low.midpoint(high));
            stride = stride.saturating_mul(GALLOP);
            match self.formulate(probe).await? {
                None => {}
                Some(_) if !relaxes => high = probe,
                Some(problem) => {
                    let earlier = refuted.as_ref().or(standing.as_ref().map(|pair| &pair.1));
                    let mut search = Search::new(problem, earlier).await?;
                    search.solve_root(1.0).await?;
                    if search.is_finished() {
                        self.conclude(probe);
                        refuted = Some(search);
                    } else {
                        (high, standing) = (probe, Some((probe, search)));
                    }
                }
            }
        }
        Ok(standing)
    }

    /// Takes the result of a search that is finished.
    fn conclude(&self, threshold: i128) {
        if self.best() >= threshold {
            self.link.tighten(self.loss(threshold));
        }
    }

    fn is_open(&self, threshold: i128) -> bool {
        threshold <= self.best() && self.link.bound.get().is_none_or(|low| threshold > rank(low))
    }

    /// Gives a search a turn, and drops it if its threshold is decided.
    async fn advance(
        &self,
        probe: &mut Option<(i128, Search<'a>)>,
        steps: u64,
    ) -> Result<(), Error> {
        if let Some((threshold, search)) = probe.as_mut().filter(|probe| self.is_open(probe.0)) {
            search.advance(steps).await?;
            if search.is_finished() {
                self.conclude(*threshold);
            }
        }
        probe.take_if(|probe| !self.is_open(probe.0));
        Ok(())
    }

    /// Looks for any admissible partition.
    async fn find_first(&self) -> Result<(), Error> {
        let problem =
            Formulation::new(self.task, self.link, self.groups, Objective::Below(None)).await?;
        parts_needed(&problem).await.map_err(Why::Infeasible)?;
        Search::new(problem, None).await?.advance(u64::MAX).await
    }

    pub async fn solve(&self) -> Result<(), Error> {
        if self.link.best.get().is_none() {
            self.find_first().await?;
            self.narrow(false).await?;
        }
        let (mut lower, mut upper, mut steps) = (None, None, FIRST_TURN);
        // The thresholds of upper searches that had a turn in vain.
        let mut tried = i128::MIN;
        while self.link.best.get().is_some() && self.is_open(self.best()) {
            if lower.is_none() {
                lower = self.narrow(true).await?;
            }
            self.advance(&mut lower, steps).await?;
            let low = lower.as_ref().map_or(self.low(), |probe| probe.0);
            tried = if tried < self.best() { tried } else { low };
            let middle = low.max(tried).midpoint(self.best()).saturating_add(1).min(self.best());
            let threshold = if self.best().saturating_sub(low) <= self.resolution() {
                self.best()
            } else {
                middle
            };
            if upper.is_none()
                && self.is_open(threshold)
                && lower.as_ref().is_none_or(|probe| probe.0 < threshold)
                && let Some(problem) = self.formulate(threshold).await?
            {
                upper =
                    Some((threshold, Search::new(problem, lower.as_ref().map(|p| &p.1)).await?));
            }
            self.advance(&mut upper, steps / 2).await?;
            if let Some((threshold, _)) = upper.take_if(|probe| probe.0 < self.best()) {
                tried = threshold;
            }
            // Turns grow only while they decide nothing.
            if lower.is_some() || upper.is_some() {
                steps = steps.saturating_add(steps / 2);
            }
        }
        Ok(())
    }
}
