//! Finding the places within a shape, to list or to store.

use super::query::{Form, Order, Query};
use super::reply_point;
use crate::engine::algorithms::geo::{Point, Search, format_distance};
use crate::engine::algorithms::quicksort;
use crate::engine::commands::sorted_sets::store;
use crate::engine::types::{SortedSet, by_member};
use crate::engine::{Args, Engine, Outcome};
use crate::model::Servers;
use crate::resp::Replies;

struct Place<'a> {
    member: &'a [u8],
    score: f64,
    meters: f64,
}

pub(super) fn run(engine: &mut Engine, args: Args<'_>, form: Form, may_store: bool) -> Outcome {
    let set = engine.keys.read::<SortedSet>(args[if form == Form::Search && may_store { 2 } else { 1 }])?;
    let query = Query::parse(args, form, may_store, set.as_deref())?;
    let is_before_7 = engine.may_replay_for(const { Servers::before(7, 0) });
    let (places, unit) = match set.as_deref().zip(query.search.as_ref()) {
        Some((set, search)) => (find(set, search, &query, is_before_7), search.meters_per_unit),
        None => (Vec::new(), 1.0),
    };
    let Some(destination) = query.destination else {
        engine.reply.array(places.len());
        places.iter().for_each(|place| describe(&mut engine.reply, place, &query, unit));
        return Ok(());
    };
    engine.budget.claim(places.iter().map(|place| SortedSet::cost_of(place.member)).sum())?;
    let score = |place: &Place<'_>| if query.stores_distance { place.meters / unit } else { place.score };
    let found = SortedSet::from_scores(by_member(places.iter().map(|place| (place.member, score(place)))));
    store(engine, destination, found, if form == Form::Search { "geosearchstore" } else { "georadiusstore" });
    Ok(())
}

fn find<'a>(set: &'a SortedSet, search: &Search, query: &Query<'_>, is_before_7: bool) -> Vec<Place<'a>> {
    let count = query.count.unwrap_or(usize::MAX);
    let nearby = search.score_ranges().into_iter().flat_map(|scores| {
        set.range(set.ranks_within(|(_, score)| score < scores.start, |(_, score)| score >= scores.end, false))
    });
    let inside = nearby.filter_map(|(member, score)| {
        let point = Point::from_score(score);
        let meters = search.meters_if_inside(point)?;
        let meters = if is_before_7 { search.center.haversine_meters_to(point) } else { meters };
        // Rounding can put a point on the far side of the earth at no distance that is a number.
        (!meters.is_nan()).then_some(Place { member, score, meters })
    });
    let mut places: Vec<_> = inside.take(if query.takes_any { count } else { usize::MAX }).collect();
    let Some(order) = &query.order else { return places };
    let compare = |a: &Place<'_>, b: &Place<'_>| match order {
        Order::NearestFirst => a.meters.total_cmp(&b.meters),
        Order::FarthestFirst => b.meters.total_cmp(&a.meters),
    };
    match count < places.len() {
        true => quicksort::keep_least(&mut places, count, compare),
        false => places.sort_by(compare),
    }
    places
}

fn describe(reply: &mut Replies, place: &Place<'_>, query: &Query<'_>, meters_per_unit: f64) {
    if query.details() > 0 {
        reply.array(1 + query.details());
    }
    reply.bulk(place.member);
    if query.with_distance {
        reply.bulk(format_distance(place.meters / meters_per_unit));
    }
    if query.with_score {
        reply.int(place.score as i64);
    }
    if query.with_position {
        reply_point(reply, Point::from_score(place.score));
    }
}
