//! Many short lists in one allocation: compressed sparse rows.

use alloc::vec;
use alloc::vec::Vec;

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

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The list at `index`, which is empty beyond the last.
    #[inline]
    pub fn get(&self, index: usize) -> &[T] {
        let Some(&end) = self.ends.get(index) else { return &[] };
        &self.items[index.checked_sub(1).map_or(0, |before| self.ends[before])..end]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }
}

impl<T: Copy + Default> Lists<T> {
    /// The lists at `indices`, or none if there are none.
    pub fn select(&self, indices: &[usize]) -> Self {
        let mut selected = Self::default();
        if !self.is_empty() {
            indices.iter().for_each(|&index| selected.push(self.get(index).iter().copied()));
        }
        selected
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
