//! One or more sources into one output that a server will load: selected, edited, and with nothing in it twice.

mod conflicts;
mod edits;
mod extras;
mod target;

use std::path::Path;

pub(crate) use conflicts::OnConflict;
pub(crate) use edits::Edits;

use self::conflicts::Decisions;
use self::extras::Extras;
use super::{Format, Out};
use crate::diagnostics::{Error, Fault, Finding, Losses, Result};
use crate::io::repeats::Sightings;
use crate::model::{ModuleId, Setup};
use crate::rdb::UniqueMembers;
use crate::rdb::read::{Entry, Extra, Origin};
use crate::source::{Prepared, Selection, Summary};

#[derive(Clone)]
pub(crate) struct Transfer<'a> {
    pub(crate) sources: &'a [Prepared<'a>],
    pub(crate) selection: Selection,
    pub(crate) edits: Edits,
    /// With any but `Stop`, the sources are read twice.
    pub(crate) on_conflict: OnConflict,
    pub(crate) allow_loss: bool,
    /// What the user has said of the target.
    pub(crate) setup: Setup,
}

/// What a transfer did.
#[derive(Default)]
pub(crate) struct Transferred {
    pub(crate) keys: u64,
    /// Left out for another of the same name.
    pub(crate) outvoted_keys: u64,
    /// One for each source.
    pub(crate) summaries: Vec<Summary>,
    pub(crate) losses: Losses,
}

/// What one reading of all sources showed.
#[derive(Default)]
struct Pass {
    /// A key's place is its offset plus its source's start, so places ascend through all sources.
    starts: Vec<u64>,
    summaries: Vec<Summary>,
}

/// What a pass keeps beside its caller's output.
#[derive(Default)]
struct Edited<O> {
    output: O,
    /// Room for a key's new name.
    name: Vec<u8>,
    last_offset: u64,
}

#[derive(Default)]
struct Batch<C> {
    chunk: C,
    losses: Losses,
    names: Sightings,
    members: UniqueMembers,
    extras: Vec<Extra>,
    keys: u64,
}

