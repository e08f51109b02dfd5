//! Symbolic execution of a closure's syntax. Loops are unrolled, and both branches of a condition
//! on the sums are followed and merged, so that one pass gives the closure's value for all sums.

mod control;
mod iterators;
mod lists;
mod numbers;
mod value;

pub(super) use value::Value;

use super::graph::{Exhausted, Graph, Id, Sort, Support};
use crate::problem::source::{Input, Operation, Pattern, Quoted, Snapshot, Syntax};
use alloc::vec;
use alloc::vec::Vec;
use smallvec::SmallVec;

/// What the analysis could not follow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Obstacle {
    Source(&'static str),
    Operation(Operation),
    /// A cast that may wrap or round to `f32`.
    Cast,
    /// A name that does not mean what the macro took it for.
    Name,
    /// A pattern or an assignment.
    Statement,
}

pub(super) enum Stop {
    Blocked(Obstacle),
    /// A native expression is constant, and there is no recording to look it up in.
    NeedsRecording,
    Exhausted,
    /// Not an error: the closure has returned on this path.
    Returned,
}

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Self {
        Self::Exhausted
    }
}

type Outcome<'a> = Result<Value<'a>, Stop>;

/// The values that each native expression took in one real call of the closure.
pub(super) type Recording = Vec<Vec<Snapshot>>;

#[derive(Default)]
pub(super) struct Remarks {
    /// The first thing that became an unknown function.
    pub obstacle: Option<Obstacle>,
    /// Whether some integer may leave the range of its type.
    pub may_overflow: bool,
}

pub(super) struct Interpreter<'a, 'g, 'm> {
    graph: &'g mut Graph<'m>,
    parameters: &'a [Value<'a>],
    recording: Option<&'a Recording>,
    /// How often each native expression has been looked up.
    pub lookups: Vec<usize>,
    pub remarks: Remarks,
    slots: Vec<Value<'a>>,
    /// Assignments under a condition, each with the value that it replaced.
    undo: Vec<(usize, Value<'a>)>,
    frame: control::Frame<'a>,
}

