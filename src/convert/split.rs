//! One dump for each database, or for each shard of a cluster.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::destination::{Converted, Destination};
use crate::diagnostics::{Error, Fault, Losses, Result};
use crate::encoding::slot::{self, SLOTS};
use crate::files::{Inputs, Out, OutputDirectory};
use crate::rdb::read::{Entry, Extra};
use crate::sink::dump::{DumpBuffer, DumpState, EncodedChunk};
use crate::sink::{Dump, Format};
use crate::source::nodes::Shard;
use crate::transfer::Transfer;

/// The number of bytes that are buffered for all dumps together. There may be more dumps than a process can have open,
/// so each is reopened when its buffer is flushed.
const MAX_BUFFERED: usize = 8 << 20;

pub(crate) enum Shards {
    ByDatabase,
    BySlot(Vec<Shard>),
}

/// One of the dumps.
pub(crate) struct WrittenShard {
    pub(crate) path: PathBuf,
    pub(crate) keys: u64,
    pub(crate) bytes: u64,
}

/// Writes the dumps, and returns them in the order of the databases or `shards`. Each gets all function libraries and
/// module aux data.
pub(crate) fn split(
    transfer: &Transfer<'_>,
    shards: &Shards,
    destination: &Destination,
) -> Result<(Converted, Vec<WrittenShard>)> {
    let inputs = Inputs::of(transfer.sources.iter().map(|prepared| prepared.source));
    let mut settings = destination.target_settings(transfer)?;
    settings.refuse_if_in_doubt()?;
    let mut owners = vec![None; SLOTS.into()];
    let files = ShardFiles {
        directory: OutputDirectory::create(&destination.path, destination.force, &inputs)?,
        open: BTreeMap::new(),
        common: Vec::new(),
        buffered: 0,
    };
    if let Shards::BySlot(shards) = shards {
        // A cluster node exits on a key outside database 0.
        settings.setup.databases = transfer.setup.databases.or(Some(1));
        for (index, shard) in shards.iter().enumerate() {
            shard.slots.iter().cloned().flatten().for_each(|slot| owners[usize::from(slot)] = Some(index as u32));
        }
    }
    let target = settings.target;
    let split = Split { dump: Dump { settings, is_base: false }, shards, owners, files: Mutex::new(files) };
    let mut done = transfer.write(&split, &mut Out { path: &destination.path, writer: &mut std::io::sink() })?;

    split.keep_records_without_keys()?;
    let ShardFiles { directory, open, .. } = split.files.into_inner().unwrap_or_else(PoisonError::into_inner);
    let mut written = Vec::new();
    for mut file in open.into_values() {
        let path = directory.path_of(&file.name);
        split.dump.finish(file.dump, &mut Out { path: &path, writer: &mut file.pending })?;
        Out { path: &path, writer: &mut directory.reopen(&file.name)? }.write(&file.pending)?;
        written.push(WrittenShard { path, keys: file.keys, bytes: file.bytes + file.pending.len() as u64 });
    }
    directory.finish()?;
    done.keys = written.iter().map(|file| file.keys).sum();
    Ok((Converted { target, done, bytes: Some(written.iter().map(|file| file.bytes).sum()) }, written))
}

struct Split<'a> {
    dump: Dump,
    shards: &'a Shards,
    /// The shard of each slot.
    owners: Vec<Option<u32>>,
    files: Mutex<ShardFiles>,
}

struct ShardFiles {
    directory: OutputDirectory,
    open: BTreeMap<u32, ShardFile>,
    /// The records that every dump gets, for the dumps that are started later.
    common: Vec<u8>,
    buffered: usize,
}

struct ShardFile {
    name: OsString,
    dump: DumpState,
    pending: Vec<u8>,
    keys: u64,
    /// The number of bytes flushed so far.
    bytes: u64,
}

#[derive(Clone, Copy)]
struct Route {
    shard: u32,
    db: u32,
    /// False for the later chunks of a huge value.
    starts_a_key: bool,
}

#[derive(Default)]
struct SplitBuffer {
    records: DumpBuffer,
    /// The bytes of each record, with its route unless it is for all shards.
    routes: Vec<(Range<usize>, Option<Route>)>,
}

