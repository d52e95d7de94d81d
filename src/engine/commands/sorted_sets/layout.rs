//! The direction and the layout in which a reply lists members.

use std::ops::Range;

use crate::engine::args::is;
use crate::engine::types::{Scored, SortedSet};
use crate::engine::{Failure, Outcome};
use crate::resp::Replies;

/// One end of a sorted set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ScoreEnd {
    Min,
    Max,
}

impl ScoreEnd {
    pub(super) fn from_name(arg: &[u8]) -> Outcome<ScoreEnd> {
        match arg {
            _ if is(arg, "min") => Ok(ScoreEnd::Min),
            _ if is(arg, "max") => Ok(ScoreEnd::Max),
            _ => Err(Failure::SYNTAX),
        }
    }

    /// Converts `offsets`, which count from this end of the range `all`, to ranks.
    pub(super) fn ranks(self, offsets: Range<usize>, all: Range<usize>) -> Range<usize> {
        let (start, end) = (offsets.start.min(all.len()), offsets.end.min(all.len()));
        match self {
            ScoreEnd::Min => all.start + start..all.start + end,
            ScoreEnd::Max => all.end - end..all.end - start,
        }
    }

    /// Returns the name of the non-blocking pop command, which is also its event name.
    pub(super) fn pop_name(self) -> &'static str {
        if self == ScoreEnd::Min { "zpopmin" } else { "zpopmax" }
    }
}

/// How a reply lists members.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ReplyLayout {
    Members,
    /// Each member is followed by its score, in one array.
    Flat,
    /// Each member and its score form a nested array.
    Pairs,
}

impl ReplyLayout {
    pub(super) fn for_protocol(reply: &Replies, with_scores: bool) -> Self {
        if !with_scores {
            ReplyLayout::Members
        } else if reply.is_resp3() {
            ReplyLayout::Pairs
        } else {
            ReplyLayout::Flat
        }
    }

    pub(super) fn header(self, reply: &mut Replies, count: usize) {
        reply.array(if self == ReplyLayout::Flat { 2 * count } else { count });
    }

    pub(super) fn item(self, reply: &mut Replies, (member, score): Scored<'_>) {
        if self == ReplyLayout::Pairs {
            reply.array(2);
        }
        reply.bulk(member);
        if self != ReplyLayout::Members {
            reply.double(score);
        }
    }

    /// Replies with the members at `ranks`, starting at the end `from`.
    pub(super) fn items(self, reply: &mut Replies, set: &SortedSet, ranks: std::ops::Range<usize>, from: ScoreEnd) {
        match from {
            _ if !reply.is_wanted() => {}
            ScoreEnd::Min => set.range(ranks).for_each(|scored| self.item(reply, scored)),
            ScoreEnd::Max => set.range(ranks).rev().for_each(|scored| self.item(reply, scored)),
        }
    }
}
