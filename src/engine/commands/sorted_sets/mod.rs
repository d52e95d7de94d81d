//! The table of sorted set commands.

mod algebra;
mod layout;
mod members;
mod pop;
mod range;
mod store;

pub(super) use members::{AddOptions, add_scored};
pub(super) use store::store;

use self::algebra::SortedSetOperation::{Difference, Intersection, Union};
use self::layout::ScoreEnd;
use self::range::RangeBy;
use crate::engine::args::is;
use crate::engine::spec::Keys;
use crate::engine::{Args, Spec};
use crate::model::Servers;

const DESTINATION_AND_SOURCES: Keys = Keys::Counted { count: 2, step: 1, destination: true };

#[rustfmt::skip]
pub(super) const COMMANDS: &[Spec] = &[
    Spec::write("zadd", -4, members::add).options(servers_for_add),
    Spec::write("zincrby", 4, members::increment),
    Spec::write("zrem", -3, members::remove),
    Spec::read("zcard", 2, members::count),
    Spec::read("zscore", 3, members::score),
    Spec::read("zmscore", -3, members::scores).since(6, 2),
    Spec::read("zrank", -3, |e, a| members::rank(e, a, ScoreEnd::Min)),
    Spec::read("zrevrank", -3, |e, a| members::rank(e, a, ScoreEnd::Max)),
    Spec::read("zrandmember", -2, members::random).since(6, 2),
    Spec::read("zscan", -3, members::scan).since(2, 8),

    Spec::read("zrange", -4, |e, a| range::list(e, a, None)),
    Spec::read("zrevrange", -4, |e, a| range::list(e, a, Some((RangeBy::Rank, ScoreEnd::Max)))),
    Spec::read("zrangebyscore", -4, |e, a| range::list(e, a, Some((RangeBy::Score, ScoreEnd::Min)))),
    Spec::read("zrevrangebyscore", -4, |e, a| range::list(e, a, Some((RangeBy::Score, ScoreEnd::Max)))),
    Spec::read("zrangebylex", -4, |e, a| range::list(e, a, Some((RangeBy::Lex, ScoreEnd::Min)))).since(2, 8),
    Spec::read("zrevrangebylex", -4, |e, a| range::list(e, a, Some((RangeBy::Lex, ScoreEnd::Max)))).since(2, 8),
    Spec::write("zrangestore", -5, range::copy).keys(1, 2, 1).since(6, 2),
    Spec::read("zcount", 4, |e, a| range::count(e, a, RangeBy::Score)),
    Spec::read("zlexcount", 4, |e, a| range::count(e, a, RangeBy::Lex)).since(2, 8),
    Spec::write("zremrangebyrank", 4, |e, a| range::remove(e, a, RangeBy::Rank)),
    Spec::write("zremrangebyscore", 4, |e, a| range::remove(e, a, RangeBy::Score)),
    Spec::write("zremrangebylex", 4, |e, a| range::remove(e, a, RangeBy::Lex)).since(2, 8),

    Spec::write("zpopmin", -2, |e, a| pop::from_key(e, a, ScoreEnd::Min)).since(5, 0),
    Spec::write("zpopmax", -2, |e, a| pop::from_key(e, a, ScoreEnd::Max)).since(5, 0),
    Spec::write("bzpopmin", -3, |e, a| pop::blocking_pop(e, a, ScoreEnd::Min)).keys(1, -2, 1).since(5, 0).blocking(),
    Spec::write("bzpopmax", -3, |e, a| pop::blocking_pop(e, a, ScoreEnd::Max)).keys(1, -2, 1).since(5, 0).blocking(),
    Spec::write("zmpop", -4, |e, a| pop::many(e, &a[1..], None)).counted_keys(1).since(7, 0),
    Spec::write("bzmpop", -5, |e, a| pop::many(e, &a[2..], Some(a[1])))
        .counted_keys(2).since(7, 0).blocking(),

    Spec::read("zunion", -3, |e, a| algebra::list(e, a, Union)).counted_keys(1).since(6, 2),
    Spec::read("zinter", -3, |e, a| algebra::list(e, a, Intersection)).counted_keys(1).since(6, 2),
    Spec::read("zdiff", -3, |e, a| algebra::list(e, a, Difference)).counted_keys(1).since(6, 2),
    Spec::read("zintercard", -3, algebra::count_common).counted_keys(1).since(7, 0),
    Spec::write("zunionstore", -4, |e, a| algebra::store_result(e, a, Union))
        .with_keys(DESTINATION_AND_SOURCES).options(algebra::servers_for),
    Spec::write("zinterstore", -4, |e, a| algebra::store_result(e, a, Intersection))
        .with_keys(DESTINATION_AND_SOURCES).options(algebra::servers_for),
    Spec::write("zdiffstore", -4, |e, a| algebra::store_result(e, a, Difference))
        .with_keys(DESTINATION_AND_SOURCES).since(6, 2),
];

fn servers_for_add(args: Args<'_>) -> Servers {
    if args.get(2).and_then(|arg| arg.first()).is_some_and(u8::is_ascii_digit) {
        return Servers::ALL;
    }
    let mut options = args.iter().skip(2).take_while(|arg| AddOptions::default().set_flag(arg));
    match options.clone().next() {
        None => Servers::ALL,
        _ if options.any(|arg| is(arg, "gt") || is(arg, "lt")) => const { Servers::since(6, 2) },
        _ => const { Servers::since(3, 0) },
    }
}
