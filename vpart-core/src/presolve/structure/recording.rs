//! Runs a closure on a few real subsets of the agents, to learn the values of its native
//! expressions. Each point has allowed sizes and meets `require`, so an engine might evaluate it too.

use super::graph::{Exhausted, Graph};
use super::interpreter::Recording;
use crate::model::oracle::Oracle;
use crate::presolve::Presolved;
use crate::problem::Separability;
use crate::problem::source::{Point, Quoted, Source, Tape};
use alloc::vec;
use alloc::vec::Vec;
use hashbrown::HashMap;

/// The smallest part, an average one and the largest take different branches of most conditions.
#[derive(Clone, Copy, PartialEq)]
enum Sample {
    Small,
    Average,
    Large,
}

type SumsAndSizes = (Vec<i64>, Vec<i64>);

/// One call of a closure.
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub closure: &'static Quoted,
    pub level: Separability,
    pub is_require: bool,
    pub k: usize,
    pub i: usize,
}

pub(super) struct Recorder<'a> {
    source: &'a dyn Source,
    oracle: &'a dyn Oracle,
    input: &'a Presolved,
    totals: &'a [i64],
    /// The sums of the agents before a place in the sorted input.
    prefixes: HashMap<u64, Vec<i64>>,
}

impl<'a> Recorder<'a> {
    pub fn new(
        source: &'a dyn Source,
        oracle: &'a dyn Oracle,
        input: &'a Presolved,
        totals: &'a [i64],
    ) -> Self {
        Self { source, oracle, input, totals, prefixes: HashMap::new() }
    }

    /// For each site, the longest list of values that any sample gave, unless two disagree.
    pub fn record(&mut self, graph: &mut Graph<'_>, call: Call) -> Result<Recording, Exhausted> {
        let mut best: Recording = vec![Vec::new(); call.closure.sites];
        let mut vary = vec![false; best.len()];
        for sample in [Sample::Average, Sample::Small, Sample::Large] {
            let Some((sums, sizes)) = self.point(graph, call, sample)? else { continue };
            let (n, p) = (self.input.agents as i64, self.input.parts() as i64);
            let at = Point {
                sums: &sums,
                sizes: &sizes,
                k: call.k,
                i: call.i,
                total: self.totals,
                n,
                p,
            };
            let tape = Tape::default();
            let is_whole =
                self.source.record(call.closure.number, &at, &tape).is_ok() && !tape.is_full();
            let (values, mut sites) = (tape.0.into_inner(), vec![Vec::new(); best.len()]);
            graph.tick(1 + values.len())?;
            values
                .into_iter()
                .filter(|_| is_whole)
                .for_each(|(site, value)| sites[site].push(value));
            for ((best, values), varies) in best.iter_mut().zip(sites).zip(&mut vary) {
                *varies |= values.len() == best.len() && values != *best;
                if values.len() > best.len() {
                    *best = values;
                }
            }
        }
        best.iter_mut().zip(vary).filter(|site| site.1).for_each(|site| site.0.clear());
        Ok(best)
    }

    /// The sums and sizes of one part, or of a partition, if they are admissible.
    fn point(
        &mut self,
        graph: &mut Graph<'_>,
        call: Call,
        sample: Sample,
    ) -> Result<Option<SumsAndSizes>, Exhausted> {
        let (input, n) = (self.input, self.input.agents);
        let is_general = call.level == Separability::General;
        let parts = if is_general { 0..input.parts() } else { call.k..call.k + 1 };
        let (mut sums, mut sizes, mut placed) = (Vec::new(), Vec::new(), 0);
        for k in parts {
            let (rule, set) = (input.sizes.rules[k], input.sizes.set(k));
            let (left, parts_left) = (n - placed, (input.parts() - sizes.len()) as u64);
            let (least, most) = match is_general {
                true => {
                    (left.saturating_sub(rule.later_most), left.saturating_sub(rule.later_least))
                }
                false => (0, n),
            };
            let wanted = match sample {
                Sample::Small => least,
                Sample::Average => left.div_ceil(parts_left).max(least).min(most),
                Sample::Large => most,
            };
            let allowed = [set.at_least(wanted), set.at_most(wanted)].into_iter().flatten();
            let Some(size) = allowed.into_iter().find(|size| (least..=most).contains(size)) else {
                return Ok(None);
            };
            let start = match sample {
                _ if is_general => placed,
                Sample::Small => 0,
                Sample::Average => (n - size) / 2,
                Sample::Large => n - size,
            };
            let (before, through) = (self.prefix(graph, start)?, self.prefix(graph, start + size)?);
            let part: Vec<i64> =
                through.iter().zip(before).map(|(through, before)| through - before).collect();
            if !call.is_require && !matches!(self.oracle.allows(k, &part, size as i64), Ok(true)) {
                return Ok(None);
            }
            sums.extend(part);
            sizes.push(size as i64);
            placed += size;
        }
        Ok(Some((sums, sizes)))
    }

    fn prefix(&mut self, graph: &mut Graph<'_>, agents: u64) -> Result<Vec<i64>, Exhausted> {
        let input = self.input;
        graph.spend(50 + input.attributes as u64)?;
        if let Some(sums) = self.prefixes.get(&agents) {
            return Ok(sums.clone());
        }
        let (mut sums, mut left) = (vec![0; input.attributes], agents);
        for (kind, &count) in input.counts.iter().enumerate() {
            let taken = count.min(left);
            sums.iter_mut()
                .zip(input.row(kind))
                .for_each(|(sum, value)| *sum += value * taken as i64);
            left -= taken;
        }
        // Counted as work, so that many different sizes cannot take many passes.
        graph.tick(input.attributes + input.values().len() / 64)?;
        self.prefixes.insert(agents, sums.clone());
        Ok(sums)
    }
}
