//! Writes a dump from the caller's own keys.

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::key::Key;
use super::record::Record;
use super::warnings;
use crate::diagnostics::{Code, Error, Fault, Finding, Result, quoted};
use crate::encoding::Cursor;
use crate::engine::LibraryChecker;
use crate::files::{Inputs, Out, Output};
use crate::io::Block;
use crate::io::repeats::hash_name;
use crate::model::{Meta, Target};
use crate::rdb::digest::SEED;
use crate::rdb::format::opcode;
use crate::rdb::read::{self, Entry, Extra};
use crate::rdb::write::UnitWriter;
use crate::rdb::{Features, UniqueMembers};
use crate::sink::{Dump, TargetSettings};
use crate::source::validate::dump::validate_library;
use crate::transfer::{Driver, EncodedBatch, ExtraMerger};

/// Writes a dump for a given server, key by key, with the encoder and the rules of `rdbkit convert`.
///
/// A key that the server could not load is refused with an error, and the writer can go on without it: a duplicate key,
/// field or member, a score that is not a number, or a type that the server does not have. Keys are streamed; the
/// writer keeps only a 16-byte hash of each name. The dump is complete only after [`finish`](Self::finish).
///
/// ```
/// use rdbkit::{DumpWriter, Key, Reader, Value};
///
/// let mut dump = Vec::new();
/// let mut writer = DumpWriter::new(&mut dump, "redis-7.4")?;
/// writer.write_key(&Key::new("greeting", Value::String("hello".into())))?;
/// writer.write_key(&Key::new("queue", Value::List(vec!["a".into(), "b".into()])).in_db(2))?;
/// writer.finish()?;
/// assert_eq!(Reader::new(&dump[..]).keys().count(), 2);
/// # Ok::<(), rdbkit::Error>(())
/// ```
#[must_use = "the dump is complete only after `finish`"]
pub struct DumpWriter<'w> {
    destination: WriterDestination<'w>,
    path: PathBuf,
    dump: Dump,
    driver: Driver<Dump>,
    batch: EncodedBatch<Dump>,
    /// Bytes that are ready for the destination.
    pending: Vec<u8>,
    name_hashes: HashSet<u128, foldhash::fast::RandomState>,
    members: UniqueMembers,
    extras: ExtraMerger,
    units: UnitWriter,
    allow_loss: bool,
    warnings: Vec<Finding>,
    /// Whether a write failed, after which the dump can never be complete.
    has_failed: bool,
}

enum WriterDestination<'w> {
    File(Output),
    Writer(Box<dyn Write + Send + 'w>),
}

impl<'w> DumpWriter<'w> {
    /// Starts a dump at `path`, which must not exist. The file appears only when it is finished.
    ///
    /// `target` is a server such as `redis-7.4` or `valkey-9.1`, or a version such as `rdb-9`.
    pub fn create(path: impl AsRef<Path>, target: &str) -> Result<Self> {
        let target = target.parse().map_err(Error::usage)?;
        let output = Output::create(path.as_ref(), false, &Inputs::default())?;
        Ok(Self::start(WriterDestination::File(output), path.as_ref(), target))
    }

    /// Starts a dump in `writer`, which needs no `BufWriter`.
    pub fn new(writer: impl Write + Send + 'w, target: &str) -> Result<Self> {
        let target = target.parse().map_err(Error::usage)?;
        Ok(Self::start(WriterDestination::Writer(Box::new(writer)), Path::new("output"), target))
    }

    /// Writes as much of a record as the target can hold, instead of refusing it. [`finish`](Self::finish) lists the
    /// losses.
    pub fn allow_loss(mut self, allow: bool) -> Self {
        self.allow_loss = allow;
        self
    }

    /// Adds a key. Its type is that of its value.
    pub fn write_key(&mut self, key: &Key) -> Result<()> {
        let mut units = std::mem::take(&mut self.units);
        let written = match key.value.encode(&mut units) {
            Ok(value) => {
                let meta = Meta { expires_at_ms: key.expires_at_ms, ..Meta::default() };
                self.write_stored(&read::Record { offset: 0, db: key.db, key: &key.name, meta, value })
            }
            Err(problem) => Err(invalid_key(&key.name, &problem)),
        };
        self.units = units;
        written
    }

    /// Adds a record from a [`Reader`](crate::Reader), with everything that it holds. The writer sets the version and
    /// the aux fields itself, so those records and size hints are ignored.
    pub fn write_record(&mut self, record: &Record) -> Result<()> {
        match record {
            Record::Key(key) => self.write_stored(&key.as_stored()),
            Record::Version(_) | Record::Aux { .. } | Record::SizeHint { .. } => Ok(()),
            Record::Function { code, .. } => self.write_function(code),
            Record::ModuleData { payload, .. } => self.write_module_data(payload),
            Record::Script { code } => self.write_extra(0, Extra::Script { code: code.clone() }),
            Record::Command { db, args } => self.write_extra(*db, Extra::Update { args: args.clone() }),
            Record::SlotImport { job, slots } => {
                self.write_extra(0, Extra::SlotImport { job: job.clone(), slots: slots.clone() })
            }
            Record::KeyDbExpiry { name, value } => {
                self.write_extra(0, Extra::KeyDbExpiry { name: name.clone(), value: value.clone() })
            }
        }
    }

