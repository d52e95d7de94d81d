//! A chunk: the part of a huge value that one batch holds.
//!
//! Splitting values keeps memory use flat and lets all cores work on a single big key. Each chunk carries what it needs
//! to know about the earlier ones, so that it can be decoded and verified on its own.

use std::sync::Arc;

use super::layout::Header;
use super::stream::SeenIds;
use crate::rdb::format::Encoding;

#[derive(Clone, Debug)]
pub(super) struct ElementChunk {
    /// The key's record up to the end of its name.
    pub(super) record_head: Arc<[u8]>,
    pub(super) record_offset: u64,
    pub(super) encoding: Encoding,
    pub(super) header: Header,
    pub(super) units_before: u64,
    pub(super) units: u64,
    pub(super) elements_before: u64,
    pub(super) stream: SeenIds,
    /// The latest expiry of the fields or members in earlier chunks. `i64::MAX` means that one never expires.
    pub(super) latest_expiry_before: i64,
}

impl ElementChunk {
    /// Returns the first chunk of a value, with no units yet.
    pub(super) fn first(
        record_head: Arc<[u8]>,
        record_offset: u64,
        encoding: Encoding,
        header: Header,
    ) -> ElementChunk {
        ElementChunk {
            record_head,
            record_offset,
            encoding,
            header,
            units_before: 0,
            units: 0,
            elements_before: 0,
            stream: SeenIds::default(),
            latest_expiry_before: i64::MIN,
        }
    }

    pub(super) fn is_last(&self) -> bool {
        self.units_before + self.units == self.header.units
    }
}
