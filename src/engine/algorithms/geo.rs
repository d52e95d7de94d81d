//! Geospatial positions as sorted set scores, and searches around them.
//!
//! A score interleaves 26 bits of longitude (the odd bits) with 26 of latitude, so a cell of the grid at any
//! coarser level is one range of scores. The order of floating-point operations here is Redis's, to the last bit.

use std::f64::consts::PI;
use std::ops::Range;

const MAX_LONGITUDE: f64 = 180.0;
/// Where the Web Mercator map ends.
const MAX_LATITUDE: f64 = 85.051_128_78;
const FINEST_LEVEL: u32 = 26;
const EARTH_RADIUS_METERS: f64 = 6_372_797.560_856;
const HALF_EQUATOR_METERS: f64 = 20_037_726.37;
const RADIANS_PER_DEGREE: f64 = PI / 180.0;

/// The offsets east and north of the central cell and its neighbours, in the order that Redis scans them.
const SCAN_ORDER: [(i32, i32); 9] = [(0, 0), (0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)];

/// A position, in degrees.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Point {
    pub(crate) longitude: f64,
    pub(crate) latitude: f64,
}

impl Point {
    /// Returns `None` if the position is outside the map.
    pub(crate) fn new(longitude: f64, latitude: f64) -> Option<Self> {
        (longitude.abs() <= MAX_LONGITUDE && latitude.abs() <= MAX_LATITUDE).then_some(Self { longitude, latitude })
    }

    /// Returns the center of the score's cell. `ZADD` can store any score, so every score maps to some point.
    pub(crate) fn from_score(score: f64) -> Self {
        let bits = match score {
            ..0.0 => score as i64 as u64,
            _ if score >= u64::MAX as f64 => 0,
            _ => score as u64,
        };
        let cell = Cell { column: even_bits(bits >> 1), row: even_bits(bits), level: FINEST_LEVEL };
        let Area { west, east, south, north } = cell.area();
        Self {
            longitude: ((west + east) / 2.0).clamp(-MAX_LONGITUDE, MAX_LONGITUDE),
            latitude: ((south + north) / 2.0).clamp(-MAX_LATITUDE, MAX_LATITUDE),
        }
    }

    /// Returns the point on the surface above the three-dimensional mean of `points`.
    pub(crate) fn centroid(points: &[Point]) -> Self {
        let [x, y, z] = points.iter().fold([0.0; 3], |[x, y, z], point| {
            let (longitude, latitude) = (radians(point.longitude), radians(point.latitude));
            [x + latitude.cos() * longitude.cos(), y + latitude.cos() * longitude.sin(), z + latitude.sin()]
        });
        let latitude = z.atan2((x * x + y * y).sqrt());
        Self { longitude: y.atan2(x) / RADIANS_PER_DEGREE, latitude: latitude / RADIANS_PER_DEGREE }
    }

    pub(crate) fn score(self) -> f64 {
        Cell::around(self, FINEST_LEVEL, MAX_LATITUDE).bits() as f64
    }

    /// Returns the standard geohash, whose grid reaches the poles. Redis always makes its last character `0`.
    pub(crate) fn geohash(self) -> [u8; 11] {
        const ALPHABET: &[u8; 32] = b"0123456789bcdefghjkmnpqrstuvwxyz";
        let bits = Cell::around(self, FINEST_LEVEL, 90.0).bits();
        std::array::from_fn(|at| if at < 10 { ALPHABET[(bits >> (47 - 5 * at)) as usize % 32] } else { b'0' })
    }

    pub(crate) fn meters_to(self, other: Self) -> f64 {
        let is_on_meridian = radians(self.longitude) == radians(other.longitude);
        if is_on_meridian { self.meridian_meters_to(other) } else { self.haversine_meters_to(other) }
    }

