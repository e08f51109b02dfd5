//! Iterator adapters and consumers. Nested closures have no effects, so each adapter runs at once.

use super::super::graph::{Id, Sort};
use super::lists::{Attempt, need};
use super::{Interpreter, Value};
use crate::problem::source::{NumberType, Operation};
use alloc::rc::Rc;
use alloc::vec::Vec;

fn pair<'a>(a: Value<'a>, b: Value<'a>) -> Value<'a> {
    Value::List(Rc::new([a, b]))
}

impl<'a> Interpreter<'a, '_, '_> {
    /// At least one number, all of one type.
    pub(super) fn numbers(&self, items: &[Value<'a>]) -> Option<(Vec<Id>, Option<NumberType>)> {
        let (mut numbers, mut common) = (Vec::with_capacity(items.len()), None);
        for item in items {
            let &Value::Number(id, kind) = item else { return None };
            numbers.push(id);
            common = common.or(kind);
        }
        let is_real = self.graph.is_real(*numbers.first()?);
        numbers.iter().all(|&id| self.graph.is_real(id) == is_real).then_some((numbers, common))
    }

    pub(super) fn of_iterators(
        &mut self,
        operation: Operation,
        operands: &[Value<'a>],
    ) -> Attempt<Value<'a>> {
        use Operation::*;
        let (source, arguments) = (&operands[0], &operands[1..]);
        if !matches!(source, Value::Items(_) | Value::Range(..) | Value::Filtered(_)) {
            return Ok(None);
        }
        if matches!(operation, Map | Filter | All | Any | Count | Sum) {
            let items = need!(self.conditional_items(source)?);
            return self.of_conditional(operation, items, arguments);
        }
        let partner = match (operation, arguments) {
            (Zip, [other]) => self.items(other, None)?.map(|items| items.len()),
            _ => None,
        };
        let items = need!(self.items(source, partner)?);
        let (len, mut rest) = (items.len(), items.iter().cloned());
        Ok(Some(match (operation, arguments) {
            (Zip, [other]) => Value::Items(
                rest.zip(need!(self.items(other, Some(len))?)).map(|(a, b)| pair(a, b)).collect(),
            ),
            (Chain, [other]) => Value::Items(rest.chain(need!(self.items(other, None)?)).collect()),
            (Enumerate, []) => Value::Items(
                rest.enumerate()
                    .map(|(index, item)| pair(Value::index(self.graph, index), item))
                    .collect(),
            ),
            (Rev, []) => Value::Items(rest.rev().collect()),
            (Skip, [count]) => Value::Items(rest.skip(need!(self.constant_index(count))).collect()),
            (Take, [count]) => Value::Items(rest.take(need!(self.constant_index(count))).collect()),
            (Collect, []) => Value::List(items.into()),
            (Flatten, []) | (FlatMap, [_]) => {
                let mut flat = Vec::new();
                for item in rest {
                    let inner = if operation == Flatten {
                        item
                    } else {
                        self.call(&arguments[0], &[item])?
                    };
                    flat.extend(need!(self.items(&inner, None)?));
                }
                Value::Items(flat.into())
            }
            (Fold, [start, function]) => {
                rest.try_fold(start.clone(), |so_far, item| self.call(function, &[so_far, item]))?
            }
            (Largest | Smallest | Reduce, _) if len == 0 => Value::Optional(None),
            (Reduce, [function]) => {
                let start = need!(rest.next());
                Value::Optional(Some(Rc::new(
                    rest.try_fold(start, |so_far, item| self.call(function, &[so_far, item]))?,
                )))
            }
            (Largest | Smallest, []) => {
                let (numbers, kind) = need!(self.numbers(&items));
                need!(numbers.iter().all(|&id| !self.graph.range(id).may_be_nan()).then_some(()));
                Value::Optional(Some(Rc::new(Value::Number(
                    self.graph.extreme(operation == Largest, &numbers),
                    kind,
                ))))
            }
            (Product, []) => {
                let start = need!(rest.next());
                rest.try_fold(start, |so_far, item| self.apply(Mul, &[so_far, item]))?
            }
            _ => return Ok(None),
        }))
    }

    /// The methods that also work on items that depend on a filter.
    fn of_conditional(
        &mut self,
        operation: Operation,
        mut items: Vec<(Id, Value<'a>)>,
        arguments: &[Value<'a>],
    ) -> Attempt<Value<'a>> {
        use Operation::*;
        for (condition, item) in &mut items {
            let result = match arguments {
                [function] => self.call(function, core::slice::from_ref(item))?,
                _ => item.clone(),
            };
            match (operation, &result) {
                (Map, _) => *item = result,
                (Count, _) => *item = Value::Number(*condition, Some(super::value::USIZE)),
                (Sum, &Value::Number(id, kind)) => {
                    let zero = self.graph.zero(self.graph.is_real(id));
                    *item = Value::Number(self.graph.select(*condition, id, zero), kind);
                }
                (Sum, _) => return Ok(None),
                _ => {
                    let (holds, otherwise) = (
                        self.typed(&result, Sort::Truth),
                        self.graph.integer((operation == All).into()),
                    );
                    *condition = self.graph.select(*condition, holds, otherwise);
                }
            }
        }
        if matches!(operation, Map | Filter) {
            items.retain(|(condition, _)| self.graph.as_integer(*condition) != Some(0));
        }
        let (mut conditions, values): (Vec<Id>, Vec<_>) = items.iter().cloned().unzip();
        Ok(Some(match operation {
            All | Any => {
                conditions.push(self.graph.integer((operation == All).into()));
                Value::Truth(self.graph.extreme(operation == Any, &conditions))
            }
            Count if values.is_empty() => Value::index(self.graph, 0),
            // The type of an empty sum is not known. Zero does for any integer.
            Sum if values.is_empty() => Value::Number(self.graph.integer(0), None),
            Count | Sum => {
                let (numbers, kind) = need!(self.numbers(&values));
                let sum = self.graph.sum(&numbers);
                self.number(sum, kind)
            }
            _ if conditions.iter().all(|&id| self.graph.as_integer(id).is_some()) => {
                Value::Items(values.into())
            }
            _ => Value::Filtered(items.into()),
        }))
    }
}
