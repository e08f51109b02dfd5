//! Traversal and substitution. Both are iterative, since a loop makes a deep graph.

use super::{Exhausted, Graph, Id, Op, Variable};
use crate::base::sort::SharedSort;
use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use smallvec::SmallVec;

/// Gets a node with its new operands, and may give another in its place.
type Replace<'f, 'm> = dyn FnMut(&mut Graph<'m>, Id, &[Id]) -> Option<Id> + 'f;

impl<'m> Graph<'m> {
    /// `root` and all that it is computed from, operands first.
    pub fn below(&self, root: Id) -> Vec<Id> {
        self.down_to(root, &|_| false)
    }

    /// The same without the operands of nodes that are `is_last`.
    pub fn down_to(&self, root: Id, is_last: &dyn Fn(Id) -> bool) -> Vec<Id> {
        let (mut order, mut pending) = (Vec::with_capacity(8), BinaryHeap::with_capacity(8));
        pending.push(root);
        while let Some(id) = pending.pop() {
            if order.last() != Some(&id) {
                order.push(id);
                if !is_last(id) {
                    pending.extend(self.node(id).operands.iter().copied());
                }
            }
        }
        order.reverse();
        order
    }

    /// `root` with some nodes replaced.
    fn rebuild(&mut self, root: Id, replace: &mut Replace<'_, 'm>) -> Result<Id, Exhausted> {
        let order = self.below(root);
        let mut images: Vec<Id> = Vec::with_capacity(order.len());
        for &id in &order {
            let image = |operand: &Id| images[order.partition_point(|id| id < operand)];
            let operands: SmallVec<[Id; 4]> = self.node(id).operands.iter().map(image).collect();
            images.push(match replace(self, id, &operands) {
                Some(image) => image,
                None if operands == self.node(id).operands => id,
                None => self.make(self.node(id).op.clone(), &operands),
            });
            self.tick(1)?;
        }
        Ok(images[images.len() - 1])
    }

    pub fn substitute(
        &mut self,
        root: Id,
        image: &dyn Fn(Variable) -> Variable,
    ) -> Result<Id, Exhausted> {
        self.rebuild(root, &mut |graph, id, _| Some(graph.variable(image(graph.as_variable(id)?))))
    }

    pub fn replace_variables(
        &mut self,
        root: Id,
        image: &dyn Fn(&mut Self, Variable) -> Id,
    ) -> Result<Id, Exhausted> {
        self.rebuild(root, &mut |graph, id, _| {
            graph.as_variable(id).map(|variable| image(graph, variable))
        })
    }

    /// `root` for a part of one size.
    pub fn at_size(&mut self, root: Id, size: i64) -> Result<Id, Exhausted> {
        self.substitute(root, &|variable| match variable.attribute {
            Some(_) => variable,
            None => Variable { range: (size, size), ..variable },
        })
    }

    /// The form of the variables that a node adds up directly, with its factor.
    fn own_form(&mut self, id: Id) -> Option<(Id, i128)> {
        let node = self.node(id).clone();
        self.form_of(&node).map(|(form, factor)| (form.unwrap_or(id), factor))
    }

    /// The forms through which `root` reads the variables, in ascending order.
    pub fn forms(&mut self, root: Id) -> Vec<Id> {
        let is_simple = |id| self.of(id).form != super::Support::Several;
        let order = self.down_to(root, &is_simple);
        self.work += order.len();
        let mut forms: Vec<Id> = self.of(root).form.one().into_iter().collect();
        for id in order {
            if self.of(id).form != super::Support::Several {
                continue;
            }
            let own = self.own_form(id);
            let operands = self
                .node(id)
                .operands
                .iter()
                .filter(|&&id| own.is_none() || self.as_variable(id).is_none());
            forms.extend(
                operands.filter_map(|&id| self.of(id).form.one()).chain(own.map(|own| own.0)),
            );
        }
        forms.sort_ascending();
        forms.dedup();
        forms
    }

    /// `root` with each of its [`Graph::forms`] replaced.
    pub fn replace_forms(
        &mut self,
        root: Id,
        image: &dyn Fn(Id) -> Option<Id>,
    ) -> Result<Id, Exhausted> {
        self.rebuild(root, &mut |graph, id, operands| {
            let (form, factor) = graph.own_form(id)?;
            let Op::Linear(factors, constant) = graph.node(id).op.clone() else {
                return image(form);
            };
            let is_kept = |&at: &usize| graph.as_variable(graph.node(id).operands[at]).is_none();
            let others = (0..factors.len()).filter(is_kept).map(|at| (operands[at], factors[at]));
            let terms: Vec<_> = others.chain([(image(form)?, factor)]).collect();
            Some(graph.linear(&terms, constant))
        })
    }

    /// The only operand that is not a constant, with its place.
    pub fn sole_operand(&self, id: Id) -> Option<(usize, Id)> {
        let operands = self.node(id).operands.iter().copied().enumerate();
        let mut varying = operands.filter(|&(_, operand)| self.value(operand).is_none());
        varying.next().filter(|_| varying.next().is_none())
    }

    /// A node with another operand in the place `at`.
    pub fn with_operand(&mut self, id: Id, at: usize, operand: Id) -> Id {
        let mut node = self.node(id).clone();
        node.operands[at] = operand;
        self.make(node.op, &node.operands)
    }
}
