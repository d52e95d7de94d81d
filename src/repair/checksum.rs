//! Locates changed bytes from a dump's checksum.
//!
//! CRC64 is linear, so the stored and the computed checksum differ by the CRC of the change alone: the flipped bits,
//! advanced over the bytes that follow them. Running the CRC backwards from that difference reveals the change if it
//! fits in a few bytes (a burst error), and the number of steps gives its distance from the end.

use std::ops::Range;
use std::sync::LazyLock;

use super::draft::DamagedFile;
use crate::diagnostics::Result;
use crate::encoding::crc64::{self, Crc64};

/// The length in bytes of the longest change that is corrected.
const MAX_BURST_LEN: u32 = 3;
/// The number of offsets tested per step. A burst at any of them lies within the eight bytes of one CRC.
const STEP: usize = 9 - MAX_BURST_LEN as usize;
/// Other damage is mistaken for a burst once in 2 to the power of this.
const FALSE_MATCH_BITS: u32 = 20;

/// The tables for one backward step: for each byte shifted out of the top of the CRC, the value to XOR in.
static REVERSE_TABLES: LazyLock<[[u64; 256]; STEP]> = LazyLock::new(|| {
    let mut single_byte = [0; 256];
    for byte in 0..=u8::MAX {
        let forwards = crc64::checksum(&[byte]);
        single_byte[(forwards >> 56) as usize] = forwards << 8 | u64::from(byte);
    }
    let step_back = |sum: u64, _| sum << 8 ^ single_byte[(sum >> 56) as usize];
    std::array::from_fn(|position| {
        std::array::from_fn(|byte| (0..STEP).fold((byte as u64) << (56 - 8 * position), step_back))
    })
});

/// A change to a few adjacent bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Burst {
    offset: u64,
    /// The flipped bits, little-endian.
    flipped: u64,
}

impl Burst {
    fn length(self) -> u64 {
        (u64::BITS - self.flipped.leading_zeros()).div_ceil(8).into()
    }
}

pub(super) fn compute(original: &DamagedFile, range: Range<u64>) -> Result<u64> {
    let mut crc = Crc64::default();
    original.for_each_block(range, |block| {
        crc.update(block);
        Ok(())
    })?;
    Ok(crc.sum())
}

/// Returns the XOR of the computed and the stored checksum of `dump`, or `None` if it stores no checksum.
pub(super) fn difference(original: &DamagedFile, dump: Range<u64>) -> Result<Option<u64>> {
    let Some(end) = dump.end.checked_sub(8).filter(|&end| end > dump.start) else { return Ok(None) };
    let mut stored = [0; 8];
    original.fill(&mut stored, end)?;
    match u64::from_le_bytes(stored) {
        0 => Ok(None),
        stored => Ok(Some(stored ^ compute(original, dump.start..end)?)),
    }
}

/// Returns the range and the correct bytes, if exactly one short change makes the checksum of `dump` match.
pub(super) fn correction(original: &DamagedFile, dump: Range<u64>) -> Result<Option<(Range<u64>, Vec<u8>)>> {
    let Some(difference @ 1..) = difference(original, dump.clone())? else { return Ok(None) };
    let Some(burst) = locate(difference, dump.end - dump.start - 8) else { return Ok(None) };
    let range = dump.start + burst.offset..dump.start + burst.offset + burst.length();
    let bytes = original.read(range.clone())?.into_iter().zip(burst.flipped.to_le_bytes());
    Ok(Some((range, bytes.map(|(byte, flipped)| byte ^ flipped).collect())))
}

/// Finds the burst that explains `difference`. It may lie in the `summed` bytes or in the checksum that follows them.
fn locate(mut difference: u64, summed: u64) -> Option<Burst> {
    // At each offset, each of the 256^length possible bursts matches by chance once in 2^64.
    let length = ((summed + 8).leading_zeros().saturating_sub(FALSE_MATCH_BITS) / 8).min(MAX_BURST_LEN);
    let tables = &*REVERSE_TABLES;
    let mut found = None;
    for distance in (0..summed + STEP as u64).step_by(STEP) {
        let position = difference.trailing_zeros() / 8;
        let flipped = difference >> (8 * position);
        if flipped >> (8 * length) == 0
            && let Some(offset) = (summed + u64::from(position)).checked_sub(distance)
            && found.replace(Burst { offset, flipped }).is_some_and(|other| other != Burst { offset, flipped })
        {
            return None;
        }
        let top = difference.to_be_bytes();
        difference = (0..STEP)
            .fold(difference << (8 * STEP), |sum, position| sum ^ tables[position][usize::from(top[position])]);
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    fn locate_after(change: impl Fn(&mut [u8])) -> Option<Burst> {
        let mut bytes: Vec<u8> = (0..100).collect();
        bytes.extend(crc64::checksum(&bytes).to_le_bytes());
        change(&mut bytes);
        let (summed, stored) = bytes.split_last_chunk().unwrap();
        locate(crc64::checksum(summed) ^ u64::from_le_bytes(*stored), 100)
    }

    #[test]
    fn a_burst_is_found_at_every_offset_including_in_the_checksum() {
        for (flipped, length) in [(0x40_u64, 1), (0xff01, 2), (0x03_00_80, 3)] {
            for offset in 0..=108 - length {
                let flip = |bytes: &mut [u8]| (0..length).for_each(|n| bytes[offset + n] ^= flipped.to_le_bytes()[n]);
                assert_eq!(locate_after(flip), Some(Burst { offset: offset as u64, flipped }));
            }
        }
    }

    #[test]
    fn two_distant_changes_are_not_mistaken_for_one() {
        assert_eq!(locate_after(|bytes| [3, 70].into_iter().for_each(|offset| bytes[offset] ^= 1)), None);
    }
}
