//! What the engines need to know about each part's sizes, in a form that needs no allocator.

use crate::base::error::{Error, Why};

/// The size limits and the symmetry of one part.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PartRule {
    pub least: u64,
    pub most: u64,
    /// The nearest earlier part that is interchangeable with this one.
    pub twin: Option<usize>,
    /// The fewest agents that all later parts take together.
    pub later_least: u64,
    /// The most agents that all later parts take together, saturated.
    pub later_most: u64,
    /// Whether every later part is interchangeable with this one.
    pub only_twins_follow: bool,
}

/// The size sets of all parts, wherever they are stored.
pub(crate) trait SizeRules {
    fn rules(&self) -> &[PartRule];
    /// The smallest size of `part` that is `size` or more.
    fn at_least(&self, part: usize, size: u64) -> Option<u64>;
    /// The largest that is `size` or less.
    fn at_most(&self, part: usize, size: u64) -> Option<u64>;
}

/// Narrows each part's `least` and `most` to what the others leave, and fills in the fields about
/// later parts.
#[inline(always)]
pub(crate) fn link_rules(rules: &mut [PartRule], n: u64) -> Result<(), Error> {
    let least: u128 = rules.iter().map(|rule| u128::from(rule.least)).sum();
    let most: u128 = rules.iter().map(|rule| u128::from(rule.most)).sum();
    if least > n.into() {
        return Err(Why::TooFewAgents { least, n }.into());
    }
    if most < n.into() {
        return Err(Why::TooManyAgents { most, n }.into());
    }
    let spare = n - least as u64;
    let room = u64::try_from(most - u128::from(n)).unwrap_or(u64::MAX);
    let (mut later_least, mut later_most) = (0, 0_u64);
    for rule in rules.iter_mut().rev() {
        let least = rule.least.max(rule.most.saturating_sub(room));
        let most = rule.most.min(rule.least + spare);
        *rule = PartRule { least, most, later_least, later_most, ..*rule };
        later_least += least;
        later_most = later_most.saturating_add(most);
    }
    mark_last_twins(rules);
    Ok(())
}

/// Works out `only_twins_follow` from the twins.
#[inline(always)]
pub(crate) fn mark_last_twins(rules: &mut [PartRule]) {
    let mut only_twins_follow = true;
    for (k, rule) in rules.iter_mut().enumerate().rev() {
        rule.only_twins_follow = only_twins_follow;
        only_twins_follow &= rule.twin.is_some_and(|twin| twin + 1 == k);
    }
}
