//! Writes lengths and strings. The reader's `string` module shows the layout.

use crate::encoding::Element;
use crate::encoding::lzf::Compressor;
use crate::rdb::format::marker;

/// As in Redis, a string is compressed only if it is longer than this, and only if that saves a few bytes.
pub(super) const MAX_UNCOMPRESSED_LEN: usize = 20;
const MIN_SAVING: usize = 4;

#[inline]
pub(crate) fn push_length(out: &mut Vec<u8>, length: u64) {
    match length {
        0..0x40 => out.push(length as u8),
        0x40..0x4000 => out.extend_from_slice(&(0x4000 | length as u16).to_be_bytes()),
        0x4000..0x1_0000_0000 => out.extend([marker::LENGTH_32].into_iter().chain((length as u32).to_be_bytes())),
        _ => out.extend([marker::LENGTH_64].into_iter().chain(length.to_be_bytes())),
    }
}

/// Writes strings. The default does not compress them.
#[derive(Default)]
pub(crate) struct StringWriter {
    pub(crate) compress: bool,
    compressor: Compressor,
    packed: Vec<u8>,
}

impl StringWriter {
    pub(crate) fn new(compress: bool) -> Self {
        StringWriter { compress, ..StringWriter::default() }
    }

    /// Appends a string. Only a canonical decimal is stored as an integer, so every string reads back unchanged.
    #[inline]
    pub(crate) fn push(&mut self, out: &mut Vec<u8>, element: Element<'_>) {
        let Some(number) = element.to_int().and_then(|number| i32::try_from(number).ok()) else {
            return self.push_bytes(out, element.bytes(&mut itoa::Buffer::new()));
        };
        let [a, b, c, d] = number.to_le_bytes();
        match number {
            -0x80..0x80 => out.extend_from_slice(&[marker::INT_8, a]),
            -0x8000..0x8000 => out.extend_from_slice(&[marker::INT_16, a, b]),
            _ => out.extend_from_slice(&[marker::INT_32, a, b, c, d]),
        }
    }

    #[inline]
    pub(crate) fn push_bytes(&mut self, out: &mut Vec<u8>, bytes: &[u8]) {
        if self.compress
            && bytes.len() > MAX_UNCOMPRESSED_LEN
            && self.compressor.compress(bytes, bytes.len() - MIN_SAVING, &mut self.packed)
        {
            out.push(marker::LZF);
            push_length(out, self.packed.len() as u64);
            push_length(out, bytes.len() as u64);
            out.extend_from_slice(&self.packed);
        } else {
            push_length(out, bytes.len() as u64);
            out.extend_from_slice(bytes);
        }
    }
}
