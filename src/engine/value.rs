//! What a key holds.
//!
//! A loaded value stays as the verified bytes that the dump held. Loading is then little more than indexing, and a
//! rewrite copies what was not touched. The first write unpacks a value for good. A read unpacks a small one for the
//! moment, and a large one once, beside its bytes.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::types::{self, Bytes};
use super::{Failure, Outcome};
use crate::encoding::Element;
use crate::model::{KeyType, Visitor, ignore_elements};
use crate::rdb::format::Encoding;
use crate::rdb::read::{self, Origin};
use crate::rdb::write::Units;

/// A packed value of more bytes than this keeps its unpacked form for later reads.
const SMALL: usize = 2048;

/// A type of value that has elements. It takes at most 16 bytes, so that a [`Value`] holds it with no further pointer.
pub(crate) trait Collection: Clone + Default {
    const TYPE: KeyType;

    /// Builds it from stored bytes that were verified.
    fn unpack(stored: &read::Value<'_>) -> Self;

    /// Tells `visitor` all that a dump would hold of it.
    fn visit(&self, visitor: &mut impl Visitor);

    /// The encoding without a size limit in which [`Units`] loses nothing of it.
    fn plain_encoding(&self) -> Encoding;

    /// What `OBJECT ENCODING` replies.
    fn encoding_name(&self) -> &'static str;

    fn len(&self) -> usize;
}

/// How a [`Collection`] sits in a [`Value`].
pub(crate) trait Variant: Collection + Into<Value> {
    fn of(value: &Value) -> Option<&Self>;
    fn of_mut(value: &mut Value) -> Option<&mut Self>;
}

macro_rules! values {
    ($($name:ident,)*) => {
        #[derive(Clone)]
        pub(crate) enum Value {
            String(Bytes),
            /// A string that has been edited in place, with room to grow.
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

            /// The value as a dump would hold it: its own bytes while it is packed, else built in `units`.
            pub(crate) fn to_stored<'a>(&'a self, units: &'a mut Units) -> read::Value<'a> {
                let string = |units: &'a mut Units, text: &[u8]| {
                    units.build(Encoding::String, |units| units.string(Element::Bytes(text)))
                };
                match self {
                    Value::String(text) => string(units, text),
                    Value::Buffer(text) => string(units, text),
                    Value::Packed(packed) => packed.stored(),
                    Value::LargePacked(large) => large.packed.stored(),
                    $(Value::$name(own) => units.build(own.plain_encoding(), |units| own.visit(units)),)*
                }
            }

            /// Roughly the bytes that it takes, at no cost.
            pub(crate) fn weight(&self) -> usize {
                match self {
                    Value::String(text) => text.len(),
                    Value::Buffer(text) => text.len(),
                    Value::Packed(packed) => packed.0.len(),
                    Value::LargePacked(large) => large.packed.0.len(),
                    $(Value::$name(own) => self.small_storage().map_or_else(|| 64 * own.len(), <[u8]>::len),)*
                }
            }

            /// What `OBJECT ENCODING` replies for a collection that is not packed.
            pub(crate) fn unpacked_encoding_name(&self) -> Option<&'static str> {
                match self {
                    $(Value::$name(own) => Some(own.encoding_name()),)*
                    _ => None,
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

/// The stored bytes, then a byte each for their encoding and origin, for which a [`Value`] has no room.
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
    /// `bytes` have been verified.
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
        match packed.0.len() <= SMALL {
            true => Value::Packed(packed),
            false => Value::LargePacked(Box::new(LargePacked { packed, unpacked: OnceLock::new() })),
        }
    }

    /// The one allocation of a value that has no more.
    #[inline]
    pub(super) fn small_storage(&self) -> Option<&[u8]> {
        match self {
            Value::String(Bytes::Heap(bytes)) | Value::Packed(Packed(bytes)) => Some(bytes),
            Value::List(types::List::Small(pack))
            | Value::Set(types::Set::Small(pack))
            | Value::Hash(types::Hash::Small(pack))
            | Value::SortedSet(types::SortedSet::Small(pack)) => Some(pack.storage()),
            _ => None,
        }
    }

    /// The bytes of a value that is still packed.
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
        let own = match (self, self.as_packed().filter(|stored| stored.key_type() == T::TYPE)) {
            (Value::LargePacked(large), Some(stored)) => large.unpacked.get_or_init(|| T::unpack(&stored).into()),
            (_, Some(stored)) => return Ok(Cow::Owned(T::unpack(&stored))),
            _ => self,
        };
        T::of(own).map(Cow::Borrowed).ok_or(Failure::WRONG_TYPE)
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
        let kept = if let Value::LargePacked(large) = self { large.unpacked.take() } else { None };
        *self = kept.unwrap_or_else(|| self.as_packed().map(|stored| T::unpack(&stored)).unwrap_or_default().into());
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

    /// For edits in place. To replace a short string, assign a [`Value::String`] instead.
    pub(crate) fn write_string(&mut self) -> Outcome<&mut Vec<u8>> {
        if !matches!(self, Value::Buffer(_)) {
            *self = Value::Buffer(Box::new(self.read_string()?.into_owned()));
        }
        if let Value::Buffer(text) = self { Ok(text) } else { Err(Failure::WRONG_TYPE) }
    }
}

fn decompress(stored: read::Value<'_>) -> Vec<u8> {
    struct Text(Vec<u8>);

    impl Visitor for Text {
        fn string(&mut self, value: Element<'_>) {
            self.0 = value.to_vec();
        }

        ignore_elements!(item, member, scored, field, stream_entry, stream_state, slot);
        ignore_elements!(last_insert, path, bitmap, bits, arrival_time, opaque);
    }

    tell(&stored, Text(Vec::new())).0
}

/// Tells `visitor` the elements of a value that was verified when it was loaded, and gives the visitor back.
pub(super) fn tell<V: Visitor>(stored: &read::Value<'_>, mut visitor: V) -> V {
    let walked = stored.walk(&mut visitor);
    debug_assert!(walked.is_ok());
    visitor
}

impl From<&[u8]> for Value {
    #[inline]
    fn from(text: &[u8]) -> Self {
        Value::String(text.into())
    }
}
