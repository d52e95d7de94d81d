//! Scans a source's records. Every job that reads keys gets them from here, whatever the source.

use super::validate::dump::{DumpReader, validate_library};
use super::{FileContent, OpenedFile, Selection, Source, SourceFile, Summary, json};
use crate::diagnostics::{Code, Error, Fault, Finding, Result, printable_path};
use crate::engine::{Engine, LibraryChecker, ReplayStats};
use crate::model::Version;
use crate::rdb::read::{Entry, Extra, ReadLimits};

/// A source that is ready to be scanned: a dump or an export that will be streamed, or an AOF that has been replayed.
pub(crate) struct Prepared<'s> {
    pub(crate) source: &'s Source,
    pub(super) data: PreparedData<'s>,
}

pub(super) enum PreparedData<'s> {
    Streamed(&'s SourceFile),
    /// The result of the replay. It is `None` only once the engine has been taken out.
    Replayed(Option<Box<(Engine, Summary)>>),
}

impl Source {
    pub(crate) fn prepare(&self) -> Result<Prepared<'_>> {
        Summary::default().fail_on_error(self.initial_findings())?;
        let data = match self.streamed_file()? {
            Some(file) => PreparedData::Streamed(file),
            None => PreparedData::Replayed(Some(Box::new(self.load()?))),
        };
        Ok(Prepared { source: self, data })
    }

    /// Loads the source into the engine, even if it could be streamed.
    pub(crate) fn prepare_in_memory(&self) -> Result<Prepared<'_>> {
        Ok(Prepared { source: self, data: PreparedData::Replayed(Some(Box::new(self.load()?))) })
    }

    /// Returns the source as if replaying it had produced `engine`.
    #[cfg(any(test, fuzzing))]
    pub(crate) fn prepared_with_engine(&self, engine: Engine) -> Prepared<'_> {
        Prepared { source: self, data: PreparedData::Replayed(Some(Box::new((engine, Summary::default())))) }
    }

    /// Prepares the source and scans it once. See [`Prepared::scan`].
    pub(crate) fn scan<O: Default + Send>(
        &self,
        selection: &Selection,
        each: impl Fn(Entry<'_>, &mut O) -> Result<(), Fault> + Sync,
        commit: impl FnMut(&mut O) -> Result<()> + Send,
    ) -> Result<(Summary, Vec<O>)> {
        self.prepare()?.scan(selection, each, commit)
    }

    /// Reads the dump or export in `opened`, and updates `summary`. Returns the outputs, and whether commands follow.
    pub(super) fn read_records<O: Default + Send>(
        &self,
        file: &SourceFile,
        opened: &mut OpenedFile,
        selection: &Selection,
        summary: &mut Summary,
        each: impl Fn(Entry<'_>, &mut O) -> Result<(), Fault> + Sync,
        commit: impl FnMut(&mut O) -> Result<()> + Send,
    ) -> Result<(Vec<O>, bool)> {
        let FileContent::Dump(version) = opened.content else {
            return self.read_export(opened, summary, each, commit).map(|outputs| (outputs, false));
        };
        let limits = ReadLimits {
            min_chunked_size: selection.min_size,
            keeps_whole: selection.keeps_whole,
            ..self.options.limits
        };
        let depth = selection.depth;
        let reader = DumpReader {
            version,
            limits,
            depth,
            continues_after_fatal: false,
            max_listed_duplicates: 1,
            source_file: Some(file),
        };
        let (info, outputs) =
            reader.read(&mut opened.input, each, commit, |finding| self.handle_finding(finding, summary))?;
        summary.features.add(&info.features);
        let Some(ending) = info.ending else { return Ok((outputs, false)) };
        summary.dump = Some((version, ending.checksum));
        let after = opened.after_dump(ending, info.is_preamble || file.role.is_some())?;
        Ok((outputs, summary.record_after_dump(after)?))
    }

    /// Reads a JSON export. Its parser verifies values but not function libraries, so those are checked here.
    fn read_export<O: Default + Send>(
        &self,
        opened: &mut OpenedFile,
        summary: &mut Summary,
        each: impl Fn(Entry<'_>, &mut O) -> Result<(), Fault> + Sync,
        mut commit: impl FnMut(&mut O) -> Result<()> + Send,
    ) -> Result<Vec<O>> {
        summary.is_export = true;
        let path = opened.input.path().to_owned();
        let mut checker = LibraryChecker::default();
        let collect = |entry: Entry<'_>, (output, libraries): &mut (O, Vec<(u64, Vec<u8>)>)| {
            if let Entry::Extra { offset, extra: Extra::Function { code }, .. } = &entry {
                libraries.push((*offset, code.clone()));
            }
            each(entry, output)
        };
        let outputs = json::read(&mut opened.input, collect, |(output, libraries)| {
            for (offset, code) in libraries.drain(..) {
                // Concatenated exports may repeat a library. A job that needs unique names checks them itself.
                checker.clear();
                let finding = validate_library(&mut checker, &code, &path, offset, &mut summary.features);
                finding.map_or(Ok(()), |finding| self.handle_finding(finding, summary))?;
            }
            commit(output)
        })?;
        Ok(outputs.into_iter().map(|(output, _)| output).collect())
    }

    /// Fails on a fatal finding, unless it is about a function library that the job drops anyway.
    fn handle_finding(&self, finding: Finding, summary: &mut Summary) -> Result<()> {
        let is_dropped = finding.code == Code::BadFunction && self.options.drops_functions;
        summary.fail_on_error([if is_dropped { finding.warning() } else { finding }])
    }

    /// Opens `file`, and fails on a fatal finding about its wrappers or its type.
    pub(super) fn open_file(&self, file: &SourceFile, summary: &mut Summary) -> Result<OpenedFile> {
        let mut opened = file.open()?;
        if opened.starts_with_framing() {
            summary.features.add_framing();
        }
        summary.fail_on_error(opened.findings.drain(..).chain(self.check_file_type(file, opened.content)))?;
        Ok(opened)
    }

    /// Returns a finding if the file is empty when it should not be, or its content does not match its type in the
    /// manifest.
    pub(crate) fn check_file_type(&self, file: &SourceFile, content: FileContent) -> Option<Finding> {
        let error = |code, message| Some(Finding::new(code, file.path(), message).at(0));
        match content {
            FileContent::Empty if !self.may_be_empty(file) => error(Code::EmptyFile, "the file is empty"),
            FileContent::Empty if file.role.is_none() => {
                error(Code::EmptyFile, "the AOF is empty: either nothing has been written yet, or all writes were lost")
                    .map(Finding::warning)
            }
            FileContent::Manifest | FileContent::Json if file.role.is_some() => {
                error(Code::BadManifest, "the manifest lists this file, but it holds neither a dump nor commands")
            }
            _ => None,
        }
    }
}

impl Prepared<'_> {
    /// Passes each selected entry to `each`, on any thread, with an output `O` to fill. Then passes the outputs to
    /// `commit`, in the source's order. They are reused, and returned at the end. `each` must walk every value that it
    /// receives.
    ///
    /// Each key has an offset that is unique in the source and the same in every scan.
    pub(crate) fn scan<O: Default + Send>(
        &self,
        selection: &Selection,
        each: impl Fn(Entry<'_>, &mut O) -> Result<(), Fault> + Sync,
        commit: impl FnMut(&mut O) -> Result<()> + Send,
    ) -> Result<(Summary, Vec<O>)> {
        let source = self.source;
        let is_everything = selection.is_everything();
        let selected = |entry: Entry<'_>, output: &mut O| match entry {
            // A key has its own arm, so that the large `Entry` is not copied for it.
            Entry::Key(record) if is_everything => each(Entry::Key(record), output),
            entry => selection.filter(entry, |entry| each(entry, output)),
        };
        let file = match &self.data {
            PreparedData::Streamed(file) => file,
            PreparedData::Replayed(None) => return Ok(Default::default()),
            PreparedData::Replayed(Some(replayed)) => {
                return Ok((replayed.1.clone(), replayed.0.keys.scan(source.path(), selected, commit)?));
            }
        };
        let mut summary =
            Summary { aof_stats: source.manifest.as_ref().map(|_| ReplayStats::default()), ..Summary::default() };
        summary.fail_on_error(source.initial_findings())?;
        let mut opened = source.open_file(file, &mut summary)?;
        let (outputs, has_commands) =
            source.read_records(file, &mut opened, selection, &mut summary, selected, commit)?;
        if has_commands {
            let path = printable_path(file.path());
            return Err(Error::usage(format!(
                "{path} is not marked as an AOF, but commands follow its dump; add --replay"
            )));
        }
        summary.fail_on_error(opened.findings)?;
        summary.wrappers = opened.wrappers;
        Ok((summary, outputs))
    }

    pub(crate) fn into_engine(mut self) -> Result<(Engine, Summary)> {
        let replayed = if let PreparedData::Replayed(replayed) = &mut self.data { replayed.take() } else { None };
        replayed.map_or_else(|| self.source.load(), |replayed| Ok(*replayed))
    }

    pub(super) fn replayed(&self) -> Option<&(Engine, Summary)> {
        if let PreparedData::Replayed(replayed) = &self.data { replayed.as_deref() } else { None }
    }

    /// Returns whether the source is an AOF. One with no writes since its last rewrite is streamed like a dump, but is
    /// marked as a preamble.
    pub(crate) fn is_aof(&self) -> Result<bool> {
        let PreparedData::Streamed(file) = self.data else {
            return Ok(self.replayed().is_some_and(|(_, summary)| summary.aof_stats.is_some()));
        };
        let mut opened = file.open()?;
        opened.is_preamble(file).inspect(|_| file.put_back(opened))
    }

    /// Returns the RDB version, if the records are streamed from a dump.
    pub(crate) fn dump_version(&self) -> Result<Option<Version>> {
        let PreparedData::Streamed(file) = self.data else { return Ok(None) };
        let opened = file.open()?;
        let version = if let FileContent::Dump(version) = opened.content { Some(version) } else { None };
        file.put_back(opened);
        Ok(version)
    }

    /// Returns whether the keys come from the engine, and so are known to be unique.
    pub(crate) fn is_replayed(&self) -> bool {
        self.replayed().is_some()
    }

    pub(crate) fn can_be_scanned_again(&self) -> bool {
        !matches!(self.data, PreparedData::Streamed(file) if !file.can_be_read_again())
    }
}

impl Drop for Prepared<'_> {
    fn drop(&mut self) {
        if let PreparedData::Replayed(replayed) = &mut self.data
            && let Some(replayed) = replayed.take()
        {
            drop_in_background(replayed.0);
        }
    }
}

/// Drops `engine` on another thread. Freeing millions of values takes a large share of the time that it took to create
/// them, and nothing needs to wait for it.
pub(crate) fn drop_in_background(engine: Engine) {
    // If no thread can be spawned, the closure and the engine are dropped here.
    let _ = std::thread::Builder::new().spawn(move || drop(engine));
}
