//! Geospatial commands, which store positions as the scores of a sorted set.

mod points;
mod query;
mod search;

use self::points::{locate, parse_point, parse_unit, reply_point};
use self::query::SearchCommand;
use super::sorted_sets::{AddOptions, add_scored};
use crate::engine::algorithms::geo::{self, Point};
use crate::engine::args::is;
use crate::engine::spec::Keys;
use crate::engine::types::SortedSet;
use crate::engine::{Args, Engine, Failure, Outcome, Spec};
use crate::model::Servers;

#[rustfmt::skip]
pub(super) const COMMANDS: &[Spec] = &[
    Spec::write("geoadd", -5, add).since(3, 2).options(servers_for_add),
    Spec::read("geopos", -2, positions).since(3, 2),
    Spec::read("geohash", -2, hashes).since(3, 2),
    Spec::read("geodist", -4, distance).since(3, 2),
    Spec::write("georadius", -6, |e, a| search::search(e, a, SearchCommand::AroundPoint, true))
        .with_keys(Keys::Find(|args, each| radius_keys(args, 6, each))).since(3, 2)
        .options(|args| servers_for_radius(args, 6)),
    Spec::write("georadiusbymember", -5, |e, a| search::search(e, a, SearchCommand::AroundMember, true))
        .with_keys(Keys::Find(|args, each| radius_keys(args, 5, each))).since(3, 2)
        .options(|args| servers_for_radius(args, 5)),
    Spec::read("georadius_ro", -6, |e, a| search::search(e, a, SearchCommand::AroundPoint, false)).since(3, 2),
    Spec::read("georadiusbymember_ro", -5, |e, a| search::search(e, a, SearchCommand::AroundMember, false)).since(3, 2),
    Spec::read("geosearch", -7, |e, a| search::search(e, a, SearchCommand::Search, false)).since(6, 2),
    Spec::write("geosearchstore", -8, |e, a| search::search(e, a, SearchCommand::Search, true))
        .keys(1, 2, 1).since(6, 2).options(servers_for_search),
];

/// Iterates over the options from index `first` on, each with the key or member that it takes, if any. That name is
/// never mistaken for an option.
fn options<'a>(args: Args<'a>, first: usize) -> impl Iterator<Item = (&'a [u8], Option<&'a [u8]>)> {
    let mut argv = args.iter().copied().skip(first);
    std::iter::from_fn(move || {
        let arg = argv.next()?;
        let takes_name = ["store", "storedist", "frommember"].iter().any(|option| is(arg, option));
        Some((arg, if takes_name { argv.next() } else { None }))
    })
}

fn radius_keys<'a>(args: Args<'a>, first_option: usize, each: &mut dyn FnMut(&'a [u8])) {
    let destination = options(args, first_option).filter_map(|(_, name)| name).last();
    args.get(1).copied().into_iter().chain(destination).for_each(each);
}

fn servers_for_add(args: Args<'_>) -> Servers {
    if args.get(2).is_some_and(|arg| is_add_option(arg)) { const { Servers::since(6, 2) } } else { Servers::ALL }
}

fn servers_for_radius(args: Args<'_>, first_option: usize) -> Servers {
    let has_any = options(args, first_option).any(|(arg, _)| is(arg, "any"));
    if has_any { const { Servers::since(6, 2) } } else { Servers::ALL }
}

fn servers_for_search(args: Args<'_>) -> Servers {
    let mut pairs = args.get(2..).unwrap_or_default().windows(2).enumerate();
    let has_polygon = pairs.any(|(at, pair)| is(pair[1], "bypolygon") && (at == 0 || !is(pair[0], "frommember")));
    if has_polygon { const { Servers::since_valkey(9, 0) } } else { Servers::ALL }
}

fn is_add_option(arg: &[u8]) -> bool {
    ["nx", "xx", "ch"].iter().any(|option| is(arg, option))
}

fn add(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let mut options = AddOptions::default();
    let taken = args[2..].iter().take_while(|arg| is_add_option(arg) && options.set_flag(arg)).count();
    let (positions @ [_, ..], []) = args[2 + taken..].as_chunks() else { return Err(Failure::SYNTAX) };
    if options.only_new && options.only_existing {
        return Err(Failure::SYNTAX);
    }
    let scored =
        positions.iter().map(|[longitude, latitude, member]| Ok((*member, parse_point(longitude, latitude)?.score())));
    add_scored(engine, args[1], options, &scored.collect::<Outcome<Vec<_>>>()?)
}

fn positions(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let set = engine.keys.read::<SortedSet>(args[1])?.unwrap_or_default();
    engine.reply.array(args.len() - 2);
    for member in &args[2..] {
        match locate(&set, member) {
            Some(point) => reply_point(&mut engine.reply, point),
            None => engine.reply.null_array(),
        }
    }
    Ok(())
}

fn hashes(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let set = engine.keys.read::<SortedSet>(args[1])?.unwrap_or_default();
    engine.reply.array(args.len() - 2);
    args[2..].iter().for_each(|member| engine.reply.bulk_or_null(locate(&set, member).map(Point::geohash)));
    Ok(())
}

fn distance(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let unit = match args[4..] {
        [] => 1.0,
        [unit] => parse_unit(unit)?,
        _ => return Err(Failure::SYNTAX),
    };
    let set = engine.keys.read::<SortedSet>(args[1])?.unwrap_or_default();
    let ends = locate(&set, args[2]).zip(locate(&set, args[3]));
    engine.reply.bulk_or_null(ends.map(|(from, to)| geo::format_distance(from.meters_to(to) / unit)));
    Ok(())
}
