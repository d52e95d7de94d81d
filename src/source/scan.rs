//! The one way through: every job that reads keys gets them from here, whatever the source.

use super::{AfterDump, Content, Opened, Part, Selection, Source, Wrapper, read_dump};
use crate::diagnostics::{Code, Error, Fault, Finding, Result};
use crate::model::Version;
use crate::rdb::read::{Checksum, Entry, Limits};

/// What a scan learnt about the source as a whole.
#[derive(Debug, Default)]
pub(crate) struct Summary {
    /// Of the dump, or of a log's base.
    pub(crate) dump: Option<(Version, Checksum)>,
    pub(crate) wrappers: Vec<Wrapper>,
    pub(crate) warnings: Vec<Finding>,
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
        let mut summary = Summary::default();
        summary.heed(self.findings.iter().cloned())?;
        let [part] = &self.parts[..] else { return Err(Error::usage("logs are not replayed")) };
        let mut opened = self.open_part(part, &mut summary)?;
        let Content::Dump(version) = opened.content else { return Err(Error::usage("logs are not replayed")) };
        let limits = Limits { whole_below: selection.min_size, ..self.options.limits };
        let is_everything = selection.is_everything();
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
        match opened.after_dump(ending, false)? {
            AfterDump::Nothing => {}
            AfterDump::Commands => return Err(Error::usage("logs are not replayed")),
            AfterDump::Other(finding) => summary.heed([finding])?,
        }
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