    /// Adds a function library, given as for `FUNCTION LOAD`.
    pub fn write_function(&mut self, code: impl AsRef<[u8]>) -> Result<()> {
        let code = code.as_ref();
        let finding = validate_library(&mut LibraryChecker::default(), code, &self.path, 0, &mut Features::default());
        let warning = finding.map(|finding| Finding { offset: None, ..finding }.into_warning_or_error()).transpose()?;
        self.write_extra(0, Extra::Function { code: code.to_vec() })?;
        self.warnings.extend(warning);
        Ok(())
    }

    /// Writes the checksum, and gives a file its name. Returns a warning for each kind of loss that was allowed, and
    /// for anything else to know, such as a key that was left out because it has no elements.
    pub fn finish(mut self) -> Result<Vec<Finding>> {
        for extra in std::mem::take(&mut self.extras.after_keys) {
            self.write_entry(Entry::Extra { offset: 0, db: 0, extra })?;
        }
        let driver = std::mem::replace(&mut self.driver, Driver::new(true));
        let (lost, notices) =
            driver.finish(&self.dump, &mut Out { path: &self.path, writer: &mut self.pending })?.split();
        self.flush()?;
        match self.destination {
            WriterDestination::File(output) => output.finish()?,
            WriterDestination::Writer(mut writer) => writer.flush().map_err(Error::io("write", &self.path))?,
        }
        self.warnings.extend(warnings::of_losses(Code::Loss, &lost, &self.path));
        self.warnings.extend(warnings::of_losses(Code::Notice, &notices, &self.path));
        Ok(self.warnings)
    }

    fn start(destination: WriterDestination<'w>, path: &Path, target: Target) -> Self {
        DumpWriter {
            destination,
            path: path.to_owned(),
            dump: Dump { settings: TargetSettings::for_target(target), is_base: false },
            // Each record's losses are judged before it reaches the driver.
            driver: Driver::new(true),
            batch: EncodedBatch::default(),
            pending: Vec::new(),
            name_hashes: HashSet::default(),
            members: UniqueMembers::default(),
            extras: ExtraMerger::new(HashMap::new(), false),
            units: UnitWriter::default(),
            allow_loss: false,
            warnings: Vec::new(),
            has_failed: false,
        }
    }

    fn write_stored(&mut self, record: &read::Record<'_>) -> Result<()> {
        if i32::try_from(record.db).is_err() {
            return Err(invalid_key(record.key, "no server has a database with that number"));
        }
        // A server takes -1 to mean that there is no expiry.
        if record.meta.expires_at_ms == Some(-1) {
            return Err(invalid_key(record.key, "its expiry is -1; use None for no expiry"));
        }
        let walked = self.members.walk(record).map_err(|fault| invalid_key(record.key, &fault.message))?;
        let name_hash = hash_name(*SEED, record.db, record.key);
        if self.name_hashes.contains(&name_hash) {
            return Err(invalid_key(record.key, &format!("database {} already has a key of that name", record.db)));
        }
        self.write_entry(Entry::Key(record))?;
        // A key with no elements was left out, so its name is still free.
        if walked.elements > 0 || !record.value.key_type().needs_elements() {
            self.name_hashes.insert(name_hash);
        }
        Ok(())
    }

    fn write_module_data(&mut self, payload: &[u8]) -> Result<()> {
        let parsed = Extra::read(opcode::MODULE_AUX, &mut Cursor::new(payload, 0), self.dump.settings.target.version);
        match parsed.map_err(|fault| self.error_of(&fault))? {
            Some(Extra::ModuleData { before_keys: true, .. }) if !self.name_hashes.is_empty() => {
                Err(Error::usage("this module data must be written before the first key"))
            }
            extra => extra.map_or(Ok(()), |extra| self.write_extra(0, extra)),
        }
    }

    fn write_extra(&mut self, db: u32, extra: Extra) -> Result<()> {
        // The merger remembers what it admits, so a record that would be refused must not reach it.
        self.encode(Entry::Extra { offset: 0, db, extra: extra.clone() })?;
        self.batch = EncodedBatch::default();
        match self.extras.admit(extra, &self.path)? {
            Some(extra) => self.write_entry(Entry::Extra { offset: 0, db, extra }),
            None => Ok(()),
        }
    }

    /// Encodes `entry` into the batch. After an error, the batch is empty.
    fn encode(&mut self, entry: Entry<'_>) -> Result<()> {
        let encoded = self.batch.add(&self.dump, entry);
        if encoded.is_err() || self.batch.losses.needs_consent() && !self.allow_loss {
            let refused = std::mem::take(&mut self.batch);
            return Err(encoded.map_or_else(|fault| self.error_of(&fault), |()| refused.losses.into()));
        }
        Ok(())
    }

    fn write_entry(&mut self, entry: Entry<'_>) -> Result<()> {
        self.encode(entry)?;
        self.driver.write(&self.dump, &mut self.batch, &mut Out { path: &self.path, writer: &mut self.pending })?;
        if self.pending.len() >= Block::SIZE { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        if self.has_failed {
            self.pending.clear();
            return Err(Error::io("write", &self.path)(io::Error::other("an earlier write failed")));
        }
        let written = match &mut self.destination {
            WriterDestination::File(output) => output.out().drain(&mut self.pending),
            WriterDestination::Writer(writer) => Out { path: &self.path, writer }.drain(&mut self.pending),
        };
        written.inspect_err(|_| self.has_failed = true)
    }

    fn error_of(&self, fault: &Fault) -> Error {
        Finding::of(fault, &self.path).into()
    }
}

fn invalid_key(name: &[u8], problem: &str) -> Error {
    Error::usage(format!("cannot write the key {}: {problem}", quoted(name)))
}
