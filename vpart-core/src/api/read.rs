//! Copies the caller's input, in each of its three forms.

use crate::api::input::{CountedRow, Row, TypeCounts};
use crate::api::instance::{Instance, Rows};
use crate::base::error::{Error, Why};
use crate::model::expect_length;
use crate::model::verify::Verified;
use crate::problem::Problem;
use crate::solve::dynamic::Agents;
use crate::solve::dynamic::spilled::within_stack;
use alloc::vec::Vec;

/// The most attribute values in an input, which is 2 GiB of them. It stops an endless iterator.
const MAX_VALUES: usize = 1 << 28;

pub(crate) type Read = Result<Agents, Error>;

impl Agents {
    fn from_rows<const D: usize>(rows: impl IntoIterator<Item: Row<D>>) -> Read {
        let rows = collect(rows.into_iter().map(|row| row.attributes()), MAX_VALUES / D)?;
        Ok(Self { values: rows.into_flattened(), counts: None, rules: Default::default() })
    }

    fn from_types(counts: &[u64], types: usize) -> Read {
        expect_length("the list of counts", counts.len(), types, "type")?;
        let values = (0..types).flat_map(|j| (0..types).map(move |i| i64::from(i == j))).collect();
        Ok(Self { values, counts: Some(counts.to_vec()), rules: Default::default() })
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
    let split = pairs.map(|pairs| pairs.into_iter().unzip::<_, _, Vec<_>, _>());
    Instance::new(
        problem,
        Rows(split.map(|(rows, counts)| Agents {
            values: rows.into_flattened(),
            counts: Some(counts),
            rules: Default::default(),
        })),
    )
}

/// An instance of a type problem.
pub fn types<Pr: Problem<D>, const D: usize>(
    problem: &Pr,
    counts: impl TypeCounts<D>,
) -> Instance<'_, Pr, D> {
    Instance::new(problem, Rows(Agents::from_types(counts.counts(), D)))
}

/// The cost of `assignment`.
pub fn evaluate_rows<Pr: Problem<D>, const D: usize>(
    problem: &Pr,
    rows: impl IntoIterator<Item: Row<D>>,
    assignment: &[usize],
) -> Result<Pr::Cost, Error> {
    let agents = Agents::from_rows(rows)?;
    let rows = agents.values.as_chunks().0;
    within_stack!(Pr, D, |problem| {
        Ok(Verified::assignment(&agents.model(problem, &Default::default())?, rows, assignment)?
            .cost)
    })
}

/// The cost of a type problem's partition, given as counts per part and type.
pub fn evaluate_types<Pr: Problem<D>, const D: usize>(
    problem: &Pr,
    counts: impl TypeCounts<D>,
    held: &[impl AsRef<[u64]>],
) -> Result<Pr::Cost, Error> {
    let agents = Agents::from_types(counts.counts(), D)?;
    let rows = agents.values.as_chunks().0;
    within_stack!(Pr, D, |problem| {
        Ok(Verified::counts(
            &agents.model(problem, &Default::default())?,
            rows,
            counts.counts(),
            held,
        )?
        .cost)
    })
}
