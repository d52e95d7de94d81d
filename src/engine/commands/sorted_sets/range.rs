//! Ranges of members, by rank, by score or by name.

use std::cmp::Ordering;
use std::ops::Range;

use super::{End, Layout, store};
use crate::engine::args::{self, Rest};
use crate::engine::types::{Scored, SortedSet, by_member};
use crate::engine::value::Collection;
use crate::engine::{Args, Class, Engine, Failure, Outcome};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum By {
    Rank,
    Score,
    Name,
}

/// One end of a range, and whether it is itself left out.
#[derive(Clone, Copy)]
struct Bound<'a>(Level<'a>, bool);

#[derive(Clone, Copy)]
enum Level<'a> {
    Lowest,
    Highest,
    Score(f64),
    Name(&'a [u8]),
}

impl<'a> Bound<'a> {
    fn score(word: &[u8]) -> Outcome<Self> {
        let digits = word.strip_prefix(b"(").unwrap_or(word);
        // Unlike a score, a bound may be empty, start with spaces, or overflow.
        let score = if digits.is_empty() { Some(0.0) } else { args::any_float(digits.trim_ascii_start()) };
        let score = score.ok_or(Failure::fixed("ERR min or max is not a float"))?;
        Ok(Bound(Level::Score(score), digits.len() < word.len()))
    }

    fn name(word: &'a [u8]) -> Outcome<Self> {
        match word {
            b"-" | [b'-', 0, ..] => Ok(Bound(Level::Lowest, true)),
            b"+" | [b'+', 0, ..] => Ok(Bound(Level::Highest, true)),
            [mark @ (b'(' | b'['), name @ ..] => Ok(Bound(Level::Name(name), *mark == b'(')),
            _ => Err(Failure::fixed("ERR min or max not valid string range item")),
        }
    }

    /// Whether the member lies outside, on the `side` of this bound.
    fn excludes(self, (member, score): Scored<'_>, side: Ordering) -> bool {
        let order = match self.0 {
            Level::Lowest => Ordering::Greater,
            Level::Highest => Ordering::Less,
            Level::Score(bound) => (score + 0.0).total_cmp(&(bound + 0.0)),
            Level::Name(bound) => member.cmp(bound),
        };
        order == side || order == Ordering::Equal && self.1
    }
}

#[derive(Clone, Copy)]
enum Bounds<'a> {
    Ranks(i64, i64),
    Levels(Bound<'a>, Bound<'a>),
}

impl<'a> Bounds<'a> {
    fn parse(by: By, low: &'a [u8], high: &'a [u8]) -> Outcome<Self> {
        Ok(match by {
            By::Rank => Bounds::Ranks(args::int(low)?, args::int(high)?),
            By::Score => Bounds::Levels(Bound::score(low)?, Bound::score(high)?),
            By::Name => Bounds::Levels(Bound::name(low)?, Bound::name(high)?),
        })
    }

    fn ranks(self, set: &SortedSet, from: End) -> Range<usize> {
        match self {
            Bounds::Ranks(start, stop) => from.ranks(args::span(start, stop, set.len()), 0..set.len()),
            Bounds::Levels(low, high) => set.ranks_within(
                |scored| low.excludes(scored, Ordering::Less),
                |scored| high.excludes(scored, Ordering::Greater),
                from == End::Max,
            ),
        }
    }
}

struct Query<'a> {
    bounds: Bounds<'a>,
    from: End,
    /// Which of the members in range are wanted, counting from that end.
    window: Range<usize>,
    with_scores: bool,
}

impl<'a> Query<'a> {
    /// `words` starts at the bounds. `fixed` is what the command's name says, and no option can then say.
    fn parse(words: Args<'a>, fixed: Option<(By, End)>, may_have_scores: bool) -> Outcome<Self> {
        let (mut by, mut from) = fixed.unzip();
        let (mut rest, mut with_scores, mut offset, mut limit) = (Rest(&words[2..]), false, 0, -1);
        while !rest.is_empty() {
            if may_have_scores && rest.option("withscores") {
                with_scores = true;
            } else if rest.0.len() > 2 && rest.option("limit") {
                (offset, limit) = (rest.int()?, rest.int()?);
            } else if from.is_none() && rest.option("rev") {
                from = Some(End::Max);
            } else if by.is_none() && rest.option("bylex") {
                by = Some(By::Name);
            } else if by.is_none() && rest.option("byscore") {
                by = Some(By::Score);
            } else {
                return Err(Failure::SYNTAX);
            }
        }
        let (by, from) = (by.unwrap_or(By::Rank), from.unwrap_or(End::Min));
        if by == By::Rank && limit != -1 {
            return Err(Failure::fixed(
                "ERR syntax error, LIMIT is only supported in combination with either BYSCORE or BYLEX",
            ));
        }
        if by == By::Name && with_scores {
            return Err(Failure::fixed("ERR syntax error, WITHSCORES not supported in combination with BYLEX"));
        }
        let (low, high) = if by != By::Rank && from == End::Max { (words[1], words[0]) } else { (words[0], words[1]) };
        let or_all = |count: i64| usize::try_from(count).unwrap_or(usize::MAX);
        let skipped = if by == By::Rank { 0 } else { or_all(offset) };
        let window = skipped..skipped.saturating_add(or_all(limit));
        Ok(Query { bounds: Bounds::parse(by, low, high)?, from, window, with_scores })
    }

    fn ranks(&self, set: &SortedSet) -> Range<usize> {
        self.from.ranks(self.window.clone(), self.bounds.ranks(set, self.from))
    }
}

pub(super) fn list(engine: &mut Engine, args: Args<'_>, fixed: Option<(By, End)>) -> Outcome {
    let query = Query::parse(&args[2..], fixed, true)?;
    let set = engine.keys.read::<SortedSet>(args[1])?.unwrap_or_default();
    let (ranks, layout) = (query.ranks(&set), Layout::usual(&engine.reply, query.with_scores));
    layout.header(&mut engine.reply, ranks.len());
    layout.items(&mut engine.reply, &set, ranks, query.from);
    Ok(())
}

pub(super) fn copy(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let query = Query::parse(&args[3..], None, false)?;
    let set = engine.keys.read::<SortedSet>(args[2])?.unwrap_or_default();
    let ranks = query.ranks(&set);
    engine.budget.claim(set.range(ranks.clone()).map(|(member, _)| SortedSet::cost_of(member)).sum())?;
    let copy = SortedSet::from_scores(by_member(set.range(ranks)));
    store(engine, args[1], copy, "zrangestore");
    Ok(())
}

pub(super) fn count(engine: &mut Engine, args: Args<'_>, by: By) -> Outcome {
    let bounds = Bounds::parse(by, args[2], args[3])?;
    engine.reply.int(engine.keys.read::<SortedSet>(args[1])?.map_or(0, |set| bounds.ranks(&set, End::Min).len()));
    Ok(())
}

pub(super) fn remove(engine: &mut Engine, args: Args<'_>, by: By) -> Outcome {
    let bounds = Bounds::parse(by, args[2], args[3])?;
    let (removed, left) = engine.keys.write::<SortedSet>(args[1])?.map_or((0, 0), |set| {
        let ranks = bounds.ranks(set, End::Min);
        set.remove_ranks(ranks.clone());
        (ranks.len(), set.len())
    });
    if removed > 0 {
        let event = match by {
            By::Rank => "zremrangebyrank",
            By::Score => "zremrangebyscore",
            By::Name => "zremrangebylex",
        };
        engine.shrunk(Class::SortedSet, event, args[1], left);
    }
    engine.reply.int(removed);
    Ok(())
}
