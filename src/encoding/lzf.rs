//! LZF: literal runs and back-references, each introduced by a control byte.
//!
//! ```text
//! 000LLLLL                      L + 1 literal bytes follow
//! LLLddddd dddddddd             copy L + 2 bytes from d + 1 back
//! 111ddddd LLLLLLLL dddddddd    copy L + 9 bytes from d + 1 back
//!
//! 01 61 62 | 40 01   = "ab", then 4 bytes from 2 back = "ababab"
//! ```

use std::hint::select_unpredictable;

use crate::diagnostics::{Fault, fault};

/// The maximum compression ratio: three bytes expand to at most 264.
pub(crate) const MAX_EXPANSION: u64 = 88;

/// Short copies move this many bytes whatever their length, which is faster than moving the exact number.
const STRIDE: usize = 32;

enum LzfToken {
    Literal { length: usize },
    Reference { length: usize, distance: usize },
}

/// Decodes the control bytes at `*at` and advances past them.
#[inline(always)]
fn read_token(input: &[u8], at: &mut usize) -> Option<LzfToken> {
    let mut next = || {
        *at += 1;
        input.get(*at - 1).map(|&byte| usize::from(byte))
    };
    let control = next()?;
    let length = match control >> 5 {
        0 => return Some(LzfToken::Literal { length: control + 1 }),
        7 => next()? + 9,
        short => short + 2,
    };
    Some(LzfToken::Reference { length, distance: ((control & 0x1f) << 8 | next()?) + 1 })
}

/// Decompresses `input`, whose declared length is `length`, into the start of `buffer`.
///
/// The buffer only grows, so reusing it needs no zeroing. The caller must have checked `length` against a limit.
pub(crate) fn decompress<'b>(input: &[u8], length: usize, buffer: &'b mut Vec<u8>) -> Result<&'b [u8], Fault> {
    if buffer.len() < length + STRIDE {
        buffer.resize(length + STRIDE, 0);
    }
    match decode(input, &mut buffer[..length + STRIDE]) {
        (read, written) if read == input.len() && written == length => Ok(&buffer[..length]),
        _ => Err(undecodable(length)),
    }
}

/// Decodes until the input ends or is invalid, or the output would reach the last `STRIDE` bytes of `out`. Returns the
/// number of bytes read and written by complete tokens.
fn decode(input: &[u8], out: &mut [u8]) -> (usize, usize) {
    let max_len = out.len() - STRIDE;
    let (mut read, mut written) = decode_fast(input, out);
    loop {
        let mut at = read;
        match read_token(input, &mut at) {
            Some(LzfToken::Literal { length }) if written + length <= max_len => {
                if let Some(stride) = input.get(at..at + STRIDE) {
                    out[written..written + STRIDE].copy_from_slice(stride);
                } else if let Some(exact) = input.get(at..at + length) {
                    out[written..written + length].copy_from_slice(exact);
                } else {
                    break;
                }
                read = at + length;
                written += length;
            }
            Some(LzfToken::Reference { length, distance }) if written + length <= max_len && distance <= written => {
                copy_back(out, written, length, distance);
                read = at;
                written += length;
            }
            _ => break,
        }
    }
    (read, written)
}

/// The fast path of [`decode`], which runs while no copy can reach the end of either buffer. It leaves errors to the
/// caller.
///
/// Each iteration decodes a literal, if there is one, and a reference. Which comes next is unpredictable, so there is
/// no branch on it.
#[inline(always)]
fn decode_fast(input: &[u8], out: &mut [u8]) -> (usize, usize) {
    let max_len = out.len() - STRIDE;
    let mut read = 0;
    let mut written = 0;
    while let Some(window) = input[read..].first_chunk::<{ 1 + MAX_LITERAL + 3 }>()
        && written + MAX_LITERAL <= max_len
    {
        let control = usize::from(window[0]);
        let is_literal = control < MAX_LITERAL;
        let mut at = select_unpredictable(is_literal, control + 2, 0).min(1 + MAX_LITERAL);
        out[written..written + MAX_LITERAL].copy_from_slice(&window[1..=MAX_LITERAL]);
        let iteration_start = read;
        read += at;
        written += select_unpredictable(is_literal, control + 1, 0);
        let Some(LzfToken::Reference { length, distance }) = read_token(window, &mut at) else { continue };
        if written + length > max_len || distance > written {
            break;
        }
        copy_back(out, written, length, distance);
        read = iteration_start + at;
        written += length;
    }
    (read, written)
}

