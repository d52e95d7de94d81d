//! `BGREWRITEAOF` with no server: a log in its smallest form, in the layout and for the server that it came from.

use std::path::{Path, PathBuf};

use super::{Base, Converted, Destination, Form, Job};
use crate::aof::manifest::parse_part_name;
use crate::diagnostics::{Code, Error, Finding, Losses, Result, printable, printable_path, shell_word};
use crate::model::Setup;
use crate::platform;
use crate::sink::atomic::{Inputs, folder_of};
use crate::sink::commands;
use crate::sink::in_use::{self, Watch};
use crate::sink::saved::Saved;
use crate::sink::transfer::{Transfer, Transferred};
use crate::source::{Source, Wrapper};

/// With `in_place`, the destination's path is not looked at. Also returns the folder in which it saved what it drops.
pub(crate) fn rewrite(
    source: &Source,
    mut destination: Destination,
    setup: Setup,
    in_place: bool,
) -> Result<(Converted, Option<PathBuf>)> {
    source.refuse_if_ambiguous()?;
    in_use::refuse_if_written(source.parts.iter().map(|part| part.path()))?;
    let form = match source.manifest_name() {
        Some(name) => {
            let name = name.as_encoded_bytes();
            Form::LogFolder { name: platform::os_str(name.strip_suffix(b".manifest").unwrap_or(name)).to_owned() }
        }
        None => Form::Log,
    };
    let (mut inputs, mut _lock) = (Inputs::of([source]), None);
    if in_place {
        destination = Destination { path: own_place(source)?, force: true, ..destination };
        inputs = inputs.in_place();
        _lock = in_use::lock(&destination.path)?;
    }
    let sources = [source.prepare()?];
    if !sources[0].is_log()? {
        let (path, word) = (printable_path(source.path()), shell_word(source.path()));
        return Err(Error::usage(format!(
            "{path} is not a log; to make one of it, use `rdbkit convert {word} --to aof-dir -o DIR`"
        )));
    }
    let transfer = Transfer { allow_loss: source.options.allow_loss, setup, ..Transfer::of(&sources) };
    let job = Job::new(&transfer, &form, &destination)?;
    if job.base == Base::Commands {
        refuse_renamed_commands(source)?;
    }
    if !in_place {
        return job.write(&inputs, &Watch::default(), |_| Ok(())).map(|converted| (converted, None));
    }
    let watched = Watch::of(source);
    let mut saved = None;
    let converted = job.write(&inputs, &watched, |done| {
        let folder = save_what_is_dropped(source, done)?;
        watched.look()?;
        folder.map(Saved::finish).transpose().map(|path| saved = path)
    })?;
    Ok((converted, saved))
}

/// A base of commands uses their own names, which the server may no longer know.
fn refuse_renamed_commands(source: &Source) -> Result<()> {
    let renames = &source.options.renames;
    let mut old_names = renames.pairs.iter().map(|(old, _)| old).chain(&renames.retired);
    match old_names.find(|old| commands::NAMES.iter().any(|name| name.eq_ignore_ascii_case(old))) {
        Some(old) => Err(Error::usage(format!(
            "a base of commands may need {}, which is renamed; use `--base rdb`",
            printable(old.as_bytes())
        ))),
        None => Ok(()),
    }
}

/// Saves a cut tail alone. Where more is dropped than a tail, that can lie anywhere, and the files are saved whole.
fn save_what_is_dropped(source: &Source, done: &Transferred) -> Result<Option<Saved>> {
    let (Some(summary), Some(first)) = (done.summaries.first(), source.parts.first()) else { return Ok(None) };
    let is_more_than_a_tail = |finding: &Finding| {
        let is_in_the_data = source.parts.iter().any(|part| part.path() == finding.file);
        is_in_the_data
            && !matches!(finding.code, Code::Truncated | Code::OpenTransaction | Code::LinkedPart | Code::EmptyFile)
    };
    let drops_more = source.options.rewind.is_wanted()
        || [&summary.losses, &done.losses].into_iter().any(Losses::needs_consent)
        || summary.log.as_ref().is_some_and(|tally| tally.failed > 0)
        || summary.warnings.iter().any(is_more_than_a_tail)
        // The offsets of a tail count decompressed bytes.
        || !summary.unused_from.is_empty() && !summary.wrappers.is_empty();
    if !drops_more && summary.unused_from.is_empty() {
        return Ok(None);
    }
    let mut saved = Saved::beside(first.path(), "before-rewrite")?;
    for part in &source.parts {
        match summary.unused_from.get(part.path()) {
            _ if drops_more => saved.add_whole(part.path())?,
            Some(&from) => saved.add_tail(part.path(), &part.file()?, from)?,
            None => {}
        }
    }
    if let Some((manifest, _)) = source.manifest.as_ref().filter(|_| drops_more) {
        saved.add_whole(manifest)?;
    }
    saved.sync().map(|()| Some(saved))
}

/// The folder of a multi-part log, or the file of a single one.
fn own_place(source: &Source) -> Result<PathBuf> {
    let refuse = |why: &str| {
        Err(Error::usage(format!(
            "{} {why}, so it cannot be rewritten in place; use -o",
            printable_path(source.path())
        )))
    };
    for part in &source.parts {
        let opened = part.open()?;
        let is_wrapped = opened.wrappers.iter().any(|wrapper| matches!(wrapper, Wrapper::Compression(_)));
        part.put_back(opened);
        if part.metadata.is_none() || is_wrapped {
            return refuse(if is_wrapped { "is compressed" } else { "is not a file" });
        }
    }
    match (&source.manifest, source.parts.first()) {
        (Some((path, _)), _) if path.extension().is_some_and(|ending| ending == "manifest") => {
            Ok(folder_of(path).to_owned())
        }
        (None, Some(part)) if !is_a_part(part.path()) => Ok(part.path().to_owned()),
        (None, Some(_)) => refuse("is one part of a multi-part log, whose commands build on the other parts"),
        _ => refuse("has no manifest under the name that a server looks for"),
    }
}

fn is_a_part(path: &Path) -> bool {
    parse_part_name(path.file_name().unwrap_or_default().as_encoded_bytes()).is_some()
}
