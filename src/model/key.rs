//! A key's type and metadata.

use std::fmt;

/// The type of a key's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum KeyType {
    /// A string, including HyperLogLogs and bitmaps that are stored as strings.
    String,
    /// A list.
    List,
    /// A set.
    Set,
    /// A sorted set, including geospatial indexes.
    SortedSet,
    /// A hash.
    Hash,
    /// A stream.
    Stream,
    /// A sparse array, from Redis 8.8.
    Array,
    /// A value of a module's data type.
    Module,
    /// A Roaring bitmap, from RDB 16.
    Bitmap,
    /// The state of a GCRA rate limiter, from RDB 16.
    Gcra,
    /// A hash for each of a set of paths, from `VALKEY081`.
    PathHash,
    /// A scheduled script of KeyDB.
    KeyDbCron,
}

impl KeyType {
    pub(crate) const ALL: [KeyType; 12] = {
        use KeyType::*;
        [String, List, Set, SortedSet, Hash, Stream, Array, Module, Bitmap, Gcra, PathHash, KeyDbCron]
    };

    /// Returns the name used in exports and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            KeyType::String => "string",
            KeyType::List => "list",
            KeyType::Set => "set",
            KeyType::SortedSet => "zset",
            KeyType::Hash => "hash",
            KeyType::Stream => "stream",
            KeyType::Array => "array",
            KeyType::Module => "module",
            KeyType::Bitmap => "bitmap",
            KeyType::Gcra => "gcra",
            KeyType::PathHash => "path-hash",
            KeyType::KeyDbCron => "keydb-cron",
        }
    }

    pub(crate) fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(name))
    }

    /// Whether a server deletes the key when its last element is removed.
    pub(crate) fn needs_elements(self) -> bool {
        matches!(self, KeyType::List | KeyType::Set | KeyType::SortedSet | KeyType::Hash | KeyType::Array)
    }
}

impl fmt::Display for KeyType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The metadata that a dump stores before a key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Meta<'a> {
    pub(crate) expires_at_ms: Option<i64>,
    pub(crate) idle_seconds: Option<u64>,
    pub(crate) frequency: Option<u8>,
    pub(crate) no_evict: bool,
    /// Whether the key has a Redis Enterprise placement opcode, which no other server reads.
    pub(crate) has_enterprise_note: bool,
    /// Whether the expiry is stored big-endian, as Redis before 5 wrote it on big-endian machines.
    pub(crate) has_big_endian_expiry: bool,
    /// The metadata that modules attached to the key, in its serialized form.
    pub(crate) module_metadata: Option<&'a [u8]>,
}

impl Meta<'_> {
    /// Whether the key has an LRU idle time or an LFU frequency.
    #[inline]
    pub(crate) fn has_usage(&self) -> bool {
        self.idle_seconds.is_some() || self.frequency.is_some()
    }

    /// Returns a copy without the module metadata, which borrows from the dump, and the big-endian flag.
    #[inline]
    pub(crate) fn detached(self) -> Meta<'static> {
        let Meta { expires_at_ms, idle_seconds, frequency, no_evict, has_enterprise_note, .. } = self;
        Meta { expires_at_ms, idle_seconds, frequency, no_evict, has_enterprise_note, ..Meta::default() }
    }
}

/// Returns a key's name up to and including its first `:`, or an empty slice if it has none.
pub(crate) fn key_prefix(name: &[u8]) -> &[u8] {
    memchr::memchr(b':', name).map_or(b"", |colon| &name[..=colon])
}
