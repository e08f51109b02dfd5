//! The normal form of integer sums: sorted operands, each once, with their factors.

use super::arithmetic::product;
use super::{Graph, Id, Node, Op, Sort, Variable};
use crate::base::sort::SharedSort;
use alloc::vec::Vec;
use smallvec::SmallVec;

pub(crate) type Summands = SmallVec<[(Id, i128); 4]>;

/// The gcd with the sign of the first factor.
fn content(factors: impl Iterator<Item = i128> + Clone) -> i128 {
    let gcd = factors.clone().fold(0, |mut a: u128, factor| {
        let mut b = factor.unsigned_abs();
        while b != 0 && a != 1 {
            (a, b) = (b, a % b);
        }
        a
    });
    i128::try_from(gcd).unwrap_or(1) * factors.take(1).map(i128::signum).sum::<i128>()
}

impl Graph<'_> {
    /// An integer node as a sum, and the constant of that.
    pub fn summands(&self, id: Id) -> (Summands, i128) {
        let Node { op, operands } = self.node(id);
        match op {
            &Op::Integer(value) => (Summands::new(), value),
            Op::Linear(factors, constant) => {
                (operands.iter().copied().zip(factors.iter().copied()).collect(), *constant)
            }
            _ => (Summands::from_slice(&[(id, 1)]), 0),
        }
    }

    pub fn linear(&mut self, terms: &[(Id, i128)], constant: i128) -> Id {
        let Some((summands, constant)) = self.collected(terms, constant) else {
            let operands: Vec<Id> = terms.iter().map(|term| term.0).collect();
            return self.opaque(Sort::Integer, &operands);
        };
        match (&summands[..], constant) {
            ([], _) => self.integer(constant),
            (&[(only, 1)], 0) => only,
            _ => {
                let (operands, factors): (SmallVec<[Id; 4]>, _) = summands.into_iter().unzip();
                self.intern(Op::Linear(factors, constant), &operands)
            }
        }
    }

    /// `None` if a factor overflows.
    fn collected(&mut self, terms: &[(Id, i128)], mut constant: i128) -> Option<(Summands, i128)> {
        let mut all = Summands::new();
        for &(id, scale) in terms {
            let (summands, offset) = self.summands(id);
            constant = constant.checked_add(product(offset, scale)?)?;
            for (id, factor) in summands {
                all.push((id, product(factor, scale)?));
            }
        }
        self.work += all.len() / 4;
        all.sort_on(|summand| summand.0);
        let mut merged = Summands::new();
        for equal in all.chunk_by(|a, b| a.0 == b.0) {
            let factor =
                equal.iter().try_fold(0_i128, |sum, summand| sum.checked_add(summand.1))?;
            merged.push((equal[0].0, factor));
        }
        merged.retain(|summand| summand.1 != 0);
        if self.totals.0 > 1 && merged.len() >= self.totals.0 {
            constant = constant.checked_add(self.take_totals(&mut merged)?)?;
        }
        merged.iter().all(|summand| summand.1 != i128::MIN).then_some((merged, constant))
    }

    /// Removes every sum of one variable over all parts, and returns what those add up to. One part
    /// may have another factor, as in `p * x[k] - x.iter().sum()`.
    fn take_totals(&self, summands: &mut Summands) -> Option<i128> {
        let (p, totals) = (self.totals.0, &self.totals.1);
        let column = |variable: Variable| variable.attribute.unwrap_or(totals.len() - 1);
        let mut entries: Vec<_> = summands
            .iter()
            .enumerate()
            .filter_map(|(at, &(id, factor))| Some((column(self.as_variable(id)?), factor, at)))
            .collect();
        entries.sort_ascending();
        let mut constant = 0_i128;
        for entries in entries.chunk_by(|a, b| a.0 == b.0).filter(|entries| entries.len() == p) {
            let (column, common, _) = entries[1];
            if entries.iter().filter(|entry| entry.1 != common).count() <= usize::from(p > 2) {
                constant = constant.checked_add(product(common, totals[column].into())?)?;
                for &(_, factor, at) in entries {
                    summands[at].1 = factor.checked_sub(common)?;
                }
            }
        }
        summands.retain(|summand| summand.1 != 0);
        Some(constant)
    }

    /// Writes an integer node as `factor * base + constant`, where the base is primitive: it has no
    /// constant, and coprime factors of which the first is positive.
    pub fn primitive(&mut self, id: Id) -> (i128, Id, i128) {
        let (mut summands, constant) = self.summands(id);
        let factor = content(summands.iter().map(|summand| summand.1));
        summands.iter_mut().for_each(|summand| summand.1 /= factor);
        (factor, self.linear(&summands, 0), constant)
    }

    /// Writes an integer node as `factor * base`, with the largest factor and a base whose first
    /// factor is positive.
    pub(super) fn factored(&mut self, id: Id) -> (i128, Id) {
        let (mut summands, constant) = self.summands(id);
        let factor = content(summands.iter().map(|summand| summand.1).chain([constant]));
        if factor == 0 || factor == 1 || constant == i128::MIN {
            return (1, id);
        }
        summands.iter_mut().for_each(|summand| summand.1 /= factor);
        (factor, self.linear(&summands, constant / factor))
    }

    /// The form of the variables that `node` adds up, unless it is that form itself, and its factor.
    pub(super) fn form_of(&mut self, node: &Node) -> Option<(Option<Id>, i128)> {
        let (factors, constant) = match &node.op {
            Op::Variable(_) => return Some((None, 1)),
            Op::Linear(factors, constant) => (factors, *constant),
            _ => return None,
        };
        let summands = node.operands.iter().copied().zip(factors.iter().copied());
        let mut variables: Summands =
            summands.filter(|&(id, _)| self.as_variable(id).is_some()).collect();
        let factor = Some(content(variables.iter().map(|summand| summand.1)))
            .filter(|&factor| factor != 0)?;
        if factor == 1 && constant == 0 && variables.len() == factors.len() {
            return Some((None, 1));
        }
        variables.iter_mut().for_each(|summand| summand.1 /= factor);
        Some((Some(self.linear(&variables, 0)), factor))
    }
}
