//! The releases of Redis and Valkey, and the dump version that each writes.

use std::fmt;

use super::{Dialect, Version};

/// One release line, such as Redis 7.4.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Server {
    pub(crate) family: Dialect,
    pub(crate) release: (u8, u8),
    pub(crate) version: Version,
}

const fn redis(major: u8, minor: u8, version: u16) -> Server {
    Server { family: Dialect::Redis, release: (major, minor), version: Version(version) }
}

const fn valkey(major: u8, minor: u8, version: u16) -> Server {
    Server { family: Dialect::Valkey, ..redis(major, minor, version) }
}

impl Server {
    /// All releases, with each family ordered from oldest to newest.
    pub(crate) const ALL: &[Server] = &[
        redis(2, 8, 6),
        redis(3, 0, 6),
        redis(3, 2, 7),
        redis(4, 0, 8),
        redis(5, 0, 9),
        redis(6, 0, 9),
        redis(6, 2, 9),
        redis(7, 0, 10),
        redis(7, 2, 11),
        redis(7, 4, 12),
        redis(8, 0, 12),
        redis(8, 2, 12),
        redis(8, 4, 12),
        redis(8, 6, 13),
        redis(8, 8, 14),
        redis(8, 10, 15),
        redis(8, 12, 17),
        valkey(7, 2, 11),
        valkey(8, 0, 11),
        valkey(8, 1, 11),
        valkey(9, 0, 80),
        valkey(9, 1, 80),
        valkey(9, 2, 81),
    ];

    /// Returns the latest release of `family`.
    pub(crate) fn newest(family: Dialect) -> Server {
        Server::ALL.iter().copied().rfind(|server| server.family == family).unwrap_or(Server::ALL[0])
    }

    /// Whether it reads and writes disputed listpack back-lengths only in the compact form.
    pub(crate) fn has_compact_back_lengths(self) -> bool {
        match self.family {
            Dialect::Redis => ((8, 8)..=(8, 10)).contains(&self.release),
            Dialect::Valkey => self.release >= (9, 1),
        }
    }

    fn family_name(self) -> &'static str {
        match self.family {
            Dialect::Redis => "Redis",
            Dialect::Valkey => "Valkey",
        }
    }

    /// Returns the name that `--target` takes, such as `redis-7.4`.
    pub(crate) fn id(self) -> String {
        format!("{}-{}.{}", self.family_name().to_lowercase(), self.release.0, self.release.1)
    }
}

impl fmt::Display for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}.{}", self.family_name(), self.release.0, self.release.1)
    }
}

/// A set of servers, such as those that know a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Servers(u32);

impl Servers {
    pub(crate) const NONE: Servers = Servers(0);
    pub(crate) const ALL: Servers = Servers((1 << Server::ALL.len()) - 1);

    /// Returns the given Redis release and later ones. Up to 7.2, where Valkey forked, this includes all of Valkey.
    pub(crate) const fn since(major: u8, minor: u8) -> Servers {
        let redis = Servers::family_since(Dialect::Redis, major, minor);
        if major < 7 || major == 7 && minor <= 2 { redis.or(Servers::since_valkey(7, 2)) } else { redis }
    }

    pub(crate) const fn before(major: u8, minor: u8) -> Servers {
        Servers::since(major, minor).others()
    }

    pub(crate) const fn others(self) -> Servers {
        Servers(Servers::ALL.0 & !self.0)
    }

    pub(crate) const fn since_valkey(major: u8, minor: u8) -> Servers {
        Servers::family_since(Dialect::Valkey, major, minor)
    }

    const fn family_since(wanted: Dialect, major: u8, minor: u8) -> Servers {
        let mut set = 0;
        let mut index = 0;
        while index < Server::ALL.len() {
            let Server { family, release, .. } = Server::ALL[index];
            let is_new_enough = release.0 > major || release.0 == major && release.1 >= minor;
            set |= ((family as u8 == wanted as u8 && is_new_enough) as u32) << index;
            index += 1;
        }
        Servers(set)
    }

    /// Returns the servers that read dumps and payloads of `version`.
    pub(crate) fn reading(version: Version) -> Servers {
        Servers::matching(|server| server.version.includes(version))
    }

    /// Returns the servers that write dumps of `version`.
    pub(crate) fn writing(version: Version) -> Servers {
        Servers::matching(|server| server.version == version)
    }

    pub(crate) fn only(server: Server) -> Servers {
        Servers::matching(|other| *other == server)
    }

    fn matching(predicate: impl Fn(&Server) -> bool) -> Servers {
        Servers(Server::ALL.iter().rev().fold(0, |set, server| set << 1 | u32::from(predicate(server))))
    }

    pub(crate) const fn or(self, other: Servers) -> Servers {
        Servers(self.0 | other.0)
    }

    #[inline]
    pub(crate) const fn and(self, other: Servers) -> Servers {
        Servers(self.0 & other.0)
    }

    /// Returns the servers in the order of [`Server::ALL`].
    pub(crate) fn iter(self) -> impl Iterator<Item = Server> {
        Server::ALL.iter().enumerate().filter(move |(index, _)| self.0 >> index & 1 == 1).map(|(_, server)| *server)
    }

    pub(crate) fn contains(self, server: Server) -> bool {
        self.iter().any(|member| member == server)
    }
}
