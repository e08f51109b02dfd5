//! A rotational sweep with fraction-free elimination: every way in which a hyperplane through the
//! origin can split some vectors, which is every cell of their dual arrangement.
//!
//! The hyperplane is made to contain one *pivot* after another, and each time the vectors are
//! projected along the pivot. In the plane that remains, it is a line that makes half a turn. The
//! vectors that a projection sends to zero form a *group*: a slight tilt puts those that point
//! with the pivot on one side, and the others on the other. So no position is special.
//!
//! The normals that give one split form a cone. Scale them so that the first item is at distance 1,
//! and take the ray of the cone that is nearest to the second item, then to the third, and so on.
//! It is reached by pivots that are each the first item of their group and earlier than the pivot
//! before, and from it the line turns away from the second item. Only those cases are tried.

mod angles;
mod big;
mod exact;
mod leans;
mod level;

pub(super) use leans::{LEANING_GROUPS, Lean};

use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use alloc::vec;
use alloc::vec::Vec;
use angles::Angles;
use big::Big;
use exact::Exact;
use leans::{Pivot, Relation};
use level::{Level, Overflow, is_zero};

/// The work of sorting one vector by its angle.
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
    /// For each stop, the sides of groups that are enough.
    pub leans: Vec<Lean>,
}

/// Where a sweep was stopped. The turns before it are not visited again.
#[derive(Default)]
pub(super) struct Bookmark {
    /// The rounds that are over: that with no divided item, and then one for each.
    rounds: usize,
    /// For each depth, the position of the pivot that is being tried.
    path: Vec<usize>,
}

/// Called once for a whole turn.
pub(super) type Visitor<'v> = dyn FnMut(&Turn, &mut Meter<'_>) -> Result<(), Error> + 'v;

/// Visits every split of `vectors`, which has `width` entries for each item, at least once. Then,
/// for each of `divisible`, visits the splits of the others by hyperplanes that contain it; it
/// must be parallel to no other.
pub(super) fn sweep(
    vectors: &[i64],
    width: usize,
    divisible: &[usize],
    bookmark: &mut Bookmark,
    meter: &mut Meter<'_>,
    visit: &mut Visitor<'_>,
) -> Result<(), Error> {
    // The two stages overflow at different sizes, so each finds its own type.
    let finders =
        [independent_columns::<i64>, independent_columns::<i128>, independent_columns::<Big>];
    let columns = first_that_fits(finders.into_iter().map(|find| find(vectors, width, meter)))?;
    let sweeps = [Sweep::<i64>::run, Sweep::<i128>::run, Sweep::<Big>::run];
    first_that_fits(
        sweeps
            .into_iter()
            .map(|run| run(vectors, width, &columns, divisible, bookmark, meter, visit)),
    )
}

fn first_that_fits<T>(attempts: impl Iterator<Item = Result<T, Halt>>) -> Result<T, Error> {
    for attempt in attempts {
        match attempt {
            Ok(result) => return Ok(result),
            Err(Halt::Failed(error)) => return Err(error),
            Err(Halt::Overflow) => {}
        }
    }
    unreachable!("integers of any length do not overflow")
}

/// Columns that determine all others. The vectors span the space of these.
fn independent_columns<T: Exact>(
    vectors: &[i64],
    width: usize,
    meter: &mut Meter<'_>,
) -> Result<Vec<usize>, Halt> {
    let most_rank = width.min(vectors.len() / width);
    meter.limits().admit(vectors.len() as f64 * (3 * T::bytes(most_rank)) as f64)?;
    let (mut left, mut chosen): (Vec<usize>, _) = ((0..width).collect(), Vec::new());
    let (mut level, mut next) = (Level::<T>::of(vectors, width, &left, 0), Level::empty());
    while !level.items.is_empty() {
        meter.spend((100 + level.values.len() * T::steps(most_rank)) as u64)?;
        chosen.push(left.remove(level.project(0, &mut next, |_, _| {})?));
        core::mem::swap(&mut level, &mut next);
    }
    Ok(chosen)
}

