//! A sorted set: members ordered by score, and by their bytes where scores are equal.

mod large;
mod small;

use std::ops::Range;

use self::large::Large;
use super::collection::{Collection, visit_stored};
use super::{Dict, Pack};
use crate::encoding::Element;
use crate::model::{KeyType, Visitor, ignore_elements};
use crate::rdb::format::Encoding;
use crate::rdb::read;

/// A member and its score, which is never NaN.
pub(crate) type Scored<'a> = (&'a [u8], f64);

#[derive(Clone, Debug)]
pub(crate) enum SortedSet {
    Small(Pack),
    Large(Box<Large>),
}

impl Default for SortedSet {
    fn default() -> Self {
        SortedSet::Small(Pack::default())
    }
}

impl SortedSet {
    /// Creates a sorted set in the smallest encoding that holds `scores`.
    pub(crate) fn from_scores(scores: Dict<f64>) -> Self {
        if !small::fits(&scores) {
            return SortedSet::large(scores);
        }
        let mut pack = Pack::default();
        scores
            .entries()
            .iter()
            .for_each(|(member, score)| small::insert(&mut pack, (member, small::stored_score(*score))));
        SortedSet::Small(pack)
    }

    /// Creates a sorted set in the large encoding, which keeps every score exactly, including -0.
    pub(crate) fn large(scores: Dict<f64>) -> Self {
        SortedSet::Large(Box::new(Large::new(scores)))
    }

    /// Returns the approximate size of a member in a large set, in bytes.
    pub(crate) fn member_size(member: &[u8]) -> usize {
        64 + member.len()
    }

    #[inline]
    pub(crate) fn score(&self, member: &[u8]) -> Option<f64> {
        match self {
            SortedSet::Small(pack) => small::find(pack, member).map(|(_, score)| score),
            SortedSet::Large(large) => large.scores.get(member).copied(),
        }
    }

    /// Returns the member's rank and score.
    pub(crate) fn rank(&self, member: &[u8]) -> Option<(usize, f64)> {
        let score = self.score(member)?;
        let rank = match self {
            SortedSet::Small(_) => self.iter().position(|(other, _)| other == member)?,
            SortedSet::Large(large) => large.rank((member, score)),
        };
        Some((rank, score))
    }

    /// Prepares for a command that adds up to `members`.
    #[inline]
    pub(crate) fn prepare_for(&mut self, members: usize) {
        if members > small::MAX_LEN {
            self.convert_to_large();
        }
    }

    /// Passes the member's score to `decide`, and sets the score that it returns, if any. Returns the old score and the
    /// result of `decide`.
    #[inline]
    pub(crate) fn update(
        &mut self,
        member: &[u8],
        decide: impl FnOnce(Option<f64>) -> Option<f64>,
    ) -> (Option<f64>, Option<f64>) {
        let (offset, old) = match self {
            SortedSet::Small(pack) => small::find(pack, member),
            SortedSet::Large(large) => large.scores.position(member).map(|at| (at, large.scores.entries()[at].1)),
        }
        .unzip();
        let new = decide(old);
        let Some(score) = new.filter(|_| new != old) else { return (old, new) };
        if old.is_none() && (self.len() >= small::MAX_LEN || member.len() > small::MAX_MEMBER_LEN) {
            self.convert_to_large();
        }
        match self {
            SortedSet::Small(pack) => {
                if let Some(offset) = offset {
                    pack.splice(pack.span(offset), 1, &[]);
                }
                small::insert(pack, (member, small::stored_score(score)));
            }
            SortedSet::Large(large) => large.set(offset, (member, score)),
        }
        (old, new)
    }

    #[inline]
    pub(crate) fn remove(&mut self, member: &[u8]) -> bool {
        match self {
            SortedSet::Small(pack) => {
                small::find(pack, member).map(|(offset, _)| pack.splice(pack.span(offset), 1, &[])).is_some()
            }
            SortedSet::Large(large) => large
                .scores
                .get(member)
                .map(|&score| large.rank((member, score)))
                .map(|rank| large.remove(rank))
                .is_some(),
        }
    }

