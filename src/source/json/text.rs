//! The basic values in a record: byte strings, numbers, stream IDs, and objects that keep their order and duplicates.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::de::{Deserialize, Deserializer, Error, MapAccess, Unexpected, Visitor};

use crate::encoding::Element;
use crate::encoding::number::{parse_double, parse_unsigned};
use crate::model::StreamId;

/// A JSON string, which is decoded if it starts with `base64:`. An integer is accepted as the string of its digits.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct ByteString<'a>(pub(super) Cow<'a, [u8]>);

impl ByteString<'_> {
    pub(super) fn element(&self) -> Element<'_> {
        Element::Bytes(&self.0)
    }
}

struct ByteStringVisitor;

impl<'de> Visitor<'de> for ByteStringVisitor {
    type Value = ByteString<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_borrowed_str<E: Error>(self, text: &'de str) -> Result<Self::Value, E> {
        if text.starts_with("base64:") { self.visit_str(text) } else { Ok(ByteString(text.as_bytes().into())) }
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
        let bytes = text.strip_prefix("base64:").map_or_else(|| Ok(text.into()), |encoded| STANDARD.decode(encoded));
        bytes
            .map(|bytes| ByteString(bytes.into()))
            .map_err(|_| E::custom("the text after `base64:` is not standard, padded base64"))
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<Self::Value, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<Self::Value, E> {
        self.visit_str(&number.to_string())
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for ByteString<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ByteStringVisitor)
    }
}

/// An integer, which may also be written as `"3"` or `3.0`: pandas writes a column with missing values as floats.
#[derive(Clone, Copy)]
pub(super) struct Integer<T>(pub(super) T);

struct IntegerVisitor;

impl Visitor<'_> for IntegerVisitor {
    type Value = i128;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an integer")
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<i128, E> {
        Ok(number.into())
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<i128, E> {
        Ok(number.into())
    }

    fn visit_f64<E: Error>(self, number: f64) -> Result<i128, E> {
        let is_exact = number.fract() == 0.0 && number.abs() < (1u64 << f64::MANTISSA_DIGITS) as f64;
        if is_exact { Ok(number as i128) } else { Err(E::invalid_value(Unexpected::Float(number), &self)) }
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<i128, E> {
        text.trim().parse().map_err(|_| E::invalid_value(Unexpected::Str(text), &self))
    }
}

impl<'de, T: TryFrom<i128>> Deserialize<'de> for Integer<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let number = deserializer.deserialize_any(IntegerVisitor)?;
        T::try_from(number).map(Integer).map_err(|_| D::Error::custom(format!("{number} is out of range")))
    }
}

/// A sorted set score: a number, or a string that holds a number or an infinity.
pub(super) struct Score(pub(super) f64);

impl<'de> Deserialize<'de> for Score {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = <&serde_json::value::RawValue>::deserialize(deserializer)?.get();
        let score = parse_double(text.trim_matches('"').as_bytes());
        score.map(Score).ok_or_else(|| D::Error::custom(format!("the score {text} is not a number, `inf` or `-inf`")))
    }
}

#[derive(Clone, Copy)]
pub(super) struct JsonStreamId(pub(super) StreamId);

impl<'de> Deserialize<'de> for JsonStreamId {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let ByteString(text) = ByteString::deserialize(deserializer)?;
        let parse = || {
            let dash = memchr::memchr(b'-', &text)?;
            Some(JsonStreamId(StreamId { ms: parse_unsigned(&text[..dash])?, seq: parse_unsigned(&text[dash + 1..])? }))
        };
        parse().ok_or_else(|| {
            D::Error::custom(format!("`{}` is not a stream ID such as 1-0", String::from_utf8_lossy(&text)))
        })
    }
}

/// An object's members, in order and with any duplicates.
pub(super) struct Members<'a, V>(pub(super) Vec<(ByteString<'a>, V)>);

impl<'de: 'a, 'a, V: Deserialize<'de>> Deserialize<'de> for Members<'a, V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct MembersVisitor<'a, V>(PhantomData<Members<'a, V>>);

        impl<'de: 'a, 'a, V: Deserialize<'de>> Visitor<'de> for MembersVisitor<'a, V> {
            type Value = Members<'a, V>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<Self::Value, M::Error> {
                std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Members)
            }
        }

        deserializer.deserialize_map(MembersVisitor(PhantomData))
    }
}
