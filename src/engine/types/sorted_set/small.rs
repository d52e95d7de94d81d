//! A small sorted set is a pack in order. An entry is the score's eight bytes, then the member.

use super::Scored;
use crate::engine::types::{Dict, Pack};

pub(super) const MAX_LEN: usize = 128;
pub(super) const MAX_MEMBER: usize = 64;
const SCORE: usize = size_of::<f64>();

#[inline]
fn precedes((member, score): Scored<'_>, (other, other_score): Scored<'_>) -> bool {
    score < other_score || score == other_score && member < other
}

pub(super) fn fits(scores: &Dict<f64>) -> bool {
    scores.len() <= MAX_LEN && scores.entries().iter().all(|(member, _)| member.len() <= MAX_MEMBER)
}

/// Redis packs a whole score as an integer, which turns -0 into 0.
pub(super) fn stored_score(score: f64) -> f64 {
    score + 0.0
}

#[inline]
pub(super) fn split(entry: &[u8]) -> Scored<'_> {
    entry.split_first_chunk().map_or((entry, 0.0), |(score, member)| (member, f64::from_le_bytes(*score)))
}

/// The member's place and score.
#[inline]
pub(super) fn find(pack: &Pack, member: &[u8]) -> Option<(usize, f64)> {
    // Members tend to share a prefix, so the last byte rules most out without a call to compare them.
    let is_it = |own: &[u8]| own.last() == member.last() && own == member;
    pack.iter()
        .map(|(place, entry)| (place, split(entry)))
        .find(|(_, (own, _))| is_it(own))
        .map(|(at, own)| (at, own.1))
}

#[inline]
pub(super) fn insert(pack: &mut Pack, scored: Scored<'_>) {
    let place = pack.iter().find(|(_, entry)| precedes(scored, split(entry))).map_or(pack.end(), |(place, _)| place);
    put(pack, place, scored);
}

#[inline]
pub(super) fn put(pack: &mut Pack, place: usize, (member, score): Scored<'_>) {
    let mut entry = [0; SCORE + MAX_MEMBER];
    entry[..SCORE].copy_from_slice(&score.to_le_bytes());
    entry[SCORE..][..member.len()].copy_from_slice(member);
    pack.splice(place..place, 0, &[&entry[..SCORE + member.len()]]);
}