    /// Removes the members at `ranks`, which must lie within the set.
    pub(crate) fn remove_ranks(&mut self, ranks: Range<usize>) {
        match self {
            _ if ranks.is_empty() => {}
            SortedSet::Small(pack) => {
                let offset = |rank| pack.iter().nth(rank).map_or(pack.end(), |(offset, _)| offset);
                pack.splice(offset(ranks.start)..offset(ranks.end), ranks.len(), &[]);
            }
            // Rebuilding is cheaper than so many removals, and frees their memory.
            SortedSet::Large(large) if ranks.len() > large.order.len() / 2 => {
                let kept = large.range(0..ranks.start).chain(large.range(ranks.end..large.order.len()));
                **large = Large::new(scores_by_member(kept));
            }
            SortedSet::Large(large) => ranks.rev().for_each(|rank| large.remove(rank)),
        }
    }

    /// Returns the members in ascending order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = Scored<'_>> {
        let (small, large) = self.forms();
        let small = small.into_iter().flat_map(Pack::iter).map(|(_, entry)| small::split(entry));
        small.chain(large.into_iter().flat_map(|large| large.range(0..large.order.len())))
    }

    /// Returns the members at `ranks`, in ascending order. Ranks past the end are ignored.
    pub(crate) fn range(&self, ranks: Range<usize>) -> impl DoubleEndedIterator<Item = Scored<'_>> {
        let (small, large) = self.forms();
        let small: Vec<_> = small.into_iter().flat_map(|_| self.iter().take(ranks.end).skip(ranks.start)).collect();
        small.into_iter().chain(large.map(|large| large.range(ranks)).into_iter().flatten())
    }

    /// Returns the ranks of the members that are neither `below` nor `above` a range.
    ///
    /// A lexicographic range is ambiguous if the scores differ. For a small set, this returns the members that Redis
    /// finds when it walks from the low end, or with `from_top` from the high end.
    pub(crate) fn ranks_within(
        &self,
        below: impl Fn(Scored<'_>) -> bool,
        above: impl Fn(Scored<'_>) -> bool,
        from_top: bool,
    ) -> Range<usize> {
        if let SortedSet::Large(large) = self {
            let start = large.order.partition_point(|item| below(large.scored(item)));
            return start..large.order.partition_point(|item| !above(large.scored(item))).max(start);
        }
        let mut is_below = 0u128;
        let mut is_above = 0u128;
        for (rank, scored) in self.iter().enumerate() {
            is_below |= u128::from(below(scored)) << rank;
            is_above |= u128::from(above(scored)) << rank;
        }
        let len = self.len();
        let has = |bits: u128, rank: usize| bits >> rank & 1 == 1;
        if len == 0 || has(is_above, 0) || has(is_below, len - 1) {
            0..0
        } else if from_top {
            let end = (0..len).rfind(|&rank| !has(is_above, rank)).map_or(0, |rank| rank + 1);
            (0..end).rfind(|&rank| has(is_below, rank)).map_or(0, |rank| rank + 1)..end
        } else {
            let start = is_below.trailing_ones() as usize;
            start..(start..len).find(|&rank| has(is_above, rank)).unwrap_or(len)
        }
    }

    /// Returns the hash table of a large set, for `ZSCAN`.
    pub(crate) fn table(&self) -> Option<&Dict<f64>> {
        self.forms().1.map(|large| &large.scores)
    }

    fn forms(&self) -> (Option<&Pack>, Option<&Large>) {
        match self {
            SortedSet::Small(pack) => (Some(pack), None),
            SortedSet::Large(large) => (None, Some(large)),
        }
    }

    #[inline]
    fn convert_to_large(&mut self) {
        if let SortedSet::Small(_) = self {
            *self = SortedSet::large(scores_by_member(self.iter()));
        }
    }
}

/// Collects scores by member. If a member repeats, its first score is kept.
pub(crate) fn scores_by_member<'a>(members: impl Iterator<Item = Scored<'a>>) -> Dict<f64> {
    let mut scores = Dict::default();
    for (member, score) in members {
        scores.position_or_add(member, || score);
    }
    scores
}

