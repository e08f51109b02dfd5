//! Reflection on numbers and lists of them. As in [`crate::problem::checked`], an inherent method
//! takes the types that are known, and traits take the rest.

#![allow(missing_docs)]

use super::NumberType;
use alloc::boxed::Box;
use alloc::vec::Vec;

/// The outermost level of a value.
#[derive(Clone, Copy, PartialEq)]
pub enum View {
    Integer(i128, NumberType),
    Real(f64),
    Single(f32),
    Boolean(bool),
    /// An array, a slice or a tuple of this length.
    List(usize),
    /// A value of a type that the analysis does not know.
    Foreign,
}

pub trait Reflect {
    fn view(&self) -> View;

    /// An item of a [`View::List`], within its length.
    fn item(&self, _: usize) -> &dyn Reflect {
        &Snapshot::Scalar(View::Foreign)
    }
}

/// A primitive number type, under whatever name.
pub trait Primitive {
    const TYPE: NumberType;
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl Primitive for $integer {
            const TYPE: NumberType = NumberType::Integer { signed: Self::MIN != 0, bits: Self::BITS };
        }

        impl Reflect for $integer {
            fn view(&self) -> View {
                i128::try_from(*self).map_or(View::Foreign, |value| View::Integer(value, Self::TYPE))
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl Primitive for f64 {
    const TYPE: NumberType = NumberType::Real;
}

impl Primitive for f32 {
    const TYPE: NumberType = NumberType::Single;
}

macro_rules! reflect {
    ($([$($generics:tt)*] $Type:ty: |$value:ident| $view:expr $(, |$index:ident| $item:expr)?;)*) => {$(
        impl<$($generics)*> Reflect for $Type {
            fn view(&self) -> View {
                let $value = self;
                $view
            }

            $(fn item(&self, $index: usize) -> &dyn Reflect {
                let $value = self;
                $item
            })?
        }
    )*};
}

reflect! {
    [] f64: |value| View::Real(*value);
    [] f32: |value| View::Single(*value);
    [] bool: |value| View::Boolean(*value);
    [T: Reflect] [T]: |list| View::List(list.len()), |index| &list[index];
    [T: Reflect] Vec<T>: |list| View::List(list.len()), |index| &list[index];
    [T: Reflect, const N: usize] [T; N]: |_list| View::List(N), |index| &_list[index];
    [T: Reflect + ?Sized] &T: |value| T::view(value), |index| T::item(value, index);
    [T: Reflect + ?Sized] Box<T>: |value| T::view(value), |index| T::item(value, index);
    [T: Reflect + ?Sized] alloc::rc::Rc<T>: |value| T::view(value), |index| T::item(value, index);
    [A: Reflect, B: Reflect] (A, B): |_pair| View::List(2), |index| match index {
        0 => &_pair.0,
        _ => &_pair.1,
    };
}

#[cfg(target_has_atomic = "ptr")]
reflect! {
    [T: Reflect + ?Sized] alloc::sync::Arc<T>: |value| T::view(value), |index| T::item(value, index);
}

/// What can be learned of a value of any type.
#[derive(Clone, Copy)]
pub enum Reflected<'a> {
    Known(&'a dyn Reflect),
    /// A list of this many foreign values.
    Items(usize),
    Foreign,
}

pub struct Seen<'a, T: ?Sized>(&'a T);

/// Wraps a value whose `vpart_reflected` is called next.
pub fn seen<T: ?Sized>(value: &T) -> Seen<'_, T> {
    Seen(value)
}

impl<'a, T: Reflect> Seen<'a, T> {
    pub fn vpart_reflected(self) -> Reflected<'a> {
        Reflected::Known(self.0)
    }
}

/// Lists of any type.
pub trait ForeignItems {
    fn vpart_reflected(self) -> Reflected<'static>;
}

macro_rules! foreign_items {
    ($([$($generics:tt)*] $Type:ty;)*) => {$(
        impl<T, $($generics)*> ForeignItems for Seen<'_, $Type> {
            fn vpart_reflected(self) -> Reflected<'static> {
                Reflected::Items(self.0.len())
            }
        }
    )*};
}

foreign_items! {
    [] Vec<T>;
    [] &Vec<T>;
    [] &[T];
    [] &&[T];
    [] Box<[T]>;
    [const N: usize] [T; N];
    [const N: usize] &[T; N];
}

/// Every other type. Its method takes a reference, so Rust tries it last.
pub trait ForeignValue {
    fn vpart_reflected(&self) -> Reflected<'static> {
        Reflected::Foreign
    }
}

impl<T: ?Sized> ForeignValue for Seen<'_, T> {}

/// A copy of what reflection shows.
#[derive(Clone, PartialEq)]
pub enum Snapshot {
    Scalar(View),
    List(Vec<Snapshot>),
}

impl Snapshot {
    /// A list with more items than this, at all levels, is copied as a foreign value. It is the
    /// most attributes that a problem can have.
    const MOST_ITEMS: usize = 1024;

    pub(super) fn of(value: Reflected<'_>) -> Self {
        match value {
            Reflected::Known(value) => Self::copy(value, &mut { Self::MOST_ITEMS }),
            Reflected::Items(len) => Self::Scalar(View::List(len)),
            Reflected::Foreign => Self::Scalar(View::Foreign),
        }
    }

    fn copy(value: &dyn Reflect, room: &mut usize) -> Self {
        match value.view() {
            View::List(len) if len > *room => Self::Scalar(View::Foreign),
            View::List(len) => {
                *room -= len;
                Self::List((0..len).map(|index| Self::copy(value.item(index), room)).collect())
            }
            scalar => Self::Scalar(scalar),
        }
    }
}

impl Reflect for Snapshot {
    fn view(&self) -> View {
        match self {
            Self::Scalar(view) => *view,
            Self::List(items) => View::List(items.len()),
        }
    }

    fn item(&self, index: usize) -> &dyn Reflect {
        match self {
            Self::Scalar(_) => &Self::Scalar(View::Foreign),
            Self::List(items) => &items[index],
        }
    }
}
