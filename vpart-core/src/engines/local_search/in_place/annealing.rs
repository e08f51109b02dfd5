//! Simulated annealing in arrays, over moves and swaps of groups between two parts. It minimizes the
//! violation of the rules until they hold, and afterwards never leaves them. It proves nothing.

use super::standing::{Standing, as_loss};
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::base::random::Rng;
use crate::model::evaluator::{Best, FixedTask, Placement};

/// The share of uphill proposals that are accepted when a cycle is at its hottest. More leaves
/// deeper valleys, and wastes more of the cycle on cooling down.
const HOTTEST_RATE: f64 = 0.1;
/// How far one decision moves the temperature. More follows the rate sooner, and more noisily.
const ADAPTATION: f64 = 0.02;
/// The groups that one proposal may move. More cross wider gaps in the sizes, at a higher price.
const MOST_TRANSFERS: usize = 16;
/// Drawing and judging a proposal, beside its transfers and its parts.
const STEPS_PER_PROPOSAL: u64 = 50;

#[derive(Clone, Copy, Default)]
struct Score {
    /// Zero if the partition is admissible.
    penalty: f64,
    loss: f64,
    moves: u32,
    conflicts: usize,
}

pub(crate) struct Annealing<'a, 'p> {
    task: &'a FixedTask<'a>,
    placement: &'a mut Placement<'p>,
    standings: &'a mut [Standing],
    totals: &'a [f64],
    spend_limit: f64,
    rng: Rng,
    score: Score,
    /// The groups that the proposal has moved, each with the part that it left.
    log: [(usize, usize); MOST_TRANSFERS],
    logged: usize,
}

impl<'a, 'p> Annealing<'a, 'p> {
    /// Every group of `placement` must be whole and in an allowed part. The scratch has one entry
    /// for each part, and one for each attribute.
    pub fn new(
        task: &'a FixedTask<'a>,
        placement: &'a mut Placement<'p>,
        (standings, totals): (&'a mut [Standing], &'a mut [f64]),
        rng: Rng,
    ) -> Result<Self, Error> {
        for (i, total) in totals.iter_mut().enumerate() {
            *total = task.values.iter().skip(i).step_by(task.attributes).map(|&v| v as f64).sum();
        }
        let (groups, part_of) = (&task.groups, &*placement.part_of);
        let leaders = (0..part_of.len()).filter(|&agent| groups.leader(agent) == agent);
        let conflicts =
            |leader| groups.conflicts(leader, |other| part_of[other] == part_of[leader]);
        let score = Score {
            moves: task.homes.map_or(0, |homes| homes.moves_in(part_of)),
            conflicts: leaders.map(conflicts).sum::<usize>() / 2,
            ..Score::default()
        };
        let (spend_limit, log) = (task.evaluator.spend_limit()?, Default::default());
        Ok(Self { task, placement, standings, totals, spend_limit, rng, score, log, logged: 0 })
    }

    /// Descends, then heats and cools once, in about `steps`. It offers the best partition that it
    /// has passed, also when a limit interrupts.
    pub fn run(
        &mut self,
        steps: u64,
        best: &mut Best<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        let (task, p) = (self.task, self.task.parts());
        if p < 2 || self.placement.part_of.is_empty() || !self.rate(0..p)? {
            return Ok(meter.spend(steps)?);
        }
        let whole = if task.shape.is_separable() { p as u64 } else { task.steps_per_cost() };
        let per_proposal =
            STEPS_PER_PROPOSAL + whole + 4 * task.groups.steps_per_group(task.attributes);
        let (proposals, mut temperature) = (steps / per_proposal + 1, 0.0);
        let (mut record, mut ended) = ((f64::INFINITY, 0), Ok(()));
        for done in 0..proposals {
            ended = meter.spend(per_proposal);
            if ended.is_err() {
                break;
            }
            let before = self.score;
            let Some(pair) = self.propose(meter) else {
                self.undo(before);
                continue;
            };
            let old = pair.map(|k| self.standings[k]);
            let rise = match self.rate(pair.into_iter())? {
                true => self.rise(before, old, pair),
                false => None,
            };
            // The first quarter only descends, and so does the last.
            let heat = Some(1.5 - 2.0 * done as f64 / proposals as f64).filter(|heat| *heat < 1.0);
            let rate = match before.penalty == 0.0 {
                true => heat.map_or(0.0, |heat| HOTTEST_RATE * heat * heat * heat),
                false => HOTTEST_RATE / 4.0,
            };
            let is_uphill = rise
                .is_some_and(|rise| rise > 0.0 || self.score.moves > before.moves && rise == 0.0);
            let accepts =
                rise.is_some_and(|rise| !is_uphill || self.risk(rise, rate, &mut temperature));
            let leaves_record =
                is_uphill && before.penalty == 0.0 && (before.loss, before.moves) < record;
            if accepts && !leaves_record {
                continue;
            }
            self.undo(before);
            (self.standings[pair[0]], self.standings[pair[1]]) = (old[0], old[1]);
            if accepts {
                record = (before.loss, before.moves);
                meter.charge(self.placement.part_of.len() as u64 + task.steps_per_cost());
                best.offer(task, self.placement, Method::LocalSearch)?;
            }
        }
        if self.score.penalty == 0.0 {
            best.offer(task, self.placement, Method::LocalSearch)?;
        }
        Ok(ended?)
    }