/// Fills a pack while the members fit in one, and then a hash table, which is sorted once at the end.
#[derive(Default)]
struct SortedSetUnpacker {
    pack: Pack,
    highest: Option<f64>,
    scores: Option<Dict<f64>>,
}

impl Visitor for SortedSetUnpacker {
    fn scored(&mut self, member: Element<'_>, score: f64) {
        let mut digits = itoa::Buffer::new();
        let member = member.bytes(&mut digits);
        let pack = &mut self.pack;
        if self.scores.is_some() || pack.len() == small::MAX_LEN || member.len() > small::MAX_MEMBER_LEN {
            let scores =
                self.scores.get_or_insert_with(|| scores_by_member(pack.iter().map(|(_, entry)| small::split(entry))));
            scores.position_or_add(member, || score);
        } else if self.highest.is_none_or(|highest| highest < score) {
            self.highest = Some(score);
            small::put(pack, pack.end(), (member, score));
        } else {
            small::insert(pack, (member, score));
        }
    }

    ignore_elements!(string, item, member, field, stream_entry, stream_state, slot);
    ignore_elements!(last_insert, path, bitmap, bits, arrival_time, opaque);
}

impl Collection for SortedSet {
    const TYPE: KeyType = KeyType::SortedSet;

    fn unpack(stored: &read::Value<'_>) -> Self {
        let SortedSetUnpacker { pack, scores, .. } = visit_stored(stored, SortedSetUnpacker::default());
        scores.map_or(SortedSet::Small(pack), SortedSet::from_scores)
    }

    fn visit(&self, visitor: &mut impl Visitor) {
        self.iter().for_each(|(member, score)| visitor.scored(Element::Bytes(member), score));
    }

    fn plain_encoding(&self) -> Encoding {
        Encoding::SortedSet
    }

    fn encoding_name(&self) -> &'static str {
        match self {
            SortedSet::Small(_) => "listpack",
            SortedSet::Large(_) => "skiplist",
        }
    }

    #[inline]
    fn len(&self) -> usize {
        match self {
            SortedSet::Small(pack) => pack.len(),
            SortedSet::Large(large) => large.order.len(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorted_set_matches_a_sorted_vector_in_both_encodings() {
        for (members, encoding) in [(100, "listpack"), (600, "skiplist")] {
            let mut rng = fastrand::Rng::with_seed(1);
            let mut set = SortedSet::default();
            let mut model: Vec<(f64, Vec<u8>)> = Vec::new();
            for _ in 0..3000 {
                let member = rng.u32(..members).to_string().into_bytes();
                let score = f64::from(rng.i8(-20..20));
                let rank = model.iter().position(|(_, other)| *other == member);
                assert_eq!(set.rank(&member), rank.map(|rank| (rank, model[rank].0)));
                match rng.u16(..300) {
                    0 => {
                        let start = rng.usize(..=model.len() / 4);
                        let ranks = start..rng.usize(start..=model.len());
                        set.remove_ranks(ranks.clone());
                        model.drain(ranks);
                    }
                    1..60 => assert_eq!(set.remove(&member), rank.map(|rank| model.remove(rank)).is_some()),
                    _ => {
                        assert_eq!(set.update(&member, |_| Some(score)).0, rank.map(|rank| model.remove(rank).0));
                        let item = (score, member);
                        model.insert(model.partition_point(|other| *other < item), item);
                    }
                }
                let ranks =
                    model.partition_point(|other| other.0 < score)..model.partition_point(|other| other.0 <= score);
                let found = set.ranks_within(|other| other.1 < score, |other| other.1 > score, rng.bool());
                assert!(set.range(found).rev().eq(model[ranks].iter().rev().map(|other| (&other.1[..], other.0))));
            }
            assert!(set.iter().eq(model.iter().map(|other| (&other.1[..], other.0))));
            assert_eq!(set.encoding_name(), encoding);
        }
    }
}
