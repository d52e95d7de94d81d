//! A log's history: who was written when, and by which command.

mod frequent;
mod stats;

use std::path::{Path, PathBuf};

pub(crate) use frequent::Counted;
pub(crate) use stats::Stats;

use crate::aof::{Command, Context};
use crate::diagnostics::Result;
use crate::encoding::glob;
use crate::encoding::number::parse_int;
use crate::engine::{Access, Args, Foreseen, Spec};
use crate::source::{Listener, Source, Summary, is_called};

/// The entries of one list are alternatives; different lists narrow.
#[derive(Default)]
pub(crate) struct Filter {
    pub(crate) keys: Vec<Vec<u8>>,
    pub(crate) dbs: Vec<u32>,
    /// In lower case; a subcommand is `xgroup|create`.
    pub(crate) names: Vec<String>,
    pub(crate) since_ms: Option<i64>,
}

/// One command, and what the log said before it.
pub(crate) struct Line<'a> {
    pub(crate) file: &'a Path,
    pub(crate) offset: u64,
    pub(crate) length: usize,
    /// In Unix seconds.
    pub(crate) time: Option<i64>,
    pub(crate) db: u32,
    /// The offset of the `MULTI` of its transaction.
    pub(crate) transaction: Option<u64>,
    pub(crate) args: Args<'a>,
    spec: Option<&'static Spec>,
}

/// Gives `each` the commands that `filter` lets through. Also returns whether the log has timestamps.
pub(crate) fn history(
    source: &Source,
    filter: &Filter,
    each: impl FnMut(&Line<'_>) -> Result<()> + Send,
) -> Result<(Summary, bool)> {
    let mut reader = Reader { filter, each, file: PathBuf::new(), time: None };
    source.history(&mut reader).map(|summary| (summary, reader.time.is_some()))
}

struct Reader<'f, F> {
    filter: &'f Filter,
    each: F,
    file: PathBuf,
    time: Option<i64>,
}

impl<F: FnMut(&Line<'_>) -> Result<()> + Send> Listener for Reader<'_, F> {
    fn start_file(&mut self, file: &Path) {
        file.clone_into(&mut self.file);
    }

    fn time(&mut self, seconds: i64) {
        self.time = Some(seconds);
    }

    fn command(&mut self, command: &Command<'_, Foreseen>, context: &Context) -> Result<()> {
        let args: Vec<_> = command.words.iter().collect();
        let line = Line {
            file: &self.file,
            offset: command.offset,
            length: command.bytes.len(),
            time: self.time,
            db: context.db,
            transaction: context.transaction,
            args: &args,
            spec: command.tag.spec,
        };
        if self.filter.has(&line) { (self.each)(&line) } else { Ok(()) }
    }
}

fn database(word: &[u8]) -> Option<u32> {
    parse_int(word)?.try_into().ok()
}

impl<'a> Line<'a> {
    /// As the table spells it, where the command is known.
    fn name(&self) -> &[u8] {
        self.spec.map_or(self.args[0], |spec| spec.name.as_bytes())
    }

    /// An unknown command is probably a module's, whose key is nearly always its first argument.
    fn for_each_key(&self, mut each: impl FnMut(&'a [u8])) {
        match (self.spec, self.args) {
            (Some(spec), _) => spec.keys.for_each(self.args, each),
            (None, [_, key, ..]) => each(key),
            (None, _) => {}
        }
    }

    /// Whether it hits keys without naming them.
    fn hits_every_key(&self) -> bool {
        matches!(self.name(), b"flushall" | b"flushdb" | b"swapdb")
    }

    fn is_write(&self) -> bool {
        self.spec.is_none_or(|spec| spec.access != Access::Session)
    }

    fn concerns(&self, db: u32) -> bool {
        let is_it = |word: &&[u8]| database(word) == Some(db);
        // Only a command that has a row is known to have enough words.
        match self.spec.map(|spec| spec.name) {
            Some("flushall") => true,
            Some("swapdb") => self.args[1..].iter().any(is_it),
            Some("move") if is_it(&self.args[2]) => true,
            Some("copy") if self.args[3..].iter().any(is_it) => true,
            _ => self.db == db,
        }
    }
}

impl Filter {
    fn has(&self, line: &Line<'_>) -> bool {
        let (name, mut has_key) = (line.name(), self.keys.is_empty() || line.hits_every_key());

        if !has_key {
            line.for_each_key(|key| has_key |= self.keys.iter().any(|pattern| glob::matches(pattern, key)));
        }
        has_key
            && (self.dbs.is_empty() || self.dbs.iter().any(|&db| line.concerns(db)))
            && (self.names.is_empty() || self.names.iter().any(|wanted| is_called(name, wanted)))
            && self.since_ms.is_none_or(|since| line.time >= Some(since.div_euclid(1000)))
    }
}
