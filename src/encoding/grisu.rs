//! The Grisu2 algorithm (Loitsch, 2010), with which Redis 7.2 and later print doubles. Its digits always round-trip,
//! but for about one number in 500 they are not the shortest or closest, which is what Rust would print.

use std::sync::LazyLock;

use rustc_apfloat::Float;
use rustc_apfloat::ieee::X87DoubleExtended;

const FIRST_POWER: i32 = -348;
const POWER_STEP: i32 = 8;

/// Every eighth power of ten, as a 64-bit significand and its binary exponent.
static POWERS: LazyLock<Vec<(u64, i32)>> = LazyLock::new(|| {
    let parse = |power| format!("1e{power}").parse::<X87DoubleExtended>().ok();
    let powers = (FIRST_POWER..=340).step_by(POWER_STEP as usize).filter_map(parse);
    powers.map(|power| (power.to_bits() as u64, power.ilogb() - 63)).collect()
});

/// Returns `(digits, exponent)` such that the finite, positive `number` is `digits * 10^exponent`.
pub(super) fn decimal(number: f64) -> (u128, i32) {
    const HIDDEN_BIT: u64 = 1 << 52;
    let stored_exponent = (number.to_bits() >> 52) as i32;
    let fraction = number.to_bits() % HIDDEN_BIT;
    // The unit is a quarter of the last place, so that the midpoints to both neighbours are integers.
    let exact = 4 * if stored_exponent == 0 { fraction } else { fraction + HIDDEN_BIT };
    let (low, high) = (exact - if exact == 4 * HIDDEN_BIT { 1 } else { 2 }, exact + 2);
    let shift = high.leading_zeros();
    let (factor, point, power) = scaling(stored_exponent.max(1) - 1077 - shift as i32);
    let [low, exact, high] =
        [low, exact, high].map(|bound| (u128::from(bound << shift) * u128::from(factor) + (1 << 63)) >> 64);
    // Each product may be off by one, so only this narrower interval is certain to round-trip.
    let (low, high) = (low + 1, high - 1);

    let mut place: i32 = 9;
    loop {
        let unit = 10u128.pow(place.max(0).unsigned_abs()) << point;
        let scale = 10u128.pow(place.min(0).unsigned_abs());
        let width = (high - low) * scale;
        let target = (high - exact) * scale;
        let mut digits = high * scale / unit;
        let mut below = high * scale % unit;
        if below < width || (below == width && place >= 0) {
            while width - below >= unit && (below + unit).abs_diff(target) < below.abs_diff(target) {
                digits -= 1;
                below += unit;
            }
            return (digits, place - power);
        }
        place -= 1;
    }
}

/// Finds a power of ten that scales a 64-bit number with this binary exponent to 32 to 60 fractional bits. Returns its
/// significand, the number of fractional bits, and the power.
fn scaling(exponent: i32) -> (u64, i32, i32) {
    let guess = (f64::from(-exponent - 87) * std::f64::consts::LOG10_2) as i32;
    let mut index = (guess - FIRST_POWER) / POWER_STEP;
    loop {
        let (factor, factor_exponent) = POWERS[index as usize];
        match -(exponent + factor_exponent + 64) {
            ..32 => index -= 1,
            61.. => index += 1,
            point => return (factor, point, FIRST_POWER + index * POWER_STEP),
        }
    }
}
