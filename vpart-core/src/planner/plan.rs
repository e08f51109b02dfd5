//! Which engine runs, and why.

use crate::base::error::Bytes;
use crate::base::method::Method;
use crate::search::Estimate;
use core::fmt::{self, Display, Formatter};

/// What a solve would do, from [`Instance::plan`](crate::Instance::plan).
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub(crate) method: Method,
    pub(crate) reason: &'static str,
    pub(crate) estimate: Estimate,
    #[cfg(feature = "alloc")]
    pub(crate) structure: alloc::string::String,
}

impl Plan {
    pub(crate) fn new(method: Method, reason: &'static str, estimate: Estimate) -> Self {
        Self {
            method,
            reason,
            estimate,
            #[cfg(feature = "alloc")]
            structure: alloc::string::String::new(),
        }
    }

    /// The engine that would run.
    pub fn method(&self) -> Method {
        self.method
    }

    /// Why that engine, in words.
    pub fn reason(&self) -> &str {
        self.reason
    }

    /// What the analysis of the closures recognized, in words, or what stopped it and a wording
    /// that would not. It is empty with `agents`, where nothing is analysed.
    pub fn structure(&self) -> &str {
        #[cfg(feature = "alloc")]
        return &self.structure;
        #[cfg(not(feature = "alloc"))]
        ""
    }

    /// The estimated peak memory of the engine in bytes, as `memory_limit` counts it.
    pub fn memory(&self) -> u64 {
        self.estimate.bytes as u64
    }

    /// The estimated work in the steps that `work_limit` counts, saturated. It is rough.
    pub fn work(&self) -> u64 {
        self.estimate.steps as u64
    }
}

impl Display for Plan {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { method, reason, estimate, .. } = self;
        let memory = Bytes(self.memory());
        write!(f, "{method}, because {reason} (about {:.0e} steps and {memory})", estimate.steps)?;
        match self.structure() {
            "" => Ok(()),
            structure => write!(f, "; {structure}"),
        }
    }
}
