//! Heuristics for the cuts: equal shares, the greedy probe of chains-on-chains partitioning, and
//! coordinate descent. They assume what they like, since each result is checked when it is offered.

use super::Search;
use super::chain::Chain;
use super::loss::Loss;
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::search::allocation::choose_sizes;

impl Search<'_> {
    /// Offers the present partition, and cuts at equal shares of the agents and of their weight.
    /// It takes linear time, and no limit interrupts it.
    pub(super) fn start(&mut self, meter: &mut Meter<'_>) -> Result<(), Error> {
        let (chain, n) = (self.chain, self.chain.agents());
        if let Some(homes) = chain.homes {
            self.ends.fill(0);
            for (agent, part) in (0..n).filter_map(|agent| Some((agent, homes.of(agent)?))) {
                self.ends[part] = agent as u32 + 1;
            }
            let mut end = 0;
            for own in &mut *self.ends {
                end = end.max(*own);
                *own = end;
            }
            self.ends[chain.parts() - 1] = n as u32;
            self.try_ends(meter)?;
        }
        self.share_out(&|_| 1.0, meter)?;
        let d = chain.attributes;
        let weight = |agent: usize| {
            chain.values[agent * d..][..d].iter().map(|&value| (value as f64).abs()).sum()
        };
        self.share_out(&weight, meter)?;
        let rng = &mut meter.rng();
        if self.best.value.is_none()
            && choose_sizes(&chain.sizes, n as u64, chain.parts(), rng, self.sizes)
        {
            let mut end = 0;
            for (own, &size) in self.ends.iter_mut().zip(&*self.sizes) {
                end += size as u32;
                *own = end;
            }
            self.try_ends(meter)?;
        }
        Ok(())
    }

    /// Whether the optimum overflows too is left to the exact methods.
    fn try_ends(&mut self, meter: &mut Meter<'_>) -> Result<bool, Error> {
        match self.best.offer(self.ends, meter) {
            Err(Error::Overflow { .. }) => Ok(false),
            offered => offered,
        }
    }

    /// Gives each part about an equal share of the weight that is left.
    fn share_out(
        &mut self,
        weight: &dyn Fn(usize) -> f64,
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        let (chain, p) = (self.chain, self.chain.parts());
        let (mut left, mut first) = ((0..chain.agents()).map(weight).sum::<f64>(), 0);
        meter.charge((chain.agents() * (4 + 2 * chain.attributes)) as u64);
        for k in 0..p {
            let Some((low, high)) = window(chain, k, first) else { return Ok(()) };
            let (mut end, rest) = (first, left - left / (p - k) as f64);
            while end < high
                && (end < low
                    || !chain.may_cut(end)
                    || !chain.allows_size(k, end - first)
                    || left - weight(end) / 2.0 > rest && chain.permits(end, k))
            {
                left -= weight(end);
                end += 1;
            }
            (self.ends[k], first) = (end as u32, end);
        }
        self.try_ends(meter).map(drop)
    }

    /// Bisects on the worst loss. At each threshold, every part takes as many agents as it can,
    /// which is exact if no rule interferes and a part's loss grows at both of its ends.
    pub(super) fn probe_greedily(&mut self, meter: &mut Meter<'_>) -> Result<(), Error> {
        let mut high = self.probe(Loss::MOST, meter)?.ok();
        let mut low = if self.chain.shape.is_separable() { self.best.bound } else { Loss::LEAST };
        while let Some(reached) = high.filter(|&high| low < high) {
            match self.probe(low.halfway_to(reached), meter)? {
                Ok(worst) => high = Some(worst),
                Err(refused) => low = refused,
            }
        }
        Ok(())
    }

    /// The worst loss of the greedy partition within `threshold`, or else the least loss that
    /// would change its course.
    fn probe(
        &mut self,
        threshold: Loss,
        meter: &mut Meter<'_>,
    ) -> Result<Result<Loss, Loss>, Error> {
        let (chain, mut first) = (self.chain, 0);
        let (mut worst, mut refused) = (Loss::LEAST, Loss::MOST);
        for k in 0..chain.parts() {
            let Some((mut low, mut high)) = window(chain, k, first) else {
                return Ok(Err(refused));
            };
            let mut taken = None;
            while low <= high {
                let middle = low.midpoint(high);
                meter.spend(2 * chain.steps_per_part())?;
                let size = chain.sizes.at_most(k, (middle - first) as u64).unwrap_or(0);
                let end = first + size as usize;
                let loss = match chain.closures.part(k, first, end) {
                    Err(Error::Overflow { .. }) => None,
                    terms => terms?.map(|terms| terms.loss),
                };
                match loss {
                    Some(loss) if loss <= threshold => {
                        (taken, low) = (Some((end, loss)), middle + 1)
                    }
                    _ => {
                        refused = refused.min(loss.unwrap_or(Loss::MOST));
                        let Some(below) = middle.checked_sub(1) else { break };
                        high = below;
                    }
                }
            }
            let Some((end, loss)) = taken else { return Ok(Err(refused)) };
            (self.ends[k], first, worst) = (end as u32, end, worst.max(loss));
        }
        self.try_ends(meter)?;
        Ok(Ok(worst))
    }

    /// Shifts one cut at a time by strides of every magnitude, for about `steps` at most.
    pub(super) fn descend(&mut self, steps: f64, meter: &mut Meter<'_>) -> Result<(), Error> {
        let (n, p) = (self.chain.agents() as i64, self.chain.parts());
        let last_step = meter.effort().steps.saturating_add(steps as u64);
        let mut stride = n / p as i64 + 1;
        while stride > 0 && self.best.value.is_some() {
            let mut has_moved = false;
            for (k, shift) in (0..p - 1).flat_map(|k| [(k, stride), (k, -stride)]) {
                meter.spend(50)?;
                if self.best.is_proven() || meter.effort().steps > last_step {
                    return Ok(());
                }
                self.ends.copy_from_slice(self.best.ends);
                self.ends[k] = (i64::from(self.ends[k]) + shift).clamp(0, n) as u32;
                has_moved |= self.try_ends(meter)?;
            }
            stride = if has_moved { stride } else { stride / 2 };
        }
        Ok(())
    }
}

/// The earliest and the latest end of part `k`, by the sizes and `apart`.
fn window(chain: &Chain<'_>, k: usize, first: usize) -> Option<(usize, usize)> {
    let (next, most) = (chain.starts(k + 1), chain.sizes.rules()[k].most as usize);
    let low = first + chain.sizes.at_least(k, next.start.saturating_sub(first) as u64)? as usize;
    let high = (first + most).min(next.end - 1).min(chain.reach(first));
    (low <= high).then_some((low, high))
}
