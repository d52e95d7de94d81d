//! Records as a dump.

use super::{Format, TargetSettings};
use crate::diagnostics::{Fault, Losses, Result};
use crate::encoding::Element;
use crate::encoding::crc64::Crc64;
use crate::files::{Out, Spool, recycle};
use crate::model::Dialect;
use crate::rdb::format::{Encoding, opcode, since};
use crate::rdb::read::{Entry, Extra, Header};
use crate::rdb::write::{Encoder, StringWriter, push_extra, push_header, push_length, push_prefix};

pub(crate) struct Dump {
    pub(crate) settings: TargetSettings,
    /// Whether it is the base of an AOF.
    pub(crate) is_base: bool,
}

#[derive(Default)]
pub(crate) struct DumpBuffer {
    pub(crate) bytes: Vec<u8>,
    /// The offset in `bytes` at which the records of each database start.
    db_starts: Vec<(usize, u32)>,
    pub(crate) chunk: Option<EncodedChunk>,
    encoder: Option<Encoder>,
}

/// One chunk of a huge value. The buffer's bytes are its encoded elements.
pub(crate) struct EncodedChunk {
    db: u32,
    /// In the first chunk, the record up to the end of the key name.
    head: Vec<u8>,
    encoding: Encoding,
    header: Header,
    is_last: bool,
}

/// A dump that is being written.
pub(crate) struct DumpState {
    crc: Crc64,
    db: Option<u32>,
    /// The huge value being written. It starts with its length, which is known only after its last chunk.
    open: Option<(EncodedChunk, Spool)>,
}

impl Format for Dump {
    type Buffer = DumpBuffer;
    type State = DumpState;
    const IS_FOR_A_SERVER: bool = true;

    fn start(&self, out: &mut Out<'_>) -> Result<DumpState> {
        let mut file = DumpState { crc: Crc64::default(), db: None, open: None };
        file.write(&self.header(), out).map(|()| file)
    }

    #[inline]
    fn encode(&self, entry: Entry<'_>, buffer: &mut DumpBuffer, losses: &mut Losses) -> Result<(), Fault> {
        let DumpBuffer { bytes, db_starts, chunk, encoder } = buffer;
        let settings = &self.settings;
        let version = settings.target.version;
        let mut enter =
            |db| db_starts.extend(db_starts.last().is_none_or(|last| last.1 != db).then_some((bytes.len(), db)));
        let encoder = encoder.get_or_insert_with(|| Encoder::new(settings.target, settings.compress));
        let record = match entry {
            Entry::Key(record) if settings.accepts_key(record, losses) => record,
            Entry::Key(record) => return record.value.verify().map(drop),
            Entry::Extra { db, extra, .. } if !settings.accepts_extra(&extra, db, losses) => return Ok(()),
            Entry::Extra { db, extra, .. } => {
                if matches!(extra, Extra::SizeHint { .. }) {
                    enter(db);
                }
                self.extra(&extra, bytes, encoder.strings(), losses);
                return Ok(());
            }
        };
        enter(record.db);
        let start = bytes.len();
        let mut type_offset = None;
        if record.value.starts() {
            push_prefix(bytes, &record.meta, version, |what| settings.lose(what, losses, || record.name()));
            type_offset = Some(bytes.len());
            bytes.push(0);
            encoder.strings().push(bytes, Element::Bytes(record.key));
        }
        let Some(encoded) = settings.encode(record, encoder, losses)? else {
            bytes.truncate(start);
            return Ok(());
        };
        if let Some(at) = type_offset {
            bytes[at] = encoded.encoding.byte();
        }
        match encoded.header.filter(|_| !record.value.is_whole()) {
            None => encoded.push_to(bytes),
            Some(header) => {
                let head = bytes.split_off(start);
                *chunk = Some(EncodedChunk {
                    db: record.db,
                    head,
                    encoding: encoded.encoding,
                    header,
                    is_last: record.value.ends(),
                });
                bytes.extend_from_slice(encoded.body);
            }
        }
        Ok(())
    }