impl Format for Split<'_> {
    type Buffer = SplitBuffer;
    type State = ();
    const IS_FOR_A_SERVER: bool = true;

    /// A shard with no keys gets its dump too.
    fn start(&self, _: &mut Out<'_>) -> Result<()> {
        let Shards::BySlot(shards) = self.shards else { return Ok(()) };
        (0..shards.len() as u32).try_for_each(|shard| self.with_file(&mut self.files(), shard, |_, _| Ok(())).map(drop))
    }

    fn encode(&self, entry: Entry<'_>, buffer: &mut SplitBuffer, losses: &mut Losses) -> Result<(), Fault> {
        let route = match (&entry, self.shards) {
            (Entry::Extra { extra: Extra::SizeHint { .. }, .. }, _) => return Ok(()),
            (Entry::Extra { .. }, _) => None,
            (Entry::Key(record), Shards::ByDatabase) => {
                Some(Route { shard: record.db, db: record.db, starts_a_key: record.value.starts() })
            }
            (Entry::Key(record), Shards::BySlot(_)) => {
                let slot = slot::of(record.key);
                let starts = record.value.starts();
                let Some(shard) = self.owners[usize::from(slot)] else {
                    if starts {
                        losses.add("keys in slots that no node has", || format!("{} (slot {slot})", record.name()));
                    }
                    return entry.verify();
                };
                Some(Route { shard, db: record.db, starts_a_key: starts })
            }
        };
        let start = buffer.records.bytes.len();
        self.dump.encode(entry, &mut buffer.records, losses)?;
        if buffer.records.bytes.len() > start || buffer.records.chunk.is_some() {
            buffer.routes.push((start..buffer.records.bytes.len(), route));
        }
        Ok(())
    }

    fn write(&self, buffer: &mut SplitBuffer, (): &mut (), _: &mut Out<'_>) -> Result<()> {
        let files = &mut *self.files();
        for (span, route) in buffer.routes.drain(..) {
            let bytes = &buffer.records.bytes[span];
            match (route, buffer.records.chunk.take()) {
                (Some(route), Some(chunk)) => self.write_chunk(files, route, chunk, bytes)?,
                (Some(Route { shard, db, .. }), None) => {
                    self.with_file(files, shard, |dump, out| dump.write_records(Some(db), bytes, out))?.keys += 1;
                }
                (None, _) => {
                    for shard in files.open.keys().copied().collect::<Vec<_>>() {
                        self.with_file(files, shard, |dump, out| dump.write_records(None, bytes, out))?;
                    }
                    files.common.extend_from_slice(bytes);
                }
            }
        }
        buffer.records.clear();
        if files.buffered > MAX_BUFFERED { files.flush() } else { Ok(()) }
    }
}

impl Split<'_> {
    /// A database's dump is started by its first key, but a source may hold only functions or module data.
    fn keep_records_without_keys(&self) -> Result<()> {
        let files = &mut *self.files();
        if files.open.is_empty() && !files.common.is_empty() {
            self.with_file(files, 0, |_, _| Ok(()))?;
        }
        Ok(())
    }

    fn files(&self) -> MutexGuard<'_, ShardFiles> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Writes straight to the file, since the last chunk brings the whole value with it.
    fn write_chunk(&self, files: &mut ShardFiles, route: Route, chunk: EncodedChunk, elements: &[u8]) -> Result<()> {
        let name = self.with_file(files, route.shard, |_, _| Ok(()))?.name.clone();
        files.flush()?;
        let path = files.directory.path_of(&name);
        let mut writer = files.directory.reopen(&name)?;
        let file = self.with_file(files, route.shard, |_, _| Ok(()))?;
        self.dump.write_chunk(chunk, elements, &mut file.dump, &mut Out { path: &path, writer: &mut writer })?;
        file.keys += u64::from(route.starts_a_key);
        file.bytes = writer.metadata().map_err(Error::io("write", &path))?.len();
        Ok(())
    }

    /// Calls `write` on the buffer of `shard`, and starts that dump first if needed.
    fn with_file<'f>(
        &self,
        files: &'f mut ShardFiles,
        shard: u32,
        write: impl FnOnce(&mut DumpState, &mut Out<'_>) -> Result<()>,
    ) -> Result<&'f mut ShardFile> {
        use std::collections::btree_map::Entry;
        let file = match files.open.entry(shard) {
            Entry::Occupied(file) => file.into_mut(),
            Entry::Vacant(free) => {
                let name = OsString::from(match self.shards {
                    Shards::ByDatabase => format!("db-{shard}.rdb"),
                    Shards::BySlot(shards) => format!("{}.rdb", shards[shard as usize].name),
                });
                files.directory.add(&name)?;
                let mut pending = Vec::new();
                let out = &mut Out { path: name.as_ref(), writer: &mut pending };
                let mut dump = self.dump.start(out)?;
                dump.write_records(None, &files.common, out)?;
                files.buffered += pending.len();
                free.insert(ShardFile { name, dump, pending, keys: 0, bytes: 0 })
            }
        };
        let before = file.pending.len();
        write(&mut file.dump, &mut Out { path: file.name.as_ref(), writer: &mut file.pending })?;
        files.buffered += file.pending.len() - before;
        Ok(file)
    }
}

impl ShardFiles {
    fn flush(&mut self) -> Result<()> {
        if std::mem::take(&mut self.buffered) == 0 {
            return Ok(());
        }
        for file in self.open.values_mut().filter(|file| !file.pending.is_empty()) {
            let path = self.directory.path_of(&file.name);
            let pending = std::mem::take(&mut file.pending);
            Out { path: &path, writer: &mut self.directory.reopen(&file.name)? }.write(&pending)?;
            file.bytes += pending.len() as u64;
        }
        Ok(())
    }
}
