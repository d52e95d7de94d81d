//! The value of a key.
//!
//! A loaded value stays packed, as the verified bytes from the dump. Loading is then little more than indexing, and a
//! rewrite copies the values that no command touched. The first write unpacks a value permanently. A read unpacks a
//! small value temporarily, and a large one once, caching the result beside its bytes.

use std::borrow::Cow;
use std::sync::OnceLock;

pub(crate) use super::types::Collection;
use super::types::{self, Bytes, visit_stored};
use super::{Failure, Outcome};
use crate::encoding::Element;
use crate::model::{KeyType, Visitor, ignore_elements};
use crate::rdb::format::Encoding;
use crate::rdb::read::{self, Origin};
use crate::rdb::write::UnitWriter;

/// A packed value larger than this caches its unpacked form for later reads.
const MAX_SMALL_BYTES: usize = 2048;

/// A [`Collection`] that is a variant of [`Value`].
pub(crate) trait Variant: Collection + Into<Value> {
    fn of(value: &Value) -> Option<&Self>;
    fn of_mut(value: &mut Value) -> Option<&mut Self>;
}

macro_rules! values {
    ($($name:ident,)*) => {
        #[derive(Clone)]
        pub(crate) enum Value {
            String(Bytes),
            /// A string that has been edited in place, with spare capacity.
            #[allow(clippy::box_collection, reason = "a value has room for a pointer, not for a vector")]
            Buffer(Box<Vec<u8>>),
            Packed(Packed),
            LargePacked(Box<LargePacked>),
            $($name(types::$name),)*
        }

        $(
            impl From<types::$name> for Value {
                fn from(collection: types::$name) -> Self {
                    Value::$name(collection)
                }
            }

            impl Variant for types::$name {
                #[inline]
                fn of(value: &Value) -> Option<&Self> {
                    if let Value::$name(collection) = value { Some(collection) } else { None }
                }

                #[inline]
                fn of_mut(value: &mut Value) -> Option<&mut Self> {
                    if let Value::$name(collection) = value { Some(collection) } else { None }
                }
            }
        )*

        impl Value {
            pub(crate) fn key_type(&self) -> KeyType {
                match self {
                    Value::String(_) | Value::Buffer(_) => KeyType::String,
                    Value::Packed(packed) => packed.stored().key_type(),
                    Value::LargePacked(large) => large.packed.stored().key_type(),
                    $(Value::$name(_) => types::$name::TYPE,)*
                }
            }

            /// Returns the value as a dump stores it: its bytes if it is packed, or else an encoding built in `units`.
            pub(crate) fn to_stored<'a>(&'a self, units: &'a mut UnitWriter) -> read::Value<'a> {
                let string = |units: &'a mut UnitWriter, text: &[u8]| {
                    units.build(Encoding::String, |units| units.string(Element::Bytes(text)))
                };
                match self {
                    Value::String(text) => string(units, text),
                    Value::Buffer(text) => string(units, text),
                    Value::Packed(packed) => packed.stored(),
                    Value::LargePacked(large) => large.packed.stored(),
                    $(Value::$name(inner) => units.build(inner.plain_encoding(), |units| inner.visit(units)),)*
                }
            }

            /// Returns a cheap estimate of the value's size in bytes.
            pub(crate) fn estimated_size(&self) -> usize {
                match self {
                    Value::String(text) => text.len(),
                    Value::Buffer(text) => text.len(),
                    Value::Packed(packed) => packed.0.len(),
                    Value::LargePacked(large) => large.packed.0.len(),
                    $(Value::$name(inner) => self.small_storage().map_or_else(|| 64 * inner.len(), <[u8]>::len),)*
                }
            }

            /// Returns the `OBJECT ENCODING` reply for a collection that is not packed.
            pub(crate) fn unpacked_encoding_name(&self) -> Option<&'static str> {
                match self {
                    $(Value::$name(inner) => Some(inner.encoding_name()),)*
                    Value::String(_) | Value::Buffer(_) | Value::Packed(_) | Value::LargePacked(_) => None,
                }
            }
        }
    };
}

values! {
    List,
    Set,
    Hash,
    Array,
    SortedSet,
    Stream,
}

const _: () = assert!(size_of::<Value>() == 24);

/// The stored bytes, followed by one byte each for the encoding and the origin, which do not fit in a [`Value`].
#[derive(Clone)]
pub(crate) struct Packed(Box<[u8]>);

#[derive(Clone)]
pub(crate) struct LargePacked {
    packed: Packed,
    unpacked: OnceLock<Value>,
}

impl Packed {
    const ORIGINS: [Origin; 3] = [Origin::File, Origin::Verified, Origin::Built];

    #[inline]
    fn stored(&self) -> read::Value<'_> {
        let (bytes, tags) = self.0.split_at(self.0.len() - 2);
        read::Value::validated(Encoding::ALL[usize::from(tags[0])], bytes, Self::ORIGINS[usize::from(tags[1])])
    }
}

