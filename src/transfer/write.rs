//! Writes a transfer in any format.

use super::driver::{Driver, EncodedBatch};
use super::extras::ExtraMerger;
use super::scan::{OnConflict, Transfer};
use crate::diagnostics::{Error, Fault, Losses, Result};
use crate::files::{Out, Output};
use crate::io::repeats::Fingerprints;
use crate::model::ModuleId;
use crate::rdb::UniqueMembers;
use crate::rdb::read::{Entry, Extra, Origin, Record};
use crate::sink::Format;
use crate::source::{Prepared, Selection, Summary};

/// What a transfer did.
#[derive(Default)]
pub(crate) struct Transferred {
    pub(crate) keys: u64,
    /// The number of keys that were left out in favour of another with the same name.
    pub(crate) superseded_keys: u64,
    /// One for each source.
    pub(crate) summaries: Vec<Summary>,
    pub(crate) losses: Losses,
}

/// One batch, and what must be checked against other batches.
struct CheckedBatch<F: Format> {
    encoded: EncodedBatch<F>,
    names: Fingerprints,
    members: UniqueMembers,
    extras: Vec<Extra>,
    keys: u64,
}

impl<F: Format> Default for CheckedBatch<F> {
    fn default() -> Self {
        let (encoded, names, members, extras, keys) = Default::default();
        CheckedBatch { encoded, names, members, extras, keys }
    }
}

impl Transfer<'_> {
    /// Writes to `output`, and leaves finishing it to the caller.
    ///
    /// Losses and conflicts show only at the end, and what went down a pipe cannot be taken back. So where either could
    /// stop the transfer, a pipe gets a dry run first.
    pub(crate) fn write_to<F: Format>(&self, format: &F, output: &mut Output) -> Result<Transferred> {
        if output.is_stream() && self.can_be_repeated() && (F::IS_FOR_A_SERVER || self.edits.moves_keys()) {
            self.write(format, &mut Out { path: output.out().path, writer: &mut std::io::sink() })?;
        }
        self.write(format, &mut output.out())
    }

    pub(crate) fn write<F: Format>(&self, format: &F, out: &mut Out<'_>) -> Result<Transferred> {
        let selection = Selection { keeps_whole: Some(format.keeps_whole()), ..self.selection.clone() };
        Transfer { selection, ..self.clone() }.write_selected(format, out)
    }

    fn write_selected<F: Format>(&self, format: &F, out: &mut Out<'_>) -> Result<Transferred> {
        let mut resolution = self.resolve()?;
        let chosen_extras = std::mem::take(&mut resolution.extras);
        let rules = self.rules::<F>();
        let encode = |entry: Entry<'_>, position: u64, batch: &mut CheckedBatch<F>| match entry {
            Entry::Key(record) if resolution.leaves_out(position) => record.value.verify().map(drop),
            Entry::Key(record) => {
                rules.check_key(record, position, batch)?;
                batch.encoded.add(format, Entry::Key(record))
            }
            Entry::Extra { offset, db, extra } => rules.add_extra(format, offset, db, extra, batch),
        };

        let is_merge = self.sources.len() > 1;
        let mut driver = Driver::new(self.allow_loss);
        let mut names = Fingerprints::default();
        let mut members = UniqueMembers::default();
        let mut extras = ExtraMerger::new(chosen_extras, is_merge);
        let mut keys = 0;
        for source in self.sources.iter().skip(1) {
            for extra in self.module_data_before_keys(source) {
                if let Some(extra) = extras.admit(extra, source.source.path())? {
                    driver.write_extra(format, extra, out)?;
                }
            }
        }
        let mut pass = self.scan(encode, |batch, path| {
            names.append(&mut batch.names);
            if let Some(repeat) = members.follow(&mut batch.members, path)? {
                return Err(repeat.into());
            }
            for extra in batch.extras.drain(..) {
                let Some(extra) = extras.admit(extra, path)? else { continue };
                if let Extra::ModuleData { module, .. } = extra
                    && is_merge
                    && keys > 0
                {
                    let reason = "module data that must precede all keys, but came late from a pipe";
                    driver.losses.add(reason, || module.name());
                }
                driver.write_extra(format, extra, out)?;
            }
            keys += std::mem::take(&mut batch.keys);
            driver.write(format, &mut batch.encoded, out)
        })?;
        extras.after_keys.into_iter().try_for_each(|extra| driver.write_extra(format, extra, out))?;

        let repeats = names.take_repeats()?;
        if !repeats.is_empty() {
            return Err(self.conflict(&repeats, &pass).into());
        }
        let losses = driver.finish(format, out)?;
        if let Some(summary) = pass.summaries.last_mut().filter(|_| keys == 0 && self.selection.picks_keys()) {
            summary.notes.push("no key matches".to_owned());
        }
        Ok(Transferred { keys, superseded_keys: resolution.superseded.len() as u64, summaries: pass.summaries, losses })
    }

    fn rules<F: Format>(&self) -> WriteRules {
        let keeps_names = self.sources.len() == 1 && !self.edits.moves_keys();
        // The keys of a replay are distinct, and an export shows a dump's repeated keys as they are.
        let may_conflict = !keeps_names || F::IS_FOR_A_SERVER && !self.sources[0].is_replayed();
        WriteRules {
            indexes_names: may_conflict && self.on_conflict == OnConflict::Stop,
            renames_keys: !self.edits.prefixes.is_empty(),
            is_keys_only: self.selection.picks_keys() || self.limit.is_some(),
            max_size_hint: self.sources[0].source.size().filter(|_| keeps_names && self.selection.is_everything()),
        }
    }

    /// A module needs this data before it loads any key, so in a merge it goes before the first source's keys too.
    fn module_data_before_keys(&self, source: &Prepared<'_>) -> Vec<Extra> {
        let mut found = Vec::new();
        if !source.can_be_scanned_again() {
            return found;
        }
        let collect = |entry: Entry<'_>, (extras, has_keys): &mut (Vec<Extra>, bool)| {
            match entry {
                Entry::Key(_) => *has_keys = true,
                Entry::Extra { extra: extra @ Extra::ModuleData { before_keys: true, .. }, .. } => extras.push(extra),
                Entry::Extra { .. } => {}
            }
            Ok(())
        };
        // Any real error also stops the main pass, which reports it.
        let _ = source.scan(&Selection::default(), collect, |(extras, has_keys)| {
            found.extend(extras.drain(..).filter(|extra| !self.edits.drops(extra)));
            if *has_keys { Err(Error::stop_reading()) } else { Ok(()) }
        });
        found
    }
}

