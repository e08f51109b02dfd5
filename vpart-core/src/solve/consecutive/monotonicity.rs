//! Abstract interpretation of a closure on one part that grows at its end, so that `first` and `k`
//! are unknown but fixed. Each number has an interval and a direction. An overflow is an error and
//! rounding keeps order, so what holds for exact numbers holds for the computed ones.

use super::trend::Number;
use crate::presolve::Presolved;
use crate::problem::Separability;
use crate::problem::source::{
    Input, Operation, Parameter, Parameters, Pattern, Quoted, Reflect, Reflected, Source, Syntax,
    View,
};
use alloc::vec;
use alloc::vec::Vec;

/// The most values of `params` that are read. More proves more of very large tables, later.
const MOST_READS: usize = 1 << 24;

#[derive(Clone)]
enum Value<'a> {
    Number(Number),
    /// The sums of the part, or the totals.
    Row(&'a [Number]),
    /// One of these lists from `params`.
    Lists(Vec<&'a dyn Reflect>),
    /// Anything that stays the same while the part grows.
    Fixed,
}

struct Interpreter<'a> {
    parameters: &'a [Parameter<'a>],
    slots: Vec<Value<'a>>,
    reads_left: usize,
}

/// What is proven of all terms of the cost, and of `require` as 0 or 1, for a part that is not empty.
pub(super) fn of_closures(source: &dyn Source, input: &Presolved) -> [Number; 2] {
    let (mut parameters, closures, shape) =
        (Parameters::default(), source.closures(), &input.shape);
    if !source.parameters(&mut parameters) {
        return [Number::UNKNOWN; 2];
    }
    let column = |i: usize| Number::sum_of(input.column(i).zip(input.counts.iter().copied()));
    let sums: Vec<_> = (0..input.attributes).map(column).collect();
    let totals: Vec<_> =
        (0..input.attributes).map(|i| Number::exactly(input.total(i) as f64)).collect();
    let (n, p) = (input.agents as f64, input.parts() as f64);
    let mut interpreter =
        Interpreter { parameters: &parameters.0, slots: Vec::new(), reads_left: MOST_READS };
    let mut run = |closure: &Quoted, attribute: Option<usize>| {
        interpreter.slots = vec![Value::Number(Number::UNKNOWN); closure.slots];
        for (input, pattern) in closure.inputs {
            let value = match (input, attribute) {
                (Input::Sums, None) => Value::Row(&sums),
                (Input::Total, None) => Value::Row(&totals),
                (Input::Sums, Some(i)) => Value::Number(sums[i]),
                (Input::Total, Some(i)) => Value::Number(totals[i]),
                (Input::Size, _) => Value::Number(Number::sum_of([(1, n as u64)].into_iter())),
                (Input::Attribute, i) => Value::Number(Number::exactly(i? as f64)),
                (Input::Agents, _) => Value::Number(Number::exactly(n)),
                (Input::Parts, _) => Value::Number(Number::exactly(p)),
                (Input::Part, _) => Value::Number(Number::within(0.0, p)),
                (Input::First, _) => Value::Number(Number::within(0.0, n)),
            };
            interpreter.bind(pattern, value)?;
        }
        interpreter.number(&closure.body)
    };
    let cost = match shape.spread_of.unwrap_or(shape.separability) {
        Separability::General => None,
        Separability::Separable => run(&closures.cost[0], None),
        Separability::Complete => (0..input.attributes)
            .map(|i| run(&closures.cost[i.min(closures.cost.len() - 1)], Some(i)))
            .reduce(|a, b| Some(a?.or(b?)))
            .flatten(),
    };
    let require = closures.require.as_ref().and_then(|require| run(require, None));
    [cost, require].map(|found| found.unwrap_or(Number::UNKNOWN))
}

impl Value<'_> {
    fn is_fixed(&self) -> bool {
        match self {
            Self::Number(number) => number.is_fixed(),
            Self::Row(numbers) => numbers.iter().all(Number::is_fixed),
            Self::Lists(_) | Self::Fixed => true,
        }
    }
}

/// Each step gives `None` for syntax that it does not follow, which ends the proof.
impl<'a> Interpreter<'a> {
    fn bind(&mut self, pattern: &Pattern, value: Value<'a>) -> Option<()> {
        match (pattern, value) {
            (Pattern::Ignore, _) => {}
            (Pattern::Bind(slot), value) => self.slots[*slot] = value,
            (Pattern::Items(patterns), Value::Row(row)) if patterns.len() == row.len() => {
                for (pattern, &number) in patterns.iter().zip(row) {
                    self.bind(pattern, Value::Number(number))?;
                }
            }
            _ => return None,
        }
        Some(())
    }

