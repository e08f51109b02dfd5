//! A random declaration, with an oracle that evaluates its syntax directly.

use super::super::separation::Combination;
use super::expressions::{Generator, PART, SIZE, SUMS, apply, evaluate, index, text};
use crate::base::error::{Error, Why};
use crate::base::fault::Fault;
use crate::base::random::Rng;
use crate::base::wide::Wide;
use crate::model::oracle::{Oracle, Rating};
use crate::problem::source::{
    Closures, Input, Operation::*, Parameters, Pattern, Quoted, Source, Syntax,
};
use crate::problem::{Combine, Curvature, Separability, Shape};
use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

pub struct Declaration {
    pub shape: Shape,
    pub attributes: usize,
    closures: &'static Closures,
    is_real: bool,
}

fn quoted(body: Syntax, with_k: bool) -> Quoted {
    const INPUTS: &[(Input, Pattern)] = &[
        (Input::Sums, Pattern::Bind(SUMS)),
        (Input::Size, Pattern::Bind(SIZE)),
        (Input::Part, Pattern::Bind(PART)),
    ];
    Quoted { number: 0, inputs: &INPUTS[..2 + usize::from(with_k)], body, slots: 3, sites: 0 }
}

impl Declaration {
    pub fn random(rng: &mut Rng, p: usize, d: usize) -> Self {
        let mut draw = |count| rng.index(count);
        let level =
            [Separability::General, Separability::Separable, Separability::Complete][draw(3)];
        let (is_real, reads_size, with_k) = (draw(2) == 0, draw(3) == 0, draw(4) == 0);
        let generator = |seed: usize, leaf| Generator { rng: Rng::with_seed(seed as u64), leaf };
        let leaf_of = |part: Option<usize>, choice: usize| {
            let of_part =
                |slot| part.map_or(Syntax::Local(slot), |k| index(Syntax::Local(slot), k));
            match choice % 8 {
                0 if with_k => part.map_or(Syntax::Local(PART), |k| Syntax::Integer(k as i128)),
                1 | 2 if reads_size => of_part(SIZE),
                _ => index(of_part(SUMS), choice / 8 % d),
            }
        };
        let of_one = |choice| leaf_of(None, choice);
        let of_sum = |choice| {
            if with_k && choice % 4 == 0 { Syntax::Local(PART) } else { Syntax::Local(SUMS) }
        };
        let (seed, depth) = (draw(1 << 30), draw(5));
        let cost = match level {
            Separability::Complete => generator(seed, &of_sum).number(is_real, depth),
            Separability::Separable => generator(seed, &of_one).number(is_real, depth),
            Separability::General => {
                let term = |k| {
                    Generator {
                        rng: Rng::with_seed(seed as u64),
                        leaf: &|choice| leaf_of(Some(k), choice),
                    }
                    .number(is_real, depth / 2 + seed % 2)
                };
                let fold = |operation, items: Vec<Syntax>| {
                    items.into_iter().reduce(|a, b| apply(operation, vec![a, b])).unwrap()
                };
                let over = |operation| fold(operation, (0..p).map(term).collect());
                let pairs = || {
                    (0..p * p)
                        .map(|at| apply(Abs, vec![apply(Sub, vec![term(at / p), term(at % p)])]))
                        .collect()
                };
                let (kinds, outer) = ([draw(7), draw(7)], draw(3));
                let aggregate = |choice: usize| match kinds[usize::from(choice.is_multiple_of(4))] {
                    0 | 1 => over(Add),
                    2 => over(Max),
                    3 => over(Min),
                    4 => apply(Sub, vec![over(Max), over(Min)]),
                    5 => fold([Add, Max][seed % 2], pairs()),
                    _ => term(choice % p),
                };
                Generator { rng: Rng::with_seed(draw(1 << 30) as u64), leaf: &aggregate }
                    .number(is_real, outer)
            }
        };
        let require = (draw(3) == 0)
            .then(|| quoted(generator(draw(1 << 30), &of_one).condition(1 + draw(3)), with_k));
        let is_separable = level != Separability::General;
        let shape = Shape {
            maximize: draw(3) == 0,
            separability: level,
            combine: if is_separable && draw(2) == 0 { Combine::Worst } else { Combine::Sum },
            curvature: Curvature::Unknown,
            symmetric: is_separable && !with_k,
            reads_size,
            has_require: require.is_some(),
            has_budget: false,
            curvature_is_derived: false,
            symmetry_is_declared: false,
            consecutive: false,
            reads_first: false,
            spread_of: None,
            values: None,
            counts_types: false,
            listed_sizes: None,
            names: &[],
        };
        let closures = Closures {
            cost: vec![quoted(cost, with_k && is_separable)].leak(),
            require,
            spend: None,
        };
        Self { shape, attributes: d, closures: Box::leak(Box::new(closures)), is_real }
    }

