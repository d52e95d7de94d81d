//! A set, in Redis's three encodings: intset, listpack and hashtable. Where Redis's order is defined, it is kept.

use super::collection::{Collection, visit_stored};
use super::{Dict, Pack};
use crate::encoding::Element;
use crate::encoding::number::parse_int;
use crate::model::{KeyType, Visitor, ignore_elements};
use crate::rdb::format::Encoding;
use crate::rdb::read;

const MAX_INTSET_ENTRIES: usize = 512;
const MAX_LISTPACK_ENTRIES: usize = 128;
const MAX_LISTPACK_VALUE: usize = 64;
/// The size of an integer's entry in a pack.
const INT_ENTRY_SIZE: usize = 1 + size_of::<i64>();

#[derive(Clone, Debug)]
pub(crate) enum Set {
    /// An intset, as ascending integers of eight bytes each, or a listpack, as an empty entry followed by the members
    /// in insertion order. They share a variant because a third one would not fit in 16 bytes.
    Small(Pack),
    Large(Box<Dict<()>>),
}

impl Default for Set {
    fn default() -> Self {
        Set::Small(Pack::default())
    }
}

#[inline]
fn is_intset(pack: &Pack) -> bool {
    pack.len() == 0 || !pack.at(0).is_empty()
}

#[inline]
fn integer(entry: &[u8]) -> i64 {
    entry.first_chunk().map_or(0, |bytes| i64::from_le_bytes(*bytes))
}

/// Returns the offset of `number` in an intset, or as the error, the offset at which to insert it.
#[inline]
fn search(pack: &Pack, number: i64) -> Result<usize, usize> {
    let (mut low, mut high) = (0, pack.len());
    while low < high {
        let middle = low.midpoint(high);
        match integer(pack.at(middle * INT_ENTRY_SIZE)) {
            found if found < number => low = middle + 1,
            found if found > number => high = middle,
            _ => return Ok(middle * INT_ENTRY_SIZE),
        }
    }
    Err(low * INT_ENTRY_SIZE)
}

#[inline]
fn offset_of(pack: &Pack, member: &[u8]) -> Option<usize> {
    if is_intset(pack) {
        search(pack, parse_int(member)?).ok()
    } else {
        pack.iter().skip(1).find(|(_, entry)| *entry == member).map(|(offset, _)| offset)
    }
}

impl Set {
    #[inline]
    pub(crate) fn contains(&self, member: &[u8]) -> bool {
        match self {
            Set::Small(pack) => offset_of(pack, member).is_some(),
            Set::Large(table) => table.position(member).is_some(),
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Element<'_>> {
        let (pack, table) = match self {
            Set::Small(pack) => (Some(pack), &[][..]),
            Set::Large(table) => (None, table.entries()),
        };
        let are_integers = pack.is_some_and(is_intset);
        let packed = pack.into_iter().flat_map(Pack::iter).skip(usize::from(!are_integers));
        packed
            .map(move |(_, entry)| if are_integers { Element::Int(integer(entry)) } else { Element::Bytes(entry) })
            .chain(table.iter().map(|(member, ())| Element::Bytes(member)))
    }

    /// Returns the member at `position` in the order of [`Self::iter`]. The position must be below the length.
    pub(crate) fn at(&self, position: usize) -> Element<'_> {
        match self {
            Set::Small(pack) if is_intset(pack) => Element::Int(integer(pack.at(position * INT_ENTRY_SIZE))),
            Set::Small(pack) => Element::Bytes(pack.iter().nth(1 + position).unwrap_or_default().1),
            Set::Large(table) => Element::Bytes(&table.entries()[position].0),
        }
    }

    /// Prepares for a command that adds `members`. Redis chooses the encoding by their number, new or not.
    #[inline]
    pub(crate) fn prepare_for(&mut self, members: &[&[u8]]) {
        if members.len() > MAX_LISTPACK_ENTRIES
            && let Set::Small(pack) = self
        {
            let may_stay = is_intset(pack) && (pack.len() > 0 || parse_int(members[0]).is_some());
            if !may_stay || members.len() > MAX_INTSET_ENTRIES {
                self.convert_to_table();
            }
        }
    }

    /// Adds `member`, and returns whether it is new.
    #[inline]
    pub(crate) fn insert(&mut self, member: &[u8]) -> bool {
        let pack = match self {
            Set::Small(pack) => pack,
            Set::Large(table) => return table.position_or_add(member, || ()).1,
        };
        let fits = |len: usize| len < MAX_LISTPACK_ENTRIES && member.len() <= MAX_LISTPACK_VALUE;
        if !is_intset(pack) {
            if offset_of(pack, member).is_some() {
                return false;
            }
            if fits(pack.len() - 1) {
                pack.push(&[member]);
                return true;
            }
        } else if let Some(number) = parse_int(member) {
            let Err(offset) = search(pack, number) else { return false };
            if pack.len() < MAX_INTSET_ENTRIES {
                pack.splice(offset..offset, 0, &[&number.to_le_bytes()]);
                return true;
            }
        } else if fits(pack.len()) {
            *self = Set::new_listpack(self.iter().chain([Element::Bytes(member)]));
            return true;
        }
        self.convert_to_table();
        self.insert(member)
    }