    fn number(&mut self, syntax: &Syntax) -> Option<Number> {
        if let Value::Number(number) = self.value(syntax)? { Some(number) } else { None }
    }

    /// Any one of `items`.
    fn one_of(&mut self, items: Vec<&'a dyn Reflect>) -> Value<'a> {
        let number = |item: &&dyn Reflect| match item.view() {
            View::Integer(value, _) => Some(Number::exactly(value as f64)),
            View::Real(value) => Some(Number::exactly(value)),
            _ => None,
        };
        match items.iter().map(number).reduce(|a, b| Some(a?.or(b?))).flatten() {
            Some(number) => Value::Number(number),
            None if items.iter().all(|item| matches!(item.view(), View::List(_))) => {
                Value::Lists(items)
            }
            None => Value::Fixed,
        }
    }

    fn value(&mut self, syntax: &Syntax) -> Option<Value<'a>> {
        Some(Value::Number(match syntax {
            Syntax::Integer(value) => Number::exactly(*value as f64),
            Syntax::Real(value) => Number::exactly(*value),
            Syntax::Boolean(value) => Number::exactly(u8::from(*value).into()),
            Syntax::Local(slot) => return Some(self.slots[*slot].clone()),
            Syntax::Parameter(index) => {
                return Some(match &self.parameters[*index] {
                    Parameter::Borrowed(Reflected::Known(value)) => self.one_of(vec![*value]),
                    Parameter::Copied(value) => self.one_of(vec![value]),
                    Parameter::Borrowed(_) => Value::Fixed,
                });
            }
            Syntax::Native { reads, .. } => return self.if_fixed(reads),
            Syntax::Attribute(base, i, _) => match self.value(base)? {
                Value::Row(row) => *row.get(*i)?,
                other => return other.is_fixed().then_some(Value::Fixed),
            },
            Syntax::Apply(Operation::Index, [list, index]) => {
                return self
                    .value(list)
                    .zip(self.value(index))
                    .and_then(|(a, b)| self.index(a, &b));
            }
            Syntax::Apply(operation, operands) => {
                let values: Vec<_> =
                    operands.iter().map(|it| self.value(it)).collect::<Option<_>>()?;
                let number = match values[..] {
                    [Value::Number(a)] => a.unary(*operation),
                    [Value::Number(a), Value::Number(b)] => a.binary(*operation, b),
                    _ => None,
                };
                let is_fixed = values.iter().all(Value::is_fixed);
                return number.map(Value::Number).or(is_fixed.then_some(Value::Fixed));
            }
            Syntax::Cast(operand, to) => match self.value(operand)? {
                Value::Number(number) => number.cast(*to),
                other => other.is_fixed().then(|| Number::any_of(*to))?,
            },
            Syntax::Block(statements) => {
                return statements.iter().try_fold(Value::Fixed, |_, it| self.value(it));
            }
            Syntax::Let(pattern, value) => {
                let value = self.value(value)?;
                return self.bind(pattern, value).map(|()| Value::Fixed);
            }
            Syntax::If([condition, then, otherwise]) => {
                let condition = match self.value(condition)? {
                    Value::Number(truth) => truth,
                    other => other.is_fixed().then(|| Number::within(0.0, 1.0))?,
                };
                condition.select(self.number(then)?, self.number(otherwise)?)
            }
            _ => return None,
        }))
    }

    fn if_fixed(&mut self, reads: &[Syntax]) -> Option<Value<'a>> {
        reads
            .iter()
            .all(|it| self.value(it).is_some_and(|it| it.is_fixed()))
            .then_some(Value::Fixed)
    }

    fn index(&mut self, list: Value<'a>, index: &Value<'a>) -> Option<Value<'a>> {
        let (Value::Number(index), true) = (index, index.is_fixed()) else { return None };
        let places =
            |len: usize| index.low as usize..len.min((index.high as usize).saturating_add(1));
        match list {
            Value::Row(row) => {
                row.get(places(row.len()))?.iter().copied().reduce(Number::or).map(Value::Number)
            }
            Value::Lists(lists) => {
                let mut items = Vec::new();
                for list in lists {
                    let View::List(len) = list.view() else { return None };
                    self.reads_left = self.reads_left.checked_sub(places(len).len())?;
                    items.extend(places(len).map(|place| list.item(place)));
                }
                Some(self.one_of(items))
            }
            Value::Fixed => Some(Value::Fixed),
            Value::Number(_) => None,
        }
    }
}
