//! What an expression of the closure stands for.

use super::super::graph::{Graph, Id};
use crate::problem::source::{NumberType, Pattern, Reflect, Syntax, View};
use alloc::rc::Rc;
use alloc::vec::Vec;

pub(super) const I64: NumberType = NumberType::Integer { signed: true, bits: 64 };
pub(super) const USIZE: NumberType = NumberType::Integer { signed: false, bits: usize::BITS };

#[derive(Clone)]
pub(crate) enum Value<'a> {
    /// An integer literal has no type yet.
    Number(Id, Option<NumberType>),
    Truth(Id),
    /// A constant `f32`, which can only be cast.
    Single(f32),
    /// An array, a slice, a `Vec` or a tuple.
    List(Rc<[Value<'a>]>),
    /// A list among the parameters, which is read item by item.
    Borrowed(&'a dyn Reflect),
    /// An iterator, which is evaluated eagerly.
    Items(Rc<[Value<'a>]>),
    /// An iterator that has each item only under a condition.
    Filtered(Rc<[(Id, Value<'a>)]>),
    Optional(Option<Rc<Value<'a>>>),
    /// The two ends, where an open one is the empty tuple, and whether the second is included.
    Range(Rc<[Value<'a>; 2]>, bool),
    Closure(&'static [Pattern], &'static Syntax),
    /// A constant of a type that is not modelled.
    Foreign,
    /// Any value of an unknown type, as an opaque node that reads what the value may depend on.
    Unknown(Id),
}

impl<'a> Value<'a> {
    pub fn unit() -> Self {
        Self::Optional(None)
    }

    pub fn sum(id: Id) -> Self {
        Self::Number(id, Some(I64))
    }

    pub fn index(graph: &mut Graph<'_>, index: usize) -> Self {
        Self::Number(graph.integer(index as i128), Some(USIZE))
    }

    pub fn reflecting(graph: &mut Graph<'_>, value: &'a dyn Reflect) -> Self {
        match value.view() {
            View::Integer(value, kind) => Self::Number(graph.integer(value), Some(kind)),
            View::Real(value) => Self::Number(graph.real(value), Some(NumberType::Real)),
            View::Single(value) => Self::Single(value),
            View::Boolean(truth) => Self::Truth(graph.integer(truth.into())),
            View::List(_) => Self::Borrowed(value),
            View::Foreign => Self::Foreign,
        }
    }

    /// Adds the nodes that it depends on.
    pub fn nodes(&self, found: &mut Vec<Id>) {
        match self {
            Self::Number(id, _) | Self::Truth(id) | Self::Unknown(id) => found.push(*id),
            Self::List(items) | Self::Items(items) => {
                items.iter().for_each(|item| item.nodes(found))
            }
            Self::Range(ends, _) => ends.iter().for_each(|end| end.nodes(found)),
            Self::Optional(item) => item.iter().for_each(|item| item.nodes(found)),
            Self::Filtered(items) => items.iter().for_each(|(condition, item)| {
                found.push(*condition);
                item.nodes(found);
            }),
            Self::Single(_) | Self::Borrowed(_) | Self::Closure(..) | Self::Foreign => {}
        }
    }

    /// The length of a list.
    pub fn len(&self) -> Option<usize> {
        match self {
            Self::List(items) => Some(items.len()),
            Self::Borrowed(list) => {
                if let View::List(len) = list.view() {
                    Some(len)
                } else {
                    None
                }
            }
            _ => None,
        }
    }

    /// An item of a list.
    pub fn item(&self, graph: &mut Graph<'_>, index: usize) -> Option<Self> {
        match self {
            Self::List(items) => items.get(index).cloned(),
            &Self::Borrowed(list) if index < self.len()? => {
                Some(Self::reflecting(graph, list.item(index)))
            }
            _ => None,
        }
    }
}
