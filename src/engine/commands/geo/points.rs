//! Parses, looks up and replies with positions.

use crate::engine::algorithms::geo::{self, Point};
use crate::engine::types::SortedSet;
use crate::engine::{Failure, Outcome, args};
use crate::resp::Replies;

pub(super) fn parse_point(longitude: &[u8], latitude: &[u8]) -> Outcome<Point> {
    let (longitude, latitude) = (args::float(longitude)?, args::float(latitude)?);
    Point::new(longitude, latitude)
        .ok_or_else(|| Failure::error(format!("ERR invalid longitude,latitude pair {longitude:.6},{latitude:.6}")))
}

pub(super) fn parse_unit(arg: &[u8]) -> Outcome<f64> {
    geo::meters_per_unit(arg).ok_or(Failure::fixed("ERR unsupported unit provided. please use M, KM, FT, MI"))
}

pub(super) fn locate(set: &SortedSet, member: &[u8]) -> Option<Point> {
    set.score(member).map(Point::from_score)
}

pub(super) fn reply_point(reply: &mut Replies, point: Point) {
    reply.array(2);
    reply.double(point.longitude);
    reply.double(point.latitude);
}
