//! The column pool. A *column* is the contents of one part that is not empty; each is stored once,
//! so its index identifies it.

use crate::base::sort::Word;
use crate::model::oracle::Rating;
use alloc::vec::Vec;
use hashbrown::HashTable;

/// A kind and its units.
pub(super) type Held = (u32, u64);

#[derive(Clone, Copy)]
pub(super) struct Column<'a> {
    pub class: usize,
    pub size: u64,
    pub rating: Rating,
    /// By ascending kind.
    pub held: &'a [Held],
}

impl Column<'_> {
    #[inline]
    pub fn units(&self, kind: u32) -> u64 {
        self.held.iter().find(|held| held.0 == kind).map_or(0, |held| held.1)
    }

    /// The spend's rank to about six digits, which mostly hides how its sum was rounded.
    #[inline]
    pub fn rough_spend(&self) -> u32 {
        (self.rating.spend.word() >> 32) as u32
    }

    fn hash(&self) -> u64 {
        let mix = |hash: u64, &(kind, units): &Held| {
            let product =
                (hash ^ u64::from(kind) ^ units << 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            product ^ product >> 29
        };
        self.held.iter().fold((self.class as u64) << 20, mix)
    }
}

/// Columns in a row, which may repeat.
#[derive(Default)]
pub(super) struct ColumnList {
    heads: Vec<Head>,
    held: Vec<Held>,
}

struct Head {
    class: u32,
    kinds: u32,
    start: usize,
    size: u64,
    rating: Rating,
}

impl ColumnList {
    pub fn len(&self) -> usize {
        self.heads.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> Column<'_> {
        let Head { class, kinds, start, size, rating } = self.heads[index];
        Column { class: class as usize, size, rating, held: &self.held[start..][..kinds as usize] }
    }

    pub fn iter(&self) -> impl Iterator<Item = Column<'_>> {
        (0..self.len()).map(|index| self.get(index))
    }

    pub fn push(&mut self, column: Column<'_>) {
        let Column { class, size, rating, held } = column;
        self.heads.push(Head {
            class: class as u32,
            kinds: held.len() as u32,
            start: self.held.len(),
            size,
            rating,
        });
        self.held.extend(held);
    }

    pub fn clear(&mut self) {
        self.heads.clear();
        self.held.clear();
    }

    pub fn pop(&mut self) {
        self.heads.pop().inspect(|head| self.held.truncate(head.start));
    }

    /// With an index, and the room that growing by doubling leaves.
    pub fn bytes(&self) -> f64 {
        100.0 * self.len() as f64 + 32.0 * self.held.len() as f64
    }
}

#[derive(Default)]
pub(super) struct Pool {
    list: ColumnList,
    index: HashTable<u32>,
}

impl Pool {
    #[inline]
    pub fn get(&self, id: u32) -> Column<'_> {
        self.list.get(id as usize)
    }

    pub fn find(&self, column: Column<'_>) -> Option<u32> {
        let is_it = |known: Column<'_>| (known.class, known.held) == (column.class, column.held);
        self.index.find(column.hash(), |&id| is_it(self.get(id))).copied()
    }

    pub fn insert(&mut self, column: Column<'_>) -> u32 {
        self.find(column).unwrap_or_else(|| {
            let (id, Self { list, index }) = (self.list.len() as u32, self);
            list.push(column);
            index.insert_unique(column.hash(), id, |&id| list.get(id as usize).hash());
            id
        })
    }

    pub fn bytes(&self) -> f64 {
        self.list.bytes()
    }
}
