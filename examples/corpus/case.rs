//! The JSON of an instance and of an answer.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::{RawValue, to_raw_value};
use std::time::Instant;
use vpart::Sizes;

pub type Failure = Box<dyn std::error::Error>;

#[derive(Deserialize)]
pub struct Case {
    pub family: String,
    pub parts: usize,
    #[serde(default)]
    params: serde_json::Map<String, serde_json::Value>,
    #[serde(default)]
    pub agents: Vec<Vec<i64>>,
    pub counts: Option<Vec<u64>>,
    sizes: SizeForm,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum SizeForm {
    Any,
    Even,
    #[serde(untagged)]
    PerPart(Vec<Vec<[u64; 2]>>),
}

impl Case {
    pub fn read(path: &str) -> Result<Self, Failure> {
        let text = std::fs::read_to_string(path)?;
        let case: Self = serde_json::from_str(text.trim_start_matches('\u{feff}'))?;
        if let SizeForm::PerPart(sets) = &case.sizes {
            expect_length("sizes", sets.len(), case.parts)?;
        }
        if let (Some(counts), false) = (&case.counts, case.agents.is_empty()) {
            expect_length("counts", counts.len(), case.agents.len())?;
        }
        Ok(case)
    }

    pub fn attributes(&self) -> usize {
        self.agents.first().map_or(self.counts.as_ref().map_or(0, Vec::len), Vec::len)
    }

    pub fn is_even(&self) -> bool {
        matches!(self.sizes, SizeForm::Even)
    }

    pub fn rows<const D: usize>(&self) -> Result<Vec<[i64; D]>, Failure> {
        self.agents.iter().map(|row| array("a row of `agents`", row)).collect()
    }

    /// The allowed sizes of part `k`, for a `sizes` closure.
    pub fn sizes(&self, k: usize, n: i64, p: i64) -> Sizes {
        match &self.sizes {
            SizeForm::Any => Sizes::from(..),
            SizeForm::Even => Sizes::from(n / p..=(n + p - 1) / p),
            SizeForm::PerPart(sets) => sets[k].iter().map(|&[low, high]| low..=high).collect(),
        }
    }

    pub fn param<T: DeserializeOwned>(&self, name: &str) -> Result<T, Failure> {
        let value = self.params.get(name).ok_or_else(|| format!("`params` lacks `{name}`"))?;
        Ok(T::deserialize(value).map_err(|error| format!("`{name}`: {error}"))?)
    }

    /// A parameter with `N` entries.
    pub fn array<T: DeserializeOwned + Copy, const N: usize>(
        &self,
        name: &str,
    ) -> Result<[T; N], Failure> {
        array(name, &self.param::<Vec<T>>(name)?)
    }

    /// A parameter with an entry for each part.
    pub fn per_part<T: DeserializeOwned>(&self, name: &str) -> Result<Vec<T>, Failure> {
        let entries: Vec<T> = self.param(name)?;
        expect_length(name, entries.len(), self.parts).map(|()| entries)
    }

    /// A parameter with `D` entries for each part.
    pub fn matrix<const D: usize>(&self, name: &str) -> Result<Vec<[i64; D]>, Failure> {
        self.per_part::<Vec<i64>>(name)?.iter().map(|row| array(name, row)).collect()
    }
}

pub fn array<T: Copy, const N: usize>(name: &str, entries: &[T]) -> Result<[T; N], Failure> {
    expect_length(name, entries.len(), N)?;
    Ok(entries.try_into()?)
}

fn expect_length(name: &str, found: usize, expected: usize) -> Result<(), Failure> {
    match found == expected {
        true => Ok(()),
        false => Err(format!("{name} has {found} entries and needs {expected}").into()),
    }
}

/// Costs are raw JSON, because they can pass 64 bits.
#[derive(Serialize)]
pub struct Answer {
    #[serde(flatten)]
    partition: Partition,
    cost: Box<RawValue>,
    pub optimal: bool,
    bound: Box<RawValue>,
    method: String,
    pub seconds: f64,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Partition {
    Assignment(Vec<usize>),
    Counts(Vec<Vec<u64>>),
}

impl Answer {
    pub fn new<C: Serialize>(
        started: Instant,
        (cost, bound, optimal): (C, Option<C>, bool),
        method: vpart::Method,
        partition: impl FnOnce() -> Partition,
    ) -> Result<Self, Failure> {
        let seconds = started.elapsed().as_secs_f64();
        let (cost, bound) = (to_raw_value(&cost)?, to_raw_value(&bound)?);
        Ok(Self {
            partition: partition(),
            cost,
            optimal,
            bound,
            method: method.to_string(),
            seconds,
        })
    }
}
