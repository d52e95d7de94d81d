//! The records of a dump: keys, and the other records between them.

use std::ops::RangeInclusive;

use super::module;
use super::value::Value;
use crate::diagnostics::{Fault, fault, quoted};
use crate::encoding::{Cursor, slot, words};
use crate::model::{Dialect, Meta, ModuleId, Version};
use crate::rdb::format::{opcode, since};
use crate::resp::read_command;

pub(crate) enum Entry<'a> {
    Key(&'a Record<'a>),
    Extra { offset: u64, db: u32, extra: Extra },
}

impl Entry<'_> {
    /// Verifies the value, if this entry is a key.
    pub(crate) fn verify(self) -> Result<(), Fault> {
        if let Entry::Key(record) = self { record.value.verify().map(drop) } else { Ok(()) }
    }
}

/// A key with its value. A huge value arrives as several consecutive records, each with one chunk.
pub(crate) struct Record<'a> {
    /// The offset of the key's first opcode.
    pub(crate) offset: u64,
    pub(crate) db: u32,
    pub(crate) key: &'a [u8],
    pub(crate) meta: Meta<'a>,
    pub(crate) value: Value<'a>,
}

impl Record<'_> {
    /// Formats the key's name and database for a message.
    pub(crate) fn name(&self) -> String {
        if self.db == 0 { quoted(self.key) } else { format!("{} in db {}", quoted(self.key), self.db) }
    }
}

/// A record that is not a key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Extra {
    /// An aux field that describes the dump or its server, such as `redis-ver`.
    Aux {
        name: Vec<u8>,
        value: Vec<u8>,
    },
    /// A Lua script from the server's cache, which Redis 4 to 6 save for their replicas.
    Script {
        code: Vec<u8>,
    },
    /// Half of a KeyDB member expiry, which is stored as a pair of aux fields after its key.
    KeyDbExpiry {
        name: Vec<u8>,
        value: Vec<u8>,
    },
    Function {
        code: Vec<u8>,
    },
    /// A module's aux data. `payload` is everything after the opcode.
    ModuleData {
        module: ModuleId,
        before_keys: bool,
        payload: Vec<u8>,
    },
    /// The number of keys to preallocate for, in the database or in one of its slots.
    SizeHint {
        keys: u64,
        expiring: u64,
        slot: Option<u16>,
    },
    /// Slots that Valkey was importing. The dump holds only some of their keys.
    SlotImport {
        job: Vec<u8>,
        slots: Vec<RangeInclusive<u16>>,
    },
    /// A write that Valkey accepted while it was sending this dump to a replica.
    Update {
        args: Vec<Vec<u8>>,
    },
}

impl Extra {
    /// Returns a name that identifies the record, if a server can hold only one with that name.
    pub(crate) fn identity(&self) -> Option<String> {
        match self {
            Extra::Function { code } => Some(format!("function library {}", library_name(code)?)),
            Extra::ModuleData { module, before_keys, .. } => Some(format!(
                "data of module {} {} the keys",
                module.name(),
                if *before_keys { "before" } else { "after" }
            )),
            _ => None,
        }
    }

    /// Whether this is the empty aux data of a module that was loaded but not used. Dropping it loses nothing.
    pub(crate) fn is_unused_module_data(&self) -> bool {
        matches!(self, Extra::ModuleData { module, payload, .. }
            if module.is_search() && module::is_empty_aux_data(payload))
    }

    /// Whether this aux field marks the dump as the RDB preamble or base file of an AOF.
    pub(crate) fn marks_a_preamble(&self) -> bool {
        matches!(self, Extra::Aux { name, value }
            if matches!(&name[..], b"aof-preamble" | b"aof-base") && value == b"1")
    }

    /// Returns the first RDB version that has this record.
    pub(crate) fn since(&self) -> Version {
        Version(match self {
            Extra::Aux { .. } | Extra::SizeHint { .. } | Extra::KeyDbExpiry { .. } => 7,
            Extra::Script { .. } => 8,
            Extra::ModuleData { .. } => 9,
            Extra::Function { .. } => 10,
            Extra::SlotImport { .. } => 80,
            Extra::Update { .. } => 81,
        })
    }

