//! The perturbations that begin a cycle, as in iterated local search. To use fewer parts, one is
//! *closed*, and what it holds counts as an overload until the others have taken it.

use super::standing::Score;
use super::walker::{Context, Walker};
use crate::problem::sizes::SizeRules;
use crate::search::construct::gauge::{fixed_charge, loss_form};

impl Walker {
    /// Closes the empty parts and a light one. Where charges differ, it may open a cheaper instead.
    pub fn close_parts(&mut self, cx: Context<'_>) {
        let (land, input, p) = (cx.land, cx.land.input, self.standings.len());
        let id = |k: usize| self.partition.parts[k].id;
        let is_all_charge =
            (0..p).all(|k| loss_form(input, id(k)).is_some_and(|form| *form == Default::default()));
        let mut victim: Option<(f64, usize)> = None;
        let used = &self.used.members;
        if land.has_charges
            && used.len() > 1
            && self.record != Score::NONE
            && !self.cycle.trims
            && (is_all_charge || self.rng.bool())
        {
            for _ in 0..(4 * used.len()) >> self.cycle.fruitless.min(4) | 1 {
                let k = used[self.rng.index(used.len())] as usize;
                let (charge, bulk) =
                    (fixed_charge(input, id(k)), land.gauge.magnitude(self.partition.sums(k)));
                if charge > 0.0
                    && land.misfit(id(k), 0) == 0
                    && victim.is_none_or(|victim| bulk / charge < victim.0)
                {
                    victim = Some((bulk / charge, k));
                }
            }
        }
        self.aim.closes = victim.is_some();
        self.steps += 40 * p as u64;
        for (standing, &size) in self.standings.iter_mut().zip(&self.partition.sizes) {
            (standing.is_closed, standing.weight) = (self.aim.closes && size == 0, 1.0);
        }
        let Some((_, victim)) = victim else { return };
        (self.standings[victim].is_closed, self.aim.severity) = (true, 1.0);
        let is_cheaper = |&k: &usize| {
            self.partition.sizes[k] == 0
                && fixed_charge(input, id(k)) < fixed_charge(input, id(victim))
        };
        let start = self.rng.index(p);
        if let Some(other) = (start..p).chain(0..start).find(is_cheaper).filter(|_| self.rng.bool())
        {
            self.standings[other].is_closed = false;
            self.shift(cx, [victim, other], self.partition.sizes[victim] as u64);
        }
    }

    /// A perturbation that keeps the sizes allowed, and crosses a gap in them of any width.
    pub fn kick(&mut self, cx: Context<'_>) {
        let (pair, sizes) = (self.choose_pair(cx).0, &cx.land.input.sizes);
        let ([a, b], [from, to]) = (
            pair.map(|k| self.partition.parts[k].id),
            pair.map(|k| self.partition.sizes[k] as u64),
        );
        let mut agents = self.rng.stride(from.max(1));
        for _ in 0..4 {
            let rest = sizes
                .at_least(b, to + agents)
                .and_then(|size| sizes.at_most(a, (from + to).checked_sub(size)?));
            match rest {
                Some(rest) if sizes.allows(b, from + to - rest) => {
                    return self.shift(cx, pair, from - rest);
                }
                Some(rest) => agents = from - rest,
                None => break,
            }
        }
        // Where no size can change, the two parts trade a few agents.
        let agents = self.rng.stride(from.min(to).clamp(1, 8)).min(from).min(to);
        self.shift(cx, pair, agents);
        self.shift(cx, [pair[1], pair[0]], agents);
    }

    /// Moves up to so many agents, from a random place on. The parts are to be rated afterwards.
    fn shift(&mut self, cx: Context<'_>, route: [usize; 2], mut agents: u64) {
        let (rules, mut held) = (&cx.land.input.rules, self.partition.parts[route[0]].held.clone());
        self.steps += 4 * held.len() as u64;
        self.rng.shuffle(&mut held);
        // Each transfer takes time in proportion to what the parts hold.
        for &(kind, count) in held.iter().take((1 << 20) / (held.len() + 1) + 1) {
            let units = count.min(agents / rules.weight(kind));
            if units > 0 && rules.permits(kind, self.partition.parts[route[1]].id) {
                self.transfer(cx, kind, units, route);
                agents -= units * rules.weight(kind);
            }
        }
    }
}
