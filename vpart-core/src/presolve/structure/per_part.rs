//! A value for each part, of which equal ones are stored and worked on once.

use alloc::vec;
use alloc::vec::Vec;
use core::hash::Hash;
use hashbrown::HashMap;

#[derive(Clone)]
pub(super) struct PerPart<T> {
    distinct: Vec<T>,
    /// Empty if all parts have the first value.
    of_part: Vec<u32>,
}

impl<T> PerPart<T> {
    pub fn same(value: T) -> Self {
        Self { distinct: vec![value], of_part: Vec::new() }
    }

    /// From the values of `count` parts, where a count of one stands for all parts.
    pub fn new<E>(count: usize, mut value: impl FnMut(usize) -> Result<T, E>) -> Result<Self, E>
    where
        T: Clone + Eq + Hash,
    {
        let (mut all, mut places) = (Self::same(value(0)?), HashMap::new());
        for k in 1..count {
            let next = value(k)?;
            if next == all.distinct[0] && all.of_part.is_empty() {
                continue;
            }
            all.of_part.resize(k, 0);
            let place = match next == all.distinct[0] {
                true => 0,
                false => *places.entry(next).or_insert_with_key(|next: &T| {
                    all.distinct.push(next.clone());
                    all.distinct.len() as u32 - 1
                }),
            };
            all.of_part.push(place);
        }
        Ok(all)
    }

    #[inline]
    pub fn place(&self, k: usize) -> usize {
        self.of_part.get(k).map_or(0, |&place| place as usize)
    }

    #[inline]
    pub fn get(&self, k: usize) -> &T {
        &self.distinct[self.place(k)]
    }

    pub fn distinct(&self) -> &[T] {
        &self.distinct
    }

    pub fn common(&self) -> Option<&T> {
        self.distinct.first().filter(|_| self.distinct.len() == 1)
    }

    /// The number of parts that have to be looked at.
    pub fn count(&self) -> usize {
        self.of_part.len().max(1)
    }

    pub fn map<U, E>(&self, image: impl FnMut(&T) -> Result<U, E>) -> Result<PerPart<U>, E> {
        let distinct = self.distinct.iter().map(image).collect::<Result<_, _>>()?;
        Ok(PerPart { distinct, of_part: self.of_part.clone() })
    }
}
