//! What a dump asks of the server that is to load it.

use super::format::Encoding;
use crate::encoding::listpack::DisputedBackLengths;
use crate::model::{Dialect, Server, Version};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Features {
    /// A bit for each `Encoding`.
    encodings: u64,
    pub(crate) back_lengths: DisputedBackLengths,
}

impl Features {
    #[inline]
    pub(crate) fn add_value(&mut self, encoding: Encoding, back_lengths: DisputedBackLengths) {
        self.encodings |= 1 << encoding as u8;
        self.back_lengths.add(back_lengths);
    }

    pub(crate) fn add(&mut self, other: Features) {
        self.encodings |= other.encodings;
        self.back_lengths.add(other.back_lengths);
    }

    pub(crate) fn has_expiring_elements(self) -> bool {
        Encoding::ALL.iter().any(|&encoding| encoding.has_expiring_elements() && self.has(encoding))
    }

    fn has(self, encoding: Encoding) -> bool {
        self.encodings >> encoding as u8 & 1 == 1
    }

    /// Why `server` would refuse or misread a dump of this `version` with these features, modules aside.
    pub(crate) fn obstacle(self, version: Version, server: Server) -> Option<String> {
        if !server.version.includes(version) {
            return Some(format!("does not read format {version}"));
        }
        let unknown = |encoding: &&Encoding| match encoding {
            Encoding::KeyDbCron => true,
            _ => !server.version.includes(encoding.since()),
        };
        if let Some(encoding) = Encoding::ALL.iter().filter(unknown).find(|encoding| self.has(**encoding)) {
            return Some(format!("does not read {} values of type {}", encoding.key_type(), encoding.byte()));
        }
        // Redis 8.12 widens compact back-lengths as it loads them.
        let widens = server.family == Dialect::Redis && server.release >= (8, 12);
        let misreads = match server.has_compact_back_lengths() {
            true => self.back_lengths.padded,
            false => self.back_lengths.compact && !widens,
        };
        misreads.then(|| "misreads the back-length of one of its listpack entries".to_owned())
    }
}
