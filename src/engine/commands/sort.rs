//! `SORT` and `SORT_RO`, over a list, a set or a sorted set.

use std::cmp::Ordering;
use std::ops::Range;

use crate::encoding::number::parse_double;
use crate::engine::algorithms::long_double::LongDouble;
use crate::engine::algorithms::quicksort;
use crate::engine::args::{self, ArgCursor};
use crate::engine::spec::Keys;
use crate::engine::types::{Bytes, End, Hash, List, Set, SortedSet};
use crate::engine::value::Collection;
use crate::engine::{Args, Class, Engine, Failure, Mode, Outcome, Spec};
use crate::model::KeyType;

pub(super) const COMMANDS: &[Spec] = &[
    Spec::write("sort", -2, |engine, args| Sort::parse(args, true)?.run(engine, args)).with_keys(Keys::Find(keys)),
    Spec::read("sort_ro", -2, |engine, args| Sort::parse(args, false)?.run(engine, args)).since(7, 0),
];

/// Reports the source and destination keys. The keys that `BY` and `GET` patterns name depend on the data, so they are
/// left out.
fn keys<'a>(args: Args<'a>, each: &mut dyn FnMut(&'a [u8])) {
    let destination = Sort::parse(args, true).ok().and_then(|sort| sort.destination);
    [args.get(1).copied(), destination].into_iter().flatten().for_each(each);
}

#[derive(Default)]
struct Sort<'a> {
    by: Option<&'a [u8]>,
    /// Whether `BY` had a pattern without a `*`, which disables sorting.
    is_unsorted: bool,
    is_alphabetic: bool,
    is_descending: bool,
    /// The offset and the count.
    limit: Option<(i64, i64)>,
    gets: Vec<&'a [u8]>,
    destination: Option<&'a [u8]>,
}

impl<'a> Sort<'a> {
    fn parse(args: Args<'a>, may_store: bool) -> Outcome<Self> {
        let mut sort = Sort::default();
        let mut rest = ArgCursor(args.get(2..).unwrap_or_default());
        while let Ok(arg) = rest.next_arg() {
            match arg {
                _ if args::is(arg, "asc") => sort.is_descending = false,
                _ if args::is(arg, "desc") => sort.is_descending = true,
                _ if args::is(arg, "alpha") => sort.is_alphabetic = true,
                _ if args::is(arg, "limit") && rest.0.len() >= 2 => sort.limit = Some((rest.int()?, rest.int()?)),
                _ if args::is(arg, "store") && may_store => sort.destination = Some(rest.next_arg()?),
                _ if args::is(arg, "get") => sort.gets.push(rest.next_arg()?),
                _ if args::is(arg, "by") => sort.is_unsorted |= find_star(sort.by.insert(rest.next_arg()?)).is_none(),
                _ => return Err(Failure::SYNTAX),
            }
        }
        Ok(sort)
    }

    fn run(mut self, engine: &mut Engine, args: Args<'_>) -> Outcome {
        // A set has no defined order, but a result that is stored or seen by a script must be the same on a replica.
        let is_set = engine.keys.get(args[1]).is_some_and(|value| value.key_type() == KeyType::Set);
        if self.is_unsorted && is_set && (self.destination.is_some() || engine.is_in_script) {
            self.is_unsorted = false;
            self.is_alphabetic = true;
            self.by = None;
        }
        let mut elements = self.elements(engine, args[1])?;
        if !self.is_unsorted {
            elements = self.sorted(engine, elements)?;
        }
        let mut stored = List::default();
        let patterns = if self.gets.is_empty() { &[&b"#"[..]] } else { &self.gets[..] };
        let count = elements.len().saturating_mul(patterns.len());
        engine.budget.claim(count.saturating_mul(size_of::<Bytes>()))?;
        match self.destination {
            Some(_) => engine.reply.int(count),
            None => engine.reply.array(count),
        }
        for element in &elements {
            for pattern in patterns {
                let found = look_up(engine, pattern, element)?;
                match self.destination {
                    Some(_) => stored.push(End::Tail, &found.unwrap_or_default()),
                    None => engine.reply.bulk_or_null(found),
                }
            }
        }
        let Some(destination) = self.destination else { return Ok(()) };
        if count > 0 {
            engine.keys.set(destination, stored.into(), None);
            engine.changed(Class::List, "sortstore", destination);
        } else if !engine.delete(destination) {
            return Ok(());
        }
        // Propagate explicitly: a key that expired during the lookups has propagated its `DEL`, which suppresses the
        // default.
        engine.propagate_as(args);
        Ok(())
    }

    /// Returns the positions that `LIMIT` keeps out of `length`.
    fn window(&self, length: usize) -> Range<usize> {
        let (offset, count) = self.limit.unwrap_or((0, -1));
        let start = offset.clamp(0, length as i64) as usize;
        start..usize::try_from(count).map_or(length, |count| start.saturating_add(count).min(length))
    }

