//! Repairs and improves a partition by simulated annealing. Overspending is fined, at a rate that
//! adapts so that the walk keeps crossing the edge of the budget.

use super::draft::{Draft, Standing};
use super::load::{pick, shift, stride};
use super::oracle::Oracle;
use super::rows::typical;
use super::setup::Setup;
use crate::base::error::Error;
use crate::base::random::Rng;
use crate::model::Share;
use alloc::vec::Vec;
use smallvec::SmallVec;

const STAGES: u64 = 32;
/// The last stage is about a fiftieth as hot as the first.
const COOLING: f64 = 0.88;
const MOVES_PER_ADJUSTMENT: u64 = 64;

/// Two parts, and for each the entries that it gives to the other, by descending index.
struct Exchange {
    parts: [usize; 2],
    given: [SmallVec<[(usize, u64); 4]>; 2],
}

struct Walk<'a> {
    setup: &'a Setup<'a>,
    oracle: &'a mut dyn Oracle,
    rng: &'a mut Rng,
    draft: Draft,
    scratch: Vec<i64>,
    /// Sums over the parts.
    burden: f64,
    spend: f64,
    flaws: usize,
    /// The cost of the best partition.
    record: f64,
    cost_step: f64,
    fine: f64,
    next_offer: u64,
}

/// Walks for about `effort` steps from `start`, which may leave agents out.
pub(super) fn anneal(
    setup: &Setup<'_>,
    oracle: &mut dyn Oracle,
    rng: &mut Rng,
    start: &[Share],
    effort: u64,
) -> Result<(), Error> {
    let draft = Draft::new(setup.input, oracle, rng, start)?;
    let (burden, spend, flaws, record, cost_step, fine) = (0.0, 0.0, 0, f64::INFINITY, 1.0, 1.0);
    let (scratch, next_offer) = (Vec::new(), 0);
    let mut walk = Walk {
        setup,
        oracle,
        rng,
        draft,
        scratch,
        burden,
        spend,
        flaws,
        record,
        cost_step,
        fine,
        next_offer,
    };
    walk.offer()?;
    if setup.input.parts() < 2 || setup.input.agents == 0 {
        return Ok(());
    }
    walk.calibrate()?;
    // No one temperature suits every cost, so each walk draws its own.
    let mut temperature = walk.cost_step * libm::exp2(-1.0 - 8.0 * walk.rng.f64());
    for _ in 0..STAGES {
        walk.add_up()?;
        let deadline = walk.oracle.worked() + effort / STAGES;
        while walk.oracle.worked() < deadline && !walk.oracle.is_proven() {
            for _ in 0..MOVES_PER_ADJUSTMENT {
                walk.try_move(temperature)?;
            }
            let factor = if walk.spend > setup.rounded_limit() { 1.02 } else { 0.98 };
            walk.fine = (walk.fine * factor).clamp(1e-30, 1e30);
        }
        temperature *= COOLING;
    }
    walk.offer()
}

