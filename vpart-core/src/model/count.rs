//! Counting partitions, by stars and bars or exactly: how many an enumeration visits.

use crate::base::combinatorics::binomial;
use crate::problem::sizes::PartRule;

/// Beyond this many distinct agents the exact count would pass the range of `f64`.
const MOST_COUNTED: usize = 170;
/// The most work for an exact count. More gives tight estimates to larger inputs, later.
const COUNTING_BUDGET: usize = 1 << 21;

/// The ways to allocate agents with these counts to parts of any size.
pub(crate) fn allocations(counts: &[u64], parts: usize) -> f64 {
    finite_product(counts.iter().map(|&count| binomial(count as f64, (parts - 1) as f64)))
}

/// An upper bound on the admissible partitions, less symmetric ones where that is easy.
pub(crate) fn partitions(
    counts: &[u64],
    rules: &[PartRule],
    allows_size: impl Fn(usize, u64) -> bool,
) -> f64 {
    bound(counts, rules, &allows_size)
}

fn bound(counts: &[u64], rules: &[PartRule], allows_size: &dyn Fn(usize, u64) -> bool) -> f64 {
    let (kinds, p) = (counts.len() as f64, rules.len());
    let by_kind = allocations(counts, p);
    let largest = (0..p).max_by_key(|&k| rules[k].most);
    let others = (0..p).filter(|&k| Some(k) != largest);
    let by_part = finite_product(others.map(|k| binomial(kinds, rules[k].most as f64)));
    let n = usize::try_from(counts.iter().sum::<u64>()).unwrap_or(usize::MAX);
    let bound = by_kind.min(by_part);
    if n > MOST_COUNTED || p * n * n > COUNTING_BUDGET {
        return bound;
    }
    bound.min(of_distinct_agents(n, rules, allows_size))
}

fn finite_product(mut factors: impl Iterator<Item = f64>) -> f64 {
    let step = |product: f64, factor| Some(product * factor).filter(|next: &f64| next.is_finite());
    factors.try_fold(1.0, step).unwrap_or(f64::INFINITY)
}

fn of_distinct_agents(n: usize, rules: &[PartRule], allows: impl Fn(usize, u64) -> bool) -> f64 {
    // `ways[r]` gives r agents to the parts after the current one.
    let mut ways = [0.0; MOST_COUNTED + 1];
    ways[0] = 1.0;
    for (k, rule) in rules.iter().enumerate().rev() {
        let (later, most) = (ways, n.min(rule.most as usize));
        let is_allowed: [bool; MOST_COUNTED + 1] =
            core::array::from_fn(|size| size <= most && allows(k, size as u64));
        // A row of Pascal's triangle, for the agents that are free to join.
        let mut choices = [0.0; MOST_COUNTED + 1];
        choices[0] = 1.0;
        for r in 0..=n {
            let led = usize::from(rule.only_twins_follow && r > 0);
            (1..=most.min(r - led)).rev().for_each(|size| choices[size] += choices[size - 1]);
            let sizes = (led..=r.min(most)).filter(|&size| is_allowed[size]);
            ways[r] = sizes.map(|size| choices[size - led] * later[r - size]).sum();
        }
    }
    ways[n]
}
