//! `BGREWRITEAOF` with no server: a log in its smallest form, in the layout and for the server that it came from.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::{Converted, Destination, Form, write};
use crate::aof::manifest::parse_part_name;
use crate::diagnostics::{Error, Result, printable_path, shell_word};
use crate::sink::atomic::{Inputs, folder_of};
use crate::sink::in_use::{self, Watch};
use crate::sink::transfer::Transfer;
use crate::source::{Source, Wrapper};

/// With `in_place`, the destination's path is not looked at.
pub(crate) fn rewrite(source: &Source, mut destination: Destination, in_place: bool) -> Result<Converted> {
    in_use::refuse_if_written(source.parts.iter().map(|part| part.path()))?;
    let form = match source.manifest_name() {
        Some(name) => {
            let name = name.as_bytes();
            Form::LogFolder { name: OsStr::from_bytes(name.strip_suffix(b".manifest").unwrap_or(name)).to_owned() }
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
    let transfer = Transfer { allow_loss: source.options.allow_loss, ..Transfer::of(&sources) };
    write(&transfer, &form, &destination, &inputs, &if in_place { Watch::of(source) } else { Watch::default() })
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
    parse_part_name(path.file_name().unwrap_or_default().as_bytes()).is_some()
}
