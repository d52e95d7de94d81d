//! Replaces `tls.rs` in a build without the `tls` feature.

use std::io;
use std::net::TcpStream;

use super::options::Options;
use crate::diagnostics::{Error, Result};

/// A client that cannot be created, so a `rediss://` URL fails before anything connects.
pub(super) enum TlsClient {}

impl TlsClient {
    pub(super) fn new(options: &Options) -> Result<TlsClient> {
        // The options exist in every build, and nothing else reads these two.
        let _ = (&options.ca_file, &options.identity);
        Err(Error::usage("this build of rdbkit has no TLS; to use rediss://, enable the `tls` feature and rebuild"))
    }

    pub(super) fn handshake(self, _: &str, _: TcpStream, _: impl Fn(&io::Error) -> String) -> io::Result<TcpStream> {
        match self {}
    }
}

pub(super) fn explain(_: &io::Error) -> Option<String> {
    None
}
