//! Greedy rebalancing under `near`: everyone stays, and then the largest agents move first, since
//! each of them mends the most. No move takes either of its two parts further from its limits.

use super::gauge::{capacities, has_opaque_require};
use super::largest_first::key;
use super::tournament::Tournament;
use super::{Builder, Shares};
use crate::base::error::Error;
use crate::base::sort::SharedSort;
use crate::model::Share;
use alloc::vec;
use alloc::vec::Vec;

/// The neediest parts that are tried for each agent. More find room under conflicts and capacities.
const RECEIVERS: usize = 4;
/// The first pass only relieves overloaded parts, which also feeds the underloaded ones for nothing.
/// The later ones mend what is left, and each takes as long.
const PASSES: usize = 4;

impl Builder<'_, '_, '_> {
    /// The present partition. Agents without a part that they may keep go to the lightest.
    pub(super) fn present(&mut self, order: &[u32], quotas: &[i64]) -> Result<Shares, Error> {
        let (input, rules) = (self.task.input, &self.task.input.rules);
        let (mut draft, mut homeless) = (self.draft()?, Vec::new());
        for &kind in order {
            let homes = rules.homes(kind as usize).iter();
            let kept = homes.filter(|home| {
                rules.permits(kind as usize, home.0 as usize)
                    && !draft.clashes(kind as usize, home.0 as usize)
            });
            match kept.max_by_key(|home| home.1) {
                Some(home) => draft.place(kind as _, home.0 as _, input.counts[kind as usize]),
                None => homeless.push(kind),
            }
            self.spend(30)?;
        }
        self.complete(draft, &homeless, quotas)
    }

    /// Moves agents until the sizes and `require` hold, and with `levels` also until each part has
    /// its quota of the load.
    pub(super) fn rebalance(
        &mut self,
        present: &[Share],
        quotas: &[i64],
        levels: bool,
    ) -> Result<Shares, Error> {
        let (input, p, d) = (self.task.input, self.task.input.parts(), self.task.input.attributes);
        let (rules, mut shares) = (&input.rules, present.to_vec());
        shares.sort_by_word(|share| core::cmp::Reverse(self.values[share.kind].unsigned_abs()));
        let (mut sums, mut sizes) = input.sums_and_sizes(&shares);
        let (mut loads, mut part_of) = (vec![0_i64; p], vec![0; input.counts.len()]);
        for share in &shares {
            let load = self.values[share.kind].wrapping_mul(share.agents as i64);
            (loads[share.part], part_of[share.kind]) =
                (loads[share.part].wrapping_add(load), share.part);
        }
        let mean = (loads.iter().map(|&load| i128::from(load)).sum::<i128>() / p as i128) as i64;
        for (k, load) in loads.iter_mut().enumerate() {
            *load = load.wrapping_sub(quotas.get(k).copied().unwrap_or(mean));
        }
        let typical = self.values.iter().map(|&value| (value as f64).abs()).fold(1.0, f64::max);
        let rank = |load: i64, size: i64, k: usize| {
            let lacks = (size as u64) < input.sizes.rules[k].least;
            key(if lacks { i64::MIN } else { load }, size as u64, k)
        };
        let mut neediest = Tournament::new((0..p).map(|k| rank(loads[k], sizes[k], k)));
        let mut moves = rules.moves_in(&shares);
        let mut trial = vec![0; d];
        for pass in 0..PASSES {
            let before = shares.len();
            for index in 0..before {
                let Share { kind, part: from, .. } = shares[index];
                let (value, weight) = (self.values[kind], rules.weight(kind) as i64);
                while shares[index].agents > 0 {
                    self.spend(100 + 8 * d as u64)?;
                    let mut strain = |k: usize, sign: i64| {
                        for (i, trial) in trial.iter_mut().enumerate() {
                            let change = input.row(kind)[i].wrapping_mul(sign);
                            *trial = sums[k * d + i].wrapping_add(change);
                        }
                        let off = loads[k].wrapping_add(value.wrapping_mul(sign)) as f64;
                        let off = if levels { 1e-3 * off.abs() / typical } else { 0.0 };
                        off + self.violation(k, &trial, sizes[k] + sign * weight)
                    };
                    let relief = strain(from, 0) - strain(from, -1);
                    // What passes its quota would have to be made up for by another move.
                    let is_exact = levels
                        && pass == 0
                        && value > 0
                        && self.violation(from, &sums[from * d..][..d], sizes[from]) == 0.0;
                    if is_exact && value > loads[from] {
                        break;
                    }
                    if relief < 0.0 || relief == 0.0 && pass == 0 {
                        break;
                    }
                    let mut tried = [0; RECEIVERS];
                    let allowed = rules.allowed(kind);
                    let tries = allowed.map_or(RECEIVERS.min(p), <[u32]>::len);
                    let mut best = None;
                    for turn in 0..tries {
                        let to =
                            allowed.map_or(neediest.root() as u32, |parts| parts[turn]) as usize;
                        if allowed.is_none() {
                            neediest.set(to, u128::MAX);
                            tried[turn] = to;
                        }
                        let gain = strain(to, 0) - strain(to, 1);
                        let foes = rules.cliques_of(kind).iter();
                        let mut foes =
                            foes.flat_map(|&clique| rules.cliques().get(clique as usize));
                        if to != from
                            && !(is_exact && loads[to].saturating_add(value) > 0)
                            && (gain >= 0.0 && gain + relief > 0.0)
                            && best.is_none_or(|(most, _)| gain > most + 1e-9)
                            && foes.all(|&foe| part_of[foe as usize] != to)
                        {
                            best = Some((gain, to));
                        }
                    }
                    for &k in &tried[..if allowed.is_none() { tries } else { 0 }] {
                        neediest.set(k, rank(loads[k], sizes[k], k));
                    }
                    self.spend(tries as u64 * (100 + 8 * d as u64))?;
                    let Some((_, to)) = best else { break };
                    let after = moves + rules.moves(kind, to) - rules.moves(kind, from);
                    if rules.max_moves().is_some_and(|most| after > most) {
                        break;
                    }
                    for (k, sign) in [(from, -1), (to, 1)] {
                        for (sum, value) in sums[k * d..].iter_mut().zip(input.row(kind)) {
                            *sum = sum.wrapping_add(value.wrapping_mul(sign));
                        }
                        loads[k] = loads[k].wrapping_add(value.wrapping_mul(sign));
                        sizes[k] += sign * weight;
                        neediest.set(k, rank(loads[k], sizes[k], k));
                    }
                    (moves, part_of[kind]) = (after, to);
                    shares[index].agents -= 1;
                    shares.push(Share { kind, part: to, agents: 1 });
                }
            }
            if pass > 0 && shares.len() == before {
                break;
            }
        }
        shares.retain(|share| share.agents > 0);
        Ok(shares)
    }

    /// How far part `k` is from its sizes and `require`, in typical agents.
    fn violation(&self, k: usize, sums: &[i64], size: i64) -> f64 {
        let (input, rule) = (self.task.input, &self.task.input.sizes.rules[k]);
        let misfit = (size as u64).clamp(rule.least, rule.most).abs_diff(size as u64);
        let overload = self.gauge.overload(capacities(input, k), sums, size);
        let fails = has_opaque_require(input, k)
            && (misfit > 0 || self.task.oracle.allows(k, sums, size) != Ok(true));
        let guess = if fails { self.gauge.distance(sums, 1.0 / input.parts() as f64) } else { 0.0 };
        // A size outweighs a capacity, which a later exchange can mend without changing any size.
        4.0 * misfit as f64 + overload + guess
    }
}
