//! The constants and errors that both encodings share.

pub(super) const REGISTERS: usize = 1 << INDEX_BITS;
pub(super) const INDEX_BITS: u32 = 14;
pub(super) const MAGIC: &[u8] = b"HYLL";
pub(super) const ENCODING_AT: usize = 4;
pub(super) const CACHE_AT: usize = 8;
pub(super) const HEADER_LEN: usize = 16;
pub(super) const STALE: u8 = 0x80;

/// An invalid value. It displays as Redis's error reply.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Error {
    #[error("WRONGTYPE Key is not a valid HyperLogLog string value.")]
    NotHyperLogLog,
    #[error("INVALIDOBJ Corrupted HLL object detected")]
    Corrupt,
    #[error("ERR HLL encoding is not sparse")]
    NotSparse,
}
