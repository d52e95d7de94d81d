//! The one way through: every job that reads keys gets them from here, whatever the source.

use super::validate::dump::{DumpReader, judge_library};
use super::{Content, Opened, Part, Selection, Source, Summary, json};
use crate::diagnostics::{Code, Error, Fault, Finding, Result, printable_path};
use crate::engine::{Engine, LibraryJudge, Tally};
use crate::rdb::read::{Entry, Extra, Limits};

/// A source that is ready to give its records: a dump or an export to be streamed, or a log that has been replayed.
pub(crate) struct Prepared<'s> {
    pub(crate) source: &'s Source,
    pub(super) form: Form<'s>,
}

pub(super) enum Form<'s> {
    Streamed(&'s Part),
    /// `None` only while it is being dropped.
    Replayed(Option<Box<(Engine, Summary)>>),
}

impl Source {
    pub(crate) fn prepare(&self) -> Result<Prepared<'_>> {
        Summary::default().heed(self.first_findings())?;
        let form = match self.streamed_part()? {
            Some(part) => Form::Streamed(part),
            None => Form::Replayed(Some(Box::new(self.load()?))),
        };
        Ok(Prepared { source: self, form })
    }

    /// Takes even a dump into the engine.
    pub(crate) fn prepare_in_memory(&self) -> Result<Prepared<'_>> {
        Ok(Prepared { source: self, form: Form::Replayed(Some(Box::new(self.load()?))) })
    }

    /// As if a replay had left `engine`.
    #[cfg(any(test, fuzzing))]
    pub(crate) fn holding(&self, engine: Engine) -> Prepared<'_> {
        Prepared { source: self, form: Form::Replayed(Some(Box::new((engine, Summary::default())))) }
    }

    /// See [`Prepared::scan`].
    pub(crate) fn scan<O: Default + Send>(
        &self,
        selection: &Selection,
        each: impl Fn(Entry<'_>, &mut O) -> Result<(), Fault> + Sync,
        commit: impl FnMut(&mut O) -> Result<()> + Send,
    ) -> Result<(Summary, Vec<O>)> {
        self.prepare()?.scan(selection, each, commit)
    }

    /// Reads the dump or the export that `opened` holds, and notes in `summary` what that shows. Also returns whether
    /// commands follow.
    pub(super) fn read_records<O: Default + Send>(
        &self,
        part: &Part,
        opened: &mut Opened,
        selection: &Selection,
        summary: &mut Summary,
        each: impl Fn(Entry<'_>, &mut O) -> Result<(), Fault> + Sync,
        commit: impl FnMut(&mut O) -> Result<()> + Send,
    ) -> Result<(Vec<O>, bool)> {
        let Content::Dump(version) = opened.content else {
            return self.read_export(opened, summary, each, commit).map(|outputs| (outputs, false));
        };
        let limits =
            Limits { whole_below: selection.min_size, keeps_whole: selection.keeps_whole, ..self.options.limits };
        let depth = selection.depth;
        let reader = DumpReader { version, limits, depth, goes_on: false, listed_repeats: 1, part: Some(part) };
        let (facts, outputs) = reader.read(&mut opened.input, each, commit, |found| self.heed(found, summary))?;
        summary.features.add(&facts.features);
        let Some(ending) = facts.ending else { return Ok((outputs, false)) };
        summary.dump = Some((version, ending.checksum));
        let after = opened.after_dump(ending, facts.is_preamble || part.role.is_some())?;
        Ok((outputs, summary.after_dump(after)?))
    }

    /// An export's parser verifies its values, but not its function libraries.
    fn read_export<O: Default + Send>(
        &self,
        opened: &mut Opened,
        summary: &mut Summary,
        each: impl Fn(Entry<'_>, &mut O) -> Result<(), Fault> + Sync,
        mut commit: impl FnMut(&mut O) -> Result<()> + Send,
    ) -> Result<Vec<O>> {
        summary.is_export = true;
        let file = opened.input.path().to_owned();
        let mut judge = LibraryJudge::default();
        let collect = |entry: Entry<'_>, (output, libraries): &mut (O, Vec<(u64, Vec<u8>)>)| {
            if let Entry::Extra { offset, extra: Extra::Function { code }, .. } = &entry {
                libraries.push((*offset, code.clone()));
            }
            each(entry, output)
        };
        let slots = json::read(&mut opened.input, collect, |(output, libraries)| {
            for (offset, code) in libraries.drain(..) {
                // Exports may be joined, and a job that needs the names to differ sees to that.
                judge.forget_all();
                let finding = judge_library(&mut judge, &code, &file, offset, &mut summary.features);
                finding.map_or(Ok(()), |finding| self.heed(finding, summary))?;
            }
            commit(output)
        })?;
        Ok(slots.into_iter().map(|(output, _)| output).collect())
    }

    fn heed(&self, finding: Finding, summary: &mut Summary) -> Result<()> {
        let is_dropped = finding.code == Code::BadFunction && self.options.drops_functions;
        summary.heed([if is_dropped { finding.warning() } else { finding }])
    }

    /// Stops at what is wrong before the content.
    pub(super) fn open_part(&self, part: &Part, summary: &mut Summary) -> Result<Opened> {
        let mut opened = part.open()?;
        if opened.starts_with_framing() {
            summary.features.add_framing();
        }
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
            Content::Manifest | Content::Json if part.role.is_some() => {
                found(Code::BadManifest, "the manifest names this file, which is neither a dump nor commands")
            }
            _ => None,
        }
    }
}