impl Walk<'_> {
    /// What a part adds to the quantity that the walk lowers. Where the worst part decides, that
    /// is its distance from beating the record.
    fn burden_of(&self, standing: Standing) -> f64 {
        match standing.quote.cost {
            cost if self.setup.input.shape.is_sum() => cost,
            cost if cost >= self.record && standing.flaw == 0 => {
                cost - self.record + self.cost_step
            }
            _ => 0.0,
        }
    }

    /// Recomputes the running sums, which drift.
    fn add_up(&mut self) -> Result<(), Error> {
        let standings = &self.draft.standings;
        self.burden = standings.iter().map(|&standing| self.burden_of(standing)).sum();
        self.spend = standings.iter().map(|standing| standing.quote.spend).sum();
        self.flaws = standings.iter().filter(|standing| standing.flaw > 0).count();
        self.oracle.work(4 * standings.len() as u64)
    }

    fn offer(&mut self) -> Result<(), Error> {
        let before = self.oracle.worked();
        self.oracle.offer(&self.draft.shares())?;
        // A long descent sets a record at each move, and must not spend its time reporting them.
        self.next_offer = 2 * self.oracle.worked() - before;
        let best = self.oracle.best_cost()?;
        self.record = best.map_or(f64::INFINITY, |cost| self.setup.costs.to_f64(cost));
        self.add_up()
    }

    /// Learns how much a move tends to change the cost and the spend.
    fn calibrate(&mut self) -> Result<(), Error> {
        let mut changes = Vec::new();
        for _ in 0..128 {
            if let Some(exchange) = self.propose()
                && let Some(new) = self.judge(&exchange)?
            {
                let old = exchange.parts.map(|part| self.draft.standings[part].quote);
                let [a, b] = [0, 1].map(|side| new[side].quote.cost - old[side].cost);
                let spend = new[0].quote.spend + new[1].quote.spend - old[0].spend - old[1].spend;
                changes.push((if self.setup.input.shape.is_sum() { a + b } else { a }, spend));
            }
        }
        self.cost_step = typical(changes.iter().map(|change| change.0));
        self.fine = self.cost_step / typical(changes.iter().map(|change| change.1));
        Ok(())
    }

    /// Half of the time each class is as likely as any other, however few parts it has.
    fn pick_part(&mut self) -> usize {
        if self.rng.bool() {
            return pick(self.rng, self.draft.loads.len());
        }
        let class = &self.setup.classes[pick(self.rng, self.setup.classes.len())];
        class[pick(self.rng, class.len())]
    }

    fn propose(&mut self) -> Option<Exchange> {
        let (mut from, to) = (self.pick_part(), self.pick_part());
        if self.flaws > 0 && self.rng.bool() {
            let mut nearby = (from..self.draft.loads.len()).take(64);
            from = nearby.find(|&part| self.draft.standings[part].flaw > 0).unwrap_or(from);
        }
        let parts = if self.draft.loads[from].size == 0 { [to, from] } else { [from, to] };
        let [giver, taker] = parts.map(|part| &self.draft.loads[part]);
        if from == to || giver.size == 0 {
            return None;
        }
        let mut given = [SmallVec::new(), SmallVec::new()];
        let (index, style) = (pick(self.rng, giver.entries.len()), self.rng.u8(..16));
        if style < 7 && taker.size > 0 {
            let other = pick(self.rng, taker.entries.len());
            let agents = stride(self.rng, giver.entries[index].1.min(taker.entries[other].1));
            given[0].push((index, agents));
            given[1].push((other, agents));
        } else if style == 15 && giver.entries.len() + taker.entries.len() <= 64 {
            for side in 0..1 + usize::from(self.rng.bool()) {
                let entries = [giver, taker][side].entries.iter().enumerate().rev();
                given[side].extend(entries.map(|(index, entry)| (index, entry.1)));
            }
        } else {
            // Enough agents to carry the taker over a gap in its sizes.
            let wanted = taker.size + stride(self.rng, giver.entries[index].1);
            let mut missing = self.setup.input.sizes.set(parts[1]).at_least(wanted)? - taker.size;
            for index in (index..giver.entries.len()).chain(0..index).take(64) {
                let agents = giver.entries[index].1.min(missing);
                given[0].push((index, agents));
                missing -= agents;
                if missing == 0 {
                    break;
                }
            }
            given[0].sort_unstable_by(|a: &(usize, u64), b| b.cmp(a));
        }
        Some(Exchange { parts, given })
    }

    /// How the two parts would fare, unless they would have more flaws.
    fn judge(&mut self, exchange: &Exchange) -> Result<Option<[Standing; 2]>, Error> {
        let (input, loads) = (self.setup.input, exchange.parts.map(|part| &self.draft.loads[part]));
        let mut allowed: u64 = exchange.parts.iter().map(|&k| self.draft.standings[k].flaw).sum();
        // A repair can get stuck, so now and then it may take a step back.
        allowed = allowed.saturating_add((allowed > 0 && self.rng.u8(..32) == 0).into());
        let mut standings = [Standing::default(); 2];
        for side in [1, 0] {
            self.scratch.clone_from(&loads[side].sums);
            let mut size = loads[side].size as i64;
            for (giver, sign) in [(side, -1), (1 - side, 1)] {
                for &(index, agents) in &exchange.given[giver] {
                    let row = input.row(loads[giver].entries[index].0);
                    shift(&mut self.scratch, row, sign * agents as i64);
                    size += sign * agents as i64;
                }
            }
            let part = exchange.parts[side];
            standings[side] = Standing::of(input, self.oracle, part, &self.scratch, size as u64)?;
            let Some(rest) = allowed.checked_sub(standings[side].flaw) else { return Ok(None) };
            allowed = rest;
        }
        Ok(Some(standings))
    }

    fn try_move(&mut self, temperature: f64) -> Result<(), Error> {
        self.oracle.work(100 + self.setup.input.attributes as u64)?;
        let Some(exchange) = self.propose() else { return Ok(()) };
        let Some(new) = self.judge(&exchange)? else { return Ok(()) };
        let old = exchange.parts.map(|part| self.draft.standings[part]);
        let change =
            |of: &dyn Fn(Standing) -> f64| of(new[0]) - of(old[0]) + (of(new[1]) - of(old[1]));
        let (extra_burden, limit) = (change(&|s| self.burden_of(s)), self.setup.rounded_limit());
        let spend = self.spend + change(&|standing| standing.quote.spend);
        let rise =
            extra_burden + self.fine * (spend.max(limit) - self.spend.max(limit)).max(-1e300);
        let rise = if limit.is_finite() { rise } else { extra_burden };
        let is_repair = old[0].flaw > 0 || old[1].flaw > 0;
        let is_hopeless = rise > 20.0 * temperature;
        if !is_repair
            && rise > 0.0
            && (is_hopeless || self.rng.f64() >= libm::exp(-rise / temperature))
        {
            return Ok(());
        }
        self.commit(&exchange, new)?;
        (self.burden, self.spend) = (self.burden + extra_burden, spend);
        let to_beat = match self.setup.input.shape.is_sum() {
            true => self.record * (1.0 - 1e-13 * self.record.signum()),
            false => self.cost_step / 2.0,
        };
        let is_record = self.flaws == 0 && self.spend <= limit && self.burden < to_beat;
        if is_record && self.oracle.worked() >= self.next_offer { self.offer() } else { Ok(()) }
    }

    fn commit(&mut self, exchange: &Exchange, standings: [Standing; 2]) -> Result<(), Error> {
        let (input, mut moved) = (self.setup.input, SmallVec::<[_; 4]>::new());
        for (side, &part) in exchange.parts.iter().enumerate() {
            let load = &mut self.draft.loads[part];
            for &(index, agents) in &exchange.given[side] {
                moved.push((exchange.parts[1 - side], load.entries[index].0, agents));
                load.take(input, index, agents);
            }
            self.flaws += usize::from(standings[side].flaw > 0);
            self.flaws -= usize::from(self.draft.standings[part].flaw > 0);
            self.draft.standings[part] = standings[side];
        }
        for (part, kind, agents) in moved {
            let searched = self.draft.loads[part].put(input, kind, agents);
            self.oracle.work(20 + searched + 2 * input.attributes as u64)?;
        }
        Ok(())
    }
}
