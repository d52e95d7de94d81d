//! LZF: literal runs and back-references, each led by a control byte.
//!
//! ```text
//! 000LLLLL                      L + 1 literal bytes follow
//! LLLddddd dddddddd             copy L + 2 bytes from d + 1 back
//! 111ddddd LLLLLLLL dddddddd    copy L + 9 bytes from d + 1 back
//!
//! 01 61 62 | 40 01   = "ab", then 4 bytes from 2 back = "ababab"
//! ```

use crate::diagnostics::{Fault, fault};

/// Three bytes give at most 264.
pub(crate) const MAX_EXPANSION: u64 = 88;

/// Short copies move this many bytes whatever their length, which is faster than moving the exact number.
const STRIDE: usize = 32;

enum Step {
    Literal { length: usize },
    Reference { length: usize, distance: usize },
}

/// Decodes the control bytes at `*at` and moves past them.
#[inline(always)]
fn step(input: &[u8], at: &mut usize) -> Option<Step> {
    let mut next = || {
        *at += 1;
        input.get(*at - 1).map(|&byte| usize::from(byte))
    };
    let control = next()?;
    let length = match control >> 5 {
        0 => return Some(Step::Literal { length: control + 1 }),
        7 => next()? + 9,
        short => short + 2,
    };
    Some(Step::Reference { length, distance: ((control & 0x1f) << 8 | next()?) + 1 })
}

/// Decodes `input`, which claims to hold `length` bytes, into the start of `buffer`.
///
/// The buffer is only ever grown, so that reusing it costs no clearing. The caller has bounded `length`.
pub(crate) fn decompress<'b>(input: &[u8], length: usize, buffer: &'b mut Vec<u8>) -> Result<&'b [u8], Fault> {
    if buffer.len() < length + STRIDE {
        buffer.resize(length + STRIDE, 0);
    }
    match decode(input, &mut buffer[..length + STRIDE]) {
        (read, written) if read == input.len() && written == length => Ok(&buffer[..length]),
        _ => Err(undecodable(length)),
    }
}

/// Goes on until the input ends, is wrong, or would overfill all but the last `STRIDE` bytes of `out`.
/// Returns the bytes read and written by whole steps.
fn decode(input: &[u8], out: &mut [u8]) -> (usize, usize) {
    let room = out.len() - STRIDE;
    let (mut read, mut written) = (0, 0);
    loop {
        let mut at = read;
        match step(input, &mut at) {
            Some(Step::Literal { length }) if written + length <= room => {
                if let Some(stride) = input.get(at..at + STRIDE) {
                    out[written..written + STRIDE].copy_from_slice(stride);
                } else if let Some(exact) = input.get(at..at + length) {
                    out[written..written + length].copy_from_slice(exact);
                } else {
                    break;
                }
                (read, written) = (at + length, written + length);
            }
            Some(Step::Reference { length, distance }) if written + length <= room && distance <= written => {
                let from = written - distance;
                if length <= STRIDE && length <= distance {
                    out.copy_within(from..from + STRIDE, written);
                } else {
                    repeat(out, from, written, length);
                }
                (read, written) = (at, written + length);
            }
            _ => break,
        }
    }
    (read, written)
}

/// A reference may overlap its own output; each pass then doubles what can be copied at once.
fn repeat(out: &mut [u8], from: usize, mut to: usize, length: usize) {
    let end = to + length;
    while to < end {
        let piece = (to - from).min(end - to);
        out.copy_within(from..from + piece, to);
        to += piece;
    }
}

/// Proves that [`decompress`] would succeed, with no memory and in a fraction of its time.
pub(crate) fn verify(input: &[u8], length: usize) -> Result<(), Fault> {
    let (mut at, mut written) = (0, 0);
    while at < input.len() {
        match step(input, &mut at) {
            Some(Step::Literal { length }) => (at, written) = (at + length, written + length),
            Some(Step::Reference { length, distance }) if distance <= written => written += length,
            _ => return Err(undecodable(length)),
        }
    }
    if at == input.len() && written == length { Ok(()) } else { Err(undecodable(length)) }
}

/// At least the first 32 bytes of what `input` holds, or all that decodes of it.
pub(crate) fn peek<'b>(input: &[u8], buffer: &'b mut [u8; 328]) -> &'b [u8] {
    let (_, written) = decode(input, buffer);
    &buffer[..written]
}

fn undecodable(length: usize) -> Fault {
    fault!(BadLzf, 0, "a compressed string does not decode to the {length} bytes that it claims")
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
        fn what_the_reference_codec_packs_is_restored(text in "(ab|abc|a{40}|[a-z]{1,40}){20,60}") {
            if let Ok(packed) = ::lzf::compress(text.as_bytes()) {
                let mut buffer = Vec::new();
                prop_assert_eq!(decompress(&packed, text.len(), &mut buffer).unwrap(), text.as_bytes());
                prop_assert!(verify(&packed, text.len()).is_ok());
                prop_assert!(decompress(&packed, text.len() - 1, &mut buffer).is_err());
            }
        }

        #[test]
        fn verifying_agrees_with_decoding(input in prop::collection::vec(prop_oneof![0..4u8, 0x20..0x22u8], 0..12)) {
            for length in 0..24 {
                prop_assert_eq!(verify(&input, length).is_ok(), decompress(&input, length, &mut Vec::new()).is_ok());
            }
        }
    }
}
