//! The largest dimensions that a problem may have.

/// The most parts that a problem may have.
pub const MAX_PARTS: usize = 1 << 20;

/// The most sums, p times d, of a general cost, whose closure gets them on the stack.
pub const MAX_GENERAL_SUMS: usize = 1 << 14;

/// The same with `agents`, where a solve keeps dozens of copies there.
pub const MAX_FIXED_SUMS: usize = 1 << 11;

/// The most parts with `agents`, for the same reason.
pub const MAX_FIXED_PARTS: usize = 256;

/// The most attributes or types. Rows are passed by value, so they must suit the stack.
pub const MAX_ATTRIBUTES: usize = 1024;

/// The largest `agents`. The solve takes some hundred bytes of stack for each.
pub const MAX_FIXED_AGENTS: usize = 4096;

/// The ranges that a `Sizes` holds without allocating.
pub(crate) const INLINE_RANGES: usize = 8;
