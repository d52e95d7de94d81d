//! Records as JSON Lines, as one JSON array, or as one object for each database.

use serde_json::json;

use super::json_value::{JsonValue, close};
use super::text::{push_base64, push_int, push_json, to_text};
use super::{Format, leave_out};
use crate::diagnostics::{Fault, Losses, Result};
use crate::encoding::Element;
use crate::files::{Out, Spool, recycle};
use crate::model::KeyType;
use crate::rdb::read::{Entry, Extra, Record, library_name};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum JsonStyle {
    Lines,
    Array,
    /// `[{"key": value, ...}, ...]`, as redis-rdb-tools and librdb print it.
    Nested,
}

pub(crate) struct Json(pub(crate) JsonStyle);

#[derive(Default)]
pub(crate) struct JsonBuffer {
    bytes: Vec<u8>,
    /// The field expiries of the current value. They are printed after the value, so for a huge one they wait for its
    /// last chunk.
    expiries: Vec<u8>,
    /// Offsets in `bytes` at which text must be inserted that depends on earlier batches.
    insertions: Vec<(usize, Insertion)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Insertion {
    Database(u32),
    Expiries(KeyType),
}

pub(crate) struct JsonWriter {
    /// A buffer's last comma is held back until it is known that no closing bracket follows.
    has_comma: bool,
    db: Option<u32>,
    expiries: Option<Spool>,
}

impl Format for Json {
    type Buffer = JsonBuffer;
    type State = JsonWriter;
    const IS_FOR_A_SERVER: bool = false;

    fn start(&self, out: &mut Out<'_>) -> Result<JsonWriter> {
        out.write(if self.0 == JsonStyle::Lines { b"" } else { b"[" })?;
        Ok(JsonWriter { has_comma: false, db: None, expiries: None })
    }

    #[inline(always)]
    fn encode(&self, entry: Entry<'_>, buffer: &mut JsonBuffer, losses: &mut Losses) -> Result<(), Fault> {
        match entry {
            Entry::Key(record) if self.0 == JsonStyle::Nested => nested_key(record, buffer, losses),
            Entry::Key(record) => self.key(record, buffer),
            Entry::Extra { extra, .. } if self.0 == JsonStyle::Nested => {
                leave_out(&extra, losses);
                Ok(())
            }
            Entry::Extra { db, extra, .. } => {
                self.extra(db, &extra, &mut buffer.bytes);
                Ok(())
            }
        }
    }

    fn write(&self, buffer: &mut JsonBuffer, writer: &mut JsonWriter, out: &mut Out<'_>) -> Result<()> {
        writer.spool_expiries(&mut buffer.expiries)?;
        let mut start = 0;
        for (end, insertion) in buffer.insertions.drain(..) {
            writer.write(&buffer.bytes[std::mem::replace(&mut start, end)..end], out)?;
            match insertion {
                Insertion::Database(db) => match writer.db.replace(db) {
                    None => writer.write(b"{", out)?,
                    Some(previous) if previous != db => writer.write(b"},{", out)?,
                    Some(_) => {}
                },
                Insertion::Expiries(kind) => writer.write_expiries(kind, out)?,
            }
        }
        writer.write(&buffer.bytes[start..], out)?;
        recycle(&mut buffer.bytes);
        Ok(())
    }

    fn finish(&self, writer: JsonWriter, out: &mut Out<'_>) -> Result<()> {
        out.write(match self.0 {
            JsonStyle::Lines => b"",
            JsonStyle::Nested if writer.db.is_some() => b"}]\n",
            _ => b"\n]\n",
        })
    }
}

impl Json {
    #[inline(always)]
    fn key(&self, record: &Record<'_>, buffer: &mut JsonBuffer) -> Result<(), Fault> {
        let kind = record.value.key_type();
        let out = &mut buffer.bytes;
        if record.value.starts() {
            self.open_record(out);
            push_head(record, out);
        }
        let last_insert = push_value(record, buffer, false)?;
        if !record.value.ends() {
            return Ok(());
        }
        let out = &mut buffer.bytes;
        if !record.value.is_whole() {
            buffer.insertions.push((out.len(), Insertion::Expiries(kind)));
        } else if !buffer.expiries.is_empty() {
            out.extend_from_slice(expiries_opening(kind));
            out.append(&mut buffer.expiries);
            close(out, b"}");
        }
        if let Some(index) = last_insert {
            out.extend_from_slice(b",\"last_insert_index\":");
            push_int(out, index);
        }
        out.extend_from_slice(if self.0 == JsonStyle::Lines { b"}\n" } else { b"}," });
        Ok(())
    }

    #[inline(always)]
    fn open_record(&self, out: &mut Vec<u8>) {
        if self.0 != JsonStyle::Lines {
            out.push(b'\n');
        }
    }

