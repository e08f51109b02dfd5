//! Copies the caller's input, in each of its three forms.

use crate::error::{Error, Why};
use crate::input::{CountedRow, Row, TypeCounts};
use crate::instance::{Instance, Rows};
use crate::links::Link;
use crate::model::{Model, expect_length};
use crate::problem::Problem;
use crate::verify::Verified;
use alloc::vec::Vec;

/// The most attribute values in an input, which is 2 GiB of them. It stops an endless iterator.
const MAX_VALUES: usize = 1 << 28;

#[derive(Clone, Debug)]
pub(crate) struct Agents<const D: usize> {
    pub rows: Vec<[i64; D]>,
    /// How many agents each row stands for, unless that is one by definition.
    pub counts: Option<Vec<u64>>,
    pub links: Vec<Link>,
}

pub(crate) type Read<const D: usize> = Result<Agents<D>, Error>;

impl<const D: usize> Agents<D> {
    fn from_rows(rows: impl IntoIterator<Item: Row<D>>) -> Read<D> {
        let rows = collect(rows.into_iter().map(|row| row.attributes()), MAX_VALUES / D)?;
        Ok(Self { rows, counts: None, links: Vec::new() })
    }

    fn from_types(counts: &[u64]) -> Read<D> {
        expect_length("the list of counts", counts.len(), D, "type")?;
        let rows = (0..D).map(|j| core::array::from_fn(|i| i64::from(i == j))).collect();
        Ok(Self { rows, counts: Some(counts.to_vec()), links: Vec::new() })
    }

    #[inline]
    pub fn count(&self, row: usize) -> u64 {
        self.counts.as_ref().map_or(1, |counts| counts[row])
    }

    pub fn model<'a, Pr: Problem<D>>(&self, problem: &'a Pr) -> Result<Model<'a, Pr, D>, Error> {
        Model::new(problem, self.rows.iter().enumerate().map(|(j, row)| (row, self.count(j))))
    }
}

fn collect<T>(items: impl Iterator<Item = T>, limit: usize) -> Result<Vec<T>, Error> {
    if items.size_hint().0 <= limit {
        let collected: Vec<T> = items.take(limit + 1).collect();
        if collected.len() <= limit {
            return Ok(collected);
        }
    }
    Err(Why::TooManyRows { limit }.into())
}

/// An instance with one agent per row.
pub fn rows<Pr: Problem<D>, const D: usize>(
    problem: &Pr,
    rows: impl IntoIterator<Item: Row<D>>,
) -> Instance<'_, Pr, D> {
    Instance::new(problem, Rows(Agents::from_rows(rows)))
}

/// An instance whose rows have multiplicities.
pub fn counted<Pr: Problem<D>, const D: usize>(
    problem: &Pr,
    rows: impl IntoIterator<Item: CountedRow<D>>,
) -> Instance<'_, Pr, D> {
    let pairs = collect(rows.into_iter().map(|row| row.split()), MAX_VALUES / D);
    let split = pairs.map(|pairs| pairs.into_iter().unzip());
    Instance::new(
        problem,
        Rows(split.map(|(rows, counts)| Agents { rows, counts: Some(counts), links: Vec::new() })),
    )
}

/// An instance of a type problem.
pub fn types<Pr: Problem<D>, const D: usize>(
    problem: &Pr,
    counts: impl TypeCounts<D>,
) -> Instance<'_, Pr, D> {
    Instance::new(problem, Rows(Agents::from_types(counts.counts())))
}

/// The cost of `assignment`.
pub fn evaluate_rows<Pr: Problem<D>, const D: usize>(
    problem: &Pr,
    rows: impl IntoIterator<Item: Row<D>>,
    assignment: &[usize],
) -> Result<Pr::Cost, Error> {
    let agents = Agents::from_rows(rows)?;
    Ok(Verified::assignment(&agents.model(problem)?, &agents.rows, assignment)?.cost)
}

/// The cost of a type problem's partition, given as counts per part and type.
pub fn evaluate_types<Pr: Problem<D>, const D: usize>(
    problem: &Pr,
    counts: impl TypeCounts<D>,
    held: &[impl AsRef<[u64]>],
) -> Result<Pr::Cost, Error> {
    let agents = Agents::from_types(counts.counts())?;
    Ok(Verified::counts(&agents.model(problem)?, &agents.rows, counts.counts(), held)?.cost)
}