#[inline(always)]
fn copy_back(out: &mut [u8], to: usize, length: usize, distance: usize) {
    let from = to - distance;
    if length <= STRIDE && length <= distance {
        out.copy_within(from..from + STRIDE, to);
    } else {
        copy_overlapping(out, from, to, length);
    }
}

/// Copies a reference that may overlap its own output. Each pass doubles the amount that can be copied at once.
fn copy_overlapping(out: &mut [u8], from: usize, mut to: usize, length: usize) {
    let end = to + length;
    while to < end {
        let piece = (to - from).min(end - to);
        out.copy_within(from..from + piece, to);
        to += piece;
    }
}

/// Checks that [`decompress`] would succeed, without allocating and in a fraction of the time.
pub(crate) fn verify(input: &[u8], length: usize) -> Result<(), Fault> {
    let mut at = 0;
    let mut written = 0;
    while at < input.len() {
        match read_token(input, &mut at) {
            Some(LzfToken::Literal { length }) => {
                at += length;
                written += length;
            }
            Some(LzfToken::Reference { length, distance }) if distance <= written => written += length,
            _ => return Err(undecodable(length)),
        }
    }
    if at == input.len() && written == length { Ok(()) } else { Err(undecodable(length)) }
}

/// Decompresses at least the first 32 bytes of `input`, or as much as is valid.
pub(crate) fn peek<'b>(input: &[u8], buffer: &'b mut [u8; 328]) -> &'b [u8] {
    let (_, written) = decode(input, buffer);
    &buffer[..written]
}

fn undecodable(length: usize) -> Fault {
    fault!(BadLzf, 0, "a compressed string does not decompress to its declared length of {length} bytes")
}

const MAX_LITERAL: usize = 32;
const MAX_DISTANCE: usize = 1 << 13;
const MAX_MATCH: usize = 264;
const TABLE_BITS: u32 = 14;

/// An LZF compressor. Its output depends only on the input, although its table is not cleared between inputs.
#[derive(Default)]
pub(crate) struct Compressor {
    /// The last position of each three-byte hash, counted across all inputs. Positions below `base` are stale.
    table: Vec<u32>,
    base: u32,
}

impl Compressor {
    /// Replaces the content of `out` with `input` compressed. Returns `false` if that takes more than `limit` bytes.
    pub(crate) fn compress(&mut self, input: &[u8], limit: usize, out: &mut Vec<u8>) -> bool {
        let Ok(length) = u32::try_from(input.len() + 1) else { return false };
        if self.table.is_empty() || self.base.checked_add(length).is_none() {
            self.table = vec![0; 1 << TABLE_BITS];
            self.base = 1;
        }
        let table = &mut self.table[..1 << TABLE_BITS];
        let base = self.base;
        self.base += length - 1;
        // Records the three bytes at `at`, and returns the last position with the same hash.
        let mut insert = |at: usize, three: [u8; 3]| {
            let hash =
                u32::from_le_bytes([three[0], three[1], three[2], 0]).wrapping_mul(0x9e37_79b1) >> (32 - TABLE_BITS);
            std::mem::replace(&mut table[hash as usize], base + at as u32).wrapping_sub(base) as usize
        };
        out.clear();
        let mut at = 0;
        let mut literal_from = 0;
        while let Some(&three) = input[at..].first_chunk() {
            let earlier = insert(at, three);
            if earlier >= at || at - earlier > MAX_DISTANCE || input[earlier..].first_chunk() != Some(&three) {
                at += 1;
                continue;
            }
            let length = common_length(&input[earlier..], &input[at..input.len().min(at + MAX_MATCH)]);
            push_literals(out, &input[literal_from..at]);
            let [high, low] = ((at - earlier - 1) as u16).to_be_bytes();
            match length - 2 {
                short @ 0..7 => out.extend_from_slice(&[(short as u8) << 5 | high, low]),
                long => out.extend_from_slice(&[7 << 5 | high, (long - 7) as u8, low]),
            }
            at += length;
            literal_from = at;
            for inside in [at - 2, at - 1] {
                if let Some(&three) = input[inside..].first_chunk() {
                    insert(inside, three);
                }
            }
        }
        if out.len() + input.len() - literal_from > limit {
            return false;
        }
        push_literals(out, &input[literal_from..]);
        out.len() <= limit
    }
}

