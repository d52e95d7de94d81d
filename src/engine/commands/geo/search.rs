//! Finds the members inside a shape, and replies with them or stores them.

use super::points::reply_point;
use super::query::{DistanceOrder, GeoQuery, SearchCommand};
use crate::engine::algorithms::geo::{GeoSearch, Point, format_distance};
use crate::engine::algorithms::quicksort;
use crate::engine::commands::sorted_sets::store;
use crate::engine::types::{SortedSet, scores_by_member};
use crate::engine::{Args, Engine, Outcome};
use crate::model::Servers;
use crate::resp::Replies;

struct GeoMatch<'a> {
    member: &'a [u8],
    score: f64,
    meters: f64,
}

pub(super) fn search(engine: &mut Engine, args: Args<'_>, form: SearchCommand, may_store: bool) -> Outcome {
    let set = engine.keys.read::<SortedSet>(args[if form == SearchCommand::Search && may_store { 2 } else { 1 }])?;
    let query = GeoQuery::parse(args, form, may_store, set.as_deref())?;
    let is_before_7 = engine.may_be_aof_from(const { Servers::before(7, 0) });
    let (matches, unit) = match set.as_deref().zip(query.search.as_ref()) {
        Some((set, search)) => (find(set, search, &query, is_before_7), search.meters_per_unit),
        None => (Vec::new(), 1.0),
    };
    let Some(destination) = query.destination else {
        engine.reply.array(matches.len());
        matches.iter().for_each(|found| reply_match(&mut engine.reply, found, &query, unit));
        return Ok(());
    };
    engine.budget.claim(matches.iter().map(|found| SortedSet::member_size(found.member)).sum())?;
    let score = |found: &GeoMatch<'_>| if query.stores_distance { found.meters / unit } else { found.score };
    let result = SortedSet::from_scores(scores_by_member(matches.iter().map(|found| (found.member, score(found)))));
    store(engine, destination, result, if form == SearchCommand::Search { "geosearchstore" } else { "georadiusstore" });
    Ok(())
}

fn find<'a>(set: &'a SortedSet, search: &GeoSearch, query: &GeoQuery<'_>, is_before_7: bool) -> Vec<GeoMatch<'a>> {
    let count = query.count.unwrap_or(usize::MAX);
    let nearby = search.score_ranges().into_iter().flat_map(|scores| {
        set.range(set.ranks_within(|(_, score)| score < scores.start, |(_, score)| score >= scores.end, false))
    });
    let inside = nearby.filter_map(|(member, score)| {
        let point = Point::from_score(score);
        let meters = search.meters_if_inside(point)?;
        let meters = if is_before_7 { search.center.haversine_meters_to(point) } else { meters };
        // Rounding can make the distance to a point on the far side of the earth NaN.
        (!meters.is_nan()).then_some(GeoMatch { member, score, meters })
    });
    let mut matches: Vec<_> = inside.take(if query.takes_any { count } else { usize::MAX }).collect();
    let Some(order) = &query.order else { return matches };
    let compare = |a: &GeoMatch<'_>, b: &GeoMatch<'_>| match order {
        DistanceOrder::NearestFirst => a.meters.total_cmp(&b.meters),
        DistanceOrder::FarthestFirst => b.meters.total_cmp(&a.meters),
    };
    if count < matches.len() {
        quicksort::keep_smallest(&mut matches, count, compare)
    } else {
        matches.sort_by(compare)
    }
    matches
}

fn reply_match(reply: &mut Replies, found: &GeoMatch<'_>, query: &GeoQuery<'_>, meters_per_unit: f64) {
    if query.detail_count() > 0 {
        reply.array(1 + query.detail_count());
    }
    reply.bulk(found.member);
    if query.with_distance {
        reply.bulk(format_distance(found.meters / meters_per_unit));
    }
    if query.with_score {
        reply.int(found.score as i64);
    }
    if query.with_position {
        reply_point(reply, Point::from_score(found.score));
    }
}
