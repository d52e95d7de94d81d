//! The constants of the RDB format, shared by the reader and the writer.

use crate::encoding::number::parse_unsigned;
use crate::model::{Dialect, KeyType, Meta, Target, Version};

pub(crate) const HEADER_LENGTH: usize = 9;

/// The version in which type 33 is a bitmap in some builds and a rate limiter in others.
pub(crate) const AMBIGUOUS_BITMAPS: Version = Version(16);

/// The latest expiry that a server accepts for a field or member.
pub(crate) const MAX_ELEMENT_EXPIRY: i64 = (1 << 48) - 1;

pub(crate) mod opcode {
    pub(crate) const ENTERPRISE_RAM_LRU: u8 = 107;
    pub(crate) const ENTERPRISE_SLOT: u8 = 121;
    pub(crate) const NO_EVICT: u8 = 241;
    pub(crate) const HASH_TEMPLATE: u8 = 242;
    pub(crate) const VALKEY_UPDATE: u8 = 242;
    pub(crate) const KEY_META: u8 = 243;
    pub(crate) const VALKEY_SLOT_IMPORT: u8 = 243;
    pub(crate) const SLOT_INFO: u8 = 244;
    pub(crate) const FUNCTION: u8 = 245;
    pub(crate) const FUNCTION_RC: u8 = 246;
    pub(crate) const MODULE_AUX: u8 = 247;
    pub(crate) const IDLE: u8 = 248;
    pub(crate) const FREQUENCY: u8 = 249;
    pub(crate) const AUX: u8 = 250;
    pub(crate) const RESIZE_DB: u8 = 251;
    pub(crate) const EXPIRY_MS: u8 = 252;
    pub(crate) const EXPIRY_SECONDS: u8 = 253;
    pub(crate) const SELECT_DB: u8 = 254;
    pub(crate) const END: u8 = 255;
}

/// The first version that has each of these opcodes or fields.
pub(crate) mod since {
    use crate::model::Version;

    pub(crate) const EXPIRY_MS: Version = Version(3);
    /// LRU idle times and LFU frequencies.
    pub(crate) const USAGE: Version = Version(9);
    pub(crate) const ENTERPRISE_NOTES: Version = Version(9);
    /// The `aof-base` aux field, which replaced `aof-preamble`.
    pub(crate) const AOF_BASE: Version = Version(10);
    pub(crate) const SLOT_INFO: Version = Version(12);
    pub(crate) const KEY_META: Version = Version(13);
    pub(crate) const HASH_TEMPLATE: Version = Version(15);
    pub(crate) const NO_EVICT: Version = Version(16);
    pub(crate) const VALKEY_UPDATE: Version = Version(81);
}

/// The first byte of a length or string, other than a length of 6 or 14 bits.
pub(crate) mod marker {
    pub(crate) const LENGTH_32: u8 = 0x80;
    pub(crate) const LENGTH_64: u8 = 0x81;
    pub(crate) const INT_8: u8 = 0xc0;
    pub(crate) const INT_16: u8 = 0xc1;
    pub(crate) const INT_32: u8 = 0xc2;
    pub(crate) const LZF: u8 = 0xc3;
}

/// How a node of a quicklist is stored.
pub(crate) mod node {
    pub(crate) const PLAIN: u64 = 1;
    pub(crate) const PACKED: u64 = 2;
}

/// The flags of a stream entry.
pub(crate) mod entry_flag {
    pub(crate) const DELETED: i64 = 1;
    pub(crate) const SAME_FIELDS: i64 = 2;
}

/// How a slot of an array is stored.
pub(crate) mod slot_tag {
    pub(crate) const STRING: u64 = 0;
    pub(crate) const INT: u64 = 1;
    pub(crate) const DOUBLE: u64 = 2;
    pub(crate) const SHORT_STRING: u64 = 3;
}

/// The type of an item in a module's data.
pub(crate) mod module_tag {
    pub(crate) const END: u64 = 0;
    pub(crate) const SIGNED: u64 = 1;
    pub(crate) const UNSIGNED: u64 = 2;
    pub(crate) const FLOAT: u64 = 3;
    pub(crate) const DOUBLE: u64 = 4;
    pub(crate) const STRING: u64 = 5;
}

/// Special values of the length byte of a score that is stored as text.
pub(crate) mod special_score {
    pub(crate) const NAN: u8 = 253;
    pub(crate) const INFINITY: u8 = 254;
    pub(crate) const NEG_INFINITY: u8 = 255;
}

macro_rules! encodings {
    ($($name:ident = $byte:literal, $kind:ident, since $version:literal;)*) => {
        /// How a value is stored: the meaning of a type byte. `Rc` marks encodings of release candidates.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Encoding { $($name),* }

        impl Encoding {
            pub(crate) const ALL: &[Encoding] = &[$(Encoding::$name),*];

            pub(crate) fn byte(self) -> u8 {
                match self { $(Encoding::$name => $byte),* }
            }

            #[inline]
            pub(crate) fn key_type(self) -> KeyType {
                match self { $(Encoding::$name => KeyType::$kind),* }
            }

            /// Returns the first RDB version that has this encoding.
            pub(crate) fn since(self) -> Version {
                match self { $(Encoding::$name => Version($version)),* }
            }
        }
    };
}

