//! Redis's CRC64: the Jones polynomial, reflected, starting from zero.

use crc_fast::{CrcAlgorithm, Digest};

/// An incremental checksum.
#[derive(Clone)]
pub(crate) struct Crc64(Digest);

impl Default for Crc64 {
    fn default() -> Self {
        Crc64(Digest::new(CrcAlgorithm::Crc64Redis))
    }
}

impl Crc64 {
    pub(crate) fn update(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    pub(crate) fn sum(&self) -> u64 {
        self.0.finalize()
    }
}

pub(crate) fn checksum(bytes: &[u8]) -> u64 {
    crc_fast::checksum(CrcAlgorithm::Crc64Redis, bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_checksum_matches_the_crc64_redis_check_value() {
        let mut running = Crc64::default();
        running.update(b"1234");
        running.update(b"56789");
        assert_eq!([running.sum(), checksum(b"123456789")], [0xe9c6_d914_c4b8_d9ca; 2]);
    }
}