#[inline]
fn common_length(a: &[u8], b: &[u8]) -> usize {
    let mut length = 0;
    while let (Some(a), Some(b)) = (a[length..].first_chunk(), b[length..].first_chunk()) {
        match u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b) {
            0 => length += 8,
            difference => return length + difference.trailing_zeros() as usize / 8,
        }
    }
    length + a[length..].iter().zip(&b[length..]).take_while(|(a, b)| a == b).count()
}

#[inline]
fn push_literals(out: &mut Vec<u8>, literals: &[u8]) {
    for run in literals.chunks(MAX_LITERAL) {
        out.push(run.len() as u8 - 1);
        out.extend_from_slice(run);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::seeded;

    #[test]
    fn a_reference_may_overlap_its_output() {
        assert_eq!(decompress(&[1, b'a', b'b', 0x40, 1], 6, &mut Vec::new()).unwrap(), b"ababab");
    }

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn output_of_the_reference_codec_is_decompressed(text in "(ab|abc|a{40}|[a-z]{1,40}){20,60}") {
            if let Ok(compressed) = ::lzf::compress(text.as_bytes()) {
                let mut buffer = Vec::new();
                prop_assert_eq!(decompress(&compressed, text.len(), &mut buffer).unwrap(), text.as_bytes());
                prop_assert!(verify(&compressed, text.len()).is_ok());
                prop_assert!(decompress(&compressed, text.len() - 1, &mut buffer).is_err());
            }
        }

        #[test]
        fn the_reference_codec_decompresses_our_output(text in "(ab|abc|a{300}|[a-z]{1,40}){20,60}") {
            let mut compressor = Compressor::default();
            let mut compressed = Vec::new();
            let mut again = Vec::new();
            prop_assert!(compressor.compress(text.as_bytes(), 2 * text.len(), &mut compressed));
            prop_assert_eq!(::lzf::decompress(&compressed, text.len()).unwrap(), text.as_bytes());
            prop_assert!(compressor.compress(text.as_bytes(), compressed.len(), &mut again) && again == compressed);
            prop_assert!(!compressor.compress(text.as_bytes(), compressed.len() - 1, &mut again));
        }

        #[test]
        fn a_changed_byte_decodes_as_in_the_reference_codec(
            text in "(ab|abc|a{40}|[a-z]{1,40}){20,60}",
            at: usize,
            byte: u8,
        ) {
            let mut compressed = Vec::new();
            prop_assert!(Compressor::default().compress(text.as_bytes(), 2 * text.len(), &mut compressed));
            let at = at % compressed.len();
            compressed[at] = byte;
            let expected = ::lzf::decompress(&compressed, text.len()).ok().filter(|bytes| bytes.len() == text.len());
            prop_assert_eq!(decompress(&compressed, text.len(), &mut Vec::new()).ok().map(<[u8]>::to_vec), expected);
        }

        #[test]
        fn verifying_agrees_with_decoding(input in prop::collection::vec(prop_oneof![0..4u8, 0x20..0x22u8], 0..12)) {
            for length in 0..24 {
                prop_assert_eq!(verify(&input, length).is_ok(), decompress(&input, length, &mut Vec::new()).is_ok());
            }
        }
    }
}
