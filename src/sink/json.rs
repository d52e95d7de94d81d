//! Records as JSON Lines, as one JSON array, or as one object for each database.

use serde_json::json;

use super::json_value::{JsonValue, close};
use super::spool::Spool;
use super::text::{push_base64, push_int, push_json, to_text};
use super::{Format, Out, note_left_out, recycle};
use crate::diagnostics::{Fault, Losses, Result};
use crate::encoding::Element;
use crate::model::KeyType;
use crate::rdb::read::{Entry, Extra, Record, library_name};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    Lines,
    Array,
    /// `[{"key": value, ...}, ...]`, as redis-rdb-tools and librdb print it.
    Nested,
}

pub(crate) struct Json(pub(crate) Layout);

#[derive(Default)]
pub(crate) struct Chunk {
    bytes: Vec<u8>,
    /// Of the value being written. They follow the value, so those of a run wait for the last run.
    expiries: Vec<u8>,
    /// Where joining has something to add.
    seams: Vec<(usize, Seam)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Seam {
    Database(u32),
    Expiries(KeyType),
}

pub(crate) struct Joiner {
    /// A chunk's last comma is held back until it is known that no closing bracket follows.
    has_comma: bool,
    db: Option<u32>,
    expiries: Option<Spool>,
}

impl Format for Json {
    type Chunk = Chunk;
    type State = Joiner;

    fn start(&self, out: &mut Out<'_>) -> Result<Joiner> {
        out.write(if self.0 == Layout::Lines { b"" } else { b"[" })?;
        Ok(Joiner { has_comma: false, db: None, expiries: None })
    }

    #[inline(always)]
    fn encode(&self, entry: Entry<'_>, chunk: &mut Chunk, losses: &mut Losses) -> Result<(), Fault> {
        match entry {
            Entry::Key(record) if self.0 == Layout::Nested => nested_key(record, chunk, losses),
            Entry::Key(record) => self.key(record, chunk),
            Entry::Extra { extra, .. } if self.0 == Layout::Nested => {
                note_left_out(&extra, losses);
                Ok(())
            }
            Entry::Extra { db, extra, .. } => {
                self.extra(db, &extra, &mut chunk.bytes);
                Ok(())
            }
        }
    }

    fn join(&self, chunk: &mut Chunk, joiner: &mut Joiner, out: &mut Out<'_>) -> Result<()> {
        joiner.hold_expiries(&mut chunk.expiries)?;
        let mut start = 0;
        for (end, seam) in chunk.seams.drain(..) {
            joiner.write(&chunk.bytes[std::mem::replace(&mut start, end)..end], out)?;
            match seam {
                Seam::Database(db) => match joiner.db.replace(db) {
                    None => joiner.write(b"{", out)?,
                    Some(previous) if previous != db => joiner.write(b"},{", out)?,
                    Some(_) => {}
                },
                Seam::Expiries(kind) => joiner.write_expiries(kind, out)?,
            }
        }
        joiner.write(&chunk.bytes[start..], out)?;
        recycle(&mut chunk.bytes);
        Ok(())
    }

    fn finish(&self, joiner: Joiner, out: &mut Out<'_>) -> Result<()> {
        out.write(match self.0 {
            Layout::Lines => b"",
            Layout::Nested if joiner.db.is_some() => b"}]\n",
            _ => b"\n]\n",
        })
    }
}

impl Json {
    #[inline(always)]
    fn key(&self, record: &Record<'_>, chunk: &mut Chunk) -> Result<(), Fault> {
        let (kind, out) = (record.value.key_type(), &mut chunk.bytes);
        if record.value.starts() {
            self.open_record(out);
            head(record, out);
        }
        let last_insert = value(record, chunk, false)?;
        if !record.value.ends() {
            return Ok(());
        }
        let out = &mut chunk.bytes;
        if !record.value.is_whole() {
            chunk.seams.push((out.len(), Seam::Expiries(kind)));
        } else if !chunk.expiries.is_empty() {
            out.extend_from_slice(expiries_opening(kind));
            out.append(&mut chunk.expiries);
            close(out, b"}");
        }
        if let Some(index) = last_insert {
            out.extend_from_slice(b",\"last_insert_index\":");
            push_int(out, index);
        }
        out.extend_from_slice(if self.0 == Layout::Lines { b"}\n" } else { b"}," });
        Ok(())
    }

    #[inline(always)]
    fn open_record(&self, out: &mut Vec<u8>) {
        if self.0 != Layout::Lines {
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
            Extra::Update { words } => {
                json!({"db": db, "type": "command", "value": words.iter().map(|word| to_text(word)).collect::<Vec<_>>()})
            }
        };
        self.open_record(out);
        super::text::push_document(out, &line);
        out.push(if self.0 == Layout::Lines { b'\n' } else { b',' });
    }
}

/// The record up to its value.
#[inline(always)]
fn head(record: &Record<'_>, out: &mut Vec<u8>) {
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
        kind => [",\"type\":\"", kind.name(), "\""].iter().for_each(|part| out.extend_from_slice(part.as_bytes())),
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

/// The value, or its run. Returns an array's last insertion.
#[inline(always)]
fn value(record: &Record<'_>, chunk: &mut Chunk, scores_by_member: bool) -> Result<Option<u64>, Fault> {
    let Chunk { bytes: out, expiries, .. } = chunk;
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

fn nested_key(record: &Record<'_>, chunk: &mut Chunk, losses: &mut Losses) -> Result<(), Fault> {
    if record.value.starts() {
        if chunk.seams.last().is_none_or(|&(_, seam)| seam != Seam::Database(record.db)) {
            chunk.seams.push((chunk.bytes.len(), Seam::Database(record.db)));
        }
        chunk.bytes.push(b'\n');
        push_json(&mut chunk.bytes, Element::Bytes(record.key));
        chunk.bytes.push(b':');
        if record.meta.expires_at_ms.is_some() || record.value.encoding.has_expiring_elements() {
            losses.add("expiries", || record.name());
        }
    }
    value(record, chunk, true)?;
    chunk.expiries.clear();
    if record.value.ends() {
        chunk.bytes.push(b',');
    }
    Ok(())
}

fn expiries_opening(kind: KeyType) -> &'static [u8] {
    if kind == KeyType::Set { b",\"member_expires_at_ms\":{" } else { b",\"field_expires_at_ms\":{" }
}

impl Joiner {
    fn write(&mut self, bytes: &[u8], out: &mut Out<'_>) -> Result<()> {
        let Some(first) = bytes.first() else { return Ok(()) };
        if self.has_comma && !matches!(first, b']' | b'}') {
            out.write(b",")?;
        }
        self.has_comma = bytes.ends_with(b",");
        out.write(&bytes[..bytes.len() - usize::from(self.has_comma)])
    }

    fn hold_expiries(&mut self, expiries: &mut Vec<u8>) -> Result<()> {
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
