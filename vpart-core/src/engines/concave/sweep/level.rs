//! Bareiss's fraction-free elimination: vectors, and their exact projection along one of them.

use super::exact::Exact;
use alloc::vec::Vec;

pub(super) struct Overflow;

/// The vectors that are not zero after some projections, in the order of their items.
#[derive(Clone)]
pub(super) struct Level<T> {
    pub width: usize,
    pub items: Vec<u32>,
    pub values: Vec<T>,
    /// The entry of the latest pivot. It divides the next minors (Bareiss), unless it is 1.
    divisor: Option<T>,
}

impl<T: Exact> Level<T> {
    pub fn empty() -> Self {
        Self { width: 0, items: Vec::new(), values: Vec::new(), divisor: None }
    }

    /// The given columns, and columns of zeros up to `least_width`.
    pub fn of(vectors: &[i64], width: usize, columns: &[usize], least_width: usize) -> Self {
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
    pub fn project(
        &self,
        position: usize,
        next: &mut Self,
        vanished: impl FnMut(u32, bool),
    ) -> Result<usize, Overflow> {
        match self.width {
            // Most projections are the last, which unrolls and need not keep its numbers short.
            3 => self.project_rows(3, None, position, next, vanished),
            width => self.project_rows(width, self.divisor.as_ref(), position, next, vanished),
        }
    }

    #[inline(always)]
    fn project_rows(
        &self,
        width: usize,
        divisor: Option<&T>,
        position: usize,
        next: &mut Self,
        mut vanished: impl FnMut(u32, bool),
    ) -> Result<usize, Overflow> {
        let pivot = &self.values[position * width..][..width];
        let gone = pivot.iter().position(|entry| entry.sign().is_ne()).unwrap_or(0);
        let lead = &pivot[gone];
        next.width = width - 1;
        next.divisor = Some(lead.clone()).filter(|lead| width > 3 && lead.approximate() != 1.0);
        next.items.resize(self.items.len(), 0);
        next.values.resize(self.items.len() * (width - 1), T::from(0));
        let (items, values, mut kept) = (&mut next.items[..], &mut next.values[..], 0);
        for (row, &item) in self.values.chunks_exact(width).zip(&self.items) {
            let mut is_left = false;
            for (i, entry) in values[kept * (width - 1)..][..width - 1].iter_mut().enumerate() {
                let i = i + usize::from(i >= gone);
                let mut minor = T::minor(lead, &row[i], &row[gone], &pivot[i]).ok_or(Overflow)?;
                if let Some(divisor) = divisor {
                    minor = minor.divided(divisor).ok_or(Overflow)?;
                }
                is_left |= minor.sign().is_ne();
                *entry = minor;
            }
            if is_left {
                items[kept] = item;
                kept += 1;
            } else {
                vanished(item, row[gone].sign() == lead.sign());
            }
        }
        next.items.truncate(kept);
        next.values.truncate(kept * (width - 1));
        Ok(gone)
    }
}

pub(super) fn is_zero(row: &[i64]) -> bool {
    row.iter().all(|&entry| entry == 0)
}
