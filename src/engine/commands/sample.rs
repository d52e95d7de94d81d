//! Random sampling, for `SRANDMEMBER`, `SPOP`, `HRANDFIELD` and `ZRANDMEMBER`.

use std::collections::HashMap;

use crate::engine::{Failure, Outcome, args};

/// Parses a count whose sign selects a mode. It must be possible to negate it, which rules out `i64::MIN`.
pub(super) fn signed_count(arg: &[u8]) -> Outcome<i64> {
    const OUT_OF_RANGE: &str =
        "ERR value is out of range, value must between -9223372036854775807 and 9223372036854775807";
    Some(args::int(arg)?).filter(|&count| count != i64::MIN).ok_or(Failure::fixed(OUT_OF_RANGE))
}

/// Returns random positions below `length`. They are distinct if `count` is positive, and may repeat if it is negative.
pub(super) fn positions(rng: &mut fastrand::Rng, length: usize, count: i64) -> impl ExactSizeIterator<Item = usize> {
    let wanted = count.unsigned_abs() as usize;
    let wanted = if count < 0 && length > 0 { wanted } else { wanted.min(length) };
    // This is a Fisher-Yates shuffle that stores only the positions that it has moved.
    let mut moved = HashMap::new();
    (0..wanted).map(move |step| {
        if count < 0 {
            return rng.usize(..length);
        }
        if wanted == length {
            return step;
        }
        let chosen = rng.usize(step..length);
        let displaced = moved.remove(&step).unwrap_or(step);
        if chosen == step { displaced } else { moved.insert(chosen, displaced).unwrap_or(chosen) }
    })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn a_positive_count_repeats_no_position_and_can_reach_all() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut seen = BTreeSet::new();
        for _ in 0..100 {
            let chosen: BTreeSet<_> = positions(&mut rng, 9, 6).collect();
            assert_eq!(chosen.len(), 6);
            seen.extend(chosen);
        }
        assert!(seen.into_iter().eq(0..9));
        assert_eq!(
            [(3, 9), (3, -9), (0, -9)].map(|(length, count)| positions(&mut rng, length, count).len()),
            [3, 9, 0]
        );
    }
}
