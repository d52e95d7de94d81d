//! Geo commands.

use super::sorted_sets::{member, repeated, several, split};
use crate::support::rng::Rng;

pub(super) fn command(rng: &mut Rng) -> Vec<Vec<u8>> {
    let key = format!("{}:{}", if rng.chance(0.03) { "l" } else { "g" }, rng.u8(..3));
    let found = format!("found:{}", rng.u8(..4));
    let choice = *rng.pick(&["", "", "ASC", "COUNT 3", "DESC COUNT 9", "COUNT 4 ANY"]);
    let radius = format!("{} {}", rng.u16(..400), rng.pick(&["km", "mi", "m", "ft"]));
    let store = *rng.pick(&["STORE", "STOREDIST"]);
    let line = match rng.u8(..10) {
        0..4 => {
            let places = several(rng, |rng| format!("{} {}", position(rng), member(rng)));
            format!("GEOADD {key} {} {places}", rng.pick(&["", "", "NX", "XX CH"]))
        }
        4 => format!("GEORADIUS {key} {} {radius} {choice} {store} {found}", position(rng)),
        5 => format!("GEORADIUSBYMEMBER {key} {} {radius} {choice} {store} {found}", member(rng)),
        6..9 => {
            let region = match rng.u8(..3) {
                0 => format!("FROMMEMBER {} BYRADIUS {radius}", member(rng)),
                1 => format!("FROMLONLAT {} BYBOX {} {radius}", position(rng), rng.u16(..400)),
                _ => format!("BYPOLYGON 4 {}", repeated(rng, 4, position)),
            };
            format!("GEOSEARCHSTORE {found} {key} {region} {choice} {}", rng.pick(&["", "STOREDIST"]))
        }
        _ => format!("{} {key} {} {}", rng.pick(&["GEOPOS", "GEOHASH", "GEODIST"]), member(rng), member(rng)),
    };
    split(&line)
}

/// Returns a position. Half of them lie on a small grid, so that distances tie.
fn position(rng: &mut Rng) -> String {
    let is_on_grid = rng.bool();
    let [east, north] = [12.0, 36.0].map(|from| from + if is_on_grid { rng.u8(..4).into() } else { rng.f64() * 4.0 });
    format!("{east} {north}")
}
