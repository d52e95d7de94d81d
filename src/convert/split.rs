//! One dump for each database, or for each shard of a cluster.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Converted, Destination};
use crate::diagnostics::{Error, Fault, Losses, Result};
use crate::encoding::slot::{self, SLOTS};
use crate::rdb::read::{Entry, Extra};
use crate::sink::atomic::Inputs;
use crate::sink::dump::{self, DumpFile};
use crate::sink::folder::Folder;
use crate::sink::transfer::Transfer;
use crate::sink::{Dump, Format, Out};
use crate::source::nodes::Shard;

/// There may be more files than a process can have open, so each is opened for a write, and writes are gathered:
/// up to this many bytes for all files together.
const GATHERED: usize = 8 << 20;

pub(crate) enum Shards {
    ByDatabase,
    BySlot(Vec<Shard>),
}

/// One of the dumps.
pub(crate) struct Written {
    pub(crate) path: PathBuf,
    pub(crate) keys: u64,
    pub(crate) bytes: u64,
}

/// Function libraries and modules' own data go into every dump. Dumps are in the order of the databases or `shards`.
pub(crate) fn split(
    transfer: &Transfer<'_>,
    shards: &Shards,
    destination: &Destination,
) -> Result<(Converted, Vec<Written>)> {
    let inputs = Inputs::of(transfer.sources.iter().map(|prepared| prepared.source));
    let mut writing = destination.writing(transfer)?;
    writing.refuse_if_in_doubt()?;
    let mut owners = vec![None; SLOTS.into()];
    let files = Files {
        folder: Folder::create(&destination.path, destination.force, &inputs)?,
        open: BTreeMap::new(),
        common: Vec::new(),
        gathered: 0,
    };
    if let Shards::BySlot(shards) = shards {
        // A cluster node exits on a key outside database 0.
        writing.setup.databases = transfer.setup.databases.or(Some(1));
        for (index, shard) in shards.iter().enumerate() {
            shard.slots.iter().cloned().flatten().for_each(|slot| owners[usize::from(slot)] = Some(index as u32));
        }
    }
    let target = writing.target;
    let split = Split { dump: Dump { writing, is_base: false }, shards, owners, files: Mutex::new(files) };
    let mut done = transfer.run(&split, &mut Out { path: &destination.path, writer: &mut std::io::sink() })?;

    split.keep_records_without_keys()?;
    let Files { folder, open, .. } = split.files.into_inner().unwrap_or_else(PoisonError::into_inner);
    let mut written = Vec::new();
    for mut file in open.into_values() {
        let path = folder.path_of(&file.name);
        split.dump.finish(file.dump, &mut Out { path: &path, writer: &mut file.pending })?;
        Out { path: &path, writer: &mut folder.reopen(&file.name)? }.write(&file.pending)?;
        written.push(Written { path, keys: file.keys, bytes: file.bytes + file.pending.len() as u64 });
    }
    folder.finish()?;
    done.keys = written.iter().map(|file| file.keys).sum();
    Ok((Converted { target, done, bytes: Some(written.iter().map(|file| file.bytes).sum()) }, written))
}

struct Split<'a> {
    dump: Dump,
    shards: &'a Shards,
    /// The shard of each slot.
    owners: Vec<Option<u32>>,
    files: Mutex<Files>,
}

struct Files {
    folder: Folder,
    open: BTreeMap<u32, File>,
    /// The records that every dump gets, for the dumps that are started later.
    common: Vec<u8>,
    gathered: usize,
}

struct File {
    name: OsString,
    dump: DumpFile,
    pending: Vec<u8>,
    keys: u64,
    /// Written so far.
    bytes: u64,
}

#[derive(Clone, Copy)]
struct Route {
    shard: u32,
    db: u32,
    /// Not so for the later runs of a huge value.
    starts_a_key: bool,
}

#[derive(Default)]
struct Chunk {
    records: dump::Chunk,
    /// The bytes of each record, with its route unless it is for all shards.
    routes: Vec<(Range<usize>, Option<Route>)>,
}

