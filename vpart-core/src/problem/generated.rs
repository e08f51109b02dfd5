//! What generated code needs of this layer.

pub use super::checked::witness::is_unmarked;
pub use super::checked::{Fault, Guard, fallbacks, operands, receiver, update};
pub use super::cost::Returned;
pub use super::formula::{Arithmetic, Coefficient, NoCoefficient};
pub use super::named::base;
#[cfg(feature = "alloc")]
pub use super::parts::RunTime;
pub use super::parts::{Const, PartCount};
pub use super::sharing::{Sharing, Threads, Unshared};
pub use super::sizes::constant::{ConstantSet, Span, span_of, sum_of_sizes};
pub use super::sizes::{Count, SizeSink, allow, allow_between, allow_even};
#[cfg(feature = "alloc")]
pub use super::source;
pub use super::spread::spread;
pub use super::{Combine, Curvature, Problem, Separability, Shape, Whole};
