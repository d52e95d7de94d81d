//! A hash, whose fields may expire, in the three forms that Redis has.

mod table;
mod timed;

use table::Table;
use timed::Timed;

use super::Pack;
use crate::encoding::Element;
use crate::engine::value::{Collection, tell};
use crate::model::{KeyType, Visitor, ignore_elements};
use crate::rdb::format::Encoding;
use crate::rdb::read;

const MAX_PACKED: usize = 512;
const MAX_PACKED_LENGTH: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Field<'a> {
    pub(crate) name: &'a [u8],
    pub(crate) value: &'a [u8],
    pub(crate) expires_at_ms: Option<i64>,
}

#[derive(Clone, Debug)]
pub(crate) enum Hash {
    /// Names and values in turn, in the order of their arrival.
    Small(Pack),
    Boxed(Box<Form>),
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    Timed(Timed),
    Table(Table),
}

impl Default for Hash {
    fn default() -> Self {
        Hash::Small(Pack::default())
    }
}

#[inline]
fn fits_a_pack(name: &[u8], value: &[u8]) -> bool {
    name.len().max(value.len()) <= MAX_PACKED_LENGTH
}

/// Each field with the place of its name.
#[inline]
fn pairs(pack: &Pack) -> impl Iterator<Item = (usize, Field<'_>)> {
    let mut entries = pack.iter();
    std::iter::from_fn(move || {
        let ((place, name), (_, value)) = (entries.next()?, entries.next()?);
        Some((place, Field { name, value, expires_at_ms: None }))
    })
}

/// The places that the name and the value of a field take.
#[inline]
fn find_pair(pack: &Pack, name: &[u8]) -> Option<std::ops::Range<usize>> {
    let (place, field) = pairs(pack).find(|(_, field)| field.name == name)?;
    Some(place..place + 2 + name.len() + field.value.len())
}

impl Hash {
    #[inline]
    pub(crate) fn get(&self, name: &[u8]) -> Option<Field<'_>> {
        match self {
            Hash::Small(pack) => pairs(pack).map(|(_, field)| field).find(|field| field.name == name),
            Hash::Boxed(form) => match &**form {
                Form::Timed(timed) => timed.iter().find(|field| field.name == name),
                Form::Table(table) => table.get(name),
            },
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Field<'_>> {
        let (pack, timed) = match self {
            Hash::Small(pack) => (Some(pack), None),
            Hash::Boxed(form) => (None, if let Form::Timed(timed) = &**form { Some(timed) } else { None }),
        };
        let large = self.table().into_iter().flat_map(|table| (0..table.len()).map(|position| table.at(position)));
        let small = pack.into_iter().flat_map(pairs).map(|(_, field)| field);
        small.chain(timed.into_iter().flat_map(Timed::iter)).chain(large)
    }

    /// The field at a `position` below the length, in the order of [`Self::iter`].
    pub(crate) fn at(&self, position: usize) -> Field<'_> {
        self.table().map_or_else(|| self.iter().nth(position).unwrap_or_default(), |table| table.at(position))
    }

    pub(crate) fn is_large(&self) -> bool {
        self.table().is_some()
    }

    /// The name of the field that expires first, and when.
    #[inline]
    pub(crate) fn next_to_expire(&self) -> Option<(&[u8], i64)> {
        let Hash::Boxed(form) = self else { return None };
        match &**form {
            Form::Timed(timed) => timed.iter().next().and_then(|field| Some((field.name, field.expires_at_ms?))),
            Form::Table(table) => table.next_to_expire(),
        }
    }

    /// Redis chooses the form by the number of fields that one command brings, new or not.
    #[inline]
    pub(crate) fn prepare_for(&mut self, fields: usize) {
        if fields > MAX_PACKED {
            self.enlarge();
        }
    }

    /// Gives a field a value and no expiry. Returns whether it is new.
    #[inline]
    pub(crate) fn insert(&mut self, name: &[u8], value: &[u8]) -> bool {
        self.put(name, value, false)
    }

    /// As [`Self::insert`], but the field's expiry stays.
    #[inline]
    pub(crate) fn update(&mut self, name: &[u8], value: &[u8]) -> bool {
        self.put(name, value, true)
    }

    #[inline]
    fn put(&mut self, name: &[u8], value: &[u8], keeps_expiry: bool) -> bool {
        if !fits_a_pack(name, value) {
            self.enlarge();
        }
        let is_new = match self {
            Hash::Small(pack) => {
                let found = find_pair(pack, name);
                match &found {
                    Some(places) => pack.splice(places.start + 1 + name.len()..places.end, 1, &[value]),
                    None => pack.push(&[name, value]),
                }
                found.is_none()
            }
            Hash::Boxed(form) => match &mut **form {
                Form::Timed(timed) => timed.put(name, value, keeps_expiry),
                Form::Table(table) => return table.put(name, value, keeps_expiry),
            },
        };
        if self.len() > MAX_PACKED {
            self.enlarge();
        }
        is_new
    }

    /// Whether the field was there.
    #[inline]
    pub(crate) fn remove(&mut self, name: &[u8]) -> bool {
        match self {
            Hash::Small(pack) => find_pair(pack, name).map(|places| pack.splice(places, 2, &[])).is_some(),
            Hash::Boxed(form) => match &mut **form {
                Form::Timed(timed) => timed.remove(name),
                Form::Table(table) => table.remove(name),
            },
        }
    }

    /// Does nothing if there is no such field.
    pub(crate) fn set_expiry(&mut self, name: &[u8], expires_at_ms: Option<i64>) {
        if expires_at_ms.is_some() {
            self.prepare_for_expiries();
        }
        if let Hash::Boxed(form) = self {
            match &mut **form {
                Form::Timed(timed) => timed.set_expiry(name, expires_at_ms),
                Form::Table(table) => table.set_expiry(name, expires_at_ms),
            }
        }
    }

    /// Redis changes the form as soon as a command might set an expiry.
    pub(crate) fn prepare_for_expiries(&mut self) {
        if let Hash::Small(_) = self {
            *self = Hash::Boxed(Box::new(Form::Timed(self.iter().collect())));
        }
    }

    fn table(&self) -> Option<&Table> {
        let Hash::Boxed(form) = self else { return None };
        if let Form::Table(table) = &**form { Some(table) } else { None }
    }

    fn enlarge(&mut self) {
        if !self.is_large() {
            *self = Hash::Boxed(Box::new(Form::Table(self.iter().collect())));
        }
    }
}

