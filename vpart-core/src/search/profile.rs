//! What an engine says about itself, before it runs.

#[cfg(feature = "alloc")]
use crate::base::method::Method;

#[derive(Clone, Copy, Debug)]
#[cfg(feature = "alloc")]
pub(crate) struct Profile {
    pub method: Method,
    /// Its line in `DESCRIPTION`.
    pub description: &'static str,
    /// Why the planner would pick it.
    pub strength: &'static str,
    /// Whether it is prepared only once the searches have had a first try, since that is slow.
    pub is_table: bool,
    /// Whether it can prove anything.
    pub is_exact: bool,
    /// Whether it honours the rules about agents. Any other engine gets a relaxation.
    pub keeps_rules: bool,
}

/// Floats, because the estimates of hopeless engines pass every integer type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Estimate {
    pub steps: f64,
    pub bytes: f64,
}
