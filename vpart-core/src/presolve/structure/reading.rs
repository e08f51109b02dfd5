//! Turns the closures into nodes of the graph: once if they do not ask for `k`, and otherwise once
//! for each part.

use super::columns::Columns;
use super::functions::Functions;
use super::graph::{Exhausted, Graph, Id, Sort, Variable};
use super::interpreter::{Interpreter, Obstacle, Remarks, Stop, Value};
use super::per_part::PerPart;
use super::recording::{Call, Recorder};
use super::separation::{Combination, Terms};
use crate::model::oracle::Oracle;
use crate::presolve::Presolved;
use crate::problem::Separability;
use crate::problem::source::{
    Input, Parameter, Parameters, Quoted, Reflected, Snapshot, Source, Syntax, View,
};
use alloc::vec::Vec;

struct Reader<'a, 'g, 'm> {
    graph: &'g mut Graph<'m>,
    input: &'a Presolved,
    columns: &'a Columns,
    parameters: Vec<Value<'a>>,
    recorder: Recorder<'a>,
    names_are_trusted: bool,
    remarks: Remarks,
}

pub(super) fn read(
    graph: &mut Graph<'_>,
    source: &dyn Source,
    oracle: &dyn Oracle,
    input: &Presolved,
    columns: &Columns,
) -> Result<(Functions, Remarks), Exhausted> {
    let (mut listed, totals) = (Parameters::default(), columns.totals());
    let names_are_trusted = source.parameters(&mut listed);
    for parameter in &mut listed.0 {
        match *parameter {
            Parameter::Borrowed(Reflected::Items(len)) => {
                *parameter = Parameter::Copied(Snapshot::Scalar(View::List(len)))
            }
            Parameter::Borrowed(_) | Parameter::Copied(_) => {}
        }
    }
    let value = |parameter| match parameter {
        &Parameter::Borrowed(Reflected::Known(value)) => Value::reflecting(graph, value),
        Parameter::Borrowed(_) => Value::Foreign,
        Parameter::Copied(value) => Value::reflecting(graph, value),
    };
    let (parameters, recorder) =
        (listed.0.iter().map(value).collect(), Recorder::new(source, oracle, input, &totals));
    let mut reader = Reader {
        graph,
        input,
        columns,
        parameters,
        recorder,
        names_are_trusted,
        remarks: Remarks::default(),
    };

    let closures = source.closures();
    let sort = |is_real| if is_real { Sort::Real } else { Sort::Integer };
    let spends_reals = matches!(oracle.spend_limit(), Ok(crate::base::wide::Wide::Real(_)));
    let mut functions = Functions {
        general: None,
        terms: None,
        cells: None,
        require: reader.clause(closures.require.as_ref(), Sort::Truth, 1)?,
        spend: reader.clause(closures.spend.as_ref(), sort(spends_reals), 0)?,
    };
    reader.cost(closures.cost, sort(oracle.is_real()), &mut functions)?;
    Ok((functions, reader.remarks))
}

