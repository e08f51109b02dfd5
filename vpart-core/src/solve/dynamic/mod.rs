//! The solve of a declaration without `agents`: presolve, audit, run the engines, verify.

mod agents;
mod declared;
mod job;
mod linked;
mod postsolve;
pub(crate) mod spilled;

pub(crate) use agents::Agents;
pub(crate) use job::{Answer, Request, plan, solve};
