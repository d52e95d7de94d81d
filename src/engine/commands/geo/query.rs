//! Parses the arguments of a geo search.

use super::points::{locate, parse_point, parse_unit};
use crate::engine::algorithms::geo::{GeoSearch, GeoShape, Point};
use crate::engine::args::{self, ArgCursor};
use crate::engine::types::SortedSet;
use crate::engine::{Args, Failure, Outcome};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SearchCommand {
    /// `GEORADIUS`
    AroundPoint,
    /// `GEORADIUSBYMEMBER`
    AroundMember,
    /// `GEOSEARCH`
    Search,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum DistanceOrder {
    NearestFirst,
    FarthestFirst,
}

#[derive(Default)]
pub(super) struct GeoQuery<'a> {
    /// The search to run. It is `None` only if the key does not exist.
    pub(super) search: Option<GeoSearch>,
    pub(super) order: Option<DistanceOrder>,
    pub(super) count: Option<usize>,
    /// `ANY`: stop at the first `count` matches.
    pub(super) takes_any: bool,
    pub(super) with_distance: bool,
    pub(super) with_score: bool,
    pub(super) with_position: bool,
    pub(super) destination: Option<&'a [u8]>,
    pub(super) stores_distance: bool,
}

/// The search area, as far as it has been parsed.
#[derive(Default)]
struct SearchArea {
    center: Option<Point>,
    is_from_member: bool,
    /// The shape, and the number of meters in its unit.
    shape: Option<(GeoShape, f64)>,
}

impl<'a> GeoQuery<'a> {
    pub(super) fn parse(
        args: Args<'a>,
        form: SearchCommand,
        may_store: bool,
        set: Option<&SortedSet>,
    ) -> Outcome<Self> {
        let mut query = GeoQuery::default();
        let mut area = SearchArea::default();
        let mut rest = ArgCursor(&args[2..]);
        match form {
            SearchCommand::AroundPoint => {
                area.center = Some(parse_point(rest.next_arg()?, rest.next_arg()?)?);
                area.shape = Some(parse_circle(&mut rest)?);
            }
            SearchCommand::AroundMember if set.is_none() => rest = ArgCursor(&args[5..]),
            SearchCommand::AroundMember => {
                area.center_on(set, rest.next_arg()?)?;
                area.shape = Some(parse_circle(&mut rest)?);
            }
            SearchCommand::Search if may_store => {
                query.destination = Some(args[1]);
                rest = ArgCursor(&args[3..]);
            }
            SearchCommand::Search => {}
        }
        while !rest.is_empty() {
            let is_taken = query.take_option(&mut rest)?
                || may_store && query.take_store_option(&mut rest, form)?
                || form == SearchCommand::Search && area.take_option(&mut rest, set)?;
            if !is_taken {
                return Err(Failure::SYNTAX);
            }
        }
        if query.destination.is_some() && query.detail_count() > 0 {
            let what = if form == SearchCommand::Search { "GEOSEARCHSTORE" } else { "STORE option in GEORADIUS" };
            let text = format!("ERR {what} is not compatible with WITHDIST, WITHHASH and WITHCOORD options");
            return Err(Failure::error(text));
        }
        if form == SearchCommand::Search {
            area.check(args[0])?;
        }
        if query.takes_any && query.count.is_none() {
            return Err(Failure::fixed("ERR the ANY argument requires COUNT argument"));
        }
        if query.count.is_some() && !query.takes_any {
            query.order.get_or_insert(DistanceOrder::NearestFirst);
        }
        query.search = area.into_search();
        Ok(query)
    }

    /// Returns how many items the reply has for each match, besides its name.
    pub(super) fn detail_count(&self) -> usize {
        usize::from(self.with_distance) + usize::from(self.with_score) + usize::from(self.with_position)
    }

