//! A set, in the three forms that Redis has. Each gives the members in the order that Redis's does, if that has one.

use super::{Dict, Pack};
use crate::encoding::Element;
use crate::encoding::number::parse_int;
use crate::engine::value::{Collection, tell};
use crate::model::{KeyType, Visitor, ignore_elements};
use crate::rdb::format::Encoding;
use crate::rdb::read;

const MAX_INTEGERS: usize = 512;
const MAX_LISTED: usize = 128;
const MAX_LISTED_LENGTH: usize = 64;
/// The places that an integer takes in a pack.
const STRIDE: usize = 1 + size_of::<i64>();

#[derive(Clone, Debug)]
pub(crate) enum Set {
    /// Ascending integers of eight bytes each; or an empty entry, and then any members in the order of their arrival.
    /// Sixteen bytes have no room for a third variant.
    Small(Pack),
    Large(Box<Dict<()>>),
}

impl Default for Set {
    fn default() -> Self {
        Set::Small(Pack::default())
    }
}

#[inline]
fn holds_integers(pack: &Pack) -> bool {
    pack.len() == 0 || !pack.at(0).is_empty()
}

#[inline]
fn integer(entry: &[u8]) -> i64 {
    entry.first_chunk().map_or(0, |bytes| i64::from_le_bytes(*bytes))
}

/// The place that `number` has, or else would have.
#[inline]
fn search(pack: &Pack, number: i64) -> Result<usize, usize> {
    let (mut low, mut high) = (0, pack.len());
    while low < high {
        let middle = low.midpoint(high);
        match integer(pack.at(middle * STRIDE)) {
            found if found < number => low = middle + 1,
            found if found > number => high = middle,
            _ => return Ok(middle * STRIDE),
        }
    }
    Err(low * STRIDE)
}

#[inline]
fn place_of(pack: &Pack, member: &[u8]) -> Option<usize> {
    match holds_integers(pack) {
        true => search(pack, parse_int(member)?).ok(),
        false => pack.iter().skip(1).find(|(_, entry)| *entry == member).map(|(place, _)| place),
    }
}

impl Set {
    #[inline]
    pub(crate) fn contains(&self, member: &[u8]) -> bool {
        match self {
            Set::Small(pack) => place_of(pack, member).is_some(),
            Set::Large(table) => table.position(member).is_some(),
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Element<'_>> {
        let (pack, table) = match self {
            Set::Small(pack) => (Some(pack), &[][..]),
            Set::Large(table) => (None, table.entries()),
        };
        let are_integers = pack.is_some_and(holds_integers);
        let packed = pack.into_iter().flat_map(Pack::iter).skip(usize::from(!are_integers));
        packed
            .map(move |(_, entry)| if are_integers { Element::Int(integer(entry)) } else { Element::Bytes(entry) })
            .chain(table.iter().map(|(member, ())| Element::Bytes(member)))
    }

    /// The member at a `position` below the length, in the order of [`Self::iter`].
    pub(crate) fn at(&self, position: usize) -> Element<'_> {
        match self {
            Set::Small(pack) if holds_integers(pack) => Element::Int(integer(pack.at(position * STRIDE))),
            Set::Small(pack) => Element::Bytes(pack.iter().nth(1 + position).unwrap_or_default().1),
            Set::Large(table) => Element::Bytes(&table.entries()[position].0),
        }
    }

    /// Redis chooses the form by the number of members that one command brings, new or not.
    #[inline]
    pub(crate) fn prepare_for(&mut self, members: &[&[u8]]) {
        if members.len() > MAX_LISTED
            && let Set::Small(pack) = self
        {
            let may_stay = holds_integers(pack) && (pack.len() > 0 || parse_int(members[0]).is_some());
            if !may_stay || members.len() > MAX_INTEGERS {
                self.enlarge();
            }
        }
    }

