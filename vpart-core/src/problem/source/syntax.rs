//! The abstract syntax of a closure. Names are resolved to numbered slots, and references and
//! dereferences are dropped, since nothing is borrowed mutably.

#![allow(missing_docs)]

/// One closure.
pub struct Quoted {
    /// What [`Source::record`](super::Source::record) knows it by.
    pub number: usize,
    pub inputs: &'static [(Input, Pattern)],
    pub body: Syntax,
    pub slots: usize,
    /// The number of native expressions whose values are recorded.
    pub sites: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Input {
    Sums,
    Size,
    Part,
    Attribute,
    Total,
    Agents,
    Parts,
    First,
}

pub enum Pattern {
    Ignore,
    Bind(usize),
    /// A tuple or an array.
    Items(&'static [Pattern]),
    /// Any other pattern. Its slots get the whole value, and only native expressions read them.
    Native(&'static [usize]),
}

pub enum Syntax {
    Integer(i128),
    Real(f64),
    Boolean(bool),
    Local(usize),
    Parameter(usize),
    /// A function of `reads` alone.
    Native {
        /// Where the tape has its values, if it does.
        site: Option<usize>,
        reads: &'static [Syntax],
        /// Whether it can have several values in one call of the closure.
        repeats: bool,
        text: &'static str,
    },
    /// A field that is named like an attribute, and what it is if its base is no row.
    Attribute(&'static Syntax, usize, Option<&'static Syntax>),
    /// An operator or a method, with the receiver first.
    Apply(Operation, &'static [Syntax]),
    Cast(&'static Syntax, NumberType),
    /// A tuple or an array.
    List(&'static [Syntax]),
    Closure(&'static [Pattern], &'static Syntax),
    /// Statements, and a value last.
    Block(&'static [Syntax]),
    Let(Pattern, &'static Syntax),
    Assign {
        slot: usize,
        indices: &'static [Syntax],
        operation: Option<Operation>,
        value: &'static Syntax,
    },
    /// The condition and both branches.
    If(&'static [Syntax; 3]),
    /// The items and the body.
    For(Pattern, &'static [Syntax; 2]),
    While(&'static [Syntax; 2]),
    Return(&'static Syntax),
    /// Source text that the analysis cannot follow.
    Unsupported(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberType {
    Integer {
        signed: bool,
        bits: u32,
    },
    Real,
    /// `f32`, whose arithmetic the analysis does not follow.
    Single,
}

/// Methods have the names that `core` gives them, but for the extremes of an iterator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[rustfmt::skip]
pub enum Operation {
    // Operators.
    Add, Sub, Mul, Div, Rem, Shl, Shr, Neg, Not, BitAnd, BitOr, Lt, Le, Gt, Ge, Eq, Ne,
    // Methods of numbers.
    Abs, UnsignedAbs, AbsDiff, Max, Min, Clamp, Pow, Isqrt, DivEuclid, RemEuclid, DivCeil,
    SaturatingAdd, SaturatingSub, SaturatingMul, Signum, IsPositive, IsNegative,
    Powi, Powf, Sqrt, Exp, Ln, Ln1p, Log2, Log10, Floor, Ceil, Round, Recip,
    // Arrays, ranges and options.
    Index, Repeat, Range, RangeInclusive, Contains, Len, Iter, IntoIter, AsFlattened, Windows,
    First, Last, Sorted, Clone, Unwrap, UnwrapOr, Call,
    // Iterators.
    Map, FlatMap, Filter, Flatten, Zip, Chain, Enumerate, Rev, Skip, Take, Collect,
    Sum, Product, Count, Largest, Smallest, Fold, Reduce, All, Any,
}