encodings! {
    String = 0, String, since 1;
    List = 1, List, since 1;
    Set = 2, Set, since 1;
    SortedSetText = 3, SortedSet, since 1;
    Hash = 4, Hash, since 1;
    SortedSet = 5, SortedSet, since 8;
    Module = 7, Module, since 8;
    HashZipmap = 9, Hash, since 2;
    ListZiplist = 10, List, since 2;
    SetIntset = 11, Set, since 2;
    SortedSetZiplist = 12, SortedSet, since 2;
    HashZiplist = 13, Hash, since 4;
    QuicklistOfZiplists = 14, List, since 7;
    Stream1 = 15, Stream, since 9;
    HashListpack = 16, Hash, since 10;
    SortedSetListpack = 17, SortedSet, since 10;
    Quicklist = 18, List, since 10;
    Stream2 = 19, Stream, since 10;
    SetListpack = 20, Set, since 11;
    Stream3 = 21, Stream, since 11;
    ExpiringHashRc = 22, Hash, since 12;
    ExpiringHashListpackRc = 23, Hash, since 12;
    ExpiringHash = 24, Hash, since 12;
    ExpiringHashListpack = 25, Hash, since 12;
    Stream4 = 26, Stream, since 13;
    Stream5 = 27, Stream, since 14;
    Array = 28, Array, since 14;
    TemplateListpack = 29, Hash, since 15;
    TemplateListpackRef = 30, Hash, since 15;
    TemplateArray = 31, Hash, since 15;
    TemplateArrayRef = 32, Hash, since 15;
    Bitmap = 33, Bitmap, since 16;
    ExpiringSetListpack = 34, Set, since 17;
    ExpiringSet = 35, Set, since 17;
    Gcra = 36, Gcra, since 17;
    ValkeyExpiringHash = 22, Hash, since 80;
    ValkeyPathHash = 23, PathHash, since 81;
    KeyDbCron = 64, KeyDbCron, since 9;
}

impl Encoding {
    pub(crate) fn of(byte: u8, version: Version) -> Option<Encoding> {
        Self::ALL.iter().copied().find(|encoding| encoding.byte() == byte && encoding.is_read_in(version))
    }

    /// A server reads the types that Redis and Valkey share whatever the header says, and people edit headers to make
    /// use of that.
    fn is_read_in(self, version: Version) -> bool {
        if self == Encoding::KeyDbCron {
            version == self.since()
        } else {
            self.since() <= Version::LAST_SHARED || version.includes(self.since())
        }
    }

    /// Returns the version of the stream layout, starting at 1, or 0 for other types.
    pub(crate) fn stream_layout(self) -> u8 {
        use Encoding::*;
        match self {
            Stream1 => 1,
            Stream2 => 2,
            Stream3 => 3,
            Stream4 => 4,
            Stream5 => 5,
            String | Module | Array | Bitmap | Gcra | ValkeyPathHash | KeyDbCron => 0,
            List | ListZiplist | QuicklistOfZiplists | Quicklist => 0,
            Set | SetIntset | SetListpack | ExpiringSet | ExpiringSetListpack => 0,
            SortedSet | SortedSetText | SortedSetZiplist | SortedSetListpack => 0,
            Hash | HashZipmap | HashZiplist | HashListpack | ValkeyExpiringHash => 0,
            ExpiringHash | ExpiringHashRc | ExpiringHashListpack | ExpiringHashListpackRc => 0,
            TemplateListpack | TemplateListpackRef | TemplateArray | TemplateArrayRef => 0,
        }
    }

    /// Whether the value stores its number of units. If not, it is a single unit.
    #[inline(always)]
    pub(crate) fn has_unit_count(self) -> bool {
        use Encoding::*;
        self.stream_layout() > 0
            || matches!(self, List | Set | SortedSetText | SortedSet | Hash | QuicklistOfZiplists | Quicklist | Array)
            || matches!(self, ExpiringHashRc | ExpiringHash | ValkeyExpiringHash | ExpiringSet | ValkeyPathHash)
    }

    /// Whether its fields or members can expire.
    pub(crate) fn has_expiring_elements(self) -> bool {
        use Encoding::*;
        matches!(
            self,
            ExpiringHashRc
                | ExpiringHashListpackRc
                | ExpiringHash
                | ExpiringHashListpack
                | ValkeyExpiringHash
                | ExpiringSet
                | ExpiringSetListpack
        )
    }
}

impl Meta<'_> {
    /// Returns the first RDB version that can store all of this metadata.
    pub(crate) fn since(&self) -> Version {
        if self.no_evict {
            since::NO_EVICT
        } else if self.module_metadata.is_some() {
            since::KEY_META
        } else if self.has_usage() {
            since::USAGE
        } else {
            Version::OLDEST
        }
    }
}

impl Target {
    /// Whether hash fields can expire. Redis and Valkey have different encodings for that, but the same commands.
    pub(crate) fn has_field_expiry(self) -> bool {
        self.has(Encoding::ExpiringHash.since()) || self.has(Encoding::ValkeyExpiringHash.since())
    }
}

/// Parses the nine-byte header of a Redis or Valkey dump.
pub(crate) fn parse_header(header: &[u8]) -> Option<(Dialect, Version)> {
    let (dialect, digits) = match header.get(..HEADER_LENGTH)? {
        [b'R', b'E', b'D', b'I', b'S', digits @ ..] => (Dialect::Redis, digits),
        [b'V', b'A', b'L', b'K', b'E', b'Y', digits @ ..] => (Dialect::Valkey, digits),
        _ => return None,
    };
    Some((dialect, Version(parse_unsigned(digits)? as u16)))
}
