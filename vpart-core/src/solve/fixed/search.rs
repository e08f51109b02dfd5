//! Enumeration and local search, in arrays.

use super::FixedRows;
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::engines::enumeration::{Enumeration, Pick, STEPS_PER_NODE, two_parts};
use crate::engines::local_search::in_place::{LocalSearch, Slots};
use crate::model::FixedSizes;
use crate::model::count;
use crate::model::{Model, Share};
use crate::planner::Goal;
use crate::problem::Problem;
use crate::search::allocation::{choose_sizes, deal};
use crate::search::progress::Board;

/// An enumeration this short needs no local search before it.
const QUICK_STEPS: f64 = 1e6;
/// A longer one is preceded by this share of its work, in case a limit ends it.
const FALLBACK_SHARE: f64 = 1.0 / 32.0;

pub(crate) struct Search<'a, Pr: Problem<D>, const P: usize, const D: usize, const N: usize> {
    pub model: &'a Model<'a, Pr, D>,
    pub input: &'a FixedRows<P, D, N>,
    pub sizes: &'a FixedSizes<P, N>,
    pub board: Option<&'a Board<'a, Pr::Cost>>,
    pub best: Option<(Pr::Cost, [usize; N], Method)>,
}

pub(crate) fn enumeration_steps<Pr: Problem<D>, const P: usize, const D: usize, const N: usize>(
    model: &Model<'_, Pr, D>,
    sizes: &FixedSizes<P, N>,
) -> f64 {
    let partitions = count::partitions(&[1; N], &sizes.rules, |k, s| sizes.allows(k, s));
    partitions * (STEPS_PER_NODE + model.steps_per_cost()) as f64
}

impl<Pr: Problem<D>, const P: usize, const D: usize, const N: usize> Search<'_, Pr, P, D, N> {
    pub fn start_from(&mut self, cost: Pr::Cost, assignment: &[usize]) {
        self.keep(cost, core::array::from_fn(|agent| assignment[agent]), Method::LocalSearch);
    }

    #[inline(always)]
    fn cost(&self) -> Option<Pr::Cost> {
        self.best.as_ref().map(|best| best.0)
    }

    /// Says whether the partition is the new best.
    #[inline(always)]
    fn keep(&mut self, cost: Pr::Cost, assignment: [usize; N], method: Method) -> bool {
        let keeps = Model::<Pr, D>::improves(cost, self.cost())
            && self
                .input
                .1
                .as_ref()
                .is_none_or(|links| links.broken(|agent| assignment[agent]) == 0);
        if keeps {
            self.best = Some((cost, assignment, method));
            self.board.inspect(|board| board.cost.set(Some(cost)));
        }
        keeps
    }

    #[inline(always)]
    pub fn run(
        &mut self,
        goal: Goal,
        method: Option<Method>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        if goal == Goal::Proof {
            return self.enumerate(meter);
        }
        let is_tiny = const { N < 16 && (P as u64).saturating_pow(N as u32) <= 1 << 15 };
        let steps = if is_tiny { 0.0 } else { enumeration_steps(self.model, self.sizes) };
        let mut allowance = match method {
            Some(Method::LocalSearch) => f64::INFINITY,
            None if steps > QUICK_STEPS => FALLBACK_SHARE * steps,
            _ => 0.0,
        };
        let mut cycle = 1 << 14;
        while allowance > 0.0 {
            self.improve(cycle, meter)?;
            (allowance, cycle) = (allowance - cycle as f64, cycle.saturating_add(cycle / 2));
        }
        let ended = self.enumerate(meter);
        if self.best.is_none() && matches!(ended, Err(Error::Limit { .. })) {
            self.improve(0, meter)?;
        }
        ended
    }

    #[inline(always)]
    fn enumerate(&mut self, meter: &mut Meter<'_>) -> Result<(), Error> {
        let (model, rows, sizes) = (self.model, &self.input.0, self.sizes);
        if const { P == 2 && two_parts::suits(N) } && self.input.1.is_none() && self.board.is_none()
        {
            let admissible = |&s: &u64| sizes.allows(0, s) && sizes.allows(1, N as u64 - s);
            let first = &sizes.rules[0];
            let first_sizes =
                (first.least..first.most + 1).filter(admissible).map(|s| 1 << s).sum();
            let (splits, mut split) =
                (two_parts::Splits { first_sizes, are_twins: first.only_twins_follow }, None);
            if let Some(ended) = two_parts::solve(model, rows, splits, meter, &mut split) {
                if let Some((cost, mask)) = split {
                    self.keep(
                        cost,
                        core::array::from_fn(|j| usize::from(mask >> j & 1 == 0)),
                        Method::Enumeration,
                    );
                }
                return ended;
            }
        }
        self.enumerate_any(meter)
    }

    fn enumerate_any(&mut self, meter: &mut Meter<'_>) -> Result<(), Error> {
        let (model, input, sizes) = (self.model, self.input, self.sizes);
        Enumeration {
            model,
            rows: &input.0,
            rules: &sizes.rules,
            allows_size: |k, size| sizes.allows(k, size),
            left: &mut [1; N],
            picks: &mut [Pick::default(); N],
            starts: &mut [0; P],
        }
        .run(
            self.cost(),
            meter,
            || true,
            |cost, picks, _, _| {
                let mut assignment = [P - 1; N];
                for pick in picks {
                    assignment[pick.kind] = pick.part;
                }
                self.keep(cost, assignment, Method::Enumeration)
            },
        )
    }

    fn improve(&mut self, steps: u64, meter: &mut Meter<'_>) -> Result<(), Error> {
        let (model, input, sizes) = (self.model, self.input, self.sizes);
        let (mut rng, mut chosen) = (meter.rng(), [0; P]);
        let mut shares = [Share { kind: 0, part: 0, agents: 1 }; N];
        if let Some((_, assignment, _)) = self.best {
            shares = core::array::from_fn(|kind| Share { kind, part: assignment[kind], agents: 1 });
        } else if choose_sizes(sizes, N as u64, P, &mut rng, &mut chosen) {
            deal(&[1; N], &chosen, &mut [[0; 2]; P], |share| shares[share.kind] = share);
        } else {
            return Ok(meter.spend(steps)?);
        }
        let broken = |shares: &[Share]| {
            input.1.as_ref().map_or(0, |links| links.broken(|agent| shares[agent].part))
        };
        let slots = Slots::new(&mut shares, &[1; N], P);
        LocalSearch { model, rows: &input.0, sizes, slots, broken_links: Some(&broken), rng }.run(
            steps,
            meter,
            &mut |cost, shares| {
                self.keep(
                    cost,
                    core::array::from_fn(|agent| shares[agent].part),
                    Method::LocalSearch,
                );
            },
        )
    }
}
