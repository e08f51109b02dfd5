//! The oracle of a reduced problem. It calls the declared closures where they take the same
//! arguments, and runs the graph's programs elsewhere and wherever a closure overflows. The
//! programs compute in `i128`, so a partition far from the optimum just has a high cost.

use super::super::functions::Functions;
use super::super::graph::{Exhausted, Graph, Id, Program, Variable};
use super::super::per_part::PerPart;
use super::super::separation::Combination;
use crate::base::error::{Error, Why};
use crate::base::fault::Fault;
use crate::base::wide::Wide;
use crate::model::oracle::{Oracle, Rating};
use crate::problem::{Separability, Shape};
use alloc::boxed::Box;
use alloc::vec::Vec;

pub(super) struct Programs {
    /// The terms of the parts, or only the general cost.
    costs: PerPart<Program>,
    cells: Option<PerPart<Vec<Program>>>,
    /// Unless it is a black box.
    require: PerPart<Option<Program>>,
    allows_empty_parts: bool,
}

impl Programs {
    pub fn new(
        graph: &mut Graph<'_>,
        functions: &Functions,
        level: Separability,
        allows_empty_parts: bool,
    ) -> Result<Self, Exhausted> {
        let mut compile = |&id: &Id| graph.tick(0).map(|()| graph.program(id));
        let costs = match (&functions.terms, functions.general) {
            (Some(terms), _) => terms.of_parts.map(&mut compile)?,
            (None, general) => PerPart::same(compile(&general.ok_or(Exhausted)?)?),
        };
        let cells = functions.cells.as_ref().filter(|_| level == Separability::Complete);
        let cells = cells
            .map(|cells| cells.map(|row| row.iter().map(&mut compile).collect()))
            .transpose()?;
        let require = functions.require.map(|&id| {
            graph.tick(0).map(|()| (!graph.of(id).is_opaque).then(|| graph.program(id)))
        })?;
        Ok(Self { costs, cells, require, allows_empty_parts })
    }
}

/// Which of the declared closures take the arguments of the reduced problem.
#[derive(Clone, Copy)]
pub(super) struct Delegation {
    pub conditions: bool,
    pub cost: bool,
    pub terms: bool,
}

struct Reduced<'a, O: ?Sized> {
    declared: &'a O,
    programs: Programs,
    shape: Shape,
    attributes: usize,
    delegates: Delegation,
    is_real: bool,
}

/// An oracle that may be shared with other threads, or one that may not.
trait Declared: Oracle {
    fn share<'r>(reduced: &'r Reduced<'_, Self>) -> Option<&'r (dyn Oracle + Sync)>;
}

impl Declared for dyn Oracle + '_ {
    fn share<'r>(_: &'r Reduced<'_, Self>) -> Option<&'r (dyn Oracle + Sync)> {
        None
    }
}

impl Declared for dyn Oracle + Sync + '_ {
    fn share<'r>(reduced: &'r Reduced<'_, Self>) -> Option<&'r (dyn Oracle + Sync)> {
        Some(reduced)
    }
}

pub(super) fn reduced_oracle<'a>(
    declared: &'a dyn Oracle,
    programs: Programs,
    shape: Shape,
    attributes: usize,
    delegates: Delegation,
) -> Box<dyn Oracle + 'a> {
    let is_real = declared.is_real();
    match declared.shared() {
        Some(declared) => {
            Box::new(Reduced { declared, programs, shape, attributes, delegates, is_real })
        }
        None => Box::new(Reduced { declared, programs, shape, attributes, delegates, is_real }),
    }
}

#[inline(always)]
fn unless_overflow<T>(result: Result<T, Error>) -> Option<Result<T, Error>> {
    (!matches!(result, Err(Error::Overflow { .. }))).then_some(result)
}

impl<O: ?Sized> Reduced<'_, O> {
    fn run(&self, program: &Program, sums: &[i64], sizes: &[i64]) -> Result<Wide, Error> {
        let input = |variable: &Variable| match variable.attribute {
            Some(i) => sums[variable.part * self.attributes + i],
            None => sizes[variable.part],
        };
        match program.value(input) {
            Wide::Real(value) if value.is_nan() => {
                Err(self.fault(program.divides_by_zero(&input), sums))
            }
            value => Ok(value),
        }
    }

    #[cold]
    fn fault(&self, divides_by_zero: bool, sums: &[i64]) -> Error {
        let fault = match self.is_real {
            _ if divides_by_zero => Fault::DivisionByZero,
            true => Fault::NotANumber,
            false => Fault::Overflow { signed: true, bits: 128 },
        };
        let fault = if self.programs.allows_empty_parts { fault.without_sizes() } else { fault };
        let sum = sums.iter().copied().max_by_key(|sum| sum.unsigned_abs()).unwrap_or(0);
        Why::CostFault { fault, sum }.into()
    }
}

