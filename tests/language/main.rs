//! The language of `partition_problem!`, through the public API.
//!
//! Most tests call `evaluate`, which runs the generated code without compiling a solver for it.

mod arithmetic;
mod budget;
mod clauses;
mod curvature;
mod hygiene;
mod items;
pub mod lints;
mod own_types;
mod quotation;
mod sizes;
mod spread;

/// The value of a separable closure on one agent with the attributes `a` and `b`.
macro_rules! value {
    ($row:expr, $($closure:tt)*) => {{
        vpart::partition_problem! {
            #[derive(Debug)]
            struct Probe { parts: 1, attributes: [a, b], separability: separable, minimize: $($closure)* }
        }
        Probe.evaluate([$row], &[0])
    }};
}
pub(crate) use value;