impl<'a, 'g, 'm> Interpreter<'a, 'g, 'm> {
    pub fn new(
        graph: &'g mut Graph<'m>,
        parameters: &'a [Value<'a>],
        recording: Option<&'a Recording>,
    ) -> Self {
        let (lookups, slots, undo) = (Vec::new(), Vec::new(), Vec::new());
        Self {
            graph,
            parameters,
            recording,
            lookups,
            remarks: Remarks::default(),
            slots,
            undo,
            frame: Default::default(),
        }
    }

    /// The closure's value, which has the type `sort`.
    pub fn run(
        &mut self,
        closure: &'static Quoted,
        sort: Sort,
        input: &mut dyn FnMut(&mut Graph<'m>, Input) -> Option<Value<'a>>,
    ) -> Result<Id, Stop> {
        (self.slots, self.lookups) = (vec![Value::Foreign; closure.slots], vec![0; closure.sites]);
        for (name, pattern) in
            closure.inputs.iter().filter(|input| !matches!(input.1, Pattern::Ignore))
        {
            let value = input(self.graph, *name).ok_or(Stop::Blocked(Obstacle::Source("first")))?;
            self.bind(pattern, value)?;
        }
        let value = self.body(&closure.body)?;
        Ok(self.typed(&value, sort))
    }

    /// A value that Rust has found to be of the type `sort`.
    fn typed(&mut self, value: &Value<'a>, sort: Sort) -> Id {
        match (value, sort) {
            (&Value::Truth(id), Sort::Truth) => id,
            (&Value::Number(id, _), Sort::Integer | Sort::Real)
                if self.graph.is_real(id) == (sort == Sort::Real) =>
            {
                id
            }
            _ => self.opaque(sort, core::slice::from_ref(value), Obstacle::Statement),
        }
    }

    fn opaque(&mut self, sort: Sort, operands: &[Value<'a>], obstacle: Obstacle) -> Id {
        let mut nodes = Vec::new();
        operands.iter().for_each(|operand| operand.nodes(&mut nodes));
        nodes.retain(|&id| self.graph.of(id).form != Support::Nothing);
        self.remarks.obstacle.get_or_insert(obstacle);
        self.graph.opaque(sort, &nodes)
    }

    fn unknown(&mut self, operands: &[Value<'a>], obstacle: Obstacle) -> Value<'a> {
        Value::Unknown(self.opaque(Sort::Integer, operands, obstacle))
    }

    fn bind(&mut self, pattern: &Pattern, value: Value<'a>) -> Result<(), Stop> {
        match pattern {
            Pattern::Ignore => {}
            Pattern::Bind(slot) => self.slots[*slot] = value,
            Pattern::Native(slots) => {
                slots.iter().for_each(|&slot| self.slots[slot] = value.clone())
            }
            Pattern::Items(patterns) if value.len() == Some(patterns.len()) => {
                for (index, pattern) in patterns.iter().enumerate() {
                    let item = value.item(self.graph, index).unwrap_or(Value::Foreign);
                    self.bind(pattern, item)?;
                }
            }
            Pattern::Items(patterns) => {
                for pattern in *patterns {
                    let item = self.unknown(core::slice::from_ref(&value), Obstacle::Statement);
                    self.bind(pattern, item)?;
                }
            }
        }
        Ok(())
    }

    fn all(&mut self, operands: &'static [Syntax]) -> Result<SmallVec<[Value<'a>; 3]>, Stop> {
        operands.iter().map(|operand| self.evaluate(operand)).collect()
    }

    fn evaluate(&mut self, syntax: &'static Syntax) -> Outcome<'a> {
        Ok(match *syntax {
            Syntax::Integer(value) => Value::Number(self.graph.integer(value), None),
            Syntax::Real(value) => Value::Number(
                self.graph.real(value),
                Some(crate::problem::source::NumberType::Real),
            ),
            Syntax::Boolean(truth) => Value::Truth(self.graph.integer(truth.into())),
            Syntax::Local(slot) => self.slots[slot].clone(),
            Syntax::Parameter(number) => self.parameters[number].clone(),
            Syntax::Native { site, reads, repeats, text } => {
                let reads = self.all(reads)?;
                self.native(site, &reads, repeats, text)?
            }
            Syntax::Attribute(base, index, otherwise) => {
                let base = self.evaluate(base)?;
                match (base.item(self.graph, index), otherwise) {
                    (Some(item), _) => item,
                    (None, Some(native)) => self.evaluate(native)?,
                    (None, None) => self.unknown(&[base], Obstacle::Operation(Operation::Index)),
                }
            }
            Syntax::Apply(operation, operands) => {
                let operands = self.all(operands)?;
                self.graph.tick(0)?;
                self.apply(operation, &operands)?
            }
            Syntax::Cast(operand, target) => {
                let operand = self.evaluate(operand)?;
                self.cast(operand, target)
            }
            Syntax::List([]) => Value::unit(),
            Syntax::List(items) => Value::List(self.all(items)?.into_iter().collect()),
            Syntax::Closure(inputs, body) => Value::Closure(inputs, body),
            Syntax::Unsupported(text) => return Err(Stop::Blocked(Obstacle::Source(text))),
            _ => return self.execute(syntax),
        })
    }

    fn apply(&mut self, operation: Operation, operands: &[Value<'a>]) -> Outcome<'a> {
        let known = match operands[0] {
            _ if operation == Operation::Clone => Some(operands[0].clone()),
            Value::Number(..) | Value::Truth(_) => self.of_numbers(operation, operands),
            _ => None,
        };
        if let Some(value) = known {
            return Ok(value);
        }
        if let Some(value) = self.of_lists(operation, operands)? {
            return Ok(value);
        }
        match self.of_iterators(operation, operands)? {
            Some(value) => Ok(value),
            // What a closure captures is not among the operands.
            None if operands.iter().any(|operand| matches!(operand, Value::Closure(..))) => {
                Err(Stop::Blocked(self.remarks.obstacle.unwrap_or(Obstacle::Operation(operation))))
            }
            None => Ok(self.unknown(operands, Obstacle::Operation(operation))),
        }
    }

    /// A recorded value is the value for all sums if nothing that the expression reads varies.
    fn native(
        &mut self,
        site: Option<usize>,
        reads: &[Value<'a>],
        repeats: bool,
        text: &'static str,
    ) -> Outcome<'a> {
        let mut nodes = Vec::new();
        reads.iter().for_each(|read| read.nodes(&mut nodes));
        self.graph.tick(1 + nodes.len() / 8)?;
        let is_constant = nodes.iter().all(|&id| self.graph.of(id).form == Support::Nothing);
        let turn = site.filter(|_| repeats).map_or(0, |site| {
            self.lookups[site] += 1;
            self.lookups[site] - 1
        });
        let recorded = match site.filter(|_| is_constant) {
            Some(site) => self.recording.ok_or(Stop::NeedsRecording)?[site].get(turn),
            None => None,
        };
        Ok(match recorded.map(|value| Value::reflecting(self.graph, value)) {
            None | Some(Value::Foreign) => self.unknown(reads, Obstacle::Source(text)),
            Some(value) => value,
        })
    }
}
