//! A server's URL, and the form of it that may be shown.
//!
//! ```text
//! redis://[[USER]:PASSWORD@]HOST[:PORT][/DB][?QUERY]       rediss:// is the same over TLS
//! unix://[[USER]:PASSWORD@]PATH[?QUERY]
//! ```
//!
//! A general URL parser ends the login at a `/` or `#`, which passwords often hold, and would show the rest as a path.

use crate::platform;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

const DEFAULT_PORT: u16 = 6379;
const MASK: &str = "***";

/// A URL as it was given, which may be malformed. It has no `Debug`, so that it cannot be printed by mistake.
#[derive(Clone)]
pub(crate) struct ServerUrl {
    given: OsString,
    shown: PathBuf,
}

pub(super) struct Url {
    pub(super) address: Address,
    pub(super) is_tls: bool,
    pub(super) login: Login,
    pub(super) db: Option<u32>,
    shown: String,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Address {
    Tcp { host: String, port: u16 },
    Unix(PathBuf),
}

/// Either may be empty. It has no `Debug`, so that it cannot be printed by mistake.
#[derive(Default)]
pub(super) struct Login {
    pub(super) user: Vec<u8>,
    pub(super) password: Vec<u8>,
    /// The URL had one word and no colon, which clients read in both ways.
    is_one_word: bool,
}

impl Login {
    /// Takes the environment's password where the URL has none.
    pub(super) fn or_password(self, password: Option<Vec<u8>>) -> Login {
        match password {
            _ if !self.password.is_empty() => self,
            Some(password) => Login { password, ..self },
            None if self.is_one_word => Login { password: self.user, ..Login::default() },
            None => self,
        }
    }
}

impl ServerUrl {
    /// Any scheme counts, so that a mistyped one does not get its password printed as a file's name.
    pub(crate) fn of(word: &OsStr) -> Option<ServerUrl> {
        let text = word.to_string_lossy();
        let lacks_a_slash = |(scheme, rest): &(&str, &str)| {
            ["redis", "valkey", "unix"]
                .iter()
                .any(|known| scheme.to_ascii_lowercase().trim_end_matches('s') == known.trim_end_matches('s'))
                && rest.contains('@')
        };
        let (scheme, _) = split_scheme(&text).or_else(|| text.split_once(":/").filter(lacks_a_slash))?;
        let shown = Url::parse(word).map_or_else(|_| format!("{scheme}://{MASK}"), |url| url.shown);
        Some(ServerUrl { given: word.to_owned(), shown: shown.into() })
    }

    /// With no user or password. Of a malformed URL, where they could be anywhere, only the scheme is left.
    pub(crate) fn shown(&self) -> &Path {
        &self.shown
    }

    pub(super) fn parse(&self) -> Result<Url, &'static str> {
        Url::parse(&self.given)
    }
}

fn split_scheme(text: &str) -> Option<(&str, &str)> {
    let is_of_a_scheme = |c: char| c.is_ascii_alphanumeric() || "+-".contains(c);
    text.trim_start().split_once("://").filter(|(scheme, _)| !scheme.is_empty() && scheme.chars().all(is_of_a_scheme))
}

impl Url {
    /// An error quotes no part of the URL.
    fn parse(text: &OsStr) -> Result<Url, &'static str> {
        let text = text.to_str().ok_or("percent-encode what is not UTF-8 in a URL")?;
        let (scheme, rest) = split_scheme(text).ok_or("a URL has two slashes after its scheme")?;
        let (is_unix, is_tls) = match &*scheme.to_ascii_lowercase() {
            "redis" | "valkey" => (false, false),
            "rediss" | "valkeys" => (false, true),
            "unix" | "redis+unix" | "valkey+unix" => (true, false),
            _ => return Err("a server's URL starts with redis://, rediss://, valkey://, valkeys:// or unix://"),
        };
        let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
        if query.contains('@') {
            return Err("in a password, write `?` as %3F and `@` as %40");
        }
        // A socket's path may hold an `@`, as systemd's instances do.
        let at = match is_unix {
            true => rest.rfind("@/").or_else(|| rest.rfind('@').filter(|_| !rest.starts_with('/'))),
            false => rest.rfind('@'),
        };
        let (login, place) = at.map_or(("", rest), |at| (&rest[..at], &rest[at + 1..]));
        let (address, db) = if is_unix { (socket(place)?, None) } else { host_and_db(place)? };
        let mask = |part: &str, shown: String| if part.is_empty() { String::new() } else { shown };
        let shown = format!("{scheme}://{}{place}{}", mask(login, format!("{MASK}@")), mask(query, format!("?{MASK}")));
        let (user, password) = login.split_once(':').unwrap_or((login, ""));
        let login = Login { user: decoded(user), password: decoded(password), is_one_word: !login.contains(':') };
        let mut url = Url { address, is_tls, login, db, shown };
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            match pair.split_once('=') {
                Some(("user" | "username", user)) => (url.login.user, url.login.is_one_word) = (decoded(user), false),
                Some(("pass" | "password", password)) => url.login.password = decoded(password),
                Some(("db", number)) => url.db = Some(number.parse().map_err(|_| "`db` takes a number")?),
                // So that what is shown can be shown again.
                None if pair.starts_with(MASK) => {}
                _ => return Err("only `username` and `password` may follow the `?` in a URL"),
            }
        }
        Ok(url)
    }
}

