//! Lower bounds on the number of parts in use, without a linear program: totals against
//! capacities, dual feasible functions, the pigeonhole principle, and a clique of agents that
//! cannot share a part.
//!
//! All of it is exact integer arithmetic.

use super::class::{Class, Resource};
use super::formulation::Formulation;
use crate::base::sort::SharedSort;
use crate::base::tolerance::SafeSum;
use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;

/// Fekete and Schepers's functions are tried up to this many agents in a part. Beyond it they
/// seldom beat the total.
const MOST_STEPS: u128 = 12;
/// The clique is sought among this many of the largest kinds, at a quadratic cost.
const CLIQUE_CANDIDATES: usize = 512;

/// A use and the units that have it. Lists of them are ascending.
type Item = (u64, u64);

/// The parts that any admissible partition uses, or why there is no such partition.
pub(super) async fn parts_needed(problem: &Formulation<'_>) -> Result<u64, String> {
    let (input, classes) = (problem.input, &problem.classes[..]);
    let homeless = |&kind: &usize| classes.iter().all(|class| class.supply[kind] == 0);
    if let Some(kind) = (0..problem.kinds()).find(homeless) {
        let limits: Vec<i64> = classes[0].capacities().map(|capacity| capacity.limit).collect();
        return Err(format!(
            "no part can hold the row {:?}, where part {} has the limits {limits:?}; raise a limit",
            input.row(kind),
            classes[0].parts[0]
        ));
    }
    let (parts, mut needed) = (input.parts() as u64, input.agents.min(1));
    let lists: Vec<Vec<&Resource>> = classes.iter().map(|c| c.capacities().collect()).collect();
    let mut relaxed = Vec::new();
    for index in 0..lists.iter().map(Vec::len).min().unwrap_or(0) {
        let capacities: Vec<&Resource> = lists.iter().map(|list| list[index]).collect();
        let loosest = loosest(classes, &capacities);
        needed = needed.max(by_total(problem, &capacities, &loosest)?);
        let mut items: Vec<Item> = loosest
            .uses
            .iter()
            .map(|&amount| amount as u64)
            .zip(input.counts.iter().copied())
            .collect();
        items.sort_ascending();
        needed = needed.max(by_dual_feasible_functions(&items, loosest.limit as u128));
        let mut enough = parts + 1;
        let mut probe = needed.max(1);
        while probe < enough {
            match is_crowded(&items, loosest.limit as u128, probe) {
                true => needed = probe + 1,
                false => enough = probe,
            }
            probe = needed.midpoint(enough).max(1);
            problem.link.pacer.spend(30 * items.len()).await;
        }
        problem.link.pacer.spend((150 + 3 * classes.len()) * problem.kinds()).await;
        relaxed.push(loosest);
    }
    if relaxed.len() > 1 {
        needed = needed.max(by_clique(problem, &relaxed).await);
    }
    needed = input.rules.cliques().iter().fold(needed, |most, c| most.max(c.len() as u64));
    match needed <= parts {
        true => Ok(needed),
        false => Err(format!(
            "the agents need at least {needed} parts to keep the limits, and there are {parts}; \
             use more parts, or raise a limit"
        )),
    }
}

