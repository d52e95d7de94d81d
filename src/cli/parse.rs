//! Parses the command line. No usage error shows the password in a URL, and no URL is mistaken for a file.

use std::ffi::OsString;

use clap::builder::{PathBufValueParser, TypedValueParser, ValueParser};
use clap::error::ErrorKind;
use clap::{Arg, Parser};

use super::tips;
use crate::diagnostics::{Error, Result, shell_quote};
use crate::source::Location;
use crate::source::remote::ServerUrl;

/// Like [`Parser::parse`], but refuses a URL where a path is expected. Other values are left alone, since a key name
/// may be a URL.
pub(super) fn arguments<T: Parser>() -> T {
    let mut command = T::command().mut_subcommands(|command| command.mut_args(refuse_url_as_path));
    let matches = command.try_get_matches_from_mut(std::env::args_os());
    matches.and_then(|matches| T::from_arg_matches(&matches)).unwrap_or_else(|_| {
        // The error may quote any argument, so it is produced again from arguments without passwords.
        let error = command.try_get_matches_from_mut(std::env::args_os().map(redacted)).err();
        if std::env::args_os().any(|argument| argument.as_encoded_bytes().ends_with(b"\r")) {
            super::terminal::warning("an argument ends with a carriage return; save the script with LF line endings");
        }
        let error = error.unwrap_or_else(|| command.error(ErrorKind::InvalidValue, "an option's value is not valid"));
        tips::with_tip(error, &std::env::args_os().nth(1).unwrap_or_default().to_string_lossy()).exit()
    })
}

fn refuse_url_as_path(arg: Arg) -> Arg {
    if arg.get_value_parser().type_id() != ValueParser::path_buf().type_id() {
        return arg;
    }
    let is_output = arg.get_id() == "output";
    arg.value_parser(PathBufValueParser::new().try_map(move |path| match ServerUrl::of(path.as_os_str()) {
        Some(_) if is_output && tips::download_command(&path.to_string_lossy()).is_some() => {
            Err("rdbkit does not upload files; write one, or pipe it as in `-o - | aws s3 cp - URL`")
        }
        Some(_) if is_output => {
            Err("nothing is ever written to a server; `export --format resp` feeds `redis-cli --pipe`")
        }
        Some(_) => Err("this takes a file, not a URL"),
        None => Ok(path),
    }))
}

/// Removes the credentials from a URL in `argument`. The URL may follow something else, as in `--option=URL`.
fn redacted(argument: OsString) -> OsString {
    let text = argument.to_string_lossy().into_owned();
    let Some(end) = text.find("://") else { return argument };
    let (before, url) = text.split_at(text[..end].trim_end_matches(|c: char| c.is_ascii_alphanumeric()).len());
    format!("{before}{}", Location::from(OsString::from(url)).name().display()).into()
}

/// Fails if `location` is a URL. A command that needs a file calls this before it makes a server produce a snapshot.
pub(super) fn refuse_url(location: &Location, why: &str) -> Result<()> {
    match location {
        Location::Server(_) => Err(Error::usage(format!("{location} is a URL, not a file: {why}"))),
        Location::Path(_) | Location::StandardInput => Ok(()),
    }
}

/// Fails if a source is in an object store or on a web server, and shows the pipe that reads it.
pub(super) fn refuse_downloads(sources: &[Location]) -> Result<()> {
    let is_download = |argument: &OsString| tips::download_command(&argument.to_string_lossy()).is_some();
    let given =
        |source: &Location| if let Location::Server(url) = source { Some(url.given().to_owned()) } else { None };
    let urls: Vec<OsString> = sources.iter().filter_map(given).filter(is_download).collect();
    let Some(first) = urls.first() else { return Ok(()) };
    let download = |url: &OsString| tips::download_command(&url.to_string_lossy()).unwrap_or_default();
    let arguments = std::env::args_os().skip(1).map(|argument| match urls.len() {
        _ if argument == "--in-place" => "-o OUT".to_owned(),
        _ if !urls.contains(&argument) => shell_quote(redacted(argument).as_ref()),
        1 => "-".to_owned(),
        _ => format!("<({})", download(&argument)),
    });
    let command = format!("rdbkit {}", arguments.collect::<Vec<_>>().join(" "));
    let pipe = if urls.len() == 1 { format!("{} | {command}", download(first)) } else { command };
    Err(Error::usage(format!("rdbkit does not download files, but it reads from a pipe:\n  {pipe}")))
}