impl Reader<'_, '_, '_> {
    fn cost(
        &mut self,
        closures: &'static [Quoted],
        sort: Sort,
        functions: &mut Functions,
    ) -> Result<(), Exhausted> {
        let shape = self.input.shape;
        let level = shape.spread_of.unwrap_or(shape.separability);
        let width = if level == Separability::Complete { self.input.attributes } else { 1 };
        let call = |k, i: usize| Call {
            closure: &closures[i.min(closures.len() - 1)],
            level,
            is_require: false,
            k,
            i,
        };
        if level == Separability::General {
            functions.general = Some(self.call(call(0, 0), sort)?);
            return Ok(());
        }
        let row = |this: &mut Self, k| {
            (0..width).map(|i| this.call(call(k, i), sort)).collect::<Result<Vec<_>, _>>()
        };
        let cells = self.for_each_part(closures, row)?;
        if shape.spread_of.is_some() {
            functions.general = Some(self.spread(&cells)?);
            return Ok(());
        }
        let combination = Combination::of(&shape);
        let of_parts = cells.map(|row| Ok(combination.join(self.graph, row)))?;
        functions.terms = Some(Terms { combination, of_parts });
        functions.cells = Some(cells).filter(|_| level == Separability::Complete);
        Ok(())
    }

    fn spread(&mut self, cells: &PerPart<Vec<Id>>) -> Result<Id, Exhausted> {
        let (graph, p, mut spreads) = (&mut *self.graph, self.input.parts(), Vec::new());
        graph
            .has_room_for(p.saturating_mul(8 * cells.get(0).len()))
            .then_some(())
            .ok_or(Exhausted)?;
        for i in 0..cells.get(0).len() {
            let placed = (0..p).map(|part| {
                graph.substitute(cells.get(part)[i], &|variable| Variable { part, ..variable })
            });
            let terms = placed.collect::<Result<Vec<_>, _>>()?;
            let [most, least] = [true, false].map(|is_max| graph.extreme(is_max, &terms));
            spreads.push(graph.difference(most, least));
        }
        Ok(graph.extreme(true, &spreads))
    }

    fn clause(
        &mut self,
        closure: Option<&'static Quoted>,
        sort: Sort,
        absent: i128,
    ) -> Result<PerPart<Id>, Exhausted> {
        let Some(closure) = closure else { return Ok(PerPart::same(self.graph.integer(absent))) };
        let call = |k| Call {
            closure,
            level: Separability::Separable,
            is_require: sort == Sort::Truth,
            k,
            i: 0,
        };
        self.for_each_part(core::slice::from_ref(closure), |this, k| this.call(call(k), sort))
    }

    fn for_each_part<T: Clone + Eq + core::hash::Hash>(
        &mut self,
        closures: &[Quoted],
        mut read: impl FnMut(&mut Self, usize) -> Result<T, Exhausted>,
    ) -> Result<PerPart<T>, Exhausted> {
        let may_read_k = |closure: &Quoted| {
            matches!(closure.body, Syntax::Unsupported(_))
                || closure.inputs.iter().any(|input| input.0 == Input::Part)
        };
        let count = if !self.input.shape.symmetric && closures.iter().any(may_read_k) {
            self.input.parts()
        } else {
            1
        };
        PerPart::new(count, |k| {
            let before = self.graph.work();
            let value = read(self, k)?;
            // What follows takes a few times as much, so it is best to give up at once.
            let is_affordable = k > 0
                || self
                    .graph
                    .has_room_for((self.graph.work() - before).saturating_mul(3 * (count - 1)));
            is_affordable.then_some(value).ok_or(Exhausted)
        })
    }

    /// Interprets one closure, with a recording if it turns out to need one.
    fn call(&mut self, call: Call, sort: Sort) -> Result<Id, Exhausted> {
        let (columns, mut recording) = (self.columns, None);
        let obstacle = loop {
            if !self.names_are_trusted {
                break Obstacle::Name;
            }
            let mut interpreter =
                Interpreter::new(self.graph, &self.parameters, recording.as_ref());
            let outcome = interpreter
                .run(call.closure, sort, &mut |graph, input| value_of(graph, columns, call, input));
            let Interpreter { lookups, remarks, .. } = interpreter;
            match outcome {
                Err(Stop::NeedsRecording) => {
                    recording = Some(self.recorder.record(self.graph, call)?)
                }
                Err(Stop::Exhausted) => return Err(Exhausted),
                Err(Stop::Blocked(obstacle)) => break obstacle,
                Err(Stop::Returned) => break Obstacle::Statement,
                Ok(root) => {
                    // Unless the real call took every turn of a site, its values may be out of step.
                    let mut sites = recording.iter_mut().flatten().zip(lookups);
                    if let Some((values, _)) = sites.find(|(values, turns)| {
                        *turns > 0 && !values.is_empty() && values.len() != *turns
                    }) {
                        values.clear();
                        continue;
                    }
                    self.remarks.may_overflow |= remarks.may_overflow;
                    if self.graph.of(root).is_opaque {
                        self.remarks.obstacle = self
                            .remarks
                            .obstacle
                            .or(remarks.obstacle)
                            .or(Some(Obstacle::Statement));
                    }
                    return Ok(root);
                }
            }
        };
        self.remarks.obstacle.get_or_insert(obstacle);
        let mut reads = Vec::new();
        let inputs = [Some(Input::Sums), self.input.shape.reads_size.then_some(Input::Size)];
        for value in inputs
            .into_iter()
            .flatten()
            .filter_map(|input| value_of(self.graph, columns, call, input))
        {
            value.nodes(&mut reads);
        }
        self.graph.tick(0)?;
        Ok(self.graph.opaque(sort, &reads))
    }
}

fn value_of<'a>(
    graph: &mut Graph<'_>,
    columns: &Columns,
    call: Call,
    input: Input,
) -> Option<Value<'a>> {
    let (attributes, parts) = (0..columns.columns.len(), 0..columns.parts);
    let variable = |graph: &mut Graph<'_>, k, i| Value::sum(columns.variable(graph, k, i));
    let row = |graph: &mut Graph<'_>, k| {
        Value::List(attributes.clone().map(|i| variable(graph, k, Some(i))).collect())
    };
    let mut constant = |value: i64| Value::sum(graph.integer(value.into()));
    Some(match (input, call.level) {
        (Input::Total, Separability::Complete) => constant(columns.total(Some(call.i))),
        (Input::Total, _) => {
            Value::List(attributes.map(|i| constant(columns.total(Some(i)))).collect())
        }
        (Input::Agents, _) => constant(columns.agents as i64),
        (Input::Parts, _) => constant(columns.parts as i64),
        (Input::Sums, Separability::General) => Value::List(parts.map(|k| row(graph, k)).collect()),
        (Input::Sums, Separability::Separable) => row(graph, 0),
        (Input::Sums, Separability::Complete) => variable(graph, 0, Some(call.i)),
        (Input::Size, Separability::General) => {
            Value::List(parts.map(|k| variable(graph, k, None)).collect())
        }
        (Input::Size, _) => variable(graph, 0, None),
        (Input::Part, _) => Value::index(graph, call.k),
        (Input::Attribute, _) => Value::index(graph, call.i),
        (Input::First, _) => return None,
    })
}
