//! The heuristics of a declaration with `agents`: a greedy partition, then simulated annealing. They
//! work in arrays that the caller provides.

pub(crate) mod annealing;
pub(crate) mod greedy;
pub(crate) mod standing;
