//! An expression graph with hash-consing: equal expressions are one node, and a node comes after
//! its operands.
//!
//! Integer nodes are exact, whatever the closure's types. Real nodes keep the closure's operations
//! wherever a subtraction could magnify another rounding. Truth values are the integers 0 and 1.
//! Each variable carries its range, and what is simplified or proven holds on those ranges.

mod arithmetic;
mod band;
mod curvature;
mod integers;
mod interval;
mod logic;
mod program;
mod properties;
mod rewrite;
mod simplify;

pub(super) use band::Band;
pub(super) use curvature::{Bend, Trend};
pub(super) use interval::Range;
pub(super) use program::Program;
pub(super) use properties::{Properties, Support};

use crate::base::wide::Wide;
use alloc::boxed::Box;
use alloc::vec::Vec;
use hashbrown::HashTable;
use smallvec::SmallVec;

/// The work after which the analysis gives up, in nodes and operands. It trades the facts about
/// tens of thousands of different parts against some tens of milliseconds.
pub(super) const MOST_WORK: usize = 1 << 19;
/// What a unit of that work takes, and what it may leave in memory.
const STEPS_PER_WORK: u64 = 100;
pub(super) const BYTES_PER_WORK: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Id(u32);

/// One sum of one part, or its size. A term of a separable cost reads those of part 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Variable {
    pub part: usize,
    pub attribute: Option<usize>,
    pub range: (i64, i64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Function {
    Sqrt,
    Exp,
    Ln,
    Ln1p,
    Log2,
    Log10,
    Floor,
    Ceil,
    Round,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sort {
    Integer,
    Real,
    Truth,
    /// The truth of its last operand, unless rounding has it the other way.
    Comparison,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    Integer(i128),
    /// The bits of an `f64`.
    Real(u64),
    Variable(Variable),
    /// A factor for each integer operand, and a constant. No operand is itself linear.
    Linear(SmallVec<[i128; 1]>, i128),
    /// Of any number of reals.
    Add,
    /// Of a real.
    Neg,
    Abs,
    Mul,
    /// Integers round towards zero.
    Div,
    DivFloor,
    Rem,
    RemEuclid,
    Isqrt,
    Power(i32),
    Powf,
    Function(Function),
    ToReal,
    Truncate,
    Max,
    Min,
    /// Of an integer.
    NotPositive,
    /// Of two reals.
    Less {
        or_equal: bool,
    },
    /// A condition and two values.
    Select,
    /// Values from the argument `first` on. Reals are given by their bits.
    Table {
        first: i64,
        values: Box<[i128]>,
        is_real: bool,
    },
    /// An unknown function of the operands, with a number that makes it equal to no other.
    Opaque(u32, Sort),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Node {
    pub op: Op,
    pub operands: SmallVec<[Id; 4]>,
}

/// The analysis has used up its own allowance, or met a limit of the solve.
#[derive(Debug)]
pub(super) struct Exhausted;

pub(super) struct Graph<'m> {
    nodes: Vec<(Node, Properties)>,
    known: HashTable<Id>,
    hasher: hashbrown::DefaultHashBuilder,
    /// The number of parts, and what each attribute and then the sizes add up to over all of them.
    totals: (usize, Vec<i64>),
    work: usize,
    most_work: usize,
    metered: usize,
    /// Takes steps, and says whether the solve may go on.
    spend: &'m mut dyn FnMut(u64) -> bool,
}

impl<'m> Graph<'m> {
    pub fn new(
        totals: (usize, Vec<i64>),
        most_work: usize,
        spend: &'m mut dyn FnMut(u64) -> bool,
    ) -> Self {
        let (nodes, known) = (Vec::with_capacity(32), HashTable::with_capacity(32));
        Self {
            nodes,
            known,
            hasher: Default::default(),
            totals,
            work: 0,
            most_work,
            metered: 0,
            spend,
        }
    }

    /// Counts `work` that may take memory, and reports all work so far to the meter.
    pub fn tick(&mut self, work: usize) -> Result<(), Exhausted> {
        self.work = self.work.saturating_add(work);
        if self.work > self.most_work {
            return Err(Exhausted);
        }
        let fresh = self.work - core::mem::replace(&mut self.metered, self.work);
        self.spend(fresh as u64 * STEPS_PER_WORK)
    }

    /// Meters work that takes no memory.
    pub fn spend(&mut self, steps: u64) -> Result<(), Exhausted> {
        if (self.spend)(steps) { Ok(()) } else { Err(Exhausted) }
    }

    pub fn work(&self) -> usize {
        self.work
    }

    pub fn has_room_for(&self, work: usize) -> bool {
        self.work.saturating_add(work) <= self.most_work
    }

    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id.0 as usize].0
    }

    pub fn of(&self, id: Id) -> &Properties {
        &self.nodes[id.0 as usize].1
    }

    pub fn range(&self, id: Id) -> Range {
        self.of(id).range
    }

    pub fn is_real(&self, id: Id) -> bool {
        matches!(self.range(id), Range::Real { .. })
    }

    pub fn value(&self, id: Id) -> Option<Wide> {
        match self.node(id).op {
            Op::Integer(value) => Some(Wide::Integer(value)),
            Op::Real(bits) => Some(Wide::Real(f64::from_bits(bits))),
            _ => None,
        }
    }

    pub fn as_integer(&self, id: Id) -> Option<i128> {
        if let Op::Integer(value) = self.node(id).op { Some(value) } else { None }
    }

    pub fn as_real(&self, id: Id) -> Option<f64> {
        if let Op::Real(bits) = self.node(id).op { Some(f64::from_bits(bits)) } else { None }
    }

    pub fn as_variable(&self, id: Id) -> Option<Variable> {
        if let Op::Variable(variable) = self.node(id).op { Some(variable) } else { None }
    }

    pub fn is_size(&self, id: Id) -> bool {
        self.as_variable(id).is_some_and(|variable| variable.attribute.is_none())
    }

    pub fn integer(&mut self, value: i128) -> Id {
        self.intern(Op::Integer(value), &[])
    }

    pub fn real(&mut self, value: f64) -> Id {
        self.intern(Op::Real(value.to_bits()), &[])
    }

    pub fn constant(&mut self, value: Wide) -> Id {
        match value {
            Wide::Integer(value) => self.integer(value),
            Wide::Real(value) => self.real(value),
        }
    }

    pub fn zero(&mut self, is_real: bool) -> Id {
        if is_real { self.real(0.0) } else { self.integer(0) }
    }

    pub fn variable(&mut self, variable: Variable) -> Id {
        self.intern(Op::Variable(variable), &[])
    }

    pub fn opaque(&mut self, sort: Sort, operands: &[Id]) -> Id {
        self.intern(Op::Opaque(self.nodes.len() as u32, sort), operands)
    }

    /// The node as it stands, or its value if it has only one.
    fn intern(&mut self, op: Op, operands: &[Id]) -> Id {
        use core::hash::BuildHasher;
        self.work += 1 + operands.len() / 2;
        let node = Node { op, operands: SmallVec::from_slice(operands) };
        let hash = self.hasher.hash_one(&node);
        if let Some(&id) = self.known.find(hash, |&id| *self.node(id) == node) {
            return id;
        }
        let (range, is_constant) = self.range_of(&node);
        if let Some(value) = is_constant {
            return self.constant(value);
        }
        let form = self.form_of(&node);
        let id = Id(self.nodes.len() as u32);
        let properties =
            self.properties(&node, range, form.map(|(form, factor)| (form.unwrap_or(id), factor)));
        self.nodes.push((node, properties));
        let (nodes, hasher) = (&self.nodes, &self.hasher);
        self.known.insert_unique(hash, id, |id| hasher.hash_one(&nodes[id.0 as usize].0));
        id
    }

    /// The range of a new node, and its value if it is constant without being written as one.
    fn range_of(&self, node: &Node) -> (Range, Option<Wide>) {
        let Node { op, operands } = node;
        let range = interval::enclose(op, operands.len(), |at| self.range(operands[at]));
        let value = match op {
            Op::Integer(_) | Op::Real(_) | Op::Opaque(..) => None,
            _ if !operands.is_empty() && operands.iter().all(|&id| self.value(id).is_some()) => {
                let operand = |at: usize| self.value(operands[at]).unwrap_or(arithmetic::FAULT);
                let value = arithmetic::evaluate(op, operands.len(), operand);
                Some(value).filter(|value| !value.to_f64().is_nan())
            }
            _ => range.only_value(),
        };
        (range, value)
    }
}
