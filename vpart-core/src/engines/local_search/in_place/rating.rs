//! How good a partition is, in floats, and how a change to two parts would alter that.

use crate::base::error::Error;
use crate::model::{Model, PerPart, State};
use crate::problem::Problem;
use crate::problem::cost::Cost;

#[derive(Clone, Copy, Default)]
struct Rating {
    /// The part's cost, as something to minimize.
    score: f64,
    spend: f64,
    /// Zero if `require` holds.
    violation: f64,
}

#[derive(Clone, Copy, Default)]
struct Totals {
    energy: f64,
    spend: f64,
    violation: f64,
    violated_parts: usize,
    broken_links: usize,
}

pub(super) struct Ratings<Pr: Problem<D>, const D: usize> {
    parts: PerPart<Pr, Rating, D>,
    totals: Totals,
    spend_limit: f64,
}

pub(super) enum Standing {
    /// It would lose admissibility.
    Barred,
    /// In cost once admissible, and until then in the distance from being so.
    Rise(f64),
}

pub(super) struct Trial {
    pub standing: Standing,
    pair: [(usize, Rating); 2],
    totals: Totals,
}

/// Infinite scores become this, so that sums and differences stay numbers.
const HUGE: f64 = 1e150;

impl<Pr: Problem<D>, const D: usize> Ratings<Pr, D> {
    pub fn new(
        model: &Model<'_, Pr, D>,
        state: &State<Pr, D>,
        broken_links: usize,
    ) -> Result<Self, Error> {
        let mut ratings = Self {
            parts: model.per_part(Rating::default()),
            totals: Totals { broken_links, ..Totals::default() },
            spend_limit: model.spend_limit()?.to_f64(),
        };
        for k in 0..model.parts() {
            let rating = rate(model, state, k)?;
            ratings.totals.exchange(Rating::default(), rating);
            ratings.parts.as_mut()[k] = rating;
        }
        ratings.recount();
        if !Pr::SHAPE.is_separable() && ratings.is_admissible() {
            ratings.totals.energy = score::<Pr, D>(model.cost(state)?);
        }
        Ok(ratings)
    }

    /// Rates `state`, which differs in these two parts. A cost that overflows is no improvement.
    #[inline(always)]
    pub fn trial(
        &self,
        model: &Model<'_, Pr, D>,
        state: &State<Pr, D>,
        pair: [usize; 2],
        broken_links: usize,
    ) -> Result<Option<Trial>, Error> {
        match self.rate_pair(model, state, pair, broken_links) {
            Err(Error::Overflow { .. }) => Ok(None),
            rated => rated.map(Some),
        }
    }

    #[inline(always)]
    fn rate_pair(
        &self,
        model: &Model<'_, Pr, D>,
        state: &State<Pr, D>,
        [a, b]: [usize; 2],
        broken_links: usize,
    ) -> Result<Trial, Error> {
        let (old, mut new) = ([a, b].map(|k| self.parts.as_ref()[k]), [Rating::default(); 2]);
        let mut totals = Totals { broken_links, ..self.totals };
        for (side, k) in [a, b].into_iter().enumerate() {
            new[side] = rate(model, state, k)?;
            totals.exchange(old[side], new[side]);
        }
        let (before, after) = (self.distance(&self.totals), self.distance(&totals));
        if !Pr::SHAPE.is_separable() && after == 0.0 {
            totals.energy = score::<Pr, D>(model.cost(state)?);
        }
        let standing = match (before > 0.0, after > 0.0) {
            (true, _) => Standing::Rise(after - before),
            (false, true) => Standing::Barred,
            _ if !Pr::SHAPE.is_separable() => Standing::Rise(totals.energy - self.totals.energy),
            _ if Pr::SHAPE.is_sum() => {
                Standing::Rise((new[0].score - old[0].score) + (new[1].score - old[1].score))
            }
            // Judging the pair alone lets the parts below the worst make room for it.
            _ => Standing::Rise(new[0].score.max(new[1].score) - old[0].score.max(old[1].score)),
        };
        Ok(Trial { standing, pair: [(a, new[0]), (b, new[1])], totals })
    }

    /// Returns the steps that it took.
    pub fn accept(&mut self, trial: &Trial) -> u64 {
        let energy = self.totals.energy;
        let mut stale = false;
        for (k, rating) in trial.pair {
            let old = core::mem::replace(&mut self.parts.as_mut()[k], rating).score;
            // A running sum does not survive the cancellation of a much larger term.
            stale |= match Pr::SHAPE.is_sum() {
                true => old.abs() > 1e6 * trial.totals.energy.abs() || old.abs() >= HUGE,
                false => old.max(rating.score) >= energy,
            };
        }
        self.totals = trial.totals;
        if Pr::SHAPE.is_separable() && stale {
            self.recount();
            return self.parts.as_ref().len() as u64;
        } else if !Pr::SHAPE.is_sum() {
            self.totals.energy = energy;
        }
        0
    }

    fn recount(&mut self) {
        let scores = self.parts.as_ref().iter().map(|rating| rating.score);
        self.totals.energy =
            if Pr::SHAPE.is_sum() { scores.sum() } else { scores.fold(-HUGE, f64::max) };
    }

    /// How far a partition is from admissible.
    #[inline(always)]
    fn distance(&self, totals: &Totals) -> f64 {
        let overspend = (totals.spend - self.spend_limit).max(0.0) / (1.0 + self.spend_limit.abs());
        let violation = if totals.violated_parts > 0 { totals.violation } else { 0.0 };
        violation + overspend + totals.broken_links as f64
    }

    pub fn is_admissible(&self) -> bool {
        self.distance(&self.totals) == 0.0
    }

    pub fn energy(&self) -> f64 {
        self.totals.energy
    }

    /// Whether the partition is admissible and better than `record`, which is NaN at first.
    pub fn beats(&self, record: f64) -> bool {
        self.is_admissible() && (record.is_nan() || self.totals.energy < record)
    }
}

impl Totals {
    #[inline(always)]
    fn exchange(&mut self, old: Rating, new: Rating) {
        self.energy += new.score - old.score;
        self.spend += new.spend - old.spend;
        self.violation += new.violation - old.violation;
        self.violated_parts += usize::from(new.violation > 0.0);
        self.violated_parts -= usize::from(old.violation > 0.0);
    }
}

fn score<Pr: Problem<D>, const D: usize>(cost: Pr::Cost) -> f64 {
    (if Pr::SHAPE.maximize { -cost.to_f64() } else { cost.to_f64() }).clamp(-HUGE, HUGE)
}

#[inline(never)]
fn rate<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    state: &State<Pr, D>,
    k: usize,
) -> Result<Rating, Error> {
    let (sums, size) = (&state.sums.as_ref()[k], state.sizes.as_ref()[k]);
    if !model.allows(k, sums, size)? {
        // `require` gives no slope. Most are caps and floors, so the average part is the way out.
        let off_average = |(&sum, &total): (&i64, &i64)| {
            (sum as f64 * model.parts() as f64 - total as f64).abs() / (1.0 + (total as f64).abs())
        };
        let distance: f64 = sums.iter().zip(&model.whole.total).map(off_average).sum();
        return Ok(Rating {
            violation: 1.0 + 16.0 * distance * (1.0 + distance),
            ..Rating::default()
        });
    }
    let score = match const { Pr::SHAPE.is_separable() } {
        true => score::<Pr, D>(model.part_cost(k, sums, size)?),
        false => 0.0,
    };
    Ok(Rating {
        score,
        spend: model.spend(k, sums, size)?.to_f64().clamp(-HUGE, HUGE),
        violation: 0.0,
    })
}
