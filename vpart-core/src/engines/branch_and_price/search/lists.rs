//! The switch from pricing to a list of columns: how far a list should reach, and what it may cost.
//!
//! The trees on a list see only partitions of listed columns, so their bound counts up to its horizon.

use super::super::duals::{Certificate, Duals};
use super::super::enumeration::{Enumeration, Scope};
use super::super::generation::Thoroughness;
use super::super::master::WarmStart;
use super::super::residual::Path;
use super::super::solver::{Node, Source};
use super::super::tree::{Strategy, Tree};
use super::{LEAST_LIST_STEPS, Search, has_few_losses};
use crate::base::error::Error;
use alloc::rc::Rc;

/// A slow scan is not to be repeated, so its list gets a byte for this many of its steps.
const STEPS_PER_LISTED_BYTE: f64 = 100.0;
/// The work and the memory for a list grow by this factor from one try to the next.
const LIST_GROWTH: u64 = 4;
/// A list may have this share of the memory, and twice that while it is gathered.
const LIST_MEMORY_SHARE: f64 = 1.0 / 16.0;

impl Search<'_> {
    /// Tries to list the columns within the gap, and if that is of use, starts the trees on them.
    pub(super) async fn list(&mut self) -> Result<bool, Error> {
        let (problem, scan) = (&self.solver.problem, self.solver.pricer.scan_steps);
        let (cutoff, target) = (problem.cutoff(), problem.round_up(self.bound));
        let most = problem.link.bytes(LIST_MEMORY_SHARE);
        let is_last = self.list_bytes >= most;
        let steps = LEAST_LIST_STEPS.max(self.spent / 2);
        self.next_list = (self.spent + steps).saturating_mul(LIST_GROWTH);
        self.list_bytes = self.list_bytes.max(scan / STEPS_PER_LISTED_BYTE).min(most);
        let guide = self.certificate.clone().unwrap_or_else(|| {
            let duals = Duals::zero(&self.solver.residual(&Path::default()));
            Certificate { least: duals.classes.clone(), duals, bound: f64::NEG_INFINITY }
        });
        // The margins allow for a bound that turns out a little lower than the guide's.
        let step = problem.lattice.map(|lattice| lattice.1);
        let next = step.map_or(target.next_up(), |step| target + step / 1e6);
        let aspires = scan == 0.0 && has_few_losses(problem, self.bound);
        let ideal = if aspires { next } else { cutoff + (cutoff - guide.bound).abs() / 16.0 };
        let scope = match scan > 0.0 {
            true => Scope {
                horizons: [ideal, f64::NEG_INFINITY],
                bytes: self.list_bytes,
                steps: u64::MAX,
            },
            false => Scope { horizons: [ideal, next], bytes: self.list_bytes, steps },
        };
        let listed = self.solver.enumerate(&guide, scope).await?;
        self.list_bytes *= LIST_GROWTH as f64;
        let Some(Enumeration { mut columns, horizon, certificate }) = listed else {
            return Ok(false);
        };
        self.raise(certificate.bound);
        if horizon <= self.solver.problem.round_up(self.bound) && (scan == 0.0 || is_last) {
            return Ok(false);
        }
        if scan > 0.0 {
            columns.extend(&self.root.warm.columns);
            columns.sort_unstable();
            columns.dedup();
        }
        (self.solver.source, self.horizon, self.next_list) = (Source::Listed, horizon, u64::MAX);
        self.solver.aspiration = if aspires { horizon } else { f64::INFINITY };
        let warm = Rc::new(WarmStart { usable: Some(columns.into()), ..(*self.root.warm).clone() });
        let mut root = Node { bound: self.bound, warm, usage: None, ..self.root.clone() };
        self.solver.solve(&mut root, &mut None, Thoroughness::USUAL).await?;
        // If the list proves too short, the next one starts from the duals that it has led to.
        self.root.warm = Rc::new(WarmStart { usable: None, ..(*root.warm).clone() });
        self.trees =
            [Strategy::Dive, Strategy::BestFirst].map(|s| (Tree::new(s, root.clone()), 0)).into();
        // Even a list that is too short to prove anything has good partitions.
        let dive = &mut self.trees[0].0;
        while dive.is_plunging() {
            dive.step(&mut self.solver).await?;
        }
        self.take_stock(root.bound)?;
        Ok(true)
    }
}
