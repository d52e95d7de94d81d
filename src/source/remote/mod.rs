//! A running server as a source: a replica's handshake, the snapshot as a stream of bytes, and no more.

mod download;
mod handshake;
mod link;
mod tls;
mod url;

use std::io::{self, Read};
use std::path::PathBuf;
use std::time::Duration;

pub(crate) use url::ServerUrl;

use self::link::Link;
use crate::diagnostics::{Error, Result, printable_path};

/// How to reach a server.
#[derive(Clone)]
pub(crate) struct Options {
    /// The longest silence that is waited out.
    pub(crate) timeout: Option<Duration>,
    /// Trusted in place of the system's authorities.
    pub(crate) authority: Option<PathBuf>,
    /// Our certificate and its key, for a server that asks for one.
    pub(crate) identity: Option<(PathBuf, PathBuf)>,
}

impl Default for Options {
    fn default() -> Self {
        Options { timeout: Some(Duration::from_secs(60)), authority: None, identity: None }
    }
}

/// Exactly the bytes of a new snapshot of the server at `url`. If they do not all come, the reader ends in an error.
pub(super) fn snapshot(url: &ServerUrl, options: &Options) -> Result<Box<dyn Read + Send>> {
    let shown = url.shown();
    let refuse = |why: &str| Error::usage(format!("{}: {why}", printable_path(shown)));
    let url = url.parse().map_err(refuse)?;
    if let Some(db) = url.db {
        return Err(refuse(&format!(
            "a snapshot holds every database; take the number out of the URL, and to select keys add --db {db}"
        )));
    }
    let tls = url.is_tls.then(|| tls::config(options)).transpose()?;
    let mut link = Link::connect(&url.address, tls, options.timeout).map_err(Error::io("connect to", shown))?;
    let login = url.login.or_password(["REDISCLI_AUTH", "VALKEYCLI_AUTH"].into_iter().find_map(password_in));
    handshake::log_in(&mut link, &login).map_err(Error::io("log in to", shown))?;
    let end = handshake::ask_for_snapshot(&mut link, &login).map_err(Error::io("get a snapshot of", shown))?;
    Ok(Box::new(download::start(link, end).map_err(Error::io("read", shown))?))
}

fn password_in(variable: &str) -> Option<Vec<u8>> {
    std::env::var_os(variable).filter(|value| !value.is_empty()).map(|value| value.into_encoded_bytes())
}

/// Of no special kind, so that a broken link is never taken for a closed standard output, which is no failure.
fn failure<T>(message: impl Into<String>) -> io::Result<T> {
    Err(io::Error::other(message.into()))
}
