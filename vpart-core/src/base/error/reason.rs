//! The wording of errors, and the variant that each cause belongs to.

use super::Error;
use crate::base::ceilings::INLINE_RANGES;
use crate::base::ceilings::MAX_PARTS;
use crate::base::fault::Fault;
use crate::base::link::Link;
use crate::base::method::Method;
use core::fmt::{self, Debug, Display, Formatter};

/// The explanation inside an [`Error`]. Print it; its wording may change between releases.
#[derive(Clone, PartialEq)]
pub struct Reason(Why);

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(not(feature = "alloc"), allow(dead_code))]
pub(crate) enum Why {
    NoSize {
        part: usize,
        n: u64,
    },
    TooFewAgents {
        least: u128,
        n: u64,
    },
    TooManyAgents {
        most: u128,
        n: u64,
    },
    SizeGaps {
        n: u64,
    },
    NothingMeetsRequire,
    Contradiction {
        link: Link,
    },
    BreaksLink {
        link: Link,
    },
    OutsideAllowedParts {
        agent: usize,
        part: usize,
    },
    TooManyMoves {
        moves: u32,
        most: u32,
    },
    NotConsecutive {
        agent: usize,
    },
    NoAllowedPart {
        agent: usize,
    },
    /// The first and the last of `count` agents that must all be apart.
    TooManyApart {
        agents: [usize; 2],
        count: usize,
        p: usize,
    },
    /// Settings that cannot go together, with the remedy.
    Misuse(&'static str),
    NoSuchAgent {
        agent: usize,
        n: u64,
    },
    TooManyLinks {
        limit: usize,
    },
    StartForm {
        expected: &'static str,
    },
    SumOverflow {
        attribute: usize,
        sum: i128,
    },
    CountOverflow {
        n: u128,
    },
    CostSpread,
    DecimalOverflow {
        value: f64,
        places: u32,
    },
    DecimalNotFinite {
        value: f64,
    },
    CostFault {
        fault: Fault,
        sum: i64,
    },
    ClauseFault {
        fault: Fault,
        clause: &'static str,
    },
    ForbiddenSize {
        part: usize,
        size: i64,
    },
    BreaksRequire {
        part: usize,
    },
    PartCount {
        p: i128,
    },
    Length {
        what: &'static str,
        found: usize,
        expected: usize,
        per: &'static str,
    },
    TooManyRows {
        limit: usize,
    },
    NoSuchPart {
        agent: usize,
        part: usize,
        p: usize,
    },
    CountMismatch {
        row: usize,
        placed: u128,
        count: u64,
    },
    UnstableCost,
    OverBudget {
        spent: f64,
        limit: f64,
    },
    OutsideValues {
        row: usize,
        value: i64,
        low: i64,
        high: i64,
    },
    SmallWorkspace {
        words: usize,
        needed: usize,
    },
    Asymmetric {
        parts: [usize; 2],
        costs: [f64; 2],
    },
    /// The whole message, since the points that it shows have any number of coordinates.
    #[cfg(feature = "alloc")]
    Curvature(alloc::string::String),
    /// A proof of infeasibility, with its numbers and the remedy.
    #[cfg(feature = "alloc")]
    Infeasible(alloc::string::String),
    Needs {
        method: Method,
        what: &'static str,
    },
}

impl From<Why> for Error {
    #[cold]
    fn from(why: Why) -> Self {
        let reason = Reason(why.clone());
        match why {
            Why::NoSize { .. }
            | Why::TooFewAgents { .. }
            | Why::TooManyAgents { .. }
            | Why::SizeGaps { .. }
            | Why::Contradiction { .. }
            | Why::NoAllowedPart { .. }
            | Why::TooManyApart { .. }
            | Why::NothingMeetsRequire => Self::Infeasible { reason },
            Why::SumOverflow { .. }
            | Why::CountOverflow { .. }
            | Why::CostSpread
            | Why::DecimalOverflow { .. } => Self::Overflow { reason },
            Why::CostFault { fault, .. } | Why::ClauseFault { fault, .. } => match fault {
                Fault::Overflow { .. } => Self::Overflow { reason },
                Fault::TooManyRanges => Self::Invalid { reason },
                _ => Self::Undefined { reason },
            },
            Why::ForbiddenSize { .. }
            | Why::BreaksRequire { .. }
            | Why::BreaksLink { .. }
            | Why::TooManyMoves { .. }
            | Why::NotConsecutive { .. }
            | Why::OutsideAllowedParts { .. }
            | Why::OverBudget { .. } => Self::Inadmissible { reason },
            #[cfg(feature = "alloc")]
            Why::Curvature(_) => Self::Curvature { reason },
            #[cfg(feature = "alloc")]
            Why::Infeasible(_) => Self::Infeasible { reason },
            Why::DecimalNotFinite { .. }
            | Why::PartCount { .. }
            | Why::Length { .. }
            | Why::TooManyRows { .. }
            | Why::NoSuchPart { .. }
            | Why::CountMismatch { .. }
            | Why::OutsideValues { .. }
            | Why::SmallWorkspace { .. }
            | Why::Asymmetric { .. }
            | Why::NoSuchAgent { .. }
            | Why::TooManyLinks { .. }
            | Why::StartForm { .. }
            | Why::Misuse(_)
            | Why::UnstableCost => Self::Invalid { reason },
            Why::Needs { method, .. } => Self::Method { method, reason },
        }
    }
}

impl Display for Reason {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            Why::NoSize { part, n } => {
                write!(f, "part {part} allows no size from 0 to the {n} agents; widen its `sizes`")
            }
            Why::TooFewAgents { least, n } => write!(
                f,
                "the parts need at least {least} agents and there are {n}; allow smaller `sizes` \
                 or use fewer parts"
            ),
            Why::TooManyAgents { most, n } => write!(
                f,
                "the parts hold at most {most} agents and there are {n}; allow larger `sizes` or \
                 use more parts"
            ),
            Why::SizeGaps { n } => write!(
                f,
                "no choice of allowed sizes adds up to the {n} agents; close a gap in `sizes`"
            ),
            Why::NothingMeetsRequire => f.write_str(
                "every partition with allowed sizes breaks `require`, `budget`, or a `pin`, \
                 `together` or `apart`; loosen one of them",
            ),
            Why::SumOverflow { attribute, sum } => write!(
                f,
                "attribute {attribute} can add up to {sum}, and a sum must lie in {}..={}; use \
                 coarser units",
                i64::MIN,
                i64::MAX
            ),
            Why::CountOverflow { n } => write!(
                f,
                "the counts add up to {n} agents and the limit is {}; count in larger units",
                i64::MAX
            ),
            Why::CostSpread => f.write_str(
                "the costs of the parts are too far apart to add up, which needs a spread below \
                 2^126, or finite floats below 1e290; scale the cost down",
            ),
            Why::DecimalOverflow { value, places } => write!(
                f,
                "{value:e} with {places} decimal places lies outside {}..={}; keep fewer places",
                i64::MIN,
                i64::MAX
            ),
            Why::DecimalNotFinite { value } => {
                write!(f, "{value} is not a finite number; drop or fill in the missing value")
            }
            Why::CostFault { fault, sum } => {
                let place = format_args!("a closure, where the largest sum is {sum},");
                describe(f, place, fault)
            }
            Why::ClauseFault { fault, clause } => describe(f, format_args!("`{clause}`"), fault),
            Why::ForbiddenSize { part, size } => {
                write!(f, "part {part} has {size} agents, which its `sizes` do not allow")
            }
            Why::BreaksRequire { part } => write!(f, "`require` does not hold in part {part}"),
            Why::PartCount { p } => write!(f, "`parts` is {p}; give a number in 1..={MAX_PARTS}"),
            Why::Length { what, found, expected, per } => write!(
                f,
                "{what} has {found} entries and needs {expected}; give one for each {per}"
            ),
            Why::TooManyRows { limit } => write!(
                f,
                "the input has more than the limit of {limit} rows; merge equal rows and pass \
                 them to `counted`"
            ),
            Why::NoSuchPart { agent, part, p } => {
                write!(f, "agent {agent} is assigned to part {part}; use a part in 0..{p}")
            }
            Why::CountMismatch { row, placed, count } => write!(
                f,
                "the parts hold {placed} agents of row {row}, which has {count}; place each once"
            ),
            Why::UnstableCost => f.write_str(
                "the cost gave two values for one partition; make it depend only on its inputs \
                 and on `params` that do not change",
            ),
            Why::OverBudget { spent, limit } => {
                write!(f, "the parts spend {spent} and the budget's limit is {limit}")
            }
            Why::OutsideValues { row, value, low, high } => write!(
                f,
                "row {row} holds {value}, and `values` allows {low}..={high}; widen `values`, or \
                 clamp the input"
            ),
            Why::SmallWorkspace { words, needed } => write!(
                f,
                "the workspace has {words} words and the table needs {needed}; size it with the \
                 declaration's `WORKSPACE_WORDS`"
            ),
            Why::Asymmetric { parts: [a, b], costs: [before, after] } => write!(
                f,
                "exchanging parts {a} and {b} changes the cost from {before} to {after}; drop \
                 `symmetric: true`"
            ),
            #[cfg(feature = "alloc")]
            Why::Curvature(ref message) | Why::Infeasible(ref message) => f.write_str(message),
            Why::Contradiction { link } => {
                write!(f, "{link} contradicts the other links; drop one of them")
            }
            Why::BreaksLink { link } => write!(f, "it breaks {link}"),
            Why::OutsideAllowedParts { agent, part } => {
                write!(f, "agent {agent} is in part {part}, which its `only_in` does not allow")
            }
            Why::NoAllowedPart { agent } => write!(
                f,
                "`only_in`, `pin` and `together` leave no part for agent {agent}; allow it one more"
            ),
            Why::TooManyApart { agents: [first, last], count, p } => write!(
                f,
                "`all_apart` of {count} agents, from agent {first} to agent {last}, needs as many \
                 parts and there are {p}; shorten the list, or use more parts"
            ),
            Why::TooManyMoves { moves, most } => {
                write!(f, "it moves {moves} agents and `max_moves` allows {most}")
            }
            Why::NotConsecutive { agent } => write!(
                f,
                "agent {agent} is in an earlier part than the agent before it, which \
                 `consecutive` does not allow"
            ),
            Why::Misuse(message) => f.write_str(message),
            Why::NoSuchAgent { agent, n } => {
                write!(f, "a link names agent {agent}; use an agent in 0..{n}")
            }
            Why::TooManyLinks { limit } => write!(
                f,
                "there are more links than the {limit} that this `agents` has room for; drop `agents`"
            ),
            Why::StartForm { expected } => {
                write!(f, "for this input `start_from` needs {expected}")
            }
            Why::Needs { what, .. } => write!(f, "it needs {what}"),
        }
    }
}