enum Halt {
    Overflow,
    Failed(Error),
}

impl From<Overflow> for Halt {
    fn from(_: Overflow) -> Self {
        Self::Overflow
    }
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Failed(limit.into())
    }
}

struct Sweep<'a, T> {
    path: &'a mut Vec<usize>,
    levels: Vec<Level<T>>,
    pivots: Vec<Pivot>,
    angles: Angles,
    turn: Turn,
    steps_per_entry: usize,
}

impl<T: Exact> Sweep<'_, T> {
    fn run(
        vectors: &[i64],
        width: usize,
        columns: &[usize],
        divisible: &[usize],
        bookmark: &mut Bookmark,
        meter: &mut Meter<'_>,
        visit: &mut Visitor<'_>,
    ) -> Result<(), Halt> {
        let (items, rank) = (vectors.len() / width, columns.len());
        meter
            .limits()
            .admit(items as f64 * (64 + rank * (rank + 3) / 2 * T::bytes(rank)) as f64)?;
        let steps_per_entry = T::steps(rank);
        let levels = vec![Level::empty(); columns.len().max(3)];
        let mut sweep = Sweep::<T> {
            path: &mut bookmark.path,
            levels,
            pivots: Vec::new(),
            angles: Angles::default(),
            turn: Turn::default(),
            steps_per_entry,
        };
        for (_, item) in vectors.chunks(width).zip(0..).filter(|(row, _)| is_zero(row)) {
            sweep.turn.pinned.push(Pinned { item, group: 0, side: true });
            sweep.turn.groups = 1;
        }
        if bookmark.rounds == 0 {
            sweep.levels[0] = Level::of(vectors, width, columns, 2);
            sweep.descend(0, u32::MAX, meter, visit)?;
            bookmark.rounds = 1;
        }
        if !divisible.is_empty() {
            let all = Level::of(vectors, width, columns, 3);
            for &item in &divisible[bookmark.rounds - 1..] {
                meter.spend((all.values.len() * steps_per_entry) as u64)?;
                let position = all.items.partition_point(|&other| (other as usize) < item);
                all.project(position, &mut sweep.levels[0], |_, _| {})?;
                sweep.turn.divided = Some(item);
                sweep.descend(0, u32::MAX, meter, visit)?;
                bookmark.rounds += 1;
            }
        }
        Ok(())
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
        let wanted = level.items.partition_point(|&item| item < limit);
        if level.width == 2 {
            meter.spend((50 + level.items.len() * STEPS_PER_CROSSING) as u64)?;
            // With one pivot, finding its side takes as long as trying both.
            let relation = (depth > 1).then(|| Relation::new(&self.levels, &self.pivots));
            let plane = level.values.as_chunks().0;
            self.angles.sort(&level.items, plane, wanted, relation.as_ref(), &mut self.turn);
            return visit(&self.turn, meter).map_err(Halt::Failed);
        }
        let (pinned, group) = (self.turn.pinned.len(), self.turn.groups as u32);
        self.turn.groups += 1;
        // Each dimension that is left needs an earlier item.
        if self.path.len() == depth {
            self.path.push(level.width - 1);
        }
        for position in self.path[depth]..wanted {
            self.path[depth] = position;
            let (done, ahead) = self.levels.split_at_mut(depth + 1);
            let (level, turn) = (&done[depth], &mut self.turn);
            meter.spend((level.values.len() * self.steps_per_entry) as u64)?;
            let gone = level.project(position, &mut ahead[0], |item, side| {
                turn.pinned.push(Pinned { item, group, side });
            })?;
            let pivot = level.items[position];
            if turn.pinned[pinned].item == pivot {
                self.pivots.push(Pivot {
                    position,
                    gone,
                    is_alone: turn.pinned.len() == pinned + 1,
                });
                self.descend(depth + 1, pivot, meter, visit)?;
                self.pivots.pop();
            }
            self.turn.pinned.truncate(pinned);
        }
        self.turn.groups -= 1;
        self.path.truncate(depth);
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
