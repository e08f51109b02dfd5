//! Lists every way in which a hyperplane through the origin can split some vectors.
//!
//! The hyperplane is made to contain one *pivot* after another, and each time the vectors are
//! projected along the pivot. In the plane that remains, it is a line that makes half a turn. The
//! vectors that a projection sends to zero form a *group*: a slight tilt puts those that point
//! with the pivot on one side, and the others on the other. So no position is special.
//!
//! Every split can be reached with each pivot the first item of its group and earlier than the
//! pivot before it, so only those sequences are tried.

mod angles;
mod big;
mod exact;

use crate::error::{Error, Limit};
use crate::meter::Meter;
use alloc::vec;
use alloc::vec::Vec;
use angles::Angles;
use big::Big;
use exact::Exact;

const STEPS_PER_CROSSING: usize = 18;

/// An item that lies in the hyperplane throughout a turn.
#[derive(Clone, Copy)]
pub(super) struct Pinned {
    pub item: u32,
    pub group: u32,
    pub side: bool,
}

/// An item that changes sides once in a turn.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub item: u32,
    /// Whether it starts outside.
    pub enters: bool,
}

/// A family of splits: any stop, with either side of each group, and the complements of these.
#[derive(Default)]
pub(super) struct Turn {
    /// An item that lies in the hyperplane and is on neither side.
    pub divided: Option<usize>,
    pub pinned: Vec<Pinned>,
    pub groups: usize,
    pub crossings: Vec<Crossing>,
    /// The numbers of crossings after which there is a split to try, ascending.
    pub stops: Vec<u32>,
}

/// Called once for a whole turn, so that the geometry is compiled only once.
pub(super) type Visitor<'v> = dyn FnMut(&Turn, &mut Meter<'_>) -> Result<(), Error> + 'v;

/// Visits every split of `vectors`, which has `width` entries for each item, at least once. Then,
/// for each of `divisible`, visits the splits of the others by hyperplanes that contain it; it
/// must be parallel to no other.
pub(super) fn sweep(
    vectors: &[i64],
    width: usize,
    divisible: &[usize],
    meter: &mut Meter<'_>,
    visit: &mut Visitor<'_>,
) -> Result<(), Error> {
    let widths = [Sweep::<i64>::run, Sweep::<i128>::run, Sweep::<Big>::run];
    for run in widths {
        match run(vectors, width, divisible, meter, visit) {
            Ok(()) => return Ok(()),
            Err(Halt::Failed(error)) => return Err(error),
            Err(Halt::Overflow) => {}
        }
    }
    unreachable!("integers of any length do not overflow")
}

enum Halt {
    Overflow,
    Failed(Error),
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Failed(limit.into())
    }
}

/// The vectors that are not zero after some projections, in the order of their items.
#[derive(Clone)]
struct Level<T> {
    width: usize,
    items: Vec<u32>,
    values: Vec<T>,
    /// The entry of the latest pivot. It divides the next minors (Bareiss), unless it is 1.
    divisor: Option<T>,
}

impl<T: Exact> Level<T> {
    fn empty() -> Self {
        Self { width: 0, items: Vec::new(), values: Vec::new(), divisor: None }
    }

    /// The given columns, and columns of zeros up to `least_width`.
    fn of(vectors: &[i64], width: usize, columns: &[usize], least_width: usize) -> Self {
        let mut level = Self { width: columns.len().max(least_width), ..Self::empty() };
        for (row, item) in vectors.chunks(width).zip(0..).filter(|(row, _)| !is_zero(row)) {
            level.items.push(item);
            let entry = |i: usize| T::from(columns.get(i).map_or(0, |&column| row[column]));
            level.values.extend((0..level.width).map(entry));
        }
        level
    }

    /// Projects along the vector at `position` into `next`, and returns the column that is gone.
    /// `vanished` gets each item that becomes zero, and whether it points with the pivot.
    fn project(
        &self,
        position: usize,
        next: &mut Self,
        mut vanished: impl FnMut(u32, bool),
    ) -> Result<usize, Halt> {
        let pivot = &self.values[position * self.width..][..self.width];
        let gone = pivot.iter().position(|entry| entry.sign().is_ne()).unwrap_or(0);
        let lead = &pivot[gone];
        next.width = self.width - 1;
        next.divisor = Some(lead.clone()).filter(|lead| lead.approximate() != 1.0);
        next.items.clear();
        next.values.clear();
        for (row, &item) in self.values.chunks_exact(self.width).zip(&self.items) {
            let mut is_left = false;
            for i in 0..next.width {
                let i = i + usize::from(i >= gone);
                let mut entry =
                    T::minor(lead, &row[i], &row[gone], &pivot[i]).ok_or(Halt::Overflow)?;
                if let Some(divisor) = &self.divisor {
                    entry = entry.divided(divisor).ok_or(Halt::Overflow)?;
                }
                is_left |= entry.sign().is_ne();
                next.values.push(entry);
            }
            if is_left {
                next.items.push(item);
            } else {
                next.values.truncate(next.items.len() * next.width);
                vanished(item, row[gone].sign() == lead.sign());
            }
        }
        Ok(gone)
    }
}

