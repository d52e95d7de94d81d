//! The commands that add, remove and look up individual members.

use super::layout::{ReplyLayout, ScoreEnd};
use crate::encoding::double::{push_as_redis, push_general};
use crate::engine::args::{self, ArgCursor, Scan, is};
use crate::engine::commands::sample;
use crate::engine::types::{Scored, SortedSet};
use crate::engine::value::Collection;
use crate::engine::{Args, Class, Engine, Failure, Outcome};

#[derive(Clone, Copy, Default)]
pub(crate) struct AddOptions {
    pub(crate) only_new: bool,
    pub(crate) only_existing: bool,
    only_greater: bool,
    only_less: bool,
    counts_changes: bool,
    increments: bool,
}

impl AddOptions {
    /// Sets the option that `arg` names. Returns whether it names one.
    #[inline]
    pub(crate) fn set_flag(&mut self, arg: &[u8]) -> bool {
        let option = match arg {
            _ if is(arg, "nx") => &mut self.only_new,
            _ if is(arg, "xx") => &mut self.only_existing,
            _ if is(arg, "gt") => &mut self.only_greater,
            _ if is(arg, "lt") => &mut self.only_less,
            _ if is(arg, "ch") => &mut self.counts_changes,
            _ if is(arg, "incr") => &mut self.increments,
            _ => return false,
        };
        *option = true;
        true
    }

    #[inline]
    fn check(self, pairs: usize) -> Outcome {
        Err(Failure::fixed(if self.only_new && self.only_existing {
            "ERR XX and NX options at the same time are not compatible"
        } else if u8::from(self.only_new) + u8::from(self.only_greater) + u8::from(self.only_less) > 1 {
            "ERR GT, LT, and/or NX options at the same time are not compatible"
        } else if self.increments && pairs > 1 {
            "ERR INCR option supports a single increment-element pair"
        } else {
            return Ok(());
        }))
    }

    /// Returns a member's new score, which may be NaN, or `None` if the options leave the member unchanged.
    #[inline]
    fn new_score(self, old: Option<f64>, given: f64) -> Option<f64> {
        let Some(old) = old else { return (!self.only_existing).then_some(given) };
        let new = if self.increments { old + given } else { given };
        let is_refused = self.only_new || self.only_greater && new <= old || self.only_less && new >= old;
        (!is_refused).then_some(new)
    }
}

pub(super) fn add(engine: &mut Engine, args: Args<'_>) -> Outcome {
    add_with(engine, args, AddOptions::default())
}

pub(super) fn increment(engine: &mut Engine, args: Args<'_>) -> Outcome {
    add_with(engine, args, AddOptions { increments: true, ..AddOptions::default() })
}

#[inline]
fn add_with(engine: &mut Engine, args: Args<'_>, mut options: AddOptions) -> Outcome {
    let taken = args[2..].iter().take_while(|arg| options.set_flag(arg)).count();
    let (pairs @ [_, ..], []) = args[2 + taken..].as_chunks() else { return Err(Failure::SYNTAX) };
    options.check(pairs.len())?;
    if let [[score, member]] = pairs {
        return add_scored(engine, args[1], options, &[(member, args::float(score)?)]);
    }
    let scored: Outcome<Vec<_>> = pairs.iter().map(|[score, member]| Ok((*member, args::float(score)?))).collect();
    add_scored(engine, args[1], options, &scored?)
}

