//! The words of a search for places.

use super::{locate, meters_per_unit, point};
use crate::engine::algorithms::geo::{Point, Search, Shape};
use crate::engine::args::{self, Rest};
use crate::engine::types::SortedSet;
use crate::engine::{Args, Failure, Outcome};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// `GEORADIUS`
    AroundPoint,
    /// `GEORADIUSBYMEMBER`
    AroundMember,
    /// `GEOSEARCH`
    Search,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    NearestFirst,
    FarthestFirst,
}

#[derive(Default)]
pub(super) struct Query<'a> {
    /// `None` only where the key is missing.
    pub(super) search: Option<Search>,
    pub(super) order: Option<Order>,
    pub(super) count: Option<usize>,
    /// The first `count` that are found will do.
    pub(super) takes_any: bool,
    pub(super) with_distance: bool,
    pub(super) with_score: bool,
    pub(super) with_position: bool,
    pub(super) destination: Option<&'a [u8]>,
    pub(super) stores_distance: bool,
}

/// Where to search, as far as the words have said.
#[derive(Default)]
struct Region {
    center: Option<Point>,
    is_from_member: bool,
    /// With the meters in its unit.
    shape: Option<(Shape, f64)>,
}

impl<'a> Query<'a> {
    pub(super) fn parse(args: Args<'a>, form: Form, may_store: bool, set: Option<&SortedSet>) -> Outcome<Self> {
        let (mut query, mut region, mut rest) = (Query::default(), Region::default(), Rest(&args[2..]));
        match form {
            Form::AroundPoint => {
                region.center = Some(point(rest.word()?, rest.word()?)?);
                region.shape = Some(circle(&mut rest)?);
            }
            Form::AroundMember if set.is_none() => rest = Rest(&args[5..]),
            Form::AroundMember => {
                region.center_on(set, rest.word()?)?;
                region.shape = Some(circle(&mut rest)?);
            }
            Form::Search if may_store => (query.destination, rest) = (Some(args[1]), Rest(&args[3..])),
            Form::Search => {}
        }
        while !rest.is_empty() {
            let is_taken = query.take_option(&mut rest)?
                || may_store && query.take_store_option(&mut rest, form)?
                || form == Form::Search && region.take_option(&mut rest, set)?;
            if !is_taken {
                return Err(Failure::SYNTAX);
            }
        }
        if query.destination.is_some() && query.details() > 0 {
            let what = if form == Form::Search { "GEOSEARCHSTORE" } else { "STORE option in GEORADIUS" };
            let text = format!("ERR {what} is not compatible with WITHDIST, WITHHASH and WITHCOORD options");
            return Err(Failure::error(text));
        }
        if form == Form::Search {
            region.check(args[0])?;
        }
        if query.takes_any && query.count.is_none() {
            return Err(Failure::fixed("ERR the ANY argument requires COUNT argument"));
        }
        if query.count.is_some() && !query.takes_any {
            query.order.get_or_insert(Order::NearestFirst);
        }
        query.search = region.into_search();
        Ok(query)
    }

    /// How many things a reply says of each place beside its name.
    pub(super) fn details(&self) -> usize {
        usize::from(self.with_distance) + usize::from(self.with_score) + usize::from(self.with_position)
    }

    fn take_option(&mut self, rest: &mut Rest<'a>) -> Outcome<bool> {
        if rest.option("withdist") {
            self.with_distance = true;
        } else if rest.option("withhash") {
            self.with_score = true;
        } else if rest.option("withcoord") {
            self.with_position = true;
        } else if rest.option("any") {
            self.takes_any = true;
        } else if rest.option("asc") {
            self.order = Some(Order::NearestFirst);
        } else if rest.option("desc") {
            self.order = Some(Order::FarthestFirst);
        } else if rest.option("count") {
            let count @ 1.. = rest.int()? else { return Err(Failure::fixed("ERR COUNT must be > 0")) };
            self.count = Some(count as usize);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn take_store_option(&mut self, rest: &mut Rest<'a>, form: Form) -> Outcome<bool> {
        let stores_distance = rest.option("storedist");
        if !stores_distance && (form == Form::Search || !rest.option("store")) {
            return Ok(false);
        }
        self.stores_distance = stores_distance;
        if form != Form::Search {
            self.destination = Some(rest.word()?);
        }
        Ok(true)
    }
}

impl Region {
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
        matches!(self.shape, Some((Shape::Polygon(_), _)))
    }

    /// An option may be repeated, but not follow one that rules it out.
    fn take_option(&mut self, rest: &mut Rest<'_>, set: Option<&SortedSet>) -> Outcome<bool> {
        let (left, shape, is_polygon) = (rest.0.len(), self.shape.as_ref().map(|(shape, _)| shape), self.is_polygon());
        if !is_polygon && (self.is_from_member || self.center.is_none()) && rest.option("frommember") {
            self.center_on(set, rest.word()?)?;
        } else if !is_polygon && !self.is_from_member && rest.option("fromlonlat") {
            self.center = Some(point(rest.word()?, rest.word()?)?);
        } else if left > 2 && matches!(shape, None | Some(Shape::Circle { .. })) && rest.option("byradius") {
            self.shape = Some(circle(rest)?);
        } else if left > 3 && matches!(shape, None | Some(Shape::Box { .. })) && rest.option("bybox") {
            self.shape = Some(rectangle(rest)?);
        } else if left > 2 && (shape.is_none() || is_polygon) && !self.has_center() && rest.option("bypolygon") {
            self.shape = Some((polygon(rest)?, 1.0));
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

    fn into_search(self) -> Option<Search> {
        let (shape, meters_per_unit) = self.shape?;
        let center = if let Shape::Polygon(corners) = &shape { Point::amid(corners) } else { self.center? };
        Some(Search { center, shape, meters_per_unit })
    }
}

fn length(rest: &mut Rest<'_>, name: &str) -> Outcome<f64> {
    args::float(rest.word()?).map_err(|_| Failure::error(format!("ERR need numeric {name}")))
}

fn circle(rest: &mut Rest<'_>) -> Outcome<(Shape, f64)> {
    let radius = length(rest, "radius")?;
    if radius < 0.0 {
        return Err(Failure::fixed("ERR radius cannot be negative"));
    }
    Ok((Shape::Circle { radius }, meters_per_unit(rest.word()?)?))
}

fn rectangle(rest: &mut Rest<'_>) -> Outcome<(Shape, f64)> {
    let (width, height) = (length(rest, "width")?, length(rest, "height")?);
    if width < 0.0 || height < 0.0 {
        return Err(Failure::fixed("ERR height or width cannot be negative"));
    }
    Ok((Shape::Box { width, height }, meters_per_unit(rest.word()?)?))
}

fn polygon(rest: &mut Rest<'_>) -> Outcome<Shape> {
    let corners = rest.int().or(Err(Failure::fixed("ERR invalid number of vertices")))?;
    if !(3..=rest.0.len() as i64 / 2).contains(&corners) {
        return Err(Failure::fixed("ERR GEOSEARCH BYPOLYGON must have at least 3 vertices"));
    }
    (0..corners).map(|_| point(rest.word()?, rest.word()?)).collect::<Outcome<_>>().map(Shape::Polygon)
}
