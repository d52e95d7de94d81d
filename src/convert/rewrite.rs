//! `BGREWRITEAOF` without a server: compacts an AOF, keeping its layout and its server version.

use std::path::{Path, PathBuf};

use super::destination::{BaseFormat, Converted, Destination, OutputLayout};
use super::write::Conversion;
use crate::aof::manifest::parse_aof_file_name;
use crate::diagnostics::{Code, Error, Finding, Losses, Result, printable, printable_path, shell_quote};
use crate::files::{ChangeGuard, Inputs, SavedOriginals, in_use, parent_directory};
use crate::model::Setup;
use crate::platform;
use crate::sink::commands;
use crate::source::{Source, Wrapper};
use crate::transfer::{Transfer, Transferred};

/// Rewrites `source`. With `in_place`, the destination's path is ignored, and the second result is the directory in
/// which any dropped data was saved.
pub(crate) fn rewrite(
    source: &Source,
    mut destination: Destination,
    setup: Setup,
    in_place: bool,
) -> Result<(Converted, Option<PathBuf>)> {
    source.refuse_if_ambiguous()?;
    in_use::refuse_if_written(source.files.iter().map(|file| file.path()))?;
    let layout = match source.manifest_name() {
        Some(name) => {
            let name = name.as_encoded_bytes();
            OutputLayout::AofDirectory {
                appendfilename: platform::os_str(name.strip_suffix(b".manifest").unwrap_or(name)).to_owned(),
            }
        }
        None => OutputLayout::SingleFileAof,
    };
    let mut inputs = Inputs::of([source]);
    let mut _lock = None;
    if in_place {
        destination = Destination { path: in_place_path(source)?, force: true, ..destination };
        inputs = inputs.in_place();
        _lock = in_use::lock(&destination.path)?;
    }
    let sources = [source.prepare()?];
    if !sources[0].is_aof()? {
        let path = printable_path(source.path());
        let quoted = shell_quote(source.path());
        return Err(Error::usage(format!(
            "{path} is not an AOF; to make one from it, use `rdbkit convert {quoted} --to aof-dir -o DIR`"
        )));
    }
    let transfer = Transfer { allow_loss: source.options.allow_loss, setup, ..Transfer::of(&sources) };
    let conversion = Conversion::new(&transfer, &layout, &destination)?;
    if conversion.base == BaseFormat::Commands {
        refuse_renamed_commands(source)?;
    }
    if !in_place {
        return conversion.write(&inputs, &ChangeGuard::default(), |_| Ok(())).map(|converted| (converted, None));
    }
    let guard = ChangeGuard::of(source);
    let mut saved = None;
    let converted = conversion.write(&inputs, &guard, |done| {
        let originals = save_what_is_dropped(source, done)?;
        guard.verify()?;
        originals.map(SavedOriginals::finish).transpose().map(|path| saved = path)
    })?;
    Ok((converted, saved))
}

/// A base of commands uses their standard names, which the server may no longer know.
fn refuse_renamed_commands(source: &Source) -> Result<()> {
    let renames = &source.options.renames;
    let mut old_names = renames.pairs.iter().map(|(old, _)| old).chain(&renames.removed_names);
    match old_names.find(|old| commands::NAMES.iter().any(|name| name.eq_ignore_ascii_case(old))) {
        Some(old) => Err(Error::usage(format!(
            "a base of commands may need {}, which is renamed; use `--base rdb`",
            printable(old.as_bytes())
        ))),
        None => Ok(()),
    }
}

/// Saves a truncated tail alone. If more than a tail is dropped, it can be anywhere, so the files are saved whole.
fn save_what_is_dropped(source: &Source, done: &Transferred) -> Result<Option<SavedOriginals>> {
    let (Some(summary), Some(first)) = (done.summaries.first(), source.files.first()) else { return Ok(None) };
    let is_more_than_a_tail = |finding: &Finding| {
        let is_in_the_data = source.files.iter().any(|file| file.path() == finding.file);
        is_in_the_data
            && !matches!(finding.code, Code::Truncated | Code::OpenTransaction | Code::LinkedPart | Code::EmptyFile)
    };
    let drops_more = source.options.rewind.is_requested()
        || [&summary.losses, &done.losses].into_iter().any(Losses::needs_consent)
        || summary.aof_stats.as_ref().is_some_and(|stats| stats.failed > 0)
        || summary.warnings.iter().any(is_more_than_a_tail)
        // The offsets of a tail count decompressed bytes.
        || !summary.unused_from.is_empty() && !summary.wrappers.is_empty();
    if !drops_more && summary.unused_from.is_empty() {
        return Ok(None);
    }
    let mut saved = SavedOriginals::beside(first.path(), "before-rewrite")?;
    for file in &source.files {
        match summary.unused_from.get(file.path()) {
            _ if drops_more => saved.add_whole(file.path())?,
            Some(&from) => saved.add_tail(file.path(), &file.pinned_file()?, from)?,
            None => {}
        }
    }
    if let Some((manifest, _)) = source.manifest.as_ref().filter(|_| drops_more) {
        saved.add_whole(manifest)?;
    }
    saved.sync().map(|()| Some(saved))
}

/// Returns the directory of a multi-part AOF, or the path of a single-file AOF.
fn in_place_path(source: &Source) -> Result<PathBuf> {
    let refuse = |problem: &str| {
        Err(Error::usage(format!(
            "{} {problem}, so it cannot be rewritten in place; use -o",
            printable_path(source.path())
        )))
    };
    for file in &source.files {
        let opened = file.open()?;
        let is_compressed = opened.wrappers.iter().any(|wrapper| matches!(wrapper, Wrapper::Compression(_)));
        file.put_back(opened);
        if file.metadata.is_none() || is_compressed {
            return refuse(if is_compressed { "is compressed" } else { "is not a file" });
        }
    }
    match (&source.manifest, source.files.first()) {
        (Some((path, _)), _) if path.extension().is_some_and(|extension| extension == "manifest") => {
            Ok(parent_directory(path).to_owned())
        }
        (None, Some(file)) if !is_multi_part_file(file.path()) => Ok(file.path().to_owned()),
        (None, Some(_)) => refuse("is one file of a multi-part AOF, and depends on the others"),
        _ => refuse("has no manifest under the name that a server looks for"),
    }
}

fn is_multi_part_file(path: &Path) -> bool {
    parse_aof_file_name(path.file_name().unwrap_or_default().as_encoded_bytes()).is_some()
}