    /// Returns the kind of data and a name for this record, for a list of losses. Returns `None` for a record that only
    /// describes the dump.
    pub(crate) fn describe(&self) -> Option<(&'static str, String)> {
        Some(match self {
            Extra::Aux { .. } | Extra::SizeHint { .. } => return None,
            Extra::Script { code } => ("cached scripts", quoted(&code[..code.len().min(30)])),
            Extra::KeyDbExpiry { value, .. } => ("KeyDB's member expiries", quoted(value)),
            Extra::Function { code } => ("function libraries", library_name(code).unwrap_or_default()),
            Extra::ModuleData { module, .. } => ("module aux data", module.name()),
            Extra::SlotImport { job, .. } => ("unfinished slot imports", quoted(job)),
            Extra::Update { args } => ("writes received during a sync", quoted(args.first()?)),
        })
    }

    /// Reads the record after `opcode`. Returns `None` if the opcode does not start such a record.
    pub(crate) fn read(opcode: u8, cursor: &mut Cursor<'_>, version: Version) -> Result<Option<Self>, Fault> {
        let start = *cursor;
        Ok(Some(match opcode {
            opcode::AUX => Self::aux(cursor.owned_string()?, cursor.owned_string()?),
            opcode::RESIZE_DB => Extra::SizeHint { keys: cursor.length()?, expiring: cursor.length()?, slot: None },
            opcode::SLOT_INFO => {
                let slot = Some(slot_number(cursor)?);
                Extra::SizeHint { keys: cursor.length()?, expiring: cursor.length()?, slot }
            }
            opcode::FUNCTION => Extra::Function { code: cursor.owned_string()? },
            opcode::FUNCTION_RC => Self::read_prerelease_function(cursor)?,
            opcode::MODULE_AUX => {
                let (module, before_keys) = module::aux_data(cursor, Cursor::verify_string)?;
                Extra::ModuleData { module, before_keys, payload: cursor.since(&start).to_vec() }
            }
            opcode::VALKEY_SLOT_IMPORT if version.dialect() == Dialect::Valkey => {
                let job = cursor.owned_string()?;
                let slots = (0..cursor.length()?).map(|_| Ok(slot_number(cursor)?..=slot_number(cursor)?));
                Extra::SlotImport { job, slots: slots.collect::<Result<_, Fault>>()? }
            }
            opcode::VALKEY_UPDATE if version.includes(since::VALKEY_UPDATE) => {
                let mut args = Vec::new();
                read_command(cursor, |_, arg| args.push(arg.to_vec()))?;
                Extra::Update { args }
            }
            _ => return Ok(None),
        }))
    }

    fn aux(name: Vec<u8>, value: Vec<u8>) -> Self {
        if name == b"lua" || name.starts_with(b"\xdb__lua_script__") {
            Extra::Script { code: value }
        } else if name.starts_with(b"keydb-subexpire-") {
            Extra::KeyDbExpiry { name, value }
        } else {
            Extra::Aux { name, value }
        }
    }

    /// In the release candidates of Redis 7.0, the name and engine were separate fields instead of the code's first
    /// line.
    fn read_prerelease_function(cursor: &mut Cursor<'_>) -> Result<Self, Fault> {
        let name = cursor.owned_string()?;
        let engine = cursor.owned_string()?;
        if cursor.length()? != 0 {
            cursor.string()?;
        }
        Ok(Extra::Function { code: [&b"#!"[..], &engine, b" name=", &name, b"\n", &cursor.owned_string()?].concat() })
    }
}

fn slot_number(cursor: &mut Cursor<'_>) -> Result<u16, Fault> {
    match (cursor.offset(), cursor.length()?) {
        (_, slot) if slot < slot::SLOTS.into() => Ok(slot as u16),
        (at, slot) => Err(fault!(BadLength, at, "cluster slot {slot} is out of range")),
    }
}

/// Returns the name in a function library's first line, `#!lua name=NAME`, if that line is valid.
pub(crate) fn library_name(code: &[u8]) -> Option<String> {
    let words = words::split(&code.strip_prefix(b"#!")?[..memchr::memchr(b'\n', code)? - 2])?;
    let [_engine, setting] = &words[..] else { return None };
    let name = setting.split_at_checked(5).filter(|(label, _)| label.eq_ignore_ascii_case(b"name="))?.1;
    let is_valid = !name.is_empty() && name.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'_');
    is_valid.then(|| String::from_utf8_lossy(name).into_owned())
}
