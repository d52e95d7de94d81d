//! The options for reading from a running server.

use std::path::PathBuf;
use std::time::Duration;

/// How to connect to a server.
#[derive(Clone)]
pub(crate) struct Options {
    /// The maximum time to wait for the server to send anything.
    pub(crate) timeout: Option<Duration>,
    /// A PEM file of certificate authorities to trust instead of the system's.
    pub(crate) ca_file: Option<PathBuf>,
    /// The client certificate and its private key, for a server that requires one.
    pub(crate) identity: Option<(PathBuf, PathBuf)>,
}

impl Default for Options {
    fn default() -> Self {
        Options { timeout: Some(Duration::from_secs(60)), ca_file: None, identity: None }
    }
}