/// Adds or updates members and replies, for `ZADD`, `ZINCRBY` and `GEOADD`. `scored` must not be empty.
pub(crate) fn add_scored(engine: &mut Engine, key: &[u8], options: AddOptions, scored: &[Scored<'_>]) -> Outcome {
    let set = if options.only_existing {
        engine.keys.write::<SortedSet>(key)?
    } else {
        Some(engine.keys.write_or_create::<SortedSet>(key)?)
    };
    let mut added = 0usize;
    let mut updated = 0;
    let mut last = None;
    if let Some(set) = set {
        set.prepare_for(scored.len());
        for &(member, given) in scored {
            let (old, new) = set.update(member, |old| {
                last = options.new_score(old, given);
                last.filter(|score| !score.is_nan())
            });
            added += usize::from(old.is_none() && new.is_some());
            updated += usize::from(old.zip(new).is_some_and(|(old, new)| old != new));
        }
    }
    match last {
        _ if !options.increments => engine.reply.int(added + if options.counts_changes { updated } else { 0 }),
        Some(score) if score.is_nan() => return Err(Failure::fixed("ERR resulting score is not a number (NaN)")),
        Some(score) => engine.reply.double(score),
        None => engine.reply.null(),
    }
    if added + updated > 0 {
        engine.changed(Class::SortedSet, if options.increments { "zincr" } else { "zadd" }, key);
    }
    Ok(())
}

pub(super) fn remove(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let set = engine.keys.write::<SortedSet>(args[1])?;
    let (removed, left) =
        set.map_or((0, 0), |set| (args[2..].iter().filter(|member| set.remove(member)).count(), set.len()));
    if removed > 0 {
        engine.elements_removed(Class::SortedSet, "zrem", args[1], left);
    }
    engine.reply.int(removed);
    Ok(())
}

pub(super) fn count(engine: &mut Engine, args: Args<'_>) -> Outcome {
    engine.reply.int(engine.keys.read::<SortedSet>(args[1])?.map_or(0, |set| set.len()));
    Ok(())
}

pub(super) fn scores(engine: &mut Engine, args: Args<'_>) -> Outcome {
    engine.reply.array(args.len() - 2);
    score(engine, args)
}

pub(super) fn score(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let set = engine.keys.read::<SortedSet>(args[1])?.unwrap_or_default();
    for member in &args[2..] {
        match set.score(member) {
            Some(score) => engine.reply.double(score),
            None => engine.reply.null(),
        }
    }
    Ok(())
}

pub(super) fn rank(engine: &mut Engine, args: Args<'_>, from: ScoreEnd) -> Outcome {
    let with_score = match args[3..] {
        [] => false,
        [arg] if is(arg, "withscore") => true,
        [_] => return Err(Failure::SYNTAX),
        _ => return Err(Failure::wrong_arity(args[0])),
    };
    let set = engine.keys.read::<SortedSet>(args[1])?.unwrap_or_default();
    let reply = &mut engine.reply;
    match set.rank(args[2]).map(|(rank, score)| (from.ranks(rank..rank + 1, 0..set.len()).start, score)) {
        Some((rank, score)) if with_score => {
            reply.array(2);
            reply.int(rank);
            reply.double(score);
        }
        Some((rank, _)) => reply.int(rank),
        None if with_score => reply.null_array(),
        None => reply.null(),
    }
    Ok(())
}

pub(super) fn random(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let mut rest = ArgCursor(&args[2..]);
    let count = rest.next_arg().ok().map(sample::signed_count).transpose()?;
    let with_scores = rest.option("withscores");
    rest.end()?;
    let wanted = count.map_or(1, i64::unsigned_abs) as usize;
    if with_scores && wanted > i64::MAX as usize / 2 {
        return Err(Failure::fixed("ERR value is out of range"));
    }
    let Engine { keys, reply, budget, rng, .. } = engine;
    let set = keys.read::<SortedSet>(args[1])?.unwrap_or_default();
    let len = set.len();
    let layout = ReplyLayout::for_protocol(reply, with_scores);
    let at = |rank: usize| set.range(rank..rank + 1).next();
    match count {
        _ if !reply.is_wanted() => {}
        None => reply.bulk_or_null(rng.choice(0..len).and_then(at).map(|(member, _)| member)),
        Some(count) if count > 0 && wanted >= len => {
            layout.header(reply, len);
            layout.items(reply, &set, 0..len, ScoreEnd::Max);
        }
        Some(count) => {
            let ranks = sample::positions(rng, len, count);
            budget.claim(ranks.len().saturating_mul(size_of::<Scored<'_>>()))?;
            layout.header(reply, ranks.len());
            for scored in ranks.filter_map(at) {
                budget.claim(scored.0.len())?;
                layout.item(reply, scored);
            }
        }
    }
    Ok(())
}

pub(super) fn scan(engine: &mut Engine, args: Args<'_>) -> Outcome {
    Scan::cursor(args[2])?;
    let set = engine.keys.read::<SortedSet>(args[1])?;
    let reply = &mut engine.reply;
    let mut with_scores = true;
    // Redis parses the options only if the key exists.
    let scan = Scan::parse(if set.is_some() { &args[2..] } else { &args[2..3] }, |rest| match rest.next_arg()? {
        arg if is(arg, "noscores") => {
            with_scores = false;
            Ok(())
        }
        arg if is(arg, "novalues") => Err(Failure::fixed("ERR NOVALUES option can only be used in HSCAN")),
        _ => Err(Failure::SYNTAX),
    })?;
    let set = set.unwrap_or_default();
    let (next, mut found): (_, Vec<Scored<'_>>) = match set.table() {
        Some(table) => {
            let positions = scan.positions(table.len());
            (positions.start, table.entries()[positions].iter().map(|(member, score)| (&**member, *score)).collect())
        }
        None => (0, set.iter().collect()),
    };
    found.retain(|(member, _)| scan.matches(member));
    reply.array(2);
    reply.bulk(next.to_string());
    reply.array(found.len() * (1 + usize::from(with_scores)));
    for (member, score) in found {
        reply.bulk(member);
        if with_scores {
            // Only in `ZSCAN` does Redis print the scores of a large set with all 17 digits.
            let mut text = Vec::new();
            if set.table().is_some() {
                push_general(&mut text, score, 17)
            } else {
                push_as_redis(&mut text, score)
            }
            reply.bulk(text);
        }
    }
    Ok(())
}
