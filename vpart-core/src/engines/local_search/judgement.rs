//! The share of the evaluation function that only the closures know: a black-box cost, `require`
//! beyond its capacities, and the budget, whose overdraft is an exact penalty.

use super::bundles::{Bundle, bits};
use super::energy::penalty;
use super::partition::Partition;
use super::standing::Verdict;
use super::walker::{Context, Walker};
use crate::search::construct::bounded;

impl Walker {
    /// The energy that rests on the closures, given their verdicts. A sum counts from its present
    /// value, and all else from zero.
    pub fn judged_energy(&self, cx: Context<'_>, pair: [usize; 2], verdicts: [Verdict; 2]) -> f64 {
        let (aim, mut energy, mut spend) = (&self.aim, 0.0, self.totals.root().spend);
        for (k, verdict) in pair.into_iter().zip(verdicts) {
            let standing = &self.standings[k];
            energy += aim.severity * standing.weight * verdict.refusal;
            spend += verdict.spend - standing.verdict.spend;
            energy += match aim.target {
                _ if !aim.judges_cost => 0.0,
                Some(target) => standing.weight * penalty((verdict.loss - target) / aim.cost_scale),
                None if cx.land.is_bottleneck() => 0.0,
                None => (verdict.loss - standing.verdict.loss) / aim.cost_scale,
            };
        }
        let overdraft = (spend - self.spend_limit).max(0.0) / aim.spend_scale;
        energy + aim.severity * aim.overdraft_weight * overdraft
    }

    /// Asks the closures about an exchange.
    pub fn judge(&mut self, cx: Context<'_>, pair: [usize; 2], bundles: [&Bundle; 2]) -> f64 {
        let (input, d) = (cx.land.input, cx.land.input.attributes);
        let mut sums = core::mem::take(&mut self.terms.sums);
        sums.resize(2 * d, 0);
        let (first, second) = sums.split_at_mut(d);
        for i in 0..d {
            (first[i], second[i]) =
                (self.partition.sums(pair[0])[i], self.partition.sums(pair[1])[i]);
        }
        for (side, sign) in [(0, -1), (1, 1)] {
            for item in bits(bundles[side].members).map(|at| &self.sides[side].items[at]) {
                for ((a, b), value) in first.iter_mut().zip(&mut *second).zip(input.row(item.kind))
                {
                    let gain = value.wrapping_mul(sign * item.units as i64);
                    (*a, *b) = (a.wrapping_add(gain), b.wrapping_sub(gain));
                }
            }
        }
        let gain = bundles[1].agents - bundles[0].agents;
        let mut trials = [
            (first, self.partition.sizes[pair[0]] + gain),
            (second, self.partition.sizes[pair[1]] - gain),
        ];
        let verdicts =
            [0, 1].map(|side| self.verdict(cx, pair[side], trials[side].0, trials[side].1));
        let mut energy = self.judged_energy(cx, pair, verdicts);
        self.steps += 50 + 6 * d as u64;
        let is_sound = |side: usize| {
            let (id, (sums, size)) = (self.partition.parts[pair[side]].id, &trials[side]);
            verdicts[side].refusal == 0.0 && cx.land.fits(id, sums, *size)
        };
        if self.aim.judges_cost
            && !input.shape.is_separable()
            && self.violated == pair.iter().filter(|&&k| self.standings[k].violation > 0.0).count()
            && is_sound(0)
            && is_sound(1)
        {
            let mut exchange = |partition: &mut Partition| {
                for (k, (sums, size)) in pair.into_iter().zip(&mut trials) {
                    partition.sums[k * d..][..d].swap_with_slice(sums);
                    core::mem::swap(&mut partition.sizes[k], size);
                }
            };
            exchange(&mut self.partition);
            let cost = cx.oracle.cost(&self.partition.sums, &self.partition.sizes);
            exchange(&mut self.partition);
            let loss = cost.map_or(bounded(f64::INFINITY), |cost| cx.land.loss(cost));
            energy += (loss - self.loss) / self.aim.cost_scale;
            self.steps += 40 + 2 * self.partition.sums.len() as u64;
        }
        self.terms.sums = sums;
        energy
    }
}
