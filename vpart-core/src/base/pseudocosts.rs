//! Pseudocost branching with the product rule (Bénichou et al.; Achterberg).
//!
//! For each variable and direction it keeps the mean rise of the bound per unit of branching. The
//! mean over all variables counts as one more observation, so an untried variable has an estimate.

use alloc::vec::Vec;

/// A side counts for at least this share of the mean rise, so that the other side of a variable
/// still decides where one has never moved the bound.
const LEAST_SHARE: f64 = 1e-9;

#[derive(Clone, Copy, Debug, Default)]
struct Record {
    rise: f64,
    observations: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Pseudocosts {
    /// Downwards and upwards. It grows to the last variable that was observed.
    variables: Vec<[Record; 2]>,
    all: Record,
}

impl Pseudocosts {
    /// Notes that moving `variable` by `distance`, which is positive, raised the bound by `rise`.
    pub fn observe(&mut self, variable: usize, is_up: bool, distance: f64, rise: f64) {
        if self.variables.len() <= variable {
            self.variables.resize(variable + 1, Default::default());
        }
        for record in [&mut self.variables[variable][usize::from(is_up)], &mut self.all] {
            record.rise += rise.max(0.0) / distance;
            record.observations += 1.0;
        }
    }

    /// The merit of a branching whose sides move `variable` down and up by `distances`. `weight`
    /// is how much a unit of it is against one of an ordinary variable.
    #[inline]
    pub fn merit(&self, variable: usize, distances: [f64; 2], weight: f64) -> f64 {
        let mean = (self.all.rise + LEAST_SHARE) / (self.all.observations + LEAST_SHARE);
        let records = self.variables.get(variable).copied().unwrap_or_default();
        let rise = |side: usize| {
            let Record { rise, observations } = records[side];
            let per_unit = (rise + mean * weight) / (observations + 1.0);
            (per_unit * distances[side]).max(LEAST_SHARE * mean)
        };
        rise(0) * rise(1)
    }
}
