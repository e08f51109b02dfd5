//! The solve of a declaration without `agents`: presolve, audit, run the engines, verify.

mod agents;
mod branching;
mod declared;
mod formulation;
mod job;
mod postsolve;
mod prepared;
mod shifted;
pub(crate) mod spilled;

pub(crate) use agents::Agents;
pub(crate) use job::{Answer, Request, plan, solve};
