//! The commands that move items from one list to another, and their blocking forms.

use std::time::Duration;

use super::ends::{parse_end, pop_event, push_name};
use crate::engine::commands::pop::{block_on_keys, positive_count};
use crate::engine::types::{Bytes, End, List};
use crate::engine::value::Collection;
use crate::engine::{Args, Class, Engine, Failure, Outcome, args};
use crate::resp::Replies;

/// A move of items from one list to another, or within one list.
struct Move<'a> {
    source: &'a [u8],
    destination: &'a [u8],
    from: End,
    to: End,
    /// The batch of `LMOVEM`. It is `None` for the commands that move one item and reply with it alone.
    batch: Option<MoveBatch>,
}

#[derive(Clone, Copy)]
struct MoveBatch {
    count: usize,
    /// `EXACTLY`: nothing moves unless the source has `count` items.
    is_exact: bool,
    /// `BULK`: the items keep their order, whichever ends are used. Otherwise they are pushed one by one.
    is_bulk: bool,
}

impl MoveBatch {
    const ONE: MoveBatch = MoveBatch { count: 1, is_exact: true, is_bulk: true };

    fn parse(args: Args<'_>) -> Outcome<MoveBatch> {
        match *args {
            [] => Ok(MoveBatch::ONE),
            [limit, count, order] if args::is(limit, "count") || args::is(limit, "exactly") => {
                let count = positive_count(count)?;
                let is_bulk = args::is(order, "bulk");
                let batch = MoveBatch { count, is_exact: args::is(limit, "exactly"), is_bulk };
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
        Ok(Move { from: parse_end(args[3])?, to: parse_end(args[4])?, ..Move::rotation(args) })
    }

    /// Returns the number of items moved. Writes the reply unless that number is 0.
    fn run(&self, engine: &mut Engine) -> Outcome<usize> {
        let batch = self.batch.unwrap_or(MoveBatch::ONE);
        let destination_type_check = engine.keys.write::<List>(self.destination).map(drop);
        let source = engine.keys.write::<List>(self.source)?;
        let Some(source) = source.filter(|list| !batch.is_exact || list.len() >= batch.count) else { return Ok(0) };
        destination_type_check?;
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
        if self.batch.is_some() {
            engine.reply.array(items.len());
        }
        items.iter().for_each(|item| engine.reply.bulk(item));

        if is_same && self.batch.is_some() {
            engine.changed(Class::List, pop_event(self.from), self.source);
            engine.changed(Class::List, push_name(self.to), self.destination);
        } else {
            engine.changed(Class::List, push_name(self.to), self.destination);
            engine.elements_removed(Class::List, pop_event(self.from), self.source, left);
        }
        Ok(items.len())
    }

    fn null_reply(&self) -> fn(&mut Replies) {
        if self.batch.is_some() { Replies::null_array } else { Replies::null }
    }

    fn run_now(&self, engine: &mut Engine) -> Outcome {
        if self.run(engine)? == 0 {
            self.null_reply()(&mut engine.reply);
        }
        Ok(())
    }

    /// Moves the items or blocks. Propagates the non-blocking command `name` with `operands`.
    fn run_or_wait(&self, engine: &mut Engine, timeout: Option<Duration>, name: &[u8], operands: Args<'_>) -> Outcome {
        let moved = self.run(engine)?;
        if moved == 0 {
            return block_on_keys(engine, &[self.source], timeout, self.null_reply());
        }
        let mut args = [&[name], operands].concat();
        let mut digits = itoa::Buffer::new();
        if let Some(batch) = self.batch {
            args.extend(
                ["EXACTLY", digits.format(moved), if batch.is_bulk { "BULK" } else { "OBO" }].map(str::as_bytes),
            );
        }
        engine.propagate_as(&args);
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
    Move { batch: Some(MoveBatch::parse(&args[5..])?), ..ends }.run_now(engine)
}

pub(super) fn blocking_rotate(engine: &mut Engine, args: Args<'_>) -> Outcome {
    Move::rotation(args).run_or_wait(engine, args::timeout(args[3])?, b"RPOPLPUSH", &args[1..3])
}

pub(super) fn blocking_move_one(engine: &mut Engine, args: Args<'_>) -> Outcome {
    Move::parse(args)?.run_or_wait(engine, args::timeout(args[5])?, b"LMOVE", &args[1..5])
}

pub(super) fn blocking_move_many(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let ends = Move::parse(args)?;
    let timeout = args::timeout(args[5])?;
    Move { batch: Some(MoveBatch::parse(&args[6..])?), ..ends }.run_or_wait(engine, timeout, b"LMOVEM", &args[1..5])
}
