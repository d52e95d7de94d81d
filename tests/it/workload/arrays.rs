//! Commands on sparse arrays.

use super::sorted_sets::{member, repeated, several, split};
use crate::support::rng::Rng;

pub(super) fn command(rng: &mut Rng) -> Vec<Vec<u8>> {
    let key = format!("{}:{}", if rng.chance(0.03) { "l" } else { "a" }, rng.u8(..4));
    let line = match rng.u8(..10) {
        0 => format!("ARSET {key} {} {}", index(rng), several(rng, value)),
        1 => format!("ARMSET {key} {}", several(rng, |rng| format!("{} {}", index(rng), value(rng)))),
        2 => format!("ARDEL {key} {}", repeated(rng, 3, index)),
        3 => format!("ARDELRANGE {key} {}", repeated(rng, 2, index)),
        4 => format!("ARINSERT {key} {}", several(rng, value)),
        5 | 6 => format!("ARRING {key} {} {}", rng.u8(..16), several(rng, value)),
        7 => format!("ARSEEK {key} {}", index(rng)),
        8 => format!("{} {key} {}", rng.pick(&["ARGET", "ARMGET", "ARLASTITEMS"]), rng.u8(..20)),
        _ => format!("AROP {key} {} {}", repeated(rng, 2, index), rng.pick(&["SUM", "MAX", "XOR", "USED"])),
    };
    split(&line)
}

fn index(rng: &mut Rng) -> String {
    if rng.chance(0.05) { *rng.pick(&[5000, 1 << 40, u64::MAX - 2, u64::MAX - 1]) } else { rng.u64(..24) }.to_string()
}

fn value(rng: &mut Rng) -> String {
    match rng.u8(..4) {
        0 => (f64::from(rng.i16(..)) / 100.0).to_string(),
        1 => rng.pick(&["1.0", "-0.0", "007", "1e3", "9223372036854775807"]).to_string(),
        _ => member(rng),
    }
}