fn is_zero(row: &[i64]) -> bool {
    row.iter().all(|&entry| entry == 0)
}

struct Sweep<T> {
    levels: Vec<Level<T>>,
    angles: Angles,
    turn: Turn,
    steps_per_entry: usize,
}

impl<T: Exact> Sweep<T> {
    fn run(
        vectors: &[i64],
        width: usize,
        divisible: &[usize],
        meter: &mut Meter<'_>,
        visit: &mut Visitor<'_>,
    ) -> Result<(), Halt> {
        let most_rank = width.min(vectors.len() / width);
        meter
            .limits()
            .admit(vectors.len() as f64 * ((most_rank + 3) * T::bytes(most_rank)) as f64)?;
        let steps_per_entry = T::steps(most_rank);
        let columns = Self::independent_columns(vectors, width, steps_per_entry, meter)?;
        let levels = vec![Level::empty(); columns.len().max(3)];
        let mut sweep =
            Self { levels, angles: Angles::default(), turn: Turn::default(), steps_per_entry };
        for (_, item) in vectors.chunks(width).zip(0..).filter(|(row, _)| is_zero(row)) {
            sweep.turn.pinned.push(Pinned { item, group: 0, side: true });
            sweep.turn.groups = 1;
        }
        sweep.levels[0] = Level::of(vectors, width, &columns, 2);
        sweep.descend(0, u32::MAX, meter, visit)?;
        if !divisible.is_empty() {
            let all = Level::of(vectors, width, &columns, 3);
            for &item in divisible {
                meter.spend((all.values.len() * steps_per_entry) as u64)?;
                let position = all.items.partition_point(|&other| (other as usize) < item);
                all.project(position, &mut sweep.levels[0], |_, _| {})?;
                sweep.turn.divided = Some(item);
                sweep.descend(0, u32::MAX, meter, visit)?;
            }
        }
        Ok(())
    }

    /// Columns that determine all others. The vectors span the space of these.
    fn independent_columns(
        vectors: &[i64],
        width: usize,
        steps_per_entry: usize,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<usize>, Halt> {
        let (mut left, mut chosen): (Vec<usize>, _) = ((0..width).collect(), Vec::new());
        let (mut level, mut next) = (Level::<T>::of(vectors, width, &left, 0), Level::empty());
        while !level.items.is_empty() {
            meter.spend((100 + level.values.len() * steps_per_entry) as u64)?;
            chosen.push(left.remove(level.project(0, &mut next, |_, _| {})?));
            core::mem::swap(&mut level, &mut next);
        }
        Ok(chosen)
    }

    /// Tries each item below `limit` as the next pivot.
    fn descend(
        &mut self,
        depth: usize,
        limit: u32,
        meter: &mut Meter<'_>,
        visit: &mut Visitor<'_>,
    ) -> Result<(), Halt> {
        let level = &self.levels[depth];
        if level.width == 2 {
            meter.spend((50 + level.items.len() * STEPS_PER_CROSSING) as u64)?;
            self.angles.sort(&level.items, level.values.as_chunks().0, limit, &mut self.turn);
            return visit(&self.turn, meter).map_err(Halt::Failed);
        }
        let (pinned, group) = (self.turn.pinned.len(), self.turn.groups as u32);
        self.turn.groups += 1;
        // Each dimension that is left needs an earlier item.
        for position in level.width - 1..level.items.partition_point(|&item| item < limit) {
            let (done, ahead) = self.levels.split_at_mut(depth + 1);
            let (level, turn) = (&done[depth], &mut self.turn);
            meter.spend((level.values.len() * self.steps_per_entry) as u64)?;
            level.project(position, &mut ahead[0], |item, side| {
                turn.pinned.push(Pinned { item, group, side });
            })?;
            let pivot = level.items[position];
            if turn.pinned[pinned].item == pivot {
                self.descend(depth + 1, pivot, meter, visit)?;
            }
            self.turn.pinned.truncate(pinned);
        }
        self.turn.groups -= 1;
        Ok(())
    }
}

/// Steps to the next choice of a side for each group, and tells `flip` each group that changes and
/// its new side. After the last choice it returns `false`, with every side `false` again.
#[inline(always)]
pub(super) fn next_sides(sides: &mut [bool], mut flip: impl FnMut(usize, bool)) -> bool {
    sides.iter_mut().enumerate().any(|(group, side)| {
        *side = !*side;
        flip(group, *side);
        *side
    })
}