fn decoded(text: &str) -> Vec<u8> {
    percent_decode_str(text).collect()
}

fn socket(place: &str) -> Result<Address, &'static str> {
    if place.is_empty() || !place.starts_with('/') && place.contains(':') {
        return Err("expected a socket's path, as in unix:///run/redis.sock");
    }
    Ok(Address::Unix(platform::os_string(decoded(place)).into()))
}

fn host_and_db(place: &str) -> Result<(Address, Option<u32>), &'static str> {
    const EXPECTED: &str = "expected [[USER]:PASSWORD@]HOST[:PORT] after the scheme, with an IPv6 address in brackets";
    let (place, db) = place.trim_end().split_once('/').unwrap_or((place.trim_end(), ""));
    let (host, port) = match place.strip_prefix('[') {
        Some(rest) => rest.split_once(']').ok_or(EXPECTED)?,
        None => place.split_at(place.find(':').unwrap_or(place.len())),
    };
    if host.is_empty() || !host.chars().all(|c| c.is_alphanumeric() || ".-_:%".contains(c)) {
        return Err(EXPECTED);
    }
    let port = match port {
        "" => DEFAULT_PORT,
        _ => port.strip_prefix(':').and_then(|digits| digits.parse().ok()).ok_or(EXPECTED)?,
    };
    let db = (!db.is_empty()).then(|| db.parse().map_err(|_| EXPECTED)).transpose()?;
    Ok((Address::Tcp { host: host.to_owned(), port }, db))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Url {
        Url::parse(text.as_ref()).unwrap()
    }

    #[test]
    fn addresses_have_a_default_port() {
        let tcp = |host: &str, port| Address::Tcp { host: host.to_owned(), port };
        for (text, address, is_tls) in [
            ("redis://cache", tcp("cache", 6379), false),
            ("VALKEYS://u:p@cache:1/", tcp("cache", 1), true),
            ("rediss://[::1]", tcp("::1", 6379), true),
            (" redis://cache:2 \r", tcp("cache", 2), false),
            ("valkey://[::1]:7", tcp("::1", 7), false),
            ("unix:///run/redis@1/a%20b", Address::Unix("/run/redis@1/a b".into()), false),
            ("unix://:p@/run/redis@1/s", Address::Unix("/run/redis@1/s".into()), false),
        ] {
            assert_eq!((parse(text).address, parse(text).is_tls), (address, is_tls), "{text}");
        }
    }

    #[test]
    fn the_urls_password_wins_over_the_environments() {
        for (text, environment, user, password) in [
            ("redis://u:p%40%3f@h", Some("e"), "u", "p@?"),
            ("redis://:a/b#c@d:e@h", None, "", "a/b#c@d:e"),
            ("redis://word@h", None, "", "word"),
            ("redis://word@h", Some("e"), "word", "e"),
            ("redis://h", Some("e"), "", "e"),
            ("unix:///s?username=u&password=p", None, "u", "p"),
        ] {
            let login = parse(text).login.or_password(environment.map(Vec::from));
            assert_eq!((login.user, login.password), (user.into(), password.into()), "{text}");
        }
    }

    #[test]
    fn no_part_of_a_login_is_shown() {
        for (text, shown) in [
            ("redis://u:a/b@c@h:1/2", "redis://***@h:1/2"),
            ("unix:///s?password=p", "unix:///s?***"),
            ("redis://h?password=a@b", "redis://***"),
            ("redis://:a?b@h", "redis://***"),
            ("redis://user:password", "redis://***"),
            ("unix://user:password", "unix://***"),
            (" redis://:p@h", "redis://***@h"),
            ("reddis://:p@h", "reddis://***"),
            ("unix:/:p@/sock", "unix://***"),
            ("redis://h:1", "redis://h:1"),
            ("./redis://a@b", "./redis://a@b"),
        ] {
            let redacted = |text: &str| ServerUrl::of(text.as_ref()).map_or(text.into(), |url| url.shown);
            assert_eq!(redacted(text).to_str(), Some(shown));
            assert_eq!(redacted(shown).to_str(), Some(shown));
        }
    }
}
