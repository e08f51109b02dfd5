//! A declaration that has passed every check.

use crate::curvature::Derived;
use crate::parse::Header;
use crate::tokens::mentions;
use proc_macro2::{Ident, TokenStream};
use quote::ToTokens;
use syn::{Expr, Field, GenericParam, Pat};

/// The struct to define. It is emitted even after an error, so that its uses add no more.
pub struct Item {
    pub header: Header,
    pub params: Option<Vec<Field>>,
}

pub struct Problem {
    pub item: Item,
    pub parts: Parts,
    pub attributes: Attributes,
    pub separability: Separability,
    pub maximize: bool,
    pub cost: Cost,
    pub cost_type: syn::Type,
    pub combine: Combine,
    pub consecutive: bool,
    /// As declared.
    pub curvature: Option<Curvature>,
    pub derived: Option<Derived>,
    pub declared_symmetric: bool,
    pub sizes: Sizes,
    pub require: Option<Closure>,
    pub budget: Option<Budget>,
    pub agents: Option<Expr>,
    pub values: Option<Expr>,
}

pub struct Budget {
    pub spend: Closure,
    pub spend_type: syn::Type,
    pub limit: Expr,
}

pub enum Parts {
    Constant(Expr),
    RunTime(Expr),
}

pub struct Attributes {
    pub count: Expr,
    /// Empty if only the count was given.
    pub names: Vec<Ident>,
    pub are_types: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Separability {
    General,
    Separable,
    Complete,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Combine {
    Sum,
    Worst,
    Spread,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Curvature {
    Convex,
    Concave,
    Affine,
}

pub enum Cost {
    Shared(Box<Closure>),
    /// In the order of the attributes.
    PerAttribute(Vec<Closure>),
}

/// What a closure parameter stands for.
#[derive(Clone, Copy, PartialEq)]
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

#[derive(Clone)]
pub struct Closure {
    pub inputs: Vec<(Input, Pat)>,
    pub body: Expr,
    pub returns: Option<syn::Type>,
    /// Whether it is a cost or a `spend` that is `i64` because no closure says otherwise.
    pub has_default_type: bool,
    /// The level at which it sees the sums.
    pub level: Separability,
    pub literal_indices: Vec<LiteralIndex>,
}

/// An index into an input that can be checked at compile time.
#[derive(Clone)]
pub struct LiteralIndex {
    pub index: syn::LitInt,
    /// Whether it picks a part, and not an attribute.
    pub of_part: bool,
    /// Whether it is evaluated only under some condition.
    pub conditional: bool,
}

pub enum Sizes {
    Shared(SizeSet),
    /// The sets, and the whole list for errors to point at.
    Listed(Vec<SizeSet>, TokenStream),
    /// `[set; count]`, with a constant count.
    Repeated(SizeSet, Box<Expr>),
    Closure(Box<Closure>),
}

/// The alternatives of `a | b | c`.
pub type SizeSet = Vec<SizeTerm>;

pub enum SizeTerm {
    Any,
    Even,
    Range(syn::ExprRange),
    Value(Expr),
}

impl Item {
    pub fn has_parameter_in(&self, tokens: &impl ToTokens) -> bool {
        mentions(tokens, &|ident| {
            self.header.generics.params.iter().any(|parameter| match parameter {
                GenericParam::Const(constant) => constant.ident == *ident,
                GenericParam::Type(ty) => ty.ident == *ident,
                GenericParam::Lifetime(_) => false,
            })
        })
    }

    /// Whether `tokens` depend on the struct, and so cannot stand in a free constant.
    pub fn is_generic(&self, tokens: &impl ToTokens) -> bool {
        self.has_parameter_in(tokens) || mentions(tokens, &|ident| ident == "Self")
    }
}

impl Cost {
    pub fn closures(&self) -> &[Closure] {
        match self {
            Self::Shared(closure) => std::slice::from_ref(closure),
            Self::PerAttribute(closures) => closures,
        }
    }
}

impl Sizes {
    /// One set for all parts or one for each, unless a closure gives them.
    pub fn sets(&self) -> Option<&[SizeSet]> {
        match self {
            Self::Shared(set) | Self::Repeated(set, _) => Some(std::slice::from_ref(set)),
            Self::Listed(sets, _) => Some(sets),
            Self::Closure(_) => None,
        }
    }
}

impl Closure {
    pub fn reads(&self, input: Input) -> bool {
        self.inputs.iter().any(|(asked, _)| *asked == input)
    }
}

impl Problem {
    pub fn cost_closures(&self) -> &[Closure] {
        self.cost.closures()
    }

    /// The closures that see a partition.
    pub fn closures(&self) -> impl Iterator<Item = &Closure> {
        let spend = self.budget.as_ref().map(|budget| &budget.spend);
        self.cost_closures().iter().chain(&self.require).chain(spend)
    }

    pub fn reads(&self, input: Input) -> bool {
        self.closures().any(|closure| closure.reads(input))
    }

    /// Whether parts with the same size set are interchangeable.
    pub fn is_symmetric(&self) -> bool {
        (self.separability != Separability::General || self.declared_symmetric)
            && !self.reads(Input::Part)
            && !self.reads(Input::First)
    }
}
