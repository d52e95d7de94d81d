//! The commands that act on a range of members, by rank, by score or lexicographically.

use std::cmp::Ordering;
use std::ops::Range;

use super::layout::{ReplyLayout, ScoreEnd};
use super::store::store;
use crate::engine::args::{self, ArgCursor};
use crate::engine::types::{Scored, SortedSet, scores_by_member};
use crate::engine::value::Collection;
use crate::engine::{Args, Class, Engine, Failure, Outcome};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RangeBy {
    Rank,
    Score,
    Lex,
}

/// One end of a range, and whether it is exclusive.
#[derive(Clone, Copy)]
struct Bound<'a>(BoundValue<'a>, bool);

#[derive(Clone, Copy)]
enum BoundValue<'a> {
    Lowest,
    Highest,
    Score(f64),
    Lex(&'a [u8]),
}

impl<'a> Bound<'a> {
    fn score(arg: &[u8]) -> Outcome<Self> {
        let digits = arg.strip_prefix(b"(").unwrap_or(arg);
        // Unlike a score, a bound may be empty, start with spaces, or overflow.
        let score = if digits.is_empty() { Some(0.0) } else { args::any_float(digits.trim_ascii_start()) };
        let score = score.ok_or(Failure::fixed("ERR min or max is not a float"))?;
        Ok(Bound(BoundValue::Score(score), digits.len() < arg.len()))
    }

    fn name(arg: &'a [u8]) -> Outcome<Self> {
        match arg {
            b"-" | [b'-', 0, ..] => Ok(Bound(BoundValue::Lowest, true)),
            b"+" | [b'+', 0, ..] => Ok(Bound(BoundValue::Highest, true)),
            [mark @ (b'(' | b'['), name @ ..] => Ok(Bound(BoundValue::Lex(name), *mark == b'(')),
            _ => Err(Failure::fixed("ERR min or max not valid string range item")),
        }
    }

    /// Returns whether the member is outside the range, on the given `side` of this bound.
    fn excludes(self, (member, score): Scored<'_>, side: Ordering) -> bool {
        let order = match self.0 {
            BoundValue::Lowest => Ordering::Greater,
            BoundValue::Highest => Ordering::Less,
            BoundValue::Score(bound) => (score + 0.0).total_cmp(&(bound + 0.0)),
            BoundValue::Lex(bound) => member.cmp(bound),
        };
        order == side || order == Ordering::Equal && self.1
    }
}

#[derive(Clone, Copy)]
enum Bounds<'a> {
    Ranks(i64, i64),
    Values(Bound<'a>, Bound<'a>),
}

impl<'a> Bounds<'a> {
    fn parse(by: RangeBy, low: &'a [u8], high: &'a [u8]) -> Outcome<Self> {
        Ok(match by {
            RangeBy::Rank => Bounds::Ranks(args::int(low)?, args::int(high)?),
            RangeBy::Score => Bounds::Values(Bound::score(low)?, Bound::score(high)?),
            RangeBy::Lex => Bounds::Values(Bound::name(low)?, Bound::name(high)?),
        })
    }

    fn ranks(self, set: &SortedSet, from: ScoreEnd) -> Range<usize> {
        match self {
            Bounds::Ranks(start, stop) => from.ranks(args::index_range(start, stop, set.len()), 0..set.len()),
            Bounds::Values(low, high) => set.ranks_within(
                |scored| low.excludes(scored, Ordering::Less),
                |scored| high.excludes(scored, Ordering::Greater),
                from == ScoreEnd::Max,
            ),
        }
    }
}

struct RangeQuery<'a> {
    bounds: Bounds<'a>,
    from: ScoreEnd,
    /// The offsets that `LIMIT` selects among the members in range, counting from the end `from`.
    window: Range<usize>,
    with_scores: bool,
}

