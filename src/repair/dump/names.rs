//! Distinguishes a real key from bytes that only parse as one, by comparing its name with the dump's other key names.
//!
//! Any zero byte can start a well-formed string key, so next to a hole the format alone proves little.

use crate::rdb::format::Encoding;

/// Consecutive records do not reach this total score by chance.
pub(super) const CONVINCING_SCORE: u32 = 4;
/// Fewer names than this say little about the rest.
pub(super) const MIN_SAMPLE_SIZE: u64 = 32;
/// The set of first bytes counts as complete once there are this many names per distinct first byte.
const NAMES_PER_FIRST_BYTE: u64 = 32;
/// A trait is common if at least `COMMON_MIN_COUNT` names have it, and at least one name in `COMMON_ONE_IN`.
const COMMON_MIN_COUNT: u64 = 3;
const COMMON_ONE_IN: u64 = 16;
/// The number of leading bytes that form a name's stem, unless a digit comes earlier.
const STEM_LEN: usize = 4;

/// The traits of a key that show whether it is plausible.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct KeyTraits {
    first_byte: u8,
    /// A hash of the name's first bytes, up to the first digit.
    pub(super) stem: u8,
    pub(super) length: usize,
    pub(super) is_text: bool,
    /// Whether the value has sizes and counts that must agree.
    has_container: bool,
}

impl KeyTraits {
    #[inline]
    pub(super) fn of(name: &[u8], encoding: Encoding) -> KeyTraits {
        use Encoding::*;
        let is_text = !name.iter().any(u8::is_ascii_control) && (name.is_ascii() || str::from_utf8(name).is_ok());
        let has_container = matches!(encoding, SetIntset | SetListpack | SortedSetListpack | SortedSetZiplist)
            || matches!(encoding, HashListpack | HashZiplist | ExpiringHashListpack | ListZiplist);
        let first_byte = name.first().copied().unwrap_or(0);
        let letters = name.iter().take(STEM_LEN).take_while(|byte| !byte.is_ascii_digit());
        let stem = letters.fold(0_u8, |hash, &byte| hash.wrapping_mul(31).wrapping_add(byte));
        KeyTraits { first_byte, stem, length: name.len(), is_text: is_text && !name.is_empty(), has_container }
    }
}

/// Statistics about the key names accepted so far.
#[derive(Clone)]
pub(super) struct KeyNameStats {
    pub(super) count: u64,
    binary_count: u64,
    /// The minimum and maximum length of the binary names.
    binary_lengths: (usize, usize),
    is_first_byte: [bool; 256],
    distinct_first_bytes: u64,
    stems: [u64; 256],
}

impl Default for KeyNameStats {
    fn default() -> Self {
        KeyNameStats {
            count: 0,
            binary_count: 0,
            binary_lengths: (usize::MAX, 0),
            is_first_byte: [false; 256],
            distinct_first_bytes: 0,
            stems: [0; 256],
        }
    }
}

impl KeyNameStats {
    #[inline]
    pub(super) fn add(&mut self, name: KeyTraits) {
        self.count += 1;
        self.stems[usize::from(name.stem)] += 1;
        self.distinct_first_bytes +=
            u64::from(!std::mem::replace(&mut self.is_first_byte[usize::from(name.first_byte)], true));
        if !name.is_text {
            self.binary_count += 1;
            self.binary_lengths = (self.binary_lengths.0.min(name.length), self.binary_lengths.1.max(name.length));
        }
    }

    /// Returns how strongly `name` suggests that its record is real.
    pub(super) fn score(&self, name: KeyTraits) -> u32 {
        if name.has_container {
            2 * u32::from(name.is_text || self.is_plausible(name))
        } else {
            self.is_plausible(name).into()
        }
    }

    pub(super) fn has_common_stem(&self, name: KeyTraits) -> bool {
        self.is_common(self.stems[usize::from(name.stem)])
    }

    fn is_common(&self, count: u64) -> bool {
        count >= COMMON_MIN_COUNT && count * COMMON_ONE_IN >= self.count
    }

    pub(super) fn is_plausible(&self, name: KeyTraits) -> bool {
        let knows_first_bytes = self.count > 0 && self.count >= NAMES_PER_FIRST_BYTE * self.distinct_first_bytes;
        let is_common_binary = self.is_common(self.binary_count)
            && (self.binary_lengths.0.max(1)..=self.binary_lengths.1).contains(&name.length);
        (name.is_text || is_common_binary) && (!knows_first_bytes || self.is_first_byte[usize::from(name.first_byte)])
    }
}