    fn write(&self, buffer: &mut DumpBuffer, file: &mut DumpState, out: &mut Out<'_>) -> Result<()> {
        if let Some(chunk) = buffer.chunk.take() {
            self.write_chunk(chunk, &buffer.bytes, file, out)?;
        } else {
            let ends = buffer.db_starts.iter().map(|db_start| db_start.0).chain([buffer.bytes.len()]);
            let starts = [(0, None)].into_iter().chain(buffer.db_starts.iter().map(|&(start, db)| (start, Some(db))));
            starts
                .zip(ends)
                .try_for_each(|((start, db), end)| file.write_records(db, &buffer.bytes[start..end], out))?;
        }
        buffer.clear();
        Ok(())
    }

    fn finish(&self, mut file: DumpState, out: &mut Out<'_>) -> Result<()> {
        file.write(&[opcode::END], out)?;
        if self.settings.target.version.has_checksum() { out.write(&file.crc.sum().to_le_bytes()) } else { Ok(()) }
    }
}

impl Dump {
    /// The replication ID and offset are left out: with them, a replica would take our output for its primary's data.
    fn header(&self) -> Vec<u8> {
        let TargetSettings { target, provenance, .. } = &self.settings;
        let (major, minor) = target.server.release;
        let source_release = provenance.release.clone().filter(|_| provenance.target == Some(*target));
        let release = source_release.unwrap_or_else(|| format!("{major}.{minor}.0"));
        let fields = [
            (if target.server.family == Dialect::Valkey { "valkey-ver" } else { "redis-ver" }, Some(release)),
            ("rdbkit-ver", Some(env!("CARGO_PKG_VERSION").to_owned())),
            ("redis-bits", Some("64".to_owned())),
            ("ctime", provenance.written_at.map(|seconds| seconds.to_string())),
            ("used-mem", provenance.used_memory.map(|bytes| bytes.to_string())),
            (
                if target.has(since::AOF_BASE) { "aof-base" } else { "aof-preamble" },
                Some(u8::from(self.is_base).to_string()),
            ),
        ];
        let mut header = target.version.to_string().into_bytes();
        for (name, value) in fields.into_iter().filter_map(|(name, value)| Some((name.into(), value?.into()))) {
            self.extra(&Extra::Aux { name, value }, &mut header, &mut StringWriter::default(), &mut Losses::default());
        }
        header
    }

    fn extra(&self, extra: &Extra, out: &mut Vec<u8>, strings: &mut StringWriter, losses: &mut Losses) {
        let is_written = self.settings.target.has(extra.since()) && push_extra(out, strings, extra);
        match extra.describe().filter(|_| !is_written) {
            Some((_, which)) if matches!(extra, Extra::Update { .. }) => {
                losses.add("writes received during a sync, which --replay would apply", || which);
            }
            Some((kind, which)) => self.settings.lose(kind, losses, || which),
            None => {}
        }
    }

    pub(crate) fn write_chunk(
        &self,
        chunk: EncodedChunk,
        elements: &[u8],
        file: &mut DumpState,
        out: &mut Out<'_>,
    ) -> Result<()> {
        let EncodedChunk { header, is_last, .. } = chunk;
        let (mut first, mut spool) = file.open.take().unwrap_or_else(|| {
            (
                EncodedChunk { header: Header { units: 0, ..header }, ..chunk },
                Spool::new(&self.settings.spool_directory),
            )
        });
        first.header = Header { units: first.header.units + header.units, ..header };
        spool.write(elements)?;
        if !is_last {
            file.open = Some((first, spool));
        } else if first.header.units > 0 || !first.encoding.key_type().needs_elements() {
            push_header(&mut first.head, first.encoding, first.header);
            file.write_records(Some(first.db), &first.head, out)?;
            spool.drain(|piece| file.write(piece, out))?;
        }
        Ok(())
    }
}

impl DumpBuffer {
    pub(crate) fn clear(&mut self) {
        self.db_starts.clear();
        recycle(&mut self.bytes);
    }
}

impl DumpState {
    /// Writes complete records, after a `SELECTDB` if they belong to another database than the last.
    pub(crate) fn write_records(&mut self, db: Option<u32>, records: &[u8], out: &mut Out<'_>) -> Result<()> {
        if let Some(db) = db.filter(|&db| self.db != Some(db) && !records.is_empty()) {
            let mut select = vec![opcode::SELECT_DB];
            push_length(&mut select, db.into());
            self.write(&select, out)?;
            self.db = Some(db);
        }
        self.write(records, out)
    }

    fn write(&mut self, bytes: &[u8], out: &mut Out<'_>) -> Result<()> {
        self.crc.update(bytes);
        out.write(bytes)
    }
}
