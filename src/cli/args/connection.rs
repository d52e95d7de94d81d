//! The options for a source that is a running server.

use std::path::PathBuf;
use std::time::Duration;

use super::values;
use crate::source::remote;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading from a running server")]
pub(crate) struct ConnectionArgs {
    /// Give up when the server has been silent for this long; 0 waits forever
    #[arg(long, value_name = "DURATION", value_parser = timeout, default_value = "60s", hide_short_help = true)]
    timeout: Duration,

    /// For rediss://, trust the CA certificates in this PEM file instead of the system's
    #[arg(long, value_name = "FILE", hide_short_help = true)]
    cacert: Option<PathBuf>,

    /// For rediss://, authenticate with this PEM client certificate
    #[arg(long, value_name = "FILE", requires = "client_key", hide_short_help = true)]
    client_cert: Option<PathBuf>,

    /// The private key for --client-cert
    #[arg(long, value_name = "FILE", requires = "client_cert", hide_short_help = true)]
    client_key: Option<PathBuf>,
}

impl ConnectionArgs {
    pub(crate) fn options(&self) -> remote::Options {
        remote::Options {
            timeout: Some(self.timeout).filter(|timeout| !timeout.is_zero()),
            ca_file: self.cacert.clone(),
            identity: self.client_cert.clone().zip(self.client_key.clone()),
        }
    }
}

/// Parses a duration. A bare number is seconds, as in `redis-cli -t`.
fn timeout(text: &str) -> Result<Duration, String> {
    let milliseconds = values::duration(text).or_else(|error| values::duration(&format!("{text}s")).or(Err(error)));
    milliseconds.map(Duration::from_millis)
}
