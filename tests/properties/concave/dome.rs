//! Random concave functions.

use crate::oracle::{Case, Part};
use fastrand::Rng;

const PLANES: usize = 6;

/// A random concave function: the least of some affine ones, less the square of another.
#[derive(Debug)]
pub struct Dome {
    offsets: [i128; PLANES],
    slopes: Vec<[i128; PLANES]>,
    is_curved: bool,
}

impl Dome {
    /// Of `inputs` numbers, each of about the size of `reach`.
    pub fn new(seed: u64, inputs: usize, reach: i64) -> Self {
        let mut rng = Rng::with_seed(seed ^ 0xd03e);
        let offsets = [(); PLANES].map(|()| i128::from(rng.i64(-reach..=reach)) * 4);
        let slopes = (0..inputs).map(|_| [(); PLANES].map(|()| rng.i128(-9..=9))).collect();
        Self { offsets, slopes, is_curved: seed % 4 < 2 }
    }

    pub fn at(&self, inputs: impl Iterator<Item = i128>) -> i128 {
        let mut heights = self.offsets;
        inputs.zip(&self.slopes).for_each(|(input, slopes)| {
            for plane in 0..PLANES {
                heights[plane] += input * slopes[plane];
            }
        });
        let least = *heights[1..].iter().min().unwrap();
        if self.is_curved { 8 * least - heights[0].pow(2) } else { least }
    }
}

/// A case, with a concave function for each part and one for all together.
#[derive(Debug)]
pub struct Costs<const D: usize> {
    pub case: Case<D>,
    /// The size counts as much as an attribute of this size.
    reach: i64,
    parts: Vec<Dome>,
    whole: Dome,
}

impl<const D: usize> Costs<D> {
    pub fn new(case: Case<D>) -> Self {
        let reach = case.rows.as_flattened().iter().fold(1, |most, value| value.abs().max(most));
        let dome = |k: usize, inputs| Dome::new(case.seed * 16 + 5 * k as u64, inputs, reach);
        let parts = (0..case.p).map(|k| dome(k + case.seed as usize % 4, D + 1)).collect();
        let whole = Dome::new(case.seed, case.p * (D + 1), reach);
        Self { case, reach, parts, whole }
    }

    fn inputs(&self, (sums, size): Part<D>) -> impl Iterator<Item = i128> {
        sums.into_iter().map(i128::from).chain([i128::from(size) * i128::from(self.reach)])
    }

    pub fn of_part(&self, k: usize, part: Part<D>) -> i128 {
        self.parts[k].at(self.inputs(part))
    }

    pub fn of_all(&self, parts: impl Iterator<Item = Part<D>>) -> i128 {
        self.whole.at(parts.flat_map(|part| self.inputs(part)))
    }
}