    /// Rates these parts anew, and says whether that went without overflow.
    fn rate(&mut self, mut parts: impl Iterator<Item = usize>) -> Result<bool, Error> {
        let task = self.task;
        let rated = parts.try_for_each(|k| {
            Standing::of_part(task, self.placement, self.totals, k)
                .map(|own| self.standings[k] = own)
        });
        match rated.and_then(|()| self.add_up()) {
            Err(Error::Overflow { .. }) => Ok(false),
            rated => rated.map(|()| true),
        }
    }

    fn add_up(&mut self) -> Result<(), Error> {
        let (task, score) = (self.task, &mut self.score);
        let all = Standing::of_all(task, self.standings);
        let excess = task.homes.map_or(0, |homes| score.moves.saturating_sub(homes.most));
        score.penalty = all.penalty(self.spend_limit) + (score.conflicts + excess as usize) as f64;
        score.loss = all.loss;
        if !task.shape.is_separable() && score.penalty == 0.0 {
            match task.evaluator.cost(self.placement.sums, self.placement.sizes)? {
                Some(cost) => score.loss = as_loss(task, cost.to_f64()),
                None => score.penalty = f64::MIN_POSITIVE,
            }
        }
        Ok(())
    }

    /// In the loss once admissible, and until then in the penalty. `None` if it leaves the rules.
    fn rise(&self, before: Score, old: [Standing; 2], pair: [usize; 2]) -> Option<f64> {
        let (shape, new) = (self.task.shape, pair.map(|k| self.standings[k].loss));
        let (old_worst, new_worst) = (old[0].loss.max(old[1].loss), new[0].max(new[1]));
        Some(match () {
            _ if before.penalty > 0.0 => self.score.penalty - before.penalty,
            _ if self.score.penalty > 0.0 => return None,
            _ if !shape.is_separable() => self.score.loss - before.loss,
            _ if shape.is_sum() => (new[0] - old[0].loss) + (new[1] - old[1].loss),
            // Moves are not spent on parts that do not decide the cost.
            _ if self.task.homes.is_some() && old_worst < before.loss => {
                self.score.loss - before.loss
            }
            // Judging the pair alone lets the parts below the worst make room for it.
            _ => new_worst - old_worst,
        })
    }

    /// Whether to go uphill. The temperature follows the `rate` asked for, so no scale is needed.
    fn risk(&mut self, rise: f64, rate: f64, temperature: &mut f64) -> bool {
        if rate == 0.0 || rise == 0.0 {
            return self.rng.f64() < rate;
        }
        if *temperature == 0.0 && rise.is_finite() {
            *temperature = rise * rate;
        }
        let accepted = rise < *temperature * self.rng.f64();
        *temperature *= if accepted { 1.0 - ADAPTATION } else { 1.0 + ADAPTATION * rate };
        accepted
    }

    /// Moves or swaps groups between two parts, and returns those. If their sizes were allowed,
    /// further groups follow until they are again, so that a gap is crossed in one go.
    fn propose(&mut self, meter: &mut Meter<'_>) -> Option<[usize; 2]> {
        let (task, n) = (self.task, self.placement.part_of.len());
        self.logged = 0;
        let [out, back] = [(); 2].map(|()| task.groups.leader(self.rng.index(n)));
        let (a, style) = (self.placement.part_of[out], self.rng.u8(..8));
        let home = task.homes.and_then(|homes| homes.of(out)).filter(|&home| home != a);
        let b = match (style, home) {
            (0..5, _) => self.placement.part_of[back],
            (5, Some(home)) => home,
            _ => self.rng.index(task.parts()),
        };
        let fits = |sizes: &[i64]| task.allows_size(a, sizes[a]) && task.allows_size(b, sizes[b]);
        let (size_before, had_fit) = (self.placement.sizes[a], fits(self.placement.sizes));
        (a != b).then_some(())?;
        self.transfer(out, b)?;
        if style < 5 {
            self.transfer(back, a)?;
        }
        let mut must_add = style == 0;
        while core::mem::take(&mut must_add) || had_fit && !fits(self.placement.sizes) {
            let (sizes, start) = (&*self.placement.sizes, self.rng.index(n));
            let (rules, has_shrunk) = (task.sizes.rules(), sizes[a] <= size_before);
            let is_beyond = |from: usize, to: usize| {
                sizes[from] as u64 <= rules[from].least || sizes[to] as u64 >= rules[to].most
            };
            let (from, to) = if has_shrunk && !is_beyond(a, b) { (a, b) } else { (b, a) };
            let mut agents = (start..n).chain(0..start).zip(0..);
            let (agent, passed) =
                agents.find(|&(agent, _)| self.placement.part_of[agent] == from)?;
            meter.charge(STEPS_PER_PROPOSAL / 2 + passed);
            self.transfer(task.groups.leader(agent), to)?;
        }
        Some([a, b])
    }

    fn transfer(&mut self, leader: usize, to: usize) -> Option<()> {
        let (task, part_of) = (self.task, &*self.placement.part_of);
        let from = part_of[leader];
        *self.log.get_mut(self.logged).filter(|_| task.groups.allowed(leader).contains(to))? =
            (leader, from);
        self.logged += 1;
        let conflicts = |k: usize| task.groups.conflicts(leader, |other| part_of[other] == k);
        self.score.conflicts = self.score.conflicts + conflicts(to) - conflicts(from);
        if let Some(homes) = task.homes {
            for agent in task.groups.members(leader) {
                self.score.moves =
                    self.score.moves + homes.moves(agent, to) - homes.moves(agent, from);
            }
        }
        self.placement.shift(task, leader, to);
        Some(())
    }

    fn undo(&mut self, before: Score) {
        for &(leader, from) in self.log[..self.logged].iter().rev() {
            self.placement.shift(self.task, leader, from);
        }
        self.score = before;
    }
}
