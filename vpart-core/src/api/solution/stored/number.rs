//! A stored cost. Text formats get a string, because JSON numbers have no infinity, and readers
//! round both wide integers and floats.

use crate::base::wide::Wide;
use crate::problem::cost::Cost;
use core::any::type_name;
use core::fmt::{self, Debug, Formatter};
use core::marker::PhantomData;
use core::str::FromStr;
use serde::de::{Error, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Tagged, so that a binary format cannot read one type's bytes as another's.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename = "Cost", rename_all = "lowercase")]
pub(super) enum Number {
    I64(#[serde(serialize_with = "write", deserialize_with = "read")] i64),
    I128(#[serde(serialize_with = "write", deserialize_with = "read")] i128),
    F64(#[serde(serialize_with = "write", deserialize_with = "read")] f64),
}

impl Number {
    pub fn of<C: Cost>(cost: C) -> Self {
        match cost.widen() {
            Wide::Integer(value) if size_of::<C>() == size_of::<i64>() => Self::I64(value as i64),
            Wide::Integer(value) => Self::I128(value),
            Wide::Real(value) => Self::F64(value),
        }
    }

    pub fn to_cost<C: Cost, E: Error>(self) -> Result<C, E> {
        let ((stored, value), (wanted, _)) = (self.split(), Self::of(C::ZERO).split());
        if stored != wanted {
            return Err(E::custom(format_args!(
                "the stored cost is an {stored} and is read as an {wanted}; read it as a \
                 solution with {stored} costs"
            )));
        }
        let cost = C::narrow(value, false);
        if cost.is_nan() { Err(E::custom("a stored cost is NaN")) } else { Ok(cost) }
    }

    fn split(self) -> (&'static str, Wide) {
        match self {
            Self::I64(value) => ("i64", Wide::Integer(value.into())),
            Self::I128(value) => ("i128", Wide::Integer(value)),
            Self::F64(value) => ("f64", Wide::Real(value)),
        }
    }
}

fn write<T: Serialize + Debug, Se: Serializer>(
    value: &T,
    serializer: Se,
) -> Result<Se::Ok, Se::Error> {
    match serializer.is_human_readable() {
        // `Debug` gives the shortest digits that parse to the same float.
        true => serializer.collect_str(&format_args!("{value:?}")),
        false => value.serialize(serializer),
    }
}

fn read<'de, T: Deserialize<'de> + Stored, De: Deserializer<'de>>(
    deserializer: De,
) -> Result<T, De::Error> {
    match deserializer.is_human_readable() {
        // Serde's buffer for `flatten` and tagged enums says so whatever format it was filled from.
        true => deserializer.deserialize_any(Parsed(PhantomData)),
        false => T::deserialize(deserializer),
    }
}

/// Takes a cost in the form of a text format or of a binary one.
struct Parsed<T>(PhantomData<T>);

impl<T: Stored> Visitor<'_> for Parsed<T> {
    type Value = T;

    fn expecting(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "a string that holds an {}, or the number itself", type_name::<T>())
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<T, E> {
        text.parse().map_err(|_| E::invalid_value(Unexpected::Str(text), &self))
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<T, E> {
        self.visit_i128(value.into())
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<T, E> {
        self.visit_i128(value.into())
    }

    fn visit_u128<E: Error>(self, value: u128) -> Result<T, E> {
        let too_large = E::invalid_value(Unexpected::Other("an integer beyond i128"), &self);
        self.visit_i128(value.try_into().map_err(|_| too_large)?)
    }

    fn visit_i128<E: Error>(self, value: i128) -> Result<T, E> {
        T::exactly(Wide::Integer(value))
            .ok_or_else(|| E::invalid_value(Unexpected::Other("an integer of another type"), &self))
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<T, E> {
        T::exactly(Wide::Real(value))
            .ok_or_else(|| E::invalid_type(Unexpected::Float(value), &self))
    }

    /// MessagePack writes an `i128` as 16 bytes, the highest first.
    fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<T, E> {
        let bytes =
            bytes.try_into().map_err(|_| E::invalid_type(Unexpected::Bytes(bytes), &self))?;
        self.visit_i128(i128::from_be_bytes(bytes))
    }
}

trait Stored: Cost + FromStr {
    /// The cost that is `value`, with no rounding and no change between integer and float.
    fn exactly(value: Wide) -> Option<Self> {
        Some(Self::narrow(value, false)).filter(|cost| cost.widen() == value)
    }
}

impl<C: Cost + FromStr> Stored for C {}
