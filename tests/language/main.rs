//! The language of `partition_problem!`, through the public API.

mod budget;
