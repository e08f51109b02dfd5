//! The `serde` form of a solution. Stored data outlives a release, so version 1 must not change.

mod lists;
mod number;

use super::storage::Membership;
use super::{FixedSolution, Inline, Solution, Storage};
use crate::base::method::Method;
use crate::problem::cost::Cost;
use lists::{Each, Exactly, Skipped};
use number::Number;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

const VERSION: u32 = 1;

/// Every list is a sequence with a length, so either kind of solution reads what the other wrote.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Solution", expecting = "a stored vpart solution")]
struct Form<Names, Sizes, Sums, Assignment, Counts> {
    #[serde(deserialize_with = "known_version")]
    version: u32,
    cost: Number,
    bound: Option<Number>,
    optimal: bool,
    method: Method,
    names: Names,
    sizes: Sizes,
    sums: Sums,
    assignment: Assignment,
    counts: Counts,
}

/// A fixed solution has no room for names, and never has counts.
type FixedForm<const P: usize, const D: usize, const N: usize> =
    Form<Skipped, Exactly<u64, P>, Exactly<Exactly<i64, D>, P>, Exactly<usize, N>, Exactly<u64, 0>>;

/// Fails at once, before the fields of another version can give a less useful error.
fn known_version<'de, De: Deserializer<'de>>(deserializer: De) -> Result<u32, De::Error> {
    match u32::deserialize(deserializer)? {
        VERSION => Ok(VERSION),
        version => Err(Error::custom(format_args!(
            "the solution has format version {version} and this vpart reads version {VERSION}; \
             read it with the release that wrote it, or a later one"
        ))),
    }
}

impl<C: Cost, const D: usize, S: Storage<D>> Serialize for Solution<C, D, S> {
    fn serialize<Se: Serializer>(&self, serializer: Se) -> Result<Se::Ok, Se::Error> {
        let named = if self.name(0).is_some() { D } else { 0 };
        Form {
            version: VERSION,
            cost: Number::of(self.cost),
            bound: self.bound.map(Number::of),
            optimal: self.optimal,
            method: self.method,
            names: Each((0..named).map(|attribute| self.name(attribute).unwrap_or_default())),
            sizes: self.sizes(),
            sums: Each(self.sums().iter().map(|sums| &sums[..])),
            assignment: self.assignment(),
            counts: match self.storage.membership() {
                #[cfg(feature = "alloc")]
                Membership::Counts(counts) => counts,
                #[cfg(feature = "alloc")]
                Membership::Assignment(_) => &[],
                #[cfg(not(feature = "alloc"))]
                Membership::Assignment(_) => &[0_u64; 0][..],
            },
        }
        .serialize(serializer)
    }
}

#[cfg(feature = "alloc")]
impl<'de, C: Cost, const D: usize> Deserialize<'de> for Solution<C, D> {
    fn deserialize<De: Deserializer<'de>>(deserializer: De) -> Result<Self, De::Error> {
        use super::storage::Heap;
        use alloc::{string::String, vec, vec::Vec};
        use core::mem::take;

        type Owned<Sums> = Form<Vec<String>, Vec<u64>, Vec<Sums>, Vec<usize>, Vec<Vec<u64>>>;
        let mut form = Owned::<Exactly<i64, D>>::deserialize(deserializer)?;
        let (names, parts) = (form.names.len(), form.sizes.len());
        let storage = Heap {
            assignment: take(&mut form.assignment),
            counts: take(&mut form.counts),
            sums: form.sums.iter().map(|sums| sums.0).collect(),
            sizes: take(&mut form.sizes),
            names: take(&mut form.names),
        };
        form.validate(storage, names, &mut vec![0; parts])
    }
}

impl<'de, C: Cost, const P: usize, const D: usize, const N: usize> Deserialize<'de>
    for FixedSolution<C, P, D, N>
{
    fn deserialize<De: Deserializer<'de>>(deserializer: De) -> Result<Self, De::Error> {
        let form = FixedForm::<P, D, N>::deserialize(deserializer)?;
        let sums = form.sums.0.map(|sums| sums.0);
        let storage = Inline { assignment: form.assignment.0, sums, sizes: form.sizes.0 };
        form.validate(storage, form.names.0, &mut [0; P])
    }
}

impl<Names, Sizes, Sums, Assignment, Counts> Form<Names, Sizes, Sums, Assignment, Counts> {
    /// `tally` is a zero for each part.
    fn validate<C: Cost, const D: usize, S: Storage<D>, E: Error>(
        &self,
        storage: S,
        names: usize,
        tally: &mut [u64],
    ) -> Result<Solution<C, D, S>, E> {
        let (cost, bound) = (self.cost.to_cost()?, self.bound.map(Number::to_cost).transpose()?);
        if self.optimal && bound != Some(cost) {
            return Err(E::custom("the solution is marked optimal, and its bound is not its cost"));
        }
        if names != 0 {
            expect_length("names", names, D)?;
        }
        check_partition(&storage, tally)?;
        Ok(Solution {
            cost,
            bound,
            optimal: self.optimal,
            method: self.method,
            names: &[],
            storage,
        })
    }
}

fn check_partition<const D: usize, E: Error>(
    storage: &impl Storage<D>,
    tally: &mut [u64],
) -> Result<(), E> {
    let (sizes, p) = (storage.sizes(), storage.sizes().len());
    if p == 0 {
        return Err(E::custom("`sizes` is empty, and a solution has at least one part"));
    }
    if sizes.iter().map(|&size| u128::from(size)).sum::<u128>() > i64::MAX as u128 {
        return Err(E::custom(format_args!("`sizes` add up to more than {}", i64::MAX)));
    }
    expect_length("sums", storage.sums().len(), p)?;
    for (agent, &part) in storage.assignment().iter().enumerate() {
        *tally.get_mut(part).ok_or_else(|| {
            E::custom(format_args!("agent {agent} is in part {part}, and there are {p} parts"))
        })? += 1;
    }
    #[cfg(feature = "alloc")]
    if let Membership::Counts(counts) = storage.membership() {
        if !storage.assignment().is_empty() {
            return Err(E::custom("the solution has both `assignment` and `counts`"));
        }
        expect_length("counts", counts.len(), p)?;
        for (held, tally) in counts.iter().zip(&mut *tally) {
            expect_length("counts[k]", held.len(), counts[0].len())?;
            *tally = held.iter().copied().fold(0, u64::saturating_add);
        }
    }
    for (part, (&size, &held)) in sizes.iter().zip(&*tally).enumerate() {
        if held != size {
            return Err(E::custom(format_args!(
                "part {part} holds {held} agents and has size {size}"
            )));
        }
        if size == 0 && storage.sums()[part] != [0; D] {
            return Err(E::custom(format_args!("part {part} is empty and its sums are not zero")));
        }
    }
    Ok(())
}

fn expect_length<E: Error>(field: &str, found: usize, expected: usize) -> Result<(), E> {
    match found == expected {
        true => Ok(()),
        false => Err(E::custom(format_args!("`{field}` has {found} entries and needs {expected}"))),
    }
}
