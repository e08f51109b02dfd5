//! The table of sums as a bitset, in which placing a bundle is one shifted OR for each part. It works
//! in memory that its caller provides, so `solve_in` and the planner run the same table.

#[cfg(feature = "alloc")]
mod dynamic;
#[cfg(feature = "alloc")]
pub(crate) mod entry;
mod fill;
mod kernel;
mod recover;
mod scan;
mod table;

pub(crate) use fill::{Staging, Tile};
pub(crate) use recover::Recovery;
pub(crate) use scan::Scanner;
pub(crate) use table::{Memory, Table};
