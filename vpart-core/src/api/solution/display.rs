//! A solution as a table.

use super::{Solution, Storage};
use crate::problem::cost::Cost;
use core::fmt::{self, Display, Formatter};

impl<C: Cost, const D: usize, S: Storage<D>> Display for Solution<C, D, S> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (sums, sizes) = (self.sums(), self.sizes());
        let part_width = width("part".len(), [sums.len() as i64 - 1]);
        let size_width = width("size".len(), sizes.iter().map(|&size| size as i64));
        let heading_widths: [usize; D] = core::array::from_fn(|i| match self.name(i) {
            Some(name) => name.chars().count(),
            None => "x[]".len() + width(0, [i as i64]),
        });
        let widths: [usize; D] =
            core::array::from_fn(|i| width(heading_widths[i], sums.iter().map(|part| part[i])));

        write!(f, "{:>part_width$}  {:>size_width$}", "part", "size")?;
        for i in 0..D {
            write!(f, "  {:1$}", "", widths[i] - heading_widths[i])?;
            match self.name(i) {
                Some(name) => f.write_str(name)?,
                None => write!(f, "x[{i}]")?,
            }
        }
        for (k, (part, size)) in sums.iter().zip(sizes).enumerate() {
            write!(f, "\n{k:>part_width$}  {size:>size_width$}")?;
            for (sum, width) in part.iter().zip(widths) {
                write!(f, "  {sum:>width$}")?;
            }
        }
        write!(f, "\ncost {}, ", self.cost)?;
        match self.bound {
            _ if self.optimal => f.write_str("proven optimal")?,
            Some(bound) => write!(f, "not proven optimal, bound {bound}")?,
            None => f.write_str("not proven optimal, no bound known")?,
        }
        write!(f, " ({})", self.method)
    }
}

fn width(at_least: usize, values: impl IntoIterator<Item = i64>) -> usize {
    let characters = |value: i64| {
        value.unsigned_abs().checked_ilog10().unwrap_or(0) as usize + 1 + usize::from(value < 0)
    };
    values.into_iter().map(characters).fold(at_least, usize::max)
}
