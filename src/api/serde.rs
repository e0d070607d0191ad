//! Serde support. A list is serialized as a sequence of values. In a human-readable format such as
//! JSON, a value is a number, a string or, if it is not UTF-8, an array of bytes. In other formats
//! it is an enum with the variants `Bytes` and `Int`.

use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

use serde::de::{self, EnumAccess, SeqAccess, VariantAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Format, List, ListRef, OwnedValue, Quicklist};
use crate::value::Value;

const VARIANTS: [&str; 2] = ["Bytes", "Int"];

impl Serialize for Value<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match (*self, out.is_human_readable()) {
            (Self::Int(number), true) => out.serialize_i64(number),
            (Self::Bytes(bytes), true) => match core::str::from_utf8(bytes) {
                Ok(text) => out.serialize_str(text),
                // Some human-readable formats have no type for bytes, or write them as a string, so
                // use a sequence.
                Err(_) => out.collect_seq(bytes),
            },
            (Self::Bytes(bytes), false) => {
                out.serialize_newtype_variant("Value", 0, VARIANTS[0], &Raw(bytes))
            }
            (Self::Int(number), false) => {
                out.serialize_newtype_variant("Value", 1, VARIANTS[1], &number)
            }
        }
    }
}

struct Raw<'a>(&'a [u8]);

impl Serialize for Raw<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_bytes(self.0)
    }
}

impl Serialize for OwnedValue {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.as_value().serialize(out)
    }
}

impl<'de> Deserialize<'de> for OwnedValue {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        if input.is_human_readable() {
            input.deserialize_any(AnyValue)
        } else {
            input.deserialize_enum("Value", &VARIANTS, AnyValue)
        }
    }
}

struct AnyValue;

impl<'de> Visitor<'de> for AnyValue {
    type Value = OwnedValue;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a 64-bit signed integer, a string or bytes")
    }

    fn visit_i64<E>(self, number: i64) -> Result<OwnedValue, E> {
        Ok(OwnedValue::Int(number))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<OwnedValue, E> {
        let too_large = |_| E::invalid_value(de::Unexpected::Unsigned(number), &self);
        number.try_into().map(OwnedValue::Int).map_err(too_large)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<OwnedValue, E> {
        self.visit_bytes(text.as_bytes())
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<OwnedValue, E> {
        Ok(OwnedValue::Bytes(bytes.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<OwnedValue, A::Error> {
        let bytes = core::iter::from_fn(|| items.next_element().transpose());
        bytes.collect::<Result<Vec<u8>, _>>().map(OwnedValue::Bytes)
    }

    fn visit_enum<A: EnumAccess<'de>>(self, input: A) -> Result<OwnedValue, A::Error> {
        // A format gives either the variant's number or its name.
        let (variant, content) = input.variant_seed(Part::Variant)?;
        match variant.as_value() {
            Value::Int(0) | Value::Bytes(b"Bytes") => content.newtype_variant_seed(Part::Bytes),
            Value::Int(1) | Value::Bytes(b"Int") => content.newtype_variant().map(OwnedValue::Int),
            _ => Err(de::Error::custom(format_args!("a value has no variant {variant:?}"))),
        }
    }
}

/// The part of a serialized enum to read next: the variant's name or number, or the content of
/// `Bytes`.
enum Part {
    Variant,
    Bytes,
}

impl<'de> de::DeserializeSeed<'de> for Part {
    type Value = OwnedValue;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<OwnedValue, D::Error> {
        match self {
            Self::Variant => input.deserialize_identifier(AnyValue),
            Self::Bytes => input.deserialize_byte_buf(AnyValue),
        }
    }
}

impl<F: Format> Serialize for ListRef<'_, F> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(self.iter())
    }
}

struct Values<L>(PhantomData<L>);

macro_rules! sequence {
    ($list:ident) => {
        impl<F: Format> Serialize for $list<F> {
            fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
                out.collect_seq(self.iter())
            }
        }

        impl<'de, F: Format> Deserialize<'de> for $list<F> {
            fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                input.deserialize_seq(Values::<Self>(PhantomData))
            }
        }

        impl<'de, F: Format> Visitor<'de> for Values<$list<F>> {
            type Value = $list<F>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a sequence of values")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut values: A) -> Result<$list<F>, A::Error> {
                let mut list = $list::new();
                while let Some(value) = values.next_element::<OwnedValue>()? {
                    list.push_back(&value).map_err(de::Error::custom)?;
                }
                Ok(list)
            }
        }
    };
}

sequence!(List);
sequence!(Quicklist);