    /// Returns the haversine distance. Redis before 7 uses it even along a meridian, where its last bit can differ from
    /// that of [`Self::meters_to`].
    pub(crate) fn haversine_meters_to(self, other: Self) -> f64 {
        let half_sine = |from: f64, to: f64| ((radians(to) - radians(from)) / 2.0).sin();
        let across = half_sine(self.longitude, other.longitude);
        let up = half_sine(self.latitude, other.latitude);
        let haversine = up * up + radians(self.latitude).cos() * radians(other.latitude).cos() * across * across;
        2.0 * EARTH_RADIUS_METERS * haversine.sqrt().asin()
    }

    /// Returns whether the point is inside the polygon: a line due east then crosses an odd number of its sides.
    fn is_within(self, vertices: &[Point]) -> bool {
        let crosses = |(to, from): &(&Point, &Point)| {
            let (across, up) = (from.longitude - to.longitude, from.latitude - to.latitude);
            (to.latitude > self.latitude) != (from.latitude > self.latitude)
                && self.longitude < across * (self.latitude - to.latitude) / up + to.longitude
        };
        vertices.iter().zip(vertices.last().into_iter().chain(vertices)).filter(crosses).count() % 2 == 1
    }

    fn meridian_meters_to(self, other: Self) -> f64 {
        EARTH_RADIUS_METERS * (radians(other.latitude) - radians(self.latitude)).abs()
    }
}

/// Returns `None` for a unit that Redis does not know.
pub(crate) fn meters_per_unit(unit: &[u8]) -> Option<f64> {
    let units = [("m", 1.0), ("km", 1000.0), ("ft", 0.3048), ("mi", 1609.34)];
    units.into_iter().find(|(name, _)| unit.eq_ignore_ascii_case(name.as_bytes())).map(|(_, meters)| meters)
}

/// Formats a distance for a reply, with four decimals.
pub(crate) fn format_distance(distance: f64) -> String {
    let scaled = (distance * 10_000.0).round_ties_even() as u64;
    format!("{}.{:04}", scaled / 10_000, scaled % 10_000)
}

/// The area to search. Lengths are in the search's unit.
#[derive(Debug, Clone)]
pub(crate) enum GeoShape {
    Circle {
        radius: f64,
    },
    Box {
        width: f64,
        height: f64,
    },
    /// The vertices of a polygon whose sides are straight lines in degrees.
    Polygon(Vec<Point>),
}

#[derive(Debug)]
pub(crate) struct GeoSearch {
    pub(crate) center: Point,
    pub(crate) shape: GeoShape,
    pub(crate) meters_per_unit: f64,
}

impl GeoSearch {
    /// Returns the score ranges to scan, in Redis's order. If a huge search makes Redis scan a range twice, the range
    /// appears twice here too.
    pub(crate) fn score_ranges(&self) -> Vec<Range<f64>> {
        let bounds = self.bounds();
        let middle = self.central_cell(&bounds);
        let area = middle.area();
        let is_unneeded = |east: i32, north: i32| {
            (north < 0 && area.south < bounds.south)
                || (north > 0 && area.north > bounds.north)
                || (east < 0 && area.west < bounds.west)
                || (east > 0 && area.east > bounds.east)
        };
        let mut neighbours: Vec<_> = SCAN_ORDER[1..]
            .iter()
            .filter(|&&(east, north)| middle.level < 2 || !is_unneeded(east, north))
            .map(|&(east, north)| middle.step(east, north))
            .collect();
        neighbours.dedup();
        std::iter::once(middle).chain(neighbours).map(Cell::scores).collect()
    }

    /// Returns the point's distance from the center in meters, if it is inside the shape.
    pub(crate) fn meters_if_inside(&self, point: Point) -> Option<f64> {
        let exceeds = |meters: f64, limit: f64| meters > limit * self.meters_per_unit;
        match self.shape {
            GeoShape::Circle { radius } => {
                Some(self.center.meters_to(point)).filter(|&meters| !exceeds(meters, radius))
            }
            GeoShape::Box { width, height } => {
                let same_latitude = Point { longitude: self.center.longitude, ..point };
                let outside = exceeds(point.meridian_meters_to(self.center), height / 2.0)
                    || exceeds(point.meters_to(same_latitude), width / 2.0);
                (!outside).then(|| self.center.meters_to(point))
            }
            GeoShape::Polygon(ref vertices) => point.is_within(vertices).then(|| self.center.meters_to(point)),
        }
    }