/// A capacity that every part keeps: the least use of each kind, and the largest limit.
fn loosest(classes: &[Class<'_>], capacities: &[&Resource]) -> Resource {
    let mut uses = vec![i64::MAX; classes[0].supply.len()];
    for (class, capacity) in classes.iter().zip(capacities) {
        for kind in (0..uses.len()).filter(|&kind| class.supply[kind] > 0) {
            uses[kind] = uses[kind].min(capacity.uses[kind]);
        }
    }
    Resource { uses, limit: capacities.iter().map(|capacity| capacity.limit).max().unwrap_or(0) }
}

/// The fewest parts whose limits add up to the total use.
fn by_total(
    problem: &Formulation<'_>,
    capacities: &[&Resource],
    loosest: &Resource,
) -> Result<u64, String> {
    let uses = loosest.uses.iter().zip(&problem.input.counts);
    let total: u128 = uses.map(|(&amount, &count)| amount as u128 * u128::from(count)).sum();
    let sized = capacities.iter().zip(&problem.classes);
    let mut limits: Vec<_> = sized.map(|(c, class)| (c.limit as u128, class.parts.len())).collect();
    limits.sort_with(|a, b| b.cmp(a));
    let (mut held, mut needed) = (0, 0);
    for (limit, parts) in limits.into_iter().filter(|&(limit, _)| limit > 0) {
        let used = total.saturating_sub(held).div_ceil(limit).min(parts as u128);
        (held, needed) = (held + used * limit, needed + used as u64);
    }
    match held >= total {
        true => Ok(needed),
        false => Err(format!(
            "the agents take {total} of a capacity, and the {} parts hold {held} together \
             ({total} > {held}); use more parts, or raise the limit",
            problem.input.parts()
        )),
    }
}

/// A dual feasible function maps uses that fit the limit together to ones that fit its image.
fn by_dual_feasible_functions(items: &[Item], limit: u128) -> u64 {
    let limit = limit.max(1);
    let wide = |&(amount, count): &Item| (u128::from(amount), u128::from(count));
    // Martello and Toth: drop the uses below some small one, and round up those that it misses.
    let mut total: u128 = items.iter().map(wide).map(|(amount, count)| amount * count).sum();
    let (mut most, mut large) = (total, items.iter().rev().map(wide).peekable());
    for (small, count) in items.iter().map(wide).take_while(|item| 2 * item.0 <= limit) {
        while let Some((amount, count)) = large.next_if(|item| item.0 + small > limit) {
            total += (limit - amount) * count;
        }
        most = most.max(total);
        total -= small * count;
    }
    let mut needed = most.div_ceil(limit);
    // Fekete and Schepers: round down to k-ths, unless the use is a whole number of (k + 1)-ths.
    for k in 1..=MOST_STEPS {
        let (mut total, mut steps) = (0, 0);
        for (amount, count) in items.iter().map(wide) {
            while (steps + 1) * limit <= amount * (k + 1) {
                steps += 1;
            }
            total += count * steps * if steps * limit == amount * (k + 1) { k } else { k + 1 };
        }
        needed = needed.max(total.div_ceil(k * (k + 1)));
    }
    needed as u64
}

/// The pigeonhole principle: of the q·p + r largest units, some r parts hold r·(q + 1) or more, and
/// even the smallest of them may be too much for r parts.
fn is_crowded(items: &[Item], limit: u128, parts: u64) -> bool {
    // The units and their total use, before each item.
    let mut before = vec![(0, 0)];
    for &(amount, count) in items {
        let (units, total) = before[before.len() - 1];
        before.push((units + count, total + u128::from(amount) * u128::from(count)));
    }
    let smallest = |units: u64| {
        let at = before.partition_point(|pair| pair.0 < units).max(1) - 1;
        before[at].1 + u128::from(items[at].0) * u128::from(units - before[at].0)
    };
    before[..items.len()].iter().any(|&(skipped, total)| {
        let largest = before[items.len()].0 - skipped;
        let (each, fullest) = (largest.div_ceil(parts), (largest - 1) % parts + 1);
        smallest(skipped + each * fullest) - total > limit * u128::from(fullest)
    })
}

/// The agents of a greedy clique, in which any two pass some capacity together.
async fn by_clique(problem: &Formulation<'_>, capacities: &[Resource]) -> u64 {
    let bulk = |kind: usize| -> f64 {
        capacities.iter().map(|c| c.uses[kind] as f64 / c.limit.max(1) as f64).sum()
    };
    let clash = |a: usize, b: usize| capacities.iter().any(|c| c.uses[a] > c.limit - c.uses[b]);
    let mut kinds: Vec<_> = (0..problem.kinds()).map(|kind| (bulk(kind), kind)).collect();
    kinds.sort_by_word(|pair| Reverse(pair.0));
    let (mut clique, mut agents) = (Vec::new(), 0);
    for &(_, kind) in kinds.iter().take(CLIQUE_CANDIDATES) {
        problem.link.pacer.spend((10 + clique.len()) * capacities.len()).await;
        if clique.iter().all(|&member| clash(kind, member)) {
            clique.push(kind);
            agents += if clash(kind, kind) { problem.input.counts[kind] } else { 1 };
        }
    }
    agents
}

/// A bound on a linear loss: each agent in its cheapest part, and the cheapest parts in use.
pub(super) fn least_loss(problem: &Formulation<'_>, mut needed: u64) -> Option<f64> {
    let (mut sum, mut charges) = (SafeSum::default(), Vec::new());
    let mut costs = vec![i64::MAX; problem.kinds()];
    for class in &problem.classes {
        let (linear, parts) = (class.linear.as_ref()?, class.parts.len() as u64);
        for kind in (0..costs.len()).filter(|&kind| class.supply[kind] > 0) {
            costs[kind] = costs[kind].min(linear.costs[kind]);
        }
        let charge = linear.charge as f64;
        match class.empty.filter(|empty| empty.loss <= charge) {
            Some(empty) => charges.push((charge, empty.loss, parts)),
            None => {
                sum.add(charge * parts as f64);
                needed = needed.saturating_sub(parts);
            }
        }
    }
    charges.sort_with(|a, b| (a.0 - a.1).total_cmp(&(b.0 - b.1)));
    for (charge, idle, parts) in charges {
        let used = needed.min(parts);
        sum.add(charge * used as f64);
        sum.add(idle * (parts - used) as f64);
        sum.doubt((charge.abs() + idle.abs()) * parts as f64);
        needed -= used;
    }
    costs
        .iter()
        .zip(&problem.input.counts)
        .for_each(|(&c, &count)| sum.add(c as f64 * count as f64));
    Some(sum.lower_bound(8))
}
