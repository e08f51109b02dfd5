//! Many short lists in one allocation: compressed sparse rows.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

#[derive(Clone, Debug)]
pub(crate) struct Lists<T> {
    ends: Vec<usize>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { ends: Vec::new(), items: Vec::new() }
    }
}

impl<T> Lists<T> {
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.ends.push(self.items.len());
    }

    /// The same lists with other items.
    pub fn map(&self, item: impl FnMut(&T) -> T) -> Self {
        Self { ends: self.ends.clone(), items: self.items.iter().map(item).collect() }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The list at `index`, which is empty beyond the last.
    #[inline]
    pub fn get(&self, index: usize) -> &[T] {
        &self.items[self.range(index)]
    }

    #[inline]
    fn range(&self, index: usize) -> Range<usize> {
        let Some(&end) = self.ends.get(index) else { return 0..0 };
        index.checked_sub(1).map_or(0, |before| self.ends[before])..end
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }
}

impl<T: Copy + Default> Lists<T> {
    /// The lists at `indices`, or none if there are none.
    pub fn select(&self, indices: &[usize]) -> Self {
        if self.is_empty() {
            return Self::default();
        }
        // In two passes the cache misses of each overlap.
        let ranges: Vec<_> = indices.iter().map(|&index| self.range(index)).collect();
        let mut items = Vec::with_capacity(ranges.iter().map(Range::len).sum());
        let end = |range: Range<usize>| {
            range.for_each(|at| items.push(self.items[at]));
            items.len()
        };
        Self { ends: ranges.into_iter().map(end).collect(), items }
    }

    /// `len` lists, from pairs of a list's index and an item, by a stable counting sort.
    pub fn grouped(len: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut ends = vec![0; len];
        pairs.clone().for_each(|(index, _)| ends[index] += 1);
        let mut total = 0;
        for end in &mut ends {
            total += core::mem::replace(end, total);
        }
        let mut items = vec![T::default(); total];
        pairs.for_each(|(index, item)| {
            items[ends[index]] = item;
            ends[index] += 1;
        });
        Self { ends, items }
    }
}
