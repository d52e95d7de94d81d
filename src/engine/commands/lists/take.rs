//! Taking items from the end of a list, for the client or for another list, and waiting for them.

use std::time::Duration;

use super::{push_name, shrunk};
use crate::engine::args::{self, Rest};
use crate::engine::types::{Bytes, End, List};
use crate::engine::value::Collection;
use crate::engine::{Args, Blocked, Class, Engine, Failure, Outcome};
use crate::resp::Replies;

const BAD_COUNT: &str = "ERR count should be greater than 0";

fn end(word: &[u8]) -> Outcome<End> {
    match word {
        _ if args::is(word, "left") => Ok(End::Head),
        _ if args::is(word, "right") => Ok(End::Tail),
        _ => Err(Failure::SYNTAX),
    }
}

/// The event of a pop at `end`.
fn pop_event(end: End) -> &'static str {
    if end == End::Head { "lpop" } else { "rpop" }
}

fn pop_command(end: End) -> &'static [u8] {
    if end == End::Head { b"LPOP" } else { b"RPOP" }
}

/// Blocks on `keys`, or where that is not allowed, gives the reply `nothing`.
fn wait(engine: &mut Engine, keys: Args<'_>, timeout: Option<Duration>, nothing: fn(&mut Replies)) -> Outcome {
    if engine.may_block {
        let keys = keys.iter().map(|key| key.to_vec()).collect();
        return Err(Failure::Blocked(Box::new(Blocked { keys, timeout, retry_as: None })));
    }
    nothing(&mut engine.reply);
    Ok(())
}

/// Pops from the first of `keys` that exists, and returns it with the number of items taken. `header` starts the
/// reply, given both.
#[inline]
fn pop_first<'a>(
    engine: &mut Engine,
    keys: Args<'a>,
    (end, count): (End, usize),
    header: impl FnOnce(&mut Replies, &[u8], usize),
) -> Outcome<Option<(&'a [u8], usize)>> {
    for &key in keys {
        let Some(list) = engine.keys.write::<List>(key)? else { continue };
        let count = count.min(list.len());
        header(&mut engine.reply, key, count);
        list.pop(end, count, |item| engine.reply.bulk(item));
        if count > 0 {
            let left = list.len();
            shrunk(engine, pop_event(end), key, left);
        }
        return Ok(Some((key, count)));
    }
    Ok(None)
}

#[inline]
pub(super) fn pop(engine: &mut Engine, args: Args<'_>, end: End) -> Outcome {
    let count = match args {
        [_, _] => None,
        [_, _, count] => Some(args::at_least(0, count, "ERR value is out of range, must be positive")?),
        _ => return Err(Failure::wrong_arity(args[0])),
    };
    let header = |reply: &mut Replies, _: &[u8], taken| count.iter().for_each(|_| reply.array(taken));
    match pop_first(engine, &args[1..2], (end, count.unwrap_or(1)), header)? {
        None if count.is_some() => engine.reply.null_array(),
        None => engine.reply.null(),
        Some(_) => {}
    }
    Ok(())
}

pub(super) fn blocking_pop(engine: &mut Engine, args: Args<'_>, end: End) -> Outcome {
    let (keys, timeout) = (&args[1..args.len() - 1], args::timeout(args[args.len() - 1])?);
    let header = |reply: &mut Replies, key: &[u8], _| {
        reply.array(2);
        reply.bulk(key);
    };
    let Some((key, _)) = pop_first(engine, keys, (end, 1), header)? else {
        return wait(engine, keys, timeout, Replies::null_array);
    };
    engine.effects.log_instead(engine.keys.selected(), &[pop_command(end), key]);
    Ok(())
}

/// What `LMPOP` and `BLMPOP` share.
struct PopMany<'a> {
    keys: Args<'a>,
    end: End,
    count: usize,
}

impl<'a> PopMany<'a> {
    /// `words` starts at the number of keys.
    fn parse(words: Args<'a>) -> Outcome<Self> {
        let keys = args::at_least(1, words[0], "ERR numkeys should be greater than 0")?;
        let (keys, rest) = words[1..].split_at_checked(keys).ok_or(Failure::SYNTAX)?;
        let mut rest = Rest(rest);
        let end = end(rest.word()?)?;
        let count = if rest.option("count") { args::at_least(1, rest.word()?, BAD_COUNT)? } else { 1 };
        rest.end().map(|()| PopMany { keys, end, count })
    }

    /// Whether there was anything to pop.
    fn run(&self, engine: &mut Engine) -> Outcome<bool> {
        let header = |reply: &mut Replies, key: &[u8], taken| {
            reply.array(2);
            reply.bulk(key);
            reply.array(taken);
        };
        let Some((key, taken)) = pop_first(engine, self.keys, (self.end, self.count), header)? else {
            return Ok(false);
        };
        let mut digits = itoa::Buffer::new();
        engine
            .effects
            .log_instead(engine.keys.selected(), &[pop_command(self.end), key, digits.format(taken).as_bytes()]);
        Ok(true)
    }
}

pub(super) fn pop_many(engine: &mut Engine, args: Args<'_>) -> Outcome {
    if !PopMany::parse(&args[1..])?.run(engine)? {
        engine.reply.null_array();
    }
    Ok(())
}

pub(super) fn blocking_pop_many(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (pop, timeout) = (PopMany::parse(&args[2..])?, args::timeout(args[1])?);
    if pop.run(engine)? { Ok(()) } else { wait(engine, pop.keys, timeout, Replies::null_array) }
}

