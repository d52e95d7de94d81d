//! The members of one JSON record.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::error::RecordError;
use super::text::{ByteString, Integer, Members};

/// A record whose `value` is not parsed yet. Unknown members are errors, so that a misspelled expiry is not lost.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct JsonRecord<'a> {
    pub(super) db: Option<Integer<u32>>,
    #[serde(borrow)]
    pub(super) key: Option<ByteString<'a>>,
    #[serde(rename = "type")]
    pub(super) kind: String,
    pub(super) expires_at_ms: Option<Integer<i64>>,
    pub(super) idle_seconds: Option<Integer<u64>>,
    pub(super) frequency: Option<Integer<u8>>,
    pub(super) no_evict: Option<bool>,
    pub(super) module_metadata: Option<ByteString<'a>>,
    /// The module's name, which is only for human readers: the payload names the module too.
    #[serde(rename = "module")]
    _module: Option<ByteString<'a>>,
    pub(super) name: Option<ByteString<'a>>,
    pub(super) field_expires_at_ms: Option<Members<'a, Integer<i64>>>,
    pub(super) member_expires_at_ms: Option<Members<'a, Integer<i64>>>,
    pub(super) last_insert_index: Option<Integer<u64>>,
    value: &'a RawValue,
}

impl<'a> JsonRecord<'a> {
    pub(super) fn value<T: Deserialize<'a>>(&self) -> Result<T, RecordError> {
        serde_json::from_str(self.value.get())
            .map_err(|error| format!("in `value`: {}", RecordError::from(error).message).into())
    }
}
