//! Sorted sets.

mod algebra;
mod members;
mod pop;
mod range;

pub(super) use members::{AddOptions, add_scored};

use self::algebra::Operation::{Difference, Intersection, Union};
use self::pop::End;
use self::range::By;
use crate::engine::args::is;
use crate::engine::spec::Keys;
use crate::engine::types::{Scored, SortedSet};
use crate::engine::value::Collection;
use crate::engine::{Args, Class, Engine, Spec};
use crate::model::Servers;
use crate::resp::Replies;

const DESTINATION_AND_SOURCES: Keys = Keys::Counted { count: 2, step: 1, destination: true };

#[rustfmt::skip]
pub(super) const COMMANDS: &[Spec] = &[
    Spec::write("zadd", -4, members::add).options(servers_for_add),
    Spec::write("zincrby", 4, members::increment),
    Spec::write("zrem", -3, members::remove),
    Spec::read("zcard", 2, members::count),
    Spec::read("zscore", 3, members::score),
    Spec::read("zmscore", -3, members::scores).since(6, 2),
    Spec::read("zrank", -3, |e, a| members::rank(e, a, End::Min)),
    Spec::read("zrevrank", -3, |e, a| members::rank(e, a, End::Max)),
    Spec::read("zrandmember", -2, members::random).since(6, 2),
    Spec::read("zscan", -3, members::scan).since(2, 8),

    Spec::read("zrange", -4, |e, a| range::list(e, a, None)),
    Spec::read("zrevrange", -4, |e, a| range::list(e, a, Some((By::Rank, End::Max)))),
    Spec::read("zrangebyscore", -4, |e, a| range::list(e, a, Some((By::Score, End::Min)))),
    Spec::read("zrevrangebyscore", -4, |e, a| range::list(e, a, Some((By::Score, End::Max)))),
    Spec::read("zrangebylex", -4, |e, a| range::list(e, a, Some((By::Name, End::Min)))).since(2, 8),
    Spec::read("zrevrangebylex", -4, |e, a| range::list(e, a, Some((By::Name, End::Max)))).since(2, 8),
    Spec::write("zrangestore", -5, range::copy).keys(1, 2, 1).since(6, 2),
    Spec::read("zcount", 4, |e, a| range::count(e, a, By::Score)),
    Spec::read("zlexcount", 4, |e, a| range::count(e, a, By::Name)).since(2, 8),
    Spec::write("zremrangebyrank", 4, |e, a| range::remove(e, a, By::Rank)),
    Spec::write("zremrangebyscore", 4, |e, a| range::remove(e, a, By::Score)),
    Spec::write("zremrangebylex", 4, |e, a| range::remove(e, a, By::Name)).since(2, 8),

    Spec::write("zpopmin", -2, |e, a| pop::from_key(e, a, End::Min)).since(5, 0),
    Spec::write("zpopmax", -2, |e, a| pop::from_key(e, a, End::Max)).since(5, 0),
    Spec::write("bzpopmin", -3, |e, a| pop::one_or_wait(e, a, End::Min)).keys(1, -2, 1).since(5, 0).blocking(),
    Spec::write("bzpopmax", -3, |e, a| pop::one_or_wait(e, a, End::Max)).keys(1, -2, 1).since(5, 0).blocking(),
    Spec::write("zmpop", -4, |e, a| pop::many(e, &a[1..], None)).counted_keys(1).since(7, 0),
    Spec::write("bzmpop", -5, |e, a| pop::many(e, &a[2..], Some(a[1])))
        .counted_keys(2).since(7, 0).blocking(),

    Spec::read("zunion", -3, |e, a| algebra::list(e, a, Union)).counted_keys(1).since(6, 2),
    Spec::read("zinter", -3, |e, a| algebra::list(e, a, Intersection)).counted_keys(1).since(6, 2),
    Spec::read("zdiff", -3, |e, a| algebra::list(e, a, Difference)).counted_keys(1).since(6, 2),
    Spec::read("zintercard", -3, algebra::count_common).counted_keys(1).since(7, 0),
    Spec::write("zunionstore", -4, |e, a| algebra::keep(e, a, Union))
        .with_keys(DESTINATION_AND_SOURCES).options(algebra::servers_for),
    Spec::write("zinterstore", -4, |e, a| algebra::keep(e, a, Intersection))
        .with_keys(DESTINATION_AND_SOURCES).options(algebra::servers_for),
    Spec::write("zdiffstore", -4, |e, a| algebra::keep(e, a, Difference))
        .with_keys(DESTINATION_AND_SOURCES).since(6, 2),
];

fn servers_for_add(args: Args<'_>) -> Servers {
    if args.get(2).and_then(|word| word.first()).is_some_and(u8::is_ascii_digit) {
        return Servers::ALL;
    }
    let mut options = args.iter().skip(2).take_while(|word| AddOptions::default().take(word));
    match options.clone().next() {
        None => Servers::ALL,
        _ if options.any(|word| is(word, "gt") || is(word, "lt")) => const { Servers::since(6, 2) },
        _ => const { Servers::since(3, 0) },
    }
}

/// Makes `set` the value of `key`, or deletes the key if it is empty, and replies with its size.
pub(super) fn store(engine: &mut Engine, key: &[u8], set: SortedSet, event: &'static str) {
    engine.reply.int(set.len());
    if set.len() == 0 {
        engine.delete(key);
    } else {
        engine.keys.set(key, set.into(), None);
        engine.changed(Class::SortedSet, event, key);
    }
}

/// How a reply lists members.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    Members,
    /// Each member, then its score.
    Flat,
    Pairs,
}

impl Layout {
    fn usual(reply: &Replies, with_scores: bool) -> Self {
        match with_scores {
            false => Layout::Members,
            true if reply.is_resp3() => Layout::Pairs,
            true => Layout::Flat,
        }
    }

    fn header(self, reply: &mut Replies, count: usize) {
        reply.array(if self == Layout::Flat { 2 * count } else { count });
    }

    fn item(self, reply: &mut Replies, (member, score): Scored<'_>) {
        if self == Layout::Pairs {
            reply.array(2);
        }
        reply.bulk(member);
        if self != Layout::Members {
            reply.double(score);
        }
    }

    /// The members at `ranks`, starting from the end `from`.
    fn items(self, reply: &mut Replies, set: &SortedSet, ranks: std::ops::Range<usize>, from: End) {
        match from {
            _ if !reply.is_wanted() => {}
            End::Min => set.range(ranks).for_each(|scored| self.item(reply, scored)),
            End::Max => set.range(ranks).rev().for_each(|scored| self.item(reply, scored)),
        }
    }
}