fn describe(f: &mut Formatter<'_>, place: fmt::Arguments<'_>, fault: Fault) -> fmt::Result {
    match fault {
        Fault::Overflow { signed, bits } => {
            let (letter, magnitude) = if signed { ('i', bits - 1) } else { ('u', bits) };
            let remedy = match bits {
                128 => "compute in `f64` and return `-> f64`",
                _ => "compute in `i128` (a cost then says `-> i128`)",
            };
            write!(
                f,
                "arithmetic in {place} leaves the range of {letter}{bits}, which ends at {}; \
                 {remedy}, or use coarser units",
                u128::MAX >> (128 - u32::from(magnitude))
            )
        }
        Fault::DivisionByZero => write!(f, "{place} divides by zero; handle that case"),
        Fault::DivisionByZeroWithoutSizes => write!(
            f,
            "{place} divides by zero; handle that case, or exclude empty parts with `sizes: 1..`"
        ),
        Fault::Domain => write!(
            f,
            "{place} takes an integer root or logarithm outside its domain; handle that case"
        ),
        Fault::NotANumber => write!(
            f,
            "{place} gives NaN, as 0 / 0 or the root of a negative number does; handle that case"
        ),
        Fault::NotANumberWithoutSizes => write!(
            f,
            "{place} gives NaN; handle that case, or exclude empty parts with `sizes: 1..`"
        ),
        Fault::TooManyRanges => write!(
            f,
            "{place} gives a `Sizes` of more than {INLINE_RANGES} ranges; enable the `alloc` \
             feature, or write the set as `a | b | c`"
        ),
    }
}

impl Display for Link {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pin { agent, part } => write!(f, "`pin({agent}, {part})`"),
            Self::Together(a, b) => write!(f, "`together({a}, {b})`"),
            Self::Apart(a, b) => write!(f, "`apart({a}, {b})`"),
        }
    }
}

// `main` prints an error with `Debug`, and that reader needs the remedy too.
impl Debug for Reason {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "\"{self}\"")
    }
}