    /// Returns how far the shape extends from its center to the east, to the north and in any direction, in meters.
    fn extent(&self) -> [f64; 3] {
        let extent = match self.shape {
            GeoShape::Circle { radius } => [radius; 3],
            GeoShape::Box { width, height } => {
                let (east, north) = (width / 2.0, height / 2.0);
                [east, north, (east * east + north * north).sqrt()]
            }
            GeoShape::Polygon(ref vertices) => {
                let Area { west, east, south, north } = Area::around(vertices);
                let meters = [(west, north), (east, north), (west, south), (east, south)]
                    .map(|(longitude, latitude)| self.center.meters_to(Point { longitude, latitude }));
                [meters.into_iter().fold(0.0, f64::max); 3]
            }
        };
        extent.map(|length| length * self.meters_per_unit)
    }

    fn bounds(&self) -> Area {
        if let GeoShape::Polygon(vertices) = &self.shape {
            return Area::around(vertices);
        }
        let Point { longitude, latitude } = self.center;
        let [east, north, _] = self.extent();
        let up = north / EARTH_RADIUS_METERS / RADIANS_PER_DEGREE;
        let poleward_edge = if latitude < 0.0 { latitude - up } else { latitude + up };
        let across = east / EARTH_RADIUS_METERS / radians(poleward_edge).cos() / RADIANS_PER_DEGREE;
        Area { west: longitude - across, east: longitude + across, south: latitude - up, north: latitude + up }
    }

    /// Returns a cell that is large enough for it and its eight neighbours to cover the shape.
    fn central_cell(&self, bounds: &Area) -> Cell {
        let cell = Cell::around(self.center, self.estimated_level(), MAX_LATITUDE);
        let falls_short = cell.step(0, 1).area().north < bounds.north
            || cell.step(0, -1).area().south > bounds.south
            || cell.step(1, 0).area().east < bounds.east
            || cell.step(-1, 0).area().west > bounds.west;
        if falls_short && cell.level > 1 { Cell::around(self.center, cell.level - 1, MAX_LATITUDE) } else { cell }
    }

    fn estimated_level(&self) -> u32 {
        let [.., radius] = self.extent();
        if radius == 0.0 {
            return FINEST_LEVEL;
        }
        let doublings = (0..32).take_while(|&n| radius * f64::from(1u32 << n) < HALF_EQUATOR_METERS).count();
        // Cells narrow towards the poles.
        let polar = [66.0, 80.0].into_iter().filter(|&limit| self.center.latitude.abs() > limit).count();
        (doublings.saturating_sub(1 + polar) as u32).clamp(1, FINEST_LEVEL)
    }
}

struct Area {
    west: f64,
    east: f64,
    south: f64,
    north: f64,
}

impl Area {
    fn around(points: &[Point]) -> Self {
        let empty = Area { west: MAX_LONGITUDE, east: -MAX_LONGITUDE, south: MAX_LATITUDE, north: -MAX_LATITUDE };
        points.iter().fold(empty, |area, point| Area {
            west: area.west.min(point.longitude),
            east: area.east.max(point.longitude),
            south: area.south.min(point.latitude),
            north: area.north.max(point.latitude),
        })
    }
}

/// A cell of the grid that has 2^level columns and as many rows.
#[derive(Clone, Copy, PartialEq)]
struct Cell {
    column: u32,
    row: u32,
    level: u32,
}

impl Cell {
    fn around(point: Point, level: u32, max_latitude: f64) -> Self {
        let slot = |degrees: f64, max: f64| ((degrees + max) / (2.0 * max) * f64::from(1u32 << level)) as u32;
        Self { column: slot(point.longitude, MAX_LONGITUDE), row: slot(point.latitude, max_latitude), level }
    }

    fn bits(self) -> u64 {
        spread_bits(self.column) << 1 | spread_bits(self.row)
    }

