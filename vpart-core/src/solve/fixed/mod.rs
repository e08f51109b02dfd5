//! The solve of a declaration with `agents`, entirely on the stack.

pub(crate) mod consecutive;
pub(crate) mod search;
mod steps;
pub(crate) mod workspace;

use crate::base::error::Error;
use crate::model::fixed_rules::{FixedRules, RuleList};

/// The partitions that are evaluated at once. More take more stack, and fewer calls.
const FIXED_BATCH: usize = 32;

/// Exactly `N` rows, for `P` parts, and the rules about them.
#[derive(Clone, Debug)]
pub struct FixedRows<const P: usize, const D: usize, const N: usize> {
    pub(crate) rows: [[i64; D]; N],
    pub(crate) rules: Option<FixedRules<N>>,
}

impl<const P: usize, const D: usize, const N: usize> FixedRows<P, D, N> {
    /// Fails if a rule could not be stored.
    #[inline]
    pub(crate) fn rule_list(&self) -> Result<RuleList<'_>, Error> {
        self.rules.as_ref().map_or(Ok(RuleList::default()), FixedRules::list)
    }
}
