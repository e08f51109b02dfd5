//! Runs a schedule: builds each node, then walks back down to the loads of the parts.

use super::convolve::convolve;
use super::forms::{List, Table};
use super::grid::{Cell, Pattern, Walk};
use super::lane::Lane;
use super::schedule::{Schedule, Source};
use super::scores::Tabulated;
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
) -> Result<Option<Vec<Share>>, Error> {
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
                list = List::new(grid, schedule.band(node).1, table.loads(), meter)?;
            }
        } else if let Some(class) = classes.next() {
            let loads = || class.loads().map(|(cell, cost)| (cell, score(cost)));
            if node.as_table {
                table = Table::unreached(grid, meter)?;
                for (cell, score) in loads() {
                    meter.spend(3)?;
                    table.set(cell, score);
                }
            }
            if node.as_list {
                list = List::new(grid, schedule.band(node).1, loads(), meter)?;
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
    fn recover(&self, meter: &mut Meter<'_>) -> Result<Option<Vec<Share>>, Limit> {
        let Schedule { grid, nodes, classes, .. } = self.schedule;
        let mut unused: Vec<_> = classes.iter().map(|parts| parts.iter()).collect();
        let (mut shares, mut pending) = (Vec::new(), vec![(self.schedule.root(), grid.full())]);
        while let Some((node, cell)) = pending.pop() {
            match nodes[node].source {
                Source::Join(left, right) => {
                    let Some(load) = self.best_split(left, right, cell, meter)? else {
                        return Ok(None);
                    };
                    pending.push((right, load));
                    pending.push((
                        left,
                        Cell { row: cell.row - load.row, inner: cell.inner - load.inner },
                    ));
                }
                Source::Class(class) => {
                    let &part = unused[class].next().expect("the schedule holds each part once");
                    let held = grid.counts_at(cell).filter(|held| held.1 > 0);
                    shares.extend(held.map(|(kind, agents)| Share { kind, part, agents }));
                }
            }
        }
        Ok(Some(shares))
    }

    /// The load of `right` in the best way to share `cell` with `left`.
    fn best_split(
        &self,
        left: usize,
        right: usize,
        cell: Cell,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Cell>, Limit> {
        let (table, list) = (&self.tables[left], &self.lists[right]);
        let place = cell.inner % self.schedule.grid.period;
        let (mut lowest, mut best) = (L::UNREACHED, None);
        let mut walk = Walk::new(self.schedule.grid.axes_at(cell.row), list.most);
        loop {
            let loads = list.row(walk.row);
            meter.spend(4 + loads.len() as u64)?;
            let before = loads.iter().take_while(|load| load.inner as usize <= cell.inner);
            for load in before
                .filter(|load| self.pattern.fitting[usize::from(load.place)] >> place & 1 == 1)
            {
                let inner = load.inner as usize;
                let rest = table.get(Cell { row: cell.row - walk.row, inner: cell.inner - inner });
                let score = match self.sum {
                    true => rest.combine::<true>(load.score),
                    false => rest.combine::<false>(load.score),
                };
                if score < lowest {
                    (lowest, best) = (score, Some(Cell { row: walk.row, inner }));
                }
            }
            if !walk.advance() {
                return Ok(best);
            }
        }
    }
}