impl Prepared<'_> {
    /// Gives each selected entry to `each`, on any thread, with an `O` to fill; then gives that to `commit`, in the
    /// source's order. The `O`s are reused, and are returned at the end. `each` must walk every value that it gets.
    ///
    /// No two keys of a source have the same offset, and each has the same one in every scan.
    pub(crate) fn scan<O: Default + Send>(
        &self,
        selection: &Selection,
        each: impl Fn(Entry<'_>, &mut O) -> Result<(), Fault> + Sync,
        commit: impl FnMut(&mut O) -> Result<()> + Send,
    ) -> Result<(Summary, Vec<O>)> {
        let (source, is_everything) = (self.source, selection.is_everything());
        let selected = |entry: Entry<'_>, output: &mut O| match is_everything {
            true => each(entry, output),
            false => selection.pass(entry, |entry| each(entry, output)),
        };
        let part = match &self.form {
            Form::Streamed(part) => part,
            Form::Replayed(None) => return Ok(Default::default()),
            Form::Replayed(Some(replayed)) => {
                return Ok((replayed.1.clone(), replayed.0.keys.scan(source.path(), selected, commit)?));
            }
        };
        let mut summary = Summary { log: source.manifest.as_ref().map(|_| Tally::default()), ..Summary::default() };
        summary.heed(source.first_findings())?;
        let mut opened = source.open_part(part, &mut summary)?;
        let (outputs, has_commands) =
            source.read_records(part, &mut opened, selection, &mut summary, selected, commit)?;
        if has_commands {
            let path = printable_path(part.path());
            return Err(Error::usage(format!(
                "{path} does not call itself a log, but commands follow its dump; add --replay"
            )));
        }
        summary.heed(opened.findings)?;
        summary.wrappers = opened.wrappers;
        Ok((summary, outputs))
    }

    pub(crate) fn into_engine(mut self) -> Result<(Engine, Summary)> {
        let replayed = if let Form::Replayed(replayed) = &mut self.form { replayed.take() } else { None };
        replayed.map_or_else(|| self.source.load(), |replayed| Ok(*replayed))
    }

    pub(super) fn replayed(&self) -> Option<&(Engine, Summary)> {
        if let Form::Replayed(replayed) = &self.form { replayed.as_deref() } else { None }
    }

    /// A log that has had no write since it was rewritten is a dump that calls itself a preamble.
    pub(crate) fn is_log(&self) -> Result<bool> {
        let Form::Streamed(part) = self.form else {
            return Ok(self.replayed().is_some_and(|(_, summary)| summary.log.is_some()));
        };
        let mut opened = part.open()?;
        super::replay::is_preamble(part, &mut opened).inspect(|_| part.put_back(opened))
    }

    /// Whether the keys come from the engine, and so are known to differ.
    pub(crate) fn is_replayed(&self) -> bool {
        self.replayed().is_some()
    }

    pub(crate) fn can_be_scanned_again(&self) -> bool {
        !matches!(self.form, Form::Streamed(part) if !part.can_be_read_again())
    }
}

impl Drop for Prepared<'_> {
    fn drop(&mut self) {
        if let Form::Replayed(replayed) = &mut self.form
            && let Some(replayed) = replayed.take()
        {
            discard(replayed.0);
        }
    }
}

/// Freeing millions of values takes a good part of the time that making them did, and nobody need wait for it.
pub(crate) fn discard(engine: Engine) {
    // Where no thread can be had, the closure is dropped here, and the engine with it.
    let _ = std::thread::Builder::new().spawn(move || drop(engine));
}
