//! The server or RDB version that a file is written for.

use std::fmt;
use std::str::FromStr;

use super::{Dialect, Server, Version};

/// A server release, or just an RDB version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Target {
    pub(crate) version: Version,
    /// Determines what the RDB version does not: the commands, and the form of disputed back-lengths.
    pub(crate) server: Server,
}

impl Target {
    /// Returns the target for `version`, with the oldest server that reads it.
    pub(crate) fn for_version(version: Version) -> Option<Target> {
        let server = Server::ALL.iter().find(|server| version.is_known() && server.version.includes(version))?;
        Some(Target { version, server: *server })
    }

    /// Returns the target for the server that wrote a dump of `version` and recorded `release`, such as `7.4.1`.
    pub(crate) fn for_writer(version: Version, family: Dialect, release: &str) -> Option<Target> {
        let mut numbers = release.split('.').map(|number| number.parse().ok());
        let release = (numbers.next()??, numbers.next()??);
        let is_writer =
            |server: &&Server| (server.family, server.release, server.version) == (family, release, version);
        Server::ALL.iter().find(is_writer).map(|&server| server.into())
    }

    pub(crate) fn has(self, version: Version) -> bool {
        self.version.includes(version)
    }
}

impl From<Server> for Target {
    fn from(server: Server) -> Self {
        Target { version: server.version, server }
    }
}

/// Parses `redis-7.4`, `Redis 7`, `valkey-9.1.2` or `rdb-9`.
impl FromStr for Target {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim().to_lowercase();
        let (name, numbers) = text.split_at(text.find(|c: char| c.is_ascii_digit()).unwrap_or(text.len()));
        let numbers: Option<Vec<u8>> = numbers.split('.').map(|number| number.parse().ok()).collect();
        let find =
            |family, release| Server::ALL.iter().find(|server| (server.family, server.release) == (family, release));
        let family = match name.trim_end_matches(['-', ' ', '_', ':', 'v']) {
            "redis" => Some(Dialect::Redis),
            "valkey" => Some(Dialect::Valkey),
            _ => None,
        };
        let target = match (family, numbers.as_deref()) {
            (None, Some(&[version])) if name.starts_with("rdb") => Target::for_version(Version(version.into())),
            (Some(family), Some(&[major])) => Server::ALL
                .iter()
                .find(|server| (server.family, server.release.0) == (family, major))
                .map(|&server| server.into()),
            (Some(family), Some(&[major, minor] | &[major, minor, _])) => {
                find(family, (major, minor)).map(|&server| server.into())
            }
            _ => None,
        };
        target.ok_or_else(|| {
            let servers: Vec<_> = Server::ALL.iter().map(|server| server.id()).collect();
            format!("expected rdb-1 to rdb-17, rdb-80, rdb-81, or one of {}", servers.join(", "))
        })
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.version == self.server.version { self.server.fmt(f) } else { write!(f, "RDB {}", self.version.0) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn common_spellings_of_targets_are_parsed() {
        let read = |text: &str| text.parse::<Target>().map(|target| target.to_string()).ok();
        let typed = ["redis-7", "Redis 7.4.1", "VALKEY-9.1", "redis-8.10", "rdb-9", "rdb-3"].map(read);
        assert_eq!(
            typed.map(Option::unwrap),
            ["Redis 7.0", "Redis 7.4", "Valkey 9.1", "Redis 8.10", "Redis 5.0", "RDB 3"]
        );
        assert_eq!(["7.4", "redis", "redis-7.1", "rdb-40", "valkey-6"].map(read), [None, None, None, None, None]);
    }
}
