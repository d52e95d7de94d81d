//! The records of a dump: keys, and what stands between them.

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
    /// Walks a key's value for its faults alone.
    pub(crate) fn verify(self) -> Result<(), Fault> {
        if let Entry::Key(record) = self { record.value.verify().map(drop) } else { Ok(()) }
    }
}

/// A key with its value. A huge value comes as several records in a row, each with one run of it.
pub(crate) struct Record<'a> {
    /// Of the key's first opcode.
    pub(crate) offset: u64,
    pub(crate) db: u32,
    pub(crate) key: &'a [u8],
    pub(crate) meta: Meta<'a>,
    pub(crate) value: Value<'a>,
}

impl Record<'_> {
    /// For a list of keys in a message.
    pub(crate) fn name(&self) -> String {
        if self.db == 0 { quoted(self.key) } else { format!("{} in db {}", quoted(self.key), self.db) }
    }
}

/// A record that is not a key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Extra {
    /// A fact about the dump or its server, such as `redis-ver`.
    Aux {
        name: Vec<u8>,
        value: Vec<u8>,
    },
    /// A Lua script from the server's cache, which Redis 4 to 6 save for their replicas.
    Script {
        code: Vec<u8>,
    },
    /// One half of a member's expiry in KeyDB, which follows its key as a pair of aux fields.
    KeyDbExpiry {
        name: Vec<u8>,
        value: Vec<u8>,
    },
    Function {
        code: Vec<u8>,
    },
    /// A module's own data. `payload` is all that follows the opcode.
    ModuleData {
        module: ModuleId,
        before_keys: bool,
        payload: Vec<u8>,
    },
    /// The number of keys that a server should make room for, in the database or in one slot of it.
    SizeHint {
        keys: u64,
        expiring: u64,
        slot: Option<u16>,
    },
    /// Slots that Valkey was importing; the dump holds some of their keys.
    SlotImport {
        job: Vec<u8>,
        slots: Vec<RangeInclusive<u16>>,
    },
    /// A write that Valkey took while it sent this dump to a replica.
    Update {
        words: Vec<Vec<u8>>,
    },
}

impl Extra {
    /// The name under which a server holds it, if it can hold only one of that name.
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

    /// Whether it is what a module saves when it is loaded but not used. A server with the module does not miss it.
    pub(crate) fn is_of_an_unused_module(&self) -> bool {
        matches!(self, Extra::ModuleData { module, payload, .. } if module.is_of_search() && module::is_empty_own_data(payload))
    }

    /// Whether it says that the dump is the start of a log.
    pub(crate) fn marks_a_preamble(&self) -> bool {
        matches!(self, Extra::Aux { name, value } if matches!(&name[..], b"aof-preamble" | b"aof-base") && value == b"1")
    }

    /// The first version of the format that has it.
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

    /// For a list of losses: the kind of data that this is, and which one. `None` for what only describes the dump.
    pub(crate) fn describe(&self) -> Option<(&'static str, String)> {
        Some(match self {
            Extra::Aux { .. } | Extra::SizeHint { .. } => return None,
            Extra::Script { code } => ("cached scripts", quoted(&code[..code.len().min(30)])),
            Extra::KeyDbExpiry { value, .. } => ("KeyDB's expiries of members", quoted(value)),
            Extra::Function { code } => ("function libraries", library_name(code).unwrap_or_default()),
            Extra::ModuleData { module, .. } => ("modules' own data", module.name()),
            Extra::SlotImport { job, .. } => ("unfinished slot imports", quoted(job)),
            Extra::Update { words } => ("writes taken during a sync", quoted(words.first()?)),
        })
    }

    /// Reads what follows `opcode`, or returns `None` if that is no such record.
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
            opcode::FUNCTION_RC => Self::function_of_a_release_candidate(cursor)?,
            opcode::MODULE_AUX => {
                let (module, before_keys) = module::own_data(cursor, Cursor::verify_string)?;
                Extra::ModuleData { module, before_keys, payload: cursor.since(&start).to_vec() }
            }
            opcode::VALKEY_SLOT_IMPORT if version.dialect() == Dialect::Valkey => {
                let job = cursor.owned_string()?;
                let slots = (0..cursor.length()?).map(|_| Ok(slot_number(cursor)?..=slot_number(cursor)?));
                Extra::SlotImport { job, slots: slots.collect::<Result<_, Fault>>()? }
            }
            opcode::VALKEY_UPDATE if version.includes(since::VALKEY_UPDATE) => {
                let mut words = Vec::new();
                read_command(cursor, |_, word| words.push(word.to_vec()))?;
                Extra::Update { words }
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

    /// Before Redis 7.0 was released, the name and the engine stood beside the code instead of in its first line.
    fn function_of_a_release_candidate(cursor: &mut Cursor<'_>) -> Result<Self, Fault> {
        let (name, engine) = (cursor.owned_string()?, cursor.owned_string()?);
        if cursor.length()? != 0 {
            cursor.string()?;
        }
        Ok(Extra::Function { code: [&b"#!"[..], &engine, b" name=", &name, b"\n", &cursor.owned_string()?].concat() })
    }
}

fn slot_number(cursor: &mut Cursor<'_>) -> Result<u16, Fault> {
    match (cursor.offset(), cursor.length()?) {
        (_, slot) if slot < slot::SLOTS.into() => Ok(slot as u16),
        (at, slot) => Err(fault!(BadLength, at, "there is no cluster slot {slot}")),
    }
}

/// The name in a function library's first line, `#!lua name=NAME`, if that line is valid.
pub(crate) fn library_name(code: &[u8]) -> Option<String> {
    let words = words::split(&code.strip_prefix(b"#!")?[..memchr::memchr(b'\n', code)? - 2])?;
    let [_engine, setting] = &words[..] else { return None };
    let name = setting.split_at_checked(5).filter(|(label, _)| label.eq_ignore_ascii_case(b"name="))?.1;
    let is_valid = !name.is_empty() && name.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'_');
    is_valid.then(|| String::from_utf8_lossy(name).into_owned())
}