    pub fn text(&self) -> alloc::string::String {
        let Shape { separability, combine, maximize, .. } = self.shape;
        let (cost, require) = (
            text(&self.closures.cost[0].body),
            self.closures.require.as_ref().map(|closure| text(&closure.body)),
        );
        alloc::format!(
            "{separability:?}, {combine:?}, maximize: {maximize}, require: {require:?}, cost: {cost}"
        )
    }

    fn value(
        &self,
        closure: &Quoted,
        k: usize,
        sums: &[i64],
        sizes: &[i64],
    ) -> Result<Wide, Error> {
        let input = |slot, indices: &[usize]| match (slot, indices) {
            (PART, _) => k as i64,
            (SIZE, _) => sizes[indices.first().copied().unwrap_or(0)],
            _ => sums[indices.iter().fold(0, |place, at| place * self.attributes + at)],
        };
        evaluate(&closure.body, &input)
            .filter(|value| !value.to_f64().is_nan())
            .ok_or_else(undefined)
    }

    fn combined(
        &self,
        mut terms: impl Iterator<Item = Result<Wide, Error>>,
    ) -> Result<Wide, Error> {
        let first = terms.next().unwrap()?;
        terms.try_fold(first, |so_far, term| {
            Combination::of(&self.shape).of_values(so_far, term?).ok_or_else(undefined)
        })
    }
}

fn undefined() -> Error {
    Why::CostFault { fault: Fault::Domain, sum: 0 }.into()
}

impl Source for Declaration {
    fn closures(&self) -> &'static Closures {
        self.closures
    }

    fn parameters<'a>(&'a self, _: &mut Parameters<'a>) -> bool {
        true
    }
}

impl Oracle for Declaration {
    fn is_real(&self) -> bool {
        self.is_real
    }

    fn allows(&self, k: usize, sums: &[i64], size: i64) -> Result<bool, Error> {
        self.closures.require.as_ref().map_or(Ok(true), |require| {
            Ok(self.value(require, k, sums, &[size])? == Wide::Integer(1))
        })
    }

    fn part_cost(&self, k: usize, sums: &[i64], size: i64) -> Result<Wide, Error> {
        match self.shape.is_complete() {
            true => self.combined(sums.iter().enumerate().map(|(i, &sum)| self.term(k, i, sum))),
            false => self.value(&self.closures.cost[0], k, sums, &[size]),
        }
    }

    fn term(&self, k: usize, _: usize, sum: i64) -> Result<Wide, Error> {
        self.value(&self.closures.cost[0], k, &[sum], &[0])
    }

    fn spend(&self, _: usize, _: &[i64], _: i64) -> Result<Wide, Error> {
        Ok(Wide::Integer(0))
    }

    fn spend_limit(&self) -> Result<Wide, Error> {
        Ok(Wide::Integer(0))
    }

    fn rate(&self, _: usize, _: &[i64], _: i64) -> Result<Option<Rating>, Error> {
        unreachable!("the analysis rates no part")
    }

    fn cost(&self, sums: &[i64], sizes: &[i64]) -> Result<Wide, Error> {
        match self.shape.is_separable() {
            true => self.combined(
                sums.chunks(self.attributes)
                    .zip(sizes)
                    .enumerate()
                    .map(|(k, (sums, &size))| self.part_cost(k, sums, size)),
            ),
            false => self.value(&self.closures.cost[0], 0, sums, sizes),
        }
    }

    fn cost_if_admitted(&self, sums: &[i64], sizes: &[i64]) -> Result<Option<Wide>, Error> {
        for (k, (sums, &size)) in sums.chunks(self.attributes).zip(sizes).enumerate() {
            if !self.allows(k, sums, size)? {
                return Ok(None);
            }
        }
        self.cost(sums, sizes).map(Some)
    }

    fn shared(&self) -> Option<&(dyn Oracle + Sync)> {
        None
    }
}
