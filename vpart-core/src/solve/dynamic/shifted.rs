//! An oracle for parts that hold some agents already: every call adds their base loads.

use crate::base::error::Error;
use crate::base::wide::Wide;
use crate::model::oracle::{Oracle, Rating};
use smallvec::SmallVec;

pub(super) struct Shifted<'a> {
    pub oracle: &'a dyn Oracle,
    /// Part after part.
    pub sums: &'a [i64],
    pub sizes: &'a [i64],
}

fn plus(values: &[i64], base: &[i64]) -> SmallVec<[i64; 16]> {
    values.iter().zip(base).map(|(value, base)| value.wrapping_add(*base)).collect()
}

impl Shifted<'_> {
    fn base(&self, k: usize) -> &[i64] {
        &self.sums[k * (self.sums.len() / self.sizes.len())..]
    }
}

impl Oracle for Shifted<'_> {
    fn is_real(&self) -> bool {
        self.oracle.is_real()
    }

    fn allows(&self, k: usize, sums: &[i64], size: i64) -> Result<bool, Error> {
        self.oracle.allows(k, &plus(sums, self.base(k)), size + self.sizes[k])
    }

    fn part_cost(&self, k: usize, sums: &[i64], size: i64) -> Result<Wide, Error> {
        self.oracle.part_cost(k, &plus(sums, self.base(k)), size + self.sizes[k])
    }

    fn term(&self, k: usize, i: usize, sum: i64) -> Result<Wide, Error> {
        self.oracle.term(k, i, sum.wrapping_add(self.base(k)[i]))
    }

    fn spend(&self, k: usize, sums: &[i64], size: i64) -> Result<Wide, Error> {
        self.oracle.spend(k, &plus(sums, self.base(k)), size + self.sizes[k])
    }

    fn spend_limit(&self) -> Result<Wide, Error> {
        self.oracle.spend_limit()
    }

    fn rate(&self, k: usize, sums: &[i64], size: i64) -> Result<Option<Rating>, Error> {
        self.oracle.rate(k, &plus(sums, self.base(k)), size + self.sizes[k])
    }

    fn cost(&self, sums: &[i64], sizes: &[i64]) -> Result<Wide, Error> {
        self.oracle.cost(&plus(sums, self.sums), &plus(sizes, self.sizes))
    }

    fn cost_if_admitted(&self, sums: &[i64], sizes: &[i64]) -> Result<Option<Wide>, Error> {
        self.oracle.cost_if_admitted(&plus(sums, self.sums), &plus(sizes, self.sizes))
    }

    fn shared(&self) -> Option<&(dyn Oracle + Sync)> {
        None
    }
}
