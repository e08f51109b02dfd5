//! Large neighbourhood search: a few parts are freed and solved by the exact engines. With a
//! separable cost, whatever is better for those parts is no worse for the whole.

use super::landscape::Landscape;
use super::partition::Contents;
use crate::base::error::{Error, Limit};
use crate::base::method::Method;
use crate::base::wide::Wide;
use crate::model::Share;
use crate::model::oracle::{Oracle, Rating};
use crate::presolve::structure::Structure;
use crate::presolve::{Presolved, SizeSets};
use crate::search::Run;
use crate::search::engine::Task;
use alloc::vec::Vec;

/// The problem as some of its parts see it.
struct Restricted<'a> {
    task: Task<'a>,
    parts: &'a [usize],
    /// What the other parts leave of the budget.
    spend_limit: Wide,
}

fn plus(a: Wide, b: Wide, sign: i8) -> Wide {
    match (a, b) {
        (Wide::Integer(a), Wide::Integer(b)) => {
            Wide::Integer(a.saturating_add(b.saturating_mul(sign.into())))
        }
        _ => Wide::Real(a.to_f64() + f64::from(sign) * b.to_f64()),
    }
}

impl Oracle for Restricted<'_> {
    fn is_real(&self) -> bool {
        self.task.oracle.is_real()
    }

    fn allows(&self, k: usize, sums: &[i64], size: i64) -> Result<bool, Error> {
        self.task.oracle.allows(self.parts[k], sums, size)
    }

    fn part_cost(&self, k: usize, sums: &[i64], size: i64) -> Result<Wide, Error> {
        self.task.oracle.part_cost(self.parts[k], sums, size)
    }

    fn term(&self, k: usize, i: usize, sum: i64) -> Result<Wide, Error> {
        self.task.oracle.term(self.parts[k], i, sum)
    }

    fn spend(&self, k: usize, sums: &[i64], size: i64) -> Result<Wide, Error> {
        self.task.oracle.spend(self.parts[k], sums, size)
    }

    fn spend_limit(&self) -> Result<Wide, Error> {
        Ok(self.spend_limit)
    }

    fn rate(&self, k: usize, sums: &[i64], size: i64) -> Result<Option<Rating>, Error> {
        self.task.oracle.rate(self.parts[k], sums, size)
    }

    fn cost(&self, sums: &[i64], sizes: &[i64]) -> Result<Wide, Error> {
        let (shape, d) = (self.task.input.shape, self.task.input.attributes);
        let mut cost = self.part_cost(0, &sums[..d], sizes[0])?;
        for (k, (sums, &size)) in sums.chunks(d).zip(sizes).enumerate().skip(1) {
            cost = match self.part_cost(k, sums, size)? {
                term if shape.is_sum() => plus(cost, term, 1),
                term if (term < cost) == shape.maximize => term,
                _ => cost,
            };
        }
        Ok(cost)
    }

    fn cost_if_admitted(&self, sums: &[i64], sizes: &[i64]) -> Result<Option<Wide>, Error> {
        let mut left = self.spend_limit;
        for (k, (sums, &size)) in sums.chunks(self.task.input.attributes).zip(sizes).enumerate() {
            if !self.allows(k, sums, size)? {
                return Ok(None);
            }
            left = plus(left, self.spend(k, sums, size)?, -1);
        }
        if left.to_f64() < 0.0 { Ok(None) } else { self.cost(sums, sizes).map(Some) }
    }

    fn shared(&self) -> Option<&(dyn Oracle + Sync)> {
        None
    }
}

pub(super) struct Subproblems {
    /// How many parts are freed. It grows while they are solved in time, and shrinks otherwise.
    width: usize,
}

/// The work that one subproblem gets. More solve wider ones, and fewer of them.
const STEPS: u64 = 1 << 21;

impl Subproblems {
    pub fn new() -> Self {
        Self { width: 2 }
    }

