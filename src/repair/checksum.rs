//! Finding a changed byte from a dump's checksum.
//!
//! CRC64 is linear: the stored and the computed sum differ by the sum of the change alone. That is the change itself,
//! carried forward over the bytes after it. So carrying the difference backwards shows the change, where it fits in a
//! few bytes, and the number of steps is its distance from the end.

use std::ops::Range;
use std::sync::LazyLock;

use super::draft::Original;
use crate::diagnostics::Result;
use crate::encoding::crc64::{self, Crc64};

const LONGEST_BURST: u32 = 3;
/// A burst at any of so many places lies within one sum's eight bytes, so a step can take them all.
const STEP: usize = 9 - LONGEST_BURST as usize;
/// Other damage passes for a burst once in 2 to the power of this.
const ODDS: u32 = 20;

/// For each of the bytes that a step pushes out of the top of a sum, what it brings in.
static BACKWARDS: LazyLock<[[u64; 256]; STEP]> = LazyLock::new(|| {
    let mut one = [0; 256];
    for byte in 0..=u8::MAX {
        let forwards = crc64::checksum(&[byte]);
        one[(forwards >> 56) as usize] = forwards << 8 | u64::from(byte);
    }
    let back = |sum: u64, _| sum << 8 ^ one[(sum >> 56) as usize];
    std::array::from_fn(|place| std::array::from_fn(|byte| (0..STEP).fold((byte as u64) << (56 - 8 * place), back)))
});

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Burst {
    offset: u64,
    /// Little-endian.
    flipped: u64,
}

impl Burst {
    fn length(self) -> u64 {
        (u64::BITS - self.flipped.leading_zeros()).div_ceil(8).into()
    }
}

pub(super) fn sum(original: &Original, range: Range<u64>) -> Result<u64> {
    let mut crc = Crc64::default();
    original.for_each_block(range, |block| {
        crc.update(block);
        Ok(())
    })?;
    Ok(crc.sum())
}

/// How the sum of `dump` differs from its last eight bytes; `None` if those hold no checksum.
pub(super) fn difference(original: &Original, dump: Range<u64>) -> Result<Option<u64>> {
    let Some(end) = dump.end.checked_sub(8).filter(|&end| end > dump.start) else { return Ok(None) };
    let mut stored = [0; 8];
    original.fill(&mut stored, end)?;
    match u64::from_le_bytes(stored) {
        0 => Ok(None),
        stored => Ok(Some(stored ^ sum(original, dump.start..end)?)),
    }
}

/// The one short change that makes the checksum of `dump` hold: where it is, and the right bytes.
pub(super) fn correction(original: &Original, dump: Range<u64>) -> Result<Option<(Range<u64>, Vec<u8>)>> {
    let Some(difference @ 1..) = difference(original, dump.clone())? else { return Ok(None) };
    let Some(burst) = locate(difference, dump.end - dump.start - 8) else { return Ok(None) };
    let range = dump.start + burst.offset..dump.start + burst.offset + burst.length();
    let bytes = original.read(range.clone())?.into_iter().zip(burst.flipped.to_le_bytes());
    Ok(Some((range, bytes.map(|(byte, flipped)| byte ^ flipped).collect())))
}

/// `summed` bytes come before the checksum, in which the burst may lie too.
fn locate(mut difference: u64, summed: u64) -> Option<Burst> {
    // By chance, each place matches each of the 256^length bursts once in 2^64.
    let length = ((summed + 8).leading_zeros().saturating_sub(ODDS) / 8).min(LONGEST_BURST);
    let (tables, mut found) = (&*BACKWARDS, None);
    for distance in (0..summed + STEP as u64).step_by(STEP) {
        let place = difference.trailing_zeros() / 8;
        let flipped = difference >> (8 * place);
        if flipped >> (8 * length) == 0
            && let Some(offset) = (summed + u64::from(place)).checked_sub(distance)
            && found.replace(Burst { offset, flipped }).is_some_and(|other| other != Burst { offset, flipped })
        {
            return None;
        }
        let top = difference.to_be_bytes();
        difference =
            (0..STEP).fold(difference << (8 * STEP), |sum, place| sum ^ tables[place][usize::from(top[place])]);
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    fn located(change: impl Fn(&mut [u8])) -> Option<Burst> {
        let mut bytes: Vec<u8> = (0..100).collect();
        bytes.extend(crc64::checksum(&bytes).to_le_bytes());
        change(&mut bytes);
        let (summed, stored) = bytes.split_last_chunk().unwrap();
        locate(crc64::checksum(summed) ^ u64::from_le_bytes(*stored), 100)
    }

    #[test]
    fn a_burst_is_found_at_every_place_and_in_the_checksum() {
        for (flipped, length) in [(0x40_u64, 1), (0xff01, 2), (0x03_00_80, 3)] {
            for offset in 0..=108 - length {
                let flip = |bytes: &mut [u8]| (0..length).for_each(|n| bytes[offset + n] ^= flipped.to_le_bytes()[n]);
                assert_eq!(located(flip), Some(Burst { offset: offset as u64, flipped }));
            }
        }
    }

    #[test]
    fn two_changes_far_apart_are_not_taken_for_one() {
        assert_eq!(located(|bytes| [3, 70].into_iter().for_each(|offset| bytes[offset] ^= 1)), None);
    }
}
