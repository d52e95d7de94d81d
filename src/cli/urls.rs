//! Servers' URLs on the command line. No usage error shows their secrets, and none is taken for a file.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PathBufValueParser, TypedValueParser, ValueParser};
use clap::error::ErrorKind;
use clap::{Arg, Parser};

use super::{tips, values};
use crate::diagnostics::{Error, Result};
use crate::source::Location;
use crate::source::remote::{self, ServerUrl};

#[derive(clap::Args)]
#[command(next_help_heading = "A running server as a source")]
pub(super) struct Connecting {
    /// Give up once the server has been silent for this long; 0 waits for ever
    #[arg(long, value_name = "DURATION", value_parser = timeout, default_value = "60s")]
    timeout: Duration,

    /// For rediss://, trust the authorities in this PEM file, and not the system's
    #[arg(long, value_name = "FILE")]
    cacert: Option<PathBuf>,

    /// For rediss://, show the server this PEM certificate
    #[arg(long, value_name = "FILE", requires = "client_key")]
    client_cert: Option<PathBuf>,

    /// The private key of --client-cert
    #[arg(long, value_name = "FILE", requires = "client_cert")]
    client_key: Option<PathBuf>,
}

impl Connecting {
    pub(super) fn options(&self) -> remote::Options {
        remote::Options {
            timeout: Some(self.timeout).filter(|timeout| !timeout.is_zero()),
            authority: self.cacert.clone(),
            identity: self.client_cert.clone().zip(self.client_key.clone()),
        }
    }
}

/// A bare number is seconds, as in `redis-cli -t`.
fn timeout(text: &str) -> Result<Duration, String> {
    values::duration(text).or_else(|why| values::duration(&format!("{text}s")).or(Err(why))).map(Duration::from_millis)
}

/// As [`Parser::parse`], but refuses a URL for a path. Other values stay as they are: a key's name may well be a URL.
pub(super) fn parse_arguments<T: Parser>() -> T {
    let mut command = T::command().mut_subcommands(|command| command.mut_args(guard));
    let matches = command.try_get_matches_from_mut(std::env::args_os());
    matches.and_then(|matches| T::from_arg_matches(&matches)).unwrap_or_else(|_| {
        // The error may quote any argument, so it is made anew from arguments that hold no secret.
        let error = command.try_get_matches_from_mut(std::env::args_os().map(redacted_word)).err();
        if std::env::args_os().any(|word| word.as_encoded_bytes().ends_with(b"\r")) {
            super::terminal::warning("an argument ends with a carriage return; save the script with LF line ends");
        }
        let error = error.unwrap_or_else(|| command.error(ErrorKind::InvalidValue, "an option's value is not valid"));
        tips::with_tip(error, &std::env::args_os().nth(1).unwrap_or_default().to_string_lossy()).exit()
    })
}

fn guard(arg: Arg) -> Arg {
    if arg.get_value_parser().type_id() != ValueParser::path_buf().type_id() {
        return arg;
    }
    let is_output = arg.get_id() == "output";
    arg.value_parser(PathBufValueParser::new().try_map(move |path| match ServerUrl::of(path.as_os_str()) {
        Some(_) if is_output => {
            Err("nothing is ever written to a server; `export --format resp` feeds `redis-cli --pipe`")
        }
        Some(_) => Err("this takes a file, not a URL"),
        None => Ok(path),
    }))
}

/// The URL may follow something else, as in `--option=URL`.
fn redacted_word(word: OsString) -> OsString {
    let text = word.to_string_lossy().into_owned();
    let Some(end) = text.find("://") else { return word };
    let (before, url) = text.split_at(text[..end].trim_end_matches(|c: char| c.is_ascii_alphanumeric()).len());
    format!("{before}{}", Location::from(OsString::from(url)).name().display()).into()
}

/// For a job that needs a file. It is asked before a server is put to the work of a snapshot.
pub(super) fn refuse(location: &Location, why: &str) -> Result<()> {
    match location {
        Location::Server(_) => Err(Error::usage(format!("{location} is a URL, not a file: {why}"))),
        Location::Path(_) | Location::StandardInput => Ok(()),
    }
}
