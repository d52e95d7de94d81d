//! The cluster slot of a key.

use crc_fast::CrcAlgorithm;

pub(crate) const SLOTS: u16 = 16384;

/// Returns the slot of `key`. If there is a non-empty hash tag between the first `{` and the next `}`, only that is
/// hashed.
pub(crate) fn of(key: &[u8]) -> u16 {
    let tag = memchr::memchr(b'{', key).map(|open| &key[open + 1..]).and_then(|after| {
        let close = memchr::memchr(b'}', after)?;
        (close > 0).then(|| &after[..close])
    });
    crc_fast::checksum(CrcAlgorithm::Crc16Xmodem, tag.unwrap_or(key)) as u16 % SLOTS
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slots_match_cluster_keyslot() {
        assert_eq!([of(b"foo"), of(b"x{foo}y{bar}"), of(b"123456789"), of(b"")], [12182, 12182, 12739, 0]);
        assert_ne!(of(b"{}foo"), of(b"{}bar"));
    }
}