    fn scores(self) -> Range<f64> {
        let shift = 2 * (FINEST_LEVEL - self.level);
        (self.bits() << shift) as f64..((self.bits() + 1) << shift) as f64
    }

    fn area(self) -> Area {
        let edge = |slot: u32, max: f64| f64::from(slot) / f64::from(1u32 << self.level) * (2.0 * max) - max;
        Area {
            west: edge(self.column, MAX_LONGITUDE),
            east: edge(self.column.wrapping_add(1), MAX_LONGITUDE),
            south: edge(self.row, MAX_LATITUDE),
            north: edge(self.row.wrapping_add(1), MAX_LATITUDE),
        }
    }

    /// Returns a neighbouring cell, wrapping around the map. A point on the far edge lies one slot past the grid, and
    /// that coordinate wraps only if it is moved.
    fn step(self, east: i32, north: i32) -> Self {
        let shift = |slot: u32, by| if by == 0 { slot } else { slot.wrapping_add_signed(by) % (1 << self.level) };
        Self { column: shift(self.column, east), row: shift(self.row, north), ..self }
    }
}

fn radians(degrees: f64) -> f64 {
    degrees * RADIANS_PER_DEGREE
}

/// The masks for interleaving bits. Mask `n` keeps alternate groups of 2^n bits.
const GROUP_MASKS: [u64; 6] = [
    0x5555_5555_5555_5555,
    0x3333_3333_3333_3333,
    0x0f0f_0f0f_0f0f_0f0f,
    0x00ff_00ff_00ff_00ff,
    0x0000_ffff_0000_ffff,
    0x0000_0000_ffff_ffff,
];

fn spread_bits(slot: u32) -> u64 {
    (0..5).rfold(u64::from(slot), |bits, n| (bits | bits << (1 << n)) & GROUP_MASKS[n])
}

fn even_bits(bits: u64) -> u32 {
    (0..5).fold(bits & GROUP_MASKS[0], |bits, n| (bits | bits >> (1 << n)) & GROUP_MASKS[n + 1]) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    // The expected values are replies of Redis 8.10.
    const PALERMO: f64 = 3_479_099_956_230_698.0;
    const CATANIA: f64 = 3_479_447_370_796_909.0;

    #[test]
    fn a_position_has_the_score_and_geohash_that_redis_gives() {
        assert_eq!(Point::new(13.361389, 38.115556).unwrap().score(), PALERMO);
        let stored = Point::from_score(PALERMO);
        assert_eq!(stored, Point { longitude: 13.361389338970184, latitude: 38.1155563954963 });
        assert_eq!(&stored.geohash(), b"sqc8b49rny0");
    }

    #[test]
    fn positions_off_the_map_are_refused() {
        assert_eq!([Point::new(180.1, 0.0), Point::new(0.0, -85.06), Point::new(f64::NAN, 0.0)], [None; 3]);
    }

    #[test]
    fn distances_have_four_decimals() {
        let meters = Point::from_score(PALERMO).meters_to(Point::from_score(CATANIA));
        assert_eq!(format_distance(meters), "166274.1516");
        assert_eq!(format_distance(meters / meters_per_unit(b"MI").unwrap()), "103.3182");
    }

    #[test]
    fn a_search_finds_what_lies_inside_its_shape() {
        let found = |shape| {
            let search = GeoSearch { center: Point::new(15.0, 37.0).unwrap(), shape, meters_per_unit: 1000.0 };
            let ranges = search.score_ranges();
            let scanned = ranges.iter().flat_map(|range| [PALERMO, CATANIA].into_iter().filter(|s| range.contains(s)));
            scanned.filter(|&score| search.meters_if_inside(Point::from_score(score)).is_some()).collect::<Vec<_>>()
        };
        assert_eq!(found(GeoShape::Circle { radius: 100.0 }), [CATANIA]);
        assert_eq!(found(GeoShape::Circle { radius: 200.0 }), [PALERMO, CATANIA]);
        assert_eq!(found(GeoShape::Box { width: 400.0, height: 200.0 }), [CATANIA]);
        assert!(found(GeoShape::Circle { radius: 0.0 }).is_empty());
    }
}