    /// Returns all the elements. If sorting is disabled, returns only those of the result, in their final order.
    fn elements(&self, engine: &mut Engine, key: &[u8]) -> Outcome<Vec<Bytes>> {
        let Some(value) = engine.keys.get(key) else { return Ok(Vec::new()) };
        let is_backwards = self.is_unsorted && self.is_descending && value.key_type() != KeyType::Set;
        let wanted = |length| match self.window(length) {
            _ if !self.is_unsorted => 0..length,
            window if is_backwards => length - window.end..length - window.start,
            window => window,
        };
        let mut elements = Vec::new();
        let mut add = |element: Bytes| {
            engine.budget.claim(4 * size_of::<Bytes>() + element.len()).map(|()| elements.push(element))
        };
        match value.key_type() {
            KeyType::List => {
                let list = value.read::<List>()?;
                list.range(wanted(list.len())).try_for_each(|item| add(item.into()))?;
            }
            KeyType::Set => {
                let set = value.read::<Set>()?;
                wanted(set.len()).try_for_each(|position| add(set.at(position).into()))?;
            }
            KeyType::SortedSet => {
                let set = value.read::<SortedSet>()?;
                set.range(wanted(set.len())).try_for_each(|(member, _)| add(member.into()))?;
            }
            KeyType::String
            | KeyType::Hash
            | KeyType::Stream
            | KeyType::Array
            | KeyType::Module
            | KeyType::Bitmap
            | KeyType::Gcra
            | KeyType::PathHash
            | KeyType::KeyDbCron => return Err(Failure::WRONG_TYPE),
        }
        if is_backwards {
            elements.reverse();
        }
        Ok(elements)
    }

    fn sorted(&self, engine: &mut Engine, mut elements: Vec<Bytes>) -> Outcome<Vec<Bytes>> {
        let window = self.window(elements.len());
        let directed = |order: Ordering| if self.is_descending { order.reverse() } else { order };
        if self.is_alphabetic && self.by.is_none() {
            elements.sort_unstable_by(|a, b| directed(a.cmp(b)));
            return Ok(elements.drain(window).collect());
        }
        let weighted =
            elements.into_iter().map(|element| Ok((look_up(engine, self.by.unwrap_or(b"#"), &element)?, element)));
        let mut weighted = weighted.collect::<Outcome<Vec<_>>>()?;
        if self.is_alphabetic {
            // Nothing breaks ties here, so their order depends on using the same algorithms as Redis.
            let compare = |a: &(Option<Bytes>, Bytes), b: &(Option<Bytes>, Bytes)| directed(a.0.cmp(&b.0));
            if window.len() < weighted.len() {
                quicksort::keep_smallest(&mut weighted, window.end, compare)
            } else {
                weighted.sort_by(compare)
            }
            return Ok(weighted.drain(window).map(|(_, element)| element).collect());
        }
        let scored = weighted
            .into_iter()
            .map(|(weight, element)| Some((parse_weight(weight.as_deref(), engine.mode)?, element)));
        let not_numbers = Failure::fixed("ERR One or more scores can't be converted into double");
        let mut scored = scored.collect::<Option<Vec<_>>>().ok_or(not_numbers)?;
        scored.sort_unstable_by(|a, b| directed(a.partial_cmp(b).unwrap_or(Ordering::Equal)));
        Ok(scored.drain(window).map(|(_, element)| element).collect())
    }
}

/// Returns the bytes before the first NUL, because Redis reads patterns and weights as C strings.
fn before_nul(text: &[u8]) -> &[u8] {
    &text[..memchr::memchr(0, text).unwrap_or(text.len())]
}

fn find_star(pattern: &[u8]) -> Option<usize> {
    memchr::memchr(b'*', before_nul(pattern))
}

/// Parses a weight; a missing one counts as zero. A replay also accepts what older servers accepted, because a command
/// in an AOF is known to have succeeded.
fn parse_weight(weight: Option<&[u8]>, mode: Mode) -> Option<f64> {
    let Some(weight) = weight else { return Some(0.0) };
    let text = if mode == Mode::Replay { before_nul(weight).trim_ascii_start() } else { weight };
    if text.iter().any(|byte| byte.eq_ignore_ascii_case(&b'x')) {
        return LongDouble::parse(text)?.to_string().parse().ok();
    }
    match mode {
        Mode::Replay if text.is_empty() => Some(0.0),
        Mode::Replay => parse_double(text),
        Mode::Serve => args::float(text).ok(),
    }
}

/// Replaces the first `*` in `pattern` with `element`, and returns the string at that key, or the hash field named
/// after `->`.
fn look_up(engine: &mut Engine, pattern: &[u8], element: &[u8]) -> Outcome<Option<Bytes>> {
    if pattern == b"#" {
        return engine.budget.claim(element.len()).map(|()| Some(element.into()));
    }
    let Some(star) = find_star(pattern) else { return Ok(None) };
    let after = &pattern[star + 1..];
    let arrow = memchr::memmem::find(before_nul(after), b"->").filter(|arrow| arrow + 2 < before_nul(after).len());
    let key = [&pattern[..star], element, &after[..arrow.unwrap_or(after.len())]].concat();
    engine.expire_if_needed(&key);
    let found = engine.keys.get(&key).and_then(|value| match arrow {
        Some(arrow) => value.read::<Hash>().ok()?.get(&after[arrow + 2..]).map(|field| Bytes::from(field.value)),
        None => value.read_string().ok().map(|text| Bytes::from(&*text)),
    });
    engine.budget.claim(found.as_ref().map_or(0, |text| text.len())).map(|()| found)
}
