//! The forward pass and the traceback of the dynamic programme. Every node is kept, so the traceback
//! finds each best split again and needs no pointers.

use super::convolve::convolve;
use super::grid::{Cell, Odometer, Pattern};
use super::lane::Lane;
use super::schedule::{STEPS_PER_NODE, Schedule, Source};
use super::scores::Tabulated;
use super::storage::{List, Table};
use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use crate::model::Share;
use alloc::vec;
use alloc::vec::Vec;

pub(super) fn solve<L: Lane>(
    schedule: &Schedule,
    classes: Vec<Tabulated>,
    score: impl Fn(i128) -> L,
    sum: bool,
    meter: &mut Meter<'_>,
) -> Result<Option<(Vec<Share>, L)>, Error> {
    meter.limits().admit(schedule.bytes(size_of::<L>()))?;
    let mut built = Built {
        schedule,
        pattern: schedule.grid.pattern(),
        sum,
        tables: Vec::new(),
        lists: Vec::new(),
    };
    let (grid, mut classes) = (&schedule.grid, classes.into_iter());
    for node in &schedule.nodes[..schedule.root()] {
        meter.spend(STEPS_PER_NODE)?;
        let (mut table, mut list) = (Table::default(), List::default());
        if let Source::Join(left, right) = node.source {
            table = Table::unreached(grid, meter)?;
            let operands = (&built.tables[left], &built.lists[right]);
            convolve(
                (grid, &built.pattern),
                operands,
                sum,
                schedule.band(node),
                &mut table,
                meter,
            )?;
            if node.as_list {
                list = List::new(grid, schedule.band(node).1, table.entries(), meter)?;
            }
        } else if let Some(class) = classes.next() {
            let entries = || class.entries().map(|(cell, cost)| (cell, score(cost)));
            if node.as_table {
                table = Table::unreached(grid, meter)?;
                for (cell, score) in entries() {
                    meter.spend(3)?;
                    table.set(cell, score);
                }
            }
            if node.as_list {
                list = List::new(grid, schedule.band(node).1, entries(), meter)?;
            }
        }
        built.tables.push(table);
        built.lists.push(list);
    }
    Ok(built.recover(meter)?)
}

struct Built<'a, L> {
    schedule: &'a Schedule,
    pattern: Pattern,
    sum: bool,
    tables: Vec<Table<L>>,
    lists: Vec<List<L>>,
}

impl<L: Lane> Built<'_, L> {
    /// The best partition, and its score.
    fn recover(&self, meter: &mut Meter<'_>) -> Result<Option<(Vec<Share>, L)>, Limit> {
        let Schedule { grid, nodes, classes, .. } = self.schedule;
        let mut unused: Vec<_> = classes.iter().map(|parts| parts.iter()).collect();
        let (mut shares, mut pending) = (Vec::new(), vec![(self.schedule.root(), grid.full())]);
        let mut optimum = None;
        while let Some((node, cell)) = pending.pop() {
            meter.spend(STEPS_PER_NODE / 4)?;
            match nodes[node].source {
                Source::Join(left, right) => {
                    let Some((entry, score)) = self.best_split(left, right, cell, meter)? else {
                        return Ok(None);
                    };
                    optimum.get_or_insert(score);
                    pending.push((right, entry));
                    pending.push((
                        left,
                        Cell { row: cell.row - entry.row, inner: cell.inner - entry.inner },
                    ));
                }
                Source::Class(class) => {
                    let &part = unused[class].next().expect("the schedule holds each part once");
                    let held = grid.counts_at(cell).filter(|held| held.1 > 0);
                    shares.extend(held.map(|(kind, agents)| Share { kind, part, agents }));
                }
            }
        }
        Ok(optimum.map(|score| (shares, score)))
    }

    /// The entry of `right` in the best way to share `cell` with `left`, and the score of that way.
    fn best_split(
        &self,
        left: usize,
        right: usize,
        cell: Cell,
        meter: &mut Meter<'_>,
    ) -> Result<Option<(Cell, L)>, Limit> {
        let (table, list) = (&self.tables[left], &self.lists[right]);
        let place = cell.inner % self.schedule.grid.period;
        let (mut lowest, mut best) = (L::UNREACHED, None);
        let mut odometer = Odometer::new(self.schedule.grid.axes_at(cell.row), list.most);
        loop {
            let entries = list.row(odometer.row);
            meter.spend(4 + entries.len() as u64)?;
            let before = entries.iter().take_while(|entry| entry.inner as usize <= cell.inner);
            for entry in before
                .filter(|entry| self.pattern.fitting[usize::from(entry.place)] >> place & 1 == 1)
            {
                let inner = entry.inner as usize;
                let rest =
                    table.get(Cell { row: cell.row - odometer.row, inner: cell.inner - inner });
                let score = match self.sum {
                    true => rest.combine::<true>(entry.score),
                    false => rest.combine::<false>(entry.score),
                };
                if score < lowest {
                    (lowest, best) = (score, Some(Cell { row: odometer.row, inner }));
                }
            }
            if !odometer.advance() {
                return Ok(best.map(|cell| (cell, lowest)));
            }
        }
    }
}
