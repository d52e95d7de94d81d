//! Builds small dumps byte by byte. It validates nothing, so it can build damaged ones too.
//!
//! ```text
//! let dump = Rdb::redis(11)
//!     .select_db(0)
//!     .expire_ms(4_102_444_800_000)
//!     .string("greeting", "hello")
//!     .key(tag::HASH_LISTPACK, "user", string(listpack(["age", "7"])))
//!     .finish();
//! ```

use crc_fast::CrcAlgorithm;

use super::packed::tagged_integer;

/// The type byte in front of a key, which gives the encoding of its value.
pub(crate) mod tag {
    pub(crate) const STRING: u8 = 0;
    pub(crate) const LIST: u8 = 1;
    pub(crate) const SET: u8 = 2;
    pub(crate) const ZSET: u8 = 3;
    pub(crate) const HASH: u8 = 4;
    pub(crate) const ZSET_2: u8 = 5;
    pub(crate) const MODULE_2: u8 = 7;
    pub(crate) const HASH_ZIPMAP: u8 = 9;
    pub(crate) const LIST_ZIPLIST: u8 = 10;
    pub(crate) const SET_INTSET: u8 = 11;
    pub(crate) const ZSET_ZIPLIST: u8 = 12;
    pub(crate) const HASH_ZIPLIST: u8 = 13;
    pub(crate) const LIST_QUICKLIST: u8 = 14;
    pub(crate) const STREAM: u8 = 15;
    pub(crate) const HASH_LISTPACK: u8 = 16;
    pub(crate) const ZSET_LISTPACK: u8 = 17;
    pub(crate) const LIST_QUICKLIST_2: u8 = 18;
    pub(crate) const SET_LISTPACK: u8 = 20;
    pub(crate) const STREAM_3: u8 = 21;
    pub(crate) const VALKEY_HASH_2: u8 = 22;
    pub(crate) const HASH_METADATA: u8 = 24;
    pub(crate) const HASH_LISTPACK_EX: u8 = 25;
    pub(crate) const ARRAY: u8 = 28;
}

const END_OF_FILE: u8 = 0xff;
const FIRST_VERSION_WITH_CHECKSUM: u32 = 5;

#[derive(Clone)]
#[must_use]
pub(crate) struct Rdb {
    bytes: Vec<u8>,
    version: u32,
}

impl Rdb {
    pub(crate) fn redis(version: u32) -> Self {
        let bytes = format!("REDIS{version:04}").into_bytes();
        Self { bytes, version }
    }

    pub(crate) fn valkey(version: u32) -> Self {
        let bytes = format!("VALKEY{version:03}").into_bytes();
        Self { bytes, version }
    }

    /// Returns the offset of the next byte.
    pub(crate) fn offset(&self) -> u64 {
        self.bytes.len() as u64
    }

    pub(crate) fn raw(mut self, bytes: impl AsRef<[u8]>) -> Self {
        self.bytes.extend(bytes.as_ref());
        self
    }

    pub(crate) fn opcode(self, opcode: u8, payload: impl AsRef<[u8]>) -> Self {
        self.raw([opcode]).raw(payload)
    }

    pub(crate) fn function(self, code: &str) -> Self {
        self.opcode(0xf5, string(code))
    }

    pub(crate) fn library(self, name: &str) -> Self {
        self.function(&library(name))
    }

    pub(crate) fn idle(self, seconds: u64) -> Self {
        self.opcode(0xf8, length(seconds))
    }

    pub(crate) fn frequency(self, counter: u8) -> Self {
        self.opcode(0xf9, [counter])
    }

    pub(crate) fn aux(self, name: &str, value: impl AsRef<[u8]>) -> Self {
        self.opcode(0xfa, [string(name), string(value)].concat())
    }

    pub(crate) fn resize_db(self, keys: u64, expiries: u64) -> Self {
        self.opcode(0xfb, lengths(&[keys, expiries]))
    }

    pub(crate) fn expire_ms(self, deadline: i64) -> Self {
        self.opcode(0xfc, deadline.to_le_bytes())
    }

    pub(crate) fn expire_seconds(self, deadline: i32) -> Self {
        self.opcode(0xfd, deadline.to_le_bytes())
    }

    pub(crate) fn select_db(self, db: u64) -> Self {
        self.opcode(0xfe, length(db))
    }

