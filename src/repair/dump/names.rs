//! Telling a real key from bytes that merely read as one, by what the dump's other names are like.
//!
//! Any zero byte starts a well-formed string key, so beside a hole the format alone proves little.

use super::records::Kind;
use crate::rdb::format::Encoding;

/// So many points in a row do not come by chance.
pub(super) const CONVINCING: u32 = 4;
/// Fewer names than this say little about the others.
pub(super) const SAMPLE: u64 = 32;
/// The names' first bytes are taken to be all known once there are so many names to each.
const NAMES_PER_FIRST_BYTE: u64 = 32;
/// A trait is usual if so many names have it, and one in so many.
const USUAL_TIMES: u64 = 3;
const USUAL_SHARE: u64 = 16;
/// The bytes of a name that make its stem, unless a digit comes first.
const STEM: usize = 4;

/// What matters about a key's name here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Name {
    first: u8,
    /// A hash of the letters that it starts with.
    pub(super) stem: u8,
    pub(super) length: usize,
    pub(super) is_text: bool,
    /// Whether the value has sizes and counts that must agree.
    has_container: bool,
}

impl Name {
    #[inline]
    pub(super) fn of(name: &[u8], encoding: Encoding) -> Name {
        use Encoding::*;
        let is_text = !name.iter().any(u8::is_ascii_control) && (name.is_ascii() || str::from_utf8(name).is_ok());
        let has_container = matches!(encoding, SetIntset | SetListpack | SortedSetListpack | SortedSetZiplist)
            || matches!(encoding, HashListpack | HashZiplist | ExpiringHashListpack | ListZiplist);
        let first = name.first().copied().unwrap_or(0);
        let letters = name.iter().take(STEM).take_while(|byte| !byte.is_ascii_digit());
        let stem = letters.fold(0_u8, |hash, &byte| hash.wrapping_mul(31).wrapping_add(byte));
        Name { first, stem, length: name.len(), is_text: is_text && !name.is_empty(), has_container }
    }
}

#[derive(Clone)]
pub(super) struct Names {
    pub(super) count: u64,
    binary: u64,
    /// Of the binary names.
    lengths: (usize, usize),
    is_first_byte: [bool; 256],
    first_bytes: u64,
    stems: [u64; 256],
}

impl Default for Names {
    fn default() -> Self {
        Names {
            count: 0,
            binary: 0,
            lengths: (usize::MAX, 0),
            is_first_byte: [false; 256],
            first_bytes: 0,
            stems: [0; 256],
        }
    }
}

impl Names {
    #[inline]
    pub(super) fn add(&mut self, name: Name) {
        self.count += 1;
        self.stems[usize::from(name.stem)] += 1;
        self.first_bytes += u64::from(!std::mem::replace(&mut self.is_first_byte[usize::from(name.first)], true));
        if !name.is_text {
            self.binary += 1;
            self.lengths = (self.lengths.0.min(name.length), self.lengths.1.max(name.length));
        }
    }

    /// How much a record speaks for standing where a real one does.
    pub(super) fn points(&self, kind: &Kind) -> u32 {
        match *kind {
            Kind::Key(name) if name.has_container => 2 * u32::from(name.is_text || self.is_familiar(name)),
            Kind::Key(name) => self.is_familiar(name).into(),
            Kind::Library(_) => CONVINCING,
            Kind::Select { keys: Some(_), .. } | Kind::Fact { .. } => 1,
            _ => 0,
        }
    }

    pub(super) fn has_usual_stem(&self, name: Name) -> bool {
        self.is_usual(self.stems[usize::from(name.stem)])
    }

    fn is_usual(&self, times: u64) -> bool {
        times >= USUAL_TIMES && times * USUAL_SHARE >= self.count
    }

    pub(super) fn is_familiar(&self, name: Name) -> bool {
        let knows_first_bytes = self.count > 0 && self.count >= NAMES_PER_FIRST_BYTE * self.first_bytes;
        let is_usual_binary =
            self.is_usual(self.binary) && (self.lengths.0.max(1)..=self.lengths.1).contains(&name.length);
        (name.is_text || is_usual_binary) && (!knows_first_bytes || self.is_first_byte[usize::from(name.first)])
    }
}
