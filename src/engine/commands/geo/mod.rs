//! Places: sorted sets whose scores are positions.

mod query;
mod search;

use self::query::Form;
use super::sorted_sets::{AddOptions, add_scored};
use crate::engine::algorithms::geo::{self, Point};
use crate::engine::args::{self, is};
use crate::engine::spec::Keys;
use crate::engine::types::SortedSet;
use crate::engine::{Args, Engine, Failure, Outcome, Spec};
use crate::model::Servers;
use crate::resp::Replies;

#[rustfmt::skip]
pub(super) const COMMANDS: &[Spec] = &[
    Spec::write("geoadd", -5, add).since(3, 2).options(servers_for_add),
    Spec::read("geopos", -2, positions).since(3, 2),
    Spec::read("geohash", -2, hashes).since(3, 2),
    Spec::read("geodist", -4, distance).since(3, 2),
    Spec::write("georadius", -6, |e, a| search::run(e, a, Form::AroundPoint, true))
        .with_keys(Keys::Find(|args, each| radius_keys(args, 6, each))).since(3, 2)
        .options(|args| servers_for_radius(args, 6)),
    Spec::write("georadiusbymember", -5, |e, a| search::run(e, a, Form::AroundMember, true))
        .with_keys(Keys::Find(|args, each| radius_keys(args, 5, each))).since(3, 2)
        .options(|args| servers_for_radius(args, 5)),
    Spec::read("georadius_ro", -6, |e, a| search::run(e, a, Form::AroundPoint, false)).since(3, 2),
    Spec::read("georadiusbymember_ro", -5, |e, a| search::run(e, a, Form::AroundMember, false)).since(3, 2),
    Spec::read("geosearch", -7, |e, a| search::run(e, a, Form::Search, false)).since(6, 2),
    Spec::write("geosearchstore", -8, |e, a| search::run(e, a, Form::Search, true))
        .keys(1, 2, 1).since(6, 2).options(servers_for_search),
];

/// The words from `first` on that are options, each with the word after it. A name that an option takes is not one.
fn options<'a>(args: Args<'a>, first: usize) -> impl Iterator<Item = (&'a [u8], Option<&'a [u8]>)> {
    let mut words = args.iter().copied().skip(first);
    std::iter::from_fn(move || {
        let word = words.next()?;
        let takes_name = ["store", "storedist", "frommember"].iter().any(|option| is(word, option));
        Some((word, if takes_name { words.next() } else { None }))
    })
}

fn radius_keys<'a>(args: Args<'a>, first_option: usize, each: &mut dyn FnMut(&'a [u8])) {
    let destination = options(args, first_option).filter_map(|(_, name)| name).last();
    args.get(1).copied().into_iter().chain(destination).for_each(each);
}

fn servers_for_add(args: Args<'_>) -> Servers {
    if args.get(2).is_some_and(|word| is_add_option(word)) { const { Servers::since(6, 2) } } else { Servers::ALL }
}

fn servers_for_radius(args: Args<'_>, first_option: usize) -> Servers {
    let has_any = options(args, first_option).any(|(word, _)| is(word, "any"));
    if has_any { const { Servers::since(6, 2) } } else { Servers::ALL }
}

fn servers_for_search(args: Args<'_>) -> Servers {
    let mut neighbours = args.get(2..).unwrap_or_default().windows(2).enumerate();
    let has_polygon =
        neighbours.any(|(at, words)| is(words[1], "bypolygon") && (at == 0 || !is(words[0], "frommember")));
    if has_polygon { const { Servers::since_valkey(9, 0) } } else { Servers::ALL }
}

fn is_add_option(word: &[u8]) -> bool {
    ["nx", "xx", "ch"].iter().any(|option| is(word, option))
}

fn point(longitude: &[u8], latitude: &[u8]) -> Outcome<Point> {
    let (longitude, latitude) = (args::float(longitude)?, args::float(latitude)?);
    Point::new(longitude, latitude)
        .ok_or_else(|| Failure::error(format!("ERR invalid longitude,latitude pair {longitude:.6},{latitude:.6}")))
}

fn meters_per_unit(word: &[u8]) -> Outcome<f64> {
    geo::meters_per_unit(word).ok_or(Failure::fixed("ERR unsupported unit provided. please use M, KM, FT, MI"))
}

fn locate(set: &SortedSet, member: &[u8]) -> Option<Point> {
    set.score(member).map(Point::from_score)
}

fn reply_point(reply: &mut Replies, point: Point) {
    reply.array(2);
    reply.double(point.longitude);
    reply.double(point.latitude);
}

fn add(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let mut options = AddOptions::default();
    let taken = args[2..].iter().take_while(|word| is_add_option(word) && options.take(word)).count();
    let (places @ [_, ..], []) = args[2 + taken..].as_chunks() else { return Err(Failure::SYNTAX) };
    if options.only_new && options.only_existing {
        return Err(Failure::SYNTAX);
    }
    let scored = places.iter().map(|[longitude, latitude, member]| Ok((*member, point(longitude, latitude)?.score())));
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
        [unit] => meters_per_unit(unit)?,
        _ => return Err(Failure::SYNTAX),
    };
    let set = engine.keys.read::<SortedSet>(args[1])?.unwrap_or_default();
    let ends = locate(&set, args[2]).zip(locate(&set, args[3]));
    engine.reply.bulk_or_null(ends.map(|(from, to)| geo::format_distance(from.meters_to(to) / unit)));
    Ok(())
}