impl Value {
    /// Creates a packed value from verified `bytes`.
    #[inline]
    pub(super) fn packed(encoding: Encoding, origin: Origin, bytes: Cow<'_, [u8]>) -> Value {
        let tags = [encoding as u8, origin as u8];
        let packed = Packed(match bytes {
            Cow::Borrowed(bytes) => [bytes, &tags].concat().into(),
            Cow::Owned(mut bytes) => {
                bytes.reserve_exact(tags.len());
                bytes.extend(tags);
                bytes.into()
            }
        });
        if packed.0.len() <= MAX_SMALL_BYTES {
            Value::Packed(packed)
        } else {
            Value::LargePacked(Box::new(LargePacked { packed, unpacked: OnceLock::new() }))
        }
    }

    /// Returns the allocation of a value that has exactly one.
    #[inline]
    pub(super) fn small_storage(&self) -> Option<&[u8]> {
        match self {
            Value::String(Bytes::Heap(bytes)) | Value::Packed(Packed(bytes)) => Some(bytes),
            Value::List(types::List::Small(pack))
            | Value::Set(types::Set::Small(pack))
            | Value::Hash(types::Hash::Small(pack))
            | Value::SortedSet(types::SortedSet::Small(pack)) => Some(pack.storage()),
            Value::String(Bytes::Inline { .. })
            | Value::Buffer(_)
            | Value::LargePacked(_)
            | Value::List(types::List::Large(_))
            | Value::Set(types::Set::Large(_))
            | Value::Hash(types::Hash::Boxed(_))
            | Value::SortedSet(types::SortedSet::Large(_))
            | Value::Array(_)
            | Value::Stream(_) => None,
        }
    }

    /// Returns the stored form of a value that is still packed.
    #[inline]
    pub(crate) fn as_packed(&self) -> Option<read::Value<'_>> {
        match self {
            Value::Packed(packed) => Some(packed.stored()),
            Value::LargePacked(large) => Some(large.packed.stored()),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn read<T: Variant>(&self) -> Outcome<Cow<'_, T>> {
        let collection = match (self, self.as_packed().filter(|stored| stored.key_type() == T::TYPE)) {
            (Value::LargePacked(large), Some(stored)) => large.unpacked.get_or_init(|| T::unpack(&stored).into()),
            (_, Some(stored)) => return Ok(Cow::Owned(T::unpack(&stored))),
            _ => self,
        };
        T::of(collection).map(Cow::Borrowed).ok_or(Failure::WRONG_TYPE)
    }

    #[inline]
    pub(crate) fn write<T: Variant>(&mut self) -> Outcome<&mut T> {
        if matches!(self, Value::Packed(_) | Value::LargePacked(_)) {
            self.unpack::<T>()?;
        }
        T::of_mut(self).ok_or(Failure::WRONG_TYPE)
    }

    fn unpack<T: Variant>(&mut self) -> Outcome {
        let stored = self.as_packed().filter(|stored| stored.key_type() == T::TYPE).ok_or(Failure::WRONG_TYPE)?;
        if T::TYPE == KeyType::Set && stored.encoding.has_expiring_elements() {
            return Err(Failure::Unsupported("changing a set whose members expire".into()));
        }
        let cached = if let Value::LargePacked(large) = self { large.unpacked.take() } else { None };
        *self = cached.unwrap_or_else(|| self.as_packed().map(|stored| T::unpack(&stored)).unwrap_or_default().into());
        Ok(())
    }

    #[inline]
    pub(crate) fn read_string(&self) -> Outcome<Cow<'_, [u8]>> {
        match self {
            Value::String(text) => Ok(Cow::Borrowed(text)),
            Value::Buffer(text) => Ok(Cow::Borrowed(text)),
            Value::LargePacked(large) if large.packed.stored().encoding == Encoding::String => {
                large.unpacked.get_or_init(|| Value::Buffer(Box::new(decompress(large.packed.stored())))).read_string()
            }
            _ => {
                let stored = self.as_packed().filter(|stored| stored.encoding == Encoding::String);
                stored.map(|stored| Cow::Owned(decompress(stored))).ok_or(Failure::WRONG_TYPE)
            }
        }
    }

    /// Returns the string for editing in place. To replace a short string, assign a [`Value::String`] instead.
    pub(crate) fn write_string(&mut self) -> Outcome<&mut Vec<u8>> {
        if !matches!(self, Value::Buffer(_)) {
            *self = Value::Buffer(Box::new(self.read_string()?.into_owned()));
        }
        if let Value::Buffer(text) = self { Ok(text) } else { Err(Failure::WRONG_TYPE) }
    }
}

fn decompress(stored: read::Value<'_>) -> Vec<u8> {
    struct StringCollector(Vec<u8>);

    impl Visitor for StringCollector {
        fn string(&mut self, value: Element<'_>) {
            self.0 = value.to_vec();
        }

        ignore_elements!(item, member, scored, field, stream_entry, stream_state, slot);
        ignore_elements!(last_insert, path, bitmap, bits, arrival_time, opaque);
    }

    visit_stored(&stored, StringCollector(Vec::new())).0
}

impl From<&[u8]> for Value {
    #[inline]
    fn from(text: &[u8]) -> Self {
        Value::String(text.into())
    }
}
