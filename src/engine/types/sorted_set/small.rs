//! A small sorted set, stored as a sorted pack. An entry is the score's eight bytes, then the member.

use super::Scored;
use crate::engine::types::{Dict, Pack};

pub(super) const MAX_LEN: usize = 128;
pub(super) const MAX_MEMBER_LEN: usize = 64;
const SCORE_LEN: usize = size_of::<f64>();

#[inline]
fn precedes((member, score): Scored<'_>, (other, other_score): Scored<'_>) -> bool {
    score < other_score || score == other_score && member < other
}

pub(super) fn fits(scores: &Dict<f64>) -> bool {
    scores.len() <= MAX_LEN && scores.entries().iter().all(|(member, _)| member.len() <= MAX_MEMBER_LEN)
}

/// Returns the score as a listpack stores it. Redis writes a whole score as an integer, which turns -0 into 0.
pub(super) fn stored_score(score: f64) -> f64 {
    score + 0.0
}

#[inline]
pub(super) fn split(entry: &[u8]) -> Scored<'_> {
    entry.split_first_chunk().map_or((entry, 0.0), |(score, member)| (member, f64::from_le_bytes(*score)))
}

/// Returns the member's offset and score.
#[inline]
pub(super) fn find(pack: &Pack, member: &[u8]) -> Option<(usize, f64)> {
    // Members often share a prefix, so the last byte rules out most of them without a full comparison.
    let is_match = |other: &[u8]| other.last() == member.last() && other == member;
    pack.iter()
        .map(|(offset, entry)| (offset, split(entry)))
        .find(|(_, (other, _))| is_match(other))
        .map(|(at, other)| (at, other.1))
}

#[inline]
pub(super) fn insert(pack: &mut Pack, scored: Scored<'_>) {
    let offset = pack.iter().find(|(_, entry)| precedes(scored, split(entry))).map_or(pack.end(), |(offset, _)| offset);
    put(pack, offset, scored);
}

#[inline]
pub(super) fn put(pack: &mut Pack, offset: usize, (member, score): Scored<'_>) {
    let mut entry = [0; SCORE_LEN + MAX_MEMBER_LEN];
    entry[..SCORE_LEN].copy_from_slice(&score.to_le_bytes());
    entry[SCORE_LEN..][..member.len()].copy_from_slice(member);
    pack.splice(offset..offset, 0, &[&entry[..SCORE_LEN + member.len()]]);
}
