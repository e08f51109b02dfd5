//! Sequences that are written and read without an allocator.

use core::fmt::{self, Formatter};
use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Writes the items of an iterator that knows its length.
pub(super) struct Each<I>(pub I);

impl<I: ExactSizeIterator<Item: Serialize> + Clone> Serialize for Each<I> {
    fn serialize<Se: Serializer>(&self, serializer: Se) -> Result<Se::Ok, Se::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

/// Reads a sequence of `N` items. It is its own visitor.
#[derive(Clone, Copy)]
pub(super) struct Exactly<T, const N: usize>(pub [T; N]);

impl<T: Copy + Default, const N: usize> Default for Exactly<T, N> {
    fn default() -> Self {
        Self([T::default(); N])
    }
}

impl<'de, T: Deserialize<'de> + Copy + Default, const N: usize> Deserialize<'de> for Exactly<T, N> {
    fn deserialize<De: Deserializer<'de>>(deserializer: De) -> Result<Self, De::Error> {
        deserializer.deserialize_seq(Self::default())
    }
}

impl<'de, T: Deserialize<'de>, const N: usize> Visitor<'de> for Exactly<T, N> {
    type Value = Self;

    fn expecting(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "a list of {N} entries, as the type of the solution has")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<Self, A::Error> {
        let mut found = 0;
        while let Some(item) = items.next_element()? {
            if let Some(place) = self.0.get_mut(found) {
                *place = item;
            }
            found += 1;
        }
        if found == N { Ok(self) } else { Err(Error::invalid_length(found, &self)) }
    }
}

/// Counts the strings of a sequence. `IgnoredAny` would need a format that describes itself.
pub(super) struct Skipped(pub usize);

impl<'de> Deserialize<'de> for Skipped {
    fn deserialize<De: Deserializer<'de>>(deserializer: De) -> Result<Self, De::Error> {
        deserializer.deserialize_seq(Self(0))
    }
}

impl<'de> Visitor<'de> for Skipped {
    type Value = Self;

    fn expecting(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("a list of names")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut names: A) -> Result<Self, A::Error> {
        while let Some(AnyString) = names.next_element()? {
            self.0 += 1;
        }
        Ok(self)
    }
}

struct AnyString;

impl<'de> Deserialize<'de> for AnyString {
    fn deserialize<De: Deserializer<'de>>(deserializer: De) -> Result<Self, De::Error> {
        deserializer.deserialize_str(Self)
    }
}

impl Visitor<'_> for AnyString {
    type Value = Self;

    fn expecting(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("a name")
    }

    fn visit_str<E: Error>(self, _: &str) -> Result<Self, E> {
        Ok(self)
    }
}