    /// Adds a key whose value is already encoded.
    pub(crate) fn key(self, tag: u8, key: impl AsRef<[u8]>, value: impl AsRef<[u8]>) -> Self {
        self.raw([tag]).raw(string(key)).raw(value)
    }

    /// Adds a string key.
    pub(crate) fn string(self, key: impl AsRef<[u8]>, value: impl AsRef<[u8]>) -> Self {
        self.key(tag::STRING, key, string(value))
    }

    /// Adds the EOF marker and, if the version has one, the checksum.
    pub(crate) fn finish(self) -> Vec<u8> {
        let has_checksum = self.version >= FIRST_VERSION_WITH_CHECKSUM;
        let mut bytes = self.raw([END_OF_FILE]).bytes;
        if has_checksum {
            bytes.extend(crc64(&bytes).to_le_bytes());
        }
        bytes
    }

    /// Ends the dump as a server with `rdbchecksum no` does.
    pub(crate) fn finish_with_zero_checksum(self) -> Vec<u8> {
        self.opcode(END_OF_FILE, [0; 8]).bytes
    }

    /// Returns the bytes so far, without an EOF marker.
    pub(crate) fn unfinished(self) -> Vec<u8> {
        self.bytes
    }
}

/// Encodes a length in its shortest form.
pub(crate) fn length(n: u64) -> Vec<u8> {
    match n {
        0..64 => vec![n as u8],
        64..16384 => (0x4000 | n as u16).to_be_bytes().to_vec(),
        16384..=0xffff_ffff => [&[0x80][..], &(n as u32).to_be_bytes()].concat(),
        _ => [&[0x81][..], &n.to_be_bytes()].concat(),
    }
}

pub(crate) fn lengths(numbers: &[u64]) -> Vec<u8> {
    numbers.iter().flat_map(|&n| length(n)).collect()
}

/// Encodes a string as its length and its raw bytes.
pub(crate) fn string(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let bytes = bytes.as_ref();
    [&length(bytes.len() as u64), bytes].concat()
}

/// Encodes a string as an integer of 1, 2 or 4 bytes.
pub(crate) fn int_string(n: i32) -> Vec<u8> {
    tagged_integer(n.into(), &[(0xc0, 1), (0xc1, 2), (0xc2, 4)])
}

/// Encodes a string with LZF. Bytes that do not compress are stored as literal runs, which is also valid.
pub(crate) fn lzf_string(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let bytes = bytes.as_ref();
    let packed = lzf::compress(bytes).unwrap_or_else(|_| {
        let literal = |run: &[u8]| [&[run.len() as u8 - 1], run].concat();
        bytes.chunks(32).flat_map(literal).collect()
    });
    let sizes = lengths(&[packed.len() as u64, bytes.len() as u64]);
    [vec![0xc3], sizes, packed].concat()
}

/// Encodes a count and that many strings: a plain list or set, or the nodes of a version 1 quicklist.
pub(crate) fn strings(items: &[impl AsRef<[u8]>]) -> Vec<u8> {
    counted(items.iter().map(string))
}

/// Encodes a count, followed by elements that are already encoded.
pub(crate) fn counted(elements: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    let elements: Vec<_> = elements.into_iter().collect();
    [length(elements.len() as u64), elements.concat()].concat()
}

/// Encodes a stream ID as it is stored in node keys and pending lists.
pub(crate) fn stream_id(ms: u64, seq: u64) -> Vec<u8> {
    [ms.to_be_bytes(), seq.to_be_bytes()].concat()
}

/// Builds a payload as `DUMP` returns it and `RESTORE` accepts it.
pub(crate) fn dump_payload(tag: u8, value: impl AsRef<[u8]>, version: u16) -> Vec<u8> {
    let mut payload = [&[tag], value.as_ref(), &version.to_le_bytes()].concat();
    payload.extend(crc64(&payload).to_le_bytes());
    payload
}

/// Recomputes the checksum of a modified dump, so that only a deep check can find the change.
pub(crate) fn reseal(dump: &mut [u8]) {
    let (body, checksum) = dump.split_last_chunk_mut().expect("room for a checksum");
    *checksum = crc64(body).to_le_bytes();
}

pub(crate) fn crc64(bytes: &[u8]) -> u64 {
    crc_fast::checksum(CrcAlgorithm::Crc64Redis, bytes)
}

/// Returns the code of a valid function library, which registers one function named after the library.
pub(crate) fn library(name: &str) -> String {
    format!("#!lua name={name}\nredis.register_function('{name}', function() return 1 end)")
}
