//! All that the engine can learn of a declaration, and tell the solve.

use super::amount::Amount;
use super::prices::Prices;
use crate::base::error::Error;
use crate::model::Share;

/// The cost and the spend of a load, rounded.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Quote {
    pub cost: f64,
    pub spend: f64,
}

impl Quote {
    pub fn is_finite(&self) -> bool {
        self.cost.is_finite() && self.spend.is_finite()
    }
}

/// A load that a scan reports.
pub(super) struct Sighting<'a> {
    /// The agents of each kind.
    pub held: &'a [u64],
    pub cost: Amount,
    pub spend: Amount,
    /// Its [`Prices::value`].
    pub value: f64,
}

/// Takes a load, and returns the highest value that is still of interest.
pub(super) type Keep<'a> = dyn FnMut(Sighting<'_>) -> Result<f64, Error> + 'a;

pub(super) trait Oracle {
    /// `None` if `require` fails. The size must be one that the part allows.
    fn quote(&mut self, part: usize, sums: &[i64], size: u64) -> Result<Option<Quote>, Error>;

    /// Evaluates every admissible load of `part` and reports those whose value is at most
    /// `ceiling`. Returns the least value that it did not report.
    fn scan(
        &mut self,
        part: usize,
        prices: &Prices,
        ceiling: f64,
        keep: &mut Keep<'_>,
    ) -> Result<Option<f64>, Error>;

    /// Reports a partition, and returns whether it is admissible.
    fn offer(&mut self, shares: &[Share]) -> Result<bool, Error>;

    fn best_cost(&self) -> Result<Option<Amount>, Error>;

    fn best_shares(&self) -> Option<&[Share]>;

    /// Reports that a partition is no better than the best so far, or costs at least `floor`.
    fn tighten(&mut self, floor: f64);

    fn is_proven(&self) -> bool;

    fn work(&mut self, steps: u64) -> Result<(), Error>;

    /// The steps since this engine started.
    fn worked(&self) -> u64;
}
