//! Moving items from the end of one list to another, and waiting for them.

use std::time::Duration;

use super::push_name;
use super::take::{end, pop_event};
use crate::engine::commands::popping::{positive_count, wait};
use crate::engine::types::{Bytes, End, List};
use crate::engine::value::Collection;
use crate::engine::{Args, Class, Engine, Failure, Outcome, args};
use crate::resp::Replies;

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
                let (count, is_bulk) = (positive_count(count)?, args::is(order, "bulk"));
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
        if self.batch.is_some() {
            engine.reply.array(items.len());
        }
        items.iter().for_each(|item| engine.reply.bulk(item));

        if is_same && self.batch.is_some() {
            engine.changed(Class::List, pop_event(self.from), self.source);
            engine.changed(Class::List, push_name(self.to), self.destination);
        } else {
            engine.changed(Class::List, push_name(self.to), self.destination);
            engine.shrunk(Class::List, pop_event(self.from), self.source, left);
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
        engine.log_instead(&words);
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
