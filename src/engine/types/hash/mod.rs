//! A hash, whose fields may expire, in Redis's three encodings: listpack, listpackex and hashtable.

mod expiring;
mod table;

use expiring::ExpiringPack;
use table::LargeHash;

use super::Pack;
use super::collection::{Collection, visit_stored};
use crate::encoding::Element;
use crate::model::{KeyType, Visitor, ignore_elements};
use crate::rdb::format::Encoding;
use crate::rdb::read;

const MAX_LISTPACK_ENTRIES: usize = 512;
const MAX_LISTPACK_VALUE: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Field<'a> {
    pub(crate) name: &'a [u8],
    pub(crate) value: &'a [u8],
    pub(crate) expires_at_ms: Option<i64>,
}

#[derive(Clone, Debug)]
pub(crate) enum Hash {
    /// Alternating names and values, in insertion order.
    Small(Pack),
    Boxed(Box<HashForm>),
}

#[derive(Clone, Debug)]
pub(crate) enum HashForm {
    Expiring(ExpiringPack),
    Table(LargeHash),
}

impl Default for Hash {
    fn default() -> Self {
        Hash::Small(Pack::default())
    }
}

#[inline]
fn fits_in_pack(name: &[u8], value: &[u8]) -> bool {
    name.len().max(value.len()) <= MAX_LISTPACK_VALUE
}

/// Returns each field with the offset of its name.
#[inline]
fn pairs(pack: &Pack) -> impl Iterator<Item = (usize, Field<'_>)> {
    let mut entries = pack.iter();
    std::iter::from_fn(move || {
        let (offset, name) = entries.next()?;
        let (_, value) = entries.next()?;
        Some((offset, Field { name, value, expires_at_ms: None }))
    })
}

/// Returns the byte range of a field's name and value.
#[inline]
fn find_pair(pack: &Pack, name: &[u8]) -> Option<std::ops::Range<usize>> {
    let (offset, field) = pairs(pack).find(|(_, field)| field.name == name)?;
    Some(offset..offset + 2 + name.len() + field.value.len())
}

impl Hash {
    #[inline]
    pub(crate) fn get(&self, name: &[u8]) -> Option<Field<'_>> {
        match self {
            Hash::Small(pack) => pairs(pack).map(|(_, field)| field).find(|field| field.name == name),
            Hash::Boxed(form) => match &**form {
                HashForm::Expiring(pack) => pack.iter().find(|field| field.name == name),
                HashForm::Table(table) => table.get(name),
            },
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Field<'_>> {
        let (pack, expiring) = match self {
            Hash::Small(pack) => (Some(pack), None),
            Hash::Boxed(form) => (None, if let HashForm::Expiring(pack) = &**form { Some(pack) } else { None }),
        };
        let large = self.table().into_iter().flat_map(|table| (0..table.len()).map(|position| table.at(position)));
        let small = pack.into_iter().flat_map(pairs).map(|(_, field)| field);
        small.chain(expiring.into_iter().flat_map(ExpiringPack::iter)).chain(large)
    }

