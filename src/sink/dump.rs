//! Records as a dump.

use super::spool::Spool;
use super::{Format, Out, Writing, recycle};
use crate::diagnostics::{Fault, Losses, Result};
use crate::encoding::Element;
use crate::encoding::crc64::Crc64;
use crate::model::Dialect;
use crate::rdb::format::{Encoding, opcode, since};
use crate::rdb::read::{Entry, Extra, Header};
use crate::rdb::write::{Encoder, Strings, push_extra, push_header, push_length, push_prefix};

pub(crate) struct Dump {
    pub(crate) writing: Writing,
    /// Whether it is the base of a log.
    pub(crate) is_base: bool,
}

#[derive(Default)]
pub(crate) struct Chunk {
    pub(crate) bytes: Vec<u8>,
    /// Where the records of each database start.
    seams: Vec<(usize, u32)>,
    pub(crate) run: Option<Run>,
    encoder: Option<Encoder>,
}

/// One run of a huge value; the chunk's bytes are its units.
pub(crate) struct Run {
    db: u32,
    /// With the first run: the record up to the end of its name.
    head: Vec<u8>,
    encoding: Encoding,
    header: Header,
    is_last: bool,
}

/// A dump that is being written.
pub(crate) struct DumpFile {
    crc: Crc64,
    db: Option<u32>,
    /// A value starts with its number of units, which is known only after its last run.
    open: Option<(Run, Spool)>,
}

impl Format for Dump {
    type Chunk = Chunk;
    type State = DumpFile;

    fn start(&self, out: &mut Out<'_>) -> Result<DumpFile> {
        let mut file = DumpFile { crc: Crc64::default(), db: None, open: None };
        file.write(&self.header(), out).map(|()| file)
    }

    #[inline]
    fn encode(&self, entry: Entry<'_>, chunk: &mut Chunk, losses: &mut Losses) -> Result<(), Fault> {
        let Chunk { bytes, seams, run, encoder } = chunk;
        let (writing, version) = (&self.writing, self.writing.target.version);
        let mut enter = |db| seams.extend(seams.last().is_none_or(|last| last.1 != db).then_some((bytes.len(), db)));
        let encoder = encoder.get_or_insert_with(|| Encoder::new(writing.target, writing.compress));
        let record = match entry {
            Entry::Key(record) if writing.admits_key(record, losses) => record,
            Entry::Key(record) => return record.value.verify().map(drop),
            Entry::Extra { db, extra, .. } if !writing.admits_extra(&extra, db, losses) => return Ok(()),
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
        let mut type_at = None;
        if record.value.starts() {
            push_prefix(bytes, &record.meta, version, |what| writing.lose(what, losses, || record.name()));
            type_at = Some(bytes.len());
            bytes.push(0);
            encoder.strings().push(bytes, Element::Bytes(record.key));
        }
        let Some(encoded) = writing.encode(record, encoder, losses)? else {
            bytes.truncate(start);
            return Ok(());
        };
        if let Some(at) = type_at {
            bytes[at] = encoded.encoding.byte();
        }
        match encoded.header.filter(|_| !record.value.is_whole()) {
            None => encoded.push_to(bytes),
            Some(header) => {
                let (head, encoding) = (bytes.split_off(start), encoded.encoding);
                *run = Some(Run { db: record.db, head, encoding, header, is_last: record.value.ends() });
                bytes.extend_from_slice(encoded.body);
            }
        }
        Ok(())
    }

    fn join(&self, chunk: &mut Chunk, file: &mut DumpFile, out: &mut Out<'_>) -> Result<()> {
        if let Some(run) = chunk.run.take() {
            self.run(run, &chunk.bytes, file, out)?;
        } else {
            let ends = chunk.seams.iter().map(|seam| seam.0).chain([chunk.bytes.len()]);
            let starts = [(0, None)].into_iter().chain(chunk.seams.iter().map(|&(start, db)| (start, Some(db))));
            starts.zip(ends).try_for_each(|((start, db), end)| file.records(db, &chunk.bytes[start..end], out))?;
        }
        chunk.clear();
        Ok(())
    }

    fn finish(&self, mut file: DumpFile, out: &mut Out<'_>) -> Result<()> {
        file.write(&[opcode::END], out)?;
        if self.writing.target.version.has_checksum() { out.write(&file.crc.sum().to_le_bytes()) } else { Ok(()) }
    }
}

impl Dump {
    /// The replication ID and offset are left out: with them, a replica would take our output for its primary's data.
    fn header(&self) -> Vec<u8> {
        let Writing { target, provenance, .. } = &self.writing;
        let (major, minor) = target.server.release;
        let own = provenance.release.clone().filter(|_| provenance.target == Some(*target));
        let release = own.unwrap_or_else(|| format!("{major}.{minor}.0"));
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
            self.extra(&Extra::Aux { name, value }, &mut header, &mut Strings::default(), &mut Losses::default());
        }
        header
    }

    fn extra(&self, extra: &Extra, out: &mut Vec<u8>, strings: &mut Strings, losses: &mut Losses) {
        let is_written = self.writing.target.has(extra.since()) && push_extra(out, strings, extra);
        match extra.describe().filter(|_| !is_written) {
            Some((_, which)) if matches!(extra, Extra::Update { .. }) => {
                losses.add("writes taken during a sync, which --replay would apply", || which);
            }
            Some((kind, which)) => self.writing.lose(kind, losses, || which),
            None => {}
        }
    }

    pub(crate) fn run(&self, run: Run, units: &[u8], file: &mut DumpFile, out: &mut Out<'_>) -> Result<()> {
        let (header, is_last) = (run.header, run.is_last);
        let (mut first, mut spool) = file.open.take().unwrap_or_else(|| {
            (Run { header: Header { units: 0, ..header }, ..run }, Spool::new(&self.writing.spool_folder))
        });
        first.header = Header { units: first.header.units + header.units, ..header };
        spool.write(units)?;
        if !is_last {
            file.open = Some((first, spool));
        } else if first.header.units > 0 || !first.encoding.key_type().needs_elements() {
            push_header(&mut first.head, first.encoding, first.header);
            file.records(Some(first.db), &first.head, out)?;
            spool.drain(|piece| file.write(piece, out))?;
        }
        Ok(())
    }
}

impl Chunk {
    pub(crate) fn clear(&mut self) {
        self.seams.clear();
        recycle(&mut self.bytes);
    }
}

impl DumpFile {
    /// Whole records, of database `db` if they have one.
    pub(crate) fn records(&mut self, db: Option<u32>, records: &[u8], out: &mut Out<'_>) -> Result<()> {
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
