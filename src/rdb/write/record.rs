//! Writes the opcodes before a key, and the records that are not keys.

use super::string::{StringWriter, push_length};
use crate::encoding::Element;
use crate::model::{Meta, Version};
use crate::rdb::format::{opcode, since};
use crate::rdb::read::Extra;

/// Appends a key's metadata. Calls `lose` with a description of anything that `version` cannot store.
#[inline]
pub(crate) fn push_prefix(out: &mut Vec<u8>, meta: &Meta<'_>, version: Version, mut lose: impl FnMut(&'static str)) {
    let mut has = |since, what| {
        let has_it = version.includes(since);
        if !has_it {
            lose(what);
        }
        has_it
    };
    match meta.expires_at_ms {
        Some(time) if version >= since::EXPIRY_MS => {
            out.push(opcode::EXPIRY_MS);
            out.extend_from_slice(&time.to_le_bytes());
        }
        Some(time) => {
            let seconds = (time / 1000).clamp(i32::MIN.into(), i32::MAX.into());
            if seconds * 1000 != time {
                has(since::EXPIRY_MS, "expiries in milliseconds, or after 2038");
            }
            out.push(opcode::EXPIRY_SECONDS);
            out.extend((seconds as i32).to_le_bytes());
        }
        None => {}
    }
    if let Some(seconds) = meta.idle_seconds.filter(|_| has(since::USAGE, "idle times")) {
        out.push(opcode::IDLE);
        push_length(out, seconds);
    }
    if let Some(frequency) = meta.frequency.filter(|_| has(since::USAGE, "access frequencies")) {
        out.extend([opcode::FREQUENCY, frequency]);
    }
    if meta.no_evict && has(since::NO_EVICT, "no-evict marks") {
        out.push(opcode::NO_EVICT);
    }
    if let Some(metadata) = meta.module_metadata.filter(|_| has(since::KEY_META, "module metadata of keys")) {
        out.push(opcode::KEY_META);
        out.extend_from_slice(metadata);
    }
}

/// Appends `extra`. Returns `false`, and writes nothing, for a record that is valid only in its original position.
pub(crate) fn push_extra(out: &mut Vec<u8>, strings: &mut StringWriter, extra: &Extra) -> bool {
    let mut record = |opcode, texts: &[&[u8]]| {
        out.push(opcode);
        texts.iter().for_each(|text| strings.push(out, Element::Bytes(text)));
    };
    match extra {
        Extra::Aux { name, value } => record(opcode::AUX, &[name, value]),
        Extra::Script { code } => record(opcode::AUX, &[b"lua", code]),
        Extra::Function { code } => record(opcode::FUNCTION, &[code]),
        Extra::ModuleData { payload, .. } => out.extend([opcode::MODULE_AUX].iter().chain(payload)),
        Extra::SizeHint { keys, expiring, slot: None } => {
            out.push(opcode::RESIZE_DB);
            push_length(out, *keys);
            push_length(out, *expiring);
        }
        Extra::SlotImport { job, slots } => {
            record(opcode::VALKEY_SLOT_IMPORT, &[job]);
            push_length(out, slots.len() as u64);
            for range in slots {
                push_length(out, (*range.start()).into());
                push_length(out, (*range.end()).into());
            }
        }
        Extra::SizeHint { .. } | Extra::KeyDbExpiry { .. } | Extra::Update { .. } => return false,
    }
    true
}