    /// Returns the field at `position` in the order of [`Self::iter`]. The position must be below the length.
    pub(crate) fn at(&self, position: usize) -> Field<'_> {
        self.table().map_or_else(|| self.iter().nth(position).unwrap_or_default(), |table| table.at(position))
    }

    pub(crate) fn is_large(&self) -> bool {
        self.table().is_some()
    }

    /// Returns the name and expiry of the field that expires first.
    #[inline]
    pub(crate) fn next_to_expire(&self) -> Option<(&[u8], i64)> {
        let Hash::Boxed(form) = self else { return None };
        match &**form {
            HashForm::Expiring(pack) => pack.iter().next().and_then(|field| Some((field.name, field.expires_at_ms?))),
            HashForm::Table(table) => table.next_to_expire(),
        }
    }

    /// Prepares for a command that sets `fields` fields. Redis chooses the encoding by that number, new or not.
    #[inline]
    pub(crate) fn prepare_for(&mut self, fields: usize) {
        if fields > MAX_LISTPACK_ENTRIES {
            self.convert_to_table();
        }
    }

    /// Sets a field's value and clears its expiry. Returns whether the field is new.
    #[inline]
    pub(crate) fn insert(&mut self, name: &[u8], value: &[u8]) -> bool {
        self.put(name, value, false)
    }

    /// Sets a field's value and keeps its expiry. Returns whether the field is new.
    #[inline]
    pub(crate) fn update(&mut self, name: &[u8], value: &[u8]) -> bool {
        self.put(name, value, true)
    }

    #[inline]
    fn put(&mut self, name: &[u8], value: &[u8], keeps_expiry: bool) -> bool {
        if !fits_in_pack(name, value) {
            self.convert_to_table();
        }
        let is_new = match self {
            Hash::Small(pack) => {
                let found = find_pair(pack, name);
                match &found {
                    Some(span) => pack.splice(span.start + 1 + name.len()..span.end, 1, &[value]),
                    None => pack.push(&[name, value]),
                }
                found.is_none()
            }
            Hash::Boxed(form) => match &mut **form {
                HashForm::Expiring(pack) => pack.put(name, value, keeps_expiry),
                HashForm::Table(table) => return table.put(name, value, keeps_expiry),
            },
        };
        if self.len() > MAX_LISTPACK_ENTRIES {
            self.convert_to_table();
        }
        is_new
    }

    /// Removes a field, and returns whether it existed.
    #[inline]
    pub(crate) fn remove(&mut self, name: &[u8]) -> bool {
        match self {
            Hash::Small(pack) => find_pair(pack, name).map(|span| pack.splice(span, 2, &[])).is_some(),
            Hash::Boxed(form) => match &mut **form {
                HashForm::Expiring(pack) => pack.remove(name),
                HashForm::Table(table) => table.remove(name),
            },
        }
    }

    /// Sets or clears a field's expiry. Does nothing if there is no such field.
    pub(crate) fn set_expiry(&mut self, name: &[u8], expires_at_ms: Option<i64>) {
        if expires_at_ms.is_some() {
            self.prepare_for_expiries();
        }
        if let Hash::Boxed(form) = self {
            match &mut **form {
                HashForm::Expiring(pack) => pack.set_expiry(name, expires_at_ms),
                HashForm::Table(table) => table.set_expiry(name, expires_at_ms),
            }
        }
    }

    /// Converts a listpack to a listpackex, which Redis does as soon as a command might set an expiry.
    pub(crate) fn prepare_for_expiries(&mut self) {
        if let Hash::Small(_) = self {
            *self = Hash::Boxed(Box::new(HashForm::Expiring(self.iter().collect())));
        }
    }

    fn table(&self) -> Option<&LargeHash> {
        let Hash::Boxed(form) = self else { return None };
        if let HashForm::Table(table) = &**form { Some(table) } else { None }
    }

    fn convert_to_table(&mut self) {
        if !self.is_large() {
            *self = Hash::Boxed(Box::new(HashForm::Table(self.iter().collect())));
        }
    }
}

/// Builds a hash without searching it for each field, because a small packed hash is unpacked again for every read.
#[derive(Default)]
struct HashUnpacker {
    hash: Hash,
    /// A Bloom filter of the names so far. A name whose bit is clear is not a duplicate.
    seen: [u64; 32],
}

impl Visitor for HashUnpacker {
    fn field(&mut self, name: Element<'_>, value: Element<'_>, expires_at_ms: Option<i64>) {
        let mut name_digits = itoa::Buffer::new();
        let mut value_digits = itoa::Buffer::new();
        let name = name.bytes(&mut name_digits);
        let value = value.bytes(&mut value_digits);
        let bit = super::hash(name) as usize;
        let word = &mut self.seen[bit / 64 % 32];
        let is_new = *word >> (bit % 64) & 1 == 0;
        *word |= 1 << (bit % 64);
        match &mut self.hash {
            Hash::Small(pack) if is_new && pack.len() < 2 * MAX_LISTPACK_ENTRIES && fits_in_pack(name, value) => {
                pack.push(&[name, value]);
            }
            hash => drop(hash.insert(name, value)),
        }
        let Some(time) = expires_at_ms else { return };
        self.hash.prepare_for_expiries();
        if let Hash::Boxed(form) = &mut self.hash {
            match &mut **form {
                HashForm::Expiring(pack) => pack.restore_expiry(name, time),
                HashForm::Table(table) => table.set_expiry(name, expires_at_ms),
            }
        }
    }

    ignore_elements!(string, item, member, scored, stream_entry, stream_state, slot);
    ignore_elements!(last_insert, path, bitmap, bits, arrival_time, opaque);
}

impl Collection for Hash {
    const TYPE: KeyType = KeyType::Hash;

    fn unpack(stored: &read::Value<'_>) -> Self {
        visit_stored(stored, HashUnpacker::default()).hash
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
            Hash::Boxed(form) => match **form {
                HashForm::Expiring(_) => "listpackex",
                HashForm::Table(_) => "hashtable",
            },
        }
    }

    #[inline]
    fn len(&self) -> usize {
        match self {
            Hash::Small(pack) => pack.len() / 2,
            Hash::Boxed(form) => match &**form {
                HashForm::Expiring(pack) => pack.len(),
                HashForm::Table(table) => table.len(),
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn hash_matches_a_map_in_every_encoding() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (names, actions, form) in [(40, 4, "listpack"), (40, 6, "listpackex"), (1500, 6, "hashtable")] {
            let mut hash = Hash::default();
            let mut model = BTreeMap::<_, (Vec<u8>, Option<i64>)>::new();
            for _ in 0..3000 {
                let name = rng.u32(..names).to_string().into_bytes();
                let value = vec![rng.u8(..); rng.usize(..=64)];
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
