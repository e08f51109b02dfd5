//! The public names of the engines. Their numbers are stored, so a new one goes at the end.

use core::fmt::{self, Display, Formatter};

/// An engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Method {
    /// Tries every admissible partition, less mirror images. It needs no table.
    Enumeration,
    /// Marks the reachable sums in a bitset (Theorem 2.2). For small attributes.
    DenseTable,
    /// Keeps the reachable sums in a hash table (Theorem 2.2). For few sums in a wide range.
    HashedTable,
    /// Fills the parts one by one over the grid of counts (Theorem 2.3). For separable costs and
    /// few distinct rows.
    TypesTable,
    /// Capacity-scaling flow (Theorem 2.7, part 2). For convex, completely separable type problems.
    ConvexFlow,
    /// Augmenting steps towards a bound, with branch and bound behind them (Theorem 2.7, part 1).
    /// For convex, completely separable costs.
    Augmentation,
    /// Lists the subsets that could be in a better partition and searches their exact covers. For
    /// one large attribute and a symmetric convex cost (Proposition 2.4).
    SubsetSearch,
    /// Searches the vertices of the polytope of sums (Section 4). For concave costs.
    Vertices,
    /// Branch and price (Section 3). For separable costs, with or without a `budget`.
    Pricing,
    /// Improves a partition by moves and swaps. It proves nothing by itself.
    LocalSearch,
    /// Lists the subsets of two halves and joins them by their sums. For balancing several wide
    /// attributes.
    MeetInTheMiddle,
    /// Dynamic programming over the cuts between parts. For `consecutive: true`.
    Cuts,
}

impl Display for Method {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Enumeration => "enumeration",
            Self::DenseTable => "dense table",
            Self::HashedTable => "hashed table",
            Self::TypesTable => "types table",
            Self::ConvexFlow => "convex flow",
            Self::Augmentation => "augmentation",
            Self::SubsetSearch => "subset search",
            Self::Vertices => "vertex search",
            Self::Pricing => "branch and price",
            Self::LocalSearch => "local search",
            Self::MeetInTheMiddle => "meet in the middle",
            Self::Cuts => "table of cuts",
        })
    }
}