    fn take_option(&mut self, rest: &mut ArgCursor<'a>) -> Outcome<bool> {
        if rest.option("withdist") {
            self.with_distance = true;
        } else if rest.option("withhash") {
            self.with_score = true;
        } else if rest.option("withcoord") {
            self.with_position = true;
        } else if rest.option("any") {
            self.takes_any = true;
        } else if rest.option("asc") {
            self.order = Some(DistanceOrder::NearestFirst);
        } else if rest.option("desc") {
            self.order = Some(DistanceOrder::FarthestFirst);
        } else if rest.option("count") {
            let count @ 1.. = rest.int()? else { return Err(Failure::fixed("ERR COUNT must be > 0")) };
            self.count = Some(count as usize);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn take_store_option(&mut self, rest: &mut ArgCursor<'a>, form: SearchCommand) -> Outcome<bool> {
        let stores_distance = rest.option("storedist");
        if !stores_distance && (form == SearchCommand::Search || !rest.option("store")) {
            return Ok(false);
        }
        self.stores_distance = stores_distance;
        if form != SearchCommand::Search {
            self.destination = Some(rest.next_arg()?);
        }
        Ok(true)
    }
}

impl SearchArea {
    fn center_on(&mut self, set: Option<&SortedSet>, member: &[u8]) -> Outcome {
        const MISSING: Failure = Failure::fixed("ERR could not decode requested zset member");
        self.center = set.map(|set| locate(set, member).ok_or(MISSING)).transpose()?;
        self.is_from_member = true;
        Ok(())
    }

    fn has_center(&self) -> bool {
        self.is_from_member || self.center.is_some()
    }

    fn is_polygon(&self) -> bool {
        matches!(self.shape, Some((GeoShape::Polygon(_), _)))
    }

    /// Consumes the next option if it describes the area. An option may be repeated, but must not follow one that
    /// conflicts with it.
    fn take_option(&mut self, rest: &mut ArgCursor<'_>, set: Option<&SortedSet>) -> Outcome<bool> {
        let remaining = rest.0.len();
        let is_polygon = self.is_polygon();
        let shape = self.shape.as_ref().map(|(shape, _)| shape);
        if !is_polygon && (self.is_from_member || self.center.is_none()) && rest.option("frommember") {
            self.center_on(set, rest.next_arg()?)?;
        } else if !is_polygon && !self.is_from_member && rest.option("fromlonlat") {
            self.center = Some(parse_point(rest.next_arg()?, rest.next_arg()?)?);
        } else if remaining > 2 && matches!(shape, None | Some(GeoShape::Circle { .. })) && rest.option("byradius") {
            self.shape = Some(parse_circle(rest)?);
        } else if remaining > 3 && matches!(shape, None | Some(GeoShape::Box { .. })) && rest.option("bybox") {
            self.shape = Some(parse_box(rest)?);
        } else if remaining > 2 && (shape.is_none() || is_polygon) && !self.has_center() && rest.option("bypolygon") {
            self.shape = Some((parse_polygon(rest)?, 1.0));
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn check(&self, command: &[u8]) -> Outcome {
        let missing = match self.shape {
            _ if !self.has_center() && !self.is_polygon() => "FROMMEMBER or FROMLONLAT",
            None => "BYRADIUS and BYBOX",
            Some(_) => return Ok(()),
        };
        Err(Failure::error([b"ERR exactly one of ", missing.as_bytes(), b" can be specified for ", command].concat()))
    }

    fn into_search(self) -> Option<GeoSearch> {
        let (shape, meters_per_unit) = self.shape?;
        let center = if let GeoShape::Polygon(vertices) = &shape { Point::centroid(vertices) } else { self.center? };
        Some(GeoSearch { center, shape, meters_per_unit })
    }
}

fn parse_length(rest: &mut ArgCursor<'_>, name: &str) -> Outcome<f64> {
    args::float(rest.next_arg()?).map_err(|_| Failure::error(format!("ERR need numeric {name}")))
}

fn parse_circle(rest: &mut ArgCursor<'_>) -> Outcome<(GeoShape, f64)> {
    let radius = parse_length(rest, "radius")?;
    if radius < 0.0 {
        return Err(Failure::fixed("ERR radius cannot be negative"));
    }
    Ok((GeoShape::Circle { radius }, parse_unit(rest.next_arg()?)?))
}

fn parse_box(rest: &mut ArgCursor<'_>) -> Outcome<(GeoShape, f64)> {
    let (width, height) = (parse_length(rest, "width")?, parse_length(rest, "height")?);
    if width < 0.0 || height < 0.0 {
        return Err(Failure::fixed("ERR height or width cannot be negative"));
    }
    Ok((GeoShape::Box { width, height }, parse_unit(rest.next_arg()?)?))
}

fn parse_polygon(rest: &mut ArgCursor<'_>) -> Outcome<GeoShape> {
    let vertices = rest.int().or(Err(Failure::fixed("ERR invalid number of vertices")))?;
    if !(3..=rest.0.len() as i64 / 2).contains(&vertices) {
        return Err(Failure::fixed("ERR GEOSEARCH BYPOLYGON must have at least 3 vertices"));
    }
    (0..vertices)
        .map(|_| parse_point(rest.next_arg()?, rest.next_arg()?))
        .collect::<Outcome<_>>()
        .map(GeoShape::Polygon)
}