/// What must be checked or left out, worked out once and not for each key.
struct WriteRules {
    /// Whether two keys might have the same name.
    indexes_names: bool,
    renames_keys: bool,
    /// Whether an export leaves out functions and other records, because the user asked for certain keys.
    is_keys_only: bool,
    /// The largest believable size hint. `None` drops all hints, since they no longer match the keys.
    max_size_hint: Option<u64>,
}

impl WriteRules {
    #[inline(never)]
    fn add_extra<F: Format>(
        &self,
        format: &F,
        offset: u64,
        db: u32,
        extra: Extra,
        batch: &mut CheckedBatch<F>,
    ) -> Result<(), Fault> {
        let is_written_here = match extra {
            _ if !F::IS_FOR_A_SERVER => !self.is_keys_only,
            Extra::SizeHint { keys, expiring, slot } => {
                slot.is_none() && Some(keys.max(expiring)) <= self.max_size_hint
            }
            Extra::Aux { .. } => false,
            // These keep their place among the keys.
            Extra::Update { .. } | Extra::KeyDbExpiry { .. } => true,
            Extra::Function { .. } | Extra::Script { .. } | Extra::ModuleData { .. } | Extra::SlotImport { .. } => {
                batch.extras.push(extra);
                return Ok(());
            }
        };
        if is_written_here { batch.encoded.add(format, Entry::Extra { offset, db, extra }) } else { Ok(()) }
    }

    #[inline(always)]
    fn check_key<F: Format>(
        &self,
        record: &Record<'_>,
        position: u64,
        batch: &mut CheckedBatch<F>,
    ) -> Result<(), Fault> {
        batch.keys += u64::from(record.value.starts());
        if self.indexes_names && record.value.starts() {
            batch.names.add(record.db, record.key, position);
        }
        if !F::IS_FOR_A_SERVER {
            return Ok(());
        }
        if self.renames_keys && record.value.module().is_some_and(ModuleId::is_time_series) {
            let note = "the compaction rules of a time series break if either of their keys is renamed";
            batch.encoded.losses.add_notice(note, || record.name());
        }
        if record.value.origin == Origin::File {
            batch.members.check(record)?;
        }
        Ok(())
    }
}