    /// Improves some parts of an admissible partition if it can, and says whether it did.
    pub fn improve(
        &mut self,
        task: Task<'_>,
        land: &Landscape<'_>,
        contents: &mut [Contents],
        shares: &[Share],
        run: &mut Run<'_>,
    ) -> Result<bool, Error> {
        let (input, oracle, d) = (task.input, task.oracle, task.input.attributes);
        let (sums, sizes) = input.sums_and_sizes(shares);
        let mut parts: Vec<usize> = (0..input.parts()).collect();
        run.meter.rng().shuffle(&mut parts);
        run.meter.charge(((shares.len() + 8 * parts.len()) * (4 + d)) as u64);
        // One empty part is enough.
        let spare = parts.iter().copied().find(|&k| sizes[k] == 0);
        parts.retain(|&k| sizes[k] > 0 || Some(k) == spare);
        if land.is_bottleneck() {
            let loss = |k: usize| {
                oracle
                    .part_cost(k, &sums[k * d..][..d], sizes[k])
                    .map_or(0.0, |cost| land.loss(cost))
            };
            let worst = (0..parts.len()).max_by(|&a, &b| loss(parts[a]).total_cmp(&loss(parts[b])));
            parts.swap(0, worst.unwrap_or(0));
        }
        self.width = self.width.min(parts.len() - 1).max(2);
        parts.truncate(self.width);
        parts.sort_unstable();
        let mut spend_limit = oracle.spend_limit()?;
        for k in
            (0..input.parts()).filter(|k| input.shape.has_budget && parts.binary_search(k).is_err())
        {
            spend_limit = plus(spend_limit, oracle.spend(k, &sums[k * d..][..d], sizes[k])?, -1);
        }
        let entries = parts.iter().enumerate().flat_map(|(part, &k)| {
            contents[k].iter().map(move |&(kind, agents)| Share { kind, part, agents })
        });
        let mut start: Vec<Share> = entries.collect();
        let rows: Vec<i64> =
            start.iter().flat_map(|share| input.row(share.kind)).copied().collect();
        let counts: Vec<u64> = start.iter().map(|share| share.agents).collect();
        let own_sizes = SizeSets::new(
            parts.len(),
            counts.iter().sum(),
            &|_| input.shape.symmetric,
            &mut |k| Ok(input.sizes.set(parts[k]).clone()),
        )?;
        let (mut own, kinds) = Presolved::new(input.shape, own_sizes, &rows, d, Some(&counts));
        let distinct = &parts[..parts.len().min(input.structure.parts.len())];
        own.structure = Structure {
            parts: distinct.iter().filter_map(|&k| input.structure.part(k).cloned()).collect(),
            grows_with_imbalance: input.structure.grows_with_imbalance,
            ..Structure::default()
        };
        let mut outer_kinds = alloc::vec![0; own.counts.len()];
        for (share, &kind) in start.iter_mut().zip(&kinds) {
            outer_kinds[kind as usize] = core::mem::replace(&mut share.kind, kind as usize);
        }
        run.meter.charge(2000 + 100 * rows.len() as u64);
        let (restricted, mut before) = (Restricted { task, parts: &parts, spend_limit }, None);
        let (ended, found, _) = run.subproblem(|run| {
            before = run.offer(&restricted, &own, &start, Method::LocalSearch)?;
            run.within(STEPS, |run| (task.solve_exactly)(&own, &restricted, run))
        });
        self.width = if ended == Ok(true) { self.width + 1 } else { self.width - 1 };
        let better = found.filter(|found| Some(found.cost) != before);
        if let Some(mut found) = better.clone() {
            found.shares.iter_mut().for_each(|share| share.kind = outer_kinds[share.kind]);
            for (&k, held) in
                parts.iter().zip(super::partition::contents(&found.shares, parts.len()))
            {
                contents[k] = held;
            }
        }
        match ended {
            Err(Error::Limit { limit: Limit::Memory { .. }, .. }) => Ok(better.is_some()),
            Err(error @ Error::Limit { .. }) if better.is_none() => Err(error),
            // What an engine cannot do with a subproblem says nothing of the whole.
            _ => Ok(better.is_some()),
        }
    }
}
