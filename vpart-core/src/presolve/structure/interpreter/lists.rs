//! Arrays, slices, ranges and options.

use super::super::graph::{Id, Sort};
use super::{Interpreter, Obstacle, Stop, Value};
use crate::problem::source::Operation;
use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;

/// `None` if the operands are not what the method of `core` takes.
pub(super) type Attempt<T> = Result<Option<T>, Stop>;

/// Unwraps an `Option`, or ends an [`Attempt`] without a value.
macro_rules! need {
    ($option:expr) => {
        match $option {
            Some(value) => value,
            None => return Ok(None),
        }
    };
}
pub(super) use need;

impl<'a> Interpreter<'a, '_, '_> {
    pub(super) fn constant_index(&self, value: &Value<'a>) -> Option<usize> {
        let &Value::Number(id, _) = value else { return None };
        self.graph.as_integer(id)?.try_into().ok()
    }

    /// The items of a list.
    pub(super) fn list(&mut self, list: &Value<'a>) -> Attempt<Vec<Value<'a>>> {
        let len = need!(list.len());
        self.graph.tick(len / 4)?;
        Ok((0..len).map(|index| list.item(self.graph, index)).collect())
    }

    /// What `into_iter` gives. A range that has no end stops after `enough` items, if that is given.
    pub(super) fn items(
        &mut self,
        value: &Value<'a>,
        enough: Option<usize>,
    ) -> Attempt<Vec<Value<'a>>> {
        match value {
            Value::Items(items) => self.list(&Value::List(items.clone())),
            Value::Optional(item) => Ok(Some(item.as_deref().cloned().into_iter().collect())),
            Value::Range(ends, inclusive) => {
                let Value::Number(start, kind) = ends[0] else { return Ok(None) };
                let start = need!(self.graph.as_integer(start));
                let (count, kind) = match ends[1] {
                    Value::Number(end, other) => {
                        let distance = need!(self.graph.as_integer(end)).saturating_sub(start);
                        (
                            distance.saturating_add((*inclusive).into()).clamp(0, u32::MAX.into())
                                as usize,
                            kind.or(other),
                        )
                    }
                    Value::Optional(None) => (need!(enough), kind),
                    _ => return Ok(None),
                };
                self.graph.tick(count)?;
                let number = |offset| {
                    Value::Number(self.graph.integer(start.saturating_add(offset as i128)), kind)
                };
                Ok(Some((0..count).map(number).collect()))
            }
            list => self.list(list),
        }
    }

    /// The same for an iterator that may be filtered, with the condition of each item.
    pub(super) fn conditional_items(&mut self, value: &Value<'a>) -> Attempt<Vec<(Id, Value<'a>)>> {
        if let Value::Filtered(items) = value {
            return Ok(Some(items.to_vec()));
        }
        let always = self.graph.integer(1);
        Ok(Some(need!(self.items(value, None)?).into_iter().map(|item| (always, item)).collect()))
    }

    pub(super) fn of_lists(
        &mut self,
        operation: Operation,
        operands: &[Value<'a>],
    ) -> Attempt<Value<'a>> {
        use Operation::*;
        Ok(Some(match (operation, operands) {
            (Call, [function, arguments @ ..]) => self.call(function, arguments)?,
            (Range | RangeInclusive, [start, end]) => {
                Value::Range(Rc::new([start.clone(), end.clone()]), operation == RangeInclusive)
            }
            (Contains, [Value::Range(ends, inclusive), value]) => {
                let mut conditions = vec![self.graph.integer(1)];
                for (end, comparison) in ends.iter().zip([Ge, if *inclusive { Le } else { Lt }]) {
                    if !matches!(end, Value::Optional(None)) {
                        let Some(Value::Truth(holds)) =
                            self.of_numbers(comparison, &[value.clone(), end.clone()])
                        else {
                            return Ok(None);
                        };
                        conditions.push(holds);
                    }
                }
                Value::Truth(self.graph.extreme(false, &conditions))
            }
            (Repeat, [item, count]) => {
                let count = need!(self.constant_index(count));
                self.graph.tick(count)?;
                Value::List(vec![item.clone(); count].into())
            }
            (Index, [list, Value::Range(ends, inclusive)]) => {
                let items = need!(self.list(list)?);
                let end = |at: usize, open: usize, beyond: bool| match &ends[at] {
                    Value::Optional(None) => Some(open),
                    end => self.constant_index(end)?.checked_add(beyond.into()),
                };
                Value::List(
                    need!(
                        items.get(need!(end(0, 0, false))..need!(end(1, items.len(), *inclusive)))
                    )
                    .into(),
                )
            }
            (Index, [list, index]) => {
                let index = need!(self.constant_index(index));
                need!(list.item(self.graph, index))
            }
            (Len, [list]) => Value::index(self.graph, need!(list.len())),
            (First | Last, [list]) if list.len().is_some() => {
                let index =
                    if operation == First { 0 } else { need!(list.len()).saturating_sub(1) };
                Value::Optional(list.item(self.graph, index).map(Rc::new))
            }
            (Iter, [Value::List(items)]) => Value::Items(items.clone()),
            (Iter, [list]) => Value::Items(need!(self.list(list)?).into()),
            (IntoIter, [filtered @ Value::Filtered(_)]) => filtered.clone(),
            (IntoIter, [list]) => Value::Items(need!(self.items(list, None)?).into()),
            (AsFlattened, [list]) => {
                let mut flat = Vec::new();
                for row in need!(self.list(list)?) {
                    flat.extend(need!(self.list(&row)?));
                }
                Value::List(flat.into())
            }
            (Windows, [list, width]) => {
                let (width, items) = (
                    need!(self.constant_index(width).filter(|&width| width > 0)),
                    need!(self.list(list)?),
                );
                self.graph.tick(items.len().saturating_mul(width))?;
                Value::Items(
                    items.windows(width).map(|window| Value::List(window.into())).collect(),
                )
            }
            (Map, [list, function]) if list.len().is_some() => {
                let mapped =
                    need!(self.list(list)?).into_iter().map(|item| self.call(function, &[item]));
                Value::List(mapped.collect::<Result<_, _>>()?)
            }
            (Map, [Value::Optional(Some(item)), function]) => {
                Value::Optional(Some(Rc::new(self.call(function, &[(**item).clone()])?)))
            }
            (Unwrap | UnwrapOr, [Value::Optional(Some(item)), ..]) => (**item).clone(),
            (UnwrapOr, [Value::Optional(None), default]) => default.clone(),
            (Sorted, [list]) => need!(self.sorted(list)?),
            _ => return Ok(None),
        }))
    }

    /// Only the first and the last of the sorted numbers are known.
    fn sorted(&mut self, list: &Value<'a>) -> Attempt<Value<'a>> {
        let mut items = need!(self.list(list)?);
        let (numbers, kind) = need!(self.numbers(&items));
        let (sort, remarked) = (
            if self.graph.is_real(numbers[0]) { Sort::Real } else { Sort::Integer },
            self.remarks.obstacle,
        );
        if numbers.iter().any(|&id| self.graph.range(id).may_be_nan()) {
            return Ok(None);
        }
        let all = self.opaque(sort, &items, Obstacle::Operation(Operation::Sorted));
        self.remarks.obstacle = remarked;
        for (at, item) in items.iter_mut().enumerate() {
            let is_end = at == 0 || at + 1 == numbers.len();
            let id = if is_end {
                self.graph.extreme(at > 0, &numbers)
            } else {
                self.graph.opaque(sort, &[all])
            };
            *item = Value::Number(id, kind);
        }
        Ok(Some(Value::List(items.into())))
    }
}