impl<O: Declared + ?Sized> Oracle for Reduced<'_, O> {
    fn is_real(&self) -> bool {
        self.is_real
    }

    fn allows(&self, k: usize, sums: &[i64], size: i64) -> Result<bool, Error> {
        let Some(program) = self.programs.require.get(k) else {
            return self.declared.allows(k, sums, size);
        };
        if !self.shape.has_require {
            return Ok(true);
        }
        let declared = self.delegates.conditions.then(|| self.declared.allows(k, sums, size));
        declared
            .and_then(unless_overflow)
            .unwrap_or_else(|| Ok(self.run(program, sums, &[size])? != Wide::Integer(0)))
    }

    fn part_cost(&self, k: usize, sums: &[i64], size: i64) -> Result<Wide, Error> {
        let declared = self.delegates.cost.then(|| self.declared.part_cost(k, sums, size));
        declared
            .and_then(unless_overflow)
            .unwrap_or_else(|| self.run(self.programs.costs.get(k), sums, &[size]))
    }

    fn term(&self, k: usize, i: usize, sum: i64) -> Result<Wide, Error> {
        if self.delegates.terms
            && let Some(declared) = unless_overflow(self.declared.term(k, i, sum))
        {
            return declared;
        }
        let program =
            &self.programs.cells.as_ref().expect("only a complete cost has terms").get(k)[i];
        match program.at(sum) {
            Wide::Real(value) if value.is_nan() => {
                Err(self.fault(program.divides_by_zero(&|_| sum), &[sum]))
            }
            value => Ok(value),
        }
    }

    fn spend(&self, k: usize, sums: &[i64], size: i64) -> Result<Wide, Error> {
        if self.shape.has_budget {
            self.declared.spend(k, sums, size)
        } else {
            Ok(Wide::Integer(0))
        }
    }

    fn spend_limit(&self) -> Result<Wide, Error> {
        self.declared.spend_limit()
    }

    fn rate(&self, k: usize, sums: &[i64], size: i64) -> Result<Option<Rating>, Error> {
        if self.delegates.cost
            && let Some(declared) = unless_overflow(self.declared.rate(k, sums, size))
        {
            return declared;
        }
        if !self.allows(k, sums, size)? {
            return Ok(None);
        }
        let cost =
            if self.shape.is_separable() { self.part_cost(k, sums, size)?.to_f64() } else { 0.0 };
        Ok(Some(Rating {
            loss: if self.shape.maximize { -cost } else { cost },
            spend: self.spend(k, sums, size)?.to_f64(),
        }))
    }

    fn cost(&self, sums: &[i64], sizes: &[i64]) -> Result<Wide, Error> {
        if !self.shape.is_separable() {
            let declared = self.delegates.cost.then(|| self.declared.cost(sums, sizes));
            return declared
                .and_then(unless_overflow)
                .unwrap_or_else(|| self.run(self.programs.costs.get(0), sums, sizes));
        }
        let (combination, d) = (Combination::of(&self.shape), self.attributes);
        (1..sizes.len()).try_fold(self.part_cost(0, &sums[..d], sizes[0])?, |so_far, k| {
            let term = self.part_cost(k, &sums[k * d..][..d], sizes[k])?;
            combination.of_values(so_far, term).ok_or_else(|| self.fault(false, sums))
        })
    }

    fn cost_if_admitted(&self, sums: &[i64], sizes: &[i64]) -> Result<Option<Wide>, Error> {
        let mut spent = None;
        for (k, (sums, &size)) in sums
            .chunks_exact(self.attributes)
            .zip(sizes)
            .enumerate()
            .take_while(|_| self.shape.has_conditions())
        {
            if !self.allows(k, sums, size)? {
                return Ok(None);
            }
            let spend = self.spend(k, sums, size)?;
            spent = Some(
                spent
                    .map_or(Some(spend), |spent| Combination::Sum.of_values(spent, spend))
                    .ok_or_else(|| self.fault(false, sums))?,
            );
        }
        if self.shape.has_budget && spent > Some(self.spend_limit()?) {
            return Ok(None);
        }
        self.cost(sums, sizes).map(Some)
    }

    fn shared(&self) -> Option<&(dyn Oracle + Sync)> {
        O::share(self)
    }
}
