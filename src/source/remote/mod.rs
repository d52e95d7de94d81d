//! A running server as a source. rdbkit does a replica's handshake, streams the snapshot, and disconnects.

mod download;
mod handshake;
mod link;
mod options;
#[cfg(feature = "tls")]
mod tls;
#[cfg(not(feature = "tls"))]
#[path = "no_tls.rs"]
mod tls;
mod url;

use std::io::Read;

pub(crate) use options::Options;
pub(crate) use url::ServerUrl;

use self::link::Link;
use self::tls::TlsClient;
use crate::diagnostics::{Error, Result, printable_path};

/// Returns a reader of a new snapshot of the server at `url`. The reader fails if the snapshot does not arrive in full.
pub(super) fn snapshot(url: &ServerUrl, options: &Options) -> Result<Box<dyn Read + Send>> {
    let redacted = url.redacted();
    let usage_error = |reason: &str| Error::usage(format!("{}: {reason}", printable_path(redacted)));
    let url = url.parse().map_err(usage_error)?;
    if let Some(db) = url.db {
        return Err(usage_error(&format!(
            "a snapshot holds every database; remove the database number from the URL, and add --db {db} to \
             select its keys"
        )));
    }
    let tls = url.is_tls.then(|| TlsClient::new(options)).transpose()?;
    let mut link = Link::connect(&url.address, tls, options.timeout).map_err(Error::io("connect to", redacted))?;
    let login = url.login.or_password(["REDISCLI_AUTH", "VALKEYCLI_AUTH"].into_iter().find_map(password_from_env));
    handshake::log_in(&mut link, &login).map_err(Error::io("log in to", redacted))?;
    let end = handshake::request_snapshot(&mut link, &login).map_err(Error::io("get a snapshot of", redacted))?;
    Ok(Box::new(download::start(link, end).map_err(Error::io("read", redacted))?))
}

fn password_from_env(variable: &str) -> Option<Vec<u8>> {
    std::env::var_os(variable).filter(|value| !value.is_empty()).map(|value| value.into_encoded_bytes())
}