/// Items on their way from one list to another, or to the same.
struct Move<'a> {
    source: &'a [u8],
    destination: &'a [u8],
    from: End,
    to: End,
    /// `None` for the commands that move one item and reply with it alone.
    batch: Option<Batch>,
}

#[derive(Clone, Copy)]
struct Batch {
    count: usize,
    /// Nothing moves unless there are that many.
    is_exact: bool,
    /// The items keep their order, whichever the ends. Otherwise they are pushed one by one.
    is_bulk: bool,
}

impl Batch {
    const ONE: Batch = Batch { count: 1, is_exact: true, is_bulk: true };

    fn parse(words: Args<'_>) -> Outcome<Batch> {
        match *words {
            [] => Ok(Batch::ONE),
            [limit, count, order] if args::is(limit, "count") || args::is(limit, "exactly") => {
                let (count, is_bulk) = (args::at_least(1, count, BAD_COUNT)?, args::is(order, "bulk"));
                let batch = Batch { count, is_exact: args::is(limit, "exactly"), is_bulk };
                if is_bulk || args::is(order, "obo") { Ok(batch) } else { Err(Failure::SYNTAX) }
            }
            _ => Err(Failure::SYNTAX),
        }
    }
}

impl<'a> Move<'a> {
    fn rotation(args: Args<'a>) -> Self {
        Move { source: args[1], destination: args[2], from: End::Tail, to: End::Head, batch: None }
    }

    fn parse(args: Args<'a>) -> Outcome<Self> {
        Ok(Move { from: end(args[3])?, to: end(args[4])?, ..Move::rotation(args) })
    }

    /// Returns the number of items moved, and replies unless that is 0.
    fn run(&self, engine: &mut Engine) -> Outcome<usize> {
        let batch = self.batch.unwrap_or(Batch::ONE);
        let fits_destination = engine.keys.write::<List>(self.destination).map(drop);
        let source = engine.keys.write::<List>(self.source)?;
        let Some(source) = source.filter(|list| !batch.is_exact || list.len() >= batch.count) else { return Ok(0) };
        fits_destination?;
        let mut items = Vec::new();
        source.pop(self.from, batch.count, |item| items.push(Bytes::from(item)));
        let is_same = self.source == self.destination;
        let left = source.len() + if is_same { items.len() } else { 0 };

        if batch.is_bulk && self.from == self.to {
            items.reverse();
        }
        let destination = engine.keys.write_or_create::<List>(self.destination)?;
        items.iter().for_each(|item| destination.push(self.to, item));
        if self.to == End::Head {
            items.reverse();
        }
        self.batch.iter().for_each(|_| engine.reply.array(items.len()));
        items.iter().for_each(|item| engine.reply.bulk(item));

        if is_same && self.batch.is_some() {
            engine.changed(Class::List, pop_event(self.from), self.source);
            engine.changed(Class::List, push_name(self.to), self.destination);
        } else {
            engine.changed(Class::List, push_name(self.to), self.destination);
            shrunk(engine, pop_event(self.from), self.source, left);
        }
        Ok(items.len())
    }

    fn nothing(&self) -> fn(&mut Replies) {
        if self.batch.is_some() { Replies::null_array } else { Replies::null }
    }

    fn run_now(&self, engine: &mut Engine) -> Outcome {
        if self.run(engine)? == 0 {
            self.nothing()(&mut engine.reply);
        }
        Ok(())
    }

    /// What is logged is `name` with the `operands`, as a command that does not wait.
    fn run_or_wait(&self, engine: &mut Engine, timeout: Option<Duration>, name: &[u8], operands: Args<'_>) -> Outcome {
        let moved = self.run(engine)?;
        if moved == 0 {
            return wait(engine, &[self.source], timeout, self.nothing());
        }
        let (mut words, mut digits) = ([&[name], operands].concat(), itoa::Buffer::new());
        if let Some(batch) = self.batch {
            words.extend(
                ["EXACTLY", digits.format(moved), if batch.is_bulk { "BULK" } else { "OBO" }].map(str::as_bytes),
            );
        }
        engine.effects.log_instead(engine.keys.selected(), &words);
        Ok(())
    }
}

pub(super) fn rotate(engine: &mut Engine, args: Args<'_>) -> Outcome {
    Move::rotation(args).run_now(engine)
}

pub(super) fn move_one(engine: &mut Engine, args: Args<'_>) -> Outcome {
    Move::parse(args)?.run_now(engine)
}

pub(super) fn move_many(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let ends = Move::parse(args)?;
    Move { batch: Some(Batch::parse(&args[5..])?), ..ends }.run_now(engine)
}

pub(super) fn blocking_rotate(engine: &mut Engine, args: Args<'_>) -> Outcome {
    Move::rotation(args).run_or_wait(engine, args::timeout(args[3])?, b"RPOPLPUSH", &args[1..3])
}

pub(super) fn blocking_move_one(engine: &mut Engine, args: Args<'_>) -> Outcome {
    Move::parse(args)?.run_or_wait(engine, args::timeout(args[5])?, b"LMOVE", &args[1..5])
}

pub(super) fn blocking_move_many(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (ends, timeout) = (Move::parse(args)?, args::timeout(args[5])?);
    Move { batch: Some(Batch::parse(&args[6..])?), ..ends }.run_or_wait(engine, timeout, b"LMOVEM", &args[1..5])
}