impl<'a> Transfer<'a> {
    /// Of everything, unedited. A conflict or a loss stops it.
    pub(crate) fn of(sources: &'a [Prepared<'a>]) -> Self {
        let (selection, edits) = Default::default();
        Transfer {
            sources,
            selection,
            edits,
            on_conflict: OnConflict::Stop,
            allow_loss: false,
            setup: Setup::default(),
        }
    }

    pub(crate) fn can_be_repeated(&self) -> bool {
        self.sources.iter().all(Prepared::can_be_scanned_again)
    }

    /// Losses and conflicts show only at the end, and what has gone down a pipe cannot be called back. So an output that
    /// is not a file of our own is first written to nowhere.
    pub(crate) fn run_carefully<F: Format>(
        &self,
        format: &F,
        out: &mut Out<'_>,
        is_final: bool,
    ) -> Result<Transferred> {
        if is_final && self.can_be_repeated() {
            self.run(format, &mut Out { path: out.path, writer: &mut std::io::sink() })?;
        }
        self.run(format, out)
    }

    pub(crate) fn run<F: Format>(&self, format: &F, out: &mut Out<'_>) -> Result<Transferred> {
        let decisions = if self.on_conflict == OnConflict::Stop { Decisions::default() } else { self.decide()? };
        let is_one_source = self.sources.len() == 1 && !self.edits.moves_keys();
        let is_indexed = self.on_conflict == OnConflict::Stop && !(is_one_source && self.sources[0].is_replayed());
        let most_keys = self.sources[0].source.size().filter(|_| is_one_source && self.selection.is_everything());
        let encode = |entry: Entry<'_>, place: u64, batch: &mut Batch<F::Chunk>| {
            match entry {
                Entry::Key(_) if decisions.losers.binary_search(&place).is_ok() => return entry.verify(),
                Entry::Key(record) => {
                    batch.keys += u64::from(record.value.starts());
                    if !self.edits.prefixes.is_empty() && record.value.module().is_some_and(ModuleId::is_of_time_series)
                    {
                        let reason = "time series, whose compaction rules break if either of their keys is renamed";
                        batch.losses.mention(reason, || record.name());
                    }
                    if is_indexed && record.value.starts() {
                        batch.names.add(record.db, record.key, place);
                    }
                    if record.value.origin == Origin::File {
                        batch.members.check(record)?;
                    }
                }
                Entry::Extra { extra: Extra::SizeHint { keys, expiring, slot: None }, .. }
                    if Some(keys.max(expiring)) <= most_keys => {}
                Entry::Extra { extra: Extra::SizeHint { .. } | Extra::Aux { .. }, .. } => return Ok(()),
                // These keep their place among the keys.
                Entry::Extra { extra: Extra::Update { .. } | Extra::KeyDbExpiry { .. }, .. } => {}
                Entry::Extra { extra, .. } => {
                    batch.extras.push(extra);
                    return Ok(());
                }
            }
            format.encode(entry, &mut batch.chunk, &mut batch.losses)
        };

        let mut writer = Writer { format, state: format.start(out)?, out, done: Transferred::default() };
        let (mut names, mut members) = (Sightings::default(), UniqueMembers::default());
        let mut extras = Extras::new(&decisions.extras, self.sources.len() > 1);
        for source in self.sources.iter().skip(1) {
            for extra in self.module_data_before_the_keys(source)? {
                extras.admit(extra, source.source.path())?.map_or(Ok(()), |extra| writer.extra(extra))?;
            }
        }
        let whole = Transfer {
            selection: Selection { keeps_whole: Some(format.keeps_whole()), ..self.selection.clone() },
            ..self.clone()
        };
        let pass = whole.pass(encode, |batch, path| {
            names.append(&mut batch.names);
            if let Some(repeat) = members.follow(&mut batch.members, path)? {
                return Err(repeat.into());
            }
            for extra in batch.extras.drain(..) {
                if let Some(extra) = extras.admit(extra, path)? {
                    if let Extra::ModuleData { module, .. } = extra
                        && writer.done.keys > 0
                        && self.sources.len() > 1
                    {
                        let reason = "modules' own data that must precede all keys, but came late from a pipe";
                        writer.done.losses.add(reason, || module.name());
                    }
                    writer.extra(extra)?;
                }
            }
            writer.done.keys += std::mem::take(&mut batch.keys);
            writer.done.losses.append(&mut batch.losses);
            format.join(&mut batch.chunk, &mut writer.state, writer.out)
        })?;
        extras.late.into_iter().try_for_each(|extra| writer.extra(extra))?;

        let Writer { state, done, .. } = writer;
        let repeats = names.take_repeats()?;
        if !repeats.is_empty() {
            return Err(self.conflict(&repeats, &pass).into());
        }
        if done.losses.needs_consent() && !self.allow_loss {
            return Err(done.losses.into());
        }
        format.finish(state, out)?;
        Ok(Transferred { outvoted_keys: decisions.losers.len() as u64, summaries: pass.summaries, ..done })
    }

    /// A module must have this before it meets any key, so in a merge it goes before those of the first source too.
    fn module_data_before_the_keys(&self, source: &Prepared<'_>) -> Result<Vec<Extra>> {
        let mut found = Vec::new();
        if !source.can_be_scanned_again() {
            return Ok(found);
        }
        let collect = |entry: Entry<'_>, (extras, has_keys): &mut (Vec<Extra>, bool)| {
            *has_keys |= matches!(entry, Entry::Key(_));
            let Entry::Extra { extra: Extra::ModuleData { before_keys: true, .. }, .. } = entry else { return Ok(()) };
            self.edits.apply(entry, &mut Vec::new(), |entry| {
                extras.extend(if let Entry::Extra { extra, .. } = entry { Some(extra) } else { None });
                Ok(())
            })
        };
        // Whatever else stops this reading stops the real one too.
        let _ = source.scan(&Selection::default(), collect, |(extras, has_keys)| {
            found.append(extras);
            if *has_keys { Err(Error::enough()) } else { Ok(()) }
        });
        Ok(found)
    }

    /// Gives each selected and edited entry of all sources to `each` with its place, and each batch to `commit` with its
    /// source's path.
    fn pass<O: Default + Send>(
        &self,
        each: impl Fn(Entry<'_>, u64, &mut O) -> Result<(), Fault> + Sync,
        mut commit: impl FnMut(&mut O, &Path) -> Result<()> + Send,
    ) -> Result<Pass> {
        let (mut pass, mut start) = (Pass::default(), 0);
        for source in self.sources {
            let edit = |entry: Entry<'_>, Edited { output, name, last_offset }: &mut Edited<O>| {
                let offset = if let Entry::Key(record) = &entry { record.offset } else { 0 };
                *last_offset = offset.max(*last_offset);
                let place = start + offset;
                self.edits.apply(entry, name, |entry| each(entry, place, output))
            };
            let path = source.source.path();
            let (summary, batches) = source.scan(&self.selection, edit, |batch| commit(&mut batch.output, path))?;
            pass.starts.push(start);
            pass.summaries.push(summary);
            start += batches.iter().map(|batch| batch.last_offset).max().unwrap_or(0) + 1;
        }
        Ok(pass)
    }
}

struct Writer<'w, 'o, F: Format> {
    format: &'w F,
    state: F::State,
    out: &'w mut Out<'o>,
    done: Transferred,
}

impl<F: Format> Writer<'_, '_, F> {
    fn extra(&mut self, extra: Extra) -> Result<()> {
        let mut chunk = F::Chunk::default();
        let encoded = self.format.encode(Entry::Extra { offset: 0, db: 0, extra }, &mut chunk, &mut self.done.losses);
        encoded.map_err(|fault| Finding::of(&fault, self.out.path))?;
        self.format.join(&mut chunk, &mut self.state, self.out)
    }
}
