//! Statements, branches, loops and calls of nested closures.

use super::super::graph::{Id, Sort};
use super::{Interpreter, Obstacle, Outcome, Stop, Value};
use crate::problem::source::{Operation, Syntax};
use alloc::vec::Vec;

/// One call of a closure.
#[derive(Default)]
pub(super) struct Frame<'a> {
    /// The conditions on the sums that lead to the present statement.
    path: Vec<Id>,
    /// The early returns so far, each with its condition. The first whose condition holds counts.
    returns: Vec<(Id, Value<'a>)>,
}

/// What a branch gave, unless it returned, and the variables that it assigned.
type Branch<'a> = (Option<Value<'a>>, Vec<(usize, Value<'a>)>);

impl<'a> Interpreter<'a, '_, '_> {
    pub(super) fn body(&mut self, body: &'static Syntax) -> Outcome<'a> {
        let outer = core::mem::take(&mut self.frame);
        let last = self.evaluate(body);
        let mut returns = core::mem::replace(&mut self.frame, outer).returns;
        let mut value = match last {
            Err(Stop::Returned) => returns.pop().ok_or(Stop::Blocked(Obstacle::Statement))?.1,
            other => other?,
        };
        while let Some((condition, early)) = returns.pop() {
            value = self.merge(condition, early, value);
            self.graph.tick(0)?;
        }
        Ok(value)
    }

    pub(super) fn call(&mut self, function: &Value<'a>, arguments: &[Value<'a>]) -> Outcome<'a> {
        let &Value::Closure(inputs, body) = function else {
            return Err(Stop::Blocked(Obstacle::Statement));
        };
        for (pattern, argument) in inputs.iter().zip(arguments) {
            self.bind(pattern, argument.clone())?;
        }
        self.graph.tick(1)?;
        self.body(body)
    }

    pub(super) fn execute(&mut self, syntax: &'static Syntax) -> Outcome<'a> {
        match syntax {
            Syntax::Block(statements) => {
                return statements
                    .iter()
                    .try_fold(Value::unit(), |_, statement| self.evaluate(statement));
            }
            Syntax::If([condition, then, otherwise]) => {
                let condition = self.condition(condition)?;
                return self.branch(condition, &mut |this| this.evaluate(then), &mut |this| {
                    this.evaluate(otherwise)
                });
            }
            Syntax::Let(pattern, value) => {
                let value = self.evaluate(value)?;
                self.bind(pattern, value)?;
            }
            &Syntax::Assign { slot, indices, operation, value } => {
                let (value, indices) = (self.evaluate(value)?, self.all(indices)?);
                let new = self.updated(self.slots[slot].clone(), &indices, operation, value)?;
                self.assign(slot, new);
            }
            Syntax::For(pattern, [items, body]) => {
                let items = self.evaluate(items)?;
                let obstacle =
                    self.remarks.obstacle.unwrap_or(Obstacle::Operation(Operation::Iter));
                for (condition, item) in
                    self.conditional_items(&items)?.ok_or(Stop::Blocked(obstacle))?
                {
                    self.graph.tick(1)?;
                    self.bind(pattern, item)?;
                    self.branch(condition, &mut |this| this.evaluate(body), &mut |_| {
                        Ok(Value::unit())
                    })?;
                }
            }
            Syntax::While([condition, body]) => loop {
                let condition = self.condition(condition)?;
                match self
                    .graph
                    .as_integer(condition)
                    .ok_or(Stop::Blocked(Obstacle::Source("while")))?
                {
                    0 => break,
                    _ => self.evaluate(body)?,
                };
                self.graph.tick(1)?;
            },
            Syntax::Return(value) => {
                let (value, always) = (self.evaluate(value)?, self.graph.integer(1));
                let condition =
                    self.graph.extreme(false, &[&self.frame.path[..], &[always]].concat());
                self.frame.returns.push((condition, value));
                return Err(Stop::Returned);
            }
            _ => return Err(Stop::Blocked(Obstacle::Statement)),
        }
        Ok(Value::unit())
    }

    fn condition(&mut self, syntax: &'static Syntax) -> Result<Id, Stop> {
        let value = self.evaluate(syntax)?;
        Ok(self.typed(&value, Sort::Truth))
    }

    fn assign(&mut self, slot: usize, value: Value<'a>) {
        let old = core::mem::replace(&mut self.slots[slot], value);
        if !self.frame.path.is_empty() {
            self.undo.push((slot, old));
        }
    }

    /// `old` with `value` written at `indices`.
    fn updated(
        &mut self,
        old: Value<'a>,
        indices: &[Value<'a>],
        operation: Option<Operation>,
        value: Value<'a>,
    ) -> Outcome<'a> {
        let Some((index, deeper)) = indices.split_first() else {
            return operation
                .map_or(Ok(value.clone()), |operation| self.apply(operation, &[old, value]));
        };
        let (index, items) = (self.constant_index(index), self.list(&old)?);
        let (index, mut items) = index
            .zip(items)
            .filter(|(index, items)| *index < items.len())
            .ok_or(Stop::Blocked(Obstacle::Statement))?;
        items[index] = self.updated(items[index].clone(), deeper, operation, value)?;
        Ok(Value::List(items.into()))
    }

    fn branch(
        &mut self,
        condition: Id,
        then: &mut dyn FnMut(&mut Self) -> Outcome<'a>,
        otherwise: &mut dyn FnMut(&mut Self) -> Outcome<'a>,
    ) -> Outcome<'a> {
        if let Some(truth) = self.graph.as_integer(condition) {
            return if truth != 0 { then(self) } else { otherwise(self) };
        }
        let opposite = self.graph.not(condition);
        match (self.suppose(condition, then)?, self.suppose(opposite, otherwise)?) {
            ((None, _), (None, _)) => Err(Stop::Returned),
            ((Some(value), assigned), (None, _)) | ((None, _), (Some(value), assigned)) => {
                assigned.into_iter().for_each(|(slot, value)| self.assign(slot, value));
                Ok(value)
            }
            ((Some(first), left), (Some(second), right)) => {
                let mut slots: Vec<usize> =
                    left.iter().chain(&right).map(|entry| entry.0).collect();
                slots.sort_unstable();
                slots.dedup();
                for slot in slots {
                    let [a, b] = [&left, &right].map(|assigned| {
                        assigned
                            .iter()
                            .find(|entry| entry.0 == slot)
                            .map_or(&self.slots[slot], |entry| &entry.1)
                            .clone()
                    });
                    let merged = self.merge(condition, a, b);
                    self.assign(slot, merged);
                }
                Ok(self.merge(condition, first, second))
            }
        }
    }

    /// Runs a branch, and takes back its assignments.
    fn suppose(
        &mut self,
        condition: Id,
        run: &mut dyn FnMut(&mut Self) -> Outcome<'a>,
    ) -> Result<Branch<'a>, Stop> {
        let mark = self.undo.len();
        self.frame.path.push(condition);
        let value = match run(self) {
            Err(Stop::Returned) => None,
            other => Some(other?),
        };
        self.frame.path.pop();
        // A slot's last value comes first.
        let restore = |(slot, old)| (slot, core::mem::replace(&mut self.slots[slot], old));
        Ok((value, self.undo.drain(mark..).rev().map(restore).collect()))
    }

    pub(super) fn merge(&mut self, condition: Id, a: Value<'a>, b: Value<'a>) -> Value<'a> {
        match (&a, &b) {
            (&Value::Number(a, kind), &Value::Number(b, other))
                if self.graph.is_real(a) == self.graph.is_real(b) =>
            {
                Value::Number(self.graph.select(condition, a, b), kind.or(other))
            }
            (&Value::Truth(a), &Value::Truth(b)) => {
                Value::Truth(self.graph.select(condition, a, b))
            }
            (Value::Optional(None), Value::Optional(None)) => a,
            (Value::List(a), Value::List(b)) if a.len() == b.len() => {
                let pairs = a.iter().zip(b.iter());
                Value::List(
                    pairs.map(|(a, b)| self.merge(condition, a.clone(), b.clone())).collect(),
                )
            }
            _ => self.unknown(&[Value::Truth(condition), a, b], Obstacle::Statement),
        }
    }
}