    /// Whether `member` is new.
    #[inline]
    pub(crate) fn insert(&mut self, member: &[u8]) -> bool {
        let pack = match self {
            Set::Small(pack) => pack,
            Set::Large(table) => return table.position_or_add(member, || ()).1,
        };
        let fits = |listed: usize| listed < MAX_LISTED && member.len() <= MAX_LISTED_LENGTH;
        if !holds_integers(pack) {
            if place_of(pack, member).is_some() {
                return false;
            }
            if fits(pack.len() - 1) {
                pack.push(&[member]);
                return true;
            }
        } else if let Some(number) = parse_int(member) {
            let Err(place) = search(pack, number) else { return false };
            if pack.len() < MAX_INTEGERS {
                pack.splice(place..place, 0, &[&number.to_le_bytes()]);
                return true;
            }
        } else if fits(pack.len()) {
            *self = Set::listing(self.iter().chain([Element::Bytes(member)]));
            return true;
        }
        self.enlarge();
        self.insert(member)
    }

    /// Whether `member` was there.
    #[inline]
    pub(crate) fn remove(&mut self, member: &[u8]) -> bool {
        match self {
            Set::Small(pack) => place_of(pack, member).map(|place| pack.splice(pack.span(place), 1, &[])).is_some(),
            Set::Large(table) => table.remove(member).is_some(),
        }
    }

    /// A set that keeps the order of arrival even of integers. `members` are few, short and different.
    pub(crate) fn listing<'a>(members: impl IntoIterator<Item = Element<'a>>) -> Set {
        let mut pack = Pack::default();
        pack.push(&[b""]);
        members.into_iter().for_each(|member| pack.push(&[member.bytes(&mut itoa::Buffer::new())]));
        Set::Small(pack)
    }

    #[cold]
    fn enlarge(&mut self) {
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
        tell(stored, if stored.encoding == Encoding::SetListpack { Set::listing([]) } else { Set::default() })
    }

    fn visit(&self, visitor: &mut impl Visitor) {
        self.iter().for_each(|member| visitor.member(member, None));
    }

    fn plain_encoding(&self) -> Encoding {
        Encoding::Set
    }

    fn encoding_name(&self) -> &'static str {
        match self {
            Set::Small(pack) if holds_integers(pack) => "intset",
            Set::Small(_) => "listpack",
            Set::Large(_) => "hashtable",
        }
    }

    #[inline]
    fn len(&self) -> usize {
        match self {
            Set::Small(pack) => pack.len() - usize::from(!holds_integers(pack)),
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
    fn integers_ascend_until_another_member_comes() {
        let mut set = Set::default();
        set.extend([7, i64::MIN, 10].map(Element::Int));
        assert_eq!((set.encoding_name(), members(&set).join(" ")), ("intset", format!("{} 7 10", i64::MIN)));
        set.extend(["07", "", "8"].map(|text| Element::Bytes(text.as_bytes())));
        assert_eq!((set.encoding_name(), members(&set)[1..].join(" ")), ("listpack", "7 10 07  8".into()));
    }

    #[test]
    fn it_agrees_with_a_model_in_every_form() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (range, odd, form) in
            [(300, 0, "intset"), (2000, 0, "hashtable"), (50, 9, "listpack"), (300, 9, "hashtable")]
        {
            let (mut set, mut model) = (Set::default(), BTreeSet::new());
            for _ in 0..4000 {
                let member =
                    format!("{}{}", if rng.u8(..) < odd { "x" } else { "" }, rng.i32(..range).rem_euclid(range) - 9);
                match rng.u8(..4) {
                    0 => assert_eq!(set.remove(member.as_bytes()), model.remove(&member)),
                    1 => assert_eq!(set.contains(member.as_bytes()), model.contains(&member)),
                    _ => assert_eq!(set.insert(member.as_bytes()), model.insert(member)),
                }
            }
            assert!(set.iter().eq((0..set.len()).map(|position| set.at(position))));
            assert_eq!((set.encoding_name(), BTreeSet::from_iter(members(&set))), (form, model));
        }
    }
}