impl<'a> RangeQuery<'a> {
    /// Parses `args`, which starts at the bounds. `fixed` holds the range type and direction if the command's name
    /// implies them; options cannot then set them.
    fn parse(args: Args<'a>, fixed: Option<(RangeBy, ScoreEnd)>, may_have_scores: bool) -> Outcome<Self> {
        let (mut by, mut from) = fixed.unzip();
        let mut rest = ArgCursor(&args[2..]);
        let mut with_scores = false;
        let mut offset = 0;
        let mut limit = -1;
        while !rest.is_empty() {
            if may_have_scores && rest.option("withscores") {
                with_scores = true;
            } else if rest.0.len() > 2 && rest.option("limit") {
                offset = rest.int()?;
                limit = rest.int()?;
            } else if from.is_none() && rest.option("rev") {
                from = Some(ScoreEnd::Max);
            } else if by.is_none() && rest.option("bylex") {
                by = Some(RangeBy::Lex);
            } else if by.is_none() && rest.option("byscore") {
                by = Some(RangeBy::Score);
            } else {
                return Err(Failure::SYNTAX);
            }
        }
        let by = by.unwrap_or(RangeBy::Rank);
        let from = from.unwrap_or(ScoreEnd::Min);
        if by == RangeBy::Rank && limit != -1 {
            return Err(Failure::fixed(
                "ERR syntax error, LIMIT is only supported in combination with either BYSCORE or BYLEX",
            ));
        }
        if by == RangeBy::Lex && with_scores {
            return Err(Failure::fixed("ERR syntax error, WITHSCORES not supported in combination with BYLEX"));
        }
        let (low, high) =
            if by != RangeBy::Rank && from == ScoreEnd::Max { (args[1], args[0]) } else { (args[0], args[1]) };
        let or_all = |count: i64| usize::try_from(count).unwrap_or(usize::MAX);
        let skipped = if by == RangeBy::Rank { 0 } else { or_all(offset) };
        let window = skipped..skipped.saturating_add(or_all(limit));
        Ok(RangeQuery { bounds: Bounds::parse(by, low, high)?, from, window, with_scores })
    }

    fn ranks(&self, set: &SortedSet) -> Range<usize> {
        self.from.ranks(self.window.clone(), self.bounds.ranks(set, self.from))
    }
}

pub(super) fn list(engine: &mut Engine, args: Args<'_>, fixed: Option<(RangeBy, ScoreEnd)>) -> Outcome {
    let query = RangeQuery::parse(&args[2..], fixed, true)?;
    let set = engine.keys.read::<SortedSet>(args[1])?.unwrap_or_default();
    let ranks = query.ranks(&set);
    let layout = ReplyLayout::for_protocol(&engine.reply, query.with_scores);
    layout.header(&mut engine.reply, ranks.len());
    layout.items(&mut engine.reply, &set, ranks, query.from);
    Ok(())
}

pub(super) fn copy(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let query = RangeQuery::parse(&args[3..], None, false)?;
    let set = engine.keys.read::<SortedSet>(args[2])?.unwrap_or_default();
    let ranks = query.ranks(&set);
    engine.budget.claim(set.range(ranks.clone()).map(|(member, _)| SortedSet::member_size(member)).sum())?;
    let copy = SortedSet::from_scores(scores_by_member(set.range(ranks)));
    store(engine, args[1], copy, "zrangestore");
    Ok(())
}

pub(super) fn count(engine: &mut Engine, args: Args<'_>, by: RangeBy) -> Outcome {
    let bounds = Bounds::parse(by, args[2], args[3])?;
    engine.reply.int(engine.keys.read::<SortedSet>(args[1])?.map_or(0, |set| bounds.ranks(&set, ScoreEnd::Min).len()));
    Ok(())
}

pub(super) fn remove(engine: &mut Engine, args: Args<'_>, by: RangeBy) -> Outcome {
    let bounds = Bounds::parse(by, args[2], args[3])?;
    let (removed, left) = engine.keys.write::<SortedSet>(args[1])?.map_or((0, 0), |set| {
        let ranks = bounds.ranks(set, ScoreEnd::Min);
        set.remove_ranks(ranks.clone());
        (ranks.len(), set.len())
    });
    if removed > 0 {
        let event = match by {
            RangeBy::Rank => "zremrangebyrank",
            RangeBy::Score => "zremrangebyscore",
            RangeBy::Lex => "zremrangebylex",
        };
        engine.elements_removed(Class::SortedSet, event, args[1], left);
    }
    engine.reply.int(removed);
    Ok(())
}
