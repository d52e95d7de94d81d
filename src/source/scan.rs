//! The one way through: every job that reads keys gets them from here, whatever the source.

use super::{AfterDump, Content, Opened, Part, Selection, Source, Wrapper, read_dump};
use crate::diagnostics::{Code, Error, Fault, Finding, Losses, Result, printable_path};
use crate::engine::{Engine, Tally};
use crate::model::Version;
use crate::rdb::Features;
use crate::rdb::read::{Checksum, Entry, Limits, Record};

/// What a scan learnt about the source as a whole.
#[derive(Debug, Default)]
pub(crate) struct Summary {
    /// Of the dump, or of a log's base.
    pub(crate) dump: Option<(Version, Checksum)>,
    pub(crate) wrappers: Vec<Wrapper>,
    pub(crate) warnings: Vec<Finding>,
    /// If the source is a log.
    pub(crate) log: Option<Tally>,
    /// Of a dump that was loaded into the engine, whose records may no longer show them.
    pub(crate) features: Features,
    /// What the records leave out, as the options allowed.
    pub(crate) losses: Losses,
}

impl Summary {
    /// Keeps the warnings, and stops at the first error.
    pub(super) fn heed(&mut self, findings: impl IntoIterator<Item = Finding>) -> Result<()> {
        for finding in findings {
            if finding.is_error() {
                return Err(finding.into());
            }
            self.warnings.push(finding);
        }
        Ok(())
    }

    /// Returns whether commands follow.
    pub(super) fn after_dump(&mut self, after: AfterDump) -> Result<bool> {
        match after {
            AfterDump::Other(finding) => self.heed([finding]).map(|()| false),
            after => Ok(matches!(after, AfterDump::Commands)),
        }
    }
}

/// Freeing millions of values takes a good part of the time that making them did, and nobody need wait for it.
pub(crate) fn discard(engine: Engine) {
    // Where no thread can be had, the closure is dropped here, and the engine with it.
    let _ = std::thread::Builder::new().spawn(move || drop(engine));
}

impl Source {
    /// Gives each selected entry to `each`, on any thread, with an `O` to fill; then gives that to `commit`, in the
    /// source's order. The `O`s are reused, and are returned at the end. `each` must walk every value that it gets.
    pub(crate) fn scan<O: Default + Send>(
        &self,
        selection: &Selection,
        each: impl Fn(Entry<'_>, &mut O) -> Result<(), Fault> + Sync,
        commit: impl FnMut(&mut O) -> Result<()> + Send,
    ) -> Result<(Summary, Vec<O>)> {
        let is_everything = selection.is_everything();
        let Some((part, version)) = self.sole_dump()? else {
            let (engine, summary) = self.load()?;
            let faulty = |fault: Fault, record: Option<&Record<'_>>| {
                let finding = Finding::new(fault.code, self.path(), fault.message.as_str());
                record.map_or(finding.clone(), |record| finding.in_key(record.db, record.key)).into()
            };
            let selected = |entry: Entry<'_>, output: &mut O| match is_everything {
                true => each(entry, output),
                false => selection.pass(entry, |entry| each(entry, output)),
            };
            let outputs = engine.keys.scan(selected, faulty, commit)?;
            discard(engine);
            return Ok((summary, outputs));
        };
        let mut summary = Summary::default();
        summary.heed(self.findings.iter().cloned())?;
        let mut opened = self.open_part(part, &mut summary)?;
        let limits = Limits { whole_below: selection.min_size, ..self.options.limits };
        let (ending, outputs) = read_dump(
            &mut opened.input,
            version,
            limits,
            |batch, output: &mut O| {
                let stop = |finding: Finding| Err(finding.into());
                match is_everything {
                    true => batch.for_each(|entry| each(entry, output), stop),
                    false => batch.for_each(|entry| selection.pass(entry, |entry| each(entry, output)), stop),
                }
            },
            commit,
        )?;
        ending.verify(part.path())?;
        if summary.after_dump(opened.after_dump(ending, false)?)? {
            let path = printable_path(part.path());
            return Err(Error::usage(format!(
                "{path} did not call itself a log, but commands follow its dump; add --replay"
            )));
        }
        summary.log = self.manifest.as_ref().map(|_| Tally::default());
        summary.heed(opened.findings)?;
        (summary.dump, summary.wrappers) = (Some((version, ending.checksum)), opened.wrappers);
        Ok((summary, outputs))
    }

    /// Stops at what is wrong before the content.
    pub(super) fn open_part(&self, part: &Part, summary: &mut Summary) -> Result<Opened> {
        let mut opened = part.open()?;
        summary.heed(opened.findings.drain(..).chain(self.misfit(part, opened.content)))?;
        Ok(opened)
    }

    /// What is wrong with `part` holding `content`.
    pub(crate) fn misfit(&self, part: &Part, content: Content) -> Option<Finding> {
        let found = |code, message| Some(Finding::new(code, part.path(), message).at(0));
        match content {
            Content::Empty if !self.may_be_empty(part) => found(Code::EmptyFile, "the file is empty"),
            Content::Empty if part.role.is_none() => {
                found(Code::EmptyFile, "the log is empty: it has had no write yet, or has lost them all")
                    .map(Finding::warning)
            }
            Content::Manifest => found(Code::BadManifest, "the manifest names this file, which is itself a manifest"),
            _ => None,
        }
    }
}
