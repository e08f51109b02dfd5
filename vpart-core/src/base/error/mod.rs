//! What can go wrong. Errors hold numbers, not strings, so that they need no allocator.

mod reason;

pub use reason::Reason;
pub(crate) use reason::Why;

use crate::base::method::Method;
use core::fmt::{self, Display, Formatter};
use core::time::Duration;

/// Beyond this a refusal does not advise a higher `memory_limit`: 1 TiB, or the address space.
const MOST_INSTALLED_BYTES: u64 = if usize::BITS < 64 { usize::MAX as u64 } else { 1 << 40 };

/// Why there is no answer. The `Display` form gives the value, the limit and the remedy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// It is proven that no admissible partition exists.
    #[non_exhaustive]
    Infeasible {
        /// What rules them all out.
        reason: Reason,
    },
    /// A sum, a cost or a converted decimal does not fit its type.
    #[non_exhaustive]
    Overflow {
        /// What overflowed.
        reason: Reason,
    },
    /// A closure has no value: it returned NaN, divided by zero, or took an integer root or
    /// logarithm outside its domain.
    #[non_exhaustive]
    Undefined {
        /// What happened, and where.
        reason: Reason,
    },
    /// A limit ended the solve before there was an answer of the kind asked for.
    #[non_exhaustive]
    Limit {
        /// Which one.
        limit: Limit,
        /// Whether the call was `best_effort`, which then found no admissible partition in time.
        best_effort: bool,
    },
    /// The cost does not have the `curvature` that its declaration claims.
    #[non_exhaustive]
    Curvature {
        /// The points that show it.
        reason: Reason,
    },
    /// A given partition breaks `sizes`, `require`, `budget` or a link.
    #[non_exhaustive]
    Inadmissible {
        /// The first rule that it breaks.
        reason: Reason,
    },
    /// The input, a parameter or a closure is malformed.
    #[non_exhaustive]
    Invalid {
        /// What is wrong with it.
        reason: Reason,
    },
    /// The engine that [`Instance::method`](crate::Instance::method) forced does not apply.
    #[non_exhaustive]
    Method {
        /// The forced engine.
        method: Method,
        /// What it needs.
        reason: Reason,
    },
}

/// The limit behind an [`Error::Limit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The `time_limit` passed.
    #[non_exhaustive]
    Time {
        /// The setting.
        allowed: Duration,
    },
    /// The `work_limit` was used up.
    #[non_exhaustive]
    Work {
        /// The setting.
        allowed: u64,
    },
    /// A table would pass the `memory_limit`, or the allocator refused it.
    #[non_exhaustive]
    Memory {
        /// The estimate in bytes, saturated.
        needed: u64,
        /// The setting, in bytes.
        allowed: u64,
    },
    /// The `cancel` flag was raised.
    Cancelled,
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Self {
        Self::Limit { limit, best_effort: false }
    }
}

impl Error {
    /// Whether a slice of work, or the whole of it, has run out.
    #[cfg(feature = "alloc")]
    pub(crate) fn is_out_of_work(&self) -> bool {
        matches!(self, Self::Limit { limit: Limit::Work { .. }, .. })
    }

    /// The same error, as `best_effort` reports it.
    pub(crate) fn without_partition(self) -> Self {
        match self {
            Self::Limit { limit, .. } => Self::Limit { limit, best_effort: true },
            other => other,
        }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Infeasible { reason } => write!(f, "no admissible partition exists: {reason}"),
            Self::Overflow { reason } => write!(f, "overflow: {reason}"),
            Self::Undefined { reason } | Self::Curvature { reason } | Self::Invalid { reason } => {
                reason.fmt(f)
            }
            Self::Inadmissible { reason } => write!(f, "the partition is not admissible: {reason}"),
            Self::Method { method, reason } => write!(
                f,
                "the {method} does not apply: {reason}; drop `method` to let the planner choose"
            ),
            Self::Limit { limit, best_effort: true } => {
                write!(f, "no admissible partition was found: {limit}")
            }
            Self::Limit { limit, best_effort: false } => write!(
                f,
                "no optimum was proven: {limit}, or call `best_effort` to get a partition without \
                 a proof"
            ),
        }
    }
}

impl Display for Limit {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Time { allowed } => {
                write!(f, "the time limit of {allowed:?} passed; raise `time_limit`")
            }
            Self::Work { allowed } => {
                write!(f, "the work limit of {allowed} steps was used up; raise `work_limit`")
            }
            Self::Memory { needed, allowed } if needed <= allowed => write!(
                f,
                "the allocator refused {}, although the memory limit is {}; lower `memory_limit`",
                Bytes(needed),
                Bytes(allowed)
            ),
            Self::Memory { needed, allowed } if needed > MOST_INSTALLED_BYTES => write!(
                f,
                "the estimated memory is {} and the memory limit is {}; no machine has \
                 the room for such a `memory_limit`, so round the attributes to coarser units, or use fewer parts",
                Bytes(needed),
                Bytes(allowed)
            ),
            Self::Memory { needed, allowed } => write!(
                f,
                "the estimated memory is {} and the memory limit is {}; raise `memory_limit`, or \
                 round the attributes to coarser units",
                Bytes(needed),
                Bytes(allowed)
            ),
            Self::Cancelled => f.write_str("the solve was cancelled; leave the `cancel` flag down"),
        }
    }
}

impl core::error::Error for Error {}

/// A byte count in the largest binary unit that fits.
pub(crate) struct Bytes(pub u64);

impl Display for Bytes {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        const UNITS: [&str; 6] = ["KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
        match self.0 {
            u64::MAX => f.write_str("more than 16 EiB"),
            bytes @ ..1024 => write!(f, "{bytes} bytes"),
            bytes => {
                let power = bytes.ilog2() / 10;
                let amount = bytes as f64 / (1_u64 << (10 * power)) as f64;
                write!(f, "{amount:.1} {}", UNITS[power as usize - 1])
            }
        }
    }
}