    fn extra(&self, db: u32, extra: &Extra, out: &mut Vec<u8>) {
        let line = match extra {
            Extra::Aux { .. } | Extra::SizeHint { .. } => return,
            Extra::Function { code } => json!({"type": "function", "name": library_name(code), "value": to_text(code)}),
            Extra::Script { code } => json!({"type": "script", "value": to_text(code)}),
            Extra::ModuleData { module, payload, .. } => {
                json!({"type": "module-data", "module": module.name(), "value": to_text(payload)})
            }
            Extra::KeyDbExpiry { name, value } => json!({"type": to_text(name), "value": to_text(value)}),
            Extra::SlotImport { job, slots } => {
                let slots: Vec<_> = slots.iter().map(|range| [range.start(), range.end()]).collect();
                json!({"type": "slot-import", "name": to_text(job), "value": slots})
            }
            Extra::Update { args: words } => {
                json!({"db": db, "type": "command", "value": words.iter().map(|arg| to_text(arg)).collect::<Vec<_>>()})
            }
        };
        self.open_record(out);
        super::text::push_document(out, &line);
        out.push(if self.0 == JsonStyle::Lines { b'\n' } else { b',' });
    }
}

/// Appends the record up to its value.
#[inline(always)]
fn push_head(record: &Record<'_>, out: &mut Vec<u8>) {
    if record.db == 0 {
        out.extend_from_slice(b"{\"db\":0,\"key\":");
    } else {
        out.extend_from_slice(b"{\"db\":");
        push_int(out, record.db);
        out.extend_from_slice(b",\"key\":");
    }
    push_json(out, Element::Bytes(record.key));
    match record.value.key_type() {
        KeyType::String => out.extend_from_slice(b",\"type\":\"string\""),
        kind => [",\"type\":\"", kind.name(), "\""].iter().for_each(|text| out.extend_from_slice(text.as_bytes())),
    }
    if let Some(time) = record.meta.expires_at_ms {
        out.extend_from_slice(b",\"expires_at_ms\":");
        push_int(out, time);
    }
    if let Some(seconds) = record.meta.idle_seconds {
        out.extend_from_slice(b",\"idle_seconds\":");
        push_int(out, seconds);
    }
    if let Some(frequency) = record.meta.frequency {
        out.extend_from_slice(b",\"frequency\":");
        push_int(out, frequency);
    }
    if record.meta.no_evict {
        out.extend_from_slice(b",\"no_evict\":true");
    }
    if let Some(payload) = record.meta.module_metadata {
        out.extend_from_slice(b",\"module_metadata\":\"");
        push_base64(out, payload);
        out.push(b'"');
    }
    if let Some(module) = record.value.module() {
        out.extend_from_slice(format!(",\"module\":\"{}\"", module.name()).as_bytes());
    }
    out.extend_from_slice(b",\"value\":");
}

/// Appends the value, or one chunk of it. Returns an array's last insert index.
#[inline(always)]
fn push_value(record: &Record<'_>, buffer: &mut JsonBuffer, scores_by_member: bool) -> Result<Option<u64>, Fault> {
    let JsonBuffer { bytes: out, expiries, .. } = buffer;
    let mut json = JsonValue { out, expiries, scores_by_member, last_insert: None, in_path: false };
    if record.value.key_type() == KeyType::String {
        return record.value.walk(&mut json).map(|_| None);
    }
    let (opening, closing) = json.brackets(record.value.key_type());
    if record.value.starts() {
        json.out.extend_from_slice(opening);
    }
    record.value.walk(&mut json)?;
    json.end_path();
    if record.value.ends() {
        close(json.out, closing);
    }
    Ok(json.last_insert)
}

fn nested_key(record: &Record<'_>, buffer: &mut JsonBuffer, losses: &mut Losses) -> Result<(), Fault> {
    if record.value.starts() {
        if buffer.insertions.last().is_none_or(|&(_, insertion)| insertion != Insertion::Database(record.db)) {
            buffer.insertions.push((buffer.bytes.len(), Insertion::Database(record.db)));
        }
        buffer.bytes.push(b'\n');
        push_json(&mut buffer.bytes, Element::Bytes(record.key));
        buffer.bytes.push(b':');
        if record.meta.expires_at_ms.is_some() || record.value.may_expire() {
            losses.add("expiries", || record.name());
        }
    }
    push_value(record, buffer, true)?;
    buffer.expiries.clear();
    if record.value.ends() {
        buffer.bytes.push(b',');
    }
    Ok(())
}

fn expiries_opening(kind: KeyType) -> &'static [u8] {
    if kind == KeyType::Set { b",\"member_expires_at_ms\":{" } else { b",\"field_expires_at_ms\":{" }
}

impl JsonWriter {
    fn write(&mut self, bytes: &[u8], out: &mut Out<'_>) -> Result<()> {
        let Some(first) = bytes.first() else { return Ok(()) };
        if self.has_comma && !matches!(first, b']' | b'}') {
            out.write(b",")?;
        }
        self.has_comma = bytes.ends_with(b",");
        out.write(&bytes[..bytes.len() - usize::from(self.has_comma)])
    }

    fn spool_expiries(&mut self, expiries: &mut Vec<u8>) -> Result<()> {
        let Some((_comma, members)) = expiries.split_last() else { return Ok(()) };
        let comma = if self.expiries.is_some() { &b","[..] } else { b"" };
        let spool = self.expiries.get_or_insert_with(|| Spool::new(&std::env::temp_dir()));
        spool.write(comma).and_then(|()| spool.write(members)).map(|()| expiries.clear())
    }

    fn write_expiries(&mut self, kind: KeyType, out: &mut Out<'_>) -> Result<()> {
        let Some(spool) = self.expiries.take() else { return Ok(()) };
        self.write(expiries_opening(kind), out)?;
        spool.drain(|piece| out.write(piece))?;
        out.write(b"}")
    }
}