    /// Removes `member`, and returns whether it existed.
    #[inline]
    pub(crate) fn remove(&mut self, member: &[u8]) -> bool {
        match self {
            Set::Small(pack) => offset_of(pack, member).map(|offset| pack.splice(pack.span(offset), 1, &[])).is_some(),
            Set::Large(table) => table.remove(member).is_some(),
        }
    }

    /// Creates a listpack set, which keeps even integers in insertion order. `members` must be distinct, and within the
    /// listpack limits.
    pub(crate) fn new_listpack<'a>(members: impl IntoIterator<Item = Element<'a>>) -> Set {
        let mut pack = Pack::default();
        pack.push(&[b""]);
        members.into_iter().for_each(|member| pack.push(&[member.bytes(&mut itoa::Buffer::new())]));
        Set::Small(pack)
    }

    #[cold]
    fn convert_to_table(&mut self) {
        let mut large = Set::Large(Box::default());
        large.extend(self.iter());
        *self = large;
    }
}

impl<'a> Extend<Element<'a>> for Set {
    fn extend<I: IntoIterator<Item = Element<'a>>>(&mut self, members: I) {
        for member in members {
            self.insert(member.bytes(&mut itoa::Buffer::new()));
        }
    }
}

impl Visitor for Set {
    fn member(&mut self, member: Element<'_>, _: Option<i64>) {
        self.extend([member]);
    }

    ignore_elements!(string, item, scored, field, stream_entry, stream_state, slot);
    ignore_elements!(last_insert, path, bitmap, bits, arrival_time, opaque);
}

impl Collection for Set {
    const TYPE: KeyType = KeyType::Set;

    fn unpack(stored: &read::Value<'_>) -> Self {
        visit_stored(
            stored,
            if stored.encoding == Encoding::SetListpack { Set::new_listpack([]) } else { Set::default() },
        )
    }

    fn visit(&self, visitor: &mut impl Visitor) {
        self.iter().for_each(|member| visitor.member(member, None));
    }

    fn plain_encoding(&self) -> Encoding {
        Encoding::Set
    }

    fn encoding_name(&self) -> &'static str {
        match self {
            Set::Small(pack) if is_intset(pack) => "intset",
            Set::Small(_) => "listpack",
            Set::Large(_) => "hashtable",
        }
    }

    #[inline]
    fn len(&self) -> usize {
        match self {
            Set::Small(pack) => pack.len() - usize::from(!is_intset(pack)),
            Set::Large(table) => table.len(),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn members(set: &Set) -> Vec<String> {
        set.iter().map(|member| String::from_utf8(member.to_vec()).unwrap()).collect()
    }

    #[test]
    fn integers_stay_sorted_until_a_non_integer_is_added() {
        let mut set = Set::default();
        set.extend([7, i64::MIN, 10].map(Element::Int));
        assert_eq!((set.encoding_name(), members(&set).join(" ")), ("intset", format!("{} 7 10", i64::MIN)));
        set.extend(["07", "", "8"].map(|text| Element::Bytes(text.as_bytes())));
        assert_eq!((set.encoding_name(), members(&set)[1..].join(" ")), ("listpack", "7 10 07  8".into()));
    }

    #[test]
    fn set_matches_a_model_in_every_encoding() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (range, text_chance, encoding) in
            [(300, 0, "intset"), (2000, 0, "hashtable"), (50, 9, "listpack"), (300, 9, "hashtable")]
        {
            let mut set = Set::default();
            let mut model = BTreeSet::new();
            for _ in 0..4000 {
                let member = format!(
                    "{}{}",
                    if rng.u8(..) < text_chance { "x" } else { "" },
                    rng.i32(..range).rem_euclid(range) - 9
                );
                match rng.u8(..4) {
                    0 => assert_eq!(set.remove(member.as_bytes()), model.remove(&member)),
                    1 => assert_eq!(set.contains(member.as_bytes()), model.contains(&member)),
                    _ => assert_eq!(set.insert(member.as_bytes()), model.insert(member)),
                }
            }
            assert!(set.iter().eq((0..set.len()).map(|position| set.at(position))));
            assert_eq!((set.encoding_name(), BTreeSet::from_iter(members(&set))), (encoding, model));
        }
    }
}
