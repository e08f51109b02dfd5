//! A state as bit fields, with the fields of one part side by side. Those of identical parts are
//! kept in ascending order, so that one key stands for all symmetric states.

use super::super::axis::Axis;
use super::super::items::Bundle;
use super::super::space::Space;
use super::key::Key;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

fn field_bits(axis: &Axis) -> u32 {
    u128::BITS - (axis.width() - 1).leading_zeros()
}

/// The size of the narrowest key that holds a state, if any does.
pub(super) fn key_bytes(space: &Space<'_>) -> Option<usize> {
    let fields = || space.axes.iter().map(field_bits);
    let bits = fields().fold(0, u32::saturating_add) as usize;
    let fits = |bytes: &usize| bits < 8 * bytes && fields().all(|bits| bits <= u64::BITS);
    [4, 8, 16].into_iter().find(fits)
}

struct Field {
    shift: u32,
    mask: u64,
    low: i64,
}

/// Identical parts, whose fields are kept in ascending order.
struct IdenticalParts<K> {
    shifts: Vec<u32>,
    mask: K,
}

pub(super) struct Packing<K> {
    fields: Vec<Field>,
    identical: Vec<IdenticalParts<K>>,
}

impl<K: Key> Packing<K> {
    pub fn new(input: &Presolved, space: &Space<'_>) -> Self {
        let mut starts = vec![0; input.parts() + 1];
        for axis in space.axes {
            starts[axis.part + 1..].iter_mut().for_each(|start| *start += field_bits(axis));
        }
        let mut next = starts.clone();
        let field = |axis: &Axis| {
            let (shift, bits) = (next[axis.part], field_bits(axis));
            next[axis.part] += bits;
            Field { shift, mask: ((1_u128 << bits) - 1) as u64, low: axis.low as i64 }
        };
        let fields = space.axes.iter().map(field).collect();
        let identical = input.sizes.classes().into_iter().filter_map(|mut class| {
            class.retain(|&k| k != space.dropped);
            let &k = class.get(1)?;
            let mask = K::truncate((1 << (starts[k + 1] - starts[k])) - 1);
            Some(IdenticalParts { shifts: class.iter().map(|&k| starts[k]).collect(), mask })
        });
        Self { fields, identical: identical.collect() }
    }

    /// The state in which every part is empty.
    pub fn origin(&self) -> K {
        self.sum(|_, field| -i128::from(field.low))
    }

    /// What to add to a key to put `bundle` into `part`.
    pub fn step(&self, space: &Space<'_>, bundle: Bundle, part: usize) -> K {
        self.sum(|index, _| match &space.axes[index] {
            axis if axis.part == part => axis.step(space.items, bundle),
            _ => 0,
        })
    }

    /// The key from which `step` leads to `key`, if that lies in the box.
    pub fn before(&self, space: &Space<'_>, key: K, bundle: Bundle, part: usize) -> Option<K> {
        let index_before = |index: usize, field: &Field| {
            let axis = &space.axes[index];
            let stride = if axis.part == part { axis.step(space.items, bundle) } else { 0 };
            i128::from((key >> field.shift).low_word() & field.mask) - stride
        };
        let fits = |(index, field)| (0..=Field::mask(field)).contains(&index_before(index, field));
        self.fields.iter().enumerate().all(fits).then(|| self.sum(index_before))
    }

    fn sum(&self, value: impl Fn(usize, &Field) -> i128) -> K {
        let placed = |(index, field): (usize, &Field)| (value(index, field) as u128) << field.shift;
        K::truncate(self.fields.iter().enumerate().map(placed).fold(0, u128::wrapping_add))
    }

    /// Writes the last axes of a state, as many as `coordinates` has room for. They may wrap.
    #[inline(always)]
    pub fn unpack(&self, key: K, coordinates: &mut [i64]) {
        let fields = &self.fields[self.fields.len() - coordinates.len()..];
        for (coordinate, field) in coordinates.iter_mut().zip(fields) {
            *coordinate =
                field.low.wrapping_add(((key >> field.shift).low_word() & field.mask) as i64);
        }
    }

    /// The one key that stands for all states that are symmetric to `key`.
    #[inline(always)]
    pub fn canonical(&self, mut key: K) -> K {
        for IdenticalParts { shifts, mask } in &self.identical {
            for end in 1..shifts.len() {
                for pair in shifts[..=end].windows(2).rev() {
                    let (lower, upper) = (key >> pair[0] & *mask, key >> pair[1] & *mask);
                    let exchange = lower ^ lower.min(upper);
                    key = key ^ exchange << pair[0] ^ exchange << pair[1];
                }
            }
        }
        key
    }
}

impl Field {
    fn mask(&self) -> i128 {
        self.mask.into()
    }
}