/// A small hash that is still packed is built anew for each read, so that must not take a search for each field.
#[derive(Default)]
struct Unpacker {
    hash: Hash,
    /// A bit for the hash of each name so far. A name whose bit is clear is no repeat.
    seen: [u64; 32],
}

impl Visitor for Unpacker {
    fn field(&mut self, name: Element<'_>, value: Element<'_>, expires_at_ms: Option<i64>) {
        let mut digits = (itoa::Buffer::new(), itoa::Buffer::new());
        let (name, value) = (name.bytes(&mut digits.0), value.bytes(&mut digits.1));
        let bit = super::hash(name) as usize;
        let word = &mut self.seen[bit / 64 % 32];
        let is_new = *word >> (bit % 64) & 1 == 0;
        *word |= 1 << (bit % 64);
        match &mut self.hash {
            Hash::Small(pack) if is_new && pack.len() < 2 * MAX_PACKED && fits_a_pack(name, value) => {
                pack.push(&[name, value]);
            }
            hash => drop(hash.insert(name, value)),
        }
        let Some(time) = expires_at_ms else { return };
        self.hash.prepare_for_expiries();
        if let Hash::Boxed(form) = &mut self.hash {
            match &mut **form {
                Form::Timed(timed) => timed.restore_expiry(name, time),
                Form::Table(table) => table.set_expiry(name, expires_at_ms),
            }
        }
    }

    ignore_elements!(string, item, member, scored, stream_entry, stream_state, slot);
    ignore_elements!(last_insert, path, bitmap, bits, arrival_time, opaque);
}

impl Collection for Hash {
    const TYPE: KeyType = KeyType::Hash;

    fn unpack(stored: &read::Value<'_>) -> Self {
        tell(stored, Unpacker::default()).hash
    }

    fn visit(&self, visitor: &mut impl Visitor) {
        self.iter().for_each(|field| {
            visitor.field(Element::Bytes(field.name), Element::Bytes(field.value), field.expires_at_ms)
        });
    }

    fn plain_encoding(&self) -> Encoding {
        if self.next_to_expire().is_some() { Encoding::ValkeyExpiringHash } else { Encoding::Hash }
    }

    fn encoding_name(&self) -> &'static str {
        match self {
            Hash::Small(_) => "listpack",
            _ if self.is_large() => "hashtable",
            _ => "listpackex",
        }
    }

    #[inline]
    fn len(&self) -> usize {
        match self {
            Hash::Small(pack) => pack.len() / 2,
            Hash::Boxed(form) => match &**form {
                Form::Timed(timed) => timed.len(),
                Form::Table(table) => table.len(),
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn it_agrees_with_a_map_in_every_form() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (names, actions, form) in [(40, 4, "listpack"), (40, 6, "listpackex"), (1500, 6, "hashtable")] {
            let (mut hash, mut model) = (Hash::default(), BTreeMap::<_, (Vec<u8>, Option<i64>)>::new());
            for _ in 0..3000 {
                let (name, value) = (rng.u32(..names).to_string().into_bytes(), vec![rng.u8(..); rng.usize(..=64)]);
                let old = model.get(&name).and_then(|(_, expiry)| *expiry);
                match rng.u8(..actions) {
                    0 => assert_eq!(hash.remove(&name), model.remove(&name).is_some()),
                    1 => assert_eq!(hash.insert(&name, &value), model.insert(name, (value, None)).is_none()),
                    2 | 3 => assert_eq!(hash.update(&name, &value), model.insert(name, (value, old)).is_none()),
                    _ => {
                        let expiry = Some(rng.i64(0..9)).filter(|&time| time > 0);
                        hash.set_expiry(&name, expiry);
                        model.entry(name).and_modify(|field| field.1 = expiry);
                    }
                }
                assert_eq!(
                    hash.next_to_expire().map(|(_, time)| time),
                    model.values().filter_map(|field| field.1).min()
                );
            }
            assert_eq!((hash.encoding_name(), hash.len()), (form, model.len()));
            for (name, (value, expires_at_ms)) in &model {
                assert_eq!(hash.get(name), Some(Field { name, value, expires_at_ms: *expires_at_ms }));
            }
        }
    }
}