impl Format for Split<'_> {
    type Chunk = Chunk;
    type State = ();

    /// A shard with no keys gets its dump too.
    fn start(&self, _: &mut Out<'_>) -> Result<()> {
        let Shards::BySlot(shards) = self.shards else { return Ok(()) };
        (0..shards.len() as u32).try_for_each(|shard| self.with_file(&mut self.files(), shard, |_, _| Ok(())).map(drop))
    }

    fn encode(&self, entry: Entry<'_>, chunk: &mut Chunk, losses: &mut Losses) -> Result<(), Fault> {
        let route = match (&entry, self.shards) {
            (Entry::Extra { extra: Extra::SizeHint { .. }, .. }, _) => return Ok(()),
            (Entry::Extra { .. }, _) => None,
            (Entry::Key(record), Shards::ByDatabase) => {
                Some(Route { shard: record.db, db: record.db, starts_a_key: record.value.starts() })
            }
            (Entry::Key(record), Shards::BySlot(_)) => {
                let (slot, starts) = (slot::of(record.key), record.value.starts());
                let Some(shard) = self.owners[usize::from(slot)] else {
                    if starts {
                        losses.add("keys in slots that no node has", || format!("{} (slot {slot})", record.name()));
                    }
                    return entry.verify();
                };
                Some(Route { shard, db: record.db, starts_a_key: starts })
            }
        };
        let start = chunk.records.bytes.len();
        self.dump.encode(entry, &mut chunk.records, losses)?;
        if chunk.records.bytes.len() > start || chunk.records.run.is_some() {
            chunk.routes.push((start..chunk.records.bytes.len(), route));
        }
        Ok(())
    }

    fn join(&self, chunk: &mut Chunk, (): &mut (), _: &mut Out<'_>) -> Result<()> {
        let files = &mut *self.files();
        for (span, route) in chunk.routes.drain(..) {
            let bytes = &chunk.records.bytes[span];
            match (route, chunk.records.run.take()) {
                (Some(route), Some(run)) => self.write_run(files, route, run, bytes)?,
                (Some(Route { shard, db, .. }), None) => {
                    self.with_file(files, shard, |dump, out| dump.records(Some(db), bytes, out))?.keys += 1;
                }
                (None, _) => {
                    for shard in files.open.keys().copied().collect::<Vec<_>>() {
                        self.with_file(files, shard, |dump, out| dump.records(None, bytes, out))?;
                    }
                    files.common.extend_from_slice(bytes);
                }
            }
        }
        chunk.records.clear();
        if files.gathered > GATHERED { files.flush() } else { Ok(()) }
    }
}

impl Split<'_> {
    /// Dumps of databases are started by their keys, but a source may hold only functions or modules' data.
    fn keep_records_without_keys(&self) -> Result<()> {
        let files = &mut *self.files();
        if files.open.is_empty() && !files.common.is_empty() {
            self.with_file(files, 0, |_, _| Ok(()))?;
        }
        Ok(())
    }

    fn files(&self) -> MutexGuard<'_, Files> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Straight to the file, since the last run brings the whole value with it.
    fn write_run(&self, files: &mut Files, route: Route, run: dump::Run, units: &[u8]) -> Result<()> {
        let name = self.with_file(files, route.shard, |_, _| Ok(()))?.name.clone();
        files.flush()?;
        let (path, mut writer) = (files.folder.path_of(&name), files.folder.reopen(&name)?);
        let file = self.with_file(files, route.shard, |_, _| Ok(()))?;
        self.dump.run(run, units, &mut file.dump, &mut Out { path: &path, writer: &mut writer })?;
        file.keys += u64::from(route.starts_a_key);
        file.bytes = writer.metadata().map_err(Error::io("write", &path))?.len();
        Ok(())
    }

    /// Has `write` add to what is gathered for `shard`, whose dump is started if need be.
    fn with_file<'f>(
        &self,
        files: &'f mut Files,
        shard: u32,
        write: impl FnOnce(&mut DumpFile, &mut Out<'_>) -> Result<()>,
    ) -> Result<&'f mut File> {
        use std::collections::btree_map::Entry;
        let file = match files.open.entry(shard) {
            Entry::Occupied(file) => file.into_mut(),
            Entry::Vacant(free) => {
                let name = OsString::from(match self.shards {
                    Shards::ByDatabase => format!("db-{shard}.rdb"),
                    Shards::BySlot(shards) => format!("{}.rdb", shards[shard as usize].name),
                });
                files.folder.add(&name)?;
                let mut pending = Vec::new();
                let out = &mut Out { path: name.as_ref(), writer: &mut pending };
                let mut dump = self.dump.start(out)?;
                dump.records(None, &files.common, out)?;
                files.gathered += pending.len();
                free.insert(File { name, dump, pending, keys: 0, bytes: 0 })
            }
        };
        let before = file.pending.len();
        write(&mut file.dump, &mut Out { path: file.name.as_ref(), writer: &mut file.pending })?;
        files.gathered += file.pending.len() - before;
        Ok(file)
    }
}

impl Files {
    fn flush(&mut self) -> Result<()> {
        if std::mem::take(&mut self.gathered) == 0 {
            return Ok(());
        }
        for file in self.open.values_mut().filter(|file| !file.pending.is_empty()) {
            let (path, pending) = (self.folder.path_of(&file.name), std::mem::take(&mut file.pending));
            Out { path: &path, writer: &mut self.folder.reopen(&file.name)? }.write(&pending)?;
            file.bytes += pending.len() as u64;
        }
        Ok(())
    }
}
