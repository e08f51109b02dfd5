//! The knapsack programme, as a completion bound: for each suffix of the items and each state of a
//! part, the least value that those items can add.
//!
//! A state is what is left of some resources. A coarse axis rounds in the part's favour, so the
//! table never overestimates; with exact axes for all that matters it is the optimum itself.

use crate::base::simd_level;
use crate::search::linear_program::Pacer;
use alloc::vec::Vec;
use fearless_simd::dispatch;

#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub resource: usize,
    /// A cell stands for 2^shift of the resource.
    pub shift: u32,
    pub extent: usize,
    /// Whether it counts what is missing to a minimum, down to zero. Only the last axis may.
    pub is_demand: bool,
}

impl Axis {
    /// The cell of a part that has `room` left, which may be out of range.
    #[inline(always)]
    fn cell(&self, room: i64) -> i64 {
        if self.is_demand { (-(room >> self.shift)).max(0) } else { room >> self.shift }
    }

    /// The cells by which an item moves a part down.
    pub fn stride(&self, amount: i64) -> i64 {
        if self.is_demand { -(amount >> self.shift) } else { amount >> self.shift }
    }
}

pub(super) fn cells(axes: &[Axis]) -> f64 {
    axes.iter().map(|axis| axis.extent as f64).product()
}

/// Calls `visit(to, from, length)` for each run of cells that lies `strides` above another.
pub(super) fn for_each_run(
    axes: &[Axis],
    strides: &[i64],
    (to, from): (usize, usize),
    visit: &mut impl FnMut(usize, usize, usize),
) {
    let Some((axis, inner)) = axes.split_first() else { return visit(to, from, 1) };
    let distance = strides[0].unsigned_abs().min(axis.extent as u64) as usize;
    let (up, down) = if strides[0] >= 0 { (distance, 0) } else { (0, distance) };
    let (to, from) = (to * axis.extent + up, from * axis.extent + down);
    if inner.is_empty() {
        return visit(to, from, axis.extent - distance);
    }
    for cell in 0..axis.extent - distance {
        for_each_run(inner, &strides[1..], (to + cell, from + cell), visit);
    }
}

/// Numbers that add up to `copies`, and some of which add up to any smaller number.
pub(super) fn binary_pieces(mut copies: u64) -> impl Iterator<Item = u64> {
    (0..u64::BITS).map_while(move |bit| {
        let piece = copies.min(1 << bit);
        copies -= piece;
        (piece > 0).then_some(piece)
    })
}

#[derive(Default)]
pub(super) struct Table {
    axes: Vec<Axis>,
    cells: usize,
    /// Where the layer for each suffix starts, the empty suffix first.
    layers: Vec<usize>,
    values: Vec<f64>,
    used: usize,
    scratch: Vec<f64>,
}

impl Table {
    /// Starts again from the values of complete parts.
    pub fn reset(&mut self, axes: &[Axis], items: usize, last: impl Fn(usize) -> f64) {
        self.cells = cells(axes) as usize;
        self.axes = axes.to_vec();
        self.values.reserve_exact(((items + 1) * self.cells).saturating_sub(self.values.len()));
        self.values.resize(self.values.len().max(self.cells), 0.0);
        self.values[..self.cells].iter_mut().enumerate().for_each(|(cell, v)| *v = last(cell));
        self.layers.clear();
        self.layers.push(0);
        self.used = self.cells;
    }

    /// Puts an item in front that is never worth taking.
    pub fn skip(&mut self) {
        self.layers.push(self.used - self.cells);
    }

    /// Puts an item in front, with its use of each resource.
    pub async fn prepend(&mut self, uses: &[i64], gain: f64, copies: u64, pacer: &Pacer) {
        let (start, cells) = (self.used, self.cells);
        self.used += cells;
        self.layers.push(start);
        self.values.resize(self.values.len().max(self.used), 0.0);
        self.values.copy_within(start - cells..start, start);
        let mut strides = smallvec::SmallVec::<[i64; 4]>::new();
        for (index, piece) in binary_pieces(copies).enumerate() {
            let (before, layer) = self.values[start - cells..self.used].split_at_mut(cells);
            if index > 0 {
                self.scratch.clear();
                self.scratch.extend_from_slice(layer);
            }
            let source = if index > 0 { &self.scratch[..] } else { before };
            let stride =
                |axis: &Axis| axis.stride(uses[axis.resource]).saturating_mul(piece as i64);
            strides.clear();
            strides.extend(self.axes.iter().map(stride));
            relax(&self.axes, &strides, layer, source, gain * piece as f64);
            // A table that outgrows the cache runs at the speed of memory.
            pacer.spend(40 + if self.used > 1 << 17 { cells } else { cells / 2 }).await;
        }
    }

    /// The least that the last `items` can add to a part with these rooms.
    #[inline(always)]
    pub fn least(&self, items: usize, room: impl Fn(usize) -> i64) -> f64 {
        let mut index = 0;
        for axis in &self.axes {
            let cell = axis.cell(room(axis.resource));
            if cell as u64 >= axis.extent as u64 {
                return f64::INFINITY;
            }
            index = index * axis.extent + cell as usize;
        }
        self.values[self.layers[items] + index]
    }
}

/// Lowers each cell of `layer` to what taking a piece and going on in `source` gives.
fn relax(axes: &[Axis], strides: &[i64], layer: &mut [f64], source: &[f64], gain: f64) {
    let demand = axes.last().filter(|axis| axis.is_demand);
    for_each_run(axes, strides, (0, 0), &mut |to, from, length| {
        let (cells, sources) = (&mut layer[to..to + length], &source[from..from + length]);
        dispatch!(simd_level(), _ => lower(cells, sources, gain));
        if let Some(axis) = demand {
            let met = source[from] - gain;
            layer[to + length - axis.extent..to].iter_mut().for_each(|v| *v = met.min(*v));
        }
    });
}

#[inline(always)]
fn lower(cells: &mut [f64], sources: &[f64], gain: f64) {
    for (cell, source) in cells.iter_mut().zip(sources) {
        let taken = source - gain;
        *cell = if taken < *cell { taken } else { *cell };
    }
}
